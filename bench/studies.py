"""Repeats the published studies that have no wires, and prints the tables of docs/studies.md.

    python bench/studies.py [STUDY ...] [--runs N]

The results are seeded, so they do not depend on the machine's speed or its number of threads.
"""

import argparse
import math
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import beamsmith as bs
from beamsmith.report.quantities import number

PUBLISHED = Path(__file__).with_name("published")


@dataclass(frozen=True)
class Study:
    solver: dict[str, Any]
    """`[solver]`, with a table for each method. The first is the one that the study favours."""
    printed_db: dict[str, dict[str, float]]
    """The side-lobe level as printed, by problem and method."""

    @property
    def methods(self) -> list[str]:
        return [key for key, table in self.solver.items() if isinstance(table, dict)]


_GRAVITY = {"g0": 10, "alpha": 20}
_SRIKALA = {
    "linear10-narrow": {"msgo": -14.91},
    "linear10-wide": {"msgo": -27.5},
    "linear10-one-null": {"msgo": -13.72},
    "linear10-two-nulls": {"msgo": -13.54},
}


def _social_groups(reading: str, *rivals: str) -> Study:
    # The study gives neither its population nor its generations.
    msgo = {"introspection": 0.2, "self_awareness": 0.7, "reading": reading}
    tables = {"msgo": msgo} | {rival: {"introspection": 0.2} for rival in rivals}
    return Study({"population": 50, "evaluations": 30_000, **tables}, _SRIKALA)


STUDIES = {
    "jaya": Study(
        {
            "population": 100,
            "evaluations": 100 * 100,
            "jaya": {},
            "fpa": {"switch_probability": 0.8, "gamma": 0.1},
            "bbo": {"mutation": 0.04, "elites": 2},
            "ga": {"crossover": 0.85, "mutation": 0.01},
        },
        {
            "linear16": {"jaya": -35.76, "fpa": -34.26, "bbo": -33.35, "ga": -31.32},
            "linear16-dipoles": {},
        },
    ),
    "fuzzy-pso": Study(
        {
            "population": 30,
            "evaluations": 30 * 500,  # the study does not give its generations
            "fuzzy-pso": {},
            "pso": {"inertia": 0.7, "c1": 1.48, "c2": 1.48},
            "ga": {},
        },
        {
            "patch16-at-15": {"fuzzy-pso": -31.85},
            "patch16-at-20": {"fuzzy-pso": -37.99},
            "patch4x4-at-15": {"fuzzy-pso": -33.69},
            "patch6x6-at-30": {"fuzzy-pso": -36.43},
        },
    ),
    "ogsa": Study(
        {
            "population": 120,
            "evaluations": 120 * 300 * 16 // 10,  # 300 generations, and 0.6 jumps for each
            "ogsa": {**_GRAVITY, "jumping_rate": 0.6},
            "gsa": _GRAVITY,
        },
        {
            "circle8": {"ogsa": -11.27},
            "circle10": {"ogsa": -8.66},
            "circle12": {"ogsa": -12.97},
            "rings-4-6-8": {"ogsa": -33.44},
            "rings-4-6-8-center": {"ogsa": -43.25},
            "rings-8-10-12": {"ogsa": -27.76},
            "rings-8-10-12-center": {"ogsa": -31.85},
        },
    ),
    "msgo": _social_groups("naik", "sgo"),
    "msgo-srikala": _social_groups("srikala"),
}

HEADERS = (
    *("Problem", "Method", "Printed", "Printed design", "Best", "Median", "Worst"),
    *("Limits kept", "Against the first"),
)


def printed_design_db(problem: str, method: str) -> float | None:
    """What the printed weights and positions achieve, where the study prints them."""
    path = PUBLISHED / f"{problem}-{method}.toml"
    return bs.analyze(path).figures.sidelobe_db if path.exists() else None


def standing(comparison: bs.Comparison, method: str, favourite: str) -> str:
    for pair in comparison.pairs:
        if {pair.ahead, pair.behind} == {method, favourite}:
            if not pair.differs:
                return "level"
            words = "better" if pair.ahead == method else "worse"
            return f"{words}, by rank only" if pair.verdict == "rank only" else words
    return ""


def print_row(*cells: str | float | None) -> None:
    def written(cell: str | float | None) -> str:
        if isinstance(cell, str):
            return cell
        return "" if cell is None or math.isnan(cell) else number(cell)

    print(f"| {' | '.join(map(written, cells))} |", flush=True)


def repeat(study: Study, runs: int) -> None:
    print_row(*HEADERS)
    print_row(*["---"] * 2, *["---:"] * 6, "---")
    for problem, printed in study.printed_db.items():
        spec = tomllib.loads(bs.example(problem)) | {"solver": study.solver}
        comparison = bs.compare(spec, methods=study.methods, runs=runs, progress=True)
        for method in study.methods:
            here = comparison.summaries[method]
            print_row(
                f"`{problem}`" if method == study.methods[0] else "",
                f"`{method}`",
                printed.get(method),
                printed_design_db(problem, method),
                *(here.best, here.median, here.worst),
                f"{round(here.met_share * runs)} of {runs}",
                standing(comparison, method, study.methods[0]),
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", metavar="STUDY", help=", ".join(STUDIES))
    parser.add_argument("--runs", type=int, default=30)
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - set(STUDIES):
        parser.error(f"no study is named {', '.join(unknown)}")
    for name in arguments.studies or STUDIES:
        print(f"\n## {name}\n")
        repeat(STUDIES[name], arguments.runs)


if __name__ == "__main__":
    main()
