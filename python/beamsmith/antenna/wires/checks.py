"""Refuse a structure whose records make no sense, before any of it is used."""

import cmath
import math
from numbers import Integral, Number, Real

from beamsmith.antenna.wires.structure import (
    Feed,
    Gap,
    Ground,
    Insulation,
    Joint,
    Line,
    Load,
    Metal,
    Structure,
    TwoPort,
    Wire,
)
from beamsmith.errors import InputError, blaming, unknown

_NARROWEST_GAP = 1e-6
_ROUNDING = 1e-9
_LEAST_SIEMENS_PER_M = 1e-12
_MOST_OF_A_GROUND = 1e15
_JOINT_SHARE = 0.02  # of a wire's length, by which the places of a joint may miss one another
_PARTS: dict[str, tuple[type, ...]] = {
    "wires": (Wire,),
    "feeds": (Feed,),
    "loads": (Load, Metal, Insulation),
    "networks": (Line, TwoPort),
}


def _check_kind(what: str, value: object, *kinds: type) -> None:
    if not isinstance(value, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"{what} must be a {wanted}, not {type(value).__name__}")


def check_structure(structure: Structure) -> None:
    _check_kind("the antenna", structure, Structure)
    for name, kinds in _PARTS.items():
        _check_kind(f"`{name}`", parts := getattr(structure, name), tuple, list)
        for part in parts:
            _check_kind(f"each of `{name}`", part, *kinds)
    if not structure.wires:
        raise InputError("there are no wires; give at least one")
    if not structure.feeds:
        raise InputError("nothing drives the wires; give at least one feed")
    for index, wire in enumerate(structure.wires):
        with blaming(structure.wire_name(index)):
            _check_wire(wire)
    fed: dict[Gap, int] = {}
    for number, feed in enumerate(structure.feeds, 1):
        with blaming(f"feed {number}"):
            _check_gap(feed.gap, structure)
            check_positive("the reference impedance", feed.reference_ohms)
            if feed.drive not in ("voltage", "current"):
                raise unknown("drive", feed.drive, ("voltage", "current"))
            if (earlier := fed.setdefault(feed.gap, number)) != number:
                name = structure.wire_name(feed.gap.wire)
                raise InputError(f"it is on the same gap of {name} as feed {earlier}; drop one")
    for number, load in enumerate(structure.loads, 1):
        with blaming(f"load {number}"):
            _check_gap(load.gap, structure)
            _check_load(load, structure.wires[load.gap.wire].radius_m)
    for number, network in enumerate(structure.networks, 1):
        with blaming(f"network {number}"):
            _check_gap(network.first, structure)
            _check_gap(network.second, structure)
            _check_network(network)
    _check_kind("`joints`", structure.joints, tuple, list, type(None))
    for number, joint in enumerate(structure.joints or (), 1):
        with blaming(f"joint {number}"):
            _check_joint(joint, structure)
    if isinstance(structure.ground, Ground):
        with blaming("the ground"):
            _check_ground(structure.ground)


def check_positive(what: str, value: object) -> None:
    # Here and below the plain type comes first, since an abstract one is ten times as slow to test.
    if not (isinstance(value, (float, Real)) and 0 < float(value) < math.inf):
        raise InputError(f"{what} must be a finite number above 0, not {value!r}")


def _check_finite(what: str, *values: object, kind: type = Real) -> None:
    for value in values:
        if not (isinstance(value, (float, kind)) and cmath.isfinite(value)):  # type: ignore[arg-type]
            raise InputError(f"{what} must be finite numbers, and one is {value!r}")


def _check_wire(wire: Wire) -> None:
    for end in (wire.start_m, wire.end_m):
        if not hasattr(end, "__len__") or len(end) != 3:
            raise InputError(f"each end must be three coordinates, not {end!r}")
        _check_finite("the coordinates", *end)
    check_positive("the radius", wire.radius_m)
    _check_conductivity(wire.conductivity_s_per_m)


def _check_conductivity(siemens_per_m: float) -> None:
    if siemens_per_m != math.inf:
        check_positive("the conductivity", siemens_per_m)
    if siemens_per_m < _LEAST_SIEMENS_PER_M:
        raise InputError(f"the conductivity must be at least {_LEAST_SIEMENS_PER_M:g} S/m")


def _check_gap(gap: Gap, structure: Structure) -> None:
    _check_kind("its gap", gap, Gap)
    count = len(structure.wires)
    if not (isinstance(gap.wire, (int, Integral)) and 0 <= gap.wire < count):
        raise InputError(f"its wire must be an index from 0 to {count - 1}, not {gap.wire!r}")
    _check_finite("its place and width", gap.place, gap.width)
    if gap.width < _NARROWEST_GAP:
        raise InputError(f"its width must be at least {_NARROWEST_GAP:g} of the wire's length")
    if abs(gap.place - 0.5) + gap.width / 2 > 0.5 + _ROUNDING:
        raise InputError(
            f"a gap of width {gap.width:g} at {gap.place:g} runs off the end of "
            f"{structure.wire_name(gap.wire)}; keep it between 0 and 1"
        )


def _check_joint(joint: Joint, structure: Structure) -> None:
    _check_kind("it", joint, Joint)
    _check_kind("its `places`", joint.places, tuple, list)
    points, reach_m = list[list[float]](), 0.0
    for each in joint.places or [None]:
        index, place = each if isinstance(each, tuple | list) and len(each) == 2 else (None, None)
        known = isinstance(index, Integral) and 0 <= int(index) < len(structure.wires)
        if not (known and isinstance(place, Real) and -_ROUNDING <= place <= 1 + _ROUNDING):
            raise InputError(
                f"a place must be a wire's index and a share from 0 to 1, not {each!r}"
            )
        wire = structure.wires[index]
        points.append([a + place * (b - a) for a, b in zip(wire.start_m, wire.end_m, strict=True)])
        reach_m = max(
            reach_m, 2 * wire.radius_m, _JOINT_SHARE * math.dist(wire.start_m, wire.end_m)
        )
    if max(math.dist(points[0], point) for point in points) > reach_m:
        raise InputError("its places lie apart; join them with a wire, or with a `Line`")
    if joint.grounded and not (structure.ground and abs(points[0][2]) <= reach_m):
        raise InputError("it is grounded, but does not lie on a ground")


def _check_ground(ground: Ground) -> None:
    _check_finite("its constants", ground.permittivity, ground.conductivity_s_per_m)
    if not 1 <= ground.permittivity <= _MOST_OF_A_GROUND:
        raise InputError(
            f"the relative permittivity must be 1 or more, not {ground.permittivity:g}"
        )
    if not 0 <= ground.conductivity_s_per_m <= _MOST_OF_A_GROUND:
        raise InputError(f"the conductivity must be from 0 to {_MOST_OF_A_GROUND:g} S/m")


def _check_load(load: Load | Metal | Insulation, radius_m: float) -> None:
    if isinstance(load, Metal):
        _check_conductivity(load.conductivity_s_per_m)
    elif isinstance(load, Insulation):
        _check_finite("its permittivity and radius", load.permittivity, load.outer_radius_m)
        if load.permittivity < 1 or load.outer_radius_m < radius_m * (1 - _ROUNDING):
            raise InputError(
                "insulation needs a permittivity of 1 or more, and an outer radius of at least the "
                f"wire's, which is {radius_m:g} m"
            )
    else:
        parts = load.resistance_ohms, load.reactance_ohms, load.inductance_h, load.capacitance_f
        _check_finite("its parts", *parts)


def _check_network(network: Line | TwoPort) -> None:
    if isinstance(network, TwoPort):
        _check_finite("its admittances", network.y11_s, network.y12_s, network.y22_s, kind=Number)
        return
    check_positive("the line's impedance", network.impedance_ohms)
    _check_finite("its admittances", network.first_shunt_s, network.second_shunt_s, kind=Number)
    if network.length_m not in (None, 0):
        check_positive("the line's length", network.length_m)
