import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation
from scipy.special import iv

from beamsmith.antenna.wires.geometry import lay_out
from beamsmith.antenna.wires.levels import Level
from beamsmith.antenna.wires.loads import metal_ohms_per_m
from beamsmith.antenna.wires.model import WireModel
from beamsmith.antenna.wires.modes import Tube, reduce_tubes
from beamsmith.antenna.wires.structure import Feed, Gap, Line, Load, Structure, Wire
from beamsmith.formats.units import LIGHT_SPEED_M_PER_S
from beamsmith.kernels.wire import wire_kernels
from wire_shapes import fed, gain_dbi, random_array, random_weights, rod, row, segment, sphere

seeds = st.integers(0, 10**6)
X, Y, Z = np.eye(3)


def moved(structure, change):
    wires = tuple(
        replace(wire, start_m=tuple(change(wire.start_m)), end_m=tuple(change(wire.end_m)))
        for wire in structure.wires
    )
    return replace(structure, wires=wires)


def sinusoid_amplitudes(orders):
    """The modes of the current that the textbook assumes on a half-wave dipole."""
    nodes = (np.arange(500) + 0.5) * np.pi / 500
    return np.sin(np.outer(orders, nodes)) @ np.cos(np.pi / 2 * np.cos(nodes)) / 250


def angles(vectors):
    x, y, z = vectors.T
    return np.degrees(np.arctan2(np.hypot(x, y), z)), np.degrees(np.arctan2(y, x))


@given(seeds)
def test_reciprocity(seed):
    model = WireModel(random_array(seed))
    for matrix in (model.impedance_matrix(), model.scattering_matrix()):
        np.testing.assert_allclose(matrix, matrix.T, atol=1e-9 * abs(matrix).max())


@given(seeds, st.sampled_from(["cheap", "converged"]), st.booleans())
def test_the_far_field_carries_the_power_that_is_not_burnt(seed, level, lossy):
    model = WireModel(random_array(seed, lossy=lossy), level=level)
    theta, phi, weights = sphere(model.half_space, order=24)
    fields = model.port_fields(theta, phi)
    integral = np.einsum("d,dci,dcj->ij", weights, fields.conj(), fields)
    tolerance = 1e-8 * abs(integral).max()
    np.testing.assert_allclose(model.radiated_matrix(), integral, atol=tolerance)
    burnt = np.linalg.eigvalsh(model.accepted_matrix() - integral)
    assert burnt.min() > tolerance if lossy else abs(burnt).max() < 10 * tolerance


@given(seeds)
def test_turning_and_moving_change_nothing(seed):
    structure, rng = random_array(seed, ground=False), np.random.default_rng(seed)
    turn, shift = Rotation.from_quat(rng.normal(size=4)), rng.uniform(-50, 50, 3)
    before, after = (
        WireModel(structure),
        WireModel(moved(structure, lambda p: turn.apply(p) + shift)),
    )
    np.testing.assert_allclose(after.impedance_matrix(), before.impedance_matrix(), atol=1e-6)
    weights, directions = random_weights(structure), rng.normal(size=(10, 3))
    assert gain_dbi(after, weights, *angles(turn.apply(directions))) == pytest.approx(
        gain_dbi(before, weights, *angles(directions)), abs=1e-6
    )


@given(seeds, st.floats(1e-3, 1e3))
def test_scaling_with_the_wavelength_changes_nothing(seed, scale):
    structure = random_array(seed)
    (fixed, trap), (line, two_port) = structure.loads, structure.networks
    scaled = moved(structure, lambda point: scale * np.array(point))
    scaled = replace(
        scaled,
        wires=tuple(
            replace(
                w, radius_m=w.radius_m * scale, conductivity_s_per_m=w.conductivity_s_per_m / scale
            )
            for w in scaled.wires
        ),
        loads=(
            fixed,
            replace(
                trap,
                inductance_h=trap.inductance_h * scale,
                capacitance_f=trap.capacitance_f * scale,
            ),
        ),
        networks=(replace(line, length_m=line.length_m * scale), two_port),
    )
    np.testing.assert_allclose(
        WireModel(scaled, LIGHT_SPEED_M_PER_S / scale).impedance_matrix(),
        WireModel(structure).impedance_matrix(),
        atol=1e-6,
    )


@pytest.mark.parametrize("height", [None, 0.03, 0.4])
def test_symmetry_only_saves_work(height):
    structure = moved(row([0, 0.04, 0.5], [0.5, 0.45, 1.2]), lambda p: p + (height or 0) * Z)
    reversed_wire = Wire(structure.wires[1].end_m, structure.wires[1].start_m, 0.001, 1e5)
    structure = replace(
        structure,
        wires=(structure.wires[0], reversed_wire, structure.wires[2]),
        ground=bool(height),
    )
    nudged = replace(structure, loads=(Load(Gap(2, 0.3)),))
    folded, whole = WireModel(structure), WireModel(nudged)
    assert folded.unknowns < 0.6 * whole.unknowns
    np.testing.assert_allclose(folded.impedance_matrix(), whole.impedance_matrix(), rtol=1e-4)
    theta, phi, _ = sphere(order=4)
    np.testing.assert_allclose(
        folded.port_fields(theta, phi), whole.port_fields(theta, phi), atol=1e-6
    )


def test_a_monopole_is_half_a_dipole():
    dipole = WireModel(fed(rod((0, 0, 0), Z)))
    monopole = WireModel(
        Structure((Wire((0, 0, 0), (0, 0, 0.25), 0.001),), (Feed(segment(0, 1)),), ground=True)
    )
    assert monopole.impedance_matrix() == pytest.approx(dipole.impedance_matrix() / 2, abs=0.02)
    assert gain_dbi(monopole, [1], 90, 0) == pytest.approx(
        gain_dbi(dipole, [1], 90, 0) + 3.0103, abs=1e-3
    )
    assert not monopole.field(np.ones(1), np.array([90.1, -91, 180]), np.zeros(3)).any()


@pytest.mark.parametrize(
    ("spacing", "ohms"),
    [(0.1, 67.3 + 7.5j), (0.25, 40.8 - 28.3j), (0.5, -12.5 - 29.9j), (1, 4 + 17.7j)],
)
def test_the_textbook_mutual_impedances(spacing, ohms, backend):
    kernels, count = wire_kernels(backend), 12
    orders = np.arange(1, 2 * count, 2)
    amplitudes = sinusoid_amplitudes(orders)
    nodes = np.arange(1, count + 1) * np.pi / (2 * count + 1)
    moments = 0.25 * nodes[0] * np.sin(nodes) * (np.sin(np.outer(nodes, orders)) @ amplitudes)
    wires = lay_out(row([0, spacing]), 1.0).wires(kernels)
    matrix = wires.impedances(np.full(2, count), np.zeros(2 * count**2, complex), 20)
    assert 2 * moments @ matrix[count:, :count] @ moments == pytest.approx(ohms, abs=0.1)


def test_the_textbook_self_impedance(backend):
    kernels, orders = wire_kernels(backend), np.arange(1, 61)
    amplitudes, nodes = sinusoid_amplitudes(orders), np.arange(1, 9) * np.pi / 9
    moments = 0.25 * nodes[0] * np.sin(nodes) * (np.sin(np.outer(nodes, orders)) @ amplitudes)
    resistance = moments @ reduce_tubes([Tube(0.25, 1e-5, 8)], kernels)[0].radiation @ moments
    reactance = amplitudes @ kernels.own_reactance(0.25, 1e-5, 60) @ amplitudes
    assert (resistance, reactance) == pytest.approx((73.1, 42.5), abs=0.1)


def test_thin_dipoles_tend_to_the_textbook_impedances():
    textbook = np.array([73.1 + 42.5j, -12.5 - 29.9j])
    rows = [WireModel(row([0, 0.5], 0.5, r)).impedance_matrix()[0] for r in (1e-4, 1e-7, 1e-12)]
    errors = abs(rows - textbook)
    assert (np.diff(errors, axis=0) < 0).all()
    assert (errors[-1] < 0.03 * abs(textbook)).all()


def test_a_half_wave_dipole_of_ordinary_thickness(backend):
    model = WireModel(row([0]), backend=backend)
    assert model.impedance_matrix()[0, 0] == pytest.approx(84.8 + 48.0j, abs=1.5)  # nec2c
    assert gain_dbi(model, [1], 0, 0) == pytest.approx(2.18, abs=0.01)


def test_a_short_dipole_keeps_its_tiny_resistance():
    model = WireModel(row([0], 1e-3, 1e-9))
    assert model.impedance_matrix()[0, 0].real == pytest.approx(20 * np.pi**2 * 1e-6, rel=0.05)
    assert gain_dbi(model, [1], 0, 0) == pytest.approx(10 * np.log10(1.5), abs=1e-4)


def test_voltages_are_not_taken_for_currents():
    def ahead_and_behind(drive):
        return gain_dbi(WireModel(row([0, 0.25], drive=drive)), [1, -1j], 90, [0, 180])

    # Behind, nec2c gives −0.13 dBi with 21 segments and −0.21 with 63.
    assert ahead_and_behind("voltage") == pytest.approx([4.85, -0.17], abs=0.04)
    ahead, behind = ahead_and_behind("current")
    assert ahead == pytest.approx(5.31, abs=0.05)
    assert behind == pytest.approx(-21, abs=1)


@pytest.mark.parametrize(("ground", "expected_dbi"), [(False, 2.18), (True, 8.25)])
def test_a_ground_is_there_only_when_asked_for(ground, expected_dbi):
    model = WireModel(fed(rod((0, 0, 1), Z), ground=ground))
    assert gain_dbi(model, [1], 90, 0) == pytest.approx(expected_dbi, abs=0.02)


def test_mixed_sources_give_the_same_antenna():
    structure = random_array(1)
    feeds = (replace(structure.feeds[0], drive="current"), *structure.feeds[1:])
    by_volts, mixed = WireModel(structure), WireModel(replace(structure, feeds=feeds))
    volts = random_weights(structure)
    weights = np.append((by_volts.port_matrices()[1] @ volts)[0], volts[1:])
    np.testing.assert_allclose(mixed.impedance_matrix(), by_volts.impedance_matrix())
    places = [0.1, 0.5, 0.8]
    np.testing.assert_allclose(mixed.currents(weights, places), by_volts.currents(volts, places))


def test_currents_vanish_at_the_ends_and_meet_the_feed():
    model = WireModel(Structure((rod((0, 0, 0), X, 1.3),), (Feed(Gap(0, 0.2, 0.02), "current"),)))
    assert model.currents([2j], [0, 1]) == pytest.approx(np.zeros((1, 2)), abs=1e-12)
    assert model.currents([2j], np.linspace(0.19005, 0.20995, 200)).mean() == pytest.approx(
        2j, rel=1e-4
    )


def test_a_half_wave_line_repeats_its_load_and_a_quarter_wave_line_inverts_it():
    wires = (rod((0, 0, 0), Z), rod((5000, 0, 0), X, 0.001, 1e-6))
    alone = WireModel(fed(wires[0])).impedance_matrix()[0, 0]
    for length, expected in ((0.5, alone), (0.25, 75**2 / alone)):
        structure = Structure(wires, (Feed(Gap(1)),), networks=(Line(Gap(1), Gap(0), 75, length),))
        assert WireModel(structure).impedance_matrix()[0, 0] == pytest.approx(expected, rel=1e-3)


def test_scattering_is_against_each_feed_s_own_reference():
    structure = row([0, 0.3])
    feeds = (replace(structure.feeds[0], reference_ohms=75), structure.feeds[1])
    scattering = WireModel(replace(structure, feeds=feeds)).scattering_matrix()
    terminated = replace(structure, feeds=feeds[:1], loads=(Load(Gap(1), 50),))
    ohms = WireModel(terminated).impedance_matrix()[0, 0]
    assert scattering[0, 0] == pytest.approx((ohms - 75) / (ohms + 75))


@pytest.mark.parametrize("radius_m", [1e-6, 1e-4, 1e-3, 2e-2])
def test_metal_follows_the_bessel_functions(radius_m):
    x = radius_m * np.sqrt(2j * np.pi * 1e6 * 4e-7 * np.pi * 5.8e7)
    expected = x * iv(0, x) / iv(1, x) / (2 * np.pi * radius_m**2 * 5.8e7)
    assert metal_ohms_per_m(5.8e7, radius_m, 1e6) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    "structure",
    [
        random_array(3),
        row([0, 0.02], [0.5, 0.3]),
        row([0, 0.1, 0.3], [0.5, 0.47, 0.44], driven=[1]),
        row([0, 0.4], [6.5, 2.5]),
        fed(rod((0, 0, 0), X), rod((0.1, 0.05, 0.004), Y)),
        fed(rod((0, 0, 0), Z), rod((0, 0, 0.505), Z)),
    ],
)
def test_the_converged_level_is_converged(structure):
    finer = WireModel(structure, level=Level(10, 14, 250, 20))
    ohms = finer.impedance_matrix()
    assert abs(WireModel(structure).impedance_matrix() - ohms).max() < 2e-3 * abs(ohms).max()


def test_weights_changed_in_place_get_a_fresh_answer():
    model, weights = WireModel(row([0, 0.25])), np.ones(2, complex)
    model.active_impedances(weights)
    weights[1] = -1j
    assert model.active_impedances(weights) == pytest.approx(
        WireModel(row([0, 0.25])).active_impedances([1, -1j])
    )


@given(seeds)
def test_the_cheap_level_is_close_to_the_converged_one(seed):
    structure = random_array(seed)
    cheap, converged = WireModel(structure, level="cheap"), WireModel(structure)
    weights, (theta, phi, _) = random_weights(structure), sphere(structure.ground, order=6)
    gains = gain_dbi(converged, weights, theta, phi)
    strong = gains > gains.max() - 6
    assert gain_dbi(cheap, weights, theta, phi)[strong] == pytest.approx(gains[strong], abs=0.05)
    assert cheap.impedance_matrix() == pytest.approx(converged.impedance_matrix(), abs=0.5)


def test_a_model_can_be_pickled():
    model = WireModel(random_array(1), 310e6, "cheap")
    copy = pickle.loads(pickle.dumps(model))
    np.testing.assert_array_equal(copy.impedance_matrix(), model.impedance_matrix())
