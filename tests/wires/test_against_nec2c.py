from dataclasses import replace

import numpy as np
import pytest

import nec2c
from beamsmith.antenna.wires.model import WireModel
from beamsmith.antenna.wires.structure import Feed, Gap, Line, Load, Metal, Structure, Wire
from wire_shapes import (
    fed,
    gain_dbi,
    narrowed,
    random_array,
    random_weights,
    rod,
    row,
    segment,
    sphere,
)

pytestmark = nec2c.needs_nec2c

X, Y, Z = np.eye(3)
DIPOLE = rod((0, 0, 0), Z, 0.48, 3e-4)
LONG = rod((0, 0, 0), Z, 3.48, 1e-4)
CASES = {
    "series load": fed(DIPOLE, loads=(Load(Gap(0), 10, 0, 5e-8, 8e-12),)),
    "load per metre": fed(
        DIPOLE, loads=(Load(Gap(0, 3.5 / 21, 7 / 21), 300, 0, 1e-7, per_metre=True),)
    ),
    "poor metal on one arm": fed(DIPOLE, loads=(Metal(Gap(0, 5 / 21, 10 / 21), 3e5),)),
    "two feeds on a wire": Structure((DIPOLE,), (Feed(segment(0, 9)), Feed(segment(0, 13)))),
    "turnstile": fed(rod((0, 0, 0), X, 0.48, 3e-4), rod((0, 0, 0.01), Y, 0.48, 3e-4)),
    "ends nearly meet": fed(DIPOLE, rod((0, 0, 0.5), Z, 0.48, 3e-4)),
    "monopole drawn downward": Structure(
        (Wire((0, 0, 0.24), (0, 0, 0), 3e-4),), (Feed(segment(0, 21)),), ground=True
    ),
    "half-wave line to a parasite": replace(
        row([0, 0.3], 0.48, 3e-4, driven=[0]), networks=(Line(Gap(0), Gap(1), 75, 0.499),)
    ),
    "shorted stub": replace(
        row([0, 0.3], 0.48, 3e-4, driven=[0]),
        networks=(Line(Gap(0), Gap(1), 300, 0.2, second_shunt_s=1e12),),
    ),
}


def assert_agrees(structure, segments=21):
    model, volts = WireModel(structure), random_weights(structure)
    theta, phi, _ = sphere(structure.ground, order=8)
    gains = gain_dbi(model, volts, theta, phi)
    strongest = np.argsort(gains)[-8:]
    theta, phi = theta[strongest], phi[strongest]
    answer = nec2c.run(structure, volts, zip(theta, phi, strict=True), segments)
    assert gains[strongest] == pytest.approx(answer.gain_dbi, abs=0.1)
    assert model.active_impedances(volts) == pytest.approx(answer.ohms, rel=0.05, abs=3)
    if not structure.networks:  # nec2c counts a source's power as lost in a network at its gap
        assert model.efficiency(volts) == pytest.approx(answer.efficiency, abs=0.005)
    field = model.field(volts, theta, phi)
    assert abs(field - answer.field).max() < 0.05 * abs(field).max()


@pytest.mark.parametrize("seed", range(20))
def test_random_arrays(seed):
    assert_agrees(random_array(seed))


@pytest.mark.parametrize("name", CASES)
def test_each_kind_of_part(name):
    assert_agrees(CASES[name])


def test_a_wire_of_several_wavelengths_fed_off_centre():
    assert_agrees(Structure((LONG,), (Feed(segment(0, 11, 147)),)), segments=147)


def test_nec2c_closes_in_as_it_is_refined_where_a_low_wire_makes_the_two_differ():
    structure = fed(rod((0, 0, 0.05), X, 0.48, 3e-4), ground=True)
    ours = [WireModel(narrowed(structure, f)).impedance_matrix()[0, 0] for f in (1, 3, 7)]
    theirs = [nec2c.run(narrowed(structure, f), [1], [(0, 0)], 21 * f).ohms[0] for f in (1, 3, 7)]
    assert abs(ours[0] - ours[2]) < 0.05
    assert abs(theirs[0] - ours[0]) > abs(theirs[1] - ours[1]) > abs(theirs[2] - ours[2])
    assert theirs[2] == pytest.approx(ours[2], abs=0.1)
