"""The convex method by fast transforms, against closed forms and against Clarabel."""

import math
from functools import cache

import clarabel
import numpy as np
import pytest
from scipy import sparse

import beamsmith as bs
from beamsmith.api.loading import load_problem
from beamsmith.solve.convex import obstacle, routes
from beamsmith.solve.convex.large import normal
from beamsmith.solve.convex.large.symmetry import find_symmetry
from beamsmith.solve.dispatch import solve
from beamsmith.solve.noise_gain import HELD_BACK
from beamsmith.solve.run import Monitor, Run
from brute_force import unit
from line_specs import COMPLEX, REAL, at_least, at_most, dolph_width_deg, line


@pytest.fixture
def any_size(monkeypatch):
    monkeypatch.setattr(routes, "MOST_FOR_DENSE", 0)


def outcome_of(spec, monitor=None):
    problem = load_problem(spec, "core", 1)
    outcome = solve(problem, Run.of(problem, monitor))
    assert "fast transforms" in outcome.route
    return outcome


def panel(count=(6, 6), beam=None, vary=REAL, array=None, **tables):
    return {
        "array": {"layout": "planar", "count": list(count), "spacing": 0.5} | (array or {}),
        "element": {"kind": "cosine", "exponent": 1},
        "beam": {"width_deg": 50} | (beam or {}),
        "vary": vary,
        "goal": {"minimize": "sidelobe_db"},
    } | tables


@pytest.mark.parametrize(("count", "level_db", "vary"), [(400, -40, REAL), (301, -65, COMPLEX)])
def test_a_long_line_is_dolph_chebyshev(count, level_db, vary):
    outcome = outcome_of(line(count, {"width_deg": dolph_width_deg(count, level_db)}, vary))
    assert (
        level_db - 0.03 < outcome.bound <= level_db <= outcome.assessment.value < level_db + 0.015
    )


def test_a_square_panel_lies_between_its_principal_cut_and_baklanovs_taper():
    """That taper has the pattern T(x₀ cos(πu/2) cos(πv/2)), which is widest on the diagonal."""
    width_deg = dolph_width_deg(20, -35)
    x0 = math.cos(math.pi / 2 * math.sin(math.radians(width_deg / 2)) / math.sqrt(2)) ** -2
    baklanov_db = -20 * math.log10(math.cosh(19 * math.acosh(x0)))
    outcome = outcome_of(panel((20, 20), {"width_deg": width_deg}, element={"kind": "isotropic"}))
    assert -35 <= outcome.assessment.value < min(baklanov_db + 0.01, outcome.bound + 0.03)
    assert outcome.bound <= baklanov_db


def test_the_most_directive_line_at_half_a_wavelength_is_uniform():
    outcome = outcome_of(line(200, {"theta": 25}, COMPLEX, {"maximize": "directivity_dbi"}))
    best_dbi = 10 * math.log10(200)
    assert best_dbi - 0.01 < outcome.assessment.value <= best_dbi + 1e-6 < outcome.bound
    assert outcome.bound < best_dbi + 0.03


def random_spec(seed):
    rng = np.random.default_rng(seed)
    array = [
        {},
        {"failed": [2, 9]},
        {"lattice": "triangular", "spacing": [0.6, 0.52]},
        {"outline": "circle", "spacing": 0.55},
    ][seed % 4]
    vary = [REAL, COMPLEX, {"amplitude": [0.4, 1]}][seed % 3]
    beam = {"width_deg": rng.uniform(45, 65)}
    if rng.random() < 0.5:
        beam |= {"theta": rng.uniform(5, 25), "phi": rng.choice([0, 45, 77])}
    spec = panel((5, int(rng.integers(4, 6))), beam, vary, array)
    if seed % 5 == 4:
        spec["array"] = {"layout": "sunflower", "count": 20, "radius": 1.4}
    if rng.random() < 0.4 and vary["amplitude"][0] == 0:
        spec["null"] = [
            {"theta": rng.uniform(50, 70), "phi": rng.choice([90, 200]), "depth_db": -45}
        ]
    if rng.random() < 0.4:
        spec["limits"] = at_most(eirp_loss_db=3.5)
    return spec


@cache
def clarabel_levels_db(seed):
    """The least side lobes on a fine mesh, and the level of that design on the same mesh.

    All the weights are free, and it knows of no symmetry.
    """
    problem = load_problem(spec := random_spec(seed))
    beam, positions = spec["beam"], problem.given.positions[problem.antenna.working]
    angles, count = (beam.get("theta", 0), beam.get("phi", 0)), len(positions)
    axis, half = unit(*angles), math.radians(beam["width_deg"] / 2)
    sky = unit(*np.meshgrid(np.linspace(0, 90, 181), np.arange(0, 360, 0.5))).reshape(-1, 3)
    turns = np.linspace(0, 2 * np.pi, 1440)[:, None]
    around = np.cos(turns) * unit(angles[0] + 90, angles[1]) + np.sin(turns) * unit(
        90, angles[1] + 90
    )
    sky = np.vstack(
        [math.cos(half) * axis + math.sin(half) * around, sky[sky @ axis < math.cos(half)]]
    )
    is_complex = "phase_deg" in spec["vary"]

    def rows(directions):
        fields = np.exp(2j * np.pi * (directions - axis) @ positions.T) * (
            directions[:, 2:] / axis[2]
        )
        return np.hstack([fields, 1j * fields][: 1 + is_complex])

    # The unknowns are the weights, the level and the largest amplitude.
    size, every = count * (1 + is_complex), rows(sky)
    each = np.hstack([np.eye(count), 1j * np.eye(count)][: 1 + is_complex])
    level, ceiling = np.eye(size + 2)[-2:]

    def cones(tails, head, constant=0.0):
        block = np.zeros((len(tails), 3, size + 2))
        block[:, 0], block[:, 1, :size], block[:, 2, :size] = head, tails.real, tails.imag
        return block.reshape(-1, size + 2), np.tile([constant, 0, 0], len(tails))

    fixed = [cones(each, ceiling)]
    if not is_complex:
        least = spec["vary"]["amplitude"][0]
        fixed.append(cones(0 * each, np.eye(count, size + 2) - least * ceiling))
    if "limits" in spec:
        most = 10 ** (spec["limits"]["eirp_loss_db"]["max"] / 20) / count
        fixed.append(cones(0 * each[:1], -ceiling, most))
    for null in spec.get("null", []):
        at = unit(null["theta"], null["phi"])[None]
        fixed.append(cones(rows(at), 0, 10 ** (null["depth_db"] / 20)))
    settings, held = clarabel.DefaultSettings(), np.arange(0, len(sky), 499)
    settings.verbose = False
    for _ in range(30):
        blocks, constants = map(np.concatenate, zip(*fixed, cones(every[held], level), strict=True))
        found = clarabel.DefaultSolver(
            sparse.csc_matrix((size + 2, size + 2)),
            level,
            sparse.csc_matrix(np.vstack([np.append(rows(axis[None]).real, [0, 0]), -blocks])),
            np.append(1, constants),
            [clarabel.ZeroConeT(1), *[clarabel.SecondOrderConeT(3)] * (len(blocks) // 3)],
            settings,
        ).solve()
        levels = np.abs(every @ found.x[:size])
        if levels.max() < found.x[size] * 1.0003:
            return 20 * np.log10([found.x[size], levels.max()])
        (over,) = np.nonzero(levels > found.x[size] * 1.0001)
        held = np.concatenate([held, over[:: len(over) // 60 + 1], [levels.argmax()]])
    raise AssertionError("Clarabel's directions did not settle")


@pytest.mark.parametrize("seed", range(10))
def test_the_design_and_its_bound_enclose_clarabels_optimum(any_size, seed):
    outcome = outcome_of(random_spec(seed))
    least_db, reached_db = clarabel_levels_db(seed)
    assert outcome.assessment.met
    assert least_db - 0.05 < outcome.bound <= reached_db + 0.003
    assert least_db - 0.003 <= outcome.assessment.value < reached_db + 0.03


@pytest.mark.parametrize("seed", [0, 1, 2, 9])
def test_conjugate_gradients_alone_find_the_same_design(any_size, monkeypatch, seed):
    monkeypatch.setattr(normal, "MOST_FACTORED", 0)
    outcome = outcome_of(random_spec(seed))
    least_db, reached_db = clarabel_levels_db(seed)
    assert least_db - 0.3 < outcome.bound <= reached_db + 0.003
    assert outcome.assessment.met
    assert outcome.assessment.value < reached_db + 0.03


NULL = {"theta": 50, "phi": 0, "depth_db": -50}


@pytest.mark.parametrize(
    ("spec", "turns", "unknowns"),
    [
        (panel(), 8, 6),
        (panel((6, 4)), 4, 6),
        (panel(vary=COMPLEX), 8, 6),
        (panel(beam={"theta": 20}), 2, 9),
        (panel(beam={"theta": 20, "phi": 30}), 1, 18),
        (panel(beam={"theta": 20, "phi": 30}, vary=COMPLEX), 1, 36),
        (panel(array={"failed": [1]}), 2, 20),
        (panel(array={"failed": [2]}, vary=COMPLEX), 1, 70),
        (panel(null=[NULL]), 2, 9),
        (panel(null=[NULL, NULL | {"phi": 180}]), 4, 9),
        (panel(null=[NULL, NULL | {"phi": 180, "depth_db": -51}]), 2, 9),
        (panel(element={"kind": "3gpp", "vertical_hpbw_deg": 40}), 4, 9),
        (
            panel(element={"kind": "3gpp", "vertical_hpbw_deg": 40}, goal={"maximize": "gain_dbi"}),
            4,
            9,
        ),
        (panel(feed={"subarray": [3, 1], "amplitude": "subarray"}), 4, 3),
        (panel(scan={"theta": [0, 20], "phi": [0, 270], "step_deg": [20, 90]}), 8, 6),
    ],
)
def test_the_symmetry_is_that_of_the_whole_problem(any_size, spec, turns, unknowns):
    problem = load_problem(spec, "core", 1)
    large = routes.large_problem(problem, problem.given)
    found = find_symmetry(large.array, [large.limits, large.goal])
    assert (len(found.turns), found.unknowns) == (turns, unknowns)


@pytest.mark.parametrize(
    "tables",
    [
        {"goal": {"maximize": "directivity_dbi"}, "limits": at_most(sidelobe_db=-22)},
        {"goal": {"maximize": "taper_efficiency"}, "limits": at_most(sidelobe_db=-22)},
        {"goal": {"minimize": "eirp_loss_db"}, "limits": at_most(sidelobe_db=-22)},
        {"limits": at_least(directivity_dbi=20.2) | at_most(dynamic_range_db=9)},
        {"vary": {"amplitude": [-1, 1]}, "mask": [{"theta": [60, 90], "max_db": -40}]},
        {"feed": {"subarray": [2, 1], "amplitude": "subarray"}},
        {"frequency": "1 GHz", "band": ["1.1 GHz"]},
    ],
)
def test_it_agrees_with_the_dense_programs(monkeypatch, tables):
    problem = load_problem(spec := panel(**tables), "core", 1)
    dense = solve(problem, Run.of(problem))
    monkeypatch.setattr(routes, "MOST_FOR_DENSE", 0)
    large, sign = outcome_of(spec), problem.goal.sign
    assert large.assessment.met
    assert large.assessment.value == pytest.approx(dense.assessment.value, abs=0.02)
    assert 0 <= sign * (dense.assessment.value - large.bound) < 0.05


def test_impossible_limits_are_proven_without_those_that_play_no_part():
    beam, null = {"width_deg": dolph_width_deg(200, -25)}, [{"theta": 60, "depth_db": -30}]
    outcome = outcome_of(line(200, beam, goal=None, limits=at_most(sidelobe_db=-25.1), null=null))
    assert (outcome.impossible, outcome.conflict) == (True, ("sidelobe_db",))
    assert outcome.assessment.figure("sidelobe_db") == pytest.approx(-25, abs=0.03)
    assert "on sidelobe_db can be met" in outcome.advice[0]
    possible = outcome_of(line(200, beam, goal=None, limits=at_most(sidelobe_db=-24.98)))
    assert possible.assessment.met


def test_progress_shows_the_gap_and_ctrl_c_returns_the_best_so_far():
    class Impatient(Monitor):
        designs = 0

        def progress(self, done, best=""):
            """Steps that bring no new design are told too."""
            self.designs += bool(best) and best != getattr(self, "shown", "")
            self.shown = best
            if self.designs == 3:
                raise KeyboardInterrupt

    outcome = outcome_of(line(200, {"width_deg": dolph_width_deg(200, -40)}), watch := Impatient())
    assert outcome.interrupted
    assert outcome.assessment.value < -38
    assert "from its bound" in watch.shown


def test_tens_of_thousands_of_weights_are_taken_unless_they_need_dense_programs():
    spec = panel((150, 150), {"width_deg": 3})
    assert obstacle(load_problem(spec)) is None
    assert "3,000 weights of this kind" in obstacle(load_problem(spec | {"beam": {}}))


@pytest.mark.filterwarnings("ignore::beamsmith.BeamsmithWarning")
@pytest.mark.parametrize(
    "wanted", [{"goal": {"minimize": "sidelobe_db"}}, {"limits": {"sidelobe_db": {"max": -12.5}}}]
)
def test_nothing_is_claimed_where_superdirective_weights_escape_the_proof(any_size, wanted):
    """Weights with a white-noise gain of −104 dB reach −12.8 dB here."""
    spec = {"array": {"layout": "linear", "count": 9, "spacing": 0.1}, "beam": {"width_deg": 30}}
    outcome = bs.design(spec | {"vary": {"amplitude": [-1, 1]}} | wanted)._outcome
    assert (outcome.bound, outcome.impossible, outcome.notes) == (None, False, (HELD_BACK,))
