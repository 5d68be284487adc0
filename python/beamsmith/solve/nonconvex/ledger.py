"""The account of one run of `auto`: the evaluations that are left, and the best points so far."""

import math
from bisect import insort
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.kernels.cost import ArrayCost
from beamsmith.plan.cost import Plan
from beamsmith.plan.figures import FIGURES
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.cost import cost_of
from beamsmith.problem.problem import Problem
from beamsmith.solve.driver import Search
from beamsmith.solve.nonconvex.pieces import Sampled
from beamsmith.solve.nonconvex.records import entries_of, rows_of
from beamsmith.solve.nonconvex.scoring import Entry
from beamsmith.solve.run import Run, standing

_LEADERS = 12
_SEARCHES = {"de": "differential evolution", "cmaes": "CMA-ES"}


class Ledger:
    """Every evaluation goes through it, so none is spent beyond `last`."""

    def __init__(self, problem: Problem, plan: Plan, run: Run, evaluations: int) -> None:
        self.problem, self.plan, self.run = problem, plan, run
        self.cost = cost_of(plan, problem)
        self.last = run.used + evaluations
        self.random = np.random.default_rng(run.seed)
        self.leaders: list[Entry] = []
        self.verdict: Assessment | None = None  # the best that has been truly measured
        self.stages: list[str] = []
        self._history: list[tuple[float, float, float]] = []
        self._sign = problem.goal.sign if problem.goal else 0

    @property
    def left(self) -> int:
        return 0 if self.run.interrupted else self.last - self.run.used

    @property
    def best(self) -> Entry:
        return (
            self.leaders[0] if self.leaders else Entry(math.inf, math.inf, self.problem.start_point)
        )

    @property
    def readings_shape(self) -> tuple[int, int]:
        return len(self.plan.channels), len(FIGURES) + len(self.plan.channels[0].survey.zones)

    @property
    def history(self) -> Reals:
        return np.reshape(self._history, (-1, 3))

    @contextmanager
    def holding_back(self, evaluations: int) -> Iterator[None]:
        self.last -= evaluations
        try:
            yield
        finally:
            self.last += evaluations

    def stage(self, words: str, total: int | None = None) -> None:
        """A part of the route, for the bar and for the record."""
        self.run.monitor.stage(words, total)
        self.stages += [words] * (words not in self.stages)

    def finished(self, entry: Entry | None = None) -> bool:
        """Without a goal, any design that meets the limits will do."""
        return self.problem.goal is None and (entry or self.best).violation == 0

    def seed(self) -> int:
        return int(self.random.integers(2**63))

    def note(self, entry: Entry, evaluation: int | None = None) -> None:
        if entry < self.best:
            when = self.run.used if evaluation is None else evaluation
            self._history.append((when, entry.violation, self._sign * entry.objective))
        if entry not in self.leaders and entry.violation < math.inf:
            insort(self.leaders, entry)
            del self.leaders[_LEADERS:]

    def remember(self, name: str, step: Callable[[], object]) -> None:
        """Take a step that only samples and notes points, or its effects from the journal."""
        run = self.run
        key = run.journal.key(name)
        if record := run.journal.recall(key, dict):
            run.used += int(record["used"])
            self._history += record["history"].tolist()
            self.leaders = sorted(self.leaders + entries_of(record["leaders"]))[:_LEADERS]
            return
        used, noted, leaders = run.used, len(self._history), list(self.leaders)
        step()
        if run.journal.remembers and not run.interrupted:
            new = rows_of(entry for entry in self.leaders if entry not in leaders)
            history = np.array(self._history[noted:])
            run.journal.keep(key, {"used": run.used - used, "history": history, "leaders": new})

    def report(self, done: int, best: Entry | None = None) -> None:
        best = best or self.best
        words = standing(best.violation, best.objective, self._sign)
        self.run.monitor.progress(done, words if best.violation < math.inf else "")

    def sample(self, points: Reals) -> Sampled:
        self.run.used += len(points)
        return sampled(self.cost, self.plan, points)

    def search(
        self, method: str, evaluations: int, start: Reals | None = None, **settings: float
    ) -> Entry | None:
        """Run one of the named searches, and return the best that it found."""
        if min(evaluations, self.left) < 1:
            return None
        search = Search(
            method,
            self.cost.dimension,
            evaluations=min(evaluations, self.left),
            seed=self.seed(),
            population=self.run.population,
            settings=settings,
            start=start,
            backend=self.problem.backend,
        )
        before, entry = self.run.used, None
        words = _SEARCHES[method]
        self.stage(words)
        self.run.finish(search, self.cost, words, sign=self._sign)
        steps = search.improvements
        for number, score, point in zip(steps.evaluations, steps.scores, steps.points, strict=True):
            self.note(entry := Entry.of(point, *score), before + int(number))
            if self.finished(entry):
                break
        return entry


def sampled(cost: ArrayCost, plan: Plan, points: Reals) -> Sampled:
    readings, *fields = cost.sample(points)
    shapes = [(len(points), -1, channel.survey.directions) for channel in plan.channels]
    return Sampled(
        readings.reshape(len(points), len(fields), -1),
        [part.reshape(shape) for part, shape in zip(fields, shapes, strict=True)],
    )
