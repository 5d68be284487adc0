"""The random stream of the searches: SplitMix64, as a function of the draw's number."""

import math

import numpy as np
from numpy.typing import NDArray

from beamsmith.arrays import Indices, Reals

GOLDEN_STEP = np.uint64(0x9E3779B97F4A7C15)


def scramble(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


class Random:
    STATE = ("draws",)

    def __init__(self, seed: int) -> None:
        self.key = scramble(np.array([seed], dtype=np.uint64))
        self.draws = 0

    def uniform(self, *shape: int) -> Reals:
        """Strictly between 0 and 1. One draw gives two numbers of 32 bits."""
        count = math.prod(shape)
        numbers = self.draws + np.arange(1, (count + 1) // 2 + 1, dtype=np.uint64)
        self.draws += len(numbers)
        halves = scramble(self.key + numbers * GOLDEN_STEP).astype("<u8").view("<u4")
        values: Reals = (halves[:count].astype(float) + 0.5) / 2**32
        return values.reshape(shape)

    def normal(self, *shape: int) -> Reals:
        """Box and Muller's method."""
        count = math.prod(shape)
        size, turns = self.uniform((count + 1) // 2, 2).T
        pairs: Reals = (np.sqrt(-2 * np.log(size)) * np.exp(2j * np.pi * turns)).view(float)
        return pairs[:count].reshape(shape)


def pick(uniform: Reals, count: int) -> Indices:
    """One of 0 to count − 1, from each uniform number."""
    return (uniform * count).astype(np.intp)


def pick_other(uniform: Reals, count: int, taken: Indices) -> Indices:
    """The same, but never `taken`."""
    index = pick(uniform, count - 1)
    return index + (index >= taken)
