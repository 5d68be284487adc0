import sys

import numpy as np
import pytest

from beamsmith.errors import InputError
from beamsmith.formats.touchstone import parse_touchstone, read_touchstone
from support import SHARED, needs_shared

THREE = "# GHz S RI R 75\n" + "".join(
    f"{f} .11 0 .12 0 .13 0\n .21 0 .22 0 .23 0\n .31 0 .32 0 .33 0\n" for f in (1, 2)
)


def test_two_ports_run_by_column_and_more_by_row():
    two = parse_touchstone("# MHz S RI R 50\n1 .11 0 .21 0 .12 0 .22 0\n", ".s2p")
    three = parse_touchstone(THREE, ".S3P")
    assert two.s[0, 0, 1] == three.s[1, 0, 1] == 0.12
    assert three.frequencies_hz.tolist() == [1e9, 2e9]
    assert three.reference_ohms[0].tolist() == [75] * 3


def test_version_2_with_its_own_references():
    text = "[Version] 2.0\n# GHz S DB\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n"
    text += "[Number of Frequencies] 1\n[Reference] 50 75\n[Network Data]\n"
    read = parse_touchstone(text + "1 -20 90 -40 0 -40 0 -20 0\n[End]\n", ".ts")
    np.testing.assert_allclose(read.s[0], [[0.1j, 0.01], [0.01, 0.1]], atol=1e-12)
    assert read.reference_ohms[0].tolist() == [50, 75]


VERSION_2 = "[Version] 2.0\n# GHz {} RI R 50\n[Number of Ports] 2\n[Two-Port Data Order] 21_12\n"
VERSION_2 += "[Number of Frequencies] 1\n{}\n[Network Data]\n1 {}\n[End]\n"


@pytest.mark.parametrize(
    "text",
    [
        "# GHz Z RI R 50\n1 2 0 1 0 1 0 2 0\n",
        f"# GHz Y RI R 50\n1 {2 / 3} 0 {-1 / 3} 0 {-1 / 3} 0 {2 / 3} 0\n",
        "# R 50 RI\n1 .25 0 .25 0 .25 0 .25 0\n",
        VERSION_2.format("Z", "", "100 0 50 0 50 0 100 0"),
        VERSION_2.format("Z", "[Reference] 25 100", "50 0 50 0 50 0 200 0"),
        VERSION_2.format("Y", "", f"{2 / 150} 0 {-1 / 150} 0 {-1 / 150} 0 {2 / 150} 0"),
        VERSION_2.format("S", "[Matrix Format] Upper", ".25 0 .25 0 .25 0"),
        VERSION_2.format("S", "[Matrix Format] Lower", ".25 0 .25 0 .25 0"),
    ],
)
def test_a_tee_of_three_matched_resistors_in_every_spelling(text):
    # The even mode sees 3 R and reflects a half. The odd mode sees R and reflects nothing.
    np.testing.assert_allclose(parse_touchstone(text, ".s2p").s, np.full((1, 2, 2), 0.25))


def test_port_impedances_in_comments_are_not_read_as_50():
    text = "! Touchstone file exported from HFSS\n!Data is not renormalized\n# GHZ S MA\n"
    text += "! Port[1] = a:1\n! Port[2] = b:1\n1 .1 0 .2 0 .2 0 .1 0\n"
    read = parse_touchstone(text + "! Gamma 0 1 0 1\n! Port Impedance268.5 0 134.25 0\n", ".s2p")
    assert (read.reference_ohms[0].tolist(), read.port_names) == ([268.5, 134.25], ("a:1", "b:1"))


@needs_shared
def test_the_samples():
    folder = SHARED / "samples/touchstone"
    ohms = read_touchstone(folder / "hfss_not_renormalised.s10p").reference_ohms
    assert ohms[0, :3] == pytest.approx([268.96, 134.46, 461.78], abs=0.005)
    assert abs(read_touchstone(folder / "cst_bowtie_slot_array.s5p").s[0, 1, 1]) == pytest.approx(
        0.916273531
    )
    assert read_touchstone(folder / "hfss_2x2_patch_array.s4p").port_names[1].startswith("A[1,2]")


@pytest.mark.parametrize(
    ("text", "suffix", "message"),
    [
        (THREE[:-20], ".s3p", "line 6: .*cut off"),
        (THREE.replace(".22", "oops", 1), ".s3p", "line 3: expected a number"),
        (THREE.replace(".22 0", ".22", 1), ".s3p", "line 3: .*do not fit"),
        (THREE, ".s2p", "line 3"),
        (THREE.replace("R 75", "75"), ".s3p", "line 1: expected options"),
        (VERSION_2.format("S", "[Mixed-Mode Order] D1,2 C1,2", "0 " * 8), ".ts", "line 6: mixed"),
        (THREE, ".txt", "number of ports"),
        (THREE.replace("RI", "XY"), ".s3p", "line 1: expected options"),
    ],
)
def test_damage_is_refused_with_its_line(text, suffix, message):
    with pytest.raises(InputError, match=message):
        parse_touchstone(text, suffix)


def test_without_the_extra_the_message_installs_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "skrf.io.touchstone", None)
    with pytest.raises(InputError, match="pip install scikit-rf"):
        parse_touchstone(THREE, ".s3p")
