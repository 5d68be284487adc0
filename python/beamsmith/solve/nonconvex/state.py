"""The state of one run of `auto`: the evaluations that are left, and the best points so far."""

import math
from bisect import insort
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.kernels.cost import ArrayCost
from beamsmith.plan.cost import Plan
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.cost import cost_of
from beamsmith.problem.problem import Problem
from beamsmith.solve.driver import Search
from beamsmith.solve.nonconvex.candidates import Candidate, candidates_of, rows_of
from beamsmith.solve.nonconvex.linearization import Samples
from beamsmith.solve.run import Run, outcome_at, score_text

_LEADERS = 12
_SEARCHES = {"de": "differential evolution", "cmaes": "CMA-ES"}


class SearchState:
    """Holds the budget and the best candidates. Every evaluation goes through it."""

    def __init__(self, problem: Problem, plan: Plan, run: Run, evaluations: int) -> None:
        self.problem, self.plan, self.run = problem, plan, run
        self.cost = cost_of(plan, problem)
        self.last = run.used + evaluations
        self.random = np.random.default_rng(run.seed)
        self.leaders: list[Candidate] = []  # the best by the sampled cost, best first
        self.measured: Assessment | None = None  # the best on the continuous pattern
        self.stages: list[str] = []
        self._history: list[tuple[float, float, float]] = []
        self._sign = problem.goal.sign if problem.goal else 0

    @property
    def left(self) -> int:
        return 0 if self.run.interrupted else self.last - self.run.used

    @property
    def best(self) -> Candidate:
        return (
            self.leaders[0]
            if self.leaders
            else Candidate(math.inf, math.inf, self.problem.start_point)
        )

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

    def finished(self, candidate: Candidate | None = None) -> bool:
        """Without a goal, any design that meets the limits will do."""
        return self.problem.goal is None and (candidate or self.best).violation == 0

    def seed(self) -> int:
        return int(self.random.integers(2**63))

    def record(self, candidate: Candidate, evaluation: int | None = None) -> None:
        if candidate < self.best:
            when = self.run.used if evaluation is None else evaluation
            self._history.append((when, candidate.violation, self._sign * candidate.objective))
        if candidate not in self.leaders and candidate.violation < math.inf:
            insort(self.leaders, candidate)
            del self.leaders[_LEADERS:]

    def checkpointed(self, name: str, step: Callable[[], object]) -> None:
        """Take a step that only samples and records points, or its effects from the checkpoint."""
        run = self.run
        key = run.checkpoint.key(name)
        if record := run.checkpoint.recall(key, dict):
            run.used += int(record["used"])
            self._history += record["history"].tolist()
            self.leaders = sorted(self.leaders + candidates_of(record["leaders"]))[:_LEADERS]
            return
        used, noted, leaders = run.used, len(self._history), list(self.leaders)
        step()
        if run.checkpoint.remembers and not run.interrupted:
            new = rows_of(candidate for candidate in self.leaders if candidate not in leaders)
            history = np.array(self._history[noted:])
            run.checkpoint.keep(key, {"used": run.used - used, "history": history, "leaders": new})

    def report(self, done: int, best: Candidate | None = None) -> None:
        best = best or self.best
        words = score_text(best.violation, best.objective, self._sign)
        self.run.monitor.found(outcome_at(self.problem, lambda: best.point))
        self.run.monitor.progress(done, words if best.violation < math.inf else "")

    def sample(self, points: Reals) -> Samples:
        self.run.used += len(points)
        return sampled(self.cost, self.plan, points)

    def search(
        self, method: str, evaluations: int, start: Reals | None = None, **settings: float
    ) -> Candidate | None:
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
        before, candidate = self.run.used, None
        words = _SEARCHES[method]
        self.stage(words)
        if self.best.violation == math.inf:
            self.run.monitor.found(outcome_at(self.problem, lambda: search.best_point))
        self.run.finish(search, self.cost, words, sign=self._sign)
        steps = search.improvements
        for number, score, point in zip(steps.evaluations, steps.scores, steps.points, strict=True):
            self.record(candidate := Candidate.of(point, *score), before + int(number))
            if self.finished(candidate):
                break
        return candidate


def sampled(cost: ArrayCost, plan: Plan, points: Reals) -> Samples:
    readings, *fields = cost.sample(points)
    shapes = [(len(points), -1, case.grid.directions) for case in plan.cases]
    return Samples(
        readings.reshape(len(points), len(fields), -1),
        [part.reshape(shape) for part, shape in zip(fields, shapes, strict=True)],
    )
