"""Two threads beside one. The answers must be the same to the last bit."""

import harness  # isort: skip

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

import beamsmith as bs


def search(threads: int) -> list[float]:
    found = bs.design("example:wires16", method="pso", evaluations=30_000, threads=threads)
    return [*found.positions.ravel(), found.figures.sidelobe_db]


def comparison(threads: int) -> list[float]:
    found = bs.compare("example:linear16", runs=4, threads=threads)
    return [run.value for run in found.runs]


def rows() -> Iterator[harness.Row]:
    warnings.filterwarnings("ignore", "the impedance at")
    for work, job in (
        ("A whole PSO search on `wires16`, 30,000 evaluations, two threads", search),
        ("`compare` on `linear16`, 4 runs of each method, two threads", comparison),
    ):
        sides = partial(job, 2), partial(job, 1)
        yield harness.race(work, "one thread", *sides, np.array_equal, rounds=3)
