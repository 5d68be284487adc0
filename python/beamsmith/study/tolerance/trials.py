"""Cuts a study into tasks, whose results depend on neither where nor when they run."""

import threading
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.plan.cost import Plan
from beamsmith.problem.outcome import Outcome
from beamsmith.solve.checkpoint import Checkpoint
from beamsmith.solve.run import Monitor
from beamsmith.study.executors import gather_tasks, stop_if_cancelled
from beamsmith.study.tolerance.fast import FastReader, trial_plan
from beamsmith.study.tolerance.findings import Findings, Sample, envelope_of
from beamsmith.study.tolerance.imperfections import (
    Imperfections,
    Realizations,
    random_builds,
    single_failures,
)
from beamsmith.study.tolerance.inspection import Inspection, Reader, Readings, joined

# The random streams begin anew with each task, so this number is part of what a seed means.
BUILDS_PER_TASK = 100
# The envelope's percentiles need whole patterns, and this many settle them.
PATTERNS_KEPT = 2000
MOST_SINGLE_FAILURES = 2000


@dataclass(frozen=True, eq=False)
class TaskResult:
    """What a task sends back."""

    figures: Reals  # (builds, figures)
    reached: Reals  # (builds, requirements)
    levels_db: Reals  # (kept builds, directions)
    highest_db: Reals  # (directions,)
    power_sum: Reals  # (directions,)
    refusals: tuple[str, ...] = ()  # for each build that the model refused, why


class TrialRunner:
    """Makes and reads the builds of one design. Its plan is large, so it is not pickled."""

    def __init__(self, inspection: Inspection, errors: Imperfections) -> None:
        self.inspection, self.errors = inspection, errors
        self._planning = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return TrialRunner, (self.inspection, self.errors)

    def random_trials(self, seed: int, first: int, count: int) -> TaskResult:
        reader = self._reader()
        sizes = [min(reader.batch, count - done) for done in range(0, count, reader.batch)]
        builds = random_builds(self.errors, self.inspection.problem, (seed, first), sizes)
        return _task_result(reader, builds, keep_patterns=first < PATTERNS_KEPT)

    def failures(self, failed: Indices) -> TaskResult:
        reader, elements = self._reader(), self.inspection.problem.antenna.count
        batches = np.split(failed, range(reader.batch, len(failed), reader.batch))
        builds = (single_failures(batch, elements) for batch in batches)
        return _task_result(reader, builds, keep_patterns=False)

    @cached_property
    def _plan(self) -> Plan | None:
        return trial_plan(self.inspection, self.errors)

    def _reader(self) -> Reader:
        with self._planning:
            plan = self._plan
        return self.inspection if plan is None else FastReader(self.inspection, plan, self.errors)


def _task_result(
    reader: Reader, batches: Iterable[Realizations], *, keep_patterns: bool
) -> TaskResult:
    parts: list[Readings] = []
    for builds in batches:
        stop_if_cancelled()
        parts.append(reader.read(builds))
    figures, reached, levels_db, refusals = joined(parts)
    levels_db = levels_db[~np.isnan(levels_db).all(axis=1)]
    return TaskResult(
        figures,
        reached,
        levels_db if keep_patterns else levels_db[:0].copy(),
        levels_db.max(axis=0, initial=-np.inf),
        (10 ** (levels_db / 10)).sum(axis=0),
        tuple(filter(None, refusals)),
    )


@dataclass(frozen=True, eq=False)
class Study:
    """The tasks of one study, and how their results come together."""

    design: Outcome
    errors: Imperfections
    count: int
    seed: int

    @cached_property
    def inspection(self) -> Inspection:
        problem = self.design.problem
        problem = problem.on(replace(problem.backend, threads=1))
        problem = replace(problem, antenna=problem.antenna.perturbable(self.design.hardware))
        return replace(Inspection.of(self.design.assessment), problem=problem)

    @cached_property
    def failed(self) -> Indices:
        """The elements that are failed one at a time: the strongest, if there are very many."""
        strength = np.abs(self.design.hardware.amplitude).max(axis=0)
        strongest = np.argsort(-strength, kind="stable")[:MOST_SINGLE_FAILURES]
        return np.sort(strongest[strength[strongest] > 0])

    @cached_property
    def tasks(self) -> list[partial[TaskResult]]:
        """The random trials, and then the single failures."""
        imperfect = TrialRunner(self.inspection, self.errors)
        perfect = TrialRunner(self.inspection, Imperfections())
        size = BUILDS_PER_TASK
        return [
            partial(imperfect.random_trials, self.seed, first, min(size, self.count - first))
            for first in range(0, self.count, size)
        ] + [
            partial(perfect.failures, self.failed[first : first + size])
            for first in range(0, len(self.failed), size)
        ]

    def run(
        self, monitor: Monitor, checkpoint: Checkpoint, executor: Executor | None = None
    ) -> Findings:
        monitor.stage("trials", len(self.tasks))
        threads = self.design.problem.backend.threads
        return self.gather(
            gather_tasks(
                self.tasks, monitor, checkpoint, TaskResult, threads=threads, executor=executor
            )
        )

    def gather(self, results: list[TaskResult]) -> Findings:
        """From each task's result, in the order of the tasks."""
        inspection, split = self.inspection, len(range(0, self.count, BUILDS_PER_TASK))
        random, single = results[:split], results[split:]
        nominal = inspection.read_one(inspection.hardware)
        builds = _sample(inspection, random)
        envelope = envelope_of(
            inspection,
            nominal.levels_db[0],
            np.concatenate([result.levels_db for result in random]),
            np.max([result.highest_db for result in random], axis=0),
            np.sum([result.power_sum for result in random], axis=0)
            / (builds.working.sum() or np.nan),
        )
        return Findings(
            self.design,
            self.errors,
            self.seed,
            _sample(inspection, [nominal]),
            builds,
            self.failed,
            _sample(inspection, single),
            envelope,
            tuple(cause for result in random for cause in result.refusals),
        )


def _sample(inspection: Inspection, parts: Sequence[TaskResult | Readings]) -> Sample:
    figures = np.concatenate([part.figures for part in parts])
    reached = np.concatenate([part.reached for part in parts])
    return Sample(
        dict(zip(inspection.figures, figures.T, strict=True)), inspection.requirements, reached
    )
