"""Dense cone programs from end to end: the design, and what can be proven about it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from beamsmith.errors import InputError
from beamsmith.plan.primitives import Spacing
from beamsmith.problem.antenna import Hardware
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.solve.convex.accepts import figure_at, is_left_out
from beamsmith.solve.convex.attempts import Attempt, best_attempt
from beamsmith.solve.convex.diagnosis import Diagnosis, diagnose
from beamsmith.solve.convex.formulation import Formulation
from beamsmith.solve.convex.proof import proven_floor
from beamsmith.solve.convex.sequence import LEAST_RATIO, Iterate, Options
from beamsmith.solve.convex.shaped import shaped_design
from beamsmith.solve.noise_gain import HELD_BACK
from beamsmith.solve.run import Run

# A bound is refined until it lies within this share of the design's own ratio: 0.02 dB.
_CLOSE_BOUND = 2.3e-3


def _options(problem: Problem) -> Options:
    return Options(10 ** (problem.spec.solver.least_noise_gain_db / 10))


def dense_weights(problem: Problem, geometry: Hardware, closeness: float) -> Hardware:
    return best_attempt(problem, geometry, replace(_options(problem), closeness=closeness)).hardware


def _bound(found: Attempt) -> float | None:
    form, x = found.formulation, found.iterate.x
    figure = form.problem.goal and form.problem.goal.figure
    held = form.provable([*form.limits, *form.shapes])
    if not figure or not any(constraint.ratio.exact() for constraint in form.goal):
        return None
    reached = found.iterate.pushed
    if not found.pushed_goal:
        reached = max(constraint.ratio.worst_ratio(x, np.inf) for constraint in form.goal)
    if reached < 2 * LEAST_RATIO:
        return None
    floor = proven_floor(held, form.goal, x, reached, reached * (1 - _CLOSE_BOUND))
    return figure_at(figure, floor) if floor >= LEAST_RATIO else None


def _route(form: Formulation) -> str:
    constraints = [*form.goal, *form.constraints([*form.limits, *form.shapes])]
    moving = form.shapes or any(constraint.ratio.exact() is None for constraint in constraints)
    return "a sequence of cone programs" if moving else "a cone program, exchanging directions"


def _check_known(found: Assessment) -> None:
    """An imported pattern may lack the directions that a figure needs."""
    goal, values = found.problem.goal, {c.requirement.name: c.reached for c in found.checks}
    for name, value in (values | ({goal.name: found.value_of(goal)} if goal else {})).items():
        if found.has_beam and np.isnan(value):
            raise InputError(f"this antenna's model cannot tell `{name}`; leave it out of the spec")


def _impossible_spacings(outcome: Outcome) -> Iterator[str]:
    """The geometry is fixed, so all that weights can do to a spacing is to switch elements off."""
    problem = outcome.problem
    all_on = Assessment(
        problem, replace(outcome.hardware, amplitude=1 + 0 * problem.given.amplitude)
    )
    for limit in problem.requirements:
        if (
            isinstance(spacing := limit.figure.primitive, Spacing)
            and not (check := all_on.check(limit)).met
        ):
            can_change = spacing.skips_off and problem.variables.amplitude.low <= 0
            if not (can_change and spacing.largest == (check.reached > limit.high)):
                yield limit.name


def with_notes(outcome: Outcome) -> Outcome:
    """Adds what is known of the limits that the programs left out."""
    if name := next(_impossible_spacings(outcome), None):
        return replace(outcome, bound=None, impossible=True, conflict=(name,))
    notes = [
        f"the convex method cannot aim at this limit on {check.requirement.name}; a search can"
        for check in outcome.assessment.checks
        if not check.met and is_left_out(check.requirement) and not outcome.impossible
    ]
    return replace(outcome, notes=(*notes, *outcome.notes))


def dense_design(problem: Problem, run: Run) -> Outcome:
    plain = _options(problem)
    geometry = problem.decode(problem.start_point)
    rounds: list[Iterate] = []

    def so_far() -> Outcome:
        bare = Formulation(replace(problem, requirements=(), goal=None), geometry)
        hardware = bare.hardware(rounds[-1].x if rounds else bare.start)
        return Outcome(problem, hardware, "convex", "cone programs")

    def on_improvement(best: Iterate) -> None:
        rounds.append(best)
        run.monitor.found(so_far)
        run.monitor.progress(len(rounds))

    def on_advice(_: Iterate) -> None:
        run.monitor.progress(len(rounds))

    outcome, diagnosis = None, None
    try:
        run.monitor.stage("cone programs")
        if shaped := shaped_design(problem):
            return shaped
        found = best_attempt(problem, geometry, replace(plain, on_improvement=on_improvement))
        outcome = Outcome(problem, found.hardware, "convex", _route(found.formulation))
        _check_known(outcome.assessment)
        if found.excess <= 1:
            run.monitor.stage("proving a bound")
            outcome = replace(outcome, bound=_bound(found))
        elif not outcome.assessment.met:
            run.monitor.stage("finding what would meet the limits")
            diagnosis = Diagnosis(outcome.assessment)
            diagnose(found, diagnosis, replace(plain, on_improvement=on_advice))
    except KeyboardInterrupt:
        run.interrupted = True
        if outcome is None:
            return so_far()
    if diagnosis:
        outcome = replace(
            outcome,
            hardware=diagnosis.nearest.hardware,
            impossible=diagnosis.impossible,
            conflict=diagnosis.conflict,
            advice=tuple(diagnosis.advice),
        )
    return replace(outcome, notes=(HELD_BACK,) * bool(found.iterate.noise_gain_binds))
