"""A cost near one point, as smooth functions whose maxima are the goal and the limits."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from typing import TypeAlias

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.plan.cost import Plan, Term
from beamsmith.solve.nonconvex.peaks import FRONT_TO_BACK, patches_of, relative_levels
from beamsmith.solve.nonconvex.scoring import NEPER_DB

_UNSEEN_DB = 0.02  # a level this far beyond every peak is that of a shoulder between the samples
_WHOLE, _OTHER_SIDE = -1, -2  # the keys of rows that are no peak


@dataclass(frozen=True)
class Sampled:
    """What the cost saw at some points."""

    readings: Reals  # (points, frequencies, readings)
    fields: list[Reals]  # for each frequency, (points, planes, samples)


Reader: TypeAlias = Callable[[Sampled], Reals]


@dataclass
class Piece:
    """Rows (points, rows) that belong to one limit, or to one term of the goal at one frequency.

    It is their maximum that counts, or with `cone` their norm less `NEPER_DB`.
    """

    read: Reader
    keys: Indices  # the sample under each row, by which the row is known again after a step
    channel: int
    bound: int = -1  # the limit's number, or −1 in the goal
    cone: bool = False
    onward: Indices | None = None  # leads each key to the row that it has become
    values: Reals = field(init=False)  # (rows,)
    slopes: Reals = field(init=False)  # (rows, variables)


class Splitter:
    """Splits a plan's goal and limits into pieces.

    Levels count by amplitude, scaled to agree with decibels near the level that matters. A peak
    far from that level is then as nearly linear as the field is.
    """

    def __init__(self, plan: Plan, offsets: Reals, most_peaks: int) -> None:
        """`offsets` (frequencies, readings) are added to what the cost reads."""
        self.plan, self._offsets, self._most_peaks = plan, offsets, most_peaks
        self._patches = cache(lambda c, reading: patches_of(plan.channels[c].survey, reading))

    def pieces(self, here: Sampled) -> list[Piece]:
        """Always as many, and in the same order."""
        found: list[Piece] = []
        for c in range(len(self.plan.channels)):
            found += [self._of_term(here, c, term) for term in self.plan.terms]
            for k in range(len(self.plan.bounds)):
                found += self._of_bound(here, c, k)
        return found

    def _reader(self, c: int, reading: int) -> Reader:
        return lambda seen: seen.readings[:, c, reading, None] + self._offsets[c, reading]

    def _of_term(self, here: Sampled, c: int, term: Term) -> Piece:
        whole = self._reader(c, term.reading)
        patches, aimed = self._patches(c, term.reading), not math.isnan(term.target)
        level = whole(here).item()
        if term.weight < 0 and aimed:
            return _single(lambda seen: term.weight * abs(whole(seen) - term.target), c)
        piece = _single(whole, c)
        if patches and term.weight > 0:
            piece = self._peaks(here, c, term.reading, level)
        rows, target = piece.read, term.target if aimed else 0.0

        def read(seen: Sampled) -> Reals:
            above = rows(seen) - target
            return term.weight * (np.hstack([above, target - whole(seen)]) if aimed else above)

        piece.read = read
        piece.keys = np.append(piece.keys, _OTHER_SIDE) if aimed else piece.keys
        return piece

    def _of_bound(self, here: Sampled, c: int, k: int) -> Iterator[Piece]:
        bound = self.plan.bounds[k]
        patches = self._patches(c, bound.reading)
        for sign, limit in ((1, bound.high), (-1, bound.low)):
            if math.isinf(limit):
                continue
            if bound.reading == FRONT_TO_BACK and sign < 0:
                piece = _cone(here, c, 1, limit - self._offsets[c, bound.reading])
            elif sign > 0 and [len(patch.neighbours) for patch in patches] == [1]:
                gain_db = self._offsets[c, bound.reading] - limit
                piece = _cone(here, c, patches[0].span.start, gain_db)
            else:
                piece = _single(self._reader(c, bound.reading), c)
                if patches and patches[0].lowest == (sign < 0):
                    piece = self._peaks(here, c, bound.reading, limit)
                piece.read = partial(_beyond, piece.read, limit, sign * bound.scale)
            piece.bound = k
            yield piece

    def _peaks(self, here: Sampled, c: int, reading: int, pivot_db: float) -> Piece:
        """The level of each peak, in dB to first order about `pivot_db`."""
        own = here.fields[c][0]
        levels, whole = relative_levels(own), self._reader(c, reading)
        onward, keys, taps = np.arange(len(levels)), [], []
        sign = -1 if self._patches(c, reading)[0].lowest else 1
        for patch in self._patches(c, reading):
            nearby = levels[patch.span]
            leads = patch.onward(nearby)
            peaks = patch.peaks(nearby, leads)
            peaks = peaks[np.argsort(-sign * nearby[peaks], kind="stable")[: self._most_peaks]]
            onward[patch.span] = patch.span.start + leads
            keys.append(patch.span.start + peaks)
            taps.append(patch.taps(own, peaks))
        per_pivot = 10 ** ((self._offsets[c, reading] - pivot_db) / 20)

        def peak_rows(seen: Sampled) -> Reals:
            sizes = np.hstack([tap.read(seen.fields[c]) for tap in taps])
            return np.asarray(pivot_db + NEPER_DB * (per_pivot * sizes / _beam_size(seen, c) - 1))

        def all_rows(seen: Sampled) -> Reals:
            level = pivot_db + NEPER_DB * (10 ** ((whole(seen) - pivot_db) / 20) - 1)
            return np.hstack([peak_rows(seen), level])

        *rows, level = sign * all_rows(here)[0]
        if level - max(rows, default=-math.inf) > _UNSEEN_DB:
            return Piece(all_rows, np.concatenate([*keys, [_WHOLE]]), c, onward=onward)
        # The cost's own reading has the last word, so that steps are judged as they were planned.
        shift = sign * (level - max(rows))
        return Piece(lambda seen: peak_rows(seen) + shift, np.concatenate(keys), c, onward=onward)


def _beam_size(seen: Sampled, c: int) -> Reals:
    return np.asarray(np.linalg.norm(seen.fields[c][:, :, 0], axis=1, keepdims=True))


def _single(read: Reader, c: int) -> Piece:
    return Piece(read, np.array([_WHOLE]), c)


def _beyond(read: Reader, limit: float, scale: float, seen: Sampled) -> Reals:
    return scale * (read(seen) - limit)


def _cone(here: Sampled, c: int, sample: int, gain_db: float) -> Piece:
    """The field in one direction, which stays smooth where its size passes through zero."""
    scale = NEPER_DB * 10 ** (gain_db / 20)
    return Piece(
        lambda seen: scale * seen.fields[c][:, :, sample] / _beam_size(seen, c),
        np.arange(here.fields[c].shape[1]),
        c,
        cone=True,
    )
