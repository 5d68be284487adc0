"""Where the elements may lie, as constraints on their places (elements, axes) about the centre."""

import math
from dataclasses import dataclass, replace

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.plan.figures import FIGURES
from beamsmith.problem.free_layout import shares_of
from beamsmith.problem.problem import Problem

CLEARANCE = 1e-4  # in wavelengths, by which a descent aims inside the least spacing
_LEAST_SPACING, _APERTURE = FIGURES["least_spacing"], FIGURES["aperture"]
_MOST_REPAIRS = 300
_OVERSHOOT = 0.55  # each of two elements moves by this share of their overlap


@dataclass(frozen=True)
class Space:
    """A rectangle or a disc, or a line whose elements keep their order."""

    axes: list[int]  # of the antenna, along which they move
    half_sizes: Reals
    is_round: bool
    least: float  # distance between two elements
    is_ordered: bool = False
    most: float = math.inf  # gap of a line
    least_span: float = 0.0

    @classmethod
    def of(cls, problem: Problem) -> "Space":
        variables, layout = problem.variables, problem.variables.layout
        least = max([0.0, *(r.low for r in problem.requirements if r.figure == _LEAST_SPACING)])
        widest = min([math.inf, *(r.high for r in problem.requirements if r.figure == _APERTURE)])
        if layout.is_free:
            reach = np.abs(layout.reach.reshape(-1, 2)).max(axis=0)
            axes = np.array(layout.axes)[reach > 0].tolist()
            reach, is_round = reach[reach > 0], layout.kind == "disc"
            if len(reach) == 2 and (is_round or widest / 2 <= reach.min()):
                return cls(axes, np.minimum(reach, widest / 2), True, least)
            return cls(axes, reach * min(widest / 2 / np.linalg.norm(reach), 1), False, least)
        gaps = variables.gaps
        span = min(widest, gaps.high * len(gaps.fixed))
        return cls(
            [layout.axes[0]],
            np.array([span / 2]),
            is_round=False,
            least=max(least, gaps.low),
            is_ordered=True,
            most=gaps.high,
            least_span=max(variables.least_span, 0),
        )

    def within(self, half_size: float) -> "Space":
        return replace(self, half_sizes=np.minimum(self.half_sizes, half_size))

    def packed_half_size(self, count: int) -> float:
        """Of the smallest array that keeps the least spacing, or half a wavelength."""
        extent = (count - 1) / 2 if len(self.axes) == 1 else 0.55 * math.sqrt(count)
        return max((self.least or 0.5) * extent, self.least_span / 2)

    def pairs(self, places: Reals, slack: float) -> Indices:
        """(2, pairs) The elements that are within `slack` of being too near."""
        from scipy.spatial import KDTree

        near = KDTree(places).query_pairs(self.least + slack, output_type="ndarray")
        return np.ascontiguousarray(near[: None if self.least else 0].T, dtype=np.intp)

    def confined(self, places: Reals) -> Reals:
        """The nearest places in the area."""
        if not self.is_round:
            return np.asarray(np.minimum(np.maximum(places, -self.half_sizes), self.half_sizes))
        radius = self.half_sizes[0]
        return np.asarray(places * (radius / np.maximum(np.hypot(*places.T), radius))[:, None])

    def repaired(self, places: Reals) -> tuple[Reals, float]:
        """Places nearby that keep every constraint, and the overlap that is left if none do."""
        if self.is_ordered:
            return self._repaired_line(places), 0.0
        best = places, math.inf
        for repair in range(_MOST_REPAIRS):
            places = self.confined(places)
            if repair % 10 == 0:
                pairs = self.pairs(places, self.least)
            distances, units = separations(places, pairs)
            if (overlap := self.least - distances.min(initial=self.least)) < best[1]:
                best = places, overlap
            if overlap <= 0:
                break
            push = _OVERSHOOT * np.maximum(self.least + CLEARANCE - distances, 0)
            places = places + on_elements(push[:, None] * units, pairs, len(places))
        return best

    def _repaired_line(self, places: Reals) -> Reals:
        """Ends that overhang are drawn in first, so that the other elements need not move."""
        tightest = self.least * (np.arange(len(places)) - (len(places) - 1) / 2)
        most = max(self.half_sizes[0] - tightest[-1], 0)
        spare = np.diff(np.clip(places[:, 0] - tightest, -most, most))
        gaps = np.clip(self.least + spare, self.least, self.most)
        span = float(gaps.sum())
        wanted = min(max(span, self.least_span), 2 * self.half_sizes[0])
        room = (self.least if wanted < span else self.most) - gaps
        if room.any():
            gaps += room * min((wanted - span) / room.sum(), 1)
        return np.asarray(np.append(0, np.cumsum(gaps))[:, None] - gaps.sum() / 2)

    def places(self, problem: Problem, positions: Reals) -> Reals:
        layout = problem.variables.layout
        return np.asarray((positions - (layout.positions if layout.is_free else 0))[:, self.axes])

    def gaps(self, problem: Problem, places: Reals) -> Reals:
        """The values of the problem's block of gaps that give these places."""
        if self.is_ordered:
            return np.diff(places[:, 0])
        sites = problem.variables.layout.positions.copy()
        sites[:, self.axes] += places
        return shares_of(problem.variables.layout, sites)


def separations(places: Reals, pairs: Indices) -> tuple[Reals, Reals]:
    """The pairs' distances, and the unit vectors from their first elements to their second."""
    apart = places.take(pairs[1], axis=0) - places.take(pairs[0], axis=0)
    distances = np.sqrt(np.einsum("ij,ij->i", apart, apart))
    return distances, apart / np.maximum(distances, 1e-12)[:, None]


def on_elements(forces: Reals, pairs: Indices, count: int) -> Reals:
    """(count, axes) Each force added to its pair's second element, and taken from its first."""
    sums = [np.bincount(pairs[1], f, count) - np.bincount(pairs[0], f, count) for f in forces.T]
    return np.array(sums, dtype=np.float64).T
