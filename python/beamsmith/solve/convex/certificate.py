"""What a solver's multipliers prove, worked out afresh and without trust in the solver.

For any y, any z in the cones and any feasible v, with r = Aᵀy + Gᵀz + c,

    cᵀv = −bᵀy − hᵀz + zᵀ(h − Gv) + rᵀv ≥ −bᵀy − hᵀz − |rᵀv|.

The residual r is never quite zero, so the proof needs to know how large v can be.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.kernels.cone import ConeProgram, ConeSolution
from beamsmith.solve.convex.program import Cones

EPSILON = float(np.finfo(float).eps)
# A proof covers weights whose fields cancel by up to 200 dB in the beam direction.
MOST_CANCELLATION = 1e10


@dataclass(frozen=True)
class Region:
    """Where the points that a proof must cover are known to lie: ‖x‖ ≤ reach, ‖rows·x‖ ≤ 1."""

    reach: float
    inverse_root: Reals | None = None

    @staticmethod
    def within(reach: float, rows: Reals) -> "Region":
        # Together the two give ‖Rx‖ ≤ √2. Forming RᵀR would lose the weak directions that matter.
        root = np.linalg.qr(np.vstack([rows, np.eye(rows.shape[1]) / reach]), mode="r")
        inverse = np.sqrt(2) * np.linalg.inv(root)
        return Region(min(reach, float(np.linalg.norm(inverse))), inverse)

    @staticmethod
    def where_within_one(tops: list[Reals], beam_rows: Reals) -> "Region":
        """Where none of these blocks (k, p, unknowns), nor the beam's field, has a size above 1."""
        tops = [*tops, beam_rows[None]]
        rows = np.vstack([top.reshape(-1, beam_rows.shape[1]) for top in tops])
        reach = MOST_CANCELLATION / float(np.linalg.norm(beam_rows[0]))
        return Region.within(reach, rows / np.sqrt(sum(map(len, tops))))

    def most(self, row: Reals) -> float:
        """A number that |row·x| does not exceed."""
        plain = float(np.linalg.norm(row)) * self.reach
        if self.inverse_root is None:
            return plain
        return min(plain, float(np.linalg.norm(row @ self.inverse_root)))


Conditions: TypeAlias = Callable[[Region], list[Cones]]
"""Further cones for a proof, which may depend on how large the points that it covers can be."""


def into_cones(z: Reals, sizes: Indices) -> Reals:
    """z, with each head raised where it must be for z to lie in the cones."""
    heads = np.cumsum(sizes) - sizes
    inside = z.copy()
    inside[heads] = 0
    tails = np.sqrt(np.add.reduceat(inside**2, heads)) * (1 + sizes * EPSILON)
    inside[heads] = np.maximum(z[heads], tails)
    return inside


def proven_least(
    program: ConeProgram, found: ConeSolution, region: Region, extra_reaches: Reals
) -> float:
    """A value that cᵀv cannot go below: infinite if no v is feasible, −∞ if nothing is proven.

    It covers every v made of an x in the region, then extra unknowns within their reaches.
    """
    if not (np.isfinite(found.y).all() and np.isfinite(found.z).all()):
        return -np.inf
    a, b = program.equalities
    y, z = found.y, into_cones(found.z, program.sizes)
    infeasible = found.status == "infeasible"
    residual = a.T @ y + program.g.T @ z + (0 if infeasible else program.c)
    unknowns = len(residual) - len(extra_reaches)
    # The residual is itself rounded, and so is every entry of the program.
    terms = np.abs(y) @ np.abs(a[:, :unknowns]) + np.abs(z) @ np.abs(program.g[:, :unknowns])
    charge = (
        region.most(residual[:unknowns])
        + np.abs(residual[unknowns:]) @ extra_reaches
        + 8 * EPSILON * (np.linalg.norm(terms) * region.reach + np.abs(z) @ np.abs(program.h))
    )
    value = float(-b @ y - program.h @ z - charge)
    if infeasible:
        return np.inf if value > 0 else -np.inf
    return value
