"""Jobs just past each limit, and far past it. As a script, it prints how each one ends."""

import json
import signal
import time
from pathlib import Path

import numpy as np

import beamsmith as bs
from beamsmith import limits

WIRE = {"kind": "wire", "length": 0.47, "radius": 0.001, "axis": "y"}
WISHES = {"vary": {"amplitude": [0, 1]}, "goal": {"minimize": "sidelobe_db"}}


def array(count=8, spacing=0.5, layout="linear", **tables):
    return {"array": {"layout": layout, "count": count, "spacing": spacing}, "beam": {}} | tables


def file(name, text="", size=None):
    Path(name).write_text(text)
    if size:
        with Path(name).open("r+b") as sparse:
            sparse.truncate(size)
    return name


def deck(*cards):
    return file(
        "deck.nec", "\n".join(["CE", *cards, "GE 0", "EX 0 1 1 0 1", "FR 0 1 0 0 300", "EN"])
    )


def zigzag(rows):
    levels = "".join(f"{90 * k / rows},{-1 - k % 2}\n" for k in range(rows))
    return file("mask.csv", f"theta,max_db\n{levels}")


def repeated(value, *shape):
    """An array of any size that takes no memory."""
    return np.broadcast_to(value, shape)


DIPOLE = "GW 1 {} 0 0 -.25 0 0 .25 .001"

JOBS = {
    "ELEMENTS": [
        lambda n: bs.analyze(array(n)),
        lambda n: bs.analyze(array([n, n], layout="planar")),
        lambda n: bs.analyze(array([n, 4], layout="rings")),
        lambda n: bs.analyze(array(weights={"amplitude": range(n)})),
        lambda n: bs.analyze(array(weights={"amplitude": repeated(1.0, n)})),
        lambda n: bs.array_factor(repeated(0.0, n, 3), [1], 0),
    ],
    "APERTURE": [
        lambda n: bs.analyze(array(2, n)),
        lambda n: bs.analyze(array(element={"kind": "dipole", "length": n, "axis": "x"})),
        lambda n: bs.design(array(2, **WISHES | {"vary": {"spacing": [0.5, n]}})),
    ],
    "FREQUENCIES": [lambda n: bs.analyze(array(frequency=1e9, band=repeated(2e9, n)))],
    "DIRECTIONS": [
        lambda n: bs.array_factor([0, 1], [1, 1], repeated(0.0, n)),
        lambda n: bs.analyze(array()).pattern(np.zeros((10**4, 1)), np.zeros(10**4)),
        lambda n: bs.analyze(array([2, 2], 5000, "planar")),
    ],
    "MATRIX_ENTRIES": [
        lambda n: bs.design(
            array([100, 100], layout="planar", solver={"population": 30_000}, **WISHES),
            method="jaya",
        ),
        lambda n: bs.minimize(np.sum, [(0, 1)] * 5000, method="jaya", population=60_000),
    ],
    "WIRE_UNKNOWNS": [
        lambda n: bs.analyze(array(min(n, 10**6), element=WIRE)),
        lambda n: bs.analyze(array(14_000, element=WIRE | {"driven": [1]})),
    ],
    "WIRE_GAPS": [lambda n: bs.impedance_matrix(np.arange(min(n, 10**6)))],
    "RUNS": [lambda n: bs.compare(array(**WISHES), runs=n)],
    "TRIALS": [lambda n: bs.tolerance(array(), trials=n)],
    "SCAN_ANGLES": [lambda n: bs.analyze(array(), scan_angles=f"0:1:{1 / n}")],
    "SWEEP_FREQUENCIES": [
        lambda n: bs.analyze(deck(DIPOLE.format(9)), sweep=f"200MHz:400MHz:{n}"),
    ],
    "SWEEP_ENTRIES": [
        lambda n: bs.analyze(array(20, element=WIRE, frequency=3e8), sweep="1GHz:2GHz:9999"),
    ],
    "PAIR_TERMS": [
        lambda n: bs.design(array(**WISHES, solver={"population": 12_000}), method="gsa")
    ],
    "POPULATION": [lambda n: bs.design(array(**WISHES, solver={"population": n}), method="de")],
    "CONVEX_WEIGHTS": [lambda n: bs.design(array(min(n, 80_000), **WISHES), method="convex")],
    "DENSE_WEIGHTS": [lambda n: bs.design(array(min(n, 4000), **WISHES), method="convex")],
    "FILE_BYTES": [lambda n: bs.analyze(file("large.toml", size=min(n, 2 * 10**9)))],
    "SPEC_CHARACTERS": [lambda n: bs.analyze(file("long.toml", "#" * min(n, 30_000_000)))],
    "NESTING": [
        lambda n: bs.analyze(file("deep.toml", "a=" + "[" * min(n, 10**5) + "]" * min(n, 10**5))),
        lambda n: bs.analyze(deck(DIPOLE.format("(" * min(n, 10**5) + "9" + ")" * min(n, 10**5)))),
    ],
    "DECK_WIRES": [lambda n: bs.analyze(deck(DIPOLE.format(1), f"GM 1 {n} 0 0 0 1 0 0"))],
    "DECK_SEGMENTS": [lambda n: bs.analyze(deck(DIPOLE.format(n)))],
    "DECK_MEETINGS": [lambda n: bs.analyze(deck(DIPOLE.format(9), "GM 1 2000 0 0 0 0 0 0"))],
    "BEAMS": [lambda n: bs.analyze(array(scan={"theta": [0, 60], "step_deg": 60 / n}))],
    "CASES": [
        lambda n: bs.analyze(
            array(
                frequency=1e9,
                band=np.arange(2, 12) * 1e8,
                scan={"theta": [0, 60], "step_deg": 0.05},
            )
        )
    ],
    "MASK_CORNERS": [lambda n: bs.analyze(array(mask=[{"path": zigzag(min(n, 10**4))}]))],
    "EXPORT_ROWS": [lambda n: bs.export(array(), "out.ffd", step_deg=0.05)],
}


def ending(job, amount):
    signal.signal(signal.SIGPROF, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_PROF, 4)
    began = time.process_time()
    try:
        job(amount)
        words = "accepted"
    except (Exception, KeyboardInterrupt) as error:
        words = f"{type(error).__name__}: {error}"
    signal.setitimer(signal.ITIMER_PROF, 0)
    return words, time.process_time() - began


if __name__ == "__main__":
    bs.design(array(**WISHES))  # so that no job pays for imports
    for name, jobs in JOBS.items():
        most = getattr(limits, name).most
        for number, job in enumerate(jobs):
            for amount in (most + 1, 1000 * most):
                print(json.dumps([name, number, amount, *ending(job, amount)]), flush=True)
