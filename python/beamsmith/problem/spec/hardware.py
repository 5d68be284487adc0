"""The tables that say what the array is: `[array]`, `[element]` and `[weights]`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from beamsmith.antenna.tapers import TaperKind
from beamsmith.errors import InputError
from beamsmith.formats.table import TableOptions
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
    list_of,
    number,
    one_or_many,
    resolve_path,
    whole,
)

Axis: TypeAlias = Literal["x", "y", "z"]
Ground: TypeAlias = Literal["perfect", "free"]


class LinearArray(Table):
    layout: Literal["linear"]
    count: Count
    spacing: Lengths = 0.5
    axis: Axis = "x"


class PlanarArray(Table):
    layout: Literal["planar"]
    count: Annotated[tuple[int, int], BeforeValidator(list_of(whole(1), 2))]
    spacing: Lengths = 0.5
    lattice: Literal["rectangular", "triangular"] = "rectangular"


class RoundArray(Table):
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


def _point(value: object) -> tuple[float, ...]:
    point = list_of(number)(value)
    if not 1 <= len(point) <= 3:
        raise InputError("must be [x, y, z], [x, y] or [x]")
    return point + (0.0,) * (3 - len(point))


class PositionsArray(Table):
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


class FileArray(TableKeys):
    layout: Literal["file"]
    path: FilePath
    unit: str | None = None
    earth_centered: Flag = False
    site: Annotated[tuple[float, float], BeforeValidator(list_of(number, 2))] | None = None


class DeckArray(Table):
    layout: Literal["nec"]
    path: FilePath
    ground: Ground | None = None
    encoding: str | None = None


Array: TypeAlias = Annotated[
    LinearArray | PlanarArray | CircularArray | RingsArray | PositionsArray | FileArray | DeckArray,
    Field(discriminator="layout"),
]


class IsotropicElement(Table):
    kind: Literal["isotropic"]


class CosineElement(Table):
    kind: Literal["cosine"]
    exponent: Annotated[float, BeforeValidator(between(0, 10_000))] = 1.0


class DipoleElement(Table):
    kind: Literal["dipole"]
    length: Length = 0.5
    axis: Axis


class PatchElement(Table):
    kind: Literal["patch"]
    length: Length
    width: Length


class WireElement(Table):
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
    def _height_above_a_ground(self) -> Self:
        if "height" in self.model_fields_set and "ground" not in self.model_fields_set:
            raise InputError('`height` is above a ground; add ground = "perfect"')
        return self


def _paths(value: Any, info: ValidationInfo) -> Path | tuple[Path, ...]:
    paths = one_or_many(lambda path: resolve_path(path, info))(value)
    if not paths:
        raise InputError("must not be empty")
    return paths


class FileElement(Table):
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
    IsotropicElement | CosineElement | DipoleElement | PatchElement | WireElement | FileElement,
    Field(discriminator="kind"),
    BeforeValidator(_isotropic_by_default),
]

# The keys that each taper needs, and those that it may have besides.
_TAPER_KEYS = {
    "chebyshev": ({"sidelobe_db"}, set()),
    "taylor": ({"sidelobe_db"}, {"nbar"}),
    "kaiser": ({"beta"}, set()),
}


class Taper(Table):
    kind: TaperKind
    sidelobe_db: Number | None = None
    nbar: Annotated[int, BeforeValidator(whole(1, 100))] | None = None
    beta: Annotated[float, BeforeValidator(between(0, 100))] | None = None

    @model_validator(mode="after")
    def _own_keys(self) -> Self:
        needed, optional = _TAPER_KEYS.get(self.kind, (set(), set()))
        given = self.model_fields_set - {"kind"}
        for key in sorted(needed - given):
            raise InputError(f"a {self.kind} taper needs `{key}`")
        for key in sorted(given - needed - optional):
            raise InputError(f"a {self.kind} taper has no `{key}`; remove it")
        if self.sidelobe_db is not None and not 1 <= abs(self.sidelobe_db) <= 200:
            raise InputError("`sidelobe_db` must be from -1 to -200")
        return self


class Weights(TableKeys):
    path: FilePath | None = None
    amplitude: Numbers | None = None
    phase_deg: Numbers | None = None
    taper: Taper | None = None

    @model_validator(mode="after")
    def _one_source_of_amplitudes(self) -> Self:
        if self.taper and self.amplitude is not None:
            raise InputError("give `amplitude` or `taper`, not both")
        if self.path and (self.taper or self.amplitude is not None):
            raise InputError("`path` gives the amplitudes; remove `amplitude` and `taper`")
        for key in sorted(self.model_fields_set & TableKeys.model_fields.keys()):
            if self.path is None:
                raise InputError(f"`{key}` is for a table of weights; give its `path`")
        return self
