"""Feko far-field files (.ffe)."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.errors import InputError
from beamsmith.formats.patterns import farfield
from beamsmith.formats.patterns.farfield import FarField, Line
from beamsmith.formats.text import numbered_lines, quote

_COLUMNS = ("theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)")


def parse_ffe(text: str) -> list[FarField]:
    """One pattern for each block: a frequency of a request of a configuration."""
    lines = [line for line in numbered_lines(text) if not line[1].startswith(("##", "**"))]
    farfield.line_at(lines, 0, "its first block")
    patterns: list[FarField] = []
    at = 0
    while at < len(lines) and (lines[at][1].startswith("#") or not patterns):
        start = at
        while farfield.line_at(lines, at, "the rows of this block")[1].startswith("#"):
            at += 1
        pattern = _block(lines, start, at)
        patterns.append(pattern)
        at += pattern.volts.size // 2
    farfield.check_end(text, lines, at)
    return patterns


def _block(lines: Sequence[Line], start: int, first_row: int) -> FarField:
    keys: dict[str, Line] = {}
    names: list[str] = []
    for number, text in lines[start:first_row]:
        key, colon, rest = text[1:].partition(":")
        if colon:
            keys[key.strip().lower()] = number, rest.strip(" \t()")
        elif not names:
            names = [name.lower().rstrip("'") for name in re.findall('"([^"]*)"', text)]
    where = lines[first_row][0]
    system = keys.get("coordinate system", (where, "spherical"))
    if system[1].lower() != "spherical":
        raise InputError(
            f"line {system[0]}: a far field on {quote(system[1])} axes cannot be read; "
            "request it in spherical coordinates"
        )
    for key in ("frequency", "no. of theta samples", "no. of phi samples"):
        if key not in keys:
            raise InputError(f"line {where}: the block's header gives no `{key}`")
    if missing := [name for name in _COLUMNS if name not in names]:
        raise InputError(f"line {where}: the block's header has no column `{missing[0]}`")

    def value(key: str) -> float:
        return farfield.numbers(keys[key], 1, f"the {key}")[0]

    thetas, phis = (
        farfield.whole_number(keys[key], value(key), "a number of samples")
        for key in ("no. of theta samples", "no. of phi samples")
    )
    table = farfield.number_rows(lines, first_row, thetas * phis, len(names))
    columns = table[:, [names.index(name) for name in _COLUMNS]]
    volts = farfield.as_volts(columns[:, 2:])
    rows = lines[first_row : first_row + len(table)]
    radiated, accepted, incident = (
        farfield.implied_power_w(volts, table[:, names.index(name)]) if name in names else None
        for name in ("directivity(total)", "gain(total)", "realised gain(total)")
    )
    return FarField(
        *farfield.on_grid(rows, columns[:, 0], columns[:, 1], volts),
        farfield.frequency_hz(keys["frequency"], value("frequency")),
        radiated,
        accepted,
        incident,
        *_placement(keys, where),
    )


def _placement(keys: Mapping[str, Line], where: int) -> tuple[Reals | None, Reals]:
    def vector(key: str) -> Reals | None:
        return np.array(farfield.numbers(keys[key], 3, f"the {key}")) if key in keys else None

    u, v = vector("u-vector"), vector("v-vector")
    if u is None or v is None:
        return vector("origin"), np.eye(3)
    return vector("origin"), farfield.frame((where, ""), u, np.cross(u, v))
