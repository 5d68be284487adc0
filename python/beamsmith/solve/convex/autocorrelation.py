"""The power pattern of an even line, as a linear program.

With z the phase step between neighbours, |Σwₙzⁿ|² = r₀ + 2 Re Σrₖzᵏ, where rₖ = Σwₙ*wₙ₊ₖ is the
autocorrelation of the weights. So every level, lower masks included, is linear in r. The r that
weights can have are just those whose pattern is nowhere negative on the unit circle (Fejér–Riesz).

The unknowns x are r₀, Re rₖ and Im rₖ, scaled to a power of 1 in the beam direction.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beamsmith.antenna.directions import unit_vectors
from beamsmith.antenna.ideal import IdealArray
from beamsmith.antenna.model import Model
from beamsmith.antenna.polarization import TOTAL, Projection
from beamsmith.arrays import Complexes, Reals
from beamsmith.kernels.cone import ConeProgram, ConeSolution
from beamsmith.plan import primitives as of
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import Requirement
from beamsmith.solve.convex.accepts import level_of
from beamsmith.solve.convex.case import LinearCase
from beamsmith.solve.convex.certificate import MOST_CANCELLATION, Conditions, Region, proven_least
from beamsmith.solve.convex.program import ROUNDING, Cones, assemble
from beamsmith.solve.convex.sequence import PUSH

MOST_ELEMENTS = 128
# A peak between two samples is then at most 0.001 dB above them.
_SAMPLES_PER_LOBE = 256
_TOLERANCE = 1e-9
# Shares of a power: what the rounds settle to, and how near its limit a peak is held.
_CLOSENESS, _NEAR = 1e-4, 0.2
_MOST_ROUNDS = 25
# −90 dB. Lower powers are lost in the rounding of r.
_LEAST_POWER = 1e-9


def is_even_line(model: Model) -> bool:
    if not isinstance(model, IdealArray) or not 1 < len(model.positions) <= MOST_ELEMENTS:
        return False
    return bool(np.ptp(np.diff(model.positions, axis=0), axis=0).max() < ROUNDING / 10)


def held_per_lobe(count: int) -> int:
    """How many samples to each lobe a program starts with. A large one can afford fewer."""
    return min(max(200 // count, 4), 8)


def autocorrelation(weights: Complexes) -> Reals:
    """The unknowns of these weights, at their own scale."""
    lags = np.correlate(weights, weights, "full")[len(weights) - 1 :]
    return np.concatenate([lags.real, lags[1:].imag])


def lags_of(x: Reals) -> Complexes:
    """r₀, r₁ and so on."""
    count = (len(x) + 1) // 2
    return np.asarray(x[:count] + 1j * np.append(0, x[count:]))


def _rows(terms: Complexes) -> Reals:
    """The rows of t₀r₀ + 2 Re Σtₖrₖ, from the terms (k, elements)."""
    return np.hstack([terms[:, :1].real, 2 * terms[:, 1:].real, -2 * terms[:, 1:].imag])


@dataclass(eq=False)
class _Samples:
    """Close samples of a power pattern. The program holds `rows`, which gain the worst of them."""

    phasors: Complexes
    gains: Reals
    rows: Reals

    @staticmethod
    def of(phasors: Complexes, gains: Reals, count: int) -> "_Samples":
        spans = max(len(gains) * held_per_lobe(count) // _SAMPLES_PER_LOBE, 2)
        first = np.unique(np.linspace(0, len(gains) - 1, spans + 1).astype(np.intp))
        return _Samples(phasors, gains, _pattern_rows(phasors[first], gains[first], count))

    def learn(self, x: Reals, sign: int, level: float) -> float:
        """The highest of sign × power. Its peaks above `level` are held from now on."""
        if not len(self.gains):
            return float(np.max(sign * self.rows @ x))
        lags = lags_of(x)
        height = sign * self.gains * (2 * np.polyval(lags[::-1], self.phasors).real - x[0])
        around = np.pad(height, 1, constant_values=-np.inf)
        new = (height > around[:-2]) & (height >= around[2:]) & (height > level)
        rows = _pattern_rows(self.phasors[new], self.gains[new], len(lags))
        self.rows = np.unique(np.vstack([self.rows, rows]), axis=0)
        return float(height.max())


def _pattern_rows(phasors: Complexes, gains: Reals, count: int) -> Reals:
    return _rows(gains[:, None] * phasors[:, None] ** np.arange(count))


def _circle_rows(turns: Reals, count: int) -> Reals:
    return _pattern_rows(np.exp(2j * np.pi * turns), np.ones_like(turns), count)


def _rows_at_minima(x: Reals) -> Reals:
    """Of the pattern on the unit circle. Each lies on the parabola through three samples."""
    lags = lags_of(x)
    power = np.fft.hfft(lags.conj(), _SAMPLES_PER_LOBE * len(lags))
    fall, rise = np.roll(power, 1) - power, np.roll(power, -1) - power
    dips = np.append(np.flatnonzero((fall > 0) & (rise >= 0)), power.argmin())
    shifts = (fall - rise)[dips] / np.maximum(2 * (fall + rise)[dips], 1e-300)
    return _circle_rows((dips + shifts) / len(power), len(lags))


class PowerProgram:
    """The goal and those limits of one case that are linear in r. Its model `is_even_line`."""

    def __init__(self, problem: Problem, beam: int, case: LinearCase) -> None:
        assert isinstance(case.model, IdealArray)
        self._case, self._model, self._count = case, case.model, len(case.model.positions)
        self.unit_row = self.rows(*case.beam.angles, case.beam.copolar)[0]
        self._latest = 0 * self.unit_row  # the r last learnt from, which sets the scale of rows
        self._circle = _circle_rows(
            np.linspace(0, 1, held_per_lobe(self._count) * self._count), self._count
        )
        self._limits = [
            (limit, samples)
            for limit in problem.requirements_of(beam)
            if level_of(limit)
            for samples in self._sampled(limit)
        ]
        goal = problem.goal.as_limit if problem.goal else None
        self.goal = self._sampled(goal) if goal and beam in (goal.beams or [beam]) else []

    def _phasors_and_gains(
        self, theta_deg: Reals, phi_deg: Reals, projection: Projection
    ) -> tuple[Complexes, Reals]:
        positions, field = self._model.positions, self._model.element.field(theta_deg, phi_deg)
        step = (positions[-1] - positions[0]) / (self._count - 1)
        gains = np.sum(
            np.abs(projection(field.astype(np.complex128), theta_deg, phi_deg)) ** 2, axis=1
        )
        return np.exp(2j * np.pi * unit_vectors(theta_deg, phi_deg) @ step), gains

    def rows(self, theta_deg: Reals, phi_deg: Reals, projection: Projection = TOTAL) -> Reals:
        """The power in each direction."""
        return _pattern_rows(*self._phasors_and_gains(theta_deg, phi_deg, projection), self._count)

    def _sampled(self, limit: Requirement) -> list[_Samples]:
        model, beam = self._model, self._case.beam
        match limit.figure.primitive:
            case _ if beam.is_difference:
                return []
            case of.Ratio(of.BeamLevel(), of.Power(losses)):
                terms = (model.accepted_matrix() if losses else model.radiated_matrix())[:1].copy()
                # Superdirective weights radiate less than the matrix's rounding.
                terms[0, 0] *= 1 - ROUNDING * self._count
                return [_Samples(np.zeros(0, np.complex128), np.zeros(0), _rows(terms))]
            case of.Ratio(of.Level() as level, of.BeamLevel()) | of.Ratio(
                of.BeamLevel(), of.Level() as level
            ):
                arcs = [arc for arc in beam.domains(level) or () if arc.normal is not None]
                lobe_deg, projection = self._case.extent.lobe_deg, beam.projection(level)
                each = (
                    a.angles(a.mesh(lobe_deg(a.normal) / _SAMPLES_PER_LOBE).points) for a in arcs
                )
                return [
                    _Samples.of(*self._phasors_and_gains(*angles, projection), self._count)
                    for angles in each
                ]
        return []

    def _levels(self, *, proving: bool) -> list[tuple[_Samples, int, float]]:
        """Samples whose sign × power is at most sign × a level."""
        found = []
        for limit, samples in self._limits:
            sign, end_db = (
                (-1, limit.low) if limit.is_lower_mask else (1, min(limit.high, -limit.low))
            )
            # A design aims inside: most where lobes are sharp, and not at the beam's own 0 dB.
            aim = 0.5 if abs(end_db) < 0.01 else -0.2 if end_db > -6 else -3
            level = level_of(limit, (1 if proving else aim) * limit.tolerance) or 1.0
            found.append((samples, sign, level ** (2 * sign)))
        return found

    def _least_level(self, power: float) -> float:
        return min([power, *(level for _, _, level in self._levels(proving=False))])

    def _cones(self, pushed: list[Reals], power: float, *, proving: bool) -> list[Cones]:
        expected = np.maximum(self._circle @ self._latest, self._least_level(power))
        return [
            Cones.linear(self._circle / expected[:, None]),
            *(
                Cones.linear(-sign * s.rows / level, sign)
                for s, sign, level in self._levels(proving=proving)
            ),
            *(Cones.linear(-rows / power, 1.0, ((PUSH, 1.0),)) for rows in pushed),
        ]

    @cached_property
    def _zero_rows(self) -> Reals:
        """Real or symmetric weights, on phases that advance evenly, fix the phase of each rₖ."""
        space = self._case.space
        steps = space.factors[1:] * space.factors[:-1].conj()
        is_free = space.swing_rad and (space.groups != space.groups[::-1]).any()
        if is_free or not steps.all() or np.abs(steps - steps[0]).max() > ROUNDING / 10:
            return np.zeros((0, len(self.unit_row)))
        return _rows(np.diag(1j * steps[0].conj() ** np.arange(self._count)))[1:]

    def _program(self, blocks: list[Cones]) -> ConeProgram:
        a = np.pad(np.vstack([self.unit_row, self._zero_rows]), ((0, 0), (0, 1)))
        return replace(assemble(blocks, self.unit_row, {PUSH: 1.0}), a=a, b=np.eye(len(a))[0])

    def _solved(self, program: ConeProgram) -> ConeSolution:
        """In unknowns that make the columns orthonormal, since powers span many decades."""
        a, size = program.equalities[0], np.linalg.norm(self.unit_row)
        root = np.linalg.qr(np.vstack([program.g, a, 1e-3 * size * np.eye(len(a.T))]), mode="r")
        basis = np.linalg.inv(root) * np.sqrt(len(program.g))
        even = replace(program, c=program.c @ basis, g=program.g @ basis, a=a @ basis)
        found = even.solve(self._case.backend, _TOLERANCE)
        return found._replace(x=basis @ found.x)

    def learn(self, x: Reals, power: float) -> float:
        """The share by which x breaks its worst limit, or the goal's `power`."""
        x, least = x / (self.unit_row @ x), self._least_level(power)
        self._latest = x
        minima = _rows_at_minima(x)
        self._circle = np.vstack([self._circle, minima[minima @ x < _NEAR * least]])
        shares = [-float((minima @ x).min()) / least]
        for samples, sign, level in [
            *self._levels(proving=False),
            *((s, 1, power) for s in self.goal),
        ]:
            shares.append(samples.learn(x, sign, (sign - _NEAR) * level) / level - sign)
        return max(shares)

    def optimum(self, most_norm: float) -> tuple[Reals, float] | None:
        """The best r with r₀ ≤ `most_norm`, and the goal's power there. None if none is found.

        It is lifted a little off zero, which parts the double roots of its nulls.
        """
        power, norm = 1.0, 1 / (self._count * self.unit_row[0])
        first = np.eye(len(self.unit_row))[:1]
        for _ in range(_MOST_ROUNDS):
            blocks = [
                *self._cones([samples.rows for samples in self.goal], power, proving=False),
                Cones.linear(-first / most_norm, 1.0),
                Cones.linear(0 * first, 1 - max(1e-3, _LEAST_POWER / power), ((PUSH, 1.0),)),
            ]
            program = self._program(blocks)
            # Among equals, the least weights for the same beam win.
            program.c[0] = (_CLOSENESS if self.goal else 1) / norm
            found = self._solved(program)
            if found.status not in ("optimal", "stalled") or not found.error < 1e-2:
                return None
            x, share = found.x[:-1], 1 + found.x[-1] * bool(self.goal)
            power, norm = power * share, x[0]
            if power < 2 * _LEAST_POWER:
                return None
            if self.learn(x, power) < _CLOSENESS and share > 0.5:
                lowest = (_rows_at_minima(x) @ x).min()
                lift = max(_CLOSENESS * self._least_level(power) - lowest, 0)
                return x + lift * first[0], power
        return None

    def _region(self, tops: list[tuple[_Samples, float]], more: list[Reals]) -> Region:
        """Where r lies if these samples keep their levels, and the `more` rows are at most 1."""
        more = [self.unit_row[None], *more]
        mean = np.vstack([*more, *(s.rows / level for s, level in tops)]).mean(axis=0)
        terms = np.conj(lags_of(mean / 2))
        terms[0] = mean[0]
        lag = np.arange(self._count)[:, None] - np.arange(self._count)
        matrix = np.where(lag > 0, terms[abs(lag)].conj(), terms[abs(lag)])
        # The mean of the rows is wᴴ·matrix·w, and no |rₖ| exceeds r₀ = ‖w‖².
        least = np.linalg.eigvalsh(matrix)[0] - ROUNDING * self._count * mean[0]
        reach = np.sqrt(self._count) / max(least, self.unit_row[0] / MOST_CANCELLATION**2)
        # The radiated power is left out here: less its rounding, it may be negative.
        rows = np.vstack([*more, *(s.rows / level for s, level in tops if len(s.gains))])
        rows /= np.sqrt(len(rows))
        return Region.within(reach, np.vstack([rows, np.abs(rows).max() * self._zero_rows]))

    def proven_share(
        self,
        power: float,
        pushed: list[Reals] | None = None,
        held: list[Reals] | None = None,
        conditions: Conditions | None = None,
    ) -> float:
        """A share of `power`, at most 1, below which no design that meets the limits has its goal.

        The rows `pushed` count as the goal too, and those `held` are at most 1.
        """
        pushed, held = pushed or [], held or []
        tops = [(s, level) for s, sign, level in self._levels(proving=True) if sign > 0]
        region = self._region(
            [*tops, *((s, power) for s in self.goal)], [*held, *(rows / power for rows in pushed)]
        )
        blocks = [
            *self._cones([*(s.rows for s in self.goal), *pushed], power, proving=True),
            *(Cones.linear(-rows, 1.0) for rows in held),
            Cones.linear(0 * self.unit_row[None], 1.0, ((PUSH, 1.0),)),
            *(conditions(region) if conditions else []),
        ]
        program = self._program(blocks)
        found = self._solved(program)
        return float(np.clip(1 + proven_least(program, found, region, np.ones(1)), 0, 1))
