"""Seeded runs of several searches on one problem, each exactly the run that `design` would make."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from beamsmith import limits
from beamsmith.errors import InputError, blaming
from beamsmith.problem.counts import refuse_free_count
from beamsmith.problem.problem import Problem
from beamsmith.solve.checkpoint import Checkpoint
from beamsmith.solve.dispatch import solve
from beamsmith.solve.run import Monitor, Run
from beamsmith.solve.searching import default_evaluations
from beamsmith.solve.settings import whole_number
from beamsmith.study.executors import Cancellable, gather_tasks
from beamsmith.study.standings import NO_GOAL, Result, Standings, curve_evaluations


@dataclass(frozen=True)
class Trial:
    """One run, as a picklable task. Without a goal, its value is the evaluations that it took."""

    problem: Problem
    run: Run

    def __call__(self) -> Result:
        began = time.thread_time()
        outcome = solve(self.problem, replace(self.run, monitor=Cancellable()))
        if outcome.interrupted:
            raise KeyboardInterrupt  # a run that was cut short is no sample
        judged = outcome.assessment
        value = outcome.evaluations if judged.value is None else judged.value
        marks = curve_evaluations(self.run.evaluations or 1)
        latest = np.searchsorted(outcome.history[:, 0], marks, side="right") - 1
        return Result(
            self.run.method,
            self.run.seed,
            float(value),
            bool(judged.met),
            float(judged.violation) if judged.has_beam else math.nan,
            outcome.evaluations,
            time.thread_time() - began,
            outcome.history[latest, 1:],
        )


def plan_trials(problem: Problem, methods: Sequence[str], runs: int) -> list[Trial]:
    """Every method with the same seeds and budget. Bad settings are refused before any run."""
    runs = whole_number("runs", runs, 1, limits.RUNS.most)
    solver, dimension = problem.spec.solver, problem.variables.dimension
    refuse_free_count(problem)
    if dimension == 0:
        raise InputError("[vary] leaves nothing free, so there is nothing to search")
    evaluations = solver.evaluations or default_evaluations(dimension)
    alone = problem.on(replace(problem.backend, threads=1))
    trials = []
    for method in methods:
        with blaming("[solver]"):
            run = replace(Run.of(problem, method=method), evaluations=evaluations, proves=False)
            run.search(problem, evaluations)
        trials += [Trial(alone, each) for each in run.repeated(runs)]
    return trials


def run_comparison(
    problem: Problem,
    methods: Sequence[str],
    runs: int,
    monitor: Monitor,
    checkpoint: Checkpoint,
    executor: Executor | None = None,
) -> Standings:
    trials = plan_trials(problem, methods, runs)
    monitor.stage("comparing", len(trials))
    threads = problem.backend.threads
    results = gather_tasks(
        trials, monitor, checkpoint, Result, threads=threads, executor=executor, noun="runs"
    )
    goal = problem.goal
    return Standings(
        problem.spec.title,
        figure=goal.name if goal else NO_GOAL,
        maximize=bool(goal and goal.maximize),
        resolution=goal.resolution if goal else 1,
        evaluations=trials[0].run.evaluations or 0,
        runs=tuple(results),
    )
