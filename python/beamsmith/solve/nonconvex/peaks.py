"""The lobes behind a cost's levels.

A level is the highest of many peaks, and so has corners. Each peak by itself is smooth.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamsmith.arrays import Flags, Indices, Reals
from beamsmith.plan.cost import Arc, Sheet, Survey
from beamsmith.plan.figures import FIGURES
from beamsmith.reference.cut import STENCIL
from beamsmith.reference.sheet import joined_to

SIDELOBE, FRONT_TO_BACK = FIGURES.index("sidelobe_db"), FIGURES.index("front_to_back_db")

_REACH = STENCIL // 2
_NODES = np.arange(-_REACH, _REACH + 1)
_FROM_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True))
_TRIPLE = np.array([[-1.0], [0.0], [1.0]])
_SPANS = (0.6, 0.1)  # of the successive parabolas that close in on a peak, in samples


@dataclass(frozen=True)
class Taps:
    """Amplitudes in fixed directions, each from nine samples."""

    samples: Indices  # (directions, 9)
    weights: Reals
    of_field: bool  # the field is interpolated, and not its size

    def read(self, fields: Reals) -> Reals:
        """From fields (points, planes, samples) to amplitudes (points, directions)."""
        near = fields[:, :, self.samples]
        if self.of_field:
            return np.asarray(np.sqrt(((near * self.weights).sum(axis=3) ** 2).sum(axis=1)))
        return np.asarray((np.sqrt((near**2).sum(axis=1)) * self.weights).sum(axis=2))


@dataclass(frozen=True, eq=False)
class Patch:
    """An arc or a sheet over which a level is read. Its methods take its own samples only."""

    mesh: Arc | Sheet
    lowest: bool = False
    beam: int = -1  # the sample from which the main lobe grows and is left out, if it is

    @cached_property
    def neighbours(self) -> Indices:
        """(samples, any) Each sample itself, then those around it."""
        if isinstance(self.mesh, Sheet):
            return np.column_stack([np.arange(len(self.mesh.even)), self.mesh.neighbours])
        count = self.mesh.count
        around: Indices = np.arange(count)[:, None] + np.array([0, -1, 1])
        return np.asarray(around % count if self.mesh.periodic else np.clip(around, 0, count - 1))

    @cached_property
    def span(self) -> slice:
        return slice(self.mesh.first, self.mesh.first + len(self.neighbours))

    def onward(self, levels: Reals) -> Indices:
        """Each sample's highest neighbour, or lowest. A peak leads to itself."""
        around = levels[self.neighbours]
        best = around.argmin(axis=1) if self.lowest else around.argmax(axis=1)
        return np.asarray(self.neighbours[np.arange(len(levels)), best])

    def _near_beam(self, levels: Reals) -> Flags:
        if self.beam < 0:
            return np.zeros(len(levels), dtype=np.bool_)
        return joined_to(self.beam, levels >= 0.5**0.5, self.neighbours)

    def counted(self, levels: Reals) -> Flags:
        """The samples outside the main lobe, from their amplitudes relative to the beam."""
        summit = self.onward(levels)
        for _ in range(len(levels).bit_length()):
            summit = summit[summit]
        return ~self._near_beam(levels)[summit]

    def peaks(self, levels: Reals, onward: Indices) -> Indices:
        return np.flatnonzero((onward == np.arange(len(levels))) & ~self._near_beam(levels))

    def taps(self, field: Reals, peaks: Indices) -> Taps:
        """Where the peaks lie between the samples, in a whole field (planes, samples)."""
        if isinstance(self.mesh, Sheet):
            return self._sheet_taps(self.mesh, field, peaks)
        arc = self.mesh
        if arc.count == 1:
            return Taps(arc.first + peaks[:, None], np.ones((len(peaks), 1)), of_field=True)
        centres = peaks if arc.periodic else np.clip(peaks, _REACH, arc.count - 1 - _REACH)
        samples = arc.first + (centres[:, None] + _NODES) % arc.count
        polynomials = field[:, samples] @ _FROM_POWERS.T
        at = (peaks - centres).astype(np.float64)
        for span in _SPANS:
            middle = np.clip(at, span - _REACH, _REACH - span)
            powers = (middle + span * _TRIPLE)[:, None, :, None] ** np.arange(STENCIL)
            before, here, after = ((powers * polynomials).sum(axis=3) ** 2).sum(axis=1)
            sign = -1 if self.lowest else 1
            bend = np.maximum(sign * (2 * here - before - after), 1e-12 * here + 1e-300)
            at = middle + span * np.clip(sign * (after - before) / (2 * bend), -1, 1)
        return Taps(samples, np.vander(at, STENCIL, increasing=True) @ _FROM_POWERS, of_field=True)

    def _sheet_taps(self, sheet: Sheet, field: Reals, peaks: Indices) -> Taps:
        """A parabola along each axis, as the cost has it."""
        samples = sheet.first + self.neighbours[peaks, :5]
        size = np.sqrt((field[:, samples] ** 2).sum(axis=0))
        before, after = size[:, 1::2], size[:, 2::2]
        bend = 2 * size[:, :1] - before - after
        fits = (bend > 0) & (sheet.even[peaks, None] != 0) & (not self.lowest)
        at = np.divide(after - before, 2 * bend, out=np.zeros_like(bend), where=fits)
        weights = np.empty(samples.shape)
        weights[:, 0] = 1 - (at**2).sum(axis=1)
        weights[:, 1::2], weights[:, 2::2] = at * (at - 1) / 2, at * (at + 1) / 2
        return Taps(samples, weights, of_field=False)


def patches_of(survey: Survey, reading: int) -> tuple[Patch, ...]:
    """Where a reading's level is sought. There are none for a reading that is no level."""
    if reading == SIDELOBE and survey.sidelobes is None and survey.region:
        return (Patch(survey.region, beam=round(survey.region.beam_at)),)
    zones = {SIDELOBE: survey.sidelobes} | dict(enumerate(survey.zones, len(FIGURES)))
    if (zone := zones.get(reading)) is None:
        return ()
    return (
        *(Patch(arc, zone.lowest) for arc in zone.arcs),
        *(Patch(sheet, zone.lowest, sheet.beam) for sheet in zone.sheets),
    )


def relative_levels(field: Reals) -> Reals:
    """Amplitudes relative to the beam, of a field (planes, samples)."""
    size: Reals = np.sqrt((field**2).sum(axis=0))
    return size / float(size[0])
