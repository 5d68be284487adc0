"""The cost of an antenna problem. `plan/cost.py` has the records that describe one."""

from typing import Protocol, cast

from beamsmith.arrays import Reals
from beamsmith.kernels.backend import Backend, Cost
from beamsmith.plan.cost import Plan, Variables


class ArrayCost(Cost, Protocol):
    def readings(self, points: Reals, /) -> Reals:
        """A row per point: the figures and the zones' levels, frequency after frequency.

        Those that no bound or term names may be NaN.
        """

    def sample(self, points: Reals, /) -> list[Reals]:
        """`readings`, and then for each frequency the field (points, planes · directions)."""


class CostKernels(Protocol):
    def ArrayCost(self, plan: Plan, threads: int, /) -> ArrayCost: ...

    def decode(self, variables: Variables, point: Reals, /) -> tuple[Reals, Reals, Reals, Reals]:
        """The positions, amplitudes, phases in degrees and lengths at a point of the unit box."""


def cost_kernels(backend: Backend) -> CostKernels:
    return cast("CostKernels", backend.kernels("cost"))
