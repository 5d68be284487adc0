"""From a problem to its design, by the method that the spec names."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from beamsmith.errors import InputError, blaming, unknown
from beamsmith.problem.antenna import Hardware
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.counts import free_counts
from beamsmith.problem.one_beam import beams_are_independent, problem_of_beam
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import TOLERANCE
from beamsmith.problem.spec.goals import Solver, Vary
from beamsmith.problem.squint import allowed_squint_db, squint_db, with_squint_limit
from beamsmith.solve import convex
from beamsmith.solve.auto import auto_design
from beamsmith.solve.bounds import with_bound
from beamsmith.solve.counting import best_count_design
from beamsmith.solve.methods import METHODS
from beamsmith.solve.noise_gain import caution
from beamsmith.solve.nonconvex import nonconvex_design
from beamsmith.solve.run import Run
from beamsmith.solve.searching import search_design

_ROUTES: dict[str, Callable[[Problem, Run], Outcome]] = {
    "auto": auto_design,
    "convex": convex.convex_design,
    "minimax": nonconvex_design,
    "annealing": nonconvex_design,
}
_VAST = 800  # wavelengths, about the most across which an area of the sky can be measured


def solve(problem: Problem, run: Run) -> Outcome:
    _check(problem, run)
    counts = free_counts(problem)
    outcome = best_count_design(problem, counts, run, _design) if counts else _design(problem, run)
    if run.proves and run.method in _ROUTES:
        outcome = with_bound(outcome, run)
    outcome = replace(
        outcome,
        hardware=normalised(outcome.problem, outcome.hardware),
        seed=run.seed,
        evaluations=int(run.used),
        interrupted=run.interrupted,
    )
    return replace(outcome, notes=outcome.notes + caution(outcome))


def _design(problem: Problem, run: Run) -> Outcome:
    if problem.variables.dimension == 0 or not (problem.goal or problem.requirements):
        hardware = problem.decode(problem.start_point)
        route = "the given array" if problem.variables.dimension else "[vary] leaves one design"
        return Outcome(problem, hardware, run.method, route, notes=_steps_alone(problem.spec.vary))
    if run.method in _ROUTES and beams_are_independent(problem):
        return _beam_by_beam(problem, run)
    return _unsquinted(problem, run)


def _beam_by_beam(problem: Problem, run: Run) -> Outcome:
    """Beams that share no variable are each designed alone, on equal shares of any budget."""
    budget, found = run.evaluations, list[Outcome]()
    run.evaluations = budget and max(budget // len(problem.beams), 1)
    for own in (problem_of_beam(problem, beam) for beam in range(len(problem.beams))):
        idle = run.interrupted or not (own.goal or own.requirements)
        found.append(Outcome(own, own.decode(own.start_point)) if idle else _unsquinted(own, run))
    run.evaluations = budget
    each = [normalised(one.problem, one.hardware) for one in found]
    weights = np.concatenate([[one.amplitude, one.phase_deg] for one in each], axis=1)
    sign, bounds = (
        problem.goal.sign if problem.goal else 1,
        [o.bound for o in found if o.bound is not None],
    )
    solved = next((one for one in found if one.method), found[0])
    return Outcome(
        problem,
        problem.completed(replace(each[0], amplitude=weights[0], phase_deg=weights[1])),
        solved.method or run.method,
        f"{solved.route}, for each beam",
        bound=max(bounds, key=lambda bound: sign * bound, default=None),
        impossible=any(one.impossible for one in found),
        conflict=next((one.conflict for one in found if one.impossible), ()),
        advice=tuple(f"for {o.problem.beam.name}, {words}" for o in found for words in o.advice),
        notes=tuple(dict.fromkeys(note for one in found for note in one.notes)),
    )


def _unsquinted(problem: Problem, run: Run) -> Outcome:
    """The design, with a limit on its squint where it needs one. The user's limits come first.

    Most designs need none, so it is added only afterwards, unless a budget allows just one try.
    """
    route = _ROUTES.get(run.method, search_design)
    if (most_db := allowed_squint_db(problem)) is None:
        return route(problem, run)

    def limited() -> Outcome:
        found = route(with_squint_limit(problem, most_db), run)
        # What is proven under that limit is not proven of the user's problem.
        kept = "method", "route", "history", "notes"
        return Outcome(problem, found.hardware, **{key: getattr(found, key) for key in kept})

    def rank(found: Outcome) -> tuple[float, bool, float]:
        violation, value = found.assessment.rank
        return violation, squint_db(found.assessment) > most_db + TOLERANCE, value

    by_cones = run.method in ("auto", "convex") and not convex.obstacle(problem)
    if run.evaluations and not by_cones:
        return limited()
    plain = route(problem, run)
    if run.interrupted or not rank(plain)[1] or (run.evaluations and run.used):
        return plain
    second = limited()
    if rank(second) >= rank(plain):
        return plain
    return replace(second, bound=plain.bound, impossible=plain.impossible, conflict=plain.conflict)


def _steps_alone(vary: Vary) -> tuple[str, ...]:
    lacking = {
        "phase_deg = [-180, 180]": vary.phase_bits and not vary.phase_deg,
        "amplitude = [0, 1]": vary.amplitude_step_db and not vary.amplitude,
    }
    ranges = " and ".join(f"`{words}`" for words in lacking if lacking[words])
    return (f"steps alone only round the given weights; add {ranges} to [vary]",) * bool(ranges)


def _check(problem: Problem, run: Run) -> None:
    with blaming("[solver]"):
        if run.method not in _ROUTES and run.method not in METHODS:
            raise unknown("method", run.method, [*_ROUTES, *METHODS])
        if run.method in METHODS:
            METHODS[run.method].read_settings(run.settings)
        elif run.settings:
            raise unknown("setting", next(iter(run.settings)), Solver.model_fields)
    if not problem.spec.vary.model_fields_set - {"symmetric", "per_beam"}:
        raise InputError("[vary] names nothing that may change; add a key to it, or use `analyze`")
    if problem.goal is None and not problem.requirements:
        cure = (
            "use `tradeoff`" if problem.objectives else "add a [goal], [limits], a null or a mask"
        )
        raise InputError(f"the spec has no goal and no limit; {cure}")
    if problem.beam.two_dimensional:
        given = Assessment(problem, problem.given).first.pattern
        if given.extent.diameter() > _VAST:
            given.mesh(problem.beam.sky())  # refused now, and not after the search


def normalised(problem: Problem, hardware: Hardware) -> Hardware:
    """No figure depends on the weights' scale, so the largest goes to the top of its range."""
    variables, largest = problem.variables, np.abs(hardware.amplitude).max()
    block = variables.amplitude
    free = (block.variable[:, problem.antenna.working] >= 0).all() and variables.active < 0
    if not free or variables.amplitude_step_db or block.low < 0 or largest in (0, block.high):
        return hardware
    return replace(hardware, amplitude=hardware.amplitude / largest * block.high)
