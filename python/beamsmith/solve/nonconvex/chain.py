"""One annealing chain. The kernel makes the moves; between its stages this steers it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.kernels.cost import ArrayCost, cost_kernels
from beamsmith.kernels.search import search_kernels
from beamsmith.plan.annealing import AnnealingStage
from beamsmith.plan.cost import Plan
from beamsmith.problem.problem import Problem
from beamsmith.solve.nonconvex.candidates import Candidate
from beamsmith.solve.nonconvex.effort import REFERENCE_SLOWNESS
from beamsmith.solve.nonconvex.peaks import relative_levels
from beamsmith.solve.nonconvex.state import sampled
from beamsmith.solve.nonconvex.steps import (
    LevelConstraint,
    point_at,
    split_levels,
    stepped_weights,
    steps_of,
)

# Target acceptance rates. The temperature is adjusted to reach them.
HOT, WARM, COLD = 0.05, 0.015, 0.002
# The rest, or second cost, is all that is no pattern level. Its temperature is a share of the
# change that one move makes in it.
_REST_HOT, _REST_COLD = 1.0, 0.003
_EMPHASIS = 15.0
_GOAL_CEILING = 0.87  # of the best level so far: lobes above it count
_FORGETTING = 1.003
_LIGHTEST, _HEAVIEST = 1.0, 100.0
_PROBES = 12
_KEPT = 16


class AnnealingProblem:
    """What the chains of one problem share. The problem's geometry must be fixed."""

    def __init__(self, problem: Problem, plan: Plan, point: Reals) -> None:
        self.problem, self.plan = problem, plan
        constraints, self.rest_plan = split_levels(self.plan)
        self.constraints = sorted(constraints, key=lambda constraint: constraint.case)
        self.steps = stepped_weights(problem, self.plan, self.constraints, steps_of(problem, point))
        self.annealer = search_kernels(problem.backend).Annealer(self.steps)
        self.cost = cost_kernels(problem.backend).ArrayCost(self.plan, 1)
        # The rough times of a move and of a call of the second cost, in multiplications.
        rows = sum(len(case.basis) for case in self.steps.cases)
        self.move_work = 500 + rows * (2 if problem.variables.phase_offset_deg.varies else 1)
        self.move_work *= 1 if problem.backend.name == "core" else 10 * REFERENCE_SLOWNESS
        self.rest_work = 10 * self.move_work * (1 + len(self.steps.owners) // 40)

    def rest_cost(self) -> ArrayCost | None:
        kernels = cost_kernels(self.problem.backend)
        return kernels.ArrayCost(self.rest_plan, 1) if self.rest_plan else None


@dataclass
class _Penalty:
    """A level constraint, with its penalty weight in one annealing chain."""

    constraint: LevelConstraint
    weight: float = 1.0
    hidden: float = 1.0  # the true level over the sampled one
    reached: float = math.inf  # the best recent level, if it is the goal
    emphasis: Reals | float = 0.0  # how often each sample has been among the worst of late

    def learn(self, levels: Reals) -> None:
        """From the levels of a stage's best states. A limit need only be kept now and then."""
        constraint = self.constraint
        if constraint.limit is None:
            self.reached = float(np.fmin(_FORGETTING * self.reached, np.fmin.reduce(levels)))
            return
        kept = levels >= constraint.limit if constraint.lowest else levels <= constraint.limit
        self.weight *= 0.9 if kept.mean() > 0.3 else 1.3
        self.weight = min(max(self.weight, _LIGHTEST), _HEAVIEST)


class Chain:
    """Cools one set of weights, stage by stage, and keeps the best candidate of each stage."""

    def __init__(self, shared: AnnealingProblem, levels: Indices, seed: int) -> None:
        self._shared, self._levels = shared, levels
        self._random = np.random.default_rng(seed)
        self._penalties = [_Penalty(constraint) for constraint in shared.constraints]
        self.used = 0
        self.best = Candidate(math.inf, math.inf, point_at(shared.steps, levels))
        self.found: list[tuple[int, Candidate]] = []  # the best of each stage, and when it came

    @property
    def finished(self) -> bool:
        """Without a goal, any design that meets the limits will do."""
        return self._shared.problem.goal is None and self.best.violation == 0

    def run(self, moves: int, stages: int, first_share: float, going: Callable[[], bool]) -> None:
        """Cool down over at most `moves` evaluations, unless told to stop."""
        if not going() or moves < 1:
            return
        if moves < 4:
            self._judge([])
            return
        rest = self._shared.rest_cost()
        stage = self._stage()
        probes = _PROBES if rest and moves > 50 * _PROBES else 0
        violation_scale, objective_scale = self._rest_scales(stage, rest, probes)
        temperature = self._first_temperature(stage) * first_share
        for left in range(stages, 0, -1):
            budget = min((moves - self.used) // left, moves // stages)
            keep = min(_KEPT, 1 + budget // 100)
            if not going() or budget < keep + 2:
                break
            share = COLD * (first_share / COLD) ** (left / stages)
            cooling = math.log(share / COLD) / math.log(HOT / COLD)
            warmth = _REST_COLD * (_REST_HOT / _REST_COLD) ** cooling
            stage = replace(
                stage,
                temperature=temperature,
                violation_temperature=violation_scale * warmth / 3,
                objective_temperature=objective_scale * warmth,
                moves=budget - keep - 1,
                cost_calls=20 + budget * self._shared.move_work // self._shared.rest_work,
                keep=keep,
            )
            self._levels, kept, tried, passed = self._shared.annealer.walk(stage, rest)
            self.used += tried
            temperature *= float(np.clip(((share * tried + 1) / (passed + 1)) ** 0.4, 0.3, 3))
            self._judge(kept)
            if self.finished or left == 1:
                break
            stage = self._stage()

    def _judge(self, kept: list[Indices]) -> None:
        points = point_at(self._shared.steps, np.array(kept or [self._levels]))
        readings = self._shared.cost.readings(points).reshape(
            len(points), len(self._shared.plan.cases), -1
        )
        self.used += len(points)
        best = min(map(partial(Candidate.scored, self._shared.cost), points, readings))
        for penalty in self._penalties:
            penalty.learn(
                10
                ** (
                    penalty.constraint.sign
                    * readings[:, penalty.constraint.case, penalty.constraint.reading]
                    / 20
                )
            )
        self.found.append((self.used, best))
        self.best = min(self.best, best)

    def _stage(self) -> AnnealingStage:
        """Ceilings and weights for the pattern as it now is, whose main lobe may have changed."""
        shared = self._shared
        seen = sampled(shared.cost, shared.plan, point_at(shared.steps, self._levels)[None])
        self.used += 1
        parts: list[Reals] = []
        for c, field in enumerate(seen.fields):
            levels = np.nan_to_num(relative_levels(field[0]))
            parts.append(np.zeros((3, 1)))  # the beam
            penalties = [penalty for penalty in self._penalties if penalty.constraint.case == c]
            parts += [
                self._energy_terms(penalty, levels, seen.readings[0, c]) for penalty in penalties
            ]
        ceilings, weights, hard = np.hstack(parts)
        seed = int(self._random.integers(2**63))
        return AnnealingStage(
            self._levels, ceilings, weights, hard.astype(np.intp), 1, 1, 1, 0, 0, 0, seed
        )

    def _energy_terms(self, penalty: _Penalty, levels: Reals, readings: Reals) -> Reals:
        """The ceiling, the weight and the hardness (3, samples) of one constraint."""
        constraint, sign = penalty.constraint, -1 if penalty.constraint.lowest else 1
        counted = np.concatenate([part.counted(levels[part.span]) for part in constraint.regions])
        own = levels[constraint.samples][counted]
        worst = float(own.min(initial=np.inf) if constraint.lowest else own.max(initial=0))
        if constraint.limit is None:
            ceiling = _GOAL_CEILING * (penalty.reached if penalty.reached < math.inf else worst / 2)
        else:
            if len(own) > 1 and 0 < worst < math.inf and np.isfinite(readings[constraint.reading]):
                hidden = np.clip(10 ** (readings[constraint.reading] / 20) / worst, 0.8, 1.25)
                penalty.hidden += 0.3 * (hidden - penalty.hidden)
            ceiling = constraint.limit / penalty.hidden
        weights = sign * penalty.weight * counted
        if len(own) > 1 and 0 < worst < math.inf:  # Lawson's reweighting, toward minimax
            nearness = np.where(counted, np.maximum(levels[constraint.samples] / worst, 1e-9), 1)
            penalty.emphasis += 0.15 * (counted * nearness ** (6 * sign) - penalty.emphasis)
            weights = weights * np.sqrt(1 + _EMPHASIS * penalty.emphasis)
        return np.array([ceiling * counted, weights, (constraint.limit is not None) * counted])

    def _first_temperature(self, stage: AnnealingStage) -> float:
        """About the energy of switching one element, in all the samples that it lifts."""
        return 0.1 * np.count_nonzero(stage.weights) / self._shared.problem.antenna.count**2 + 1e-12

    def _rest_scales(
        self, stage: AnnealingStage, rest: ArrayCost | None, probes: int
    ) -> tuple[float, float]:
        """What one move typically does to the second cost's limits and to its objective."""
        shared = self._shared
        if rest is None or shared.rest_plan is None or not probes:
            return 0.1, 0.1
        blind = replace(stage, temperature=1e30, moves=1)
        walks = [shared.annealer.walk(replace(blind, seed=k), None)[0] for k in range(probes)]
        points = point_at(shared.steps, np.array([self._levels, *walks]))
        readings = rest.readings(points)
        self.used += len(points)
        swings = np.nan_to_num(np.abs(readings[1:] - readings[0])).mean(axis=0)
        swings = swings.reshape(len(shared.plan.cases), -1).max(axis=0)
        return (
            max((b.weight * swings[b.reading] for b in shared.rest_plan.constraints), default=0)
            or 0.1,
            sum(abs(t.weight) * swings[t.reading] for t in shared.rest_plan.terms) or 0.1,
        )
