"""A deck as the element, against nec2c and against the same wires written out in full."""

import json

import numpy as np
import pytest

import beamsmith as bs
from nec2c import gain_of_deck, gains_by_megahertz, impedances_of_deck, needs_nec2c

pytestmark = pytest.mark.filterwarnings("ignore::beamsmith.BeamsmithWarning")

END = "FR 0 1 0 0 299.792458\nEN\n"  # a metre is a wavelength
DIPOLE = "GW 1 21 0 -.235 0 0 .235 0 .001\nGE 0\nEX 0 1 11 0 1 0\n"
MONOPOLE = "GW 1 11 0 0 0 0 0 .24 .001\nGE 1\nGN 1\nEX 0 1 1 0 1 0\n"
TURNSTILE = """GW 1 21 -.235 0 0 .235 0 0 .001
GW 2 21 0 -.235 .02 0 .235 .02 .001
GE 0
EX 0 1 11 0 0 2
EX 0 2 11 0 2 0
"""
# A bent, insulated driver, with a line to a loaded wire behind it. It fires along its own z.
BENT = """GW 1 11 0 -.12 0 0 .12 0 .001
GW 2 5 0 .12 0 0 .21 .06 .001
GW 3 5 0 -.12 0 0 -.21 .06 .001
GW 4 21 0 -.25 -.2 0 .25 -.2 .001
GE 0
LD 7 1 0 0 2.5 .0015
LD 4 4 6 6 5 20
LD 5 0 0 0 3.5e7
TL 1 6 4 11 -300 .2
EX 0 1 6 0 1 0
"""
PAIR = {"layout": "linear", "count": 2, "spacing": 0.7}
SOIL = {"permittivity": 13, "conductivity_s_per_m": 0.005}


@pytest.fixture
def spec_of(tmp_path):
    def build(cards, array=PAIR, element=(), **tables):
        path = tmp_path / "element.nec"
        path.write_text(f"CE\n{cards}{END}")
        return {"array": array, "element": {"kind": "nec", "path": path, **dict(element)}, **tables}

    return build


def exported(design, folder):
    bs.export(design, folder / "array.nec")
    return (folder / "array.nec").read_text()


def test_dipoles_are_those_of_kind_wire(spec_of):
    array = {"layout": "planar", "count": [2, 2], "spacing": 0.6, "plane": "yz", "failed": [3]}
    spec = spec_of(DIPOLE, array | {"rotation_deg": [0, 20, 40, 60]}, beam={"theta": 80})
    wire = {"kind": "wire", "length": 0.47, "radius": 0.001, "axis": "y"}
    copies, wires = bs.analyze(spec), bs.analyze(spec | {"element": wire})
    assert copies.figures.gain_dbi == pytest.approx(wires.figures.gain_dbi, abs=1e-6)
    assert copies.impedance_ohms == pytest.approx(wires.impedance_ohms, rel=1e-6)


def test_the_deck_turns_into_the_elements_own_axes(spec_of, tmp_path):
    array = {"layout": "positions", "positions": [[1, 2, 3]], "facing": [1, 0, 0]}
    text = exported(bs.analyze(spec_of(BENT, array)), tmp_path)
    behind = next(line for line in text.splitlines() if line.startswith("GW 4"))
    assert np.array(behind.split()[3:9], float) == pytest.approx([0.8, 1.75, 3, 0.8, 2.25, 3])


def test_sources_keep_their_ratios_through_a_lossless_divider(spec_of):
    beam = {"theta": 0, "polarization": "rhcp"}
    spec = spec_of(TURNSTILE, {"layout": "linear", "count": 1}, beam=beam)
    one = bs.analyze(spec)
    whole = bs.analyze({"array": {"layout": "nec", "path": spec["element"]["path"]}})
    assert one.impedance_ohms == pytest.approx(whole.impedance_ohms[:1], rel=1e-6)
    assert one.figures.gain_dbi == pytest.approx(2.13, abs=0.05)  # a dipole's


@needs_nec2c
@pytest.mark.parametrize(
    ("cards", "array", "element", "beam"),
    [
        (BENT, PAIR | {"rotation_deg": [0, 35]}, {}, {"theta": 20}),
        (BENT, {"layout": "cylinder", "count": [3, 1], "radius": 0.6}, {}, {"theta": 90}),
        (BENT, PAIR | {"plane": "yz"}, {"ground": SOIL, "height": "1.1 m"}, {"theta": 77}),
        (MONOPOLE, {"layout": "circular", "count": 3, "spacing": 0.3}, {}, {"theta": 80}),
    ],
)
def test_nec2c_confirms_the_array(spec_of, tmp_path, cards, array, element, beam):
    design = bs.analyze(spec_of(cards, array, element, beam=beam))
    text = exported(design, tmp_path)
    assert gain_of_deck(text) == pytest.approx(design.figures.gain_dbi, abs=0.2)
    assert impedances_of_deck(text)[0] == pytest.approx(design.impedance_ohms[0], rel=0.1)


@needs_nec2c
def test_nec2c_confirms_delays_to_elements_of_two_sources(spec_of, tmp_path):
    tables = {"band": ["330 MHz"], "beam": {"theta": 35}, "feed": {"delay": "element"}}
    design = bs.analyze(spec_of(TURNSTILE, PAIR | {"count": 3}, **tables), sweep="300MHz:330MHz:2")
    gains = gains_by_megahertz(exported(design, tmp_path))
    assert list(gains.values()) == pytest.approx(design.sweep.gain_dbi, abs=0.15)


def test_a_scanned_design_is_convex_and_reopens(spec_of, tmp_path):
    spec = spec_of(
        TURNSTILE,
        {"layout": "linear", "count": 6, "spacing": 0.55},
        beam={"width_deg": 50},
        scan={"theta": [0, 10], "step_deg": 10},
        vary={"amplitude": [0, 1]},
        goal={"minimize": "sidelobe_db"},
    )
    design = bs.design(spec)
    assert design.value - design.bound < 0.1
    design.save(tmp_path / "out")
    assert "6 elements from element.nec" in (tmp_path / "out/report.html").read_text()
    assert json.loads((tmp_path / "out/design.json").read_text())["file_digests"]
    assert bs.analyze(tmp_path / "out").figures.gain_dbi == pytest.approx(design.figures.gain_dbi)


def test_spacing_varies_past_candidates_that_touch(spec_of):
    tables = {"beam": {}, "vary": {"spacing": [0.3, 1.2]}, "goal": {"maximize": "gain_dbi"}}
    design = bs.design(spec_of(DIPOLE, PAIR | {"axis": "y"}, **tables), evaluations=40)
    # Collinear half-wave dipoles have their most gain, 5.4 dBi, just under a wavelength apart.
    assert design.figures.gain_dbi == pytest.approx(5.4, abs=0.1)


def test_feet_stay_on_the_ground_in_tolerance_trials(spec_of):
    design = bs.analyze(spec_of(MONOPOLE, beam={"theta": 90, "phi": 90}))
    study = bs.tolerance(design, position=[0, 0, 0.01], trials=4)
    assert study.values["gain_dbi"] == pytest.approx(design.figures.gain_dbi)


@pytest.mark.parametrize("as_element", [True, False])
def test_tolerance_names_builds_that_go_below_the_ground(spec_of, as_element):
    spec = spec_of(
        "GW 1 21 0 0 .01 0 0 .48 .001\nGE 1\nGN 1\nEX 0 1 11 0 1 0\n",
        {"layout": "positions", "positions": [[0, 0, 0]]},
    )
    if not as_element:
        spec = {"array": {"layout": "nec", "path": spec["element"]["path"]}}
    spec["beam"] = {"theta": 90, "region": "elevation"}
    study = bs.tolerance(spec, position=[0, 0, 0.1], trials=40)
    assert study.beamless == pytest.approx(40 * 0.46, abs=9)  # Φ(−0.1), within 3 deviations
    told = " ".join(str(study).split())
    assert f"{study.beamless} builds cannot be modelled" in told
    assert "the wire with tag 1" in told
    assert "below the ground" in told
    assert "no beam" not in told


def test_a_lifted_foot_is_warned_of(spec_of):
    with pytest.warns(bs.BeamsmithWarning) as caught:
        bs.analyze(spec_of(MONOPOLE, element={"height": 0.1}))
    assert any("not connected to the ground" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("cards", "array", "element", "cause"),
    [
        (DIPOLE, PAIR | {"axis": "y", "spacing": 0.47}, {}, "element 1 touches .* element 2"),
        (DIPOLE, PAIR | {"spacing": 0.1, "rotation_deg": [0, 90]}, {}, "touches"),
        (MONOPOLE, PAIR | {"facing": [1, 0, -1]}, {}, "0.17 m below the ground, which stays"),
        (DIPOLE, PAIR, {"ground": "perfect"}, "lies in the surface of the ground"),
        (DIPOLE, PAIR, {"height": 1}, "element.nec has none"),
        (TURNSTILE.replace("EX 0 2", "EX 6 2"), PAIR, {}, "both voltage and current"),
        (DIPOLE, PAIR | {"count": 20_000}, {}, "too many wire unknowns"),
    ],
)
def test_refusals(spec_of, cards, array, element, cause):
    with pytest.raises(bs.InputError, match=cause):
        bs.analyze(spec_of(cards, array, element))


def test_a_beam_along_a_real_ground_is_explained(spec_of):
    spec = spec_of(DIPOLE, element={"ground": SOIL, "height": 1}, beam={"theta": 90})
    with pytest.raises(bs.InputError, match="real ground cancels it along the horizon"):
        bs.analyze(spec)
