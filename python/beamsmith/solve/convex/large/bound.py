"""What multipliers prove of a large array, worked out afresh and without trust in the solver.

Take any complex y for the tails T of the sizes' cones, and let g = Re(Tᵀ y*). A design x with
F(0) = 1 that keeps the held sizes, and the pushed ones under t, has

    g·x ≤ Σ ‖y‖ · (its passing level) over the held cones + t · Σ ‖y‖ over the pushed ones.

So the least g·x of all allowed weights bounds t. The weights may be taken to be symmetric, once the
images of the cones' directions have been checked to belong to the problem.
"""

from collections.abc import Sequence

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.problem.requirements import TOLERANCE
from beamsmith.solve.convex.large.cones import ConeVector, Scaling
from beamsmith.solve.convex.large.directions import HeldDirections
from beamsmith.solve.convex.large.normal import NormalEquations, can_factor
from beamsmith.solve.convex.large.program import SCALARS, Program
from beamsmith.solve.convex.large.symmetry import images_hold

# With free signs or phases, a proof covers weights down to this white-noise gain: −60 dB, or −40 dB
# where the normal equations are too large to factor.
_LEAST_PROVEN_NOISE_GAIN = {True: 1e-6, False: 1e-4}
_RIDGES = (1e-13, 1e-9)
_ERROR_PER_TOLERANCE = 30  # of a transform


def _least_mean(g: Reals, beam_row: Reals, least_share: float) -> float:
    """The least g·x / beam_row·x for x between `least_share` and 1. An end of the order takes 1."""
    order = np.argsort(g / beam_row)
    tops, bottoms = (
        least_share * row.sum() + (1 - least_share) * np.cumsum(row[order]) for row in (g, beam_row)
    )
    return float(np.min(tops / bottoms))


class Bound:
    def __init__(self, program: Program) -> None:
        self._program, space = program, program.array.form.space
        self._used = np.flatnonzero(program.squares)
        self.is_free = space.turns_freely
        asked = 10 ** (program.array.form.problem.spec.solver.least_noise_gain_db / 10)
        self._least_noise_gain = min(_LEAST_PROVEN_NOISE_GAIN[can_factor(program)], asked)
        self._least_share = space.least_share * 10 ** (-TOLERANCE / 20)

    def _provable(self, multipliers: ConeVector) -> tuple[ConeVector, Reals]:
        """y, which is 0 in cones that are newer, and the highest held size that passes in each."""
        program = self._program
        passing = np.array([size.passing_level / size.level for size in program.sizes] + [np.inf])
        passing = passing[program.size_of]
        tails = np.pad(-multipliers.tails, (0, len(program.owners) - len(multipliers.tails)))
        y = ConeVector(np.zeros(len(passing)), tails, program.owners).scaled(
            np.where(passing < np.inf, 1.0, 0.0)
        )
        return y, np.where(program.is_pushed | (passing == np.inf), 0, passing)

    def _floor(self, y: ConeVector, passing: Reals) -> float:
        program, used = self._program, self._used
        g, beam_row = program.transposed_times(y)[used], program.beam_row[used]
        entries = np.abs(y.tails[program.tail_rows.shape[0] :]) @ program.scales
        error = (
            _ERROR_PER_TOLERANCE * program.transform.tolerance * entries
        )  # in the sum for any one port
        if self.is_free:
            roots = np.sqrt(program.squares[used])
            g, beam_row = g / roots, beam_row / roots
            least = g @ beam_row / (beam_row @ beam_row)
            miss = np.linalg.norm(g - least * beam_row) + error * np.linalg.norm(roots)
            least -= miss / np.sqrt(self._least_noise_gain)
        else:
            least = _least_mean(g, beam_row, self._least_share) - error
        norms = y.tail_norms
        return float(np.nan_to_num((least - norms @ passing) / norms[program.is_pushed].sum()))

    def floor(self, multipliers: ConeVector) -> float:
        """Cheap, and close where amplitudes have one sign."""
        return self._floor(*self._provable(multipliers))

    def refined_floor(self, multipliers: ConeVector, enough: float) -> float:
        """Free weights need a g that is a multiple of the beam's row, so y is moved to give one."""
        program, (y, passing) = self._program, self._provable(multipliers)
        floor, norms = self._floor(y, passing), y.tail_norms
        if not self.is_free:
            return floor
        # Large multipliers can move furthest at no cost, but even ones suit conjugate gradients.
        is_used, is_factored = program.is_pushed | (passing > 0), can_factor(program)
        mobility = np.where(is_used, norms * is_factored + 0.1 * norms[is_used].mean(), 1e-30)
        ones = y.like(np.ones(len(norms)), 0 * y.tails)
        scaling = Scaling(ones, ones.scaled(mobility))
        for ridge in _RIDGES[: 2 if is_factored else 1]:
            prices = ridge * program.squares * mobility[program.is_pushed].sum()
            prices[-SCALARS:] = 1
            equations, moved = NormalEquations(program, scaling, prices), y
            for _ in range(3 if is_factored else 1):
                change = program.times(equations.solve(program.transposed_times(moved), "proof"))
                moved = moved - change.like(0 * norms, change.tails).scaled(mobility * is_used)
                if (floor := max(floor, self._floor(moved, passing))) >= enough:
                    return floor
        return floor


def images_belong(program: Program, directions: Sequence[HeldDirections]) -> bool:
    """Whether the problem holds every image of every direction that the program does."""
    return all(
        images_hold(each.size, (each.angles[0], each.angles[1]), turn, role)
        for role in (program.held, program.pushed)
        for each in directions
        if each.size in role
        for turn in program.symmetry.turns[1:]
    )
