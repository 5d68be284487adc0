"""Whether a design does what was asked, and what is proven of it, in words and one table."""

import math
from functools import partial
from typing import TYPE_CHECKING

from beamsmith.antenna.dividers import feed_weights, wires_of
from beamsmith.arrays import Complexes
from beamsmith.problem.assessment import Check
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import Objective, Requirement
from beamsmith.report.blocks import Marked, Table
from beamsmith.report.cases import figure_of, the_worst_beam, worst_in_words
from beamsmith.report.quantities import (
    LEVEL,
    Quantity,
    counted,
    exact,
    quantity,
    signed,
    with_unit,
)

if TYPE_CHECKING:
    from beamsmith.antenna.wires.model import WireModel

Fact = tuple[str | Marked, str]

_MOST_NAMED = 3
_POOR_DB = -10.0
_OF_NO_FIELD = ("null_depth_db", "cross_polar_db")


def wire_model(outcome: Outcome) -> "WireModel | None":
    return wires_of(outcome.assessment.first.pattern.model)


def unfed_word(outcome: Outcome) -> str:
    """For a wire with no feed. One that is joined to others may be part of the driven element."""
    joints = (model.structure.joints or ()) if (model := wire_model(outcome)) else ()
    return "no feed" if any(len(joint.places) > 1 for joint in joints) else "parasitic"


def wire_weights(outcome: Outcome) -> Complexes:
    """The first beam's, for each feed of `wire_model`."""
    pattern = outcome.assessment.first.pattern
    return feed_weights(pattern.model, pattern.weights)


def headline(outcome: Outcome) -> Marked:
    checks, goal = outcome.assessment.checks, outcome.problem.goal
    missed = sum(not check.met for check in checks)
    if missed and outcome.impossible:
        return Marked("Impossible: no allowed design meets the requirements", "bad")
    if missed:
        share = f"{missed} of {len(checks)} requirements {'is' if missed == 1 else 'are'}"
        names = [_short_name(check.requirement) for check in checks if not check.met]
        which = f": {', '.join(dict.fromkeys(names))}" if missed <= _MOST_NAMED else ""
        return Marked(f"{share if len(checks) > 1 else 'The requirement is'} missed{which}", "bad")

    every = {1: "The requirement is", 2: "Both requirements are"}
    parts = [f"{every.get(len(checks), f'All {len(checks)} requirements are')} met"] * bool(checks)
    if goal and outcome.method:
        label = quantity(goal.name).label if goal.figure else "Goal"
        parts.append(f"{label} {quantity(goal.name).written(outcome.assessment.value)}")
        if gap := _gap(outcome, goal):
            parts[-1] += f", within {gap} of the best possible"
    if not parts:
        return Marked("Measured; the spec sets no limits", "strong")
    return Marked(". ".join(parts), "good")


def _difference(of: Quantity) -> Quantity:
    return of._replace(unit="dB") if of.unit == "dBi" else of


def _rounded_up(value: float, digits: int) -> float:
    return math.ceil(round(value * 10.0**digits, 6)) / 10.0**digits


def _gap(outcome: Outcome, goal: Objective) -> str | None:
    """Rounded up, because it is a promise."""
    value, unit = outcome.assessment.value_of(goal), _difference(quantity(goal.name))
    if outcome.bound is None or not math.isfinite(value):
        return None
    gap = _rounded_up(goal.sign * (value - outcome.bound), unit.digits)
    return unit.written(max(gap, 10**-unit.digits))


def bound_in_words(outcome: Outcome) -> str | None:
    """Rounded to the side on which it stays true."""
    if not (goal := outcome.problem.goal) or outcome.bound is None:
        return None
    unit = quantity(goal.name)
    return unit.written(-goal.sign * _rounded_up(-goal.sign * outcome.bound, unit.digits))


def requirement_label(requirement: Requirement) -> str:
    label = signed(quantity(requirement.figure.name).label)
    return label[:1].upper() + label[1:] + _in_beam(requirement)


def _in_beam(requirement: Requirement) -> str:
    return f" in {requirement.beam_name}" * bool(requirement.beam_name)


def _short_name(requirement: Requirement) -> str:
    if requirement.zone:  # "null 1 at …" or "mask 2, …"
        return " ".join(requirement.name.replace(",", "").split()[:2])
    label = quantity(requirement.figure.name).label
    return (label if label[:2].isupper() else label[:1].lower() + label[1:]) + _in_beam(requirement)


def requirement_unit(requirement: Requirement) -> Quantity:
    return LEVEL if requirement.zone else quantity(requirement.figure.name)


def wanted(requirement: Requirement, unit: str) -> str:
    low, high = round(requirement.low, 4), round(requirement.high, 4)  # they may be computed
    if math.isinf(low) or math.isinf(high):
        return with_unit(f"≥ {exact(low)}" if math.isinf(high) else f"≤ {exact(high)}", unit)
    return with_unit(exact(low) if low == high else f"{exact(low)} to {exact(high)}", unit)


def _row(check: Check) -> list[str | Marked]:
    requirement = check.requirement
    unit = requirement_unit(requirement)
    if not check.met and abs(check.margin) < 10**-unit.digits:
        unit = unit._replace(digits=unit.digits + 1)  # or the miss would round to nothing
    reached = unit.written(check.reached)
    if (requirement.zone or requirement.figure.name in _OF_NO_FIELD) and check.reached == -math.inf:
        reached = "no field"
    margin = _difference(unit).written(check.margin, signed=True)
    word = "unknown" if math.isnan(check.reached) else "missed"
    return [
        requirement_label(requirement),
        wanted(requirement, unit.unit),
        reached,
        margin if math.isfinite(check.margin) else "",
        Marked("met", "good") if check.met else Marked(word.upper(), "bad"),
    ]


def requirements_table(outcome: Outcome) -> Table:
    """The goal first. It has no rows where the spec asks for nothing."""
    assessment, goal = outcome.assessment, outcome.problem.goal
    rows = [_row(check) for check in assessment.checks]
    if goal:
        unit = quantity(goal.name)
        aim, reached = "highest" if goal.maximize else "lowest", unit.written(assessment.value)
        rows.insert(0, [unit.label, aim, reached, "", Marked("goal", "quiet")])
    headers, note = ["Requirement", "Wanted", "Reached", "Margin", ""], ""
    if cases := worst_of_what(outcome.problem):
        aims: list[Objective | Requirement] = [*filter(None, [goal]), *outcome.problem.requirements]
        for row, each in zip(rows, aims, strict=True):
            row.append(worst_in_words(assessment, each))
        headers, note = [*headers, "Worst"], f"Each is at its worst {cases}."
    return Table(headers, rows, note=note)


def worst_of_what(problem: Problem) -> str:
    """Empty where there is one beam at one frequency."""
    several = {"beam": problem.beams, "frequency": problem.ratios}
    return " and ".join(word for word, each in several.items() if len(each) > 1)


def findings(outcome: Outcome) -> list[Fact]:
    """What is proven, what to change, and how the design was found."""
    goal, found = outcome.problem.goal, list[Fact]()
    if outcome.interrupted:
        found.append((Marked("Interrupted", "caution"), "this is the best design so far"))
    if outcome.conflict:
        names = "; ".join(outcome.conflict)
        how = "cannot be met" if len(outcome.conflict) == 1 else "cannot be met together"
        found.append((Marked("Conflict", "bad"), f"{names} {how}, and this is proven"))
    if outcome.method and not outcome.assessment.met:
        doubt = "" if outcome.impossible else "; it is not proven that none meets the limits"
        found.append(("Shown", f"the nearest design that was found{doubt}"))
    found += [("" if index else "Advice", advice) for index, advice in enumerate(outcome.advice)]
    if outcome.method and _is_squeezed(outcome):
        skirt = "side lobes are counted from `width_deg`, which lies on the main lobe's skirt here"
        found.append(("Note", f"{skirt}; it is usually 2 to 3 times the half-power width"))
    if bound := bound_in_words(outcome):
        found.append(("Bound", f"it is proven that no allowed design beats {bound}"))
    elif goal and outcome.method and outcome.assessment.met and outcome.problem.variables.dimension:
        found.append(("Bound", "none is proven, so a better design may exist"))
    if outcome.method:
        effort = f"; {counted(outcome.evaluations, 'evaluation')}"
        effort += "" if outcome.seed is None else f" from seed {outcome.seed}"
        route = f": {outcome.route}" if outcome.route else ""
        found.append(("Method", outcome.method + route + effort * bool(outcome.evaluations)))
    return found


def _is_squeezed(outcome: Outcome) -> bool:
    """As when `width_deg` was taken for the half-power width."""
    worst = the_worst_beam(outcome.assessment)
    width_deg = outcome.problem.beams[worst].width_deg
    figure = partial(figure_of, outcome.assessment, beam=worst)
    return bool(width_deg and figure("sidelobe_db") > _POOR_DB and width_deg < figure("fnbw_deg"))
