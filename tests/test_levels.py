"""Levels in hindsight on simulated data, and the story that the summary tells from them."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from ssr_sr import Cusum, Mixture, ShiryaevRoberts, datasets, watch
from ssr_sr.base.notes import collecting
from ssr_sr.hindsight.levels import Hindsight

CHART, UNKNOWN = ShiryaevRoberts(), ShiryaevRoberts(known_median=False)


@pytest.fixture
def rng():
    return np.random.default_rng(14)


def stepped(rng, heights, lengths):
    means = np.repeat(heights, lengths)
    return means + rng.normal(size=len(means))


def finds(result, starts, heights):
    found = np.array([(level.start, level.value) for level in result.levels])
    truth = np.column_stack([starts, heights])
    return found.shape == truth.shape and np.all(np.abs(found - truth) <= [4, 1.2])


@pytest.mark.parametrize("restart", [False, True])
def test_later_steps_and_returns_are_found(rng, restart):
    heights = 250 + np.array([0, 2, 10, -3, 0])
    results = [CHART.run(stepped(rng, heights, 100), 250, restart) for _ in range(30)]
    assert np.mean([finds(it, range(0, 500, 100), heights) for it in results]) >= 0.85
    assert np.mean([str(it).startswith("No change stands now") for it in results]) >= 0.85


def test_a_burst_of_eight_is_three_levels(rng):
    results = [UNKNOWN.run(stepped(rng, [0, 20, 0], [100, 8, 92])) for _ in range(30)]
    assert np.mean([finds(it, [0, 100, 108], [0, 20, 0]) for it in results if it.alarms]) >= 0.9


def test_three_values_at_the_very_end_are_a_level_and_two_are_not(rng):
    x = stepped(rng, [0, 30], [60, 3])
    assert [level.start for level in Mixture().run(x).levels] == [0, 60]
    (level,) = Mixture().run(x[:-1]).levels
    assert level.value == pytest.approx(x[:60].mean())


def test_a_step_is_found_with_no_alarm(rng):
    result = ShiryaevRoberts(side="upper").run(stepped(rng, [0, -5], 30))
    assert not result.alarms and result.changed and finds(result, [0, 30], [0, -5])
    assert "No alarm caught it: the chart watches only the upper side." in str(result)


def test_a_random_walk_is_not_called_steady(rng):
    answers = [str(UNKNOWN.run(x)) for x in rng.normal(size=(30, 200)).cumsum(axis=1)]
    assert all(text.startswith("Changed") or "wander" in text for text in answers)


@pytest.mark.parametrize("noise", ["normal", "cauchy", "wandering", "growing"])
def test_false_alarms_make_no_steps(rng, noise):
    draw = {
        "normal": lambda: rng.normal(size=1500),
        "cauchy": lambda: rng.standard_cauchy(1500),
        "wandering": lambda: signal.lfilter([1], [1, -0.7], rng.normal(size=1500)),
        "growing": lambda: rng.normal(size=1500) * np.tile(np.repeat([1, 5], [200, 100]), 5),
    }[noise]
    assert np.mean([len(CHART.run(draw(), restart=True).levels) == 1 for _ in range(20)]) >= 0.8


def test_levels_are_net_of_the_seasons_and_count_gaps(rng):
    x = stepped(rng, [50, 54, 50], 140) + 10 * (np.arange(420) % 7 - 3)
    x[[0, 30, 31, 200, 419]] = np.nan
    with collecting():
        result = Mixture(period=7, limit=500).run(x)
    assert finds(result, [0, 140, 280], [50, 54, 50]) and result.levels[-1].stop == 420


def test_level_intervals_cover_the_truth(rng):
    lasts = [CHART.run(stepped(rng, [0, 2], [60, 40])).levels[-1] for _ in range(80)]
    assert np.mean([it.interval[0] <= 2 <= it.interval[1] for it in lasts]) > 0.8
    assert np.mean([it.start_interval[0] <= 60 <= it.start_interval[1] for it in lasts]) > 0.85


def test_hindsight_overrules_the_size_at_the_alarm():
    chart = ShiryaevRoberts(zeta=0.25, detect="scale", known_median=False)
    result = chart.run(datasets.gdp_growth())
    assert result.alarm.size < 0.2 and "0.18" not in str(result)
    assert 0.35 < result.levels[-1].value / result.levels[0].value < 0.6


def test_a_step_in_level_is_not_told_as_a_wider_spread(rng):
    result = Cusum(detect="scale", known_median=False).run(stepped(rng, [0, 6], [60, 100]))
    assert result.alarms and len(result.levels) == 1 and "the level has moved" in str(result)


def test_the_story_is_short_and_opens_with_now(rng):
    heights = np.cumsum(rng.choice([-8, 8], 300))
    heights[-1] += 999
    result = UNKNOWN.run(stepped(rng, heights, 40)[:-28], restart=True)
    lines = str(result).splitlines()
    assert len(result.alarms) > 200 and len(result.levels) >= 300 and len(lines) < 20
    assert lines[0].startswith("Changed: the level") and "position 11960" in lines[0]


def test_a_shift_that_went_away_is_not_said_to_persist(rng):
    days = pd.date_range("2024-01-01", periods=200)
    x = pd.Series(stepped(rng, [0, 6, 0], [100, 50, 50]), days)
    result = CHART.run(x, restart=True)
    first = result.summary(range(2, 202)).splitlines()[0]
    assert not result.changed and "since 2024-05-30 (row 152); that cannot be told from" in first


def test_a_run_works_out_no_levels_and_a_pickle_keeps_none(rng):
    result = CHART.run(stepped(rng, [0, 3], 50))
    size = len(pickle.dumps(result))
    assert not {"levels", "spreads", "doubts", "_hindsight"} & set(vars(result))
    assert result.levels == pickle.loads(pickle.dumps(result)).levels
    assert len(pickle.dumps(result)) == size


STEADY = {
    "normal": lambda rng, n: rng.normal(size=n),
    "t3": lambda rng, n: rng.standard_t(3, n),
    "exponential": lambda rng, n: rng.exponential(size=n),
    "rounded": lambda rng, n: rng.normal(size=n).round(),
    "AR 0.5": lambda rng, n: signal.lfilter([1], [1, -0.5], rng.normal(size=n + 50))[50:],
    "AR 0.9": lambda rng, n: signal.lfilter([1], [1, -0.9], rng.normal(size=n + 50))[50:],
    "walk": lambda rng, n: rng.normal(size=n).cumsum(),
    "line": lambda rng, n: rng.normal(size=n) + 0.05 * np.arange(n),
    "spread grows": lambda rng, n: rng.normal(size=n) * np.where(np.arange(n) < n / 2, 1, 4),
}


@pytest.mark.parametrize("n", [25, 100, 500])
@pytest.mark.parametrize("kind", STEADY)
def test_a_false_step_is_rare(rng, kind, n):
    count = sum(len(Hindsight(STEADY[kind](rng, n)).level.bounds) > 2 for _ in range(200))
    assert count <= 10 + 2.5 * (10 * 0.95) ** 0.5


def test_a_slope_is_per_position_and_its_value_is_at_its_middle(rng):
    x = 7 + 0.5 * np.arange(200) + rng.normal(0, 0.1, 200)
    x[[0, *range(40, 70), 150]] = np.nan
    (level,) = Hindsight(x).level.stretches
    assert level.slope == pytest.approx(0.5, abs=0.001) and level.shifted
    assert level.value == pytest.approx(7 + 0.5 * 100, abs=0.05)


def test_a_step_on_a_slope_is_a_change_of_its_own(rng):
    x = 0.1 * np.arange(300) + stepped(rng, [0, -8], 150)
    changes = Hindsight(x).level.changes
    assert [it.gradual for it in changes] == [True, False, True] and changes[1].start == 150


def test_spreads_are_found_and_a_small_step_in_the_calm_part_too(rng):
    series = [stepped(rng, [0], 300) * np.repeat([1, 10], 150) for _ in range(20)]
    results = [UNKNOWN.run(x + 2 * (np.arange(300) >= 70)) for x in series]
    assert np.mean([abs(it.levels[-1].start - 70) <= 4 for it in results]) >= 0.85
    assert np.mean([abs(it.spreads[-1].start - 150) <= 5 for it in results]) >= 0.85
    found = np.mean([[it.spreads[0].value, it.spreads[-1].value] for it in results], axis=0)
    assert found == pytest.approx([1, 10], rel=3 / (2 * 150 * 20) ** 0.5 + 0.02)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, mean: 1.0 * (rng.random(len(mean)) < mean / 4),
        lambda rng, mean: 1.0 * rng.poisson(mean),
        lambda rng, mean: rng.exponential(mean),
        lambda rng, mean: (rng.random(len(mean)) < 0.4) * 1.0 * rng.poisson(3 * mean),
    ],
)
def test_a_level_of_counts_or_skewed_data_is_their_mean(rng, draw):
    series = [draw(rng, np.repeat([0.3, 1.8], 500)) for _ in range(10)]
    found = [Hindsight(x).level.stretches for x in series]
    assert sum(len(levels) == 2 for levels in found) >= 7
    for x, levels in zip(series, found, strict=True):
        means = [x[it.start : it.stop].mean() for it in levels]
        assert [it.value for it in levels] == pytest.approx(means)


def test_a_gross_outlier_is_left_out_of_the_mean(rng):
    x = rng.exponential(size=200)
    (level,) = UNKNOWN.run(np.insert(x, 50, 1e4)).levels
    assert level.value == pytest.approx(x.mean())


def test_a_warm_first_season_is_not_where_it_began(rng):
    x = 5 * np.sin(2 * np.pi * np.arange(1000) / 100) + stepped(rng, [3, 0], [12, 988]) * 1.0
    assert not Mixture(period=100).run(x + 10).changed


def test_a_spread_that_follows_the_cycle_has_not_changed(rng):
    x = rng.normal(size=1200) * np.where(np.arange(1200) % 100 < 50, 1, 6)
    assert len(Mixture(period=100).run(x).spreads) == 1


@pytest.mark.parametrize(("scale", "offset"), [(1e-9, 0), (1e12, 0), (-3, 1e6)])
def test_the_units_make_no_difference(rng, scale, offset):
    x = stepped(rng, [0, 3, 1], 60)
    usual, other = Hindsight(x).level.changes, Hindsight(offset + scale * x).level.changes
    assert [it.start for it in usual] == [it.start for it in other] != []
    assert [it.strength for it in usual] == pytest.approx([it.strength for it in other], rel=1e-3)


def test_strength_is_in_standard_errors(rng):
    strengths = [Hindsight(stepped(rng, [0, 2], 100)).standing().strength for _ in range(30)]
    assert np.mean(strengths) == pytest.approx(2 / (2 / 100) ** 0.5, abs=3 * 1.3 / 30**0.5)


def test_a_quick_fall_before_a_slow_climb_is_told(rng):
    x = np.r_[np.full(12, 50.0), np.linspace(50, 5, 9), 5 + 0.1 * np.arange(200)]
    x += signal.lfilter([1], [1, -0.7], rng.normal(size=len(x)))
    changes = Hindsight(x).level.changes
    assert sum(it.after - it.before for it in changes if it.side == "lower") < -35
    assert changes[-1].side == "upper"


@pytest.mark.parametrize("seed", range(3))
def test_a_jump_in_a_walk_is_told_as_it_happened_and_not_by_the_means(seed):
    moves = np.random.default_rng(seed).normal(size=400)
    moves[200] = -25
    (change,) = (it for it in Hindsight(moves.cumsum()).level.changes if it.end == 200)
    assert change.after - change.before == pytest.approx(-25)


def test_the_line_that_looks_most_like_a_step_is_seldom_told_as_one(rng):
    count = sum(Hindsight(x + np.arange(200) / 200).level.last for x in rng.normal(size=(300, 200)))
    assert count <= 15 + 2.5 * (15 * 0.95) ** 0.5


def test_a_step_on_a_gentle_line_is_not_told_as_a_staircase(rng):
    series = [np.arange(300) / 100 + stepped(rng, [0, 2.5], 150) for _ in range(40)]
    shapes = [[it.gradual for it in Hindsight(x).level.changes] for x in series]
    assert shapes.count([True, False, True]) >= 37 - 2.5 * (37 * 0.075) ** 0.5


def test_a_step_has_first_claim_on_an_alarm_before_the_slope_that_follows(rng):
    result = watch(np.arange(300) / 100 + stepped(rng, [0, 6], 150))
    assert re.search(r"at position 150\. Alarm at position 15\d, upper", str(result))


def test_a_wandering_level_is_told_by_where_it_is_now_and_not_by_its_mean():
    x = 100 + np.random.default_rng(3).normal(size=120).cumsum()
    first = str(UNKNOWN.run(x)).splitlines()[0]
    assert first.startswith("No steady level") and first.endswith("wandering alone could do that.")
    told = re.search(r"between (\S+) and (\S+) .* now about (\S+); that is (\S+) ", first).groups()
    truth = x.min(), x.max(), x[-1], abs(x[-1] - x[0])
    assert [float(it) for it in told] == pytest.approx(truth, abs=0.5)


def test_a_fall_that_leaves_something_is_not_a_hundred_percent(rng):
    assert "(over 99%) below" in str(UNKNOWN.run(stepped(rng, [1e4, 10], 30)))
