"""The one driver of every search. It owns the budget, the bounds, the history and checkpoints."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from beamsmith.arrays import Flags, Reals
from beamsmith.reference.search.bbo import Bbo
from beamsmith.reference.search.cmaes import Cmaes
from beamsmith.reference.search.de import De
from beamsmith.reference.search.fpa import Fpa
from beamsmith.reference.search.fuzzy_pso import FuzzyPso
from beamsmith.reference.search.ga import Ga
from beamsmith.reference.search.gsa import Gsa
from beamsmith.reference.search.jaya import Jaya
from beamsmith.reference.search.method import Controller, Method, Run
from beamsmith.reference.search.msgo import Msgo
from beamsmith.reference.search.nsga2 import Nsga2
from beamsmith.reference.search.ogsa import Ogsa
from beamsmith.reference.search.pso import Pso
from beamsmith.reference.search.random import Random
from beamsmith.reference.search.ranking import beats
from beamsmith.reference.search.sgo import Sgo

METHODS: dict[str, Callable[[Run], Method]] = {
    "bbo": Bbo,
    "cmaes": Cmaes,
    "de": De,
    "fpa": Fpa,
    "fuzzy-pso": FuzzyPso,
    "ga": Ga,
    "gsa": Gsa,
    "jaya": Jaya,
    "msgo": Msgo,
    "nsga2": Nsga2,
    "ogsa": Ogsa,
    "pso": Pso,
    "sgo": Sgo,
}


class Driver:
    STATE = ("asked", "scored", "trial_points", "trial_scores", "history")

    def __init__(
        self,
        method: str,
        dimension: int,
        objectives: int,
        population: int,
        budget: int,
        seed: int,
        settings: Mapping[str, float],
        start: Sequence[float],
        controller: Controller | None,
    ) -> None:
        first = np.array(start, dtype=float)
        self.run = Run(
            dimension, objectives, population, budget, settings, first, controller, Random(seed)
        )
        self.method = METHODS[method](self.run)
        self.asked = False
        self.scored = 0
        self.trial_points: Reals = np.zeros((0, dimension))
        self.trial_scores: Reals = np.zeros((0, 1 + objectives))
        self.history: Reals = np.zeros((0, 2 + objectives + dimension))

    @property
    def used(self) -> int:
        return self.run.used

    def awaiting(self) -> int:
        return self.asked * min(len(self.trial_points) - self.scored, self.run.budget - self.used)

    def ask(self, most: int) -> Reals:
        """Up to `most` of this generation's points that await a score."""
        if not self.asked and self.used < self.run.budget:
            self.trial_points = np.clip(self.method.ask(), 0, 1)
            if self.run.generation == 0 and self.run.start.size:
                self.trial_points[0] = self.run.start
            self.trial_scores = np.full((len(self.trial_points), 1 + self.run.objectives), np.nan)
            self.asked = True
        return self.trial_points[self.scored :][: min(most, self.awaiting())].copy()

    def tell(self, scores: Reals) -> None:
        """Score the first of those."""
        if not 1 <= len(scores) <= self.awaiting():
            raise ValueError("tell only what was asked")
        told = slice(self.scored, self.scored + len(scores))
        spoilt = np.isnan(scores).any(axis=1, keepdims=True)
        self.trial_scores[told] = np.where(spoilt, np.nan, scores)
        self.record_improvements(self.trial_points[told], self.trial_scores[told])
        self.scored += len(scores)
        self.run.used += len(scores)
        if self.awaiting() == 0:
            self.method.tell(self.trial_points, self.trial_scores)
            self.run.generation += 1
            self.asked, self.scored = False, 0

    def improvements(self) -> Reals:
        """One row for each successive best: the evaluation's number, its score and its point."""
        return self.history.copy()

    def record_improvements(self, points: Reals, scores: Reals) -> None:
        if len(self.history) == 0:
            self.history = np.r_[self.used + 1, scores[0], points[0]][None]
        for i in np.flatnonzero(beats(scores, self.history[-1, 1:])):
            if beats(scores[i], self.history[-1, 1:]):
                entry = np.r_[self.used + i + 1, scores[i], points[i]]
                self.history = thinned(np.vstack([self.history, entry]))

    def state(self) -> dict[str, Reals]:
        return {name: np.array(getattr(part, name), float).ravel() for part, name in self.named()}

    def restore(self, state: Mapping[str, Reals]) -> None:
        for part, name in self.named():
            present, saved = getattr(part, name), np.array(state.get(name, []), float)
            if isinstance(present, np.ndarray):
                setattr(part, name, saved.reshape(-1, *present.shape[1:]))
            else:
                setattr(part, name, type(present)(saved.item()))

    def named(self) -> list[tuple[object, str]]:
        parts = (self.run, self.run.random, self.method, self)
        return [(part, name) for part in parts for name in part.STATE]


def thinned(history: Reals) -> Reals:
    """A full history keeps its first entry, its latest quarter, and the last of each stretch."""
    count, size = history.shape
    if count < np.clip(2**21 // size, 16, 1024):
        return history
    stretch = np.floor(count // 4 * np.sqrt(history[:, 0] / history[-1, 0]))
    keep: Flags = np.diff(stretch, append=np.inf) != 0
    keep[0] = keep[-(count // 4) :] = True
    return history[np.flatnonzero(keep)]


def advance(driver: Any, cost: Any, seconds: float) -> None:
    """Ask, evaluate and tell for about that long, and for one batch at least."""
    deadline = time.monotonic() + seconds
    while len(points := driver.ask(cost.batch)):
        scores = np.ascontiguousarray(cost.evaluate(points), dtype=float)
        if scores.shape != (len(points), 1 + cost.objectives):
            raise ValueError("a cost must give each point a violation and its objectives")
        driver.tell(scores)
        if not time.monotonic() < deadline:
            return
