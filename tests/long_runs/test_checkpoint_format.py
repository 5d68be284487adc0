import io
import json
import shutil
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import beamsmith as bs
from beamsmith.files.checkpoint_format import checkpoint_bytes, parse_checkpoint, revive
from beamsmith.solve.driver import Search

# Written by release 0.1.0. Every later release must open them, so never write them again.
FORMAT_1 = Path(__file__).with_name("format1")
SPEC = FORMAT_1 / "spec.toml"
DESIGN = {"method": "jaya", "evaluations": 600, "report": False}
COMPARE = {"methods": "ga,jaya", "runs": 2, "evaluations": 200, "report": False}


def resumed(command, options, folder):
    shutil.copy(FORMAT_1 / f"{command.__name__}.zip", folder / "checkpoint.zip")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*may differ from those of an unbroken run")
        return command(SPEC, output=folder, resume=True, **options)


def test_a_design_of_format_1_continues_where_it_was(tmp_path, monkeypatch):
    advance, used = Search.advance, []
    monkeypatch.setattr(Search, "advance", lambda s, *a: (used.append(s.used), advance(s, *a)))
    best = resumed(bs.design, DESIGN, tmp_path)
    assert (used[0], best.evaluations) == (300, 600)


def test_a_comparison_of_format_1_keeps_its_finished_runs(tmp_path):
    stored = json.loads(zipfile.ZipFile(FORMAT_1 / "compare.zip").read("checkpoint.json"))
    times = [record["seconds"] for record in stored["records"].values()]
    runs = resumed(bs.compare, COMPARE, tmp_path).runs
    assert (len(times), len(runs)) == (3, 4)
    assert [run.seconds for run in runs[:3]] == times


def rewritten(change, compression=zipfile.ZIP_STORED):
    with zipfile.ZipFile(FORMAT_1 / "design.zip") as archive:
        document, arrays = json.loads(archive.read("checkpoint.json")), archive.read("arrays.bin")
    change(document)
    with zipfile.ZipFile(data := io.BytesIO(), "w", compression) as archive:
        archive.writestr("checkpoint.json", json.dumps(document))
        archive.writestr("arrays.bin", arrays)
    return data.getvalue()


def state(document):
    return next(iter(document["records"].values()))


def with_points(place):
    return rewritten(lambda document: state(document).update(points={"$array": place}))


@pytest.mark.filterwarnings("ignore:.*may differ from those of an unbroken run|starting afresh")
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (
            rewritten(lambda d: d.update(format=2)),
            "checkpoint.zip: has format 2, and beamsmith .* reads format 1",
        ),
        (b"", "checkpoint.zip: is damaged .* start afresh"),
        (rewritten(lambda d: d.pop("identity")), "is damaged"),
        (rewritten(lambda d: d.update(records=3)), "is damaged"),
        (rewritten(lambda d: d.update(records=dict.fromkeys(d["records"], 3))), "is damaged"),
        (rewritten(lambda d: state(d).pop("points")), "is damaged"),
        (rewritten(lambda d: None, zipfile.ZIP_DEFLATED), "is damaged .*compressed"),
        (with_points(["|O", [1], 0]), "is damaged"),
        (with_points(["<f8", [10**12], 0]), "is damaged"),
        (with_points(["<f8", [-1], 0]), "is damaged"),
    ],
    ids=range(10),
)
def test_a_newer_or_damaged_checkpoint_is_refused_by_name(tmp_path, data, message):
    (tmp_path / "checkpoint.zip").write_bytes(data)
    with pytest.raises(bs.InputError, match=message):
        bs.design(SPEC, output=tmp_path, resume=True, **DESIGN)
    assert bs.design(SPEC, output=tmp_path, **DESIGN).evaluations == 600


def test_another_build_is_named(tmp_path):
    (tmp_path / "checkpoint.zip").write_bytes(rewritten(lambda d: d.update(build="beamsmith 0.0")))
    with pytest.warns(bs.BeamsmithWarning, match="is from beamsmith 0.0, .* may differ"):
        bs.design(SPEC, output=tmp_path, resume=True, **DESIGN)


def test_no_changed_or_missing_byte_is_misread():
    whole = checkpoint_bytes({"records": {"a": {"x": np.arange(3.0), "n": 7}}})
    changed = [whole[:k] + bytes([whole[k] ^ 0x11]) + whole[k + 1 :] for k in range(len(whole))]
    refused = 0
    for data in changed + [whole[:k] for k in range(len(whole))]:
        try:
            assert repr(parse_checkpoint(data)) == repr(parse_checkpoint(whole))
        except bs.InputError:
            refused += 1
    assert refused > len(whole)


@dataclass
class Inner:
    values: np.ndarray
    names: tuple[str, ...]


@dataclass
class Outer:
    inner: Inner
    numbers: dict


def test_a_record_comes_back_bit_for_bit():
    values = np.array([[0.1 + 0.2, np.nan], [-0.0, 1j * 5e-324]]).T
    numbers = {"seed": 2**64 - 1, "third": 1 / 3, "worst": -np.inf, "none": None, "met": True}
    record = Outer(Inner(values, ("é\n", "")), numbers)
    back = revive(Outer, parse_checkpoint(checkpoint_bytes({"record": record}))["record"])
    assert back.inner.values.tobytes() == values.tobytes()
    assert (back.inner.names, back.numbers) == (record.inner.names, numbers)
