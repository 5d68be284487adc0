"""Thinning and steps on large arrays, and the cost that needs no table of fields."""

import tracemalloc

import numpy as np
import pytest

import beamsmith as bs
from beamsmith.api.loading import load_problem
from beamsmith.problem.cost import build_plan, cost_of
from beamsmith.solve.dispatch import solve
from beamsmith.solve.nonconvex.tabu import TabuSearch
from beamsmith.solve.run import Run

LOWEST = {"goal": {"minimize": "sidelobe_db"}}
DISC = {"layout": "planar", "count": [26, 26], "outline": "circle"}
THINNED = {"array": DISC, "beam": {"width_deg": 15}, "vary": {"active": 230}} | LOWEST
PANEL = {"array": {"layout": "planar", "count": [40, 40]}, "beam": {"width_deg": 9}} | LOWEST


def summed_sidelobe_db(positions, weights, beam_u, radius_uv, exponent):
    """By a plain sum on a grid of direction cosines."""
    cosines = np.linspace(-1, 1, 401)
    along_u, along_v = (np.exp(2j * np.pi * np.outer(cosines, p)) for p in positions.T[:2])
    u, v = np.meshgrid(cosines, cosines, indexing="ij")
    element = np.maximum(1 - u**2 - v**2, 0) ** (exponent / 2)
    field = np.abs((along_u * weights) @ along_v.T) * element
    outside = (np.hypot(u - beam_u, v) >= radius_uv) & (u**2 + v**2 <= 1)
    beam = np.abs(weights).sum() * (1 - beam_u**2) ** (exponent / 2)
    return 20 * np.log10(field[outside].max() / beam)


@pytest.mark.parametrize(
    ("array", "theta_deg", "exponent"),
    [
        (DISC, 0, 0),
        (DISC | {"lattice": "triangular", "failed": [250, 251, 252, 280]}, 25, 1),
        ({"layout": "sunflower", "count": 540, "radius": 6.5}, 0, 0),
    ],
)
def test_thinning_beats_a_density_taper(array, theta_deg, exponent):
    spec = THINNED | {"array": array, "beam": {"theta": theta_deg, "width_uv": 0.27}}
    spec |= {"element": {"kind": "cosine", "exponent": exponent}} if exponent else {}
    found = bs.design(spec, evaluations=13_000)
    amplitude, positions = np.abs(found.weights), found.positions
    assert np.allclose(np.sort(amplitude)[::-1], np.arange(len(amplitude)) < 230)
    assert not amplitude[np.array(array.get("failed", []), dtype=int) - 1].any()
    assert found.evaluations <= 13_000

    beam_u = np.sin(np.radians(theta_deg))
    judged = beam_u, 0.135, exponent
    level_db = summed_sidelobe_db(positions, found.weights, *judged)
    assert found.figures.sidelobe_db == pytest.approx(level_db, abs=0.3)
    # Skolnik's statistical thinning, with the best of ten draws.
    density, random = 1.2 - (positions**2).sum(axis=1) / 6.5**2, np.random.default_rng(0)
    steering = np.exp(-2j * np.pi * beam_u * positions[:, 0])
    for keys in density / random.random((10, len(density))):
        drawn = steering * (keys >= np.sort(keys)[-230])
        assert level_db < summed_sidelobe_db(positions, drawn, *judged) - 3


def test_exchanges_keep_a_null_and_repeat_on_any_threads():
    spec = THINNED | {"null": [{"theta": 30, "phi": 0, "depth_db": -55}]}
    one, two = (bs.design(spec, evaluations=13_000, threads=threads) for threads in (1, 2))
    assert np.array_equal(one.weights, two.weights)
    assert abs(one.weights @ np.exp(1j * np.pi * one.positions[:, 0])) <= 230 * 10 ** (-55 / 20)


def interrupt_at(monkeypatch, last):
    moves, move = iter(range(last)), TabuSearch.move

    def counted(search):
        if next(moves, None) is None:
            raise KeyboardInterrupt
        move(search)

    monkeypatch.setattr(TabuSearch, "move", counted)


def test_ctrl_c_returns_the_best_so_far(monkeypatch):
    interrupt_at(monkeypatch, 60)
    problem = load_problem(THINNED)
    outcome = solve(problem, Run.of(problem))
    assert outcome.interrupted
    assert outcome.assessment.value < -20  # a uniform disc has −17.6 dB


def test_a_resumed_run_ends_as_an_unbroken_one(monkeypatch, tmp_path):
    options = {"evaluations": 20_000, "report": False}
    unbroken = bs.design(THINNED, **options)
    monkeypatch.setattr("beamsmith.files.checkpoint.CheckpointFile.due", True)
    with monkeypatch.context() as patch:
        interrupt_at(patch, 250)
        bs.design(THINNED, output=tmp_path, **options)
    interrupt_at(monkeypatch, 150)  # too few moves to start again
    resumed = bs.design(THINNED, output=tmp_path, resume=True, **options)
    assert np.array_equal(resumed.weights, unbroken.weights)
    assert resumed.evaluations == unbroken.evaluations


@pytest.mark.parametrize(
    ("method", "vary"),
    [
        ("pso", {"amplitude": [0, 1]}),
        ("annealing", {"phase_deg": [-180, 180], "phase_bits": 3}),
        ("annealing", {"active": 800}),
    ],
)
def test_a_search_of_a_large_panel_builds_no_table(method, vary):
    tracemalloc.start()
    try:
        bs.design(PANEL | {"vary": vary}, method=method, evaluations=10 if method == "pso" else 700)
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak_bytes < 150e6  # 1,600 elements by 11,000 directions would be 280 MB or more


@pytest.mark.parametrize("backend", ["core", "reference"])
def test_the_cost_without_a_table_reads_the_closed_forms(backend):
    limits = {name: {"min": 0.5} for name in ("directivity_dbi", "taper_efficiency")}
    spec = {"array": {"layout": "linear", "count": 3}, "beam": {"theta": 0, "width_deg": 60}}
    spec |= {"vary": {"amplitude": [0, 2]}, "limits": limits} | LOWEST
    problem = load_problem(spec, backend)
    plan = build_plan(problem, tabulated=False)
    (readings,) = cost_of(plan, problem).readings(np.array([[0.5, 1, 0.5]]))
    # A binomial taper: its field is cos²(π/2 sin θ).
    assert readings == pytest.approx([10 * np.log10(16 / 6), 16 / 18, 20 * np.log10(0.5)], abs=1e-3)
