"""A rule for the mean of a power pattern over the sphere.

Its polar axis lies level, along the array's longest side. A line then needs many nodes along one
axis only, and the horizon, where a pattern may jump, falls on the edge of a panel.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from beamsmith import limits
from beamsmith.antenna.directions import angles_of
from beamsmith.antenna.model import Model
from beamsmith.arrays import Complexes, Reals
from beamsmith.errors import InputError

_MOST_RADIANS_PER_PANEL = 150
_FEWEST_NODES = 24
_ENTRIES_AT_ONCE = 1 << 19
_NODES_AT_ONCE = 1 << 20
WIDEST_STATION = 20_000  # wavelengths, past which even the cuts of an area take gigabytes
_TOO_WIDE = f"; only a line may be longer than {WIDEST_STATION:,} wavelengths"
_NO_POWER = "; if they are right, leave directivity and gain out of the spec"


class TooLargeToIntegrateError(InputError):
    """The rule would have too many nodes. The figures that need no power can still be measured."""


@lru_cache(maxsize=64)
def _gauss(count: int) -> tuple[Reals, Reals]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return nodes, weights


def _rule(radians: float) -> tuple[Reals, Reals]:
    """Gauss panels on [−1, 1] that integrate e^(j·radians·x) to about 1e-12."""
    panels = math.ceil(radians / _MOST_RADIANS_PER_PANEL)
    each = radians / panels
    nodes, weights = _gauss(max(_FEWEST_NODES, math.ceil(each / 2 + 4 * each ** (1 / 3) + 4)))
    middles = (2 * np.arange(panels) + 1) / panels - 1
    return np.add.outer(middles, nodes / panels).ravel(), np.tile(weights / panels, panels)


def sphere_rule(positions: Reals, element_radius: float, half_space: bool) -> tuple[Reals, Reals]:
    """Unit vectors (nodes, 3) and weights that give the mean over the whole sphere."""
    nodes, weights = zip(*sphere_rule_parts(positions, element_radius, half_space), strict=True)
    return np.concatenate(nodes), np.concatenate(weights)


def sphere_rule_parts(
    positions: Reals, element_radius: float, half_space: bool
) -> Iterator[tuple[Reals, Reals]]:
    """That rule, a few rings at a time."""
    spans = np.ptp(positions, axis=0)
    if not half_space and spans[2] > spans[:2].max():  # a column is laid on its side
        for nodes, weights in sphere_rule_parts(positions[:, ::-1], element_radius, half_space):
            yield nodes[:, ::-1], weights
        return
    centred = positions - positions.mean(axis=0)
    (xx, xy), (_, yy) = centred[:, :2].T @ centred[:, :2]
    heading = math.atan2(2 * xy, xx - yy) / 2
    along = np.array([math.cos(heading), math.sin(heading), 0.0])
    across, up = np.array([-along[1], along[0], 0.0]), np.array([0.0, 0.0, 1.0])
    length = float(np.ptp(centred @ along))
    girth = math.hypot(np.ptp(centred @ across), np.ptp(centred @ up))
    margin = 2 * element_radius + 1

    # Angles, not their cosines, so that an element that is singular at the horizon converges fast.
    polar, polar_weights = _rule(math.pi**2 * (math.hypot(length, girth) + margin))
    turn, turn_weights = _rule(math.pi**2 * (girth + margin))
    polar, turn = (polar + 1) * math.pi / 2, (turn + 1) * math.pi / 2
    if not half_space:
        turn, turn_weights = np.concatenate([turn, -turn]), np.tile(turn_weights, 2)
    if spans.max() > WIDEST_STATION:
        limits.DIRECTIONS.check(len(polar) * len(turn), _TOO_WIDE)
    try:
        limits.DIRECTIONS.check(len(polar) * len(turn), _NO_POWER)
    except InputError as error:
        raise TooLargeToIntegrateError(*error.args) from None

    ring = np.outer(np.cos(turn), across) + np.outer(np.sin(turn), up)
    rings = max(_NODES_AT_ONCE // len(turn), 1)
    for first in range(0, len(polar), rings):
        own = polar[first : first + rings]
        nodes = np.cos(own)[:, None, None] * along + np.sin(own)[:, None, None] * ring
        weights = np.outer(polar_weights[first : first + rings] * np.sin(own), turn_weights)
        yield nodes.reshape(-1, 3), weights.ravel() * math.pi / 16


def merge_nodes(nodes: Reals, weights: Reals, positions: Reals) -> tuple[Reals, Reals]:
    """Merge the nodes that differ only along axes in which the array has no extent."""
    seen = nodes * (np.ptp(positions, axis=0) > 0)
    order = np.lexsort(seen.T)
    seen = seen[order]
    (firsts,) = np.nonzero(np.concatenate([[True], np.diff(seen, axis=0).any(axis=1)]))
    return seen[firsts], np.add.reduceat(weights[order], firsts)


def power_matrix(model: Model, nodes: Reals, weights: Reals) -> Complexes:
    """`Model.radiated_matrix` by a rule, from the field of each port."""
    count = len(model.positions)
    limits.MATRIX_ENTRIES.check(2 * count**2)
    matrix, step = np.zeros((count, count), dtype=np.complex128), max(1, _ENTRIES_AT_ONCE // count)
    for first in range(0, len(weights), step):
        fields = model.port_fields(*angles_of(nodes[first : first + step]))
        rows = (fields * np.sqrt(weights[first : first + step, None, None])).reshape(-1, count)
        matrix += rows.conj().T @ rows
    return matrix
