"""A function given as `progress` hears how far a call has come, and can stop it."""

import numpy as np
import pytest

import beamsmith as bs
from line_specs import COMPLEX, line

ROUTES = {
    "convex": line(24, {"theta": 20, "width_deg": 16}, COMPLEX),
    "large": line(300, {"width_deg": 1.2}),
    "search": line(12, {"width_deg": 24}, solver={"method": "de", "evaluations": 10**9}),
    "minimax": line(10, {"width_deg": 24}, {"spacing": [0.4, 0.9]}),
    "layout": line(60, {"width_deg": 4}, {"spacing": [0.5, 2]}),
}


@pytest.mark.parametrize("route", ROUTES)
def test_stopping_keeps_a_design_as_good_as_the_best_so_far(route):
    seen = []

    def watch(now):
        seen.append(now.best())
        return seen[-1] is not None

    found = bs.design(ROUTES[route], progress=watch)
    assert found.interrupted
    assert found.value <= seen[-1].value + 0.05


def test_watching_changes_nothing():
    stages = []
    watched = bs.design(ROUTES["convex"], progress=lambda now: stages.append(now.stage))
    assert "cone programs" in stages
    assert not watched.interrupted
    np.testing.assert_array_equal(watched.weights, bs.design(ROUTES["convex"]).weights)


def test_a_study_stops_as_at_ctrl_c():
    with pytest.raises(KeyboardInterrupt):
        bs.analyze(ROUTES["convex"], scan=True, progress=lambda now: now.done == 2)
