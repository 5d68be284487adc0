"""The symmetry of a convex problem, and the unknowns that it leaves.

The mean of a design's images is no worse than the design, so some optimum has every symmetry of the
problem. Mirrors and quarter turns must map the requirements onto themselves. Conjugation about the
centre, w(−p) = w(p)*, changes no level, so it only has to map the array onto itself.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from beamsmith.antenna.directions import unit_vectors
from beamsmith.antenna.pattern import Extent
from beamsmith.arrays import Complexes, Flags, Indices, Reals
from beamsmith.solve.convex.large.array import SAME, FactoredArray, SteeredCase
from beamsmith.solve.convex.large.sizes import LevelSize, PowerSize, Size

_SAME_PLACE = 1e-12  # of the array's size
_TRIAL_STEP_DEG = 2.0
_ANY_DIRECTION = np.array([0.8462, 0.3319, 0.1347])


def _signed_permutations() -> Iterator[Reals]:
    for order in itertools.permutations(range(3)):
        for signs in itertools.product((1.0, -1.0), repeat=3):
            yield np.eye(3)[list(order)] * signs


def _port_images(array: FactoredArray, turn: Reals, factors: Complexes) -> Indices | None:
    """The port that each is taken to, if that one has these factors and groups go to groups."""
    positions, groups = array.positions, array.form.space.groups
    turned, images = positions @ turn.T, np.empty(len(positions), dtype=np.intp)
    images[np.argsort(turned @ _ANY_DIRECTION)] = np.argsort(positions @ _ANY_DIRECTION)
    if np.abs(positions[images] - turned).max() > _SAME_PLACE * np.ptp(positions):
        return None
    pairs = np.unique(np.column_stack([groups, groups[images]])[factors != 0], axis=0)
    alike = np.abs(array.factors[images] - factors).max() < SAME
    return images if alike and len(pairs) == len(set(pairs[:, 0])) else None


def _is_image(case: SteeredCase, turn: Reals, image: SteeredCase) -> bool:
    return bool(np.abs(turn @ case.steering - image.steering).max() < SAME)


def images_hold(
    size: LevelSize, angles: tuple[Reals, Reals], turn: Reals, sizes: Sequence[Size]
) -> bool:
    """Whether these sizes hold the images of one's directions at least as strictly."""
    directions, scales = unit_vectors(*angles) @ turn.T, size.scales(*angles)
    missing = scales > 0
    for other in sizes:
        if (
            missing.any()
            and isinstance(other, LevelSize)
            and _is_image(size.case, turn, other.case)
        ):
            missing &= ~other.holds(directions, scales)
    return not missing.any()


def _power_is_mapped(
    array: FactoredArray, size: PowerSize, turn: Reals, images: Indices, sizes: Sequence[Size]
) -> bool:
    """Two quadratic forms that agree for random weights are taken to be the same."""
    weights = np.random.default_rng(0).normal(size=(len(images), 2)) @ np.array([1, 1j])

    def power(each: PowerSize, weights: Complexes) -> float:
        wavevectors, scales = each.rule
        return float(
            np.linalg.norm(scales * array.transform(1e-12).at(wavevectors).forward(weights))
        )

    return any(
        abs(power(other, weights) / power(size, weights[images]) - 1) < 1e-7
        for other in sizes
        if isinstance(other, PowerSize) and _is_image(size.case, turn, other.case)
    )


def _is_mapped(array: FactoredArray, turn: Reals, images: Indices, sizes: Sequence[Size]) -> bool:
    for size in sizes:
        if isinstance(size, LevelSize):
            step_deg = min(_TRIAL_STEP_DEG, 8 * Extent(size.case.model.extent).lobe_deg())
            trials = size.domain.angles(size.domain.mesh(step_deg).points)
            if not images_hold(size, trials, turn, sizes):
                return False
        if isinstance(size, PowerSize) and not _power_is_mapped(array, size, turn, images, sizes):
            return False
    return True


@dataclass(frozen=True, eq=False)
class Symmetry:
    turns: list[Reals]  # (3, 3) each, from the identity on
    is_conjugate: bool  # and so the array factor is real
    group_values: sparse.csr_array  # (groups, unknowns) gives z
    port_weights: sparse.csr_array  # (ports, unknowns) gives the weights before steering
    groups: Indices  # one of each set of groups that are images of one another
    ports: Indices  # and of each such set of ports
    port_counts: Indices  # how many are in that set

    @property
    def unknowns(self) -> int:
        return int(self.port_weights.shape[1])

    def keeps(self, size: LevelSize, directions: Reals, margin: float) -> Flags:
        """The directions that come first among their images, or within `margin` radians of that."""
        keys = [
            directions @ (_ANY_DIRECTION @ turn - _ANY_DIRECTION) / spread
            for turn in self.turns
            if _is_image(size.case, turn, size.case)
            and (spread := np.linalg.norm(_ANY_DIRECTION @ turn - _ANY_DIRECTION))
        ]
        return np.asarray(np.max([np.zeros(len(directions)), *keys], axis=0) <= margin)

    def keeps_case(self, case: SteeredCase) -> bool:
        first = max((turn @ case.steering) @ _ANY_DIRECTION for turn in self.turns)
        return bool(case.steering @ _ANY_DIRECTION >= first - SAME)


def find_symmetry(array: FactoredArray, roles: Sequence[Sequence[Size]]) -> Symmetry:
    """That which maps each list of sizes onto itself."""
    space, axes = array.form.space, array.axes
    found: dict[bytes, tuple[Reals, Indices]] = {}
    for turn in _signed_permutations():
        action = (turn[:, axes] + 0.0).tobytes()
        images = None if action in found else _port_images(array, turn, array.factors)
        if images is not None and (
            not found or all(_is_mapped(array, turn, images, sizes) for sizes in roles)
        ):
            found[action] = turn, images
    opposite = _port_images(array, -np.eye(3), array.factors.conj())
    port_firsts = np.min([images for _, images in found.values()], axis=0)
    across = port_firsts if opposite is None else port_firsts[opposite]

    working = np.flatnonzero(array.factors)
    firsts, partners = np.full((2, space.count), len(port_firsts))
    np.minimum.at(firsts, space.groups[working], port_firsts[working])
    np.minimum.at(partners, space.groups[working], across[working])
    _, groups, columns = np.unique(
        np.minimum(firsts, partners), return_index=True, return_inverse=True
    )
    each = np.arange(space.count)
    values = sparse.csr_array((np.ones(space.count), (each, columns)))
    if space.swing_rad:
        signs = np.ones(space.count) if opposite is None else np.sign(partners - firsts)
        imaginary = sparse.csr_array((1j * signs, (each, columns)))[
            :, np.unique(columns[signs != 0])
        ]
        values = sparse.hstack([values, imaginary], format="csr")
    factors = array.factors.real if array.is_in_phase else array.factors
    ports, counts = np.unique(np.minimum(port_firsts, across)[working], return_counts=True)
    return Symmetry(
        [turn for turn, _ in found.values()],
        opposite is not None,
        values,
        sparse.csr_array(sparse.diags_array(factors) @ values[space.groups]),
        groups,
        ports,
        counts,
    )
