"""Which way up an antenna stands in its MSI file."""

import subprocess
import sys

import numpy as np
import pytest

import beamsmith as bs

ROW = {"layout": "linear", "count": 8}
PATCH = {"kind": "patch", "length": 0.35, "width": 0.45}
DEGREES = np.arange(360)


def line_along(axis):
    return {"layout": "positions", "positions": np.outer(np.arange(8) / 2, np.eye(3)[axis])}


def cuts_of(path):
    """The horizontal and the vertical field, relative to the peak."""
    lines = path.read_text().splitlines()
    starts = (lines.index(f"{name} 360") + 1 for name in ("HORIZONTAL", "VERTICAL"))
    return [10 ** (-np.loadtxt(lines[start : start + 360])[:, 1] / 20) for start in starts]


def factor(steered_deg):
    """Of eight elements half a wavelength apart, at each degree from broadside."""
    sines = np.sin(np.radians(DEGREES)) - np.sin(np.radians(steered_deg))
    return np.abs(np.exp(1j * np.pi * np.outer(sines, np.arange(8))).mean(axis=1))


@pytest.mark.parametrize(
    ("array", "beam", "up", "downtilt_deg"),
    [
        (line_along(2), {"theta": 96}, None, 6),
        (line_along(2), {"theta": 125}, None, 35),
        (line_along(2), {"theta": 96}, "-z", -6),
        (ROW, {"theta": 6}, "-x", 6),
        (ROW, {"theta": 6}, "+X", -6),
        (line_along(1), {"theta": 6, "phi": -90}, "y", 6),
    ],
)
def test_a_column_stands_upright_with_its_tilt(tmp_path, array, beam, up, downtilt_deg):
    (path,) = bs.export({"array": array, "beam": beam}, tmp_path / "a.pln", up=up)
    horizontal, vertical = cuts_of(path)
    np.testing.assert_allclose(horizontal, 1)
    np.testing.assert_allclose(vertical, factor(downtilt_deg), atol=1e-4)


@pytest.mark.parametrize(
    ("axis", "beam", "up"),
    [
        # Seen from behind the antenna, the right hand is boresight × up.
        (1, {"theta": 90, "phi": -20}, "z"),
        (1, {"theta": 90, "phi": 20}, "-z"),
        (0, {"theta": -20}, "y"),
        (1, {"theta": 20, "phi": 90}, "x"),
    ],
)
def test_a_beam_to_the_right_is_clockwise(tmp_path, axis, beam, up):
    (path,) = bs.export({"array": line_along(axis), "beam": beam}, tmp_path / "a.msi", up=up)
    np.testing.assert_allclose(cuts_of(path)[0], factor(20), atol=1e-4)


@pytest.mark.parametrize(
    ("array", "beam", "message"),
    [
        (ROW, {"theta": 6}, r"up is its \+y, so all the elements are at one height; set `up`"),
        (ROW, {"theta": 96}, r"up is its \+z, so all the elements are at one height; set `up`"),
        ({"layout": "planar", "count": [2, 2]}, {"theta": 0}, r"up is its \+y; set `up`"),
        (line_along(2), {"theta": 96, "phi": 90}, "270° clockwise from boresight"),
    ],
)
def test_a_doubtful_stance_is_told(tmp_path, array, beam, message):
    with pytest.warns(bs.BeamsmithWarning, match=message):
        bs.export({"array": array, "beam": beam}, tmp_path / "a.msi")


def test_up_cannot_lie_along_the_beam(tmp_path):
    with pytest.raises(bs.InputError, match="the beam points along z"):
        bs.export({"array": ROW}, tmp_path / "a.msi", up="z")


def test_an_upward_array_is_read_back_facing_the_horizon(tmp_path):
    design = bs.analyze({"array": ROW, "element": PATCH, "beam": {"theta": 30}})
    element = {"kind": "file", "path": bs.export(design, tmp_path / "a.msi", up="y")[0]}
    alone = {"array": {"layout": "linear", "count": 1}, "element": element}
    again = bs.analyze(alone | {"beam": {"theta": 90, "phi": 30, "region": "azimuth"}}).figures
    assert again.gain_dbi == pytest.approx(design.figures.gain_dbi, abs=0.01)
    assert again.peak_phi_deg == pytest.approx(design.figures.peak_theta_deg, abs=0.05)
    assert again.hpbw_deg == pytest.approx(design.figures.hpbw_deg, abs=0.02)


def test_the_command_takes_an_axis_with_a_sign(tmp_path):
    (tmp_path / "a.toml").write_text('array = { layout = "linear", count = 8 }\nbeam.theta = 6\n')
    command = [sys.executable, "-m", "beamsmith", "export", "a.toml", "a.msi", "--up", "-x"]
    assert not subprocess.run(command, cwd=tmp_path, capture_output=True, check=True).stderr
    assert "up is its -x" in (tmp_path / "a.msi").read_text()
    np.testing.assert_allclose(cuts_of(tmp_path / "a.msi")[1], factor(6), atol=1e-4)
