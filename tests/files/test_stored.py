"""Stored results, when the files around them change."""

import json
import os
import runpy

import pytest

import beamsmith as bs
from support import ROOT

DECK = "GW 1 11 0 0 -.25 0 0 .25 .001\nGE\nEX 0 1 6 0 1\nLD 4 1 6 6 {}\nFR 0 1 0 0 300\nEN\n"
PAIR = {"array": {"layout": "linear", "count": 2}}


@pytest.mark.parametrize("later", [None, "x,amplitude\n0,1\n", "nonsense"])
def test_a_design_outlives_its_table(tmp_path, later):
    table = tmp_path / "table.csv"
    table.write_text("x,amplitude\n0,1\n0.5,2\n1,1\n")
    array = {"layout": "file", "path": table, "unit": "wavelength"}
    bs.analyze({"array": array, "weights": {"path": table}}, output=tmp_path, report=False)
    table.unlink()
    if later:
        table.write_text(later)
    assert bs.load(tmp_path).figures.directivity_dbi == pytest.approx(4.2597, abs=1e-3)  # 16 / 6


def test_a_design_tells_when_its_figures_have_changed(tmp_path):
    (deck := tmp_path / "dipole.nec").write_text(DECK.format(1))
    bs.analyze(deck, output=tmp_path, report=False)
    deck.write_text(DECK.format(80))
    with pytest.warns(bs.BeamsmithWarning, match=r"`gain_dbi` was 2\.1. when .* and is -0\.7"):
        bs.analyze(tmp_path)


@pytest.mark.parametrize("ohms", [80, 1.1])  # the second moves the gain by under 0.01 dB
@pytest.mark.parametrize("limits", [{}, {"gain_dbi": {"min": 20}}])
def test_a_proof_does_not_outlive_the_elements_deck(tmp_path, ohms, limits):
    (deck := tmp_path / "dipole.nec").write_text(DECK.format(1))
    spec = PAIR | {
        "element": {"kind": "nec", "path": deck},
        "beam": {"theta": 90, "phi": 90, "region": "azimuth"},
        "vary": {"amplitude": [0, 1], "phase_deg": [-180, 180]},
        "goal": {"maximize": "gain_dbi"},
        "limits": limits,
    }
    bs.design(spec, method="convex", output=tmp_path, report=False)
    before = bs.load(tmp_path).to_dict()
    assert before["impossible"] if limits else before["bound"] is not None
    deck.write_text(DECK.format(ohms))
    with pytest.warns(bs.BeamsmithWarning) as told:
        after = bs.analyze(tmp_path).to_dict()
    assert any("no longer applies" in str(warning.message) for warning in told)
    assert (after["bound"], after["impossible"], after["conflict"]) == (None, False, [])


def test_a_front_of_format_1_opens_whole():
    path = ROOT / "tests/commands/format1/fronts/front.json"
    stored, opened = json.loads(path.read_text())["front"], bs.tradeoff(path).to_dict()["front"]
    assert opened["compromise"] == stored["compromise"]
    for was, now in zip(stored["points"], opened["points"], strict=True):
        assert now["elements"] == was.pop("elements")
        assert {key: now[key] for key in was} == pytest.approx(was, abs=0.01)


@pytest.mark.skipif(os.name != "posix", reason="needs links and pipes")
def test_a_link_is_written_through_and_a_pipe_is_left_alone(tmp_path):
    (link := tmp_path / "link.csv").symlink_to("real.csv")
    bs.export(PAIR, link)
    assert link.is_symlink()
    assert (tmp_path / "real.csv").read_text().startswith("element,")
    os.mkfifo(pipe := tmp_path / "pipe.csv")
    with pytest.raises(bs.InputError, match="a device or a pipe"):
        bs.export(PAIR, pipe)
    assert pipe.is_fifo()


@pytest.mark.parametrize(
    ("command", "old", "new"),
    [
        ("design", '"improvements"', '"\\ud800"'),
        ("design", "[117], 24]", "[117], 6]"),
        ("design", "[117], 24]", "[117], 32]"),
        ("design", "[117], 24]", "[108], 24]"),
        ("compare", '"method": "ga"', '"method": null'),
        ("compare", '"met": true', '"met": {}'),
        ("compare", '"violation": 0.0', '"violation": "0"'),
        pytest.param("compare", '"violation": 0.0', f'"violation": {10**400}', id="vast"),
        ("compare", '{"$array": ["<f8", [88, 2], 2816]}', "3"),
    ],
)
def test_a_checkpoint_with_a_garbled_record_is_refused(tmp_path, command, old, new):
    target = runpy.run_path(str(ROOT / "fuzz/targets.py"))["TARGETS"][f"resumed-{command}"]
    (text,) = target.texts()
    assert target.feed(text.encode(), tmp_path)
    assert not target.feed(text.replace(old, new).encode(), tmp_path)
