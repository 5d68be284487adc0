"""The spec, typed and checked. The docstring under each key is its entry in the manual."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import Field, ValidationError
from pydantic_core import ErrorDetails

from beamsmith.errors import InputError, unknown
from beamsmith.problem.spec.beams import Beam, Beams, Mask, Null, Scan
from beamsmith.problem.spec.goals import Figure, Goal, Limit, Objective, Solver, Vary
from beamsmith.problem.spec.hardware import Array, Element, IsotropicElement
from beamsmith.problem.spec.values import TOP_KEYS, Frequencies, Frequency, Table, hertz, shown
from beamsmith.problem.spec.weights import Feed, Weights

_REPEATED = ("null", "mask", "objective")
_TAGGED = ("array", "element", "beam")


class Spec(Table):
    """What an array is and what it must do, checked as it is built.

    Parameters
    ----------
    **tables
        The tables and top-level keys of the spec file, which the manual's reference lists. Only
        `array` is required. A table is a dict, a repeated table is a list of dicts, and NumPy
        arrays serve as lists. Angles are in degrees, and bare lengths in wavelengths.

    Examples
    --------
    >>> import beamsmith as bs
    >>> import numpy as np
    >>> spec = bs.Spec(
    ...     frequency="10 GHz",
    ...     array={"layout": "linear", "count": 8},
    ...     weights={"amplitude": np.hamming(8)},
    ... )
    >>> spec.array.count, spec.frequency_hz
    (8, 10000000000.0)
    """

    title: str = ""
    """Shown on results."""
    frequency: Frequency | None = None
    """As in "10 GHz", or a number of hertz. A length with a unit needs it."""
    band: Frequencies = ()
    """Further frequencies at which the same hardware and weights must keep the limits. The goal is
    then its worst case. Wavelengths and the plain figures stay those of `frequency`."""
    array: Array
    """Where the elements are."""
    element: Element = Field(default_factory=lambda: IsotropicElement(kind="isotropic"))
    """What each element is. By default it is isotropic."""
    weights: Weights = Field(default_factory=Weights)
    """The excitations before anything varies."""
    beam: Beams | None = None
    """Where the array points; repeated, it gives several beams. Without it, the beam is the peak of
    the array as given, and stays there during a design."""
    vary: Vary = Field(default_factory=Vary)
    """What a design may change. Equal bounds fix a quantity."""
    goal: Goal | None = None
    """What to make least or most. With no goal, any design that keeps the limits will do."""
    limits: Mapping[Figure, Limit] = Field(default_factory=dict)
    """Hard limits, as `figure = { min = …, max = … }`."""
    null: tuple[Null, ...] = ()
    """A direction in which the level must be low."""
    mask: tuple[Mask, ...] = ()
    """Bounds on the level throughout a range of directions."""
    objective: tuple[Objective, ...] = ()
    """Two or more, for `tradeoff`."""
    solver: Solver = Field(default_factory=Solver)
    """The method and its budget. Any further key is a setting of that method. A table named after a
    method holds its settings and `population`, and applies whenever it is named."""
    scan: Scan | None = None
    """Repeats each beam over a grid of directions, ends included. φ changes fastest, and θ = 0
    comes once. An angle that is left out is the beam's."""
    feed: Feed | None = None
    """Subarrays, and where amplitudes, phases and true time delays are set."""

    def __init__(self, /, **tables: Any) -> None:
        self._fill(tables, Path())

    def _fill(self, tables: object, folder: Path) -> None:
        try:
            self.__pydantic_validator__.validate_python(
                tables, self_instance=self, context={"folder": folder}
            )
        except ValidationError as error:
            raise InputError(_message(error.errors()[0])) from None

    @property
    def frequency_hz(self) -> float | None:
        """`frequency` in hertz, or None if it is not given."""
        return None if self.frequency is None else hertz(self.frequency)


def beam_tables(spec: Spec) -> tuple[Beam, ...]:
    """None at all where the pattern's peak stands for the beam."""
    if spec.beam is None:
        return (Beam(),) if spec.scan else ()
    return spec.beam if isinstance(spec.beam, tuple) else (spec.beam,)


def parse_spec(tables: object, folder: Path) -> Spec:
    """A spec from plain tables whose paths are relative to `folder`."""
    spec = Spec.__new__(Spec)
    spec._fill(tables, folder)
    return spec


def spec_tables(spec: Spec, folder: Path | None = None) -> dict[str, Any]:
    """The plain tables that `parse_spec` reads back, with only the keys that were given."""
    return spec.model_dump(mode="json", exclude_unset=True, context={"folder": folder})


def input_paths(spec: Spec) -> list[Path]:
    """The files that a spec names."""
    values = [
        value
        for table in (spec.array, spec.element, spec.weights, *spec.mask)
        for _, value in table
    ]
    items = [item for value in values for item in (value if isinstance(value, tuple) else [value])]
    return [item for item in items if isinstance(item, Path)]


def revised(spec: Spec, **tables: Any) -> Spec:
    """The spec with some tables replaced. None removes one."""
    return Spec(**{key: getattr(spec, key) for key in spec.model_fields_set} | tables)


def _place(location: tuple[int | str, ...]) -> str:
    """Where a fault lies, as the file writes it: `[array] count`, `[[null]] 2 theta`."""
    if not location:
        return ""
    table, *keys = location
    repeated = table in _REPEATED or keys[:1] == ["many"]
    if table in _TAGGED:
        keys = keys[1:]  # pydantic first names the layout, the kind, or whether there are many
    words = [f"{key + 1}" if isinstance(key, int) else key for key in keys if key != "[key]"]
    if table not in TOP_KEYS:
        table = f"[[{table}]]" if repeated else f"[{table}]"
    return " ".join([table, *words])


def _message(error: ErrorDetails) -> str:
    place, context = _place(error["loc"]), error.get("ctx", {})
    match error["type"]:
        case "missing":
            choices = '; give "x", "y" or "z"' if error["loc"][-1] == "axis" else ""
            return f"{place} is missing{choices}"
        case "value_error":
            cause = str(context["error"])
            if place == "frequency" and isinstance(error["input"], list):
                cause = "must be one frequency; `band` lists the others"
        case "union_tag_not_found":
            aside = "; a NEC deck needs no such table" if place == "[element]" else ""
            return f"{place} {context['discriminator'].strip(chr(39))} is missing{aside}"
        case "union_tag_invalid":
            tags = context["expected_tags"].replace("'", "").split(", ")
            cause = str(unknown(context["discriminator"].strip("'"), context["tag"], tags))
        case "literal_error":
            choices = context["expected"].replace("'", "").replace(" or ", ", ").split(", ")
            cause = str(unknown("value", error["input"], choices))
        case "tuple_type" if error["loc"][0] in _REPEATED:
            cause = f"must be a list of tables; write {place} with two brackets"
        case "model_type" | "model_attributes_type" | "dict_type" | "mapping_type":
            cause = f"must be a table of keys, not {shown(error['input'])}"
        case "too_short":
            cause = "must not be empty"
        case _:
            cause = error["msg"].replace("Input should", "must")
    return f"{place}: {cause}" if place else cause
