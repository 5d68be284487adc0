"""Which code runs the hot loops, and on how many threads."""

import importlib
import importlib.util
import os
import platform
from dataclasses import dataclass
from functools import cache
from types import ModuleType
from typing import Protocol

from beamsmith._processor import RUNS_V3
from beamsmith.arrays import Reals
from beamsmith.errors import InputError, unknown
from beamsmith.version import __version__

BACKENDS = ("core", "reference")
MOST_THREADS = 1024


class Cost(Protocol):
    """What a search minimises. `cpp/common/cost.hpp` states the contract."""

    @property
    def dimension(self) -> int: ...
    @property
    def objectives(self) -> int: ...
    @property
    def batch(self) -> int: ...
    def evaluate(self, points: Reals) -> Reals:
        """Points (n, dimension) in the unit box to scores (n, 1 + objectives), violation first."""


@cache
def compiled_core() -> ModuleType:
    """The fastest build that this processor runs, or the baseline if BEAMSMITH_BASELINE is set."""
    forced = os.environ.get("BEAMSMITH_BASELINE", "") not in ("", "0")
    vector = RUNS_V3 and not forced and importlib.util.find_spec("beamsmith._core_v3")
    return importlib.import_module("beamsmith._core_v3" if vector else "beamsmith._core_baseline")


def build_name() -> str:
    """A seed repeats exactly wherever this is the same."""
    core = compiled_core().__name__.rpartition("_")[2]
    return f"beamsmith {__version__} ({platform.system()} {platform.machine()} {core})"


def available_threads() -> int:
    """The number of processors that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, MOST_THREADS)


@dataclass(frozen=True)
class Backend:
    """The compiled core or its NumPy reference. Both offer the same kernels by the same names."""

    name: str = "core"
    threads: int = 1

    def __post_init__(self) -> None:
        if self.name not in BACKENDS:
            raise unknown("backend", self.name, BACKENDS)
        if not isinstance(self.threads, int) or not 1 <= self.threads <= MOST_THREADS:
            raise InputError(f"`threads` must be a whole number from 1 to {MOST_THREADS}")

    def kernels(self, topic: str) -> object:
        """One topic's kernels. That topic's module in this package gives them their types."""
        if self.name == "core":
            return getattr(compiled_core(), topic)
        return importlib.import_module(f"beamsmith.reference.{topic}")
