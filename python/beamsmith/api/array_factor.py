"""The pattern of a user's own array, with no spec."""

from numpy.typing import ArrayLike

from beamsmith.antenna import sweep
from beamsmith.antenna.directions import unit_vectors
from beamsmith.api.arguments import complexes, directions, points
from beamsmith.api.loading import choose_backend
from beamsmith.arrays import Complexes
from beamsmith.errors import InputError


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
    """
    sources, weights = points("positions", positions), complexes("weights", weights)
    if weights.shape != (len(sources),):
        raise InputError(f"`weights` must have shape ({len(sources)},), not {weights.shape}")
    theta, phi, shape = directions(theta_deg, phi_deg)
    chosen = choose_backend(backend, threads)
    return sweep.array_factor(sources, weights, unit_vectors(theta, phi), chosen).reshape(shape)
