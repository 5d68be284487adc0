import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beamsmith as bs
from beamsmith.errors import InputError
from beamsmith.fuzzy.controller import FuzzyController
from beamsmith.fuzzy.mamdani import FuzzySet
from search_costs import FunctionCost, ellipsoid, finished


@pytest.mark.parametrize(
    ("inputs", "outputs"),
    [
        ((0, 0), (0.3111, 1.8889, 1.8889)),
        ((1, 1), (1.0889, 1.1111, 1.1111)),
        ((0.5, 0.5), (0.7000, 1.2654, 1.2654)),
        ((0.2, 0.7), (0.8844, 1.4582, 1.2503)),
        ((0.9, 0.1), (0.8667, 1.3333, 1.2917)),
    ],
)
def test_check_values(inputs, outputs):
    assert FuzzyController()(*inputs) == pytest.approx(outputs, abs=5e-5)


@given(st.lists(st.floats(0.01, 1), min_size=4, max_size=4), st.floats(0.01, 1))
def test_a_clipped_set_agrees_with_quadrature(steps, height):
    corners = np.cumsum(steps) - 1
    x = np.linspace(corners[0], corners[-1], 20_001)
    y = np.minimum(np.interp(x, corners, [0, 1, 1, 0]), height)
    expected = np.trapezoid(y, x), np.trapezoid(x * y, x)
    assert FuzzySet(*corners).clipped(height) == pytest.approx(expected, abs=1e-5)


def test_own_sets_and_rules_that_never_vary_make_a_plain_swarm(backend):
    constant = {
        "sets": {
            "inertia": {"only": [0.5, 0.6, 0.7]},
            "c1": {"only": [1, 1.25, 1.75, 2]},
            "c2": {"only": [1, 1.25, 1.5]},
        },
        "rules": dict.fromkeys(("inertia", "c1", "c2"), ("only only only only",) * 4),
    }
    options = {"cost": ellipsoid(4, 10), "evaluations": 400, "population": 20, "backend": backend}
    fuzzy = finished("fuzzy-pso", settings=constant | {"max_speed": 0.3}, **options)
    plain = finished(
        "pso", settings={"inertia": 0.6, "c1": 1.5, "c2": 1.25, "max_speed": 0.3}, **options
    )
    np.testing.assert_allclose(fuzzy.best_point, plain.best_point, atol=1e-9)


def test_a_controller_gives_its_sets_and_rules_as_it_takes_them():
    usual = FuzzyController()
    assert usual.sets["c1"]["S"] == pytest.approx([1, 1, 4 / 3])
    assert usual.rules["inertia"][0] == ["S", "M", "B", "B"]
    assert FuzzyController(usual.sets, usual.rules)(0.2, 0.7) == usual(0.2, 0.7)


def test_the_course_has_a_row_for_each_move():
    course = finished("fuzzy-pso", ellipsoid(4, 10), 4000, population=20).course
    assert course.shape == (199, 5)
    assert course[0, :2].tolist() == [1, 0]
    assert course[-1, 0] < 0.05
    assert course[7, 2:].tolist() == list(FuzzyController()(*course[7, :2]))


def test_the_stall_counts_generations_without_gain():
    flat = FunctionCost(lambda x: np.zeros(len(x)), 2)
    course = finished("fuzzy-pso", flat, 70, population=10, settings={"patience": 4}).course
    assert course[:, 1].tolist() == [0, 0.25, 0.5, 0.75, 1, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sets": {"omega": {}}}, "`sets`: unknown variable `omega`"),
        ({"sets": [1]}, "`sets`: give a table"),
        ({"sets": {"c1": {"S": [2, 1, 3]}}}, "`sets.c1`: `S` must be 3 or 4 rising"),
        ({"sets": {"c1": {"S": [1, 1, 1]}}}, "rising"),
        ({"sets": {"c1": {"S": [1, 2, np.nan]}}}, "rising"),
        ({"sets": {"stall": {"S": [0, 0, 0.5], "B": [0.5, 1, 1]}}}, "no set covers 0.5"),
        ({"sets": {"stall": {"S": [0, 0, 1], "B": [0, 1, 1]}}}, "`rules.inertia`: give 4 rows.* 2"),
        ({"rules": {"c2": ["S M B X"] * 4}}, "`rules.c2`: unknown set `X`"),
        ({"rules": {"c2": "S M B R"}}, "give 4 rows"),
    ],
)
def test_bad_sets_and_rules_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        FuzzyController(**options)


def test_the_plots_show_the_surface_and_the_course():
    from matplotlib.figure import Figure

    bands = bs.FuzzyController().plot_surface("c1", Figure().add_subplot()).collections[0]
    assert (bands.zmin, bands.zmax) == pytest.approx((1 + 1 / 9, 2 - 1 / 9))
    best = bs.minimize(lambda x: x[:, 0] ** 2, [(-1, 1)], method="fuzzy-pso", evaluations=500)
    lines = best.plot_course(Figure().add_subplot()).get_lines()
    assert np.array_equal([line.get_ydata() for line in lines], best.course[:, 2:].T)
