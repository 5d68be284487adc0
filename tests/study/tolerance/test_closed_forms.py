"""Tolerance studies against the statistics of random errors, as the textbooks give them."""

import math

import numpy as np
import pytest
from scipy.signal import get_window

import beamsmith as bs

COUNT = 32
TAPER = get_window("blackmanharris", COUNT + 2, fftbins=False)[1:-1]  # side lobes near −92 dB
EFFECTIVE = TAPER.sum() ** 2 / (TAPER**2).sum()
NEPERS_PER_DB = math.log(10) / 20


def line(count=COUNT, amplitude=TAPER, **tables):
    array = {"layout": "linear", "count": count, "spacing": 0.5}
    return {"array": array, "weights": {"amplitude": amplitude}, "beam": {"theta": 0}} | tables


def floor(found):
    """The angles well outside the main lobe, and the mean power there."""
    far = np.abs(found.envelope.theta_deg) > 20
    return np.radians(found.envelope.theta_deg[far]), 10 ** (found.envelope.mean_db[far] / 10)


@pytest.mark.parametrize(
    ("errors", "variance"),
    [
        ({"amplitude_db": 0.5}, (0.5 * NEPERS_PER_DB) ** 2),
        ({"phase_deg": 5}, math.radians(5) ** 2),
        ({"failure_rate": 0.02}, 0.02 / 0.98),
        ({}, (0.5 * NEPERS_PER_DB) ** 2 + math.radians(5) ** 2),
    ],
)
def test_the_mean_side_lobe_floor_is_the_error_variance_over_the_effective_count(errors, variance):
    trials = 20_000 if "failure_rate" in errors else 2000
    _, power = floor(bs.tolerance(line(), trials=trials, **errors))
    expected = variance / EFFECTIVE
    if "failure_rate" in errors:  # no small error: it also weakens the beam that levels refer to
        expected *= np.average((1 - TAPER / TAPER.sum()) ** -2, weights=TAPER**2)
    assert 10 * math.log10(power.mean() / expected) == pytest.approx(0, abs=0.15)


def test_an_error_along_the_line_raises_the_floor_as_the_sine_of_the_angle():
    theta, power = floor(bs.tolerance(line(), position=[0.01, 0, 0]))
    expected = (2 * np.pi * 0.01 * np.sin(theta)) ** 2 / EFFECTIVE
    assert np.abs(10 * np.log10(power / expected)).max() < 0.4


def test_an_error_across_the_plane_of_the_cut_leaves_the_cut_alone():
    envelope = bs.tolerance(line(), position=[0, 0.05, 0], trials=20).envelope
    assert envelope.highest_db == pytest.approx(envelope.nominal_db, abs=1e-4)


def test_the_floor_is_exponentially_distributed():
    found = bs.tolerance(line(), amplitude_db=math.radians(3) / NEPERS_PER_DB, phase_deg=3)
    envelope, far = found.envelope, np.abs(found.envelope.theta_deg) > 20
    for share, level_db in ((0.05, "p05_db"), (0.5, "median_db"), (0.95, "p95_db")):
        above_mean_db = (getattr(envelope, level_db) - envelope.mean_db)[far].mean()
        assert above_mean_db == pytest.approx(10 * math.log10(-math.log(1 - share)), abs=0.25)


def test_phase_errors_cost_directivity_and_swing_the_beam():
    found, variance = bs.tolerance(line(16, 1), phase_deg=10, trials=4000), math.radians(10) ** 2
    directivity = np.mean(10 ** (found.values["directivity_dbi"] / 10))
    assert directivity == pytest.approx(1 + 15 * math.exp(-variance), rel=1e-3)

    x = 0.5 * (np.arange(16) - 7.5)  # the least-squares slope of the errors along the line
    swing_deg = 10 / (2 * np.pi * np.linalg.norm(x))
    assert found.figures["peak_theta_deg"].deviation == pytest.approx(swing_deg, rel=0.04)


def test_the_share_that_meets_the_spec_is_the_chance_that_few_enough_fail():
    # k uniform elements at multiples of half a wavelength have a directivity of exactly k.
    limit = {"directivity_dbi": {"min": 10 * math.log10(14.5)}}
    found = bs.tolerance(line(16, 1), failure_rate=0.1, limits=limit, trials=4000)
    low, high = found.met_share_interval
    assert low < 0.9**16 + 16 * 0.1 * 0.9**15 < high
    assert high - low == pytest.approx(2 * 1.96 * math.sqrt(0.25 / 4000), rel=0.01)
    assert found.requirements[0].met_share == found.met_share


def test_a_single_failure_is_the_array_without_that_element():
    # A binomial line has a null along its axis, where the elements alternate in sign.
    amplitude = np.array([1, 4, 6, 4, 1])
    spec = line(5, amplitude, null=[{"theta": 90, "depth_db": 60}])
    failures = bs.tolerance(spec, trials=1).failures
    assert failures[0].element == 3
    assert not any(failure.met for failure in failures)
    for failure in failures:
        rest = np.delete(amplitude, failure.element - 1)
        directivity_dbi = 10 * math.log10(rest.sum() ** 2 / (rest**2).sum())
        assert failure.figures["directivity_dbi"] == pytest.approx(directivity_dbi)
    assert failures[0].figures["sidelobe_db"] == pytest.approx(20 * math.log10(6 / 10), abs=1e-3)


def test_the_envelope_passes_through_each_null():
    theta_deg = math.degrees(math.asin(1 / 4))  # the first null of eight uniform elements
    found = bs.tolerance(line(8, 1, null=[{"theta": theta_deg, "depth_db": 60}]), trials=20)
    at_null = np.argmin(np.abs(found.envelope.theta_deg - theta_deg))
    assert found.envelope.nominal_db[at_null] < -200
    assert found.envelope.highest_db[at_null] == pytest.approx(found.requirements[0].reached.most)


def test_builds_with_every_element_failed_miss_the_spec():
    found = bs.tolerance(line(2, 1), failure_rate=0.5)
    assert found.beamless / found.trials == pytest.approx(0.25, abs=0.03)
    assert found.met_share == pytest.approx(1 - found.beamless / found.trials)
    assert found.envelope.mean_db.max() == pytest.approx(0)
