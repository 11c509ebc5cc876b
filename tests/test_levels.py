"""Levels in hindsight on simulated data, and the story that the summary tells from them."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from ssr_sr import Cusum, Mixture, ShiryaevRoberts, datasets
from ssr_sr.base.notes import collecting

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
    assert np.mean(["Now: the level is back near" in str(it) for it in results]) >= 0.85


def test_a_burst_of_eight_is_three_levels(rng):
    results = [UNKNOWN.run(stepped(rng, [0, 20, 0], [100, 8, 92])) for _ in range(30)]
    assert np.mean([finds(it, [0, 100, 108], [0, 20, 0]) for it in results if it.alarms]) >= 0.9


def test_a_step_at_the_very_end_is_a_level_once_it_alarms(rng):
    x = stepped(rng, [0, 30], [60, 10])
    result = Mixture().run(x[: Mixture().run(x).alarm.index + 1])
    assert [level.start for level in result.levels] == [0, 60]
    assert "rests on only" in str(result).splitlines()[-1]


def test_with_no_alarm_there_is_one_level(rng):
    result = ShiryaevRoberts(side="upper").run(stepped(rng, [0, -5], 30))
    assert not result.alarms and [(it.start, it.stop) for it in result.levels] == [(0, 60)]
    assert str(result).endswith(
        "the level moved at about position 30, though that raised no alarm."
    )


def test_a_series_that_climbs_by_degrees_is_not_called_steady(rng):
    result = UNKNOWN.run(np.cumsum(rng.normal(0.3, size=60)) + 9 * np.sin(np.arange(60) / 5))
    assert "The last 10 are about" in str(result).splitlines()[-1]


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
    assert result.alarms and len(result.levels) == 1 and "The level moved at" in str(result)


def test_the_story_is_short_and_ends_with_now(rng):
    heights = np.cumsum(rng.choice([-8, 8], 300))
    heights[-1] += 999
    result = UNKNOWN.run(stepped(rng, heights, 40)[:-28], restart=True)
    lines = str(result).splitlines()
    assert len(result.alarms) > 200 and len(result.levels) >= 300 and len(lines) < 20
    assert lines[-1].startswith("Now: the level is about") and "position 11960" in lines[-1]


def test_a_shift_that_went_away_is_not_said_to_persist(rng):
    days = pd.date_range("2024-01-01", periods=200)
    x = pd.Series(stepped(rng, [0, 6, 0], [100, 50, 50]), days)
    last = CHART.run(x, restart=True).summary(range(2, 202)).splitlines()[-1]
    assert last.startswith("Now: the level is back near the median, since 2024-05-30 (row 152).")


def test_a_run_works_out_no_levels_and_a_pickle_keeps_none(rng):
    result = CHART.run(stepped(rng, [0, 3], 50))
    size = len(pickle.dumps(result))
    assert not {"levels", "doubts", "_hindsight"} & set(vars(result))
    assert result.levels == pickle.loads(pickle.dumps(result)).levels
    assert len(pickle.dumps(result)) == size
