"""Jaya (Rao, 2016): toward the best member and away from the worst."""

from beamsmith.arrays import Reals
from beamsmith.reference.search.method import PopulationMethod
from beamsmith.reference.search.ranking import rank


class Jaya(PopulationMethod):
    def vary(self) -> Reals:
        x = self.points
        best, worst = x[rank(self.scores)[[0, -1]]]
        r1, r2 = self.per_coordinate(), self.per_coordinate()
        trials: Reals = x + r1 * (best - x) - r2 * (worst - x)
        return trials
