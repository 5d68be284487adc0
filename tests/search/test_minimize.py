import pickle
import subprocess
import sys

import numpy as np
import pytest

from beamsmith.api.minimize import Optimizer, minimize
from beamsmith.errors import InputError
from beamsmith.solve.methods import METHODS

BOX = [(-1, 2), (-3, 1)]


def sphere(points):
    return (points**2).sum(axis=1)


@pytest.mark.parametrize("method", METHODS)
def test_rastrigin_is_never_evaluated_outside_its_bounds(method):
    def rastrigin(x):
        assert ((x >= 1) & (x <= [5, 10, 100])).all()
        return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)

    best = minimize(rastrigin, [(1, 5), (1, 10), (1, 100)], method=method)
    assert best.value == rastrigin(best.point[None])[0]
    assert best.value == pytest.approx(3, abs=1e-6 if method in ("cmaes", "de") else 15)


@pytest.mark.parametrize("method", METHODS)
def test_equal_bounds_give_exactly_that_value(method):
    def cost(points):
        assert (points[:, [0, 2]] == [0.1, 0]).all()
        return sphere(points)

    best = minimize(cost, [(0.1, 0.1), (-1, 2), (0, 0)], method=method, evaluations=1000)
    assert best.point[[0, 2]].tolist() == [0.1, 0]
    fixed = minimize(sphere, [(2, 2)], method=method, evaluations=100, start=[2])
    assert fixed.point.tolist() == [2]


def test_a_seed_repeats_in_another_process_on_a_cost_full_of_ties():
    program = (
        "from beamsmith.api.minimize import minimize\n"
        "from beamsmith.solve.methods import METHODS\n"
        "stairs = lambda x: abs(x.round()).sum(axis=1)\n"
        "for method in METHODS:\n"
        "    print(minimize(stairs, [(-5, 9)] * 6, method=method, evaluations=900).point.tolist())"
    )
    first, second = (subprocess.check_output([sys.executable, "-c", program]) for _ in range(2))
    assert first == second
    assert len(first.splitlines()) == len(METHODS)


@pytest.mark.parametrize("error", [ValueError("mine"), StopIteration(), KeyboardInterrupt()])
def test_an_exception_in_the_cost_reaches_the_user_unchanged(error):
    def cost(points):
        raise error

    with pytest.raises(type(error)) as caught:
        minimize(cost, BOX)
    assert caught.value is error


def test_a_cost_may_scribble_on_its_argument():
    def scribbler(points):
        values = sphere(points)
        points[:] = 99
        return values

    assert minimize(scribbler, BOX, evaluations=1000).point == pytest.approx([0, 0], abs=1e-3)


def test_a_second_array_makes_a_hard_limit():
    best = minimize(lambda x: (sphere(x), 1 - x[:, 0]), BOX, evaluations=3000)
    assert best.violation == 0
    assert best.point == pytest.approx([1, 0], abs=1e-3)


def test_a_masked_value_ranks_last():
    best = minimize(lambda x: np.ma.masked_less(x[:, 0], 0.5), BOX, evaluations=1000)
    assert best.value == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("method", ["cmaes", "fuzzy-pso"])
def test_ask_and_tell_survives_pickling_and_matches_minimize(method):
    options = {"method": method, "evaluations": 500, "start": [2, -1]}
    optimizer = Optimizer(BOX, **options)
    assert optimizer.ask()[0].tolist() == [2, -1]
    while not optimizer.done:
        points = optimizer.ask()
        optimizer = pickle.loads(pickle.dumps(optimizer))
        optimizer.tell(sphere(points))
    whole = minimize(sphere, BOX, **options)
    assert optimizer.best.point.tolist() == whole.point.tolist()
    assert np.array_equal(optimizer.best.course, whole.course)
    assert (np.diff(whole.history[1]) < 0).all()
    with pytest.raises(InputError, match="spent"):
        optimizer.tell([])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "psoo"}, "did you mean `pso`.*ga, pso, fuzzy-pso.*cmaes"),
        ({"method": "pso", "inertai": 1}, "did you mean `inertia`.*inertia, c1, c2, max_speed"),
        ({"method": "jaya", "elites": 1}, "unknown jaya setting `elites`"),
        ({"method": "ga", "mutation": 2}, "`mutation` must be a number from 0 to 1"),
        ({"method": "ga", "mutation": np.nan}, "`mutation` must be a number"),
        ({"method": "ga", "mutation": True}, "`mutation` must be a number"),
        ({"method": "ga", "elites": 1.5}, "`elites` must be a whole number"),
        ({"method": "bbo", "elites": 9, "population": 9}, "fewer than the population"),
        ({"method": "msgo", "reading": "other"}, "naik, srikala"),
        ({"population": 3}, "`population` must be a whole number from 4"),
        ({"evaluations": 0}, "`evaluations`"),
        ({"evaluations": np.inf}, "`evaluations`"),
        ({"seed": -1}, "`seed`"),
        ({"seed": "1"}, "`seed`"),
        ({"start": [3, 0]}, "`start` must be 2 numbers within the bounds"),
        ({"bounds": [(0, np.inf)]}, "variable 1 must be finite"),
        ({"bounds": [(0, 1), (2, 1)]}, "variable 2 .* low one first"),
        ({"bounds": [(0, None)]}, "real numbers"),
        ({"bounds": [(0, 1), (0,)]}, "equal length"),
        ({"bounds": (0, 1)}, "pair for each variable"),
        ({"cost": lambda x: (x**2).sum()}, r"shape \(\).* one number for each"),
        ({"cost": lambda x: x**2}, r"shape \(12, 2\).* one number for each"),
        ({"method": "gsa", "population": 50_000}, "too many pair terms"),
        ({"cost": lambda x: None}, "real numbers"),
        ({"cost": lambda x: 1j * x[:, 0]}, "real numbers"),
        ({"cost": 3}, "must be a function"),
    ],
)
def test_bad_input_is_refused_with_its_cure(options, message):
    with pytest.raises(InputError, match=message):
        minimize(**{"cost": sphere, "bounds": BOX, **options})
