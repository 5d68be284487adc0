import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import beamsmith as bs
from beamsmith.antenna.elements import Isotropic
from beamsmith.antenna.ideal import IdealArray
from brute_force import unit


def direct_sum(positions, weights, theta, phi):
    return np.exp(2j * np.pi * unit(theta, phi) @ positions.T) @ weights


@given(st.integers(0, 2**32 - 1), st.integers(1, 40), st.integers(0, 700), st.floats(0.1, 300))
def test_the_sweep_is_the_plain_sum(seed, count, directions, size):
    rng = np.random.default_rng(seed)
    positions, weights = rng.normal(0, size, (count, 3)), rng.normal(size=(count, 2)) @ [1, 1j]
    theta, phi = rng.uniform(-360, 360, (2, directions))
    for backend in ("core", "reference"):
        found = bs.array_factor(positions, weights, theta, phi, backend=backend)
        assert found == pytest.approx(direct_sum(positions, weights, theta, phi), abs=1e-9)


@pytest.mark.parametrize("shape", ["line", "plane", "raised", "solid", "lattice", "tilted lattice"])
def test_large_sweeps_are_the_plain_sum_on_any_number_of_threads(shape):
    rng = np.random.default_rng(0)
    sizes = {"line": [300, 0, 0], "solid": [2, 2, 2]}.get(shape, [8, 8, 0])
    positions = rng.uniform(-1, 1, (3000, 3)) * sizes + [0, 0, 1.3 * (shape == "raised")]
    if "lattice" in shape:
        positions = np.array([(0.5 * x, 0.7 * y, 0) for x in range(50) for y in range(60)])
        positions[:, 2] = positions[:, 0] * 0.1 * (shape != "lattice")
    weights = rng.normal(size=(3000, 2)) @ [1, 1j]
    theta, phi = np.linspace(0, 180, 91)[:, None], np.linspace(0, 360, 181)
    one, two = (bs.array_factor(positions, weights, theta, phi, threads=n) for n in (1, 2))
    assert np.array_equal(one, two)
    expected = direct_sum(positions, weights, theta[::9], phi[::7])
    assert np.abs(one[::9, ::7] - expected).max() < 1e-9 * np.abs(expected).max()


def test_the_power_matrix_of_isotropic_elements_is_a_sinc(backend):
    positions = np.random.default_rng(0).uniform(-2, 2, (12, 3))
    distances = np.linalg.norm(positions[:, None] - positions, axis=2)
    matrix = IdealArray(positions, Isotropic(), backend).radiated_matrix()
    assert matrix == pytest.approx(np.sinc(2 * distances), abs=1e-11)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([], [], 0), "positions"),
        (([[0, 0, 0, 0]], [1], 0), "positions"),
        (([0, 1], [1], 0), "weights"),
        (([0, np.nan], [1, 1], 0), "finite"),
        (([0, 1], ["a", "b"], 0), "numbers"),
        (([0, 1], [1, 1], [0, 1, 2], [0, 1]), "broadcast"),
    ],
)
def test_bad_arrays_are_refused(arguments, cause):
    with pytest.raises(bs.InputError, match=cause):
        bs.array_factor(*arguments)
