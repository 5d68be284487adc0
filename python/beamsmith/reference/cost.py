"""The twin of `cpp/cost`: variables → hardware → samples → figures → rank."""

from collections.abc import Sequence

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.plan.cost import Plan
from beamsmith.plan.figures import FIGURES
from beamsmith.reference.meter import Meter
from beamsmith.reference.radiators import Response, respond
from beamsmith.reference.variables import Decoded, decode

__all__ = ["ArrayCost", "decode"]


class ArrayCost:
    batch = 16

    def __init__(self, plan: Plan, threads: int) -> None:
        self.plan = plan
        self.dimension = plan.variables.dimension
        self.objectives = plan.objectives
        self._wanted = {b.reading for b in plan.bounds} | {t.reading for t in plan.terms}

    def responses(self, point: Reals) -> tuple[Decoded, Sequence[Response]]:
        """A candidate's hardware, and its response at each frequency."""
        hardware = decode(self.plan.variables, point)
        return hardware, [respond(channel.radiator, hardware) for channel in self.plan.channels]

    def _sample(self, point: Reals) -> list[Reals]:
        """(frequencies, readings), then the fields. All is NaN for a candidate with no beam."""
        channels = self.plan.channels
        readings = np.full((len(channels), len(FIGURES) + len(channels[0].survey.zones)), np.nan)
        hardware, responses = self.responses(point)
        parts = [readings, *(response.samples for response in responses)]
        for row, channel, response in zip(readings, channels, responses, strict=True):
            meter = Meter(channel.survey, hardware, response)
            if not 0 < meter.beam_power < np.inf:
                return [np.full_like(part, np.nan) for part in parts]
            for reading in self._wanted:
                row[reading] = meter.read(reading)
        return parts

    def _score(self, readings: Reals) -> Reals:
        """Each limit and each objective is judged at its worst frequency."""
        scores = np.zeros(1 + self.objectives)
        for bound in self.plan.bounds:
            values = readings[:, bound.reading]
            excess = np.maximum(bound.low - values, values - bound.high)
            scores[0] += bound.scale * excess.max(initial=0.0)
        sums = np.zeros((len(readings), self.objectives))
        for term in self.plan.terms:
            values = readings[:, term.reading]
            distance = values if np.isnan(term.target) else np.abs(values - term.target)
            sums[:, term.objective] += term.weight * distance
        scores[1:] = sums.max(axis=0)
        return np.full_like(scores, np.nan) if np.isnan(readings).all() else scores

    def readings(self, points: Reals) -> Reals:
        return np.array([self._sample(point)[0].ravel() for point in points])

    def sample(self, points: Reals) -> list[Reals]:
        parts = zip(*map(self._sample, points), strict=True)
        return [np.reshape(part, (len(points), -1)) for part in parts]

    def evaluate(self, points: Reals) -> Reals:
        scores = [self._score(self._sample(point)[0]) for point in points]
        return np.reshape(scores, (len(points), 1 + self.objectives))
