"""The tables that say how the elements are driven: `[weights]` and `[feed]`."""

import numbers
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from beamsmith.antenna.tapers import TaperKind
from beamsmith.errors import InputError
from beamsmith.problem.spec.hardware import TableKeys
from beamsmith.problem.spec.values import (
    FilePath,
    Number,
    Numbers,
    Table,
    between,
    is_list,
    list_of,
    number,
    one_or_many,
    shown,
    whole,
)

# The keys that each taper needs, and those that it may have besides.
_TAPER_KEYS = {
    "chebyshev": ({"sidelobe_db"}, set()),
    "taylor": ({"sidelobe_db"}, {"nbar"}),
    "bayliss": ({"sidelobe_db"}, {"nbar"}),
    "kaiser": ({"beta"}, set()),
}


class Taper(Table):
    kind: TaperKind
    """The kind of taper. "bayliss" needs a difference beam, which supplies the 180°. The end
    elements of "hann" are 0."""
    sidelobe_db: Number | None = None
    """The level that "chebyshev", "taylor" and "bayliss" aim at, with either sign. Bayliss's is
    from −15 to −45 dB."""
    nbar: Annotated[int, BeforeValidator(whole(1, 100))] | None = None
    """n̄ of "taylor" and "bayliss", by default 4. Raise Bayliss's past −30 dB: 6 for −35, and 8 for
    −40."""
    beta: Annotated[float, BeforeValidator(between(0, 100))] | None = None
    """β of "kaiser"."""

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
        if self.kind == "bayliss" and not 15 <= abs(self.sidelobe_db or 0) <= 45:
            raise InputError(
                "Bayliss's zeros are known for a `sidelobe_db` from -15 to -45; for another "
                "level, vary `amplitude` and run `design`"
            )
        return self


def _parts(value: object) -> tuple[float, ...]:
    """The real and the imaginary part, which is how JSON and TOML can hold a complex number."""
    if isinstance(value, numbers.Complex) and not isinstance(value, bool):
        value = value.real, value.imag
    if not is_list(value):
        raise InputError(f"must be a pair [real, imaginary], not {shown(value)}")
    return list_of(number, 2)(value)


class Weights(TableKeys):
    path: FilePath | None = None
    """A table of weights."""
    amplitude: Numbers | None = None
    """One number, or a list. By default, 1."""
    phase_deg: Numbers | None = None
    """The whole phase of the first beam: one number, or a list. By default the phases steer to
    `[beam]`. Other beams differ from the first by their steering."""
    taper: Taper | None = None
    """Classical amplitudes for a line, a grid or a round aperture."""
    complex: Annotated[tuple[tuple[float, float], ...], BeforeValidator(list_of(_parts))] | None = (
        None
    )
    """In place of `amplitude` and `phase_deg`: a list of [real, imaginary], or a complex NumPy
    array. No steering is added."""

    @model_validator(mode="after")
    def _one_source_of_amplitudes(self) -> Self:
        for key in ("path", "amplitude", "phase_deg", "taper"):
            if self.complex is not None and getattr(self, key) is not None:
                raise InputError(f"`complex` gives the amplitudes and the phases; remove `{key}`")
        if self.taper and self.amplitude is not None:
            raise InputError("give `amplitude` or `taper`, not both")
        if self.path and (self.taper or self.amplitude is not None):
            raise InputError("`path` gives the amplitudes; remove `amplitude` and `taper`")
        for key in sorted(self.model_fields_set & TableKeys.model_fields.keys()):
            if self.path is None:
                raise InputError(f"`{key}` is for a table of weights; give its `path`")
        return self


def _label(value: object) -> str | int:
    return value if isinstance(value, str) else whole(0)(value)


class Feed(Table):
    """Where amplitudes, phases and true time delays are set."""

    subarray: Annotated[int | tuple[int, ...], BeforeValidator(one_or_many(whole(1)))] | None = None
    """n neighbours of a line or a circle, or [nx, ny] of a grid or a cylinder. Each slant has
    subarrays of its own."""
    groups: Annotated[tuple[str | int, ...], BeforeValidator(list_of(_label))] | None = None
    """In place of `subarray`: a label for each element or each position."""
    amplitude: Literal["element", "subarray"] = "element"
    """Where amplitudes are set."""
    phase: Literal["element", "subarray"] = "element"
    """Where phases are set."""
    delay: Literal["none", "subarray", "element"] = "none"
    """Where true time delays are set. Each is r̂₀·p/c for its centre p, plus a constant that makes
    the least 0."""

    @model_validator(mode="after")
    def _subarrays_are_defined(self) -> Self:
        if self.subarray is not None and self.groups is not None:
            raise InputError("give `subarray` or `groups`, not both")
        if "subarray" in (self.amplitude, self.phase, self.delay) and self.subarray is self.groups:
            raise InputError("say what the subarrays are, with `subarray` or `groups`")
        return self
