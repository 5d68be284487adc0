"""Wires that stand in for what plain NEC-2 lacks: current sources, and the ends of stubs.

EZNEC and 4nec2 put a voltage on a tiny far-away wire, and link it to the real feed by a gyrator: a
network with Y11 = Y22 = 0, which forces the current −Y12·V into the feed. Read literally, the
array would gain false elements, and each feed would show the reciprocal of its impedance.
"""

import math
from collections import Counter
from dataclasses import replace

from beamsmith.formats.nec.deck import Deck, DeckWire, Lump, Network, Segments, Source
from beamsmith.formats.units import LIGHT_SPEED_M_PER_S


def without_stand_ins(deck: Deck) -> Deck:
    """The deck with real current sources in place of voltages behind gyrators."""
    uses = Counter(end for link in deck.networks for end in (link.first, link.second))
    gyrators = {
        near: (link, far)
        for link in deck.networks
        if isinstance(link, Network) and link.y11_s == link.y22_s == 0 != link.y12_s
        for near, far in ((link.first, link.second), (link.second, link.first))
        if uses[near] == 1 and _is_stand_in(deck, near, far)
    }
    sources, spent, vacated = [], [], set()
    for source in deck.sources:
        if source.at in gyrators and not source.is_current:
            link, feed = gyrators[source.at]
            sources.append(Source(feed, -link.y12_s * source.value, True, source.line, link.y12_s))
            spent.append(link)
            vacated.add(source.at.wire)
        else:
            sources.append(source)
    if not spent or len({source.at for source in sources}) < len(sources):
        return deck
    networks = [link for link in deck.networks if link not in spent]
    vacated -= {source.at.wire for source in sources}
    vacated -= {end.wire for link in networks for end in (link.first, link.second)}
    kept = [index for index in range(len(deck.wires)) if index not in vacated]
    renumbered = {old: new for new, old in enumerate(kept)}

    def moved(run: Segments) -> Segments:
        return run._replace(wire=renumbered[run.wire])

    return replace(
        deck,
        wires=tuple(deck.wires[index] for index in kept),
        sources=tuple(replace(source, at=moved(source.at)) for source in sources),
        loads=tuple(replace(x, at=moved(x.at)) for x in deck.loads if x.at.wire in renumbered),
        networks=tuple(replace(x, first=moved(x.first), second=moved(x.second)) for x in networks),
    )


def with_terminals_near(deck: Deck) -> Deck:
    """The deck with its far, tiny wires that only end a line or a network brought close.

    They are too short to couple in either place. Left a hundred wavelengths away, they would
    make the antenna seem that large, and its pattern would be sampled to match.
    """
    wavelength_m = LIGHT_SPEED_M_PER_S / deck.frequency_hz
    linked = {end.wire for link in deck.networks for end in (link.first, link.second)}
    tiny = {index for index in linked if deck.wires[index].length_m < wavelength_m / 20}
    tiny -= {load.at.wire for load in deck.loads if isinstance(load, Lump)}  # a load may tune it
    ends = [e for i, w in enumerate(deck.wires) if i not in tiny for e in (w.start_m, w.end_m)]
    wires, notes = list(deck.wires), list(deck.notes)
    x, y, z = max(ends, key=lambda end: end[2], default=(0, 0, 0))
    for index in sorted(tiny) if ends else ():
        wire = wires[index]
        if min(math.dist(wire.start_m, end) for end in ends) > 20 * wavelength_m:
            z += wavelength_m / 4
            wires[index] = wire._replace(start_m=(x, y, z), end_m=(x + wire.length_m, y, z))
            notes.append(
                f"line {wire.line}: this far, tiny wire only ends a line or a network, so it is "
                "modelled just above the antenna"
            )
    return replace(deck, wires=tuple(wires), notes=tuple(notes))


def with_stand_ins(deck: Deck) -> Deck:
    """The deck with its current sources spelt so that any NEC-2 engine can run it."""
    wavelength_m = LIGHT_SPEED_M_PER_S / deck.frequency_hz
    top_m = max(max(wire.start_m[2], wire.end_m[2]) for wire in deck.wires)
    first_tag = max(9900, *(wire.tag for wire in deck.wires)) + 1
    wires, sources, networks = list(deck.wires), list(deck.sources), list(deck.networks)
    for index, source in enumerate(deck.sources):
        if source.is_current:
            half_m, height_m = wavelength_m / 2000, top_m + (100 + index) * wavelength_m
            at = Segments(len(wires), 0)
            ends = (-half_m, 0.0, height_m), (half_m, 0.0, height_m)
            wires.append(DeckWire(first_tag + index, 1, *ends, half_m / 20))
            sources[index] = Source(at, 1j * source.value)
            networks.append(Network(at, source.at, 0, 1j, 0))
    return replace(deck, wires=tuple(wires), sources=tuple(sources), networks=tuple(networks))


def _is_stand_in(deck: Deck, near: Segments, far: Segments) -> bool:
    wavelength_m = LIGHT_SPEED_M_PER_S / deck.frequency_hz
    wire = deck.wires[near.wire]
    is_remote = math.dist(wire.start_m, (0, 0, 0)) > 50 * wavelength_m
    return near != far and wire.length_m / (wire.segments if is_remote else 1) < wavelength_m / 50
