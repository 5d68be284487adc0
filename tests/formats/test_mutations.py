"""No file may hang a parser, or get from it anything but a finite result or an `InputError`."""

import re
import runpy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import ROOT

FUZZ = runpy.run_path(str(ROOT / "fuzz/targets.py"))
TARGETS, SEEDS = FUZZ["TARGETS"], FUZZ["SEEDS"]
WORDS = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    "99999999999",
    "nan",
    "1,5",
    '"',
    "(",
    "#",
    "\n",
    "\t",
    "x",
]


def words(name):
    return [re.split(r"([\s,;]+)", (SEEDS / seed).read_text()) for seed in TARGETS[name].seeds]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("mutations")


@pytest.mark.parametrize("name", TARGETS)
def test_the_seeds_load(name):
    for seed in TARGETS[name].seeds:
        assert np.any(TARGETS[name].read(SEEDS / seed))


@pytest.mark.parametrize("name", TARGETS)
@given(data=st.data())
def test_mutated_files(name, folder, data):
    pieces = list(data.draw(st.sampled_from(words(name))))
    # Headers hold the counts and the keywords, so they get half of the changes.
    places = st.integers(0, min(120, len(pieces) - 1)) | st.integers(0, len(pieces) - 1)
    for place in data.draw(st.lists(places, min_size=1, max_size=3)):
        pieces[place] = data.draw(st.sampled_from(WORDS) | st.sampled_from(pieces))
    TARGETS[name].feed("".join(pieces).encode(), folder)


@pytest.mark.parametrize("name", TARGETS)
@given(data=st.data())
def test_generated_files(name, folder, data):
    known = st.sampled_from(sorted({*WORDS, *words(name)[0]}))
    text = st.lists(known | st.text(max_size=3), max_size=40).map(" ".join)
    TARGETS[name].feed(data.draw(text.map(str.encode) | st.binary(max_size=60)), folder)
