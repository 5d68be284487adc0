"""Arrays of parallel centre-fed wires, as a spec describes them."""

import math
from collections.abc import Iterable

import numpy as np

from beamsmith.antenna.wires.modes import Tube, reduce_tubes
from beamsmith.antenna.wires.structure import Feed, Gap, Structure, Wire
from beamsmith.arrays import Complexes, Reals
from beamsmith.kernels.wire import WireKernels

_SERIES_ACCURACY = 1e-7
_MOST_TERMS = 54


def parallel_wires(
    centres_m: Reals,
    lengths_m: Reals,
    radius_m: float,
    axis: Reals,
    feeds: Iterable[Feed],
    conductivity_s_per_m: float = math.inf,
) -> Structure:
    steps = lengths_m[:, None] / 2 * axis
    ends = zip((centres_m - steps).tolist(), (centres_m + steps).tolist(), strict=True)
    wires = (Wire(tuple(start), tuple(end), radius_m, conductivity_s_per_m) for start, end in ends)
    return Structure(tuple(wires), tuple(feeds))


def length_series(
    shortest: float,
    longest: float,
    radius: float,
    ohms_per_wavelength: complex,
    unknowns: int,
    folded: bool,
    kernels: WireKernels,
) -> Complexes:
    """A centre-fed wire's equations, as a Chebyshev series in the logarithm of its length.

    Each row is a term: the block with radiation, the block without, the drive and the shunt.
    A parasitic wire is the same wire with no voltage across its gap.
    """
    gaps = ((-Gap(0).width, Gap(0).width),)
    metal = (((-1.0, 1.0), ohms_per_wavelength),) if ohms_per_wavelength else ()
    modes = Tube(longest / 2, radius, unknowns, folded, gaps=gaps).modes_needed()

    def entries(places: Reals) -> Complexes:
        tubes = [
            Tube(length / 2, radius, unknowns, folded, gaps=gaps, distributed_loads=metal)
            for length in (shortest * (longest / shortest) ** ((places + 1) / 2)).tolist()
        ]
        return np.array(
            [
                np.concatenate([w.inner + w.radiation, w.inner, w.drive, w.shunt], axis=None)
                for w in reduce_tubes(tubes, kernels, modes)
            ]
        )

    if shortest == longest:
        return entries(np.zeros(1))
    # Each doubling of the Chebyshev–Lobatto points keeps those that are already solved.
    values = entries(np.cos(np.linspace(0, np.pi, 4)))
    while True:
        angles = np.linspace(0, np.pi, 2 * len(values) - 1)
        between = entries(np.cos(angles[1::2]))
        values = np.insert(values, np.arange(1, len(values)), between, axis=0)
        series = np.linalg.solve(np.cos(np.outer(angles, np.arange(len(angles)))), values)
        settled = abs(series[-1]) <= _SERIES_ACCURACY * abs(values).max(axis=0)
        if settled.all() or 2 * len(series) > _MOST_TERMS:
            return series.astype(np.complex128)
