from itertools import pairwise

import numpy as np
import pytest

from beamsmith.antenna.wires.model import WireModel
from beamsmith.errors import InputError
from beamsmith.formats.nec.reader import parse_deck
from beamsmith.problem.deck_wires import deck_wires


def antenna(geometry, control="EX 0 1 1 0 1"):
    return deck_wires(parse_deck(f"{geometry}\nGE\n{control}\nFR 0 1 0 0 299.792458\nEN"))


def along_z(tag, segments, low, high, x=0, radius=0.001):
    return f"GW {tag} {segments} {x} 0 {low} {x} 0 {high} {radius}\n"


def test_wires_in_line_are_one_wire_whichever_way_each_runs():
    other = along_z(9, 5, -0.25, 0.25, x=0.3)
    whole = antenna(
        along_z(1, 10, -0.25, 0.25) + other,
        "LD 4 1 9 9 10 40\nTL 1 8 9 3 100 .3\nEX 0 1 5 0 1\nEX 0 1 2 0 0 .5",
    )
    parts = along_z(3, 3, 0.25, 0.1) + along_z(1, 4, -0.1, 0.1) + along_z(2, 3, -0.1, -0.25)
    pieces = antenna(
        parts + other, "LD 4 3 2 2 10 40\nTL 3 3 9 3 -100 .3\nEX 0 1 2 0 1\nEX 0 2 2 0 0 -.5"
    )
    assert len(pieces.structure.wires) == 2
    assert pieces.signs.tolist() == [1, -1]
    directions = np.array([20.0, 90, 140]), np.array([0.0, 100, 200])
    fields = [WireModel(x.structure).field(x.weights, *directions) for x in (whole, pieces)]
    np.testing.assert_allclose(*fields, atol=1e-9)


@pytest.mark.parametrize(
    ("second", "how"),
    [
        ("GW 2 4 0 0 .2 .2 0 .2 .001", "at an angle"),
        ("GW 2 4 0 0 .1 .2 0 .1 .001", "part of the way along"),
        ("GW 2 4 -.1 0 .1 .1 0 .1 .001", "part of the way along"),
        ("GW 2 4 0 0 .2 0 0 .4 .002", "with a step in radius"),
        ("GW 2 4 0 0 0 0 0 .2 .001", ""),
    ],
)
def test_any_other_joint_is_refused_with_both_lines(second, how):
    with pytest.raises(InputError, match=rf"line 2: .* joined {how}.*\(line 1\)"):
        antenna(along_z(1, 4, 0, 0.2) + second)


def test_a_curve_of_many_small_bends_is_not_straightened():
    points = [(10 * np.cos(a), 10 * np.sin(a)) for a in np.arange(41) * 1e-3]
    cards = [f"GW 1 1 {a[0]} {a[1]} 0 {b[0]} {b[1]} 0 .001" for a, b in pairwise(points)]
    with pytest.raises(InputError, match="in a curve"):
        antenna("\n".join(cards))
