"""Wires that `auto` has moved keep their limits on the converged model, and in nec2c."""

import shutil

import pytest

import nec2c
from beamsmith.api.loading import load_problem
from beamsmith.solve.dispatch import solve
from beamsmith.solve.run import Run

YAGI = {
    "frequency": "300 MHz",
    "band": ["297 MHz", "303 MHz"],
    "array": {"layout": "linear", "count": 5, "spacing": 0.25},
    "element": {"kind": "wire", "length": 0.45, "radius": 0.001, "axis": "y", "driven": [2]},
    "beam": {"theta": 90, "phi": 0, "region": "azimuth"},
    "vary": {"length": [0.38, 0.52], "spacing": [0.1, 0.45]},
    "goal": {"maximize": "directivity_dbi"},
    "limits": {"front_to_back_db": {"min": 18}, "active_vswr": {"max": 1.5}},
}


@pytest.mark.skipif(not shutil.which("nec2c"), reason="needs nec2c")
def test_a_yagi_keeps_its_figures_in_nec2c():
    problem = load_problem(YAGI, threads=1, evaluations=1500)
    outcome = solve(problem, Run.of(problem))
    ours = outcome.assessment
    assert ours.met
    assert ours.value > 10  # five elements commonly give 10 to 12 dBi
    structure = problem.antenna.structure(outcome.hardware)
    for channel, ratio in enumerate(problem.ratios):
        theirs = nec2c.run(structure, [1], [(90, 0), (90, 180)], 41, ratio * 300e6)
        ahead, behind = theirs.gain_dbi
        reflection = abs((theirs.ohms[0] - 50) / (theirs.ohms[0] + 50))
        vswr = (1 + reflection) / (1 - reflection)
        assert ahead == pytest.approx(ours.figure("directivity_dbi", channel), abs=0.1)
        assert ahead - behind > 17
        assert vswr == pytest.approx(ours.figure("active_vswr", channel), abs=0.1)
