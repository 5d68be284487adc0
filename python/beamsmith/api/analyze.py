"""`analyze` and `load`: measure an array as it is."""

from dataclasses import replace
from pathlib import Path
from typing import Literal, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from beamsmith.api.loading import choose_backend, load_problem, warn, with_file_flags
from beamsmith.api.result import Design
from beamsmith.api.scan import ScannedDesign
from beamsmith.errors import InputError, blaming
from beamsmith.files.design_file import read_design
from beamsmith.files.spec_file import SpecLike, source_name
from beamsmith.formats.atomic import check_writable, output_path
from beamsmith.problem.outcome import Outcome
from beamsmith.report.progress import watching


class _Options(TypedDict, total=False):
    output: str | Path | None
    ground: str | None
    frequency: float | str | None
    threads: int | None
    backend: str
    report: bool
    progress: bool


def load_outcome(
    source: SpecLike | Design,
    backend: str,
    threads: int | None,
    ground: str | None = None,
    frequency: float | str | None = None,
) -> Outcome:
    """The array that anything `analyze` accepts describes."""
    name = None if isinstance(source, Design) else source_name(source)
    path = Path(name or "", "design.json" if name and is_folder(name) else "")
    if isinstance(source, Design) or path.suffix.lower() == ".json":
        if ground is not None or frequency is not None:
            raise InputError("a finished design keeps its own `ground` and `frequency`")
        if isinstance(source, Design):
            problem = source._outcome.problem.on(choose_backend(backend, threads))
            return replace(source._outcome, problem=problem)
        return read_design(path, choose_backend(backend, threads))
    with blaming(name):
        problem = load_problem(with_file_flags(source, ground, frequency), backend, threads)
    return Outcome(problem, problem.given)


def is_folder(path: str | Path) -> bool:
    try:
        return Path(path).is_dir()
    except OSError:
        return False


@overload
def analyze(
    source: SpecLike | Design, *, scan: Literal[False] | None = None, **options: Unpack[_Options]
) -> Design: ...
@overload
def analyze(
    source: SpecLike | Design, *, scan: ArrayLike, **options: Unpack[_Options]
) -> ScannedDesign: ...
def analyze(
    source: SpecLike | Design,
    *,
    scan: ArrayLike | None = None,
    output: str | Path | None = None,
    ground: str | None = None,
    frequency: float | str | None = None,
    threads: int | None = None,
    backend: str = "core",
    report: bool = True,
    progress: bool = False,
) -> Design:
    """Measure a spec as it is given, a `design.json`, a NEC deck or a pattern file. Nothing varies.

    `ground`, "perfect" or "free", replaces a deck's own, and `frequency` replaces the source's.
    `scan` also steers the array: to a list of angles in degrees, over "FIRST:LAST:STEP", or with
    True over ±60°. Files are written only to an `output` folder.
    """
    outcome = load_outcome(source, backend, threads, ground, frequency)
    if output is not None:
        check_writable(output_path(output))
    with blaming(None if isinstance(source, Design) else source_name(source)):
        if scan is None or scan is False or scan is np.False_:
            measured = Design(outcome)
        else:
            with watching(progress) as monitor:
                measured = ScannedDesign(outcome, scan, monitor)
        measured.figures  # noqa: B018 (so that a fault in measuring names the file)
    warn(outcome.warnings)
    if output is not None:
        measured.save(output, report=report)
    return measured


def load(path: str | Path) -> Design:
    """Open a `design.json`, or the folder that holds one."""
    if not isinstance(path, str | Path):
        raise InputError(f"`path` must be a path, not {type(path).__name__}")
    file = Path(path) / "design.json" if is_folder(path) else path
    outcome = read_design(file, choose_backend("core", None))
    with blaming(file):
        return Design(outcome)
