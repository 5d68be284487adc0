"""Other wire solvers, each driven as directly as its interface allows.

Each takes centre-fed wires in wavelengths, with one volt at every feed, and the segments of a wire.
It returns the gain in dBi at θ = 0 and the impedance at each feed.
"""

import importlib
import math
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from types import ModuleType

import numpy as np

from beamsmith.antenna.wires.structure import Structure
from beamsmith.arrays import Complexes
from beamsmith.kernels.wire import FREE_SPACE_OHMS

Answer = tuple[float, Complexes]
Solver = Callable[[Structure, int], Answer]

# pynec-accel installs the same module name as PyNEC, so it needs a folder of its own.
ACCEL_FOLDER = Path(__file__).resolve().parents[1] / "build" / "pynec-accel"
ACCEL_INSTALL = "pip install --no-deps --target build/pynec-accel pynec-accel"

_NEC_MEGAHERTZ = 299.792458


@cache
def _pynec(accelerated: bool) -> ModuleType:
    if accelerated and not ACCEL_FOLDER.is_dir():
        raise SystemExit(f"pynec-accel is missing; run: {ACCEL_INSTALL}")
    path = sys.path.copy()
    sys.path[:0] = [str(ACCEL_FOLDER)] * accelerated
    try:
        return importlib.import_module("PyNEC")
    finally:
        sys.path[:] = path
        for name in ("PyNEC", "_PyNEC"):
            sys.modules.pop(name, None)


def nec(accelerated: bool, structure: Structure, segments: int) -> Answer:
    context = _pynec(accelerated).nec_context()
    geometry = context.get_geometry()
    for tag, wire in enumerate(structure.wires, 1):
        geometry.wire(tag, segments, *wire.start_m, *wire.end_m, wire.radius_m, 1.0, 1.0)
    context.geometry_complete(0)
    context.fr_card(0, 1, _NEC_MEGAHERTZ, 0)
    for tag in range(1, len(structure.wires) + 1):
        context.ex_card(0, tag, segments // 2 + 1, 0, 1.0, 0, 0, 0, 0, 0)
    context.rp_card(0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0)
    gain_dbi = context.get_radiation_pattern(0).get_gain().item()
    return gain_dbi, context.get_input_parameters(0).get_impedance().copy()


def momwire(solver: str, structure: Structure, segments: int) -> Answer:
    wires = np.array([(wire.start_m, wire.end_m) for wire in structure.wires])
    middles = np.linalg.norm(wires[:, 1] - wires[:, 0], axis=1) / 2
    solving = getattr(importlib.import_module("momwire"), solver)(
        wires=list(wires),
        n_per_edge_per_wire=[[segments]] * len(wires),
        feeds=[(i, middle, 1.0) for i, middle in enumerate(middles)],
        wavelength=1.0,
        wire_radius=structure.wires[0].radius_m,
    )
    ohms, coefficients = solving.compute_impedance()
    places, moments, *_ = solving.element_currents(coefficients, subdiv=4)
    upward = np.sum(abs(np.exp(2j * np.pi * places[:, 2]) @ moments[:, :2]) ** 2)
    return 10 * math.log10(np.pi * FREE_SPACE_OHMS * upward / np.sum(1 / ohms).real), ohms


# The likeliest to be fastest comes first, so that the others can be given up early.
DENSE: dict[str, Solver] = {
    "pynec-accel": partial(nec, True),
    "momwire sinusoidal": partial(momwire, "SinusoidalSolver"),
    "momwire B-spline": partial(momwire, "BSplineSolver"),
    "PyNEC": partial(nec, False),
}
BLOCK: dict[str, Solver] = {"momwire block": partial(momwire, "ArrayBlockSolver")}
