"""A front from one search per weighted sum of the objectives, after Mohanty and others (2018)."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace

from beamsmith.arrays import Reals
from beamsmith.problem.problem import Problem
from beamsmith.solve.checkpoint import Checkpoint
from beamsmith.solve.dispatch import solve
from beamsmith.solve.methods import METHODS
from beamsmith.solve.run import Run
from beamsmith.study.executors import Cancellable, gather_tasks
from beamsmith.study.tradeoff.front import Front, Point, measurable, measure
from beamsmith.study.tradeoff.weightings import even_weightings, listed_weightings, weighted_sum


@dataclass(frozen=True)
class _Found:
    point: Point
    evaluations: int


@dataclass(frozen=True)
class _Weighted:
    """A task: the design of one weighted sum."""

    problem: Problem
    run: Run
    weights: Reals

    def __call__(self) -> _Found:
        goal = weighted_sum(self.problem.objectives, self.weights)
        outcome = solve(replace(self.problem, goal=goal), replace(self.run, proves=False))
        if outcome.interrupted:
            raise KeyboardInterrupt
        return _Found(measure(outcome.assessment, self.weights), outcome.evaluations)


def weighted_front(
    problem: Problem, run: Run, spreads: Reals, budget: int, executor: Executor | None
) -> Front:
    weightings = listed_weightings(problem.spec)
    if weightings is None:
        weightings = even_weightings(spreads)
    share = budget // min(len(weightings), 4)
    each = replace(
        run, evaluations=run.evaluations or share, monitor=Cancellable(), checkpoint=Checkpoint()
    )
    alone = problem.on(replace(problem.backend, threads=1))
    runs = each.repeated(len(weightings))
    tasks = [_Weighted(alone, *pair) for pair in zip(runs, weightings, strict=True)]
    results: dict[int, _Found] = {}
    title, threads = METHODS[each.method].title, problem.backend.threads
    run.monitor.stage(title, len(tasks))
    try:
        gather_tasks(
            tasks,
            run.monitor,
            run.checkpoint,
            _Found,
            threads=threads,
            executor=executor,
            noun="weightings",
            finished=results,
        )
    except KeyboardInterrupt:
        if not results:
            raise
        run.interrupted = True
    found = [results[number] for number in sorted(results)]
    return Front(
        problem,
        measurable([result.point for result in found]),
        each.method,
        f"{title} on {len(found)} weighting{'s' * (len(found) > 1)}",
        sum(result.evaluations for result in found),
    )
