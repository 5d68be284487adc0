"""Branch and bound over the places, along a cut, of a pattern's minima or peaks."""

import heapq
import itertools
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np
from numpy.polynomial import chebyshev

from beamsmith.arrays import Reals

Branch = TypeVar("Branch")

# Over half a lobe, a series of this degree equals a smooth pattern to rounding.
_DEGREE = 12
_NODES = chebyshev.chebpts1(_DEGREE + 1)
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE))
# What the terms beyond the last could add to a third derivative, over the size of the last two.
_TAIL = 1e3
# The programs share so many rows × unknowns², but their number stays in this range.
_MOST_WORK, _FEWEST_PROGRAMS, _MOST_PROGRAMS = 5e7, 40, 200


def programs_for(work: float) -> int:
    """How many programs of so many rows × unknowns² to solve: none if even one is slow."""
    count = min(max(_MOST_WORK / max(work, 1), _FEWEST_PROGRAMS), _MOST_PROGRAMS)
    return int(count) if work <= _MOST_WORK else 0


def least_over_branches(
    root: Branch,
    share_of: Callable[[Branch], float],
    parts_of: Callable[[Branch], Iterable[Branch]],
    enough: float,
    most_branches: int,
) -> float:
    """The least share over branches that cover the root. The weakest is parted until `enough`."""
    count = itertools.count(1)
    # Among equals the latest comes first, so that a branch with no bound is soon found out.
    waiting = [(0.0, 0, root)]
    while waiting[0][0] < enough:
        share, _, branch = waiting[0]
        if (
            not (parts := list(parts_of(branch)))
            or (most_branches := most_branches - len(parts)) < 0
        ):
            break
        heapq.heappop(waiting)
        for part in parts:
            heapq.heappush(waiting, (max(share, share_of(part)), -next(count), part))
    return waiting[0][0]


def nodes_deg(low_deg: float, high_deg: float) -> Reals:
    return np.asarray((low_deg + high_deg + (high_deg - low_deg) * _NODES) / 2)


def series(rows: Reals, order: int = 0) -> Reals:
    """Chebyshev terms, from −1 to 1, of a derivative of the rows at `nodes_deg`."""
    return np.asarray(chebyshev.chebder(np.tensordot(_FIT, rows, 1), order))


def most_derivative(rows: Reals, order: int, most: Callable[[Reals], float]) -> float:
    """What that derivative never exceeds, given the `most` of any one term."""
    return sum(map(most, series(rows, order))) + _TAIL * sum(map(most, series(rows)[-2:]))
