"""The primitives of a continuous pattern, from which all reported figures come.

A figure that does not exist is infinite, with the sign that ranks it rightly: an array with no side
lobe has them at −∞ dB. One that the model cannot tell is NaN.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from beamsmith.antenna.beam import Beam
from beamsmith.antenna.directions import angle_between_deg, unit_vectors
from beamsmith.antenna.lobes import Lobes
from beamsmith.antenna.pattern import Pattern
from beamsmith.antenna.quadrature import TooLargeToIntegrateError
from beamsmith.antenna.spacing import largest_distance, least_distance
from beamsmith.arrays import Complexes, Flags, Reals
from beamsmith.kernels.backend import Backend
from beamsmith.plan import primitives as of
from beamsmith.plan.figures import Figure
from beamsmith.plan.units import NOISE, nearest_turn

_SLOPE_STEP = 1e-4  # of a lobe


def _field_db(size: float) -> float:
    return 20 * math.log10(size) if size else -math.inf


class Elements(NamedTuple):
    """What the figures of the layout and of the weights need, beyond the pattern."""

    positions: Reals  # of every element, parasitic ones too
    off: Flags  # likewise
    working: Flags  # the ports that have not failed
    slants: int = 1  # so many elements in a row share each position


class Measurement:
    """Measures one pattern about one beam. Each figure is worked out when it is first asked for."""

    def __init__(
        self, pattern: Pattern, beam: Beam, backend: Backend, elements: Elements | None = None
    ) -> None:
        self.pattern, self.beam = pattern, beam
        self.lobes = Lobes(pattern, beam, backend)
        self.beam_power, self.level_db = self.lobes.beam_power, self.lobes.level_db
        off = pattern.weights == 0
        self._elements = elements or Elements(pattern.model.positions, off, np.ones_like(off))
        self._known: dict[Figure, float] = {}
        self.is_too_large_to_integrate = False  # known once a power has been asked for

    @cached_property
    def has_beam(self) -> bool:
        """Whether more than rounding error is radiated in the beam direction."""
        if not self.beam_power > 0:
            return False
        amplitude = np.abs(self.pattern.weights)
        each = np.abs(self.pattern.model.port_fields(*self.beam.angles)) @ amplitude
        scale = max(float((each**2).sum()), 1e-6 * float(amplitude.max()) ** 2)
        return self.beam_power > NOISE * scale

    def read(self, figure: Figure) -> float:
        if figure not in self._known:
            of_the_layout = isinstance(figure.primitive, of.Spacing | of.Count)
            told = of_the_layout or (self.has_beam and not self.beam.lacks(figure.primitive))
            self._known[figure] = float(self._measure(figure)) if told else math.nan
        return self._known[figure]

    def _measure(self, figure: Figure) -> float:
        beam = self.beam
        match figure.primitive:
            case of.Ratio(numerator, denominator):
                return figure.unit.from_db(self.size_db(numerator) - self.size_db(denominator))
            case of.Reflection():
                return figure.unit.from_db(_field_db(self._worst_reflection))
            case of.LobeWidth(cut, between):
                found = self.lobes.along(beam.cross_cut if cut == "cross" else beam.widths_cut)
                return found.above_deg - found.below_deg if between == "nulls" else found.hpbw_deg
            case of.PeakAngle("offset"):
                return float(angle_between_deg(unit_vectors(*self.lobes.peak_deg), beam.direction))
            case of.PeakAngle(angle, centre_deg):
                angle_deg = self.lobes.peak_deg[angle == "phi"]
                return angle_deg if centre_deg is None else nearest_turn(angle_deg, centre_deg)
            case of.Spacing(largest, skips_off):
                positions, off, _, slants = self._elements
                counted = positions[~off] if skips_off else positions[::slants]
                return largest_distance(counted) if largest else least_distance(counted)
            case of.Count():
                return int((~self._elements.off).sum())

    def size_db(self, magnitude: of.Magnitude) -> float:
        """Relative to the beam. Decibels cannot overflow, whatever the weights."""
        model, weights = self.pattern.model, self.pattern.weights
        match magnitude:
            case of.BeamLevel():
                return 0.0
            case of.Level():
                return self._level_db(magnitude)
            case of.MeanSidelobe():
                return self.lobes.along(self.beam.region_cut).mean_sidelobe_db
            case of.Slope():
                step_deg = _SLOPE_STEP * self.pattern.extent.lobe_deg()
                angles = self.beam.region_cut.angles(np.array([-step_deg, step_deg]))
                field = self.pattern.projected(self.beam.copolar).field(*angles)
                below, above = field * self.pattern.extent.recentring(*angles)[:, None]
                return self.level_db(float(np.linalg.norm(above - below) / (2 * step_deg)) ** 2)
            case of.Power(losses):
                power = model.accepted_power if losses else model.radiated_power
                try:
                    return self.level_db(power(weights))
                except TooLargeToIntegrateError:
                    self.is_too_large_to_integrate = True
                    return math.nan
            case of.Amplitudes(order) | of.BestField(order):
                weights = weights[self._elements.working]
                size = float(np.linalg.norm(np.abs(weights), order)) / len(weights) ** (1 / order)
                if isinstance(magnitude, of.BestField):
                    size *= best_field_per_amplitude(
                        self.beam.port_fields(model)[self._elements.working], order
                    )
                return _field_db(size) - 10 * math.log10(self.beam_power)

    def _level_db(self, level: of.Level) -> float:
        if (domains := self.beam.domains(level)) is None:
            return self.lobes.sidelobe_db
        pattern = self.pattern.projected(self.beam.projection(level))
        powers = [pattern.peaks(domain, lowest=level.lowest).power for domain in domains]
        every = np.concatenate(powers) if powers else np.zeros(1)
        return self.level_db(float(every.min() if level.lowest else every.max()))

    @cached_property
    def _ports(self) -> tuple[Complexes, Complexes] | None:
        return self.pattern.model.port_values(self.pattern.weights)

    @property
    def impedance_ohms(self) -> Complexes | None:
        """At each port, with all ports driven. NaN at a port that carries no current."""
        if self._ports is None:
            return None
        volts, amperes = self._ports
        return np.divide(volts, amperes, out=np.full_like(volts, np.nan), where=amperes != 0)

    @property
    def waves(self) -> tuple[Complexes, Complexes] | None:
        """The incident and the reflected wave at each port. NaN at one that is not driven."""
        if self._ports is None:
            return None
        incident, reflected = self.pattern.model.waves(*self._ports)
        driven = np.where(self.pattern.weights != 0, 1, np.nan)
        return incident * driven, reflected * driven

    @property
    def reflections(self) -> Complexes | None:
        """Γ at each port, likewise."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return waves[1] / waves[0] if (waves := self.waves) else None

    @property
    def _worst_reflection(self) -> float:
        each = self.reflections
        return math.nan if each is None else float(np.fmax.reduce(np.abs(each)))


def best_field_per_amplitude(port_fields: Reals, order: float) -> float:
    """`BestField` over `Amplitudes` of the same order, from the size of each port's field."""
    return float(np.linalg.norm(port_fields, 1 / (1 - 1 / order)) * len(port_fields) ** (1 / order))
