"""Designs by one named search: it runs on the fast cost, and the true figures pick the result."""

from dataclasses import replace
from functools import partial

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.errors import InputError
from beamsmith.kernels.cost import ArrayCost
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.cost import build_cost
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import TOLERANCE, Requirement
from beamsmith.solve.driver import Improvements
from beamsmith.solve.methods import find_method
from beamsmith.solve.run import Run, outcome_at

_EVALUATIONS_PER_VARIABLE = 5_000
_FEWEST_EVALUATIONS, _MOST_EVALUATIONS = 30_000, 200_000
_DECK_EVALUATIONS_PER_VARIABLE = 400  # each solves a deck afresh
_MOST_BATCHES = 80  # so that a large array, whose batches are small, still ends within a minute
_MOST_CORRECTIONS = 3

# A true goal within this of the search's estimate leaves no earlier point worth measuring.
_AGREEMENT = 0.02


def default_evaluations(dimension: int) -> int:
    return min(max(_EVALUATIONS_PER_VARIABLE * dimension, _FEWEST_EVALUATIONS), _MOST_EVALUATIONS)


def assess_point(problem: Problem, point: Reals) -> Assessment | None:
    """None where the point is no antenna, as when its wires touch."""
    try:
        return Assessment(problem, problem.decode(point))
    except InputError:
        return None


def could_beat(best: Assessment, violation: float, objective: float) -> bool:
    """Whether a point with this estimated score is worth measuring against `best`."""
    return not best.rank <= (violation + TOLERANCE * (violation > 0), objective + _AGREEMENT)


def truly_best(problem: Problem, improvements: Improvements, *, hurry: bool = False) -> Assessment:
    """Measure the successive bests, ever further back, while the estimates leave room for doubt."""
    best = None
    back = 0
    while back < len(improvements):
        if best and (hurry or not could_beat(best, *improvements.scores[-1 - back])):
            break
        found = assess_point(problem, improvements.points[-1 - back])
        if found and (best is None or found.rank < best.rank):
            best = found
        back = max(back + 1, back * 3 // 2)
    return best or Assessment(problem, problem.decode(problem.start_point))


def corrected(aimed: Problem, cost: ArrayCost, point: Reals, true: Assessment) -> Problem:
    """`aimed`, with each missed limit moved inwards by the cost's error at this point."""
    readings = cost.readings(point[None]).reshape(len(aimed.cases), -1).T
    moved: list[Requirement] = []
    for limit, check, estimates in zip(aimed.requirements, true.checks, readings, strict=False):
        own = check.requirement
        if np.isfinite(check.reached) and not check.met and check.reached > own.high:
            error = check.reached - np.fmax.reduce(estimates)
            limit = replace(limit, high=min(limit.high, own.high - 1.2 * error))
        elif np.isfinite(check.reached) and not check.met:
            error = np.fmin.reduce(estimates) - check.reached
            limit = replace(limit, low=max(limit.low, own.low + 1.2 * error))
        moved.append(limit)
    return replace(aimed, requirements=tuple(moved))


def search_design(problem: Problem, run: Run) -> Outcome:
    """Where the cost's error hides a missed limit, the search runs again with it tightened.

    That happens only without a budget of the user's, which is never overspent.
    """
    title = find_method(run.method).title
    dimension = problem.variables.dimension
    sign = problem.goal.sign if problem.goal else 0
    # Symbols or positions drawn at random seldom make an antenna that can be built.
    needs_start = problem.symbols or problem.variables.layout.is_free
    aimed, start = problem, problem.start_point if needs_start else None
    usual = (
        _DECK_EVALUATIONS_PER_VARIABLE * dimension
        if problem.symbols or (problem.geometry_varies and problem.spec.element.kind == "nec")
        else default_evaluations(dimension)
    )
    best: Assessment | None = None
    histories = []
    for _ in range(1 + (0 if run.evaluations else _MOST_CORRECTIONS)):
        cost, before = build_cost(aimed), run.used
        affordable = max(_MOST_BATCHES * cost.batch, _FEWEST_EVALUATIONS)
        search = run.search(problem, run.evaluations or min(usual, affordable), start)
        run.monitor.found(outcome_at(problem, partial(getattr, search, "best_point")))
        run.finish(search, cost, title, sign=sign)
        steps = search.improvements
        histories.append(np.column_stack([before + steps.evaluations, steps.scores * [1, sign]]))
        found = truly_best(problem, steps, hurry=run.interrupted)
        best = found if best is None or found.rank < best.rank else best
        start = search.best_point
        if run.interrupted or best.met or search.best_score[0] != 0:
            break
        if (last := assess_point(problem, start)) is None:
            break
        aimed = corrected(aimed, cost, start, last)
    assert best is not None
    return Outcome(problem, best.hardware, run.method, title, history=np.vstack(histories))
