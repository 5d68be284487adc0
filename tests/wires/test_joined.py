"""Joined wires and real ground, against laws, closed forms, the other solver and nec2c."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.spatial.transform import Rotation
from scipy.special import j0

import beamsmith as bs
import nec2c
from beamsmith import InputError
from beamsmith.antenna.directions import angles_of, unit_vectors
from beamsmith.antenna.quadrature import power_matrix, sphere_rule
from beamsmith.antenna.wires.cautions import cautions
from beamsmith.antenna.wires.geometry import plain_geometry
from beamsmith.antenna.wires.joined import JoinedWires
from beamsmith.antenna.wires.levels import LEVELS
from beamsmith.antenna.wires.model import WireModel
from beamsmith.formats.units import LIGHT_SPEED_M_PER_S
from beamsmith.kernels.backend import Backend
from beamsmith.wires import Feed, Gap, Ground, Insulation, Joint, Load, Solution, Structure, Wire

OHMS = 376.730313
AVERAGE = Ground(13, 0.05)  # at a wavelength of 1 m, ε is 13 − 3j
GROUNDS = [False, True, AVERAGE]


def chain(*points, radius=0.001):
    return tuple(Wire(a, b, radius) for a, b in pairwise(points))


def random_tree(seed, ground=False, count=5):
    """Each wire starts on an earlier one, at an end or part of the way along. One closes a loop."""
    rng = np.random.default_rng(seed)
    ends = [np.array([[0, 0, 0.6], [0.3, 0.1, 0.7]])]
    for _ in range(count - 2):
        start, end = ends[rng.integers(len(ends))]
        start = start + rng.choice([0, 1, rng.uniform(0.7, 0.85)]) * (end - start)
        ends.append(
            np.array(
                [start, start + Rotation.random(rng=rng).apply([rng.uniform(0.1, 0.25), 0, 0])]
            )
        )
    ends.append(np.array([ends[-1][1], ends[0][0] + 0.2 * (ends[0][1] - ends[0][0])]))
    wires = tuple(Wire(*map(tuple, pair), rng.choice([3e-4, 1e-3])) for pair in ends)
    return Structure(wires, (Feed(Gap(0)), Feed(Gap(count - 1, 0.4, 0.1))), ground=ground)


def moved(structure, move):
    ends = (
        {key: tuple(move(np.array(getattr(w, key)))) for key in ("start_m", "end_m")}
        for w in structure.wires
    )
    return replace(
        structure, wires=tuple(replace(w, **e) for w, e in zip(structure.wires, ends, strict=True))
    )


def ohms(structure, **keys):
    return WireModel(structure, **keys).impedance_matrix()


def gain_dbi(structure, theta_deg, phi_deg):
    volts = np.eye(len(structure.feeds))[0]
    return Solution(structure, LIGHT_SPEED_M_PER_S).gain_dbi(volts, theta_deg, phi_deg)


def assert_close(found, expected, share):
    assert abs(found - expected).max() < share * abs(np.asarray(expected)).max()


@pytest.mark.parametrize("ground", GROUNDS)
@pytest.mark.parametrize("seed", range(5))
def test_reciprocity(seed, ground):
    """The matrix is symmetric as built, so the wires are also filled in the opposite order."""
    structure = random_tree(seed, ground)
    assert_close(ohms(structure), ohms(structure).T, 1e-9)
    backward = replace(
        structure, wires=structure.wires[::-1], feeds=(Feed(Gap(4)), Feed(Gap(0, 0.4, 0.1)))
    )
    assert_close(ohms(backward), ohms(structure), 1e-3)


@pytest.mark.parametrize("ground", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_the_far_field_carries_what_the_feeds_give_less_the_loss(seed, ground):
    lossless = random_tree(seed, ground)
    lossy = replace(
        lossless, loads=(Load(Gap(1, width=0.6), 300, per_metre=True), Load(Gap(2), 20))
    )
    for structure in (lossless, lossy):
        model = WireModel(structure)
        assert_close(
            power_matrix(model, *sphere_rule(model.extent, 0, ground)),
            model.radiated_matrix(),
            1e-3,
        )
    assert_close(WireModel(lossless).radiated_matrix(), WireModel(lossless).accepted_matrix(), 1e-9)

    places, shares = np.polynomial.legendre.leggauss(40)
    volts, wire = np.array([1, 0.5j]), lossy.wires[1]
    amperes = model.currents(volts, 0.5 + 0.3 * places)[1]
    burnt = (
        300
        * 0.3
        * np.linalg.norm(np.subtract(wire.end_m, wire.start_m))
        * shares
        @ abs(amperes) ** 2
    )
    burnt += 20 * abs(shares @ model.currents(volts, 0.5 + places / 42)[2] / 2) ** 2
    given = np.vdot(*model.port_values(volts)).real
    assert model.efficiency(volts) == pytest.approx(1 - burnt / given, abs=2e-3)


@pytest.mark.parametrize("ground", GROUNDS)
@pytest.mark.parametrize("seed", range(5))
def test_turning_and_moving_change_nothing(seed, ground):
    structure, rng = random_tree(seed, ground), np.random.default_rng(seed)
    turn = Rotation.from_rotvec([0, 0, rng.uniform(0, 6)]) if ground else Rotation.random(rng=rng)
    shift = rng.normal(size=3) * [1, 1, not ground]
    other = moved(structure, lambda point: turn.apply(point) + shift)
    assert_close(ohms(other), ohms(structure), 1e-3)
    there = angles_of(turn.apply(unit_vectors(50, 20)))
    assert gain_dbi(other, *there) == pytest.approx(gain_dbi(structure, 50, 20), abs=0.005)


@pytest.mark.parametrize("ground", GROUNDS)
@pytest.mark.parametrize("seed", range(5))
def test_cutting_a_wire_in_two_changes_nothing(seed, ground):
    structure = random_tree(seed, ground)
    wire, wires = structure.wires[1], list(structure.wires)
    cut = tuple(np.add(wire.start_m, 0.37 * np.subtract(wire.end_m, wire.start_m)))
    wires[1] = replace(wire, end_m=cut)
    wires.append(replace(wire, start_m=wire.end_m, end_m=cut))
    assert_close(ohms(replace(structure, wires=tuple(wires))), ohms(structure), 2e-3)


def standing_tree(seed):
    """With a slanting wire down to the ground."""
    tree = random_tree(seed, True)
    return replace(tree, wires=(*tree.wires, Wire((0, 0, 0.6), (-0.2, 0, 0), 5e-4)))


@pytest.mark.parametrize("seed", range(3))
def test_a_real_ground_tends_to_the_perfect_one_and_to_free_space(seed):
    low = moved(random_tree(seed), lambda point: point - [0, 0, 0.3])
    terminated = replace(standing_tree(seed), loads=(Load(Gap(1), resistance_ohms=300),))
    for structure, ideal, grounds in [
        (terminated, True, [Ground(10, siemens) for siemens in (1e3, 1e5, 1e9)]),
        (low, False, [Ground(1 + excess, 0) for excess in (0.3, 0.01, 1e-6)]),
    ]:
        limit = replace(structure, ground=ideal)
        misses = [abs(ohms(replace(structure, ground=g)) - ohms(limit)).max() for g in grounds]
        assert misses[0] > misses[1] > misses[2]
        assert misses[2] < 2e-3 * abs(ohms(limit)).max()
        nearest = replace(structure, ground=grounds[2])
        assert gain_dbi(nearest, 60, 30) == pytest.approx(gain_dbi(limit, 60, 30), abs=0.01)


def upright_mast(height, ground):
    return Structure(chain((0, 0, 0), (0, 0, height)), (Feed(Gap(0, 0.02, 0.04)),), ground=ground)


def test_a_quarter_wave_on_average_ground_has_36_ohms_and_0_dbi():
    standing = upright_mast(0.238, Ground(13, 0.21))  # 5 mS/m at 7.1 MHz
    standing = replace(standing, loads=(Insulation(Gap(0, 0.5, 0.1), 2, 0.0011),))
    assert ohms(standing).item().real == pytest.approx(36, abs=1.5)
    assert gain_dbi(standing, 64, 0) == pytest.approx(0, abs=0.2)


@pytest.mark.parametrize("ground", [Ground(81, 210), AVERAGE, Ground(3, 0.004)])
def test_a_short_mast_on_a_real_ground_keeps_its_radiation_resistance(ground):
    assert ohms(upright_mast(0.05, ground)).item().real == pytest.approx(
        40 * (np.pi * 0.05) ** 2, rel=0.2
    )


def test_separate_masts_on_a_real_ground_get_the_faster_solver_and_keep_their_warnings():
    mast = upright_mast(0.238, AVERAGE)
    low = replace(mast, wires=(*mast.wires, *chain((2, 0, 0.1), (2, 0.2, 0.1))))
    model = WireModel(low)
    assert not isinstance(model.wires, JoinedWires)
    assert model.impedance_matrix().item().real == pytest.approx(36, abs=1.5)
    told = " ".join(cautions(model, np.ones(1, complex)))
    assert "wire 1: the connection to a real ground is taken as ideal" in told
    assert "wire 2: a MININEC ground overstates" in told
    terminated = replace(mast, loads=(Load(Gap(0), 400),))
    assert isinstance(WireModel(terminated).wires, JoinedWires)


def test_the_side_lobe_of_a_high_dipole_needs_few_climbs(tmp_path, monkeypatch):
    cards = "GW 1 21 0 -.24 12 0 .24 12 .001\nGE 1\nGN 1\nEX 0 1 11 0 1\nFR 0 1 0 0 299.8\nEN\n"
    (tmp_path / "high.nec").write_text(cards)
    field, asked = WireModel.field, []
    monkeypatch.setattr(WireModel, "field", lambda *a: (asked.append(len(a[2])), field(*a))[1])
    # Broadside to the wire, every lobe is twice the direct field.
    assert bs.analyze(tmp_path / "high.nec").figures.sidelobe_db == pytest.approx(0, abs=1e-3)
    assert sum(asked) < 12 * max(asked)  # the mesh of the sky; finishing every climb takes 20


def test_a_beverage_on_rods_has_the_gain_of_one_on_raised_radials():
    def beverage(foot, radials):
        wires = chain((0, 0, foot), (0, 0, 0.012), (1.5, 0, 0.012), (1.5, 0, foot), radius=6e-6)
        wires += tuple(Wire((x, 0, foot), (x, y, foot), 6e-6) for x in (0, 1.5) for y in radials)
        end = Load(Gap(2, 0.5, 0.3), resistance_ohms=450)
        return Structure(wires, (Feed(Gap(0, 0.5, 0.3)),), loads=(end,), ground=Ground(13, 0.82))

    raised = gain_dbi(beverage(6e-4, (-0.24, 0.24)), 63, 0)
    assert gain_dbi(beverage(0, ()), 63, 0) == pytest.approx(raised, abs=0.5)


def reflected_ohms(permittivity, height, distance, upright):
    """Between unit moments at equal heights, by Sommerfeld's integral for the field itself."""
    k = 2 * np.pi

    def integrand(gamma):
        below, squared = np.sqrt(gamma**2 - (permittivity - 1) * k**2 + 0j), (gamma**2).real + k**2
        te = (gamma - below) / (gamma + below)
        tm = (permittivity * gamma - below) / (permittivity * gamma + below)
        strength = tm * squared if upright else (k**2 * te + gamma**2 * tm) / 2
        return strength * np.exp(-2 * gamma * height) * j0(np.sqrt(squared) * distance)

    keys = {"complex_func": True, "limit": 500}
    whole = (
        quad(integrand, 0, 20 / height, **keys)[0]
        - 1j * quad(lambda g: integrand(1j * g), 0, k, **keys)[0]
    )
    return 1j * OHMS / (4 * np.pi * k) * whole


@pytest.mark.parametrize("upright", [False, True])
@pytest.mark.parametrize(
    ("ground", "height"), [(AVERAGE, 0.03), (Ground(4, 1e-3), 0.1), (Ground(80, 50), 0.4)]
)
def test_a_short_dipole_feels_sommerfelds_field(ground, height, upright):
    half = np.array([0, 0, 5e-4] if upright else [5e-4, 0, 0])
    centre = np.array([0, 0, height])
    free = Structure(
        chain(tuple(centre - half), tuple(centre + half), radius=1e-7), (Feed(Gap(0), "current"),)
    )
    places, shares = np.polynomial.legendre.leggauss(60)
    moment = 5e-4 * shares @ WireModel(free).currents([1], (places + 1) / 2)[0]
    permittivity = ground.permittivity - 1j * ground.conductivity_s_per_m * OHMS / (2 * np.pi)
    change = ohms(replace(free, ground=ground)) - ohms(replace(free, ground=Ground(1, 0)))
    assert_close(change, moment**2 * reflected_ohms(permittivity, height, 0, upright), 0.01)


def test_a_small_loop_has_the_textbooks_resistance_and_inductance():
    side, radius = 0.004, 4e-6
    corners = [(0, 0, 0), (side, 0, 0), (side, side, 0), (0, side, 0), (0, 0, 0)]
    found = ohms(Structure(chain(*corners, radius=radius), (Feed(Gap(0)),))).item()
    assert found.real == pytest.approx(OHMS * 8 * np.pi**3 / 3 * side**4, rel=0.01)
    assert found.imag == pytest.approx(OHMS * 4 * side * (np.log(side / radius) - 0.774), rel=0.005)


def test_a_shorted_line_has_its_closed_form():
    length, apart, radius = 0.125, 0.001, 2e-5
    corners = [(0, 0, 0), (0, apart, 0), (length, apart, 0), (length, 0, 0), (0, 0, 0)]
    found = ohms(Structure(chain(*corners, radius=radius), (Feed(Gap(0, width=0.5)),))).item()
    line_ohms = OHMS / np.pi * np.log(apart / radius)
    assert found.imag == pytest.approx(
        line_ohms * np.tan(2 * np.pi * (length + apart / 2)), rel=0.01
    )


@pytest.mark.parametrize("radius", [1e-5, 1e-3, 5e-3])
def test_both_solvers_agree_on_separate_wires(radius):
    wires = Wire((0, 0, 0), (0, 0, 0.24), radius), Wire((0.1, 0, 0.1), (0.1, 0.5, 0.2), radius, 1e5)
    sleeve = Insulation(Gap(1, 0.3, 0.4), 3, 2 * radius)
    structure = Structure(wires, (Feed(Gap(0, 0.025, 0.05)),), (sleeve,), ground=True)
    geometry, level = plain_geometry(structure, 1.0), LEVELS["converged"].sections
    joined = JoinedWires(structure, geometry, LIGHT_SPEED_M_PER_S, level, Backend())
    separate = WireModel(structure)
    assert not isinstance(separate.wires, JoinedWires)
    moments, amperes = joined.respond(np.ones((1, 1), complex))
    assert_close(1 / amperes, separate.impedance_matrix(), 3e-3)
    places = np.linspace(0, 1, 9)
    assert_close(
        joined.currents(moments[:, 0], np.ones(1), places), separate.currents([1], places), 0.02
    )


@pytest.mark.parametrize("ground", GROUNDS)
def test_the_twin_agrees_and_threads_change_nothing(ground):
    wires = (
        *chain((0, 0, 0), (0.02, 0, 0.1), (0.15, 0.02, 0.1), radius=2e-3),
        Wire((0.02, 0, 0.1), (0, 0.1, 0.02), 1e-3, 1e4),
    )
    structure = Structure(wires, (Feed(Gap(0, 0.1, 0.2)),), ground=ground)
    one, three, twin = (
        ohms(structure, level="cheap", backend=Backend(*b))
        for b in [("core", 1), ("core", 3), ("reference",)]
    )
    assert one == three
    assert_close(one, twin, 1e-3)


QUAD = chain(
    (0, -0.13, 0.3), (0, 0.13, 0.3), (0, 0.13, 0.56), (0, -0.13, 0.56), (0, -0.13, 0.3), radius=2e-4
)
ANTENNAS = {
    "quad": (QUAD, Gap(0)),
    "inverted V": (
        chain((0, -0.2, 0.05), (0, 0, 0.2), (0, 0.2, 0.05), radius=2e-4),
        Gap(0, 20.5 / 21),
    ),
    "ground plane": (
        tuple(
            Wire((0, 0, 0.1), end, 2e-4)
            for end in [(0, 0, 0.35), (0.24, 0, 0.02), (-0.12, 0.2, 0.02), (-0.12, -0.2, 0.02)]
        ),
        Gap(0, 2.5 / 21),
    ),
}


@nec2c.needs_nec2c
@pytest.mark.parametrize("ground", GROUNDS)
@pytest.mark.parametrize("name", ANTENNAS)
def test_against_nec2c(name, ground):
    wires, gap = ANTENNAS[name]
    structure = Structure(wires, (Feed(gap),), ground=ground)
    real = [("GN", 2, 0, 0, 0, 13, 0.05)] * (ground == AVERAGE)
    directions = [(30, 0), (65, 20), (75, 130)]
    answer = nec2c.run(structure, [1], directions, extra=real)
    assert_close(ohms(structure), answer.ohms, 0.03)
    assert gain_dbi(structure, *np.transpose(directions)) == pytest.approx(answer.gain_dbi, abs=0.1)


def test_a_mininec_ground_is_perfect_for_the_currents_and_real_for_the_pattern():
    mast = Structure(
        chain((0, 0, 0), (0, 0, 0.002), radius=1e-6), (Feed(Gap(0, 0.05, 0.1)),), ground=True
    )
    real = replace(mast, ground=Ground(9, 0, mininec=True))
    assert ohms(real) == ohms(mast)
    brewster_deg = np.degrees(np.arctan(3))  # where nothing is reflected, so half the field is left
    assert gain_dbi(real, brewster_deg, 0) == pytest.approx(
        gain_dbi(mast, brewster_deg, 0) - 6.02, abs=0.01
    )


def test_listed_joints_replace_those_that_the_ends_would_make():
    halves = Structure(
        chain((0, 0, -0.24), (0, 0, 0.1), (0, 0, 0.24)), (Feed(Gap(0, 24 / 34, 1 / 17)),)
    )
    whole = Structure(chain((0, 0, -0.24), (0, 0, 0.24)), (Feed(Gap(0, width=1 / 24)),))
    assert_close(ohms(halves), ohms(whole), 2e-3)
    assert_close(ohms(replace(halves, joints=(Joint(((0, 1), (1, 0))),))), ohms(whole), 2e-3)
    assert abs(WireModel(replace(halves, joints=())).currents([1], [1.0])[0, 0]) < 1e-12


def warnings_of(wires, **keys):
    return " ".join(
        cautions(WireModel(Structure(wires, (Feed(Gap(0)),), **keys)), np.ones(1, complex))
    )


def test_doubtful_models_are_solved_with_a_warning():
    assert not warnings_of(QUAD)
    crossing = Wire((-0.1, 0, 0.56), (0.1, 0, 0.56), 2e-4)
    assert "wire 3, wire 5: these touch" in warnings_of((*QUAD, crossing))
    assert "wire 2, wire 5: these touch" in warnings_of((*QUAD, QUAD[1]))
    assert "radius is above" in warnings_of(chain((0, 0, 0), (0, 0, 0.4), radius=0.03))
    mast = chain((0, 0, 0), (0, 0.05, 0.25))
    assert "taken as ideal" in warnings_of(mast, ground=AVERAGE)
    assert "not connected" in warnings_of(mast, ground=True, joints=())
    assert "overstates" in warnings_of(
        chain((0, 0, 0.1), (0, 0.2, 0.1), (0.2, 0.2, 0.1)), ground=Ground(13, 0.05, True)
    )


def test_a_wire_that_is_given_twice_acts_as_one():
    quad = Structure(QUAD, (Feed(Gap(0)),))
    assert_close(ohms(replace(quad, wires=(*QUAD, QUAD[2]))), ohms(quad), 2e-3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"joints": (Joint(((0, 0), (2, 0))),)}, "joint 1: its places lie apart"),
        ({"joints": (Joint(((0, 0), (9, 0))),)}, "a wire's index"),
        ({"joints": (Joint(()),)}, "a wire's index"),
        ({"joints": (Joint(((0, 0),), grounded=True),)}, "does not lie on a ground"),
        ({"ground": Ground(0.5, 0)}, "permittivity must be 1 or more"),
        ({"ground": Ground(10, -1)}, "conductivity must be"),
        ({"ground": Ground(np.nan, 1)}, "finite"),
        ({"loads": (Insulation(Gap(0), 3, 1e-4),)}, "outer radius"),
        ({"wires": chain((0, 0, 0.2), (0, 0, -0.1), (0, 1, -0.1)), "ground": AVERAGE}, "buried"),
        ({"wires": chain((0, 0, 0), (0, 0, 1), (0, 9000, 1))}, "wire unknowns"),
    ],
)
def test_bad_records_are_refused(keys, words):
    with pytest.raises(InputError, match=words):
        WireModel(replace(Structure(QUAD, (Feed(Gap(0)),)), **keys))


@nec2c.needs_nec2c
@pytest.mark.filterwarnings("ignore::beamsmith.BeamsmithWarning")
def test_a_mast_on_real_ground_is_exported_as_it_was_solved(tmp_path):
    cards = (
        "GW 1 20 0 0 0 0 0 10.2 0.002\nGE 1\nGN 2 0 0 0 13 0.005\nEX 0 1 1 0 1\nFR 0 1 0 0 7.1\n"
    )
    (tmp_path / "mast.nec").write_text(cards + "EN\n")
    mast = bs.analyze(tmp_path / "mast.nec")
    bs.export(mast, tmp_path / "plain.nec", format="nec")
    gain_dbi = nec2c.gain_of_deck((tmp_path / "plain.nec").read_text())
    assert gain_dbi == pytest.approx(mast.figures.gain_dbi, abs=0.05)
