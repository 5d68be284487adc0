"""What the fuzzy controller would do anywhere, and what it did in one run."""

import numpy as np
from matplotlib.axes import Axes

from beamsmith.arrays import Reals
from beamsmith.errors import InputError, unknown
from beamsmith.fuzzy.controller import INPUTS, OUTPUTS, FuzzyController
from beamsmith.report import style

_LABELS = {"inertia": "Inertia ω", "c1": "Own pull c1", "c2": "Social pull c2"}


def plot_surface(controller: FuzzyController, output: str, ax: Axes | None = None) -> Axes:
    if output not in OUTPUTS:
        raise unknown("output", output, OUTPUTS)
    ax = style.axes(ax)
    grid = np.linspace(0, 1, 49)
    column = OUTPUTS.index(output)
    values = [[controller(cost, stall)[column] for stall in grid] for cost in grid]
    bands = ax.contourf(grid, grid, values, levels=12, cmap=style.LEVEL_COLOURS)
    ax.figure.colorbar(bands, ax=ax, label=_LABELS[output])
    ax.set_xlabel("Stall, NG")
    ax.set_ylabel("Best cost, BF")
    return ax


def plot_course(course: Reals, ax: Axes | None = None) -> Axes:
    if len(course) == 0:
        raise InputError("only `fuzzy-pso` has a course, from its second generation on")
    ax = style.axes(ax)
    generations = np.arange(len(course)) + 2
    for index, output in enumerate(OUTPUTS):
        values = course[:, len(INPUTS) + index]
        ax.plot(generations, values, label=_LABELS[output], **style.series(index))
    ax.set_xlabel("Generation")
    ax.set_ylabel("Setting")
    style.legend(ax)
    return ax
