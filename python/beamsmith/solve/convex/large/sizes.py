"""The requirements that the large method takes, each as a size that is to stay under 1.

With F(0) = 1 a size is a norm of the weights, or of the array factor at some wavevectors.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamsmith.antenna.domains import Domain
from beamsmith.antenna.polarization import Projection
from beamsmith.arrays import Flags, Reals
from beamsmith.plan import primitives as of
from beamsmith.problem.requirements import Requirement
from beamsmith.solve.convex.accepts import held_ratio
from beamsmith.solve.convex.large.array import SAME, FactoredArray, SteeredCase


@dataclass(frozen=True, eq=False)
class Size:
    name: str  # of the requirement
    level: float
    passing_level: float  # the highest that still counts as met


@dataclass(frozen=True, eq=False)
class LevelSize(Size):
    """The highest field in a domain."""

    case: SteeredCase
    domain: Domain
    projection: Projection

    def scales(self, theta_deg: Reals, phi_deg: Reals) -> Reals:
        """What |F| is multiplied by."""
        return self.case.element_levels(theta_deg, phi_deg, self.projection) / self.level

    def holds(self, directions: Reals, scales: Reals) -> Flags:
        """Where it is at least as strict as these scales."""
        inside, angles = self.domain.locate(directions)
        return np.asarray(inside & (self.scales(*angles) >= scales - SAME * scales.max()))


@dataclass(frozen=True, eq=False)
class PowerSize(Size):
    """The root of the power, by the model's own rule for the sphere."""

    case: SteeredCase
    losses: bool

    @cached_property
    def rule(self) -> tuple[Reals, Reals]:
        """Wavevectors, and what F is multiplied by at each."""
        case = self.case
        nodes, weights = case.model.power_rule
        weights = weights / (case.model.element.efficiency if self.losses else 1)
        return case.wavevectors(nodes), np.sqrt(weights) / (case.beam_field * self.level)


@dataclass(frozen=True, eq=False)
class WeightSize(Size):
    """The number of working ports times their amplitudes' mean of order 2 or ∞."""

    order: float


def sizes_of(
    requirement: Requirement, array: FactoredArray, level: float, passing_level: float
) -> list[Size] | None:
    """None where the large method cannot take the requirement."""
    space, common = array.form.space, (requirement.name, level, passing_level)
    cases = [array.cases[k] for k in array.form.problem.cases_of(requirement.beams)]
    match held_ratio(requirement.figure):
        case of.Ratio(of.Level(lowest=False) as where, of.BeamLevel()):
            domains = [case.beam.domains(where) for case in cases]
            if None in domains:
                return None
            return [
                LevelSize(*common, case, domain, case.beam.projection(where))
                for case, own in zip(cases, domains, strict=True)
                for domain in own or ()
            ]
        case of.Ratio(of.Power(losses), of.BeamLevel()):
            return [PowerSize(*common, case, losses) for case in cases]
        case of.Ratio(of.BestField(order), of.BeamLevel()):
            return [WeightSize(*common, order)]
        case of.Ratio(of.Amplitudes(2), of.Amplitudes(1)) if not space.turns_freely:
            return [WeightSize(*common, 2)]
    return None
