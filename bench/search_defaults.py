"""Measures a search's settings across a set of problems, as its defaults were chosen.

    python bench/search_defaults.py                        every method, with its defaults
    python bench/search_defaults.py pso population=30 inertia=0.6

Each cell is the mean shortfall from the best known side-lobe level, in dB.
"""

import argparse
import statistics
import tomllib

import beamsmith as bs
from beamsmith.solve.methods import METHODS

BEST_KNOWN_DB = {
    "linear16": -35.931,
    "linear10-two-nulls": -13.646,
    "rings-4-6-8": -33.731,
    "circle8": -12.578,
    "patch16-at-15": -33.405,
    "sparse17": -19.897,
}
EVALUATIONS = 20_000
FIRST_SEED = 100  # apart from the seeds of the tests and the studies
MISSED_LIMIT_DB = 20


def shortfall_db(problem: str, method: str, settings: dict[str, object], runs: int) -> float:
    spec = tomllib.loads(bs.example(problem)) | {"solver": {method: settings}}
    found = bs.compare(spec, methods=method, runs=runs, seed=FIRST_SEED, evaluations=EVALUATIONS)
    return statistics.mean(
        run.value - BEST_KNOWN_DB[problem] if run.met else MISSED_LIMIT_DB for run in found.runs
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("method", nargs="?", choices=METHODS)
    parser.add_argument("settings", nargs="*", metavar="KEY=VALUE")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    settings = tomllib.loads("\n".join(arguments.settings))
    print(f"| Method | {' | '.join(f'`{name}`' for name in BEST_KNOWN_DB)} | Mean |")
    print("| --- |" + " ---: |" * (len(BEST_KNOWN_DB) + 1))
    for method in [arguments.method] if arguments.method else METHODS:
        cells = [shortfall_db(name, method, settings, arguments.runs) for name in BEST_KNOWN_DB]
        written = (f"{cell:z.1f}" for cell in [*cells, statistics.mean(cells)])
        print(f"| `{method}` | {' | '.join(written)} |", flush=True)


if __name__ == "__main__":
    main()
