"""Social group optimisation (Satapathy and Naik, 2016). Each phase is a generation here."""

import numpy as np

from beamsmith.arrays import Flags, Reals
from beamsmith.reference.search.method import PopulationMethod
from beamsmith.reference.search.random import pick_other
from beamsmith.reference.search.ranking import beats, rank


class Sgo(PopulationMethod):
    def vary(self) -> Reals:
        x = self.points
        best: Reals = x[rank(self.scores)[0]]
        r1 = self.per_coordinate()
        if self.run.generation % 2 == 1:
            return self.settings["introspection"] * x + r1 * (best - x)
        r2 = self.per_coordinate()
        choice, chance = self.per_member(2)
        partner = pick_other(choice, len(x), np.arange(len(x)))
        away, redraws = self.roles(beats(self.scores, self.scores[partner]), chance)
        sign = np.where(away, -1, 1)[:, None]
        return np.where(redraws[:, None], r1, x + sign * r1 * (x[partner] - x) + r2 * (best - x))

    def roles(self, better: Flags, chance: Reals) -> tuple[Flags, Flags]:
        """Who steps away from its partner rather than toward it, and who tries a fresh point."""
        return better, np.zeros_like(better)
