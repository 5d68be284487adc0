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

    def rows(format, **flags):
        return rows_of(bs.export(design, tmp_path / "a.csv", format=format, **flags)[0])

    cut = [
        row
        for row in rows("pattern", step_deg=2)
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


CHEBYSHEV = STEERED | {"weights": {"taper": {"kind": "chebyshev", "sidelobe_db": -30}}}


def warnings_of(design, path, **flags):
    with pytest.warns(bs.BeamsmithWarning) as told:
        bs.export(design, path, **flags)
    return [str(warning.message) for warning in told]


def test_rounding_to_codes_is_told_with_its_price(tmp_path):
    path = tmp_path / "a.csv"
    (told,) = warnings_of(CHEBYSHEV, path, format="codes", amplitude_step_db=3, attenuator_bits=3)
    assert "steps of 3 dB: sidelobe_db goes from -30.00 to" in told
    # The taper's levels are −11.6, −5.7, −1.8 and 0 dB.
    assert [row["attenuator_code"] for row in rows_of(path)[:4]] == ["4", "2", "1", "0"]


def test_clipping_is_not_called_rounding_and_names_the_limits_that_it_breaks(tmp_path):
    spec = {
        "array": {"layout": "linear", "count": 3},
        "weights": {"amplitude": [0.1, 1, 0.1]},
        "beam": {"theta": 0},
        "limits": {"directivity_dbi": {"min": 1}, "taper_efficiency": {"max": 0.5}},
        "mask": [{"theta": [80, 90], "min_db": -4}],
    }
    flags = {"format": "codes", "amplitude_step_db": 2, "attenuator_bits": np.int64(2)}
    clipped, missed = warnings_of(spec, tmp_path / "a.csv", **flags)
    assert "end at 6 dB, and the weights need 20 dB, so 2 of the codes were clipped" in clipped
    assert "`attenuator_bits` to 4, or design for this range with `amplitude = [0.502" in clipped
    edge = 10 ** (-6 / 20)
    efficiency = (1 + 2 * edge) ** 2 / (3 * (1 + 2 * edge**2))
    assert f"taper_efficiency ({efficiency:.3f}, and it must be at most 0.5)" in missed
    assert "mask 1" in missed
    assert "at least -4" in missed
    assert "directivity" not in missed


def test_clipping_and_rounding_each_have_their_own_price(tmp_path):
    flags = {"format": "codes", "amplitude_step_db": 3, "attenuator_bits": 1}
    clipped, rounded = warnings_of(CHEBYSHEV, tmp_path / "a.csv", **flags)
    phases = np.pi * np.outer(np.linspace(0, 1, 20001), np.arange(4) + 0.5)
    for told, codes in ((clipped, [0, 1, 1, 1]), (rounded, [0, 1, 2, 4])):
        field = np.cos(phases) @ 10 ** (-3 * np.array(codes) / 20)
        lobe = np.abs(field[np.argmax(field < 0) :]).max() / field[0]
        assert f"sidelobe_db goes from -30.00 to {20 * np.log10(lobe):.2f}" in told


def test_an_array_that_is_not_yet_designed_is_exported_with_a_warning(tmp_path):
    wishes = {"vary": {"amplitude": [0, 1]}, "goal": {"minimize": "sidelobe_db"}}
    spec, path = STEERED | wishes | {"beam": {"width_deg": 45}}, tmp_path / "a.csv"
    bs.analyze(spec, output=tmp_path / "start", report=False)
    for start in (spec, tmp_path / "start"):
        (told,) = warnings_of(start, path)
        assert "run `design` first" in told
        assert {float(row["amplitude"]) for row in rows_of(path)} == {1}
    best = bs.design(spec)
    for designed in (best, bs.analyze(best, band=["2.1 GHz"])):
        bs.export(designed, path)  # a warning would be an error
        assert float(rows_of(path)[0]["amplitude"]) < 0.5


@pytest.mark.parametrize("format", ["ffd", "ffs", "pattern", "embedded"])
def test_a_pattern_says_that_it_leaves_out_the_band(tmp_path, format):
    spec = {"frequency": "2 GHz", "band": ["2.1 GHz"], "array": {"layout": "linear", "count": 1}}
    (told,) = warnings_of(spec, tmp_path / "a.txt", format=format, step_deg=15)
    assert "at 2000 MHz only" in told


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
        ("a.csv", {"format": "codes", "amplitude_step_db": "1"}, "must be a number"),
        ("a.csv", {"format": "codes", "phase_lags": "no"}, "True or False"),
        ("a.csv", {"phase_bits": 4}, '"weights" has no use for `phase_bits`.* to codes'),
        ("a.mat", {"attenuator_bits": 0, "phase_lags": True}, "`attenuator_bits` or `phase_lags`"),
        ("a.msi", {"step_deg": 1}, "no use for `step_deg`"),
        ("a.ffd", {"up": "z"}, "no use for `up`.* to msi"),
        ("a.msi", {"up": "north"}, "unknown axis"),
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
