"""An antenna at one frequency, as linear maps of the unknowns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamsmith.antenna.beam import Beam
from beamsmith.antenna.figures import Gauge
from beamsmith.antenna.model import Model
from beamsmith.antenna.pattern import Extent, Pattern
from beamsmith.arrays import Complexes, Reals
from beamsmith.kernels.backend import Backend
from beamsmith.solve.convex.program import independent
from beamsmith.solve.convex.space import WeightSpace

_ENTRIES_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Channel:
    model: Model
    beam: Beam
    space: WeightSpace
    backend: Backend

    @cached_property
    def extent(self) -> Extent:
        return Extent(self.model.extent)

    @cached_property
    def beam_angles(self) -> tuple[Reals, Reals]:
        return np.array([float(self.beam.theta_deg)]), np.array([float(self.beam.phi_deg)])

    @cached_property
    def beam_rows(self) -> Reals:
        """One block (1, p, unknowns) whose size is that of the field in the beam direction."""
        return independent(self.space.rows(self.model.port_fields(*self.beam_angles))[0])[None]

    @cached_property
    def port_field(self) -> float:
        """The root mean square of one port's field in the beam direction."""
        fields = self.model.port_fields(*self.beam_angles)
        return float(np.linalg.norm(fields) / np.sqrt(fields.shape[2]))

    def beam_size(self, x: Reals) -> float:
        return float(np.linalg.norm(self.beam_rows @ x))

    def centred_fields(self, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        """Each port's field (directions, 2, ports), with its phase referred to the centre."""
        recentring = self.extent.recentring(theta_deg, phi_deg)[:, None, None]
        return self.model.port_fields(theta_deg, phi_deg) * recentring

    def size_rows(self, theta_deg: Reals, phi_deg: Reals) -> list[Reals]:
        """Blocks whose sizes are those of the fields, in batches that bound the memory used."""
        count = max(1, _ENTRIES_AT_ONCE // len(self.space.groups))
        return [
            self.space.size_rows(
                self.model.port_fields(theta_deg[i : i + count], phi_deg[i : i + count])
            )
            for i in range(0, len(theta_deg), count)
        ]

    def pattern(self, x: Reals) -> Pattern:
        """The pattern of x, scaled to a power of 1 in the beam direction."""
        return Pattern(self.model, self.space.weights(x) / self.beam_size(x))

    def gauge(self, x: Reals) -> Gauge:
        return Gauge(self.pattern(x), self.beam, self.backend)
