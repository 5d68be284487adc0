"""The route for the steps of a large ideal array: a tabu search, stage by stage."""

import math
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.plan.annealing import SWITCH
from beamsmith.problem.cost import build_plan, cost_of
from beamsmith.problem.problem import Problem
from beamsmith.solve.nonconvex.candidates import Candidate, candidates_of, rows_of
from beamsmith.solve.nonconvex.effort import REFERENCE_SLOWNESS
from beamsmith.solve.nonconvex.state import SearchState
from beamsmith.solve.nonconvex.steps import nearest_levels, point_at, split_levels, steps_of
from beamsmith.solve.nonconvex.tabu import DEPTHS, SHORTLIST, Position, TabuSearch

_FINENESS = 1.4  # a long search would hide lobes between the usual samples
_MOVES_IN_A_STAGE = 100
_TRYING_SHARE = 0.2  # of the stages, which take a depth at random
_WORK = 2e10
_FEWEST_MOVES_PER_VARIABLE, _MOST_MOVES_PER_VARIABLE = 0.25, 20
_FEWEST_STAGES, _CLEAR_MISS = 8, 0.5  # after which a search may give up, and by how many dB
_JUDGED_SLOWNESS = 10  # of a move that the whole cost judges


class Exchanges:
    """The problem's geometry must be fixed, at that of `point`."""

    def __init__(
        self, state: SearchState, problem: Problem, point: Reals, starts: Sequence[Reals]
    ) -> None:
        self._state, self._steps = state, steps_of(problem, point)
        plan = build_plan(problem, fineness=_FINENESS, tabulated=False)
        self._cost, (constraints, self._rest) = cost_of(plan, problem), split_levels(plan)
        self._has_levels = bool(constraints)
        drawn = np.where(self._steps.kinds == SWITCH, state.random.random(len(point)), point)
        levels = nearest_levels(self._steps, problem.variables, starts[0] if starts else drawn)
        ones = np.ones(len(constraints))
        position = Position(levels, np.inf * ones, ones, len(levels) // 8)
        self._search = TabuSearch(problem, plan, self._steps, position)
        self._best = self._latest = Candidate(math.inf, math.inf, point_at(self._steps, levels))
        self._found: list[tuple[int, Candidate]] = []  # each best so far, and when it came

    @property
    def usual_evaluations(self) -> int:
        """A move counts as one for each change on its shortlist."""
        problem, movable = self._state.problem, int((self._steps.counts > 1).sum())
        group = max(problem.antenna.count / movable, 1)
        move_work = len(problem.cases) * (4e5 + 200 * problem.antenna.count)
        move_work += (20 + 20 * group) * self._search.samples
        moves = max(_WORK / move_work, _FEWEST_MOVES_PER_VARIABLE * movable)
        slowness = 1 if problem.backend.name == "core" else REFERENCE_SLOWNESS
        return int(SHORTLIST * min(moves, _MOST_MOVES_PER_VARIABLE * movable)) // slowness

    @property
    def has_a_rest(self) -> bool:
        """Whether any figure is no level."""
        return self._rest is not None

    @property
    def leaves_the_rest(self) -> bool:
        """Whether such a figure is the goal, or may be why the latest stage missed a limit."""
        return self._rest is not None and bool(self._rest.terms or self._latest.violation > 0)

    def follow_levels(self, evaluations: int) -> None:
        if self._has_levels:
            self._run("exchanges chosen by the gradient", evaluations, judged=False)

    def follow_the_rest(self, evaluations: int) -> None:
        """From the best so far, keeps only the moves that the whole cost allows."""
        position, variables = self._search.position, self._state.problem.variables
        position.levels = nearest_levels(self._steps, variables, self._best.point)
        self._run("exchanges judged one by one", evaluations // _JUDGED_SLOWNESS, judged=True)

    def _record(self, when: int, candidate: Candidate) -> None:
        self._latest = candidate
        if candidate < self._best:
            self._state.record(candidate, when)
            self._best, self._found = candidate, [*self._found, (when, candidate)]

    def _judge(self, levels: Indices) -> bool:
        """Whether to go on from there. A goal that the search follows may rise."""
        point, run = point_at(self._steps, levels), self._state.run
        run.used += 1
        self._record(run.used, found := Candidate.of(point, *self._cost.evaluate(point[None])[0]))
        return found is self._best or not (found.violation or (self._rest and self._rest.terms))

    def _stage(self, moves: int, *, judged: bool) -> tuple[float, float]:
        """Returns the best score of its second half, when the stage before no longer tells."""
        search, state = self._search, self._state
        seen = [(search.score, search.position.levels)]
        try:
            for _ in range(moves):
                state.run.used += SHORTLIST
                if not judged:
                    search.move()
                else:
                    search.change_a_pair(rest=_MOVES_IN_A_STAGE)
                    if not self._judge(search.position.levels):
                        search.go_to(seen[-1][1])
                seen.append((search.score, search.position.levels))
                if state.finished():
                    break
        except KeyboardInterrupt:
            state.run.interrupted = True
        self._judge(min(seen, key=lambda each: each[0])[1])
        return min(score for score, _ in seen[len(seen) // 2 :])

    def _run(self, words: str, evaluations: int, *, judged: bool) -> None:
        state, search, run = self._state, self._search, self._state.run
        first, seed, scores = run.used, state.seed(), np.zeros((len(DEPTHS), 2))
        last, key = first + min(evaluations, state.left), run.checkpoint.key(f"exchanges {seed}")
        state.stage(words, last - first)
        ended = False
        if record := run.checkpoint.recall(key, dict):
            search.position, scores = Position(**record["position"]), record["scores"].copy()
            for when, candidate in zip(record["when"], candidates_of(record["found"]), strict=True):
                self._record(when, candidate)
            run.used, ended = record["used"], record["ended"]
        while run.used < last and not (ended or run.interrupted):
            random = np.random.default_rng([seed, run.used - first])
            depth = int(np.lexsort(scores.T[::-1])[0])
            if random.random() < _TRYING_SHARE:
                depth = int(random.integers(len(DEPTHS)))
            search.restart(random, DEPTHS[depth])
            moves = min(_MOVES_IN_A_STAGE, (last - run.used - 1) // (SHORTLIST + judged))
            scores[depth] = self._stage(moves, judged=judged)
            ended = moves < _MOVES_IN_A_STAGE or state.finished() or self._is_hopeless(first)
            if not run.interrupted and (run.checkpoint.due or (ended and run.checkpoint.remembers)):
                kept = {"position": asdict(search.position), "scores": scores.copy()}
                run.checkpoint.keep(key, kept | self._progress() | {"ended": ended})
            state.report(run.used - first)

    def _is_hopeless(self, first: int) -> bool:
        """Whether the limits are still far off, and the latter half of the run gained little."""
        run, miss = self._state.run, self._best.violation
        if run.evaluations or run.used - first < _FEWEST_STAGES * _MOVES_IN_A_STAGE * SHORTLIST:
            return False
        halfway = (each.violation for when, each in self._found if 2 * when <= first + run.used)
        return miss > _CLEAR_MISS + 3 * (min(halfway, default=math.inf) - miss)

    def _progress(self) -> dict[str, object]:
        kept = [*self._found, (self._state.run.used, self._latest)]
        when, found = tuple(n for n, _ in kept), rows_of(each for _, each in kept)
        return {"used": self._state.run.used, "when": when, "found": found}
