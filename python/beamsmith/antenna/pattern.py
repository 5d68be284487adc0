"""The continuous pattern of a model with given weights, and its true peaks."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamsmith.antenna.directions import unit_vectors
from beamsmith.antenna.domains import Domain
from beamsmith.antenna.mesh import COMPASS, Mesh, local_peaks
from beamsmith.antenna.model import Model
from beamsmith.antenna.polarization import TOTAL, Projection
from beamsmith.arrays import Complexes, Reals

# A mesh need only show each lobe: the climb does the rest.
_SAMPLES_PER_LOBE_IN_A_PLANE = 16
_FEWEST_SAMPLES_PER_LOBE, _MOST_SAMPLES_PER_LOBE = 3.0, 10.0
_AMPLE_SAMPLES_ACROSS = 70

LEVEL_HALVINGS = 8  # of a climb's step, which leave an error of about 1e-5 dB
PLACE_HALVINGS = 18  # where it is the place of a peak that counts
_MOST_MOVES = 400
# The mesh has a start next to each peak. Others lie on a ridge, and only follow it to one of those.
_FEW_MOVES, _CONTENDING = 4, 0.95
_LEAPS = np.array([[1.0], [0.3]])  # shares of Newton's step


@dataclass(frozen=True)
class Extent:
    """The size of an antenna, which sets how fast its pattern can vary."""

    points: Reals

    @cached_property
    def _diameters(self) -> dict[bytes, float]:
        return {}

    @cached_property
    def centre(self) -> Reals:
        return np.asarray((self.points.min(axis=0) + self.points.max(axis=0)) / 2)

    def diameter(self, normal: Reals | None = None) -> float:
        """In wavelengths, as seen along `normal` if that is given."""
        if (key := b"" if normal is None else normal.tobytes()) not in self._diameters:
            offsets = self.points - self.centre
            if normal is not None:
                offsets = offsets - np.outer(offsets @ normal, normal)
            self._diameters[key] = 2 * math.sqrt((offsets**2).sum(axis=1).max())
        return self._diameters[key]

    def lobe_deg(self, normal: Reals | None = None) -> float:
        """The width of an ordinary side lobe, in the plane with that normal."""
        return math.degrees(1 / (self.diameter(normal) + 1))

    def recentring(self, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        """The factor that refers a field to the centre, about which its phase turns slowest."""
        if not self.centre.any():
            return np.ones(np.shape(theta_deg), dtype=np.complex128)
        return np.asarray(np.exp(-2j * np.pi * (unit_vectors(theta_deg, phi_deg) @ self.centre)))


@dataclass(frozen=True)
class Peaks:
    """Local extremes of the power."""

    theta_deg: Reals
    phi_deg: Reals
    power: Reals


class Pattern:
    """A model and its port weights, as seen through a projection."""

    def __init__(self, model: Model, weights: Complexes, projection: Projection = TOTAL) -> None:
        self.model, self.projection = model, projection
        self.weights = np.ascontiguousarray(weights, dtype=np.complex128)
        self.extent = Extent(model.extent)

    def projected(self, projection: Projection) -> "Pattern":
        return (
            self if projection == self.projection else Pattern(self.model, self.weights, projection)
        )

    def field(self, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        """Eθ and Eφ, (directions, 2). NaN where the model does not know them."""
        field = self.model.field(self.weights, theta_deg, phi_deg)
        field[~self.model.covers(theta_deg, phi_deg)] = np.nan
        return self.projection(field, theta_deg, phi_deg)

    def power(self, theta_deg: Reals, phi_deg: Reals) -> Reals:
        field = self.field(theta_deg, phi_deg)
        power = field.real**2 + field.imag**2
        return np.asarray(power[:, 0] + power[:, 1])

    def power_at(self, theta_deg: float, phi_deg: float) -> float:
        return float(self.power(np.array([float(theta_deg)]), np.array([float(phi_deg)]))[0])

    def mesh(self, domain: Domain, *, sparing: bool = False) -> Mesh:
        """A mesh on which every lobe of the pattern shows. A `sparing` one is for the highest."""
        if domain.normal is not None:
            return domain.mesh(self.extent.lobe_deg(domain.normal) / _SAMPLES_PER_LOBE_IN_A_PLANE)
        ample = _AMPLE_SAMPLES_ACROSS / (2 if sparing else 1) / (self.extent.diameter() + 1)
        per_lobe = min(max(ample, _FEWEST_SAMPLES_PER_LOBE), _MOST_SAMPLES_PER_LOBE)
        return domain.mesh(self.extent.lobe_deg() / per_lobe)

    def peaks(self, domain: Domain, *, lowest: bool = False) -> Peaks:
        """The local maxima (or minima) in a domain, edges included.

        Maxima whose samples lie under half the power of the highest are left out. Where the
        model does not cover the domain, the result is one peak of NaN power.
        """
        mesh = self.mesh(domain)
        power = self.power(*domain.angles(mesh.points))
        if np.isnan(power).any():
            return Peaks(*domain.angles(mesh.points[:1]), np.array([np.nan]))
        tops = local_peaks(mesh.neighbours, -power if lowest else power)
        if not lowest:
            tops = tops[power[tops] >= power.max() / 2]
        return self.climb(domain, mesh.points[tops], mesh.steps, lowest=lowest, enough=np.inf)

    def climb(
        self,
        domain: Domain,
        points: Reals,
        steps: Reals,
        *,
        lowest: bool = False,
        halvings: int = LEVEL_HALVINGS,
        enough: float | None = None,
    ) -> Peaks:
        """Climbs the true pattern from all the chart points (n, 2) at once.

        A compass search copes with the domain's edges, but would crawl along a slanting ridge. So
        its samples also give Newton's step, and the better of the two is taken.

        Give `enough` where only the highest power counts. Climbs that fall behind are then left
        unfinished, and all are once one has that power.
        """
        sign = -1.0 if lowest else 1.0
        (axes,) = np.nonzero(steps)
        compass = COMPASS[~COMPASS[:, steps == 0].any(axis=1)]

        def heights_at(trials: Reals) -> tuple[Reals, Reals]:
            inside = domain.confine(trials.reshape(-1, 2))
            heights = np.fmax(sign * self.power(*domain.angles(inside)), -np.inf)
            return inside.reshape(trials.shape), heights.reshape(trials.shape[:2])

        points = points.copy()
        height = sign * self.power(*domain.angles(points))
        scale = np.full(len(points), 0.5 if len(axes) else 0.0)
        for move in range(_MOST_MOVES):
            if enough is not None and not lowest and move >= _FEW_MOVES:
                behind = (height < _CONTENDING * height.max()) & (move >= 2 * _FEW_MOVES)
                scale[behind | (height.max() > enough)] = 0
            (moving,) = np.nonzero(scale >= 0.5**halvings)
            if not len(moving):
                break
            here, size = points[moving, None], scale[moving]
            around, samples = heights_at(here + size[:, None, None] * compass * steps)
            leap = np.zeros((len(moving), 2))
            leap[:, axes] = size[:, None] * _newton_step(samples - height[moving, None], 1 / size)
            ahead, further = heights_at(here + _LEAPS * (leap * steps)[:, None])
            trials, heights = np.hstack([ahead, around]), np.hstack([further, samples])
            best = heights.argmax(axis=1)
            highest = heights.max(axis=1)
            better = highest > height[moving] + 1e-13 * np.abs(height[moving])
            points[moving[better]] = trials[better, best[better]]
            height[moving[better]] = highest[better]
            # A move that falls short says that the peak is near.
            moved = np.abs(points[moving] - here[:, 0])[:, axes] / steps[axes]
            near = moved.max(axis=1) < size / 2
            scale[moving] /= np.where(near, np.where(better & (best < len(_LEAPS)), 4, 2), 1)
        return Peaks(*domain.angles(points), sign * height)


def _newton_step(rises: Reals, reach: Reals) -> Reals:
    """The step (n, axes) to the top of the quadratic through the compass's 2 or 8 rises.

    It is in the compass's own steps, and goes uphill by `reach` where there is no top so near.
    """
    rises = np.nan_to_num(rises, neginf=0.0)
    before, after = rises[:, 0:4:2], rises[:, 1:4:2]
    slope, bend = (after - before) / 2, -(after + before)[:, :, None] * np.eye(before.shape[1])
    if rises.shape[1] == len(COMPASS):
        bend[:, 0, 1] = bend[:, 1, 0] = rises[:, 4:] @ [-0.25, -0.25, 0.25, 0.25]
    bends, axes = np.linalg.eigh(bend)
    slopes = (slope[:, None] @ axes)[:, 0]
    along = slopes / np.maximum(np.maximum(bends, np.abs(slopes) / reach[:, None]), 1e-300)
    return np.asarray((axes @ along[:, :, None])[:, :, 0])
