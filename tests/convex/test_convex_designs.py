"""The convex method against closed forms, the reference problems and nec2c."""

from dataclasses import replace

import numpy as np
import pytest

import beamsmith as bs
import nec2c
from beamsmith.api.loading import load_problem
from beamsmith.errors import BeamsmithWarning
from beamsmith.problem.assessment import Assessment
from beamsmith.solve.convex import best_weights
from beamsmith.solve.dispatch import solve
from beamsmith.solve.run import Monitor, Run
from line_specs import (
    COMPLEX,
    REAL,
    at_least,
    at_most,
    dolph_fnbw_deg,
    dolph_hpbw_deg,
    dolph_width_deg,
    line,
)
from support import ROOT, SHARED, needs_shared, off_peak, table_rows
from wire_shapes import row

HIGH_DIRECTIVITY = {"maximize": "directivity_dbi"}
SYMMETRIC = REAL | {"symmetric": True}


def levels_db(best, theta_deg, beam_deg=0):
    """The array factor of a line, summed here."""
    sines = np.sin(np.radians(np.append(theta_deg, beam_deg)))
    field = np.abs(np.exp(2j * np.pi * np.outer(sines, best.positions[:, 0])) @ best.weights)
    return 20 * np.log10(field[:-1] / field[-1] + 1e-30)


@pytest.mark.parametrize(
    ("count", "level_db", "vary"),
    [
        (4, -20, REAL),
        (5, -45, COMPLEX),
        (9, -25, SYMMETRIC),
        (16, -90, COMPLEX),
        (33, -30, REAL),
        (64, -40, COMPLEX),
        (200, -45, SYMMETRIC),
    ],
)
def test_finds_and_proves_the_dolph_chebyshev_level(count, level_db, vary):
    best = bs.design(line(count, {"width_deg": dolph_width_deg(count, level_db)}, vary))
    assert best.method == "convex"
    assert best.figures.sidelobe_db == pytest.approx(level_db, abs=0.01)
    assert level_db - 0.01 <= best.bound <= level_db + 1e-9


@pytest.mark.parametrize(("count", "level_db"), [(4, -25), (7, -18), (30, -50), (200, -35)])
def test_a_limit_on_the_first_nulls_gives_and_proves_dolph_chebyshev(count, level_db):
    limits = at_most(fnbw_deg=dolph_fnbw_deg(count, level_db))
    best = bs.design(line(count, {"theta": 0}, SYMMETRIC, limits=limits))
    assert best.met
    assert best.figures.sidelobe_db == pytest.approx(level_db, abs=0.01)
    assert level_db - 0.1 < best.bound <= level_db


def test_a_limit_on_the_half_power_width():
    best = bs.design(line(12, {"theta": 0}, limits=at_most(hpbw_deg=dolph_hpbw_deg(12, -32))))
    assert best.met
    assert best.figures.sidelobe_db == pytest.approx(-32, abs=0.02)


def test_a_steered_beam_shares_its_width_unevenly():
    sine = np.sin(np.radians(dolph_fnbw_deg(16, -30) / 2))
    width_deg = np.ptp(np.degrees(np.arcsin(np.sin(np.radians(35)) + np.array([-sine, sine]))))
    best = bs.design(line(16, {"theta": 35}, limits=at_most(fnbw_deg=width_deg)))
    assert best.met
    assert best.figures.sidelobe_db == pytest.approx(-30, abs=0.01)


def test_the_narrowest_beam_for_a_level():
    spec = line(8, {"theta": 0}, goal={"minimize": "fnbw_deg"}, limits=at_most(sidelobe_db=-26))
    best = bs.design(spec)
    assert best.met
    assert best.figures.fnbw_deg == pytest.approx(dolph_fnbw_deg(8, -26), abs=0.02)


def test_the_highest_directivity_under_a_null_is_a_projection():
    null = [{"theta": 12, "depth_db": -100}]
    best = bs.design(line(8, {"theta": 0}, COMPLEX, HIGH_DIRECTIVITY, null=null))
    overlap = abs(np.exp(1j * np.pi * np.arange(8) * np.sin(np.radians(12))).sum())
    expected_dbi = 10 * np.log10(8 - overlap**2 / 8)
    assert best.met
    assert best.value == pytest.approx(expected_dbi, abs=0.001)
    assert expected_dbi <= best.bound <= expected_dbi + 0.002


@pytest.mark.parametrize("beam", [{"theta": 0}, {"width_deg": 22}])
def test_directivity_and_taper_efficiency_agree_at_half_a_wavelength(beam):
    limits = at_most(sidelobe_db=-28)
    directive = bs.design(line(16, beam, goal=HIGH_DIRECTIVITY, limits=limits))
    even = bs.design(line(16, beam, goal={"maximize": "taper_efficiency"}, limits=limits))
    assert directive.met
    assert even.met
    assert directive.value == pytest.approx(10 * np.log10(16 * even.value), abs=0.003)
    # The same trade, asked the other way round.
    quiet = bs.design(line(16, beam, limits=at_least(taper_efficiency=even.value)))
    assert quiet.value == pytest.approx(-28, abs=0.06)


def test_among_equal_designs_the_most_efficient():
    best = bs.design("example:patch4x4-at-15")
    assert best.figures.directivity_dbi == pytest.approx(16.1, abs=0.05)
    rows = best.weights.reshape(4, 4)
    np.testing.assert_allclose(rows, np.tile(rows[0], (4, 1)), atol=1e-3)


def test_superdirective_weights_only_on_request():
    spec = line(5, {"theta": 90}, COMPLEX, HIGH_DIRECTIVITY, spacing=0.1)
    with pytest.warns(BeamsmithWarning, match="superdirective"):
        guarded = bs.design(spec)
    x = guarded.positions[:, 0]
    towards = np.exp(2j * np.pi * x)
    noise_gain = abs(towards @ guarded.weights) ** 2 / np.sum(np.abs(guarded.weights) ** 2)
    assert noise_gain == pytest.approx(0.1, rel=1e-3)
    # The bound is for the spec as written, which has no such guard.
    most = towards.conj() @ np.linalg.solve(np.sinc(2 * (x[:, None] - x)), towards)
    assert guarded.bound == pytest.approx(10 * np.log10(most.real), abs=0.01)
    free = bs.design(spec | {"solver": {"least_noise_gain_db": -100}})
    assert free.value == pytest.approx(guarded.bound, abs=0.02)


@pytest.mark.parametrize(
    "vary",
    [
        {"amplitude": [0.4, 0.8]},
        {"amplitude": [-2, 0.1]},
        {"amplitude": [-0.2, 1]},
        {"amplitude": [0.5, 1], "phase_deg": [-180, 180]},
        {"amplitude": [0.1, 1], "phase_deg": [10, 14]},
        {"amplitude": [0, 1], "phase_deg": [-100, 120]},
        {"amplitude": [-1, 1], "phase_deg": [0, 20]},
        {"amplitude": [0, 1], "phase_deg": [30, 30]},
    ],
)
def test_keeps_to_the_ranges(vary):
    null = [{"theta": 42, "depth_db": -50}]
    problem = load_problem(line(10, {"theta": 10, "width_deg": 32}, vary, null=null), "core", 1)
    outcome = solve(problem, Run.of(problem))
    hardware = outcome.hardware
    low, high = vary.get("phase_deg", (0, 0))
    offsets = hardware.phase_deg + 360 * hardware.positions[:, 0] * np.sin(np.radians(10))
    assert outcome.assessment.met
    assert low - 1e-9 <= offsets.min() <= offsets.max() <= high + 1e-9
    assert vary["amplitude"][0] <= hardware.amplitude.min()
    assert hardware.amplitude.max() <= vary["amplitude"][1]
    assert outcome.bound <= outcome.assessment.value < -17


def test_a_flat_top_holds_between_the_samples():
    mask = [{"theta": [-20, 20], "min_db": -1, "max_db": 1}]
    best = bs.design(line(12, {"width_deg": 66}, COMPLEX, mask=mask))
    real = bs.design(line(12, {"width_deg": 66}, {"amplitude": [-1, 1]}, mask=mask))
    assert np.abs(levels_db(best, np.linspace(-20, 20, 20001))).max() <= 1
    outside = np.linspace(33, 90, 20001)
    assert levels_db(best, np.r_[outside, -outside]).max() == pytest.approx(best.value, abs=0.002)
    assert best.value < real.value + 0.01 < -20


def test_a_cosecant_beam():
    steps = [(5, 15, -8, 0), (15, 40, -16, -5)]
    mask = [{"theta": [a, b], "min_db": low, "max_db": high} for a, b, low, high in steps]
    mask += [{"theta": [-90, -10], "max_db": -30}, {"theta": [50, 90], "max_db": -25}]
    best = bs.design(line(20, {"theta": 0}, COMPLEX, goal=None, mask=mask))
    for a, b, low, high in [*steps, (-90, -10, -np.inf, -30), (50, 90, -np.inf, -25)]:
        levels = levels_db(best, np.linspace(a, b, 5001))
        assert low <= levels.min() <= levels.max() <= high + 0.001


def test_a_mask_at_the_level_of_the_beam_itself():
    mask, null = [{"theta": [-90, 90], "max_db": 0}], [{"theta": 9, "depth_db": -60}]
    assert bs.design(line(12, {"theta": 0}, COMPLEX, goal=None, mask=mask, null=null)).met


def test_a_band_is_as_hard_as_its_lowest_frequency():
    # At 0.9 of the frequency the spacing is half a wavelength, and no grating lobe rises at 1.
    spec = line(12, {"width_deg": dolph_width_deg(12, -30)}, COMPLEX, spacing=0.5 / 0.9)
    best = bs.design(spec | {"frequency": "1 GHz", "band": ["0.9 GHz"]})
    assert best.value == pytest.approx(-30, abs=0.01)
    assert best.bound == pytest.approx(-30, abs=0.01)


def test_holds_the_peak_on_the_beam():
    element = {"kind": "cosine", "exponent": 1.5}
    spec = line(8, {"theta": 40, "width_deg": 50}, COMPLEX, element=element)
    assert bs.design(spec).figures.pointing_error_deg > 1
    assert bs.design(spec | {"limits": at_most(pointing_error_deg=0.2)}).met


def test_a_separable_taper_is_no_better_in_the_whole_sky():
    limits = at_most(hpbw_deg=dolph_hpbw_deg(5, -24), cross_hpbw_deg=dolph_hpbw_deg(5, -24))
    array = {"layout": "planar", "count": [5, 5], "spacing": 0.5}
    best = bs.design(line(5, {"theta": 0}, limits=limits) | {"array": array})
    assert best.met
    assert best.value <= -23.98


def test_the_reference_backend_agrees():
    spec = line(10, {"theta": 20, "width_deg": 36}, COMPLEX)
    core, twin = (bs.design(spec, backend=name) for name in ("core", "reference"))
    np.testing.assert_allclose(twin.weights, core.weights, atol=1e-4)
    assert twin.bound == pytest.approx(core.bound, abs=1e-4)


def test_best_weights_for_another_geometry():
    vary = REAL | {"spacing": [0.3, 0.7]}
    problem = load_problem(
        line(9, {"width_deg": dolph_width_deg(9, -25)}, vary, spacing=0.4), "core", 1
    )
    moved = replace(problem.given, positions=problem.given.positions * 0.5 / 0.4)
    assert Assessment(problem, best_weights(problem, moved)).value == pytest.approx(-25, abs=0.01)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"vary": REAL | {"spacing": [0.4, 0.6]}}, "fixed geometry"),
        ({"vary": {"phase_deg": [-180, 180]}}, "range for `amplitude`"),
        ({"vary": COMPLEX | {"phase_bits": 3}}, "continuous weights"),
        ({"goal": {"minimize": "directivity_dbi"}}, "cannot minimize directivity_dbi"),
        ({"limits": at_most(active_vswr=2)}, "active_vswr"),
        ({"solver": {"least_noise_gain": 0}}, "least_noise_gain_db"),
    ],
)
def test_says_why_it_does_not_apply(change, words):
    with pytest.raises(ValueError, match=words):
        bs.design(line(6, {"width_deg": 50}) | change, method="convex")


def test_auto_searches_where_a_limit_cannot_be_aimed_at():
    spec = line(6, {"width_deg": 50}, limits=at_least(hpbw_deg=23))
    with pytest.warns(BeamsmithWarning, match="cannot aim"):
        convex = bs.design(spec, method="convex")
    searched = bs.design(spec, evaluations=3000)
    assert (convex.met, convex.impossible, searched.met) == (False, False, True)
    assert searched.bound == convex.bound <= searched.value


def test_ctrl_c_returns_the_best_so_far():
    class Impatient(Monitor):
        def progress(self, done, best=""):
            raise KeyboardInterrupt

    problem = load_problem(line(12, {"width_deg": dolph_width_deg(12, -30)}), "core", 1)
    outcome = solve(problem, Run.of(problem, Impatient()))
    assert outcome.interrupted
    assert outcome.bound is None
    assert -30 < outcome.assessment.value < -25


# Its layout is a third party's file, so it is no bundled example.
UNBUNDLED = {"station256": SHARED / "problems" / "station256.toml"}
WEIGHTS_ROWS = [
    pytest.param(target, marks=[needs_shared] if target["problem"] in UNBUNDLED else [])
    for target in table_rows(ROOT / "bench" / "targets.csv")
    if target["kind"] == "weights"
]


@pytest.mark.parametrize("target", WEIGHTS_ROWS, ids=lambda target: target["problem"])
@off_peak
def test_reaches_the_reference_target(target):
    best = bs.design(UNBUNDLED.get(target["problem"], f"example:{target['problem']}"), threads=1)
    assert best.impossible == (target["proof"] == "impossible") == (not best.met)
    assert best.figures.sidelobe_db <= float(target["target"])
    assert best.figures.directivity_dbi >= float(target["least_dbi"] or "-inf")
    if target["proof"] == "yes":
        assert 0 <= best.value - best.bound <= 0.05
        assert best.bound <= float(target["best_known"])


@nec2c.needs_nec2c
def test_coupled_dipoles_keep_their_figures_in_nec2c():
    best = bs.design("example:wires16-scanned")
    theta_deg = np.r_[30, np.arange(-90, 15.1, 0.5), np.arange(45, 90.1, 0.5)]
    built = row(best.positions[:, 0], best.lengths, 0.001)
    answer = nec2c.run(built, best.weights, [(theta, 0) for theta in theta_deg])
    assert answer.gain_dbi[0] == pytest.approx(best.figures.gain_dbi, abs=0.05)
    assert answer.gain_dbi[1:].max() - answer.gain_dbi[0] == pytest.approx(best.value, abs=0.05)
