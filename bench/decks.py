"""Public NEC decks: how many agree with their answers, and the time beside nec2c and momwire.

    python bench/decks.py [--every N] [--momwire PYTHON]

The decks and `expected.csv` come from `../shared/decks`. Each program gets the same plain NEC-2
deck, and finds the feed impedances at its first frequency on one thread. The rivals use the deck's
own segments, and beamsmith its converged level, with no ground table kept from an earlier deck.
nec2c is a process, so the time that it takes to start is measured and taken off. momwire's deck
reader needs Python 3.12; `--momwire` names an interpreter that has it.
"""

import harness  # isort: skip

import argparse
import csv
import math
import resource
import select
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

import beamsmith as bs
from beamsmith.antenna.wires import sommerfeld
from beamsmith.antenna.wires.model import WireModel
from beamsmith.api.loading import load_problem
from beamsmith.arrays import Complexes
from beamsmith.formats.nec.deck import Deck
from beamsmith.formats.nec.reader import parse_deck
from beamsmith.formats.nec.writer import format_deck
from beamsmith.formats.text import read_text
from beamsmith.kernels.backend import Backend
from beamsmith.problem.cost import build_cost, build_plan
from beamsmith.problem.deck_wires import deck_wires

DECKS = Path(__file__).resolve().parents[2] / "shared" / "decks"
GAIN_DB, IMPEDANCE_SHARE, IMPEDANCE_OHMS = 0.25, 0.12, 5.0
PATIENCE_S = 2.0  # a rival is stopped there, which leaves its median as it is
SMALLEST = "CE\nGW 1 1 0 0 0 0 0 0.1 0.001\nGE 0\nEX 0 1 1 0 1\nXQ\nEN\n"
MOMWIRE = """
import sys, time
from momwire.portal import run_deck
for path in sys.stdin:
    text, start = open(path.strip()).read(), time.process_time()
    solved = "ANTENNA INPUT PARAMETERS" in run_deck(text)[0]
    print(time.process_time() - start if solved else "nan", flush=True)
"""


def plain_text(deck: Deck) -> str:
    cards = [card for card in format_deck(deck).splitlines() if card[:2] not in ("RP", "EN")]
    return "\n".join([*cards, "XQ", "EN", ""])


def solve(text: str) -> tuple[WireModel, Complexes]:
    sommerfeld.rounded_table.cache_clear()
    deck = parse_deck(text)
    wires = deck_wires(deck)
    model = WireModel(wires.structure, deck.frequency_hz, backend=Backend("core", 1))
    model.active_impedances(wires.weights)
    return model, wires.weights


def miss_of(row: dict[str, str], model: WireModel, weights: Complexes) -> str:
    angles = (np.array([float(row[key])]) for key in ("theta", "phi"))
    power = np.sum(abs(model.field(weights, *angles)) ** 2) / model.accepted_power(weights)
    gain_dbi, ohms = 10 * math.log10(max(power, 1e-300)), model.active_impedances(weights)[0]
    if abs(gain_dbi - float(row["gain_dbi"])) > GAIN_DB:
        return f"{gain_dbi:.2f} dBi for {row['gain_dbi']}"
    wanted = (
        complex(float(row["resistance"]), float(row["reactance"])) if row["resistance"] else ohms
    )
    close = abs(ohms - wanted) <= max(IMPEDANCE_SHARE * abs(wanted), IMPEDANCE_OHMS)
    return "" if close else f"{ohms:.1f} Ω for {wanted:.1f}"


def nec2c_seconds(path: Path) -> float:
    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before, command = used(), ["nec2c", f"-i{path.name}", "-oout"]
    with suppress(subprocess.TimeoutExpired):
        subprocess.run(
            command, cwd=path.parent, timeout=PATIENCE_S, capture_output=True, check=False
        )
    return used() - before


def momwire_seconds(python: str, paths: list[Path], warm_up: Path) -> Iterator[float]:
    """NaN where it refuses a deck."""
    waiting = paths[::-1]
    while waiting:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen([python, "-c", MOMWIRE], text=True, **pipes) as worker:
            print(warm_up, file=worker.stdin, flush=True)
            answered = bool(worker.stdout.readline())
            if not answered:
                raise SystemExit(f"{python} cannot run momwire's deck reader")
            while waiting and answered:
                print(waiting.pop(), file=worker.stdin, flush=True)
                answered = bool(select.select([worker.stdout], [], [], PATIENCE_S)[0])
                line = worker.stdout.readline() if answered else str(PATIENCE_S)
                answered &= bool(line)
                yield float(line or "nan")
            worker.kill()


def moxon_errors(folder: Path) -> str:
    """Of the search's estimate and of nec2c at the deck's own segments, from the converged VSWR."""
    problem = load_problem(DECKS / "moxon.toml", threads=1)
    point = problem.start_point
    names = [figure.name for figure in build_plan(problem).figures]
    readings = build_cost(problem).readings(point[None]).reshape(-1, len(names))
    ours = readings[:, names.index("active_vswr")].max()
    converged = max(each.active_vswr for each in bs.analyze(DECKS / "moxon.toml").band.values())
    theirs = []
    for table in (folder / "out").read_text().split("ANTENNA INPUT PARAMETERS")[1:]:
        ohms = complex(*map(float, table.splitlines()[3].split()[6:8]))
        reflection = abs((ohms - 50) / (ohms + 50))
        theirs.append((1 + reflection) / (1 - reflection))
    return (
        f"The Moxon's worst VSWR is {converged:.3f}: {ours:.3f} in a search, "
        f"and {max(theirs):.3f} in nec2c"
    )


def moxon_row(folder: Path, start_s: float) -> harness.Row:
    """At each of its three frequencies."""
    cost = build_cost(load_problem(DECKS / "moxon.toml", threads=1))
    points = np.random.default_rng(1).random((20, cost.dimension))
    text = plain_text(parse_deck(read_text(DECKS / "moxon.nec")))
    sweep = "FR 0 3 0 0 144 1\nRP 0 1 2 1000 90 0 0 180\nEN\n"
    (folder / "moxon").write_text(text[: text.index("XQ")] + sweep)
    ours, theirs = [], []
    for _ in range(15):
        ours.append(harness.seconds_of(lambda: cost.readings(points)) / len(points))
        theirs.append(statistics.mean(nec2c_seconds(folder / "moxon") for _ in range(9)) - start_s)
    return harness.Row("One Moxon candidate", "nec2c", ours, theirs)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--every", type=int, default=1, help="take every Nth deck")
    parser.add_argument("--momwire", metavar="PYTHON")
    options = parser.parse_args()
    lines = read_text(DECKS / "expected.csv").splitlines()
    rows = list(csv.DictReader(line for line in lines if line[0] != "#"))[:: options.every]
    print(harness.describe_machine(), end="\n\n")
    with tempfile.TemporaryDirectory() as name:
        folder, seconds, misses = Path(name), dict[Path, float](), list[str]()
        (folder / "smallest").write_text(SMALLEST)
        for row in rows:
            try:
                model, weights = solve(text := read_text(DECKS / row["file"]))
            except bs.InputError as error:
                print(f"{row['file']} is refused: {error}")
                continue
            if row["gain_dbi"]:
                misses.append(miss := miss_of(row, model, weights))
                print(f"{row['file']} has {miss}\n" * bool(miss), end="")
            (path := folder / Path(row["file"]).name).write_text(plain_text(parse_deck(text)))
            start = harness.CLOCK()
            solve(path.read_text())
            seconds[path] = harness.CLOCK() - start
        print(f"{len(seconds)} of {len(rows)} solved; {misses.count('')} of {len(misses)} agree")
        slowest = max(seconds, key=seconds.__getitem__)
        print(f"The slowest is {slowest.name}, at {harness.duration(seconds[slowest])}\n")

        start_s = statistics.mean(nec2c_seconds(folder / "smallest") for _ in range(50))
        rivals = {"nec2c": [nec2c_seconds(path) - start_s for path in seconds]}
        if options.momwire:
            rivals["momwire"] = [*momwire_seconds(options.momwire, [*seconds], folder / "smallest")]
        print(harness.HEADER)
        for rival, times in rivals.items():
            both = np.array([[*seconds.values()], times])[:, ~np.isnan(times)]
            ours, theirs = np.median(both, axis=1, keepdims=True).tolist()
            print(harness.Row(f"The median of {both.shape[1]} decks", rival, ours, theirs))
        print(moxon_row(folder, start_s), moxon_errors(folder), sep="\n\n")


if __name__ == "__main__":
    main()
