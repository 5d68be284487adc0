"""One annealing chain. The kernel makes the moves; between its stints this steers it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.kernels.cost import ArrayCost, cost_kernels
from beamsmith.kernels.search import search_kernels
from beamsmith.plan.lattice import Stint
from beamsmith.problem.cost import build_plan
from beamsmith.problem.problem import Problem
from beamsmith.solve.nonconvex.effort import REFERENCE_SLOWNESS
from beamsmith.solve.nonconvex.lattice import Watch, build_lattice, divide, point_at
from beamsmith.solve.nonconvex.ledger import sampled
from beamsmith.solve.nonconvex.peaks import FRONT_TO_BACK, relative_levels
from beamsmith.solve.nonconvex.scoring import Entry, Scorer

# The share of moves that pass. The temperature is whatever brings it about.
HOT, WARM, COLD = 0.05, 0.015, 0.002
# The second cost's temperature, as a share of what one move does to it.
_REST_HOT, _REST_COLD = 1.0, 0.003
_EMPHASIS = 15.0
_GOAL_CEILING = 0.87  # of the best level so far: lobes above it count
_FORGETTING = 1.003
_LIGHTEST, _HEAVIEST = 1.0, 100.0
_PROBES = 12
_KEPT = 16


class Landscape:
    """What the chains of one problem share. The problem's geometry must be fixed."""

    def __init__(self, problem: Problem, point: Reals) -> None:
        self.problem, self.plan = problem, build_plan(problem)
        watches, self.rest_plan = divide(self.plan)
        self.watches = sorted(watches, key=lambda watch: watch.channel)
        self.lattice = build_lattice(problem, self.plan, self.watches, point)
        self.annealer = search_kernels(problem.backend).Annealer(self.lattice)
        self.cost = cost_kernels(problem.backend).ArrayCost(self.plan, 1)
        self.scorer = Scorer(self.plan)
        # The rough times of a move and of a call of the second cost, in multiplications.
        rows = sum(len(screen.basis) for screen in self.lattice.screens)
        self.move_work = 500 + rows * (2 if problem.variables.phase_offset_deg.varies else 1)
        self.move_work *= 1 if problem.backend.name == "core" else 10 * REFERENCE_SLOWNESS
        self.rest_work = 10 * self.move_work * (1 + len(self.lattice.owners) // 40)

    def rest_cost(self) -> ArrayCost | None:
        kernels = cost_kernels(self.problem.backend)
        return kernels.ArrayCost(self.rest_plan, 1) if self.rest_plan else None


@dataclass
class _Guard:
    """A watch, and how hard one chain presses on it."""

    watch: Watch
    weight: float = 1.0
    hidden: float = 1.0  # how far the true level lies beyond the samples'
    reached: float = math.inf  # lately, if it is the goal
    trouble: Reals | float = 0.0  # how often each sample has been among the worst of late

    def learn(self, levels: Reals) -> None:
        """From the levels of a stint's best states. A limit need only be kept now and then."""
        watch = self.watch
        if watch.limit is None:
            self.reached = float(np.fmin(_FORGETTING * self.reached, np.fmin.reduce(levels)))
            return
        levels = 1 / levels if watch.reading == FRONT_TO_BACK else levels
        kept = levels >= watch.limit if watch.lowest else levels <= watch.limit
        self.weight *= 0.9 if kept.mean() > 0.3 else 1.3
        self.weight = min(max(self.weight, _LIGHTEST), _HEAVIEST)


class Chain:
    def __init__(self, landscape: Landscape, levels: Indices, seed: int) -> None:
        self._land, self._levels = landscape, levels
        self._random = np.random.default_rng(seed)
        self._guards = [_Guard(watch) for watch in landscape.watches]
        self.used = 0
        self.best = Entry(math.inf, math.inf, point_at(landscape.lattice, levels))
        self.found: list[tuple[int, Entry]] = []  # the best of each stint, and when it came

    @property
    def finished(self) -> bool:
        """Without a goal, any design that meets the limits will do."""
        return self._land.problem.goal is None and self.best.violation == 0

    def run(self, moves: int, stints: int, first_share: float, going: Callable[[], bool]) -> None:
        """Cool down over at most `moves` evaluations, unless told to stop."""
        if not going() or moves < 1:
            return
        if moves < 4:
            self._judge([])
            return
        rest = self._land.rest_cost()
        stint = self._stint()
        probes = _PROBES if rest and moves > 50 * _PROBES else 0
        violation_scale, objective_scale = self._rest_scales(stint, rest, probes)
        temperature = self._first_temperature(stint) * first_share
        for left in range(stints, 0, -1):
            budget = min((moves - self.used) // left, moves // stints)
            keep = min(_KEPT, 1 + budget // 100)
            if not going() or budget < keep + 2:
                break
            share = COLD * (first_share / COLD) ** (left / stints)
            cooling = math.log(share / COLD) / math.log(HOT / COLD)
            warmth = _REST_COLD * (_REST_HOT / _REST_COLD) ** cooling
            stint = replace(
                stint,
                temperature=temperature,
                violation_temperature=violation_scale * warmth / 3,
                objective_temperature=objective_scale * warmth,
                moves=budget - keep - 1,
                consultations=20 + budget * self._land.move_work // self._land.rest_work,
                keep=keep,
            )
            self._levels, finest, tried, passed = self._land.annealer.walk(stint, rest)
            self.used += tried
            temperature *= float(np.clip(((share * tried + 1) / (passed + 1)) ** 0.4, 0.3, 3))
            self._judge(finest)
            if self.finished or left == 1:
                break
            stint = self._stint()

    def _judge(self, finest: list[Indices]) -> None:
        points = point_at(self._land.lattice, np.array(finest or [self._levels]))
        readings = self._land.cost.readings(points).reshape(
            len(points), len(self._land.plan.channels), -1
        )
        self.used += len(points)
        best = min(map(self._land.scorer.entry, points, readings))
        for guard in self._guards:
            guard.learn(10 ** (readings[:, guard.watch.channel, guard.watch.reading] / 20))
        self.found.append((self.used, best))
        self.best = min(self.best, best)

    def _stint(self) -> Stint:
        """Ceilings and weights for the pattern as it now is, whose main lobe may have changed."""
        land = self._land
        seen = sampled(land.cost, land.plan, point_at(land.lattice, self._levels)[None])
        self.used += 1
        parts: list[Reals] = []
        for c, field in enumerate(seen.fields):
            levels = np.nan_to_num(relative_levels(field[0]))
            parts.append(np.zeros((3, 1)))  # the beam
            guards = [guard for guard in self._guards if guard.watch.channel == c]
            parts += [self._press(guard, levels, seen.readings[0, c]) for guard in guards]
        ceilings, weights, hard = np.hstack(parts)
        seed = int(self._random.integers(2**63))
        return Stint(self._levels, ceilings, weights, hard.astype(np.intp), 1, 1, 1, 0, 0, 0, seed)

    def _press(self, guard: _Guard, levels: Reals, readings: Reals) -> Reals:
        """The ceiling, the weight and the hardness (3, samples) of one watch."""
        watch, sign = guard.watch, -1 if guard.watch.lowest else 1
        counted = np.concatenate([patch.counted(levels[patch.span]) for patch in watch.patches])
        own = levels[watch.samples][counted]
        worst = float(own.min(initial=np.inf) if watch.lowest else own.max(initial=0))
        if watch.limit is None:
            ceiling = _GOAL_CEILING * (guard.reached if guard.reached < math.inf else worst / 2)
        else:
            if len(own) > 1 and 0 < worst < math.inf and np.isfinite(readings[watch.reading]):
                hidden = np.clip(10 ** (readings[watch.reading] / 20) / worst, 0.8, 1.25)
                guard.hidden += 0.3 * (hidden - guard.hidden)
            ceiling = watch.limit / guard.hidden
        weights = sign * guard.weight * counted
        if len(own) > 1 and 0 < worst < math.inf:  # Lawson's way from least squares to minimax
            nearness = np.where(counted, np.maximum(levels[watch.samples] / worst, 1e-9), 1)
            guard.trouble += 0.15 * (counted * nearness ** (6 * sign) - guard.trouble)
            weights = weights * np.sqrt(1 + _EMPHASIS * guard.trouble)
        return np.array([ceiling * counted, weights, (watch.limit is not None) * counted])

    def _first_temperature(self, stint: Stint) -> float:
        """About the energy of switching one element, in all the samples that it lifts."""
        return 0.1 * np.count_nonzero(stint.weights) / self._land.problem.antenna.count**2 + 1e-12

    def _rest_scales(
        self, stint: Stint, rest: ArrayCost | None, probes: int
    ) -> tuple[float, float]:
        """What one move typically does to the second cost's limits and to its objective."""
        land = self._land
        if rest is None or land.rest_plan is None or not probes:
            return 0.1, 0.1
        blind = replace(stint, temperature=1e30, moves=1)
        walks = [land.annealer.walk(replace(blind, seed=k), None)[0] for k in range(probes)]
        points = point_at(land.lattice, np.array([self._levels, *walks]))
        readings = rest.readings(points)
        self.used += len(points)
        swings = np.nan_to_num(np.abs(readings[1:] - readings[0])).mean(axis=0)
        return (
            max((b.scale * swings[b.reading] for b in land.rest_plan.bounds), default=0) or 0.1,
            sum(abs(t.weight) * swings[t.reading] for t in land.rest_plan.terms) or 0.1,
        )
