"""The pattern against its limits."""

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beamsmith.problem.outcome import Outcome


def plot_pattern(outcome: Outcome, ax: Axes | None = None) -> Axes:
    ax = ax or Figure().add_subplot()
    gauge = outcome.assessment.gauges[0]
    offsets = gauge.beam.region_cut.offsets_deg(0.1)
    power = gauge.pattern.power(*gauge.beam.region_cut.angles(offsets))
    ax.plot(offsets, 10 * np.log10(np.maximum(power / gauge.beam_power, 1e-8)))
    return ax


def pattern_png(outcome: Outcome) -> bytes:
    figure, data = Figure(), io.BytesIO()
    plot_pattern(outcome, figure.add_subplot())
    figure.savefig(data, format="png")
    return data.getvalue()
