"""The array factor by whichever way is faster: the direct sum, or a non-uniform FFT."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from beamsmith.arrays import Complexes, Indices, Reals
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.field import field_kernels

# Rough costs, in terms of the direct sum, by the number of axes that the transform needs.
_SET_UP = 2e7
_PER_POINT = {1: 60, 2: 250, 3: 2500}
_PER_CELL = 100
_MOST_CELLS = 3e7

_CHEAP_CELLS = 20_000  # whose FFT takes next to no time
_SMALL_CELLS = 100_000  # whose FFT takes less time than the points do
_CACHED_CELLS = 250_000  # on which sorting the points gains nothing


def array_factor(
    sources: Reals,
    weights: Complexes,
    directions: Reals,
    backend: Backend,
    tolerance: float = 1e-12,
) -> Complexes:
    """Σ w e^(j 2π r̂·p) for sources (n, 3) and directions (d, 3). Neither need be of unit length.

    A transform errs by a few times `tolerance` × Σ|w| at most, plus the rounding of its phases.
    """
    kernels = field_kernels(backend)
    grid = _Grid.if_faster(sources, directions) if backend.name == "core" else None
    if grid is None:
        return kernels.array_factor(sources, weights, directions, backend.threads)
    lattice = _Lattice.under(grid, tolerance)
    if lattice is None:
        return grid.transform(weights, tolerance)
    factor = lattice.transform(weights, tolerance)
    if lattice.middle.any():
        factor *= kernels.array_factor(lattice.middle[None], np.ones(1, complex), directions, 1)
    return factor


@dataclass(frozen=True)
class _Grid:
    """A sweep from any places to any directions, along the axes that matter: FINUFFT's type 3."""

    axes: Indices
    places: Reals  # (axes, n)
    towards: list[Reals]  # (d,) for each axis, with no copy of what `unit_vectors` made
    reach: Reals  # (axes,), the largest size of `towards`
    cells: Reals  # (axes,), the size of the transform's grid or more

    @classmethod
    def if_faster(cls, sources: Reals, directions: Reals) -> "_Grid | None":
        budget = len(sources) * len(directions) - _SET_UP
        if budget <= 0:
            return None
        axes = np.flatnonzero([sources[:, k].any() and directions[:, k].any() for k in range(3)])
        if not len(axes):
            return None
        places = np.array([sources[:, k] for k in axes])
        towards = [np.ascontiguousarray(directions[:, k]) for k in axes]
        least, most = np.transpose([(along.min(), along.max()) for along in towards])
        cells = 4 * np.ptp(places, axis=1) * (most - least) + 32
        cost = _PER_POINT[len(axes)] * (len(sources) + len(directions)) + _PER_CELL * cells.prod()
        if cells.prod() > _MOST_CELLS or cost > budget:
            return None
        return cls(axes, places, towards, np.maximum(-least, most), cells)

    def transform(self, weights: Complexes, tolerance: float) -> Complexes:
        plan = _plan(3, len(self.axes), tolerance, self.cells)
        plan.setpts(*(2 * np.pi * self.places), **dict(zip("stu", self.towards, strict=False)))
        return np.asarray(plan.execute(np.ascontiguousarray(weights, dtype=np.complex128)))


@dataclass(frozen=True)
class _Lattice:
    """Places that are whole steps apart, some sites empty or shared: FINUFFT's type 2."""

    grid: _Grid
    steps: Reals  # (axes,)
    sites: Indices  # (axes, n), from 0

    @classmethod
    def under(cls, grid: _Grid, tolerance: float) -> "_Lattice | None":
        """None unless it holds every phase to `tolerance` and is no larger than the grid."""
        offsets = grid.places - grid.places.min(axis=1, keepdims=True)
        spans = offsets.max(axis=1)
        # Offsets that are only rounding error make no step.
        least = np.where(offsets > 1e-9 * spans[:, None], offsets, np.inf).min(axis=1)
        intervals = np.rint(spans / least)
        if np.prod(2 * (intervals + 1)) > grid.cells.prod():
            return None
        steps = np.where(intervals > 0, spans / np.maximum(intervals, 1), 1.0)
        sites = np.rint(offsets / steps[:, None])
        strays = np.abs(offsets - sites * steps[:, None]).max(axis=1)
        if 2 * np.pi * strays @ grid.reach > tolerance:
            return None
        return cls(grid, steps, sites.astype(np.intp))

    @property
    def shape(self) -> Indices:
        return np.asarray(self.sites.max(axis=1) + 1)

    @property
    def middle(self) -> Reals:
        """(3,) The site to which `transform` refers its phases."""
        middle = np.zeros(3)
        middle[self.grid.axes] = self.grid.places.min(axis=1) + self.shape // 2 * self.steps
        return middle

    def transform(self, weights: Complexes, tolerance: float) -> Complexes:
        modes = np.zeros(self.shape, np.complex128)
        np.add.at(modes, tuple(self.sites), weights)
        plan = _plan(2, modes.shape, tolerance, 2 * self.shape.astype(np.float64))
        plan.setpts(*map(np.multiply, 2 * np.pi * self.steps, self.grid.towards))
        return np.asarray(plan.execute(modes))


def _plan(kind: int, size: int | tuple[int, ...], tolerance: float, cells: Reals) -> Any:
    import finufft

    # Accuracy comes from a finer grid where the FFT is cheap, and else from a wider kernel.
    cached = cells.prod() < _CACHED_CELLS
    fineness = 2.25 if cells.prod() < _SMALL_CELLS else 2.0
    if kind == 2 and cells.prod() < _CHEAP_CELLS:
        fineness = 3.0
    # FINUFFT refuses a tolerance below the rounding error of its longest phase.
    eps = max(tolerance if cached else tolerance / 10, np.finfo(float).eps * cells.max())
    # One thread, because FINUFFT's rounding depends on their number.
    return finufft.Plan(
        kind, size, eps=eps, isign=1, nthreads=1, upsampfac=fineness, spread_sort=int(not cached)
    )
