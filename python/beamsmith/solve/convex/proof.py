"""Levels that no allowed design can beat.

A proof may only ever loosen the problem. It keeps some of the directions, some of the requirements
and a convex set round the allowed weights, and it has no price on the weights and no guard against
superdirectivity.

What remains to be made convex is |bottom·x| = 1, usually the beam's field, whose phase and
polarisation are free. Its values are split into cells, each spanned by a few unit vectors. A value
Σλᵢvᵢ with λ ≥ 0 and Σλ = 1 has a size of at most 1, so each cell gives a cone program that is
looser than the problem, and the least over all cells is a bound. The weakest cell is halved until
the bound is close. Most problems have just one cell.

That proves together all the cases whose bottoms are multiples of one another, as those of an ideal
array's scan are. `joint_proof` takes the others, and failing that they are proven one by one.
"""

import heapq
import itertools
from dataclasses import dataclass

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.solve.convex.case import LinearCase
from beamsmith.solve.convex.certificate import MOST_CANCELLATION, Conditions, Region, proven_least
from beamsmith.solve.convex.joint_proof import joint_floor
from beamsmith.solve.convex.program import ROUNDING, Cones, along_first, assemble, extra_names
from beamsmith.solve.convex.sequence import PUSH, Constraint
from beamsmith.solve.convex.space import WeightSpace

_TOLERANCE = 1e-9
_MOST_RANK = 4
_MOST_CELLS = 60
_MOST_WORK = 1e9  # of rows × unknowns², summed over the cells


@dataclass(frozen=True)
class Bottom:
    """A denominator as rows (rank, unknowns). The first lies along the design's own field."""

    rows: Reals

    def times(self, block: Reals) -> float | None:
        """The least c with ‖block·x‖ ≤ c‖rows·x‖ for all x, if there is one."""
        mix = np.linalg.lstsq(self.rows.T, block[0].T, rcond=None)[0].T
        if np.linalg.norm(mix @ self.rows - block[0]) > ROUNDING * np.linalg.norm(block):
            return None
        return float(np.linalg.norm(mix, 2))

    def tops(self, constraints: list[Constraint], factor: float = 1.0) -> list[Reals]:
        """Blocks no larger than this bottom, wherever the constraints × `factor` are kept."""
        blocks = []
        for constraint in constraints:
            if (exact := constraint.ratio.exact()) and (times := self.times(exact[1])):
                blocks += [top / (constraint.level * factor * times) for top in exact[0]]
        return blocks

    def without_common_phase(self, space: WeightSpace) -> Reals:
        """The rows, less the one that a turn of all the phases together can always make zero."""
        if (mix := space.quadrature(self.rows)) is None:
            return self.rows
        turn = np.linalg.qr(np.column_stack([np.eye(len(mix))[0], mix]), mode="complete")[0].T
        return np.vstack([self.rows[:1], turn[2:] @ self.rows])


class Relaxation:
    """A cone program per cell, for a lower bound there on the pushed constraints' worst ratio."""

    def __init__(
        self,
        case: LinearCase,
        bottom: Bottom,
        held: list[Reals],
        pushed: list[Reals],
        conditions: Conditions | None = None,
    ) -> None:
        space, self._backend = case.space, case.backend
        turns = space.turns_freely and space.swing_rad > 0
        self._rows = bottom.without_common_phase(space) if turns else bottom.rows
        self._blocks = [
            *(Cones(top, None, 1.0, ((PUSH, 1.0),)) for top in pushed),
            *(Cones(top, None, 1.0) for top in held),
            *space.outer_cones(),
        ]
        gain = space.least_gain(self._rows[0])
        # The first row is then positive for every design, or can be made so by a common phase.
        self._one_sided = gain > 0 or space.turns_freely
        tops = [*held, *pushed]
        self.work = (sum(top.size for top in tops) + self._rows.size) * space.unknowns
        if gain * MOST_CANCELLATION > 1e4 * np.linalg.norm(self._rows[0]):
            self._region = Region(1 / gain)
        else:  # a design that beats the value keeps each of the tops within 1
            self._region = Region.where_within_one(tops, self._rows)
        if conditions:
            self._blocks += conditions(Region.where_within_one(tops, self._rows))
        if not pushed:
            self._blocks.append(Cones.linear(0 * self._rows[:1], 1.0, ((PUSH, 1.0),)))

    def first_cells(self) -> list[Reals]:
        signs = [(1,) if self._one_sided else (1, -1)] + [(1, -1)] * (len(self._rows) - 1)
        return [np.diag(np.array(choice, dtype=float)) for choice in itertools.product(*signs)]

    def least_share(self, cell: Reals) -> float:
        """The columns of `cell` are its unit vectors."""
        shares = np.asarray(np.linalg.solve(cell, self._rows), dtype=float)
        blocks = self._blocks + ([Cones.linear(shares)] if len(cell) > 1 else [])
        program = assemble(blocks, shares.sum(axis=0), {PUSH: 1.0})
        reaches = [1.0 if name == PUSH else self._region.reach for name in extra_names(blocks)]
        found = program.solve(self._backend, _TOLERANCE)
        return min(1.0, 1 + proven_least(program, found, self._region, np.array(reaches)))


def _halves(cell: Reals) -> list[Reals]:
    """The cell cut across its longest edge."""
    ends = np.unravel_index(np.argmin(cell.T @ cell), cell.shape)
    middle = cell[:, ends[0]] + cell[:, ends[1]]
    halves = [cell.copy(), cell.copy()]
    for half, end in zip(halves, ends, strict=True):
        half[:, end] = middle / np.linalg.norm(middle)
    return halves


def proven_share(relaxation: Relaxation, enough: float, most_cells: int = _MOST_CELLS) -> float:
    """The least over all cells, which are halved until it is `enough`."""
    order = itertools.count()
    cells = [(relaxation.least_share(c), next(order), c) for c in relaxation.first_cells()]
    heapq.heapify(cells)
    for _ in range(int(min(most_cells, _MOST_WORK / relaxation.work)) // 2):
        share, _, cell = cells[0]
        # Halving can regain no more than the cell's own width has lost.
        narrowness = np.sqrt(max(np.min(cell.T @ cell), 0))
        if share >= enough or narrowness > 0.999:
            break
        heapq.heappop(cells)
        for half in _halves(cell):
            heapq.heappush(cells, (max(share, relaxation.least_share(half)), next(order), half))
    return cells[0][0]


def proven_floor(
    held: list[Constraint], pushed: list[Constraint], x: Reals, value: float, enough: float
) -> float:
    """A number that the worst pushed ratio over level cannot go below, or 0 if none is proven.

    It holds for every allowed design that keeps the held constraints. `value` is what the design x
    reached, and the work stops once `enough` is proven.
    """
    floor = 0.0
    done: list[Bottom] = []
    for constraint in pushed:
        exact, case = constraint.ratio.exact(), constraint.ratio.case
        if floor >= enough or not exact or exact[1].shape[1] > _MOST_RANK or not exact[1].any():
            continue
        if any(bottom.times(exact[1]) for bottom in done):
            continue
        bottom = Bottom(along_first(exact[1][0], x))
        done.append(bottom)
        if tops := bottom.tops(pushed, value):
            relaxation = Relaxation(case, bottom, bottom.tops(held), tops)
            floor = max(floor, value * proven_share(relaxation, enough / value))
        others = (each.ratio.exact() for each in held + pushed if each.ratio.case is not case)
        if floor < enough and len(done) == 1 and any(e and not bottom.times(e[1]) for e in others):
            floor = max(floor, joint_floor(held, pushed, x, enough))
    return floor
