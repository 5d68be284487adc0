"""Which problems the large method takes, and their requirements as sizes."""

import math
from dataclasses import dataclass

import numpy as np

from beamsmith.plan.primitives import AMPLITUDE_RANGE
from beamsmith.problem.antenna import Hardware
from beamsmith.problem.cost import check_known
from beamsmith.problem.problem import Problem
from beamsmith.solve.convex.accepts import accepted_side, level_of, shapes_the_program
from beamsmith.solve.convex.large.array import FactoredArray
from beamsmith.solve.convex.large.sizes import Size, WeightSize, sizes_of


@dataclass(frozen=True, eq=False)
class LargeProblem:
    problem: Problem
    array: FactoredArray
    limits: list[Size]
    goal: list[Size]  # empty where there is none
    guard: list[Size]  # against superdirectivity, which no proof uses


def _has_convex_ranges(array: FactoredArray) -> bool:
    """Free phases, or amplitudes that add in phase. A least amplitude needs one sign."""
    space = array.form.space
    if space.swing_rad:
        return space.swing_rad >= np.pi and not space.least_share
    return array.is_in_phase and not (space.signed and space.least_share)


def large_problem(problem: Problem, geometry: Hardware) -> LargeProblem | None:
    """None where the dense method is needed."""
    goal = problem.goal.as_limit if problem.goal else None
    shaping = [r for r in problem.requirements if shapes_the_program(r.figure)]
    if any(r.figure.primitive != AMPLITUDE_RANGE for r in shaping):
        return None
    if goal and not accepted_side(goal.figure):
        return None
    if not (array := FactoredArray.of(problem, geometry)) or not _has_convex_ranges(array):
        return None
    for each in filter(None, [goal, *problem.requirements]):
        check_known(each.figure, array.cases[0].model)
    limits = [
        sizes_of(r, array, level, level_of(r, r.tolerance) or level)
        for r in problem.requirements
        if (level := level_of(r))
    ]
    pushed = sizes_of(goal, array, 1.0, 1.0) if goal else []
    if pushed is None or None in limits:
        return None
    least_gain = 10 ** (problem.spec.solver.least_noise_gain_db / 10)
    guard = WeightSize("", math.sqrt(np.count_nonzero(array.factors) / least_gain), math.inf, 2)
    held = [size for sizes in limits for size in sizes or ()]
    return LargeProblem(problem, array, held, pushed, [guard] * array.form.space.turns_freely)
