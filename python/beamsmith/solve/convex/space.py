"""The weights that a spec allows, as real unknowns.

No figure changes when all weights are scaled together. So the unknowns are left free in size, and
a range of amplitudes binds only by the ratio of its ends.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamsmith.arrays import Complexes, Indices, Reals
from beamsmith.problem.requirements import TOLERANCE
from beamsmith.solve.convex.program import ROUNDING, Cones, fewest_rows

# The extra unknown that no amplitude exceeds.
CEILING = "ceiling"
# A limit on the dynamic range counts as met a little beyond its value.
_TOLERATED_SHARE = 10 ** (-TOLERANCE / 20)


@dataclass(frozen=True)
class WeightSpace:
    """Port i has the weight factors[i] · z[groups[i]]. A factor has size 1, or 0 if it has failed.

    Each |z| lies between `least_share` of the largest and the largest. Each arg z lies within
    ±`swing_rad` or, if amplitudes are `signed`, as near to π. The unknowns x are Re z, followed
    by Im z if phases vary.
    """

    factors: Complexes
    groups: Indices
    least_share: float = 0.0
    swing_rad: float = 0.0
    signed: bool = False

    @cached_property
    def count(self) -> int:
        return int(self.groups.max()) + 1

    @property
    def unknowns(self) -> int:
        return self.count * (2 if self.swing_rad else 1)

    @property
    def turns_freely(self) -> bool:
        """Whether `outer_cones` leave x free, so that all the weights can turn together."""
        return self.signed or self.swing_rad > np.pi / 2

    @cached_property
    def group_norms(self) -> Reals:
        """What each unknown is multiplied by in ‖weights‖."""
        squares = np.bincount(self.groups, np.abs(self.factors) ** 2)
        return np.resize(np.sqrt(squares), self.unknowns)

    def values(self, x: Reals) -> Complexes:
        """z, (count,)."""
        return np.asarray(
            x[: self.count] + 1j * (x[self.count :] if self.swing_rad else 0), complex
        )

    def unknowns_of(self, z: Complexes) -> Reals:
        return np.concatenate([z.real, z.imag])[: self.unknowns]

    def weights(self, x: Reals) -> Complexes:
        return self.factors * self.values(x)[self.groups]

    def unknowns_nearest(self, weights: Complexes) -> Reals:
        """The x whose weights are nearest to these, whatever the ranges."""
        sums = np.zeros(self.count, dtype=np.complex128)
        np.add.at(sums, self.groups, weights * self.factors.conj())
        return self.unknowns_of(sums) / self.group_norms**2

    def nearest(self, x: Reals) -> Reals:
        """x moved into the allowed set, which the solver leaves by its tolerance."""
        sign, phase = self._sign_and_phase(x)
        turn = sign * np.exp(1j * phase)
        size = np.maximum((self.values(x) / turn).real, 0)
        return self.unknowns_of(np.maximum(size, self.least_share * size.max()) * turn)

    def amplitudes_and_phases(self, x: Reals) -> tuple[Reals, Reals]:
        """Each port's amplitude, with its sign, and its arg z within the swing."""
        sign, phase = self._sign_and_phase(x)
        return (sign * np.abs(self.values(x)))[self.groups], phase[self.groups]

    def _sign_and_phase(self, x: Reals) -> tuple[Reals, Reals]:
        z = self.values(x)
        sign = np.where(self.signed & (z.real < 0), -1.0, 1.0)
        return sign, np.clip(np.angle(sign * z), -self.swing_rad, self.swing_rad)

    def rows(self, per_port: Complexes) -> Reals:
        """Complex maps (k, p, ports) of the weights as real maps (k, 2p, unknowns) of x."""
        per_z = per_port * self.factors
        if not np.array_equal(self.groups, np.arange(len(self.groups))):
            order = np.argsort(self.groups, kind="stable")
            starts = np.searchsorted(self.groups[order], np.arange(self.count))
            per_z = np.add.reduceat(per_z[..., order], starts, axis=-1)
        if self.swing_rad:
            per_z = np.concatenate([per_z, 1j * per_z], axis=-1)
        return np.concatenate([per_z.real, per_z.imag], axis=1)

    def size_rows(self, per_port: Complexes) -> Reals:
        """Like `rows`, where only the size of each map's value matters."""
        return fewest_rows(self.rows(per_port))

    def root_rows(self, hermitian: Complexes) -> Reals:
        """One block (1, p, unknowns) with ‖block·x‖² = wᴴ·hermitian·w."""
        squares, axes = np.linalg.eigh(hermitian)
        rows = self.rows((axes * np.sqrt(np.maximum(squares, 0))).conj().T[None])[0]
        return (np.asarray(np.linalg.qr(rows, mode="r")) if len(rows) > self.unknowns else rows)[
            None
        ]

    def amplitude_rows(self, order: float) -> Reals:
        """Blocks of which the largest has the size of the amplitudes' mean of order 2 or ∞."""
        if order == 2:
            return np.asarray(
                np.diag(self.group_norms)[None] / np.sqrt(np.count_nonzero(self.factors))
            )
        return np.eye(self.unknowns).reshape(-1, self.count, self.unknowns).swapaxes(0, 1)

    def along(self, phase: Reals | float) -> Reals:
        """Rows (count, unknowns) that give each Re(z·e^(−j phase))."""
        turn = np.broadcast_to(np.exp(1j * np.asarray(phase)), self.count)
        return np.hstack([np.diag(turn.real), np.diag(turn.imag)][: 2 if self.swing_rad else 1])

    def quadrature(self, rows: Reals) -> Reals | None:
        """The mix of these rows that is the first one turned by 90°, if there is one."""
        real, imaginary = np.split(rows[0], 2)
        turned = np.concatenate([-imaginary, real])
        mix = np.linalg.lstsq(rows.T, turned, rcond=None)[0]
        exact = np.linalg.norm(mix @ rows - turned) <= ROUNDING * np.linalg.norm(turned)
        return mix if exact else None

    def least_gain(self, row: Reals) -> float:
        """A μ with row·x ≥ μ‖x‖ throughout `outer_cones`. It is useful where it is positive."""
        if self.turns_freely:
            return 0.0
        per_z = self.values(row)
        worst = np.minimum(np.abs(np.angle(per_z)) + self.swing_rad, np.pi)
        return float(np.min(np.abs(per_z) * np.cos(worst)))

    def outer_cones(self) -> list[Cones]:
        """A convex set that holds every allowed x. Only this may go into a proof."""
        if self.turns_freely:
            return []
        return self._hull(_TOLERATED_SHARE * np.cos(self.swing_rad))

    def _hull(self, chord: float) -> list[Cones]:
        sizes = self._sizes(self.along(0.0), chord)
        if self.swing_rad:
            return self._sector(0.0, self.swing_rad) + sizes
        return sizes or [Cones.linear(self.along(0.0))]

    def inner_cones(self, x: Reals) -> list[Cones]:
        """A convex set of allowed points, round this one. It is all of them where it can be."""
        if not self.swing_rad and not self.signed:
            return self._hull(1.0)
        sign, phase = self._sign_and_phase(x)
        sizes = self._sizes(sign[:, None] * self.along(phase), 1.0) if self.least_share else []
        if not self.swing_rad or self.swing_rad >= (np.pi / 2 if self.signed else np.pi):
            return sizes
        half = min(self.swing_rad, np.pi / 2)
        centre = np.clip(phase, half - self.swing_rad, self.swing_rad - half) + np.pi * (sign < 0)
        return self._sector(centre, half) + sizes

    def _sector(self, centre: Reals | float, half: float) -> list[Cones]:
        sides = {np.pi / 2 - half, half - np.pi / 2}
        return [Cones.linear(self.along(centre + side)) for side in sorted(sides)]

    def _sizes(self, outward: Reals, chord: float) -> list[Cones]:
        """No |z| above the ceiling, and no outward·x below its share of it."""
        if not self.least_share:
            return []
        return [
            Cones(self.amplitude_rows(np.inf), extras=((CEILING, 1.0),)),
            Cones.linear(outward, extras=((CEILING, -self.least_share * chord),)),
        ]
