"""The normal equations of a step, (P + Lᵀ W⁻² L) v = r, with the beam's field held still.

Conjugate gradients solve them. The preconditioner is the matrix's Cholesky factor, or only its
diagonal where the unknowns are too many for that.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Literal

import numpy as np
from scipy import linalg, sparse

from beamsmith.arrays import Reals
from beamsmith.solve.convex.large.cones import Scaling
from beamsmith.solve.convex.large.directions_form import DirectionsForm
from beamsmith.solve.convex.large.program import SCALARS, Program

MOST_FACTORED = 6_000
_RIDGES = (1e-14, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2, 1.0)
Accuracy = Literal["guess", "step", "proof"]
# For each accuracy, a tolerance and the most iterations.
_FACTORED = {"guess": (1.0, 0), "step": (1e-6, 30), "proof": (1e-6, 30)}
_UNFACTORED = {"guess": (1e-2, 300), "step": (1e-4, 1_500), "proof": (1e-9, 10_000)}


class _NormalMatrix:
    """W⁻² is (2 w̄ w̄ᵀ − J)/η² in each cone, for w̄ = (w₀, −w₁) and J = diag(1, −1, …).

    So it is the sum of a sparse part, the directions' form, and an outer product for each cone of
    many entries. The scalars' rows and columns are found apart.
    """

    def __init__(self, program: Program, scaling: Scaling, prices: Reals) -> None:
        self._program, self._scaling, self._prices = program, scaling, prices
        w, weights, owners = scaling.w, scaling.eta**-2, program.owners
        heads, tails = program.head_rows[:, :-SCALARS], program.tail_rows[:, :-SCALARS]
        by_rows, by_waves = slice(tails.shape[0]), slice(tails.shape[0], None)
        is_wide = np.bincount(owners, minlength=len(weights)) > 1
        narrow = np.where(is_wide[owners], 0, w.tails.conj())

        places = owners[by_rows], np.arange(tails.shape[0])
        mixes = sparse.csr_array((narrow[by_rows], places), shape=(len(weights), tails.shape[0]))
        along = sparse.diags_array(w.heads * ~is_wide) @ heads - (mixes @ tails).real
        self._sparse = sparse.csr_array(
            along.T @ sparse.diags_array(2 * weights) @ along
            - heads.T @ sparse.diags_array(weights) @ heads
            + (tails.conj().T @ sparse.diags_array(weights[owners[by_rows]]) @ tails).real
            + sparse.diags_array(prices[:-SCALARS])
        )
        each, narrow = weights[owners[by_waves]] * program.scales**2, narrow[by_waves]
        a, b = each * (1 + np.abs(narrow) ** 2), each * narrow**2
        self._directions = DirectionsForm(program, a, b) if len(each) else None
        roots = [
            np.sqrt(2 * weights) * (np.arange(len(weights)) == c) for c in np.flatnonzero(is_wide)
        ]
        rows = [program.transposed_times(w.mirrored.scaled(root)) for root in roots]
        self._wide = np.reshape(rows, (-1, program.unknowns))[:, :-SCALARS]
        units = np.eye(SCALARS, program.unknowns, program.unknowns - SCALARS)
        self._scalars = np.array([self.exact_times(unit) for unit in units])

    def exact_times(self, v: Reals) -> Reals:
        program = self._program
        return self._prices * v + program.transposed_times(
            self._scaling.over_twice(program.times(v))
        )

    def times(self, v: Reals) -> Reals:
        """Faster, but its rounding is that of the largest entries."""
        x, scalars = v[:-SCALARS], v[-SCALARS:]
        product = (
            self._sparse @ x + self._wide @ x @ self._wide + scalars @ self._scalars[:, :-SCALARS]
        )
        if self._directions:
            product += self._directions.times(x)
        return np.concatenate([product, self._scalars @ v])

    def diagonal(self) -> Reals:
        own = self._sparse.diagonal() + (self._wide**2).sum(axis=0)
        if self._directions:
            own += self._directions.diagonal * self._program.squares[:-SCALARS]
        return np.concatenate([own, np.diag(self._scalars[:, -SCALARS:])])

    def dense(self) -> Reals:
        matrix, entries = np.zeros((self._program.unknowns,) * 2), self._sparse.tocoo()
        inner = matrix[:-SCALARS, :-SCALARS]
        inner[entries.row, entries.col] = entries.data
        if len(self._wide):
            inner += self._wide.T @ self._wide
        if self._directions:
            self._directions.add_to(inner)
        matrix[-SCALARS:], matrix[:, -SCALARS:] = self._scalars, self._scalars.T
        return matrix


def _inverse_by_cholesky(matrix: Reals) -> Callable[[Reals], Reals]:
    """Rounding can leave the matrix indefinite, so it takes the least ridge that will do."""
    diagonal = np.abs(np.diag(matrix))
    for ridge in _RIDGES:
        np.fill_diagonal(matrix, diagonal * (1 + ridge))
        with suppress(linalg.LinAlgError):
            factor = linalg.cho_factor(matrix.T, lower=True, check_finite=False)
            return partial(linalg.cho_solve, factor, check_finite=False)
    return partial(np.multiply, 1 / diagonal)


def can_factor(program: Program) -> bool:
    return program.symmetry.unknowns <= MOST_FACTORED


class NormalEquations:
    def __init__(self, program: Program, scaling: Scaling, prices: Reals) -> None:
        matrix, self._row = _NormalMatrix(program, scaling, prices), program.beam_row
        self.is_factored = can_factor(program)
        self._times = matrix.exact_times if self.is_factored else matrix.times
        self._precondition: Callable[[Reals], Reals] = (
            _inverse_by_cholesky(matrix.dense())
            if self.is_factored
            else partial(np.multiply, 1 / matrix.diagonal())
        )
        response = self._precondition(self._row)
        self._response = response / (response @ self._row)

    def _projected(self, residual: Reals) -> tuple[Reals, Reals]:
        """The residual less the part that the beam's multiplier takes up, and its step."""
        residual = residual - self._row * (self._response @ residual)
        step = self._precondition(residual)
        return residual, step - self._response * (self._row @ step)

    def solve(self, right: Reals, accuracy: Accuracy, guess: Reals | None = None) -> Reals:
        tolerance, most_iterations = (_FACTORED if self.is_factored else _UNFACTORED)[accuracy]
        residual, step = self._projected(right)
        if not most_iterations:
            return step
        v, enough = np.zeros(len(right)), tolerance**2 * (residual @ step)
        if guess is not None:
            v += guess
            residual, step = self._projected(right - self._times(guess))
        direction, energy = step, residual @ step
        for _ in range(most_iterations):
            if not (
                energy > enough
                and (curvature := direction @ (product := self._times(direction))) > 0
            ):
                break
            v += energy / curvature * direction
            residual, step = self._projected(residual - energy / curvature * product)
            energy, before = residual @ step, energy
            direction = step + energy / before * direction
        return v
