"""The ideal elements: a closed-form field each, with no coupling.

Lengths are in wavelengths, (u, v) = sin θ (cos φ, sin φ), and sinc x = sin(πx) / (πx).
`docs/figures.md` gives their formulas, and says when coupling matters.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np

from beamsmith.antenna.directions import AXES, above_horizon, tangents, unit_vectors
from beamsmith.antenna.polarization import Polarization, jones_vectors
from beamsmith.arrays import Complexes, Reals


class Element(ABC):
    """The pattern that every element of an array shares. Lengths are in wavelengths."""

    is_scalar = False  # its field has no polarisation, and stands in the first component
    efficiency = 1.0

    @abstractmethod
    def field(self, theta_deg: Reals, phi_deg: Reals) -> Reals | Complexes:
        """Eθ and Eφ, (directions, 2), toward angles in degrees of shape (directions,)."""

    @property
    def radius(self) -> float:
        """The radius of an aperture whose pattern varies as fast."""
        return 0.0

    @property
    def half_space(self) -> bool:
        """Whether it radiates only above the horizon, θ ≤ 90°."""
        return False

    @property
    def has_corners(self) -> bool:
        """Whether its pattern has a crease, other than at its horizon."""
        return False

    @property
    def most_power(self) -> float:
        """A power that |E|² exceeds in no direction."""
        return np.inf

    def at(self, ratio: float) -> "Element":
        """The same hardware at `ratio` times the frequency."""
        return self


def _along_theta(values: Reals) -> Reals:
    field = np.zeros((len(values), 2), dtype=values.dtype)
    field[:, 0] = values
    return field


@dataclass(frozen=True)
class Isotropic(Element):
    """E = 1 in every direction, so that the array's pattern is its array factor."""

    is_scalar = True
    most_power = 1.0

    def field(self, theta_deg: Reals, phi_deg: Reals) -> Reals:
        return _along_theta(np.ones_like(theta_deg))


@dataclass(frozen=True)
class Cosine(Element):
    """E = cos^q θ above the horizon and 0 below it, where q is `exponent`.

    q applies to the field, not the power, so the directivity is 2 (2q + 1).
    """

    exponent: float
    is_scalar = True
    most_power = 1.0

    def field(self, theta_deg: Reals, phi_deg: Reals) -> Reals:
        cosine = np.cos(np.radians(theta_deg))
        cosine[cosine < 1e-15] = 0  # a small power of the rounding error would not be small
        return _along_theta(above_horizon(theta_deg) * cosine**self.exponent)

    @property
    def radius(self) -> float:
        return float(np.sqrt(self.exponent) / 2)

    @property
    def half_space(self) -> bool:
        return True


@dataclass(frozen=True)
class Dipole(Element):
    """A thin centre-fed dipole of length L, with the current sin(2π (L/2 − |s|)) along it.

    The radiation integral of that current gives, at an angle ψ from the axis,

        Eψ = (cos(πL cos ψ) − cos πL) / sin ψ.

    A. Forencich, "Dipole antenna radiation pattern derivation" (alexforencich.com/wiki), works
    the integral.
    """

    length: float
    axis: Literal["x", "y", "z"]

    def field(self, theta_deg: Reals, phi_deg: Reals) -> Reals:
        # (cos(πL c) − cos πL) / (1 − c²) is a product of sincs, which is finite along the axis.
        axis = AXES[self.axis]
        c = unit_vectors(theta_deg, phi_deg) @ axis
        shape = np.sinc(self.length * (1 + c) / 2) * np.sinc(self.length * (1 - c) / 2)
        shape *= (np.pi * self.length) ** 2 / 2
        return np.column_stack([-shape * (unit @ axis) for unit in tangents(theta_deg, phi_deg)])

    @property
    def radius(self) -> float:
        return self.length / 2

    def at(self, ratio: float) -> "Dipole":
        return Dipole(self.length * ratio, self.axis)


@dataclass(frozen=True)
class Patch(Element):
    """Two slots on an infinite ground, `length` L apart along x and `width` W long along y.

    On a thin substrate, each slot is a uniform line of magnetic current. Above the horizon,

        f = cos(πLu) sinc(Wv),    Eθ = f cos φ,    Eφ = −f cos θ sin φ,

    where the cosine is the pair's array factor and the sinc is one slot's pattern.
    """

    length: float
    width: float
    most_power = 1.0

    def field(self, theta_deg: Reals, phi_deg: Reals) -> Reals:
        u, v, w = unit_vectors(theta_deg, phi_deg).T
        slots = np.cos(np.pi * self.length * u) * np.sinc(self.width * v) * above_horizon(theta_deg)
        phi = np.radians(phi_deg)
        return np.column_stack([slots * np.cos(phi), -slots * w * np.sin(phi)])

    @property
    def radius(self) -> float:
        return float(np.hypot(self.length, self.width) / 2)

    @property
    def half_space(self) -> bool:
        return True

    def at(self, ratio: float) -> "Patch":
        return Patch(self.length * ratio, self.width * ratio)


@dataclass(frozen=True)
class Sector(Element):
    """The base-station element of 3GPP TR 38.901, table 7.3-1. Its own x is the vertical.

    Its power is −min(12(e/e₃)² + 12(a/a₃)², floor) dB, at the elevation e and the azimuth a.
    """

    vertical_hpbw_deg: float
    horizontal_hpbw_deg: float
    floor_db: float  # below the peak
    efficiency: float = 1.0
    is_scalar = True
    most_power = 1.0

    def field(self, theta_deg: Reals, phi_deg: Reals) -> Reals:
        x, y, z = unit_vectors(theta_deg, phi_deg).round(15).T + 0.0
        elevation = np.degrees(np.arcsin(x)) / self.vertical_hpbw_deg
        azimuth = np.degrees(np.arctan2(y, z)) / self.horizontal_hpbw_deg
        return _along_theta(
            10 ** (-np.minimum(12 * (elevation**2 + azimuth**2), self.floor_db) / 20)
        )

    @property
    def radius(self) -> float:
        return 65 / min(self.vertical_hpbw_deg, self.horizontal_hpbw_deg)

    @property
    def has_corners(self) -> bool:
        return True  # where it meets its floor


@dataclass(frozen=True, eq=False)
class Derived(Element):
    """An element that is made from another, and is like it in all but its field."""

    element: Element

    def __post_init__(self) -> None:
        object.__setattr__(self, "efficiency", self.element.efficiency)

    @property
    def radius(self) -> float:
        return self.element.radius

    @property
    def half_space(self) -> bool:
        return self.element.half_space

    @property
    def has_corners(self) -> bool:
        return self.element.has_corners

    @property
    def most_power(self) -> float:
        return self.element.most_power


@dataclass(frozen=True, eq=False)
class Polarized(Derived):
    """A scalar element, with one polarisation in all directions."""

    polarization: Polarization

    def field(self, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        return (
            jones_vectors(self.polarization, phi_deg)
            * self.element.field(theta_deg, phi_deg)[:, :1]
        )
