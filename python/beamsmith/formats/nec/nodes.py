"""Where NEC connects the segments of a deck to one another and to the ground."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from beamsmith import limits
from beamsmith.arrays import Indices, Reals
from beamsmith.formats.nec.deck import JOINING, Deck, Point
from beamsmith.formats.nec.geometry import feet


class Node(NamedTuple):
    """Each of `places` is a wire, and how many of its segments come before the node."""

    places: tuple[tuple[int, int], ...]
    grounded: bool = False


def deck_nodes(deck: Deck) -> list[Node]:
    """Every node of several wires, and every foot that is connected to the ground."""
    wires = deck.wires
    counts = np.array([wire.segments + 1 for wire in wires])
    firsts = counts.cumsum() - counts
    owner = np.repeat(np.arange(len(wires)), counts)
    passed = np.arange(counts.sum()) - firsts[owner]
    starts = np.array([wire.start_m for wire in wires])
    steps = (np.array([wire.end_m for wire in wires]) - starts) / (counts[:, None] - 1)
    points = starts[owner] + passed[:, None] * steps[owner]
    on_ground = {
        int(firsts[index]) + end * wire.segments
        for index, wire in enumerate(wires if deck.ground and deck.joins_ground else ())
        for end in feet(wire)
    }
    groups = _groups(_meetings(points, JOINING * np.linalg.norm(steps, axis=1)[owner]), on_ground)
    return [
        Node(tuple((int(owner[k]), int(passed[k])) for k in group), not on_ground.isdisjoint(group))
        for group in groups
    ]


def closed_up(
    wire_ends: Iterable[tuple[Point, Point]],
    joints: Iterable[tuple[Sequence[tuple[int, float]], bool]],
) -> list[list[Point]]:
    """Each wire's start and end, with those of each joint on one point, as NEC moves them.

    A joint is its places, each a wire and a share of its length, and whether it is grounded.
    """
    ends = [list(pair) for pair in wire_ends]
    for places, grounded in joints:
        # The middle of a wire cannot move to meet an end.
        wire, share = min(places, key=lambda place: place[1] in (0, 1))
        x, y, z = (a * (1 - share) + b * share for a, b in zip(*ends[wire], strict=True))
        point = x, y, 0.0 if grounded else z
        for wire, share in places:
            if share in (0, 1) and ends[wire][int(share)] != point:
                ends[wire][int(share)] = point
    return ends


def _meetings(points: Reals, reach: Reals) -> Iterator[Indices]:
    """Batches of pairs of points within each other's reach. NEC measures along the axes."""
    # Along a direction that no regular layout shares, points that meet are nearly neighbours.
    along = points @ np.array([0.4357, 0.5721, 0.6949])
    order = np.argsort(along)
    close, found = np.arange(len(order)), 0
    for offset in range(1, len(order)):
        close = close[close + offset < len(order)]
        close = close[along[order[close + offset]] - along[order[close]] <= reach[order[close]]]
        if not close.size:
            return
        a, b = order[close], order[close + offset]
        meet = np.abs(points[a] - points[b]).sum(axis=1) <= np.minimum(reach[a], reach[b])
        found += int(meet.sum())
        limits.DECK_MEETINGS.check(found)
        yield np.column_stack([a, b])[meet]


def _groups(meetings: Iterator[Indices], alone: set[int]) -> list[list[int]]:
    """The points that meet, directly or through others. Those of `alone` count even unmet."""
    groups = {point: [point] for point in alone}
    for pairs in meetings:
        for a, b in pairs.tolist():
            kept, added = groups.setdefault(a, [a]), groups.setdefault(b, [b])
            if kept is not added:
                kept += added
                groups.update(dict.fromkeys(added, kept))
    return sorted(sorted(group) for point, group in groups.items() if point == group[0])
