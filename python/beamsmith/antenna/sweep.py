"""The array factor by whichever way is faster: the direct sum, or a non-uniform FFT."""

import numpy as np

from beamsmith.arrays import Complexes, Reals
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.field import field_kernels

TRANSFORM_ACCURACY = 1e-12

# Rough costs, in terms of the direct sum, by the number of axes that the transform needs.
_SET_UP = 2e7
_PER_POINT = {1: 60, 2: 250, 3: 2500}
_PER_CELL = 100
_MOST_CELLS = 3e7


def array_factor(
    sources: Reals, weights: Complexes, directions: Reals, backend: Backend
) -> Complexes:
    """Σ w e^(j 2π r̂·p) for sources (n, 3) and directions (d, 3). Neither need be of unit length."""
    terms = len(sources) * len(directions)
    if backend.name == "core" and terms > _SET_UP:
        (axes,) = np.nonzero(sources.any(axis=0) & directions.any(axis=0))
        spans = (np.ptp(sources, axis=0) * np.ptp(directions, axis=0))[axes]
        cells = float(np.prod(4 * spans + 32))
        if len(axes) and cells < _MOST_CELLS:
            points = len(sources) + len(directions)
            if _SET_UP + _PER_POINT[len(axes)] * points + _PER_CELL * cells < terms:
                return _transform(sources[:, axes], weights, directions[:, axes])
    return field_kernels(backend).array_factor(sources, weights, directions, backend.threads)


def _transform(sources: Reals, weights: Complexes, directions: Reals) -> Complexes:
    import finufft

    # One thread, because FINUFFT's rounding depends on their number.
    plan = finufft.Plan(3, sources.shape[1], eps=TRANSFORM_ACCURACY, isign=1, nthreads=1)
    points = dict(zip("xyz", np.ascontiguousarray(2 * np.pi * sources.T), strict=False))
    points |= dict(zip("stu", np.ascontiguousarray(directions.T), strict=False))
    plan.setpts(**points)
    return np.asarray(plan.execute(np.ascontiguousarray(weights, dtype=np.complex128)))
