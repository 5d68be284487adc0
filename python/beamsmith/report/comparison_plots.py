"""The pictures of a comparison: how each search converges, and where its runs end."""

import io

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from beamsmith.arrays import Reals
from beamsmith.formats.text import one_line
from beamsmith.study.standings import NO_GOAL, Standings, curve_evaluations

_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000")
_DASHES = ("-", "--")


def _looks(standings: Standings) -> dict[str, tuple[str, str]]:
    return {
        method: (_COLOURS[k % len(_COLOURS)], _DASHES[k // len(_COLOURS) % len(_DASHES)])
        for k, method in enumerate(standings.methods)
    }


def _quartiles(curves: Reals) -> Reals:
    """Order statistics, so that an infinite value shifts them and does not spoil them."""
    found: Reals = np.quantile(np.nan_to_num(curves, nan=np.inf, posinf=np.inf), [0.25, 0.5, 0.75], axis=0, method="nearest")
    return np.where(np.isfinite(found), found, np.nan)


def plot_convergence(standings: Standings, ax: Axes | None = None) -> Axes:
    """A curve begins where half of the runs keep the limits. If none does, it is the violation."""
    ax = ax or Figure(figsize=(8, 4.8), layout="constrained").add_subplot()
    evaluations = curve_evaluations(standings.evaluations)
    sign = -1 if standings.maximize else 1
    of_goal = standings.figure != NO_GOAL and any(s.met_share > 0.5 for s in standings.summaries.values())
    for method, (colour, dashes) in _looks(standings).items():
        violation, value = np.stack([run.curve for run in standings.runs_of(method)]).T
        if of_goal:
            low, median, high = sign * _quartiles(np.where(violation == 0, sign * value, np.inf).T)
        else:
            low, median, high = _quartiles(violation.T)
        ax.fill_between(evaluations, low, high, color=colour, alpha=0.12, linewidth=0)
        ax.plot(evaluations, median, dashes, color=colour, linewidth=1.5, label=method)
    ax.set_xlim(0, standings.evaluations)
    ax.set_xlabel("evaluations")
    ax.set_ylabel(standings.figure if of_goal else "violation of the limits")
    if not of_goal:
        ax.set_yscale("symlog", linthresh=0.1)
    ax.legend(title="median, and\nmiddle half", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    _finish(ax, standings)
    return ax


def plot_distribution(standings: Standings, ax: Axes | None = None) -> Axes:
    """A box and a dot for each run that keeps the limits. If none does, of the violation."""
    height = 1.6 + 0.32 * len(standings.methods)
    ax = ax or Figure(figsize=(8, height), layout="constrained").add_subplot()
    any_met = any(run.met for run in standings.runs)
    labels = []
    for row, (method, (colour, _)) in enumerate(_looks(standings).items()):
        runs = standings.runs_of(method)
        values = standings.values(method) if any_met else np.array([r.violation for r in runs])
        values = values[np.isfinite(values)]
        missed = sum(not run.met for run in runs)
        labels.append(f"{method} ({missed} missed)" if any_met and missed else method)
        if len(values):
            low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
            ax.barh(row, high - low, 0.66, low, color=colour, alpha=0.2)
            ax.vlines(median, row - 0.33, row + 0.33, color="black", linewidth=1.5, zorder=3)
            scatter = (np.arange(len(values)) * 0.618 + 0.5) % 1 - 0.5
            ax.plot(values, row + 0.5 * scatter, ".", color=colour, markersize=4)
    ax.use_sticky_edges = False
    ax.autoscale(axis="x")
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.set_xlabel(standings.figure if any_met else "violation of the limits")
    _finish(ax, standings)
    return ax


def _finish(ax: Axes, standings: Standings) -> None:
    ax.set_title(one_line(standings.title), parse_math=False)
    ax.grid(alpha=0.25)


def comparison_pictures(standings: Standings) -> dict[str, bytes]:
    pictures = {}
    for name, plot in (("convergence", plot_convergence), ("distribution", plot_distribution)):
        figure, data = plot(standings).get_figure(root=True), io.BytesIO()
        assert figure is not None
        figure.savefig(data, format="png", dpi=150)
        pictures[f"{name}.png"] = data.getvalue()
    return pictures
