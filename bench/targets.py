"""Runs `design` with its defaults on every benchmark problem, and prints how it did.

    python bench/targets.py                        every row; ten seeds of each layout row
    python bench/targets.py --seeds 1              the default seed alone
    python bench/targets.py --rows 'circle*' yagi15 --seeds 3

The problems and their `targets.csv` come from `../shared/problems` and `../shared/arrays`, or where
those are absent from the bundled examples and the table beside this file. `--rows` also takes a
group, such as `beams`. `target` is the goal's figure to reach, and
`best_known` the best design found with other tools. `least_dbi` is a floor on directivity. `proof`
asks for a close bound, or for a proof of impossibility. `seconds` is a guide, and fails no row.

A row is judged by its worst beam and frequency. The published studies give their figures at
`frequency` alone, so their rows are judged there, and the worst case over a band stands beside it.
"""

import harness  # isort: skip

import argparse
import csv
import statistics
import warnings
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

import beamsmith as bs
from beamsmith.api.loading import load_problem
from beamsmith.problem.outcome import Outcome
from beamsmith.solve.dispatch import solve
from beamsmith.solve.run import Run

HERE = Path(__file__).resolve().parent
SHARED = HERE.parent.parent / "shared"
CLOSE_BOUND_DB = 0.05
NEAREST_DB = 0.01  # how closely an impossible spec's nearest design must match its row
COLUMNS = ("Problem", "Target", "Best known", "Reached", "Proof", "Time", "Guide", "Seeds", "Row")


@dataclass(frozen=True)
class Trial:
    value: float
    worst_in_band: float | None
    proof: str
    seconds: float
    faults: tuple[str, ...]


def read_table(table: Path) -> list[dict[str, str]]:
    lines = table.read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return [{"kind": row.get("group", ""), "folder": str(table.parent), **row} for row in rows]


def read_rows() -> list[dict[str, str]]:
    if not SHARED.is_dir():
        return read_table(HERE / "targets.csv")
    return [
        row for name in ("problems", "arrays") for row in read_table(SHARED / name / "targets.csv")
    ]


def source_of(row: dict[str, str]) -> Path | str | None:
    name = row["problem"]
    if SHARED.is_dir():
        return Path(row["folder"], f"{name}.toml")
    return f"example:{name}" if name in bs.example() else None


def judge(row: dict[str, str], outcome: Outcome, seconds: float) -> Trial:
    measured, goal = outcome.assessment, outcome.problem.goal
    value = measured.figure(goal.name if goal else "sidelobe_db")
    worst = measured.value if len(outcome.problem.ratios) > 1 else None
    if "group" in row and goal:
        value, worst = measured.value_of(goal), None
    close = outcome.bound is not None and abs(value - outcome.bound) <= CLOSE_BOUND_DB
    target = float(row["target"] or value)  # such a row must come close to its own bound
    hopeless = row["proof"] == "impossible"
    faults = {
        "target missed": (goal.sign if goal else 1) * (value - target) > NEAREST_DB * hopeless,
        "limits missed": not hopeless and not measured.met,
        "not proven": not {"": True, "yes": close, "impossible": outcome.impossible}[row["proof"]],
        "directivity too low": row.get("least_dbi")
        and measured.figure("directivity_dbi") < float(row["least_dbi"]),
    }
    bound = "" if outcome.bound is None else f"{outcome.bound:.3f}"
    proof = "impossible" if outcome.impossible else bound
    return Trial(value, worst, proof, seconds, tuple(words for words in faults if faults[words]))


def attempt(row: dict[str, str], source: Path | str, seed: int, threads: int | None) -> Trial:
    problem = load_problem(source, threads=threads, seed=seed)
    start = harness.CLOCK()
    outcome = solve(problem, Run.of(problem))
    return judge(row, outcome, harness.CLOCK() - start)


def cells_of(row: dict[str, str], trials: list[Trial]) -> list[str]:
    """The value, the proof and the verdict are those of the default seed."""
    first, seeds = trials[0], ""
    band = f" ({first.worst_in_band:.3f} at worst in the band)" if first.worst_in_band else ""
    if row["kind"] == "layout":
        values = [trial.value for trial in trials]
        seeds = f"{sum(not trial.faults for trial in trials)} of {len(trials)}"
        seeds += f" ({min(values):.3f} to {max(values):.3f})" * (len(trials) > 1)
    return [
        *(row[column] for column in ("problem", "target", "best_known")),
        f"{first.value:.3f}{band}",
        first.proof,
        harness.duration(statistics.median(trial.seconds for trial in trials)),
        f"{row['seconds']} s",
        seeds,
        ", ".join(first.faults) or "met",
    ]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--rows", nargs="+", default=["*"], help="names, patterns or groups")
    parser.add_argument("--seeds", type=int, default=10, help="for each layout row, from 1")
    parser.add_argument("--threads", type=int, help="default: every core")
    options = parser.parse_args()
    rows = [
        row
        for row in read_rows()
        if any(fnmatch(row["problem"], wish) or wish == row["kind"] for wish in options.rows)
    ]
    if not rows or options.seeds < 1:
        parser.error("--rows and --seeds must leave something to run")

    warnings.simplefilter("ignore", bs.BeamsmithWarning)
    print(harness.describe_machine(), end="\n\n")
    print(f"| {' | '.join(COLUMNS)} |\n|{'---|' * len(COLUMNS)}", flush=True)
    missed = 0
    for row in rows:
        if (source := source_of(row)) is None:
            print(f"| {row['problem']} |{' |' * (len(COLUMNS) - 2)} not run: it is not bundled |")
            continue
        seeds = range(1, 1 + (options.seeds if row["kind"] == "layout" else 1))
        trials = [attempt(row, source, seed, options.threads) for seed in seeds]
        missed += bool(trials[0].faults)
        print(f"| {' | '.join(cells_of(row, trials))} |", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    raise SystemExit(main())
