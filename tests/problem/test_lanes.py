"""Candidates that are scored side by side in the vector lanes."""

import numpy as np
import pytest
from scipy.signal.windows import chebwin

from beamsmith.api.loading import load_problem
from beamsmith.problem.cost import build_cost

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")

LINES = {
    "even": (16, {}, {"symmetric": True}),
    "odd": (11, {}, {"symmetric": True}),
    "lopsided": (12, {}, {}),
    "steered": (20, {"beam": {"theta": 25}}, {"symmetric": True}),
    "phased": (10, {}, {"phase_deg": [-10, 10]}),
    "stepped": (14, {}, {"amplitude_step_db": 0.5}),
    "nulled": (16, {"null": [{"theta": 40, "depth_db": -50}]}, {"symmetric": True}),
    "scanned": (16, {"beam": [{"theta": 0}, {"theta": -20}]}, {}),
}


def line(name, backend="core", threads=1):
    count, tables, vary = LINES[name]
    spec = {
        "array": {"layout": "linear", "count": count},
        "beam": {},
        "vary": {"amplitude": [0, 1]} | vary,
        "goal": {"minimize": "sidelobe_db"},
        "limits": {"fnbw_deg": {"max": 25}},
    }
    return load_problem(spec | tables, backend, threads)


def candidates(problem, count):
    """From smooth tapers, which the lanes settle, to rough ones, which they hand on."""
    random, variables = np.random.default_rng(1), problem.variables
    taper = variables.nearest_point(
        amplitude=chebwin(problem.antenna.count, 30)[None].repeat(len(problem.beams), 0)
    )
    roughness = np.geomspace(1e-4, 1, count)[:, None]
    points = np.clip(taper + roughness * random.normal(size=(count, len(taper))), 0, 1)
    points[3] = 0
    return random.permutation(points)


@pytest.mark.parametrize("name", LINES)
def test_the_lanes_read_what_one_candidate_at_a_time_does(name):
    problem = line(name)
    cost, points = build_cost(problem), candidates(problem, 3001)
    np.testing.assert_allclose(cost.readings(points), cost.sample(points)[0], atol=1e-7)
    twin = build_cost(line(name, "reference"))
    np.testing.assert_allclose(cost.readings(points[:40]), twin.readings(points[:40]), atol=2e-3)


@pytest.mark.parametrize("name", LINES)
def test_a_score_depends_on_neither_its_neighbours_nor_the_threads(name):
    problem = line(name)
    cost, points = build_cost(problem), candidates(problem, 1003)
    alone = np.vstack([cost.evaluate(point[None]) for point in points])
    np.testing.assert_array_equal(cost.evaluate(points), alone)
    np.testing.assert_array_equal(
        build_cost(line(name, threads=2)).evaluate(points[::-1].copy()), alone[::-1]
    )


@pytest.mark.parametrize("level_db", [20, 30, 45])
def test_a_chebyshev_taper_reads_its_closed_form(level_db):
    problem = line("even")
    point = problem.variables.nearest_point(amplitude=chebwin(16, level_db)[None])
    x0 = np.cosh(np.arccosh(10 ** (level_db / 20)) / 15)
    null_deg = np.degrees(np.arcsin(2 / np.pi * np.arccos(np.cos(np.pi / 30) / x0)))
    (readings,) = build_cost(problem).readings(point[None])
    assert readings == pytest.approx([2 * null_deg, -level_db], abs=2e-3)
