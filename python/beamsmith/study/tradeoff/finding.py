"""Finds a front on the fast cost. Every point is then measured, and only true figures count."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.errors import InputError, blaming, unknown
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.cost import build_cost
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import Objective
from beamsmith.solve.dispatch import normalised, solve
from beamsmith.solve.driver import LARGEST_SEED, Search
from beamsmith.solve.journal import Journal
from beamsmith.solve.methods import METHODS, NSGA2
from beamsmith.solve.run import Run
from beamsmith.solve.searching import corrected, default_evaluations
from beamsmith.study.executors import Cancellable, resume_tasks, run_tasks, stop_if_cancelled
from beamsmith.study.tradeoff.front import Front, Point, measure
from beamsmith.study.tradeoff.weightings import even_weightings, listed_weightings, weighted_sum

_SURVEY_POINTS = 128
_MOST_CORRECTIONS = 2


def uses_weightings(problem: Problem) -> bool:
    """Whether the spec asks for a search per weighted sum. A spec with no trade-off is refused."""
    method = problem.spec.solver.method
    with blaming("[solver]"):
        if method not in (known := ["auto", NSGA2.name, *METHODS]):
            raise unknown("method of `tradeoff`", method, known)
    if len(problem.objectives) < 2:
        raise InputError("`tradeoff` needs two [[objective]] tables or more; for one, use `design`")
    if problem.variables.dimension == 0:
        raise InputError("[vary] leaves nothing free, so there is nothing to trade")
    listed = listed_weightings(problem.spec) is not None
    if listed and method == NSGA2.name:
        raise InputError("NSGA-II takes no weightings; remove them, or name another method")
    return listed or method in METHODS


def find_front(problem: Problem, run: Run, executor: Executor | None = None) -> Front:
    by_weightings = uses_weightings(problem)
    spreads = _survey(problem)
    idle = tuple(int(k) for k in np.flatnonzero(spreads == 0))
    if len(idle) == len(spreads):
        raise InputError(
            "no objective can move: each is the same all over the range of [vary]; "
            "vary something else"
        )
    if by_weightings or len(spreads) - len(idle) == 1:
        front = _by_weightings(problem, run, spreads, executor)
    else:
        moving = [o for o, spread in zip(problem.objectives, spreads, strict=True) if spread]
        front = _by_nsga2(problem, run, moving, executor)
    return replace(front, idle=idle, interrupted=run.interrupted)


def _survey(problem: Problem) -> Reals:
    """How widely each objective ranges over the box: 0 for one that does not move.

    Rounding errors in such an objective would make every candidate look undominated.
    """
    dimension = problem.variables.dimension
    drawn = np.random.default_rng(0).random((_SURVEY_POINTS, dimension))
    # Independent draws all look alike in many dimensions, so some keep near the box's diagonal.
    drawn[::4] = 0.9 * np.linspace(0, 1, len(drawn[::4]))[:, None] + 0.1 * drawn[::4]
    points = np.vstack([drawn, problem.start_point, np.zeros(dimension), np.ones(dimension)])
    costs = build_cost(problem, problem.objectives).evaluate(points)[:, 1:]
    costs = costs[np.isfinite(costs).all(axis=1)]
    if len(costs) < _SURVEY_POINTS // 8:  # too few to tell
        return np.ones(len(problem.objectives))
    resolutions = np.array([objective.resolution for objective in problem.objectives])
    low, high = np.quantile(costs, [0.1, 0.9], axis=0)
    return np.where(
        np.ptp(costs, axis=0) > resolutions, np.maximum(high - low, 10 * resolutions), 0
    )


def _budget(problem: Problem) -> int:
    """Less than that of `design` where each candidate is a full-wave solution of its own."""
    solved_anew = problem.geometry_varies and len(problem.antenna.lengths)
    return default_evaluations(problem.variables.dimension) // (10 if solved_anew else 1)


def _alone(problem: Problem) -> Problem:
    return problem.on(replace(problem.backend, threads=1))


def _measurable(points: Sequence[Point | None]) -> tuple[Point, ...]:
    found = tuple(point for point in points if point and np.isfinite(point.violation))
    if not found:
        raise InputError(
            "no design that was tried has a field in the beam direction and a value for every "
            "objective; check [beam], [vary] and the objectives with `analyze`"
        )
    return found


@dataclass(frozen=True)
class _Measuring:
    """A task: the true figures at some points of the box, or None where wires touch."""

    problem: Problem
    points: Reals

    def __call__(self) -> list[Point | None]:
        return [self._measure(point) for point in self.points]

    def _measure(self, point: Reals) -> Point | None:
        stop_if_cancelled()
        try:
            hardware = normalised(self.problem, self.problem.decode(point))
            return measure(Assessment(self.problem, hardware))
        except InputError:
            return None


def _measure_all(
    problem: Problem, points: Reals, run: Run, executor: Executor | None
) -> list[Point | None]:
    tasks = [_Measuring(_alone(problem), points[k : k + 5]) for k in range(0, len(points), 5)]
    parts: dict[int, list[Point | None]] = {}

    def receive(number: int, part: list[Point | None]) -> None:
        parts[number] = part
        run.monitor.progress(len(parts))

    run.monitor.stage("measuring the front", len(tasks))
    run_tasks(tasks, receive, threads=problem.backend.threads, executor=executor)
    return [point for number in range(len(tasks)) for point in parts[number]]


def _by_nsga2(
    problem: Problem, run: Run, objectives: Sequence[Objective], executor: Executor | None
) -> Front:
    """Where the cost's error lets many points miss a limit, it runs again and aims inside it."""
    dimension = problem.variables.dimension
    aimed, found = problem, []
    for _ in range(1 + (0 if run.evaluations else _MOST_CORRECTIONS)):
        with blaming("[solver]"):
            search = Search(
                NSGA2.name,
                dimension,
                evaluations=run.evaluations or 3 * _budget(problem),
                seed=run.seed,
                population=run.population,
                settings=run.settings,
                start=problem.start_point,
                objectives=len(objectives),
                backend=problem.backend,
            )
        cost = build_cost(aimed, objectives)
        run.finish(search, cost, NSGA2.title, sign=objectives[0].sign)
        places, scores = search.front
        points = _measure_all(problem, places, run, executor)
        found += points
        misses = np.array([p.violation if p and np.isfinite(p.violation) else 0 for p in points])
        if run.interrupted or scores[0, 0] != 0 or np.mean(misses > 0) < 0.25:
            break
        worst = places[np.argmax(misses)]
        aimed = corrected(aimed, cost, worst, Assessment(problem, problem.decode(worst)))
    whole = Front(problem, _measurable(found), NSGA2.name, NSGA2.title, int(run.used))
    kept = np.flatnonzero(whole.ranking.on_front)
    # Rounding must not set the order, nor make two points of one.
    keys = np.where(whole.still, 0, whole.costs)[kept].round(9)
    kept = kept[np.unique(keys, axis=0, return_index=True)[1]]
    return replace(whole, points=tuple(whole.points[k] for k in kept))


@dataclass(frozen=True)
class _Found:
    point: Point
    evaluations: int


@dataclass(frozen=True)
class _Weighted:
    """A task: the design of one weighted sum."""

    problem: Problem
    run: Run
    weights: Reals

    def __call__(self) -> _Found:
        goal = weighted_sum(self.problem.objectives, self.weights)
        outcome = solve(replace(self.problem, goal=goal), replace(self.run))
        if outcome.interrupted:
            raise KeyboardInterrupt
        return _Found(measure(outcome.assessment, self.weights), outcome.evaluations)


def _by_weightings(problem: Problem, run: Run, spreads: Reals, executor: Executor | None) -> Front:
    weightings = listed_weightings(problem.spec)
    if weightings is None:
        weightings = even_weightings(spreads)
    share = _budget(problem) // min(len(weightings), 4)
    each = replace(
        run, evaluations=run.evaluations or share, monitor=Cancellable(), journal=Journal()
    )
    if run.method not in METHODS:
        settings = {} if run.method == NSGA2.name else run.settings
        each = replace(each, method="cmaes", settings=settings)
    tasks = [
        _Weighted(
            _alone(problem),
            replace(each, seed=(run.seed + k) % (LARGEST_SEED + 1)),
            weights,
        )
        for k, weights in enumerate(weightings)
    ]
    results: dict[int, _Found] = {}

    def receive(number: int, result: _Found) -> None:
        results[number] = result
        run.monitor.progress(len(results), f"{len(results)} of {len(tasks)} weightings")

    title, threads = METHODS[each.method].title, problem.backend.threads
    run.monitor.stage(title, len(tasks))
    try:
        resume_tasks(tasks, receive, run.journal, _Found, threads=threads, executor=executor)
    except KeyboardInterrupt:
        if not results:
            raise
        run.interrupted = True
    found = [results[number] for number in sorted(results)]
    return Front(
        problem,
        _measurable([result.point for result in found]),
        each.method,
        f"{title} on {len(found)} weighting{'s' * (len(found) > 1)}",
        sum(result.evaluations for result in found),
    )
