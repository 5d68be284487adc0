"""Points of a product of second-order cones ‖tail‖ ≤ head, whose tails are complex."""

from dataclasses import dataclass

import numpy as np

from beamsmith.arrays import Complexes, Indices, Reals


@dataclass(frozen=True, eq=False)
class ConeVector:
    heads: Reals
    tails: Complexes
    owners: Indices  # the cone of each entry of `tails`

    def like(self, heads: Reals, tails: Complexes) -> "ConeVector":
        return ConeVector(heads, tails, self.owners)

    def __add__(self, other: "ConeVector") -> "ConeVector":
        return self.like(self.heads + other.heads, self.tails + other.tails)

    def __sub__(self, other: "ConeVector") -> "ConeVector":
        return self.like(self.heads - other.heads, self.tails - other.tails)

    def __mul__(self, factor: float) -> "ConeVector":
        return self.like(self.heads * factor, self.tails * factor)

    def __matmul__(self, other: "ConeVector") -> float:
        return float(self.heads @ other.heads + np.vdot(self.tails, other.tails).real)

    def scaled(self, factors: Reals) -> "ConeVector":
        """By a factor for each cone."""
        return self.like(self.heads * factors, self.tails * factors[self.owners])

    def tail_products(self, other: "ConeVector") -> Reals:
        each = (self.tails.conj() * other.tails).real
        return np.asarray(np.bincount(self.owners, each, len(self.heads)), dtype=np.float64)

    @property
    def tail_norms(self) -> Reals:
        return np.sqrt(self.tail_products(self))

    @property
    def norms(self) -> Reals:
        """√(head² − ‖tail‖²)"""
        tails = self.tail_norms
        return np.sqrt((self.heads - tails) * (self.heads + tails))

    @property
    def mirrored(self) -> "ConeVector":
        return self.like(self.heads, -self.tails)

    @property
    def inverse(self) -> "ConeVector":
        return self.mirrored.scaled(self.norms**-2)

    def product(self, other: "ConeVector") -> "ConeVector":
        """Jordan's."""
        tails = self.heads[self.owners] * other.tails + other.heads[self.owners] * self.tails
        return self.like(self.heads * other.heads + self.tail_products(other), tails)

    def quotient(self, divisor: "ConeVector") -> "ConeVector":
        """The vector whose product with `divisor` is this one."""
        heads = (divisor.heads * self.heads - self.tail_products(divisor)) / divisor.norms**2
        tails = (self.tails - heads[self.owners] * divisor.tails) / divisor.heads[self.owners]
        return self.like(heads, tails)

    def move_into(self, low: float, high: float) -> "ConeVector":
        """The change that brings both eigenvalues, head ± ‖tail‖, toward a range."""
        norms = self.tail_norms
        upper, lower = (
            np.maximum(values.clip(low, high) - values, -high)
            for values in (self.heads + norms, self.heads - norms)
        )
        shares = (upper - lower) / (2 * np.maximum(norms, 1e-300))
        return self.like((upper + lower) / 2, self.tails * shares[self.owners])

    def rotated(self, other: "ConeVector") -> "ConeVector":
        """`other` under the hyperbolic rotation that takes (1, 0) to this vector of norm 1."""
        along = self.tail_products(other)
        shares = other.heads + along / (1 + self.heads)
        return self.like(
            self.heads * other.heads + along, other.tails + shares[self.owners] * self.tails
        )


class Scaling:
    """Nesterov and Todd's W, for which W z = W⁻¹ s = λ. It is η times a rotation by w."""

    def __init__(self, slacks: ConeVector, multipliers: ConeVector) -> None:
        s_norms, z_norms = slacks.norms, multipliers.norms
        s, z = slacks.scaled(1 / s_norms), multipliers.scaled(1 / z_norms)
        w = (s - z).scaled((2 + 2 * (s.heads * z.heads + s.tail_products(z))) ** -0.5)
        self.w = w.like(np.sqrt(1 + w.tail_products(w)), w.tails)
        self._back, self.eta = self.w.mirrored, np.sqrt(s_norms / z_norms)
        self.point = self.times(multipliers)
        self._norms = np.sqrt(s_norms * z_norms)
        self._to_identity = self.point.mirrored.scaled(1 / self._norms)

    def times(self, vector: ConeVector) -> ConeVector:
        return self.w.rotated(vector).scaled(self.eta)

    def over(self, vector: ConeVector) -> ConeVector:
        return self._back.rotated(vector).scaled(1 / self.eta)

    def over_twice(self, vector: ConeVector) -> ConeVector:
        back = self._back
        along = 2 * (back.heads * vector.heads + back.tail_products(vector))
        return (back.scaled(along) - vector.mirrored).scaled(self.eta**-2)

    def inverse_step_length(self, step: ConeVector) -> float:
        """The reciprocal of the longest scaled step from λ that stays in the cones."""
        seen = self._to_identity.rotated(step)
        return float(np.max((seen.tail_norms - seen.heads) / self._norms, initial=0))
