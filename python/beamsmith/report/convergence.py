"""How a search's best design improved."""

import numpy as np
from matplotlib.axes import Axes

from beamsmith.errors import InputError
from beamsmith.problem.outcome import Outcome
from beamsmith.report import style
from beamsmith.report.quantities import quantity


def has_history(outcome: Outcome) -> bool:
    return bool(np.isfinite(outcome.history).all(axis=1).any())


def plot_convergence(outcome: Outcome, ax: Axes | None = None) -> Axes:
    """The goal once the limits are met. If they never are, by how much they are missed."""
    if not has_history(outcome):
        raise InputError("no search made this design, so it has no convergence to plot")
    ax = style.axes(ax)
    history = outcome.history[np.isfinite(outcome.history).all(axis=1)]
    evaluations, missed_by, values = history.T
    last, goal = max(outcome.evaluations, evaluations.max()), outcome.problem.goal
    meets = missed_by <= 0

    def steps(x: np.ndarray, y: np.ndarray) -> None:
        x, y = np.append(x, last), np.append(y, y[-1])
        ax.step(x, y, where="post", color=style.DESIGN, label="Best so far, as the search saw it")

    if goal is None or not meets.any():
        steps(evaluations, missed_by)
        ax.set_ylabel("Sum of the misses")
        ax.set_ylim(bottom=-0.02 * ax.get_ylim()[1])
    else:
        unit, first = quantity(goal.name), int(meets.argmax())
        steps(evaluations[first:], np.where(meets, values, np.nan)[first:])
        if np.isfinite(reached := outcome.assessment.value_of(goal)):
            label = f"Design {unit.written(reached)}"
            ax.plot(last, reached, "o", color=style.INK, markersize=4, clip_on=False, label=label)
        if outcome.bound is not None:
            ax.axhline(outcome.bound, color=style.BOUND, dashes=(4, 2), label="Proven bound")
        if first:
            shade: style.Look = {"color": style.LIMIT, "alpha": 0.1, "linewidth": 0}
            ax.axvspan(0, evaluations[first], label="Limits not yet met", **shade)
        ax.set_ylabel(unit.axis_label if goal.figure else "Goal")
    ax.set(xlabel="Evaluations", xlim=(0, max(last, 1)))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    style.legend(ax)
    return ax
