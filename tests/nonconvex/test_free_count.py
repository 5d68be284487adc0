"""A range for `count` or `active`."""

import itertools
import json

import numpy as np
import pytest

import beamsmith as bs

WIDTH_DEG = 20


def chebyshev_db(count):
    """The lowest side lobes of a half-wave line outside the width."""
    edge = np.cos(np.pi / 2 * np.sin(np.radians(WIDTH_DEG / 2)))
    return -20 * np.log10(np.cosh((count - 1) * np.arccosh(1 / edge)))


def line(**tables):
    return {
        "array": {"layout": "linear", "count": 8},
        "beam": {"width_deg": WIDTH_DEG},
        "vary": {"count": [3, 30], "amplitude": [0, 1]},
        "goal": {"minimize": "count"},
        "limits": {"sidelobe_db": {"max": -26}},
    } | tables


@pytest.fixture(scope="module")
def fewest():
    return bs.design(line())


def test_the_fewest_elements_are_chebyshevs(fewest):
    least = next(count for count in range(3, 31) if chebyshev_db(count) <= -26)
    assert fewest.met
    assert fewest.figures.count == len(fewest.weights) == least
    assert fewest.bound is None


def test_the_stored_design_has_its_own_count(fewest, tmp_path):
    fewest.save(tmp_path)
    path, count = tmp_path / "design.json", len(fewest.weights)
    stored = json.loads(path.read_text("utf-8"))["spec"]
    assert (stored["array"]["count"], stored["vary"]["count"]) == (count, [3, 30])
    assert np.allclose(bs.load(path).weights, fewest.weights)
    bs.export(path, tmp_path / "table.csv")
    assert len((tmp_path / "table.csv").read_text("utf-8").splitlines()) == 1 + count
    bs.tolerance(path, amplitude_db=0.1, trials=10)


def test_another_goal_is_bounded_only_if_every_count_was_tried():
    goal = {"goal": {"minimize": "sidelobe_db"}, "limits": {}}
    few = bs.design(line(vary={"count": [9, 12], "amplitude": [0, 1]}, **goal))
    assert few.bound == pytest.approx(chebyshev_db(12), abs=0.03)
    many = bs.design(line(**goal))
    assert many.figures.sidelobe_db == pytest.approx(chebyshev_db(30), abs=0.02)
    assert many.bound is None


def test_limits_that_no_count_meets():
    nearest = bs.design(line(vary={"count": [4, 6], "amplitude": [0, 1]}))
    assert nearest.impossible
    assert len(nearest.weights) == 6


def test_counts_that_do_not_fit_the_subarrays_are_skipped():
    spec = line(array={"layout": "linear", "count": 6}, vary={"count": [4, 40]}, limits={})
    spec["feed"] = {"subarray": 3, "amplitude": "subarray"}
    spec["limits"] = {"directivity_dbi": {"min": 10 * np.log10(16)}}
    assert bs.design(spec).figures.count == 18  # the directivity of a uniform line is its count


@pytest.mark.parametrize("backend", ["core", "reference"])
def test_the_fewest_that_are_on_match_an_exhaustive_search(backend):
    layouts = np.array(list(itertools.product([0, 1], repeat=10)))[1:]
    sines = np.linspace(np.sin(np.radians(15)), 1, 2000)
    fields = np.abs(layouts @ np.exp(1j * np.pi * np.outer(np.arange(10), sines)))
    least = layouts.sum(axis=1)[fields.max(axis=1) <= layouts.sum(axis=1) * 10 ** (-9 / 20)].min()
    spec = line(array={"layout": "linear", "count": 10}, vary={"active": [2, 10]})
    spec |= {"beam": {"width_deg": 30}, "limits": {"sidelobe_db": {"max": -9}}}
    found = bs.design(spec, backend=backend, evaluations=12_000)
    assert found.met
    assert found.figures.count == least
    assert found.evaluations <= 12_000


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"vary": {"count": [9, 4]}}, "must rise"),
        ({"vary": {"count": 9}}, "must be a list of 2"),
        ({"vary": {"count": [4, 9], "active": [2, 3]}}, "cannot both be ranges"),
        ({"vary": {"active": [2, 9]}}, "reaches 9, but there are only 8"),
        ({"array": {"layout": "planar", "count": [3, 3]}}, "give `active` a range"),
        ({"weights": {"amplitude": [1] * 8}}, r"count: with 3 elements: \[weights\]"),
    ],
)
def test_bad_ranges(tables, words):
    with pytest.raises(bs.InputError, match=words):
        bs.design(line(**tables))


def test_other_commands_refuse_a_range():
    aims = [{"figure": name, "sense": "minimize"} for name in ("count", "sidelobe_db")]
    for command in (
        lambda: bs.cost(line()),
        lambda: bs.compare(line(), methods=["de"], runs=2),
        lambda: bs.tradeoff(line(objective=aims, goal=None)),
    ):
        with pytest.raises(bs.InputError, match="only `design` takes a range"):
            command()
