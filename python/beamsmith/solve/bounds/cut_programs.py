"""The programs of one beam at one frequency, to which a branch adds its side lobes and conditions.

Their unknowns are the weights or, where only the power pattern is real, their autocorrelation.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from itertools import product

import numpy as np

from beamsmith.arrays import Complexes, Reals
from beamsmith.plan.primitives import SIDELOBES
from beamsmith.problem.problem import Problem
from beamsmith.solve.convex.accepts import level_of
from beamsmith.solve.convex.autocorrelation import PowerProgram, autocorrelation, is_even_line
from beamsmith.solve.convex.case import LinearCase
from beamsmith.solve.convex.certificate import Conditions, Region
from beamsmith.solve.convex.formulation import Formulation
from beamsmith.solve.convex.program import ROUNDING, along_first, stacked
from beamsmith.solve.convex.proof import Bottom, Relaxation, proven_share

# The measurement skips a sample with over 0.75 of the beam's power, and any null just before it.
_SKIPPED_FIELD = 0.86


class CutProgram(ABC):
    """`value` is the goal's ratio in the design, whose port `weights` show where to sample."""

    # Of `real_rows`: the derivatives, with signs, of which one rises through 0 at a minimum.
    rising: tuple[tuple[int, int], ...]
    exponent: int  # of the field, in the rows
    unknowns: int

    def __init__(self, problem: Problem, case: LinearCase, value: float) -> None:
        self.case, self._value = case, value
        goal = problem.goal.figure if problem.goal else None
        self._is_goal = goal is not None and goal.primitive == SIDELOBES
        limits = [r for r in problem.requirements if r.figure.primitive == SIDELOBES]
        levels = [level for r in limits if (level := level_of(r, r.tolerance))]
        self.has_free_sidelobes = case.beam.main_lobe is None and (self._is_goal or bool(levels))
        self.sidelobe_scale = (value if self._is_goal else min(levels, default=1)) ** self.exponent

    def _field_rows(self, offsets_deg: Reals) -> Reals:
        return self.case.space.rows(
            self.case.fields(*self.case.beam.region_cut.angles(offsets_deg))
        )

    def share(self, sidelobes: list[Reals], conditions: Conditions | None) -> float:
        """Of `value`, that no design goes below if these `tops` are side lobes."""
        tops = [top / self.sidelobe_scale for top in sidelobes if self.has_free_sidelobes]
        return self._share(*(([], tops) if self._is_goal else (tops, [])), conditions)

    @abstractmethod
    def _share(self, held: list[Reals], pushed: list[Reals], more: Conditions | None) -> float: ...

    @abstractmethod
    def tops(self, offsets_deg: Reals) -> Reals:
        """The pattern's level along the region's cut."""

    @abstractmethod
    def real_rows(self, offsets_deg: Reals) -> Reals | None:
        """A real function whose size rises and falls with the power, if there is one."""

    def positive_rows(self, measured_deg: Reals) -> Reals | None:
        """`real_rows` at the measurement's samples, if those in the main lobe must be positive."""
        return None

    def most(self, region: Region, row: Reals) -> float:
        return region.most(row)


class _Fields(CutProgram):
    exponent = 1

    def __init__(
        self,
        problem: Problem,
        form: Formulation,
        case: LinearCase,
        value: float,
        weights: Complexes,
    ) -> None:
        super().__init__(problem, case, value)
        space = case.space
        x, self.unknowns = space.unknowns_nearest(weights), space.unknowns
        self._bottom = Bottom(along_first(case.beam_rows[0], x))
        held, pushed = form.over_the_beam(case, x, value)
        self._held, self._pushed = self._bottom.tops(held), self._bottom.tops(pushed, value)
        at_beam = self._field_rows(np.zeros(1))[0] @ x
        self._axis = at_beam / np.linalg.norm(at_beam)
        cut = case.beam.region_cut
        is_real = self.real_rows(cut.offsets_deg(case.extent.lobe_deg(cut.normal))) is not None
        self.rising = (
            tuple(product((0, 1), (1, -1))) if is_real and len(self._bottom.rows) == 1 else ()
        )

    @cached_property
    def _gains(self) -> Reals | None:
        """What each unknown adds to the beam, where all are positive. Then gains·x = 1."""
        space, rows = self.case.space, self._bottom.rows
        adds = not (space.swing_rad or space.signed) and len(rows) == 1 and (rows > 0).all()
        return rows[0] if adds else None

    def most(self, region: Region, row: Reals) -> float:
        plain = np.inf if self._gains is None else float(np.abs(row / self._gains).max())
        return min(plain, region.most(row))

    def tops(self, offsets_deg: Reals) -> Reals:
        return stacked(self.case.size_rows(*self.case.beam.region_cut.angles(offsets_deg)))

    def real_rows(self, offsets_deg: Reals) -> Reals | None:
        blocks = self._field_rows(offsets_deg)
        rows = self._axis @ blocks
        rest = np.abs(blocks - self._axis[:, None] * rows[:, None]).max()
        return rows if rest <= ROUNDING * np.abs(self._bottom.rows).max() else None

    def positive_rows(self, measured_deg: Reals) -> Reals | None:
        if self._gains is None or self.case.beam.region_cut.periodic:
            return None
        rows, at_beam = self.real_rows(measured_deg), self.real_rows(np.zeros(1))
        if rows is None or at_beam is None or not np.allclose(at_beam, self._gains, 1e-9, 0):
            return None
        return (
            rows if np.abs(np.diff(rows, axis=0) / self._gains).max() < _SKIPPED_FIELD / 2 else None
        )

    def _share(self, held: list[Reals], pushed: list[Reals], more: Conditions | None) -> float:
        held, pushed = self._held + held, self._pushed + pushed
        return max(proven_share(Relaxation(self.case, self._bottom, held, pushed, more), 1, 0), 0)


class _Powers(CutProgram):
    exponent, rising = 2, ((1, 1),)

    def __init__(
        self, problem: Problem, case: LinearCase, value: float, weights: Complexes
    ) -> None:
        super().__init__(problem, case, value)
        self._program = PowerProgram(problem, 0, case)
        self._program.learn(autocorrelation(weights), value**2)
        self.unknowns = len(self._program.unit_row)

    def tops(self, offsets_deg: Reals) -> Reals:
        return self._program.rows(*self.case.beam.region_cut.angles(offsets_deg))

    def real_rows(self, offsets_deg: Reals) -> Reals:
        return self.tops(offsets_deg)

    def _share(self, held: list[Reals], pushed: list[Reals], more: Conditions | None) -> float:
        pushed = [rows * self._value**2 for rows in pushed]
        return float(np.sqrt(self._program.proven_share(self._value**2, pushed, held, more)))


def cut_program(
    problem: Problem, form: Formulation, case: LinearCase, value: float, weights: Complexes
) -> CutProgram:
    """`form` holds those of the problem's requirements that are cones."""
    fields = _Fields(problem, form, case, value, weights)
    if fields.rising or not is_even_line(case.model):
        return fields
    return _Powers(problem, case, value, weights)
