import math

import numpy as np
import pytest

from beamsmith.study.significance import holm, rank_test, welch_test
from beamsmith.study.standings import Result, Standings


def comparison(maximize=False, **values):
    """A negative value stands for a run that breaks the limits by that much, with a fine figure."""
    runs = [
        Result(method, seed, value, value >= 0, max(-value, 0), 100, 0.5, np.zeros((1, 2)))
        for method, listed in values.items()
        for seed, value in enumerate(listed)
    ]
    return Standings("", "cost", maximize, 0.01, 100, tuple(runs))


def test_a_case_worked_by_hand():
    # Means 2 and 6 and variances 2 and 2, so t = −4 / √(2/2 + 2/2) with 2 degrees of freedom,
    # for which p = 1 − |t| / √(2 + t²). Two of the 6 ways to share the ranks are as extreme.
    result = comparison(b=[5, 7], a=[3, 1])
    (pair,) = result.pairs
    assert (pair.ahead, pair.behind, pair.win_chance) == ("a", "b", 1)
    assert pair.welch_t == pytest.approx(-math.sqrt(8))
    assert pair.welch_p == pytest.approx(1 - math.sqrt(0.8))
    assert pair.rank_p == pytest.approx(2 / 6)
    a = result.summaries["a"]
    assert (a.best, a.median, a.mean, a.worst, a.met_share, a.seconds) == (1, 2, 2, 3, 1, 0.5)
    assert a.deviation == pytest.approx(math.sqrt(2))
    assert result.findings == ["a cannot be told from b."]


def test_welch_with_unequal_variances_by_hand():
    # All the variance is in the pair, which leaves 1 degree of freedom: a Cauchy distribution.
    t, p = welch_test(np.array([1.0, 3]), np.array([3.0, 3, 3, 3]))
    assert (t, p) == pytest.approx((-1, 0.5))


def test_holm_by_hand():
    corrected = holm(np.array([0.04, 0.01, np.nan, 0.03, 0.6]))
    np.testing.assert_allclose(corrected, [0.09, 0.04, np.nan, 0.09, 0.6])


def test_the_pairs_are_corrected_for_their_number():
    # Five runs all ahead of five others: 2 of the 252 ways, times three pairs.
    result = comparison(a=range(5), b=range(10, 15), c=range(20, 25))
    assert [pair.rank_p for pair in result.pairs] == pytest.approx([6 / 252] * 3)
    assert result.findings == ["a beats b and c.", "b beats c."]


def test_a_goal_to_maximize_turns_the_order_round():
    result = comparison(maximize=True, a=range(5), b=range(10, 15))
    assert result.findings == ["b beats a."]
    assert (result.summaries["b"].best, result.summaries["b"].worst) == (14, 10)


def test_a_run_that_breaks_the_limits_loses_whatever_its_value():
    result = comparison(cheat=[-1, -2, -3, -4, -5], honest=range(50, 55))
    assert result.findings == ["honest beats cheat."]
    assert result.summaries["cheat"].met_share == 0
    assert math.isnan(result.summaries["cheat"].median)


def test_a_difference_too_small_to_matter_is_no_win():
    result = comparison(a=[1.0] * 9, b=[1.000001] * 9)
    assert result.findings == ["a is within 0.01 of b."]


def test_an_outlier_that_spoils_the_mean_is_mentioned():
    result = comparison(a=[*range(11), 900], b=range(20, 32))
    assert result.findings == ["a usually beats b, though the means do not confirm it."]


def test_samples_that_say_nothing():
    same = np.ones(3)
    assert rank_test(same, same) == (0.5, 1)
    assert welch_test(same, same) == (0, 1)
    assert comparison(a=[1]).findings == []
    assert comparison(a=[1], b=[2]).findings == ["a cannot be told from b."]
