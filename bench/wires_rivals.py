"""Other wire solvers, each driven as directly as its interface allows.

Every function takes centre-fed wires in wavelengths and the feed voltages. It returns the gain in
dBi along an elevation cut at φ = 0, and the impedance at each feed.
"""

import importlib
import sys
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from types import ModuleType

import numpy as np

from beamsmith.antenna.wires.structure import Structure
from beamsmith.arrays import Complexes, Reals
from beamsmith.kernels.wire import FREE_SPACE_OHMS

Answer = tuple[Reals, Complexes]
Solver = Callable[[Structure, Complexes, Reals, int], Answer]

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


def nec(
    accelerated: bool, structure: Structure, volts: Complexes, theta_deg: Reals, segments: int
) -> Answer:
    context = _pynec(accelerated).nec_context()
    geometry = context.get_geometry()
    for tag, wire in enumerate(structure.wires, 1):
        geometry.wire(tag, segments, *wire.start_m, *wire.end_m, wire.radius_m, 1.0, 1.0)
    context.geometry_complete(0)
    context.fr_card(0, 1, _NEC_MEGAHERTZ, 0)
    for tag, volt in enumerate(volts, 1):
        context.ex_card(0, tag, segments // 2 + 1, 0, volt.real, volt.imag, 0, 0, 0, 0)
    step = np.ptp(theta_deg) / max(len(theta_deg) - 1, 1)
    context.rp_card(0, len(theta_deg), 1, 0, 0, 0, 0, theta_deg[0], 0, step, 0, 0, 0)
    gains = context.get_radiation_pattern(0).get_gain().ravel()
    return gains.copy(), context.get_input_parameters(0).get_impedance().copy()


def momwire(
    solver: str,
    structure: Structure,
    volts: Complexes,
    theta_deg: Reals,
    segments: int,
    **options: object,
) -> Answer:
    wires = np.array([(wire.start_m, wire.end_m) for wire in structure.wires])
    middles = np.linalg.norm(wires[:, 1] - wires[:, 0], axis=1) / 2
    solving = getattr(importlib.import_module("momwire"), solver)(
        wires=list(wires),
        n_per_edge_per_wire=[[segments]] * len(wires),
        feeds=[(i, middles[i], volt) for i, volt in enumerate(volts)],
        wavelength=1.0,
        wire_radius=structure.wires[0].radius_m,
        **options,
    )
    ohms, coefficients = solving.compute_impedance()
    places, moments, *_ = solving.element_currents(coefficients, subdiv=2)
    theta = np.radians(theta_deg)
    outward = np.stack([np.sin(theta), 0 * theta, np.cos(theta)], axis=1)
    total = np.exp(2j * np.pi * outward @ places.T) @ moments
    across = np.sum(abs(np.cross(outward, total)) ** 2, axis=1)
    watts = np.sum(abs(volts) ** 2 / ohms).real
    return 10 * np.log10(np.pi * FREE_SPACE_OHMS * across / watts), ohms


DENSE: dict[str, Solver] = {
    "PyNEC": partial(nec, False),
    "pynec-accel": partial(nec, True),
    "momwire sinusoidal": partial(momwire, "SinusoidalSolver"),
    "momwire B-spline": partial(momwire, "BSplineSolver"),
}
BLOCK: dict[str, Solver] = {"momwire block": partial(momwire, "ArrayBlockSolver")}
