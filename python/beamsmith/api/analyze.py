"""`analyze` and `load`: measure an array as it is."""

from pathlib import Path

from beamsmith.api.loading import choose_backend, load_problem, warn
from beamsmith.api.result import Design
from beamsmith.errors import InputError, blaming
from beamsmith.files.design_file import read_design
from beamsmith.files.spec_file import SpecLike, source_name
from beamsmith.problem.outcome import Outcome


def load_outcome(source: SpecLike | Design, backend: str, threads: int | None) -> Outcome:
    """The array that anything `analyze` accepts describes."""
    if isinstance(source, Design):
        return source._outcome
    if isinstance(source, str | Path):
        path = Path(source) / "design.json" if _is_folder(source) else Path(source)
        if path.suffix.lower() == ".json":
            return read_design(path, choose_backend(backend, threads))
    problem = load_problem(source, backend, threads)
    return Outcome(problem, problem.given)


def _is_folder(path: str | Path) -> bool:
    try:
        return Path(path).is_dir()
    except OSError:
        return False


def analyze(
    source: SpecLike | Design,
    *,
    output: str | Path | None = None,
    threads: int | None = None,
    backend: str = "core",
    report: bool = True,
) -> Design:
    """Measure a spec as it is given, or a `design.json`. Nothing is varied.

    Files are written only to an `output` folder.
    """
    outcome = load_outcome(source, backend, threads)
    with blaming(None if isinstance(source, Design) else source_name(source)):
        measured = Design(outcome)
        measured.figures  # noqa: B018 (so that a fault in measuring names the file)
    warn(outcome.warnings)
    if output is not None:
        measured.save(output, report=report)
    return measured


def load(path: str | Path) -> Design:
    """Open a `design.json`, or the folder that holds one."""
    if not isinstance(path, str | Path):
        raise InputError(f"`path` must be a path, not {type(path).__name__}")
    file = Path(path) / "design.json" if _is_folder(path) else path
    outcome = read_design(file, choose_backend("core", None))
    with blaming(file):
        return Design(outcome)
