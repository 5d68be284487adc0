"""A spec as bounds and a whole-population cost, for an optimiser from elsewhere."""

import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from beamsmith.api.arguments import reals
from beamsmith.api.loading import load_problem
from beamsmith.api.measured import Design
from beamsmith.arrays import Reals
from beamsmith.errors import InputError, blaming, warn
from beamsmith.files.spec_file import SpecLike, source_name
from beamsmith.problem.cost import build_cost
from beamsmith.problem.counts import refuse_free_count
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem

_ROUNDING = 1e-9


class Cost:
    """A spec's cost function, for an optimiser of your own. `cost` returns one.

    Call it on points (n, variables) for n values to minimise, or on one point for one value. A
    feasible point gets the goal's value, negated if that is to be maximised. An infeasible one
    gets `ceiling` × (1 + its violation), which is above all of those.

    Attributes
    ----------
    bounds : list of (float, float)
        (0, 1) for each variable, which is a share of its range in `[vary]`.
    ceiling : float
        A value above that of every feasible point.

    Examples
    --------
    >>> import beamsmith as bs
    >>> cost = bs.cost({
    ...     "array": {"layout": "linear", "count": 4},
    ...     "vary": {"amplitude": [0, 1]},
    ...     "goal": {"maximize": "directivity_dbi"},
    ... })
    >>> cost([[1, 1, 1, 1], [0, 1, 1, 0]]).round(2).tolist()  # −10 log₁₀ of 4 and of 2 elements
    [-6.02, -3.01]
    >>> round(cost.design([1, 1, 1, 1]).figures.directivity_dbi, 2)
    6.02
    """

    bounds: list[tuple[float, float]]
    ceiling: float

    def __init__(self, problem: Problem) -> None:
        refuse_free_count(problem)
        if problem.variables.dimension == 0:
            raise InputError("[vary] leaves nothing free, so there is nothing to search")
        if problem.goal is None and not problem.requirements:
            raise InputError("the spec has no goal and no limit; add one")
        self._problem = problem
        self._cost = build_cost(problem)
        self._lock = threading.Lock()  # the core's scratch memory serves one caller at a time
        self.bounds = [(0.0, 1.0)] * problem.variables.dimension
        self.ceiling = 1 + sum(
            abs(term.weight) * (term.figure.unit.furthest + abs(term.target or 0))
            for term in (problem.goal.terms if problem.goal else ())
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return Cost, (self._problem,)

    def __call__(self, points: ArrayLike) -> Any:
        goal, violation = self.scores(points)
        missed = self.ceiling * (1 + violation)
        values = np.where(violation > 0, missed, np.minimum(goal, self.ceiling))
        return np.where(np.isnan(goal) | np.isnan(violation), np.inf, values)[()]

    def scores(self, points: ArrayLike) -> tuple[Reals, Reals]:
        """The objective and the constraint violation apart, as `minimize` takes them.

        Parameters
        ----------
        points : array_like, shape (n, variables) or (variables,)
            Each variable from 0 to 1.

        Returns
        -------
        values : ndarray, shape (n,) or ()
            The goal in its figure's unit, negated if it is to be maximised.
        violations : ndarray, shape (n,) or ()
            How far the limits are missed. 0 at a feasible point.
        """
        checked = self._checked(points)
        rows = np.ascontiguousarray(np.atleast_2d(checked))
        with self._lock:
            scores = self._cost.evaluate(rows) if len(rows) else np.zeros((0, 2))
        violation, goal = scores.T.reshape(2, *checked.shape[:-1])
        return goal, violation

    def design(self, point: ArrayLike) -> Design:
        """The array at one point, with the figures of its continuous pattern.

        Parameters
        ----------
        point : array_like, shape (variables,)
            Each variable from 0 to 1.

        Returns
        -------
        Design
        """
        checked = self._checked(point)
        if checked.ndim != 1:
            raise InputError("`design` takes one point")
        outcome = Outcome(self._problem, self._problem.decode(checked))
        design = Design(outcome)
        warn(*(text for text in outcome.warnings if text not in self._problem.file_warnings))
        return design

    def _checked(self, points: ArrayLike) -> Reals:
        array = reals("points", points)
        if array.ndim not in (1, 2) or array.shape[-1] != len(self.bounds):
            raise InputError(
                f"give one point of {len(self.bounds)} variables per row, not shape {array.shape}"
            )
        if not (np.abs(array - 0.5) <= 0.5 + _ROUNDING).all():
            raise InputError("every variable must be from 0 to 1; give the optimiser `bounds`")
        return np.clip(array, 0, 1)


def cost(spec: SpecLike, *, threads: int | None = None, backend: str = "core") -> Cost:
    """The fast cost that the searches minimise, for any other optimiser.

    It reads a sampled pattern, so report the figures of `Cost.design`.

    Parameters
    ----------
    spec : str, Path, dict or Spec
        A TOML file, "example:NAME", or the same tables in memory.
    threads : int, optional
        By default, one for each available core. Results do not depend on it.
    backend : {"core", "reference"}
        The compiled core, or its slower NumPy twin.

    Returns
    -------
    Cost

    Examples
    --------
    >>> import beamsmith as bs
    >>> cost = bs.cost("example:linear16")
    >>> len(cost.bounds), cost.bounds[0]  # 16 amplitudes in symmetric pairs
    (8, (0.0, 1.0))
    """
    problem = load_problem(spec, backend, threads)
    warn(*problem.file_warnings)
    with blaming(source_name(spec)):
        return Cost(problem)
