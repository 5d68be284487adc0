"""The one ranking that every search shares. A score is a row: the violation, then objectives."""

import numpy as np

from beamsmith.arrays import Flags, Indices, Reals


def beats(a: Reals, b: Reals) -> Flags:
    """A smaller violation wins, then a smaller objective, and NaN loses to everything."""
    smaller = np.where(a[..., 0] == b[..., 0], a[..., 1] < b[..., 1], a[..., 0] < b[..., 0])
    wins: Flags = smaller | (np.isnan(b[..., 0]) & ~np.isnan(a[..., 0]))
    return wins


def rank(scores: Reals) -> Indices:
    """The members' numbers, best first. Ties go to the earlier member."""
    order: Indices = np.lexsort((scores[:, 1], scores[:, 0]))
    return order
