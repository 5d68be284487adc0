"""The tables that say what the array is: `[array]` and `[element]`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from beamsmith.errors import InputError
from beamsmith.formats.roles import TableOptions
from beamsmith.problem.spec.ground import Ground
from beamsmith.problem.spec.values import (
    Count,
    Counts,
    FilePath,
    Flag,
    Length,
    Lengths,
    Number,
    Numbers,
    Positive,
    Table,
    between,
    coordinate,
    is_list,
    list_of,
    number,
    one_or_many,
    resolve_path,
    shown,
    whole,
)

Axis: TypeAlias = Literal["x", "y", "z"]


def _vector(value: object) -> tuple[float, ...]:
    if not any(vector := list_of(number, 3)(value)):
        raise InputError("is [0, 0, 0], which points nowhere")
    return vector


def _facing(value: Any) -> object:
    if isinstance(value, str) and value != "outward":
        raise InputError(f'must be a vector, a list of vectors or "outward", not {shown(value)}')
    if isinstance(value, str):
        return value
    return (
        list_of(_vector)(value)
        if is_list(value) and len(value) and is_list(value[0])
        else _vector(value)
    )


class FailureKeys(Table):
    failed: Counts = ()
    """The numbers of elements whose weight is 0. They keep their place in every list, and still
    couple. Taper efficiency, dynamic range and EIRP loss leave them out."""


class OrientationKeys(FailureKeys):
    """The keys that turn the elements of any layout."""

    facing: (
        Annotated[
            Literal["outward"] | tuple[float, ...] | tuple[tuple[float, ...], ...],
            BeforeValidator(_facing),
        ]
        | None
    ) = None
    """Where each element's own z points: a vector, one per position, or "outward", from the origin
    or from the mean of listed positions."""
    rotation_deg: Numbers | None = None
    """Turns each element's own x toward its own y: one number, or one per position."""


class FlatArray(OrientationKeys):
    plane: Literal["xy", "yz", "xz"] = "xy"
    """The plane of the layout. Elements then face +z, +x or +y."""


class LinearArray(FlatArray):
    layout: Literal["linear"]
    """A line, centred on the origin. Elements rise along its axis."""
    count: Count
    """The number of elements."""
    spacing: Lengths = 0.5
    """One gap for all, or the `count` − 1 gaps."""
    axis: Axis = "x"
    """The direction of the line."""

    @model_validator(mode="after")
    def _lies_in_its_plane(self) -> Self:
        if {"axis", "plane"} <= self.model_fields_set and self.axis not in self.plane:
            raise InputError(f"a line along {self.axis} does not lie in the {self.plane} plane")
        return self


class PlanarArray(FlatArray):
    layout: Literal["planar"]
    """A grid, centred on the origin, in which x changes fastest."""
    count: Annotated[tuple[int, int], BeforeValidator(list_of(whole(1), 2))]
    """[nx, ny]."""
    spacing: Lengths = 0.5
    """One number, or [dx, dy]."""
    lattice: Literal["rectangular", "triangular"] = "rectangular"
    """A triangular one keeps its rows dy apart, and shifts alternate rows by half of dx. dy = 0.866
    dx makes it equilateral."""
    outline: Literal["rectangle", "circle"] = "rectangle"
    """With "circle", only the elements are kept that lie inside the ellipse with the axes nx·dx and
    ny·dy."""


class RoundArray(FlatArray):
    spacing: Lengths = 0.5
    """The arc from one element to the next: one for all, or one for each element of a circle or for
    each ring."""
    radius: Lengths | None = None
    """In place of `spacing`: that of the circle, or of each ring."""

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.radius is not None and "spacing" in self.model_fields_set:
            raise InputError("give `radius` or `spacing`, not both")
        return self


class CircularArray(RoundArray):
    layout: Literal["circular"]
    """A circle, anticlockwise from φ = 0."""
    count: Count
    """The number of elements."""


class RingsArray(RoundArray):
    layout: Literal["rings"]
    """Concentric rings: the centre, then each ring from φ = 0."""
    count: Annotated[Counts, Field(min_length=1)]
    """The number of elements in each ring."""
    center: Flag = False
    """Whether an element lies at the centre."""


class SunflowerArray(FlatArray):
    layout: Literal["sunflower"]
    """A spiral: element k, from 0, is at `radius`·√((k + ½)/`count`) and k golden angles."""
    count: Count
    """The number of elements."""
    radius: Length
    """That of the disc that they fill."""


class CylinderArray(OrientationKeys):
    layout: Literal["cylinder"]
    """A cylinder about z whose elements face outward. φ changes fastest, and then z rises."""
    count: Annotated[tuple[int, int], BeforeValidator(list_of(whole(1), 2))]
    """[around, rows]."""
    radius: Length
    """That of the cylinder."""
    spacing: Length = 0.5
    """The gap between rows."""
    arc_deg: Annotated[float, BeforeValidator(between(0, 360, above=True))] = 360.0
    """The arc that a row fills, in steps of `arc_deg`/around, centred on φ = 0."""


def _point(value: object) -> tuple[float, ...]:
    point = list_of(number)(value)
    if not 1 <= len(point) <= 3:
        raise InputError("must be [x, y, z], [x, y] or [x]")
    return point + (0.0,) * (3 - len(point))


class PositionsArray(OrientationKeys):
    layout: Literal["positions"]
    """Elements at listed places, in that order."""
    positions: Annotated[
        tuple[tuple[float, ...], ...], BeforeValidator(list_of(_point)), Field(min_length=1)
    ]
    """[x, y, z] of each element."""
    unit: str = "wavelength"
    """The unit of `positions`."""


def _cell(value: object) -> str | float:
    return value if isinstance(value, str) else number(value)


def _name_or_number(value: object) -> str | int:
    return value if isinstance(value, str) else whole(1)(value)


_NameOrNumber: TypeAlias = Annotated[str | int, BeforeValidator(_name_or_number)]
_Cells: TypeAlias = Annotated[
    str | float | tuple[str | float, ...], BeforeValidator(one_or_many(_cell))
]


class TableKeys(Table):
    """The keys that settle how a table of positions or of weights is read."""

    columns: Mapping[str, _NameOrNumber] = Field(default_factory=dict)
    """Which column of a table is which, by name or by number from 1, as in `{ amplitude_db =
    "Level", phase_rad = 3 }`. It settles two columns of levels or of phases, negative levels that
    may be dB, and phases that are all within 2π."""
    where: Mapping[str, _Cells] = Field(default_factory=dict)
    """Which rows to keep, as in `{ STATION = "CS001", type = ["LBA", "HBA"] }`."""
    separator: str | None = None
    """What parts the cells, such as ";"."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. With `separator`, it settles what 1,250 means."""
    encoding: str | None = None
    """The file's code page, such as "cp1251". By default it is guessed."""
    sheet: _NameOrNumber | None = None
    """Which sheet of a workbook, by name or by number."""

    @property
    def options(self) -> TableOptions:
        return TableOptions(**{key: getattr(self, key) for key in TableKeys.model_fields})


class FileArray(TableKeys, OrientationKeys):
    layout: Literal["file"]
    """Positions from a table, in its order."""
    path: FilePath
    """A CSV, text or `.xlsx` table, or an HFSS index."""
    unit: str | None = None
    """The unit of positions whose header has none, such as "mm" or "wavelength"."""
    earth_centered: Flag = False
    """Turns Earth-centred positions to east, north and up, about their mean."""
    site: Annotated[tuple[float, float], BeforeValidator(list_of(number, 2))] | None = None
    """[latitude, longitude]: does the same for Earth-centred axes with a local origin."""


class DeckArray(FailureKeys):
    layout: Literal["nec"]
    """A NEC-2 deck, which takes the place of `[element]` too."""
    path: FilePath
    """The deck."""
    ground: Ground | None = None
    """Replaces the deck's own ground."""
    encoding: str | None = None
    """The deck's code page, such as "cp1251". By default it is guessed."""
    symbols: Mapping[str, Number] = Field(default_factory=dict)
    """Other values for some `SY` symbols, in the deck's own units."""


Array: TypeAlias = Annotated[
    LinearArray
    | PlanarArray
    | CircularArray
    | RingsArray
    | SunflowerArray
    | CylinderArray
    | PositionsArray
    | FileArray
    | DeckArray,
    Field(discriminator="layout"),
]


class SlantKeys(Table):
    slants_deg: (
        Annotated[tuple[float, ...], BeforeValidator(list_of(number)), Field(min_length=1)] | None
    ) = None
    """Such as [45, -45]: each position holds one element per slant, turned by it, with its own
    weight. The slant changes fastest."""

    @model_validator(mode="after")
    def _slants_differ(self) -> Self:
        slants = [slant % 360 for slant in self.slants_deg or ()]
        if len(set(slants)) < len(slants):
            raise InputError("`slants_deg` has one slant twice; give each once")
        if any(slants) and getattr(self, "axis", None) == "z":
            raise InputError('`slants_deg` turns an element about its own z; use axis = "x" or "y"')
        return self


class PolarizationKeys(SlantKeys):
    """The keys of an element whose field is a scalar until it is given a polarisation."""

    polarization: Literal["x", "y", "rhcp", "lhcp"] | None = None
    """In the element's own axes. Without it the field is a scalar, and fields add as numbers
    however the elements face."""

    @model_validator(mode="after")
    def _slants_turn_something(self) -> Self:
        if self.slants_deg and not self.polarization:
            raise InputError(
                '`slants_deg` turns a polarisation; give one, such as polarization = "x"'
            )
        return self


class IsotropicElement(PolarizationKeys):
    kind: Literal["isotropic"]
    """A field of 1 in every direction, which gives the array factor alone."""


class CosineElement(PolarizationKeys):
    kind: Literal["cosine"]
    """A field of cos^q θ, and 0 below the horizon: a first guess at an element on a large
    ground."""
    exponent: Annotated[float, BeforeValidator(between(0, 10_000))] = 1.0
    """q."""


_Beamwidth: TypeAlias = Annotated[float, BeforeValidator(between(1, 360))]


class SectorElement(PolarizationKeys):
    kind: Literal["3gpp"]
    """The base-station element of 3GPP TR 38.901, table 7.3-1, with its own x as the vertical. With
    the defaults its directivity is 9.83 dBi."""
    vertical_hpbw_deg: _Beamwidth = 65.0
    """Its half-power width in elevation."""
    horizontal_hpbw_deg: _Beamwidth = 65.0
    """Its half-power width in azimuth."""
    floor_db: Annotated[float, BeforeValidator(between(-200, 200))] = -30.0
    """Its least level, relative to its peak."""
    gain_dbi: Annotated[float, BeforeValidator(between(-100, 100))] = 8.0
    """Its gain at the peak."""


class DipoleElement(SlantKeys):
    kind: Literal["dipole"]
    """A thin dipole whose current is forced to be sinusoidal, with no coupling."""
    length: Length = 0.5
    """From tip to tip."""
    axis: Axis
    """Its direction, in the element's own axes."""


class PatchElement(SlantKeys):
    kind: Literal["patch"]
    """A patch on a thin substrate and an infinite ground, as two slots with no coupling."""
    length: Length
    """Along its own x."""
    width: Length
    """Along its own y."""


class WireElement(SlantKeys):
    kind: Literal["wire"]
    """Parallel wires with all their coupling, each fed across a gap of 1/21 of its length at the
    centre. Upright wires whose positions lie on the ground are monopoles, fed at the foot."""
    length: Lengths
    """From tip to tip, or a monopole's height: one for all, or one per element."""
    radius: Length
    """That of every wire."""
    axis: Axis
    """The direction of the wires."""
    driven: Counts | None = None
    """The numbers of the wires that are fed; by default, all. The others are unbroken parasitic
    wires."""
    drive: Literal["voltage", "current"] = "voltage"
    """What the weights are."""
    reference_ohms: Positive = 50.0
    """The reference impedance of `active_vswr`."""
    conductivity_s_per_m: Positive | None = None
    """That of the metal, which needs `frequency`. By default the wires are lossless."""
    ground: Ground = "free"
    """What lies below z = 0: nothing, a perfect conductor, or a real ground."""
    height: Annotated[float | str, BeforeValidator(coordinate)] = 0.0
    """Raises the array above that ground."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.slants_deg or ()) > 1:
            raise InputError(
                "wires at one position would touch; in place of `slants_deg`, give each wire its "
                "own position, and `rotation_deg` in [array]"
            )
        if "height" in self.model_fields_set and "ground" not in self.model_fields_set:
            raise InputError('`height` is above a ground; add ground = "perfect"')
        return self


class DeckElement(Table):
    kind: Literal["nec"]
    """A NEC-2 deck, copied to every position with its joints, loads, lines and insulation. All the
    copies are solved together."""
    path: FilePath
    """The deck. It keeps its size in metres, and gives the frequency unless the spec has one."""
    ground: Ground | None = None
    """Replaces the deck's own. It stays at z = 0, and a screen or a cliff stays about the array's
    origin."""
    height: Annotated[float | str, BeforeValidator(coordinate)] = 0.0
    """Raises every position."""
    encoding: str | None = None
    """The deck's code page, such as "cp1251". By default it is guessed."""


def _paths(value: Any, info: ValidationInfo) -> Path | tuple[Path, ...]:
    paths = one_or_many(lambda path: resolve_path(path, info))(value)
    if not paths:
        raise InputError("must not be empty")
    return paths


class FileElement(SlantKeys):
    kind: Literal["file"]
    """Patterns from a simulator or a measurement."""
    path: FilePath | None = None
    """One pattern for all elements, which leaves out coupling; or an HFSS index, which lists
    embedded patterns."""
    paths: Annotated[FilePath | tuple[FilePath, ...], BeforeValidator(_paths)] | None = None
    """An embedded pattern for each element: a list, or a name with `*`, sorted so that 2 comes
    before 10."""
    phase_origin: Literal["element", "global"] | None = None
    """Whether each pattern's phase is measured from its own element, or from one origin for the
    whole array. The wrong choice doubles the spacing or removes it."""
    touchstone: FilePath | None = None
    """A file of the array's S, Y or Z parameters."""
    incident_w: Positive | None = None
    """The power that drove each field. By default the file's own, or 0.5 W for CST's ASCII export
    and 1 W for the rest."""
    half_space: Flag = False
    """Whether the file stops at the horizon because nothing radiates below it."""
    encoding: str | None = None
    """The files' code page, such as "cp1251". By default it is guessed."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.path is None) == (self.paths is None):
            raise InputError("give `path`, one pattern for all elements, or `paths`, one for each")
        return self


def _isotropic_by_default(data: Any) -> Any:
    return {"kind": "isotropic"} if isinstance(data, dict) and not data else data


Element: TypeAlias = Annotated[
    IsotropicElement
    | CosineElement
    | SectorElement
    | DipoleElement
    | PatchElement
    | WireElement
    | DeckElement
    | FileElement,
    Field(discriminator="kind"),
    BeforeValidator(_isotropic_by_default),
]
