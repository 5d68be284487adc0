"""The quadratic form that a program's directions put on the weights.

A direction adds a·|F|² + Re(b·F²). Summed over the directions, the entry for two ports is
T(p′ − p) + H(p + p′), where T and H are transforms of a and b. On a lattice those are a Toeplitz
and a Hankel matrix, so both their entries and their products come from FFTs.
"""

from functools import cached_property

import numpy as np
from scipy import fft, sparse

from beamsmith.arrays import Complexes, Indices, Reals
from beamsmith.solve.convex.large.program import TRANSFORM_TOLERANCE, Program
from beamsmith.solve.convex.large.transforms import Lattice, Transform

_ENTRIES_AT_ONCE = 200_000
_OFF_LATTICE_TOLERANCE = 1e-10


class DirectionsForm:
    def __init__(self, program: Program, a: Reals, b: Complexes) -> None:
        self._program, array, symmetry = program, program.array, program.symmetry
        self._weights, self._lattice = symmetry.port_weights, array.lattice
        self._transposed_weights = sparse.csr_array(self._weights.T)
        self._positions = array.positions[:, array.axes]
        self._a, self._b = a, b
        # With all the images of its directions, the form has the symmetry of the weights.
        turns = [turn[np.ix_(array.axes, array.axes)] for turn in symmetry.turns]
        self._images = np.vstack([program.wavevectors @ turn.T for turn in turns])
        # Where F is real, so is b, and the two terms are one.
        terms = [a + b.real] if symmetry.is_conjugate else [a, b]
        self._terms = [np.tile(term / len(turns), len(turns)) for term in terms]

    @property
    def diagonal(self) -> float:
        """The mean entry for one port with itself."""
        return float(self._a.sum())

    def _kept(self, values: Complexes) -> Complexes:
        return values if np.iscomplexobj(self._weights) else np.ascontiguousarray(values.real)

    @cached_property
    def _tables(self) -> list[Complexes]:
        assert self._lattice
        transform = Transform(self._lattice.lags, TRANSFORM_TOLERANCE).at(self._images)
        return [self._kept(transform.transposed(term)) for term in self._terms]

    def _blocks(self, ports: Indices) -> list[Complexes]:
        """T, and H if there is one, between all ports (rows) and these."""
        if lattice := self._lattice:
            numbers = np.ravel_multi_index(tuple(lattice.sites), lattice.lags.shape)
            every, own = numbers[:, None], numbers[ports]
            places = every + (len(self._tables[0]) // 2 - own), every + own
            return [table.take(at) for table, at in zip(self._tables, places, strict=False)]
        transform, blocks = Transform(self._images, _OFF_LATTICE_TOLERANCE), []
        for term, sign in zip(self._terms, (-1, 1), strict=False):
            lags = self._positions[:, None] + sign * self._positions[ports]
            values = transform.at(lags.reshape(-1, lags.shape[2])).forward(term)
            blocks.append(self._kept(values).reshape(lags.shape[:2]))
        return blocks

    def add_to(self, matrix: Reals) -> None:
        """Ports that are images of one another have equal rows, so one stands for them all."""
        symmetry = self._program.symmetry
        count = max(1, _ENTRIES_AT_ONCE * (1 if self._lattice else 5) // len(self._positions))
        for first in range(0, len(symmetry.ports), count):
            ports, counts = (
                x[first : first + count] for x in (symmetry.ports, symmetry.port_counts)
            )
            own = sparse.csr_array(sparse.diags_array(1.0 * counts) @ self._weights[ports])
            unknowns = np.unique(own.indices)
            own = sparse.csr_array(own[:, unknowns].T)
            for side, block in zip((own.conj(), own), self._blocks(ports), strict=False):
                columns = np.ascontiguousarray((self._transposed_weights @ block).T)
                matrix[unknowns] += np.real(side @ columns)

    @cached_property
    def _spectra(self) -> list[Complexes]:
        assert self._lattice
        shape = self._lattice.lags.shape
        sizes = [fft.next_fast_len(n) for n in shape]
        return [fft.fftn(table.reshape(shape).conj(), sizes) for table in self._tables]

    def _convolved(self, lattice: Lattice, weights: Complexes) -> Complexes:
        """T w + (H w)*. Reversed on the lattice, the weights meet H as a Toeplitz matrix."""
        grid = np.zeros(lattice.shape, dtype=np.complex128)
        np.add.at(grid.reshape(-1), lattice.numbers, weights)
        product = sum(
            spectrum * fft.fftn(each, spectrum.shape)
            for spectrum, each in zip(self._spectra, (grid, np.flip(grid).conj()), strict=False)
        )
        sums = fft.ifftn(np.asarray(product), overwrite_x=True)
        return np.asarray(sums[tuple(lattice.sites + np.array(lattice.shape)[:, None] - 1)])

    def times(self, x: Reals) -> Reals:
        weights = self._weights @ x
        if self._lattice:
            sums = self._convolved(self._lattice, weights).conj()
        else:
            factor = self._program.transform.forward(weights)
            sums = self._program.transform.transposed(self._a * factor.conj() + self._b * factor)
        return np.asarray(np.real(self._transposed_weights @ sums))
