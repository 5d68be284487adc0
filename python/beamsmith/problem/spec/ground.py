"""The value of `ground`: a name, or the constants of a real ground."""

import math
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BeforeValidator

from beamsmith.antenna.wires import structure
from beamsmith.errors import InputError, blaming, unknown
from beamsmith.formats.nec.grounds import GROUNDS
from beamsmith.formats.text import is_number
from beamsmith.problem.spec.values import Table, between, flag, shown

GroundLike: TypeAlias = str | Mapping[str, float | bool] | structure.Ground

_EXAMPLE = "{ permittivity = 13, conductivity_s_per_m = 0.005 }"
_READERS = {
    "permittivity": between(1, math.inf),
    "conductivity_s_per_m": between(0, math.inf),
    "mininec": flag,
}


class RealGround(Table):
    permittivity: float
    """Relative to that of free space."""
    conductivity_s_per_m: float
    """In siemens per metre. A real ground needs a frequency, and `gain_dbi` counts its loss, as NEC
    does."""
    mininec: bool = False
    """Whether it is perfect for the currents and real only for the pattern, the usual model for a
    vertical on good radials."""


def _ground(value: Any) -> object:
    if isinstance(value, RealGround):
        return value
    if isinstance(value, str):
        if value not in GROUNDS:
            raise InputError(f"{unknown('value', value, GROUNDS)}; a real ground is {_EXAMPLE}")
        return value
    if isinstance(value, structure.Ground):
        value = asdict(value)
    if not isinstance(value, Mapping):
        raise InputError(f'must be "perfect", "free" or as in {_EXAMPLE}, not {shown(value)}')
    constants: dict[str, Any] = {}
    for key, given in value.items():
        if key not in _READERS:
            raise unknown("key", key, _READERS)
        with blaming(key):
            constants[key] = _READERS[key](given)
    for key in ("permittivity", "conductivity_s_per_m"):
        if key not in constants:
            raise InputError(f"`{key}` is missing, as in {_EXAMPLE}")
    return RealGround(**constants)


Ground: TypeAlias = Annotated[Literal["perfect", "free"] | RealGround, BeforeValidator(_ground)]


def from_flag(value: GroundLike) -> object:
    """What a spec would hold for `13,0.005`, or for its own table given as text."""
    if not isinstance(value, str):
        return value
    parts = [part.strip() for part in value.split(",")]
    if len(parts) == 2 and all(map(is_number, parts)):
        with suppress(ValueError):
            return {"permittivity": float(parts[0]), "conductivity_s_per_m": float(parts[1])}
    if "=" in value and value.count("{") <= 1 and "[" not in value:
        with suppress(ValueError):
            return tomllib.loads(f"ground = {{{value.strip(' {}')}}}")["ground"]
    if any(character.isdigit() for character in value):
        raise InputError(
            "`ground` takes a real ground as its permittivity and its conductivity in S/m, as in "
            f"13,0.005, not {shown(value)}"
        )
    return value


def modelled(ground: Ground) -> bool | structure.Ground:
    """As a `Structure` takes it."""
    if isinstance(ground, RealGround):
        return structure.Ground(ground.permittivity, ground.conductivity_s_per_m, ground.mininec)
    return ground == "perfect"


def written(ground: bool | structure.Ground) -> str | dict[str, Any]:
    """As a spec gives it, with any screen or cliff of a deck."""
    if isinstance(ground, structure.Ground):
        given = asdict(ground).items()
        return {key: value for key, value in given if value is not False and value is not None}
    return "perfect" if ground else "free"
