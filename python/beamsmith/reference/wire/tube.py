"""The reactance of one wire with itself. `cpp/wire/tube.hpp` explains the change of variables."""

import numpy as np

from beamsmith.arrays import Reals

FREE_SPACE_OHMS = 376.730313412
WAVENUMBER = 2 * np.pi
POTENTIAL_OHMS = FREE_SPACE_OHMS / (4 * np.pi * WAVENUMBER)


def own_reactance(half_length: float, radius: float, modes: int) -> Reals:
    from scipy.special import ellipkm1

    angles, weights = _graded_rule(2 * (modes + 1 + WAVENUMBER * half_length), radius / half_length)
    lag = np.maximum(2 * half_length * np.outer(np.sin(angles), np.sin(angles)), 1e-9 * radius)
    across = lag**2 + 4 * radius**2
    mean_distance = np.sqrt(lag**2 + 2 * radius**2)
    kernel = 2 / np.pi * ellipkm1(lag**2 / across) / np.sqrt(across)
    kernel += (np.cos(WAVENUMBER * mean_distance) - 1) / mean_distance

    orders = np.arange(modes + 2)
    cosines = np.cos(2 * np.outer(orders, angles)) * weights
    spectrum = 4 * cosines @ kernel @ cosines.T
    m, n = orders[:, None], orders[None, :]
    charge = np.where((m + n) % 2 == 0, spectrum[(m + n) // 2, abs(m - n) // 2], 0)
    current = (charge[:-2, :-2] - charge[:-2, 2:] - charge[2:, :-2] + charge[2:, 2:]) / 4
    reactance: Reals = (WAVENUMBER * half_length) ** 2 * current - (m * n * charge)[1:-1, 1:-1]
    return POTENTIAL_OHMS * reactance


def _graded_rule(rate: float, finest: float) -> tuple[Reals, Reals]:
    """A rule on (0, π/2) for cos(rate·α) times a logarithmic peak of width `finest` at 0."""
    roots, weights = np.polynomial.legendre.leggauss(16)
    roots, weights = (roots + 1) / 2, weights / 2
    edges = list(np.linspace(0, np.pi / 2, int(np.ceil(rate * np.pi / 2 / 24)) + 1)[1:])
    while edges[0] > finest:
        edges.insert(0, edges[0] / 16)
    starts, widths = np.array(edges[:-1])[:, None], np.diff(edges)[:, None]
    return (
        np.append(edges[0] * roots**4, starts + widths * roots),
        np.append(edges[0] * 4 * roots**3 * weights, widths * weights),
    )
