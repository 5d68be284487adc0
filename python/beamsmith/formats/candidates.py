"""Tables of candidates for a compromise, and of weightings for a trade-off."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.errors import InputError, blaming
from beamsmith.formats.columns import Columns
from beamsmith.formats.sheet import looks_numeric, read_sheet

_WEIGHT = re.compile(r"(?:weight|w(?=[\W_\d]))[\W_]*(.*)", re.IGNORECASE | re.DOTALL)


def weight_columns(header: Sequence[str], objectives: Sequence[str], *, beside: bool) -> list[int]:
    """The place of each objective's weights, among the columns called `weight…` or `w1`, `w2`…

    They are matched by name where their names allow it, and else taken in order. Unless they stand
    `beside` the objectives' own figures, a table of just enough columns needs no such names.
    """
    stems = {
        place: match[1]
        for place, name in enumerate(header)
        if name not in objectives and (match := _WEIGHT.fullmatch(name))
    }
    if not stems and not beside and len(header) == len(objectives):
        stems = dict(enumerate(header))
    if len(stems) != len(objectives):
        raise InputError(
            f"needs a column of weights for each of the {len(objectives)} objectives, and has "
            f"{len(stems)}; call them {', '.join(f'weight_{name}' for name in objectives)}"
        )
    named = {}
    for place, stem in stems.items():
        fitting = [k for k, name in enumerate(objectives) if _abbreviates(stem, name)]
        if len(fitting) == 1:
            named[fitting[0]] = place
    places = list(stems)
    if all(places[k] == place for k, place in named.items()):
        return places
    rest = [place for place in places if place not in named.values()]
    if len(rest) > 1:
        raise InputError(
            "its columns of weights are not in the order of the objectives; call them "
            + ", ".join(f"weight_{name}" for name in objectives)
        )
    return [named[k] if k in named else rest[0] for k in range(len(objectives))]


def _abbreviates(stem: str, name: str) -> bool:
    stem, name = (re.sub(r"[\W_]", "", text.casefold()) for text in (stem, name))
    return bool(stem) and name.startswith(stem)


def _open(path: str | Path, names: Sequence[str]) -> Columns:
    known = {name.casefold() for name in names}

    def is_heading(cell: str) -> bool:
        return not looks_numeric(cell) and bool(cell.casefold() in known or _WEIGHT.fullmatch(cell))

    return Columns(read_sheet(path, is_heading))


def _numbers(table: Columns, places: Sequence[int]) -> Reals:
    return np.column_stack([values for values, _ in table.numbers(places)])


def _place(table: Columns, column: str) -> int:
    """`gain` may stand for `Gain (dBi)`, but never for `weight_gain`."""
    header = table.sheet.header and [
        f"({place})" if _WEIGHT.fullmatch(name) and not _abbreviates(column, name) else name
        for place, name in enumerate(table.sheet.header, 1)
    ]
    return replace(table, sheet=replace(table.sheet, header=header)).index(column)


def read_candidates(
    path: str | Path, columns: Sequence[str], *, weighted: bool
) -> tuple[Reals, Reals | None]:
    """The figures (rows, columns) and, if the table is `weighted`, the weights of each."""
    table = _open(path, columns)
    with blaming(path):
        places = [_place(table, column) for column in columns]
        if len(set(places)) < len(places):
            raise InputError("two objectives name the same column")
        if not weighted:
            return _numbers(table, places), None
        header = table.sheet.header or []
        names = [header[place] for place in places] if header else columns
        return _numbers(table, places), _numbers(table, weight_columns(header, names, beside=True))


def read_weightings(path: str | Path, objectives: Sequence[str]) -> Reals:
    """(runs, objectives)"""
    table = _open(path, objectives)
    header = table.sheet.header or [""] * len(table.sheet.rows[0].cells)
    with blaming(path):
        return _numbers(table, weight_columns(header, objectives, beside=False))
