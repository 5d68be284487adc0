"""`compare`: which search is better on this problem, and whether the difference is real."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from beamsmith.api.loading import load_problem
from beamsmith.errors import InputError, blaming
from beamsmith.files.checkpoint import checkpointing
from beamsmith.files.design_file import finite, json_text
from beamsmith.files.spec_file import SpecLike, source_name
from beamsmith.formats.atomic import output_path, write_files
from beamsmith.formats.table import format_table
from beamsmith.problem.spec import Spec
from beamsmith.report.comparison import comparison_page, comparison_summary
from beamsmith.report.progress import watching
from beamsmith.report.terminal import summary_text
from beamsmith.solve.methods import METHODS, find_method
from beamsmith.study.cluster import chosen_executor
from beamsmith.study.compare import run_comparison
from beamsmith.study.standings import Standings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RUN_COLUMNS = ("method", "seed", "value", "met", "violation", "evaluations", "seconds")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Standings):
    """What `compare` found: `runs`, `summaries`, `pairs` and, in words, `findings`."""

    spec: Spec
    """The spec, with the overrides of this comparison in its `solver`."""
    backend: str

    def __repr__(self) -> str:
        return summary_text(comparison_summary(self))

    def _repr_html_(self) -> str:
        from beamsmith.report.page import summary_html

        return summary_html(comparison_summary(self))

    def plot_convergence(self, ax: "Axes | None" = None) -> "Axes":
        """Each method's median best so far, with the middle half of its runs."""
        from beamsmith.report.comparison_plots import plot_convergence

        return plot_convergence(self, ax)

    def plot_distribution(self, ax: "Axes | None" = None) -> "Axes":
        """The result of every run, by method."""
        from beamsmith.report.comparison_plots import plot_distribution

        return plot_distribution(self, ax)

    def to_dict(self) -> dict[str, Any]:
        """What `comparison.json` holds."""
        return {
            "format": 1,
            "title": self.title,
            "figure": self.figure,
            "sense": "maximize" if self.maximize else "minimize",
            "evaluations": self.evaluations,
            "methods": [_plain(asdict(summary)) for summary in self.summaries.values()],
            "pairs": [_plain(asdict(pair)) for pair in self.pairs],
            "findings": self.findings,
            "runs": self._rows(),
        }

    def save(self, folder: str | Path, *, report: bool = True) -> None:
        """Write `runs.csv` and `comparison.json`, and with `report` the pictures and the page."""
        rows, place = self._rows(), output_path(folder)
        columns = {name: [row[name] for row in rows] for name in _RUN_COLUMNS}
        columns["met"] = [str(met).lower() for met in columns["met"]]
        files = {
            "runs.csv": format_table(columns).encode(),
            "comparison.json": json_text(self.to_dict()).encode(),
        }
        if report:
            from beamsmith.report.comparison_plots import comparison_pictures
            from beamsmith.report.rendering import png

            files |= {name: png(each) for name, each in comparison_pictures(self).items()}
            files["report.html"] = comparison_page(self, self.spec, self.backend, place)
        write_files({place / name: data for name, data in files.items()})

    def _rows(self) -> list[dict[str, Any]]:
        return [_plain({name: getattr(run, name) for name in _RUN_COLUMNS}) for run in self.runs]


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
    progress: bool = False,
    resume: bool = False,
    executor: Executor | None = None,
    cluster: str | None = None,
) -> Comparison:
    """Run each search `runs` times on a spec, with equal budgets and the seeds from `seed` on.

    `methods` is a list or a comma-separated text; by default, all twelve. The runs go to
    `executor`, to the Dask scheduler at `cluster` or else to `threads` local threads, and their
    results do not depend on which. `resume` continues from the checkpoint in `output`.
    """
    names = _method_names(methods)
    problem = load_problem(spec, backend, threads, seed=seed, evaluations=evaluations)
    with checkpointing(output, resume, "compare", problem, methods=names, runs=runs) as journal:
        with (
            chosen_executor(executor, cluster) as workers,
            blaming(source_name(spec)),
            watching(progress) as monitor,
        ):
            standings = run_comparison(problem, names, runs, monitor, journal, workers)
        comparison = Comparison(**vars(standings), spec=problem.spec, backend=problem.backend.name)
        if output is not None:
            comparison.save(output, report=report)
        journal.discard()
    return comparison


def _method_names(methods: object) -> list[str]:
    listed = methods.replace(",", " ").split() if isinstance(methods, str) else methods
    if listed is None:
        return list(METHODS)
    names = [find_method(name).name for name in listed] if isinstance(listed, Iterable) else []
    if not names or len(set(names)) < len(names):
        raise InputError(f"`methods` must name searches, each once, among {', '.join(METHODS)}")
    return names


def _plain(record: dict[str, Any]) -> dict[str, Any]:
    return {key: finite(item) if isinstance(item, float) else item for key, item in record.items()}
