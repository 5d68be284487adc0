"""Identical uncoupled elements that face different ways."""

from functools import cached_property

import numpy as np

from beamsmith import limits
from beamsmith.antenna.directions import angles_of, spherical_axes
from beamsmith.antenna.elements import Element, Polarized
from beamsmith.antenna.horizons import Horizons
from beamsmith.antenna.ideal import IdealArray
from beamsmith.antenna.model import Model
from beamsmith.antenna.orientation import Oriented, own_axes
from beamsmith.antenna.pattern import Extent
from beamsmith.antenna.quadrature import power_matrix, sphere_rule
from beamsmith.antenna.sweep import array_factor
from beamsmith.arrays import Complexes, Indices, Reals
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.field import field_kernels

# Where horizons cross, no rule has them all on its panels' edges. One that is this fine (in
# wavelengths of aperture), and askew to every regular layout, errs by under 0.005 dB.
_LEAST_APERTURE_RESOLVED = 20.0
_MOST_IN_A_MATRIX = 300  # elements, beyond which one sweep costs far less than their matrix
_ASKEW = own_axes(np.array([[0.4357, 0.5721, 0.6949]]), 23.0)[0]


def uncoupled_array(positions: Reals, element: Element, axes: Reals, backend: Backend) -> Model:
    """`axes` (elements, 3, 3) are each element's own."""
    if (axes == axes[:1]).all():
        return IdealArray(positions, Oriented(element, axes[0]) if len(axes) else element, backend)
    distinct, kinds = np.unique(axes, axis=0, return_inverse=True)
    parts = [Oriented(element, each) for each in distinct]
    return ConformalArray(positions, parts, kinds.ravel(), backend)


class ConformalArray(Model):
    """A sum over orientations of element field × array factor. `kinds` gives each element's."""

    def __init__(
        self, positions: Reals, elements: list[Oriented], kinds: Indices, backend: Backend
    ) -> None:
        self._positions, self._elements, self._backend = positions, elements, backend
        self._members = [np.flatnonzero(kinds == k) for k in range(len(elements))]

    @property
    def positions(self) -> Reals:
        return self._positions

    @cached_property
    def extent(self) -> Reals:
        return IdealArray(self._positions, self._elements[0], self._backend).extent

    @property
    def half_space(self) -> bool:
        return all(element.half_space for element in self._elements)

    @cached_property
    def horizons(self) -> Horizons:
        facings = np.array([each.axes[2] for each in self._elements])
        return Horizons.of(self._elements[0].element, facings)

    @property
    def has_corners(self) -> bool:
        return self._elements[0].has_corners

    def port_fields(self, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        limits.MATRIX_ENTRIES.check(2 * len(theta_deg) * len(self._positions))
        frames = spherical_axes(theta_deg, phi_deg)
        fields = np.zeros((len(theta_deg), 2, len(self._positions)), dtype=np.complex128)
        for own, element in zip(self._members, self._elements, strict=True):
            seen, field = element.where_it_radiates(frames)
            phasors = field_kernels(self._backend).phasors(self._positions[own], frames[2, seen])
            fields[np.ix_(seen, np.arange(2), own)] = field[:, :, None] * phasors[:, None, :]
        return fields

    def field(self, weights: Complexes, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        frames = spherical_axes(theta_deg, phi_deg)
        total = np.zeros((len(theta_deg), 2), dtype=np.complex128)
        for own, element in zip(self._members, self._elements, strict=True):
            seen, field = element.where_it_radiates(frames)
            sources, directions = self._positions[own], frames[2, seen]
            total[seen] += (
                field * array_factor(sources, weights[own], directions, self._backend)[:, None]
            )
        return total

    def radiated_matrix(self) -> Complexes:
        return self._radiated

    def accepted_matrix(self) -> Complexes:
        return self._radiated / self._elements[0].efficiency

    def radiated_power(self, weights: Complexes) -> float | None:
        if len(weights) <= _MOST_IN_A_MATRIX:
            return super().radiated_power(weights)
        nodes, shares = self._rule
        return float(shares @ (np.abs(self.field(weights, *angles_of(nodes))) ** 2).sum(axis=1))

    def accepted_power(self, weights: Complexes) -> float | None:
        return (power := self.radiated_power(weights)) and power / self._elements[0].efficiency

    @cached_property
    def _radiated(self) -> Complexes:
        return power_matrix(self, *self._rule)

    @cached_property
    def _rule(self) -> tuple[Reals, Reals]:
        element, facings = self._elements[0].element, [each.axes[2] for each in self._elements]
        axes, radius, half_space = self._elements[0].axes, element.radius, element.half_space
        # Ludwig's x and y have no value straight behind an element, which is as hard on a rule.
        if (half_space or isinstance(element, Polarized)) and np.ptp(facings, axis=0).any():
            spare = max(_LEAST_APERTURE_RESOLVED - Extent(self._positions).diameter(), 0)
            axes, radius, half_space = _ASKEW, radius + spare / 2, False
        nodes, shares = sphere_rule(self._positions @ axes.T, radius, half_space)
        return nodes @ axes, shares

    def most_power(self, weights: Complexes) -> float:
        return self._elements[0].most_power * float(np.abs(weights).sum()) ** 2
