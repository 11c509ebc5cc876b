"""Hindsight's fits, intervals and p-values, each against its definition. All simulated."""

import math

import numpy as np
import pytest
from scipy import ndimage, optimize, signal, stats

from ssr_sr.hindsight import _fits as fits
from ssr_sr.hindsight import multiplicity
from ssr_sr.hindsight._intervals import Step
from ssr_sr.hindsight._kernels import starts, stretches
from ssr_sr.hindsight.criterion import (
    Allowances,
    best_partition,
    cheapest,
    criterion,
    per_slope,
    per_step,
)
from ssr_sr.hindsight.histories import standard_errors
from ssr_sr.hindsight.levels import Hindsight
from ssr_sr.hindsight.relevance import present, standing_changes

NOISE, TIME = np.random.default_rng(0).normal(size=400), np.arange(400.0)
MEMORY = signal.lfilter([1], [1, -0.5], NOISE)


def as_data(x):
    return np.array([x, np.ones(len(x)), np.arange(len(x))])


def regression(x, sloped=False, phi=0.0):
    """Return the squared shocks of one stretch, and its coefficients' covariance per variance."""
    columns = np.column_stack([x, np.vander(TIME[: len(x)], 1 + sloped, increasing=True)])
    fresh = np.vstack([columns[:1] * math.sqrt(1 - phi**2), columns[1:] - phi * columns[:-1]])
    y, design = fresh[:, 0], fresh[:, 1:]
    left = y - design @ np.linalg.lstsq(design, y)[0]
    return left @ left, np.linalg.inv(design.T @ design)


def test_the_penalties_grow_as_derived():
    def growth(per, *args):
        return per(1000 * math.e, *args) - per(1000, *args)

    assert [growth(per_step), growth(per_slope), growth(per_slope, 1.0)] == pytest.approx(
        [1.5, 1, 1.5]
    )
    assert per_step(99, 0.6) - per_step(99) == pytest.approx(-math.log(1 - 0.36))
    assert 0 < per_slope(99, trend=True) - math.log(99) < 1
    assert per_slope(99) > per_slope(99, 0.5) > per_slope(99, 0.5, True)
    penalties = 3 * per_step(99, 0.5) + 2 * per_slope(99, 0.5)
    assert criterion(99, 7.0, 3, 2, 0.5) == pytest.approx(95 * math.log(7) + penalties)


@pytest.mark.parametrize("trend", [False, True])
def test_the_search_takes_a_step_exactly_when_the_criterion_pays_for_it(trend):
    x = NOISE[:60] + 8 * (TIME[:60] >= 30) + trend * TIME[:60]
    gain = regression(x, trend)[0] - sum(regression(it, trend)[0] for it in np.split(x, 2))
    price = criterion(60, 1, 1, 2 * trend) - criterion(60, 1, 0, int(trend))
    found = [cheapest(as_data(x), 0.0, by * gain / price, trend=trend) for by in (0.99, 1.01)]
    assert found[0][0].tolist() == [0, 30, 60] and (not trend or len(found[1][1]) == 1)
    assert found[0][1].tolist() == [trend] * 2


def test_a_partition_has_the_variance_and_score_of_its_stretches():
    x, choices = MEMORY + 6 * (TIME >= 150), np.full(400, 5.0)
    best = best_partition(as_data(x), Allowances(hidden=0.2, choices=choices))
    variance = sum(regression(it, phi=0.5)[0] for it in np.split(x, [150])) / 400 + 0.2
    score = criterion(400, variance, 1, 0, 0.5) - 1.5 * math.log(400 / 5)
    assert (best.phi, best.variance, best.score) == pytest.approx((0.5, variance, score))


def test_lines_are_weighted_least_squares_and_their_errors_allow_for_memory():
    x = MEMORY + np.where(TIME < 200, -20, 0.1 * TIME)
    fit = Hindsight(x).fit
    assert fit.cut.sloped.tolist() == [False, True] and fit.cut.phi == 0.5
    weights = 1 + TIME % 3
    line = np.polyfit(TIME[200:], x[200:], 1, w=np.sqrt(weights[200:]))
    plain = np.r_[[np.average(x[:200], weights=weights[:200])] * 200, np.polyval(line, TIME[200:])]
    np.testing.assert_allclose(fits.fit_lines(x, weights, TIME, fit.cut), plain)
    squares, covariance = regression(9 * x[200:], True, 0.5)
    levers = [[1, at] @ covariance @ [1, at] for at in (0, 99.5, 199)]
    errors = np.sqrt(squares / 199 * np.array(levers))
    np.testing.assert_allclose(standard_errors(fit, 9 * x)[:, 1], errors)
    assert fit.shocks[200] == pytest.approx((fit.net - fit.fitted)[200] * math.sqrt(0.75))


def test_plausible_starts_are_those_that_cost_little_more_than_the_best():
    fit = Hindsight(3 * (NOISE[:120] + 1.8 * (TIME[:120] >= 60))).fit
    splits = [np.split(fit.data[0], [k]) for k in range(1, 120)]
    costs = np.array([sum(regression(it, phi=fit.cut.phi)[0] for it in two) for two in splits])
    shortfalls = (costs - costs.min()) / fit.cut.variance
    near = 1 + np.flatnonzero((1 - np.exp(-shortfalls / 2)) ** 2 <= 0.9)
    assert fit.starts(1) == (near[0], near[-1]) and len(near) > 1
    chances = np.exp(-shortfalls / 2) / np.exp(-shortfalls / 2).sum()
    np.testing.assert_allclose(fits._choices(fit)[1:], np.minimum(1 / chances, 120))


def test_the_grain_of_rare_events_is_their_typical_size():
    events = np.resize([0, 0, 0, 0, 3, 0, 0, 0, 0, 4], 102).astype(float)
    assert fits.grain_of(events) == pytest.approx((3, math.sqrt(12.5)), rel=0.01)
    step, jump = fits.grain_of(NOISE)
    assert step == jump == np.abs(np.diff(NOISE[:-2])).min()


def test_values_are_clipped_at_three_sd_and_count_for_up_to_six():
    x = NOISE.clip(-1.5, 1.5)
    x[[50, 90]], reach = (99, -99), 3 * fits.noise_of(x).sd
    fit = fits._fit_net(x, TIME, np.ones(400), fits.Grain(), Allowances())
    around = np.median(x[47:54]), np.median(x[87:94])
    assert fit.data[0, [50, 90]] - around == pytest.approx([reach, -reach], rel=0.02)
    assert fit.cut.variance - fit.data[0].var() == pytest.approx(6 * reach**2 / 400, rel=0.1)


def test_a_cycle_is_taken_out_and_the_level_is_left():
    seasons, pattern = np.arange(400) % 8, np.array([4.0, 0, 0, 9, -5, -8, 1, -1])
    assert fits._moving_mean(pattern[seasons] + TIME, 8)[4:-4] == pytest.approx(TIME[4:-4] - 0.5)
    past = Hindsight(50 + pattern[seasons] + 0.1 * NOISE + 0.3 * TIME, seasons)
    np.testing.assert_allclose(past.cycle, pattern[seasons], atol=0.06)
    assert past.level.middle(0) == pytest.approx(50 + 0.3 * 199.5, abs=0.02)


def test_a_spread_is_a_standard_deviation_with_memory_a_cycle_or_a_wild_value():
    seasons = np.arange(400) % 4
    cyclic = NOISE * np.array([1, 1, 5, 5])[seasons]
    for past, sd in (
        (Hindsight(7 * MEMORY), 7 * MEMORY.std()),
        (Hindsight(cyclic, seasons), cyclic.std()),
        (Hindsight(np.where(TIME == 9, 1e6, NOISE)), NOISE.std()),
        (Hindsight(NOISE, np.arange(400)), NOISE.std()),
    ):
        (spread,) = past.spread.stretches
        assert spread.value == pytest.approx(sd, rel=0.07)
        width = math.log(spread.interval[1] / spread.interval[0])
        assert 1 < width / (2 * 1.645 / math.sqrt(2 * 400)) < 1.5, (
            "a little wider than normal theory"
        )


def test_the_wider_spread_counts_for_three_values_beyond_its_ends():
    sds = np.repeat([1.0, 4, 0], 20)
    scales = fits._scales(fits.Spread(None, sds, 1.0), fits.Grain(step=1))
    expected = np.repeat([1, 4, 1 / math.sqrt(12)], [17, 26, 17])
    np.testing.assert_allclose(scales, expected / expected.mean())


@pytest.mark.parametrize("n", [8, 30])
def test_a_last_value_is_far_out_beyond_student_s_one_in_ten_thousand(n):
    x = np.resize([1.0, 1, -1, -1, 0.5, -0.5], n)
    far = stats.t.isf(0.5e-4, n - 1) * x.std(ddof=1) * math.sqrt(1 + 1 / n)
    assert [Hindsight(np.r_[x, x.mean() + by * far]).far_out for by in (0.97, 1.03)] == [0, 1]


def test_a_level_is_shifted_from_three_standard_errors():
    x = (NOISE - NOISE.mean()) / stats.sem(NOISE)
    found = [Hindsight(x, median=it).level.shifted[0] for it in (2.8, -2.8, 3.3, -3.3)]
    assert found[:2] == [False, False] and any(found[2:])
    (change,) = Hindsight(x, median=-9).level.changes
    assert change[:5] == pytest.approx((0, 0, -9, 0, 9), rel=0.03, abs=1e-9)


def test_a_step_is_as_strong_as_its_means_or_its_jump_show():
    (change,) = Hindsight(NOISE + 2 * (TIME >= 100)).level.changes
    assert change.strength == pytest.approx(2 / math.sqrt(1 / 100 + 1 / 300), abs=2)
    (jump,) = Hindsight(NOISE.cumsum() - 30 * (TIME >= 100)).level.changes
    assert jump.strength == pytest.approx(30 - NOISE[100], rel=0.08)


def test_a_slope_takes_in_the_gaps_at_its_ends_unless_they_are_steps():
    def told(before, after):
        x = np.r_[[before] * 100, TIME[:100] / 2, [after] * 100] + 0.3 * NOISE[:300]
        return np.array([it[:4] for it in Hindsight(x).level.changes])

    np.testing.assert_allclose(told(-1, 50.5)[:, 2:], [[-1, 50.5]], atol=0.2)
    expected = [[100, 100, -9, 0], [100, 199, 0, 49.5], [200, 200, 49.5, 40]]
    np.testing.assert_allclose(told(-9, 40), expected, atol=0.2)


def test_a_step_is_a_line_s_rival_only_if_they_fit_about_as_well():
    def rival(x):
        return Hindsight(x + NOISE[200:300]).level.rival_step

    assert abs(rival(1.2 * (TIME[:100] >= 50)) - 50) <= 8
    assert rival(5 * (TIME[:100] >= 50)) is None and rival(TIME[:100]) is None


def test_a_reported_level_has_moved_at_three_joint_standard_errors():
    past = Hindsight(NOISE)
    now, error = present(past.level)
    assert (now, error) == pytest.approx((NOISE.mean(), stats.sem(NOISE)), rel=0.02)
    moves = [{"level": (now + z * math.sqrt(2) * error, error)} for z in (2.9, 3.1, -3.1)]
    assert [len(standing_changes(past, reported=it)) for it in moves] == [0, 1, 1]
    assert present(Hindsight(NOISE + TIME).level)[1] == pytest.approx(2 * error, rel=0.02)
    assert present(Hindsight(NOISE.cumsum()).level)[1] > NOISE.cumsum().std()


@pytest.mark.parametrize("fitted", [starts.LEVEL, starts.SPREAD])
@pytest.mark.parametrize("m", [5, 12, 150])
def test_running_fits_are_near_the_maximum_likelihood(fitted, m):
    values = np.r_[5.2, 60, 5 + NOISE[:200]]
    if fitted == starts.SPREAD:
        values = np.log(np.abs(np.r_[1, 99, NOISE[:200]]) * 20)

    def loss(level):
        errors = values[:m] - level
        if fitted == starts.LEVEL:
            return -np.sum(stats.t.logpdf(errors, 5) - stats.t.logpdf(0, 5))
        return -np.sum(errors + stats.t.logpdf(np.exp(errors), 3) - stats.t.logpdf(0, 3))

    heights, levels = np.empty((2, 203))
    starts.running_fits(values, fitted, np.empty(starts.FEW), heights, levels)
    best = optimize.minimize_scalar(loss, bounds=(0, 8))
    assert levels[m] == pytest.approx(best.x, abs=0.5 / m**0.5)
    assert heights[m] == pytest.approx(-best.fun, abs=0.1)


def test_a_start_s_weight_is_its_likelihood_with_both_levels_integrated_out():
    before, after = np.random.default_rng(1).normal(size=(2, 2, 11)) - [[400], [0]]
    found, k = np.empty((3, 9)), np.arange(1, 10)
    starts.weigh_starts(NOISE[:10], before, after, 1, False, 2.0, 0.0, 1.0, found)
    sizes = after[1, 10 - k] - before[1, k]
    weights = np.exp(800 + before[0, k] + after[0, 10 - k]) / np.sqrt(k * (10 - k)) * (sizes > 0)
    variances = (2 / k + 2 / (10 - k)) * (1 + 0.4 / (10 - k))
    np.testing.assert_allclose(found, [weights / weights.max(), sizes, variances])


def test_pooling_starts_keeps_the_mixture_s_moments_and_quantiles():
    weights, sizes, variances = mixture = np.array([1 + TIME % 5, NOISE, 0.5 + TIME / 400])
    pooled, shares = mixture.copy(), weights / weights.sum()
    low, high, pools = starts.pool_starts(pooled, 0.05)
    assert [low, high] == shares.cumsum().searchsorted([0.05, 0.95]).tolist() and pools < 40
    share, size, variance = pooled[:, :pools]
    assert share @ size == pytest.approx(shares @ sizes)
    assert share @ (variance + size**2) == pytest.approx(shares @ (variances + sizes**2))
    at = starts.size_quantile(pooled, pools, 0.05)
    assert share @ stats.norm.cdf(at, size, np.sqrt(variance)) == pytest.approx(0.05, abs=0.002)


@pytest.mark.parametrize(("known", "memory"), [(False, False), (True, False), (False, True)])
def test_a_large_step_s_interval_is_about_the_normal_one(known, memory):
    x = 4 * ((MEMORY if memory else NOISE) + 12 * (TIME >= 300))
    step = Step(x, 1, known_median=known, autocorrelated=memory)
    start, (low, high) = step.intervals(290)
    error = 4 * math.sqrt(1 / 100 + (0 if known else 1 / 300)) / (0.5 if memory else 1)
    assert start == (300, 300) and low < step.size(300) < high and low < 48 < high
    assert (high - low) / (2 * 1.645 * error) == pytest.approx(1.1, abs=0.2)


@pytest.mark.parametrize("ratio", [0.1, 10])
def test_a_step_in_spread_is_a_ratio(ratio):
    step = Step(50 + NOISE * np.where(TIME < 200, 1, ratio), np.sign(ratio - 1), in_spread=True)
    (first, last), (low, high) = step.intervals(190)
    assert 190 < first <= 200 <= last < 210 and 0.7 * ratio < low < ratio < high < 1.4 * ratio
    assert step.size(200) == pytest.approx(ratio, rel=0.2)


@pytest.mark.parametrize("centre", [None, 0.7])
def test_the_steady_model_is_one_stretch_with_memory(centre):
    squares, covariance = regression(MEMORY, phi=0.6)
    if centre:
        shocks = signal.lfilter([1, -0.6], [1], MEMORY - centre)
        squares = shocks @ shocks - 0.36 * shocks[0] ** 2
    found = multiplicity._steady(as_data(MEMORY), 0.6, centre)
    assert found == pytest.approx((squares, 1 / covariance[0, 0]))


@pytest.mark.parametrize(("m", "method"), [(6, "exact"), (60, "asymptotic")])
def test_the_rank_sum_p_value_is_scipy_s(m, method):
    high, low = (NOISE[:m] + 0.8).round(9 if m < 30 else 0), NOISE[99:199].round(9 if m < 30 else 0)
    expected = stats.mannwhitneyu(high, low, alternative="greater", method=method).pvalue
    assert multiplicity._rank_sum_p(high, low) == pytest.approx(expected, abs=0, rel=1e-6)


@pytest.mark.parametrize("way", [1, -1])
def test_a_step_s_p_value_pays_for_its_place_its_side_and_both_searches(way):
    past = Hindsight(way * (NOISE[:100] + 50 * (TIME[:100] >= 95)))
    (standing,) = standing_changes(past)
    assert multiplicity.p_value(past, standing) == pytest.approx(2 * 2 * 100 / math.comb(100, 5))
    past = Hindsight(way * (NOISE[:20] + 50), median=0)
    ranked = multiplicity._rank_p(past.values, standing_changes(past)[0])
    assert ranked == pytest.approx(2 / 2**20)


def test_the_normal_p_value_is_that_of_the_restricted_likelihood_ratio():
    past = Hindsight(NOISE[:200] + 1.5 * (TIME[:200] >= 170))
    x, cut = past.fit.data[0], past.fit.cut
    assert cut.sloped.tolist() == [False, False] and cut.phi == 0
    squares = sum(regression(it)[0] for it in np.split(x, cut.bounds[1:2]))

    def ratio(phi):
        steady, covariance = regression(x, phi=phi)
        gain = 197 * math.log1p((steady - squares) / (200 * cut.variance))
        return gain - math.log(covariance[0, 0] * (1 - phi**2) * 200)

    tail = stats.chi2.sf(min(map(ratio, 1 - np.geomspace(1, 1 / 200, 20))), 1)
    assert multiplicity._normal_p(past, past.level) == pytest.approx(
        2 * 199 * tail, abs=0, rel=1e-6
    )


def test_six_values_can_be_a_line_and_five_cannot():
    found = [best_partition(as_data(TIME[:n] + 0.01 * NOISE[:n])).sloped.tolist() for n in (5, 6)]
    assert found == [[False], [True]]


def test_outliers_and_a_far_out_end_are_left_out_of_the_level():
    x = np.r_[NOISE[:50], 500, NOISE[50:100], 900]
    past = Hindsight(x)
    assert past.far_out == 1 and past.outliers.tolist()[0] == 50
    assert past.level.middle(0) == pytest.approx(NOISE[:100].mean())
    assert Hindsight(np.r_[NOISE[:100], 7]).level.middle(0) == pytest.approx(NOISE[:100].mean())
    assert Hindsight(np.r_[NOISE[:100], 500]).outliers.tolist() == [100]
    rare = np.where(TIME == 200, 6.0, TIME % 10 == 5)
    assert Hindsight(rare).outliers.tolist() == [200], "six jumps are twelve half jumps"


def test_a_last_value_is_judged_by_the_spread_of_its_season():
    x = NOISE * np.resize([1, 1, 9, 9], 400)
    found = [Hindsight(np.r_[x[:n], 15], np.arange(n + 1) % 4).far_out for n in (396, 398)]
    assert found == [1, 0]


def test_a_slope_is_its_line_s_and_a_target_is_its_origin():
    history = Hindsight(70 + NOISE + 0.2 * TIME, median=70).level
    assert history.slope(0) == pytest.approx(np.polyfit(TIME, NOISE + 0.2 * TIME, 1)[0])
    assert history.standing.strength == pytest.approx(80 / (2 / math.sqrt(400)), rel=0.05)


def test_a_calm_stretch_does_not_get_all_the_weight():
    scales = fits._scales(fits.Spread(None, np.repeat([5.0, 0], 20), 1.0), fits.Grain())
    assert scales.min() / scales.max() == pytest.approx(1e-3)


def test_with_too_few_cycles_the_level_has_the_plain_standard_error():
    past = Hindsight(NOISE[:50], np.arange(50), median=0.1)
    assert past.cycle_unknown and past.fit.cut.variance == pytest.approx(past.fit.net.var())


def test_a_p_value_does_not_depend_on_the_units():
    def p_value(scale):
        past = Hindsight(scale * (5 + NOISE[:60] + (TIME[:60] >= 30) * 2), median=5 * scale)
        return multiplicity.p_value(past, standing_changes(past)[0])

    assert 0 < p_value(1) < 0.1 and p_value(64) == pytest.approx(p_value(1), abs=0, rel=1e-6)


def test_against_a_median_the_better_of_two_rank_tests_pays_for_both():
    past = Hindsight(NOISE[:40] + 50 * (TIME[:40] >= 3), median=0)
    expected = 2 * 40 * 2 * min(1 / math.comb(40, 3), 0.5**37)
    found = multiplicity._rank_p(past.values, standing_changes(past)[0])
    assert found == pytest.approx(expected, abs=0, rel=1e-6)


def test_a_fall_back_to_the_origin_is_ranked_against_the_peak():
    past = Hindsight(NOISE[:80] + 100 - 3 * np.abs(TIME[:80] - 40))
    assert multiplicity._rank_p(past.values, standing_changes(past)[0]) < 1e-6


def test_with_memory_a_step_s_size_joins_its_jump_and_what_follows():
    before, after = np.zeros((2, 2, 41))
    after[1], found = 0.5 * 6, np.empty((3, 39))  # a step of 6, less the half carried over
    starts.weigh_starts(np.where(TIME[:40] == 20, 6.0, 0), before, after, 1, True, 1, 0.5, 1, found)
    weight, size, variance = found[:, 19]
    assert (weight, size) == pytest.approx((1, 6))
    assert variance == pytest.approx(1.02 / (1 + 19 * 0.5**2))


def test_the_first_fits_start_from_the_median():
    values, (heights, levels) = np.array([9e3, 7, -9e3, 7, 8e3]), np.empty((2, 6))
    starts.running_fits(values, starts.LEVEL, np.empty(starts.FEW), heights, levels)
    assert levels[[3, 5]] == pytest.approx(7, abs=0.01)


def test_an_unknown_median_is_fitted_and_a_known_one_is_not():
    x = 3 + 0.01 * NOISE[:40] + 2 * (TIME[:40] >= 20)
    sizes = [Step(x, 1, known_median=known).size(20) for known in (False, True)]
    assert sizes == pytest.approx([2, 5], abs=0.02)


def test_a_change_of_just_the_least_size_matters():
    past = Hindsight(np.repeat([0.1, 0.3], 20))
    assert [standing_changes(past, min_change=it)[0].matters for it in (0.2, 0.2001)] == [1, 0]


def test_the_running_median_is_scipy_s():
    found = np.empty(400)
    stretches.running_median(NOISE, np.empty(stretches.WINDOW), found)
    np.testing.assert_array_equal(found, ndimage.median_filter(NOISE, 7, mode="mirror"))


def test_no_stretch_is_shorter_than_three_nor_any_line_than_six():
    bounds, sloped = cheapest(as_data(NOISE), 0.0, 1e-3)
    assert np.diff(bounds).min() == 3 and np.diff(bounds)[sloped].min(initial=6) >= 6


def test_a_trend_is_tried_only_if_it_is_allowed():
    data = as_data(NOISE[:300] + TIME[:300] / 150 + 2.5 * (TIME[:300] >= 150))
    assert best_partition(data).sloped.tolist() == [True, True]
    assert not best_partition(data, Allowances(trends=False)).sloped.all()


def test_close_steps_are_not_lost_to_a_high_guess_at_the_noise():
    heights = np.repeat([0, 3, 0, 3, 6], [100, 15, 15, 15, 15])
    series = np.random.default_rng(1).normal(size=(40, 160)) + heights
    assert sum(len(best_partition(as_data(x)).sloped) == 5 for x in series) >= 35


@pytest.mark.parametrize("size", [0.01, 1, 100])
def test_rare_events_make_a_stretch_only_when_their_rate_changes(size):
    draws = np.random.default_rng(1).random((10, 800))
    allow = Allowances(step=size)
    for rates, count in ((np.full(800, 0.03), 1), (np.repeat([0.01, 0.2], 400), 2)):
        found = [best_partition(as_data(size * (it < rates)), allow) for it in draws]
        assert sum(len(it.sloped) == count for it in found) >= 9


def test_a_proportional_cycle_is_divided_out_and_its_likelihood_is_in_the_values_units():
    seasons, factors = np.arange(400) % 4, np.resize([0.2, 0.8, 1.4, 1.6], 400)
    level = np.where(TIME < 300, 50.0, 200)
    net, found = fits._less_cycle(level * factors, level, seasons, True)
    np.testing.assert_allclose([net, found], [level, factors])
    assert fits._less_cycle(level * (factors > 0.5), level, seasons, True)[1] is None
    fit, spread = fits.fit_both(factors * (level + NOISE), TIME, seasons, fits.Grain())
    assert fit.cut.bounds.tolist() == [0, 300, 400] and fit.factors is not None
    expected = np.mean(NOISE**2 + 2 * np.log(factors))
    assert fits._deviances(fit, spread, fits.Grain()).mean() == pytest.approx(expected, abs=0.15)
    assert (
        fits.fit_both(50 * factors + level + NOISE, TIME, seasons, fits.Grain())[0].factors is None
    )


def test_a_cycle_that_has_grown_a_little_is_not_told_as_a_wider_spread():
    seasons = np.arange(210) % 7
    means = np.array([100, 110, 105, 100, 90, 20, 10])[seasons] * np.repeat([1, 1.3], [140, 70])
    series = np.random.default_rng(1).poisson(means, (20, 210))
    assert sum(Hindsight(1.0 * x, seasons).spread.last for x in series) <= 2


def test_with_memory_a_start_is_doubted_as_its_jump_disagrees_with_what_follows():
    before, after = np.zeros((2, 2, 41))
    after[1], found = 3.0, np.empty((3, 39))
    values = np.full(40, 6.0)
    values[20] = 16
    starts.weigh_starts(values, before, after, 1, False, 2.0, 0.5, 1, found)

    def plain(k):
        early, late = 2 / k, 2 / (39 - k)
        slack = late + 0.25 * early + 0.25
        misfit = 1 + (3 - 0.5 * values[k]) ** 2 / slack / 5  # Student's t5
        weight = math.sqrt(early * late / slack) * misfit**-3
        trusts = np.array([1 / (2 + early) / misfit, 0.25 / (early + late)])
        return weight, np.average([values[k], 6], weights=trusts)

    assert found[0, 19] / found[0, 9] == pytest.approx(plain(20)[0] / plain(10)[0])
    assert found[1, 19] == pytest.approx(plain(20)[1])


def test_a_size_s_interval_covers_nine_times_in_ten_even_from_few_values():
    series = np.random.default_rng(1).normal(size=(400, 8)) + 9 * (TIME[:8] >= 4)
    bounds = np.array([Step(x, 1).intervals(4).size for x in series])
    assert np.mean((bounds[:, 0] < 9) & (bounds[:, 1] > 9)) > 0.9 - 0.015


def test_a_step_in_spread_is_measured_about_the_calm_part_s_centre():
    x = np.r_[NOISE[:200], 30 + 8 * NOISE[200:]].round(1)
    assert Step(x, 1, in_spread=True).intervals(200).size[0] > 25
    coarse = (NOISE * np.repeat([1, 3], 200)).round()
    low, high = Step(coarse, 1, known_median=True, in_spread=True).intervals(200).size
    assert 2.2 < low < 3 < high


def test_a_last_shock_under_memory_is_measured_from_the_value_before():
    x = signal.lfilter([1], [1, -0.9], np.r_[NOISE[:200], 7])
    assert Hindsight(x).far_out == 1 and Hindsight(np.r_[x, 0.9 * x[-1] + 7]).far_out == 2
    assert Hindsight(np.r_[x[:-1], x[-2] + 2]).far_out == 0


def test_a_wild_value_is_no_part_of_a_wandering_level_s_path():
    x = NOISE.cumsum()
    x[50] = 1e4
    past = Hindsight(x * 1e-9)
    assert past.level.wanders and past.level.path.max() < 1e-7 and 0.5e-9 < 2 * past.unit < 2e-9


def test_a_slope_s_strength_is_its_rise_in_standard_errors():
    (change,) = Hindsight(5 * NOISE + TIME / 10).level.changes
    assert change.strength == pytest.approx(40 / (5 * math.sqrt(12 / 400)), rel=0.2)


def test_a_short_series_has_student_s_wider_interval():
    history = Hindsight(np.r_[TIME[:8], [-50] * 4] * 9 + NOISE[:12]).level
    assert history.fit.cut.sloped.tolist() == [True, False]
    width = np.ptp(history.interval(1)) / 2 / history.margins[1]
    assert width == pytest.approx(stats.t.ppf(0.95, 12 - 3), rel=1e-3)


def test_a_rise_of_several_lines_is_dated_from_its_start():
    history = Hindsight(np.exp(TIME / 80) + 0.2 * NOISE).level
    assert history.last > 1 and history.standing.start == history.changes[-1].start
    assert history.standing.start < history.bounds[-2] and not history.targeted


def test_steps_that_all_went_one_way_leave_the_level_shifted():
    history = Hindsight(NOISE.cumsum() + 12 * (TIME >= 300) + 9).level
    assert [it.side for it in history.changes] == ["upper"]
    assert history.shifted[1] == (history.ends[1, 1] > history.origin)


def test_discoveries_are_benjamini_and_hochberg_s():
    p_values = np.random.default_rng(1).random(50) ** 3
    expected = stats.false_discovery_control(p_values) <= 0.1
    assert 5 < expected.sum() < 45
    np.testing.assert_array_equal(multiplicity.discoveries(p_values), expected)


def test_a_move_from_a_report_pays_for_its_date_and_a_spread_may_come_from_none():
    past = Hindsight(NOISE)
    now, error = present(past.level)
    (moved,) = standing_changes(past, reported={"level": (now - 3.2 * math.hypot(error, 1), 1)})
    assert multiplicity.p_value(past, moved) == pytest.approx(min(4 * 400 * stats.norm.sf(3.2), 1))
    assert standing_changes(past, reported={"spread": (0.0, 0.1)})[0].change.strength == math.inf


def test_one_negative_value_rules_out_a_proportional_cycle():
    x = np.resize([0.2, 0.8, 1.4, 1.6], 400) * (np.where(TIME < 300, 50.0, 200) + NOISE)
    x[8] = -1
    assert Hindsight(x, np.arange(400) % 4).fit.factors is None


def test_a_noisy_stretch_is_clipped_at_its_own_spread():
    scales = np.repeat([0.2, 1.8], 200)
    fit = fits._fit_net(NOISE * scales, TIME, scales, fits.Grain(), Allowances())
    assert np.mean(fit.data[0] != NOISE * scales) < 0.03


def test_plausible_starts_do_not_depend_on_the_units():
    fit = Hindsight(NOISE[:120] + 1.8 * (TIME[:120] >= 60)).fit
    larger = fit._replace(
        data=fit.data * [[9], [1], [1]], cut=fit.cut._replace(variance=81 * fit.cut.variance)
    )
    assert larger.starts(1) == fit.starts(1)


def test_a_spread_about_a_changing_level_is_also_ranked_by_its_residuals(monkeypatch):
    past = Hindsight(
        NOISE * np.repeat([1, 6], 200) + 300 * (abs(TIME - 100) < 99) + 300 * (TIME > 300)
    )
    spread = next(it for it in standing_changes(past) if it.what == "spread")
    distances = np.abs(past.values - np.median(past.values))
    by_values = multiplicity._rank_p(distances, spread)
    by_residuals = multiplicity._rank_p(past.spread.fit.net, spread)
    monkeypatch.setattr(multiplicity, "_normal_p", lambda *_: 0.0)  # leave only the ranks
    monkeypatch.setattr(multiplicity, "_lognormal_p", lambda *_: 0.0)
    found = multiplicity.p_value(past, spread, in_spread=True)
    assert by_values != by_residuals
    assert found == pytest.approx(2 * min(by_values, by_residuals), abs=0, rel=1e-9)


def test_a_level_with_no_noise_but_an_outlier_is_exact():
    (level,) = Hindsight(np.where(TIME == 50, 1e6, 3 + TIME / 7)).level.stretches
    assert level.interval[0] == level.interval[1]
