"""Hindsight's measures of noise, cycles and faults, each against its definition. All simulated."""

import itertools

import numpy as np
import pytest
from scipy import optimize, signal, stats

from ssr_sr.hindsight import _noise as noise
from ssr_sr.hindsight import rank_tests
from ssr_sr.hindsight import steady_cycles as steady
from ssr_sr.hindsight._faults import Residuals, never_on_target
from ssr_sr.hindsight._patterns import edge_evidence, gross_outliers
from ssr_sr.hindsight.cycles import find_period
from ssr_sr.hindsight.levels import Hindsight

NOISE, TIME = np.random.default_rng(0).normal(size=4000), np.arange(4000)


def autoregression(shocks, *weights):
    return signal.lfilter([1], [1, *np.negative(weights)], shocks)


def test_the_noise_is_a_standard_deviation_whatever_the_steps_and_scales():
    assert noise.noise_of(3 * NOISE + 99 * (TIME > 50)).sd == pytest.approx(3, rel=0.06)
    assert noise.noise_of(3 * NOISE, 3.0).sd == pytest.approx(1, rel=0.06)
    coarse = 2.0 * (NOISE > 1.5)
    assert noise.noise_of(coarse) == pytest.approx((1.2 * coarse.std(), 2, 3999), rel=0.03)


@pytest.mark.parametrize("baseline", [2, 17, 40])
def test_a_season_s_median_leaves_out_the_value_itself(baseline):
    kept = np.delete(TIME[:44], [3, 9, 10, 30])
    values, seasons = NOISE[:40], kept % 5
    firsts = np.unique(seasons, return_index=True)[1]
    inside = (TIME[:40] < baseline) | np.isin(TIME[:40], firsts)
    others = [values[inside & (seasons == seasons[i]) & (TIME[:40] != i)] for i in range(40)]
    plain = [np.median(it) if len(it) else np.nan for it in others]
    np.testing.assert_allclose(noise.season_medians(values, seasons, baseline), plain)


def test_winsorised_residuals_are_in_standard_deviations():
    scaled = noise.winsorised(np.r_[5 * NOISE, 1e9, -np.inf, np.nan])
    assert scaled[-3:].tolist() == [3, -3, 0] and scaled.std() == pytest.approx(1, abs=0.04)


@pytest.mark.parametrize("phi", [-0.3, 0.0, 0.5])
def test_autocorrelation_is_unbiased_about_fitted_levels(phi):
    halves = autoregression(np.random.default_rng(1).normal(size=(600, 2, 50)), phi)[..., 20:]
    series = (halves - halves.mean(2, keepdims=True)).reshape(600, 60)
    found = [noise.autocorrelation(x, 2) for x in series]
    assert np.mean(found) == pytest.approx(phi, abs=0.02 + 3 * stats.sem(found))
    if not phi:
        z = [noise.neighbour_z(x, 2) for x in series]
        assert (np.mean(z), np.std(z)) == pytest.approx((0, 1), abs=3 / 600**0.5)


def test_long_run_autocorrelation_gives_the_variance_of_a_mean():
    x = autoregression(np.random.default_rng(1).normal(size=100_000), 0.4, 0.3)
    phi = noise.long_run_autocorrelation(x, 1)
    assert x.var() * (1 + phi) / (1 - phi) == pytest.approx(1 / (1 - 0.7) ** 2, rel=0.05)


def test_a_run_is_stuck_only_if_it_is_too_long_for_the_rounding():
    def stuck(values, length):
        return noise.stuck_runs(np.r_[values[:100], [0.0] * length, values[100:]])

    assert stuck(NOISE[:200], 8) == [(100, 108)] and not stuck(NOISE[:200], 4)
    coarse = np.where(np.isin(TIME[:200], [99, 100]), 1, NOISE[:200].round())
    assert stuck(coarse, 40) == [(100, 140)] and not stuck(coarse, 14)
    assert noise.stuck_runs(np.ones(10)) == [(0, 10)] and not noise.stuck_runs(np.ones(9))


def test_edge_evidence_is_the_rank_sum_test_on_the_moves():
    x, edges = NOISE[:200] + np.repeat(NOISE[-40:], 5), np.arange(5, 200, 5)
    moves = np.abs(np.diff(x))
    z = stats.ranksums(moves[edges - 1], np.delete(moves, edges - 1)).statistic
    assert edge_evidence(x, [edges]) == pytest.approx([z], rel=0.005)


def test_an_outlier_stands_apart_from_the_tail_and_has_little_company():
    pareto = 1 / np.linspace(0.002, 1, 400)
    assert not len(gross_outliers(pareto, 1))
    assert gross_outliers(np.r_[1e7, pareto], 1).tolist() == [0]
    assert len(gross_outliers(np.r_[[90] * 20, NOISE[:400]], 1)) == 20
    assert not len(gross_outliers(np.r_[[90] * 25, NOISE[:400]], 1))
    assert not len(gross_outliers(np.r_[9, np.linspace(4.9, 5, 400)], 1))


def test_rank_tests_agree_with_scipy_and_with_shuffling():
    x = NOISE[:30] + 0.4
    assert rank_tests.sign_test(x) == pytest.approx(stats.binomtest((x > 0).sum(), 30).pvalue)
    assert rank_tests.both_tails(-1.3) == pytest.approx(2 * stats.norm.sf(1.3))
    misfits = [rank_tests.misfit(it) for it in NOISE.reshape(200, 20)]
    assert np.mean(misfits) == pytest.approx(2, abs=3 * stats.sem(misfits))
    skewed = np.exp(NOISE[:300])
    assert rank_tests.least_misfit(skewed)[1] > 0 > rank_tests.least_misfit(-skewed)[1]
    assert rank_tests.least_misfit(7 + NOISE[:300])[0] < 8 < rank_tests.least_misfit(skewed)[0]


def test_a_cycle_s_share_is_the_adjusted_r_squared_of_its_seasons():
    x, seasons = NOISE[:240] + 2 * (TIME[:240] % 12 < 4), TIME[:240] % 12
    left = x - x.reshape(20, 12).mean(0)[seasons]
    share = 1 - left.var(ddof=12) / x.var(ddof=1)
    assert find_period(x, TIME[:240]) == pytest.approx((12, share))
    assert find_period(x, TIME[:240], least=share + 0.05) is None
    assert find_period(x, TIME[:240], cycles=21) != find_period(x, TIME[:240], cycles=20)
    walks = autoregression(NOISE.reshape(20, 200), 0.9)
    assert not any(find_period(it, TIME[:200]) for it in walks)


def test_the_test_of_a_steady_cycle_is_the_f_test_on_whitened_values():
    x = NOISE[:700] + 0.3 * (TIME[:700] % 7 == 0)
    expected = stats.f_oneway(*x.reshape(100, 7).T).pvalue
    assert steady._p_value(x, TIME[:700] % 7) == pytest.approx(expected, rel=0.1)
    memory = autoregression(NOISE, 0.5, 0.3)
    np.testing.assert_allclose(steady._whitened(memory, memory), NOISE[3:], atol=0.2)


def test_a_cycle_must_come_back_and_keep_its_length():
    saw = np.arange(8.0)
    for way in (1, -1):
        assert steady._comes_back(-way * saw, way * 1.0, 0.1)
        assert not steady._comes_back(-way * saw, way * 8.0, 0.1), "stairs"
        assert not steady._comes_back(-way * saw, way * 1.0, 2.0), "lost in the noise"
    time = TIME[:600]
    assert steady._keeps_its_length(np.sin(2 * np.pi * time / 20), time, 20)
    assert not steady._keeps_its_length(np.sin(2 * np.pi * time / 20.3), time, 20)


def test_a_period_near_the_calendar_s_is_taken_for_it():
    x = 5 * np.sin(2 * np.pi * TIME[:1000] / 98) + NOISE[:1000]
    assert steady.steady_period(x, TIME[:1000]) == steady._best_nearby(x, TIME[:1000], 94) == 98
    assert steady.steady_period(x, TIME[:1000], [100]) == 100
    assert steady.steady_period(x, TIME[:1000], [120]) == 98
    assert steady.is_steady(x, TIME[:1000], 98) and not steady.is_steady(x, TIME[:1000], 98, 100)


def test_a_cycle_is_used_only_if_it_is_strong_and_has_come_round_enough():
    def found(count, height, calendar=()):
        x = NOISE[:count] + height * np.sin(2 * np.pi * TIME[:count] / 12)
        return steady.steady_period(x, TIME[:count], calendar)

    assert (found(4000, 0.6), found(4000, 0.35)) == (12, 1)
    assert (found(36, 9, [12]), found(35, 9, [12])) == (12, 1)
    assert (found(72, 9), found(70, 9)) == (12, 1)


def faults(x):
    return Residuals(Hindsight(np.asarray(x, float)))


def test_a_correlation_is_doubted_if_it_is_clear_and_matters():
    assert faults(autoregression(NOISE, 0.3)).correlation() == pytest.approx(0.3, abs=0.05)
    assert faults(autoregression(NOISE, -0.3) + 9 * (TIME > 99)).correlation() < -0.25
    assert not faults(autoregression(NOISE, 0.07)).correlation()
    assert not faults(autoregression(NOISE[60:90], 0.2)).correlation()


def test_batches_are_told_from_memory():
    batched, edges = faults(NOISE[:600] + np.repeat(2 * NOISE[-100:], 6)), np.arange(6, 600, 6)
    assert batched.batch_size() == 6 and batched.batched_at(edges)
    memory = faults(autoregression(NOISE[:600], 0.5))
    assert not memory.batch_size() and not memory.batched_at(edges)


def test_a_cycle_is_sought_in_the_residuals_the_stretches_and_the_moves():
    time = TIME[:600]
    for x, period in (
        (NOISE[:600] + (time % 7 == 0) * 2, 7),
        (NOISE[:600] + (time % 60 < 30) * 9, 60),
        (NOISE[:600].cumsum() + (time % 5 == 0) * 2, 5),
    ):
        assert faults(x).missed_period(1, time) == period
        assert faults(x).missed_period(2 * period, time) is None
    both = NOISE[:600] + 3 * (time % 4 == 0) + 3 * (time % 5 == 0)
    assert Residuals(Hindsight(both, time % 4)).missed_period(4, time) == 20
    assert Residuals(Hindsight(both, time % 7)).missed_period(7, time) == 20


def test_the_longer_tail_is_named_only_if_the_skew_is_clear():
    skewed = np.exp(NOISE[:400])
    assert [faults(x).longer_tail() for x in (skewed, -skewed)] == ["upper", "lower"]
    assert not faults(skewed[:19]).longer_tail()
    assert not faults((NOISE + 0.3).round()).longer_tail(), "rounding is no skew"


@pytest.mark.parametrize("way", [1, -1])
def test_the_median_is_doubted_only_if_the_values_were_never_near_it(way):
    def doubted(offsets):
        return never_on_target(Hindsight(50 + way * 4 * (NOISE[:200] + offsets), median=50))

    assert doubted(1.2) and doubted(9) and not doubted(0.4)
    assert not doubted(2 * (TIME[:200] > 40)) and not doubted(2 * (TIME[:200] < 150))
    assert not doubted(1.5 * (TIME[:200] > 5)), "the first few lean towards it"


def test_the_moments_of_the_rank_correlation_are_those_over_all_orders():
    ranks = np.array([-2.5, -1, -1, 0.5, 1.5, 2.5])
    every = [rank_tests.neighbour_correlation(np.array(it)) for it in itertools.permutations(ranks)]
    assert rank_tests.correlation_moments(ranks) == pytest.approx((np.mean(every), np.var(every)))


def test_the_best_centre_makes_skewed_values_look_least_so():
    x = NOISE[:300]
    assert rank_tests.least_misfit(x)[0] <= rank_tests.misfit(x - np.median(x)) + 0.01


def test_only_the_repeats_of_a_stuck_reading_are_set_aside():
    x = np.where((TIME[:200] >= 50) & (TIME[:200] < 60), 0.3, NOISE[:200])
    assert np.flatnonzero(~faults(x).informative).tolist() == list(range(51, 60))


def test_a_run_of_the_commonest_value_is_judged_by_how_often_neighbours_tie():
    rare = 1.0 * (np.random.default_rng(2).random(2000) < 0.1)
    found = [noise.stuck_runs(np.r_[rare, 1, np.zeros(length), 1]) for length in (120, 200)]
    assert found == [[], [(2001, 2201)]]


def test_skew_that_chance_could_give_is_not_doubted():
    assert sum(faults(x).longer_tail() is not None for x in NOISE.reshape(80, 50)) <= 2


@pytest.mark.parametrize("seed", range(4))
def test_a_period_is_found_exactly_when_its_f_test_passes(seed):
    def chance(x):
        centred = x - x.mean()
        white = centred[1:] - centred[:-1] * (centred[1:] @ centred[:-1]) / (centred @ centred)
        f = stats.f_oneway(*(white[start::3] for start in range(3))).statistic
        return stats.f.sf(f * 55 / 56, 2, 55) - 0.004 / 20  # twenty periods share the chance

    def series(height):
        return 9 + 5 * (NOISE[60 * seed :][:60] + height * (TIME[:60] % 3 == 0))

    height = optimize.brentq(lambda it: chance(series(it)), 0.3, 4)
    assert find_period(series(0.98 * height), TIME[:60]) is None
    assert find_period(series(1.02 * height), TIME[:60]).period == 3


def test_a_cycle_that_is_lost_for_its_last_third_is_not_steady():
    time = TIME[:600]
    swings = np.sin(2 * np.pi * time / 20 + 2 * (time >= 400))
    assert not steady._keeps_its_length(swings, time, 20)


def test_a_cycle_is_found_in_any_units_and_among_ties():
    x = NOISE[:140] + 4 * (TIME[:140] % 7 == 0)
    for values in (x, 1e-20 * x, 1e307 * x, x.round()):
        assert steady.steady_period(values, TIME[:140]) == 7
    assert steady._median(x) == np.median(x)
    assert steady.steady_period(x + 5 * (TIME[:140] % 14 == 3), TIME[:140], [7, 14]) == 14
    assert not list(steady._candidates(np.zeros(140), TIME[:140], 20))
    assert 7 in steady._candidates(np.resize([1.0, 0, 0, 0, 0, 0, -1], 140), TIME[:140], 20)


def test_too_few_values_have_only_infinite_outliers():
    assert gross_outliers(np.r_[NOISE[:9], 1e9, np.inf], 1).tolist() == [10]


def test_a_wrong_median_needs_the_signs_to_agree():
    x = 50 + np.array([4.0, 4.1, 3.9, 4.05, 3.95, 4.02])
    assert never_on_target(Hindsight(x, median=50)) and never_on_target(Hindsight(x, median=58))
    assert not never_on_target(Hindsight(x[:4], median=50))


def test_skew_must_be_large_in_a_long_series_and_clearer_under_memory():
    draws = np.random.default_rng(1).normal(size=20_000)
    slight = draws + 0.02 * draws**2
    assert rank_tests.least_misfit(slight)[0] > 8 and not faults(slight).longer_tail()
    slow = autoregression(draws.reshape(40, 500), 0.95)
    assert sum(faults(x).longer_tail() is not None for x in slow) <= 1
