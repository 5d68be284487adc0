"""Each export, read back by us or by another reader."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import loadmat

import beamsmith as bs

STEERED = {"frequency": "2 GHz", "array": {"layout": "linear", "count": 8}, "beam": {"theta": 30}}
PATCHES = STEERED | {"element": {"kind": "patch", "length": 0.35, "width": 0.45}}


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("name", "format"), [("a.ffd", None), ("a.FFS", None), ("a.csv", "pattern")]
)
def test_a_pattern_survives_the_round_trip(tmp_path, name, format):
    design = bs.analyze(PATCHES)
    (path,) = bs.export(design, tmp_path / name, format=format, step_deg=2)
    alone = {"layout": "linear", "count": 1}
    again = bs.analyze(
        {"array": alone, "element": {"kind": "file", "path": path}, "beam": {"theta": 30}}
    )
    for figure in ("directivity_dbi", "hpbw_deg", "sidelobe_db", "peak_theta_deg"):
        assert getattr(again.figures, figure) == pytest.approx(
            getattr(design.figures, figure), abs=0.01
        )
    gain_dbi = None if name == "a.ffd" else pytest.approx(design.figures.gain_dbi, abs=0.01)
    assert again.figures.gain_dbi == gain_dbi  # a .ffd states no power


def test_the_beam_is_not_mirrored_in_any_export(tmp_path):
    design = bs.analyze(STEERED)

    def rows(format):
        return rows_of(bs.export(design, tmp_path / "a.csv", format=format, step_deg=2)[0])

    cut = [
        row
        for row in rows("pattern")
        if float(row["theta_deg"]) <= 90 and row["phi_deg"] in ("0", "180")
    ]
    peak = max(cut, key=lambda row: float(row["level_db"]))
    assert (peak["theta_deg"], peak["phi_deg"]) == ("30", "0")
    assert float(peak["directivity_dbi"]) == pytest.approx(10 * np.log10(8), abs=1e-4)
    for format, key in (("weights", "phase_deg"), ("hfss", "Phase"), ("codes", "phase_deg")):
        phases = [float(row[key].removesuffix("deg")) for row in rows(format)]
        np.testing.assert_allclose(np.diff(phases) % 360, 270)
    variables = loadmat(bs.export(design, tmp_path / "a.mat")[0])
    np.testing.assert_allclose(
        variables["weights"][1:] / variables["weights"][:-1], -1j, atol=1e-12
    )
    assert variables["positions_m"][-1, 0] == pytest.approx(1.75 * 0.149896229)


def test_msi_turns_an_upward_array_to_the_horizon(tmp_path):
    design = bs.analyze(PATCHES)
    element = {"kind": "file", "path": bs.export(design, tmp_path / "a.msi")[0]}
    alone = {"array": {"layout": "linear", "count": 1}, "element": element}
    again = bs.analyze(alone | {"beam": {"theta": 90, "phi": 30, "region": "azimuth"}}).figures
    assert again.gain_dbi == pytest.approx(design.figures.gain_dbi, abs=0.01)
    assert again.peak_phi_deg == pytest.approx(design.figures.peak_theta_deg, abs=0.05)
    assert again.hpbw_deg == pytest.approx(design.figures.hpbw_deg, abs=0.02)


def test_msi_keeps_the_downtilt_of_a_mast(tmp_path):
    mast = {"layout": "positions", "positions": [[0, 0, 0.7 * n] for n in range(6)]}
    spec = {"array": mast, "element": {"kind": "dipole", "axis": "z"}, "beam": {"theta": 96}}
    lines = bs.export(spec, tmp_path / "a.pln")[0].read_text().splitlines()
    vertical = np.loadtxt(lines[lines.index("VERTICAL 360") + 1 :])
    assert vertical[:90, 1].argmin() == 6


@pytest.mark.parametrize(
    ("format", "unit"),
    [
        ("weights", "wavelength"),
        ("weights", "m"),
        ("weights", None),
        ("hfss", None),
        ("hfss-terminal", None),
    ],
)
def test_weights_and_positions_survive_the_round_trip(tmp_path, format, unit):
    array = {"layout": "positions", "positions": [[0, 0], [1, 0], [0, 2]]}
    weights = {"amplitude": [1, 0.5, 0.25], "phase_deg": [0, 2, -3]}
    design = bs.analyze({"frequency": "1 GHz", "array": array, "weights": weights})
    (path,) = bs.export(design, tmp_path / "a.csv", format=format)
    if format == "weights":
        array = {"layout": "file", "path": path, "unit": unit}
    again = bs.analyze({"frequency": "1 GHz", "array": array, "weights": {"path": path}})
    np.testing.assert_allclose(again.positions, design.positions, atol=1e-12)
    np.testing.assert_allclose(again.weights, design.weights, atol=1e-12)


def test_rounding_to_codes_is_told_with_its_price(tmp_path):
    spec = STEERED | {"weights": {"taper": {"kind": "chebyshev", "sidelobe_db": -30}}}
    with pytest.warns(bs.BeamsmithWarning, match="steps of 3 dB: sidelobe_db goes from -30.00 to"):
        (path,) = bs.export(spec, tmp_path / "a.csv", format="codes", amplitude_step_db=3)
    # The taper's levels are −11.6, −5.7, −1.8 and 0 dB.
    assert [row["attenuator_code"] for row in rows_of(path)[:4]] == ["4", "2", "1", "0"]


@pytest.mark.parametrize("format", ["weights", "hfss"])
def test_names_stay_plain_text(tmp_path, format):
    (tmp_path / "layout.csv").write_text('name,x\n=1+1,0\n<script>,1\n"two\nlines",2\n')
    spec = {"array": {"layout": "file", "path": tmp_path / "layout.csv", "unit": "wavelength"}}
    (path,) = bs.export(spec, tmp_path / "a.csv", format=format)
    names = [row.get("name") or row["Source"].removesuffix(":1") for row in rows_of(path)]
    assert names == ["'=1+1", "<script>", "two lines"]
    assert len(path.read_text().splitlines()) == 4


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("a.xyz", {}, "ending does not tell"),
        ("a.csv", {"format": "code"}, "did you mean `codes`"),
        ("a.nec", {}, 'of kind "isotropic"'),
        ("a.nec", {"format": "deck"}, "does not come from a deck"),
        ("a.ffd", {"step_deg": 7}, "must divide 90"),
        ("a.ffd", {"step_deg": float("nan")}, "finite"),
        ("a.ffd", {"step_deg": 0.01}, "too many rows"),
        ("a.csv", {"format": "codes", "phase_bits": 0}, "phase_bits"),
        ("a.csv", {"ground": "perfect"}, "NEC deck"),
    ],
)
def test_a_refused_export_writes_nothing(tmp_path, name, flags, message):
    with pytest.raises(bs.InputError, match=message):
        bs.export(STEERED, tmp_path / name, **flags)
    assert not list(tmp_path.iterdir())


def test_the_command(tmp_path):
    bs.analyze(STEERED, output=tmp_path, report=False)
    words = ["export", "design.json", "codes.csv", "--format", "codes", "--phase-lags", "--json"]
    printed = subprocess.check_output([sys.executable, "-m", "beamsmith", *words], cwd=tmp_path)
    assert json.loads(printed) == {"files": ["codes.csv"]}
    codes = [int(row["phase_code"]) for row in rows_of(tmp_path / "codes.csv")]
    assert (np.diff(codes) % 64 == 16).all()
