"""Parts of the sky in which a highest or lowest level is sought.

Each has a flat chart in degrees. A mesh on the chart finds the lobes, and `confine` keeps a climb
from there inside the domain, so that its edges count like any other place.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from beamsmith import limits
from beamsmith.antenna.directions import angles_of, tangents, unit_vectors
from beamsmith.antenna.main_lobe import CosinePlane, MainLobeShape
from beamsmith.antenna.mesh import Mesh, linked_mesh
from beamsmith.antenna.stretches import stretches_where
from beamsmith.arrays import Flags, Reals

FEWEST_SAMPLES = 9
_ROUNDING = 1e-14
_SAME_DIRECTION = 1e-7  # radians; a chart loses half its digits at the horizon
_RADIAN = math.degrees(1)
_CUT_INSTEAD = (
    '; if they are right, give `theta` and region = "elevation" in [beam] for a cut through the '
    "beam, and a [[mask]] with narrow ranges of `u` and `v` for an area"
)


class Domain(ABC):
    @abstractmethod
    def mesh(self, step_deg: float) -> Mesh:
        """Samples at most about `step_deg` apart, with the edges among them."""

    @abstractmethod
    def confine(self, points: Reals) -> Reals:
        """Move the chart points (n, 2) that lie outside to the edge."""

    @abstractmethod
    def angles(self, points: Reals) -> tuple[Reals, Reals]:
        """θ and φ of chart points."""

    @abstractmethod
    def chart(self, vectors: Reals) -> Reals:
        """The chart points of unit vectors (n, 3)."""

    def locate(self, vectors: Reals) -> tuple[Flags, tuple[Reals, Reals]]:
        """Which of these directions it holds, and their θ and φ as it writes them."""
        points = self.chart(vectors)
        misses = unit_vectors(*self.angles(self.confine(points))) - vectors
        return np.linalg.norm(misses, axis=1) < _SAME_DIRECTION, self.angles(points)

    @property
    def normal(self) -> Reals | None:
        """The normal of the plane that holds the whole domain, if one does."""
        return None


@dataclass(frozen=True)
class Box(Domain):
    """A range of θ by a range of φ. Equal ends make it an arc, or a single direction."""

    theta_deg: tuple[float, float]
    phi_deg: tuple[float, float]

    def mesh(self, step_deg: float) -> Mesh:
        ranges = np.array([self.theta_deg, self.phi_deg])
        spans = ranges[:, 1] - ranges[:, 0]
        counts = [max(FEWEST_SAMPLES, math.ceil(s / step_deg) + 1) if s else 1 for s in spans]
        limits.DIRECTIONS.check(math.prod(counts), ", or narrow the ranges of θ and φ")
        axes = [np.linspace(low, high, n) for (low, high), n in zip(ranges, counts, strict=True)]
        points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)
        everywhere = np.ones(counts, dtype=np.bool_)
        return linked_mesh(
            points, spans / np.maximum(np.subtract(counts, 1), 1), everywhere, everywhere
        )

    def confine(self, points: Reals) -> Reals:
        low, high = np.transpose([self.theta_deg, self.phi_deg])
        return np.asarray(np.minimum(np.maximum(points, low), high))

    def angles(self, points: Reals) -> tuple[Reals, Reals]:
        return points[:, 0], points[:, 1]

    def chart(self, vectors: Reals) -> Reals:
        """θ may be negative or past 180°, so each direction has two forms. It takes the nearer."""
        middle, (theta, phi) = np.mean([self.theta_deg, self.phi_deg], axis=1), angles_of(vectors)
        forms = np.array([[theta, phi], [-theta, phi + 180]]).mT
        forms = middle + (forms - middle + 180) % 360 - 180
        misses = [unit_vectors(*self.confine(form).T) - vectors for form in forms]
        return np.asarray(forms[np.linalg.norm(misses, axis=2).argmin(0), np.arange(len(theta))])

    @property
    def normal(self) -> Reals | None:
        if self.phi_deg[0] == self.phi_deg[1]:
            return unit_vectors(90.0, self.phi_deg[0] + 90)
        return unit_vectors(0.0, 0.0) if self.theta_deg[0] == self.theta_deg[1] else None


@dataclass(frozen=True)
class Sky(Domain):
    """The upper hemisphere or the whole sphere, less a main lobe.

    The chart is azimuthal: a direction at the angle α from its centre lies at the radius
    sin(cα)/c. With `curl` c = 1 that is the u–v plane, in which a flat array's lobes are evenly
    spaced, and with 1/2 it keeps areas. The sphere's chart is centred on the beam, unless all the
    elements are `facing` one way and radiate nothing behind: then it is the half in front of them.
    """

    beam_theta_deg: float
    beam_phi_deg: float
    main_lobe: MainLobeShape | None = None
    whole: bool = False
    curl: float = 0.5
    facing: tuple[float, float, float] | None = None

    @property
    def _is_half(self) -> bool:
        return not self.whole or self.facing is not None

    @property
    def _curl(self) -> float:
        return self.curl if self._is_half else 0.25

    @property
    def _radius(self) -> float:
        reach = math.pi / 2 if self._is_half else math.pi
        return math.degrees(math.sin(self._curl * reach) / self._curl)

    @cached_property
    def _frame(self) -> Reals:
        if self.facing:
            return np.array([*tangents(*angles_of(np.array(self.facing))), self.facing])
        centre = (self.beam_theta_deg, self.beam_phi_deg) if self.whole else (0.0, 0.0)
        return np.array([*tangents(*centre), unit_vectors(*centre)])

    @property
    def pole(self) -> Reals:
        """The direction at the chart's centre."""
        return np.asarray(self._frame[2])

    @cached_property
    def _rim_bearings(self) -> Reals:
        """(ranges, 2) The bearings at which the main lobe's edge lies within the sky."""
        lobe = self.main_lobe
        if not self._is_half or lobe is None:
            return np.array([[-math.pi, math.pi]])
        above = stretches_where(
            lambda b: lobe.rim(b) @ self.pole > _ROUNDING, -math.pi, math.pi, 0.01, 0.0
        )
        return np.reshape(above, (-1, 2))

    @property
    def is_empty(self) -> bool:
        return not len(self._rim_bearings)

    def _vectors(self, points: Reals) -> Reals:
        radius = np.radians(np.hypot(*points.T))
        alpha = np.arcsin(np.minimum(self._curl * radius, 1)) / self._curl
        spread = np.sin(alpha) / np.maximum(radius, 1e-300)
        return np.asarray(
            np.column_stack([np.radians(points) * spread[:, None], np.cos(alpha)]) @ self._frame
        )

    def chart(self, vectors: Reals) -> Reals:
        alpha, bearing = np.radians(angles_of(vectors @ self._frame.T))
        radius = np.degrees(np.sin(self._curl * alpha) / self._curl)
        return np.column_stack([radius * np.cos(bearing), radius * np.sin(bearing)])

    def angles(self, points: Reals) -> tuple[Reals, Reals]:
        return angles_of(self._vectors(points))

    def confine(self, points: Reals) -> Reals:
        points = points * (self._radius / np.maximum(np.hypot(*points.T), self._radius))[:, None]
        if lobe := self.main_lobe:
            vectors = self._vectors(points)
            within = lobe.contains(vectors)
            wanted = lobe.bearings(vectors[within])[:, None]
            allowed = np.clip(wanted, *self._rim_bearings.T)
            nearest = np.cos(allowed - wanted).argmax(axis=1)
            points[within] = self.chart(lobe.rim(allowed[np.arange(len(wanted)), nearest]))
        return np.asarray(points)

    def mesh(self, step_deg: float) -> Mesh:
        return _confined_mesh(self, np.zeros(2), np.full(2, self._radius), step_deg)


def _confined_mesh(domain: Domain, centre: Reals, half_sizes: Reals, step_deg: float) -> Mesh:
    reaches = np.ceil(half_sizes / step_deg) + 1
    limits.DIRECTIONS.check(np.prod(2 * reaches + 1), _CUT_INSTEAD)
    axes = (step_deg * np.arange(-reach, reach + 1) for reach in reaches)
    grid = centre + np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    confined = domain.confine(grid.reshape(-1, 2)).reshape(grid.shape)
    moved = np.linalg.norm(confined - grid, axis=-1)
    # The cells just outside, moved to the edge, are its samples.
    used = moved <= 1.01 * step_deg
    if not used.any():
        used = moved == moved.min()
    return linked_mesh(confined[used], np.full(2, step_deg), used, moved == 0)


@dataclass(frozen=True)
class Footprint(Domain):
    """A polygon of direction cosines. Its chart is those, with a radian to the unit."""

    polygon: tuple[tuple[float, float], ...]
    plane: CosinePlane

    def angles(self, points: Reals) -> tuple[Reals, Reals]:
        return angles_of(self.plane.vectors(np.radians(points)))

    def chart(self, vectors: Reals) -> Reals:
        return np.degrees(self.plane.cosines(vectors))

    def contains(self, cosines: Reals) -> Flags:
        """By the number of edges that a ray toward +u crosses."""
        inside, (u, v) = np.zeros(len(cosines), dtype=np.bool_), cosines.T
        for (u0, v0), (u1, v1) in pairwise(self.polygon + self.polygon[:1]):
            if v0 != v1:
                inside ^= ((v0 > v) != (v1 > v)) & (u < u0 + (v - v0) * (u1 - u0) / (v1 - v0))
        return inside

    @cached_property
    def edges(self) -> Reals:
        """(edges, 2, 2) The two ends of each, cut off where they leave the visible disc."""
        starts = np.array(self.polygon)
        spans = np.roll(starts, -1, axis=0) - starts
        starts, spans = starts[spans.any(axis=1)], spans[spans.any(axis=1)]
        squares = (spans**2).sum(axis=1)
        middle = -(starts * spans).sum(axis=1) / squares
        half = np.sqrt(np.maximum(middle**2 + (1 - (starts**2).sum(axis=1)) / squares, 0))
        shares = np.clip(middle[:, None] + np.outer(half, [-1, 1]), 0, 1)
        ends = starts[:, None] + shares[..., None] * spans[:, None]
        return np.asarray(ends[shares[:, 0] < shares[:, 1]])

    def confine(self, points: Reals) -> Reals:
        visible = points * (_RADIAN / np.maximum(np.hypot(*points.T), _RADIAN))[:, None]
        (outside,) = np.nonzero(~self.contains(np.radians(visible)))
        wanted, least = visible[outside], np.full(len(outside), np.inf)
        for start, end in np.degrees(self.edges):
            share = np.clip((wanted - start) @ (end - start) / np.sum((end - start) ** 2), 0, 1)
            nearest = start + share[:, None] * (end - start)
            distance = np.hypot(*(nearest - wanted).T)
            visible[outside[distance < least]] = nearest[distance < least]
            least = np.minimum(least, distance)
        return np.asarray(visible)

    def mesh(self, step_deg: float) -> Mesh:
        low, high = np.degrees([np.min(self.polygon, axis=0), np.max(self.polygon, axis=0)])
        step_deg = min(step_deg, float((high - low).max()) / FEWEST_SAMPLES)
        return _confined_mesh(self, (low + high) / 2, (high - low) / 2, step_deg)
