"""A search method: ask and tell over the unit box, and nothing else."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.reference.search.random import Random
from beamsmith.reference.search.ranking import beats, rank

Controller: TypeAlias = Callable[[float, float], tuple[float, float, float]]


@dataclass
class Run:
    """What the driver shares with its method."""

    STATE = ("used", "generation")

    dimension: int
    objectives: int
    population: int
    budget: int
    settings: Mapping[str, float]
    start: Reals
    controller: Controller | None
    random: Random
    used: int = 0
    generation: int = 0

    @property
    def progress(self) -> float:
        return self.used / self.budget


class Method(ABC):
    STATE: ClassVar[tuple[str, ...]]
    """The attributes that a checkpoint holds."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.random = run.random
        self.settings = run.settings

    @abstractmethod
    def ask(self) -> Reals:
        """The next generation, one point per row. The driver clips it to the box."""

    @abstractmethod
    def tell(self, points: Reals, scores: Reals) -> None:
        """Learn from it. Points that the budget cut off score NaN."""


class PopulationMethod(Method):
    """A method whose members start as uniform random points."""

    STATE: ClassVar[tuple[str, ...]] = ("points", "scores")

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.points: Reals = np.zeros((run.population, run.dimension))
        self.scores: Reals = np.zeros((run.population, 1 + run.objectives))

    def ask(self) -> Reals:
        return self.per_coordinate() if self.run.generation == 0 else self.vary()

    def tell(self, points: Reals, scores: Reals) -> None:
        if self.run.generation == 0:
            self.points, self.scores = points.copy(), scores.copy()
        else:
            self.select(points, scores)

    @abstractmethod
    def vary(self) -> Reals:
        """The trials of every generation after the first."""

    def select(self, points: Reals, scores: Reals) -> None:
        """Greedy unless overridden: a trial replaces its own member if it is better."""
        better = beats(scores, self.scores)
        self.points[better], self.scores[better] = points[better], scores[better]

    def replace_all_but(self, elites: int, points: Reals, scores: Reals) -> None:
        """The trials become the members, but the best members displace the worst of them."""
        best, worst = rank(self.scores)[:elites], rank(scores)[::-1][:elites]
        points, scores = points.copy(), scores.copy()
        points[worst], scores[worst] = self.points[best], self.scores[best]
        self.points, self.scores = points, scores

    def per_member(self, count: int) -> Reals:
        """`count` rows, each with a uniform number for each member."""
        return self.random.uniform(len(self.points), count).T

    def per_coordinate(self) -> Reals:
        """A uniform number for each variable of each member."""
        return self.random.uniform(*self.points.shape)
