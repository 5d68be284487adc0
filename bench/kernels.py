"""The sweep and the population update beside their NumPy reference."""

import harness  # isort: skip

from collections.abc import Iterator
from functools import partial

import numpy as np

import sweeps
from beamsmith.arrays import Reals
from beamsmith.kernels.backend import Backend
from beamsmith.solve.driver import Search

MEMBERS, VARIABLES, GENERATIONS = 100, 32, 50


def swarm(backend: str, scores: Reals) -> Reals:
    """The scores are given beforehand, so that only the update is timed."""
    search = Search(
        "pso", VARIABLES, evaluations=10**6, seed=1, population=MEMBERS, backend=Backend(backend)
    )
    for generation in scores:
        search.ask()
        search.tell(generation)
    return search.ask()


def rows() -> Iterator[harness.Row]:
    positions = sweeps.irregular(256)
    array = positions, sweeps.steered(positions)
    yield harness.race(
        "A sweep of 256 elements on 181 × 361 directions",
        "the NumPy reference",
        partial(sweeps.with_beamsmith, *array),
        partial(sweeps.with_beamsmith, *array, "reference"),
        sweeps.checker(*array),
        rounds=3,
    )

    scores = np.random.default_rng(0).random((GENERATIONS, MEMBERS, 2)) * [0, 1]
    yield harness.race(
        f"One update of a swarm of {MEMBERS} in {VARIABLES} variables",
        "the NumPy reference",
        partial(swarm, "core", scores),
        partial(swarm, "reference", scores),
        np.allclose,
        units=(GENERATIONS, GENERATIONS),
    )
