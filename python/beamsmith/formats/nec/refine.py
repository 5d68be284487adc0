"""More segments for a deck, so that NEC's own error does not hide the design's figures."""

from dataclasses import replace

from beamsmith.formats.nec.deck import Deck, DeckLoad, DeckWire, Lump, Segments
from beamsmith.formats.nec.nodes import Node, closed_up, deck_nodes

_SEGMENTS_PER_WAVELENGTH = 60
# NEC's extended kernel holds down to segments about this many radii long.
_FEWEST_RADII = 2
# NEC's time grows as the cube of this.
_MOST_SEGMENTS = 3000


def refined(deck: Deck, wavelength_m: float) -> Deck:
    """Each segment in three where that helps. What was on one goes on the middle of its parts."""

    def factor(wire: DeckWire) -> int:
        step_m = wire.length_m / wire.segments
        is_long = step_m > wavelength_m / _SEGMENTS_PER_WAVELENGTH
        return 3 if is_long and step_m / 3 >= _FEWEST_RADII * wire.radius_m else 1

    nodes = deck_nodes(deck)
    factors = [factor(wire) for wire in deck.wires]
    # Shorter segments are joined only over shorter distances.
    ends = closed_up(
        ((wire.start_m, wire.end_m) for wire in deck.wires),
        (([(w, n / deck.wires[w].segments) for w, n in x.places], x.grounded) for x in nodes),
    )
    wires = tuple(
        wire._replace(start_m=start, end_m=end, segments=wire.segments * k)
        for wire, (start, end), k in zip(deck.wires, ends, factors, strict=True)
    )
    if sum(wire.segments for wire in wires) > _MOST_SEGMENTS:
        return deck
    # Wires that cross between their segment ends must not come to be joined there.
    same = [Node(tuple((w, n * factors[w]) for w, n in x.places), x.grounded) for x in nodes]
    if deck_nodes(replace(deck, wires=wires)) != same:
        return deck

    def middle(at: Segments) -> Segments:
        return Segments(at.wire, at.first * factors[at.wire] + factors[at.wire] // 2)

    loads: list[DeckLoad] = []
    for load in deck.loads:
        wire, first, size = load.at
        whole = Segments(wire, first * factors[wire], size * factors[wire])
        if not isinstance(load, Lump):
            loads.append(replace(load, at=whole))
        elif load.is_spread:
            loads.append(replace(load.divided(factors[wire]), at=whole))
        else:
            loads += [replace(load, at=middle(Segments(wire, first + n))) for n in range(size)]
    return replace(
        deck,
        wires=wires,
        sources=tuple(replace(source, at=middle(source.at)) for source in deck.sources),
        loads=tuple(loads),
        networks=tuple(
            replace(x, first=middle(x.first), second=middle(x.second)) for x in deck.networks
        ),
    )
