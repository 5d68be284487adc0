"""An array of identical elements that do not couple."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from beamsmith import limits
from beamsmith.antenna.directions import angles_of, unit_vectors
from beamsmith.antenna.elements import Element, Isotropic
from beamsmith.antenna.horizons import Horizons
from beamsmith.antenna.model import Model
from beamsmith.antenna.orientation import Oriented
from beamsmith.antenna.quadrature import WIDEST_STATION, merge_nodes, sphere_rule_parts
from beamsmith.antenna.sweep import array_factor
from beamsmith.arrays import Complexes, Reals
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.field import field_kernels

_VAST_AREA = 20_000  # in square wavelengths
_MOST_IN_PAIRS = 10_000  # isotropic elements whose power is summed pair by pair, in closed form


class IdealArray(Model):
    """The element's field times the array factor."""

    def __init__(self, positions: Reals, element: Element, backend: Backend) -> None:
        self._positions = np.ascontiguousarray(positions, dtype=np.float64)
        self.element = element
        self.backend = backend

    @property
    def positions(self) -> Reals:
        return self._positions

    @cached_property
    def extent(self) -> Reals:
        positions = self._positions
        outermost = positions[np.concatenate([positions.argmin(axis=0), positions.argmax(axis=0)])]
        reach = self.element.radius * np.vstack([np.eye(3), -np.eye(3)])
        return np.vstack([positions, (outermost[:, None] + reach).reshape(-1, 3)])

    @property
    def half_space(self) -> bool:
        return self.element.half_space

    @cached_property
    def horizons(self) -> Horizons:
        if isinstance(self.element, Oriented):
            return Horizons.of(self.element.element, self.element.axes[2:])
        return Horizons()

    @property
    def has_corners(self) -> bool:
        return self.element.has_corners

    def port_fields(self, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        limits.MATRIX_ENTRIES.check(2 * len(theta_deg) * len(self._positions))
        directions = unit_vectors(theta_deg, phi_deg)
        phasors = field_kernels(self.backend).phasors(self._positions, directions)
        return self.element.field(theta_deg, phi_deg)[:, :, None] * phasors[:, None, :]

    def field(self, weights: Complexes, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        directions = unit_vectors(theta_deg, phi_deg)
        factor = array_factor(self._positions, weights, directions, self.backend)
        return self.element.field(theta_deg, phi_deg) * factor[:, None]

    def _power_rule_parts(self) -> Iterator[tuple[Reals, Reals]]:
        element, axes = self.element, np.eye(3)
        if isinstance(self.element, Oriented):  # the rule must know the element's own horizon
            element, axes = self.element.element, self.element.axes
        own = self._positions @ axes.T
        for nodes, weights in sphere_rule_parts(own, element.radius, element.half_space):
            element_power = (np.abs(element.field(*angles_of(nodes))) ** 2).sum(axis=1)
            yield merge_nodes(nodes @ axes, weights * element_power, self._positions)

    @cached_property
    def power_rule(self) -> tuple[Reals, Reals]:
        """Nodes (n, 3) and weights that turn |array factor|² into the radiated power."""
        nodes, weights = zip(*self._power_rule_parts(), strict=True)
        return np.concatenate(nodes), np.concatenate(weights)

    @cached_property
    def _is_vast(self) -> bool:
        """Whether the rule is too large to keep."""
        _, width, length = np.sort(np.ptp(self._positions, axis=0))
        return bool(width * length > _VAST_AREA)

    @cached_property
    def _radiated_matrix(self) -> Complexes:
        # The entry for two elements is the rule's own array factor, taken at their separation.
        count = len(self._positions)
        limits.MATRIX_ENTRIES.check(4 * count**2)
        nodes, weights = self.power_rule
        rows, columns = np.triu_indices(count)
        separations = self._positions[columns] - self._positions[rows]
        upper = array_factor(nodes, weights.astype(np.complex128), separations, self.backend)
        matrix = np.empty((count, count), dtype=np.complex128)
        matrix[columns, rows] = upper.conj()
        matrix[rows, columns] = upper
        return matrix

    def radiated_matrix(self) -> Complexes:
        return self._radiated_matrix

    def radiated_power(self, weights: Complexes) -> float:
        positions, power = self._positions, 0.0
        in_pairs = self._is_vast and self.element == Isotropic() and len(weights) <= _MOST_IN_PAIRS
        if in_pairs and np.ptp(positions, axis=0).max() <= WIDEST_STATION:
            for position, weight in zip(positions, weights, strict=True):
                mutual = np.sinc(2 * np.linalg.norm(positions - position, axis=1))
                power += (weight.conjugate() * (mutual @ weights)).real
            return float(power)
        for nodes, node_weights in self._power_rule_parts() if self._is_vast else [self.power_rule]:
            factor = array_factor(positions, weights, nodes, self.backend)
            power += float(np.sum(node_weights * np.abs(factor) ** 2))
        return power

    def most_power(self, weights: Complexes) -> float:
        return self.element.most_power * float(np.abs(weights).sum()) ** 2

    def accepted_power(self, weights: Complexes) -> float:
        return self.radiated_power(weights) / self.element.efficiency

    def accepted_matrix(self) -> Complexes:
        return self._radiated_matrix / self.element.efficiency
