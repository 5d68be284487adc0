"""`export`: a design for another tool."""

import os
from pathlib import Path

from beamsmith.api.loading import warn
from beamsmith.api.measured import Design
from beamsmith.api.sources import load_outcome, name_of
from beamsmith.errors import InputError, blaming
from beamsmith.files.export import choose_format, export_files
from beamsmith.files.export.job import Job
from beamsmith.files.spec_file import SpecLike
from beamsmith.formats.atomic import write_files
from beamsmith.problem.spec import input_paths


def export(
    design: SpecLike | Design,
    file: str | Path,
    *,
    format: str | None = None,
    step_deg: float | None = None,
    phase_bits: int | None = None,
    amplitude_step_db: float | None = None,
    attenuator_bits: int | None = None,
    phase_lags: bool = False,
    ground: str | None = None,
    frequency: float | str | None = None,
    threads: int | None = None,
    backend: str = "core",
) -> list[Path]:
    """Write anything that `analyze` accepts to `file`, and return the paths that were written.

    The ending or `format` picks among nec, deck, ffd, ffs, msi, pattern, embedded, weights, mat,
    hfss, hfss-terminal and codes. `step_deg` is the grid of a pattern. `phase_bits`,
    `amplitude_step_db`, `attenuator_bits` and `phase_lags` describe the hardware for codes.
    """
    if not isinstance(file, str | Path):
        raise InputError(f"`file` must be a path, not {type(file).__name__}")
    with blaming(file):
        format_name = choose_format(Path(file).suffix, format)
    outcome = load_outcome(design, backend, threads, ground, frequency)
    name = name_of(design)
    with blaming(name):
        Design(outcome)  # refuses an array with no beam
    flags = step_deg, phase_bits, amplitude_step_db, attenuator_bits, phase_lags
    with blaming(file):
        written = export_files(Job(outcome, Path(file), *flags), format_name)
    # The design would then describe a file that has changed under it.
    sources = {
        os.path.realpath(path) for path in [*input_paths(outcome.problem.spec), Path(name or "")]
    }
    for path in written.files:
        if "\0" not in str(path) and os.path.realpath(path) in sources:
            raise InputError(f"{path}: the design was made from this file; choose another name")
    write_files(written.files)
    warn([*outcome.warnings, *written.notes])
    return list(written.files)
