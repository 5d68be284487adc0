"""Primitives in the form that a cone program takes: ‖top·x‖ ≤ level · bottom(x)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamsmith.antenna.measurement import best_field_per_amplitude
from beamsmith.antenna.polarization import Projection
from beamsmith.arrays import Reals
from beamsmith.solve.convex.case import LinearCase
from beamsmith.solve.convex.program import ROUNDING, Cones, tangent


@dataclass(frozen=True)
class RatioRows:
    """Blocks `top` (k, p, unknowns), each over its row of `under`·x, or over the beam's field."""

    top: Reals
    under: Reals | None = None


class ConeRatio(ABC):
    """One primitive in one case. It learns from each design the directions in which it is worst."""

    def __init__(self, case: LinearCase) -> None:
        self.case = case

    @abstractmethod
    def worst_ratio(self, x: Reals, level: float) -> float:
        """The worst ratio of the continuous pattern. Places that exceed `level` are remembered."""

    def rows(self, x: Reals) -> list[RatioRows]:
        """The ratios at the places known so far, with their bottoms' tangents at x."""
        return []

    def side_cones(self, x: Reals) -> list[Cones]:
        """Conditions that no level loosens."""
        return []

    def moved(self, extras: dict[str, float]) -> None:  # noqa: B027
        """Takes the solved values of the extra unknowns that `side_cones` brought in."""

    def exact(self) -> tuple[list[Reals], Reals] | None:
        """Tops and one bottom (1, q, unknowns) whose ratios never exceed the true ratio.

        These may go into a proof. None where the places depend on the design.
        """
        return None

    def repeats(self, other: "ConeRatio") -> bool:
        """Whether the other, of the same figure in another case, is equal for every design."""
        return False

    def over_the_beam(self, top: Reals) -> tuple[list[Reals], Reals] | None:
        """What `exact` gives for a level. A difference beam's two peaks move with the design."""
        return None if len(self.case.beam_rows) > 1 else ([top], self.case.beam_rows)


class FixedRatio(ConeRatio):
    """‖top·x‖ over ‖bottom·x‖ for a fixed few blocks. The bottom defaults to the beam's field."""

    def __init__(self, case: LinearCase, top: Reals, bottom: Reals | None = None) -> None:
        super().__init__(case)
        self._top, self._bottom = top, bottom

    def worst_ratio(self, x: Reals, level: float) -> float:
        bottom = self.case.lower_beam_rows(x) if self._bottom is None else self._bottom
        sizes = [np.linalg.norm(rows @ x, axis=1) for rows in (self._top, bottom)]
        return float(np.max(sizes[0] / np.maximum(sizes[1], 1e-100)))

    def rows(self, x: Reals) -> list[RatioRows]:
        return [RatioRows(self._top, None if self._bottom is None else tangent(self._bottom, x))]

    def exact(self) -> tuple[list[Reals], Reals] | None:
        if self._bottom is None:
            return self.over_the_beam(self._top)
        return ([self._top], self._bottom) if len(self._bottom) == 1 else None


class HandRatio(FixedRatio):
    """The unwanted hand of circular polarisation over the wanted one, which sets the axial ratio.

    A design of the other hand has the same axial ratio. So this is exact only once `is_forced` says
    that a limit on the cross-polar level rules such designs out.
    """

    is_forced = False

    def __init__(self, case: LinearCase) -> None:
        hands = [
            case.size_rows(*case.beam.angles, Projection(hand))[0] for hand in ("lhcp", "rhcp")
        ]
        even = case.space.unknowns_of(np.ones(case.space.count, dtype=np.complex128))
        left, right = (np.linalg.norm(rows @ even) for rows in hands)
        wanted = case.beam.polarization
        is_left = wanted == "lhcp" or (wanted != "rhcp" and left > 1.001 * right)
        super().__init__(case, *hands[:: -1 if is_left else 1])

    def exact(self) -> tuple[list[Reals], Reals] | None:
        is_exact = self.is_forced and self.case.beam.polarization in ("rhcp", "lhcp")
        return self.over_the_beam(self._top) if is_exact else None


class PowerRatio(FixedRatio):
    """The root of the radiated power over the beam's field, as for directivity and gain."""

    def __init__(self, case: LinearCase, losses: bool) -> None:
        matrix = case.model.accepted_matrix() if losses else case.model.radiated_matrix()
        assert matrix is not None
        super().__init__(case, case.space.root_rows(matrix))
        self._matrix = matrix

    @cached_property
    def _least_top(self) -> Reals:
        """Superdirective weights radiate less than the matrix's rounding, so that comes off."""
        rounding = ROUNDING * np.trace(self._matrix).real
        return self.case.space.root_rows(self._matrix - rounding * np.eye(len(self._matrix)))

    def exact(self) -> tuple[list[Reals], Reals] | None:
        return self.over_the_beam(self._least_top)


def reflection_ratio(case: LinearCase) -> FixedRatio:
    """Each port's reflected wave over its incident one."""
    ports = case.model.port_matrices()
    assert ports
    waves = (wave[case.space.factors != 0] for wave in case.model.waves(*ports)[::-1])
    return FixedRatio(case, *(case.space.size_rows(wave[:, None]) for wave in waves))


def best_field_ratio(case: LinearCase, order: float) -> FixedRatio:
    gain = best_field_per_amplitude(case.port_fields, order)
    return FixedRatio(case, gain * case.space.amplitude_rows(order))


class TaperLoss(ConeRatio):
    """The amplitudes' root mean square over their mean, which is 1/√(taper efficiency)."""

    def __init__(self, case: LinearCase) -> None:
        super().__init__(case)
        space, ports = case.space, np.count_nonzero(case.space.factors)
        self._top = space.amplitude_rows(2)
        self._shares = np.bincount(space.groups, np.abs(space.factors)) / ports

    def worst_ratio(self, x: Reals, level: float) -> float:
        mean = self._shares @ np.abs(self.case.space.values(x))
        return float(np.linalg.norm(self._top @ x) / mean)

    def rows(self, x: Reals) -> list[RatioRows]:
        space = self.case.space
        mean = space.unknowns_of(self._shares * np.exp(1j * np.angle(space.values(x))))
        return [RatioRows(self._top, mean[None])]

    def exact(self) -> tuple[list[Reals], Reals] | None:
        # Only while every z is positive is the mean of the amplitudes linear in x.
        space = self.case.space
        return None if space.swing_rad or space.signed else ([self._top], self._shares[None, None])
