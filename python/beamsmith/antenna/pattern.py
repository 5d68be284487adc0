"""The continuous pattern of a model with given weights, and its true peaks."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamsmith.antenna.directions import unit_vectors
from beamsmith.antenna.domains import COMPASS, Domain, Mesh
from beamsmith.antenna.model import Model
from beamsmith.arrays import Complexes, Indices, Reals

# A mesh need only show each lobe: the climb does the rest.
_SAMPLES_PER_LOBE_IN_A_PLANE = 16
_FEWEST_SAMPLES_PER_LOBE, _MOST_SAMPLES_PER_LOBE = 3.0, 10.0
_AMPLE_SAMPLES_ACROSS = 70

_LEVEL_HALVINGS = 8  # leaves an error of about 1e-5 dB
_MOST_MOVES = 400


@dataclass(frozen=True)
class Extent:
    """The size of an antenna, which sets how fast its pattern can vary."""

    points: Reals

    @cached_property
    def centre(self) -> Reals:
        return np.asarray((self.points.min(axis=0) + self.points.max(axis=0)) / 2)

    def diameter(self, normal: Reals | None = None) -> float:
        """In wavelengths, as seen along `normal` if that is given."""
        offsets = self.points - self.centre
        if normal is not None:
            offsets = offsets - np.outer(offsets @ normal, normal)
        return 2 * math.sqrt((offsets**2).sum(axis=1).max())

    def lobe_deg(self, normal: Reals | None = None) -> float:
        """The width of an ordinary side lobe, in the plane with that normal."""
        return math.degrees(1 / (self.diameter(normal) + 1))

    def recentring(self, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        """The factor that refers a field to the centre, about which its phase turns slowest."""
        return np.exp(-2j * np.pi * (unit_vectors(theta_deg, phi_deg) @ self.centre))


@dataclass(frozen=True)
class Summits:
    """Local extremes of the power."""

    theta_deg: Reals
    phi_deg: Reals
    power: Reals


class Pattern:
    """A model and its port weights."""

    def __init__(self, model: Model, weights: Complexes) -> None:
        self.model = model
        self.weights = np.ascontiguousarray(weights, dtype=np.complex128)
        self.extent = Extent(model.extent)

    def field(self, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        """Eθ and Eφ, (directions, 2). NaN where the model does not know them."""
        field = self.model.field(self.weights, theta_deg, phi_deg)
        field[~self.model.covers(theta_deg, phi_deg)] = np.nan
        return field

    def power(self, theta_deg: Reals, phi_deg: Reals) -> Reals:
        field = self.field(theta_deg, phi_deg)
        power = field.real**2 + field.imag**2
        return np.asarray(power[:, 0] + power[:, 1])

    def power_at(self, theta_deg: float, phi_deg: float) -> float:
        return float(self.power(np.array([float(theta_deg)]), np.array([float(phi_deg)]))[0])

    def mesh(self, domain: Domain) -> Mesh:
        """A mesh on which every lobe of the pattern shows."""
        if domain.normal is not None:
            return domain.mesh(self.extent.lobe_deg(domain.normal) / _SAMPLES_PER_LOBE_IN_A_PLANE)
        ample = _AMPLE_SAMPLES_ACROSS / (self.extent.diameter() + 1)
        per_lobe = min(max(ample, _FEWEST_SAMPLES_PER_LOBE), _MOST_SAMPLES_PER_LOBE)
        return domain.mesh(self.extent.lobe_deg() / per_lobe)

    def summits(self, domain: Domain, *, lowest: bool = False, within_db: float = 3.0) -> Summits:
        """The local maxima (or minima) in a domain, edges included.

        Maxima whose samples lie more than `within_db` under the highest are left out. Where the
        model does not cover the domain, the result is one summit of NaN power.
        """
        mesh = self.mesh(domain)
        power = self.power(*domain.angles(mesh.points))
        if np.isnan(power).any():
            return Summits(*domain.angles(mesh.points[:1]), np.array([np.nan]))
        tops = mesh_peaks(mesh, -power if lowest else power)
        if not lowest:
            tops = tops[power[tops] >= power.max() * 10 ** (-within_db / 10)]
        return self.climb(domain, mesh.points[tops], mesh.steps, lowest=lowest)

    def climb(
        self,
        domain: Domain,
        points: Reals,
        steps: Reals,
        *,
        lowest: bool = False,
        halvings: int = _LEVEL_HALVINGS,
    ) -> Summits:
        """A compass search on the true pattern, from all the chart points (n, 2) at once."""
        sign = -1.0 if lowest else 1.0
        moves = np.unique(COMPASS * steps, axis=0)
        moves = moves[moves.any(axis=1)]
        points = points.copy()
        height = sign * self.power(*domain.angles(points))
        scale = np.full(len(points), 0.5 if len(moves) else 0.0)
        for _ in range(_MOST_MOVES):
            (moving,) = np.nonzero(scale >= 0.5**halvings)
            if not len(moving):
                break
            trials = points[moving, None] + scale[moving, None, None] * moves
            trials = domain.confine(trials.reshape(-1, 2))
            heights = np.fmax(sign * self.power(*domain.angles(trials)), -np.inf)
            best = heights.reshape(len(moving), -1).argmax(axis=1) + len(moves) * np.arange(
                len(moving)
            )
            better = heights[best] > height[moving] + 1e-13 * np.abs(height[moving])
            points[moving[better]], height[moving[better]] = (
                trials[best[better]],
                heights[best[better]],
            )
            scale[moving[~better]] /= 2
        return Summits(*domain.angles(points), sign * height)


def mesh_peaks(mesh: Mesh, height: Reals) -> Indices:
    """The samples that no neighbour tops. Of level neighbours, only the first counts."""
    # Rounding, so that a ridge or a plateau is level and not covered in tiny peaks.
    height = (height / (np.abs(height).max() or 1.0)).astype(np.float32)
    tops = np.arange(len(height))
    for column in mesh.neighbours.T:
        other = column[tops]
        tops = tops[
            np.where(other < tops, height[tops] > height[other], height[tops] >= height[other])
        ]
    return tops
