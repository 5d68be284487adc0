"""Outputs that cannot be written: each gives one clear line, and earlier results stay whole."""

import os
import subprocess
import sys

import pytest

import beamsmith as bs

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits and devices")

COMMAND = [sys.executable, "-m", "beamsmith"]
QUICK = ["--no-report", "-o", "out"]
WRITERS = {
    "design": ["design", "example:linear16", *QUICK],
    "scan": ["analyze", "example:linear16", "--scan-angles", "0,30", *QUICK],
    "tolerance": ["tolerance", "example:linear16", "--trials", "20", *QUICK],
    "compare": ["compare", "example:linear16", "--runs", "1", "--evaluations", "200", *QUICK],
    "export": ["export", "example:linear16", "out/weights.csv"],
}
EARLIER = ["design.json", "weights.csv", "scan.csv", "tolerance.json", "trials.csv", "runs.csv"]


def run(arguments, folder=None, stdout=subprocess.PIPE, **options):
    return subprocess.run(
        [*COMMAND, *arguments],
        cwd=folder,
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        check=False,
        **options,
    )


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    for name in EARLIER:
        (tmp_path / "out" / name).write_text("earlier")
    return tmp_path / "out"


@pytest.mark.parametrize("command", WRITERS)
def test_a_disk_that_fills_while_writing(out, command):
    def room_for_300_bytes():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))

    before = contents(out)
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    done = run(WRITERS[command], out.parent, preexec_fn=room_for_300_bytes, env=environment)
    assert done.returncode == 2
    assert done.stderr.splitlines()[-1].startswith("error: out/")
    assert "cannot be written" in done.stderr
    assert "Traceback" not in done.stderr
    assert contents(out) == before


def test_a_read_only_folder(out):
    def without_the_right_to_override_permissions():  # which the superuser has
        import ctypes

        drop_from_bounding_set, override_permissions = 24, 1
        ctypes.CDLL(None).prctl(drop_from_bounding_set, override_permissions, 0, 0, 0)

    before, options = contents(out), {"preexec_fn": without_the_right_to_override_permissions}
    out.chmod(0o555)
    if subprocess.run(["test", "-w", out], check=False, **options).returncode == 0:
        pytest.skip("this user can write anywhere")
    for command in ("design", "scan", "export"):
        done = run(WRITERS[command], out.parent, **options)
        assert (done.returncode, done.stderr.count("\n")) == (2, 1)
        assert "cannot be written" in done.stderr
    assert contents(out) == before


PRINTERS = [["example"], ["analyze", "example:linear16"], [*WRITERS["design"], "--json"]]


@pytest.mark.parametrize("arguments", PRINTERS, ids=lambda arguments: arguments[0])
def test_a_closed_pipe(tmp_path, arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        done = run(arguments, tmp_path, stdout=pipe)
    assert (done.returncode, done.stderr) == (2, "error: standard output: Broken pipe\n")
    if "-o" in arguments:
        assert bs.load(tmp_path / "out").met


def test_standard_output_on_a_full_disk():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = run(["analyze", "example:linear16"], stdout=full)
    assert done.returncode == 2
    assert done.stderr == "error: standard output: No space left on device\n"


def test_no_standard_output_at_all(tmp_path):
    done = run(WRITERS["design"], tmp_path, stdout=None, preexec_fn=lambda: os.close(1))
    assert (done.returncode, done.stderr) == (0, "")
    assert bs.load(tmp_path / "out").met
