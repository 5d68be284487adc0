"""A design in other programs' formats. `docs/export.md` describes each."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from beamsmith.errors import InputError, unknown
from beamsmith.files.export import codes, cuts, decks, patterns, weights
from beamsmith.files.export.beams import choices, find_beam
from beamsmith.files.export.job import Job, Written
from beamsmith.files.export.options import Options
from beamsmith.problem.one_beam import outcome_of_beam
from beamsmith.problem.outcome import Outcome


class Format(NamedTuple):
    writer: Callable[[Job], Written]
    options: tuple[str, ...] = ("beam",)
    holds_one_beam: bool = True

    def write(self, outcome: Outcome, path: Path, options: Options) -> Written:
        problem, job = outcome.problem, Job(outcome, path, options)
        place = None if options.beam is None else find_beam(problem, options.beam)
        if (count := len(problem.beams)) > 1:
            if place is not None:
                job = Job(outcome_of_beam(outcome, place), path, options, place)
            elif self.holds_one_beam:
                raise InputError(
                    f"this format holds one beam, and the design has {count}; {choices(problem)}"
                )
        written = self.writer(job)
        return replace(written, assessment=written.assessment or job.outcome.assessment)


_CODES = ("phase_bits", "amplitude_step_db", "attenuator_bits", "phase_lags", "beam")
FORMATS = {
    "nec": Format(decks.plain_deck),
    "deck": Format(decks.revised_deck),
    "ffd": Format(patterns.ffd, ("step_deg", "beam")),
    "ffs": Format(patterns.ffs, ("step_deg", "beam")),
    "msi": Format(cuts.msi_cuts, ("up", "beam")),
    "pattern": Format(patterns.pattern_table, ("step_deg", "beam")),
    "embedded": Format(patterns.embedded, ("step_deg",), holds_one_beam=False),
    "weights": Format(weights.weights_table, holds_one_beam=False),
    "mat": Format(weights.mat, holds_one_beam=False),
    "hfss": Format(weights.edit_sources),
    "hfss-terminal": Format(weights.terminal_sources),
    "codes": Format(codes.hardware_codes, _CODES, holds_one_beam=False),
}
_ENDINGS = {name: name for name in ("nec", "ffd", "ffs", "msi", "mat")}
_ENDINGS |= {"pln": "msi", "csv": "weights"}


def choose_format(ending: str, name: str | None, options: Iterable[str]) -> Format:
    """The format `name`, or else that of the file's ending. It must use all the `options`."""
    ending = ending.lower().removeprefix(".")
    if name is None and ending not in _ENDINGS:
        raise InputError(
            f"the ending does not tell the format; use one of .{', .'.join(_ENDINGS)}, or "
            f"set `format` to one of: {', '.join(FORMATS)}"
        )
    name = ending if name is None else str(name).lower()
    name = _ENDINGS.get(name, name)
    if name not in FORMATS:
        raise unknown("format", name, FORMATS)
    if unused := [option for option in options if option not in FORMATS[name].options]:
        users = [other for other, format in FORMATS.items() if unused[0] in format.options]
        raise InputError(
            f'the format "{name}" has no use for `{"` or `".join(unused)}`; '
            f"leave `{unused[0]}` out, or set `format` to {' or '.join(users)}"
        )
    return FORMATS[name]
