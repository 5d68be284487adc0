"""One descent: BFGS on a p-norm of the levels, whose p rises from round to round.

The area, the spacing and the limits on levels are kept by an augmented Lagrangian.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamsmith.arrays import Complexes, Indices, Reals
from beamsmith.plan.variables import VariableBlock
from beamsmith.solve.layout.bfgs import Metric, minimize
from beamsmith.solve.layout.coordinates import Gaps, Places
from beamsmith.solve.layout.levels import Levels, Samples
from beamsmith.solve.layout.space import CLEARANCE, Space, on_elements, separations
from beamsmith.solve.layout.symmetry import Symmetry
from beamsmith.solve.layout.transform import Transform
from beamsmith.solve.run import Run

_DB = 10 / math.log(10)
_SLACK = 0.3  # in wavelengths; pairs are listed anew once an element has moved a third of it
_STIFFNESS = 100.0  # of the penalties on places, times p over the number of elements
_LIMIT_STIFFNESS = 0.05  # of that on limits, times p
_LIMIT_MARGIN = 0.01 / _DB
_FIRST_STEP = 0.05


@dataclass(frozen=True)
class Setting:
    """What all descents on one problem share."""

    space: Space
    levels: Levels
    amplitude: VariableBlock  # of one beam, flat
    phasors: Complexes  # the weights' phases without the steering
    run: Run


class Trial(NamedTuple):
    """A layout that keeps its space as nearly as it can."""

    level_db: float  # the goal's, or without one the highest over its limit
    miss_db: float  # of the limits, with a decibel for each hundredth of a wavelength of overlap
    order: int  # of its symmetry
    places: Reals
    amplitude: Reals

    @property
    def score_db(self) -> float:
        """Lower is better. A small miss is forgiven, since the finish removes it."""
        return self.level_db + self.miss_db


def _soft_maximum(power: Reals, p: float) -> tuple[float, float, Reals]:
    """The logarithms of the highest and of the p-norm, and the latter's gradient."""
    top = power.max()
    shares = np.maximum(power / top, math.exp(-40 / p))
    terms = np.exp((p - 1) * np.log(shares))
    total = float(np.einsum("i,i", terms, shares))
    return math.log(top), math.log(top) + math.log(total) / p, terms / (top * total)


class Sampled:
    """Samples with their transform. The goal's come first, then the limits', then the beams."""

    def __init__(self, samples: Samples, setting: Setting) -> None:
        levels, goals = setting.levels, int((~samples.is_limit).sum())
        self.samples = samples[np.argsort(samples.is_limit, kind="stable")]
        self.count = len(samples.gain)
        self.lowered = slice(0, goals or self.count)
        self.limited = slice(self.lowered.stop, self.count)
        frequencies = np.vstack([self.samples.frequencies, levels.beam_frequencies])
        self.transform = Transform(frequencies, setting.space.half_sizes, levels.digits)

    def levels(self, field: Complexes) -> tuple[Reals, Reals, Reals]:
        """Each sample's level, its level per |F|², and |F|² of each beam."""
        power = field.real**2 + field.imag**2 + 1e-100
        beams = power[self.count :]
        scale = self.samples.gain / (beams[self.samples.beam] if len(beams) > 1 else beams)
        return power[: self.count] * scale + 1e-100, scale, beams


class Descent:
    """Holds the point, the multipliers and the curvature from one round to the next."""

    def __init__(self, setting: Setting, symmetry: Symmetry, start: Trial) -> None:
        self._setting, self._symmetry, self._space = setting, symmetry, setting.space
        block, count = setting.amplitude, symmetry.count
        shared = block.variable.copy()
        shared[symmetry.members] = shared[symmetry.members[0]]
        self._varied = np.flatnonzero(shared >= 0)
        _, firsts, self._controls = np.unique(
            shared[self._varied], return_index=True, return_inverse=True
        )
        # An amplitude is low + (high − low) sin² of its variable, which then needs no bounds.
        shares = (start.amplitude[self._varied[firsts]] - block.low) / (block.high - block.low or 1)
        self._coordinates = (Gaps if self._space.is_ordered else Places)(self._space, symmetry)
        places = self._coordinates.of(start.places)
        self._size = places.size
        self._point = np.append(places, np.arcsin(np.sqrt(np.clip(shares, 0.01, 0.99))))
        self._metric = Metric(len(self._point), _FIRST_STEP * math.sqrt(count / symmetry.order))
        self._listed = np.full_like(start.places, np.inf)  # where the pairs were last listed
        self._pairs: Indices = np.zeros((2, 0), dtype=np.intp)
        self._least = self._space.least + CLEARANCE
        if self._space.is_ordered:  # its gaps keep their range, so only its ends can be too near
            self._pairs, self._least = np.array([[0], [count - 1]]), self._space.least_span
        # The multipliers, and what they would become at the latest point.
        self._of_area = self._next_of_area = np.zeros_like(start.places)
        self._of_pairs = self._next_of_pairs = np.zeros(self._pairs.shape[1])
        self._of_limits = self._next_of_limits = 0.0
        self._excess = 0.0  # of the limits' p-norm over their highest level

    def _decoded(self, point: Reals) -> tuple[Reals, Reals]:
        block = self._setting.amplitude
        amplitude = block.fixed
        if len(self._varied):
            amplitude, shares = amplitude.copy(), np.sin(point[self._size :]) ** 2
            amplitude[self._varied] = block.low + (block.high - block.low) * shares[self._controls]
        return self._coordinates.places(point[: self._size]), amplitude

    def _list_pairs(self, places: Reals) -> None:
        """Pairs that bear a multiplier stay listed."""
        count, held = len(places), self._of_pairs != 0
        old, new = (
            first * count + second
            for first, second in (self._pairs[:, held], self._space.pairs(places, _SLACK))
        )
        keys = np.union1d(old, new)
        multipliers = np.zeros(len(keys))
        multipliers[np.searchsorted(keys, old)] = self._of_pairs[held]
        self._pairs, self._of_pairs = np.array(np.divmod(keys, count)), multipliers
        self._listed = places.copy()

    def _penalty(self, places: Reals, stiffness: float) -> tuple[float, Reals]:
        shifted = places + self._of_area / stiffness
        self._next_of_area = area = stiffness * (shifted - self._space.confined(shifted))
        if not self._space.is_ordered and np.abs(places - self._listed).max() > _SLACK / 3:
            self._list_pairs(places)
        distances, units = separations(places, self._pairs)
        spare = distances - self._least
        self._next_of_pairs = pairs = np.minimum(self._of_pairs + stiffness * spare, 0)
        gradient = area + on_elements(pairs[:, None] * units, self._pairs, len(places))
        squares = np.einsum("ij,ij", area, area) + np.einsum("i,i", pairs, pairs)
        return float(squares) / (2 * stiffness), gradient

    def evaluate(self, point: Reals, sampled: Sampled, p: float) -> tuple[float, Reals]:
        """The augmented Lagrangian, and its gradient."""
        setting, (places, amplitude) = self._setting, self._decoded(point)
        setting.run.used += 1
        field, derivatives = sampled.transform(places, amplitude * setting.phasors)
        levels, scale, beams = sampled.levels(field)
        _, value, slopes = _soft_maximum(levels[sampled.lowered], p)
        if len(limited := levels[sampled.limited]):
            _, norm, own = _soft_maximum(limited, p)
            stiffness = _LIMIT_STIFFNESS * p
            force = max(self._of_limits + stiffness * (norm - self._excess + _LIMIT_MARGIN), 0)
            value, self._next_of_limits = value + force**2 / (2 * stiffness), force
            slopes = np.append(slopes, force * own)
        by_beam = -np.bincount(sampled.samples.beam, slopes * levels, len(beams)) / beams
        by_place, by_weight = derivatives(2 * np.append(slopes * scale, by_beam) * field.conj())
        penalty, pushes = self._penalty(places, _STIFFNESS * p / len(places))
        gradient = self._coordinates.gradient(point[: self._size], by_place + pushes)
        if len(self._varied):
            by_amplitude = (by_weight * setting.phasors).real[self._varied]
            span = setting.amplitude.high - setting.amplitude.low
            by_angle = span * np.sin(2 * point[self._size :])
            gradient = np.append(gradient, by_angle * np.bincount(self._controls, by_amplitude))
        return value + penalty, gradient

    def _levels(self, places: Reals, amplitude: Reals, sampled: Sampled) -> Reals:
        return sampled.levels(sampled.transform(places, amplitude * self._setting.phasors)[0])[0]

    def lower(self, sampled: Sampled, p: float, calls: int) -> None:
        """One round, of at most so many evaluations."""
        if calls < 3:
            return
        if sampled.limited.start < sampled.count:
            limited = self._levels(*self._decoded(self._point), sampled)[sampled.limited]
            top, norm, _ = _soft_maximum(limited, p)
            self._excess = norm - top
        self._point = minimize(
            lambda point: self.evaluate(point, sampled, p), self._point, self._metric, calls - 1
        )
        self.evaluate(self._point, sampled, p)
        self._of_area, self._of_pairs = self._next_of_area, self._next_of_pairs
        self._of_limits = self._next_of_limits

    def trial(self, sampled: Sampled) -> Trial:
        places, amplitude = self._decoded(self._point)
        places, overlap = self._space.repaired(places)
        levels = self._levels(places, amplitude, sampled)
        level_db = _DB * math.log(levels[sampled.lowered].max())
        miss_db = _DB * math.log(levels[sampled.limited].max(initial=1)) + 100 * overlap
        return Trial(level_db, miss_db, self._symmetry.order, places, amplitude)
