"""From `[array]` to where the elements are."""

import math
from dataclasses import replace
from os.path import realpath

import numpy as np

from beamsmith import limits
from beamsmith.antenna.directions import unit_vectors
from beamsmith.arrays import Reals
from beamsmith.errors import InputError, blaming, warn
from beamsmith.formats.sheet import check_row_count
from beamsmith.formats.table import PositionTable, read_positions
from beamsmith.formats.text import read_text
from beamsmith.formats.units import UNITS
from beamsmith.formats.unused import warn_of_unused
from beamsmith.plan.variables import Layout
from beamsmith.problem.antenna import Placement
from beamsmith.problem.facing import oriented
from beamsmith.problem.spec import Spec
from beamsmith.problem.spec import hardware as tables
from beamsmith.problem.spec.values import wavelengths, wavelengths_per

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def spread_lengths(
    lengths: float | str | tuple[float | str, ...], count: int, of: str, frequency_hz: float | None
) -> Reals:
    """`count` lengths in wavelengths, from one for all or from one for each."""
    if not isinstance(lengths, tuple):
        return np.full(count, wavelengths(lengths, frequency_hz))
    if len(lengths) != count:
        raise InputError(f"has {len(lengths)} values; give one number, or {count}, one per {of}")
    return np.array([wavelengths(length, frequency_hz) for length in lengths], dtype=np.float64)


def table_placement(positions: Reals, names: tuple[str, ...] | None = None) -> Placement:
    limits.ELEMENTS.check(len(positions))
    return Placement(Layout("table", positions=positions), np.zeros(0), names)


def _read_layout(array: tables.FileArray) -> PositionTable:
    from beamsmith.formats.patterns.hfss import is_index, parse_index

    if array.path.suffix.lower() == ".txt" and is_index(
        text := read_text(array.path, array.encoding)
    ):
        with blaming(array.path):
            if array.unit not in (None, "m"):
                raise InputError("an HFSS index is in metres; remove `unit`")
            check_row_count(text, lambda top: len(parse_index(top).names))
            index = parse_index(text)
        return PositionTable(index.positions_m, "m", index.names)
    unit = array.unit and UNITS.get(array.unit.lower(), array.unit)
    return read_positions(
        array.path, array.options, unit=unit, earth_centered=array.earth_centered, site=array.site
    )


def place_array(spec: Spec, frequency_hz: float | None) -> Placement:
    slants_deg = getattr(spec.element, "slants_deg", None)
    if not isinstance(spec.array, tables.FileArray):
        return oriented(spec, _sites(spec, frequency_hz), slants_deg)
    rows, name = _rows(spec, spec.array, frequency_hz), spec.array.path.name
    if not (count := _slants_in(rows)):
        turned = spec.array.rotation_deg is None and rows.rotation_deg is not None
        if turned and slants_deg and len(slants_deg) == 1 and slants_deg[0]:
            warn(f"{name}: `slants_deg` adds to its rotations; remove it if they hold the slant")
        return oriented(spec, rows, slants_deg)

    assert rows.rotation_deg is not None
    own_deg = rows.rotation_deg[:count]
    slants_deg = slants_deg or tuple(own_deg.tolist())
    if len(slants_deg) != count or not _turned_alike(np.array([own_deg, slants_deg])):
        raise InputError(
            f"{name} has {count} slants at each position, and `slants_deg` gives others; remove it"
        )
    sites = replace(
        table_placement(rows.positions[::count]),
        facing=None if rows.facing is None else rows.facing[::count],
        rotation_deg=rows.rotation_deg[::count] - slants_deg[0],
    )
    return replace(oriented(spec, sites, slants_deg), names=rows.names, unused=rows.unused)


def _slants_in(rows: Placement) -> int:
    """How many rows in turn are the slants of one position, as in `weights.csv`; else 0."""
    places = rows.positions if rows.facing is None else np.hstack([rows.positions, rows.facing])
    count = int(np.append((places != places[0]).any(axis=1), True).argmax())
    if rows.rotation_deg is None or count < 2 or len(places) % count:
        return 0
    together = (places == np.repeat(places[::count], count, axis=0)).all()
    distinct = len(np.unique(rows.rotation_deg[:count])) == count
    return count * bool(
        together and distinct and _turned_alike(rows.rotation_deg.reshape(-1, count))
    )


def _turned_alike(rotations_deg: Reals) -> bool:
    """Whether the rows differ only by a turn of the whole row."""
    turns = np.exp(1j * np.radians(rotations_deg - rotations_deg[:, :1]))
    return np.allclose(turns, turns[0], rtol=0, atol=1e-6)


def _rows(spec: Spec, array: tables.FileArray, frequency_hz: float | None) -> Placement:
    """An element for each row of the table."""
    table, weights = _read_layout(array), spec.weights
    with blaming("[array] unit"):
        if table.unit is None:
            raise InputError(f'{array.path.name} states none; give one, such as unit = "m"')
        scale = wavelengths_per(table.unit, frequency_hz)
    placed = table_placement(table.positions * scale, table.names)
    placed = replace(placed, facing=table.facing, rotation_deg=table.rotation_deg)
    for key, columns in (("facing", "`nx`, `ny`, `nz`"), ("rotation_deg", "its rotations")):
        if getattr(table, key) is not None and getattr(array, key) is not None:
            warn_of_unused(array.path, [columns], f"`{key}` in [array] takes their place")
    same_file = weights.path and realpath(weights.path) == realpath(array.path)
    if same_file and weights.sheet == array.sheet:
        return replace(placed, unused=table.unused)
    chosen = table.unused if weights.model_fields_set else table.weight_columns
    of_weights = [name for name in table.weight_columns if name in chosen]
    cure = "to read them, also give the file as `path` under [weights]"
    warn_of_unused(array.path, of_weights, cure)
    warn_of_unused(array.path, [name for name in table.unused if name not in of_weights])
    return placed


def _sites(spec: Spec, frequency_hz: float | None) -> Placement:
    """The positions, each with one element, and any orientation that the layout itself gives."""
    array = spec.array
    if isinstance(array, tables.PositionsArray):
        with blaming("[array] unit"):
            scale = wavelengths_per(array.unit, frequency_hz)
        return table_placement(np.array(array.positions) * scale)

    assert not isinstance(array, tables.DeckArray | tables.FileArray)
    counts = array.count if isinstance(array.count, tuple) else (array.count,)
    with blaming("[array] count"):
        limits.ELEMENTS.check(sum(counts) if array.layout == "rings" else math.prod(counts))
    if isinstance(array, tables.CylinderArray):
        return _cylinder(array, frequency_hz)
    first, second = ("xyz".index(axis) for axis in array.plane)
    if isinstance(array, tables.SunflowerArray):
        return _sunflower(array, (first, second), frequency_hz)
    if isinstance(array, tables.LinearArray) and "axis" in array.model_fields_set:
        along = "xyz".index(array.axis)
        first, second = along, first if along == second else second if along == first else 1
    layout = Layout(
        array.layout,
        np.array(counts, dtype=np.intp),
        staggered=getattr(array, "lattice", None) == "triangular",
        center=getattr(array, "center", False),
        axes=(first, second),
    )
    if isinstance(array, tables.RoundArray) and array.radius is not None:
        with blaming("[array] radius"):
            if len(counts) > 1 and not isinstance(array.radius, tuple):
                raise InputError("give one radius for each ring")
            radii = spread_lengths(array.radius, len(counts), "ring", frequency_hz)
        arcs = 2 * np.pi * radii / counts
        return Placement(layout, arcs if array.layout == "rings" else np.repeat(arcs, counts))
    number, of = {
        "linear": (counts[0] - 1, "gap"),
        "planar": (2, "axis"),
        "circular": (counts[0], "arc"),
        "rings": (len(counts), "ring"),
    }[array.layout]
    with blaming("[array] spacing"):
        gaps = spread_lengths(array.spacing, number, of, frequency_hz)
    if not isinstance(array, tables.PlanarArray):
        return Placement(layout, gaps)
    grid = Placement(layout, np.repeat(gaps, layout.counts - 1))
    if array.outline == "rectangle":
        return grid
    reach = np.linalg.norm(2 * grid.positions[:, [first, second]] / (layout.counts * gaps), axis=1)
    return replace(grid, layout=replace(layout, sites=np.flatnonzero(reach <= 1 + 1e-12)))


def _cylinder(array: tables.CylinderArray, frequency_hz: float | None) -> Placement:
    with blaming("[array]"):
        radius, spacing = (wavelengths(x, frequency_hz) for x in (array.radius, array.spacing))
    around, rows = (np.arange(count) - (count - 1) / 2 for count in array.count)
    outward = np.tile(unit_vectors(90.0, around * array.arc_deg / len(around)), (len(rows), 1))
    outward[:, 2] = 0
    positions = radius * outward + np.outer(np.repeat(rows, len(around)), [0, 0, spacing])
    return Placement(Layout("table", np.array(array.count), positions), np.zeros(0), facing=outward)


def _sunflower(
    array: tables.SunflowerArray, axes: tuple[int, int], frequency_hz: float | None
) -> Placement:
    with blaming("[array] radius"):
        radius, k = wavelengths(array.radius, frequency_hz), np.arange(array.count)
    places = radius * np.sqrt((k + 0.5) / array.count) * np.exp(1j * _GOLDEN_ANGLE * k)
    positions = np.zeros((array.count, 3))
    positions[:, axes] = np.column_stack([places.real, places.imag])
    return Placement(Layout("table", positions=positions, axes=axes), np.zeros(0))
