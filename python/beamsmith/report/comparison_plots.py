"""The pictures of a comparison: how each search converges, and where its runs end."""

import numpy as np
from matplotlib.axes import Axes

from beamsmith.arrays import Reals
from beamsmith.report import style
from beamsmith.report.blocks import WIDE, Picture
from beamsmith.report.quantities import quantity
from beamsmith.study.standings import NO_GOAL, Standings, runs_of

_VIOLATION = "Violation of the limits"
_QUARTILES = (0.25, 0.5, 0.75)


def plot_convergence(standings: Standings, ax: Axes | None = None) -> Axes:
    """A curve begins where half of the runs keep the limits. If none does, it is the violation."""
    ax = style.axes(ax)
    evaluations = standings.curve_evaluations
    sign = -1 if standings.maximize else 1
    mostly_met = any(summary.met_share > 0.5 for summary in standings.summaries.values())
    of_goal = mostly_met and standings.figure != NO_GOAL
    for index, method in enumerate(standings.methods):
        violation, value = np.stack([run.curve for run in runs_of(standings, method)]).T
        if of_goal:
            low, median, high = sign * _quartiles(np.where(violation == 0, sign * value, np.inf))
        else:
            low, median, high = _quartiles(violation)
        look = style.series(index)
        ax.fill_between(evaluations, low, high, color=look["color"], alpha=0.12, linewidth=0)
        label = f"{method} (misses the limits)" if np.isnan(median).all() else method
        ax.plot(evaluations, median, label=label, **look)
    ax.set_xlim(0, standings.evaluations)
    ax.set_xlabel("Evaluations")
    ax.set_ylabel(quantity(standings.figure).axis_label if of_goal else _VIOLATION)
    if not of_goal:
        ax.set_yscale("symlog", linthresh=0.1)
        ax.set_ylim(bottom=0)
    style.legend(ax)
    return ax


def _quartiles(curves: Reals) -> Reals:
    """Order statistics, which an infinite value shifts but does not spoil."""
    ranked = np.where(np.isnan(curves), np.inf, curves)
    found = np.quantile(ranked, _QUARTILES, axis=1, method="nearest")
    return np.where(np.isfinite(found), found, np.nan)


def plot_distribution(standings: Standings, ax: Axes | None = None) -> Axes:
    """A box and a dot for each run that keeps the limits. If none does, of the violation."""
    ax = style.axes(ax)
    any_met = any(run.met for run in standings.runs)
    labels = []
    for row, method in enumerate(standings.methods):
        runs, colour = runs_of(standings, method), style.series(row)["color"]
        values = standings.values[method] if any_met else np.array([r.violation for r in runs])
        values = values[np.isfinite(values)]
        missed = sum(not run.met for run in runs)
        labels.append(f"{method} ({missed} missed)" if any_met and missed else method)
        if len(values):
            low, median, high = np.quantile(values, _QUARTILES)
            ax.barh(row, high - low, 0.66, low, color=colour, alpha=0.2)
            ax.vlines(median, row - 0.33, row + 0.33, color=style.INK, linewidth=1.5, zorder=3)
            scatter = (np.arange(len(values)) * 0.618 + 0.5) % 1 - 0.5
            ax.plot(values, row + 0.5 * scatter, ".", color=colour, markersize=4)
    ax.use_sticky_edges = False
    ax.autoscale(axis="x")
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.set_xlabel(quantity(standings.figure).axis_label if any_met else _VIOLATION)
    return ax


def comparison_pictures(standings: Standings) -> dict[str, Picture]:
    """By the name of its file."""
    return {
        "convergence.png": Picture(
            lambda figure: plot_convergence(standings, figure.add_subplot()),
            "The best so far: each method's median, and the middle half of its runs.",
            (WIDE[0], 4.6),
        ),
        "distribution.png": Picture(
            lambda figure: plot_distribution(standings, figure.add_subplot()),
            "A dot for each run, with the median and the middle half.",
            (WIDE[0], 1 + 0.3 * len(standings.methods)),
        ),
    }
