"""One deck made of many copies of another, each moved and turned."""

from dataclasses import replace

import numpy as np

from beamsmith.antenna.wires.joints import least_distances
from beamsmith.arrays import Reals
from beamsmith.errors import InputError
from beamsmith.formats.nec.deck import JOINING, Deck, DeckWire, Segments
from beamsmith.formats.nec.geometry import grounded

_PAIRS_AT_ONCE = 1 << 16


def copied_ends(deck: Deck, origins_m: Reals, axes: Reals) -> Reals:
    """(copies, wires, 2, 3) The deck's x, y and z become the rows of each copy's `axes`, if any."""
    ends = np.array([(wire.start_m, wire.end_m) for wire in deck.wires])
    return np.asarray(origins_m[:, None, None] + (ends @ axes[:, None] if len(axes) else ends))


def copied(deck: Deck, ends_m: Reals) -> Deck:
    """Copy follows copy in every list. Copies that touch, or that enter the ground, are refused."""
    wires = [
        wire._replace(start_m=tuple(start), end_m=tuple(end))
        for ends in ends_m.tolist()
        for wire, (start, end) in zip(deck.wires, ends, strict=True)
    ]
    if deck.ground:
        wires = [grounded(wire) for wire in wires]
        for index, wire in enumerate(wires):
            _check_above_ground(wire, index // len(deck.wires))
    _check_apart(deck, ends_m)

    def on(copy: int, at: Segments) -> Segments:
        return at._replace(wire=copy * len(deck.wires) + at.wire)

    copies = range(len(ends_m))
    return replace(
        deck,
        wires=tuple(wires),
        sources=tuple(replace(x, at=on(k, x.at)) for k in copies for x in deck.sources),
        loads=tuple(replace(x, at=on(k, x.at)) for k in copies for x in deck.loads),
        networks=tuple(
            replace(x, first=on(k, x.first), second=on(k, x.second))
            for k in copies
            for x in deck.networks
        ),
    )


def wire_of(copy: int, wire: DeckWire) -> str:
    return f"the wire with tag {wire.tag} (line {wire.line}) of element {copy + 1}"


def _check_above_ground(wire: DeckWire, copy: int) -> None:
    low_m, high_m = sorted((wire.start_m[2], wire.end_m[2]))
    if low_m < 0 or high_m <= JOINING * wire.segment_m:
        where = f"goes {-low_m:.3g} m below" if low_m < -wire.radius_m else "lies in the surface of"
        raise InputError(
            f"{wire_of(copy, wire)} {where} the ground, which stays at z = 0 however the elements "
            "move and turn; raise them with `height` in [element], keep them upright with "
            'facing = [0, 0, 1] in [array], or give ground = "free"'
        )


def _check_apart(deck: Deck, ends_m: Reals) -> None:
    # NEC would join ends that are this near, however thin their wires.
    reach_m = np.array([max(wire.radius_m, JOINING * wire.segment_m) for wire in deck.wires])
    lows = ends_m.min(axis=(1, 2)) - reach_m.max()
    highs = ends_m.max(axis=(1, 2)) + reach_m.max()
    step = max(1, _PAIRS_AT_ONCE // len(reach_m))
    for one in range(len(ends_m)):
        overlap = ((lows[:one] <= highs[one]) & (highs[:one] >= lows[one])).all(axis=1)
        for other in np.flatnonzero(overlap).tolist():
            for first in range(0, len(reach_m), step):
                some = slice(first, first + step)
                apart_m = least_distances(ends_m[other, some, None], ends_m[one])
                for a, b in np.argwhere(apart_m <= reach_m[some, None] + reach_m).tolist():
                    raise InputError(
                        f"{wire_of(other, deck.wires[first + a])} touches "
                        f"{wire_of(one, deck.wires[b])}; space the elements further apart, or "
                        "put joined elements in one deck"
                    )
