"""One run of one search over the unit box, checked and made safe for the layers above."""

import hashlib
import threading
from array import array
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from beamsmith import limits
from beamsmith.arrays import Indices, Reals
from beamsmith.errors import InputError
from beamsmith.fuzzy.controller import INPUTS, OUTPUTS, FuzzyController
from beamsmith.kernels.backend import Backend, Cost
from beamsmith.kernels.search import SearchDriver, advance, search_kernels
from beamsmith.solve.methods import find_method, read_population
from beamsmith.solve.settings import whole_number

MOST_EVALUATIONS = 10**12
MOST_OBJECTIVES = 100
LARGEST_SEED = 2**64 - 1
COURSE_WIDTH = len(INPUTS) + len(OUTPUTS)
_WORKING_COPIES = 8  # of the population, that a method may hold


@dataclass(frozen=True)
class Improvements:
    """Each successive best of a run. A long history is thinned, but never its latest entries."""

    evaluations: Indices
    """(n,) The number of the evaluation that found it, from 1."""
    scores: Reals
    """(n, 1 + objectives) The violation, then the objectives."""
    points: Reals
    """(n, dimension)"""

    def __len__(self) -> int:
        return len(self.evaluations)


class Search:
    """Ask and tell over the unit box.

    A score is a row: the violation of the limits, then the objectives. `start` is the first point
    to be scored, and the centre of CMA-ES. The results depend on the arguments alone, never on
    how the run is cut into calls.
    """

    def __init__(
        self,
        method: str,
        dimension: int,
        *,
        evaluations: int,
        seed: int,
        population: int | None = None,
        settings: Mapping[str, object] = MappingProxyType({}),
        start: Reals | None = None,
        objectives: int = 1,
        backend: Backend = Backend(),  # noqa: B008 (it is immutable)
    ) -> None:
        self.objectives = whole_number("objectives", objectives, 1, MOST_OBJECTIVES)
        described = find_method(method, self.objectives)
        self.method = method
        self.dimension = whole_number("dimension", dimension, 1, limits.MATRIX_ENTRIES.most)
        self.evaluations = whole_number("evaluations", evaluations, 1, MOST_EVALUATIONS)
        self.seed = whole_number("seed", seed, 0, LARGEST_SEED)
        if population is None:
            population = described.population(self.dimension, self.evaluations)
        self.population = read_population(population)
        limits.MATRIX_ENTRIES.check(_WORKING_COPIES * self.population * self.dimension)
        if described.pairwise:
            limits.PAIR_TERMS.check(self.population**2 * self.dimension)
        self._settings = described.read_settings(settings)
        if self._settings.get("elites", 0) >= self.population:
            raise InputError(f"`elites` must be fewer than the population of {self.population}")
        self.controller = None
        if "rules" in described.settings:
            self.controller = FuzzyController(settings.get("sets"), settings.get("rules"))
        self._start = _read_start(start, self.dimension)
        self._backend = backend
        self._course = array("d")
        self._driver = self._new_driver(self._course)
        # The core runs without the GIL, so a second thread must wait its turn.
        self._lock = threading.RLock()

    def _new_driver(self, course: "array[float]") -> SearchDriver:
        steer = partial(_steer, self.controller, course) if self.controller else None
        return search_kernels(self._backend).Driver(*self._arguments(), steer)

    def _arguments(self) -> tuple[str, int, int, int, int, int, dict[str, float], list[float]]:
        sizes = (self.dimension, self.objectives, self.population, self.evaluations)
        return self.method, *sizes, self.seed, self._settings, self._start

    @property
    def used(self) -> int:
        """The number of evaluations so far."""
        with self._lock:
            return self._driver.used

    @property
    def done(self) -> bool:
        return self.used == self.evaluations

    @property
    def improvements(self) -> Improvements:
        with self._lock:
            rows = self._driver.improvements()
        end = 2 + self.objectives
        return Improvements(rows[:, 0].astype(np.intp), rows[:, 1:end], rows[:, end:])

    @property
    def best_point(self) -> Reals:
        """(dimension,) Before any evaluation, the start or else the centre of the box."""
        points = self.improvements.points
        return np.array(points[-1] if len(points) else self._start or [0.5] * self.dimension)

    @property
    def best_score(self) -> Reals:
        """(1 + objectives,) NaN before any evaluation."""
        scores = self.improvements.scores
        return np.array(scores[-1] if len(scores) else [np.nan] * (1 + self.objectives))

    @property
    def front(self) -> tuple[Reals, Reals]:
        """The distinct points (n, dimension) that nothing dominates, and their scores.

        They come from the last whole generation of `nsga2`, by rising first objective. For the
        other methods, and before that generation, the front is the best point alone.
        """
        state = self.state()
        size = int(state.get("front_size", [0])[0])
        if size == 0:
            return self.best_point[None], self.best_score[None]
        points = state["points"].reshape(-1, self.dimension)[:size]
        scores = state["scores"].reshape(-1, 1 + self.objectives)[:size]
        distinct = np.unique(scores, axis=0, return_index=True)[1]
        return points[distinct], scores[distinct]

    @property
    def course(self) -> Reals:
        """(generations, 5) What the fuzzy controller saw and set: its inputs, then its outputs."""
        with self._lock:
            return np.array(self._course).reshape(-1, COURSE_WIDTH)

    def begin_with(self, points: Reals) -> None:
        """Before any evaluation, put these (n, dimension) in place of the first members."""
        self.ask()
        state = self.state()
        members = state["trial_points"].reshape(-1, self.dimension).copy()
        members[: len(points)] = np.clip(points[: len(members)], 0, 1)
        self.restore(state | {"trial_points": members.ravel()})

    def ask(self) -> Reals:
        """(n, dimension) The points that await a score: none once the budget is spent."""
        with self._lock:
            return self._driver.ask(self.evaluations)

    def tell(self, scores: ArrayLike) -> None:
        """Give scores (n, 1 + objectives) to the points of `ask`, or to the first few of them."""
        rows = np.ascontiguousarray(scores, dtype=float)
        with self._lock:
            asked, width = len(self.ask()), 1 + self.objectives
            if rows.ndim != 2 or rows.shape[1] != width or not 1 <= len(rows) <= asked:
                raise InputError(f"the scores must have shape {(asked, width)}, not {rows.shape}")
            self._driver.tell(rows)

    def advance(self, cost: Cost, seconds: float) -> None:
        """Search for about that long, in pieces of `cost.batch` points and for one at least."""
        if (cost.dimension, cost.objectives) != (self.dimension, self.objectives):
            raise InputError("the cost and the search differ in their variables or objectives")
        with self._lock:
            advance(self._driver, cost, seconds)

    def state(self) -> dict[str, Reals]:
        """Plain arrays from which a search with the same arguments continues exactly."""
        with self._lock:
            extras = {"course": self.course.ravel(), "fingerprint": self._fingerprint()}
            return self._driver.state() | extras

    def restore(self, state: Mapping[str, Reals]) -> None:
        """Continue from `state`. That of another search is refused, and changes nothing."""
        if not np.array_equal(state.get("fingerprint", ()), self._fingerprint()):
            raise InputError("the saved state is that of another search; start afresh")
        try:
            course = array("d", np.reshape(state["course"], (-1, COURSE_WIDTH)).ravel())
            driver = self._new_driver(course)
            driver.restore({name: np.asarray(each, float).ravel() for name, each in state.items()})
            pending = np.asarray(state["trial_points"])
            if not ((pending >= 0) & (pending <= 1)).all():
                raise ValueError("a point lies outside the bounds")
        except (ValueError, KeyError, TypeError, OverflowError) as error:
            raise InputError(f"the saved state is damaged ({error}); start afresh") from None
        with self._lock:
            self._driver, self._course = driver, course

    def __getstate__(self) -> tuple[dict[str, object], dict[str, Reals]]:
        portable = {k: v for k, v in vars(self).items() if k not in ("_driver", "_lock", "_course")}
        return portable, self.state()

    def __setstate__(self, saved: tuple[dict[str, object], dict[str, Reals]]) -> None:
        vars(self).update(saved[0], _lock=threading.RLock())
        self.restore(saved[1])

    @property
    def digest(self) -> bytes:
        """Equal for searches with the same arguments."""
        identity = repr((self._backend.name, self._arguments(), self.controller))
        return hashlib.sha256(identity.encode()).digest()

    def _fingerprint(self) -> Reals:
        return np.frombuffer(self.digest, "<u4").astype(float)


def _steer(
    controller: FuzzyController, course: "array[float]", best_cost: float, stall: float
) -> tuple[float, float, float]:
    chosen = controller(best_cost, stall)
    course.extend((best_cost, stall, *chosen))
    return chosen


def _read_start(start: Reals | None, dimension: int) -> list[float]:
    if start is None:
        return []
    point = np.asarray(start, dtype=float)
    if point.shape != (dimension,) or not ((point >= 0) & (point <= 1)).all():
        raise InputError(f"`start` must be {dimension} numbers within the bounds")
    return [float(value) for value in point]
