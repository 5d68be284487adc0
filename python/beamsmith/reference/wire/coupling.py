"""The impedances between wires, and the solve."""

import numpy as np

from beamsmith.arrays import Complexes, Flags, Indices, Reals
from beamsmith.reference.wire.geometry import Rods, decay_rates, distances
from beamsmith.reference.wire.tube import POTENTIAL_OHMS, WAVENUMBER

_QUADRATURE_NEPERS = 12
_MOST_SAMPLES = 8192


class Factors:
    def __init__(self, matrix: Complexes) -> None:
        from scipy.linalg import lu_factor

        self._factors = lu_factor(matrix)

    def solve(self, drives: Complexes, threads: int) -> Complexes:
        from scipy.linalg import lu_solve

        return np.asarray(lu_solve(self._factors, drives), dtype=np.complex128)


class Wires:
    def __init__(
        self,
        centres: Reals,
        axes: Reals,
        half_lengths: Reals,
        radii: Reals,
        folded: Flags,
        mirrors: Reals,
    ) -> None:
        self._radii = radii
        self._halves = np.where(folded, 2, 1)
        self._images = [Rods(centres, axes, half_lengths)]
        for mirror in mirrors:
            self._images += [image.reflected(mirror) for image in self._images]
        self._rods = self._images[0]

    def first_clash(self) -> tuple[int, int] | None:
        for i, radius in enumerate(self._radii):
            apart = distances(self._rods[i], self._rods[i + 1 :])
            if len(clashes := np.flatnonzero(apart <= radius + self._radii[i + 1 :])):
                return i, i + 1 + int(clashes[0])
        return None

    def decay_rates(self) -> tuple[Reals, Indices]:
        rates = self._pair_rates()
        return rates.min(axis=1), rates.argmin(axis=1)

    def dipoles(self, unknowns: Indices) -> tuple[Reals, Reals]:
        owners = np.repeat(np.arange(len(unknowns)), unknowns)
        along = np.concatenate([self._nodes(i, count) for i, count in enumerate(unknowns)])
        along = (np.cos(along) * self._rods.half_lengths[owners])[:, None]
        return (
            np.vstack([rods.centres[owners] + along * rods.axes[owners] for rods in self._images]),
            np.vstack([rods.sign * rods.axes[owners] for rods in self._images]),
        )

    def impedances(self, unknowns: Indices, own: Complexes, reach: float) -> Complexes:
        size = int(unknowns.sum())
        places, axes = (part.reshape(-1, size, 3) for part in self.dipoles(unknowns))
        ends = np.cumsum(unknowns)
        rows = [slice(end - count, end) for end, count in zip(ends, unknowns, strict=True)]
        matrix = np.zeros((size, size), dtype=np.complex128)
        for i, mine in enumerate(rows):
            for image in range(len(self._images)):
                later = slice(mine.stop if image < self._halves[i] else mine.start, size)
                matrix[later, mine] += _dipole_impedances(
                    places[0, later], axes[0, later], places[image, mine], axes[image, mine]
                )
        rates = self._pair_rates()
        near = rates * (unknowns * self._halves)[:, None] < reach
        for i, j in zip(*np.nonzero(np.tril(near | near.T)), strict=True):
            matrix.imag[rows[i], rows[j]] = self._near_reactance(i, j, unknowns, rates)
        for mine, block in zip(rows, np.split(own, np.cumsum(unknowns**2)), strict=False):
            matrix[mine, mine] += block.reshape(mine.stop - mine.start, -1)
        return np.tril(matrix) + np.tril(matrix, -1).T

    def factor(self, unknowns: Indices, own: Complexes, reach: float, threads: int) -> Factors:
        return Factors(self.impedances(unknowns, own, reach))

    def _nodes(self, wire: int, count: int) -> Reals:
        """The angles, arccos x, of a wire's dipoles."""
        return np.arange(1.0, count + 1) * (np.pi / float(count * self._halves[wire] + 1))

    def _pair_rates(self) -> Reals:
        """The decay rate on each wire (row) of each wire with its images (column)."""
        rates = np.empty((len(self._radii), len(self._radii)))
        for i, halves in enumerate(self._halves):
            by_image = np.array([decay_rates(self._rods[i], image) for image in self._images])
            by_image[:halves, i] = np.inf
            rates[i] = by_image.min(axis=0)
        return rates

    def _near_reactance(self, i: int, j: int, unknowns: Indices, rates: Reals) -> Reals:
        along, current, charge = self._sample(i, unknowns[i], rates[i, j])
        source_along, source_current, source_charge = self._sample(j, unknowns[j], rates[j, i])
        block = np.zeros((unknowns[i], unknowns[j]))
        for image in self._images[self._halves[i] if i == j else 0 :]:
            points, sources = self._rods[i].at(along), image[j].at(source_along)
            distance = np.sqrt(
                sum(np.subtract.outer(points[:, c], sources[:, c]) ** 2 for c in range(3))
            )
            kernel = image.sign * np.cos(WAVENUMBER * distance) / distance
            alignment = WAVENUMBER**2 * (self._rods.axes[i] @ image.axes[j])
            block += alignment * current.T @ kernel @ source_current
            block -= charge.T @ kernel @ source_charge
        return POTENTIAL_OHMS * block

    def _sample(self, wire: int, count: int, rate: float) -> tuple[Reals, Reals, Reals]:
        """Midpoints in arccos x, with the current and the charge that each unknown puts there."""
        halves, half_length = self._halves[wire], self._rods.half_lengths[wire]
        modes = count * halves
        wanted = max(modes + 2, (modes + _QUADRATURE_NEPERS / max(rate, 1e-9)) / 2)
        samples = 8 * int(np.ceil(min(wanted, _MOST_SAMPLES) / 8))
        angles = (np.arange(samples // halves) + 0.5) * np.pi / samples
        orders, nodes = np.arange(1, modes + 1, halves), self._nodes(wire, count)
        amplitudes = 2 * halves / samples * np.sin(np.outer(orders, nodes)) / np.sin(nodes)
        current = np.sin(angles)[:, None] * np.sin(np.outer(angles, orders)) @ amplitudes
        charge = orders * np.cos(np.outer(angles, orders)) @ amplitudes / half_length
        return half_length * np.cos(angles), current, charge


def _dipole_impedances(places: Reals, axes: Reals, sources: Reals, source_axes: Reals) -> Complexes:
    offsets = places[:, None] - sources
    distance = np.linalg.norm(offsets, axis=-1)
    inverse = 1 / (WAVENUMBER * distance)
    near_terms = 1j * inverse + inverse**2
    radial = np.einsum("ijc,ic->ij", offsets, axes) * np.einsum("ijc,jc->ij", offsets, source_axes)
    shape = axes @ source_axes.T * (1 - near_terms) + radial / distance**2 * (3 * near_terms - 1)
    wave: Complexes = np.exp(-1j * WAVENUMBER * distance) * inverse * shape
    return 1j * POTENTIAL_OHMS * WAVENUMBER**3 * wave
