"""An array of imported patterns as an antenna model."""

import math
import warnings
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from beamsmith import limits
from beamsmith.antenna.imported.patterns import ElementPatterns, basis
from beamsmith.antenna.imported.ports import Ports
from beamsmith.antenna.model import Model
from beamsmith.arrays import Complexes, Flags, Reals
from beamsmith.errors import BeamsmithWarning, InputError
from beamsmith.formats.patterns.farfield import WATTS_PER_VOLT_SQUARED

_ENTRIES_AT_ONCE = 1 << 19
# HFSS's files do not say how hard they were driven. This is what a modal design uses.
_USUAL_INCIDENT_W = 1.0


class ImportedModel(Model):
    """One pattern for all the elements, which leaves out coupling, or an embedded one for each.

    A weight of 1 is the drive that the pattern was made with, and fields are r·E in volts.
    """

    def __init__(
        self, patterns: ElementPatterns, positions: Reals, ports: Ports | None = None
    ) -> None:
        count = len(positions)
        if len(patterns) not in (1, count):
            raise InputError(f"there are {len(patterns)} patterns for {count} elements")
        if ports is not None and len(ports.s) != count:
            raise InputError(f"the Touchstone file has {len(ports.s)} ports for {count} elements")
        self.patterns = patterns
        self._positions = positions
        self._ports = ports

    @property
    def positions(self) -> Reals:
        return self._positions

    @cached_property
    def extent(self) -> Reals:
        corners = self.patterns.radius * np.vstack([np.eye(3), -np.eye(3)])
        return (self._positions[:, None] + corners).reshape(-1, 3)

    @property
    def half_space(self) -> bool:
        return self.patterns.half_space

    @property
    def reference_ohms(self) -> Reals:
        return super().reference_ohms if self._ports is None else self._ports.reference_ohms.real

    def covers(self, theta_deg: Reals, phi_deg: Reals) -> Flags:
        return self.patterns.covers(theta_deg, phi_deg)

    def port_fields(self, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        limits.MATRIX_ENTRIES.check(2 * len(theta_deg) * len(self._positions))
        phases = 2 * np.pi * basis(theta_deg, phi_deg)[:, 0] @ self._positions.T
        return np.asarray(self.patterns(theta_deg, phi_deg) * np.exp(1j * phases)[:, None])

    def field(self, weights: Complexes, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        field = np.empty((len(theta_deg), 2), dtype=np.complex128)
        for some in self._batches(len(theta_deg)):
            field[some] = self.port_fields(theta_deg[some], phi_deg[some]) @ weights
        return field

    def radiated_matrix(self) -> Complexes | None:
        return self._radiated

    def accepted_matrix(self) -> Complexes | None:
        return self._accepted

    def port_matrices(self) -> tuple[Complexes, Complexes] | None:
        if self._ports is None:
            return None
        stated = [file.incident_w or _USUAL_INCIDENT_W for file in self.patterns.files]
        return self._ports.volts_and_amperes(np.array(stated))

    @cached_property
    def _radiated(self) -> Complexes | None:
        count = len(self._positions)
        if not self.patterns.is_whole:
            return _from_watts(self.patterns.files[0].radiated_w) if count == 1 else None
        limits.MATRIX_ENTRIES.check(count**2)
        theta_deg, phi_deg, shares = self._quadrature()
        matrix = np.zeros((count, count), dtype=np.complex128)
        for some in self._batches(len(shares)):
            fields = self.port_fields(theta_deg[some], phi_deg[some])
            rows = (fields * np.sqrt(shares[some])[:, None, None]).reshape(-1, count)
            matrix += rows.conj().T @ rows
        return matrix

    @cached_property
    def _accepted(self) -> Complexes | None:
        """Gain needs the losses, so it is known only where a file or the ports tell them."""
        file, matrices = self.patterns.files[0], self.port_matrices()
        if len(self.patterns) > 1:
            return None if matrices is None else self._accepted_by_ports(*matrices)
        if file.accepted_w is None or self._radiated is None:
            return _from_watts(file.accepted_w) if len(self._positions) == 1 else None
        radiated_w = file.radiated_w or self._radiated[0, 0].real * WATTS_PER_VOLT_SQUARED
        return np.asarray(self._radiated * max(file.accepted_w / radiated_w, 1))

    def _accepted_by_ports(self, volts: Complexes, amperes: Complexes) -> Complexes | None:
        product = volts.conj().T @ amperes
        matrix: Complexes = (product + product.conj().T) / 4 / WATTS_PER_VOLT_SQUARED
        if self._radiated is not None:
            efficiency = np.trace(self._radiated).real / max(np.trace(matrix).real, 1e-300)
            if not 0.1 < efficiency < 1.05:
                warnings.warn(
                    f"the patterns radiate {efficiency:.1%} of the power that the Touchstone ports "
                    "accept, so the gain is left out; set `incident_w` to the power of the drive",
                    BeamsmithWarning,
                    stacklevel=2,
                )
                return None
        return matrix

    def _quadrature(self) -> tuple[Reals, Reals, Reals]:
        """Gauss's rule in cos θ and even steps in φ, with each direction's share of the sphere."""
        span = float(np.linalg.norm(np.ptp(self._positions, axis=0)))
        order = math.ceil(1.1 * math.pi * span + max(4 * math.pi * self.patterns.radius, 24) + 8)
        limits.DIRECTIONS.check(2 * order**2)
        cosines, shares = np.polynomial.legendre.leggauss(order)
        if self.half_space:
            cosines, shares = (cosines + 1) / 2, shares / 2
        thetas, phis = np.degrees(np.arccos(cosines)), np.arange(2 * order) * 180 / order
        return (
            thetas.repeat(len(phis)),
            np.tile(phis, order),
            shares.repeat(len(phis)) / (2 * len(phis)),
        )

    def _batches(self, directions: int) -> Iterator[slice]:
        step = max(1, _ENTRIES_AT_ONCE // len(self._positions))
        return (slice(start, start + step) for start in range(0, directions, step))


def _from_watts(power_w: float | None) -> Complexes | None:
    return None if power_w is None else np.array([[power_w / WATTS_PER_VOLT_SQUARED + 0j]])
