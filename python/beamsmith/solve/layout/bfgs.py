"""BFGS with a weak Wolfe line search, which copes with the near corners of a high p-norm.

It uses no BLAS, whose rounding depends on the number of threads.
"""

from collections.abc import Callable

import numpy as np

from beamsmith.arrays import Reals

_MOST_FOR_DENSE = 800
_MEMORY = 200  # of updates, where there are more variables than that
_SUFFICIENT_DECREASE, _CURVATURE = 1e-4, 0.9
_MOST_TRIALS = 12


class Metric:
    """A factor J of the inverse Hessian J Jᵀ. It outlives one minimisation."""

    def __init__(self, size: int, scale: float) -> None:
        self._scale, self._count = scale, 0
        self._dense = scale * np.eye(size) if size <= _MOST_FOR_DENSE else None
        self._updates = np.zeros((2, _MEMORY * (self._dense is None), size))

    def times(self, vector: Reals, *, transposed: bool = False) -> Reals:
        if self._dense is not None:
            return np.asarray(np.einsum("ij,i" if transposed else "ij,j", self._dense, vector))
        left, right = self._updates[:: -1 if transposed else 1, : self._count]
        return np.asarray(
            self._scale * vector + np.einsum("ki,k", left, np.einsum("ki,i", right, vector))
        )

    def add(self, left: Reals, right: Reals) -> bool:
        """Adds their outer product. False if the memory was full, and has been cleared instead."""
        if self._dense is not None:
            self._dense += np.einsum("i,j", left, right)
        elif self._count == _MEMORY:
            self._count = 0
            return False
        else:
            self._updates[:, self._count] = left, right
            self._count += 1
        return True


def minimize(
    function: Callable[[Reals], tuple[float, Reals]], point: Reals, metric: Metric, calls: int
) -> Reals:
    """The lowest point found in at most so many `calls` for a value and its gradient."""
    if calls < 2:
        return point
    value, gradient = function(point)
    own, calls = metric.times(gradient, transposed=True), calls - 1
    while (slope := float(own @ own)) > 1e-14:
        direction, low, high, length = metric.times(own), 0.0, np.inf, 1.0
        for _ in range(min(_MOST_TRIALS, calls)):
            calls, step = calls - 1, -length * direction
            reached, gradient = function(point + step)
            if not reached <= value - _SUFFICIENT_DECREASE * length * slope:
                high = length
                parabola = slope * length / (2 * (reached - value + length * slope))
                length = (low + high) / 2 if low else length * float(np.fmax(parabola, 0.1))
            elif gradient @ direction > _CURVATURE * slope:
                low, length = length, min(4 * length, (length + high) / 2)
            else:
                break
        else:
            return point - low * direction
        point, value = point + step, reached
        before, own, own_step = own, metric.times(gradient, transposed=True), -length * own
        curvature = float((own - before) @ own_step)
        update = own_step / (length * np.sqrt(curvature * slope)) - (own - before) / curvature
        kept = metric.add(step, update)
        own = own + update * (own_step @ own) if kept else metric.times(gradient, transposed=True)
    return point
