"""Bounds on problems that are not convex as written, against Clarabel and exhaustive search."""

import itertools
from dataclasses import replace

import clarabel
import numpy as np
import pytest
from scipy import sparse

import beamsmith as bs
from beamsmith.api.loading import load_problem
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.outcome import Outcome
from beamsmith.solve.bounds import branching
from beamsmith.solve.bounds.proving import proven_floors
from beamsmith.solve.convex.factorization import evenest_weights
from beamsmith.solve.dispatch import solve
from beamsmith.solve.run import Monitor, Run
from line_specs import COMPLEX, REAL, at_most, dolph_fnbw_deg, dolph_width_deg, line

SYMMETRIC = {"symmetric": True}
DIRECTIVITY = {"maximize": "directivity_dbi"}


def loaded(spec):
    return load_problem(spec, "core", 1)


def bound_db(found):
    """As if the design were 3 dB worse, since a proof stops at the design's own value."""
    sign = found.problem.goal.sign
    value = 10 ** ((sign * found.value + 3) / 20)
    floors = proven_floors(Outcome(found.problem, found.hardware), value, Run("auto", 1))
    return sign * 20 * np.log10(max([1e-30, *floors]))


def least(cost, under, most, equal, values):
    """Clarabel's x with the least cost·x, where under·x ≤ most and equal·x = values."""
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cones = [clarabel.ZeroConeT(len(values)), clarabel.NonnegativeConeT(len(most))]
    rows, square = sparse.csc_matrix(np.r_[equal, under]), sparse.csc_matrix((len(cost),) * 2)
    found = clarabel.DefaultSolver(square, cost, rows, np.r_[values, most], cones, settings).solve()
    return np.array(found.x) if "Solved" in str(found.status) else None


def lowest_level(sidelobes, equal, under, most):
    """The level and the x that make |sidelobes·x| least. The rows `equal` give 1, 0, 0 …"""
    both, count = np.r_[sidelobes, -sidelobes], sidelobes.shape[1]
    rows = np.block([[both, -np.ones((len(both), 1))], [under, np.zeros((len(under), 1))]])
    equal = np.pad(equal, ((0, 0), (0, 1)))
    most = np.r_[np.zeros(len(both)), most]
    x = least(np.eye(count + 1)[-1], rows, most, equal, np.eye(len(equal))[0])
    return (np.inf, None) if x is None else (x[-1], x[:-1])


def pairs(x, theta_deg, wave=np.cos):
    return wave(2 * np.pi * np.outer(np.sin(np.radians(theta_deg)), x))


def best_tapers(x, width_deg):
    """Of pairs at ±x: the lowest level with a null, and with a shoulder, within half the width."""
    found = {"null": [], "shoulder": []}
    for end in np.linspace(0.8, 1, 6) * width_deg / 2:
        sidelobes = pairs(x, np.linspace(end, 90, 300))
        for name, row in (("null", pairs(x, [end])), ("shoulder", x * pairs(x, [end], np.sin))):
            equal = np.r_[pairs(x, [0]), row]
            found[name].append(lowest_level(sidelobes, equal, -np.eye(len(x)), 0 * x)[0])
    return {name: 20 * np.log10(min(levels)) for name, levels in found.items()}


def taper_problem(x, width_deg):
    gaps = np.diff(np.r_[-x[::-1], x])
    limits = at_most(fnbw_deg=width_deg)
    return loaded(line(2 * len(x), {"theta": 0}, REAL | SYMMETRIC, spacing=gaps, limits=limits))


@pytest.mark.parametrize("seed", range(5))
def test_first_nulls_of_an_uneven_line_against_clarabel(seed):
    rng = np.random.default_rng(seed)
    x = np.cumsum(rng.uniform(0.4, 0.7, rng.integers(3, 8))) - 0.2
    width_deg = rng.uniform(60, 90) / x[-1]
    best_db = min(best_tapers(x, width_deg).values())
    bound = bound_db(solve(taper_problem(x, width_deg), Run("convex", 1, proves=False)).assessment)
    assert best_db - 0.1 < bound < best_db + 0.002


@pytest.mark.parametrize(
    ("x", "width_deg"), [([0.44, 1.29, 1.56, 2.24, 3.03], 26), ([0.45, 0.85, 1.23, 2.06], 40)]
)
def test_a_main_lobe_that_ends_at_a_shoulder_can_beat_every_null(x, width_deg):
    best_db = best_tapers(np.array(x), width_deg)
    found = solve(taper_problem(np.array(x), width_deg), Run("convex", 1, proves=False))
    assert best_db["shoulder"] < best_db["null"] - 1
    assert best_db["shoulder"] - 0.1 < bound_db(found.assessment) < best_db["shoulder"] + 0.002


@pytest.mark.parametrize(
    ("vary", "gap_db"),
    [(REAL | SYMMETRIC, 0.05), (REAL, 0.1), (COMPLEX | SYMMETRIC, 0.1), (COMPLEX, 4)],
)
def test_first_nulls_of_an_even_line_against_dolph(vary, gap_db):
    # `met` lets this width pass, so Dolph's design is allowed.
    limits = at_most(fnbw_deg=dolph_fnbw_deg(7, -24) - 0.00099)
    found = solve(
        loaded(line(7, {"theta": 0}, vary, limits=limits)), Run("convex", 1, proves=False)
    )
    assert -24 - gap_db < bound_db(found.assessment) <= -24


def random_spec(seed):
    """A small array whose main lobe is not given a width, unless it is a difference beam."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(4, 9))
    vary = [REAL | SYMMETRIC, REAL, COMPLEX, {"amplitude": [-1, 1]} | SYMMETRIC][seed % 4]
    half = rng.uniform(0.35, 0.7, count - 1)
    spacing = rng.uniform(0.4, 0.6) if rng.random() < 0.5 else (half + half[::-1]) / 2
    beam = {"theta": rng.choice([0, rng.uniform(-60, 60)])}
    width_deg = rng.uniform(220, 380) / count
    spec = line(count, beam, vary, spacing=spacing, limits=at_most(fnbw_deg=width_deg))
    spec["element"] = rng.choice(
        [{}, {"kind": "cosine", "exponent": 1}, {"kind": "dipole", "length": 0.5, "axis": "x"}]
    )
    if seed % 5 == 1:
        spec |= {"beam": beam | {"kind": "difference", "width_deg": 1.4 * width_deg}, "limits": {}}
    elif seed % 5 == 2:
        spec |= {"goal": DIRECTIVITY, "limits": spec["limits"] | at_most(sidelobe_db=-14)}
    elif seed % 5 == 3:
        theta = beam["theta"] + width_deg * np.array([-0.15, 0.2])
        mask = [{"theta": theta.tolist(), "min_db": -1.5, "max_db": 0.5}]
        spec |= {"beam": beam | {"width_deg": width_deg}, "limits": {}, "mask": mask}
    elif seed % 5 == 4 and seed % 2:
        spec["array"] = {"layout": "circular", "count": count + count % 2, "spacing": 0.45}
        spec |= {"beam": {"theta": 90, "phi": 20, "region": "azimuth"}, "element": {}}
        spec["limits"] = at_most(fnbw_deg=2.5 * width_deg)
    return spec


@pytest.mark.parametrize("seed", [*range(5), *range(6, 13), 14, 15, 18, 19])
def test_no_search_beats_a_bound(seed):
    problem = loaded(random_spec(seed))
    runs = Run("convex", 1, proves=False), Run("cmaes", 1, evaluations=3_000)
    found = min((solve(problem, run).assessment for run in runs), key=lambda each: each.rank)
    assert found.met
    assert problem.goal.sign * (found.value - bound_db(found)) >= -1e-4


def every_design(problem, amplitudes, phases_deg=(0,), active=None):
    """By the spec's own words: each element, or mirrored pair, takes each setting."""
    count, given = problem.antenna.count, problem.given
    step_deg, mirrored = problem.variables.phase_step_deg or 1e-9, problem.spec.vary.symmetric
    steered_deg = step_deg * np.round(given.phase_deg / step_deg)
    settings = list(itertools.product(amplitudes, phases_deg))
    for choice in itertools.product(settings, repeat=(count + 1) // 2 if mirrored else count):
        amplitude, offset_deg = np.array(choice + choice[: count // 2][::-1] * mirrored).T
        if active is None or amplitude.sum() in active:
            yield replace(given, amplitude=amplitude, phase_deg=steered_deg + offset_deg)


STEPS = {"amplitude": [0.25, 1], "amplitude_step_db": 6}
LEVELS = 10 ** (-np.array([0, 6, 12]) / 20)
WIDTH = {"theta": 12, "width_deg": 40}


THINNED = [
    line(8, WIDTH, {"active": 6}),
    line(6, WIDTH, {"active": 6}),
    line(7, WIDTH, {"active": [5, 6]}),
    line(13, {"theta": 0}, {"active": 11} | SYMMETRIC),
    line(9, WIDTH, {"active": 6} | SYMMETRIC, DIRECTIVITY, 0.3),
    line(9, WIDTH, {"active": 7, "phase_bits": 2} | SYMMETRIC),
]
ATTENUATED = [
    line(6, WIDTH, STEPS | SYMMETRIC | {"phase_bits": 3}),
    line(6, {"theta": 0}, STEPS | SYMMETRIC, limits=at_most(fnbw_deg=56)),
    line(6, {"kind": "difference", "width_deg": 80}, STEPS | SYMMETRIC),
]
SHIFTED = line(3, {"theta": 20, "width_deg": 70}, {"phase_deg": [-180, 180], "phase_bits": 2})


@pytest.mark.parametrize(
    ("spec", "settings"),
    [
        *((spec, ((0, 1), (0,), np.ravel(spec["vary"]["active"]))) for spec in THINNED),
        *((spec, (LEVELS,)) for spec in ATTENUATED),
        (SHIFTED, ((1,), (0, 90, 180, 270))),
    ],
)
def test_steps_against_exhaustive_search(spec, settings):
    problem = loaded(spec)
    designs = (Assessment(problem, each) for each in every_design(problem, *settings))
    best = min(designs, key=lambda each: each.rank)
    assert best.met
    assert -1e-4 <= problem.goal.sign * (best.value - bound_db(best)) < 15


@pytest.mark.parametrize("beam", [{"width_deg": 13}, {"theta": 0}])
def test_thinning_against_its_relaxation_in_clarabel(beam):
    """20 of 24 are on, so no pair gives more than a tenth of the beam."""
    x, levels = np.arange(12) / 2 + 0.25, []
    ranges = np.r_[-np.eye(12), np.eye(12)], np.repeat([0, 0.1], 12)
    for end in [6.5] if "width_deg" in beam else np.linspace(5.5, 7.5, 21):
        equal = pairs(x, [0] if "width_deg" in beam else [0, end])
        levels.append(lowest_level(pairs(x, np.linspace(end, 90, 500)), equal, *ranges)[0])
    found = bs.design(line(24, beam, {"active": 20} | SYMMETRIC), evaluations=2_000)
    best_db = 20 * np.log10(min(levels))
    assert best_db - 0.15 < found.bound < best_db + 0.01


@pytest.mark.parametrize("vary", [{"phase_deg": [-25, 25]}, {"phase_deg": [-180, 180]} | SYMMETRIC])
@pytest.mark.parametrize("method", ["auto", "annealing"])
def test_phases_alone_have_a_bound(vary, method):
    taper = {"amplitude": [0.5, 0.9, 1, 1, 0.9, 0.6]}
    spec = line(6, {"theta": 10, "width_deg": 40}, vary, weights=taper)
    found = bs.design(spec, method=method, evaluations=3_000)
    free = bs.design(spec | {"vary": COMPLEX})
    assert free.bound - 0.05 <= found.bound <= found.value


def test_hundreds_of_phase_shifters_are_bounded_by_dolph_chebyshev():
    spec = line(220, {"width_deg": dolph_width_deg(220, -25)}, {"phase_deg": [-40, 40]})
    problem = loaded(spec)
    assert -25.05 < bound_db(Assessment(problem, problem.given)) <= -25


def test_a_range_for_active_is_bounded_at_its_least_count():
    ranged, fewest = (bs.design(line(8, WIDTH, {"active": n})) for n in ([5, 7], 5))
    assert ranged.bound == pytest.approx(fewest.bound, abs=0.02)
    assert bs.design(line(8, WIDTH, {"active": 6, "count": [7, 8]})).bound is None


@pytest.mark.parametrize(("vary", "reach"), [(REAL, 0.5), (COMPLEX, 1)])
def test_a_line_too_long_to_branch_on_is_bounded_by_a_fixed_width(monkeypatch, vary, reach):
    monkeypatch.setattr(branching, "_MOST_WORK", 0)
    width_deg = dolph_fnbw_deg(12, -25)
    found = bs.design(line(12, {"theta": 0}, vary, limits=at_most(fnbw_deg=width_deg)))
    # Dolph's level for side lobes that begin at the furthest place of a first null.
    x0 = 1 / np.cos(np.pi / 2 * np.sin(np.radians(reach * width_deg)))
    level_db = -20 * np.log10(np.cosh(11 * np.arccosh(x0)))
    assert level_db - 0.6 < found.bound <= level_db  # it allows a hundredth of a lobe


def test_a_difference_beam_against_clarabel():
    x, sidelobes_deg = np.arange(5) / 2 + 0.25, np.linspace(24, 90, 400)
    best_db = 20 * np.log10(
        min(
            lowest_level(
                pairs(x, sidelobes_deg, np.sin), pairs(x, [peak], np.sin), -np.eye(5), 0 * x
            )[0]
            for peak in np.linspace(9, 12, 16)
        )
    )
    spec = line(10, {"kind": "difference", "width_deg": 48}, REAL | SYMMETRIC)
    found = solve(loaded(spec), Run("auto", 1))
    assert best_db - 0.1 < found.bound <= best_db + 0.002
    assert best_db - 0.5 < bound_db(found.assessment) <= best_db + 0.002


@pytest.mark.parametrize(
    ("count", "vary", "top_deg"),
    [(8, COMPLEX, (-10, 18)), (13, COMPLEX, (-20, 20)), (12, {"amplitude": [-1, 1]}, (-15, 15))],
)
def test_a_flat_top_against_clarabel(count, vary, top_deg):
    def power(theta_deg):
        turns = np.pi * np.outer(np.sin(np.radians(theta_deg)), np.arange(count))
        return np.c_[np.cos(turns), np.sin(turns[:, 1:])]

    top, everywhere = power(np.linspace(*top_deg, 200)), power(np.linspace(-90, 90, 1500))
    most = np.r_[np.full(200, 10**0.05), np.full(200, -(10**-0.05)), np.zeros(1500)]
    sidelobes = power(np.r_[np.linspace(-90, -30, 400), np.linspace(30, 90, 400)])
    level = lowest_level(sidelobes, power([0]), np.r_[top, -top, -everywhere], most)[0]
    mask = [{"theta": top_deg, "min_db": -0.5, "max_db": 0.5}]
    found = solve(loaded(line(count, {"width_deg": 60}, vary, mask=mask)), Run("auto", 1))
    best_db = 10 * np.log10(level)
    assert found.assessment.met
    assert found.assessment.value == pytest.approx(best_db, abs=0.02)
    for bound in (found.bound, bound_db(found.assessment)):
        assert best_db - 0.1 < bound <= min(best_db + 0.01, found.assessment.value)


def test_a_shaped_beam_keeps_a_limit_that_the_linear_program_cannot_see():
    mask = [{"theta": [-15, 15], "min_db": -1, "max_db": 1}]
    spec = line(10, {"width_deg": 56}, COMPLEX, mask=mask)
    free = bs.design(spec)
    even = bs.design(spec | {"limits": at_most(dynamic_range_db=free.figures.dynamic_range_db - 3)})
    assert even.met
    assert free.bound - 0.01 <= even.bound <= even.value


@pytest.mark.parametrize("is_real", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_evenest_weights_against_every_choice_of_roots(seed, is_real):
    weights = np.random.default_rng(seed).normal(size=(8, 2)) @ [1, 0 if is_real else 1j]
    lags, roots = np.correlate(weights, weights, "full")[7:], np.roots(weights)
    rivals = [
        np.poly(np.where(flips, 1 / roots.conj(), roots))
        for flips in itertools.product([False, True], repeat=7)
    ]
    allowed = [np.abs(w) for w in rivals if not is_real or np.abs(w.imag).max() < 1e-9]
    found = evenest_weights(lags)
    own = np.correlate(found, found, "full")[7:]
    assert own / own[0] == pytest.approx(lags / lags[0], abs=1e-9)
    evenness = np.abs(found).min() / np.abs(found).max()
    assert evenness == pytest.approx(max(w.min() / w.max() for w in allowed))


def test_ctrl_c_during_a_proof_keeps_the_design():
    class Impatient(Monitor):
        def stage(self, words, total=None):
            if "bound" in words:
                raise KeyboardInterrupt

    problem = loaded(line(8, WIDTH, {"active": 6}))
    outcome = solve(problem, Run("auto", 1, 500, monitor=Impatient()))
    assert (outcome.interrupted, outcome.bound, outcome.assessment.met) == (True, None, True)


def test_a_named_search_spends_no_time_on_a_proof():
    assert bs.design(line(8, WIDTH), method="pso", evaluations=200).bound is None
