"""The kinds of value in a spec, each with the message that refuses a bad one."""

import math
import numbers
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeAlias, TypeVar

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    GetJsonSchemaHandler,
    PlainSerializer,
    SerializationInfo,
    ValidationInfo,
    model_validator,
)

from beamsmith import limits
from beamsmith.errors import InputError, unknown
from beamsmith.formats.text import is_number
from beamsmith.formats.units import HERTZ, LIGHT_SPEED_M_PER_S, METRES
from beamsmith.problem.spec.descriptions import description

LARGEST = 1e15
TOP_KEYS = ("title", "frequency", "band")

_WAVELENGTHS = ("wavelength", "wavelengths", "lambda", "λ")
_QUANTITY = re.compile(r"\s*([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)\s*([^\d\s.,]+)\s*")

T = TypeVar("T")


class Table(BaseModel):
    """A table of the spec. It is immutable, and refuses a key that it does not know."""

    # Building the validators at first use keeps the import quick.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        known = cls.model_fields
        for key in data:
            if key not in known and key in TOP_KEYS:
                raise InputError(f"`{key}` belongs at the top of the file, above the first table")
            if key not in known and cls.model_config["extra"] == "forbid":
                raise unknown("key", key, known)
        return {key: value for key, value in data.items() if value is not None}

    @classmethod
    def __get_pydantic_json_schema__(
        cls, core_schema: Any, handler: GetJsonSchemaHandler, /
    ) -> dict[str, Any]:
        schema = handler(core_schema)
        for key, node in handler.resolve_ref_schema(schema).get("properties", {}).items():
            node["description"] = description(cls, key)
        return schema


def shown(value: object) -> str:
    """The value as an error message quotes it."""
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."


def number(value: object) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        cure = "; give complex weights as `complex`" * isinstance(value, complex)
        raise InputError(f"must be a number, not {shown(value)}{cure}")
    if not -LARGEST <= value <= LARGEST:  # type: ignore[operator]
        raise InputError(f"must be a finite number of ordinary size, not {shown(value)}")
    return float(value)


def between(low: float, high: float, *, above: bool = False) -> Callable[[object], float]:
    """A reader of numbers from `low` (or just `above` it) to `high`."""

    def read(value: object) -> float:
        if not low <= (found := number(value)) <= high or (above and found == low):
            upper = f" and at most {high:g}" if high < math.inf else ""
            raise InputError(
                f"must be {'above' if above else 'at least'} {low:g}{upper}, not {found:g}"
            )
        return found

    return read


def whole(least: int, most: float = LARGEST) -> Callable[[object], int]:
    def read(value: object) -> int:
        integral = isinstance(value, numbers.Integral) and not isinstance(value, bool)
        if not integral and not number(value).is_integer():
            raise InputError(f"must be a whole number, not {shown(value)}")
        found = int(value)  # type: ignore[call-overload]
        if not least <= found <= most:
            bound = f"at least {least}" if found < least else f"at most {most:,.0f}"
            raise InputError(f"must be {bound}, not {shown(found)}")
        return int(found)

    return read


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or (
        isinstance(value, np.ndarray) and value.ndim > 0
    )


def count_of(values: Any) -> float:
    """`len`, or infinity for a range so long that `len` overflows."""
    try:
        return len(values)
    except OverflowError:
        return math.inf


def list_of(
    read: Callable[[object], T], size: int | None = None, limit: limits.Limit = limits.ELEMENTS
) -> Callable[[Any], tuple[T, ...]]:
    def read_all(values: Any) -> tuple[T, ...]:
        if is_list(values):
            limit.check(count_of(values))
        if not is_list(values) or (size is not None and len(values) != size):
            raise InputError(
                f"must be a list{f' of {size} values' if size else ''}, not {shown(values)}"
            )
        items = []
        for index, value in enumerate(values, 1):
            try:
                items.append(read(value))
            except InputError as error:
                raise InputError(f"value {index} {error}") from None
        return tuple(items)

    return read_all


def one_or_many(
    read: Callable[[object], T], size: int | None = None
) -> Callable[[object], T | tuple[T, ...]]:
    return lambda value: list_of(read, size)(value) if is_list(value) else read(value)


def rising_pair(read: Callable[[object], float]) -> Callable[[object], tuple[float, ...]]:
    def read_pair(value: object) -> tuple[float, ...]:
        low, high = list_of(read, 2)(value)
        if low > high:
            raise InputError(f"must rise; write [{high:g}, {low:g}]")
        return low, high

    return read_pair


def _split(text: str, example: str) -> tuple[float, str]:
    match = _QUANTITY.fullmatch(text)
    if match is None and is_number(text.strip()):
        raise InputError(f'{shown(text)} needs a unit, as in "{example}"')
    if match is None:
        raise InputError(f'must be a number, or text such as "{example}", not {shown(text)}')
    return number(float(match[1])), match[2].lower().replace("µ", "u").replace("μ", "u")


def hertz(frequency: float | str) -> float:
    if not isinstance(frequency, str):
        return frequency
    amount, unit = _split(frequency, "10 GHz")
    if unit not in HERTZ:
        raise unknown("unit", unit, ["Hz", "kHz", "MHz", "GHz", "THz"])
    return amount * HERTZ[unit]


def wavelengths(length: float | str, frequency_hz: float | None) -> float:
    """A bare length is in wavelengths already."""
    if not isinstance(length, str):
        return length
    amount, unit = _split(length, "15 mm")
    return amount * wavelengths_per(unit, frequency_hz)


def wavelengths_per(unit: str, frequency_hz: float | None) -> float:
    if unit in _WAVELENGTHS:
        return 1.0
    if unit not in METRES:
        raise unknown("unit", unit, [*METRES, "wavelength"])
    if frequency_hz is None:
        raise InputError(
            f'a length in {unit} needs a frequency; add one, as in frequency = "10 GHz"'
        )
    return METRES[unit] * frequency_hz / LIGHT_SPEED_M_PER_S


def coordinate(value: object) -> float | str:
    """A distance of either sign: a number of wavelengths, or text with a known unit."""
    if not isinstance(value, str):
        return number(value)
    wavelengths(value, 1.0)
    return value


def length(value: object) -> float | str:
    if not wavelengths(found := coordinate(value), LIGHT_SPEED_M_PER_S) > 1e-12:
        raise InputError(f"must be above 0, not {shown(value)}")
    return found


def frequency(value: object) -> float | str:
    found = value if isinstance(value, str) else number(value)
    if not 1e3 <= hertz(found) <= LARGEST:
        raise InputError(
            f'must be 1 kHz or more, not {shown(value)}; give its unit, as in "10 GHz"'
        )
    return found


def flag(value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"must be true or false, not {shown(value)}")
    return bool(value)


def resolve_path(value: object, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or not str(value) or "\0" in str(value):
        raise InputError(f"must be a path, not {shown(value)}")
    folder: Path = (info.context or {}).get("folder", Path())
    return (folder / os.path.expanduser(value)).resolve()  # noqa: PTH111 (Path's can raise)


def _relative(path: Path, info: SerializationInfo) -> str:
    folder = (info.context or {}).get("folder")
    try:
        return Path(os.path.relpath(path, folder.resolve()) if folder else path).as_posix()
    except ValueError:  # another drive
        return path.as_posix()


Number: TypeAlias = Annotated[float, BeforeValidator(number)]
Positive: TypeAlias = Annotated[float, BeforeValidator(between(0, math.inf, above=True))]
Numbers: TypeAlias = Annotated[float | tuple[float, ...], BeforeValidator(one_or_many(number))]
Range: TypeAlias = Annotated[tuple[float, float], BeforeValidator(rising_pair(number))]
Count: TypeAlias = Annotated[int, BeforeValidator(whole(1))]
Counts: TypeAlias = Annotated[tuple[int, ...], BeforeValidator(list_of(whole(1)))]
Flag: TypeAlias = Annotated[bool, BeforeValidator(flag)]
Theta: TypeAlias = Annotated[float, BeforeValidator(between(-180, 180))]
Phi: TypeAlias = Annotated[float, BeforeValidator(between(-360, 360))]
Frequency: TypeAlias = Annotated[float | str, BeforeValidator(frequency)]
Frequencies: TypeAlias = Annotated[
    tuple[float | str, ...], BeforeValidator(list_of(frequency, limit=limits.FREQUENCIES))
]
Length: TypeAlias = Annotated[float | str, BeforeValidator(length)]
Lengths: TypeAlias = Annotated[
    float | str | tuple[float | str, ...], BeforeValidator(one_or_many(length))
]
LengthRange: TypeAlias = Annotated[
    tuple[float | str, float | str], BeforeValidator(list_of(length, 2))
]
CoordinateRange: TypeAlias = Annotated[
    tuple[float | str, float | str], BeforeValidator(list_of(coordinate, 2))
]

# Absolute in memory. In a file it is relative to the `folder` of the validation context.
FilePath: TypeAlias = Annotated[
    Path, BeforeValidator(resolve_path), PlainSerializer(_relative, when_used="json")
]
