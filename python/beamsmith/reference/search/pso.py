"""Particle swarm optimisation (Kennedy and Eberhart, 1995). The members are the own bests."""

from typing import ClassVar

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.reference.search.method import PopulationMethod, Run
from beamsmith.reference.search.ranking import rank


class Pso(PopulationMethod):
    STATE: ClassVar[tuple[str, ...]] = (*PopulationMethod.STATE, "position", "velocity")

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.position = np.zeros_like(self.points)
        self.velocity = np.zeros_like(self.points)

    def coefficients(self) -> tuple[float, float, float]:
        return self.settings["inertia"], self.settings["c1"], self.settings["c2"]

    def vary(self) -> Reals:
        inertia, c1, c2 = self.coefficients()
        x, own, best = self.position, self.points, self.points[rank(self.scores)[0]]
        r1, r2 = self.per_coordinate(), self.per_coordinate()
        v = inertia * self.velocity + c1 * r1 * (own - x) + c2 * r2 * (best - x)
        trials: Reals = x + np.clip(v, -self.settings["max_speed"], self.settings["max_speed"])
        return trials

    def tell(self, points: Reals, scores: Reals) -> None:
        # The velocity is the move that was really made, so a wall absorbs what would cross it.
        if self.run.generation > 0:
            self.velocity = points - self.position
        self.position = points
        super().tell(points, scores)
