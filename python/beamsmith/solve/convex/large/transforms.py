"""Sums over an array's elements at many wavevectors, and their adjoints, by FINUFFT.

A wavevector k is in cycles per wavelength, so that element p adds w·e^(j 2π k·p).
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from beamsmith.arrays import Complexes, Indices, Reals

_STRAY = 1e-12  # of the array's size: how far an element may lie from its site
_MOST_SITES_PER_ELEMENT = 16


@dataclass(frozen=True, eq=False)
class Lattice:
    """A rectangular grid of sites about the origin. A triangular lattice takes every other one."""

    shape: tuple[int, ...]
    steps: Reals
    sites: Indices  # (axes, elements)

    @classmethod
    def under(cls, positions: Reals) -> "Lattice | None":
        offsets = (positions - positions.min(axis=0)).T
        spans = offsets.max(axis=1)
        intervals = np.rint(
            spans / np.where(offsets > 1e-9 * spans[:, None], offsets, np.inf).min(1)
        )
        if np.prod(intervals + 1) > _MOST_SITES_PER_ELEMENT * len(positions):
            return None
        steps = spans / intervals
        sites = np.rint(offsets / steps[:, None])
        if np.abs(offsets - sites * steps[:, None]).max() > _STRAY * spans.max():
            return None
        return cls(tuple(int(n) + 1 for n in intervals), steps, sites.astype(np.intp))

    @cached_property
    def lags(self) -> "Lattice":
        """The grid of all differences of two sites, which is also that of all their sums."""
        shape = tuple(2 * n - 1 for n in self.shape)
        return Lattice(shape, self.steps, np.indices(shape).reshape(len(shape), -1))

    @cached_property
    def numbers(self) -> Indices:
        return np.asarray(np.ravel_multi_index(tuple(self.sites), self.shape))


class Transform:
    """Between weights at positions (elements, axes) about the origin, and values at wavevectors."""

    def __init__(self, places: Lattice | Reals, tolerance: float) -> None:
        import finufft

        self._places = places
        shape: tuple[int, ...] | int
        if isinstance(places, Lattice):
            kind, shape, size = 2, places.shape, float(max(places.shape))
        else:
            kind, shape, size = 3, places.shape[1], 8 * float(np.ptp(places)) + 16
        # FINUFFT refuses a tolerance below the rounding error of its longest phase.
        self.tolerance = max(tolerance, 4 * size * float(np.finfo(float).eps))
        # One thread, because FINUFFT's rounding depends on their number.
        self._plan: Any = finufft.Plan(
            kind, shape, eps=self.tolerance, isign=1, nthreads=1, upsampfac=2.0
        )
        self._shift: Complexes | float = 1.0

    def at(self, wavevectors: Reals) -> "Transform":
        """Moves to these wavevectors (any, axes)."""
        places = self._places
        if isinstance(places, Lattice):
            phases = np.ascontiguousarray(2 * np.pi * (wavevectors * places.steps).T)
            self._plan.setpts(*phases)
            # The transform refers its phases to a site, and the origin may lie between two.
            halves = 0.5 * (1 - np.array(places.shape) % 2)
            self._shift = np.exp(1j * (halves @ phases)) if halves.any() else 1.0
        else:
            targets = dict(zip("stu", np.ascontiguousarray(wavevectors.T), strict=False))
            self._plan.setpts(*np.ascontiguousarray(2 * np.pi * places.T), **targets)
        return self

    def forward(self, weights: Complexes | Reals) -> Complexes:
        """Σ w e^(j 2π k·p) over the elements."""
        places, weights = self._places, np.ascontiguousarray(weights, dtype=np.complex128)
        if isinstance(places, Lattice):
            modes = np.zeros(places.shape, dtype=np.complex128)
            np.add.at(modes.reshape(-1), places.numbers, weights)
            weights = modes
        return np.asarray(self._plan.execute(weights) * self._shift)

    def transposed(self, values: Complexes | Reals) -> Complexes:
        """Σ y e^(j 2π k·p) over the wavevectors."""
        conjugates = np.conj(values * self._shift).astype(np.complex128, copy=False)
        sums = np.conj(self._plan.execute_adjoint(conjugates)).reshape(-1)
        return np.asarray(sums[self._places.numbers] if isinstance(self._places, Lattice) else sums)
