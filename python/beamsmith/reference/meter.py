"""From a candidate's samples to its figures, whichever model made them."""

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.plan.cost import Arc, Survey, Zone
from beamsmith.plan.figures import FIGURES, FURTHEST_DB, WIDEST_DEG
from beamsmith.reference.cut import Cut, Lobes
from beamsmith.reference.radiators import Response
from beamsmith.reference.sheet import highest_on
from beamsmith.reference.variables import Decoded

SHOULDER_SLACK = 1e-3


def _decibels(power: float, reference: float) -> float:
    with np.errstate(divide="ignore"):
        return float(np.clip(10 * np.log10(np.divide(power, reference)), -FURTHEST_DB, FURTHEST_DB))


class Meter:
    """Reads one candidate. Each method is named after the figure that it gives."""

    def __init__(self, survey: Survey, hardware: Decoded, response: Response) -> None:
        self.survey, self.hardware, self.response = survey, hardware, response
        self.power: Reals = (response.samples**2).sum(axis=0)
        self.beam_power = float(self.power[0])
        self._traced: dict[Arc | None, Lobes] = {}

    def read(self, reading: int) -> float:
        if reading < len(FIGURES):
            return float(getattr(self, FIGURES[reading])())
        return self._zone_db(self.survey.zones[reading - len(FIGURES)])

    def _lobes(self, arc: Arc | None) -> tuple[Lobes, float]:
        """The lobes along an arc, and its step in degrees."""
        assert arc is not None
        if arc not in self._traced:
            # θ̂ and φ̂ swing round where the cross cut passes a pole; its magnitude is smooth.
            planes = (
                np.sqrt(self.power)[None] if arc is self.survey.cross else self.response.samples
            )
            cut = Cut(planes[:, arc.first : arc.first + arc.count], arc.periodic, arc.beam_at)
            self._traced[arc] = Lobes(
                cut, arc.beam_at, self.beam_power, arc.mirrored, SHOULDER_SLACK
            )
        return self._traced[arc], arc.step_deg

    def _zone_db(self, zone: Zone) -> float:
        powers = []
        for arc in zone.arcs:
            if arc.count == 1:
                powers.append(self.power[arc.first])
            else:
                cut = self._lobes(arc)[0].cut
                powers.append(cut.extreme(-1 if zone.lowest else +1))
        for sheet in zone.sheets:
            power = self.power[sheet.first : sheet.first + len(sheet.even)]
            powers.append(power.min() if zone.lowest else highest_on(sheet, power, self.beam_power))
        return _decibels(min(powers) if zone.lowest else max(powers, default=0.0), self.beam_power)

    def sidelobe_db(self) -> float:
        if self.survey.sidelobes:
            return self._zone_db(self.survey.sidelobes)
        return _decibels(self._lobes(self.survey.region)[0].sidelobe_power(), self.beam_power)

    def mean_sidelobe_db(self) -> float:
        lobes, step_deg = self._lobes(self.survey.region)
        return max(lobes.mean_sidelobe_db(self.survey.guard_deg / step_deg), -FURTHEST_DB)

    def fnbw_deg(self) -> float:
        lobes, step_deg = self._lobes(self.survey.widths or self.survey.region)
        return min(step_deg * (lobes.first_minimum(+1)[0] - lobes.first_minimum(-1)[0]), WIDEST_DEG)

    def _half_power_deg(self, arc: Arc | None) -> float:
        lobes, step_deg = self._lobes(arc)
        return min(step_deg * (lobes.half_power_point(+1) - lobes.half_power_point(-1)), WIDEST_DEG)

    def hpbw_deg(self) -> float:
        return self._half_power_deg(self.survey.widths or self.survey.region)

    def cross_hpbw_deg(self) -> float:
        return self._half_power_deg(self.survey.cross)

    def directivity_dbi(self) -> float:
        return _decibels(self.beam_power, self.response.radiated)

    def gain_dbi(self) -> float:
        return _decibels(self.beam_power, self.response.accepted)

    def front_to_back_db(self) -> float:
        return _decibels(self.beam_power, self.power[1])

    def _peak_offsets_deg(self) -> tuple[float, float]:
        """How far the peak lies from the beam, along the cut and across it."""

        def offset_deg(arc: Arc | None) -> float:
            lobes, step_deg = self._lobes(arc)
            return (lobes.main_peak() - lobes.beam_at) * step_deg

        across = offset_deg(self.survey.cross) if self.survey.two_dimensional else 0.0
        return offset_deg(self.survey.region), across

    def _sine(self) -> float:
        return float(np.sin(np.radians(self.survey.beam_theta_deg)))

    def peak_theta_deg(self) -> float:
        along, _ = self._peak_offsets_deg()
        return self.survey.beam_theta_deg + (0 if self.survey.azimuth else along)

    def peak_phi_deg(self) -> float:
        along, across = self._peak_offsets_deg()
        if self.survey.azimuth:
            return self.survey.beam_phi_deg + along
        return self.survey.beam_phi_deg + (across / self._sine() if self._sine() else 0)

    def pointing_error_deg(self) -> float:
        along, across = self._peak_offsets_deg()
        if self.survey.azimuth:
            half_chord = abs(self._sine() * np.sin(np.radians(along) / 2))
            return float(np.degrees(2 * np.arcsin(half_chord)))
        return float(np.hypot(along, across))

    def taper_efficiency(self) -> float:
        amplitude = np.abs(self.hardware.amplitude[self.survey.driven])
        return float(amplitude.mean() ** 2 / (amplitude**2).mean())

    def dynamic_range_db(self) -> float:
        power = self.hardware.amplitude[self.survey.driven] ** 2
        return _decibels(power.max(), power.min())

    def active_vswr(self) -> float:
        return self.response.active_vswr

    def aperture(self) -> float:
        positions = self.hardware.positions
        return float(np.linalg.norm(positions[:, None] - positions, axis=2).max())
