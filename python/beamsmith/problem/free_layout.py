"""From `[vary] position` to a layout whose sites may lie anywhere in a rectangle or a disc."""

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.errors import InputError
from beamsmith.plan.variables import Layout
from beamsmith.problem.antenna import Antenna
from beamsmith.problem.spec.goals import Area
from beamsmith.problem.spec.values import wavelengths

_FLAT = 1e-6
# Corners come first, so that even a few sites span the area.
_COMPASS = np.array([[1, 1], [1, -1], [-1, -1], [-1, 1], [1, 0], [-1, 0], [0, 1], [0, -1]])


def free_layout(area: Area, antenna: Antenna, plane: tuple[int, int], mirror: Indices) -> Layout:
    """A disc lies in the array's `plane`. `mirror` is each element's image, or else itself."""
    slants = antenna.placement.layout.slants
    sites, hertz = antenna.placement.positions[::slants].copy(), antenna.frequency_hz
    if area.radius:
        ranges = dict.fromkeys(plane, wavelengths(area.radius, hertz) * np.array([-1, 1]))
    else:
        ranges = {k: np.array([wavelengths(x, hertz) for x in v]) for k, v in area.ranges.items()}
    (first, second), (low, high) = ranges, np.transpose(list(ranges.values()))
    if (low > high).any():
        raise InputError(f"`{'xyz'[first if low[0] > high[0] else second]}` must rise")
    if np.ptp(sites[:, 3 - first - second]) > _FLAT:
        raise InputError(
            f"needs a flat array in the {'xyz'[first]}{'xyz'[second]} plane, "
            f"but its elements differ in {'xyz'[3 - first - second]}"
        )
    sites[:, [first, second]] = (low + high) / 2
    own, images = np.arange(len(sites)), mirror[::slants] // slants
    signs = np.sign(images - own) if (images != own).any() else np.ones(len(own))
    return Layout(
        "disc" if area.radius else "box",
        positions=sites,
        axes=(first, second),
        sites=np.repeat(own, slants),
        slants=slants,
        reach=np.outer(signs, (high - low) / 2).ravel(),
    )


def shares_of(layout: Layout, sites: Reals) -> Reals:
    """The gaps that put the sites (sites, 3) there, or as near as the area's size allows."""
    offsets = (sites - layout.positions)[:, layout.axes].ravel()
    return np.asarray(offsets / np.where(layout.reach == 0, np.inf, layout.reach))


def given_shares(layout: Layout, sites: Reals) -> Reals:
    """An array that overhangs the area is centred and shrunk, since clipping would stack it."""
    shares = shares_of(layout, sites)
    if _overhang(layout, shares) <= 1 + _FLAT:
        return shares
    middle = (sites.min(axis=0) + sites.max(axis=0)) / 2
    shares = shares_of(layout, sites - middle + layout.positions)
    return shares / max(_overhang(layout, shares), 1)


def _overhang(layout: Layout, shares: Reals) -> float:
    order = 2 if layout.kind == "disc" else np.inf
    return float(np.linalg.norm(shares.reshape(-1, 2), order, axis=1).max())


def widest_shares(layout: Layout) -> Reals:
    """The gaps that put the sites round the edge of the area."""
    return np.resize(_COMPASS, layout.reach.shape).astype(np.float64)
