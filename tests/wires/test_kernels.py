import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import ellipkm1

from beamsmith.antenna.wires.geometry import lay_out
from beamsmith.antenna.wires.model import WireModel
from beamsmith.antenna.wires.modes import Tube, reduce_tubes
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.wire import FREE_SPACE_OHMS, wire_kernels
from wire_shapes import fed, random_array, random_weights, rod, row, sphere

CORE, REFERENCE = wire_kernels(Backend("core")), wire_kernels(Backend("reference"))
seeds = st.integers(0, 10**6)


@given(st.floats(-3, 0.5), st.floats(-8, -1), st.integers(1, 70))
def test_own_reactance_matches_the_reference(log_length, log_thickness, modes):
    given_ = 10**log_length, 10 ** (log_length + log_thickness), modes
    expected = REFERENCE.own_reactance(*given_)
    np.testing.assert_allclose(
        CORE.own_reactance(*given_), expected, atol=1e-8 * abs(expected).max()
    )


def test_own_reactance_matches_adaptive_quadrature():
    h, a, k = 0.25, 0.01, 2 * np.pi

    def kernel(lag):
        mean = np.hypot(lag, np.sqrt(2) * a)
        ring = 2 / np.pi * ellipkm1(lag**2 / (lag**2 + 4 * a**2)) / np.hypot(lag, 2 * a)
        return ring + (np.cos(k * mean) - 1) / mean

    def inner(t):
        def product(u):
            currents = (k * h) ** 2 * np.sin(t) ** 2 * np.sin(3 * u) * np.sin(u)
            lag = 2 * h * np.sin((t + u) / 2) * np.sin((t - u) / 2)
            return (currents - 3 * np.cos(t) * np.cos(3 * u)) * kernel(lag)

        return quad(product, 0, np.pi, points=[t], epsabs=1e-4)[0]

    expected = FREE_SPACE_OHMS / (4 * np.pi * k) * 2 * quad(inner, 0, np.pi / 2, epsabs=1e-3)[0]
    assert CORE.own_reactance(h, a, 3)[0, 2] == pytest.approx(expected, rel=1e-4)


@given(seeds, st.sampled_from([0.0, 6.0, 30.0]))
def test_fill_and_solve_match_the_reference(seed, reach):
    rng = np.random.default_rng(seed)
    structure = random_array(seed) if seed % 3 else row([0, 0.05, 0.6], rng.uniform(0.3, 1, 3))
    core, reference = (lay_out(structure, 1.0).wires(kernels) for kernels in (CORE, REFERENCE))
    unknowns = rng.integers(1, 7, len(structure.wires))
    own = np.concatenate([(900 - 4e4j) * np.eye(count).ravel() for count in unknowns])
    drives = rng.normal(size=(unknowns.sum(), 3)) + 1j
    np.testing.assert_allclose(core.decay_rates(), reference.decay_rates(), rtol=1e-9)
    np.testing.assert_allclose(core.dipoles(unknowns), reference.dipoles(unknowns), atol=1e-12)
    for ask in (
        lambda wires: wires.impedances(unknowns, own, reach),
        lambda wires: wires.factor(unknowns, own, reach, 1).solve(drives, 1),
    ):
        np.testing.assert_allclose(ask(core), ask(reference), atol=1e-9 * abs(ask(reference)).max())


@pytest.mark.parametrize("count", [54, 64, 99])
def test_a_system_of_several_panels_matches_the_reference_on_any_threads(count):
    rng = np.random.default_rng(count)
    structure = fed(
        *(rod((i % 9 * 0.9, i // 9 * 0.9, 0), rng.normal(size=3)) for i in range(count))
    )
    backends = Backend("core", 1), Backend("core", 3), Backend("reference")
    one, three, reference = (WireModel(structure, level="cheap", backend=b) for b in backends)
    assert one.unknowns > 160
    weights = random_weights(structure)
    alone = one.active_impedances(weights)
    np.testing.assert_allclose(alone, weights / (reference.port_matrices()[1] @ weights))
    np.testing.assert_array_equal(one.port_matrices(), three.port_matrices())
    np.testing.assert_allclose(one.port_matrices(), reference.port_matrices(), atol=1e-11)


def test_fields_match_the_reference_and_each_other():
    structure, (theta, phi, _) = random_array(1), sphere(order=12)
    theta, weights = theta - 90, random_weights(structure)
    expected = WireModel(structure, backend=Backend("reference")).field(weights, theta, phi)
    model = WireModel(structure, backend=Backend("core", 2))
    np.testing.assert_allclose(model.field(weights, theta, phi), expected, atol=1e-9)
    np.testing.assert_allclose(model.port_fields(theta, phi) @ weights, expected, atol=1e-9)
    assert model.port_fields(theta[:0], phi[:0]).shape == (0, 2, 3)
    assert model.field(weights, theta[:0], phi[:0]).shape == (0, 2)


@given(seeds)
def test_a_clash_is_found_at_the_true_distance(seed):
    rng = np.random.default_rng(seed)
    centres, axes = rng.uniform(-0.3, 0.3, (2, 3)), rng.normal(size=(2, 3))
    axes = axes[[0, seed % 2]] / np.linalg.norm(axes[[0, seed % 2]], axis=1, keepdims=True)
    first, second = centres[:, None] + np.linspace(-0.25, 0.25, 300)[:, None] * axes[:, None]
    sampled = np.linalg.norm(first[:, None] - second, axis=-1).min()
    for kernels in (CORE, REFERENCE):
        for total, expected in ((sampled + 1e-9, (0, 1)), (max(sampled - 2e-3, 1e-12), None)):
            sizes = np.full(2, 0.25), np.full(2, total / 2)
            wires = kernels.Wires(centres, axes, *sizes, np.zeros(2, bool), np.empty((0, 4)))
            assert wires.first_clash() == expected


ONE = np.ones(1)
POINT = np.array([[0.0, 0, 1]])
COUNT = np.array([2])
BLOCK = np.ones(4, complex)


def one_wire(axes=POINT, half_lengths=ONE, folded=False, mirrors=0):
    planes = np.tile([0.0, 0, 1, 0], (mirrors, 1))
    return CORE.Wires(POINT, axes, half_lengths, ONE / 100, np.array([folded]), planes)


@pytest.mark.parametrize(
    "call",
    [
        lambda: CORE.own_reactance(np.nan, 1e-3, 4),
        lambda: CORE.own_reactance(0.25, 0, 4),
        lambda: CORE.own_reactance(0.25, 1e-3, 10**9),
        lambda: one_wire(axes=2 * POINT),
        lambda: one_wire(half_lengths=np.ones(2)),
        lambda: one_wire(half_lengths=ONE * np.inf),
        lambda: one_wire(folded=True),
        lambda: one_wire(mirrors=3),
        lambda: one_wire().dipoles(-COUNT),
        lambda: one_wire().impedances(COUNT, BLOCK[:3], 5),
        lambda: one_wire().impedances(COUNT, BLOCK, np.nan),
        lambda: one_wire().factor(COUNT, BLOCK, 5, 1).solve(np.ones((3, 1), complex), 1),
        lambda: one_wire().factor(COUNT, BLOCK, 5, 0),
        lambda: CORE.dipole_fields(POINT, POINT, ONE, np.ones(2)),
        lambda: CORE.far_field(POINT, POINT, BLOCK, ONE, ONE, 1),
        lambda: CORE.far_field(POINT, POINT, BLOCK[:1], ONE * np.nan, ONE, 1),
    ],
)
def test_the_core_refuses_bad_arguments(call):
    with pytest.raises(ValueError, match=r"must|need|at most"):
        call()


def test_a_wire_is_reduced_alike_alone_and_among_others():
    """The stack mixes lengths with different resonant modes, and wires with and without loss."""
    gaps, lossy = ((-0.05, 0.05),), (((-1.0, 0.4), 30 + 20j),)
    tubes = [
        Tube(half_length, radius, 5, gaps=gaps, distributed_loads=loads)
        for half_length, radius, loads in [(0.2, 1e-3, ()), (0.7, 1e-4, lossy), (0.45, 3e-3, ())]
    ]
    for tube, together in zip(tubes * 2, reduce_tubes(tubes * 2, CORE), strict=True):
        (alone,) = reduce_tubes([tube], REFERENCE)
        for name, expected in vars(alone).items():
            actual, atol = getattr(together, name), 1e-7 * abs(expected).max()
            np.testing.assert_allclose(actual, expected, atol=atol, err_msg=name)
