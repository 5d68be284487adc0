"""What the user chose for one run, and how a run tells of its progress."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from beamsmith.arrays import Reals
from beamsmith.errors import blaming
from beamsmith.kernels.backend import Cost
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.solve.checkpoint import Checkpoint
from beamsmith.solve.driver import LARGEST_SEED, Search
from beamsmith.solve.methods import choices_of

_SLICE_SECONDS = 0.1


class Monitor:
    """Watches a run. This one does nothing; the command line's draws a bar."""

    def stage(self, words: str, total: int | None = None) -> None:
        """A new part of the work begins, of `total` steps if that is known."""

    def found(self, outcome: Callable[[], Outcome]) -> None:
        """That function gives the best design so far, whenever it is wanted."""

    def progress(self, done: int, best: str = "") -> None:
        """`done` steps of the current stage are behind."""


def outcome_at(problem: Problem, point: Callable[[], Reals]) -> Callable[[], Outcome]:
    """For `Monitor.found`."""
    return lambda: Outcome(problem, problem.decode(point()))


def score_text(violation: float, objective: float, sign: int) -> str:
    """A score in a few words, for a monitor."""
    return f"{sign * objective:.3f}" if violation == 0 else f"limits missed by {violation:.3g}"


@dataclass
class Run:
    """One call of a solver. Every search that it makes goes through `finish`."""

    method: str
    seed: int
    evaluations: int | None = None
    population: int | None = None
    settings: Mapping[str, object] = field(default_factory=dict)
    monitor: Monitor = field(default_factory=Monitor)
    checkpoint: Checkpoint = field(default_factory=Checkpoint)
    proves: bool = True  # off where no bound is reported, so that none is sought
    used: int = 0
    interrupted: bool = False  # by Ctrl-C; a solver then returns its best so far at once

    @classmethod
    def of(
        cls, problem: Problem, monitor: Monitor | None = None, method: str | None = None
    ) -> "Run":
        """The run that `[solver]` asks for, or that of another `method` under the same table."""
        solver = problem.spec.solver
        method = method or solver.method
        owner = method if solver.method == "auto" else solver.method
        with blaming("[solver]"):
            population, settings = choices_of(method, solver.settings, owner)
        population = population or solver.population
        return cls(
            method, solver.seed, solver.evaluations, population, settings, monitor or Monitor()
        )

    def repeated(self, count: int) -> list["Run"]:
        """That many runs, with the seeds from this one's on."""
        return [replace(self, seed=(self.seed + k) % (LARGEST_SEED + 1)) for k in range(count)]

    def search(
        self, problem: Problem, evaluations: int, start: Reals | None = None, objectives: int = 1
    ) -> Search:
        """A search of the problem's variables, by this run's method, seed and settings."""
        return Search(
            self.method,
            problem.variables.dimension,
            evaluations=evaluations,
            seed=self.seed,
            population=self.population,
            settings=self.settings,
            start=start,
            objectives=objectives,
            backend=problem.backend,
        )

    def finish(self, search: Search, cost: Cost, words: str, *, sign: int = 1) -> None:
        """Run a search to its end or to Ctrl-C. With `sign` 0, any feasible point ends it."""
        self.monitor.stage(words, search.evaluations)
        key = self.checkpoint.key(f"search {search.digest.hex()[:16]}")
        try:
            if state := self.checkpoint.recall(key, dict):
                search.restore(state)
            while not search.done and not self.interrupted:
                search.advance(cost, _SLICE_SECONDS)
                # Only here is the state whole: Ctrl-C can strike in the middle of a generation.
                if self.checkpoint.due or (search.done and self.checkpoint.remembers):
                    self.checkpoint.keep(key, search.state())
                violation, value = search.best_score[:2]
                if violation == 0 and sign == 0:
                    break
                self.monitor.progress(search.used, score_text(violation, value, sign))
        except KeyboardInterrupt:
            self.interrupted = True
        self.used += (
            search.used if sign or search.best_score[0] else search.improvements.evaluations[-1]
        )
