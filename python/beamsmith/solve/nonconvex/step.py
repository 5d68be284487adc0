"""One step of a refinement: the linearised pieces and a quadratic term, as a cone program."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.cone import ConeProgram
from beamsmith.solve.nonconvex.pieces import Piece
from beamsmith.solve.nonconvex.scoring import NEPER_DB

_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Step:
    move: Reals
    goal: float  # as the model predicts it, with the quadratic term
    excesses: Reals  # predicted, for each limit
    prices: Reals  # what a unit of each limit is worth to the goal
    multipliers: list[Reals]  # for the rows of each piece


def _contenders(piece: Piece, low: Reals, high: Reals) -> Indices:
    """The rows that could be the highest somewhere in the box of moves."""
    swing = np.abs(piece.slopes) @ np.maximum(-low, high)
    floor = max((piece.values - swing).max(), -np.inf if piece.bound < 0 else 0)
    return np.flatnonzero(piece.values + swing >= floor)


def plan_step(
    pieces: Sequence[Piece], fines: Reals, root: Reals, low: Reals, high: Reals, backend: Backend
) -> Step | None:
    """The best move from `low` to `high`, where the curvature is rootᵀ root. None if it fails.

    A limit may be missed at its fine per unit. The program's variables are the scaled move, each
    limit's excess, each term of the goal less its present value, the goal likewise, and the
    quadratic term.
    """
    size, radius = len(low), float(np.maximum(-low, high).max())
    limits = len(fines)
    terms = [piece for piece in pieces if piece.bound < 0]
    width = size + limits + len(terms) + 2
    excess_at, term_at, goal_at, curved_at = size, size + limits, width - 2, width - 1
    g: list[Reals] = []
    h: list[Reals] = []
    sizes: list[int] = []

    def add(offsets: Reals, *, cone: bool = False) -> Reals:
        g.append(np.zeros((len(offsets), width)))
        h.append(offsets)
        sizes.extend([len(offsets)] if cone else [1] * len(offsets))
        return g[-1]

    channels = 1 + max(piece.channel for piece in pieces)
    sums, members = np.zeros(channels), np.zeros((channels, width))
    kept: list[Indices] = []
    column = term_at
    for piece in pieces:
        if piece.cone:
            kept.append(np.arange(len(piece.values)))
            rows = add(np.append(NEPER_DB, -piece.values), cone=True)
            rows[0, excess_at + piece.bound], rows[1:, :size] = -1, radius * piece.slopes
            continue
        kept.append(_contenders(piece, low, high))
        top = piece.values.max() if piece.bound < 0 else 0.0
        rows = add(top - piece.values[kept[-1]])
        rows[:, :size] = radius * piece.slopes[kept[-1]]
        rows[:, column if piece.bound < 0 else excess_at + piece.bound] = -1
        if piece.bound < 0:
            sums[piece.channel] += top
            members[piece.channel, column] = 1
            column += 1
    members[:, goal_at] = -1
    add(sums.max() - sums)[:] = members
    add(np.zeros(limits))[:, excess_at:term_at] = -np.eye(limits)
    add(np.concatenate([high, -low]) / radius)[:, :size] = np.vstack([np.eye(size), -np.eye(size)])
    rows = add(np.concatenate([[0.5, -0.5], np.zeros(size)]), cone=True)  # ½‖v‖² ≤ q
    rows[:2, curved_at], rows[2:, :size] = -1, radius * root

    costs = np.zeros(width)
    costs[excess_at:term_at], costs[goal_at:] = fines, 1
    program = ConeProgram(costs, np.vstack(g), np.concatenate(h), np.array(sizes, dtype=np.intp))
    found = program.solve(backend, _TOLERANCE)
    if found.status not in ("optimal", "stalled") or not found.error < 1e-3:
        return None

    duals = np.split(found.z, np.cumsum([len(part) for part in h]))
    multipliers, prices = [np.zeros(len(piece.values)) for piece in pieces], np.zeros(limits)
    for piece, rows_kept, dual, spread in zip(pieces, kept, duals, multipliers, strict=False):
        spread[rows_kept] = dual[1:] if piece.cone else dual
        if piece.bound >= 0:
            prices[piece.bound] += dual[0] if piece.cone else dual.sum()
    return Step(
        np.clip(radius * found.x[:size], low, high),
        float(sums.max() + found.x[goal_at:].sum()),
        np.maximum(found.x[excess_at:term_at], 0),
        prices,
        multipliers,
    )
