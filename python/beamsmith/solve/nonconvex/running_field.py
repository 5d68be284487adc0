"""The sampled field of an ideal array in one case, kept up to date as a few weights change.

Nothing here has a size of elements × directions. Single precision serves, since it only ranks.
Products avoid BLAS, whose threads would cost more than sums so small.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from beamsmith.antenna.directions import unit_vectors
from beamsmith.antenna.ideal import IdealArray
from beamsmith.antenna.pattern import Extent
from beamsmith.antenna.sweep import array_factor
from beamsmith.arrays import Complexes, Indices, Reals
from beamsmith.plan.cost import SampledMesh
from beamsmith.problem.sampling import Directions
from beamsmith.solve.nonconvex.steps import LevelConstraint

_MOST_SUMMED = 100_000  # terms of a gradient, past which a transform is quicker
_MOST_ADDED = 40  # elements whose fields are added one by one, likewise
_GRADIENT_TOLERANCE = 1e-2  # it only draws up a shortlist


@dataclass(frozen=True)
class Lobes:
    """Some peaks of a field, or its dips under a lower mask. Levels are relative to the beam."""

    samples: Indices
    constraints: Indices  # the number of each one's
    heights: Reals  # the level between the samples, negated for a dip
    signs: NDArray[np.float32]  # −1 for a dip
    fields: Complexes  # at the samples, over the size of the beam's
    gains: Reals  # what a unit weight adds to their size


def _phasors(phases: NDArray[np.floating]) -> Complexes:
    phasors: Any = np.empty(phases.shape, dtype=np.complex64)
    phasors.real, phasors.imag = np.cos(phases), np.sin(phases)
    return np.asarray(phasors)


class RunningField:
    """`constraints` are those of this case, by their numbers."""

    def __init__(
        self, model: IdealArray, directions: Directions, constraints: dict[int, LevelConstraint]
    ) -> None:
        self._backend = model.backend
        self._positions = model.positions - Extent(model.positions).centre
        self._vectors = unit_vectors(*directions.angles)
        axes = np.flatnonzero(self._positions.any(axis=0) & self._vectors.any(axis=0))
        self._places = np.array(2 * np.pi * self._positions.T[axes], dtype=np.float32, order="C")
        self._towards = np.array(self._vectors.T[axes], dtype=np.float32, order="C")
        element = directions.project(model.element.field(*directions.angles).astype(np.complex128))
        self._gains = np.linalg.norm(element, axis=1).astype(np.float32)
        self._regions = [(k, part) for k, each in constraints.items() for part in each.regions]
        self._plan: Any = None

        count = self.count = len(self._vectors)
        self._owners = np.full(count, -1)
        self._signs = np.ones(count, dtype=np.float32)
        self._neighbours = np.tile(np.arange(count), (8, 1))
        self._even = np.zeros(count, dtype=np.bool_)
        for _, part in self._regions:
            around, span = part.neighbours.T + part.span.start, part.span
            self._neighbours[: len(around), span], self._signs[span] = around, 1 - 2 * part.lowest
            inner = (around != np.arange(span.start, span.stop)).all(axis=0)
            self._even[span] = part.mesh.even if isinstance(part.mesh, SampledMesh) else inner
        self._even &= self._signs > 0

    def restart(self, weights: Complexes) -> None:
        """Sums the field afresh, and finds where its main lobe now ends."""
        self._sum(weights)
        levels = np.abs(self._factor) * self._gains * self._scale
        for number, part in self._regions:
            counted = part.counted(levels[part.span]) if part.seeds else True
            self._owners[part.span] = np.where(counted, number, -1)

    def _sum(self, weights: Complexes) -> None:
        wide = weights.astype(np.complex128)
        factor = array_factor(self._positions, wide, self._vectors, self._backend, 1e-6)
        self._factor, self.weights = factor.astype(np.complex64), weights

    def change_to(self, weights: Complexes) -> None:
        if len(changed := np.flatnonzero(weights != self.weights)) > _MOST_ADDED:
            self._sum(weights)
            return
        for element in changed:
            change = np.complex64(weights[element] - self.weights[element])
            self._factor += change * _phasors(
                np.einsum("a,as", self._places[:, element], self._towards)
            )
        self.weights = weights

    @property
    def _scale(self) -> float:
        return 1 / max(float(abs(self._factor[0]) * self._gains[0]), 1e-9)

    @property
    def beam(self) -> complex:
        """The array factor in the beam direction."""
        return complex(self._factor[0]) or 1e-9

    def lobes(self, floors: Reals) -> Lobes:
        """Those whose height is above their constraint's floor."""
        scale = self._scale
        heights = np.abs(self._factor) * (self._gains * self._signs) * scale
        tops = np.flatnonzero(heights > np.append(floors, np.inf).astype(np.float32)[self._owners])
        for pair in np.split(self._neighbours, 4):
            tops = tops[heights[tops] >= heights[pair.take(tops, axis=1)].max(axis=0)]
        here, (before, after) = (
            heights[tops],
            heights[self._neighbours[:4, tops]].reshape(2, 2, -1).swapaxes(0, 1),
        )
        # The top of a parabola along each axis.
        rise = (after - before) ** 2 / (8 * np.maximum(2 * here - before - after, 1e-12))
        gains = self._gains[tops] * scale
        return Lobes(
            tops,
            self._owners[tops],
            here + rise.sum(axis=0) * self._even[tops],
            self._signs[tops],
            self._factor[tops] * gains,
            gains,
        )

    def phasors(self, elements: Indices, samples: Indices) -> Complexes:
        """(elements, samples)"""
        return _phasors(
            np.einsum(
                "ae,as", self._places.take(elements, axis=1), self._towards.take(samples, axis=1)
            )
        )

    def adjoint(self, samples: Indices, strengths: Complexes) -> Complexes:
        """For each element, the sum over these samples of strength × phasor."""
        count, strengths = len(self._positions), strengths.astype(np.complex64)
        if count * len(samples) <= _MOST_SUMMED:
            return np.asarray(np.einsum("es,s", self.phasors(np.arange(count), samples), strengths))
        if self._backend.name != "core" or not len(self._places):
            sources, wide = self._vectors[samples], strengths.astype(np.complex128)
            return array_factor(sources, wide, self._positions, self._backend)
        if self._plan is None:
            import finufft

            options: dict[str, Any] = {"nthreads": 1, "upsampfac": 1.25, "spread_sort": 0}
            self._plan = finufft.Plan(
                3, len(self._places), 1, _GRADIENT_TOLERANCE, 1, "complex64", **options
            )
        targets = dict(zip("stu", self._places, strict=False))
        self._plan.setpts(*self._towards.take(samples, axis=1), **targets)
        return np.asarray(self._plan.execute(strengths))
