"""The optimum of a shaped beam from an even line, whose weights are all free."""

from dataclasses import replace

import numpy as np

from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.solve.convex.accepts import figure_at
from beamsmith.solve.convex.autocorrelation import PowerProgram, is_even_line, lags_of
from beamsmith.solve.convex.factorization import evenest_weights
from beamsmith.solve.convex.formulation import Formulation
from beamsmith.solve.noise_gain import HELD_BACK

_ROUTE = "a linear program in the weights' autocorrelation"
_CLOSE_DB = 0.02


def shaped_design(problem: Problem) -> Outcome | None:
    """None for any other problem, and where a limit that the program leaves out is missed."""
    if len(problem.cases) > 1 or not any(r.is_lower_mask for r in problem.requirements):
        return None
    geometry = problem.decode(problem.start_point)
    if not is_even_line(problem.models(geometry)[0]):
        return None
    form = Formulation(replace(problem, requirements=(), goal=None), geometry)
    space, program = form.space, PowerProgram(problem, 0, form.cases[0])
    has_any_sign = space.swing_rad >= np.pi or (space.signed and not space.swing_rad)
    is_free = has_any_sign and space.count == len(space.factors) and space.factors.all()
    if not is_free or (problem.goal and not program.goal):
        return None
    most_norm = 10 ** (-problem.spec.solver.least_noise_gain_db / 10) / program.unit_row[0]
    if not (found := program.optimum(most_norm)):
        return None
    x, power = found
    if space.swing_rad:
        values = evenest_weights(lags_of(x)) / space.factors
    else:
        values = evenest_weights((lags_of(x) * space.factors[0] / space.factors).real)
    hardware = form.hardware(space.unknowns_of(values * np.exp(-1j * np.angle(values.sum()))))
    notes = (HELD_BACK,) if x[0] > 0.999 * most_norm else ()
    outcome = Outcome(problem, hardware, "convex", _ROUTE, notes=notes)
    if not outcome.assessment.met:
        return None
    if not (problem.goal and (figure := problem.goal.figure)):
        return outcome
    if abs(outcome.assessment.value_of(problem.goal) - figure_at(figure, power**0.5)) > _CLOSE_DB:
        return None
    floor = (power * program.proven_share(power)) ** 0.5
    return replace(outcome, bound=figure_at(figure, floor) if floor else None)
