"""Picks and runs the route for a problem that the convex method cannot take."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.errors import InputError
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.cost import build_plan
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.solve import convex, layout
from beamsmith.solve.nonconvex.annealing import anneal
from beamsmith.solve.nonconvex.effort import REFERENCE_SLOWNESS, Effort, usual_effort
from beamsmith.solve.nonconvex.exploring import explore
from beamsmith.solve.nonconvex.finishing import STEPS_IN_A_ROUND, best_measured, finish
from beamsmith.solve.nonconvex.refinement import HARSH_PENALTY, MOST_VARIABLES, Refinement
from beamsmith.solve.nonconvex.state import SearchState
from beamsmith.solve.nonconvex.subproblems import (
    continuous_variables,
    point_of,
    stepped_variables,
    with_geometry_of,
    without_steps,
)
from beamsmith.solve.run import Run
from beamsmith.solve.searching import assess_point, corrected

_UNLIMITED = 10**15
_ALTERNATIONS = 3
_MOST_CORRECTIONS = 2
_CONES = "cone programs for the weights"


def _usual_method(problem: Problem) -> str:
    variables = problem.variables
    too_many = variables.dimension > MOST_VARIABLES and not problem.geometry_varies
    return "annealing" if len(stepped_variables(variables)) or too_many else "minimax"


def _route(problem: Problem, method: str) -> Callable[[SearchState], None]:
    stepped = len(stepped_variables(problem.variables)) > 0
    if problem.variables.active >= 0 and np.ptp(problem.variables.amplitude.variable, axis=0).any():
        return _explore  # an annealer would trade elements between the beams
    if method == "minimax" and not stepped:
        return _explore
    if method == "annealing" and (stepped or not problem.geometry_varies):
        return _alternate if problem.geometry_varies else _anneal
    needs = (
        "continuous weights, without `active`, `phase_bits` or `amplitude_step_db`"
        if stepped
        else "a fixed geometry, or weights with `active`, `phase_bits` or `amplitude_step_db`"
    )
    raise InputError(
        f'[solver]: the {method} method does not apply: it needs {needs}; use method = "auto"'
    )


def nonconvex_design(problem: Problem, run: Run) -> Outcome:
    """By the run's own method, or under `auto` by the one that suits the problem."""
    method = _usual_method(problem) if run.method == "auto" else run.method
    route = _route(problem, method)
    smooth = route is _explore and not len(stepped_variables(problem.variables))
    if smooth and layout.gradients_apply(problem):
        return _by_gradients(problem, run, method)
    return _searched(problem, run, method, route, run.evaluations)


def _by_gradients(problem: Problem, run: Run, method: str) -> Outcome:
    """What the gradients leave out falls to the general searches, which start from their design."""
    phases_left = problem.variables.phase_offset_deg.varies and convex.weights_obstacle(problem)
    has_goal = layout.lowers_the_goal(problem) and not (phases_left and problem.goal)
    has_limits = layout.keeps_the_limits(problem) and not phases_left
    budget, before = run.evaluations, run.used
    share = budget and (budget if has_goal and has_limits else max(budget // 2, 1))
    if (found := layout.gradient_design(problem, run, share)) is None:
        return _searched(problem, run, method, _explore, budget)
    design, words = found.design, layout.STAGE
    try:
        if solved := _with_solved_weights(problem, design, run):
            design, words = solved, f"{words}, then {_CONES}"
    except KeyboardInterrupt:
        run.interrupted = True
    own = Outcome(problem, design.hardware, method, words, history=found.history)
    # Without descents of their own, the general searches cannot better so large a layout.
    has_goal |= not _descent_dimension(problem) and layout.lowers_the_goal(problem, exactly=False)
    done = has_goal and (design.met or has_limits)
    left = budget and budget - (run.used - before)
    if done or run.interrupted or left == 0:
        return own
    searched = _searched(problem, run, method, partial(_explore, starts=[found.point]), left)
    if searched.assessment.rank >= design.rank:
        return own
    history = np.vstack([found.history, searched.history])
    return replace(searched, route=f"{layout.STAGE}, then {searched.route}", history=history)


def _searched(
    problem: Problem,
    run: Run,
    method: str,
    route: Callable[[SearchState], None],
    evaluations: int | None,
) -> Outcome:
    last, aimed = run.used + (evaluations or _UNLIMITED), problem
    states: list[SearchState] = []
    designs: list[Assessment] = []
    for _ in range(1 + _MOST_CORRECTIONS):
        states.append(state := SearchState(aimed, build_plan(aimed), run, last - run.used))
        designs.append(found := _run_route(route, state))
        if aimed is not problem:
            designs[-1] = found = Assessment(problem, found.hardware)
        if found.met or state.best.violation > 0 or state.left < 1:
            break
        # The sampled cost met a limit that the true pattern misses: tighten it and run again.
        if (leader := assess_point(problem, state.best.point)) is None:
            break
        aimed = corrected(aimed, state.cost, state.best.point, leader)
    best = min(designs, key=lambda design: design.rank) if designs[1:] else designs[0]
    words = ", then ".join(states[0].stages) or "the given array"
    history = np.vstack([state.history for state in states])
    return Outcome(problem, best.hardware, method, words, history=history)


def _run_route(route: Callable[[SearchState], None], state: SearchState) -> Assessment:
    try:
        with state.holding_back(_finishing_evaluations(state)):
            route(state)
        state.run.monitor.stage("checking the best designs")
        finish(state)
        if state.measured and (
            solved := _with_solved_weights(state.problem, state.measured, state.run)
        ):
            state.measured = solved
            state.stage(_CONES)
    except KeyboardInterrupt:
        state.run.interrupted = True
    return state.measured or best_measured(state)[1]


def _descent_dimension(problem: Problem) -> int:
    """The number of continuous variables, or 0 if there are too many for a descent."""
    count = len(continuous_variables(problem.variables))
    return count if count <= MOST_VARIABLES else 0


def _finishing_evaluations(state: SearchState) -> int:
    smooth = _descent_dimension(state.problem)
    return min(3 * STEPS_IN_A_ROUND * (smooth + 1), state.left // 8) if smooth else 0


def _effort(state: SearchState, share: float = 1.0) -> Effort:
    """That share of the user's budget, or of the usual one."""
    usual = usual_effort(state.plan, _descent_dimension(state.problem))
    slowness = 1 if state.problem.backend.name == "core" else REFERENCE_SLOWNESS
    total = (
        state.left if state.run.evaluations else max(usual.total // slowness, usual.descents // 4)
    )
    return usual.scaled_to(max(1, int(share * total)))


def _convex_start(problem: Problem) -> list[Reals]:
    """The best weights for the given geometry, as near as cone programs can tell."""
    if convex.weights_obstacle(problem):
        return []
    with suppress(InputError):  # the given geometry may lie outside the model
        geometry = problem.decode(problem.start_point)
        return [point_of(problem, convex.best_weights(problem, geometry, closeness_db=0.05))]
    return []


def _explore(state: SearchState, starts: Sequence[Reals] = ()) -> None:
    problem = state.problem
    # Free positions drawn at random seldom keep their spacing, as the given ones may.
    given = [problem.start_point] * problem.variables.layout.is_free
    explore(state, _effort(state), [*starts, *(_convex_start(problem) or given)])


def _smooth_starts(state: SearchState) -> list[Reals]:
    """The best unquantised weights, as a start for the search of the quantised ones."""
    relaxed = without_steps(state.problem)
    if relaxed.variables.active >= 0:
        return []
    if starts := _convex_start(relaxed):
        state.stage("cone programs without the steps")
        return starts
    if not _descent_dimension(relaxed):
        return []
    own = SearchState(relaxed, build_plan(relaxed), state.run, state.left // 4)
    explore(own, Effort(0, 0, min(own.left, _effort(own, 0.4).descents or own.left)))
    state.stage("minimax descents without the steps")
    return [own.best.point]


def _refine_the_rest(state: SearchState) -> None:
    if (refinement := Refinement(state)).applies and not state.finished():
        state.stage("minimax descents in what has no steps")
        for candidate in state.leaders[:2]:
            refinement.descend(candidate.point, steps=60, radius=0.02, penalty=HARSH_PENALTY)


def _anneal(state: SearchState) -> None:
    problem = state.problem
    starts = _smooth_starts(state)
    if state.run.interrupted:
        return
    anneal(state, problem, problem.start_point, 0.8 if _descent_dimension(problem) else 1, starts)
    _refine_the_rest(state)


def _alternate(state: SearchState) -> None:
    """Geometry and stepped weights take turns, after a search of both together."""
    problem = state.problem
    starts = _smooth_starts(state)
    explore(state, _effort(state, 1 if problem.symbols else 0.5), starts)
    for turn in range(0 if problem.symbols else _ALTERNATIONS):
        if state.finished() or state.left < 1:
            return
        point = starts[0] if starts and turn == 0 else state.best.point
        with suppress(InputError):  # no geometry so far lies within the model
            anneal(state, with_geometry_of(problem, point), point, 0.15, [point])
        _refine_the_rest(state)


def _with_solved_weights(problem: Problem, best: Assessment, run: Run) -> Assessment | None:
    """None unless that is better. Cone programs place nulls exactly, on the true pattern."""
    if convex.weights_obstacle(problem) or run.interrupted or (best.met and not problem.goal):
        return None
    solved = Assessment(problem, convex.best_weights(problem, best.hardware))
    return solved if solved.rank < best.rank else None
