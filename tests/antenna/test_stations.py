"""Arrays that are hundreds or thousands of wavelengths across."""

import numpy as np
import pytest

import beamsmith as bs
from beamsmith.antenna.elements import Cosine, Isotropic
from beamsmith.antenna.ideal import IdealArray
from beamsmith.kernels.backend import Backend

STATION = {"array": {"layout": "planar", "count": [4, 4], "spacing": 500}}
CUT = {"beam": {"theta": 0, "region": "elevation"}}
THINNED = {"vary": {"active": 12}, "goal": {"minimize": "sidelobe_db"}}


@pytest.mark.parametrize(
    ("command", "tables"),
    [
        (bs.analyze, {}),
        (bs.analyze, {"beam": {"theta": 0}}),
        (bs.design, {"beam": {"theta": 0}} | THINNED),
        (bs.design, {"beam": {"theta": 0}, "array": STATION["array"] | {"spacing": 230}} | THINNED),
    ],
)
def test_the_whole_sky_is_refused_with_the_region_to_ask_for(command, tables):
    with pytest.raises(bs.InputError, match='give `theta` and region = "elevation"'):
        command(STATION | tables)


def test_that_region_gives_the_figures_near_the_beam():
    area = {"u": [5e-4, 1.5e-3], "v": [-5e-4, 5e-4], "max_db": -11.3}  # a line of 4 has −11.303
    spec = STATION | CUT | {"mask": [area], "element": {"kind": "cosine", "exponent": 1}}
    with pytest.warns(bs.BeamsmithWarning, match="directivity and gain are unknown"):
        measured = bs.analyze(spec)
    assert measured.figures.fnbw_deg == pytest.approx(2 * np.degrees(1 / 2000), rel=1e-3)
    assert measured.met
    assert measured.figures.directivity_dbi is None


def test_a_tolerance_study_of_a_station():
    bs.tolerance(STATION | CUT, amplitude_db=0.5, trials=2)


def test_a_design_cannot_ask_for_the_power_that_is_unknown():
    spec = STATION | CUT | THINNED | {"goal": {"maximize": "directivity_dbi"}}
    with pytest.raises(bs.InputError, match="leave directivity and gain out"):
        bs.design(spec | {"element": {"kind": "cosine", "exponent": 1}})


@pytest.mark.parametrize("element", [Isotropic(), Cosine(0)])
def test_the_power_of_a_vast_array(element):
    positions = np.array([[0, 0, 0], [0.3, 0, 0], [145, 0, 0], [0, 145, 0.0]])
    weights = np.array([1, 1j + 1, -1, 2])
    mutual = np.sinc(2 * np.linalg.norm(positions[:, None] - positions, axis=2))
    whole = (weights.conj() @ mutual @ weights).real
    power = IdealArray(positions, element, Backend()).radiated_power(weights)
    assert power == pytest.approx(whole / (2 if element.half_space else 1), rel=1e-9)
