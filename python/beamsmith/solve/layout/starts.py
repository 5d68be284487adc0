"""Layouts from which descents start: tapered in density, or a good one with a few changes."""

import math

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.solve.layout.space import Space
from beamsmith.solve.layout.symmetry import Symmetry

_GOLDEN_SHARE = (3 - math.sqrt(5)) / 2
_HOLES_TRIED = 20


def tapered(
    space: Space, symmetry: Symmetry, size: float, amplitude: Reals, random: np.random.Generator
) -> Reals:
    """Places that thin out from the centre, and reach about `size` from it."""
    orbits, half_sizes = (
        symmetry.members.shape[1],
        np.minimum(space.half_sizes, size * random.uniform(0.8, 1.05)),
    )
    shares = (np.arange(orbits) + 0.5 + random.uniform(-0.5, 0.5, orbits)) / orbits
    if len(half_sizes) == 1:
        shares = shares - 1 if symmetry.order == 2 else 2 * shares - 1
        core = min(space.packed_half_size(symmetry.count) / half_sizes[0], 1)
        slope = core + (1 - core) * random.uniform(0, 0.4)
        firsts = shares * (slope + (1 - slope) * np.abs(shares) ** random.uniform(2, 6))
        return space.repaired(symmetry.expanded(half_sizes * firsts[:, None]))[0]
    radii = np.sqrt(shares) * (1 - random.uniform(0.1, 0.4) * (1 - shares))
    turns = _GOLDEN_SHARE * np.arange(orbits) + random.normal(0, random.uniform(0, 0.3), orbits)
    strongest_first = np.argsort(-np.abs(amplitude[symmetry.members[0]]), kind="stable")
    angles = 2 * np.pi * (turns / symmetry.order + random.random())
    units = np.column_stack([np.cos(angles), np.sin(angles)])
    if not space.is_round:
        units /= np.abs(units).max(axis=1, keepdims=True) ** random.random()
    return symmetry.expanded((half_sizes * radii[:, None] * units)[np.argsort(strongest_first)])


def changed(space: Space, symmetry: Symmetry, places: Reals, random: np.random.Generator) -> Reals:
    """All shaken, or a few moved to the widest of some holes."""
    firsts = places[symmetry.members[0]]
    if space.is_ordered:
        return symmetry.expanded(_regapped(space, symmetry, places, random))
    if random.random() < 0.5:
        firsts = firsts + random.normal(0, random.uniform(0.05, 0.25), firsts.shape)
    else:
        for orbit in random.integers(len(firsts), size=random.integers(1, 3)):
            tried = random.uniform(-1, 1, (random.integers(1, _HOLES_TRIED), firsts.shape[1]))
            holes = space.confined(tried * np.abs(places).max(axis=0))
            room = np.linalg.norm(holes[:, None] - places, axis=2).min(axis=1)
            firsts[orbit] = holes[room.argmax()]
    return symmetry.expanded(firsts)


def _regapped(
    space: Space, symmetry: Symmetry, places: Reals, random: np.random.Generator
) -> Reals:
    """A line's optima differ in their wide gaps, so a few of those trade places or change size."""
    spare = np.maximum(np.diff(places[:, 0]) - space.least, 0) + 1e-3
    total, own = spare.sum(), spare[: symmetry.members.shape[1]]
    for gap in random.choice(len(own), random.integers(1, 4), p=own**2 / (own**2).sum()):
        other = int(np.clip(gap + random.choice([-3, -2, -1, 1, 2, 3]), 0, len(own) - 1))
        if random.random() < 0.4:
            own[[gap, other]] = own[[other, gap]]
        elif random.random() < 0.5:
            own[gap] *= random.uniform(0.1, 0.6)
        else:
            own[other] += random.uniform(0.5, 1.2)
    if symmetry.order == 2:
        spare[-len(own) :] = own[::-1]
    gaps = space.least + spare * total / spare.sum()
    return np.asarray((np.append(0, np.cumsum(gaps)) - gaps.sum() / 2)[symmetry.members[0], None])
