"""The far field of point dipoles."""

import numpy as np

from beamsmith.arrays import Complexes, Reals
from beamsmith.reference.wire.tube import FREE_SPACE_OHMS, WAVENUMBER

_ENTRIES_AT_ONCE = 1 << 18


def dipole_fields(places: Reals, axes: Reals, theta_deg: Reals, phi_deg: Reals) -> Complexes:
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    outward = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], 1)
    down = np.stack([np.cos(theta) * np.cos(phi), np.cos(theta) * np.sin(phi), -np.sin(theta)], 1)
    around = np.stack([-np.sin(phi), np.cos(phi), np.zeros_like(phi)], 1)
    phases = -0.5j * FREE_SPACE_OHMS * np.exp(1j * WAVENUMBER * (outward @ places.T))
    return np.stack([phases * (down @ axes.T), phases * (around @ axes.T)], axis=1)


def far_field(
    places: Reals, axes: Reals, moments: Complexes, theta_deg: Reals, phi_deg: Reals, threads: int
) -> Complexes:
    field = np.empty((len(theta_deg), 2), dtype=np.complex128)
    step = max(1, _ENTRIES_AT_ONCE // len(places))
    for start in range(0, len(field), step):
        part = slice(start, start + step)
        field[part] = dipole_fields(places, axes, theta_deg[part], phi_deg[part]) @ moments
    return field
