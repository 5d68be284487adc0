"""`tradeoff`: the front of several objectives, and one reasoned choice from it."""

from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from beamsmith import limits
from beamsmith.api.arguments import reals
from beamsmith.api.loading import choose_backend, load_problem, stored_file
from beamsmith.api.measured import Design
from beamsmith.api.progress import ProgressLike, watching
from beamsmith.api.result import ResultWithFiles
from beamsmith.arrays import Flags, Reals
from beamsmith.errors import InputError, blaming, warn
from beamsmith.files.checkpoint import checkpointing
from beamsmith.files.documents import json_text
from beamsmith.files.front_file import front_csv, front_document, read_front
from beamsmith.files.saving import Inputs
from beamsmith.files.spec_file import SpecLike, source_name
from beamsmith.formats.candidates import read_weightings
from beamsmith.fuzzy.compromise import check_form
from beamsmith.problem.problem import Problem
from beamsmith.problem.spec import revised
from beamsmith.report.blocks import Summary
from beamsmith.report.front import front_page, front_summary
from beamsmith.solve.run import Run
from beamsmith.solve.settings import whole_number
from beamsmith.study.cluster import chosen_executor
from beamsmith.study.tradeoff.finding import find_front, uses_weightings
from beamsmith.study.tradeoff.front import Front, objective_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NO_WEIGHTS = "they come from a search per weighting, as with --method bbo"


class Tradeoff(ResultWithFiles):
    """The Pareto front that `tradeoff` found, and the point that was chosen from it.

    Points are numbered from 1, `len` counts them, and each array has an entry per point. `save`
    writes `front.csv`, `front.json` and the files of the chosen design.

    Examples
    --------
    >>> import beamsmith as bs
    >>> front = bs.tradeoff({
    ...     "array": {"layout": "linear", "count": 6},
    ...     "vary": {"amplitude": [0, 1], "symmetric": True},
    ...     "objective": [
    ...         {"figure": "directivity_dbi", "sense": "maximize"},
    ...         {"figure": "sidelobe_db", "target": -30},
    ...     ],
    ...     "solver": {"method": "nsga2", "population": 8, "evaluations": 200},
    ... })
    >>> front.memberships.shape == (len(front), 2), float(front.scores.sum().round(6))
    (True, 1.0)
    >>> front.best.weights.shape
    (6,)
    """

    def __init__(self, front: Front) -> None:
        self._front = front

    def __len__(self) -> int:
        return len(self._front.points)

    @property
    def point(self) -> int:
        """The number of the chosen point: the compromise, unless another was asked for."""
        return self._front.chosen + 1

    @property
    def best(self) -> Design:
        """The design at the chosen point."""
        return self.design(self.point)

    def design(self, point: int) -> Design:
        """The design at any point.

        Parameters
        ----------
        point : int
            From 1 to `len(self)`.

        Returns
        -------
        Design
        """
        outcome = self._front.outcome(whole_number("point", point, 1, len(self)) - 1)
        return Design(outcome)._made_from(self._inputs)

    @property
    def figures(self) -> dict[str, Reals]:
        """Each objective in its worst beam and frequency; infinite where it does not exist."""
        return dict(zip(self._front.names, self._front.figures.T.copy(), strict=True))

    @property
    def weightings(self) -> Reals | None:
        """(points, objectives) The weights of each point's search, or None for NSGA-II."""
        return None if self._front.weightings is None else self._front.weightings.copy()

    @property
    def memberships(self) -> Reals:
        """(points, objectives) From 0 for the worst to 1 for the best; NaN if not ranked."""
        return self._front.ranking.memberships.copy()

    @property
    def scores(self) -> Reals:
        """They add up to 1, and the compromise has the highest."""
        return self._front.ranking.scores.copy()

    @property
    def met(self) -> Flags:
        """Whether every limit, null and mask is kept."""
        return self._front.met.copy()

    @property
    def on_front(self) -> Flags:
        """Whether no other point dominates it. One that keeps the limits dominates the others."""
        return self._front.ranking.on_front.copy()

    @property
    def cannot_move(self) -> tuple[str, ...]:
        """The objectives that were the same in every design that was tried."""
        return tuple(self._front.names[k] for k in self._front.cannot_move)

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the run early."""
        return self._front.interrupted

    def plot(
        self, ax: "Axes | None" = None, *, x: str | None = None, y: str | None = None
    ) -> "Axes":
        """Draw the front, as one figure against another.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, new axes in a pyplot figure.
        x, y : str, optional
            Keys of `figures`. By default, the first two objectives that move.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from beamsmith.report.front_plots import plot_front

        return plot_front(self._front, ax, x, y)

    def plot_memberships(self, ax: "Axes | None" = None) -> "Axes":
        """Draw a line per point through its memberships, which suits many objectives.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, new axes in a pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from beamsmith.report.front_plots import plot_memberships

        return plot_memberships(self._front, ax)

    def to_dict(self) -> dict[str, Any]:
        """What `front.json` holds: the keys of the chosen point's `design.json`, and `front`."""
        return front_document(self._front)

    def _summary(self) -> Summary:
        return front_summary(self._front)

    def _data(self, folder: Path) -> dict[str, str]:
        return self.best._data(folder) | {
            "front.csv": front_csv(self._front),
            "front.json": json_text(front_document(self._front, folder)),
        }

    def _report(self, folder: Path) -> dict[str, bytes]:
        from beamsmith.report.front_plots import front_pictures
        from beamsmith.report.pattern import pattern_png
        from beamsmith.report.rendering import png

        front = self._front
        return {
            "front.png": png(front_pictures(front)[0]),
            "pattern.png": pattern_png(front.outcome(front.chosen)),
            "report.html": front_page(front, folder),
        }


def tradeoff(
    spec: SpecLike,
    *,
    output: str | Path | None = None,
    method: str | None = None,
    weightings: ArrayLike | Path | None = None,
    form: str | None = None,
    point: int | None = None,
    seed: int | None = None,
    evaluations: int | None = None,
    threads: int | None = None,
    backend: str = "core",
    report: bool = True,
    progress: ProgressLike = False,
    resume: bool = False,
    executor: Executor | None = None,
    cluster: str | None = None,
) -> Tradeoff:
    """Multi-objective design: find the Pareto front, and choose the fuzzy compromise from it.

    `compromise` gives the rule of the choice. Limits, nulls and masks stay hard constraints.

    Parameters
    ----------
    spec : str, Path, dict or Spec
        A spec with two or more `[[objective]]` tables. Given an earlier `front.json` or its
        folder, it chooses again without searching.
    output : str or Path, optional
        A folder for the result's files. Without it, nothing is written.
    method : str, optional
        In place of the spec's. "auto" and "nsga2" evolve the whole front with NSGA-II. Any other
        search runs once per weighting, on the weighted sum of the objectives.
    weightings : array_like of shape (runs, objectives), or Path, optional
        The weights of those sums, or a table of them. They multiply figures in their own units.
    form : {"front", "all", "published"}, optional
        The form of the compromise: by default "front", or that of the earlier `front.json`.
    point : int, optional
        The point to take in place of the compromise, counted from 1.
    seed : int, optional
        In place of the spec's.
    evaluations : int, optional
        The total budget, or with weightings that of each run, in place of the spec's.
    threads : int, optional
        By default, one for each available core. Results do not depend on it.
    backend : {"core", "reference"}
        The compiled core, or its slower NumPy twin.
    report : bool
        Whether `output` also gets the pictures and the HTML page.
    progress : bool or callable
        Whether to show a bar while it runs, or a function to call with each `Progress`.
    resume : bool
        Whether to go on from the checkpoint that an interrupted run left in `output`.
    executor : concurrent.futures.Executor, optional
        Runs the tasks, in place of this process's threads.
    cluster : str, optional
        The address of a Dask scheduler to run the tasks on, in place of `executor`.

    Returns
    -------
    Tradeoff

    Examples
    --------
    With all the weight on directivity, the first point is the uniform array, 10 log₁₀ 6:

    >>> import beamsmith as bs
    >>> spec = {
    ...     "array": {"layout": "linear", "count": 6},
    ...     "vary": {"amplitude": [0, 1], "symmetric": True},
    ...     "objective": [
    ...         {"figure": "directivity_dbi", "sense": "maximize"},
    ...         {"figure": "sidelobe_db", "target": -30},
    ...     ],
    ... }
    >>> front = bs.tradeoff(spec, weightings=[[1, 0], [0, 1]], evaluations=1000)
    >>> round(front.design(1).figures.directivity_dbi, 2)
    7.78
    """
    if point is not None:
        whole_number("point", point, 1, limits.POPULATION.most)
    if (earlier := stored_file(spec, "front.json")) is not None:
        searching = {"method": method, "weightings": weightings, "seed": seed}
        for name, value in (searching | {"evaluations": evaluations}).items():
            if value is not None:
                raise InputError(f"{earlier} is a finished front; for `{name}`, give its spec")
        front = read_front(earlier, choose_backend(backend, threads))
        # A `front.json` is written again with all its points, so it needs no copy.
        source = None if earlier.name == "front.json" else earlier
        found = _chosen(front, form, point)._made_from(Inputs.of(front.problem, source))
        if output is not None:
            found.save(output, report=report)
        return found

    problem = load_problem(
        spec, backend, threads, method=method, seed=seed, evaluations=evaluations
    )
    if weightings is not None:
        problem = _with_weightings(problem, weightings)
    with blaming(source_name(spec)):
        weighted = uses_weightings(problem)
    check_form("front" if form is None else form, has_weights=weighted, cure=_NO_WEIGHTS)
    with checkpointing(output, resume, "tradeoff", problem) as checkpoint:
        with (
            chosen_executor(executor, cluster) as workers,
            blaming(source_name(spec)),
            watching(progress) as monitor,
        ):
            run = replace(Run.of(problem, monitor), checkpoint=checkpoint)
            front = find_front(problem, run, workers)
        found = _chosen(front, form, None if front.interrupted else point)
        found._made_from(Inputs.of(problem, spec, weightings))
        if output is not None:
            found.save(output, report=report)
        if not front.interrupted:
            checkpoint.discard()
    return found


def _chosen(front: Front, form: str | None, point: int | None) -> Tradeoff:
    form = front.form if form is None else form
    check_form(form, has_weights=front.weightings is not None, cure=_NO_WEIGHTS)
    picked = None if point is None else whole_number("point", point, 1, len(front.points)) - 1
    front = replace(front, form=form, picked=picked)
    warn(*front.outcome(front.chosen).warnings)
    return Tradeoff(front)


def _with_weightings(problem: Problem, weightings: ArrayLike | Path) -> Problem:
    """They go into the spec, so that the results say all that is needed to repeat the run."""
    names = objective_names(problem)
    if len(names) < 2:
        return problem  # which `uses_weightings` refuses
    if isinstance(weightings, str | Path):
        rows = read_weightings(weightings, names)
    else:
        rows = np.atleast_2d(reals("weightings", weightings))
    if rows.ndim != 2 or rows.shape[1] != len(names) or not len(rows):
        raise InputError(f"`weightings` must have shape (runs, {len(names)}), not {rows.shape}")
    objectives = [
        objective.model_dump(exclude_unset=True) | {"weights": column}
        for objective, column in zip(problem.spec.objective, rows.T, strict=True)
    ]
    with blaming(weightings if isinstance(weightings, str | Path) else "`weightings`"):
        return replace(problem, spec=revised(problem.spec, objective=objectives))
