"""Straight wires, their images, and how near they come to one another."""

from dataclasses import dataclass, replace

import numpy as np

from beamsmith.arrays import Reals


@dataclass(frozen=True)
class Rods:
    """Line segments. The fields broadcast, with coordinates on the last axis."""

    centres: Reals
    axes: Reals
    half_lengths: Reals
    sign: float = 1.0  # of the current: each reflection reverses it

    def __getitem__(self, which: int | slice) -> "Rods":
        return Rods(self.centres[which], self.axes[which], self.half_lengths[which], self.sign)

    def at(self, distance: Reals) -> Reals:
        return self.centres + distance[..., None] * self.axes

    def along(self, points: Reals) -> Reals:
        return _dot(points - self.centres, self.axes)

    def clamp(self, distance: Reals) -> Reals:
        return np.clip(distance, -self.half_lengths, self.half_lengths)

    def reflected(self, mirror: Reals) -> "Rods":
        normal, offset = mirror[:3], mirror[3]
        return replace(
            self,
            centres=self.centres - 2 * np.outer(self.centres @ normal - offset, normal),
            axes=self.axes - 2 * np.outer(self.axes @ normal, normal),
            sign=-self.sign,
        )


def distances(first: Rods, second: Rods) -> Reals:
    """The shortest distance between two segments."""
    cosine = _dot(first.axes, second.axes)
    skew = first.along(second.centres) + cosine * second.along(first.centres)
    point = first.at(first.clamp(skew / np.maximum(1 - cosine**2, 1e-14)))
    other = second.at(second.clamp(second.along(point)))
    return _norm(other - first.at(first.clamp(first.along(other))))


def decay_rates(wire: Rods, source: Rods) -> Reals:
    """ln ρ of the largest ellipse, with foci at the ends of `wire`, that leaves `source` out."""
    ends = [wire.at(side * wire.half_lengths) for side in (-1, 1)]
    feet = [source.along(end) for end in ends]
    heights = [_norm(end - source.at(foot)) for end, foot in zip(ends, feet, strict=True)]
    share = heights[0] / np.maximum(heights[0] + heights[1], 1e-300)
    point = source.at(source.clamp(feet[0] + share * (feet[1] - feet[0])))
    path = _norm(point - ends[0]) + _norm(point - ends[1])
    return np.arccosh(np.maximum(path / (2 * wire.half_lengths), 1))


def _dot(first: Reals, second: Reals) -> Reals:
    return np.asarray(np.sum(first * second, axis=-1))


def _norm(vectors: Reals) -> Reals:
    return np.sqrt(_dot(vectors, vectors))
