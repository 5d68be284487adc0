"""The pattern of a user's own array, with no spec."""

from numpy.typing import ArrayLike

from beamsmith.antenna import sweep
from beamsmith.antenna.directions import unit_vectors
from beamsmith.api.arguments import angles, complexes, points
from beamsmith.api.loading import choose_backend
from beamsmith.arrays import Complexes
from beamsmith.errors import InputError

_TOLERANCE = 1e-9


def array_factor(
    positions: ArrayLike,
    weights: ArrayLike,
    theta_deg: ArrayLike,
    phi_deg: ArrayLike = 0.0,
    *,
    threads: int | None = None,
    backend: str = "core",
) -> Complexes:
    """Σ w·e^(j 2π r̂·p), in the shape to which the angles broadcast.

    `positions` are in wavelengths, of shape (n, 3), (n, 2) or (n,); `weights` are complex, (n,).
    Large sweeps go through a non-uniform FFT, whose error is about 1e-9 of the pattern's peak and
    at most 1e-8 of Σ|w|.
    """
    sources, weights = points("positions", positions), complexes("weights", weights)
    if weights.shape != (len(sources),):
        raise InputError(f"`weights` must have shape ({len(sources)},), not {weights.shape}")
    directions = unit_vectors(*angles(theta_deg, phi_deg))
    chosen = choose_backend(backend, threads)
    factor = sweep.array_factor(sources, weights, directions.reshape(-1, 3), chosen, _TOLERANCE)
    return factor.reshape(directions.shape[:-1])
