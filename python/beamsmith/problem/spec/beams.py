"""The tables that shape the pattern: `[beam]`, `[scan]`, `[[null]]` and `[[mask]]`."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from beamsmith.antenna.beam import Region
from beamsmith.antenna.polarization import Polarization
from beamsmith.errors import InputError
from beamsmith.problem.spec.goals import Figure, Limit
from beamsmith.problem.spec.hardware import TableKeys
from beamsmith.problem.spec.values import (
    FilePath,
    Number,
    Numbers,
    Phi,
    Table,
    Theta,
    between,
    is_list,
    list_of,
    one_or_many,
    rising_pair,
)


class Beam(Table):
    """A beam's direction, main-lobe width, polarisation and own limits."""

    theta: Theta = 0.0
    """The beam's angle from +z, in degrees."""
    phi: Phi = 0.0
    """Its angle from +x toward +y, in degrees."""
    region: Region | None = None
    """Where side lobes are sought. "elevation", the default for level lines, is θ from −90° to 90°
    in the plane of `phi`, or the lower half for a beam below the horizon. "vertical", the default
    for a line along z, is θ from 0° to 180° at `phi`. "azimuth" is all φ at `theta`. Other layouts
    default to "hemisphere", θ ≤ 90°, or to "sphere" if the beam is below the horizon or elements
    are turned away from +z."""
    width_deg: Annotated[float, BeforeValidator(between(0, 360, above=True))] | None = None
    """All of the region at least half this angle from the beam is side lobe, the main lobe's skirt
    included. It is usually 2 to 3 times the half-power width. Without it, the main lobe ends at its
    first minima more than 3 dB down."""
    width_uv: Annotated[float, BeforeValidator(between(0, 4, above=True))] | None = None
    """In place of `width_deg`: the main lobe's diameter in the direction cosines of the array's
    plane, so that it widens as a scanned beam does. Its image behind that plane is side lobe. A
    column or a cylinder takes the upright plane that the beam most faces."""
    name: str | None = None
    """What nulls, masks, exports and results call this beam."""
    kind: Literal["sum", "difference"] = "sum"
    """A "difference" beam has a null in the beam direction between two main lobes. Elements behind
    the centre, along `phi` or along the region's cut, get 180° more."""
    polarization: Polarization | None = None
    """Levels, directivity and gain then refer to the co-polar field E·ê* in the beam direction."""
    limits: Mapping[Figure, Limit] = Field(default_factory=dict)
    """Limits for this beam alone, written as in `[limits]`."""

    @model_validator(mode="after")
    def _one_width(self) -> Self:
        if self.width_deg and self.width_uv:
            raise InputError("give `width_deg` or `width_uv`, not both")
        return self


Beams: TypeAlias = Annotated[
    Annotated[Beam, Tag("one")] | Annotated[tuple[Beam, ...], Field(min_length=1), Tag("many")],
    Discriminator(lambda value: "many" if is_list(value) else "one"),
]


def _phi_range(value: object) -> tuple[float, ...]:
    """A range that falls, such as [350, 10], passes through 360°."""
    start, stop = list_of(between(-720, 720), 2)(value)
    stop = start + (stop - start) % 360 if stop < start else min(stop, start + 360)
    return (start, stop) if stop <= 720 else (start - 360, stop - 360)  # stay within ±720°


_theta_range = rising_pair(between(-180, 180))


class Scan(Table):
    """Repeats each beam at every direction of a grid. An angle that is left out is the beam's."""

    theta: Annotated[tuple[float, float], BeforeValidator(_theta_range)] | None = None
    """The first and the last θ, in degrees."""
    phi: Annotated[tuple[float, float], BeforeValidator(_phi_range)] | None = None
    """The first and the last φ, in degrees."""
    step_deg: Annotated[
        float | tuple[float, float], BeforeValidator(one_or_many(between(0, 360, above=True), 2))
    ] = 5.0
    """The step: one number, or one each for θ and φ."""

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.theta is None and self.phi is None:
            raise InputError("give a range of `theta`, of `phi` or of both")
        return self


class ZoneKeys(Table):
    """The keys that nulls and masks share: which beam, and which polarisation component."""

    beam: str | None = None
    """The name of the one beam that this is for. By default it is for all."""
    part: Literal["total", "co", "cross"] = "total"
    """The part of the field that this is for. Side lobes are always of the total power."""


class Null(ZoneKeys):
    """A null in one direction. `depth_db` is below the beam, whichever sign it is given."""

    theta: Theta | None = None
    """In degrees. By default, the beam's."""
    phi: Phi | None = None
    """In degrees. By default, the beam's."""
    depth_db: Number
    """How far below the beam, with either sign."""

    @model_validator(mode="after")
    def _has_a_direction(self) -> Self:
        if self.theta is None and self.phi is None:
            raise InputError("`theta` is missing; give it, `phi` or both")
        return self


def _corners(value: Any, most_deg: float) -> tuple[float, ...]:
    angles = list_of(between(-most_deg, most_deg))(value)
    if any(after < before for before, after in pairwise(angles)) or angles[-1] - angles[0] > 360:
        raise InputError("must rise, within one turn")
    return angles


def _thetas(value: Any) -> tuple[float, ...]:
    return _corners(value, 180) if is_list(value) and len(value) > 2 else _theta_range(value)


def _phis(value: Any) -> tuple[float, ...]:
    return _corners(value, 720) if is_list(value) and len(value) > 2 else _phi_range(value)


_Cosines: TypeAlias = Annotated[tuple[float, float], BeforeValidator(rising_pair(between(-1, 1)))]
_Polygon: TypeAlias = Annotated[
    tuple[tuple[float, float], ...], BeforeValidator(list_of(list_of(between(-1, 1), 2)))
]


class Mask(TableKeys, ZoneKeys):
    """Bounds on the pattern. A list of levels is interpolated linearly over `theta` or `phi`."""

    theta: Annotated[tuple[float, ...], BeforeValidator(_thetas)] | None = None
    """A range in degrees, or the corners of a sloping mask, where an angle given twice makes a
    step. By default, the region's range."""
    phi: Annotated[tuple[float, ...], BeforeValidator(_phis)] | None = None
    """A range or corners, as for `theta`. [350, 10] passes through 360°."""
    min_db: Numbers | None = None
    """The least level, relative to the beam: one number, or one for each corner."""
    max_db: Numbers | None = None
    """The highest level: one number, or one for each corner. Straight lines join corners, and the
    requirement is then the worst level against the line."""
    path: FilePath | None = None
    """A table of angles and levels, in place of `min_db` and `max_db`."""
    u: _Cosines | None = None
    """A footprint's range in the first direction cosine of the array's plane."""
    v: _Cosines | None = None
    """Its range in the second direction cosine."""
    polygon: _Polygon | None = None
    """A footprint's corners, each [u, v]."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        ways = [self.theta or self.phi or self.path, self.u or self.v, self.polygon is not None]
        if sum(map(bool, ways)) != 1:
            raise InputError(
                "give a range of `theta`, of `phi` or of both; or else of `u` and `v`, or a "
                "`polygon`"
            )
        if self.polygon is not None and len(set(self.polygon)) < 3:
            raise InputError("`polygon` needs three corners or more")
        if self.u and self.v and len(set(self.u)) == len(set(self.v)) == 1:
            raise InputError("`u` and `v` give one direction; widen them, or use a [[null]]")
        if self.path and (self.min_db, self.max_db) != (None, None):
            raise InputError("`path` gives the levels; remove `min_db` and `max_db`")
        for key in sorted(self.model_fields_set & TableKeys.model_fields.keys()):
            if self.path is None:
                raise InputError(f"`{key}` is for a table of levels; give its `path`")
        if not self.path and self.min_db is None and self.max_db is None:
            raise InputError("give `min_db`, `max_db` or both")
        for key in ("min_db", "max_db"):
            levels, angles = getattr(self, key), (self.theta or (), self.phi or ())
            if (
                isinstance(levels, tuple)
                and [len(each) for each in angles].count(len(levels) or -1) != 1
            ):
                raise InputError(
                    f"`{key}` has {len(levels)} values, so just one of `theta` and `phi` "
                    "must have as many"
                )
        low, high = (
            np.atleast_1d(np.array(each, dtype=float)) for each in (self.min_db, self.max_db)
        )
        if (len(low) == len(high) or 1 in (len(low), len(high))) and (low > high).any():
            raise InputError("`min_db` is above `max_db`; swap them")
        return self
