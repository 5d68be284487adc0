"""Each parser of ours as a function of a file, with the seed files that it starts from.

A target may raise `InputError`. Any other exception, a stray warning, a hang or a result that is
not finite is a fault. The property tests feed the same targets.
"""

import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from beamsmith.antenna.imported.patterns import ElementPatterns
from beamsmith.errors import BeamsmithWarning, InputError
from beamsmith.formats.candidates import read_candidates, read_weightings
from beamsmith.formats.nec.reader import parse_deck
from beamsmith.formats.nec.writer import format_deck
from beamsmith.formats.patterns.detect import read_patterns
from beamsmith.formats.patterns.hfss import parse_index
from beamsmith.formats.table import read_positions, read_weights
from beamsmith.formats.text import read_text
from beamsmith.formats.touchstone import read_touchstone
from beamsmith.problem.deck_wires import deck_wires

SEEDS = Path(__file__).with_name("seeds")


class Target(NamedTuple):
    read: Callable[[Path], object]
    seeds: tuple[str, ...]

    def feed(self, data: bytes, folder: Path) -> None:
        path = folder / f"input{Path(self.seeds[0]).suffix}"
        path.write_bytes(data)
        with warnings.catch_warnings(), suppress(InputError):
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", BeamsmithWarning)
            assert np.isfinite(np.asarray(self.read(path))).all()


def _deck(path: Path) -> object:
    deck = parse_deck(read_text(path))
    format_deck(deck)
    return deck_wires(deck).weights


def _pattern(path: Path) -> object:
    return ElementPatterns(read_patterns(path)[:1])(np.array([0.0, 50.0]), np.array([10.0, 359.0]))


def _candidates(path: Path) -> object:
    figures, _ = read_candidates(path, ["gain", "price"], weighted=False)
    return np.append(figures, read_weightings(path, ["gain", "price"]))


TARGETS = {
    "nec": Target(_deck, ("symbols.nec", "networks.nec")),
    "positions": Target(lambda p: read_positions(p).positions, ("positions.csv", "positions.txt")),
    "weights": Target(lambda p: read_weights(p).weights, ("weights.csv",)),
    "ffd": Target(_pattern, ("dipole.ffd",)),
    "index": Target(lambda p: parse_index(read_text(p)).positions_m, ("index.txt",)),
    "ffs": Target(_pattern, ("dipole.ffs",)),
    "cst": Target(_pattern, ("dipole_cst.txt",)),
    "ffe": Target(_pattern, ("dipole.ffe",)),
    "msi": Target(_pattern, ("panel.msi",)),
    "csv": Target(_pattern, ("dipole.csv",)),
    "candidates": Target(_candidates, ("candidates.csv",)),
    "touchstone": Target(lambda p: read_touchstone(p).s, ("pair.s2p",)),
}
