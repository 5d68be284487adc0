"""Wires whose feeds are driven in groups, each group through an ideal power divider."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from beamsmith.antenna.ideal import IdealArray
from beamsmith.antenna.model import Model
from beamsmith.arrays import Complexes, Reals

if TYPE_CHECKING:  # the wire solver takes long to load, and most models have no wires
    from beamsmith.antenna.wires.model import WireModel


class DividedFeeds(Model):
    """Each port drives the next `len(shares)` feeds of `solved`, in the ratios of `shares`.

    The shares have a norm of 1, so the dividers lose nothing, and a port whose feeds all have one
    impedance has that impedance too. Its feeds must be all voltages or all currents.
    """

    def __init__(self, solved: "WireModel", shares: Complexes) -> None:
        self.solved, self.shares = solved, shares

    def feed_weights(self, weights: Complexes) -> Complexes:
        return np.outer(weights, self.shares).ravel()

    def _per_port(self, per_feed: Complexes) -> Complexes:
        """From a last axis of feeds to one of ports."""
        return np.asarray(
            per_feed.reshape(*per_feed.shape[:-1], len(self.positions), len(self.shares))
            @ self.shares
        )

    def _combined(self, at_feeds: Complexes) -> Complexes:
        """Volts or amperes as the ports see them, from a value or a row for each feed."""
        return self._per_port(at_feeds.conj().T).conj().T

    @cached_property
    def positions(self) -> Reals:
        return np.asarray(self.solved.positions.reshape(-1, len(self.shares), 3).mean(axis=1))

    @property
    def extent(self) -> Reals:
        return self.solved.extent

    @property
    def half_space(self) -> bool:
        return self.solved.half_space

    @property
    def reference_ohms(self) -> Reals:
        return self.solved.reference_ohms[:: len(self.shares)]

    def port_fields(self, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        return self._per_port(self.solved.port_fields(theta_deg, phi_deg))

    def field(self, weights: Complexes, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        return self.solved.field(self.feed_weights(weights), theta_deg, phi_deg)

    def radiated_matrix(self) -> Complexes:
        return self._combined(self._per_port(self.solved.radiated_matrix()))

    def accepted_matrix(self) -> Complexes:
        return self._combined(self._per_port(self.solved.accepted_matrix()))

    def radiated_power(self, weights: Complexes) -> float:
        return self.solved.radiated_power(self.feed_weights(weights))

    def accepted_power(self, weights: Complexes) -> float:
        return self.solved.accepted_power(self.feed_weights(weights))

    def port_matrices(self) -> tuple[Complexes, Complexes]:
        volts, amperes = map(self._per_port, self.solved.port_matrices())
        return self._combined(volts), self._combined(amperes)

    def port_values(self, weights: Complexes) -> tuple[Complexes, Complexes]:
        volts, amperes = self.solved.port_values(self.feed_weights(weights))
        return self._combined(volts), self._combined(amperes)

    def scattering_matrix(self) -> Complexes:
        """S between the ports, against their `reference_ohms`."""
        from beamsmith.antenna.wires.model import port_matrix_ratio

        incident, reflected = self.waves(*self.port_matrices())
        return port_matrix_ratio(reflected, incident, "scattering")


def wires_of(model: Model) -> "WireModel | None":
    """The solved wires behind a model, if it has any."""
    if isinstance(model, IdealArray):
        return None
    from beamsmith.antenna.wires.model import WireModel

    solved = model.solved if isinstance(model, DividedFeeds) else model
    return solved if isinstance(solved, WireModel) else None


def feed_weights(model: Model, weights: Complexes) -> Complexes:
    """The weights that those wires take, from the model's own."""
    return model.feed_weights(weights) if isinstance(model, DividedFeeds) else weights
