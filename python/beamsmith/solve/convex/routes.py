"""The choice between dense cone programs and those by fast transforms."""

import math
from typing import TYPE_CHECKING

from beamsmith import limits
from beamsmith.errors import InputError
from beamsmith.problem.antenna import Hardware
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.solve.convex.accepts import why_not_convex
from beamsmith.solve.convex.design import dense_design, dense_weights, with_notes
from beamsmith.solve.run import Run

if TYPE_CHECKING:
    from beamsmith.solve.convex.large import LargeProblem

# Up to here, in varied amplitudes times the root of the cases, dense programs are as fast. Off a
# lattice, transforms cost more and so the limit is four times as high.
MOST_FOR_DENSE = 150


def large_problem(problem: Problem, geometry: Hardware) -> "LargeProblem | None":
    size = len(problem.variables.amplitude.numbers) * math.sqrt(len(problem.cases))
    if size <= MOST_FOR_DENSE:
        return None
    from beamsmith.solve.convex import large  # SciPy takes longer to load than a small solve

    found = large.large_problem(problem, geometry)
    return found if found and (found.array.lattice or size > 4 * MOST_FOR_DENSE) else None


def weights_obstacle(problem: Problem) -> str | None:
    """Why the convex method cannot find this problem's weights for any one geometry, if so."""
    count, most, dense = len(problem.antenna.driven), limits.CONVEX_WEIGHTS, limits.DENSE_WEIGHTS
    if reason := why_not_convex(problem):
        return reason
    if count > most.most:
        return f"it takes at most {most.most:,} weights"
    if count > dense.most and not large_problem(problem, problem.decode(problem.start_point)):
        return f"it takes at most {dense.most:,} weights{dense.advice}"
    return None


def obstacle(problem: Problem) -> str | None:
    """Why the convex method cannot take this problem, or None if it can."""
    if problem.geometry_varies:
        return "it needs a fixed geometry, so `spacing`, `length` and `symbols` cannot vary"
    return weights_obstacle(problem)


def best_weights(problem: Problem, geometry: Hardware, *, closeness_db: float = 0.01) -> Hardware:
    """`geometry` with the best weights for its positions and lengths, or else the nearest ones.

    Nothing is proven, and the goal is settled only to `closeness_db`. It needs a problem without a
    `weights_obstacle`.
    """
    if reason := weights_obstacle(problem):
        raise InputError(f"the convex method does not apply: {reason}")
    closeness = 10 ** (closeness_db / 20) - 1
    if large := large_problem(problem, geometry):
        from beamsmith.solve.convex.large import large_weights

        return large_weights(large, closeness)
    return dense_weights(problem, geometry, closeness)


def convex_design(problem: Problem, run: Run) -> Outcome:
    if reason := obstacle(problem):
        raise InputError(
            f'[solver]: the convex method does not apply: {reason}; use method = "auto"'
        )
    if large := large_problem(problem, problem.decode(problem.start_point)):
        from beamsmith.solve.convex.large import large_design

        return with_notes(large_design(large, run))
    return with_notes(dense_design(problem, run))
