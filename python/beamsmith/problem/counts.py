"""A problem whose number of elements is free, as a problem for each number.

A range for `[vary] count` or `active` is no variable of the unit box, since it changes the box.
"""

from dataclasses import replace

from beamsmith.errors import InputError
from beamsmith.problem.problem import Problem, build_problem
from beamsmith.problem.spec import revised


def free_counts(problem: Problem) -> range | None:
    vary = problem.spec.vary
    ends = vary.count or vary.active
    return range(ends[0], ends[1] + 1) if isinstance(ends, tuple) else None


def count_key(problem: Problem) -> str:
    return "count" if problem.spec.vary.count else "active"


def refuse_free_count(problem: Problem) -> None:
    if free_counts(problem):
        key = count_key(problem)
        cure = "remove it, and set `count` in [array]" if key == "count" else "give one number"
        raise InputError(f"[vary] {key}: only `design` takes a range of counts; {cure}")


def with_count(problem: Problem, count: int) -> Problem:
    """The problem with its range fixed at this count. Not every count need fit the spec."""
    spec, direction = problem.spec, (problem.beam.theta_deg, problem.beam.phi_deg)
    vary = spec.vary.model_dump(exclude_unset=True, exclude={"count"})
    if spec.vary.count:
        array = spec.array.model_dump(exclude_unset=True) | {"count": count}
        spec, antenna = revised(spec, array=array, vary=vary), None
    else:
        spec, antenna = revised(spec, vary=vary | {"active": count}), problem.antenna
    return build_problem(spec, problem.backend, antenna=antenna, beam_direction=direction)


def with_range_of(problem: Problem, fixed: Problem) -> Problem:
    """`fixed` as a design stores it: with its own count, and with what the user asked for."""
    warnings = tuple(dict.fromkeys(problem.file_warnings + fixed.file_warnings))
    spec = revised(fixed.spec, vary=problem.spec.vary)
    return replace(fixed, spec=spec, goal=problem.goal, file_warnings=warnings)
