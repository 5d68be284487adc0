"""What the studies' results show to users: each name is promised, so a docstring must give it."""

import inspect
import re

import pytest

import beamsmith as bs
from line_specs import at_most, line

SPEC = line(4, {"width_deg": 70}, limits=at_most(sidelobe_db=-10))


def comparison():
    found = bs.compare(SPEC, methods="de,ga", runs=2, evaluations=20)
    return [found, found.runs[0], found.summaries["de"], found.pairs[0]]


def tolerance():
    found = bs.tolerance(SPEC, trials=3)
    parts = found.figures["gain_dbi"], found.requirements[0], found.failures[0]
    return [found, found.errors, found.envelope, *parts]


@pytest.mark.parametrize(
    ("owner", "records"),
    [
        (bs.Comparison, comparison),
        (bs.FuzzyController, lambda: [bs.FuzzyController()]),
        (bs.Tolerance, tolerance),
        (bs.ScannedDesign, lambda: [bs.analyze(SPEC, scan_angles=[0]).scan]),
        (bs.Compromise, lambda: [bs.compromise({"price": [1]}, {"price": "min"})]),
    ],
)
def test_every_public_attribute_is_documented(owner, records):
    text = inspect.getdoc(owner)
    entries = " ".join(re.findall(r"^([\w, ]+?)(?: : .*)?\n {4}", text, re.MULTILINE))
    methods = [name for name, member in inspect.getmembers(owner, callable) if member.__doc__]
    documented = {*re.findall(r"`(\w+)", text), *re.findall(r"\w+", entries), *methods}
    public = {name for record in records() for name in dir(record) if not name.startswith("_")}
    assert public - documented == set()
