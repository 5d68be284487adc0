"""CST's ASCII export of a far field: magnitudes and phases, whose meaning only the header tells."""

import math
import re

import numpy as np

from beamsmith.arrays import Complexes, Reals
from beamsmith.errors import InputError
from beamsmith.formats.patterns import farfield
from beamsmith.formats.patterns.farfield import WATTS_PER_VOLT_SQUARED, FarField, Line
from beamsmith.formats.text import numbered_lines, quote

_LABEL = re.compile(r"([^\[\]]{1,40})\[([^\[\]]{0,20})\]")
# An elevation and azimuth grid is a spherical one about the y axis, with azimuth 0 on the z axis.
_ABOUT_Y = np.array([[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])
_ROOT_HALF = math.sqrt(0.5)
# The horizontal and vertical parts of a unit of each named component.
_COMPONENTS = {
    **dict.fromkeys(("theta", "horiz", "cross", "azimu"), (1, 0)),
    **dict.fromkeys(("phi", "verti", "copol", "eleva"), (0, 1)),
    "left": (_ROOT_HALF, 1j * _ROOT_HALF),
    "right": (_ROOT_HALF, -1j * _ROOT_HALF),
}


def is_cst_table(text: str) -> bool:
    return re.match(r"\s*(theta|elev|alpha|epsil)[^\n]{0,80}abs\(", text, re.IGNORECASE) is not None


def parse_cst_table(text: str) -> list[FarField]:
    """The one pattern of the file, which states no frequency."""
    lines = [line for line in numbered_lines(text) if line[1].strip("-")]
    header = farfield.line_at(lines, 0, "the header")
    found = _LABEL.findall(header[1][:1000].lower().replace(" ", ""))
    names, units = [name for name, _ in found], [unit for _, unit in found]
    parts = [name.removeprefix("abs(").removesuffix(")")[:5] for name in names[2:3] + names[3:6:2]]
    if len(names) < 7 or not all(name.startswith("phase(") for name in names[4:7:2]):
        raise InputError(
            f"line {header[0]}: expected two angles, a total, and the magnitude and phase of two "
            f"components, but found {quote(header[1])}"
        )
    farfield.line_at(lines, 1, "the first row")
    table = farfield.number_rows(lines, 1, len(lines) - 1, len(names))
    farfield.check_end(text, lines, len(lines))
    quantity, components = parts[0], parts[1:]
    magnitudes = _magnitudes(lines, table[:, 3:6:2], quantity, units[3])
    volts = magnitudes * np.exp(1j * np.radians(table[:, 4:7:2]))
    if not set(components) <= _COMPONENTS.keys() or components[0] == components[1]:
        raise InputError(
            f"line {header[0]}: the components {' and '.join(components)} are unknown; "
            "export Theta and Phi"
        )
    volts = volts @ np.array([_COMPONENTS[name] for name in components])

    axes = np.eye(3)
    if names[:2] == ["theta", "phi"]:
        thetas, phis, grid = farfield.on_grid(lines[1:], table[:, 0], table[:, 1], volts)
        if "horiz" in components or ("theta" not in components and _is_ludwig3(thetas, grid)):
            grid = _from_ludwig3(phis, grid)
    elif names[:2] == ["elev.", "azim."] and "horiz" not in components:
        axes, turned = _ABOUT_Y, np.column_stack([-volts[:, 1], volts[:, 0]])
        thetas, phis, grid = farfield.on_grid(lines[1:], 90 - table[:, 0], table[:, 1], turned)
    else:
        raise InputError(
            f"line {header[0]}: a grid of {names[0]} and {names[1]} with these components cannot "
            "be read; export with the spherical coordinate system"
        )
    # Directivity and gain are relative to a power. These volts are those of one watt.
    radiated, accepted, incident = (
        1.0 if quantity == q else None for q in ("dir.", "gain", "grlz")
    )
    notes = _notes(lines[-1], thetas, phis)
    return [
        FarField(thetas, phis, grid, None, radiated, accepted, incident, axes=axes, notes=notes)
    ]


def _magnitudes(lines: list[Line], columns: Reals, quantity: str, unit: str) -> Reals:
    is_ratio = quantity in ("dir.", "gain", "grlz")
    if not is_ratio and quantity not in ("v", "e"):
        raise InputError(
            f"line {lines[0][0]}: the quantity {quote(quantity)} is unknown; export the E-field, "
            "the E-pattern, the directivity or the gain"
        )
    in_db = unit.startswith("db")
    wrong = np.flatnonzero((columns > 600 if in_db else columns < 0).any(axis=1))
    if wrong.size:
        raise InputError(
            f"line {lines[wrong[0] + 1][0]}: this magnitude is not possible in [{unit}]"
        )
    linear = 10 ** (columns / 20) if in_db else np.sqrt(columns) if is_ratio else columns
    prefix = re.search(r"([mu])v", unit)
    scale = {"m": 1e-3, "u": 1e-6}[prefix[1]] if prefix else 1.0
    return linear * (1 / math.sqrt(WATTS_PER_VOLT_SQUARED) if is_ratio else scale)


def _is_ludwig3(thetas: Reals, grid: Complexes) -> bool:
    """Circular and slant parts may rest on either basis. Only Ludwig's is constant at θ = 0."""
    ring = grid[np.abs(thetas).argmin()]
    return len(ring) > 2 and bool(np.linalg.norm(ring - ring[0]) < 0.3 * np.linalg.norm(ring))


def _from_ludwig3(phis: Reals, grid: Complexes) -> Complexes:
    cos, sin = np.cos(np.radians(phis)), np.sin(np.radians(phis))
    horizontal, vertical = grid[..., 0], grid[..., 1]
    return np.stack([cos * horizontal + sin * vertical, cos * vertical - sin * horizontal], axis=-1)


def _notes(last: Line, thetas: Reals, phis: Reals) -> tuple[str, ...]:
    """With no count in the header, a file cut at the end of a sweep looks like a sector."""
    step = phis[-1] - phis[-2] if len(phis) > 1 else 0
    needed = 180 if np.ptp(thetas) > 180 else 360
    if step > 0 and np.ptp(phis) + step < needed - 1e-3:
        return (f"line {last[0]}: φ stops at {phis[-1]:g}°; check that the file is not cut off",)
    return ()
