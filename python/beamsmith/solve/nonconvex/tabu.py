"""Tabu search on the steps of a large ideal array, with its moves shortlisted by the gradient.

The energy is the weighted sum of squares by which lobes pass their ceilings. Each move is the best
pair of changes from the shortlist, even if that is uphill, and what it changes then rests a while.
Far from an optimum, many changes are made at once, as in the iterative Fourier technique.
"""

from dataclasses import dataclass

import numpy as np

from beamsmith.antenna.ideal import IdealArray
from beamsmith.arrays import Complexes, Indices, Reals
from beamsmith.plan.annealing import CYCLIC, SWITCH
from beamsmith.plan.cost import Plan
from beamsmith.problem.antenna import Remodelled
from beamsmith.problem.problem import Problem
from beamsmith.solve.nonconvex.running_field import Lobes, RunningField
from beamsmith.solve.nonconvex.steps import Steps, split_levels

SHORTLIST = 64
_PAIRS_CHECKED = 8
_BLOCK = 56
_LONGEST_REST = 5  # in moves
# A ceiling lies under the level that is aimed at by one of these shares of it. Which serves best
# depends on how many lobes contend, so the search tries each.
DEPTHS = (0.22, 0.14, 0.07)
_MOST_DEPTH_IN_CHANGES = 40  # at a share of 1, so that a main lobe's mask is not undercut
_FORGETTING = 1e-4  # of the best level, in each move
_SMALLEST_BATCH, _BATCH_STRIDES = 16, 64  # the latter span a variable's range
_LIGHTEST, _HEAVIEST = 1e-2, 1e4
_HEAVIER, _LIGHTER = 1.03, 0.98  # after a move that misses a limit, and one that keeps it
_INSIDE = 1e-3  # the share by which a limit is aimed inside


@dataclass
class Position:
    """All that a search needs to go on."""

    levels: Indices  # (variables,)
    reached: Reals  # (constraints,) the best recent height of each one's highest lobe
    penalties: Reals  # (constraints,) their weights in the energy
    batch: int  # how many changes to try at once


def _gram(rows: Reals, weights: Reals) -> Reals:
    """rows · diag(weights) · rowsᵀ, in blocks too small for BLAS to share between threads."""
    blocks = np.zeros((2, len(rows), -(-len(weights) // _BLOCK) * _BLOCK), dtype=np.float32)
    blocks[0, :, : len(weights)], blocks[1, :, : len(weights)] = rows * weights, rows
    left, right = blocks.reshape(2, len(rows), -1, _BLOCK).swapaxes(1, 2)
    return np.asarray((left @ right.swapaxes(1, 2)).sum(axis=0))


class _Case:
    """A case's field, and the weights that the variables' levels give it."""

    def __init__(self, problem: Problem, number: int, steps: Steps, field: RunningField) -> None:
        (beam, frequency), variables = problem.cases[number], problem.variables
        self.field, self._elements = field, np.arange(problem.antenna.count)
        blocks = variables.amplitude, variables.phase_offset_deg
        sizes, turns = (
            steps.designs[: steps.counts[block.numbers].max(initial=1)] for block in blocks
        )
        phase_deg = np.array([d.phase_deg_at(problem.ratios[frequency])[beam] for d in turns])
        self._owners = [block.variable[beam] for block in blocks]
        self._tables = (
            np.array([design.amplitude[beam] for design in sizes], dtype=np.float32),
            np.exp(1j * np.radians(phase_deg)).astype(np.complex64),
        )

    def _factor(self, block: int, levels: Indices) -> Complexes:
        rows = np.append(levels, 0)[self._owners[block]]
        return np.asarray(self._tables[block].take(rows * len(rows) + self._elements))

    def weights(self, levels: Indices) -> Complexes:
        return self._factor(0, levels) * self._factor(1, levels)

    def changes(self, levels: Indices, moved: Indices) -> tuple[Indices, Indices, Complexes]:
        """Variables and elements, and the change of weight if that variable alone were moved."""
        parts = []
        for block, owners in enumerate(self._owners):
            if len(own := np.flatnonzero(owners >= 0)):
                weights = self._factor(block, moved) * self._factor(1 - block, levels)
                parts.append((owners[own], own, (weights - self.field.weights)[own]))
        variables, elements, changes = map(np.concatenate, zip(*parts, strict=True))
        return variables, elements, changes


class TabuSearch:
    """The plan must have no tables, so that its cases name their directions."""

    def __init__(self, problem: Problem, plan: Plan, steps: Steps, position: Position) -> None:
        self._steps, self.position = steps, position
        constraints = split_levels(plan)[0]
        models, self._cases = problem.models(steps.designs[0]), []
        for c, case in enumerate(plan.cases):
            model = models[problem.cases[c].frequency]
            assert isinstance(case.radiator, Remodelled)
            assert isinstance(model, IdealArray)
            own = {k: each for k, each in enumerate(constraints) if each.case == c}
            field = RunningField(model, case.radiator.request.directions, own)
            self._cases.append(_Case(problem, c, steps, field))
        self._is_goal = np.array([each.limit is None for each in constraints], dtype=np.bool_)
        limits = np.array([(each.limit or 0) * (1 - 2 * each.lowest) for each in constraints])
        self._limits = limits - _INSIDE * np.abs(limits)
        self._is_switch = steps.kinds == SWITCH

    @property
    def samples(self) -> int:
        return sum(case.field.count for case in self._cases)

    def restart(self, random: np.random.Generator, depth: float) -> None:
        """What follows depends only on these and on `position`."""
        self._random, self._depth, self._moves = random, depth, 0
        self.position.batch = max(self.position.batch, _SMALLEST_BATCH)
        self._resting_until = np.zeros(len(self._steps.counts), dtype=np.intp)
        self._ceilings = np.full(len(self._limits), -np.inf)
        for case in self._cases:
            case.field.restart(case.weights(self.position.levels))
        self._measure_a_change()
        self._look()

    def go_to(self, levels: Indices) -> None:
        self.position.levels = levels
        for case in self._cases:
            case.field.change_to(case.weights(levels))
        self._look()

    def _moved(self, stride: Indices | int = 1) -> list[Indices]:
        """Each variable's level after a change, for each way in which it can go."""
        steps, levels = self._steps, self.position.levels
        if steps.counts.max() <= 2:
            return [(levels + 1) % steps.counts]
        wraps = (steps.kinds == CYCLIC) | self._is_switch
        return [
            np.where(wraps, moved % steps.counts, np.clip(moved, 0, steps.counts - 1))
            for moved in (levels + stride, levels - stride)
        ]

    def _measure_a_change(self) -> None:
        """What one change typically does to a level."""
        case = self._cases[0]
        variables, _, changes = case.changes(self.position.levels, self._moved()[0])
        power = np.sum(np.abs(changes) ** 2) / len(np.unique(variables))
        self._change = max(float(np.sqrt(power)) / abs(case.field.beam), 1e-9)
        self._most_depth = np.where(self._is_goal, np.inf, _MOST_DEPTH_IN_CHANGES * self._change)

    def _look(self) -> None:
        """Finds and scores the lobes, and sets the next move's ceilings and penalties."""
        position, floors = self.position, self._ceilings - 2 * self._change
        self._lobes = [case.field.lobes(floors) for case in self._cases]
        highest = floors.copy()
        for lobes in self._lobes:
            np.maximum.at(highest, lobes.constraints, lobes.heights)
        highest[np.isinf(highest)] = 0  # a region that is all main lobe
        misses = np.maximum(highest - self._limits, 0) * ~self._is_goal
        violation = np.log1p(misses / np.maximum(np.abs(self._limits), 1e-12)).sum()
        self.score = float(violation), float(highest[self._is_goal].max(initial=0))

        position.reached = np.fmin(position.reached + _FORGETTING * np.abs(highest), highest)
        aims = np.maximum(position.reached, self._limits)
        aims[self._is_goal] = aims[self._is_goal].max(initial=0)
        self._ceilings = aims - self._depth * np.minimum(np.abs(aims), self._most_depth)
        penalties = position.penalties * np.where(misses > 0, _HEAVIER, _LIGHTER)
        position.penalties = np.where(self._is_goal, 1, np.clip(penalties, _LIGHTEST, _HEAVIEST))

    def _terms(self, lobes: Lobes) -> tuple[Reals, Reals]:
        """The excess over its ceiling, and the penalty, of each lobe."""
        excess = lobes.heights - self._ceilings[lobes.constraints]
        penalties = self.position.penalties[lobes.constraints]
        return excess.astype(np.float32), penalties.astype(np.float32)

    def _promises(self, stride: Indices | int = 1) -> tuple[Reals, Indices]:
        """About what each variable's best change adds to the energy, and its level after that."""
        levels, ways = self.position.levels, self._moved(stride)
        promises = np.zeros((len(ways), len(levels)))
        for case, lobes in zip(self._cases, self._lobes, strict=True):
            excess, penalties = self._terms(lobes)
            slopes, sizes = 2 * penalties * np.maximum(excess, 0), np.abs(lobes.fields) + 1e-20
            strengths = slopes * lobes.signs * lobes.gains * lobes.fields.conj() / sizes
            # A stronger beam lowers every level.
            of_beam = -float(slopes @ lobes.heights) / case.field.beam
            counted = np.flatnonzero(slopes)
            gradient = case.field.adjoint(
                np.append(lobes.samples[counted], 0), np.append(strengths[counted], of_beam)
            )
            curvature = float(penalties[counted] @ lobes.gains[counted] ** 2) / 2
            for promise, moved in zip(promises, ways, strict=True):
                variables, elements, changes = case.changes(levels, moved)
                rises = (gradient[elements] * changes).real + curvature * np.abs(changes) ** 2
                promise += np.bincount(variables, rises, len(levels))
        promises += 1e-9 * self._change**2 * self._random.random(promises.shape)  # to part ties
        promises[(np.array(ways) == levels) | (self._resting_until > self._moves)] = np.inf
        return promises.min(axis=0), np.choose(promises.argmin(axis=0), ways)

    def _most_promising(self, promises: Reals, count: int) -> list[Indices]:
        """So many in all of the switches that are on, of those that are off, and of the others."""
        on = self._is_switch & (self.position.levels == 1)
        kinds = on, self._is_switch & ~on, ~self._is_switch
        groups = [np.flatnonzero(kind & (promises < np.inf)) for kind in kinds]
        most = count // max(sum(len(group) > 0 for group in groups), 1)
        return [group[np.argsort(promises[group])[:most]] for group in groups]

    def _effects(self, case: _Case, lobes: Lobes, chosen: Indices, moved: Indices) -> Complexes:
        """(chosen + 1, lobes) What each change adds to each lobe's field, turned to be real.

        The last row is that of no change.
        """
        rows = np.full(len(moved), -1)
        rows[chosen] = np.arange(len(chosen))
        variables, elements, changes = case.changes(self.position.levels, moved)
        (own,) = np.nonzero(rows[variables] >= 0)
        own = own[np.argsort(rows[variables[own]], kind="stable")]
        added = case.field.phasors(elements[own], np.append(lobes.samples, 0)) * changes[own, None]
        present, firsts = np.unique(rows[variables[own]], return_index=True)
        sums = np.zeros((len(chosen) + 1, added.shape[1]), dtype=np.complex64)
        sums[present] = added if len(firsts) == len(own) else np.add.reduceat(added, firsts)
        sizes = np.abs(lobes.fields)
        turns = np.divide(lobes.fields.conj(), sizes, out=1 + 0 * lobes.fields, where=sizes > 0)
        of_beam = (sums[:, -1:] / case.field.beam).real
        return np.asarray(sums[:, :-1] * (turns * lobes.gains) - of_beam * sizes)

    def move(self) -> None:
        if self.position.batch < _SMALLEST_BATCH:
            self.change_a_pair()
        else:
            self._change_a_batch()

    def _change_a_batch(self) -> None:
        """It is kept only if the energy falls, and the next is then larger."""
        position, before = self.position, self.position.levels
        ceilings, penalties = self._ceilings, position.penalties

        def energy() -> float:
            excesses = ((each.heights - ceilings[each.constraints], each) for each in self._lobes)
            return sum(np.maximum(x, 0) ** 2 @ penalties[each.constraints] for x, each in excesses)

        promises, moved = self._promises(np.maximum(self._steps.counts // _BATCH_STRIDES, 1))
        on, off, others = self._most_promising(promises, position.batch)
        pairs = min(len(on), len(off))
        chosen = np.concatenate([on[:pairs], off[:pairs], others[promises[others] < 0]])
        levels, first = before.copy(), energy()
        levels[chosen] = moved[chosen]
        self.go_to(levels)
        if energy() < first:
            position.batch = min(position.batch * 3 // 2, len(levels))
        else:
            position.batch //= 2
            self.go_to(before)

    def change_a_pair(self, rest: int = 0) -> None:
        """What it changes rests for `rest` moves more than usual."""
        position, (promises, moved) = self.position, self._promises()
        chosen = np.concatenate(self._most_promising(promises, SHORTLIST))
        self._moves += 1
        effects = np.hstack(
            [
                self._effects(*each, chosen, moved)
                for each in zip(self._cases, self._lobes, strict=True)
            ]
        )
        excess, penalties = np.hstack([self._terms(lobes) for lobes in self._lobes])
        sizes, signs = np.hstack([(np.abs(lobes.fields), lobes.signs) for lobes in self._lobes])

        def energies(added: Complexes) -> Reals:
            over = np.maximum(excess + signs * (np.abs(sizes + added) - sizes), 0)
            return np.asarray(np.einsum("cl,l", over**2, penalties))

        # A pair's energy is estimated to second order, and summed exactly for the best few.
        along = penalties * np.clip(0.5 + excess / (2 * self._change), 0, 1)
        across = penalties * signs * np.clip(excess / (sizes + 1e-20), 0, 1)
        bends, alone = np.column_stack([along, across]).ravel(), energies(effects)
        pairs = alone[:, None] + alone + 2 * _gram(effects.view(effects.real.dtype), bends)
        gained = np.append(((moved - position.levels) * self._is_switch)[chosen], 0)
        first, second = np.nonzero(np.triu(gained[:, None] == -gained, 1))
        if not len(first):
            return
        best = np.argsort(pairs[first, second], kind="stable")[:_PAIRS_CHECKED]
        exact = energies(effects[first[best]] + effects[second[best]])
        pair = np.array([first, second])[:, best[exact.argmin()]]
        changed, levels = chosen[pair[pair < len(chosen)]], position.levels.copy()
        levels[changed] = moved[changed]
        rests = self._random.integers(1, _LONGEST_REST + 1, len(changed))
        self._resting_until[changed] = self._moves + rest + rests
        self.go_to(levels)
