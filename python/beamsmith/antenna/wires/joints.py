"""Where the ends of wires meet other wires, or come close to them."""

from collections.abc import Iterator

import numpy as np

from beamsmith.antenna.wires.geometry import Geometry
from beamsmith.antenna.wires.structure import Joint, Structure
from beamsmith.arrays import Reals

_PAIRS_AT_ONCE = 1 << 18
_MOST_SHARE = 1e-2  # of a wire's length, by which an end may miss it


def near_wires(
    points: Reals, geometry: Geometry, reaches: Reals
) -> Iterator[tuple[int, int, float, float]]:
    """Each point and wire that lie within the wire's reach, the place on it, and the distance."""
    spans = geometry.ends - geometry.starts
    step = max(1, _PAIRS_AT_ONCE // len(spans))
    for first in range(0, len(points), step):
        offsets = points[first : first + step, None] - geometry.starts
        places = np.clip((offsets * spans).sum(axis=-1) / (spans**2).sum(axis=1), 0, 1)
        distances = np.linalg.norm(offsets - places[..., None] * spans, axis=-1)
        point, wire = near = np.nonzero(distances <= reaches)
        found = first + point, wire, places[near], distances[near]
        yield from zip(*(each.tolist() for each in found), strict=True)


def least_distances(first: Reals, second: Reals) -> Reals:
    """The least distance between straight lines, each given by its two ends (..., 2, 3)."""
    u, v = (ends[..., 1, :] - ends[..., 0, :] for ends in (first, second))
    w = first[..., 0, :] - second[..., 0, :]
    uu, uv, vv, uw, vw = ((a * b).sum(axis=-1) for a, b in ((u, u), (u, v), (v, v), (u, w), (v, w)))
    s = np.clip((uv * vw - vv * uw) / np.maximum(uu * vv - uv**2, 1e-14 * uu * vv), 0, 1)
    t = np.clip((uv * s + vw) / vv, 0, 1)
    s = np.clip((uv * t - uw) / uu, 0, 1)
    return np.asarray(np.linalg.norm(w + s[..., None] * u - t[..., None] * v, axis=-1))


def joints_of(structure: Structure, geometry: Geometry) -> tuple[Joint, ...]:
    """As listed, or else each end is joined to the wires whose axes lie within both their radii."""
    if structure.joints is not None:
        return structure.joints
    ends, lengths = np.stack([geometry.starts, geometry.ends], axis=1), 2 * geometry.half_lengths
    reaches = np.minimum(geometry.radii, _MOST_SHARE * lengths)
    on_ground = (ends[..., 2] <= reaches[:, None]) & bool(structure.ground)
    joints = [Joint(((wire, end),), True) for wire, end in np.argwhere(on_ground).tolist()]
    for point, other, place, distance in near_wires(ends.reshape(-1, 3), geometry, reaches):
        wire, end = divmod(point, 2)
        at_an_end = min(place, 1 - place) * lengths[other] <= reaches[other]
        if other != wire and distance <= reaches[wire]:
            joints.append(Joint(((wire, end), (other, round(place) if at_an_end else place))))
    return tuple(joints)
