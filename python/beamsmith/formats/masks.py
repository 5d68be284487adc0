"""Tables of a mask: an angle, and the lowest and the highest level that are allowed there."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.errors import InputError, blaming, unknown, warn
from beamsmith.formats.columns import Columns, Heading
from beamsmith.formats.roles import TableOptions, open_columns
from beamsmith.formats.text import quote
from beamsmith.formats.units import DEGREES
from beamsmith.formats.unused import unused_columns, warn_of_unused

# What each column may be called, by the key of `columns` that picks it.
_NAMES = {
    "theta": "theta, θ",
    "phi": "phi, φ, ϕ",
    "min_db": "min, minimum, lower, min level, lower limit",
    "max_db": "max, maximum, upper, max level, upper limit",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split(", ")}
_MOST_DEG = {"theta": 180, "phi": 720}
_BLANK = ("", "-", "–", "—")
_STRAIGHT_DB = 1e-10


@dataclass(frozen=True)
class Line:
    """Levels at rising angles, joined by straight lines. `key` is "min_db" or "max_db"."""

    key: str
    angles_deg: Reals
    levels_db: Reals


@dataclass(frozen=True)
class MaskTable:
    along: str  # "theta" or "phi"
    lines: tuple[Line, ...]
    other_deg: float | None  # where a second column holds the other angle still


def read_mask(path: str | Path, options: TableOptions | None = None) -> MaskTable:
    """A blank cell sets no limit, so it ends a line. Two rows at one angle make a step."""
    options = options or TableOptions()
    with blaming(path):
        table = open_columns(path, options, _ROLES)
        roles = _roles(table, options)
        columns = _numbers(table, roles)
        numbers = np.array([row.line for row in table.sheet.rows])
        angles = {key: _degrees(key, *columns[key], numbers) for key in _MOST_DEG if key in roles}
        levels = _levels(columns, numbers, chosen=bool(options.columns.keys() - _MOST_DEG))
        varying = [key for key in angles if np.ptp(angles[key])]
        if len(varying) != 1:
            raise InputError(
                "both theta and phi change; a table follows one, so keep a cut with `where`"
                if varying
                else "its angle never changes; a mask needs a range of angles"
            )
        along_deg = angles.pop(along := varying[0])
        rising = slice(None, None, _direction(along, along_deg, numbers))
        lines = tuple(
            line
            for key, values in levels.items()
            for line in _lines(path, key, along_deg[rising], values[rising], numbers[rising])
        )
    if len(options.columns) < 2:
        used = {*roles.values(), *map(table.index, options.where)}
        warn_of_unused(Path(path), unused_columns(table, used, [0]))
    return MaskTable(along, lines, next((float(other[0]) for other in angles.values()), None))


def _roles(table: Columns, options: TableOptions) -> dict[str, int]:
    for role in options.columns.keys() - _NAMES:
        raise unknown("key of `columns`", role, _NAMES)
    chosen = {role: table.index(column) for role, column in options.columns.items()}
    if len(set(chosen.values())) < len(chosen):
        raise InputError("`columns` gives one column two meanings")
    roles, header = dict(chosen), table.sheet.header or []
    for index, name in enumerate(header):
        found = _ROLES.get(Heading.of(name).name)
        if found is None or found in chosen or index in chosen.values():
            continue
        if roles.setdefault(found, index) != index:
            raise InputError(
                f"both {quote(header[roles[found]])} and {quote(name)} could be `{found}`; "
                f"choose with `columns = {{ {found} = {index + 1} }}`"
            )
    if not (roles.keys() & _MOST_DEG and roles.keys() - _MOST_DEG):
        has = f"its columns are {', '.join(map(quote, header))}" if header else "it has no header"
        raise InputError(
            f"a mask needs a column `theta` or `phi`, and `min_db` or `max_db`, but {has}; "
            "say which is which, as in `columns = { theta = 1, max_db = 2 }`"
        )
    return roles


def _numbers(table: Columns, roles: dict[str, int]) -> dict[str, tuple[Reals, str | None]]:
    """Each column with its unit. A blank level is NaN."""
    blanks = {
        role: np.isin(table.texts(index), _BLANK if role not in _MOST_DEG else ())
        for role, index in roles.items()
    }
    for role, blank in blanks.items():
        table = table.zeroed(blank, [roles[role]])
    read = zip(roles, table.numbers(list(roles.values())), strict=True)
    return {role: (np.where(blanks[role], np.nan, values), unit) for role, (values, unit) in read}


def _degrees(key: str, values: Reals, unit: str | None, numbers: Reals) -> Reals:
    if unit not in (None, *DEGREES):
        raise unknown("unit of angle", unit, DEGREES)
    scale, most = DEGREES[unit or "deg"], _MOST_DEG[key]
    for number in numbers[np.abs(values) > (most + 1e-3) / scale]:
        raise InputError(f"line {number}: {key} must be from -{most}° to {most}°")
    degrees = np.clip(values * scale, -most, most)
    if np.ptp(degrees) > 360:
        raise InputError(f"{key} spans more than one turn")
    return degrees


def _levels(
    columns: dict[str, tuple[Reals, str | None]], numbers: Reals, *, chosen: bool
) -> dict[str, Reals]:
    levels: dict[str, Reals] = {
        key: columns[key][0] for key in ("max_db", "min_db") if key in columns
    }
    units, every = {columns[key][1] for key in levels}, np.array(list(levels.values()))
    for unit in units - {None, "db"}:
        raise InputError(f"a mask's levels are in dB relative to the beam, and not in {unit}")
    if np.isnan(every).all():
        raise InputError("every level is blank")
    if units == {None} and not chosen and not (every < 0).any():
        raise InputError(
            "no level is negative, so they may be factors; if they are in dB, call the columns "
            "`min_db` and `max_db`"
        )
    for number in numbers[(np.abs(every) > 1000).any(axis=0)]:
        raise InputError(f"line {number}: a level is beyond 1000 dB; leave it blank for no limit")
    for number in numbers[every[-1] > every[0]]:
        raise InputError(f"line {number}: `min_db` is above `max_db`; swap them")
    return levels


def _direction(key: str, angles_deg: Reals, numbers: Reals) -> int:
    """1 if the angles rise, and −1 if they fall."""
    steps = np.diff(angles_deg)
    direction = int(np.sign(steps[steps != 0][0]))
    # In a spec, phi = [350, 10] passes through 360°, so such a fall could mean either.
    for number in numbers[1:][(direction * steps < 0) | ((key == "phi") & (steps < -180))]:
        cure = "; to pass through 360°, go on as in 350, 360, 370" * (key == "phi")
        raise InputError(f"line {number}: {key} turns back; sort the rows to rise{cure}")
    for number in numbers[2:][angles_deg[2:] == angles_deg[:-2]]:
        raise InputError(f"line {number}: a third row at one angle; two make a step")
    return direction


def _lines(
    path: str | Path, key: str, angles_deg: Reals, levels_db: Reals, numbers: Reals
) -> Iterator[Line]:
    rows = np.flatnonzero(~np.isnan(levels_db))
    runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else []
    if lone := [numbers[run[0]] for run in runs if not np.ptp(angles_deg[run])]:
        warn(
            f"{Path(path).name}: line {min(lone)}{' and others' * (len(lone) > 1)}: `{key}` holds "
            "at this angle alone, since a blank cell sets no limit; to join levels, fill the cells"
        )
    return (_corners(Line(key, angles_deg[run], levels_db[run])) for run in runs)


def _corners(line: Line) -> Line:
    """Without the rows that lie on a straight line, since each corner costs time."""
    points = np.column_stack([line.angles_deg, line.levels_db])
    points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
    (run, rise), kept = np.diff(points, axis=0).T, np.ones(len(points), dtype=np.bool_)
    bend = np.abs(rise[:-1] * run[1:] - rise[1:] * run[:-1])
    kept[1:-1] = bend > _STRAIGHT_DB * (run[:-1] + run[1:])
    return replace(line, angles_deg=points[kept, 0], levels_db=points[kept, 1])
