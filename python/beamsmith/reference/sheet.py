"""Levels in a two-dimensional part of the sky, from samples on a mesh."""

import numpy as np

from beamsmith.arrays import Flags, Indices, Reals
from beamsmith.plan.cost import Sheet
from beamsmith.plan.figures import HALF_POWER_DB


def joined_to(start: int, allowed: Flags, neighbours: Indices) -> Flags:
    """The samples that can be reached from `start` through allowed ones."""
    joined = np.zeros(len(allowed), dtype=np.bool_)
    front = np.array([start])
    while len(front):
        joined[front] = True
        around = np.unique(neighbours[front])
        front = around[allowed[around] & ~joined[around]]
    return joined


def highest_on(sheet: Sheet, power: Reals, beam_power: float) -> float:
    """The highest peak, by a parabola in amplitude along each axis."""
    around = sheet.neighbours[:, :4] if sheet.beam < 0 else sheet.neighbours
    tops = power >= power[around].max(axis=1)
    if sheet.beam >= 0:
        tops &= ~joined_to(sheet.beam, power >= beam_power / 2, sheet.neighbours)
    amplitude = np.sqrt(power)
    before, after = amplitude[around[tops, 0:4:2]], amplitude[around[tops, 1:4:2]]
    bend = 2 * amplitude[tops, None] - before - after
    gain = np.divide((after - before) ** 2, 8 * bend, out=np.zeros_like(bend), where=bend > 0)
    peaks = amplitude[tops] + sheet.even[tops] * gain.sum(axis=1)
    return float(peaks.max(initial=0.0) ** 2)


def with_the_cut(highest_peak_db: float, in_the_cut_db: float) -> float:
    """The side-lobe level in two dimensions, where minima end the main lobe.

    A lobe of the cut may lie on a ridge that rises to the main lobe, and so be no peak. Above half
    power it is the main lobe itself, come round as a ring, or else lies under a peak.
    """
    return max(highest_peak_db, in_the_cut_db) if in_the_cut_db < HALF_POWER_DB else highest_peak_db
