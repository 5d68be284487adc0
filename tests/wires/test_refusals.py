from dataclasses import replace

import numpy as np
import pytest

from beamsmith.antenna.wires.cautions import cautions
from beamsmith.antenna.wires.model import WireModel
from beamsmith.antenna.wires.structure import Feed, Gap, Line, Load, Metal, Structure, TwoPort, Wire
from beamsmith.errors import InputError
from wire_shapes import fed, rod, row

X, Y, Z = np.eye(3)
DIPOLE = rod((0, 0, 0), Z)
FAR = rod((3, 0, 1), Z)


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        (fed(DIPOLE, FAR, rod((0, 0, 0.1), X)), "wire 1 and wire 3 touch"),
        (fed(DIPOLE, rod((0, 0, 0.5), Z, name="the top")), "wire 1 and the top touch"),
        (fed(DIPOLE, rod((0.0019, 0, 0.1), Z)), "wire 1 and wire 2 touch"),
        (fed(DIPOLE, DIPOLE), "wire 1 and wire 2 touch"),
        (row([0, 1e-5], radius=1e-6), "wire 1 is too close to wire 2"),
        (fed(rod((0, 0, 1e-5), X, radius=1e-6), ground=True), "wire 1 is too close to the ground"),
        (fed(FAR, DIPOLE, ground=True), "wire 2: below the ground"),
        (fed(rod((0, 0, 5e-4), X), ground=True), "wire 1: touches the ground"),
        (fed(Wire((0, 0, 0), (0.1, 0, 0.2), 1e-3), ground=True), "without standing upright"),
        (row([0, 1], radius=0.03), "wire 1, wire 2: too thick"),
        (row([0, 1], [0.5, 0.005]), "wire 2: too thick"),
        (row(range(9), radius=0.03), "wire 4 and 5 more: too thick"),
        (row([0], 0.0), "wire 1: a wire must be at least"),
        (row([0], 500.0), "check the units"),
        (row([0, 1e300]), "aperture"),
        (row([0], radius=-1), "wire 1: the radius must be"),
        (row([0, np.nan]), "wire 2: the coordinates must be finite"),
        (fed(Wire((0, 0), (0, 1), 1e-3)), "three coordinates"),
        (fed(replace(DIPOLE, conductivity_s_per_m=0)), "conductivity"),
        (fed(replace(DIPOLE, conductivity_s_per_m=1e-320)), "conductivity must be at least"),
        (fed(DIPOLE, loads=(Metal(Gap(0), 1e-320),)), "conductivity must be at least"),
        (fed(), "no wires"),
        ([DIPOLE], "must be a Structure, not list"),
        (Structure((DIPOLE,), Feed(Gap(0))), "`feeds` must be a tuple or list, not Feed"),
        (Structure((DIPOLE,), (Gap(0),)), "each of `feeds` must be a Feed, not Gap"),
        (Structure((DIPOLE,), (Feed(0),)), "feed 1: its gap must be a Gap, not int"),
        (Structure((DIPOLE,), ()), "at least one feed"),
        (Structure((DIPOLE,), (Feed(Gap(1)),)), "feed 1: its wire must be"),
        (Structure((DIPOLE,), (Feed(Gap(0, 1.0)),)), "runs off the end of wire 1"),
        (Structure((DIPOLE,), (Feed(Gap(0, 0.5, 0)),)), "width"),
        (Structure((DIPOLE,), (Feed(Gap(0)),) * 2), "same gap of wire 1 as feed 1"),
        (fed(DIPOLE, drive="volts"), "did you mean `voltage`"),
        (fed(DIPOLE, loads=(Load(Gap(0), np.inf),)), "load 1"),
        (fed(DIPOLE, loads=(Metal(Gap(0), -1),)), "load 1: the conductivity"),
        (fed(DIPOLE, FAR, networks=(Line(Gap(0), Gap(1), 0),)), "network 1"),
        (fed(DIPOLE, FAR, networks=(TwoPort(Gap(0), Gap(1), np.nan, 0, 0),)), "network 1"),
        (fed(DIPOLE, FAR, networks=(Line(Gap(0), Gap(1), 50, 0),)), "contradict"),
        (fed(DIPOLE, FAR, networks=(Line(Gap(0), Gap(1), 50, 0.5),)), "contradict"),
    ],
)
def test_a_bad_structure_is_refused_with_its_cause(structure, message, backend):
    with pytest.raises(InputError, match=message):
        WireModel(structure, backend=backend, apart=True)


def test_a_job_that_is_too_large_is_refused():
    with pytest.raises(InputError, match="too many wire unknowns"):
        WireModel(row(range(100), 90.0))


@pytest.mark.parametrize(
    "call",
    [
        lambda: WireModel(row([0]), frequency_hz=0),
        lambda: WireModel(row([0]), level="best"),
        lambda: WireModel(row([0])).active_impedances([1, 2]),
        lambda: WireModel(row([0])).efficiency([np.nan]),
        lambda: WireModel(row([0])).currents([1], [1.5]),
    ],
)
def test_bad_arguments_are_refused(call):
    with pytest.raises(InputError):
        call()


def warnings_for(structure, weights=None):
    weights = np.ones(len(structure.feeds)) if weights is None else np.array(weights)
    return " ".join(cautions(WireModel(structure), weights.astype(complex)))


def test_an_ordinary_design_draws_no_warning():
    assert not warnings_for(row(np.arange(8) / 2))
    assert not warnings_for(row([0, 0.2, 0.4], [0.5, 0.47, 0.44], driven=[1]))
    assert not warnings_for(row([0, 0.5]), weights=[1, 0])
    assert not warnings_for(row([0, 0.5]), weights=[0, 0])


def test_an_antiresonance_is_named():
    assert "impedance at wire 2 depends on the feed gap" in warnings_for(row([0, 2], [0.5, 0.93]))
    assert "wire 3, wire 4 and 2 more depends on" in warnings_for(row(range(0, 12, 2), 0.93))


def test_a_design_that_leans_on_a_sharp_resonance_is_called_sensitive():
    assert "sensitive" in warnings_for(row([0, 0.03], [0.47, 0.478], 0.003, driven=[0]))


def test_levels_that_disagree_are_reported():
    assert "disagree" in warnings_for(row([0, 0.003], [1.5, 0.44], 3e-4, driven=[1]))
