"""Several beams in an export: choosing one, or listing them all in one table."""

from collections.abc import Callable, Mapping
from typing import Any

from beamsmith import limits
from beamsmith.errors import InputError
from beamsmith.files.export.job import Job
from beamsmith.formats.roles import BEAM_COLUMNS
from beamsmith.formats.table import format_table
from beamsmith.formats.text import quote
from beamsmith.problem.problem import Problem

_MOST_LISTED = 12


def choices(problem: Problem) -> str:
    listed = [f"{k} for {quote(beam.name)}" for k, beam in enumerate(problem.beams, 1)]
    if len(listed) > _MOST_LISTED:
        listed[_MOST_LISTED - 2 : -1] = ["…"]
    return f"set `beam` to a name or a number: {', '.join(listed)}"


def find_beam(problem: Problem, wanted: str | int) -> int:
    """Its place from 0. Text is a name first, and else a number from 1."""
    names = [beam.name for beam in problem.beams]
    numbers = [str(k) for k in range(1, len(names) + 1)]
    if wanted in names:
        return names.index(str(wanted))
    if str(wanted) not in numbers:
        raise InputError(f"there is no beam {quote(str(wanted))}; {choices(problem)}")
    return int(wanted) - 1


def table_of_beams(job: Job, columns_of: Callable[[int], Mapping[str, Any]]) -> str:
    """Each beam's rows in turn, behind the columns that say which beam it is."""
    beams, table = job.outcome.problem.beams, dict[str, list[Any]]()
    for place, beam in enumerate(beams):
        columns = columns_of(place)
        rows = len(columns["element"])
        limits.EXPORT_ROWS.check(rows * len(beams), "; export one `beam` at a time")
        cells = (job.beam or 0) + place + 1, beam.name, beam.theta_deg, beam.phi_deg
        named = {key: [cell] * rows for key, cell in zip(BEAM_COLUMNS, cells, strict=True)}
        for key, values in (named | dict(columns)).items():
            table.setdefault(key, []).extend(values)
    return format_table(table)
