"""A bound for a difference beam, by branching on where one of its peaks lies.

Levels refer to the lower peak, so they are no lower than against the one above the beam. Scale the
field there to 1. If it lies in a range of length h, and M ≥ |E″|, then the field at one end of the
range is at least 1 − Mh²/8. Each end is proven like the direction of a sum beam.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from beamsmith.antenna.lobes import is_smooth_along
from beamsmith.antenna.pattern import Pattern
from beamsmith.arrays import Reals
from beamsmith.solve.bounds.branching import (
    least_over_branches,
    most_derivative,
    nodes_deg,
    programs_for,
)
from beamsmith.solve.convex.case import LinearCase
from beamsmith.solve.convex.certificate import MOST_CANCELLATION, Region
from beamsmith.solve.convex.formulation import Formulation
from beamsmith.solve.convex.program import independent
from beamsmith.solve.convex.proof import proven_floor
from beamsmith.solve.convex.sequence import Constraint

# The least field at an end for which a range gives a bound. Limits are loosened by as much.
_LEAST_END = 0.8
_CLOSE_END = 0.998
_NARROWEST = 1e-3  # lobes


def difference_share(
    form: Formulation, case: LinearCase, design: Pattern, value: float, enough: float
) -> float:
    """A share of `value`, the goal's ratio in the design, that no design goes below."""
    cut, x = case.beam.widths_cut, case.space.unknowns_nearest(design.weights)
    lobe_deg = case.extent.lobe_deg(cut.normal)
    case.follow_peaks(x)
    case.beam_rows = case.lower_beam_rows(x)
    held, pushed = form.over_the_beam(case, x, value)
    tops = [
        top / (each.level * scale)
        for constraints, scale in ((held, 1.0), (pushed, value))
        for each in constraints
        for top in (each.ratio.exact() or [[]])[0]
    ]
    programs = programs_for(sum(top.size for top in tops) * len(x))
    if not (pushed and programs and is_smooth_along(design, cut)):
        return 0.0
    rows = np.vstack([top.reshape(-1, len(x)) for top in tops]) / np.sqrt(sum(map(len, tops)))
    region = Region.within(MOST_CANCELLATION / float(np.linalg.norm(case.beam_rows)), rows)
    loose: list[Constraint] = [replace(each, level=each.level / _LEAST_END) for each in held]

    def fields(offsets_deg: Reals) -> Reals:
        return case.space.rows(case.fields(*cut.angles(offsets_deg), case.beam.copolar))

    @cache
    def share_at(offset_deg: float) -> float:
        block = fields(np.array([offset_deg]))[0]
        if region.most(block) < _LEAST_END:
            return np.inf
        case.beam_rows = independent(block)[None]
        return proven_floor(loose, pushed, x, value / _LEAST_END, enough * value) / value

    @cache
    def least_end(ends_deg: tuple[float, float]) -> float:
        """The field that one end has if the peak is in this range. Infinite if it cannot be."""
        if ends_deg[1] - ends_deg[0] > lobe_deg:
            return 0.0
        blocks = fields(nodes_deg(*ends_deg))
        if most_derivative(blocks, 0, region.most) < 1:
            return np.inf
        return 1 - most_derivative(blocks, 2, region.most) / 2

    def share_of(ends_deg: tuple[float, float]) -> float:
        if not _LEAST_END <= (end := least_end(ends_deg)) <= 1:
            return float(end > 1)
        return min(end * min(map(share_at, ends_deg)), 1)

    def halves(ends_deg: tuple[float, float]) -> list[tuple[float, float]]:
        (low, high), middle = ends_deg, sum(ends_deg) / 2
        spent = share_at.cache_info().misses > programs or high - low < _NARROWEST * lobe_deg
        # Halving can regain no more than the range's own length has lost.
        return [] if spent or least_end(ends_deg) > _CLOSE_END else [(low, middle), (middle, high)]

    whole = 0.0, 360.0 if cut.periodic else cut.high_deg
    return least_over_branches(
        whole, share_of, halves, enough, 10 * programs + int(1500 / lobe_deg)
    )
