"""The cost of a deck whose SY symbols vary. It runs in Python: each candidate is a new deck."""

from collections.abc import Sequence

import numpy as np

from beamsmith.antenna.pattern import Extent
from beamsmith.arrays import Reals
from beamsmith.errors import InputError
from beamsmith.plan.cost import Plan, Radiator
from beamsmith.problem.antenna import Hardware, Remodelled
from beamsmith.problem.problem import Problem
from beamsmith.reference.cost import ArrayCost
from beamsmith.reference.radiators import Response, worst_vswr
from beamsmith.reference.variables import Decoded


class SymbolCost(ArrayCost):
    """It solves the converged model, so a search has no error of a cheap one to exploit."""

    batch = 4

    def __init__(self, plan: Plan, problem: Problem) -> None:
        super().__init__(plan, 1)
        self._problem = problem

    def responses(self, point: Reals) -> tuple[Decoded, Sequence[Response]]:
        found = self._problem.decode(point)
        decoded = Decoded(found.positions, found.amplitude, found.phase_deg, found.lengths)
        return decoded, [self._respond(channel.radiator, found) for channel in self.plan.channels]

    def _respond(self, plan: Radiator, hardware: Hardware) -> Response:
        assert isinstance(plan, Remodelled)
        antenna, angles = self._problem.antenna, (plan.probe.theta_deg, plan.probe.phi_deg)
        try:
            model = antenna.model(hardware, plan.probe.ratio, self._problem.backend)
        except InputError:  # wires that touch, or a formula with no value: no beam, so it is last
            return Response(np.zeros((4, len(angles[0]))), np.nan, np.nan)
        weights = hardware.weights[antenna.driven]
        field = model.field(weights, *angles).T * Extent(model.extent).recentring(*angles)
        volts, amperes = (matrix @ weights for matrix in model.port_matrices() or ())
        return Response(
            np.vstack([field.real, field.imag]),
            model.radiated_power(weights) or np.nan,
            model.accepted_power(weights) or np.nan,
            worst_vswr(volts, amperes, model.reference_ohms, weights != 0),
        )
