"""Biogeography-based optimisation (Simon, 2008): poor members take coordinates from good ones."""

import math

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.reference.search.method import PopulationMethod, Run
from beamsmith.reference.search.ranking import rank


class Bbo(PopulationMethod):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        n = run.population
        self.species = np.arange(n, 0, -1)  # by rank
        log_chance = np.array([-math.lgamma(s + 1) - math.lgamma(n - s + 1) for s in self.species])
        self.mutation = self.settings["mutation"] * (1 - np.exp(log_chance - log_chance.max()))

    def vary(self) -> Reals:
        x = self.points[rank(self.scores)]
        n = len(x)
        immigrates = self.per_coordinate() < (1 - self.species / n)[:, None]
        emigration = np.cumsum(self.species[::-1])  # from the worst member up
        donor = n - 1 - np.searchsorted(emigration, self.per_coordinate() * emigration[-1], "right")
        migrated = np.where(immigrates, np.take_along_axis(x, donor, axis=0), x)
        mutates = self.per_coordinate() < self.mutation[:, None]
        return np.where(mutates, self.per_coordinate(), migrated)

    def select(self, points: Reals, scores: Reals) -> None:
        self.replace_all_but(int(self.settings["elites"]), points, scores)
