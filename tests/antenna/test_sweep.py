import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import beamsmith as bs
from beamsmith.antenna.elements import Isotropic
from beamsmith.antenna.ideal import IdealArray
from beamsmith.antenna.sweep import array_factor
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.field import field_kernels
from brute_force import unit


def direct_sum(positions, weights, theta, phi):
    return np.exp(2j * np.pi * unit(theta, phi) @ positions.T) @ weights


@given(st.integers(0, 2**32 - 1), st.integers(1, 40), st.integers(1, 700), st.floats(0.1, 300))
@example(0, 3, 0, 1.0)  # no directions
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


@pytest.mark.parametrize(
    "positions",
    [
        np.random.default_rng(0).integers(0, 45, (3000, 2)) * [0.55, 0.6] + [7.3, -2.1],
        np.random.default_rng(0).choice([0, 2, 5, 9, 11], (3000, 2)) * 0.5,
        np.mgrid[:50, :60].reshape(2, -1).T * 0.5 + np.eye(3000, 2, -7) * 1e-7,
        np.c_[np.mgrid[:51, :60].reshape(2, -1).T * 0.5, np.full(3060, 0.25)],
        np.arange(30_000)[:, None] * 0.7,
        np.random.default_rng(0).uniform(0, 20_000, (3000, 1)),
    ],
    ids=["shared sites", "no neighbours", "one stray", "raised", "long", "long and irregular"],
)
def test_lattices_and_near_lattices_are_the_plain_sum(positions):
    positions = np.pad(positions, ((0, 0), (0, 3 - positions.shape[1])))
    # The stray element carries the most weight, and an element at the edge fares worst.
    weights = np.random.default_rng(1).normal(size=(len(positions), 2)) @ [1, 1j]
    weights[[0, 7]] = 1e6
    theta, phi = np.linspace(0, 180, 181)[:, None], np.linspace(0, 360, 121)
    expected = direct_sum(positions, weights, theta[::19], phi[::23])
    public = bs.array_factor(positions, weights, theta, phi)
    inner = array_factor(positions, weights, unit(theta, phi).reshape(-1, 3), Backend())
    for found, promised in ((public, 1e-8), (inner.reshape(public.shape), 1e-10)):
        assert np.abs(found[::19, ::23] - expected).max() < promised * np.abs(weights).sum()


@pytest.mark.parametrize("order", [8, 12])
def test_the_periodic_spline_is_scipys(order):
    rng = np.random.default_rng(0)
    table = np.pad(rng.normal(size=(14, 17, 2)) @ [1, 1j], (0, order - 1), "wrap")
    u, v = np.append(rng.uniform(-5, 5, (2, 50)), [[0, -1e-20], [2, 0]], axis=1)
    core, twin = (
        field_kernels(Backend(name)).periodic_spline(table, order, u, v, 0.5, 0.7, 1)
        for name in ("core", "reference")
    )
    assert core == pytest.approx(twin, abs=1e-13)


@pytest.mark.parametrize("shape", [(2, 30), (7, 8), (16, 16), (33, 20)])
@pytest.mark.parametrize("tolerance", [1e-9, 1e-12])
def test_a_lattices_corner_element_is_within_the_tolerance(shape, tolerance):
    positions = np.pad(
        np.indices(shape).reshape(2, -1).T * [0.5, 0.8] + [0.3, -4], ((0, 0), (0, 1))
    )
    directions = unit(np.linspace(0, 180, 181)[:, None], np.linspace(0, 360, 361)).reshape(-1, 3)
    weights = np.eye(len(positions), dtype=complex)[0]
    found = array_factor(positions, weights, directions, Backend(), tolerance)
    assert np.abs(found - np.exp(2j * np.pi * directions @ positions[0])).max() < 3 * tolerance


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
