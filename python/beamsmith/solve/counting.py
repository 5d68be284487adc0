"""The route for a range of counts: a design at a few of them, closing in on the best."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from beamsmith.errors import InputError, blaming
from beamsmith.plan.figures import FIGURES
from beamsmith.problem.counts import count_key, with_count, with_range_of
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.solve.run import Run

# Bisection alone would not do: a thinned array misses a side-lobe limit with too many on, too.
_FIRST_COUNTS = 5
_LARGEST_GROUP = 64  # of elements that come and go together, as a subarray's do


class _Counts:
    """The counts of a range that fit the spec. Most are never built."""

    def __init__(self, problem: Problem, counts: range) -> None:
        self._problem, self.ends = problem, (counts[0], counts[-1])
        self.misfits: dict[int, InputError] = {}

    def nearest(self, wanted: float, low: int, high: int) -> tuple[int, Problem] | None:
        """Of those from `low` to `high`."""
        middle = round(wanted)
        near = range(max(low, middle - _LARGEST_GROUP), min(high, middle + _LARGEST_GROUP) + 1)
        for count in sorted(set(near) - set(self.misfits), key=lambda n: (abs(n - wanted), n)):
            try:
                return count, with_count(self._problem, count)
            except InputError as error:
                self.misfits[count] = error
        return None

    def first(self) -> dict[int, Problem]:
        """A few across the range. A spec that lists a value for each element fits only one."""
        spread = (self.nearest(n, *self.ends) for n in np.linspace(*self.ends, _FIRST_COUNTS))
        found = dict(filter(None, spread))
        own = getattr(self._problem.spec.array, "count", None)
        if not found or (self._problem.spec.vary.count and [*found] == [own] and self.misfits):
            count, error = next(iter(self.misfits.items()))
            with blaming(f"[vary] {count_key(self._problem)}: with {count} elements"):
                raise error
        return found


def best_count_design(
    problem: Problem, counts: range, run: Run, solve: Callable[[Problem, Run], Outcome]
) -> Outcome:
    """`solve` designs at one count. The best count is one whose neighbours do no better."""
    goal, fitting = problem.goal, _Counts(problem, counts)
    by_count = goal is None or goal.figure == FIGURES["count"]
    order = goal.sign if goal and by_count else 1
    budget, began = run.evaluations, run.used
    most_designs = min(len(counts), _FIRST_COUNTS + 2 * math.ceil(math.log2(len(counts) / 4 + 1)))
    found: dict[int, Outcome] = {}

    def design(count: int, fixed: Problem) -> None:
        if budget:
            left = began + budget - run.used
            run.evaluations = max(left // max(most_designs - len(found), 1), 1)
        outcome = solve(replace(fixed, goal=None) if by_count else fixed, run)
        found[count] = replace(outcome, problem=with_range_of(problem, fixed))

    def best() -> int:
        return min(found, key=lambda count: (*found[count].assessment.rank, count))

    def going() -> bool:
        return not found or not (run.interrupted or (budget and run.used - began >= budget))

    def next_count() -> tuple[int, Problem] | None:
        """Halfway from the best to the nearest that was tried, on its more open side."""
        leader, tried = best(), sorted(found)
        place = tried.index(leader)
        sides = [other for other in tried[max(place - 1, 0) : place + 2] if other != leader]
        if by_count and found[leader].assessment.met:
            sides = [other for other in sides if goal and order * other < order * leader]
        for other in sorted(sides, key=lambda other: -abs(other - leader)):
            low, high = sorted((leader, other))
            if between := fitting.nearest((low + high) / 2, low + 1, high - 1):
                return between
        return None

    try:
        for count, fixed in sorted(fitting.first().items())[::order]:
            if going() and not (by_count and found and found[best()].assessment.met):
                design(count, fixed)
        while going() and (further := next_count()):
            design(*further)
    except KeyboardInterrupt:
        if not found:
            raise
        run.interrupted = True
    finally:
        run.evaluations = budget
    return _for_all_counts(found, best(), len(found) + len(fitting.misfits) == len(counts))


def _for_all_counts(found: dict[int, Outcome], best: int, exhaustive: bool) -> Outcome:
    """What is proven at some counts is not proven of the others."""
    chosen, goal = found[best], found[best].problem.goal
    possible = [outcome for outcome in found.values() if not outcome.impossible]
    bounds, bound = [each.bound for each in possible if each.bound is not None], None
    if exhaustive and goal and bounds and len(bounds) == len(possible):
        bound = min(bounds, key=lambda value: goal.sign * value)
    impossible = exhaustive and not possible
    conflict = dict.fromkeys(name for each in found.values() for name in each.conflict)
    return replace(
        chosen,
        route=f"{chosen.route}, at counts of {', '.join(map(str, sorted(found)))}",
        bound=bound,
        impossible=impossible,
        conflict=tuple(conflict) if impossible else (),
        history=chosen.history if goal and goal.figure != FIGURES["count"] else chosen.history[:0],
    )
