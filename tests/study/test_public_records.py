"""What the studies' results show to users: each name is promised, so each must be in the manual."""

import re

import pytest

import beamsmith as bs
from line_specs import at_most, line
from support import ROOT

SPEC = line(4, {"width_deg": 70}, limits=at_most(sidelobe_db=-10))


def comparison():
    found = bs.compare(SPEC, methods="de,ga", runs=2, evaluations=20)
    return [found, found.runs[0], found.summaries["de"], found.pairs[0]]


def tolerance():
    found = bs.tolerance(SPEC, trials=3)
    parts = found.figures["gain_dbi"], found.requirements[0], found.failures[0]
    return [found, found.errors, found.envelope, *parts, bs.analyze(SPEC, scan_angles=[0]).scan]


@pytest.mark.parametrize(
    ("page", "records"),
    [
        ("searches.md", comparison),
        ("searches.md", lambda: [bs.FuzzyController()]),
        ("tolerance.md", tolerance),
        ("tradeoff.md", lambda: [bs.compromise({"price": [1]}, {"price": "min"})]),
    ],
)
def test_every_public_attribute_is_documented(page, records):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    documented = {*re.findall(r"[`.](\w+)", text), "save", "to_dict"}
    public = {name for record in records() for name in dir(record) if not name.startswith("_")}
    assert public - documented == set()
