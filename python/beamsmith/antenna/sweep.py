"""The array factor by whichever way is faster: the direct sum, a spline, or a non-uniform FFT."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from beamsmith.arrays import Complexes, Indices, Reals
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.field import field_kernels

# Measured costs, in terms of the direct sum. Those of FINUFFT are by its type of transform, and for
# a point also by the number of axes.
_LEAST_WORTH_A_LOOK = 3e5
_SET_UP = {2: 1e6, 3: 1.5e6}
_PER_POINT = {2: {1: 20, 2: 55, 3: 600}, 3: {1: 40, 2: 90, 3: 1200}}
_PER_CELL = {2: 15, 3: 50}
_SPLINE_SET_UP, _SPLINE_PER_WEIGHT, _SPLINE_PER_CELL = 2e5, 0.2, 5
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
    terms = len(sources) * len(directions)
    worth_a_look = backend.name == "core" and terms > _LEAST_WORTH_A_LOOK
    grid = _Grid.of(sources, directions) if worth_a_look else None
    lattice = _Lattice.under(grid, tolerance) if grid else None
    if grid is None or (lattice.cost(tolerance) if lattice else grid.cost) >= terms:
        return kernels.array_factor(sources, weights, directions, backend.threads)
    if lattice is None:
        return grid.transform(weights, tolerance)
    factor = lattice.transform(weights, tolerance, backend)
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
    def of(cls, sources: Reals, directions: Reals) -> "_Grid | None":
        axes = np.flatnonzero([sources[:, k].any() and directions[:, k].any() for k in range(3)])
        if not len(axes):
            return None
        places = np.array([sources[:, k] for k in axes])
        towards = [np.ascontiguousarray(directions[:, k]) for k in axes]
        least, most = np.transpose([(along.min(), along.max()) for along in towards])
        cells = 4 * np.ptp(places, axis=1) * (most - least) + 32
        return cls(axes, places, towards, np.maximum(-least, most), cells)

    def finufft_cost(self, kind: int, cells: float) -> float:
        points = len(self.towards[0]) + (kind == 3) * self.places.shape[1]
        cost = _SET_UP[kind] + _PER_POINT[kind][len(self.axes)] * points + _PER_CELL[kind] * cells
        return cost if cells <= _MOST_CELLS else math.inf

    @property
    def cost(self) -> float:
        return self.finufft_cost(3, float(self.cells.prod()))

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

    def _spline_cost(self, tolerance: float) -> float:
        if len(self.shape) != 2:
            return math.inf
        order, steps = _spline_size(self.shape, tolerance)
        per_point = _SPLINE_PER_WEIGHT * order**2
        return (
            _SPLINE_SET_UP
            + per_point * len(self.grid.towards[0])
            + _SPLINE_PER_CELL * math.prod(steps)
        )

    def cost(self, tolerance: float) -> float:
        cells = float(np.prod(2 * self.shape))
        return min(self._spline_cost(tolerance), self.grid.finufft_cost(2, cells))

    def transform(self, weights: Complexes, tolerance: float, backend: Backend) -> Complexes:
        modes = np.zeros(self.shape, np.complex128)
        np.add.at(modes, tuple(self.sites), weights)
        if self._spline_cost(tolerance) == self.cost(tolerance):
            order, steps = _spline_size(self.shape, tolerance)
            (u, v), (u_scale, v_scale) = self.grid.towards, self.steps
            return field_kernels(backend).periodic_spline(
                _spline_table(modes, order, steps), order, u, v, u_scale, v_scale, backend.threads
            )
        plan = _plan(2, modes.shape, tolerance, 2 * self.shape.astype(np.float64))
        plan.setpts(*map(np.multiply, 2 * np.pi * self.steps, self.grid.towards))
        return np.asarray(plan.execute(modes))


def _spline_size(shape: Indices, tolerance: float) -> tuple[int, list[int]]:
    """Its order p, and its steps in a period along each axis.

    With σ steps to a site, the outermost site has an alias of (2σ − 1)^−p of its own weight.
    """
    order = 8 if tolerance >= 1e-10 else 12
    per_site = (tolerance ** (-1 / order) + 1) / 2
    return order, [16 * math.ceil(per_site * sites / 16) for sites in shape]


def _spline_table(modes: Complexes, order: int, steps: list[int]) -> Complexes:
    """The coefficients of the spline whose harmonics are the modes, about the middle one."""
    table = modes.T
    for count in steps:
        sites = table.shape[1]
        harmonics = np.arange(sites) - sites // 2
        # The spline weakens each harmonic, and its entries lie a little ahead of their steps.
        turns = harmonics * (1 - order // 2) / count
        padded = np.zeros((len(table), count + order - 1), np.complex128)
        padded[:, harmonics % count] = table * (
            np.exp(2j * np.pi * turns) / np.sinc(harmonics / count) ** order
        )
        np.fft.ifft(padded[:, :count], norm="forward", out=padded[:, :count])
        padded[:, count:] = padded[:, : order - 1]
        table = padded.T
    return table.T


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
