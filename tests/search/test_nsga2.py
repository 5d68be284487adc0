import numpy as np
import pytest

from beamsmith.errors import InputError
from beamsmith.kernels.backend import Backend
from beamsmith.solve.driver import Search
from search_costs import FunctionCost, finished


def zdt1(x):
    g = 1 + 9 * x[:, 1:].mean(axis=1)
    return np.column_stack([x[:, 0], g - np.sqrt(x[:, 0] * g)])


def test_covers_the_known_front_of_zdt1():
    cost = FunctionCost(zdt1, 10, objectives=2)
    points, scores = finished("nsga2", cost, 15_050).front
    np.testing.assert_array_equal(scores, cost.evaluate(points))
    f1, f2 = scores[:, 1:].T
    assert np.abs(f2 - (1 - np.sqrt(f1))).mean() < 0.005
    assert np.diff(f1, prepend=0, append=1).max() < 0.06
    assert (np.diff(f1) > 0).all()
    assert (np.diff(f2) < 0).all()


def test_the_front_keeps_the_limits():
    cost = FunctionCost(zdt1, 4, lambda x: np.maximum(0.6 - x[:, 0], 0), objectives=2)
    scores = finished("nsga2", cost, 5000).front[1]
    assert not scores[:, 0].any()
    assert scores[0, 1] == pytest.approx(0.6, abs=0.005)


def awkward(x):
    """Three objectives, with ties, NaN, infinity, and one that cannot move."""
    first = np.where(x[:, 1] > 0.9, np.nan, x[:, 0].round(1))
    return np.column_stack([first, np.where(x[:, 2] > 0.9, np.inf, zdt1(x)[:, 1]), 0 * x[:, 0]])


def test_every_generation_agrees_with_the_twin_and_with_a_restored_run():
    cost = FunctionCost(awkward, 4, lambda x: np.maximum(x[:, 3] - 0.6, 0).round(1), objectives=3)
    options = {"evaluations": 500, "seed": 2, "population": 21, "objectives": 3}
    core, twin = (Search("nsga2", 4, backend=Backend(b), **options) for b in ("core", "reference"))
    while not core.done:
        np.testing.assert_allclose(core.ask(), twin.ask(), atol=1e-9)
        scores = cost.evaluate(core.ask())
        core.tell(scores)
        twin.tell(scores)
        core.restore(core.state())
        twin.restore(twin.state())
        np.testing.assert_array_equal(core.front[1], twin.front[1])


def test_one_objective_and_several_have_their_own_methods():
    with pytest.raises(InputError, match=r"several objectives `pso`.*nsga2"):
        Search("pso", 2, evaluations=10, seed=1, objectives=2)
    with pytest.raises(InputError, match="unknown method `nsga2`"):
        Search("nsga2", 2, evaluations=10, seed=1)
