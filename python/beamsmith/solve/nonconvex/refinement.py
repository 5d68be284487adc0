"""Local minimax refinement: sequential quadratic programming in a trust region.

Every lobe is a constraint of its own, so the steps follow the ridge on which several lobes are
equal, where a search that sees only the highest one crawls. Weights, positions and lengths move
together. Slopes are finite differences of the cost, so any model and any figure will do.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.solve.nonconvex.knobs import continuous_variables, wrapping_variables
from beamsmith.solve.nonconvex.ledger import Ledger
from beamsmith.solve.nonconvex.pieces import Piece, Sampled, Splitter
from beamsmith.solve.nonconvex.scoring import Entry, Scorer
from beamsmith.solve.nonconvex.step import Step, plan_step

MOST_VARIABLES = 400  # beyond this one step takes seconds

_DIFFERENCE = 1e-6
_SMALLEST_RADIUS, _LARGEST_RADIUS = 1e-6, 0.25
_MEMORY = 4  # a step need only beat the worst of so many points, since ridges bend
_WINDOW = 8  # the steps over which progress is measured
_HORIZON = 6  # a descent that would need more windows than this to lead is dropped
# What missing a limit by one unit costs. A mild start lets a descent find good ground first.
MILD_FINE, HARSH_FINE = 1.0, 1000.0
_MOST_NUMBERS = 4_000_000  # in the samples of one batch


@dataclass(frozen=True)
class _Place:
    entry: Entry
    seen: Sampled
    excesses: Reals

    def merit(self, prices: Reals) -> float:
        return self.entry.objective + float(prices @ self.excesses)


class Refinement:
    """Descents on a ledger's cost, in the variables that have no steps."""

    def __init__(self, ledger: Ledger, offsets: Reals | None = None) -> None:
        """With `offsets` added to the cost's readings, results stay out of the ledger."""
        self._ledger, self._recorded = ledger, offsets is None
        self.free: Indices = continuous_variables(ledger.plan.variables)
        self._wraps = np.isin(self.free, wrapping_variables(ledger.plan.variables))
        offsets = np.zeros(ledger.readings_shape) if offsets is None else offsets
        self._scorer = Scorer(ledger.plan, offsets)
        self._splitter = Splitter(ledger.plan, offsets, most_peaks=3 * len(self.free) + 30)

    @property
    def applies(self) -> bool:
        return 0 < len(self.free) <= MOST_VARIABLES

    def descend(
        self,
        start: Reals,
        *,
        steps: int = 150,
        radius: float = 0.05,
        tolerance: float = 1e-3,
        fine: float = MILD_FINE,
        rival: Entry | None = None,
    ) -> Entry | None:
        """The best point on the way down. It gives up once it has no hope of beating `rival`."""
        if not self.applies or self._ledger.left < 1 or (here := self._visit(start)) is None:
            return None
        best, recent, trail = here.entry, deque([here], _MEMORY), [here]
        curvature, prices = _Curvature(len(self.free)), np.zeros(len(here.excesses))
        fines = np.full(len(prices), fine)
        pieces: list[Piece] = []
        last: tuple[list[Piece], Step] | None = None
        for _ in range(steps):
            if self._ledger.left <= len(self.free) or self._ledger.finished(best):
                break
            if not pieces:
                pieces = self._linearise(here)
                if last:
                    curvature.learn(last[1].move, _turn(*last, pieces))
            step = self._plan(here, pieces, fines, curvature.root, radius)
            if step is None:
                break
            prices = np.maximum(1.5 * step.prices, prices / 4) + 1e-3
            promised = here.merit(prices) - step.goal - float(prices @ step.excesses)
            stuck = promised < (tolerance / 100 if best.violation == 0 else 1e-7)
            missed = (step.excesses > 1e-6) & (fines < HARSH_FINE)
            unmoved = step.excesses > 0.99 * here.excesses
            growth = 10 if promised < 10 * tolerance else np.where(unmoved, 1.5, 1.1)
            fines = np.where(missed, np.minimum(fines * growth, HARSH_FINE), fines)
            if stuck and missed.any():
                continue
            if stuck:
                break
            there = self._visit(self.moved(here.entry.point, step.move))
            merit = there.merit(prices) if there else math.inf
            radius = _next_radius(radius, step.move, (here.merit(prices) - merit) / promised)
            if there and merit < max(place.merit(prices) for place in recent) - promised / 20:
                here, last, pieces = there, (pieces, step), []
                recent.append(here)
                trail.append(here)
            if there:
                best = min(best, there.entry)
            if radius < _SMALLEST_RADIUS or _spent(trail, prices, best, tolerance, rival):
                break
        return best

    def moved(self, point: Reals, move: Reals) -> Reals:
        moved, values = point.copy(), point[self.free] + move
        moved[self.free] = np.where(self._wraps, values % 1, np.clip(values, 0, 1))
        return moved

    def _visit(self, point: Reals) -> _Place | None:
        seen = self._ledger.sample(point[None])
        readings = seen.readings[0]
        place = _Place(self._scorer.entry(point, readings), seen, self._scorer.excesses(readings))
        if place.entry.violation == math.inf:
            return None
        if self._recorded:
            self._ledger.note(place.entry)
        return place

    def _linearise(self, here: _Place) -> list[Piece]:
        pieces, count = self._splitter.pieces(here.seen), len(self.free)
        nudges = np.where(here.entry.point[self.free] > 0.5, -_DIFFERENCE, _DIFFERENCE)
        points = np.tile(here.entry.point, (count, 1))
        points[np.arange(count), self.free] += nudges
        numbers = sum(field.size for field in here.seen.fields)
        batch = max(1, min(self._ledger.cost.batch, _MOST_NUMBERS // numbers))
        batches = (self._ledger.sample(points[i : i + batch]) for i in range(0, count, batch))
        rows = [[piece.read(seen) for piece in pieces] for seen in batches]
        for piece, parts in zip(pieces, zip(*rows, strict=True), strict=True):
            piece.values = piece.read(here.seen)[0]
            slopes = (np.vstack(parts) - piece.values).T / nudges
            piece.slopes = np.where(np.isfinite(slopes), slopes, 0)  # as where wires would touch
        return pieces

    def _plan(
        self, here: _Place, pieces: list[Piece], fines: Reals, root: Reals, radius: float
    ) -> Step | None:
        values = here.entry.point[self.free]
        low = np.maximum(-radius, np.where(self._wraps, -1, -values))
        high = np.minimum(radius, np.where(self._wraps, 1, 1 - values))
        backend = self._ledger.problem.backend
        return plan_step(pieces, fines, root, low, high, backend)


def _next_radius(radius: float, move: Reals, delivered: float) -> float:
    """`delivered` is the share of the promised gain that a move brought."""
    length = float(np.abs(move).max())
    if delivered > 0.6:
        return min(max(radius, 2 * length), _LARGEST_RADIUS)
    return radius if delivered > 0.1 else length * (0.7 if delivered > -1 else 0.4)


def _spent(
    trail: Sequence[_Place], prices: Reals, best: Entry, tolerance: float, rival: Entry | None
) -> bool:
    """Whether the last steps gained too little to go on."""
    if len(trail) < 2 * _WINDOW:
        return False
    merits = [place.merit(prices) for place in trail[-2 * _WINDOW :]]
    now = min(merits[_WINDOW:])
    gain = min(merits[:_WINDOW]) - now
    if rival and rival.violation == 0 and now - _HORIZON * gain > rival.objective:
        return True
    return gain < tolerance and (best.violation > 0 or best.objective < now + 10 * tolerance)


def _turn(before: Sequence[Piece], step: Step, after: Sequence[Piece]) -> Reals:
    """How the slope of the Lagrangian changed. Each peak is followed to where it has moved."""
    change = np.zeros(len(step.move))
    for old, multipliers, new in zip(before, step.multipliers, after, strict=True):
        keys = old.keys
        if new.onward is not None:
            keys = np.where(keys < 0, keys, new.onward[new.onward[keys]])
        old_rows, new_rows = np.nonzero(keys[:, None] == new.keys)
        change += multipliers[old_rows] @ (new.slopes[new_rows] - old.slopes[old_rows])
    return change


class _Curvature:
    """A BFGS estimate of the Lagrangian's Hessian, rootᵀ root, with Powell's damping."""

    def __init__(self, size: int) -> None:
        self.root = np.zeros((size, size))

    def learn(self, move: Reals, turn: Reals) -> None:
        if not (move.any() and turn.any()):
            return
        if not self.root.any():
            self.root = np.eye(len(move)) * math.sqrt(abs(move @ turn) / (move @ move) / 3 + 1e-9)
        image = self.root @ move
        expected, bend = self.root.T @ image, float(image @ image)
        if move @ turn < 0.2 * bend:
            share = 0.8 * bend / (bend - move @ turn)
            turn = share * turn + (1 - share) * expected
        ratio = math.sqrt(bend / (move @ turn))
        self.root = self.root + np.outer(image, ratio * turn - expected) / bend
