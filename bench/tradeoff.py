"""Prints the tables on trade-offs of docs/tradeoff.md and docs/studies.md.

    python bench/tradeoff.py [dolph] [wires]

All but the times are seeded, and do not depend on the machine's speed or its number of threads.
"""

import sys
import time
import tomllib
import warnings
from pathlib import Path

import numpy as np

import beamsmith as bs
from beamsmith.report.quantities import number

PUBLISHED = Path(__file__).with_name("published")
WEIGHTINGS = PUBLISHED / "compromise-bbo.csv"


def row(*cells: object) -> None:
    print("|", " | ".join(number(c) if isinstance(c, float) else str(c) for c in cells), "|")


def dolph() -> None:
    """A taper's width against its side lobes, whose true front is Dolph and Chebyshev's."""
    row("Elements", "Method", "Evaluations", "Lowest side lobes, dB", "Median gap", "Largest gap")
    for count in (16, 32):
        spec = {
            "array": {"layout": "linear", "count": count},
            "vary": {"amplitude": [0, 1], "symmetric": True},
            "limits": {"sidelobe_db": {"min": -45, "max": -12}},
            "objective": [{"figure": x, "sense": "minimize"} for x in ("fnbw_deg", "sidelobe_db")],
        }
        polished = bs.tradeoff(spec)
        plain = bs.tradeoff(spec, method="nsga2", evaluations=polished.best.evaluations)
        for method, front in (("auto", polished), ("nsga2", plain)):
            width, lobes = front.figures.values()
            edge = np.cos(np.pi / 2 / (count - 1)) / np.cos(
                np.pi / 2 * np.sin(np.radians(width / 2))
            )
            gap = lobes + 20 * np.log10(np.cosh((count - 1) * np.arccosh(edge)))
            used = f"{front.best.evaluations:,}"
            row(count, f"`{method}`", used, lobes.min(), np.median(gap), gap.max())


def wires() -> None:
    """Mohanty, Swain and Mangaraj (2018): their printed designs, their runs again, and ours."""
    row("Design", "Directivity, dBi", "Side lobes, dB", "E-plane width, °", "Evaluations", "CPU, s")

    def show(name: str, design: bs.Design, *more: object) -> None:
        figures = design.figures
        row(name, figures.directivity_dbi, figures.sidelobe_db, figures.cross_hpbw_deg, *more)

    for name in ("bbo", "gsa", "fbbo", "fgsa"):
        show(name, bs.analyze(PUBLISHED / f"wires16-{name}.toml"), "", "")
    spec = tomllib.loads(bs.example("wires16-tradeoff"))
    theirs = {"population": 20, "evaluations": 20 * 20}
    theirs |= {"bbo": {"mutation": 0.005, "elites": 2}}
    theirs |= {"gsa": {"g0": 100, "alpha": 20, "attractors": "all"}}
    repeated = {"weightings": WEIGHTINGS, "form": "published"}
    runs = [(f"{m}, as published", theirs, {"method": m, **repeated}) for m in ("bbo", "gsa")]
    runs += [(m, {}, {"method": m}) for m in ("bbo", "gsa", "auto")]
    for name, solver, options in runs:
        began = time.process_time()
        best = bs.tradeoff(spec | {"solver": solver}, **options).best
        show(name, best, f"{best.evaluations:,}", round(time.process_time() - began))


if __name__ == "__main__":
    warnings.simplefilter("ignore", bs.BeamsmithWarning)
    for part in (dolph, wires):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
