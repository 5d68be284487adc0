"""No file may hang a reader, or get from it anything but a finite result or an `InputError`."""

import runpy

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import ROOT

FUZZ = runpy.run_path(str(ROOT / "fuzz/targets.py"))
TARGETS, WORDS, split = FUZZ["TARGETS"], FUZZ["WORDS"], FUZZ["split"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    FUZZ["furnish"](folder := tmp_path_factory.mktemp("mutations"))
    return folder


@pytest.mark.parametrize("name", TARGETS)
def test_the_seeds_load(name, folder):
    for text in TARGETS[name].texts():
        assert TARGETS[name].feed(text.encode(), folder)


@pytest.mark.parametrize("name", TARGETS)
@given(data=st.data())
def test_mutated_files(name, folder, data):
    pieces = split(data.draw(st.sampled_from(TARGETS[name].texts())))
    # Headers hold the counts and the keywords, so they get half of the changes.
    places = st.integers(0, min(120, len(pieces) - 1)) | st.integers(0, len(pieces) - 1)
    for place in data.draw(st.lists(places, min_size=1, max_size=3)):
        pieces[place] = data.draw(st.sampled_from(WORDS) | st.sampled_from(pieces))
    TARGETS[name].feed("".join(pieces).encode(), folder)


@pytest.mark.parametrize("name", TARGETS)
@given(data=st.data())
def test_generated_files(name, folder, data):
    known = st.sampled_from(sorted({*WORDS, *split(TARGETS[name].texts()[0])}))
    text = st.lists(known | st.text(max_size=3), max_size=40).map(" ".join)
    TARGETS[name].feed(data.draw(text.map(str.encode) | st.binary(max_size=60)), folder)
