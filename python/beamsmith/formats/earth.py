"""Earth-centred coordinates as east, north and up."""

import math

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.errors import InputError

_FLATTENING = 1 / 298.257223563  # WGS 84


def is_on_the_surface(positions_m: Reals) -> bool:
    """Whether the points lie one Earth radius from their origin."""
    return bool(6.3e6 < math.hypot(*positions_m.mean(axis=0)) < 6.4e6)


def east_north_up(positions_m: Reals, site_deg: tuple[float, float] | None) -> Reals:
    """Points (n, 3) on Earth-centred axes, about their mean and in the frame of the horizon.

    `site_deg` is the latitude and longitude. Points measured from the Earth's centre imply it.
    """
    centre = positions_m.mean(axis=0)
    if site_deg is not None:
        if not (abs(site_deg[0]) <= 90 and abs(site_deg[1]) <= 360):
            raise InputError("`site` is [latitude, longitude] in degrees, north and east positive")
        latitude, longitude = np.radians(site_deg)
    elif is_on_the_surface(positions_m):
        x, y, z = centre
        latitude = math.atan2(z, (1 - _FLATTENING) ** 2 * math.hypot(x, y))
        longitude = math.atan2(y, x)
    else:
        raise InputError(
            "these positions are not measured from the centre of the Earth, so they do not tell "
            "which way is up; set `site = [latitude, longitude]` in degrees"
        )
    east = np.array([-math.sin(longitude), math.cos(longitude), 0.0])
    outward = np.array([math.cos(longitude), math.sin(longitude), 0.0])
    up = math.cos(latitude) * outward + np.array([0.0, 0.0, math.sin(latitude)])
    return np.asarray((positions_m - centre) @ np.column_stack([east, np.cross(up, east), up]))
