"""The twin of `cpp/cost/moving_wires.cpp`."""

import numpy as np

from beamsmith.arrays import Complexes, Reals
from beamsmith.plan.cost import MovingWires
from beamsmith.reference.field import phasors
from beamsmith.reference.variables import Decoded
from beamsmith.reference.wire.coupling import Wires
from beamsmith.reference.wire.tube import FREE_SPACE_OHMS


def solve_candidate(
    plan: MovingWires, hardware: Decoded
) -> tuple[Reals, float, float, Complexes, Complexes] | None:
    """The samples, the radiated and the accepted power, and the driven ports' volts and amperes.

    None for wires that are too thick, or that touch one another or the ground.
    """
    count, size = plan.element_count, plan.unknowns
    centres = plan.scale * (hardware.positions - plan.origin)
    half_lengths = plan.half_length * hardware.lengths
    mirrors = np.array([[*plan.axis, 0.0], [0, 0, 1, 0]])[[plan.folded, plan.ground]]
    wires = Wires(
        centres - plan.folded * np.outer(centres @ plan.axis, plan.axis),
        np.tile(plan.axis, (count, 1)),
        plan.scale * half_lengths,
        np.full(count, plan.scale * plan.clearance / 2),
        np.full(count, plan.folded),
        mirrors,
    )
    if hardware.lengths.min() < plan.shortest * (1 - 1e-12) or wires.first_clash():
        return None
    lowest = hardware.positions[:, 2] - half_lengths * abs(plan.axis[2])
    if plan.ground and lowest.min() <= plan.clearance / 2:
        return None

    span = np.log(plan.longest / plan.shortest) or np.inf
    x = 2 * np.log(hardware.lengths / plan.shortest) / span - 1
    alone = np.polynomial.chebyshev.chebvander(x, len(plan.series) - 1) @ plan.series
    own, inner = alone[:, : 2 * size**2].reshape(count, 2, size, size).swapaxes(0, 1)
    drive, shunt = alone[:, 2 * size**2 : -1], alone[:, -1]

    # A current source leaves its gap open, and the gap's own admittance sets the voltage.
    driven = np.isin(np.arange(count), plan.driven)
    gap_ohms = np.where(driven & plan.by_current, 1 / shunt, 0)
    volts = driven * hardware.weights * (gap_ohms if plan.by_current else 1)
    own = own + np.einsum("w,wa,wb->wab", gap_ohms, drive, drive)
    share, unknowns = 0.5 if plan.folded else 1.0, np.full(count, size)
    matrix = wires.impedances(unknowns, share * own.ravel(), plan.reach)
    moments = np.linalg.solve(matrix, share * (volts[:, None] * drive).ravel()).reshape(count, size)

    induced = np.sum(drive * moments, axis=1)
    volts = volts - gap_ohms * induced
    amperes = induced + shunt * volts
    fields = drive * volts[:, None] - np.einsum("wab,wb->wa", inner, moments)
    places, axes = wires.dipoles(unknowns)
    with_images = np.resize(moments, len(places)) * (axes @ plan.axis)
    field = plan.dipole_field * (phasors(places, plan.directions.T) @ with_images)
    return (
        np.vstack([field.real, field.imag]),
        FREE_SPACE_OHMS / (4 * np.pi) * float(np.vdot(moments, fields).real),
        FREE_SPACE_OHMS / (4 * np.pi) * float(np.vdot(volts, amperes).real),
        volts[plan.driven],
        amperes[plan.driven],
    )
