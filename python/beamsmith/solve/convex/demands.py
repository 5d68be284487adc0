"""Requirements in the form that the convex method takes: ‖top·x‖ ≤ level · bottom(x)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from beamsmith.arrays import Complexes, Reals
from beamsmith.solve.convex.channel import Channel
from beamsmith.solve.convex.program import ROUNDING, Cones, tangent


@dataclass(frozen=True)
class Ratios:
    """Blocks `top` (k, p, unknowns), each over its row of `under`·x, or over the beam's field."""

    top: Reals
    under: Reals | None = None


class Demand(ABC):
    """One requirement at one frequency. It learns from each design where it is at risk."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel

    @abstractmethod
    def examine(self, x: Reals, level: float) -> float:
        """The worst ratio of the continuous pattern. Places that exceed `level` are remembered."""

    def ratios(self, x: Reals) -> list[Ratios]:
        """The ratios at the places known so far, with their bottoms' tangents at x."""
        return []

    def side_cones(self, x: Reals) -> list[Cones]:
        """Conditions that no level loosens."""
        return []

    def moved(self, extras: dict[str, float]) -> None:  # noqa: B027
        """Takes the solved values of the extra unknowns that `side_cones` brought in."""

    def exact(self) -> tuple[list[Reals], Reals] | None:
        """Tops and one bottom (1, q, unknowns) whose ratios no design can hold above its own.

        These may go into a proof. None where the places depend on the design.
        """
        return None


class Quotient(Demand):
    """‖top·x‖ over ‖bottom·x‖ for a fixed few blocks. The bottom defaults to the beam's field."""

    def __init__(self, channel: Channel, top: Reals, bottom: Reals | None = None) -> None:
        super().__init__(channel)
        self._top, self._over_beam = top, bottom is None
        self._bottom = channel.beam_rows if bottom is None else bottom

    def examine(self, x: Reals, level: float) -> float:
        top, bottom = (np.linalg.norm(rows @ x, axis=1) for rows in (self._top, self._bottom))
        return float(np.max(top / np.maximum(bottom, 1e-100)))

    def ratios(self, x: Reals) -> list[Ratios]:
        return [Ratios(self._top, None if self._over_beam else tangent(self._bottom, x))]

    def exact(self) -> tuple[list[Reals], Reals] | None:
        return ([self._top], self._bottom) if len(self._bottom) == 1 else None


class Power(Quotient):
    """√(wᴴ·matrix·w) over the beam's field, as for directivity and gain."""

    def __init__(self, channel: Channel, matrix: Complexes) -> None:
        super().__init__(channel, channel.space.root_rows(matrix))
        self._matrix = matrix

    @cached_property
    def _least_top(self) -> Reals:
        """Superdirective weights radiate less than the matrix's rounding, so that comes off."""
        rounding = ROUNDING * np.trace(self._matrix).real
        return self.channel.space.root_rows(self._matrix - rounding * np.eye(len(self._matrix)))

    def exact(self) -> tuple[list[Reals], Reals]:
        return [self._least_top], self.channel.beam_rows


class Unevenness(Demand):
    """The amplitudes' root mean square over their mean, which is 1/√(taper efficiency)."""

    def __init__(self, channel: Channel) -> None:
        super().__init__(channel)
        space, ports = channel.space, len(channel.space.groups)
        self._top = np.diag(space.group_norms)[None] / np.sqrt(ports)
        self._shares = np.bincount(space.groups, np.abs(space.factors)) / ports

    def examine(self, x: Reals, level: float) -> float:
        mean = self._shares @ np.abs(self.channel.space.values(x))
        return float(np.linalg.norm(self._top @ x) / mean)

    def ratios(self, x: Reals) -> list[Ratios]:
        space = self.channel.space
        mean = space.unknowns_of(self._shares * np.exp(1j * np.angle(space.values(x))))
        return [Ratios(self._top, mean[None])]

    def exact(self) -> tuple[list[Reals], Reals] | None:
        # Only while every z is positive is the mean of the amplitudes linear in x.
        space = self.channel.space
        return None if space.swing or space.signed else ([self._top], self._shares[None, None])
