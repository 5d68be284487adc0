"""From a cost's readings to the score of a point."""

import math
from dataclasses import dataclass, field

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.plan.cost import Plan
from beamsmith.plan.figures import FIGURES
from beamsmith.problem.requirements import TOLERANCE
from beamsmith.solve.nonconvex.peaks import FRONT_TO_BACK, SIDELOBE

NEPER_DB = 20 / math.log(10)


@dataclass(frozen=True, order=True)
class Entry:
    """A point and its score. The better is the smaller."""

    violation: float
    objective: float
    point: Reals = field(compare=False)

    @classmethod
    def of(cls, point: Reals, violation: float, objective: float) -> "Entry":
        """Steps close in on a limit from outside, so a miss far below `TOLERANCE` is none."""
        if math.isnan(violation + objective):
            return cls(math.inf, math.inf, point)
        return cls(0.0 if violation < TOLERANCE / 5 else float(violation), float(objective), point)


class Scorer:
    """Its methods take the readings (frequencies, readings) of one point, and add `offsets`."""

    def __init__(self, plan: Plan, offsets: Reals | float = 0.0) -> None:
        self._plan, self._offsets = plan, offsets
        limits = [(b.reading, b.low, b.high, b.scale) for b in plan.bounds]
        readings, self._lows, self._highs, self._scales = np.reshape(limits, (-1, 4)).T
        self._limited = readings.astype(np.intp)
        self._is_level = (readings == SIDELOBE) | (readings >= len(FIGURES))

    def goal(self, readings: Reals) -> float:
        readings, total = readings + self._offsets, np.zeros(len(readings))
        for term in self._plan.terms:
            values = readings[:, term.reading]
            total += term.weight * (
                values if math.isnan(term.target) else abs(values - term.target)
            )
        return float(total.max())

    def _misses(self, readings: Reals) -> tuple[Reals, Reals]:
        values = (readings + self._offsets)[:, self._limited]
        return np.maximum(values.max(axis=0) - self._highs, 0), np.maximum(
            self._lows - values.min(axis=0), 0
        )

    def entry(self, point: Reals, readings: Reals) -> Entry:
        violation = self._scales @ np.maximum(*self._misses(readings))
        return Entry.of(
            point, math.nan if np.isnan(readings).all() else violation, self.goal(readings)
        )

    def excesses(self, readings: Reals) -> Reals:
        """By how much each limit is missed. Levels count by amplitude, as in `pieces`."""
        over, under = self._misses(readings)
        over = np.where(self._is_level, _by_amplitude(over), over)
        under = np.where(self._is_level, -_by_amplitude(-under), under)
        under = np.where(self._limited == FRONT_TO_BACK, _by_amplitude(under), under)
        return np.asarray(self._scales * np.maximum(over, under))


def _by_amplitude(db: Reals) -> Reals:
    return np.asarray(NEPER_DB * np.expm1(np.minimum(db, 600) / NEPER_DB))
