"""The array factor of moving elements at fixed spatial frequencies, and its gradient.

The elements are spread onto a grid with a smooth kernel, and FINUFFT takes the grid to the
frequencies. Only the spreading depends on the positions, so one adjoint transform and the kernel's
slope give the whole gradient. Time and memory grow with elements plus frequencies.
"""

from collections.abc import Callable

import numpy as np

from beamsmith.arrays import Complexes, Reals

_OVERSAMPLING = 2.0
_STEEPNESS = 2.3  # of the kernel, per cell of its width
_MARGIN = 1.0  # in wavelengths, by which a descent may overstep the area
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(24)


class Transform:
    """F = Σ w e^(j 2π k·p) for `frequencies` k (m, axes), to about `digits` digits of Σ|w|.

    There are one or two axes, and the places p lie within `half_sizes` of the origin.
    """

    def __init__(self, frequencies: Reals, half_sizes: Reals, digits: int) -> None:
        import finufft

        self._width = digits + 1
        self._middle = (frequencies.min(axis=0) + frequencies.max(axis=0)) / 2
        self._per_length = _OVERSAMPLING * np.maximum(np.ptp(frequencies, axis=0), 0.1)
        self._limits = half_sizes + _MARGIN
        self._centre = np.ceil(self._limits * self._per_length + self._width / 2).astype(np.intp)
        self._shape = tuple((2 * self._centre + 1).tolist())
        turns = 2 * np.pi * (frequencies - self._middle) / self._per_length
        # One thread, because FINUFFT's rounding depends on their number.
        self._plan = finufft.Plan(
            2, self._shape, eps=10.0**-digits, isign=1, nthreads=1, upsampfac=_OVERSAMPLING
        )
        self._plan.setpts(*np.ascontiguousarray(turns.T))
        spectrum = sum(
            weight * np.cos(turns * (node * self._width / 2))
            for node, weight in zip(_NODES, _NODE_WEIGHTS * self._kernel(_NODES)[0], strict=True)
        )
        self._scale = 1 / np.prod(spectrum * self._width / 2, axis=1)

    def _kernel(self, offsets: Reals) -> tuple[Reals, Reals]:
        """The exponential of a semicircle on [−1, 1], and its slope."""
        steepness = _STEEPNESS * self._width
        root = np.sqrt(np.maximum(1 - offsets * offsets, 1e-2))
        values = np.exp(steepness * (root - 1))
        return values, values * offsets / root * -steepness

    def __call__(
        self, places: Reals, weights: Complexes
    ) -> tuple[Complexes, Callable[[Complexes], tuple[Reals, Complexes]]]:
        """F, and a function from c to the derivatives of Re Σ cF by p, and of Σ cF by w."""
        width, is_flat = self._width, len(self._shape) == 2
        at = (np.clip(places, -self._limits, self._limits) * self._per_length + self._centre).T
        cells = np.ceil(at - width / 2)[:, None] + np.arange(width)[:, None]  # (axes, width, n)
        values, slopes = self._kernel((cells - at[:, None]) * (2 / width))
        index = cells.astype(np.intp)
        shift = np.exp(2j * np.pi * (places * self._middle).sum(axis=1))
        shifted = weights * shift
        spread, flat = values[0] * shifted, index[0]
        if is_flat:
            spread, flat = spread[:, None] * values[1], flat[:, None] * self._shape[1] + index[1]
        grid = np.zeros(self._shape, dtype=np.complex128)
        np.add.at(grid.reshape(-1), flat.ravel(), spread.ravel())

        def derivatives(factors: Complexes) -> tuple[Reals, Complexes]:
            near = self._plan.execute_adjoint(factors.conj() * self._scale).conj().take(flat)
            across = []
            if is_flat:
                across = [((near * values[0][:, None]).sum(axis=0) * slopes[1]).sum(axis=0)]
                near = (near * values[1]).sum(axis=1)
            sums, along = (near * values[0]).sum(axis=0), (near * slopes[0]).sum(axis=0)
            by_place = (shifted * np.array([along, *across])).real.T * self._per_length
            turning = (shifted * sums).imag[:, None] * (2 * np.pi * self._middle)
            return by_place * (-2 / width) - turning, sums * shift

        return self._plan.execute(grid) * self._scale, derivatives
