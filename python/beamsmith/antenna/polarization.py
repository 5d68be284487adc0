"""The part of a field that a level reads. `docs/phased-arrays.md` defines each polarisation."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from beamsmith.arrays import Complexes, Reals
from beamsmith.plan.primitives import MaskLine

Polarization: TypeAlias = Literal["theta", "phi", "x", "y", "rhcp", "lhcp"]

# Along θ̂ and φ̂ for the first two, and along Ludwig's x and y for the rest.
_JONES = {
    "theta": (1, 0),
    "phi": (0, 1),
    "x": (1, 0),
    "y": (0, 1),
    "rhcp": (1, -1j),
    "lhcp": (1, 1j),
}


def jones_vectors(polarization: Polarization, phi_deg: Reals) -> Complexes:
    """The unit vector ê along θ̂ and φ̂, (directions, 2)."""
    first, second = np.array(_JONES[polarization]) / np.linalg.norm(_JONES[polarization])
    phi = np.radians(phi_deg) * (polarization not in ("theta", "phi"))
    cosine, sine = np.cos(phi), np.sin(phi)
    parts = [first * cosine + second * sine, second * cosine - first * sine]
    return np.array(parts, dtype=np.complex128).T


@dataclass(frozen=True)
class Projection:
    """The field along a polarisation, E·ê*, or at right angles to it. Without one, all of it.

    Where there is a `line`, the field is divided by its level.
    """

    polarization: Polarization | None = None
    orthogonal: bool = False
    line: MaskLine | None = None

    def __call__(self, fields: Complexes, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        """From and to (directions, 2, any). A single part stands in the first component."""
        if line := self.line:
            angles_deg = theta_deg if line.along == "theta" else phi_deg
            fields = (
                fields.T / 10 ** (np.interp(angles_deg, line.angles_deg, line.levels_db) / 20)
            ).T
        if self.polarization is None:
            return fields
        unit = jones_vectors(self.polarization, phi_deg)
        probe = unit[:, ::-1] * [-1, 1] if self.orthogonal else unit.conj()
        part = np.einsum("dc,dc...->d...", probe, fields)
        return np.stack([part, 0 * part], axis=1)


TOTAL = Projection()
