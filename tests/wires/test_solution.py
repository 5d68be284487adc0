"""The public face of the wire solver."""

import numpy as np
import pytest

import beamsmith as bs
from beamsmith.wires import Feed, Gap, Load, Solution, Structure, Wire


def short_dipole(**parts):
    wire = Wire((0, 0, -0.01), (0, 0, 0.01), 1e-5)
    return Solution(Structure((wire,), (Feed(Gap(0)),), **parts), 3e8)


def test_a_short_dipole_has_the_gain_of_hertzs():
    theta = np.array([[30.0], [90.0]])
    expected = 10 * np.log10(1.5 * np.sin(np.radians(theta)) ** 2) * np.ones(3)
    assert short_dipole().gain_dbi([2j], theta, [0, 10, 200]) == pytest.approx(expected, abs=0.005)


def test_a_resistor_at_the_feed_takes_its_share_of_the_gain():
    (ohms,) = short_dipole().active_impedances([1]).real
    halved = short_dipole(loads=(Load(Gap(0), resistance_ohms=ohms),))
    assert halved.efficiency([1]) == pytest.approx(0.5, abs=1e-3)
    assert halved.gain_dbi([1], 90, 0) == pytest.approx(10 * np.log10(0.75), abs=0.01)


def test_the_field_is_the_weighted_sum_of_the_embedded_ones():
    wires = tuple(Wire((x, 0, -0.24), (x, 0.1, 0.24), 1e-3) for x in (0, 0.3))
    pair, weights = Solution(Structure(wires, (Feed(Gap(0)), Feed(Gap(1)))), 3e8), [1, 2j]
    angles = [[20], [70], [100]], [0, 40, 80, 120]
    assert pair.embedded_fields(*angles).shape == (3, 4, 2, 2)
    assert pair.embedded_fields(*angles) @ weights == pytest.approx(pair.field(weights, *angles))


@pytest.mark.parametrize(
    ("weights", "theta"), [([0], 90), ([1, 1], 90), ([np.nan], 90), ([1], np.inf), ([1], "up")]
)
def test_bad_arguments_are_refused(weights, theta):
    with pytest.raises(bs.InputError):
        short_dipole().gain_dbi(weights, theta, 0)
