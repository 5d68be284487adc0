"""The transform and the descent's gradient, against direct sums and differences."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime, rosen, rosen_der

from beamsmith.api.loading import load_problem
from beamsmith.solve.layout import bfgs
from beamsmith.solve.layout.coordinates import Gaps
from beamsmith.solve.layout.descent import Descent
from beamsmith.solve.layout.levels import Levels
from beamsmith.solve.layout.search import LayoutSearch
from beamsmith.solve.layout.space import Space
from beamsmith.solve.layout.symmetry import Symmetry
from beamsmith.solve.layout.transform import Transform
from beamsmith.solve.run import Run


@pytest.mark.parametrize(("axes", "digits"), [(1, 5), (2, 5), (2, 8)])
def test_the_transform_and_its_derivatives_are_the_direct_sums(axes, digits):
    random = np.random.default_rng(axes)
    places, frequencies = random.uniform(-6, 6, (40, axes)), random.uniform(-0.5, 1.4, (90, axes))
    weights, factors = (random.normal(size=(n, 2)) @ [1, 1j] / n for n in (40, 90))
    field, derivatives = Transform(frequencies, np.full(axes, 6.0), digits)(places, weights)
    by_place, by_weight = derivatives(factors)

    phasors, error = np.exp(2j * np.pi * frequencies @ places.T), 3 * 10.0**-digits
    assert field == pytest.approx(phasors @ weights, abs=error)
    assert by_weight == pytest.approx(factors @ phasors, abs=error)
    slopes = (2j * np.pi * frequencies.T * factors) @ phasors * weights
    assert by_place == pytest.approx(slopes.real.T, abs=error)


@pytest.mark.parametrize("order", [1, 3])
def test_the_gradient_is_that_of_the_value_with_every_term_at_work(order):
    problem = load_problem({
        "frequency": "10 GHz",
        "band": ["11 GHz"],
        "array": {"layout": "sunflower", "count": 13, "radius": 1},
        "element": {"kind": "cosine"},
        "beam": {"theta": 20, "width_deg": 50},
        "vary": {"position": {"radius": 1}, "amplitude": [0.2, 1]},
        "goal": {"minimize": "sidelobe_db"},
        "limits": {"least_spacing": {"min": 0.6}},
        "null": [{"theta": -40, "depth_db": -40}],
    })  # fmt: skip
    search = LayoutSearch(problem, Levels(problem, [0, 1]), Run.of(problem))
    descent = Descent(search.setting, search.symmetry(order), search.given)
    sampled, random = search.sampled(order, fine=False), np.random.default_rng(0)
    point = random.uniform(-1.1, 1.1, 3 * 13 if order == 1 else 2 * 4 + 5)
    differences = [
        (
            descent.evaluate(point + step, sampled, 8)[0]
            - descent.evaluate(point - step, sampled, 8)[0]
        )
        for step in 1e-6 * np.eye(len(point))
    ]
    gradient = descent.evaluate(point, sampled, 8)[1]
    assert gradient == pytest.approx(np.divide(differences, 2e-6), rel=1e-3, abs=1e-3)


@pytest.mark.parametrize(("count", "order"), [(7, 1), (7, 2), (8, 2)])
def test_a_lines_gaps_keep_their_range_and_pass_on_the_gradient(count, order):
    space = Space([0], np.array([9.0]), is_round=False, least=0.5, is_ordered=True, most=2)
    gaps = Gaps(space, Symmetry.of(order, np.arange(count)[::-1], 1))
    random, even = np.random.default_rng(0), 0.8 * (np.arange(count)[:, None] - (count - 1) / 2)
    assert gaps.places(gaps.of(even)) == pytest.approx(even)
    values, pull = random.normal(0, 3, len(gaps.of(even))), random.normal(size=(count, 1))
    assert np.diff(gaps.places(values)[:, 0]) == pytest.approx(1.25, abs=0.75)
    expected = approx_fprime(values, lambda x: (gaps.places(x) * pull).sum())
    assert gaps.gradient(values, pull) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("dense", [True, False])
def test_bfgs_finds_the_bottom_of_rosenbrocks_valley(dense, monkeypatch):
    monkeypatch.setattr(bfgs, "_MOST_FOR_DENSE", 100 * dense)
    monkeypatch.setattr(bfgs, "_MEMORY", 30)
    found = bfgs.minimize(lambda x: (rosen(x), rosen_der(x)), np.zeros(8), bfgs.Metric(8, 0.1), 400)
    assert found == pytest.approx(1, abs=1e-4)
