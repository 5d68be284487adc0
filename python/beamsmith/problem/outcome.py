"""The record of one design: the hardware, how it was found, and what is proven of it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from beamsmith.antenna.dividers import wires_of
from beamsmith.arrays import Reals
from beamsmith.problem.antenna import Hardware
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.cautions import cautions
from beamsmith.problem.likely_mistakes import likely_mistakes
from beamsmith.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class Outcome:
    problem: Problem
    hardware: Hardware
    method: str | None = None  # None for an array that was only measured
    route: str = ""  # in words, what the method did
    seed: int | None = None
    evaluations: int = 0
    bound: float | None = None  # no allowed design has a better goal
    impossible: bool = False  # no allowed design meets the limits
    conflict: tuple[str, ...] = ()  # the names of the requirements that cannot all be met
    advice: tuple[str, ...] = ()  # what would make them possible
    # A row per improvement: evaluations so far, violation, and the goal as the search saw it.
    history: Reals = field(default_factory=lambda: np.zeros((0, 3)))
    notes: tuple[str, ...] = ()  # the solver's own warnings
    interrupted: bool = False
    _latest: list[Assessment] = field(default_factory=list, repr=False)  # outlives a `replace`

    @cached_property
    def assessment(self) -> Assessment:
        if not any(a.problem is self.problem and a.hardware is self.hardware for a in self._latest):
            self._latest[:] = [Assessment(self.problem, self.hardware)]
        return self._latest[0]

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        antenna = self.problem.antenna
        found = [*self.problem.file_warnings, *self.notes, *likely_mistakes(self.problem.spec)]
        found += cautions(self.assessment)
        for model in self.problem.models(self.hardware):
            found += antenna.warnings(self.hardware, model)
        positions = self.hardware.positions[:: self.problem.variables.layout.slants]
        together = len(set(map(tuple, positions.round(9).tolist()))) < len(positions)
        if together and not wires_of(self.assessment.first.pattern.model):
            found.append("some elements lie at the same place")
        return tuple(dict.fromkeys(found))
