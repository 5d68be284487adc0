"""Tables of element positions and weights."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from beamsmith.arrays import Complexes, Flags, Reals
from beamsmith.errors import InputError, blaming, unknown
from beamsmith.formats import earth
from beamsmith.formats.columns import Columns, Heading
from beamsmith.formats.roles import (
    FACING,
    LEVELS,
    OF_WEIGHTS,
    PHASES,
    ROLES,
    TURNS,
    TableOptions,
    columns_to_warn_of,
    open_with_roles,
    own_spare_columns,
    row_names,
    unnamed_amplitude,
    unnamed_positions,
)
from beamsmith.formats.sheet import looks_numeric
from beamsmith.formats.text import one_line, quote
from beamsmith.formats.units import DECIBEL_WATTS, DEGREES, METRES, VOLTS, WATTS


@dataclass(frozen=True)
class PositionTable:
    """`positions` (n, 3) in `unit`: a key of `METRES`, "wavelength", or None if never stated."""

    positions: Reals
    unit: str | None
    names: tuple[str, ...] | None
    unused: tuple[str, ...] = ()  # columns, as a message names them
    weight_columns: tuple[str, ...] = ()  # those that `read_weights` would read
    facing: Reals | None = None  # (n, 3)
    rotation_deg: Reals | None = None


@dataclass(frozen=True)
class WeightTable:
    """Complex `weights` (n,) in the order of the file. `has_phase` is false for bare levels."""

    weights: Complexes
    has_phase: bool
    names: tuple[str, ...] | None
    unused: tuple[str, ...] = ()  # columns, as a message names them
    delay_s: Reals | None = None  # only in beamsmith's own tables


def read_positions(
    path: str | Path,
    options: TableOptions | None = None,
    *,
    unit: str | None = None,
    earth_centered: bool = False,
    site: tuple[float, float] | None = None,
) -> PositionTable:
    """Read positions. A `unit` that the user states must agree with the one in the file.

    `earth_centered` turns them to east, north and up, in metres about their mean.
    """
    options = options or TableOptions()
    with blaming(path):
        table, roles = open_with_roles(path, options, ("x", "y", "z", *TURNS), unit)
        # Alone, `nx` and `ny` may count a grid. On the Earth, it is open which axes they follow.
        whole = roles.keys() >= {*FACING} and not earth_centered and site is None
        if not (whole or options.columns.keys() & FACING):
            roles = {role: index for role, index in roles.items() if role not in FACING}
        if not roles.keys() & {"x", "y", "z"}:
            roles |= unnamed_positions(table)
        axes = [axis for axis in "xyz" if axis in roles]
        positions = np.zeros((len(table.sheet.rows), 3))
        columns = table.numbers([roles[axis] for axis in axes])
        stated = next((own for _, own in columns if own), None)
        if unit and stated and unit != stated:
            raise InputError(f"the table is in {stated}, but `unit` says {unit}; remove `unit`")
        unit = stated or unit
        for axis, (values, own) in zip(axes, columns, strict=True):
            if np.abs(values).max() > 1e15:
                raise InputError(f"the {axis} column holds a number too large to be a position")
            positions[:, "xyz".index(axis)] = values * _conversion(own, unit)

        if earth_centered or site is not None:
            if len(axes) < 3 or unit == "wavelength":
                raise InputError("`earth_centered` needs x, y and z, in a unit such as metres")
            positions, unit = earth.east_north_up(positions * METRES[unit or "m"], site), "m"
        elif unit in ("m", None) and earth.is_on_the_surface(positions):
            raise InputError(
                "these positions are measured from the centre of the Earth; "
                "set `earth_centered = true` to turn them to east, north and up"
            )
        of_weights = tuple(
            quote(name)
            for index, name in enumerate(table.sheet.header or ())
            if ROLES.get(Heading.of(name).name) in OF_WEIGHTS
            and index not in {*roles.values(), *map(table.index, options.where)}
        )
        unused = columns_to_warn_of(table, roles, options, axes, own_spare_columns(table))
        turns = _facing(table, roles), _rotation_deg(table, roles, options)
        return PositionTable(positions, unit, row_names(table, roles), unused, of_weights, *turns)


def read_weights(path: str | Path, options: TableOptions | None = None) -> WeightTable:
    """Read weights given as a level and a phase, or as real and imaginary parts."""
    options = options or TableOptions()
    with blaming(path):
        table, roles = open_with_roles(path, options, OF_WEIGHTS)
        off = _switched_off(table, roles)
        if off.any():  # such a row needs no level or phase
            table = table.zeroed(off, [roles[role] for role in roles if role != "name"])
        level = next((role for role in LEVELS if role in roles), None)
        phase = next((role for role in PHASES if role in roles), None)
        has_parts = "real" in roles and "imag" in roles
        if has_parts:
            used = ["real", "imag"]
            (real, _), (imag, _) = table.numbers([roles[role] for role in used])
            weights = real + 1j * imag
        elif (level is None or phase is None) and roles.keys() & {"real", "imag"}:
            raise InputError("a real part needs an imaginary part; name both in `columns`")
        else:
            if level is None and phase is None:
                level, roles["amplitude"] = "amplitude", unnamed_amplitude(table)
            used = [role for role in (level, phase) if role]
            columns = dict(zip(used, table.numbers([roles[role] for role in used]), strict=True))
            weights = np.ones(len(table.sheet.rows), dtype=np.complex128)
            if level:
                weights *= _amplitudes(level, *columns[level], chosen=level in options.columns)
            if phase:
                weights *= np.exp(1j * _radians(phase, *columns[phase]))
        weights[off] = 0
        spare, delay_s = own_spare_columns(table), None
        if spare and "delay_s" in (table.sheet.header or ()):
            delay_s = table.numbers([table.index("delay_s")])[0][0]
        if "terminated" in roles and not off.any():
            spare = ("resistance", "reactance")
        unused = columns_to_warn_of(table, roles, options, used, spare)
        has_phase = has_parts or phase is not None
        return WeightTable(weights, has_phase, row_names(table, roles), unused, delay_s)


def format_table(columns: Mapping[str, Sequence[object] | Reals]) -> str:
    """CSV with a header. Numbers keep every digit, and no text can run as a formula."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(columns)
    for row in zip(*columns.values(), strict=True):
        writer.writerow(map(_plain, row))
    return out.getvalue()


def _plain(cell: object) -> object:
    if isinstance(cell, bool | np.bool_):
        return "true" if cell else "false"
    if not isinstance(cell, str):
        return cell
    # The apostrophe is how a spreadsheet marks text. It also keeps a row from being a comment.
    text = one_line(cell)
    return f"'{text}" if text.startswith(tuple("=+-@#%!/'")) and not looks_numeric(text) else text


def _facing(table: Columns, roles: Mapping[str, int]) -> Reals | None:
    if not (given := [role for role in FACING if role in roles]):
        return None
    facing = np.zeros((len(table.sheet.rows), 3))
    for role, (values, unit) in zip(given, table.numbers([roles[r] for r in given]), strict=True):
        if unit:
            raise InputError(f"`{role}` is part of a direction, so it cannot be in {unit}")
        facing[:, FACING.index(role)] = values
    for row in np.flatnonzero(~facing.any(axis=1)):
        raise InputError(
            f"line {table.sheet.rows[row].line}: nx, ny and nz are all 0, which points nowhere"
        )
    return np.asarray(facing / np.abs(facing).max(axis=1, keepdims=True))


def _rotation_deg(table: Columns, roles: Mapping[str, int], options: TableOptions) -> Reals | None:
    if "rotation_deg" not in roles:
        return None
    ((values, unit),) = table.numbers([roles["rotation_deg"]])
    if unit not in (None, *DEGREES):
        raise unknown("unit of rotation", unit, DEGREES)
    if (largest := np.abs(values).max()) > 1e15:
        raise InputError("the rotation column holds a number too large to be an angle")
    if not (unit or "rotation_deg" in options.columns) and 0 < largest <= 2 * math.pi + 0.01:
        raise InputError(
            "no rotation is beyond 2π, so they could be degrees or radians; call the column "
            "`rotation_deg` or `rotation_rad`"
        )
    return values * DEGREES[unit or "deg"]


def _switched_off(table: Columns, roles: Mapping[str, int]) -> Flags:
    off = np.zeros(len(table.sheet.rows), dtype=np.bool_)
    if "enabled" in roles:
        off |= ~table.switches(roles["enabled"])
    if "terminated" in roles:
        off |= table.switches(roles["terminated"], empty=False)
    return off


def _conversion(own: str | None, common: str | None) -> float:
    if own is not None and own not in (*METRES, "wavelength"):
        raise unknown("unit of length", own, [*METRES, "wavelength"])
    if own is None or common is None or own == common:
        return 1.0
    if "wavelength" in (own, common):
        raise InputError(f"the columns mix {own} and {common}; give them all one unit")
    return METRES[own] / METRES[common]


def _amplitudes(role: str, values: Reals, unit: str | None, *, chosen: bool) -> Reals:
    if unit not in (None, "db", *DECIBEL_WATTS, *VOLTS, *WATTS):
        raise unknown("unit of amplitude", unit, ["linear", "dB", "dBm", "V", "W", "mW"])
    if role.endswith("_db") and unit in WATTS:
        raise InputError(f"the column of `{role}` holds watts, and not decibels")
    if role.endswith("_db") or unit in ("db", *DECIBEL_WATTS):
        if np.abs(values).max() > 2000:
            raise InputError("a level is beyond 2000 dB")
        # Attenuations that are all written with a minus sign are levels already.
        return 10 ** ((-values if role == "attenuation_db" and values.max() > 0 else values) / 20)
    is_power = unit in WATTS or (role == "power" and unit is None)
    if values.min() < 0 and (is_power or not (chosen or unit)):
        raise InputError(
            f"the level {values.min():g} is negative, so it may be in dB; put the unit in the "
            "header, or name the column with `columns = { amplitude_db = ... }` or, if it is "
            "linear, `columns = { amplitude = ... }`"
        )
    return np.sqrt(values) if is_power else values


def _radians(role: str, values: Reals, unit: str | None) -> Reals:
    stated = role.partition("_")[2] or None
    if unit not in (None, "deg", "rad"):
        raise unknown("unit of phase", unit, ["deg", "rad"])
    if stated and unit and stated != unit:
        raise InputError(f"the phase column is in {unit}, but `columns` calls it `{role}`")
    if not (stated or unit) and 0 < np.abs(values).max() <= 2 * math.pi + 0.01:
        raise InputError(
            "no phase is beyond 2π, so they could be degrees or radians; put the unit in the "
            "header, or name the column with `columns = { phase_deg = ... }` or "
            "`columns = { phase_rad = ... }`"
        )
    return values if "rad" in (stated, unit) else np.radians(values)
