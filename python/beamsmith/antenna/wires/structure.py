"""The hardware of a wire antenna, in SI units and apart from the frequency that it is solved at.

These are plain records. They are checked when they are solved, and messages use each wire's `name`.
"""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

Point: TypeAlias = tuple[float, float, float]
Drive: TypeAlias = Literal["voltage", "current"]


@dataclass(frozen=True)
class Wire:
    """A straight round wire that touches no other. Positive current runs from start to end.

    Over a ground, an upright wire with an end at z = 0 stands on it and is a monopole.
    """

    start_m: Point
    end_m: Point
    radius_m: float
    conductivity_s_per_m: float = math.inf
    name: str = ""  # for messages, such as "wire 3 (line 12)"; by default its number


@dataclass(frozen=True)
class Gap:
    """A stretch of one wire, like a NEC segment. Its voltage is spread evenly along it.

    Feeds, lines and two-ports on equal gaps share one port, in parallel. Loads there are in
    series with the wire, behind that port.
    """

    wire: int  # index into `Structure.wires`
    place: float = 0.5  # of the gap's middle: 0 at the wire's start and 1 at its end
    width: float = 1 / 21  # as a share of the wire's length


@dataclass(frozen=True)
class Feed:
    """A source. Its weight is its voltage in volts or its current in amperes, both peak."""

    gap: Gap
    drive: Drive = "voltage"
    reference_ohms: float = 50.0


@dataclass(frozen=True)
class Load:
    """An impedance in series with the wire, spread over a gap. Loads that overlap add.

    Its parts are in series, or side by side if `parallel`. A part that is 0 is absent. With
    `per_metre`, the impedance that they make is that of each metre of the gap.
    """

    gap: Gap
    resistance_ohms: float = 0.0
    reactance_ohms: float = 0.0  # the same at every frequency
    inductance_h: float = 0.0
    capacitance_f: float = 0.0
    parallel: bool = False
    per_metre: bool = False


@dataclass(frozen=True)
class Metal:
    """The skin-effect loss of part of a wire, added to the wire's own."""

    gap: Gap
    conductivity_s_per_m: float


@dataclass(frozen=True)
class Line:
    """A lossless transmission line that does not radiate, with an admittance across each end."""

    first: Gap
    second: Gap
    impedance_ohms: float
    length_m: float | None = None  # electrical; by default the distance between the gaps
    crossed: bool = False
    first_shunt_s: complex = 0j
    second_shunt_s: complex = 0j


@dataclass(frozen=True)
class TwoPort:
    """A reciprocal network, by its short-circuit admittances in siemens."""

    first: Gap
    second: Gap
    y11_s: complex
    y12_s: complex
    y22_s: complex


@dataclass(frozen=True)
class Structure:
    """A whole antenna. It has one weight per feed, in the order of `feeds`."""

    wires: tuple[Wire, ...]
    feeds: tuple[Feed, ...]
    loads: tuple[Load | Metal, ...] = ()
    networks: tuple[Line | TwoPort, ...] = ()
    ground: bool = False  # a perfect conductor at z = 0

    def wire_name(self, index: int) -> str:
        """What messages call the wire with this index into `wires`."""
        return self.wires[index].name or f"wire {index + 1}"
