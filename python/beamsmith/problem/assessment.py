"""Judges hardware against a problem, on the continuous pattern of the converged model."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beamsmith.antenna.measurement import Elements, Measurement
from beamsmith.antenna.pattern import Pattern
from beamsmith.antenna.wires.structure import Ground
from beamsmith.arrays import Complexes
from beamsmith.errors import InputError
from beamsmith.plan.figures import FIGURES
from beamsmith.problem.antenna import Hardware
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import Objective, Requirement


@dataclass(frozen=True)
class Check:
    """A requirement, and what was `reached` in its worst case."""

    requirement: Requirement
    reached: float

    @property
    def margin(self) -> float:
        return float(self.requirement.margin(self.reached))

    @property
    def met(self) -> bool:
        return bool(self.requirement.is_met(self.reached))


class Assessment:
    """Holds a measurement for each case of the problem, in their order."""

    def __init__(self, problem: Problem, hardware: Hardware) -> None:
        self.problem, self.hardware = problem, hardware
        driven, models = problem.antenna.driven, problem.models(hardware)
        off = np.zeros(hardware.amplitude.shape, dtype=np.bool_)
        off[:, driven] = hardware.amplitude[:, driven] == 0
        working, slants = problem.antenna.is_working, problem.variables.layout.slants
        weights = [hardware.weights_at(ratio)[:, driven] for ratio in problem.ratios]
        self.measurements = tuple(
            Measurement(
                Pattern(models[case.frequency], weights[case.frequency][case.beam]),
                problem.beams[case.beam],
                problem.backend,
                Elements(hardware.positions, off[case.beam], working, slants),
            )
            for case in problem.cases
        )
        self.first = self.measurements[0]  # the first beam, at `frequency`

    @cached_property
    def has_beam(self) -> bool:
        """Without power in the beam direction there is nothing to refer levels to."""
        return all(each.has_beam for each in self.measurements)

    def check_beams(self) -> None:
        """Refuses hardware that leaves a beam without a field, and says which beam and why."""
        for each in self.measurements:
            if each.has_beam:
                continue
            beam, cure = each.beam, "check `[beam]` and the weights"
            in_all = replace(beam, polarization=None)
            if Measurement(each.pattern, in_all, self.problem.backend).has_beam:
                cure = f'all of it is at right angles to polarization = "{beam.polarization}"'
            elif not beam.horizons.is_lit(*beam.angles)[0]:
                cure = "every element faces away from it; check `theta`, `phi` and `facing`"
            elif isinstance(self.problem.antenna.ground, Ground) and abs(beam.theta_deg) == 90:
                cure = "a real ground cancels it along the horizon, so aim higher, as at theta = 75"
            elif len(self.problem.beams) == 1:
                cure += ", or leave `[beam]` out to use the peak"
            which = f" of {beam.name!r}" * (len(self.problem.beams) > 1)
            raise InputError(
                f"the array has no field in the beam direction{which}, to which levels are "
                f"referred; {cure}"
            )

    def figure(self, name: str, case: int = 0) -> float:
        """Infinite where it does not exist, and NaN where it is unknown."""
        return self.measurements[case].read(FIGURES[name])

    def figures(self, case: int = 0) -> dict[str, float]:
        # What may have too many directions comes first, before the cuts take their memory.
        if not self.measurements[case].beam.two_dimensional:
            self.figure("directivity_dbi", case)
        return {name: self.figure(name, case) for name in FIGURES}

    @property
    def impedance_ohms(self) -> Complexes | None:
        return self.first.impedance_ohms

    def check(self, requirement: Requirement) -> Check:
        cases = self.problem.cases_of(requirement.beams)
        reached = np.array([self.measurements[c].read(requirement.figure) for c in cases])
        return Check(requirement, float(reached[np.argmin(requirement.margin(reached))]))

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        return tuple(map(self.check, self.problem.requirements))

    @property
    def met(self) -> bool:
        return self.has_beam and all(check.met for check in self.checks)

    @cached_property
    def violation(self) -> float:
        """0 where every limit is met."""
        return sum(float(check.requirement.violation(check.reached)) for check in self.checks)

    def worst_case(self, objective: Objective) -> Measurement:
        judged = [self.measurements[case] for case in self.problem.cases_of(objective.beams)]
        return judged[int(np.argmax([objective.sign * objective.value(m.read) for m in judged]))]

    def value_of(self, objective: Objective) -> float:
        """In the worst case, with the sign that the user wrote."""
        return objective.value(self.worst_case(objective).read)

    @property
    def value(self) -> float | None:
        """The goal's."""
        return self.value_of(self.problem.goal) if self.problem.goal else None

    @property
    def rank(self) -> tuple[float, float]:
        """Smaller is better: limits first, then the goal. What cannot be measured comes last."""
        goal = self.problem.goal
        rank = self.violation, goal.sign * self.value_of(goal) if goal else 0.0
        return rank if self.has_beam and not np.isnan(rank).any() else (math.inf, math.inf)
