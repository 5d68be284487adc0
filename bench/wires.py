"""The wire solver beside PyNEC, pynec-accel, momwire and the NumPy reference, on one thread.

    pip install --group bench
    pip install --no-deps --target build/pynec-accel pynec-accel
    python bench/wires.py [candidate] [model] [irregular] [lattice] [reference]

Rivals are asked only for the gain in the beam direction and the feed impedances. On the large
arrays each gets the fewest segments at which its answer agrees, and the fastest is raced.
"""

import harness  # isort: skip

import math
import sys
import tomllib
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

import beamsmith as bs
from beamsmith.antenna.directions import AXES
from beamsmith.antenna.wires.model import WireModel
from beamsmith.antenna.wires.parallel import parallel_wires
from beamsmith.arrays import Reals
from beamsmith.kernels.backend import Backend
from beamsmith.plan.figures import FIGURES
from beamsmith.problem.cost import build_cost, build_plan
from beamsmith.problem.problem import build_problem
from beamsmith.wires import Feed, Gap, Structure
from wires_rivals import BLOCK, DENSE, Answer, Solver

PACKAGES = ("PyNEC", "momwire")
GAIN_DB, IMPEDANCE_SHARE = 0.05, 0.05
SEGMENTS = (5, 7, 9, 11, 13, 15, 17, 21)


def solve(structure: Structure, backend: str = "core") -> Answer:
    """From the bare records to the answer, with nothing prepared."""
    model = WireModel(structure, level="cheap", backend=Backend(backend))
    volts = np.ones(len(structure.feeds), dtype=np.complex128)
    power = np.sum(abs(model.field(volts, np.zeros(1), np.zeros(1))) ** 2)
    return 10 * math.log10(power / model.accepted_power(volts)), model.active_impedances(volts)


def agree(ours: Answer, theirs: Answer) -> bool:
    close = abs(theirs[1] / ours[1] - 1).max() <= IMPEDANCE_SHARE
    return bool(close and abs(ours[0] - theirs[0]) <= GAIN_DB)


def fastest_agreeing(
    structure: Structure, solvers: dict[str, Solver], segments: Sequence[int], ours: Answer
) -> tuple[str, Callable[[], Answer]]:
    best, least_s = None, math.inf
    for name, solver in solvers.items():
        for count in segments:
            start = harness.CLOCK()
            answer = solver(structure, count)
            seconds = harness.CLOCK() - start
            print(f"  {name}, {count} segments: {harness.duration(seconds)}", file=sys.stderr)
            if seconds > least_s:
                break
            if agree(ours, answer):
                best, least_s = (
                    (f"{name}, {count} segments", partial(solver, structure, count)),
                    seconds,
                )
                break
    if best is None:
        raise SystemExit(f"none of {', '.join(solvers)} agrees with {segments[-1]} segments")
    return best


def candidate_rows() -> Iterator[harness.Row]:
    """Ours is the search's own cost, which also finds the side lobes of every candidate."""
    problem = build_problem(bs.Spec(**tomllib.loads(bs.example("wires16"))), Backend())
    cost = build_cost(problem)
    points = np.random.default_rng(1).random((100, cost.dimension))
    structures = [
        dipoles(hardware.positions, hardware.lengths)
        for hardware in map(problem.decode, points[:4])
    ]

    def gains_agree(readings: Reals, answers: list[Answer]) -> bool:
        gains = readings[
            : len(answers), build_plan(problem).figures.index(FIGURES["directivity_dbi"])
        ]
        return bool(abs(gains - [gain for gain, _ in answers]).max() <= GAIN_DB)

    for name, solver in DENSE.items():
        yield harness.race(
            "One `wires16` candidate",
            f"{name}, 21 segments",
            partial(cost.readings, points),
            lambda solver=solver: [solver(structure, 21) for structure in structures],
            gains_agree,
            units=(len(points), len(structures)),
        )


def model_rows() -> Iterator[harness.Row]:
    """Every wire has a length of its own, and nothing is kept from one call to the next."""
    problem = build_problem(bs.Spec(**tomllib.loads(bs.example("wires16"))), Backend())
    hardware = problem.decode(np.random.default_rng(1).random(build_cost(problem).dimension))
    structure = dipoles(hardware.positions, hardware.lengths)
    yield harness.race(
        "One model of 16 different wires, outside a search",
        "pynec-accel, 21 segments",
        partial(solve, structure),
        partial(DENSE["pynec-accel"], structure, 21),
        lambda ours, theirs: abs(ours[0] - theirs[0]) <= GAIN_DB,
    )


def dipoles(centres: Reals, lengths: Reals) -> Structure:
    feeds = (Feed(Gap(i)) for i in range(len(centres)))
    return parallel_wires(centres, lengths, 0.001, AXES["y"], feeds)


def half_wave_array(irregular: bool, count: int = 256) -> Structure:
    """Dipoles that lie in the plane of the array, so that no symmetry halves our work."""
    centres = np.zeros((count, 3))
    centres[:, :2] = 0.6 * np.column_stack(np.divmod(np.arange(count), math.isqrt(count)))
    if irregular:
        shifts = np.random.default_rng(0).uniform(-0.12, 0.12, (count, 2))
        centres[:, :2] = centres[:, :2] * [1.1, 1.3] + shifts
    return dipoles(centres, np.full(count, 0.5))


def array_rows(work: str, irregular: bool, solvers: dict[str, Solver]) -> Iterator[harness.Row]:
    structure = half_wave_array(irregular)
    name, theirs = fastest_agreeing(structure, solvers, SEGMENTS, solve(structure))
    yield harness.race(work, name, partial(solve, structure), theirs, agree, rounds=3)


def reference_rows() -> Iterator[harness.Row]:
    structure = half_wave_array(irregular=True)
    sides = partial(solve, structure), partial(solve, structure, "reference")
    yield harness.race(
        "Fill and solve, 256 dipoles", "the NumPy reference", *sides, agree, rounds=3
    )


ROWS: dict[str, Callable[[], Iterator[harness.Row]]] = {
    "candidate": candidate_rows,
    "model": model_rows,
    "irregular": partial(array_rows, "256 dipoles at irregular places", True, DENSE),
    "lattice": partial(array_rows, "16 × 16 dipoles at 0.6 wavelengths", False, BLOCK),
    "reference": reference_rows,
}


def rows(names: Sequence[str] = ()) -> Iterator[harness.Row]:
    warnings.filterwarnings("ignore", module="momwire")
    for name in names or ROWS:
        yield from ROWS[name]()


if __name__ == "__main__":
    harness.show(rows(sys.argv[1:]), PACKAGES)
