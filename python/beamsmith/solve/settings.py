"""The kinds of setting that a search can have, and how a user's value is checked."""

import numbers
from dataclasses import dataclass

from beamsmith.errors import InputError, unknown


def whole_number(name: str, value: object, least: float, most: float) -> int:
    """`value` as an int. A float such as 1e4 will do."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        exact = int(value) if isinstance(value, numbers.Integral) else float(value)
        if least <= exact <= most and exact == int(exact):
            return int(exact)
    raise InputError(
        f"`{name}` must be a whole number from {int(least):,} to {int(most):,}, not {value!r:.40}"
    )


@dataclass(frozen=True)
class Number:
    """A setting with a range. It is a whole number if its default is an int."""

    default: float
    least: float
    most: float
    meaning: str

    def read(self, name: str, value: object) -> float:
        if isinstance(self.default, int):
            return whole_number(name, value, self.least, self.most)
        real = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if real and self.least <= value <= self.most:  # type: ignore[operator]
            return float(value)  # type: ignore[arg-type]
        raise InputError(
            f"`{name}` must be a number from {self.least:g} to {self.most:g}, not {value!r:.40}"
        )


@dataclass(frozen=True)
class Choice:
    """A setting that names one of a few options. A kernel receives the option's position."""

    default: str
    options: tuple[str, ...]
    meaning: str

    def read(self, name: str, value: object) -> float:
        if not isinstance(value, str) or value not in self.options:
            raise unknown(f"`{name}`", value, self.options)
        return self.options.index(value)


@dataclass(frozen=True)
class Table:
    """A setting that goes to the fuzzy controller, which checks it, and not to a kernel."""

    meaning: str
