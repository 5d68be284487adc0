"""A problem in the hands of another optimiser."""

import pickle

import numpy as np
import pytest
from scipy.optimize import differential_evolution

import beamsmith as bs


@pytest.fixture(scope="module")
def cost():
    return bs.cost("example:linear16")


def test_scipy_reaches_the_chebyshev_level(cost):
    found = differential_evolution(
        lambda columns: cost(columns.T),
        cost.bounds,
        vectorized=True,
        updating="deferred",
        maxiter=400,
        tol=0,
        polish=False,
        seed=1,
    )
    design = cost.design(found.x)
    assert design.met
    assert design.figures.sidelobe_db == pytest.approx(found.fun, abs=0.02)
    assert design.figures.sidelobe_db == pytest.approx(-35.92, abs=0.05)


def test_one_number_ranks_as_the_searches_do(cost):
    points = np.random.default_rng(1).random((300, 8)) ** 3
    goal, violation = cost.scores(points)
    assert 0 < np.count_nonzero(violation) < 300
    order = np.lexsort((goal, violation))
    assert (np.diff(cost(points)[order]) >= 0).all()
    assert cost(points[7]) == cost(points)[7] == pickle.loads(pickle.dumps(cost))(points[7])


def test_an_array_with_no_amplitude_ranks_last(cost):
    assert cost(np.zeros(8)) == np.inf


def test_minimize_on_the_scores_is_the_search_that_design_runs(cost):
    best = bs.minimize(cost.scores, cost.bounds, method="jaya", evaluations=900)
    design = bs.design("example:linear16", method="jaya", evaluations=900)
    assert cost.design(best.point).value == pytest.approx(design.value, abs=1e-6)


@pytest.mark.parametrize(
    ("points", "message"),
    [(np.ones((8, 3)), "8 variables per row"), ([2] * 8, "from 0 to 1"), ([np.nan] * 8, "finite")],
)
def test_bad_points_are_refused(cost, points, message):
    with pytest.raises(bs.InputError, match=message):
        cost(points)
