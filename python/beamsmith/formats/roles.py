"""Which column of a table plays which role, from its header and the user's `columns`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from beamsmith.errors import InputError, unknown
from beamsmith.formats.columns import Columns, Filter, Heading
from beamsmith.formats.sheet import looks_numeric, read_sheet
from beamsmith.formats.text import quote
from beamsmith.formats.unused import counts_rows, unused_columns

# What each column may be called, by the key of `columns` that picks it.
_NAMES = {
    "name": "name, names, source, port, label, element, antenna, id, index, number, no, #, n",
    "x": "x, east, easting",
    "y": "y, north, northing",
    "z": "z, up, height",
    "nx": "nx, n x, normal x, facing x",
    "ny": "ny, n y, normal y, facing y",
    "nz": "nz, n z, normal z, facing z",
    "rotation_deg": "rotation",
    "amplitude": "amplitude, amplitudes, amp, ampl, magnitude, mag, abs, gain, weight, taper",
    "amplitude_db": "db",
    "attenuation_db": "attenuation, atten, att",
    "power": "power",
    "phase": "phase, phases, angle, ang, arg",
    "phase_deg": "deg, degrees",
    "phase_rad": "rad, radians",
    "real": "real, re",
    "imag": "imag, im, imaginary",
    "enabled": "enabled",
    "terminated": "terminated",
}
ROLES = {name: role for role, names in _NAMES.items() for name in names.split(", ")}
_COMPASS = {"e": "x", "n": "y", "u": "z"}
FACING = ("nx", "ny", "nz")
TURNS = (*FACING, "rotation_deg")
LEVELS = ("amplitude", "amplitude_db", "attenuation_db", "power")
PHASES = ("phase", "phase_deg", "phase_rad")
OF_WEIGHTS = (*LEVELS, *PHASES, "real", "imag", "enabled", "terminated")
# How the tables that beamsmith writes begin, and their columns that add nothing to the weights.
_OWN_TABLES = {
    "element,x,y,z,amplitude,phase_deg": ("x", "y", "z", *FACING, "rotation", "delay s"),
    "element,enabled,phase_code,attenuator_code,phase_deg,attenuation_db": (
        "phase code",
        "attenuator code",
    ),
}
BEAM_COLUMNS = ("beam", "beam_name", "theta_deg", "phi_deg")
"""These come first in a table of several beams."""


@dataclass(frozen=True)
class TableOptions:
    """What the user may settle about a table. Each field is a key of the spec."""

    columns: Mapping[str, str | int] = field(default_factory=dict)
    where: Filter = field(default_factory=dict)
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None


def open_columns(path: str | Path, options: TableOptions, headings: Collection[str]) -> Columns:
    """The rows that the user wants. `headings` are the names that mark the header."""
    named = {str(name).casefold() for name in (*options.columns.values(), *options.where)}
    # Whoever asks for a second column has said that commas part the cells.
    second = any(isinstance(column, int) and column > 1 for column in options.columns.values())
    sheet = read_sheet(
        path,
        lambda cell: (
            not looks_numeric(cell)
            and (Heading.of(cell).name in headings or cell.casefold() in named)
        ),
        separator=options.separator,
        decimal=options.decimal or ("." if second else None),
        encoding=options.encoding,
        sheet=options.sheet,
    )
    return Columns(sheet, options.decimal).where(options.where)


def open_with_roles(
    path: str | Path, options: TableOptions, wanted: Sequence[str], unit: str | None = None
) -> tuple[Columns, dict[str, int]]:
    """The rows that the user wants, and the column that plays each role."""
    table = open_columns(path, options, ROLES | _COMPASS)
    if _has_beam_columns(table) and len(set(table.texts(0))) > 1:
        raise InputError("it holds several beams; choose one, as in `where = { beam = 1 }`")
    for role in options.columns:
        if role != "name" and role not in wanted:
            raise unknown("key of `columns`", role, ["name", *wanted])
    roles = {role: table.index(column) for role, column in options.columns.items()}
    for group in (LEVELS, PHASES):
        if len(both := [role for role in group if role in roles]) > 1:
            raise InputError(f"`columns` has both `{both[0]}` and `{both[1]}`; keep one")
    if len(set(roles.values())) < len(roles):
        raise InputError("`columns` gives one column two meanings")
    found = _roles_in_header(table.sheet.header or [], roles, wanted, unit)
    if "amplitude" in found and _is_modal_sources(table):
        found["power"] = found.pop("amplitude")
    return table, found | roles


def _has_beam_columns(table: Columns) -> bool:
    return tuple(table.sheet.header or ())[: len(BEAM_COLUMNS)] == BEAM_COLUMNS


def own_spare_columns(table: Columns) -> tuple[str, ...]:
    """Empty unless beamsmith wrote the table."""
    header, skipped = table.sheet.header or [], len(BEAM_COLUMNS) * _has_beam_columns(table)
    spare = _OWN_TABLES.get(",".join(header[skipped : skipped + 6]), ())
    return spare and (*spare, *(Heading.of(name).name for name in header[:skipped]))


def _is_modal_sources(table: Columns) -> bool:
    """HFSS's Edit Sources table gives the power of each `port:mode`, and calls it a magnitude."""
    names = [Heading.of(name).name for name in table.sheet.header or ()]
    return names == ["source", "magnitude", "phase"] and all(":" in x for x in table.texts(0))


def _roles_in_header(
    header: list[str], chosen: Mapping[str, int], wanted: Sequence[str], unit: str | None
) -> dict[str, int]:
    """Roles for the columns that the user has left open."""
    settled = set(chosen)
    if settled & {*LEVELS, *PHASES}:
        settled |= {"real", "imag"}
    elif settled >= {"real", "imag"}:
        settled |= {*LEVELS, *PHASES}
    for group in (LEVELS, PHASES):
        if chosen.keys() & set(group):
            settled |= set(group)
    headings = [Heading.of(name) for name in header]
    is_compass = {"e", "n"} <= {heading.name for heading in headings}
    meanings = ROLES | _COMPASS if is_compass else ROLES
    roles: dict[str, int] = {}
    for index, heading in enumerate(headings):
        role = meanings.get(heading.name)
        if role not in ("name", *wanted) or role in settled or index in chosen.values():
            continue
        kin = next((group for group in (LEVELS, PHASES) if role in group), (role,))
        for rival in (roles[other] for other in kin if other in roles and role != "name"):
            # Only one name in two units, as in `x` and `x_m`, is surely one thing.
            if heading.name != headings[rival].name or heading.unit == headings[rival].unit:
                raise InputError(
                    f"both {quote(header[rival])} and {quote(header[index])} could be the "
                    f"{kin[0]}; choose with `columns = {{ {role} = {index + 1} }}`"
                )
        roles[role] = max(roles.get(role, index), index, key=lambda i: _merit(headings[i], unit))
    return roles


def _merit(heading: Heading, unit: str | None) -> tuple[bool, ...]:
    """Ranks columns that hold one thing in several ways, such as `x` and `x_m`."""
    in_that_unit = unit is not None and heading.unit == unit
    return (
        heading.name.startswith("name"),
        in_that_unit,
        (heading.unit is None) == (unit is not None),
    )


def columns_to_warn_of(
    table: Columns,
    roles: Mapping[str, int],
    options: TableOptions,
    read: Collection[str],
    spare: Collection[str] = (),
) -> tuple[str, ...]:
    """The columns to warn of, besides the roles in `read` and any names, turns and switches."""
    # One entry in `columns` may only settle a doubt. Several that leave nothing open are a choice.
    if len(options.columns) > 1 and options.columns.keys() >= {*read}:
        return ()
    names = [Heading.of(name).name for name in table.sheet.header or [""]]
    used = {roles[role] for role in (*read, *TURNS, "enabled", "terminated") if role in roles}
    used |= {*map(table.index, options.where)}
    used |= {index for index, name in enumerate(names) if name in spare}
    if row_names(table, roles):
        used.add(roles.get("name", 0))
    numbering = [i for i, name in enumerate(names) if not name or ROLES.get(name) == "name"]
    return unused_columns(table, used, numbering)


def _numeric_columns(table: Columns, example: str) -> list[int]:
    if table.sheet.header is not None:
        raise InputError(
            f"none of the columns ({', '.join(map(quote, table.sheet.header))}) has a known name; "
            f"say which is which, as in `columns = {{ {example} }}`"
        )
    rows = table.sheet.rows[:100]
    width = len(rows[0].cells)
    return [i for i in range(width) if any(looks_numeric(row.cells[i]) for row in rows)]


def unnamed_positions(table: Columns) -> dict[str, int]:
    example = "x = 2, y = 3"
    numeric = _numeric_columns(table, example)
    cells, *rest = map(table.texts, numeric)
    counts = counts_rows(cells)
    if counts and len(numeric) == 4:
        return dict(zip(("name", "x", "y", "z"), numeric, strict=True))
    if len(numeric) > 3 or (counts and len(cells) > 3 and any(len({*c}) > 1 for c in rest)):
        doubt = "its first column may only count the rows" if counts else "over three columns"
        raise InputError(
            f"the table has no header, and {doubt}; "
            f"say which columns are the positions, as in `columns = {{ {example} }}`"
        )
    return dict(zip("xyz", numeric, strict=False))


def unnamed_amplitude(table: Columns) -> int:
    numeric = _numeric_columns(table, "amplitude = 1, phase_deg = 2")
    if len(numeric) > 1:
        raise InputError(
            "the table has no header, so its columns could be amplitude and phase, or real and "
            "imaginary parts; set `columns = { amplitude = 1, phase_deg = 2 }` or "
            "`columns = { real = 1, imag = 2 }`"
        )
    return numeric[0]


def row_names(table: Columns, roles: Mapping[str, int]) -> tuple[str, ...] | None:
    index = roles.get("name")
    if index is None and table.sheet.header is None and 0 not in roles.values():
        index = 0
    if index is None or not all(table.texts(index)):
        return None
    return tuple(name.removeprefix("'") for name in table.texts(index))
