"""The table that HFSS loads in Edit Sources. `table.read_weights` reads it back."""

from collections.abc import Sequence

import numpy as np

from beamsmith.arrays import Complexes
from beamsmith.formats.table import format_table


def format_sources(weights: Complexes, names: Sequence[str], *, terminal: bool = False) -> str:
    """A modal design takes each source's power, which is |w|². A terminal design takes volts."""
    magnitudes, unit = (np.abs(weights), "V") if terminal else (np.abs(weights) ** 2, "W")
    columns = {
        "Source": list(names),
        "Magnitude": [f"{magnitude:.15g}{unit}" for magnitude in magnitudes],
        "Phase": [f"{phase + 0.0:.15g}deg" for phase in np.angle(weights, deg=True)],
    }
    if terminal:
        count = len(weights)
        columns |= {
            "Terminated": ["False"] * count,
            "Resistance": ["50ohm"] * count,
            "Reactance": ["0ohm"] * count,
        }
    return format_table(columns)
