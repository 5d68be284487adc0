"""The twin of `cpp/field`: pattern sweeps and lobe finding."""

import numpy as np

from beamsmith.arrays import Complexes, Reals
from beamsmith.reference.cut import Cut, Lobes

BLOCK_ENTRIES = 1_000_000


def phasors(sources: Reals, directions: Reals) -> Complexes:
    return np.asarray(np.exp(2j * np.pi * (directions @ sources.T)))


def array_factor(sources: Reals, weights: Complexes, directions: Reals, threads: int) -> Complexes:
    blocks = np.array_split(directions, 1 + len(directions) * len(sources) // BLOCK_ENTRIES)
    return np.concatenate([phasors(sources, block) @ weights for block in blocks])


def periodic_spline(
    table: Complexes, order: int, u: Reals, v: Reals, u_scale: float, v_scale: float, threads: int
) -> Complexes:
    from scipy.interpolate import NdBSpline

    knots = [np.arange(1.0 - order, entries + 1) / (entries - order + 1) for entries in table.shape]
    places = np.column_stack([u * u_scale % 1, v * v_scale % 1])
    return np.asarray(NdBSpline(tuple(knots), table, order - 1)(places))


def trace_lobes(
    planes: Reals, periodic: bool, beam_at: float, is_difference: bool, guard: float
) -> Reals:
    lobes = Lobes(Cut(planes, periodic, beam_at), beam_at, 1.0, is_difference)
    return np.array(
        [
            lobes.first_minimum(-1)[0],
            lobes.first_minimum(+1)[0],
            lobes.half_power_width(),
            *lobes.main_peak(),
            lobes.sidelobe_power(),
            lobes.mean_sidelobe_db(guard),
        ]
    )


def difference_peaks(planes: Reals, periodic: bool, beam_at: float) -> Reals:
    lobes = Lobes(Cut(planes, periodic, beam_at), beam_at, 1.0)
    return np.array([lobes.next_peak(side)[0] for side in (-1, +1)])
