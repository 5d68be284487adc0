"""A problem at one geometry, written as constraints on its weights."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from beamsmith.antenna.beam import Cut
from beamsmith.antenna.polarization import TOTAL
from beamsmith.arrays import Reals
from beamsmith.errors import InputError
from beamsmith.plan import primitives as of
from beamsmith.problem.antenna import Hardware
from beamsmith.problem.cost import check_known
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import TOLERANCE, Requirement
from beamsmith.solve.convex.accepts import accepted_side, cone_ratio, level_of
from beamsmith.solve.convex.case import LinearCase
from beamsmith.solve.convex.levels import HighestLevel
from beamsmith.solve.convex.ratios import ConeRatio, HandRatio
from beamsmith.solve.convex.sequence import Constraint
from beamsmith.solve.convex.space import WeightSpace
from beamsmith.solve.convex.widths import FirstNullWidth, HalfPowerWidth, PeakWithin

_NULL_WIDTH = of.LobeWidth("principal", "nulls")
_MOST_COMPARED = 200


class Formulation:
    """The constraints of a problem in all its cases, by the names of its requirements.

    `limits` have levels that can be traded against each other; `shapes` can only be kept or
    dropped. `edge_phase_rad` is the first guess at the phase across a lower mask.
    """

    def __init__(self, problem: Problem, geometry: Hardware, edge_phase_rad: float = 0.0) -> None:
        self.problem, self._geometry = problem, geometry
        models, spaces = problem.models(geometry), self._spaces()
        self.space = spaces[0]
        self.cases = [
            LinearCase(
                models[frequency],
                problem.beams[beam],
                spaces[number],
                problem.backend,
                edge_phase_rad,
            )
            for number, (beam, frequency) in enumerate(problem.cases)
        ]
        self.start = self._start()
        goal = problem.goal.as_limit if problem.goal else None
        for each in filter(None, [goal, *problem.requirements]):
            check_known(each.figure, models[0])
        self.shapes = {
            r.name: constraints for r in problem.requirements if (constraints := self._shape(r))
        }
        self.limits = {
            r.name: self._in_each_case(r, level)
            for r in problem.requirements
            if (level := level_of(r))
        }
        self.goal = self._in_each_case(goal, 1.0) if goal and accepted_side(goal.figure) else []

    def _in_each_case(self, requirement: Requirement, level: float) -> list[Constraint]:
        ratios: list[ConeRatio] = []
        for ratio in (cone_ratio(requirement.figure, case) for case in self._cases(requirement)):
            if not any(map(ratio.repeats, ratios[-_MOST_COMPARED:])):
                ratios.append(ratio)
        return [Constraint(ratio, level) for ratio in ratios]

    def _cases(self, requirement: Requirement) -> list[LinearCase]:
        return [self.cases[k] for k in self.problem.cases_of(requirement.beams)]

    @property
    def _phase_range_deg(self) -> tuple[float, float]:
        """The middle of the allowed offsets, and how far they reach either way."""
        block = self.problem.variables.phase_offset_deg
        if not block.varies:
            return float(block.fixed[0, self.problem.antenna.working[0]]), 0.0
        return (block.low + block.high) / 2, min((block.high - block.low) / 2, 180.0)

    @cached_property
    def _middle_phase_deg(self) -> Reals:
        """(beams, ports)"""
        steered = self.problem.variables.steered_deg(self._geometry.positions)
        return np.asarray(steered[:, self.problem.antenna.driven] + self._phase_range_deg[0])

    def _spaces(self) -> list[WeightSpace]:
        """One for each case. They share the unknowns, and differ in their steering and delays."""
        block, requirements = self.problem.variables.amplitude, self.problem.requirements
        variables = block.variable[0, self.problem.antenna.driven]
        groups = np.searchsorted(block.numbers, variables)
        delays = self.problem.variables.delays(self._geometry.positions)[
            :, self.problem.antenna.driven
        ]
        turns = [
            self._middle_phase_deg[beam] / 360 - (self.problem.ratios[frequency] - 1) * delays[beam]
            for beam, frequency in self.problem.cases
        ]
        ranges_db = [r.high for r in requirements if r.figure.primitive == of.AMPLITUDE_RANGE]
        least_share = max(block.low / block.high, 10 ** (-max(min([math.inf, *ranges_db]), 0) / 20))
        swing_rad = math.radians(self._phase_range_deg[1])
        return [
            WeightSpace(factors, groups, least_share, swing_rad, signed=block.low < 0)
            for factors in np.exp(2j * np.pi * np.array(turns)) * (variables >= 0)
        ]

    def _start(self) -> Reals:
        """Equal weights or, if they have little beam, the allowed ones nearest to having most."""
        space = self.space
        even = space.unknowns_of(np.ones(space.count, dtype=np.complex128))
        matched = np.linalg.svd(self.cases[0].beam_rows[0], full_matrices=False)[2][0]

        def noise_gain(x: Reals) -> float:
            weakest = min(case.beam_size(x) for case in self.cases)
            return weakest / float(np.linalg.norm(x) or 1)

        other = max(space.nearest(matched), space.nearest(-matched), key=noise_gain)
        start = even if noise_gain(even) >= noise_gain(other) / 2 else other
        if not noise_gain(start) > 1e-10:
            raise InputError("no allowed weights radiate in the beam direction; choose another")
        return start

    def _shape(self, requirement: Requirement) -> list[Constraint]:
        most, primitive, constraints = (
            requirement.high,
            requirement.figure.primitive,
            list[Constraint](),
        )
        for case in self._cases(requirement):
            beam = case.beam
            if beam.is_difference and primitive != _NULL_WIDTH:
                continue  # the rows of these are written for a single peak
            if primitive == of.PeakAngle("offset") and most < 90:
                cuts = [beam.region_cut, beam.cross_cut][: 1 + beam.two_dimensional]
                offset_deg = max(most / math.sqrt(len(cuts)), TOLERANCE)
                constraints += [Constraint(PeakWithin(case, cut, offset_deg)) for cut in cuts]
            elif isinstance(primitive, of.LobeWidth) and 0 < most < 360:
                kind = FirstNullWidth if primitive.between == "nulls" else HalfPowerWidth
                width = kind(case, _cut_of(primitive, case), most, self.start)
                case.edges = width.edges if primitive == _NULL_WIDTH else case.edges
                constraints.append(Constraint(width))
        return constraints

    def provable(self, names: list[str]) -> list[Constraint]:
        """These limits as a proof must take them: loosened by all that `met` lets pass.

        Side lobes that begin at the main lobe's own minima are not provable alone. But a main lobe
        that holds the beam and is at most so wide reaches no further from it than that.
        """
        named, constraints = (
            [r for r in self.problem.requirements if r.name in names],
            list[Constraint](),
        )
        held_down = [r for r in named if r.figure.primitive == of.CROSS_POLAR and r.high < -0.01]
        for each in (each for held in (*self.limits.values(), self.goal) for each in held):
            if isinstance(each.ratio, HandRatio):
                each.ratio.is_forced = any(each.ratio.case in self._cases(r) for r in held_down)
        for limit in named:
            if not (level := level_of(limit, limit.tolerance)):
                continue
            constraints += [
                Constraint(constraint.ratio, level) for constraint in self.limits[limit.name]
            ]
            constraints += [
                Constraint(
                    HighestLevel(c, c.beam.outside(-w.high - TOLERANCE, w.high + TOLERANCE), TOTAL),
                    level,
                )
                for w in named
                if (limit.figure.primitive, w.figure.primitive) == (of.SIDELOBES, _NULL_WIDTH)
                for c in self._cases(limit)
                if c in self._cases(w)
                and c.beam.sidelobe_domains is None
                and not (c.beam.two_dimensional or c.beam.is_difference)
            ]
        return constraints

    def over_the_beam(
        self, case: LinearCase, x: Reals, value: float
    ) -> tuple[list[Constraint], list[Constraint]]:
        """The provable limits and the goal that refer to this case's beam.

        They learn the directions in which the design x, whose goal has that `value`, is worst.
        """
        found: tuple[list[Constraint], list[Constraint]] = [], []
        both = self.provable([*self.limits]), self.goal
        for own, constraints, scale in zip(found, both, (1.0, value), strict=True):
            for each in constraints:
                if (exact := each.ratio.exact()) and exact[1] is case.beam_rows:
                    each.ratio.worst_ratio(x, each.level * scale)
                    own.append(each)
        return found

    def constraints(self, names: list[str]) -> list[Constraint]:
        return [constraint for name in names for constraint in (self.limits | self.shapes)[name]]

    def hardware(self, x: Reals) -> Hardware:
        """The geometry with these weights, as large as the range of amplitudes lets them be."""
        block, driven = self.problem.variables.amplitude, self.problem.antenna.driven
        sizes, offsets = self.space.amplitudes_and_phases(x)
        if self.space.signed and sizes.sum() < 0:
            sizes = -sizes
        sizes /= max(sizes.max() / block.high, sizes.min() / block.low if block.low < 0 else 0)
        amplitude, phase_deg = self._geometry.amplitude.copy(), self._geometry.phase_deg.copy()
        amplitude[:, driven] = np.clip(sizes, block.low, block.high) * (self.space.factors != 0)
        phase_deg[:, driven] = self._middle_phase_deg + np.degrees(offsets)
        return replace(self._geometry, amplitude=amplitude, phase_deg=phase_deg)


def _cut_of(width: of.LobeWidth, case: LinearCase) -> Cut:
    beam = case.beam
    if width.cut == "cross":
        return beam.cross_cut
    ends = beam.widths_cut.angles(beam.widths_cut.offsets_deg(1.0))
    return beam.widths_cut if case.model.covers(*ends).all() else beam.region_cut
