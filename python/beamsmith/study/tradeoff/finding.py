"""Picks the route to a front, after a random sample has shown which objectives can move."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from beamsmith.antenna.dividers import wires_of
from beamsmith.arrays import Reals
from beamsmith.errors import InputError, blaming, unknown
from beamsmith.problem.cost import build_cost
from beamsmith.problem.counts import refuse_free_count
from beamsmith.problem.problem import Problem
from beamsmith.solve.methods import METHODS, NSGA2
from beamsmith.solve.run import Run
from beamsmith.solve.searching import default_evaluations
from beamsmith.study.tradeoff.evolving import evolve_front
from beamsmith.study.tradeoff.front import Front
from beamsmith.study.tradeoff.weighted import weighted_front
from beamsmith.study.tradeoff.weightings import listed_weightings

_SAMPLE_POINTS = 128


def uses_weightings(problem: Problem) -> bool:
    """Whether the spec asks for a search per weighted sum. A spec with no trade-off is refused."""
    method = problem.spec.solver.method
    with blaming("[solver]"):
        if method not in (known := ["auto", NSGA2.name, *METHODS]):
            raise unknown("method of `tradeoff`", method, known)
    if len(problem.objectives) < 2:
        raise InputError("`tradeoff` needs two [[objective]] tables or more; for one, use `design`")
    refuse_free_count(problem)
    if problem.variables.dimension == 0:
        raise InputError("[vary] leaves nothing free, so there is nothing to trade")
    listed = listed_weightings(problem.spec) is not None
    if listed and method == NSGA2.name:
        raise InputError("NSGA-II takes no weightings; remove them, or name another method")
    return listed or method in METHODS


def find_front(problem: Problem, run: Run, executor: Executor | None = None) -> Front:
    by_weightings = uses_weightings(problem)
    spreads = _spreads(problem)
    idle = tuple(int(k) for k in np.flatnonzero(spreads == 0))
    if len(idle) == len(spreads):
        raise InputError(
            "no objective can move: each is the same all over the range of [vary]; "
            "vary something else"
        )
    if by_weightings or len(spreads) - len(idle) == 1:
        run = _as_run_of(run.method if run.method in METHODS else "cmaes", problem, run)
        front = weighted_front(problem, run, spreads, _budget(problem), executor)
    else:
        run = replace(_as_run_of(NSGA2.name, problem, run), method=run.method)
        front = evolve_front(problem, run, spreads, _budget(problem), executor)
    return replace(front, idle=idle, interrupted=run.interrupted)


def _as_run_of(method: str, problem: Problem, run: Run) -> Run:
    """The run, with the population and the settings that `[solver]` gives that method."""
    return replace(Run.of(problem, run.monitor, method), checkpoint=run.checkpoint)


def _budget(problem: Problem) -> int:
    """That of one search by `design`, but less where each candidate is a full-wave solution."""
    solved_anew = problem.geometry_varies and wires_of(problem.models(problem.given)[0])
    return default_evaluations(problem.variables.dimension) // (10 if solved_anew else 1)


def _spreads(problem: Problem) -> Reals:
    """How widely each objective ranges over the box: 0 for one that does not move.

    Rounding errors in such an objective would make every candidate look undominated.
    """
    dimension = problem.variables.dimension
    drawn = np.random.default_rng(0).random((_SAMPLE_POINTS, dimension))
    # Independent draws all look alike in many dimensions, so some keep near the box's diagonal.
    drawn[::4] = 0.9 * np.linspace(0, 1, len(drawn[::4]))[:, None] + 0.1 * drawn[::4]
    points = np.vstack([drawn, problem.start_point, np.zeros(dimension), np.ones(dimension)])
    costs = build_cost(problem, problem.objectives).evaluate(points)[:, 1:]
    costs = costs[np.isfinite(costs).all(axis=1)]
    if len(costs) < _SAMPLE_POINTS // 8:  # too few to tell
        return np.ones(len(problem.objectives))
    resolutions = np.array([objective.resolution for objective in problem.objectives])
    low, high = np.quantile(costs, [0.1, 0.9], axis=0)
    return np.where(
        np.ptp(costs, axis=0) > resolutions, np.maximum(high - low, 10 * resolutions), 0
    )
