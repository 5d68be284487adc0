"""The cone program of a large array, with no matrix of directions by weights.

Its unknowns v are those of the weights, then three scalars. The cones hold L v + h. A tail is
either a sparse row times v, or the array factor at a wavevector times a scale.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from beamsmith.arrays import Complexes, Flags, Indices, Reals
from beamsmith.solve.convex.large.array import FactoredArray
from beamsmith.solve.convex.large.cones import ConeVector
from beamsmith.solve.convex.large.sizes import LevelSize, PowerSize, Size, WeightSize
from beamsmith.solve.convex.large.symmetry import Symmetry
from beamsmith.solve.convex.large.transforms import Transform

# The scalars: the worst pushed size, how far the held ones exceed 1, and the largest amplitude.
PUSHED, EXCESS, CEILING = -3, -2, -1
SCALARS = 3

_LEAST_LEVEL = 1e-5  # −100 dB, below which the normal equations run out of digits
# Held sizes are aimed this far inside, which leaves room for the peaks between their samples.
LEVEL_MARGIN, NORM_MARGIN = 6e-4, 2e-5
TRANSFORM_TOLERANCE = 1e-13


class Program:
    """Keeps the `held` sizes under 1 + excess, and the `pushed` ones under the first scalar."""

    def __init__(
        self, array: FactoredArray, symmetry: Symmetry, held: Sequence[Size], pushed: Sequence[Size]
    ) -> None:
        self.array, self.symmetry, self.held, self.pushed = array, symmetry, held, pushed
        self.least_pushed = _LEAST_LEVEL / max(size.level for size in pushed)
        self.unknowns = symmetry.unknowns + SCALARS
        weights = symmetry.port_weights
        self.beam_row = self._padded(np.real(weights.sum(axis=0)))
        self.squares = self._padded((abs(weights) ** 2).sum(axis=0))  # ‖w‖² = squares · v²
        self._transposed_weights = sparse.csr_array(weights.T)
        self._transform = array.transform(TRANSFORM_TOLERANCE)
        self._is_set = False

        self.head_rows = sparse.csr_array((0, self.unknowns))
        self.constants = np.zeros(0)
        self.size_of: Indices = np.zeros(0, dtype=np.intp)  # each cone's, in `sizes`; −1 for none
        self.tail_rows = sparse.csr_array((0, self.unknowns), dtype=np.complex128)
        self.wavevectors, self.scales = np.zeros((0, len(array.axes))), np.zeros(0)
        self.owners: Indices = np.zeros(0, dtype=np.intp)  # of `tail_rows`, then of `wavevectors`
        self._add_ranges()
        for size in self.sizes:
            if isinstance(size, WeightSize):
                self._add_weight_size(size)
        for size in self.sizes:
            if isinstance(size, PowerSize) and symmetry.keeps_case(size.case):
                self._add_waves(*size.rule, np.repeat(self._add_heads(size, 1), len(size.rule[1])))

    @property
    def sizes(self) -> list[Size]:
        return [*self.held, *self.pushed]

    @property
    def is_pushed(self) -> Flags:
        return self.size_of >= len(self.held)

    def _padded(self, row: Reals) -> Reals:
        return np.concatenate([row, np.zeros(SCALARS)])

    def _scalar_rows(self, scalar: int, count: int = 1) -> sparse.csr_array:
        places = np.arange(count), np.full(count, self.unknowns + scalar)
        return sparse.csr_array((np.ones(count), places), shape=(count, self.unknowns))

    def _add_cones(self, heads: sparse.csr_array, constant: float, size: int = -1) -> Indices:
        count, first = heads.shape[0], len(self.constants)
        self.head_rows = sparse.vstack([self.head_rows, heads], format="csr")
        self.constants = np.append(self.constants, np.full(count, constant))
        self.size_of = np.append(self.size_of, np.full(count, size))
        return np.arange(first, first + count)

    def _add_heads(self, size: Size, count: int) -> Indices:
        number = self.sizes.index(size)
        if number >= len(self.held):
            return self._add_cones(self._scalar_rows(PUSHED, count), 0, number)
        margin = LEVEL_MARGIN if isinstance(size, LevelSize) else NORM_MARGIN
        # The beam is at 0 dB, so a limit of 0 dB is loosened instead.
        target = 1 + NORM_MARGIN if abs(size.level - 1) < margin else 1 - margin
        return self._add_cones(self._scalar_rows(EXCESS, count), target, number)

    def _amplitude_rows(self) -> sparse.csr_array:
        """Each z times the number of working ports, which makes it about 1."""
        rows = self.symmetry.group_values[self.symmetry.groups] * np.count_nonzero(
            self.array.factors
        )
        return sparse.hstack([rows, sparse.csr_array((rows.shape[0], SCALARS))], format="csr")

    def _add_ranges(self) -> None:
        space, amplitudes = self.array.form.space, self._amplitude_rows()
        self._add_cones(self._scalar_rows(PUSHED), -self.least_pushed)
        self._add_cones(self._scalar_rows(EXCESS), 0)
        if space.turns_freely:
            return
        ceilings = self._scalar_rows(CEILING, amplitudes.shape[0])
        self._add_cones(amplitudes - space.least_share * ceilings, 0)
        if space.least_share:
            self._add_cones(ceilings - amplitudes, 0)

    def _add_weight_size(self, size: WeightSize) -> None:
        if size.order == 2:
            roots = np.sqrt(self.squares * np.count_nonzero(self.array.factors))
            rows = sparse.csr_array(sparse.diags_array(roots))
            owners = np.repeat(self._add_heads(size, 1), self.unknowns)
        else:
            rows = self._amplitude_rows()
            owners = self._add_heads(size, rows.shape[0])
        self.tail_rows = sparse.vstack([self.tail_rows, rows / size.level], format="csr")
        self.owners = np.append(self.owners, owners)

    def _add_waves(self, wavevectors: Reals, scales: Reals, owners: Indices) -> None:
        self.wavevectors = np.vstack([self.wavevectors, wavevectors])
        self.scales, self.owners = np.append(self.scales, scales), np.append(self.owners, owners)
        self._is_set = False

    def add_directions(self, size: LevelSize, wavevectors: Reals, scales: Reals) -> None:
        self._add_waves(wavevectors, scales, self._add_heads(size, len(scales)))

    def weights(self, v: Reals) -> Complexes:
        return np.asarray(self.symmetry.port_weights @ v[:-SCALARS])

    @property
    def transform(self) -> Transform:
        if not self._is_set and len(self.scales):
            self._transform.at(self.wavevectors)
            self._is_set = True
        return self._transform

    def times(self, v: Reals) -> ConeVector:
        """L v"""
        tails: Complexes = np.asarray(self.tail_rows @ v)
        if len(self.scales):
            factor = self.transform.forward(self.weights(v))
            tails = np.append(
                tails, self.scales * (factor.real if self.symmetry.is_conjugate else factor)
            )
        return ConeVector(np.asarray(self.head_rows @ v), tails, self.owners)

    def at(self, v: Reals) -> ConeVector:
        """L v + h"""
        found = self.times(v)
        return found.like(found.heads + self.constants, found.tails)

    def transposed_times(self, z: ConeVector) -> Reals:
        """Lᵀ z"""
        by_rows, by_waves = np.split(z.tails.conj(), [self.tail_rows.shape[0]])
        row = np.asarray(self.head_rows.T @ z.heads) + np.asarray(self.tail_rows.T @ by_rows).real
        if len(self.scales):
            sums = self.transform.transposed(self.scales * by_waves)
            row[:-SCALARS] += np.real(self._transposed_weights @ sums)
        return np.asarray(row)
