"""A bound where the main lobe ends at its own first minima, by branching on where they lie.

A branch puts each minimum in a range of offsets from the beam. All beyond the far end of that range
is side lobe. A limit on the first-null width says how far apart the two can be.

That alone lets the skirt of the main lobe fill the width. But where a real pattern F is linear in
the unknowns, one of ±F and ±F′ rises through zero at a minimum: F at a null, and F′ at a shoulder.
For that function g, a range of length h, and M ≥ |g″|,

    g(near end) ≤ Mh²/2  and  g(far end) ≥ −Mh²/2,

which are linear, and close in on the exact condition as the range is halved.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebval

from beamsmith.antenna.beam import Cut
from beamsmith.antenna.lobes import is_smooth_along, sampled_offsets_deg
from beamsmith.antenna.pattern import Pattern
from beamsmith.arrays import Reals
from beamsmith.plan import primitives as of
from beamsmith.problem.problem import Problem
from beamsmith.solve.bounds.branching import (
    least_over_branches,
    most_derivative,
    nodes_deg,
    programs_for,
    series,
)
from beamsmith.solve.bounds.cut_programs import CutProgram
from beamsmith.solve.convex.autocorrelation import held_per_lobe
from beamsmith.solve.convex.case import LinearCase
from beamsmith.solve.convex.certificate import Region
from beamsmith.solve.convex.program import Cones

_NULL_WIDTH = of.LobeWidth("principal", "nulls")

# In lobes: the widest range that takes the condition, and the narrowest that is halved.
_WIDEST, _NARROWEST = 0.25, 1e-3
# Allowances for the measurement, which interpolates between samples: of the place of a minimum,
# in lobes, and of the value and the slope there, as a share of the side lobes.
_PLACE_ERROR, _VALUE_ERROR = 1e-4, 1e-5
# A stretch of side lobes that is shorter than this, in lobes, may not be measured.
_LEAST_STRETCH = 0.01
_SAME_POWER = 1e-9  # allows for the error of fast transforms


class _Minimum(NamedTuple):
    """It lies so far from the beam, and `sign` × that derivative of F rises through zero there."""

    near_deg: float
    far_deg: float
    order: int = 0
    sign: int = 0  # 0 while that is left open


# The minimum above the beam, and then the one below it unless that is its mirror image.
_Branch = tuple[_Minimum, ...]


def _is_mirrored(case: LinearCase, width_deg: float) -> bool:
    """Whether the power is the same on both sides of the beam, for all weights."""
    cut = case.beam.region_cut
    if cut.low_deg != -cut.high_deg or (cut.periodic and width_deg >= 180):
        return False
    probe = np.random.default_rng(0).normal(size=case.space.unknowns)
    pattern = Pattern(case.model, case.space.weights(probe))
    offsets = sampled_offsets_deg(pattern, cut)
    above, below = (pattern.power(*cut.angles(side * offsets)) for side in (1, -1))
    return bool(np.abs(above - below).max() <= _SAME_POWER * above.max())


def enclosing_width_deg(case: LinearCase, width_deg: float) -> float:
    """A `width_deg` that holds the main lobe, wherever its first minima lie within their limit."""
    lobe_deg = case.extent.lobe_deg(case.beam.region_cut.normal)
    return (width_deg + 2 * _LEAST_STRETCH * lobe_deg) * (1 if _is_mirrored(case, width_deg) else 2)


class _Branches:
    def __init__(self, program: CutProgram, design: Pattern, width_deg: float) -> None:
        self._program, self._cut = program, (cut := program.case.beam.region_cut)
        self._lobe_deg = design.extent.lobe_deg(cut.normal)
        self._width_deg = width_deg + 2 * _PLACE_ERROR * self._lobe_deg
        self._is_smooth = is_smooth_along(design, cut)
        self._measured_deg = sampled_offsets_deg(design, cut)
        own_deg = _peaks_deg(design, cut, self._measured_deg)
        step_deg = self._lobe_deg / held_per_lobe(program.unknowns)
        self._offsets_deg = np.append(cut.offsets_deg(step_deg), own_deg)
        self._ends_deg = [360.0, 360.0] if cut.periodic else [cut.high_deg, -cut.low_deg]
        if _is_mirrored(program.case, width_deg):
            # One minimum or the other lies within half the width, and the pattern is alike on both.
            self._width_deg, self._ends_deg = self._width_deg / 2, [cut.high_deg]
            self._offsets_deg = self._offsets_deg[self._offsets_deg > 0]
        self.root = tuple(_Minimum(0.0, min(end, self._width_deg)) for end in self._ends_deg)
        self.work = len(self._offsets_deg) * program.unknowns**2

    @cached_property
    def _tops(self) -> Reals:
        return self._program.tops(self._offsets_deg)

    @cached_property
    def _positive_rows(self) -> Reals | None:
        """With no limit on the width, only a null that must come can end the main lobe."""
        needed = self._width_deg == math.inf and self._is_smooth
        return self._program.positive_rows(self._measured_deg) if needed else None

    def can_end(self) -> bool:
        """Whether the main lobe can be kept from spreading over the whole cut."""
        if self._width_deg < math.inf:
            return True
        widest = tuple(_Minimum(end, end) for end in self._ends_deg)
        return self._positive_rows is not None and self.share_of(widest) > 0

    def _sidelobes(self, branch: _Branch) -> list[Reals]:
        offsets, least = self._offsets_deg, _LEAST_STRETCH * self._lobe_deg
        if self._cut.periodic and len(branch) == 2:
            offsets, stretches = offsets % 360, [(branch[0].far_deg, 360 - branch[1].far_deg)]
        else:
            stretches = [(branch[0].far_deg, self._cut.high_deg)]
            stretches += [(self._cut.low_deg, -below.far_deg) for below in branch[1:]]
        stretches = [(low, high) for low, high in stretches if high - low > least]
        if not stretches:
            return []
        within = np.any([(low < offsets) & (offsets < high) for low, high in stretches], axis=0)
        return [
            tops
            for tops in (self._tops[within], self._program.tops(np.ravel(stretches)))
            if len(tops)
        ]

    def _takes_condition(self, minimum: _Minimum, end_deg: float) -> bool:
        """At the end of a cut the main lobe stops whatever the slope."""
        inside = minimum.far_deg < end_deg - _LEAST_STRETCH * self._lobe_deg
        narrow = minimum.far_deg - minimum.near_deg <= _WIDEST * self._lobe_deg
        return self._is_smooth and inside and narrow

    def _rises(self, minimum: _Minimum, side: int, most: Callable[[Reals], float]) -> list[Cones]:
        rows = self._program.real_rows(side * nodes_deg(minimum.near_deg, minimum.far_deg))
        if rows is None:
            return []
        near, far = minimum.sign * chebval([-1, 1], series(rows, minimum.order)).T
        half = (minimum.far_deg - minimum.near_deg) / (2 * self._lobe_deg)
        error = _VALUE_ERROR * self._program.sidelobe_scale * half**minimum.order
        slack = 2 * most_derivative(rows, minimum.order + 2, most) + error
        scale = max(float(np.linalg.norm(far)) * self._program.sidelobe_scale, slack)
        return [Cones.linear(np.array([-near, far]) / scale, slack / scale)]

    def share_of(self, branch: _Branch) -> float:
        def conditions(region: Region) -> list[Cones]:
            cones = []
            for side, minimum in zip((1, -1), branch, strict=False):
                if minimum.sign:
                    cones += self._rises(minimum, side, lambda row: self._program.most(region, row))
                if self._positive_rows is not None:
                    away = side * self._measured_deg
                    before = self._positive_rows[(away > 0) & (away < minimum.near_deg)][::-2]
                    cones.append(Cones.linear(before, _VALUE_ERROR))
            return cones

        needed = self._positive_rows is not None or any(minimum.sign for minimum in branch)
        return self._program.share(self._sidelobes(branch), conditions if needed else None)

    def parts_of(self, branch: _Branch) -> Iterator[_Branch]:
        for k, minimum in enumerate(branch):
            if not minimum.sign and self._takes_condition(minimum, self._ends_deg[k]):
                parts = [minimum._replace(order=o, sign=s) for o, s in self._program.rising]
                if parts:
                    break
        else:
            k = int(np.argmax([each.far_deg - each.near_deg for each in branch]))
            minimum, middle = branch[k], (branch[k].near_deg + branch[k].far_deg) / 2
            if minimum.far_deg - minimum.near_deg < _NARROWEST * self._lobe_deg:
                return
            parts = [minimum._replace(near_deg=middle), minimum._replace(far_deg=middle)]
        for part in parts:
            room_deg = self._width_deg - part.near_deg
            yield tuple(
                part if j == k else other._replace(far_deg=min(other.far_deg, room_deg))
                for j, other in enumerate(branch)
            )


def _peaks_deg(design: Pattern, cut: Cut, offsets_deg: Reals) -> Reals:
    """The offsets of its peaks, each from the parabola through three even samples."""
    power = design.power(*cut.angles(offsets_deg))
    rise, fall = power[1:-1] - power[:-2], power[1:-1] - power[2:]
    (tops,) = np.nonzero((rise > 0) & (fall >= 0))
    shifts = (rise - fall)[tops] / (rise + fall)[tops] / 2
    return np.asarray(offsets_deg[tops + 1] + shifts * (offsets_deg[1] - offsets_deg[0]))


def most_width_deg(problem: Problem, beam: int = 0) -> float:
    """The widest first-null width that meets the limits."""
    limits = (r for r in problem.requirements_of(beam) if r.figure.primitive == _NULL_WIDTH)
    return min((limit.high + limit.tolerance for limit in limits), default=math.inf)


def first_minima_share(
    program: CutProgram, design: Pattern, width_deg: float, enough: float
) -> float:
    """A share of the design's own ratio that the goal cannot go below."""
    if not (program.has_free_sidelobes or program.rising):
        return 0.0
    branches = _Branches(program, design, width_deg)
    # With no condition at the minima, the bound stays loose however much is branched.
    programs = programs_for(branches.work) // (1 if program.rising else 4)
    if not (programs and branches.can_end()):
        return 0.0
    return least_over_branches(
        branches.root, branches.share_of, branches.parts_of, enough, programs
    )
