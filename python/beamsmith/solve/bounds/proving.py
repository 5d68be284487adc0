"""Picks the proofs that a design's problem allows, and gives it the best of their bounds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from beamsmith.errors import InputError
from beamsmith.plan.figures import FIGURES, Figure
from beamsmith.plan.primitives import AMPLITUDE_RANGE, SIDELOBES, Reflection
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.one_beam import problem_of_beam
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import Requirement
from beamsmith.solve.bounds.cut_programs import cut_program
from beamsmith.solve.bounds.difference import difference_share
from beamsmith.solve.bounds.first_minima import (
    enclosing_width_deg,
    first_minima_share,
    most_width_deg,
)
from beamsmith.solve.bounds.relaxation import relaxed
from beamsmith.solve.convex import convex_design, obstacle
from beamsmith.solve.convex.accepts import accepted_side, figure_at, level_of
from beamsmith.solve.convex.autocorrelation import PowerProgram, is_even_line
from beamsmith.solve.convex.formulation import Formulation
from beamsmith.solve.convex.routes import large_problem
from beamsmith.solve.convex.sequence import LEAST_RATIO
from beamsmith.solve.run import Monitor, Run

# The work stops once the bound is within this share of the design's own ratio: 0.03 dB.
_ENOUGH = 0.9966
_MOST_UNKNOWNS = 400


def with_bound(outcome: Outcome, run: Run) -> Outcome:
    """The outcome with a closer bound, if one can be proven. Ctrl-C keeps the best so far."""
    problem, goal = outcome.problem, outcome.problem.goal
    if run.interrupted or problem.geometry_varies or problem.spec.vary.count:
        return outcome
    if not (goal and (figure := goal.figure) and goal.sign == accepted_side(figure)):
        return outcome
    if not (problem.variables.dimension and outcome.assessment.met):
        return outcome
    value = _ratio(figure, outcome.assessment.value_of(goal))
    floor = 0.0 if outcome.bound is None else _ratio(figure, outcome.bound)
    floors = proven_floors(outcome, value, run)
    try:
        while floor < _ENOUGH * value and value > 2 * LEAST_RATIO and not run.interrupted:
            if (found := next(floors, None)) is None:
                break
            if found > max(floor, LEAST_RATIO):
                floor, outcome = found, replace(outcome, bound=figure_at(figure, found))
    except KeyboardInterrupt:
        run.interrupted = True
    except InputError:  # a program may need more directions, or more memory, than the design did
        pass
    return outcome


def _ratio(figure: Figure, value: float) -> float:
    return level_of(Requirement(figure, value, value)) or 0.0


def proven_floors(outcome: Outcome, value: float, run: Run) -> Iterator[float]:
    """Ratios that the goal cannot go below, a proof at a time. None seeks one above `value`."""
    problem, number = outcome.problem, _hardest_case(outcome.assessment)
    beam, frequency = problem.cases[number]
    run.monitor.stage("proving a bound")
    if outcome.method != "convex":
        yield _convex_floor(relaxed(problem, beam), run)

    own = relaxed(problem_of_beam(problem, beam), 0)
    width_deg, is_small = most_width_deg(own), own.variables.dimension <= _MOST_UNKNOWNS
    is_shaped = any(limit.is_lower_mask for limit in own.requirements)
    has_no_width = not own.beam.main_lobe and any(f.primitive == SIDELOBES for f in own.judged)
    has_minima = not own.beam.two_dimensional and (has_no_width or width_deg < np.inf)
    if not (is_shaped or has_minima or own.beam.is_difference):
        return
    cones = _linear_part(own) if is_small else replace(own, requirements=(), goal=None)
    form = Formulation(cones, own.decode(own.start_point))
    case, design = form.cases[frequency], outcome.assessment.measurements[number].pattern
    if own.beam.is_difference:
        yield value * difference_share(form, case, design, value, _ENOUGH)
        return
    if is_shaped and is_even_line(case.model):
        program = PowerProgram(own, 0, case)
        program.optimum(np.inf)  # which finds the directions that matter
        yield value * program.proven_share(value**2) ** 0.5
    if has_minima and is_small:
        cut = cut_program(own, form, case, value, design.weights)
        if share := first_minima_share(cut, design, width_deg, _ENOUGH):
            yield value * share
            return
    if has_minima and has_no_width and width_deg < np.inf:  # too large to branch on
        # The cases share their beam, so the widest that any needs holds for all.
        widest_deg = max(enclosing_width_deg(each, width_deg) for each in form.cases)
        if widest_deg < 180:
            yield _convex_floor(replace(own, beams=(replace(own.beam, width_deg=widest_deg),)), run)


def _hardest_case(found: Assessment) -> int:
    """That with the least room under a limit on the first-null width, or else the worst goal."""
    problem, goal = found.problem, found.problem.goal
    assert goal

    def hardness(number: int) -> tuple[float, float]:
        read = found.measurements[number].read
        most_deg = most_width_deg(problem, problem.cases[number].beam)
        excess_deg = read(FIGURES["fnbw_deg"]) - most_deg if most_deg < np.inf else -np.inf
        return excess_deg, goal.sign * goal.value(read)

    return max(problem.cases_of(goal.beams), key=hardness)


def _is_linear(problem: Problem, limit: Requirement) -> bool:
    """Whether it is a cone over fixed directions, in some beam."""
    primitive, beams = limit.figure.primitive, limit.beams or range(len(problem.beams))
    if primitive == SIDELOBES and not any(problem.beams[k].main_lobe for k in beams):
        return False
    return not (limit.is_lower_mask or primitive == Reflection())


def _linear_part(problem: Problem) -> Problem:
    """Without the limits that its proofs leave out. They would only slow the programs."""
    has_phases = problem.variables.phase_offset_deg.varies
    kept = tuple(
        limit
        for limit in problem.requirements
        if (level_of(limit) and _is_linear(problem, limit))
        or (limit.figure.primitive == AMPLITUDE_RANGE and not has_phases)
    )
    goal = problem.goal and problem.goal.as_limit
    return replace(
        problem,
        requirements=kept,
        goal=problem.goal if goal and _is_linear(problem, goal) else None,
    )


@dataclass
class _StepsOnly(Monitor):
    """The designs and the values of a looser problem are not the user's to see."""

    outer: Monitor

    def progress(self, done: int, best: str = "") -> None:
        self.outer.progress(done)


def _convex_floor(problem: Problem, run: Run) -> float:
    """What the convex method proves of that part, where it can do so soon, or else 0."""
    part = _linear_part(problem)
    if not (part.goal and (figure := part.goal.figure)) or obstacle(part):
        return 0.0
    if all(part.beams[k].is_difference for k in part.goal.beams or range(len(part.beams))):
        return 0.0
    is_small = part.variables.dimension <= _MOST_UNKNOWNS
    if not (is_small or large_problem(part, part.decode(part.start_point))):
        return 0.0
    inner = Run("convex", run.seed, monitor=_StepsOnly(run.monitor))
    bound = convex_design(part, inner).bound
    run.interrupted = inner.interrupted
    return 0.0 if bound is None else _ratio(figure, bound)
