"""Where wires are solved although the model of them or of the ground may not hold."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from beamsmith.antenna.wires.geometry import THICKEST_RADIUS, Geometry, wire_names
from beamsmith.antenna.wires.ground import is_perfect_for_currents
from beamsmith.antenna.wires.joints import joints_of, least_distances, near_wires
from beamsmith.antenna.wires.structure import Ground, Joint, Structure
from beamsmith.arrays import Flags

_LOW_FOR_MININEC = 0.2  # wavelengths
_UPRIGHT = 0.9  # of the axis along z


def wire_doubts(structure: Structure, geometry: Geometry) -> Iterator[str]:
    """Of joined wires. The solver for separate ones refuses these."""
    found = {
        f"the radius is above {THICKEST_RADIUS} wavelengths, where a real current is not even all "
        "round the wire": geometry.radii > THICKEST_RADIUS,
        "these touch or overlap where they are not joined, and are solved as if insulated from one "
        "another": _touching(geometry, joints_of(structure, geometry)),
    }
    return _named(structure, found)


def ground_doubts(structure: Structure, geometry: Geometry, free_ends: Flags) -> Iterator[str]:
    ground = structure.ground
    heights = np.column_stack([geometry.starts[:, 2], geometry.ends[:, 2]])
    touches = (heights < geometry.radii[:, None]) & bool(ground)
    is_mininec = isinstance(ground, Ground) and is_perfect_for_currents(structure, geometry)
    is_exact = isinstance(ground, Ground) and not ground.mininec
    effect = (
        "so the currents are those over a perfect ground, as in MININEC"
        if is_mininec
        else "and its resistance comes out some tens of ohms low"
    )
    found = {
        "the wire lies partly in the ground, which the model does not know": touches.all(axis=1),
        "an end lies on the ground but is not connected, so its capacitance is a guess": (
            touches & free_ends
        ).any(axis=1),
        f"the connection to a real ground is taken as ideal, {effect}; add the loss of the ground "
        "rod or the radials as a load": (touches & ~free_ends).any(axis=1) & is_exact,
        f"a MININEC ground overstates the gain of level wires under {_LOW_FOR_MININEC} wavelengths "
        "high": (heights.max(axis=1) < _LOW_FOR_MININEC)
        & (np.abs(geometry.axes[:, 2]) < _UPRIGHT)
        & is_mininec,
    }
    return _named(structure, found)


def _named(structure: Structure, found: dict[str, Flags]) -> Iterator[str]:
    return (f"{wire_names(structure, wires)}: {why}" for why, wires in found.items() if wires.any())


def _touching(geometry: Geometry, joints: tuple[Joint, ...]) -> Flags:
    """The wires whose axes pass through another wire, away from their joints."""
    centres, axes, radii = geometry.centres, geometry.axes, geometry.radii
    touching = np.zeros(len(radii), dtype=np.bool_)
    neighbours: list[set[int]] = [{wire} for wire in range(len(radii))]
    for joint in joints:
        for (wire, _), (other, _) in permutations(joint.places, 2):
            neighbours[wire].add(other)
    for wire, other, place, _ in near_wires(centres, geometry, radii / 2):
        touching[wire] |= wire != other and 0 < place < 1 and abs(axes[wire] @ axes[other]) > 0.99
    ends = np.stack([geometry.starts, geometry.ends], axis=1)
    for wire, radius in enumerate(radii):
        (near,) = np.nonzero(least_distances(ends[wire], ends) < np.maximum(radii, radius))
        # Wires that a short one links may well lie this close.
        touching[wire] |= any(not neighbours[wire] & neighbours[other] for other in near.tolist())
    return touching
