"""Steps of the interior-point method, in turn with searches for the true peaks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from beamsmith.arrays import Reals
from beamsmith.solve.convex.large.array import FactoredArray
from beamsmith.solve.convex.large.bound import Bound, images_belong
from beamsmith.solve.convex.large.directions import HeldDirections
from beamsmith.solve.convex.large.interior import InteriorPoint
from beamsmith.solve.convex.large.normal import can_factor
from beamsmith.solve.convex.large.program import EXCESS, LEVEL_MARGIN, PUSHED, SCALARS, Program
from beamsmith.solve.convex.large.sizes import LevelSize, Size
from beamsmith.solve.convex.large.symmetry import find_symmetry

# Shares of the pushed size: the gap at which peaks are first sought, and what the rounds settle to.
_FIRST_GAP, CLOSENESS = 0.4, 1e-3
_UNFACTORED_CLOSENESS = 3e-3  # conjugate gradients are slowest at the end
_CLOSE_BOUND = 3e-3
_MOST_STEPS, _MOST_SHORT_STEPS, _MOST_STEPS_FOR_THE_BOUND = 120, 6, 4
_SHORT_STEP = 0.01


@dataclass(frozen=True, eq=False)
class Round:
    """A design, with the worst of its held and of its pushed sizes on the continuous pattern."""

    x: Reals  # as `WeightSpace` has it
    held: float
    pushed: float

    @property
    def rank(self) -> tuple[float, float]:
        return max(self.held, 1), self.pushed


class Rounds:
    """Keeps the held sizes under 1, and lowers the worst pushed one as far as it will go."""

    def __init__(self, array: FactoredArray, held: Sequence[Size], pushed: Sequence[Size]) -> None:
        self.symmetry = find_symmetry(array, [held, pushed])
        self._program = program = Program(array, self.symmetry, held, pushed)
        self._directions = [
            HeldDirections(program, size)
            for size in program.sizes
            if isinstance(size, LevelSize) and self.symmetry.keeps_case(size.case)
        ]
        self._solver, self._bound = InteriorPoint(program), Bound(program)
        self._multipliers = self._solver.multipliers
        self.best: Round | None = None
        self.floor = 0.0  # under which the pushed sizes cannot go, if `proven_floor` agrees

    def _measure(self) -> Round:
        """Also gives the program the peaks that it lacks."""
        program, solver = self._program, self._solver
        v, weights, level = solver.v, program.weights(solver.v), solver.v[PUSHED]
        sizes = program.at(v).tail_norms
        held = float(sizes[~program.is_pushed].max(initial=0))
        pushed = float(sizes[program.is_pushed].max(initial=program.least_pushed))
        held_level, target = 0.0, 1 + v[EXCESS] - LEVEL_MARGIN
        for each in self._directions:
            if each.size in program.pushed:
                pushed = max(pushed, each.worst(weights, level))
            else:
                held_level = max(held_level, each.worst(weights, target))
        solver.take_new_cones(max(pushed - level, 0), max(held_level - target, 0))
        space = program.array.form.space
        x = space.unknowns_of(self.symmetry.group_values @ v[:-SCALARS])
        return Round(space.nearest(x), max(held, held_level), pushed)

    def run(self, closeness: float = CLOSENESS) -> Iterator[Round | None]:
        """Yields the best design so far after each step. The first few steps have none."""
        closeness = max(closeness, 0 if can_factor(self._program) else _UNFACTORED_CLOSENESS)
        solver, last_gap = self._solver, 0.6 * closeness
        next_gap, short_steps, spare_steps = _FIRST_GAP, 0, _MOST_STEPS_FOR_THE_BOUND
        for step in range(1, _MOST_STEPS + 1):
            short_steps = short_steps + 1 if solver.advance() < _SHORT_STEP else 0
            is_last = step == _MOST_STEPS or short_steps > _MOST_SHORT_STEPS
            if (gap := solver.gap) > max(next_gap, last_gap) and not is_last:
                yield self.best
                continue
            self._multipliers, next_gap = solver.multipliers, gap / 2
            self.floor = max(self.floor, self._bound.floor(solver.multipliers))
            level, excess, now = solver.v[PUSHED], solver.v[EXCESS], self._measure()
            is_settled = gap <= last_gap and now.pushed <= level * (1 + closeness)
            # An earlier round may be a hair lower, but a later one has smaller weights.
            if self.best is None or now.rank <= self.best.rank or (is_settled and now.held <= 1):
                self.best = now
            yield self.best
            if is_last or (gap <= last_gap and excess > LEVEL_MARGIN):
                return
            if is_settled and now.held <= 1:
                is_close = self.floor >= now.pushed * (1 - max(_CLOSE_BOUND, closeness))
                if is_close or self._bound.is_free or not (spare_steps := spare_steps - 1):
                    return

    def proven_floor(self, enough: float | None = None) -> float:
        """A number that the worst pushed size cannot go below, or 0 if none is proven."""
        if self.best is None or self.best.pushed < 2 * self._program.least_pushed:
            return 0.0
        enough = enough or self.best.pushed * (1 - _CLOSE_BOUND)
        floor = max(self.floor, self._bound.refined_floor(self._multipliers, enough))
        return floor if images_belong(self._program, self._directions) else 0.0
