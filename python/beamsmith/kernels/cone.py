"""Dense second-order cone programs. `cpp/cone/solver.hpp` describes the method."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol, TypeAlias, cast

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.kernels.backend import Backend

Status: TypeAlias = Literal["optimal", "infeasible", "unbounded", "stalled"]


class ConeKernels(Protocol):
    def solve(
        self,
        c: Reals,
        g: Reals,
        h: Reals,
        sizes: Indices,
        a: Reals,
        b: Reals,
        tolerance: float,
        threads: int,
    ) -> tuple[Status, Reals, Reals, Reals, float, int]: ...


def cone_kernels(backend: Backend) -> ConeKernels:
    return cast(ConeKernels, backend.kernels("cone"))


class ConeSolution(NamedTuple):
    """The answer to a `ConeProgram`, by `status`:

    - optimal: x, and the multipliers y and z with Aᵀy + Gᵀz + c = 0 and z in the cones.
    - infeasible: y and z prove it, by Aᵀy + Gᵀz = 0 and bᵀy + hᵀz = −1.
    - unbounded: x is a ray with cᵀx = −1.
    - stalled: the best point reached, which may well be good enough.

    `error` is the largest of the residuals and the gap, each relative to its data or to 1.
    """

    status: Status
    x: Reals
    y: Reals
    z: Reals
    error: float
    iterations: int


@dataclass(frozen=True)
class ConeProgram:
    """Minimise cᵀx where Ax = b and h − Gx lies in the cones.

    `sizes` cuts the rows of G (rows, variables) into cones {v : v[0] ≥ ‖v[1:]‖}, so a linear
    inequality is a cone of size 1. Rows with at most four entries cost next to nothing. Scale
    the program so that its optimum and its rows are of order 1.
    """

    c: Reals
    g: Reals
    h: Reals
    sizes: Indices
    a: Reals | None = None
    b: Reals | None = None

    @property
    def equalities(self) -> tuple[Reals, Reals]:
        """A and b, empty where there are none."""
        a = np.zeros((0, len(self.c))) if self.a is None else self.a
        return a, np.zeros(len(a)) if self.b is None else self.b

    def solve(self, backend: Backend, tolerance: float = 1e-8) -> ConeSolution:
        found = cone_kernels(backend).solve(
            self.c, self.g, self.h, self.sizes, *self.equalities, tolerance, backend.threads
        )
        return ConeSolution(*found)
