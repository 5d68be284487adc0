"""What the regions count: a column's vertical cut, and a lobe on a ridge in two dimensions."""

import numpy as np
import pytest

import beamsmith as bs
import brute_force
from brute_force import unit

COLUMN = {"layout": "linear", "count": 12, "axis": "z"}
LOWEST = {"minimize": "sidelobe_db"}


@pytest.mark.parametrize("theta", [97, -97, 60])
def test_a_column_has_the_figures_of_a_level_line(theta, backend):
    taper = {"taper": {"kind": "chebyshev", "sidelobe_db": -27}}
    upright, level = (
        bs.analyze({"array": array, "beam": beam, "weights": taper}, backend=backend.name).figures
        for array, beam in [
            (COLUMN, {"theta": theta}),
            (COLUMN | {"axis": "x"}, {"theta": 90 - abs(theta)}),
        ]
    )
    for name in ("sidelobe_db", "mean_sidelobe_db", "fnbw_deg", "hpbw_deg", "directivity_dbi"):
        assert getattr(upright, name) == pytest.approx(getattr(level, name), abs=1e-3), name
    assert upright.peak_theta_deg == pytest.approx(theta, abs=1e-3)


@pytest.mark.parametrize("method", ["convex", "cmaes"])
def test_a_columns_best_taper_is_dolphs(method):
    spec = {"array": COLUMN, "beam": {"theta": 90}, "goal": LOWEST}
    spec |= {"vary": {"amplitude": [0, 1], "symmetric": True}, "limits": {"fnbw_deg": {"max": 28}}}
    best = bs.design(spec, method=method, evaluations=6000)
    assert best.value == pytest.approx(brute_force.chebyshev_level_db(12, 28), abs=0.02)


@pytest.mark.parametrize(("axis", "theta"), [("x", 30), ("y", 30), ("z", 60)])
def test_the_peak_of_a_long_line_has_the_directivity_of_its_count(axis, theta):
    weights = {"phase_deg": -90.0 * np.arange(5000)}
    spec = {"array": COLUMN | {"count": 5000, "axis": axis}, "weights": weights}
    figures = bs.analyze(spec).figures
    assert figures.peak_theta_deg == pytest.approx(theta, abs=1e-3)
    assert figures.directivity_dbi == pytest.approx(brute_force.db(5000), abs=1e-6)


def test_a_column_is_scanned_about_the_horizon():
    scan = bs.analyze({"array": COLUMN, "beam": {"theta": 95}}, scan=True).scan
    assert scan.theta_deg.tolist() == list(range(30, 151, 5))


def test_a_lobe_beyond_the_horizon_is_counted_or_named():
    spec = {"array": COLUMN | {"spacing": 0.9}, "beam": {"theta": 70}}
    assert bs.analyze(spec).figures.sidelobe_db == pytest.approx(0, abs=1e-3)  # a grating lobe
    spec["beam"] |= {"region": "hemisphere"}
    with pytest.warns(bs.BeamsmithWarning, match=r"beyond it reaches -?0.0 dB"):
        bs.analyze(spec)


def test_a_cut_across_a_line_is_named():
    spec = {"array": COLUMN | {"axis": "y"}, "beam": {"theta": 20}}
    with pytest.warns(bs.BeamsmithWarning, match="right angles"):
        bs.analyze(spec)
    assert bs.analyze(spec | {"beam": {"theta": 20, "phi": 90}}).figures.sidelobe_db < -13


def ridged(seed):
    """A few elements whose elevation cut has a lobe that is no peak in two dimensions."""
    random = np.random.default_rng(seed)
    count = random.integers(3, 7)
    positions = np.c_[random.uniform(-0.4, 0.4, (count, 2)), np.zeros(count)]
    return {
        "array": {"layout": "positions", "positions": positions},
        "beam": {"theta": 40},
        "vary": {"amplitude": [0.5, 1]},
        "goal": LOWEST,
    }


def level_in_the_cut_db(design):
    theta = np.linspace(-90, 90, 18001)
    powers = np.abs(np.exp(2j * np.pi * unit(theta, 0) @ design.positions.T) @ design.weights) ** 2
    return brute_force.cut_figures(theta, powers, 13000)["sidelobe_db"]


@pytest.mark.parametrize("seed", [14, 56])
def test_the_hemisphere_counts_a_lobe_of_its_own_cut(seed, backend):
    measured = bs.analyze(spec := ridged(seed), backend=backend.name)
    expected = pytest.approx(level_in_the_cut_db(measured), abs=0.01)
    assert measured.figures.sidelobe_db == expected
    assert bs.cost(spec, backend=backend.name)(np.ones(len(measured.weights))) == expected


@pytest.mark.parametrize("method", ["convex", "cmaes"])
def test_a_design_lowers_a_lobe_on_a_ridge(method):
    spec = ridged(56) | {"goal": None, "limits": {"sidelobe_db": {"max": -14}}}
    assert not bs.analyze(spec).met
    best = bs.design(spec, method=method, evaluations=2000)
    assert best.met
    assert (level_in_the_cut_db(best) or -np.inf) < -13.99
