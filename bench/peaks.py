"""The share of the processor's peak that each hot kernel reaches, inside a real job.

A job returns the operations that its kernels must do, counted from the source, and `perf` finds the
time spent in them. `python bench/peaks.py JOB` runs one job, for a profiler of your own.
"""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy.signal.windows import chebwin

import cone
import sweeps
import wires
from beamsmith.antenna.directions import unit_vectors
from beamsmith.antenna.wires.geometry import lay_out
from beamsmith.antenna.wires.levels import LEVELS
from beamsmith.antenna.wires.separate import solve_wires
from beamsmith.api.loading import load_problem
from beamsmith.formats.units import LIGHT_SPEED_M_PER_S
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.field import field_kernels
from beamsmith.problem.cost import build_cost, build_plan

# The functions of each kernel, as `perf` names them.
SYMBOLS = {
    "Direct sweep": r"sum_sources|array_factor",
    "Population product": r"multiply_lanes|multiply_tile",
    "Lobe finding": r"Cut::|main_lobe|first_minimum|null_between|sidelobe_power|LocalPower",
    "Wire fill": r"Coupling::",
    "Wire factorisation": r"wire::.*(update_|eliminate|sweep_panels)|SymmetricSystem",
    "Normal equations": r"Panels<|update_tile|Gram::|add_dense_cone|add_row",
}
PHASOR = 37  # operations in cpp/common/phasor.hpp


def sweep() -> dict[str, float]:
    flat, repeats = sweeps.irregular(256), 10
    positions, weights = np.pad(flat, ((0, 0), (0, 1))), sweeps.steered(flat)
    directions = unit_vectors(sweeps.THETA_DEG, sweeps.PHI_DEG).reshape(-1, 3)
    for _ in range(repeats):
        pattern = field_kernels(Backend()).array_factor(positions, weights, directions, 1)
    return {"Direct sweep": repeats * len(positions) * pattern.size * (PHASOR + 13)}


def population() -> dict[str, float]:
    """Tapers near the optimum, so that all seven side lobes need refining."""
    problem, repeats = load_problem("example:linear16", "core", 1), 20_000
    points = chebwin(16, 45)[8:] * np.random.default_rng(0).uniform(0.999, 1, (100, 8))
    cost, (samples, terms) = (
        build_cost(problem),
        build_plan(problem).cases[0].radiator.basis.shape,
    )
    for _ in range(repeats):
        cost.evaluate(points)
    return {
        "Population product": repeats * len(points) * 2 * samples * terms,
        "Lobe finding": repeats * len(points) * (5 * samples + 150 * 8),
    }


def dipoles() -> dict[str, float]:
    structure, repeats = wires.half_wave_array(irregular=True), 40
    geometry = lay_out(structure, 1.0)
    for _ in range(repeats):
        n = solve_wires(
            structure, geometry, LIGHT_SPEED_M_PER_S, LEVELS["cheap"], Backend()
        ).unknowns
    return {
        "Wire fill": repeats * n**2 / 2 * (PHASOR + 45),
        "Wire factorisation": repeats * 4 * n**3 / 3,
    }


def cone_program() -> dict[str, float]:
    program = cone.irregular_program(256, 12)
    rows, n = np.sum(program.sizes - 1), len(program.c)
    sums = sum(program.solve(Backend(), cone.TOLERANCE).iterations + 1 for _ in range(3))
    return {"Normal equations": float(sums * (rows * n**2 + n**3 / 3))}


JOBS: dict[str, Callable[[], dict[str, float]]] = {
    job.__name__: job for job in (sweep, population, dipoles, cone_program)
}


def peak(lanes: int, folder: str) -> float:
    source, program = Path(__file__).with_name("peak.cpp"), Path(folder, "peak")
    flags = ["-O2", "-march=native", "-ffp-contract=fast", f"-DLANES={lanes}"]
    subprocess.run(["c++", *flags, source, "-o", program], check=True)
    return float(subprocess.check_output([program]))


def profile(job: str, folder: str) -> tuple[dict[str, float], list[tuple[float, str]]]:
    """The job's operations by kernel, and the seconds in each function of the compiled core."""
    data = Path(folder, "perf.data")
    record = ["perf", "record", "-qN", "-e", "cpu-clock", "-o", data]
    operations = json.loads(subprocess.check_output([*record, sys.executable, __file__, job]))
    report = ["perf", "report", "-q", "-i", data, "-F", "period,dso,symbol"]
    lines = re.findall(r"(\d+) +_core\S+ +(.*)", subprocess.check_output(report, text=True))
    return operations, [(int(nanoseconds) / 1e9, symbol) for nanoseconds, symbol in lines]


def table() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        narrow, wide = peak(4, folder), peak(8, folder)
        yield f"Peak GFLOP/s: {narrow / 1e9:.1f} in 256 bits, {wide / 1e9:.1f} in 512 bits.\n"
        yield "| Kernel | GFLOP/s | Of the 256-bit peak | Of the 512-bit peak |\n|---|---|---|---|"
        for job in JOBS:
            operations, functions = profile(job, folder)
            for kernel, count in operations.items():
                own = [(s, name) for s, name in functions if re.search(SYMBOLS[kernel], name)]
                if not own:
                    raise SystemExit(
                        f"{kernel}: no such symbols; install with -Cinstall.strip=false"
                    )
                # In single precision the peak is twice as high.
                rate = count / sum(s for s, _ in own)
                used = count / sum(s * (2 if "<float>" in name else 1) for s, name in own)
                yield f"| {kernel} | {rate / 1e9:.1f} | {used / narrow:.0%} | {used / wide:.0%} |"


if __name__ == "__main__":
    print(json.dumps(JOBS[sys.argv[1]]()))
