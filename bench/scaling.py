"""Time and peak memory against size. `python bench/scaling.py JOB SIZE` measures one point."""

import harness  # isort: skip

import math
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import beamsmith as bs
import cone
import sweeps
import wires
from beamsmith.api.loading import load_problem
from beamsmith.kernels.backend import Backend
from beamsmith.solve import dispatch
from beamsmith.solve.run import Run

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "scaling.png"
Job = Callable[[], object]


def lattice_sweep(count: int) -> Job:
    positions = sweeps.lattice(math.isqrt(count))
    return partial(sweeps.with_beamsmith, positions, sweeps.steered(positions))


def irregular_sweep(count: int) -> Job:
    positions = sweeps.irregular(count)
    return partial(sweeps.with_beamsmith, positions, sweeps.steered(positions))


def search(count: int) -> Job:
    spec = {
        "array": {"layout": "linear", "count": count},
        "beam": {},
        "vary": {"amplitude": [0, 1], "symmetric": True},
        "goal": {"minimize": "sidelobe_db"},
    }
    return partial(bs.design, spec, method="pso", evaluations=5000, threads=1)


def cone_program(count: int) -> Job:
    program = cone.irregular_program(count, 3)

    def solve() -> None:
        if (status := program.solve(Backend(), cone.TOLERANCE).status) != "optimal":
            raise SystemExit(f"the cone program of {count} weights ended {status}")

    return solve


def proven_design(spec: dict[str, object]) -> Job:
    def solve() -> None:
        problem = load_problem(spec | {"goal": {"minimize": "sidelobe_db"}}, threads=1)
        found = dispatch.solve(problem, Run.of(problem))
        if not found.assessment.value - found.bound < 0.05:
            raise SystemExit(f"{spec} ended at {found.assessment.value}, above {found.bound}")

    return solve


def taper(count: int) -> Job:
    side = math.isqrt(count)
    return proven_design(
        {
            "array": {"layout": "planar", "count": [side, side]},
            "element": {"kind": "cosine", "exponent": 0.75},
            "beam": {"width_deg": 384 / side},
            "vary": {"amplitude": [0, 1]},
        }
    )


def complex_line(count: int) -> Job:
    return proven_design(
        {
            "array": {"layout": "linear", "count": count},
            "beam": {"theta": 20, "width_deg": 400 / count},
            "vary": {"amplitude": [0, 1], "phase_deg": [-180, 180]},
            "mask": [{"theta": [40, 45], "max_db": -60}],
        }
    )


def dipoles(count: int) -> Job:
    return partial(wires.solve, wires.half_wave_array(irregular=True, count=count))


JOBS: dict[str, tuple[Callable[[int], Job], tuple[int, ...]]] = {
    "Sweep of a lattice": (lattice_sweep, (16, 100, 256, 1024, 10_000, 316**2)),
    "Sweep, irregular": (irregular_sweep, (16, 100, 256, 1024, 10_000, 100_000)),
    "PSO search": (search, (16, 100, 256, 1000, 2500)),
    "Cone program": (cone_program, (16, 100, 256, 1000, 2500)),
    "Proven taper": (taper, (256, 1024, 4096, 16_384)),
    "Complex weights on a line": (complex_line, (100, 1000)),
    "Coupled dipoles": (dipoles, (16, 100, 256, 500, 1000)),
}


def measure_here(name: str, size: int) -> tuple[float, float]:
    """Seconds, and the MiB that the whole process took at most."""
    job = JOBS[name][0](size)
    seconds = harness.seconds_of(job)
    if seconds < 2:  # the first call also loads modules
        seconds = harness.seconds_of(job)
    # getrusage would count the parent's memory too.
    (kibibytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return seconds, int(kibibytes) / 1024


def measure_afresh(name: str, size: int) -> tuple[float, float]:
    printed = subprocess.check_output([sys.executable, __file__, name, str(size)])
    seconds, mebibytes = map(float, printed.split())
    return seconds, mebibytes


def draw(curves: dict[str, list[tuple[int, float, float]]]) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullFormatter, StrMethodFormatter

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    time, memory = figure.subplots(1, 2, sharex=True)
    for (name, points), marker in zip(curves.items(), "os^DvPX", strict=False):
        sizes, seconds, mebibytes = zip(*points, strict=True)
        time.loglog(sizes, seconds, marker=marker, markersize=4, label=name)
        memory.loglog(sizes, mebibytes, marker=marker, markersize=4)
    memory.set_yticks([50, 100, 200, 500, 1000])
    for axes, label in ((time, "Time (s)"), (memory, "Peak memory of the process (MiB)")):
        axes.set(xlabel="Elements", ylabel=label)
        axes.grid(alpha=0.3)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
            axis.set_minor_formatter(NullFormatter())
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    PICTURE.parent.mkdir(exist_ok=True)
    figure.savefig(PICTURE, dpi=90)


def table() -> Iterator[str]:
    yield "| Work | Elements | Time | Peak memory |\n|---|---|---|---|"
    curves: dict[str, list[tuple[int, float, float]]] = {name: [] for name in JOBS}
    for name, (_, sizes) in JOBS.items():
        for size in sizes:
            seconds, mebibytes = measure_afresh(name, size)
            curves[name].append((size, seconds, mebibytes))
            yield f"| {name} | {size:,} | {harness.duration(seconds)} | {mebibytes:,.0f} MiB |"
    draw(curves)


if __name__ == "__main__":
    print(*measure_here(sys.argv[1], int(sys.argv[2])))
