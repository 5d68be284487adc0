"""The command: its repeatability, its antennas, its files and its refusals."""

import csv
import json
import pickle
import shlex
import subprocess
import sys
from concurrent.futures import Executor, Future

import numpy as np
import pytest

import beamsmith as bs

LINE = {"title": "<script>$x_$", "array": {"layout": "linear", "count": 6}, "beam": {"theta": 10}}
WIRES = LINE | {
    "frequency": "300 MHz",
    "array": {"layout": "linear", "count": 3, "spacing": 0.45},
    "element": {"kind": "wire", "length": 0.47, "radius": 0.001, "axis": "y"},
}
ERRORS = {"amplitude_db": 1, "phase_deg": 5, "position": 0.01, "failure_rate": 0.05}


class Elsewhere(Executor):
    """Runs a pickled copy of each task."""

    count = 0

    def submit(self, task):
        future, self.count = Future(), self.count + 1
        future.set_result(pickle.loads(pickle.dumps(task))())
        return future


def test_results_depend_on_the_seed_alone():
    one, *others = (
        bs.tolerance(LINE, trials=250, **ERRORS, **how).to_dict()
        for how in ({"threads": 1}, {"threads": 3}, {"executor": Elsewhere()}, {"seed": 2})
    )
    assert [other["figures"] == one["figures"] for other in others] == [True, True, False]
    assert others[0] == others[1] == one


def test_more_trials_add_builds_to_the_same_first_ones():
    few, many = (bs.tolerance(LINE, trials=n, **ERRORS).values["gain_dbi"] for n in (130, 220))
    assert np.array_equal(few, many[:130])


def test_a_resumed_study_does_only_what_was_left(tmp_path, monkeypatch):
    def interrupt(_, done, words=""):
        if done == 2:
            raise KeyboardInterrupt

    options = {"trials": 400, "output": tmp_path, "report": False}
    with monkeypatch.context() as patch:
        patch.setattr("beamsmith.solve.run.Monitor.progress", interrupt)
        with pytest.raises(KeyboardInterrupt):
            bs.tolerance(LINE, **options)
    with pytest.raises(bs.InputError, match="another run"):
        bs.tolerance(LINE, phase_deg=1, resume=True, **options)
    resumed = bs.tolerance(LINE, resume=True, executor=(workers := Elsewhere()), **options)
    assert workers.count == 3
    assert resumed.to_dict() == bs.tolerance(LINE, trials=400).to_dict()


def assert_same_builds(spec, names, **errors):
    found, expected = (bs.tolerance(each, trials=4, **errors) for each in (spec, WIRES))
    for name, near in names.items():
        assert found.values[name] == pytest.approx(expected.values[name], abs=near), name
        assert np.ptp(found.values[name]) > 3 * near


@pytest.mark.filterwarnings("ignore::beamsmith.BeamsmithWarning")
def test_a_deck_is_bent_as_the_same_wires_are(tmp_path):
    deck = {"layout": "nec", "path": bs.export(WIRES, tmp_path / "wires.nec")[0]}
    spec = {"array": deck, "beam": {"theta": 10, "region": "elevation"}}
    figures = {"gain_dbi": 0.01, "sidelobe_db": 0.02, "active_vswr": 0.02}
    assert_same_builds(spec, figures, position=0.02, length=0.01, phase_deg=5)


@pytest.mark.filterwarnings("ignore::beamsmith.BeamsmithWarning")
def test_a_monopole_stays_on_its_ground(tmp_path):
    cards = "CE\nGW 1 11 0 0 0 0 0 .24 .001\nGE 1\nGN 1\nEX 0 1 1 0 1\nFR 0 1 0 0 299.8\nEN\n"
    (tmp_path / "monopole.nec").write_text(cards)
    found = bs.tolerance(tmp_path / "monopole.nec", position=0.02, length=0.002, trials=3)
    assert found.values["directivity_dbi"] == pytest.approx(5.15, abs=0.04)
    assert found.figures["active_vswr"].deviation > 1e-3


def test_imported_patterns_fare_as_the_elements_that_they_came_from(tmp_path):
    index = bs.export(WIRES, tmp_path / "ports.txt", format="embedded", step_deg=5)[0]
    embedded = WIRES | {"element": {"kind": "file", "path": index, "phase_origin": "element"}}
    figures = {"directivity_dbi": 0.01, "sidelobe_db": 0.03}
    assert_same_builds(embedded, figures, phase_deg=10, amplitude_db=1)
    assert bs.tolerance(embedded, position=0.02, trials=3).figures["sidelobe_db"].deviation > 0.1

    dipole = {"element": {"kind": "dipole", "length": 0.5, "axis": "x"}, "frequency": "1 GHz"}
    one = dipole | {"array": {"layout": "linear", "count": 1}}
    path = bs.export(one, tmp_path / "dipole.ffd", step_deg=5)[0]
    imported, ideal = (
        bs.tolerance(LINE | dipole | element, trials=5, **ERRORS).values["directivity_dbi"]
        for element in ({"element": {"kind": "file", "path": path}}, {})
    )
    assert imported == pytest.approx(ideal, abs=0.01)


def test_the_command_writes_its_files_and_a_page_that_repeats_it(tmp_path):
    bs.analyze(LINE | {"frequency": "10 GHz"}, output=tmp_path, report=False)

    def run(*flags):
        command = [sys.executable, "-m", "beamsmith", "tolerance", tmp_path, *flags]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    flags = "--position", "0.3mm,0,0", "--limits", "sidelobe_db <= -12", "--trials", "50"
    assert "of builds meet the spec" in run(*flags, "-o", tmp_path)
    stored = json.loads((tmp_path / "tolerance.json").read_text())
    assert stored["errors"]["position"] == pytest.approx([0.3 / 29.9792458, 0, 0])
    rows = list(csv.DictReader((tmp_path / "trials.csv").read_text().splitlines()))
    assert [row["met"] == "true" for row in rows] == [
        float(r["sidelobe_db"]) < -11.999 for r in rows
    ]
    assert 0 < stored["met_share"] == sum(row["met"] == "true" for row in rows) / 50 < 1

    page = (tmp_path / "tolerance.html").read_text()
    assert "<script>$" not in page
    shown = page[page.index("beamsmith tolerance DESIGN") :].partition("<")[0]
    again = shlex.split(shown.replace("&#39;", "'").replace("&lt;", "<"))[3:]
    assert json.loads(run(*again, "--json")) == stored


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"phase_deg": -1}, "`phase_deg`: must be at least 0"),
        ({"failure_rate": 5}, "at most 1"),
        ({"position": [0.1, 0.1]}, "one length, or three"),
        ({"position": "1 mm"}, "needs a frequency"),
        ({"length": 0.01}, "only wires"),
        ({"trials": 0}, "`trials`"),
        ({"limits": {"aperture": {"max": 1}}}, "describes the design"),
        ({"limits": {"sidelobe": {"max": 1}}}, "did you mean `sidelobe_db`"),
        ({"limits": {"active_vswr": {"max": 2}}}, "cannot tell `active_vswr`"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(bs.InputError, match=message):
        bs.tolerance(LINE, **options)
