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


class OrientationKeys(FailureKeys):
    """The keys that turn the elements of any layout."""

    facing: (
        Annotated[
            Literal["outward"] | tuple[float, ...] | tuple[tuple[float, ...], ...],
            BeforeValidator(_facing),
        ]
        | None
    ) = None
    rotation_deg: Numbers | None = None


class FlatArray(OrientationKeys):
    plane: Literal["xy", "yz", "xz"] = "xy"


class LinearArray(FlatArray):
    layout: Literal["linear"]
    count: Count
    spacing: Lengths = 0.5
    axis: Axis = "x"

    @model_validator(mode="after")
    def _lies_in_its_plane(self) -> Self:
        if {"axis", "plane"} <= self.model_fields_set and self.axis not in self.plane:
            raise InputError(f"a line along {self.axis} does not lie in the {self.plane} plane")
        return self


class PlanarArray(FlatArray):
    layout: Literal["planar"]
    count: Annotated[tuple[int, int], BeforeValidator(list_of(whole(1), 2))]
    spacing: Lengths = 0.5
    lattice: Literal["rectangular", "triangular"] = "rectangular"
    outline: Literal["rectangle", "circle"] = "rectangle"


class RoundArray(FlatArray):
    spacing: Lengths = 0.5
    radius: Lengths | None = None

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.radius is not None and "spacing" in self.model_fields_set:
            raise InputError("give `radius` or `spacing`, not both")
        return self


class CircularArray(RoundArray):
    layout: Literal["circular"]
    count: Count


class RingsArray(RoundArray):
    layout: Literal["rings"]
    count: Annotated[Counts, Field(min_length=1)]
    center: Flag = False


class SunflowerArray(FlatArray):
    layout: Literal["sunflower"]
    count: Count
    radius: Length


class CylinderArray(OrientationKeys):
    layout: Literal["cylinder"]
    count: Annotated[tuple[int, int], BeforeValidator(list_of(whole(1), 2))]
    radius: Length
    spacing: Length = 0.5
    arc_deg: Annotated[float, BeforeValidator(between(0, 360, above=True))] = 360.0


def _point(value: object) -> tuple[float, ...]:
    point = list_of(number)(value)
    if not 1 <= len(point) <= 3:
        raise InputError("must be [x, y, z], [x, y] or [x]")
    return point + (0.0,) * (3 - len(point))


class PositionsArray(OrientationKeys):
    layout: Literal["positions"]
    positions: Annotated[
        tuple[tuple[float, ...], ...], BeforeValidator(list_of(_point)), Field(min_length=1)
    ]
    unit: str = "wavelength"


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
    where: Mapping[str, _Cells] = Field(default_factory=dict)
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: _NameOrNumber | None = None

    @property
    def options(self) -> TableOptions:
        return TableOptions(**{key: getattr(self, key) for key in TableKeys.model_fields})


class FileArray(TableKeys, OrientationKeys):
    layout: Literal["file"]
    path: FilePath
    unit: str | None = None
    earth_centered: Flag = False
    site: Annotated[tuple[float, float], BeforeValidator(list_of(number, 2))] | None = None


class DeckArray(FailureKeys):
    layout: Literal["nec"]
    path: FilePath
    ground: Ground | None = None
    encoding: str | None = None
    symbols: Mapping[str, Number] = Field(default_factory=dict)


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

    @model_validator(mode="after")
    def _slants_turn_something(self) -> Self:
        if self.slants_deg and not self.polarization:
            raise InputError(
                '`slants_deg` turns a polarisation; give one, such as polarization = "x"'
            )
        return self


class IsotropicElement(PolarizationKeys):
    kind: Literal["isotropic"]


class CosineElement(PolarizationKeys):
    kind: Literal["cosine"]
    exponent: Annotated[float, BeforeValidator(between(0, 10_000))] = 1.0


_Beamwidth: TypeAlias = Annotated[float, BeforeValidator(between(1, 360))]


class SectorElement(PolarizationKeys):
    kind: Literal["3gpp"]
    vertical_hpbw_deg: _Beamwidth = 65.0
    horizontal_hpbw_deg: _Beamwidth = 65.0
    floor_db: Annotated[float, BeforeValidator(between(-200, 200))] = -30.0
    gain_dbi: Annotated[float, BeforeValidator(between(-100, 100))] = 8.0


class DipoleElement(SlantKeys):
    kind: Literal["dipole"]
    length: Length = 0.5
    axis: Axis


class PatchElement(SlantKeys):
    kind: Literal["patch"]
    length: Length
    width: Length


class WireElement(SlantKeys):
    kind: Literal["wire"]
    length: Lengths
    radius: Length
    axis: Axis
    driven: Counts | None = None
    drive: Literal["voltage", "current"] = "voltage"
    reference_ohms: Positive = 50.0
    conductivity_s_per_m: Positive | None = None
    ground: Ground = "free"
    height: Annotated[float | str, BeforeValidator(coordinate)] = 0.0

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
    path: FilePath
    ground: Ground | None = None
    height: Annotated[float | str, BeforeValidator(coordinate)] = 0.0
    encoding: str | None = None


def _paths(value: Any, info: ValidationInfo) -> Path | tuple[Path, ...]:
    paths = one_or_many(lambda path: resolve_path(path, info))(value)
    if not paths:
        raise InputError("must not be empty")
    return paths


class FileElement(SlantKeys):
    kind: Literal["file"]
    path: FilePath | None = None
    paths: Annotated[FilePath | tuple[FilePath, ...], BeforeValidator(_paths)] | None = None
    phase_origin: Literal["element", "global"] | None = None
    touchstone: FilePath | None = None
    incident_w: Positive | None = None
    half_space: Flag = False
    encoding: str | None = None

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
