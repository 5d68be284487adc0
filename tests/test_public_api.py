"""What is listed here is promised to users: add to it freely, but remove and rename nothing."""

import inspect
from importlib import resources

import pytest

import beamsmith as bs

RUN = "output threads backend report"
SEARCH = f"{RUN} seed evaluations resume progress"
KEYWORDS = {
    "analyze": f"{RUN} scan ground frequency progress",
    "design": f"{SEARCH} method",
    "compare": f"{SEARCH} methods runs executor cluster",
    "tradeoff": f"{SEARCH} method weightings form point executor cluster",
    "tolerance": f"{RUN} amplitude_db phase_deg position length failure_rate limits trials seed",
    "export": "format step_deg phase_bits amplitude_step_db attenuator_bits phase_lags ground",
    "array_factor": "positions weights theta_deg phi_deg threads backend",
    "example": "name",
    "load": "path",
}
OTHERS = """
    BeamsmithWarning Comparison Compromise Cost Design Figures FuzzyController InputError Minimum
    Optimizer ScannedDesign Spec Tolerance Tradeoff __version__ compromise cost impedance_matrix
    minimize
"""


def test_the_public_names():
    assert sorted(bs.__all__) == sorted([*KEYWORDS, *OTHERS.split()])


@pytest.mark.parametrize("name", KEYWORDS)
def test_functions_keep_their_keywords(name):
    assert set(KEYWORDS[name].split()) <= set(inspect.signature(getattr(bs, name)).parameters)


@pytest.mark.parametrize("name", sorted(set(bs.__all__) - {"__version__"}))
def test_each_has_a_docstring(name):
    assert getattr(bs, name).__doc__


def test_the_package_says_that_it_is_typed():
    assert resources.files("beamsmith").joinpath("py.typed").is_file()
