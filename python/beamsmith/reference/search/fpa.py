"""Flower pollination (Yang, 2012): Lévy flights toward the best, or a step along two others."""

import math

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.reference.search.method import PopulationMethod
from beamsmith.reference.search.random import pick, pick_other
from beamsmith.reference.search.ranking import rank

BETA = 1.5
MANTEGNA_SIGMA = (
    math.gamma(1 + BETA)
    * math.sin(math.pi * BETA / 2)
    / (math.gamma((1 + BETA) / 2) * BETA * 2 ** ((BETA - 1) / 2))
) ** (1 / BETA)


class Fpa(PopulationMethod):
    def vary(self) -> Reals:
        x = self.points
        best = x[rank(self.scores)[0]]
        switch, first, second, epsilon = self.per_member(4)
        u, v = self.random.normal(*x.shape), self.random.normal(*x.shape)
        flight = self.settings["gamma"] * MANTEGNA_SIGMA * u / np.abs(v) ** (1 / BETA) * (best - x)
        j = pick(first, len(x))
        local = epsilon[:, None] * (x[j] - x[pick_other(second, len(x), j)])
        flies = switch[:, None] < self.settings["switch_probability"]
        trials: Reals = x + np.where(flies, flight, local)
        return trials
