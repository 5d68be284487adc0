"""A primal–dual interior-point method whose program may gain cones between its steps."""

from typing import NamedTuple

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.solve.convex.large.cones import ConeVector, Scaling
from beamsmith.solve.convex.large.normal import Accuracy, NormalEquations
from beamsmith.solve.convex.large.program import CEILING, EXCESS, PUSHED, Program

# A price on ‖weights‖: doubling it must improve the goal by about this share, 0.009 dB.
_PRICE_OF_NORM = 1e-3
_PRICE_OF_EXCESS = 1e3  # times the goal
_STEP_SHARE, _LONG_STEP = 0.98, 0.8
_LEAST_CENTRING = 0.05
_CORRECTORS = 3  # Gondzio's, which lengthen a step with no new factorisation


class _Step(NamedTuple):
    dv: Reals
    ds: ConeVector  # over W
    dz: ConeVector  # times W
    primal: float  # the share of each that can be taken
    dual: float


class _Newton:
    """The linearised conditions of optimality at one point."""

    def __init__(self, solver: "InteriorPoint", costs: Reals, prices: Reals) -> None:
        program, s, z = solver.program, solver.slacks, solver.multipliers
        self._program, self.scaling = program, Scaling(s, z)
        self._equations = NormalEquations(program, self.scaling, prices)
        self._dual_residual = costs - program.transposed_times(z)
        self._residual = self.scaling.over(program.at(solver.v) - s)

    def _step(self, total: ConeVector, guess: Reals | None, accuracy: Accuracy = "guess") -> _Step:
        """The one whose scaled ds and dz add up to `total`."""
        program, scaling = self._program, self.scaling
        right = program.transposed_times(scaling.over(total - self._residual)) - self._dual_residual
        dv = self._equations.solve(right, accuracy, guess)
        ds = scaling.over(program.times(dv)) + self._residual
        dz = total - ds
        inverses = (max(_STEP_SHARE, scaling.inverse_step_length(d)) for d in (ds, dz))
        return _Step(dv, ds, dz, *(_STEP_SHARE / inverse for inverse in inverses))

    def _products_after(self, step: _Step, further: float = 0) -> ConeVector:
        primal, dual = (min(1, length + further) for length in (step.primal, step.dual))
        return (self.scaling.point + step.ds * primal).product(self.scaling.point + step.dz * dual)

    def step(self) -> _Step:
        """Mehrotra's predictor and corrector, then Gondzio's correctors."""
        point = self.scaling.point
        guess, mean = self._step(point * -1, None), (point @ point) / len(point.heads)
        target = mean * max((self._products_after(guess).heads.mean() / mean) ** 2, _LEAST_CENTRING)
        products = point.product(point) + guess.ds.product(guess.dz) * min(guess.primal, guess.dual)
        total = products.like(target - products.heads, -products.tails).quotient(point)
        found = self._step(total, guess.dv)
        for _ in range(_CORRECTORS if self._equations.is_factored else 0):
            if min(found.primal, found.dual) > _LONG_STEP:
                break
            change = self._products_after(found, 0.3).move_into(0.1 * target, 10 * target)
            other = self._step(trial := total + change.quotient(point), found.dv)
            if other.primal + other.dual < found.primal + found.dual + 0.02:
                break
            found, total = other, trial
        return self._step(total, found.dv, "step")


class InteriorPoint:
    """Minimises the pushed scalar, with prices on the excess and on the weights' norm."""

    def __init__(self, program: Program) -> None:
        matched = np.where(
            program.squares > 0, program.beam_row / program.squares.clip(1e-300), 1e-3
        )
        self.program, self.v = program, matched / (program.beam_row @ matched)
        ports = np.count_nonzero(program.array.factors)
        self.v[CEILING] = ports * np.abs(program.weights(self.v)).max()
        sizes = program.at(self.v).tail_norms
        self.v[PUSHED] = 1.5 * max(sizes[program.is_pushed].max(initial=0), program.least_pushed)
        product = self.v[PUSHED] / np.count_nonzero(program.is_pushed)
        self._excess_cost = _PRICE_OF_EXCESS * self.v[PUSHED]
        self.v[EXCESS] = product / self._excess_cost
        # Limits that the start misses are raised for now. The steps bring them back down.
        slacks = program.at(self.v)
        self.slacks = slacks.like(
            np.maximum(slacks.heads, np.where(slacks.heads > 0, 1.5 * sizes, 0.1)), slacks.tails
        )
        self.multipliers = self.slacks.inverse * product

    @property
    def gap(self) -> float:
        """As a share of the pushed scalar."""
        return float(self.slacks @ self.multipliers / self.v[PUSHED])

    def take_new_cones(self, pushed_over: float, held_over: float) -> None:
        """All levels are raised for now by what the new cones exceed them by, to stay centred."""
        program, s, z = self.program, self.slacks, self.multipliers
        cones, entries = len(s.heads), len(s.tails)
        if cones == len(program.constants):
            return
        exact = program.at(self.v)
        rises = np.where(program.is_pushed, pushed_over, held_over * (program.size_of >= 0)) * 1.3
        inside = np.maximum(exact.heads + rises, exact.tail_norms * (1 + 0.3 * self.gap))
        heads = np.append(s.heads + rises[:cones], inside[cones:])
        self.slacks = exact.like(heads, np.append(s.tails, exact.tails[entries:]))
        product = (s @ z + z.heads @ rises[:cones]) / cones
        centred = self.slacks.inverse * product
        self.multipliers = centred.like(
            np.append(z.heads, centred.heads[cones:]), np.append(z.tails, centred.tails[entries:])
        )

    def advance(self) -> float:
        """Takes a step, and returns the share of it that stayed in the cones."""
        program, v, s, z = self.program, self.v, self.slacks, self.multipliers
        prices = _PRICE_OF_NORM * v[PUSHED] / (program.squares @ v**2) * program.squares
        costs = prices * v
        costs[[PUSHED, EXCESS]] = 1, self._excess_cost
        if not program.array.form.space.least_share:
            prices[CEILING] = 1  # which then has no cone
        newton = _Newton(self, costs, prices)
        found, scaling = newton.step(), newton.scaling
        if not np.isfinite(found.dv.sum() + found.primal + found.dual):
            return 0.0
        self.v = v + found.primal * found.dv
        self.slacks = s + scaling.times(found.ds) * found.primal
        self.multipliers = z + scaling.over(found.dz) * found.dual
        return min(found.primal, found.dual)
