"""The main lobe, its peak and the side lobes of a continuous pattern.

`cpp/field/lobes.hpp` holds the rule for a cut, and `mesh.main_lobe_top` the one for an area.
"""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from beamsmith.antenna.beam import Beam, Cut
from beamsmith.antenna.directions import unit_vectors
from beamsmith.antenna.domains import Domain
from beamsmith.antenna.mesh import COMPASS, Mesh, local_peaks, main_lobe_top, peak_of_each
from beamsmith.antenna.pattern import LEVEL_HALVINGS, PLACE_HALVINGS, Pattern, Peaks
from beamsmith.arrays import Flags, Indices, Reals
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.field import field_kernels
from beamsmith.plan.units import HALF_POWER_DB, NOISE, nearest_turn

_SAMPLES_PER_LOBE = 16
_LONGEST_STEP_DEG = 0.25
# A polynomial rings at a step or a corner in the field, so there samples are close and blurred.
_FINER_IF_ROUGH = 16
_BLUR = np.exp(-((np.arange(-9, 10) / 1.5) ** 2) / 2)


class CutLobes(NamedTuple):
    """The lobes of a cut. Angles are offsets from the beam."""

    below_deg: float = math.nan
    above_deg: float = math.nan
    hpbw_deg: float = math.nan
    peak_deg: float = math.nan
    peak_db: float = math.nan
    sidelobe_db: float = math.nan
    mean_sidelobe_db: float = math.nan


def sampled_offsets_deg(pattern: Pattern, cut: Cut, finer: int = 1) -> Reals:
    step_deg = min(pattern.extent.lobe_deg(cut.normal) / _SAMPLES_PER_LOBE, _LONGEST_STEP_DEG)
    return cut.offsets_deg(step_deg / finer)


def is_smooth_along(pattern: Pattern, cut: Cut) -> bool:
    model = pattern.model
    if model.has_corners or not model.horizons.facings:
        return not model.has_corners
    return not model.horizons.lie_between(*cut.angles(sampled_offsets_deg(pattern, cut)))


def _blurred(power: Reals, *, periodic: bool) -> Reals:
    """Of the power, since a blend of two fields can be weaker than either."""
    margin = len(_BLUR) // 2
    padded = (
        np.pad(power, margin, "wrap")
        if periodic
        else np.pad(power, margin, "reflect", reflect_type="odd")
    )
    return np.asarray(np.maximum(np.convolve(padded, _BLUR / _BLUR.sum(), "valid"), 0))


def _sampled(pattern: Pattern, cut: Cut) -> tuple[Reals, Reals, float]:
    """Even offsets along a cut, the field there as real planes, and the beam's place among them."""
    is_smooth = is_smooth_along(pattern, cut)
    angles = cut.angles(
        offsets := sampled_offsets_deg(pattern, cut, 1 if is_smooth else _FINER_IF_ROUGH)
    )
    field = pattern.field(*angles) * pattern.extent.recentring(*angles)[:, None]
    planes = np.vstack([field.real.T, field.imag.T])
    if not is_smooth:
        planes = np.sqrt(_blurred((planes**2).sum(axis=0), periodic=cut.periodic))[None]
    elif cut.along == "cross":  # θ̂ and φ̂ swing round where it passes a pole
        planes = np.linalg.norm(planes, axis=0, keepdims=True)
    beam_at = min(max(-cut.low_deg / (offsets[1] - offsets[0]), 0.0), len(offsets) - 1.0)
    return offsets, np.ascontiguousarray(planes), float(beam_at)


class MeshLobes:
    """The lobes that a pattern shows on a mesh of its beam's region."""

    def __init__(self, lobes: "Lobes", domain: Domain, mesh: Mesh) -> None:
        self._lobes, self.domain, self.mesh = lobes, domain, mesh
        angles = domain.angles(mesh.points)
        self.power = lobes.pattern.power(*angles) / lobes.beam_power
        self._vectors = unit_vectors(*angles)
        seeds = np.array([self._nearest(each) for each in unit_vectors(*lobes.reference_deg)])
        self.top = main_lobe_top(mesh.neighbours, self.power, seeds)
        self.peaks = local_peaks(mesh.neighbours, self.power)

    def _nearest(self, direction: Reals) -> int:
        return int(np.argmax(self._vectors @ direction))

    def _climbed(self, starts: Indices, halvings: int, enough: float | None = None) -> Reals:
        """(4, starts) θ, φ and the power where each climb ends, and the sample that it left."""
        lobes, mesh = self._lobes, self.mesh
        ends = lobes.pattern.climb(
            self.domain, mesh.points[starts], mesh.steps, halvings=halvings, enough=enough
        )
        return np.array([ends.theta_deg, ends.phi_deg, ends.power / lobes.beam_power, starts])

    def _outside_peaks(self) -> Indices:
        return np.asarray(self.peaks[~self.top[self.peaks] & (self.power[self.peaks] > NOISE)])

    def highest_sidelobe(self) -> float:
        """Its power. Climbs that fall behind are dropped: ridges can hold thousands of them."""
        starts = self._outside_peaks()
        if not len(starts):
            return 0.0
        starts = starts[self.power[starts] >= self.power[starts].max() / 2]
        rows = self._climbed(starts, LEVEL_HALVINGS, enough=np.inf)
        theta_deg, phi_deg, power, _ = rows[:, rows[2].argmax()]
        if power >= 0.5 and self.top[self._nearest(unit_vectors(theta_deg, phi_deg))]:
            # That is the main lobe, so the highest side lobe may be among the climbs left behind.
            return float(self.sidelobes()[0].power.max(initial=0))
        return float(power)

    def sidelobes(
        self, above: float = np.inf, halvings: int = LEVEL_HALVINGS
    ) -> tuple[Peaks, Indices]:
        """The highest side lobe and any with more power than `above`, with the samples of each."""
        power, waiting = self.power, self._outside_peaks()
        found = np.zeros((4, 0))
        while len(waiting) and power[waiting].max() > min(found[2].max(initial=0), above) / 2:
            contending = power[waiting] >= min(power[waiting].max(), above) / 2
            starts, waiting = waiting[contending], waiting[~contending]
            rows = self._climbed(starts, halvings)
            # A sample on a slanting ridge can look like a peak. Its climb ends in the main lobe.
            for k in np.flatnonzero(rows[2] >= 0.5):
                self.top[starts[k]] = self.top[self._nearest(unit_vectors(*rows[:2, k]))]
            found = np.hstack([found, rows[:, ~self.top[starts]]])
        return Peaks(*found[:3]), found[3].astype(np.intp)

    @property
    def main_lobe(self) -> Flags:
        return np.asarray(self.top[peak_of_each(self.mesh.neighbours, self.power)])


class Lobes:
    """The lobes of one pattern about one beam.

    Levels are relative to `beam_power`: the least co-polar power at `reference_deg`, which is the
    beam direction or the two peaks of a difference beam.
    """

    def __init__(self, pattern: Pattern, beam: Beam, backend: Backend) -> None:
        self.pattern, self.beam, self._backend = pattern, beam, backend
        copolar = pattern.projected(beam.copolar)
        self.reference_deg = self._difference_peaks(copolar) if beam.is_difference else beam.angles
        self.beam_power = float(copolar.power(*self.reference_deg).min())
        self._traced: dict[Cut, CutLobes] = {}

    def _difference_peaks(self, pattern: Pattern) -> tuple[Reals, Reals]:
        cut = self.beam.widths_cut
        offsets, planes, beam_at = _sampled(pattern, cut)
        peaks = field_kernels(self._backend).difference_peaks(
            np.nan_to_num(planes), cut.periodic, beam_at
        )
        return cut.angles((peaks - beam_at) * (offsets[1] - offsets[0]))

    def level_db(self, power: float | None) -> float:
        """−∞ for what is only rounding error, and NaN for what is unknown."""
        if power is None:
            return math.nan
        faint = power <= NOISE * self.beam_power
        return -math.inf if faint else 10 * math.log10(power / self.beam_power)

    def along(self, cut: Cut) -> CutLobes:
        if cut not in self._traced:
            self._traced[cut] = self._trace(cut)
        return self._traced[cut]

    def _trace(self, cut: Cut) -> CutLobes:
        offsets, planes, beam_at = _sampled(self.pattern, cut)
        step, beam = float(offsets[1] - offsets[0]), self.beam
        if np.isnan(planes).any():
            return self._main_lobe_alone(cut, offsets[np.isnan(planes).any(axis=0)], step)
        planes /= math.sqrt(self.beam_power)
        below, above, half_width, peak, top, sidelobe, mean_db = field_kernels(
            self._backend
        ).trace_lobes(planes, cut.periodic, beam_at, beam.is_difference, beam.guard_deg / step)
        below, above = (below - beam_at) * step, (above - beam_at) * step
        has_steps = self.pattern.model.horizons.are_steps and not is_smooth_along(self.pattern, cut)
        if has_steps and sidelobe and cut == beam.region_cut:
            # The blur has taken the tip off a lobe that ends at a step.
            peaks = (self.pattern.peaks(box).power for box in beam.outside(below, above))
            sidelobe = max(sidelobe, *(float(each.max()) / self.beam_power for each in peaks))
        return CutLobes(
            below,
            above,
            half_width * step,
            (peak - beam_at) * step,
            self.level_db(top * self.beam_power),
            self.level_db(sidelobe * self.beam_power),
            mean_db,
        )

    def _main_lobe_alone(self, cut: Cut, unknown_deg: Reals, step_deg: float) -> CutLobes:
        """What the known stretch about the beam tells of a cut that is not all known."""
        low = unknown_deg[unknown_deg <= 0].max(initial=cut.low_deg) + step_deg
        high = unknown_deg[unknown_deg >= 0].min(initial=cut.high_deg) - step_deg
        if not low < 0 < high:
            return CutLobes()
        lobes = self.along(replace(cut, low_deg=float(low), high_deg=float(high)))
        # What lies at an end of the stretch may really lie beyond it.
        below, above, peak = (
            x if low + step_deg < x < high - step_deg else math.nan
            for x in (lobes.below_deg, lobes.above_deg, lobes.peak_deg)
        )
        offsets = np.arange(low, high, step_deg)
        half_power = self.beam_power * 10 ** (lobes.peak_db / 10) / 2
        faint = offsets[self.pattern.power(*cut.angles(offsets)) < half_power]
        has_width = (faint < peak).any() and (faint > peak).any()
        return CutLobes(
            below, above, lobes.hpbw_deg if has_width else math.nan, peak, lobes.peak_db
        )

    @cached_property
    def _sky(self) -> MeshLobes:
        return MeshLobes(self, sky := self.beam.sky(), self.pattern.mesh(sky))

    @property
    def sidelobe_db(self) -> float:
        """The highest level outside the main lobe, which ends at its own minima."""
        if not self.beam.two_dimensional:
            return self.along(self.beam.region_cut).sidelobe_db
        if np.isnan(self._sky.power).any():
            return math.nan
        highest = self._sky.highest_sidelobe()
        return max(self.level_db(highest * self.beam_power), self.ridge_lobe_db)

    @property
    def ridge_lobe_db(self) -> float:
        """The cut's highest lobe, where it counts in an area too.

        It may lie on a ridge that rises to the main lobe, and so be no peak. Above half power it is
        a conical main lobe met again, or else lies under a peak.
        """
        level_db = self.along(self.beam.region_cut).sidelobe_db
        return level_db if level_db < HALF_POWER_DB else -math.inf

    @cached_property
    def peak_deg(self) -> tuple[float, float]:
        """θ and φ of the main lobe's peak, written as near to the beam's own as they can be.

        A difference beam points with its null, so they are those of the null in the cut.
        """
        beam = self.beam
        if beam.is_difference or not beam.two_dimensional:
            offset = np.array([self.along(beam.region_cut).peak_deg])
            if np.isnan(offset[0]):  # an imported cut may go on where the region ends
                offset[0] = self.along(beam.widths_cut).peak_deg
            (theta,), (phi,) = beam.region_cut.angles(offset)
            return float(theta), float(phi)
        theta, phi = self._peak_in_the_sky()
        if beam.theta_deg < 0:
            theta, phi = -theta, phi + 180
        at_pole = abs(math.sin(math.radians(theta))) < 1e-6
        return theta, beam.phi_deg if at_pole else float(nearest_turn(phi, beam.phi_deg))

    def _peak_in_the_sky(self) -> tuple[float, float]:
        """Where the sky is only partly known: the peak uphill from the beam, if all round it is."""
        sky, sampled, pattern = self.beam.sky(), self._sky, self.pattern
        partly_known = np.isnan(sampled.power).any()
        tops = sampled.peaks[sampled.top[sampled.peaks] & ~partly_known]
        starts = np.vstack([sky.chart(self.beam.direction[None]), sampled.mesh.points[tops]])
        peaks = pattern.climb(sky, starts, sampled.mesh.steps, halvings=PLACE_HALVINGS)
        top = int(np.argmax(peaks.power >= peaks.power.max() * (1 - 1e-7)))
        peak = float(peaks.theta_deg[top]), float(peaks.phi_deg[top])
        around = sky.confine(sky.chart(unit_vectors(*peak)[None]) + 0.1 * COMPASS)
        return peak if pattern.model.covers(*sky.angles(around)).all() else (math.nan, math.nan)

    @property
    def peak_db(self) -> float:
        known = not np.isnan(self.peak_deg).any()
        return self.level_db(self.pattern.power_at(*self.peak_deg) if known else None)
