"""A user's own structure of wires, solved at one frequency."""

import numpy as np
from numpy.typing import ArrayLike

from beamsmith.antenna.wires.model import WireModel
from beamsmith.antenna.wires.structure import Structure
from beamsmith.api.arguments import complexes, directions
from beamsmith.api.loading import choose_backend
from beamsmith.arrays import Complexes, Reals
from beamsmith.errors import InputError


class Solution:
    """A structure at one frequency. It is filled and factorised once, whatever the weights.

    `weights` are complex, (feeds,): each feed's peak voltage in volts, or its current in amperes.
    Angles are in degrees, and broadcast.
    """

    def __init__(
        self,
        structure: Structure,
        frequency_hz: float,
        *,
        threads: int | None = None,
        backend: str = "core",
    ) -> None:
        self._model = WireModel(structure, frequency_hz, backend=choose_backend(backend, threads))

    def field(self, weights: ArrayLike, theta_deg: ArrayLike, phi_deg: ArrayLike) -> Complexes:
        """r·Eθ and r·Eφ in volts, along a last axis of 2."""
        theta, phi, shape = directions(theta_deg, phi_deg)
        return self._model.field(complexes("weights", weights), theta, phi).reshape(*shape, 2)

    def embedded_fields(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> Complexes:
        """`field` for a weight of 1 at each feed and 0 at the others, (..., 2, feeds)."""
        theta, phi, shape = directions(theta_deg, phi_deg)
        fields = self._model.port_fields(theta, phi)
        return fields.reshape(*shape, *fields.shape[1:])

    def gain_dbi(self, weights: ArrayLike, theta_deg: ArrayLike, phi_deg: ArrayLike) -> Reals:
        """With both polarisations and the losses, but not the mismatch. −∞ where no field goes."""
        power = (np.abs(self.field(weights, theta_deg, phi_deg)) ** 2).sum(axis=-1)
        if not (accepted := self._model.accepted_power(complexes("weights", weights))) > 0:
            raise InputError("the feeds give no power with these `weights`, so there is no gain")
        with np.errstate(divide="ignore"):
            return np.asarray(10 * np.log10(power / accepted))

    def efficiency(self, weights: ArrayLike) -> float:
        """The share of the power from the feeds that is radiated. NaN if they give none."""
        return self._model.efficiency(complexes("weights", weights))

    def active_impedances(self, weights: ArrayLike) -> Complexes:
        """Ohms, (feeds,), while all are driven. NaN at a feed that carries no current."""
        return self._model.active_impedances(complexes("weights", weights))

    def currents(self, weights: ArrayLike, places: ArrayLike) -> Complexes:
        """Amperes, (wires, places), at `places` from 0, each wire's start, to 1, its end."""
        return self._model.currents(complexes("weights", weights), places)

    def impedance_matrix(self) -> Complexes:
        """Z in ohms between the feeds, (feeds, feeds), with loads and networks in place."""
        return self._model.impedance_matrix()

    def scattering_matrix(self) -> Complexes:
        """S between the feeds, (feeds, feeds), against each feed's `reference_ohms`."""
        return self._model.scattering_matrix()
