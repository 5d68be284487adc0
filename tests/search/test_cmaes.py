import numpy as np
import pytest

from beamsmith.kernels.backend import Backend
from beamsmith.solve.driver import Search
from search_costs import FunctionCost, ellipsoid, finished


def test_learns_a_rotated_valley_a_thousand_times_longer_than_wide():
    assert finished("cmaes", ellipsoid(10, 1e6), 10_000).best_score[1] < 1e-10


def test_converges_onto_the_faces_of_the_box():
    centre = np.tile([-0.5, 0.3, 1.5], 7)
    cost = FunctionCost(lambda x: ((x - centre) ** 2).sum(axis=1), 21)
    best = finished("cmaes", cost, 12_000).best_point
    np.testing.assert_allclose(best, np.clip(centre, 0, 1), atol=1e-3)


def test_restarts_find_the_global_minimum_of_rastrigin():
    def rastrigin(points):
        x = 10 * (points - 0.37)
        return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)

    search = finished("cmaes", FunctionCost(rastrigin, 5), 80_000)
    assert search.best_score[1] < 1e-6


def test_makes_progress_with_thousands_of_variables():
    scores = finished("cmaes", ellipsoid(2500, 10, rotated=False), 8000).improvements.scores
    assert scores[-1, 1] < 0.7 * scores[0, 1]


@pytest.mark.parametrize(
    ("dimension", "settings"),
    [(2, {"tolerance": 1e-2}), (6, {"full_covariance_up_to": 0}), (60, {})],
    ids=["restarts", "diagonal", "lazy"],
)
def test_each_form_agrees_with_the_twin(dimension, settings):
    cost = ellipsoid(dimension, 10)
    options = {"evaluations": 1500, "seed": 3, "population": 6, "settings": settings}
    core, twin = (
        Search("cmaes", dimension, backend=Backend(name), **options)
        for name in ("core", "reference")
    )
    while core.used < 400:
        np.testing.assert_allclose(core.ask(), twin.ask(), atol=1e-8)
        scores = cost.evaluate(core.ask())
        core.tell(scores)
        twin.tell(scores)
    assert (len(core.ask()) > 6) == ("tolerance" in settings)
