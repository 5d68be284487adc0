"""`compare`: which search is better on this problem, and whether the difference is real."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from beamsmith.api.loading import load_problem
from beamsmith.api.progress import ProgressLike, watching
from beamsmith.api.result import ResultWithFiles
from beamsmith.errors import InputError, blaming, warn
from beamsmith.files.checkpoint import checkpointing
from beamsmith.files.comparison_files import comparison_document, runs_csv
from beamsmith.files.documents import json_text
from beamsmith.files.saving import Inputs
from beamsmith.files.spec_file import SpecLike, source_name
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.cautions import off_peak
from beamsmith.problem.spec import Spec
from beamsmith.report.blocks import Summary
from beamsmith.report.comparison import comparison_page, comparison_summary
from beamsmith.solve.methods import METHODS, find_method
from beamsmith.study.cluster import chosen_executor
from beamsmith.study.compare import run_comparison
from beamsmith.study.standings import Standings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(ResultWithFiles, Standings):
    """What `compare` found.

    `save` writes `runs.csv` and `comparison.json`, and as its report two pictures and the page.

    Attributes
    ----------
    methods : sequence of str
        Best first, by the mean rank of their runs.
    runs : sequence of records
        The rows of `runs.csv`: `method`, `seed`, `value`, `met`, `violation`, `evaluations`, and
        `seconds` of processor time. Each also has a `curve` (n, 2): the violation and the value of
        the best so far, as the search saw them.
    curve_evaluations : ndarray of int
        The number of evaluations at each row of a `curve`.
    values : dict of str to ndarray
        For each method, the values of its runs that keep the limits, best first.
    summaries : dict of str to record
        For each method: `best`, `median`, `mean`, `worst` and `deviation` (the sample standard
        deviation) of those values, `met_share`, and the mean `seconds`.
    pairs : sequence of records
        For each pair: the methods `ahead` and `behind`, the `win_chance` of a run of the first,
        Mann and Whitney's `rank_p`, `welch_t`, `welch_p`, the `verdict`, and `differs`, which is
        true if that is "real" or "rank only".
    findings : sequence of str
        The verdicts in words.
    figure, maximize, resolution
        What the values are of, whether higher is better, and the least difference that counts.
    title, spec, evaluations, backend
        What was run.

    Examples
    --------
    >>> import beamsmith as bs
    >>> found = bs.compare("example:linear16", methods="de,pso,ga", runs=2, evaluations=300)
    >>> sorted(found.summaries), len(found.pairs)
    (['de', 'ga', 'pso'], 3)
    """

    spec: Spec
    """The spec, with the overrides of this comparison in its `solver`."""
    backend: str

    def plot_convergence(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each method's median best so far, with the interquartile range of its runs.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, new axes in a pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from beamsmith.report.comparison_plots import plot_convergence

        return plot_convergence(self, ax)

    def plot_distribution(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the result of every run, by method.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, new axes in a pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from beamsmith.report.comparison_plots import plot_distribution

        return plot_distribution(self, ax)

    def to_dict(self) -> dict[str, Any]:
        """What `comparison.json` holds."""
        return comparison_document(self)

    def _summary(self) -> Summary:
        return comparison_summary(self)

    def _data(self, folder: Path) -> dict[str, str]:
        return {"runs.csv": runs_csv(self), "comparison.json": json_text(self.to_dict())}

    def _report(self, folder: Path) -> dict[str, bytes]:
        from beamsmith.report.comparison_plots import comparison_pictures
        from beamsmith.report.rendering import png

        pictures = {name: png(each) for name, each in comparison_pictures(self).items()}
        return pictures | {"report.html": comparison_page(self, self.spec, self.backend, folder)}


def compare(
    spec: SpecLike,
    *,
    methods: str | Sequence[str] | None = None,
    runs: int = 30,
    output: str | Path | None = None,
    seed: int | None = None,
    evaluations: int | None = None,
    threads: int | None = None,
    backend: str = "core",
    report: bool = True,
    progress: ProgressLike = False,
    resume: bool = False,
    executor: Executor | None = None,
    cluster: str | None = None,
) -> Comparison:
    """Run several searches many times on one spec, and test whether they differ.

    Every method gets the same budget and seeds. Each pair gets a Mann–Whitney test and Welch's
    t-test, with Holm's correction. Results do not depend on where the runs are made.

    Parameters
    ----------
    spec : str, Path, dict or Spec
        A TOML file, "example:NAME", or the same tables in memory.
    methods : str or sequence of str, optional
        The searches, as a list or with commas between them. By default, all twelve.
    runs : int
        How many runs each method makes.
    output : str or Path, optional
        A folder for the result's files. Without it, nothing is written.
    seed : int, optional
        The first run's seed, from which the others count up. By default, the spec's.
    evaluations : int, optional
        The budget of each run, in place of the spec's.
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
    Comparison

    Examples
    --------
    >>> import beamsmith as bs
    >>> found = bs.compare("example:linear16", methods="de,jaya", runs=3, seed=5, evaluations=300)
    >>> len(found.runs), sorted({run.seed for run in found.runs})
    (6, [5, 6, 7])
    """
    names = _method_names(methods)
    problem = load_problem(spec, backend, threads, seed=seed, evaluations=evaluations)
    warn(*problem.file_warnings)
    with checkpointing(output, resume, "compare", problem, methods=names, runs=runs) as checkpoint:
        with (
            chosen_executor(executor, cluster) as workers,
            blaming(source_name(spec)),
            watching(progress) as monitor,
        ):
            standings = run_comparison(problem, names, runs, monitor, checkpoint, workers)
        comparison = Comparison(**vars(standings), spec=problem.spec, backend=problem.backend.name)
        comparison._made_from(Inputs.of(problem, spec))
        if not (problem.variables.phase_offset_deg.varies or problem.geometry_varies):
            warn(*off_peak(Assessment(problem, problem.given)))  # no run can steer the beam
        if output is not None:
            comparison.save(output, report=report)
        checkpoint.discard()
    return comparison


def _method_names(methods: object) -> list[str]:
    listed = methods.replace(",", " ").split() if isinstance(methods, str) else methods
    if listed is None:
        return list(METHODS)
    names = [find_method(name).name for name in listed] if isinstance(listed, Iterable) else []
    if not names or len(set(names)) < len(names):
        raise InputError(f"`methods` must name searches, each once, among {', '.join(METHODS)}")
    return names
