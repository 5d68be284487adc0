"""What each kind of model gives the cost for one candidate."""

from functools import singledispatch
from typing import NamedTuple

import numpy as np

from beamsmith.arrays import Complexes, Flags, Reals
from beamsmith.plan.cost import FixedGeometry, MovingElements, MovingWires, Radiator
from beamsmith.plan.figures import NEARLY_TOTAL
from beamsmith.reference.field import phasors
from beamsmith.reference.moving_wires import solve_candidate
from beamsmith.reference.variables import Decoded


class Response(NamedTuple):
    samples: Reals  # (planes, directions)
    radiated: float
    accepted: float
    active_vswr: float = np.nan


def worst_vswr(volts: Complexes, amperes: Complexes, reference_ohms: Reals, on: Flags) -> float:
    """Of the ports that are `on`: one whose weight is 0 is not driven.

    A port that returns more than it is sent has no VSWR. It reads as a vast one that ranks.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        reflection = np.abs(volts - reference_ohms * amperes) / np.abs(
            volts + reference_ohms * amperes
        )
    vswr = (1 + reflection) / (1 - np.minimum(reflection, NEARLY_TOTAL))
    return float(np.fmax.reduce(vswr[on], initial=np.nan))


@singledispatch
def respond(plan: Radiator, hardware: Decoded) -> Response:
    raise TypeError(f"no such kind of model: {type(plan).__name__}")


@respond.register
def _fixed_geometry(plan: FixedGeometry, hardware: Decoded) -> Response:
    weights = hardware.weights[plan.elements]
    c = hardware.amplitude[plan.elements]
    if plan.complex_weights:
        c = np.concatenate([weights.real, weights.imag])
    on = hardware.amplitude[plan.ports] != 0
    return Response(
        (plan.basis @ c).reshape(plan.planes, -1),
        float(c @ plan.radiated @ c) if plan.radiated.size else np.nan,
        float(c @ plan.accepted @ c) if plan.accepted.size else np.nan,
        worst_vswr(plan.volts @ c, plan.amperes @ c, plan.reference_ohms, on),
    )


@respond.register
def _moving_elements(plan: MovingElements, hardware: Decoded) -> Response:
    element = plan.element_field[0::2] + 1j * plan.element_field[1::2]
    field = element * (phasors(hardware.positions, plan.directions.T) @ hardware.weights)
    at_nodes = phasors(hardware.positions, plan.nodes.T) @ hardware.weights
    radiated = float(plan.node_weights @ np.abs(at_nodes) ** 2) if len(at_nodes) else np.nan
    return Response(np.vstack([field.real, field.imag]), radiated, radiated / plan.efficiency)


@respond.register
def _moving_wires(plan: MovingWires, hardware: Decoded) -> Response:
    if (solved := solve_candidate(plan, hardware)) is None:
        return Response(np.full((2, plan.directions.shape[1]), np.nan), np.nan, np.nan)
    samples, radiated, accepted, volts, amperes = solved
    on = hardware.amplitude[plan.driven] != 0
    vswr = worst_vswr(volts, amperes, np.asarray(plan.reference_ohms), on)
    return Response(samples, radiated, accepted, vswr)
