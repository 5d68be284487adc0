"""Why the limits were not met: which conflict, whether that is proven, and what would do."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from beamsmith.plan.primitives import AMPLITUDE_RANGE, SIDELOBES
from beamsmith.problem.antenna import Hardware
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.problem import Problem, build_problem
from beamsmith.problem.requirements import TOLERANCE, Requirement
from beamsmith.solve.convex.accepts import is_left_out, shapes_the_program
from beamsmith.solve.convex.attempts import Attempt, least_sufficient, nearest, tightest
from beamsmith.solve.convex.formulation import Formulation
from beamsmith.solve.convex.proof import proven_floor
from beamsmith.solve.convex.sequence import Options, solve_sequence

_ANGLE_STEP_DEG = 0.1
# Advice takes some tens of solves, so it is for problems on which one is quick.
_MOST_TRADED_LIMITS = 12
_MOST_ADVISED_ELEMENTS = 150
_MOST_GROWTH = 16


def _proven_impossible(near: Attempt, names: list[str]) -> bool:
    just_over = 1 + 1e-6
    # Only designs that all but meet the limits need ruling out.
    floor = proven_floor([], near.formulation.provable(names), near.iterate.x, 1.001, just_over)
    return floor >= just_over


@dataclass
class Diagnosis:
    """What is known so far of a problem whose limits were not met."""

    nearest: Assessment
    impossible: bool = False
    conflict: tuple[str, ...] = ()
    advice: list[str] = field(default_factory=list)

    def consider(self, hardware: Hardware) -> Assessment:
        """Keeps the hardware if it misses the limits by less."""
        found = Assessment(self.nearest.problem, hardware)
        if found.violation < self.nearest.violation - TOLERANCE or not self.nearest.has_beam:
            self.nearest = found
        return found


def achievable_limit(requirement: Requirement, found: Assessment) -> Iterator[str]:
    """Advice from a design that misses only this requirement, rounded to the side that works."""
    missed = [check for check in found.checks if not check.met]
    if [check.requirement for check in missed] == [requirement] and math.isfinite(
        missed[0].reached
    ):
        reached, unit = missed[0].reached, " dB" if requirement.zone else ""
        per_unit = 100 * requirement.figure.unit.weight
        if reached > requirement.high:
            limit = math.ceil(reached * per_unit + 0.2) / per_unit
        else:
            limit = math.floor(reached * per_unit - 0.2) / per_unit
        yield f"a limit of {limit:g}{unit} on {requirement.name} can be met"


def _trade(near: Attempt, diagnosis: Diagnosis, options: Options) -> list[str]:
    """Relaxes each limit in turn, for advice. Returns those that still conflict by themselves."""
    form, problem = near.formulation, near.formulation.problem
    conflict = [*form.shapes, *form.limits]
    for requirement in problem.requirements[:_MOST_TRADED_LIMITS]:
        name, found = requirement.name, None
        if name in form.limits and conflict == [name] and len(form.limits) == 1:
            found = near.hardware
        elif name in form.limits:
            others = form.constraints([other for other in conflict if other != name])
            given = solve_sequence(
                form.cases[0], others, form.limits[name], near.iterate.x, options
            )
            if given and given.keeps_limits:
                found = form.hardware(given.x)
            else:
                conflict.remove(name)
        elif shapes_the_program(requirement.figure) and form.space.count <= _MOST_ADVISED_ELEMENTS:
            tight = tightest(problem, near.hardware, requirement, _ANGLE_STEP_DEG, options)
            found = tight.hardware if tight else None
        if found:
            diagnosis.advice += achievable_limit(requirement, diagnosis.consider(found))
    return conflict


def _excess(problem: Problem, options: Options) -> float:
    near = nearest(Formulation(replace(problem, goal=None), problem.given), options, decide=True)
    unchecked = any(is_left_out(r) for r in problem.requirements)
    return math.inf if near.excess <= 1 and unchecked and not near.assessment.met else near.excess


def _wider_beam(problem: Problem, options: Options) -> Iterator[str]:
    if len({beam.width_deg for beam in problem.beams}) > 1 or problem.beam.width_deg is None:
        return

    def excess(steps: int) -> float:
        beams = tuple(replace(beam, width_deg=steps * _ANGLE_STEP_DEG) for beam in problem.beams)
        return _excess(replace(problem, beams=beams), options)

    now, widest = int(problem.beam.width_deg / _ANGLE_STEP_DEG), round(180 / _ANGLE_STEP_DEG)
    if steps := least_sufficient(excess, now, 2 * now + 1, widest):
        yield f"[beam] width_deg = {steps * _ANGLE_STEP_DEG:.1f} would meet the limits"


def _more_elements(problem: Problem, options: Options) -> Iterator[str]:
    """For lines, circles and grids, at the same spacing. A grid keeps its proportions."""
    table = problem.spec.model_dump(exclude_unset=True)
    layout, count = problem.spec.array.layout, table["array"].get("count")
    if layout not in ("linear", "circular", "planar"):
        return
    sides = list(count) if layout == "planar" else [count]

    def grown(longest: int) -> list[int] | int:
        counts = [round(side * longest / max(sides)) for side in sides]
        return counts if layout == "planar" else counts[0]

    def excess(longest: int) -> float:
        spec = type(problem.spec).model_validate(
            table | {"array": table["array"] | {"count": grown(longest)}}
        )
        direction = problem.beam.theta_deg, problem.beam.phi_deg
        return _excess(build_problem(spec, problem.backend, beam_direction=direction), options)

    growth = min(_MOST_GROWTH, (_MOST_ADVISED_ELEMENTS / math.prod(sides)) ** (1 / len(sides)))
    try:
        longest = least_sufficient(excess, max(sides), 2 * max(sides), int(growth * max(sides)))
    except ValueError:  # the spec lists a value per element, so it has no larger form
        return
    if longest:
        yield f"[array] count = {grown(longest)} would meet the limits"


def diagnose(near: Attempt, diagnosis: Diagnosis, options: Options) -> None:
    """Fills in the diagnosis, the most useful parts first, so that an interrupt loses the least."""
    form, problem = near.formulation, near.formulation.problem
    everything = [*form.shapes, *form.limits]
    # The range of the amplitudes is part of every program.
    ranges = [r.name for r in problem.requirements if r.figure.primitive == AMPLITUDE_RANGE]
    if _proven_impossible(near, everything):
        diagnosis.impossible, diagnosis.conflict = True, (*everything, *ranges)
    conflict = _trade(near, diagnosis, options)
    if diagnosis.impossible and conflict != everything and _proven_impossible(near, conflict):
        diagnosis.conflict = (*conflict, *ranges)
    if form.space.count <= _MOST_ADVISED_ELEMENTS and not diagnosis.nearest.met:
        if any(
            r.figure.primitive == SIDELOBES and r.name in conflict for r in problem.requirements
        ):
            diagnosis.advice += _wider_beam(problem, options)
        diagnosis.advice += _more_elements(problem, options)
