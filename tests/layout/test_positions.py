"""`[vary] position` and long lines, against closed forms and plain sums."""

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import beamsmith as bs
from beamsmith.api.loading import load_problem
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.cost import build_cost
from beamsmith.solve.dispatch import solve
from beamsmith.solve.run import Monitor, Run
from brute_force import unit

SQUARE = {"x": [-1.4, 1.4], "y": [-1.4, 1.4]}
PANEL = {
    "array": {"layout": "planar", "count": [4, 4], "spacing": 0.7},
    "beam": {"width_deg": 40},
    "vary": {"position": SQUARE},
    "goal": {"minimize": "sidelobe_db"},
    "limits": {"least_spacing": {"min": 0.55}},
}


def designed(spec, evaluations, threads=1, monitor=None):
    problem = load_problem(spec, "core", threads, evaluations=evaluations)
    outcome = solve(problem, Run.of(problem, monitor))
    assert outcome.evaluations <= evaluations
    return outcome


def levels_db(hardware, directions, beam):
    fields = np.exp(2j * np.pi * np.vstack([beam, directions]) @ hardware.positions.T)
    sizes = abs(fields @ hardware.weights[0])
    return 20 * np.log10(sizes[1:] / sizes[0])


def sidelobe_db(hardware, width_deg, theta_deg=0):
    sky = unit(*np.meshgrid(np.linspace(0, 90, 181), np.arange(0, 360.0))).reshape(-1, 3)
    beam = unit(theta_deg, 0)
    return levels_db(hardware, sky[sky @ beam <= np.cos(np.radians(width_deg / 2))], beam).max()


def test_a_point_decodes_to_the_area_in_its_units(backend):
    area = {"y": ["10 mm", "70 mm"], "z": ["-30 mm", 0]}
    array = {"layout": "planar", "count": [2, 1], "plane": "yz"}
    spec = {"frequency": 299_792_458 / 0.02, "array": array, "vary": {"position": area}}
    found = load_problem(spec, backend.name).decode([0, 1, 0.5, 0.2]).positions
    assert found == pytest.approx(np.array([[0, 0.5, 0], [0, 2, -1.2]]))

    array = {"layout": "linear", "count": 5}
    spec = {"array": array, "vary": {"position": {"radius": 2}, "symmetric": True}}
    found = load_problem(spec, backend.name).decode([1, 1, 0.75, 0.5]).positions[:, :2]
    assert found == pytest.approx(
        np.array([[2**0.5] * 2, [1, 0], [0, 0], [-1, 0], [-(2**0.5)] * 2])
    )


def test_the_cost_follows_an_area_far_from_the_given_array(backend):
    spec = PANEL | {"vary": {"position": {"x": [30, 33], "y": [-9, -6]}}}
    problem = load_problem(spec | {"beam": {"width_deg": 40, "region": "elevation"}}, backend.name)
    assert pdist(problem.decode(problem.start_point).positions).min() == pytest.approx(0.7)
    points = np.random.default_rng(0).random((4, 32))
    for point, readings in zip(points, build_cost(problem).readings(points), strict=True):
        true = Assessment(problem, problem.decode(point))
        assert readings == pytest.approx([true.figure("least_spacing"), true.value], abs=0.02)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"vary": {"position": {"x": [0, 1]}}}, "either `radius`, or two ranges"),
        ({"vary": {"position": SQUARE | {"radius": 1}}}, "either `radius`, or two ranges"),
        ({"vary": {"position": SQUARE | {"y": [1, 0]}}}, "`y` must rise"),
        ({"vary": {"position": {"radius": "3 cm"}}}, "needs a frequency"),
        ({"vary": {"position": {"radius": 1e6}}}, "100,000"),
        ({"vary": {"position": SQUARE, "spacing": [0.5, 1]}}, "both move the elements"),
        ({"array": PANEL["array"] | {"plane": "xz"}}, "differ in z"),
    ],
)
def test_a_bad_area_is_refused(tables, words):
    with pytest.raises(bs.InputError, match=words):
        load_problem(PANEL | tables)


def test_free_positions_and_amplitudes_on_a_line_find_dolph_chebyshev():
    # Eight elements at least half a wavelength apart only just fit, so they must lie evenly.
    spec = PANEL | {
        "array": {"layout": "linear", "count": 8, "spacing": 0.3},
        "vary": {"position": {"x": [0, 3.501], "y": [0, 0]}, "amplitude": [0, 1]},
        "limits": {"least_spacing": {"min": 0.5}},
    }
    edge = 1 / np.cos(np.pi / 2 * np.sin(np.radians(20)))
    outcome = designed(spec, 1000)
    assert outcome.assessment.met
    expected = -20 * np.log10(np.cosh(7 * np.arccosh(edge)))
    assert outcome.assessment.value == pytest.approx(expected, abs=0.03)


def test_a_square_of_36_reaches_the_best_known_level():
    spec = PANEL | {
        "array": {"layout": "planar", "count": [6, 6], "spacing": 0.85},
        "beam": {"width_deg": 26},
        "vary": {"position": {"x": [-2.25, 2.25], "y": [-2.25, 2.25]}},
        "limits": {"least_spacing": {"min": 0.5}},
    }
    hardware = designed(spec, 2500).hardware
    assert sidelobe_db(hardware, 26) < -21.8
    assert abs(hardware.positions).max() <= 2.25
    assert pdist(hardware.positions).min() >= 0.5 - 1e-12


def test_a_steered_symmetric_disc_keeps_its_null_and_beats_its_lattice():
    spec = PANEL | {
        "beam": {"theta": 25, "width_deg": 44},
        "vary": {"position": {"radius": 1.6}, "symmetric": True},
        "null": [{"theta": -30, "phi": 20, "depth_db": -50}],
    }
    outcome = designed(spec, 1500)
    positions = outcome.hardware.positions
    assert positions == pytest.approx(-positions[::-1])
    assert np.linalg.norm(positions, axis=1).max() <= 1.6 + 1e-12
    assert pdist(positions).min() >= 0.55 - 1e-12
    assert levels_db(outcome.hardware, unit(-30, 20), unit(25, 0))[0] < -49.999
    assert sidelobe_db(outcome.hardware, 44, 25) < sidelobe_db(outcome.problem.given, 44, 25) - 8


def test_a_line_of_more_than_400_gaps_keeps_them_and_lowers_its_side_lobes():
    spec = PANEL | {
        "array": {"layout": "linear", "count": 420, "spacing": 0.7},
        "beam": {"width_deg": 0.6},
        "vary": {"spacing": [0.5, 1.5]},
        "limits": {"aperture": {"min": 285, "max": 290}},
    }
    hardware = designed(spec, 1200).hardware
    gaps = np.diff(hardware.positions[:, 0])
    assert 0.5 - 1e-9 <= gaps.min() <= gaps.max() <= 1.5 + 1e-9
    assert 285 - 1e-9 <= gaps.sum() <= 290 + 1e-9
    sines = np.linspace(np.sin(np.radians(0.3)), 1, 6000)
    assert levels_db(hardware, np.outer(sines, [1, 0, 0]), np.zeros(3)).max() < -26


def test_an_area_that_is_too_small_gives_the_nearest_layout():
    outcome = designed(PANEL | {"limits": {"least_spacing": {"min": 1.2}}}, 400)
    assert not outcome.assessment.met
    assert pdist(outcome.hardware.positions).min() >= 0.7 - 1e-9


@pytest.mark.parametrize(
    "tables",
    [{"solver": {"method": "pso"}}, {"goal": {"maximize": "directivity_dbi"}}],
    ids=["a named search", "another goal"],
)
def test_the_general_searches_move_positions_too(tables):
    outcome = designed(PANEL | {"limits": {"least_spacing": {"min": 0.3}}} | tables, 1500)
    assert outcome.assessment.met
    assert abs(outcome.hardware.positions).max() <= 1.4
    assert outcome.assessment.rank < Assessment(outcome.problem, outcome.problem.given).rank


def test_without_a_goal_the_first_layout_that_will_do_ends_the_search():
    spec = {key: table for key, table in PANEL.items() if key != "goal"}
    spec["limits"] = PANEL["limits"] | {"sidelobe_db": {"max": -15}}
    outcome = designed(spec, 10_000)
    assert outcome.evaluations < 1000
    assert sidelobe_db(outcome.hardware, 40) < -15


def test_a_seed_repeats_on_any_threads_and_survives_its_file(tmp_path):
    one, two = (bs.design(PANEL, evaluations=400, threads=threads) for threads in (1, 2))
    assert np.array_equal(one.positions, two.positions)
    one.save(tmp_path, report=False)
    assert np.array_equal(bs.load(tmp_path / "design.json").positions, one.positions)


def test_ctrl_c_returns_the_best_so_far():
    class Impatient(Monitor):
        def progress(self, done, best=""):
            raise KeyboardInterrupt

    outcome = designed(PANEL, 10_000, monitor=Impatient())
    assert outcome.interrupted
    assert outcome.evaluations < 1000
    assert outcome.assessment.met
    assert sidelobe_db(outcome.hardware, 40) < sidelobe_db(outcome.problem.given, 40) - 2
