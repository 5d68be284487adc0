import csv
import json
import random
import signal
import subprocess
import sys
import time
import warnings
from contextlib import suppress

import numpy as np
import pytest

import beamsmith as bs
from beamsmith.files import checkpoint
from beamsmith.solve import run as running
from beamsmith.solve.driver import Search

TAPER = {
    "array": {"layout": "linear", "count": 8},
    "beam": {"theta": 0, "width_deg": 40},
    "vary": {"amplitude": [0, 1]},
    "goal": {"minimize": "sidelobe_db"},
}
TRADE = {key: TAPER[key] for key in ("array", "vary")} | {
    "objective": [
        {"figure": "hpbw_deg", "sense": "minimize"},
        {"figure": "sidelobe_db", "target": -30},
    ]
}
POLISHED = TRADE | {"solver": {"population": 8, "evaluations": 12_000}}
SPACING = TAPER | {"vary": {"spacing": [0.4, 0.9], "symmetric": True}}
THINNING = TAPER | {"array": {"layout": "linear", "count": 24}, "vary": {"active": 16}}
POSITIONS = TAPER | {
    "vary": {"position": {"x": [-2, 2], "y": [0, 0]}},
    "limits": {"least_spacing": {"min": 0.4}},
}
CALLS = {
    "tolerance": (bs.tolerance, TAPER, {"trials": 1000}),
    "cmaes": (bs.design, TAPER, {"method": "cmaes", "evaluations": 600}),
    "fuzzy-pso": (bs.design, TAPER, {"method": "fuzzy-pso", "evaluations": 600}),
    "reference": (bs.design, TAPER, {"method": "de", "evaluations": 90, "backend": "reference"}),
    "spacing": (bs.design, SPACING, {"evaluations": 600}),
    "positions": (bs.design, POSITIONS, {"evaluations": 1500}),
    "thinning": (bs.design, THINNING, {"evaluations": 1_000_000}),
    "compare": (bs.compare, TAPER, {"methods": "ga,jaya", "runs": 4, "evaluations": 200}),
    "nsga2": (bs.tradeoff, POLISHED, {}),
    "weighted": (bs.tradeoff, TRADE, {"method": "bbo", "evaluations": 200}),
}


def results(found):
    document = found.to_dict()
    for record in (*document.get("runs", ()), *document.get("methods", ())):
        del record["seconds"]
    return document


class Steps:
    """Makes every step of a run due to be kept, counts them, and presses Ctrl-C after some."""

    def __init__(self, monkeypatch):
        self.count, self.most = 0, None
        keep = checkpoint.CheckpointFile.keep

        def counted(checkpoint, key, record):
            with checkpoint._lock:
                if self.count != self.most:  # another thread may finish one more
                    keep(checkpoint, key, record)
                    self.count += 1
                if self.count == self.most:
                    raise KeyboardInterrupt

        monkeypatch.setattr(running, "_SLICE_SECONDS", 0)
        monkeypatch.setattr(checkpoint.CheckpointFile, "due", True)
        monkeypatch.setattr(checkpoint.CheckpointFile, "keep", counted)
        monkeypatch.setattr("os.fsync", lambda descriptor: None)

    def call(self, name, folder, *, most=None, spec=None, **more):
        command, own_spec, options = CALLS[name]
        self.count, self.most = 0, most
        with suppress(KeyboardInterrupt):
            return command(spec or own_spec, output=folder, report=False, **options | more)
        return None


@pytest.fixture
def steps(monkeypatch):
    return Steps(monkeypatch)


@pytest.mark.parametrize("name", CALLS)
def test_a_run_broken_twice_ends_as_an_unbroken_one_and_repeats_no_step(name, steps, tmp_path):
    unbroken = results(steps.call(name, tmp_path / "unbroken"))
    whole = steps.count
    third = whole // 3
    assert third > 0
    broken = steps.call(name, tmp_path, most=third)
    assert broken is None or broken.interrupted
    steps.call(name, tmp_path, most=third, resume=True, threads=1)
    assert results(steps.call(name, tmp_path, resume=True)) == unbroken
    assert steps.count == whole - 2 * third
    assert not (tmp_path / checkpoint.NAME).exists()


def test_ctrl_c_in_the_middle_of_a_generation_keeps_no_half_state(steps, tmp_path, monkeypatch):
    unbroken = results(steps.call("cmaes", tmp_path / "unbroken"))
    advance = Search.advance

    def struck(search, cost, seconds):
        if search.used < 100:
            return advance(search, cost, seconds)
        search.tell(np.zeros((1, 2)))  # a state that no unbroken run passes through
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Search, "advance", struck)
        assert steps.call("cmaes", tmp_path).interrupted
    assert results(steps.call("cmaes", tmp_path, resume=True)) == unbroken


@pytest.mark.parametrize(
    ("first", "second", "change", "message"),
    [
        ("cmaes", "cmaes", {"seed": 2}, r"\[solver\] seed was 1, and is now 2"),
        ("cmaes", "cmaes", {"spec": TAPER | {"beam": {"theta": 0}}}, "40.0, and is now not given"),
        ("cmaes", "cmaes", {"backend": "reference"}, "`backend` was"),
        ("cmaes", "compare", {}, 'the command was "design", and is now "compare"'),
        ("compare", "compare", {"runs": 5}, "`runs` was 4, and is now 5"),
        ("weighted", "weighted", {"weightings": [[1, 1]]}, "`objective` has changed"),
    ],
)
def test_the_checkpoint_of_another_run_is_refused(steps, tmp_path, first, second, change, message):
    steps.call(first, tmp_path, most=2)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(bs.InputError, match=f"checkpoint.zip: belongs to another run: .*{message}"):
        steps.call(second, tmp_path, resume=True, **change)
    assert before == {file: file.read_bytes() for file in tmp_path.iterdir()}


def test_an_input_file_may_move_but_not_change(steps, tmp_path):
    def spec(name, last):
        (tmp_path / name).write_text(f"x\n0\n0.5\n1\n1.5\n2\n{last}\n")
        return TAPER | {"array": {"layout": "file", "path": tmp_path / name, "unit": "wavelength"}}

    steps.call("cmaes", tmp_path, spec=spec("a.csv", 2.5), most=2)
    with pytest.raises(bs.InputError, match=r"the file of \[array\] path has changed"):
        steps.call("cmaes", tmp_path, spec=spec("a.csv", 2.6), resume=True)
    assert not steps.call("cmaes", tmp_path, spec=spec("b.csv", 2.5), resume=True).interrupted


def test_a_pattern_file_that_a_star_finds_may_not_change(steps, tmp_path):
    def write(port, volts):
        (tmp_path / f"port{port}.ffd").write_text("0 180 5\n0 360 5\n" + f"{volts} 0 0 0\n" * 25)

    for port in range(8):
        write(port, 1)
    element = {"kind": "file", "paths": tmp_path / "port*.ffd", "phase_origin": "element"}
    spec = TAPER | {"frequency": "1 GHz", "element": element}
    with warnings.catch_warnings(action="ignore"):
        steps.call("cmaes", tmp_path, spec=spec, most=2)
    write(5, 2)
    with pytest.raises(bs.InputError, match="one of the input files has changed"):
        steps.call("cmaes", tmp_path, spec=spec, resume=True)


def test_resume_needs_a_folder_and_starts_afresh_in_an_empty_one(steps, tmp_path):
    with pytest.raises(bs.InputError, match="give it with -o"):
        bs.design(TAPER, resume=True)
    (draft := tmp_path / f".{'0' * 16}.part").write_text("left by a kill")
    with pytest.warns(bs.BeamsmithWarning, match="holds no checkpoint"):
        assert steps.call("cmaes", tmp_path, resume=True).evaluations == 600
    assert not draft.exists()


def test_a_forgotten_resume_loses_no_work(steps, tmp_path):
    steps.call("compare", tmp_path, most=6)
    path = tmp_path / checkpoint.NAME
    document = checkpoint.parse_checkpoint(path.read_bytes())
    path.write_bytes(checkpoint.checkpoint_bytes(document | {"seconds": 3600}))
    with pytest.warns(bs.BeamsmithWarning, match="--resume would continue"):
        steps.call("compare", tmp_path, most=1)
    steps.call("compare", tmp_path, resume=True)
    assert steps.count == 2


def test_a_checkpoint_that_cannot_be_written_does_not_end_the_run(steps, tmp_path):
    (tmp_path / checkpoint.NAME).mkdir()
    with pytest.warns(bs.BeamsmithWarning, match="the run goes on") as caught:
        assert steps.call("cmaes", tmp_path).evaluations == 600
    assert len(caught) == 1


def runs_without_times(folder):
    rows = csv.DictReader((folder / "runs.csv").read_text().splitlines())
    return [row | {"seconds": ""} for row in rows]


def design_file(folder):
    return json.loads((folder / "design.json").read_text())


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(
    ("name", "options", "read", "blow"),
    [
        ("compare", {"methods": "de,gsa", "runs": 6, "evaluations": 30_000}, runs_without_times, 9),
        ("design", {"method": "de", "evaluations": 1_000_000}, design_file, 9),
        ("design", {"method": "pso", "evaluations": 1_000_000}, design_file, signal.SIGINT),
    ],
)
def test_a_process_killed_at_a_random_moment(tmp_path, name, options, read, blow):
    spec, broken = "example:linear16", tmp_path / "broken"
    began = time.process_time()
    getattr(bs, name)(spec, output=tmp_path, report=False, **options)
    seconds = time.process_time() - began
    flags = [f"--{key}={value}" for key, value in options.items()]
    command = [sys.executable, "-m", "beamsmith", name, spec, *flags, "--no-report", "-o", broken]
    with subprocess.Popen(
        [*command, "--threads=1"],
        stdout=subprocess.DEVNULL,
        # A job in the background inherits an order to ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not (broken / checkpoint.NAME).exists():
            time.sleep(0.005)
        time.sleep(random.Random(str(options)).uniform(0, seconds / 4))
        process.send_signal(blow)
    assert process.returncode == (130 if blow == signal.SIGINT else -blow)
    done = subprocess.run([*command, "--resume"], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
    assert read(broken) == read(tmp_path)
