"""The wires of a NEC deck as a `Structure`. Wires that continue one another become one."""

import math
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import TypeAlias

import numpy as np

from beamsmith import limits
from beamsmith.antenna.wires.structure import (
    Feed,
    Gap,
    Insulation,
    Joint,
    Line,
    Load,
    Metal,
    Structure,
    TwoPort,
    Wire,
)
from beamsmith.arrays import Complexes, Reals
from beamsmith.formats.nec.deck import (
    Cable,
    Conductivity,
    Deck,
    DeckWire,
    Lump,
    Network,
    Point,
    Segments,
    Sleeve,
)
from beamsmith.formats.nec.nodes import Node, closed_up, deck_nodes
from beamsmith.problem.deck_ground import structure_ground

# Decks round their coordinates, so a straight line bends a little at each joint.
_STRAIGHT_RAD = 2e-3

End: TypeAlias = tuple[int, int]  # a wire of the deck, and 0 for its start or 1 for its end


@dataclass(frozen=True)
class DeckWires:
    """`signs` (feeds,) is −1 where a source's own wire runs against the one that it is part of."""

    structure: Structure
    weights: Complexes
    signs: Reals


@dataclass(frozen=True)
class _Span:
    """Where a wire of the deck lies on a merged wire: its ends as shares of that one's length."""

    wire: int
    start: float
    end: float
    segments: int

    @property
    def sign(self) -> float:
        return math.copysign(1, self.end - self.start)

    def gap(self, first: int, size: int = 1) -> Gap:
        step = (self.end - self.start) / self.segments
        return Gap(self.wire, self.start + (first + size / 2) * step, abs(step) * size)

    def place(self, passed: int) -> tuple[int, float]:
        """Where the wire is after this many of its segments. Its ends are exact."""
        share = passed / self.segments
        return self.wire, self.start * (1 - share) + self.end * share


def straight_ends(deck: Deck) -> set[End]:
    """The ends at which one wire continues another."""
    return set(_continuations(deck.wires, deck_nodes(deck)))


def bent_ends(deck: Deck) -> set[End]:
    """The ends that are connected in any other way."""
    nodes, wires = deck_nodes(deck), deck.wires
    ends = {(w, int(n > 0)) for node in nodes for w, n in node.places if not n % wires[w].segments}
    return ends - _continuations(wires, nodes).keys()


def deck_wires(deck: Deck, merging: Container[End] | None = None) -> DeckWires:
    """The hardware of a deck, and its sources as weights. Only ends in `merging` may merge."""
    nodes = deck_nodes(deck)
    neighbours = _continuations(deck.wires, nodes)
    if merging is not None:
        neighbours = {a: b for a, b in neighbours.items() if a in merging and b in merging}
    wires, spans = _merge(deck, neighbours)
    joints = _joints(nodes, spans)

    def gap(run: Segments) -> Gap:
        return spans[run.wire].gap(run.first, run.size)

    feeds = [
        Feed(gap(source.at), "current" if source.is_current else "voltage", deck.reference_ohms)
        for source in deck.sources
    ]
    limits.DECK_SEGMENTS.check(
        sum(x.at.size for x in deck.loads if isinstance(x, Lump) and not x.is_spread)
    )
    loads: list[Load | Metal | Insulation] = []
    for load in deck.loads:
        wire, first, size = load.at
        if isinstance(load, Conductivity):
            loads.append(Metal(gap(load.at), load.s_per_m))
        elif isinstance(load, Sleeve):
            loads.append(Insulation(gap(load.at), load.permittivity, load.outer_radius_m))
        elif load.is_spread:
            loads.append(_load(load.divided(deck.wires[wire].segment_m), gap(load.at)))
        else:
            loads += [_load(load, spans[wire].gap(first + n)) for n in range(size)]
    networks = [
        _network(
            x, gap(x.first), gap(x.second), spans[x.first.wire].sign * spans[x.second.wire].sign
        )
        for x in deck.networks
    ]
    signs = np.array([spans[source.at.wire].sign for source in deck.sources])
    weights = signs * np.array([source.value for source in deck.sources], dtype=np.complex128)
    ends = closed_up(
        ((wire.start_m, wire.end_m) for wire in wires),
        ((joint.places, joint.grounded) for joint in joints),
    )
    structure = Structure(
        tuple(replace(x, start_m=a, end_m=b) for x, (a, b) in zip(wires, ends, strict=True)),
        tuple(feeds),
        tuple(loads),
        tuple(networks),
        structure_ground(deck.ground),
        joints,
    )
    return DeckWires(structure, weights, signs)


def _load(lump: Lump, gap: Gap) -> Load:
    parts = lump.resistance_ohms, lump.reactance_ohms, lump.inductance_h, lump.capacitance_f
    return Load(gap, *parts, parallel=lump.parallel, per_metre=lump.is_spread)


def _network(link: Cable | Network, first: Gap, second: Gap, sign: float) -> Line | TwoPort:
    if isinstance(link, Network):
        return TwoPort(first, second, link.y11_s, sign * link.y12_s, link.y22_s)
    crossed = sign * link.impedance_ohms < 0
    shunts = link.first_shunt_s, link.second_shunt_s
    return Line(first, second, abs(link.impedance_ohms), link.length_m, crossed, *shunts)


def _merge(deck: Deck, neighbours: dict[End, End]) -> tuple[list[Wire], dict[int, _Span]]:
    first_source = {x.at.wire: number for number, x in reversed(list(enumerate(deck.sources)))}
    wires: list[Wire] = []
    spans: dict[int, _Span] = {}
    for index in range(len(deck.wires)):
        if index in spans:
            continue
        chain = _chain(index, neighbours)
        if len(chain) > 1 and _is_curved(deck.wires, chain):
            for wire, _ in chain:
                neighbours.pop((wire, 0), None)
                neighbours.pop((wire, 1), None)
            chain = [(index, False)]
        # A wire runs the way of its first source, so that the source keeps its sign.
        fed = sorted(
            (first_source[wire], backward) for wire, backward in chain if wire in first_source
        )
        if fed and fed[0][1]:
            chain = [(wire, not backward) for wire, backward in reversed(chain)]
        members = [deck.wires[wire] for wire, _ in chain]
        start, end = _ends(deck.wires, chain)
        passed = [0.0, *accumulate(member.length_m for member in members)]
        for (wire, backward), stretch in zip(chain, pairwise(passed), strict=True):
            first, last = (x / passed[-1] for x in stretch[:: -1 if backward else 1])
            spans[wire] = _Span(len(wires), first, last, deck.wires[wire].segments)
        wires.append(Wire(start, end, members[0].radius_m, name=_name(deck.wires[index])))
    return wires, spans


def _chain(index: int, neighbours: dict[End, End]) -> list[tuple[int, bool]]:
    """The wires in line with this one, in its direction, and whether each runs backward."""
    sides: list[list[tuple[int, bool]]] = [[], []]
    seen = {index}
    for side, found in enumerate(sides):
        joint = neighbours.get((index, side))
        while joint is not None and joint[0] not in seen:
            wire, end = joint
            seen.add(wire)
            found.append((wire, end == side))
            joint = neighbours.get((wire, 1 - end))
    return [*reversed(sides[0]), (index, False), *sides[1]]


def _ends(wires: Sequence[DeckWire], chain: Sequence[tuple[int, bool]]) -> tuple[Point, Point]:
    first, last = wires[chain[0][0]], wires[chain[-1][0]]
    start = first.end_m if chain[0][1] else first.start_m
    return start, last.start_m if chain[-1][1] else last.end_m


def _is_curved(wires: Sequence[DeckWire], chain: Sequence[tuple[int, bool]]) -> bool:
    total_m = sum(wires[wire].length_m for wire, _ in chain)
    return math.dist(*_ends(wires, chain)) < total_m * math.cos(_STRAIGHT_RAD)


def _continuations(wires: Sequence[DeckWire], nodes: Sequence[Node]) -> dict[End, End]:
    """For an end, the end that continues it, where nothing else meets them."""
    neighbours: dict[End, End] = {}
    for places, grounded in nodes:
        if grounded or len(places) != 2 or any(0 < n < wires[w].segments for w, n in places):
            continue
        a, b = ((wire, int(passed > 0)) for wire, passed in places)
        is_straight = (
            math.dist(_heading(wires[a[0]], a[1]), _heading(wires[b[0]], 1 - b[1])) <= _STRAIGHT_RAD
        )
        if is_straight and math.isclose(wires[a[0]].radius_m, wires[b[0]].radius_m, rel_tol=1e-3):
            neighbours |= {a: b, b: a}
    return neighbours


def _heading(wire: DeckWire, end: int) -> list[float]:
    """The unit vector along a wire toward one of its ends."""
    scale = (1 if end else -1) / wire.length_m
    return [scale * (b - a) for a, b in zip(wire.start_m, wire.end_m, strict=True)]


def _joints(nodes: Sequence[Node], spans: dict[int, _Span]) -> tuple[Joint, ...]:
    """The nodes that merging has not hidden inside a wire."""
    joints = (
        Joint(tuple(sorted({spans[wire].place(n) for wire, n in node.places})), node.grounded)
        for node in nodes
    )
    return tuple(joint for joint in joints if joint.grounded or len(joint.places) > 1)


def _name(wire: DeckWire) -> str:
    return f"the wire with tag {wire.tag} (line {wire.line})"
