"""The beam direction, and the cuts and regions in which its figures are taken."""

import math
from collections.abc import Callable
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from itertools import pairwise, product
from typing import Literal, TypeAlias

import numpy as np

from beamsmith import limits
from beamsmith.antenna.directions import above_horizon, angles_of, tangents, unit_vectors
from beamsmith.antenna.domains import FEWEST_SAMPLES, Box, Domain, Footprint, Sky
from beamsmith.antenna.horizons import Horizons
from beamsmith.antenna.main_lobe import Cone, CosineCircle, CosinePlane, MainLobeShape
from beamsmith.antenna.model import Model
from beamsmith.antenna.polarization import Polarization, Projection
from beamsmith.antenna.stretches import stretches_where
from beamsmith.arrays import Flags, Reals
from beamsmith.errors import InputError
from beamsmith.plan.primitives import Level, LobeWidth, Primitive, Slope, Zone, parts_of

Region: TypeAlias = Literal["elevation", "vertical", "azimuth", "hemisphere", "sphere"]

_EDGE_STEP_DEG = 0.1


@dataclass(frozen=True)
class Cut:
    """An arc through the beam, from `low_deg` to `high_deg` away from it."""

    beam: "Beam"
    along: Literal["theta", "phi", "cross"]
    low_deg: float = -180.0
    high_deg: float = 180.0

    @property
    def periodic(self) -> bool:
        return self.high_deg - self.low_deg == 360

    @cached_property
    def normal(self) -> Reals:
        theta_deg, phi_deg = self.beam.theta_deg, self.beam.phi_deg
        angles = {"theta": (90, phi_deg + 90), "phi": (0, 0), "cross": (theta_deg + 90, phi_deg)}
        return unit_vectors(*angles[self.along])

    def offsets_deg(self, step_deg: float) -> Reals:
        """Even samples at most `step_deg` apart. A periodic cut does not repeat its first."""
        steps = max(FEWEST_SAMPLES, math.ceil((self.high_deg - self.low_deg) / step_deg))
        limits.DIRECTIONS.check(steps)
        offsets = np.linspace(self.low_deg, self.high_deg, steps + 1)
        return offsets[:-1] if self.periodic else offsets

    def angles(self, offsets_deg: Reals) -> tuple[Reals, Reals]:
        theta = np.full_like(offsets_deg, self.beam.theta_deg)
        phi = np.full_like(offsets_deg, self.beam.phi_deg)
        if self.along == "theta":
            return theta + offsets_deg, phi
        if self.along == "phi":
            return theta, phi + offsets_deg
        turn = np.radians(offsets_deg)[:, None]
        phi_hat = tangents(self.beam.theta_deg, self.beam.phi_deg)[1]
        return angles_of(np.cos(turn) * self.beam.direction + np.sin(turn) * phi_hat)

    def where(self, holds: Callable[[Reals], Flags]) -> list[tuple[float, float]]:
        """The ranges of offsets whose unit vectors meet a condition."""
        ends = self.low_deg, self.high_deg
        return stretches_where(
            lambda x: holds(unit_vectors(*self.angles(x))), *ends, _EDGE_STEP_DEG, 0.0
        )

    def lit(self) -> "Cut":
        """Ends it where turned elements stop radiating, as a ground does."""
        if not self.beam.horizons.facings:
            return self
        lit = self.where(lambda vectors: self.beam.horizons.is_lit(*angles_of(vectors)))
        if self.periodic and len(lit) == 2 and (lit[0][0], lit[1][1]) == (-180, 180):
            (_, high), (low, _) = lit
            lit = [(low - 360, high) if high >= 0 else (low, high + 360)]
        if len(lit) != 1 or not lit[0][0] <= 0 <= lit[0][1] or lit[0][1] - lit[0][0] < 1e-6:
            return self
        return replace(self, low_deg=lit[0][0], high_deg=lit[0][1])

    def box(self, low_deg: float, high_deg: float) -> Box:
        """A range of offsets along θ or φ, as one of angles."""
        theta, phi = self.beam.theta_deg, self.beam.phi_deg
        if self.along == "phi":
            return Box((theta, theta), (phi + low_deg, phi + high_deg))
        return Box((theta + low_deg, theta + high_deg), (phi, phi))


@dataclass(frozen=True)
class Beam:
    """Where the beam points, and what counts as side lobe. `half_space` is the model's."""

    theta_deg: float
    phi_deg: float
    region: Region
    width_deg: float | None = None
    half_space: bool = False
    over_ground: bool = False  # of wires
    polarization: Polarization | None = None
    is_difference: bool = False
    width_uv: float | None = None
    plane: CosinePlane = field(default_factory=CosinePlane)  # of the array
    has_vector_field: bool = True  # the elements have a polarisation
    name: str = ""
    horizons: Horizons = field(default_factory=Horizons)  # those that no design moves

    @property
    def direction(self) -> Reals:
        return unit_vectors(self.theta_deg, self.phi_deg)

    @property
    def angles(self) -> tuple[Reals, Reals]:
        """θ and φ, as arrays of one."""
        return np.array([float(self.theta_deg)]), np.array([float(self.phi_deg)])

    @property
    def copolar(self) -> Projection:
        return Projection(self.polarization)

    @property
    def back_deg(self) -> tuple[float, float]:
        """θ and φ for front-to-back: the beam's opposite, or over a ground at its elevation."""
        if self.over_ground:
            return self.theta_deg, self.phi_deg + 180
        return self.theta_deg + 180, self.phi_deg

    @property
    def two_dimensional(self) -> bool:
        return self.region in ("hemisphere", "sphere")

    @property
    def _elevation(self) -> Cut:
        """The half of the beam's vertical plane that holds the beam."""
        centre = 0.0 if above_horizon(self.theta_deg) else math.copysign(180, self.theta_deg)
        return Cut(self, "theta", centre - 90 - self.theta_deg, centre + 90 - self.theta_deg)

    @property
    def _meridian(self) -> Cut:
        """From the zenith through the beam to the nadir, or to a ground."""
        end = (90.0 if self.half_space else 180.0) * (-1 if self.theta_deg < 0 else 1)
        return Cut(self, "theta", min(0, end) - self.theta_deg, max(0, end) - self.theta_deg)

    @property
    def _upright(self) -> Cut:
        """All of the beam's vertical plane that can hold a field."""
        return self._elevation if self.half_space else Cut(self, "theta")

    @cached_property
    def region_cut(self) -> Cut:
        """The region, or its elevation cut where it has two dimensions."""
        if self.region == "azimuth":
            return Cut(self, "phi").lit()
        if self.region == "vertical":
            return self._meridian.lit()
        return (self._upright if self.region == "sphere" else self._elevation).lit()

    @cached_property
    def widths_cut(self) -> Cut:
        """The region's cut, continued so that an end-fire beam has two sides."""
        return self.region_cut if self.region == "azimuth" else self._upright.lit()

    @cached_property
    def cross_cut(self) -> Cut:
        if self.region == "azimuth":
            return self._upright.lit()
        meets_horizon = self.half_space and abs(self.theta_deg) != 90
        return Cut(self, "cross", -90, 90) if meets_horizon else Cut(self, "cross").lit()

    @cached_property
    def main_lobe(self) -> MainLobeShape | None:
        """None where the pattern's own minima end it."""
        if self.width_uv:
            return CosineCircle(self.direction, self.width_uv / 2, self.plane)
        return Cone(self.direction, self.width_deg / 2) if self.width_deg else None

    @cached_property
    def edges_deg(self) -> tuple[float, float]:
        """Where that main lobe ends, as offsets along the region's cut. Infinite if it does not."""
        cut = self.region_cut
        if self.main_lobe is None or (self.width_deg and cut.along == "theta"):
            return -(self.width_deg or 0.0) / 2, (self.width_deg or 0.0) / 2
        below, above = next(ends for ends in cut.where(self.main_lobe.contains) if ends[1] >= 0)
        return (
            below if below > cut.low_deg else -math.inf,
            above if above < cut.high_deg else math.inf,
        )

    @property
    def guard_deg(self) -> float:
        """The nearer of those edges."""
        return min(map(abs, self.edges_deg))

    def either_side(self, offset_deg: float) -> tuple[Reals, Reals]:
        """θ and φ of the two directions so far from the beam along the region's cut."""
        cut = self.region_cut
        return cut.angles(np.clip([-offset_deg, offset_deg], cut.low_deg, cut.high_deg))

    def box(self, zone: Zone) -> Box:
        """The zone, with any range that it leaves out filled in."""
        theta, phi, cut = self.theta_deg, self.phi_deg, self.region_cut
        own_theta, own_phi = {
            "azimuth": ((theta, theta), (phi - 180, phi + 180)),
            "hemisphere": ((0.0, 90.0), (phi - 180, phi + 180)),
            "sphere": ((0.0, 180.0), (phi - 180, phi + 180)),
        }.get(self.region, ((theta + cut.low_deg, theta + cut.high_deg), (phi, phi)))
        if zone.is_null:
            own_theta, own_phi = (theta, theta), (phi, phi)
        return Box(zone.theta_deg or own_theta, zone.phi_deg or own_phi)

    @property
    def whole_region(self) -> Domain:
        cut = self.region_cut
        return self.sky() if self.two_dimensional else cut.box(cut.low_deg, cut.high_deg)

    def sky(self, main_lobe: MainLobeShape | None = None) -> Sky:
        whole = self.region == "sphere" and not self.half_space
        facings = self.horizons.facings
        facing = facings[0] if whole and len(facings) == 1 else None
        return Sky(self.theta_deg, self.phi_deg, main_lobe, whole, facing=facing)

    def outside(self, below_deg: float, above_deg: float) -> tuple[Box, ...]:
        """The region's cut, less the offsets from `below_deg` (negative) to `above_deg`."""
        cut = self.region_cut
        stretches = [(cut.low_deg, below_deg), (above_deg, cut.high_deg)]
        if cut.periodic:
            stretches = [(above_deg, below_deg + 360)]
        return tuple(cut.box(low, high) for low, high in stretches if low <= high)

    @cached_property
    def sidelobe_domains(self) -> tuple[Domain, ...] | None:
        """All that lies outside the main lobe's width. Without one, the pattern's minima decide."""
        if self.main_lobe is None:
            return None
        if not self.two_dimensional:
            return self.outside(*self.edges_deg)
        sky = self.sky(self.main_lobe)
        return () if sky.is_empty else (sky,)

    def domains(self, level: Level) -> tuple[Domain, ...] | None:
        """Where a level is sought. None for side lobes that begin at the pattern's own minima."""
        match level.where:
            case "sidelobes":
                return self.sidelobe_domains
            case "region":
                return (self.whole_region,)
            case "beam":
                return (self.box(Zone(is_null=True)),)
            case "back":
                return (Box(*((angle, angle) for angle in self.back_deg)),)
        if level.where.polygon:
            return self._footprint(Footprint(level.where.polygon, self.plane))
        boxes = [self.box(level.where)]
        if line := level.where.line:  # a piece for each straight line, on which all is smooth
            pieces = (ends for ends in pairwise(line.angles_deg) if ends[1] - ends[0] > 1e-6)
            boxes = [replace(boxes[0], **{f"{line.along}_deg": ends}) for ends in pieces]
        return tuple(boxes if level.lowest else (lit for box in boxes for lit in self._lit(box)))

    def _lit(self, box: Box) -> list[Box]:
        """Nothing beyond a horizon can be the highest, and without it the pattern is smooth."""
        start, spans = np.array([box.theta_deg[0], box.phi_deg[0]]), np.ptp(astuple(box), axis=1)
        if self.horizons.facings and np.count_nonzero(spans) == 1:
            along = (spans > 0) * 1.0

            def is_lit(offsets_deg: Reals) -> Flags:
                return self.horizons.is_lit(*(start + np.outer(offsets_deg, along)).T)

            stretches = stretches_where(is_lit, 0.0, float(spans.max()), _EDGE_STEP_DEG)
            ends = ((start + np.outer(each, along)).T.tolist() for each in stretches)
            return [Box(tuple(theta), tuple(phi)) for theta, phi in ends] or [box]
        low, high = max(box.theta_deg[0], -90.0), min(box.theta_deg[1], 90.0)
        return [Box((low, high), box.phi_deg) if self.half_space and low <= high else box]

    def _footprint(self, footprint: Footprint) -> tuple[Domain, ...]:
        """A range of u or of v alone lies along the region, if that is a cut."""
        cut, low, high = self.region_cut, np.min(footprint.polygon, 0), np.max(footprint.polygon, 0)
        is_a_range = (high - low).max() == 2 and set(footprint.polygon) == set(
            product(*zip(low, high, strict=True))
        )
        if self.two_dimensional or not is_a_range:
            if not len(footprint.edges) and not footprint.contains(np.zeros((1, 2)))[0]:
                raise InputError("no direction has these cosines, since u² + v² is above 1")
            return (footprint,)

        def is_within(vectors: Reals) -> Flags:
            cosines = self.plane.cosines(vectors)
            return np.asarray(
                ((low <= cosines) & (cosines <= high)).all(axis=1) & self.plane.is_in_front(vectors)
            )

        if not (stretches := cut.where(is_within)):
            raise InputError(
                "the region's cut does not run through these cosines; "
                "widen them, or give both `u` and `v`"
            )
        return tuple(cut.box(*ends) for ends in stretches)

    def projection(self, level: Level) -> Projection:
        """The part of the field that a level reads."""
        line = level.where.line if isinstance(level.where, Zone) else None
        if level.part == "rhcp" or level.part == "lhcp":
            return Projection(level.part)
        return Projection(
            None if level.part == "total" else self.polarization, level.part == "cross", line
        )

    def lacks(self, primitive: Primitive) -> str | None:
        """What this beam would need in order to have such a figure, if anything."""
        for part in parts_of(primitive):
            level = part if isinstance(part, Level) else Level("region")
            if level.part != "total" and not self.has_vector_field:
                return "polarised elements; give `polarization` in [element]"
            if level.part in ("co", "cross") and not self.polarization:
                return "a `polarization` in [beam]"
            if (part in (Slope(), Level("beam"))) and not self.is_difference:
                return 'a beam of kind = "difference"'
            if self.is_difference and (
                (level.where == "beam" and level.part != "total")
                or part == LobeWidth("cross", "half_power")
            ):
                return "a sum beam, since a difference beam has a null there"
        return None

    def port_fields(self, model: Model) -> Reals:
        """The size of each port's co-polar field in the beam direction."""
        fields = self.copolar(model.port_fields(*self.angles), *self.angles)
        return np.asarray(np.linalg.norm(fields[0], axis=0))
