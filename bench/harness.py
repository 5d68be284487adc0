"""Times two ways of doing one job side by side.

The sides alternate within one run, so a machine that drifts slows both alike. Import this module
before NumPy: it holds the linear-algebra libraries to one thread.
"""

import os

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"
# These hold OpenBLAS to an old kernel, which would slow the rivals.
for _variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(_variable, None)

import platform  # noqa: E402
import statistics  # noqa: E402
import time  # noqa: E402
from collections.abc import Callable, Iterable  # noqa: E402
from dataclasses import dataclass  # noqa: E402
from importlib import metadata  # noqa: E402
from pathlib import Path  # noqa: E402
from typing import Any  # noqa: E402

# On a busy machine, processor time is the steadier guide for rows on one thread.
CLOCK = time.process_time if os.environ.get("BENCH_CLOCK") == "cpu" else time.perf_counter
_SHORTEST_TIMING_S = 0.05


@dataclass(frozen=True)
class Row:
    """The seconds that each side took in each round."""

    work: str
    rival: str
    ours_s: list[float]
    theirs_s: list[float]

    @property
    def ratios(self) -> list[float]:
        return [theirs / ours for ours, theirs in zip(self.ours_s, self.theirs_s, strict=True)]

    @property
    def ratio(self) -> float:
        return statistics.median(self.ratios)

    def __str__(self) -> str:
        cells = (
            self.work,
            self.rival,
            duration(statistics.median(self.ours_s)),
            duration(statistics.median(self.theirs_s)),
            f"{_digits(self.ratio)} ({_digits(min(self.ratios))} to {_digits(max(self.ratios))})",
        )
        return f"| {' | '.join(cells)} |"


HEADER = "| Work | Beside | beamsmith | Theirs | Ratio (range) |\n|---|---|---|---|---|"


def _digits(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    scale, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{_digits(seconds * scale)} {unit}"


def seconds_of(job: Callable[[], object]) -> float:
    """The time of one call. A short job is repeated until the clock can resolve it."""
    start, calls = CLOCK(), 0
    while True:
        job()
        calls += 1
        if (elapsed := CLOCK() - start) >= _SHORTEST_TIMING_S:
            return elapsed / calls


def race(
    work: str,
    rival: str,
    ours: Callable[[], Any],
    theirs: Callable[[], Any],
    agree: Callable[[Any, Any], bool],
    *,
    rounds: int = 7,
    units: tuple[float, float] = (1, 1),
) -> Row:
    """No time counts until the answers agree; that first call also warms both sides up.

    `units` is how much work one call of each side does, where a time is wanted per unit.
    """
    answers = ours(), theirs()
    if not agree(*answers):
        raise SystemExit(f"{work}, beside {rival}: the answers differ: {answers!r:.600}")
    times = [(seconds_of(ours) / units[0], seconds_of(theirs) / units[1]) for _ in range(rounds)]
    return Row(work, rival, [t for t, _ in times], [t for _, t in times])


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor())


def describe_machine(packages: Iterable[str] = ()) -> str:
    """The hardware, the versions, and the vector kernels that both sides really use."""
    import numpy as np
    from threadpoolctl import threadpool_info

    from beamsmith.kernels.backend import available_threads, compiled_core

    blas = next((i for i in threadpool_info() if i["user_api"] == "blas"), {})
    simd = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("numpy", *packages))
    return (
        f"{_processor()}, {available_threads()} cores; Python {platform.python_version()}, "
        f"{versions}.\nbeamsmith runs {compiled_core().__name__}. NumPy runs {' '.join(simd)} "
        f"and the {blas.get('architecture')} kernels of {blas.get('internal_api')}."
    )


def show(rows: Iterable[Row], packages: Iterable[str] = ()) -> None:
    print(describe_machine(packages), HEADER, sep="\n\n", flush=True)
    for row in rows:
        print(row, flush=True)
