"""The annealing kernel, against its twin and against every state of a small lattice."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from beamsmith.kernels.backend import Backend
from beamsmith.kernels.search import search_kernels
from beamsmith.plan.lattice import LADDER, RING, SWITCH, Lattice, Screen, Stint

COUNT, SAMPLES = 10, 45


def lattice_of(kind, levels):
    basis = np.random.default_rng(0).normal(size=(2, SAMPLES, COUNT))
    basis[:, 0] = 1
    table = np.tile(np.linspace(0, 1, levels), (COUNT, 1))
    return Lattice(
        np.full(COUNT, levels),
        np.full(COUNT, kind),
        table,
        np.column_stack([np.arange(COUNT), np.full(COUNT, -1)]).ravel(),
        np.stack([table, np.ones_like(table)], axis=1).reshape(-1, levels),
        (Screen(2, basis.reshape(-1, COUNT)),),
    )


def stint_of(moves, temperature):
    weights, soft = np.arange(SAMPLES).clip(0, 1.0), np.zeros(SAMPLES, dtype=int)
    ceilings = np.full(SAMPLES, 0.4)
    return Stint(np.arange(COUNT) % 2, ceilings, weights, soft, temperature, 1, 1, moves, 0, 3, 7)


def annealer(lattice, backend="core"):
    return search_kernels(Backend(backend)).Annealer(lattice)


@pytest.mark.parametrize(("kind", "levels"), [(SWITCH, 2), (LADDER, 7), (RING, 8)])
def test_updating_the_pattern_walks_as_recomputing_it_does(kind, levels):
    ours, twin = (
        annealer(lattice_of(kind, levels), name).walk(stint_of(300, 0.1), None)
        for name in ("core", "reference")
    )
    assert 10 < ours[3] < 290
    for one, other in zip(ours, twin, strict=True):
        np.testing.assert_array_equal(one, other)


def test_it_keeps_the_best_of_all_states():
    lattice = lattice_of(SWITCH, 2)

    def worst(on):
        field = lattice.screens[0].basis[:, list(on)].sum(axis=1).reshape(2, -1)
        return np.hypot(*field)[1:].max()

    finest = annealer(lattice).walk(stint_of(20_000, 1.0), None)[1]
    expected = sorted(combinations(range(COUNT), 5), key=worst)[:3]
    assert [tuple(np.flatnonzero(levels)) for levels in finest] == expected


@pytest.mark.parametrize(
    "wrong", [{"counts": np.full(COUNT, 9)}, {"owners": np.full(2 * COUNT, COUNT)}]
)
def test_a_broken_lattice_is_refused(wrong):
    with pytest.raises(ValueError, match=r"levels|variable"):
        annealer(replace(lattice_of(LADDER, 4), **wrong))


@pytest.mark.parametrize("wrong", [{"levels": np.full(COUNT, 4)}, {"weights": np.ones(3)}])
def test_a_broken_stint_is_refused(wrong):
    with pytest.raises(ValueError, match=r"level|sample"):
        annealer(lattice_of(LADDER, 4)).walk(replace(stint_of(1, 1), **wrong), None)
