"""Which problems suit descents on exact gradients, and how their evaluations are spent."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from beamsmith.antenna.ideal import IdealArray
from beamsmith.antenna.imported.model import SharedPattern
from beamsmith.arrays import Reals
from beamsmith.plan.figures import Figure
from beamsmith.plan.primitives import Spacing
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import Requirement
from beamsmith.solve.layout import starts
from beamsmith.solve.layout.descent import Trial
from beamsmith.solve.layout.levels import Levels, highest_level
from beamsmith.solve.layout.search import LayoutSearch
from beamsmith.solve.layout.space import Space
from beamsmith.solve.one_thread import one_blas_thread
from beamsmith.solve.run import Run, outcome_at, score_text

STAGE = "descents on exact gradients"

_FEWEST_GAPS = 41  # a shorter line is left to the general searches, which explore it well
_FRESH_POWERS, _NEARBY_POWERS = (4, 8, 16, 32, 64), (8, 16, 32, 64)
_FINAL_POWERS = (64, 128, 256, 512, 512, 1024, 1024, 2048, 2048)
# The shares of the evaluations by which each part has ended.
_FRESH_END, _NEARBY_END, _RELEASE_END = 0.35, 0.65, 0.75
_LEADERS, _FINALISTS = 3, 2
_DISTINCT_DB = 0.003
_NUDGE = 0.02  # in wavelengths
_FEWEST_CALLS = 30  # of a descent
_MOST_WORK, _FEWEST_EVALUATIONS = 60e9, 4000  # work in rough nanoseconds


class Found(NamedTuple):
    point: Reals
    design: Assessment
    history: Reals


def gradients_apply(problem: Problem) -> bool:
    """Whether its levels are those of one array factor, whose positions vary without steps."""
    variables, layout = problem.variables, problem.variables.layout
    long_line = layout.kind == "linear" and len(variables.gaps.numbers) >= _FEWEST_GAPS
    if not (variables.gaps.varies and (layout.is_free or long_line)) or layout.slants > 1:
        return False
    turns_as_it_moves = problem.antenna.placement.facing is None
    if turns_as_it_moves or len(variables.steering.groups) or len(variables.delay_steering.groups):
        return False
    per_beam = variables.amplitude.variable, variables.amplitude.fixed, variables.base_phase_deg
    return (
        isinstance(problem.models(problem.given)[0], IdealArray | SharedPattern)
        and not any(np.ptp(rows, axis=0).any() for rows in per_beam)
        and not any(beam.is_difference for beam in problem.beams)
        and any(map(highest_level, problem.judged))
        and Assessment(problem, problem.given).has_beam
    )


def lowers_the_goal(problem: Problem, *, exactly: bool = True) -> bool:
    """Whether the descents work on the goal, or there is none. A guessed main lobe is not exact."""
    if (goal := problem.goal) is None or goal.maximize:
        return goal is None
    return _is_sampled(problem, goal.figure) if exactly else bool(highest_level(goal.figure))


def keeps_the_limits(problem: Problem) -> bool:
    """Whether the descents work on every limit."""
    return all(_is_kept(problem, requirement) for requirement in problem.requirements)


def _is_kept(problem: Problem, limit: Requirement) -> bool:
    if isinstance(kind := limit.figure.primitive, Spacing):
        spans_a_line = kind.largest and not problem.variables.layout.is_free
        return spans_a_line or math.isinf(limit.low if kind.largest else limit.high)
    return limit.low == -math.inf and _is_sampled(problem, limit.figure)


def _is_sampled(problem: Problem, figure: Figure | None) -> bool:
    level = highest_level(figure)
    return level is not None and all(beam.domains(level) is not None for beam in problem.beams)


def gradient_design(problem: Problem, run: Run, evaluations: int | None) -> Found | None:
    """None where no direction is held down, or the elements' pattern is not known in one."""
    levels = Levels(problem, Space.of(problem).axes)
    if not levels.can_be_sampled:
        return None
    search = LayoutSearch(problem, levels, run)
    return _Spending(search, evaluations or _usual_evaluations(search)).spend()


def _usual_evaluations(search: LayoutSearch) -> int:
    samples, count = search.sampled(search.least_order, fine=False).count, search.count
    axes = len(search.space.axes)
    work = 1.5e5 + axes**2 * (40 * samples + 400 * count)
    wanted = 80 * count + (10_000 if axes == 2 else 14_000)  # a line's are cheaper
    return int(max(min(wanted, _MOST_WORK / work), _FEWEST_EVALUATIONS))


class _Spending:
    def __init__(self, search: LayoutSearch, evaluations: int) -> None:
        self._search, self._run, self._evaluations = search, search.run, evaluations
        self._first, self._random = search.run.used, np.random.default_rng(search.run.seed)
        self._calls = min(300 + search.count, 1000, int(_FRESH_END * evaluations))
        self._trials: list[Trial] = []  # best first
        self._best: tuple[Trial, Assessment] | None = None
        self._history: list[tuple[float, float, float]] = []

    def spend(self) -> Found:
        search = self._search
        self._run.monitor.stage(STAGE, self._evaluations)
        try:
            with one_blas_thread():
                self._from_fresh_starts()
                self._from_the_leaders()
                self._finish()
        except KeyboardInterrupt:
            self._run.interrupted = True
            trial = self._trials[0] if self._trials else search.given
            self._offer(trial, search.measured(trial))
        assert self._best is not None
        trial, design = self._best
        return Found(search.point(trial), design, np.reshape(self._history, (-1, 3)))

    @property
    def _will_do(self) -> bool:
        """Without a goal to lower, the first design that keeps its levels ends the search."""
        if self._search.levels.has_goal or self._best is None:
            return False
        return all(
            c.met for c in self._best[1].checks if _is_kept(self._search.problem, c.requirement)
        )

    def _left(self, share: float) -> int:
        spent = self._run.used - self._first
        return 0 if self._will_do else int(share * self._evaluations) - spent

    def _note(self, violation: float, level_db: float) -> None:
        has_goal = self._search.levels.has_goal
        score = (violation, level_db) if has_goal else (violation + max(level_db, 0), 0.0)
        if not self._history or score < self._history[-1][1:]:
            self._history.append((self._run.used, *score))
        if trials := self._trials[:1]:
            search = self._search
            self._run.monitor.found(outcome_at(search.problem, lambda: search.point(trials[0])))
        self._run.monitor.progress(
            self._run.used - self._first, score_text(*self._history[-1][1:], 1)
        )

    def _offer(self, trial: Trial, design: Assessment) -> None:
        if self._best is None or design.rank < self._best[1].rank:
            self._best = trial, design

    def _descend(self, start: Trial, powers: Sequence[float], calls: int) -> Trial:
        found = self._search.descend(start, powers, calls)
        twins = [
            other
            for other in self._trials
            if other.order == found.order and abs(other.score_db - found.score_db) < _DISTINCT_DB
        ]
        if not twins:
            self._trials = sorted([*self._trials, found], key=lambda t: t.score_db)[: 2 * _LEADERS]
        self._note(found.miss_db, found.level_db)
        if not self._search.levels.has_goal and found.score_db < 0:
            self._offer(found, self._search.measured(found))
        return found

    def _from_fresh_starts(self) -> None:
        """The given array, then each symmetry in turn. The worst drops out after each turn."""
        search, given = self._search, self._search.given._replace(order=self._search.least_order)
        # A small budget is better spent on tapered starts, and one too small for any on this one.
        if self._left(_FRESH_END) >= 4 * self._calls or self._calls < _FEWEST_CALLS:
            self._descend(given, _FRESH_POWERS, self._calls)
        scores = dict.fromkeys(search.orders, np.inf)
        while True:
            for order in scores:
                if self._left(_FRESH_END) < max(self._calls, _FEWEST_CALLS):
                    return
                symmetry, size = search.symmetry(order), search.usual_size
                places = starts.tapered(search.space, symmetry, size, given.amplitude, self._random)
                start = given._replace(order=order, places=places)
                found = self._descend(start, _FRESH_POWERS, self._calls)
                scores[order] = min(scores[order], found.score_db)
            if len(scores) > 2:
                del scores[max(scores, key=scores.__getitem__)]

    def _from_the_leaders(self) -> None:
        """Small changes to the best layouts, and then those layouts without their symmetry."""
        search = self._search
        for rank in cycle([0, 1, 0, 2]):
            if self._left(_NEARBY_END) < max(self._calls, _FEWEST_CALLS):
                break
            leader = self._trials[rank % len(self._trials)]
            symmetry = search.symmetry(leader.order)
            places = starts.changed(search.space, symmetry, leader.places, self._random)
            self._descend(leader._replace(places=places), _NEARBY_POWERS, self._calls)
        for rank, leader in enumerate(self._trials[:_LEADERS]):
            # The gradient of a symmetric layout is symmetric too, so it needs a nudge.
            places = leader.places + self._random.normal(0, _NUDGE, leader.places.shape)
            start = leader._replace(order=search.least_order, places=places)
            if (calls := self._left(_RELEASE_END) // (_LEADERS - rank)) >= _FEWEST_CALLS:
                self._descend(start, _NEARBY_POWERS[1:], calls)

    def _finish(self) -> None:
        # In an area that is full, the given lattice may be the only layout that fits.
        self._offer(self._search.given, self._search.measured(self._search.given))
        finalists = self._trials[: _FINALISTS if self._left(1) > 4 * self._calls else 1]
        for rank, leader in enumerate(finalists):
            self._offer(leader, self._search.measured(leader))
            start = leader._replace(order=self._search.least_order)
            calls = self._left(1) // (len(finalists) - rank)
            for trial, design in self._search.finish(start, _FINAL_POWERS, calls):
                self._offer(trial, design)
                self._note(trial.miss_db, trial.level_db)
                if self._will_do:
                    return
