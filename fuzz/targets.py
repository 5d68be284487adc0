"""Each reader of ours as a function of a file, with the seed files that it starts from.

A target may raise `InputError`. Any other exception, a stray warning, a hang or a result that is
not finite is a fault. `tests/formats/test_mutations.py` feeds the same targets.
"""

import io
import json
import re
import shutil
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import beamsmith as bs
from beamsmith.antenna.imported.patterns import ElementPatterns
from beamsmith.explorer.editing import edited
from beamsmith.explorer.requests import Edit, read_request
from beamsmith.files.front_file import front_document, read_front
from beamsmith.files.spec_file import parse_toml, read_spec
from beamsmith.formats.candidates import read_candidates, read_weightings
from beamsmith.formats.nec.reader import parse_deck
from beamsmith.formats.nec.writer import format_deck
from beamsmith.formats.patterns.cst_table import in_one_basis
from beamsmith.formats.patterns.detect import read_patterns
from beamsmith.formats.patterns.hfss import parse_index
from beamsmith.formats.table import read_positions, read_weights
from beamsmith.formats.text import read_text
from beamsmith.formats.touchstone import read_touchstone
from beamsmith.kernels.backend import Backend
from beamsmith.problem.deck_wires import deck_wires
from beamsmith.problem.problem import build_problem
from beamsmith.problem.spec import parse_spec, spec_tables

SEEDS = Path(__file__).resolve().with_name("seeds")
_DESIGNS, _CHECKPOINTS = "../../tests/commands/format1", "../../tests/long_runs/format1"
_SPECS = ("patches", "wires", "tables", "deck", "imported", "column", "layout")
_BACKEND = Backend("core", 1)

_NUMBERS = "0 -1 0.5 1e308 1e-320 99999999999 nan inf 1,5 NaN Infinity"
_VALUES = 'null true [] {} [[0]] "" "x" "\\ud800"'
WORDS = ["", *'\n\tx"(#', *_NUMBERS.split(), *_VALUES.split()]


def split(text: str) -> list[str]:
    """Words, and at the odd places what stands between them."""
    return re.split(r"([\s,;:=<>\[\]{}]+)", text)


def furnish(folder: Path) -> None:
    """Put there the files that a spec may name."""
    shutil.copytree(SEEDS, folder, dirs_exist_ok=True)


class Target(NamedTuple):
    """Where the file is a zip, the input is its `member`: other changes only fail a checksum."""

    read: Callable[[Path], object]
    seeds: tuple[str, ...]
    member: str | None = None

    def texts(self) -> list[str]:
        paths = [SEEDS / seed for seed in self.seeds]
        if self.member is None:
            return [path.read_text("utf-8") for path in paths]
        return [zipfile.Path(io.BytesIO(p.read_bytes()), self.member).read_text() for p in paths]

    def feed(self, data: bytes, folder: Path) -> bool:
        """Whether the input was read, and not refused."""
        path = folder / f"input{Path(self.seeds[0]).suffix}"
        if self.member is None:
            path.write_bytes(data)
        else:
            with zipfile.ZipFile(SEEDS / self.seeds[0]) as seed, zipfile.ZipFile(path, "w") as out:
                for name in seed.namelist():
                    out.writestr(name, data if name == self.member else seed.read(name))
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", bs.BeamsmithWarning)
            try:
                assert np.isfinite(np.asarray(self.read(path))).all()
            except bs.InputError:
                return False
        return True


def _spec(path: Path) -> object:
    spec = read_spec(path)
    stored = json.loads(json.dumps(spec_tables(spec), allow_nan=False))
    try:
        assert spec_tables(parse_spec(stored, path.parent)) == stored
    except bs.InputError as error:
        raise AssertionError(f"its design.json would not open: {error}") from None
    given = build_problem(spec, _BACKEND).given
    return np.append(given.positions, given.weights)


def _edit(path: Path) -> object:
    """A request of the explorer's page."""
    edit = read_request(path.read_bytes(), Edit)
    return len(parse_toml(edited(edit.text, edit.changes)))


def _design(path: Path) -> object:
    design = bs.analyze(path, threads=1)
    json.dumps(design.to_dict(), allow_nan=False)
    str(design).encode()
    return design.weights


def _front(path: Path) -> object:
    return len(json.dumps(front_document(read_front(path, _BACKEND)), allow_nan=False))


def _resuming(command: Callable[..., object], **options: object) -> Callable[[Path], object]:
    def resume(path: Path) -> object:
        folder = path.with_name("out")
        folder.mkdir(exist_ok=True)
        shutil.copy(path, folder / "checkpoint.zip")
        spec = SEEDS / _CHECKPOINTS / "spec.toml"
        return len(
            str(command(spec, output=folder, resume=True, report=False, threads=1, **options))
        )

    return resume


def _deck(path: Path) -> object:
    deck = parse_deck(read_text(path))
    format_deck(deck)
    return deck_wires(deck).weights


def _positions(path: Path) -> object:
    table = read_positions(path)
    parts = table.positions, table.facing, table.rotation_deg
    return np.concatenate([part.ravel() for part in parts if part is not None])


def _mask(path: Path) -> object:
    spec = bs.Spec(array={"layout": "linear", "count": 2}, mask=[{"path": path}])
    return len(build_problem(spec, _BACKEND).requirements)


def _pattern(path: Path) -> object:
    patterns = ElementPatterns(in_one_basis(read_patterns(path)[:1]))
    return patterns(np.array([0.0, 50.0]), np.array([10.0, 359.0]))


def _candidates(path: Path) -> object:
    figures, _ = read_candidates(path, ["gain", "price"], weighted=False)
    return np.append(figures, read_weightings(path, ["gain", "price"]))


TARGETS = {
    "spec": Target(
        _spec,
        tuple(f"{name}.toml" for name in _SPECS),
    ),
    "edit": Target(_edit, ("edit.json",)),
    "design": Target(
        _design, tuple(f"{_DESIGNS}/{name}.json" for name in ("impossible", "patches", "wires"))
    ),
    "front": Target(_front, (f"{_DESIGNS}/fronts/front.json",)),
    "resumed-design": Target(
        _resuming(bs.design, method="jaya", evaluations=600),
        (f"{_CHECKPOINTS}/design.zip",),
        "checkpoint.json",
    ),
    "resumed-compare": Target(
        _resuming(bs.compare, methods="ga,jaya", runs=2, evaluations=200),
        (f"{_CHECKPOINTS}/compare.zip",),
        "checkpoint.json",
    ),
    "nec": Target(_deck, ("symbols.nec", "networks.nec", "shapes.nec")),
    "positions": Target(_positions, ("positions.csv", "positions.txt", "turned.csv")),
    "mask": Target(_mask, ("mask.csv",)),
    "weights": Target(lambda p: read_weights(p).weights, ("weights.csv", "sources.csv")),
    "xlsx": Target(_positions, ("positions.xlsx",), "xl/worksheets/sheet1.xml"),
    "candidates": Target(_candidates, ("candidates.csv",)),
    "ffd": Target(_pattern, ("dipole.ffd",)),
    "index": Target(lambda p: parse_index(read_text(p)).positions_m, ("index.txt",)),
    "ffs": Target(_pattern, ("dipole.ffs",)),
    "cst": Target(_pattern, ("dipole_cst.txt", "alpha_cst.txt")),
    "ffe": Target(_pattern, ("dipole.ffe",)),
    "msi": Target(_pattern, ("panel.msi",)),
    "csv": Target(_pattern, ("dipole.csv",)),
    "levels": Target(_pattern, ("report.csv", "report_cuts.csv")),
    "touchstone": Target(lambda p: read_touchstone(p).s, ("pair.s2p", "version2.s2p")),
}
