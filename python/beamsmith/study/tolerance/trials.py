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
from beamsmith.solve.journal import Journal
from beamsmith.solve.run import Monitor
from beamsmith.study.executors import gather_tasks, stop_if_cancelled
from beamsmith.study.tolerance.bench import Bench, Reader, Readings, joined
from beamsmith.study.tolerance.fast import FastReader, trial_plan
from beamsmith.study.tolerance.findings import Findings, Sample, envelope_of
from beamsmith.study.tolerance.imperfections import (
    Builds,
    Imperfections,
    random_builds,
    single_failures,
)

# The random streams begin anew with each task, so this number is part of what a seed means.
BUILDS_PER_TASK = 100
# The envelope's percentiles need whole patterns, and this many settle them.
PATTERNS_KEPT = 2000
MOST_SINGLE_FAILURES = 2000


@dataclass(frozen=True, eq=False)
class Tally:
    """What a task sends back."""

    figures: Reals  # (builds, figures)
    reached: Reals  # (builds, requirements)
    levels_db: Reals  # (kept builds, directions)
    highest_db: Reals  # (directions,)
    power_sum: Reals  # (directions,)


class Workshop:
    """Makes and reads the builds of one design. Its plan is large, so it is not pickled."""

    def __init__(self, bench: Bench, errors: Imperfections) -> None:
        self.bench, self.errors = bench, errors
        self._planning = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Workshop, (self.bench, self.errors)

    def random_trials(self, seed: int, first: int, count: int) -> Tally:
        reader, elements = self._reader(), self.bench.problem.antenna.count
        sizes = [min(reader.batch, count - done) for done in range(0, count, reader.batch)]
        builds = random_builds(self.errors, elements, (seed, first), sizes)
        return _tally(reader, builds, keep_patterns=first < PATTERNS_KEPT)

    def failures(self, failed: Indices) -> Tally:
        reader, elements = self._reader(), self.bench.problem.antenna.count
        batches = np.split(failed, range(reader.batch, len(failed), reader.batch))
        builds = (single_failures(batch, elements) for batch in batches)
        return _tally(reader, builds, keep_patterns=False)

    @cached_property
    def _plan(self) -> Plan | None:
        return trial_plan(self.bench.isolated(), self.errors)

    def _reader(self) -> Reader:
        with self._planning:
            plan = self._plan
        bench = self.bench.isolated()
        return bench if plan is None else FastReader(bench, plan)


def _tally(reader: Reader, batches: Iterable[Builds], *, keep_patterns: bool) -> Tally:
    parts: list[Readings] = []
    for builds in batches:
        stop_if_cancelled()
        parts.append(reader.read(builds))
    figures, reached, levels_db = joined(parts)
    levels_db = levels_db[~np.isnan(levels_db).all(axis=1)]
    return Tally(
        figures,
        reached,
        levels_db if keep_patterns else levels_db[:0].copy(),
        levels_db.max(axis=0, initial=-np.inf),
        (10 ** (levels_db / 10)).sum(axis=0),
    )


@dataclass(frozen=True, eq=False)
class Study:
    """The tasks of one study, and how their results come together."""

    design: Outcome
    errors: Imperfections
    count: int
    seed: int

    @cached_property
    def bench(self) -> Bench:
        problem = self.design.problem
        problem = problem.on(replace(problem.backend, threads=1))
        problem = replace(problem, antenna=problem.antenna.pliable(self.design.hardware))
        return replace(Bench.of(self.design.assessment), problem=problem)

    @cached_property
    def failed(self) -> Indices:
        """The elements that are failed one at a time: the strongest, if there are very many."""
        strength = np.abs(self.design.hardware.amplitude)
        strongest = np.argsort(-strength, kind="stable")[:MOST_SINGLE_FAILURES]
        return np.sort(strongest[strength[strongest] > 0])

    @cached_property
    def tasks(self) -> list[partial[Tally]]:
        """The random trials, and then the single failures."""
        imperfect = Workshop(self.bench, self.errors)
        perfect = Workshop(self.bench, Imperfections())
        size = BUILDS_PER_TASK
        return [
            partial(imperfect.random_trials, self.seed, first, min(size, self.count - first))
            for first in range(0, self.count, size)
        ] + [
            partial(perfect.failures, self.failed[first : first + size])
            for first in range(0, len(self.failed), size)
        ]

    def run(self, monitor: Monitor, journal: Journal, executor: Executor | None = None) -> Findings:
        monitor.stage("trials", len(self.tasks))
        threads = self.design.problem.backend.threads
        return self.gather(
            gather_tasks(self.tasks, monitor, journal, Tally, threads=threads, executor=executor)
        )

    def gather(self, tallies: list[Tally]) -> Findings:
        """From each task's result, in the order of the tasks."""
        bench, split = self.bench, len(range(0, self.count, BUILDS_PER_TASK))
        random, single = tallies[:split], tallies[split:]
        nominal = bench.isolated().read_one(bench.hardware)
        builds = _sample(bench, random)
        envelope = envelope_of(
            bench,
            nominal.levels_db[0],
            np.concatenate([tally.levels_db for tally in random]),
            np.max([tally.highest_db for tally in random], axis=0),
            np.sum([tally.power_sum for tally in random], axis=0)
            / (builds.working.sum() or np.nan),
        )
        return Findings(
            self.design,
            self.errors,
            self.seed,
            _sample(bench, [nominal]),
            builds,
            self.failed,
            _sample(bench, single),
            envelope,
        )


def _sample(bench: Bench, parts: Sequence[Tally | Readings]) -> Sample:
    figures = np.concatenate([part.figures for part in parts])
    reached = np.concatenate([part.reached for part in parts])
    return Sample(dict(zip(bench.figures, figures.T, strict=True)), bench.requirements, reached)
