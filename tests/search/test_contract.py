"""What every search promises, whatever its method."""

import io

import numpy as np
import pytest

from beamsmith.errors import InputError
from beamsmith.kernels.backend import Backend
from beamsmith.solve.driver import Search
from beamsmith.solve.methods import METHODS
from search_costs import FunctionCost, ellipsoid, finished

pytestmark = pytest.mark.parametrize("method", METHODS)


def same_state(a, b):
    return a.keys() == b.keys() and all(np.array_equal(a[k], b[k], equal_nan=True) for k in a)


def awkward_cost(dimension):
    """Has a limit, a region of NaN, one of infinity, and its minimum on a face of the box."""
    bowl = ellipsoid(dimension, 10).objective

    def objective(x):
        value = np.where(x[:, 0] > 0.9, np.nan, bowl(x) + 3 * x[:, -1])
        return np.where(x[:, 0] < 0.03, np.inf, value)

    return FunctionCost(objective, dimension, lambda x: np.maximum(x.mean(axis=1) - 0.45, 0))


@pytest.mark.parametrize("evaluations", [1, 7, 1003])
def test_stays_in_bounds_and_spends_exactly_its_budget(method, evaluations, backend):
    seen = []

    def pull_outward(points):
        seen.append(points)
        return -np.abs(points - 0.5).sum(axis=1)

    search = finished(method, FunctionCost(pull_outward, 3), evaluations, backend=backend)
    points = np.vstack(seen)
    assert len(points) == search.used == evaluations
    assert ((points >= 0) & (points <= 1)).all()
    assert search.done
    assert search.ask().shape == (0, 3)
    assert search.best_score[1] == pull_outward(points).min()


def test_nan_ranks_last(method, backend):
    mostly_nan = FunctionCost(lambda x: np.where(x[:, 0] < 0.7, np.nan, x[:, 0]), 2)
    assert 0.7 <= finished(method, mostly_nan, 1500, backend=backend).best_score[1] < 0.72
    nan_or_infinite = FunctionCost(lambda x: np.where(x[:, 0] < 0.7, np.nan, np.inf), 2)
    assert finished(method, nan_or_infinite, 600, backend=backend).best_score[1] == np.inf


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 0.0, 1e308])
def test_survives_a_cost_that_says_nothing(method, value, backend):
    cost = FunctionCost(lambda x: np.full(len(x), value), 2)
    search = finished(method, cost, 600, backend=backend)
    assert search.done
    assert np.isfinite(search.best_point).all()


def test_keeping_the_limits_beats_any_objective(method):
    cost = FunctionCost(lambda x: 1e6 * x[:, 0], 3, lambda x: 1e-6 * np.maximum(0.8 - x[:, 0], 0))
    search = finished(method, cost, 5000)
    assert search.best_score[0] == 0
    assert search.best_point[0] == pytest.approx(0.8, abs=0.005)


def test_far_outdoes_blind_sampling_on_a_shifted_rotated_bowl(method):
    cost = ellipsoid(8, 30)
    blind = cost.objective(np.random.default_rng(0).random((10_000, 8))).min()
    reached = [finished(method, cost, 10_000, seed).best_score[1] for seed in range(3)]
    assert np.median(reached) < blind / 10


def test_the_start_is_scored_first(method, backend):
    start = np.array([0.0, 0.02, 0.4, 1.0])
    cost = FunctionCost(lambda x: np.abs(x - start).sum(axis=1), 4)
    search = finished(method, cost, 300, start=start, backend=backend)
    assert search.improvements.evaluations.tolist() == [1]
    assert search.best_point.tolist() == start.tolist()


def test_the_seed_alone_decides_the_result(method):
    cost = awkward_cost(5)
    whole = finished(method, cost, 900)
    assert not np.array_equal(finished(method, cost, 900, seed=2).best_point, whole.best_point)
    cost.batch = 7
    sliced = Search(method, 5, evaluations=900, seed=1, backend=Backend(threads=3))
    while not sliced.done:
        sliced.advance(cost, 0)
    assert same_state(sliced.state(), whole.state())


def test_a_saved_search_continues_exactly(method, backend):
    cost = awkward_cost(4)
    cost.batch = 13
    whole = finished(method, cost, 500, backend=backend)
    search = Search(method, 4, evaluations=500, seed=1, backend=backend)
    while not search.done:
        file = io.BytesIO()
        np.savez(file, **search.state())
        file.seek(0)
        search = Search(method, 4, evaluations=500, seed=1, backend=backend)
        search.restore(np.load(file, allow_pickle=False))
        for _ in range(3):
            search.advance(cost, 0)
    assert same_state(search.state(), whole.state())


def test_a_damaged_state_is_refused_or_harmless(method):
    cost = awkward_cost(3)
    search = Search(method, 3, evaluations=400, seed=1, population=10)
    for _ in range(5):
        search.advance(cost, 0)
    search.ask()
    state = search.state()
    for name, values in state.items():
        with pytest.raises(InputError, match="saved state"):
            search.restore({**state, name: np.append(values, 1.0)})
        for junk in (np.nan, -1e300, 1e9):
            try:
                search.restore({**state, name: np.full_like(values, junk)})
            except InputError:
                continue
            search.advance(cost, np.inf)
            assert search.done


@pytest.mark.parametrize(("dimension", "population"), [(1, 4), (5, 11), (12, 30)])
def test_every_generation_agrees_with_the_twin(method, dimension, population):
    cost = awkward_cost(dimension)
    options = {"evaluations": 20 * population + 3, "seed": 7, "population": population}
    core, twin = (
        Search(method, dimension, backend=Backend(name), **options)
        for name in ("core", "reference")
    )
    while not core.done:
        np.testing.assert_allclose(core.ask(), twin.ask(), atol=1e-8)
        scores = cost.evaluate(core.ask())
        core.tell(scores)
        twin.tell(scores)
    assert twin.done
    np.testing.assert_array_equal(core.improvements.evaluations, twin.improvements.evaluations)
