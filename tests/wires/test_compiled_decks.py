"""A deck's symbols in the kernels: the estimate is the measured figure, on both backends."""

import math

import numpy as np
import pytest

import beamsmith as bs
import nec2c
from beamsmith.api.loading import load_problem
from beamsmith.plan.cost import MovingDeck
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.cost import build_cost, build_plan

PAIR = """SY arm=0.24, droop=20, apart=0.2, henries=1e-8, r=0.001, volts=1
SY y=arm*cos(droop), z=0.5-arm*sin(droop)
GW 1 1 0 -0.01 0.5 0 0.01 0.5 r
GW 2 9 0 0.01 0.5 0 y z r
GW 3 9 0 -y z 0 -0.01 0.5 r
GM 10 1 0 0 15 -apart 0 0.05 0
GE 0
{cards}
FR 0 1 0 0 300 0
EN
"""
FED = "EX 0 1 1 0 volts 0"
CARDS = {
    "free space": FED,
    "a perfect ground": f"GN 1\n{FED}",
    "a real ground": f"GN 2 0 0 0 13 0.05\n{FED}",
    "a MININEC ground": f"GN 3 0 0 0 13 0.05\n{FED}",
    "loads": f"LD 0 11 1 1 10 henries 0\nLD 5 0 0 0 1e4\nLD 7 2 0 0 3 0.002\n{FED}",
    "a line": f"TL 1 1 11 1 -150 0.3\n{FED}",
    "two sources": "EX 6 1 1 0 1 0\nEX 6 11 1 0 0.2 0.7",
}
RANGES = {"arm": [0.2, 0.28], "droop": [0, 50], "apart": [0.12, 0.3]}


def problem_of(tmp_path, deck, symbols, backend="core", threads=1, **tables):
    (tmp_path / "deck.nec").write_text(deck)
    spec = {
        "array": {"layout": "nec", "path": tmp_path / "deck.nec"},
        "beam": {"theta": 60, "phi": 10, "region": "azimuth"},
        "vary": {"symbols": symbols},
        "goal": {"maximize": "gain_dbi"},
        "limits": {"front_to_back_db": {"min": 3}, "active_vswr": {"max": 3}},
    }
    return load_problem(spec | tables, backend, threads)


def is_compiled(problem):
    return all(isinstance(case.radiator, MovingDeck) for case in build_plan(problem).cases)


def assert_estimates_hold(problem, count=3):
    points = np.random.default_rng(1).random((count, problem.variables.dimension))
    figures = build_plan(problem).figures
    for point, readings in zip(points, build_cost(problem).readings(points), strict=True):
        measured = Assessment(problem, problem.decode(point)).first
        for figure, reading in zip(figures, readings, strict=False):
            # The back of the pattern is a difference, in which the cheap level's error grows.
            errors = {"active_vswr": {"rel": 0.02}, "front_to_back_db": {"abs": 0.15}}
            allowed = errors.get(figure.name, {"abs": 0.08})
            assert reading == pytest.approx(measured.read(figure), **allowed)


@pytest.mark.parametrize("cards", CARDS)
def test_the_estimate_is_the_measured_figure(tmp_path, cards):
    problem = problem_of(tmp_path, PAIR.format(cards=CARDS[cards]), RANGES)
    assert is_compiled(problem)
    assert_estimates_hold(problem)


def test_directivity_leaves_out_the_losses(tmp_path):
    deck = PAIR.format(cards=CARDS["loads"])
    problem = problem_of(tmp_path, deck, RANGES, goal={"maximize": "directivity_dbi"})
    assert is_compiled(problem)
    assert_estimates_hold(problem)


def test_a_symmetric_dipole_of_pieces_that_run_opposite_ways(tmp_path):
    deck = """SY a=0.24
GW 1 9 0 0.01 0 0 a 0 0.001
GW 2 1 0 0.01 0 0 -0.01 0 0.001
GW 3 9 0 -a 0 0 -0.01 0 0.001
GW 4 9 0.2 -0.23 0 0.2 0.23 0 0.001
GE 0
EX 0 2 1 0 1 0
EX 0 1 4 0 0.3 0.2
EX 0 4 5 0 0 1
FR 0 1 0 0 300 0
EN
"""
    problem = problem_of(
        tmp_path, deck, {"a": [0.2, 0.26]}, limits={"front_to_back_db": {"min": 3}}
    )
    assert is_compiled(problem)
    assert_estimates_hold(problem)


@pytest.mark.parametrize(
    ("symbols", "tables"),
    [
        ({"henries": [1e-9, 5e-8]}, {}),
        ({"r": [0.0005, 0.0015]}, {}),
        ({"volts": [1, 2]}, {}),
        ({"arm": [0.2, 0.3]}, {"limits": {"aperture": {"max": 1}}}),
    ],
)
def test_what_the_kernel_cannot_follow_is_modelled_in_python(tmp_path, symbols, tables):
    problem = problem_of(tmp_path, PAIR.format(cards=CARDS["loads"]), symbols, **tables)
    assert not is_compiled(problem)
    assert_estimates_hold(problem, 1)


def test_a_turn_by_a_symbol_escapes_the_trace_and_is_noticed(tmp_path):
    deck = PAIR.format(cards=FED).replace("0 0 15 -apart", "0 0 droop -apart")
    problem = problem_of(tmp_path, deck, RANGES)
    assert not is_compiled(problem)
    assert_estimates_hold(problem, 1)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        (
            "sin(30*x)+cos(60*x)+tan(45*x)",
            lambda x: (
                math.sin(math.pi * x / 6) + math.cos(math.pi * x / 3) + math.tan(math.pi * x / 4)
            ),
        ),
        ("atn(x)/45+sqr(x)+exp(-x)", lambda x: math.atan(x) * 4 / math.pi + x**0.5 + math.exp(-x)),
        ("log(1+x)+log10(9+x)+abs(-x)", lambda x: math.log(1 + x) + math.log10(9 + x) + x),
        (
            "2+sgn(-x)+fix(1.2*x)/3+int(0.9*x)/2",
            lambda x: 1 + int(1.2 * x) / 3 + round(0.9 * x) / 2,
        ),
        (
            "mod(5*x,2)/3+min(x,0.6)+max(x,0.6)+2^x/x^0.5",
            lambda x: 5 * x % 2 / 3 + x + 0.6 + 2**x / x**0.5,
        ),
    ],
)
def test_each_function_runs_in_the_core(tmp_path, formula, value):
    def deck(length):
        symbols = f"SY x=0.5\nSY h=0.1*({length})\n"
        return symbols + "GW 1 9 0 0 -h 0 0 h 0.001\nGE 0\nEX 0 1 5 0 1\nFR 0 1 0 0 300\nEN\n"

    problem = problem_of(tmp_path, deck(formula), {"x": [0.2, 1.0]})
    assert is_compiled(problem)
    readings = build_cost(problem).readings(np.array([[0.25], [0.9]]))
    for x, (_, vswr, _) in zip((0.4, 0.92), readings, strict=True):
        plain = problem_of(tmp_path, deck(value(x)), {"x": [0.2, 1.0]})
        assert vswr == pytest.approx(Assessment(plain, plain.given).figure("active_vswr"), rel=0.03)


@pytest.mark.parametrize("cards", ["a real ground", "loads", "a line"])
def test_the_twin_agrees_and_threads_change_nothing(tmp_path, cards):
    deck, points = PAIR.format(cards=CARDS[cards]), np.random.default_rng(2).random((9, 3))
    one, three, twin = (
        build_cost(problem_of(tmp_path, deck, RANGES, *backend)).readings(points[:count])
        for backend, count in [(("core", 1), 9), (("core", 3), 9), (("reference", 1), 1)]
    )
    np.testing.assert_array_equal(one, three)
    np.testing.assert_allclose(twin, one[:1], atol=0.01, rtol=2e-3)


@pytest.mark.parametrize(
    "arm", ["0.05+0.25*x", "0.2+0.2*abs(x-0.37)", "0.2+0.05*fix(1.9*x)", "0.24+0.05*sin(2000*x)"]
)
def test_series_of_the_close_integrals_hold_where_they_are_used(tmp_path, arm):
    """The twin integrates every candidate anew. Kinks, steps and ripples fit no short series."""
    deck = PAIR.format(cards=FED).replace("SY arm=0.24,", f"SY x=0.5\nSY arm={arm},")
    points = np.array([[0.0, 1.0], [0.37, 0.3], [0.55, 0.0], [1.0, 0.8]])
    core, twin = (
        build_cost(problem_of(tmp_path, deck, {"x": [0, 1], "droop": [0, 50]}, backend))
        for backend in ("core", "reference")
    )
    np.testing.assert_allclose(core.readings(points), twin.readings(points), atol=0.01, rtol=2e-3)


def test_a_buried_candidate_ranks_last(tmp_path):
    problem = problem_of(
        tmp_path, PAIR.format(cards=CARDS["a perfect ground"]), {"arm": [0.2, 1.6]}
    )
    assert is_compiled(problem)
    scores = build_cost(problem).evaluate(np.array([[0.1], [1.0]]))
    assert np.isfinite(scores[0]).all()
    assert not np.isfinite(scores[1]).any()


@nec2c.needs_nec2c
def test_a_tuned_deck_keeps_its_gain_in_nec2c(tmp_path):
    problem = problem_of(tmp_path, PAIR.format(cards=CARDS["a real ground"]), RANGES)
    best = bs.design(problem.spec, evaluations=600)
    assert best.met
    bs.export(best, tmp_path / "tuned.nec")
    gain_dbi = nec2c.gain_of_deck((tmp_path / "tuned.nec").read_text())
    assert gain_dbi == pytest.approx(best.figures.gain_dbi, abs=0.15)


def test_a_spec_can_set_a_decks_symbols(tmp_path):
    deck = PAIR.format(cards=FED)
    (tmp_path / "deck.nec").write_text(deck)
    (tmp_path / "other.nec").write_text(deck.replace("droop=20", "droop=35"))
    array = {"layout": "nec", "path": tmp_path / "deck.nec"}
    given = bs.analyze({"array": array | {"symbols": {"Droop": 35}}})
    bs.export(given, tmp_path / "written.nec", format="deck")
    given.save(tmp_path, report=False)
    assert (tmp_path / "written.nec").read_text() == (tmp_path / "other.nec").read_text()
    assert bs.load(tmp_path).figures == given.figures == bs.analyze(tmp_path / "other.nec").figures
    with pytest.raises(bs.InputError, match=r"\[array\] symbols: unknown symbol `drop`"):
        bs.analyze({"array": array | {"symbols": {"drop": 35}}})
