"""The tables that say what is wanted, and what may change to get it."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import BeforeValidator, ConfigDict, PlainSerializer, field_validator, model_validator

from beamsmith import limits
from beamsmith.errors import InputError, unknown
from beamsmith.plan.figures import FIGURES
from beamsmith.problem.spec.values import (
    CoordinateRange,
    Count,
    Flag,
    Length,
    LengthRange,
    Number,
    Positive,
    Range,
    Table,
    between,
    is_list,
    length,
    list_of,
    number,
    rising_pair,
    shown,
    whole,
)


def _figure(name: object) -> str:
    if name not in FIGURES:
        raise unknown("figure", name, FIGURES)
    return str(name)


Figure: TypeAlias = Annotated[str, BeforeValidator(_figure)]


_counts = rising_pair(whole(1, limits.ELEMENTS.most))


def _count_or_counts(value: object) -> object:
    return _counts(value) if is_list(value) else whole(1)(value)


class Area(Table):
    """Where the elements may lie: a rectangle, or a disc about the origin."""

    x: CoordinateRange | None = None
    """The range of x. A rectangle takes two of `x`, `y` and `z`."""
    y: CoordinateRange | None = None
    """The range of y."""
    z: CoordinateRange | None = None
    """The range of z, for an array in another plane."""
    radius: Length | None = None
    """That of a disc about the origin, in place of ranges."""

    @property
    def ranges(self) -> dict[int, tuple[float | str, float | str]]:
        """By the number of the axis."""
        return {axis: ends for axis, ends in enumerate((self.x, self.y, self.z)) if ends}

    @property
    def is_a_line(self) -> bool:
        return any(low == high for low, high in self.ranges.values())

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if len(self.ranges) != (0 if self.radius else 2):
            raise InputError("give either `radius`, or two ranges such as `x` and `y`")
        return self


class Vary(Table):
    amplitude: Range | None = None
    """The range of each amplitude, as a factor. An attenuator of 31.5 dB is [0.0266, 1]."""
    phase_deg: Range | None = None
    """The range of each phase, as an offset from its given or steering phase."""
    spacing: LengthRange | None = None
    """The range of each gap of a line, each gap between a grid's columns and rows, each arc of a
    circle, or each ring's arc. Steering phases follow the elements."""
    position: Area | None = None
    """Where each element of a flat array may lie. Limit `least_spacing` to keep them apart."""
    length: LengthRange | None = None
    """The range of each wire's length."""
    count: Annotated[tuple[int, int], BeforeValidator(_counts)] | None = None
    """The range of the number of elements of a line or a circle. No key may then list a value for
    each."""
    active: Annotated[int | tuple[int, int], BeforeValidator(_count_or_counts)] | None = None
    """Thinning: exactly this many elements have amplitude 1, and the rest 0. A range leaves the
    number free."""
    phase_bits: Annotated[int, BeforeValidator(whole(1, 24))] | None = None
    """With b bits, whole phases are multiples of 360°/2^b."""
    amplitude_step_db: Positive | None = None
    """Amplitudes are multiples of this step from 1, down to 60 dB under the top of their range."""
    symmetric: Flag = False
    """Whether what varies is the same for an element and its image through the array's centre."""
    symbols: Mapping[str, Range] | None = None
    """A range for each of some `SY` symbols of a deck, in the deck's own units."""
    per_beam: tuple[Literal["amplitude", "phase_deg"], ...] = ()
    """What may differ between beams. By default they share amplitudes and phase offsets, and differ
    only by their steering."""

    @property
    def moves_elements(self) -> bool:
        return bool(self.spacing or self.position)

    @field_validator("per_beam", mode="before")
    @classmethod
    def _one_or_both(cls, value: object) -> object:
        if not isinstance(value, str) and not is_list(value):
            raise InputError(f'must list "amplitude", "phase_deg" or both, not {shown(value)}')
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        varied = {"amplitude": self.amplitude or self.active, "phase_deg": self.phase_deg}
        for key in (key for key in self.per_beam if not varied[key]):
            raise InputError(f"`per_beam` names `{key}`, which does not vary; give it a range")
        if self.active and self.amplitude:
            raise InputError("`active` sets each amplitude to 1 or 0; remove it or `amplitude`")
        if self.count and isinstance(self.active, tuple):
            raise InputError("`count` and `active` cannot both be ranges; fix one of them")
        if self.position and self.spacing:
            raise InputError(
                "`position` and `spacing` both move the elements; remove one, and keep free "
                "positions apart with `least_spacing` in [limits]"
            )
        if self.amplitude == (0, 0):
            raise InputError("`amplitude` allows only 0, so nothing would radiate")
        if self.amplitude and self.amplitude[1] <= 0:
            low, high = (10 ** (db / 20) for db in self.amplitude)
            raise InputError(f"`amplitude` is a factor, not dB; write [{low:.3g}, {high:.3g}]")
        if self.amplitude and self.amplitude_step_db and self.amplitude[0] < 0:
            raise InputError("with `amplitude_step_db`, `amplitude` must not be negative")
        return self


class Term(Table):
    """`weight` × the figure, or × its distance from `target`."""

    figure: Figure
    """The name of a figure."""
    weight: Number = 1.0
    """What the term is multiplied by."""
    target: Number | None = None
    """With it, the term is the figure's distance from this value."""


def _terms(goal: Any) -> Any:
    terms = goal if isinstance(goal, list | tuple) else [goal]
    if not terms:
        raise InputError("must name a figure")
    return [{"figure": _figure(term)} if isinstance(term, str) else term for term in terms]


def _as_written(terms: tuple[Term, ...]) -> Any:
    tables = [term.model_dump(exclude_unset=True) for term in terms]
    return terms[0].figure if tables == [{"figure": terms[0].figure}] else tables


Terms: TypeAlias = Annotated[
    tuple[Term, ...], BeforeValidator(_terms), PlainSerializer(_as_written)
]


class Goal(Table):
    """One figure, or a weighted sum."""

    minimize: Terms | None = None
    """The figure to make least, or a list of the terms of a weighted sum."""
    maximize: Terms | None = None
    """The figure or the weighted sum to make most."""

    @model_validator(mode="after")
    def _one_sense(self) -> Self:
        if (self.minimize is None) == (self.maximize is None):
            raise InputError("give either `minimize` or `maximize`")
        if self.maximize == (Term(figure="sidelobe_db"),):
            raise InputError("lower side lobes are better, so `sidelobe_db` is one to minimize")
        return self


def _limit_value(value: object) -> float | str:
    """Text is a length with its unit, which only a figure in wavelengths may have."""
    if isinstance(value, str):
        with suppress(InputError):
            return length(value)
    return number(value)


class Limit(Table):
    min: Annotated[float | str, BeforeValidator(_limit_value)] | None = None
    """The least value. That of `aperture` or `least_spacing` may have a unit."""
    max: Annotated[float | str, BeforeValidator(_limit_value)] | None = None
    """The highest value, likewise."""

    @model_validator(mode="before")
    @classmethod
    def _not_bare(cls, data: Any) -> Any:
        if isinstance(data, int | float):
            raise InputError(f"say which way it limits: {{ max = {data} }} or {{ min = {data} }}")
        return data

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if self.min is None and self.max is None:
            raise InputError("give `min`, `max` or both")
        return self


class Objective(Table):
    figure: Figure
    """The name of a figure. It is judged in its worst beam and frequency."""
    target: Number | None = None
    """The distance from this value is made small, so overshooting counts as a miss."""
    sense: Literal["minimize", "maximize"] | None = None
    """Which way is better, in place of `target`."""
    weights: Annotated[tuple[float, ...], BeforeValidator(list_of(between(0, 1e9)))] | None = None
    """Its weight in each run of a trade-off by weighted sums."""

    @model_validator(mode="after")
    def _one_aim(self) -> Self:
        if (self.target is None) == (self.sense is None):
            raise InputError("give either `target` or `sense`")
        return self


class Solver(Table):
    """Any further key is a setting of the method, which checks it."""

    model_config = ConfigDict(extra="allow")

    method: str = "auto"
    """The default picks by what varies. The others are "convex", "minimax", "annealing" and the
    searches."""
    seed: Annotated[int, BeforeValidator(whole(0, 2**64 - 1))] = 1
    """A seed repeats a run exactly on one build, on any number of threads."""
    population: Count | None = None
    """The number of members of a search. By default, the method's own."""
    evaluations: Count | None = None
    """How many candidates may be scored. By default it follows from the problem's size."""
    least_noise_gain_db: Annotated[float, BeforeValidator(between(-120, 40))] = -10.0
    """The least white-noise gain, which guards against superdirective weights."""

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.model_extra or {})
