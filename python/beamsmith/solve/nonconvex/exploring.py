"""The route for smooth variables: global searches, then minimax descents from many starts."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.solve.nonconvex.candidates import name_of
from beamsmith.solve.nonconvex.effort import Effort
from beamsmith.solve.nonconvex.refinement import HARSH_PENALTY, MILD_PENALTY, Refinement
from beamsmith.solve.nonconvex.state import SearchState

_POLISH_SHARE = 0.12
_FRESH_SHARE = 0.35
_LARGEST_FOR_DE = 60  # variables


class _Starts:
    """Starting points for descents, of several kinds: uniform random ones miss most optima."""

    def __init__(self, state: SearchState, refinement: Refinement) -> None:
        self._state, self._refinement, self._random = state, refinement, state.random
        self._free = refinement.free

    def _with(self, values: Reals) -> Reals:
        point = self._state.best.point.copy()
        point[self._free] = np.clip(values, 0, 1)
        return point

    def _shaken(self, point: Reals, spread: float) -> Reals:
        return self._refinement.moved(point, self._random.normal(0, spread, len(self._free)))

    def given(self) -> Reals:
        """The spec's own array, a little off any saddle that its symmetry puts it on."""
        return self._shaken(self._with(self._state.problem.start_point[self._free]), 0.03)

    def regular(self) -> Reals:
        """All gaps alike, all lengths alike, and so on. Phases stay those that steer the beam."""
        point, variables = self._state.problem.start_point.copy(), self._state.problem.variables
        for block in (variables.amplitude, variables.gaps, variables.lengths):
            if block is not variables.gaps or not variables.layout.is_free:
                point[block.numbers] = self._random.uniform(0.1, 0.9)
        return self._shaken(self._with(point[self._free]), 0.05)

    def scattered(self) -> Reals:
        """Anywhere, or mostly low with a few high."""
        return self._with(self._random.random(len(self._free)) ** self._random.choice([1, 4]))

    def nearby(self) -> Reals:
        return self._shaken(self._state.best.point, self._random.uniform(0.05, 0.2))

    def kicked(self) -> Reals:
        """The best, with a few variables thrown across their range."""
        values = self._state.best.point[self._free]
        for k in self._random.integers(len(values), size=self._random.integers(1, 4)):
            values[k] = (values[k] < 0.5) + self._random.normal(0, 0.15)
        return self._with(values)

    def exchanged(self) -> Reals:
        """The best, with the values of two neighbours traded where they differ most."""
        values = self._state.best.point[self._free]
        if len(values) > 1:
            k = int(np.argmax(np.abs(np.diff(values)) * self._random.random(len(values) - 1) ** 2))
            values[[k, k + 1]] = values[[k + 1, k]]
        return self._shaken(self._with(values), 0.02)


def explore(state: SearchState, effort: Effort, starts: Sequence[Reals] = ()) -> None:
    """`starts` are points known to be promising."""
    refinement = Refinement(state)
    found = list(starts)
    for k in range(effort.searches):
        if state.finished():
            return
        if state.cost.dimension > _LARGEST_FOR_DE:
            candidate = state.search(
                "cmaes", effort.search, starts[0] if starts else state.best.point
            )
        else:  # each finds basins that the other misses
            candidate = state.search("cmaes" if k % 2 else "de", effort.search)
        found += [candidate.point] if candidate else []
    if refinement.applies:
        _descend(state, refinement, found, min(effort.descents, state.left))


def _descend(state: SearchState, refinement: Refinement, found: list[Reals], budget: int) -> None:
    run, starts = state.run, _Starts(state, refinement)
    first, last = run.used, run.used + budget

    def until(share: float, kinds: Sequence[Callable[[], Reals]]) -> Iterator[Reals]:
        for kind in cycle(kinds):
            if run.used >= first + share * budget or state.left <= len(refinement.free) + 1:
                return
            yield kind()

    def descend_from(points: Iterator[Reals], penalty: float) -> None:
        for point in points:
            if state.finished():
                return
            steps = (last - run.used) // (len(refinement.free) + 1)
            descend = partial(refinement.descend, steps=min(steps, 150), rival=state.best)
            state.checkpointed(
                f"descent {name_of(point)}", partial(descend, point, penalty=penalty)
            )
            state.report(run.used - first)

    state.stage("minimax descents", budget)
    descend_from(iter(found), HARSH_PENALTY)
    descend_from(
        until(_FRESH_SHARE, [starts.given, starts.scattered, starts.regular]), MILD_PENALTY
    )
    hops = [starts.kicked, starts.exchanged, starts.kicked, starts.nearby]
    descend_from(until(1 - _POLISH_SHARE, hops), MILD_PENALTY)
    if not state.finished():
        steps = (last - run.used) // (len(refinement.free) + 1)
        refinement.descend(
            state.best.point, steps=steps, radius=0.01, tolerance=1e-4, penalty=HARSH_PENALTY
        )
    # The remaining budget goes to CMA-ES, which does not stall at a kink or jump in the figures.
    if not state.finished():
        state.search("cmaes", last - run.used, state.best.point, sigma=0.002)
