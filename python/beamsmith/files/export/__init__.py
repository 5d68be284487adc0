"""A design in other programs' formats. `docs/formats.md` describes each."""

from collections.abc import Callable

from beamsmith.errors import InputError, unknown
from beamsmith.files.export import decks, patterns, weights
from beamsmith.files.export.job import Job, Written

_WRITERS: dict[str, Callable[[Job], Written]] = {
    "nec": decks.plain_deck,
    "deck": decks.revised_deck,
    "ffd": patterns.ffd,
    "ffs": patterns.ffs,
    "msi": patterns.msi_cuts,
    "pattern": patterns.pattern_table,
    "embedded": patterns.embedded,
    "weights": weights.weights_table,
    "mat": weights.mat,
    "hfss": weights.edit_sources,
    "hfss-terminal": weights.terminal_sources,
    "codes": weights.hardware_codes,
}
_ENDINGS = {name: name for name in ("nec", "ffd", "ffs", "msi", "mat")}
_ENDINGS |= {"pln": "msi", "csv": "weights"}


def choose_format(ending: str, name: str | None) -> str:
    """The format that `name` gives, or else the file's ending."""
    ending = ending.lower().removeprefix(".")
    if name is None and ending not in _ENDINGS:
        raise InputError(
            f"the ending does not tell the format; use one of .{', .'.join(_ENDINGS)}, or "
            f"set `format` to one of: {', '.join(_WRITERS)}"
        )
    name = ending if name is None else str(name).lower()
    name = _ENDINGS.get(name, name)
    if name not in _WRITERS:
        raise unknown("format", name, _WRITERS)
    return name


def export_files(job: Job, format_name: str) -> Written:
    return _WRITERS[format_name](job)
