"""The primitives that the convex method accepts. Any other stays out of its programs and proofs."""

import math
from collections.abc import Callable

import numpy as np

from beamsmith.plan import primitives as of
from beamsmith.plan.figures import Figure
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import Requirement
from beamsmith.solve.convex import levels, ratios
from beamsmith.solve.convex.case import LinearCase
from beamsmith.solve.convex.ratios import ConeRatio


def _cone_form(primitive: of.Primitive) -> Callable[[LinearCase], ConeRatio] | None:
    """How an upper limit on a primitive becomes cones, if it can."""
    match primitive:
        case of.Ratio(of.Level(lowest=False) as level, of.BeamLevel()):
            return lambda case: levels.highest_level(case, level)
        case of.Ratio(of.BeamLevel(), of.Level(lowest=True) as level):
            return lambda case: levels.LowestLevel(case, level)
        case of.Ratio(of.Power(losses), of.BeamLevel()):
            return lambda case: ratios.PowerRatio(case, losses)
        case of.Ratio(of.BestField(order), of.BeamLevel()):
            return lambda case: ratios.best_field_ratio(case, order)
        case of.Ratio(of.Amplitudes(2), of.Amplitudes(1)):
            return ratios.TaperLoss
        case of.CIRCULAR_RATIO:
            return ratios.HandRatio
        case of.Reflection():
            return ratios.reflection_ratio
    return None


def _inverse(primitive: of.Primitive) -> of.Primitive:
    return (
        of.Ratio(primitive.denominator, primitive.numerator)
        if isinstance(primitive, of.Ratio)
        else primitive
    )


def accepted_side(figure: Figure) -> int:
    """+1 if a program can hold the figure down, −1 if it can hold it up, and 0 if neither."""
    return (
        1 if _cone_form(figure.primitive) else -1 if _cone_form(_inverse(figure.primitive)) else 0
    )


def held_ratio(figure: Figure) -> of.Primitive:
    """What a program makes small in order to hold an accepted figure."""
    return figure.primitive if accepted_side(figure) > 0 else _inverse(figure.primitive)


def cone_ratio(figure: Figure, case: LinearCase) -> ConeRatio:
    form = _cone_form(held_ratio(figure))
    assert form
    return form(case)


def level_of(requirement: Requirement, slack: float = 0.0) -> float | None:
    """The limit on that ratio, loosened by `slack`. None if the accepted side has no limit."""
    side = accepted_side(requirement.figure)
    if not side or math.isinf(end := requirement.high if side > 0 else requirement.low):
        return None
    level_db = side * requirement.figure.unit.to_db(end + side * slack)
    return float(10 ** np.clip(level_db / 20, -15, 15))


def figure_at(figure: Figure, ratio: float) -> float:
    return figure.unit.from_db(accepted_side(figure) * 20 * math.log10(ratio))


def shapes_the_program(figure: Figure) -> bool:
    """Whether its upper limit is built into the program. As a goal, that limit is bisected."""
    others = of.PeakAngle("offset"), of.AMPLITUDE_RANGE
    return isinstance(figure.primitive, of.LobeWidth) or figure.primitive in others


def is_left_out(requirement: Requirement) -> bool:
    """Whether the programs ignore this requirement, or one side of it."""
    side = accepted_side(requirement.figure) or shapes_the_program(requirement.figure)
    return (requirement.low > -math.inf and side >= 0) or (
        requirement.high < math.inf and side <= 0
    )


def why_not_convex(problem: Problem) -> str | None:
    """What keeps this problem's weights out of cone programs of any size, if anything."""
    variables, goal = problem.variables, problem.goal
    if variables.active >= 0 or variables.amplitude_step_db or variables.phase_step_deg:
        return "it needs continuous weights, without `active`, `phase_bits` or `amplitude_step_db`"
    if not variables.amplitude.varies:
        return "it needs a range for `amplitude`"
    amplitudes, phases = (block.variable[:, variables.working] for block in variables.blocks[:2])
    if (amplitudes != amplitudes[0]).any():
        return "beams that differ in amplitude must also differ in phase, or have fixed phases"
    if variables.phase_offset_deg.varies and np.ptp(phases - amplitudes):
        return (
            "it needs amplitudes and phases that are shared alike, among elements and among beams"
        )
    figure = goal and goal.figure
    if goal and goal.sign != (figure and (accepted_side(figure) or shapes_the_program(figure))):
        return f"it cannot {'maximize' if goal.maximize else 'minimize'} {goal.name}"
    return None
