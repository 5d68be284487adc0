"""Picks and runs the route for a problem that the convex method cannot take."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.errors import InputError
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.cost import build_plan
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.solve import convex
from beamsmith.solve.nonconvex.annealing import anneal, usual_moves
from beamsmith.solve.nonconvex.chain import Landscape
from beamsmith.solve.nonconvex.effort import REFERENCE_SLOWNESS, Effort, usual_effort
from beamsmith.solve.nonconvex.exploring import explore
from beamsmith.solve.nonconvex.finishing import STEPS_IN_A_ROUND, finish, truest
from beamsmith.solve.nonconvex.knobs import (
    continuous_variables,
    point_of,
    stepped_variables,
    with_geometry_of,
    without_steps,
)
from beamsmith.solve.nonconvex.ledger import Ledger
from beamsmith.solve.nonconvex.refinement import HARSH_FINE, MOST_VARIABLES, Refinement
from beamsmith.solve.run import Run
from beamsmith.solve.searching import assess_point, corrected

_UNLIMITED = 10**15
_ALTERNATIONS = 3
_MOST_CORRECTIONS = 2


def _usual_method(problem: Problem) -> str:
    variables = problem.variables
    too_many = variables.dimension > MOST_VARIABLES and not problem.geometry_varies
    return "annealing" if len(stepped_variables(variables)) or too_many else "minimax"


def _route(problem: Problem, method: str) -> Callable[[Ledger], None]:
    stepped = len(stepped_variables(problem.variables)) > 0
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
    last, aimed = run.used + (run.evaluations or _UNLIMITED), problem
    ledgers: list[Ledger] = []
    designs: list[Assessment] = []
    for _ in range(1 + _MOST_CORRECTIONS):
        ledgers.append(ledger := Ledger(aimed, build_plan(aimed), run, last - run.used))
        designs.append(found := _follow(route, ledger))
        if aimed is not problem:
            designs[-1] = found = Assessment(problem, found.hardware)
        if found.met or ledger.best.violation > 0 or ledger.left < 1:
            break
        # The cost's error hid a missed limit, and no descent could mend it: aim inside it.
        if (leader := assess_point(problem, ledger.best.point)) is None:
            break
        aimed = corrected(aimed, ledger.cost, ledger.best.point, leader)
    best = min(designs, key=lambda design: design.rank) if designs[1:] else designs[0]
    words = ", then ".join(ledgers[0].stages) or "the given array"
    history = np.vstack([ledger.history for ledger in ledgers])
    return Outcome(problem, best.hardware, method, words, history=history)


def _follow(route: Callable[[Ledger], None], ledger: Ledger) -> Assessment:
    try:
        with ledger.holding_back(_finishing_evaluations(ledger)):
            route(ledger)
        ledger.run.monitor.stage("checking the best designs")
        finish(ledger)
        _solve_weights(ledger)
    except KeyboardInterrupt:
        ledger.run.interrupted = True
    return ledger.verdict or truest(ledger)[1]


def _smooth(problem: Problem) -> int:
    count = len(continuous_variables(problem.variables))
    return count if count <= MOST_VARIABLES else 0


def _finishing_evaluations(ledger: Ledger) -> int:
    smooth = _smooth(ledger.problem)
    return min(3 * STEPS_IN_A_ROUND * (smooth + 1), ledger.left // 8) if smooth else 0


def _effort(ledger: Ledger, share: float = 1.0) -> Effort:
    """That share of the user's budget, or of the usual one."""
    usual = usual_effort(ledger.plan, _smooth(ledger.problem))
    slowness = 1 if ledger.problem.backend.name == "core" else REFERENCE_SLOWNESS
    total = (
        ledger.left if ledger.run.evaluations else max(usual.total // slowness, usual.descents // 4)
    )
    return usual.scaled_to(max(1, int(share * total)))


def _moves(ledger: Ledger, landscape: Landscape, share: float) -> int:
    return int(share * (ledger.left if ledger.run.evaluations else usual_moves(landscape)))


def _convex_start(problem: Problem) -> list[Reals]:
    """The best weights for the given geometry, as near as cone programs can tell."""
    if convex.weights_obstacle(problem):
        return []
    with suppress(InputError):  # the given geometry may lie outside the model
        geometry = problem.decode(problem.start_point)
        return [point_of(problem, convex.best_weights(problem, geometry, closeness_db=0.05))]
    return []


def _explore(ledger: Ledger) -> None:
    explore(ledger, _effort(ledger), _convex_start(ledger.problem))


def _smooth_starts(ledger: Ledger) -> list[Reals]:
    """The best weights as if they had no steps. Rounded, they are a start and nothing more."""
    relaxed = without_steps(ledger.problem)
    if relaxed.variables.active >= 0:
        return []
    if starts := _convex_start(relaxed):
        ledger.stage("cone programs without the steps")
        return starts
    if not _smooth(relaxed):
        return []
    own = Ledger(relaxed, build_plan(relaxed), ledger.run, ledger.left // 4)
    explore(own, Effort(0, 0, min(own.left, _effort(own, 0.4).descents or own.left)))
    ledger.stage("minimax descents without the steps")
    return [own.best.point]


def _refine_the_rest(ledger: Ledger) -> None:
    if (refinement := Refinement(ledger)).applies and not ledger.finished():
        ledger.stage("minimax descents in what has no steps")
        for entry in ledger.leaders[:2]:
            refinement.descend(entry.point, steps=60, radius=0.02, fine=HARSH_FINE)


def _anneal(ledger: Ledger) -> None:
    problem = ledger.problem
    starts = _smooth_starts(ledger)
    if ledger.run.interrupted:
        return
    landscape = Landscape(problem, problem.start_point)
    anneal(ledger, landscape, _moves(ledger, landscape, 0.8 if _smooth(problem) else 1), starts)
    _refine_the_rest(ledger)


def _alternate(ledger: Ledger) -> None:
    """Geometry and stepped weights take turns, after a search of both together."""
    problem = ledger.problem
    starts = _smooth_starts(ledger)
    explore(ledger, _effort(ledger, 1 if problem.symbols else 0.5), starts)
    for turn in range(0 if problem.symbols else _ALTERNATIONS):
        if ledger.finished() or ledger.left < 1:
            return
        point = starts[0] if starts and turn == 0 else ledger.best.point
        with suppress(InputError):  # no geometry so far lies within the model
            landscape = Landscape(with_geometry_of(problem, point), point)
            anneal(ledger, landscape, _moves(ledger, landscape, 0.15), [point])
        _refine_the_rest(ledger)


def _solve_weights(ledger: Ledger) -> None:
    """Cone programs place nulls exactly, on the converged model and the continuous pattern."""
    problem, best = ledger.problem, ledger.verdict
    if best is None or convex.weights_obstacle(problem) or ledger.run.interrupted:
        return
    if problem.goal or not best.met:
        solved = Assessment(problem, convex.best_weights(problem, best.hardware))
        if solved.rank < best.rank:
            ledger.verdict = solved
            ledger.stage("cone programs for the weights")
