"""Each piece of hindsight against its definition, so that one wrong line shows at once."""

import numpy as np
import pytest
from scipy import signal, stats

from ssr_sr.hindsight._noise import noise_of
from ssr_sr.hindsight._patterns import gross_outliers
from ssr_sr.hindsight.criterion import best_partition, cheapest
from ssr_sr.hindsight.levels import Hindsight
from ssr_sr.hindsight.rank_tests import midranks

NOISE = np.random.default_rng(0).normal(size=400)
TIME = np.arange(400)


def test_midranks_are_scipy_s():
    np.testing.assert_array_equal(midranks(NOISE.round(1)), stats.rankdata(NOISE.round(1)))


def test_shocks_are_the_innovations_of_the_residuals():
    fit = Hindsight(signal.lfilter([1], [1, -0.7], NOISE)).fit
    left = fit.net - fit.fitted
    assert fit.cut.phi == 0.7 and len(fit.cut.sloped) == 1
    np.testing.assert_allclose(fit.shocks[1:], left[1:] - 0.7 * left[:-1])


@pytest.mark.parametrize("seed", range(4))
def test_the_best_partition_is_the_cheapest_for_its_own_noise(seed):
    rng = np.random.default_rng(seed)
    x = signal.lfilter([1], [1, -0.5], rng.normal(size=400)) + np.repeat(
        3 * rng.normal(size=10), 40
    )
    data = np.array([x, np.ones(400), TIME])
    best = best_partition(data)
    assert cheapest(data, best.phi, best.variance)[0].tolist() == best.bounds.tolist()


def test_a_level_s_interval_is_as_wide_as_student_s():
    (level,) = Hindsight(NOISE).level.stretches
    expected = stats.t.interval(0.9, 399, NOISE.mean(), stats.sem(NOISE))
    np.testing.assert_allclose(level.interval, expected, atol=0.005)


def test_skew_about_a_true_median_is_no_shift_and_a_real_shift_is():
    skewed = np.exp(NOISE) - 1
    assert not Hindsight(skewed, median=0).level.stretches[-1].shifted
    assert Hindsight(skewed + 0.5, median=0).level.stretches[-1].shifted


@pytest.mark.parametrize("way", [1, -1])
def test_a_last_value_is_far_out_and_the_end_of_a_smooth_curve_is_not(way):
    assert Hindsight(np.r_[NOISE[:50], 10 * way]).far_out == 1
    assert Hindsight(np.r_[NOISE[:50], 10 * way, 11 * way]).far_out == 2
    assert Hindsight(np.r_[NOISE[:50], 2 * way]).far_out == 0
    assert Hindsight(way * np.exp(TIME[:60] / 10)).far_out == 0


def test_gross_outliers_are_found_in_both_tails_and_only_when_far():
    x = NOISE.copy()
    x[[5, 9]] = 60, -70
    assert gross_outliers(x, 1).tolist() == [5, 9]
    assert not len(gross_outliers(x, 10)), "they are within eight standard deviations"
    assert gross_outliers(x[:24], 1).tolist() == [5, 9]


def test_what_a_subtraction_leaves_of_a_tie_is_no_step():
    rounded = (NOISE / 2).round() / 10
    assert noise_of((rounded + TIME / 7) - TIME / 7).step == pytest.approx(0.1)


def test_lines_that_go_the_same_way_are_one_change_and_others_are_two():
    bent = np.r_[0.1 * TIME[:200], 20 + 0.5 * TIME[:200]]
    peaked = np.r_[0.3 * TIME[:200], 60 - 0.3 * TIME[:200]]
    assert [it.side for it in Hindsight(bent + NOISE).level.changes] == ["upper"]
    assert [it.side for it in Hindsight(peaked + NOISE).level.changes] == [
        "upper",
        "lower",
    ]


def test_a_standing_change_is_as_strong_as_its_distance_from_the_start():
    standing = Hindsight(NOISE + np.repeat([0, 8, 6, 6], 100)).standing()
    assert standing.strength == pytest.approx(6 / np.sqrt(1 / 100 + 1 / 200), rel=0.1)


def test_a_wider_spread_is_dated_and_its_values_weigh_less():
    past = Hindsight(NOISE * np.repeat([1, 4], 200))
    first, second = past.spread.stretches
    assert abs(second.start - 200) <= 5 and second.value / first.value == pytest.approx(4, 0.2)
    scales = past.fit.data[1] ** -0.5
    assert scales.mean() == pytest.approx(1) and scales[300] / scales[100] == pytest.approx(4, 0.2)


def test_a_first_level_of_just_one_cycle_is_where_the_series_began():
    x = 0.1 * NOISE[:70] + np.resize([0, 3, 1, 2, 0, 1, 0], 70) + 50 * (TIME[:70] >= 7)
    history = Hindsight(x, TIME[:70] % 7).level
    assert history.standing.strength == history.changes[0].strength
    assert history.origin == history.stretches[0].value
