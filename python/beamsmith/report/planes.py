"""The planes in which a pattern is cut, and where the spec's limits cross them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from beamsmith.antenna.beam import Beam
from beamsmith.antenna.directions import angles_of, unit_vectors
from beamsmith.antenna.domains import Box, Footprint
from beamsmith.antenna.main_lobe import MainLobeShape
from beamsmith.antenna.stretches import stretches_where
from beamsmith.arrays import Flags, Reals
from beamsmith.plan.primitives import MaskLine, Zone, parts_of
from beamsmith.plan.units import nearest_turn
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import Requirement
from beamsmith.report.quantities import angle

Span = tuple[float, float]
Part = Literal["total", "co", "cross"]

_ROUNDING_DEG = 1e-9
_SAME_EDGE_DEG = 1e-6
_FINEST_DEG = 0.02


@dataclass(frozen=True)
class Plane:
    """θ from `low_deg` to `high_deg` at one φ, or φ likewise at one θ."""

    along: Literal["theta", "phi"]
    at_deg: float
    low_deg: float
    high_deg: float

    @property
    def symbol(self) -> str:
        return "θ" if self.along == "theta" else "φ"

    @property
    def name(self) -> str:
        return f"{'φ' if self.along == 'theta' else 'θ'} = {angle(self.at_deg)}"

    @property
    def normal(self) -> Reals:
        return unit_vectors(90.0, self.at_deg + 90) if self.along == "theta" else unit_vectors(0, 0)

    def directions(self, angles_deg: Reals) -> tuple[Reals, Reals]:
        fixed = np.full_like(angles_deg, self.at_deg)
        return (angles_deg, fixed) if self.along == "theta" else (fixed, angles_deg)

    def same_circle(self, other: "Plane") -> bool:
        return self.along == other.along and _holds((other.at_deg, other.at_deg), self.at_deg)

    def visible(self, low_deg: float, high_deg: float) -> list[Span]:
        """The parts of a range of angles, give or take whole turns, that lie in the plane."""
        first = math.ceil((self.low_deg - high_deg) / 360)
        last = math.floor((self.high_deg - low_deg) / 360)
        parts = [
            (max(low_deg + 360 * turns, self.low_deg), min(high_deg + 360 * turns, self.high_deg))
            for turns in range(first, last + 1)
        ]
        return [(low, high) for low, high in parts if low < high or low_deg == high_deg]

    def where(self, holds: Callable[[Reals], Flags]) -> list[Span]:
        """The ranges whose unit vectors meet a condition."""
        return stretches_where(
            lambda angles_deg: holds(unit_vectors(*self.directions(angles_deg))),
            self.low_deg,
            self.high_deg,
            _FINEST_DEG,
        )

    def crossings(self, zone: Box | Footprint) -> list[Span]:
        """The ranges of the plane that lie in a zone. (θ, φ) is also (−θ, φ + 180°)."""
        if isinstance(zone, Footprint):
            return self.where(
                lambda r: zone.contains(zone.plane.cosines(r)) & zone.plane.is_in_front(r)
            )
        (theta_low, theta_high), (phi_low, phi_high) = zone.theta_deg, zone.phi_deg
        turned = Box((-theta_high, -theta_low), (phi_low + 180, phi_high + 180))
        found: list[Span] = []
        for box in (zone, turned):
            along, across = box.theta_deg, box.phi_deg
            if self.along == "phi":
                along, across = across, along
            on_a_pole = self.along == "theta" and along[0] == along[1] and along[0] % 180 == 0
            if on_a_pole or _holds(across, self.at_deg):
                found += self.visible(*along)
        return _merged(found)


def _holds(span: Span, angle_deg: float) -> bool:
    return (angle_deg - span[0] + _ROUNDING_DEG) % 360 <= span[1] - span[0] + 2 * _ROUNDING_DEG


def _merged(spans: list[Span]) -> list[Span]:
    merged: list[Span] = []
    for low, high in sorted(spans):
        if merged and low <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], high)
        else:
            merged.append((low, high))
    return merged


def line_levels_db(line: MaskLine, box: Box, theta_deg: Reals, phi_deg: Reals) -> Reals:
    """(2, n) The line's level at (θ, φ) and at (−θ, φ + 180°). NaN outside the box."""
    found = []
    for angles_deg in ((theta_deg, phi_deg), (-theta_deg, phi_deg + 180)):
        inside, own_deg = np.ones(len(theta_deg), dtype=np.bool_), []
        for each, (low, high) in zip(angles_deg, (box.theta_deg, box.phi_deg), strict=True):
            own_deg.append(nearest_turn(each, (low + high) / 2))
            inside &= abs(own_deg[-1] - (low + high) / 2) <= (high - low) / 2 + _SAME_EDGE_DEG
        level_db = np.interp(own_deg[line.along == "phi"], line.angles_deg, line.levels_db)
        found.append(np.where(inside, level_db, np.nan))
    return np.array(found)


def beam_angle_deg(beam: Beam) -> float:
    """Where the beam lies along its own plane."""
    return beam.phi_deg if beam.region == "azimuth" else beam.theta_deg


def region_plane(beam: Beam) -> Plane:
    """The region, or its elevation cut where it has two dimensions."""
    cut, middle = beam.region_cut, beam_angle_deg(beam)
    low, high = round(middle + cut.low_deg, 9), round(middle + cut.high_deg, 9)
    if beam.region == "azimuth":
        return Plane("phi", beam.theta_deg, low, high)
    if cut.periodic and abs(middle) <= 120:  # θ reads best as it is written
        low, high = -180.0, 180.0
    return Plane("theta", beam.phi_deg, low, high)


def vertical_plane(beam: Beam, phi_deg: float) -> Plane:
    """All of it that can hold a field."""
    reach = 90.0 if beam.half_space else 180.0
    return Plane("theta", phi_deg, -reach, reach)


def conical_plane(beam: Beam, theta_deg: float) -> Plane:
    return Plane("phi", theta_deg, beam.phi_deg - 180, beam.phi_deg + 180)


def main_plane(problem: Problem) -> Plane:
    """The region's plane, as a whole circle if a null or a mask lies on the rest of it."""
    plane = region_plane(problem.beam)
    whole = replace(plane, low_deg=-180.0, high_deg=180.0)
    beyond = any(
        low < plane.low_deg or high > plane.high_deg
        for zone in zones(problem)
        for low, high in whole.crossings(zone)
    )
    partial = plane.high_deg - plane.low_deg < 360 and not problem.beam.half_space
    return whole if beyond and partial else plane


def further_planes(problem: Problem, parts: Sequence[Part]) -> list[Plane]:
    """Cuts through the nulls and masks on these parts of the field that the main plane misses."""
    planes = [main_plane(problem)]
    for requirement, zone in problem.zones:
        if part_of(requirement) not in parts or any(plane.crossings(zone) for plane in planes):
            continue
        if isinstance(zone, Footprint):
            middle = zone.plane.vectors(np.mean(zone.polygon, axis=0, keepdims=True))[0]
            planes.append(vertical_plane(problem.beam, round(float(angles_of(middle)[1]), 2)))
            continue
        (theta, theta_end), (phi, phi_end) = zone.theta_deg, zone.phi_deg
        planes.append(
            conical_plane(problem.beam, theta)
            if theta == theta_end and phi != phi_end
            else vertical_plane(problem.beam, (phi + phi_end) / 2)
        )
    return planes[1:]


def region_spans(plane: Plane, beam: Beam, main_lobe: MainLobeShape | None = None) -> list[Span]:
    """The ranges that lie in the beam's region, less any main lobe."""
    if not beam.two_dimensional:
        return [span for span in plane.crossings(beam.box(Zone())) if span[0] < span[1]]

    def counts(vectors: Reals) -> Flags:
        inside = (vectors[:, 2] >= -1e-12) | beam.sky().whole
        return np.asarray(inside & ~main_lobe.contains(vectors) if main_lobe else inside)

    return [(low, high) for low, high in plane.where(counts) if high - low > _ROUNDING_DEG]


def shared_plane(problem: Problem) -> Plane | None:
    """A cut through every beam. A cone of them counts only where no one u–v map holds them."""
    beams, first = problem.beams, problem.beam
    off_axis = max(beams, key=lambda beam: round(float(np.hypot(*beam.direction[:2])), 9))
    planes = [region_plane(first), region_plane(off_axis), vertical_plane(first, off_axis.phi_deg)]
    if any(beam.plane != first.plane or beam.plane.normal != 2 for beam in beams):
        planes.append(conical_plane(first, first.theta_deg))
    directions = [beam.box(Zone(is_null=True)) for beam in beams]
    # Any other cut through a difference beam may run along its null.
    splits = [region_plane(beam) for beam in beams if beam.is_difference]
    for plane in planes:
        in_line = all(abs(plane.normal @ split.normal) > 1 - 1e-12 for split in splits)
        if in_line and all(map(plane.crossings, directions)):
            return plane
    return None


def zones(problem: Problem) -> list[Box | Footprint]:
    return [zone for _, zone in problem.zones]


def part_of(requirement: Requirement) -> str:
    """The part of the field that a limit on a level is for."""
    return getattr(parts_of(requirement.figure.primitive)[0], "part", "total")
