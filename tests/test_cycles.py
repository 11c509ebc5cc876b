"""`watch` and `auto` find a steady cycle, take it out, and keep it through restarts."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from ssr_sr import watch
from ssr_sr.base.notes import collecting
from ssr_sr.jobs import Job, chart_file
from ssr_sr.method.patterns import seasonal_pattern

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")


def cyclic(period, n, seed=0):
    rng = np.random.default_rng(seed)
    wave = 8 * np.sin(2 * np.pi * np.arange(period) / period) + 2 * rng.normal(size=period)
    return np.resize(wave, n) + rng.normal(size=n)


@pytest.mark.parametrize(("period", "cycle"), [(7, 4), (24, 3), (288, 3), (288, 6)])
def test_a_step_is_found_from_the_third_cycle_on_and_seldom_echoed(period, cycle):
    rng, found, echoed = np.random.default_rng(0), 0, 0
    for seed in range(40):
        at = (cycle - 1) * period + rng.integers(period)
        x = cyclic(period, at + period + 15, seed) + 10 * (np.arange(at + period + 15) >= at)
        late = np.array([alarm.index - at for alarm in watch(x, period=period).alarms])
        found += np.any((late >= 0) & (late < 15))
        echoed += np.any(late >= max(period, 15))
    assert found >= 37 and echoed <= 6  # 95% and 5%, with two standard errors


def test_a_step_just_after_another_is_found_within_the_same_cycle():
    t = np.arange(288 * 6)
    result = watch(cyclic(288, len(t)) + 10 * (t >= 1200) - 10 * (t >= 1240), period=288)
    found = [(a.change_index, round(a.size)) for a in result.alarms if 1200 <= a.index < 1260]
    assert [at for at, _ in found] == [1200, 1240]
    np.testing.assert_allclose([size for _, size in found], [10, -10], atol=2)


def test_a_steep_trend_is_not_taken_into_the_pattern():
    t = np.arange(600)
    assert len(watch(cyclic(12, 600) + 5 * t + t**2 / 200, period=12).alarms) <= 6


@pytest.mark.parametrize("spoiled", [lambda t: 1e12 * (t == 30), lambda t: 40 * (t >= 30)])
def test_the_pattern_is_not_moved_by_an_outlier_or_a_step_that_nobody_marked(spoiled):
    t = np.arange(12 * 8)
    patterns = [
        seasonal_pattern(cyclic(12, len(t)) + extra, t % 12, 12, np.array([], int))
        for extra in (0, spoiled(t))
    ]
    assert np.ptp(patterns[1] - patterns[0]) < 1


@pytest.mark.parametrize(
    ("freq", "period", "cycles"), [("D", 7, 5), ("h", 24, 4), ("5min", 288, 4), ("MS", 12, 5)]
)
def test_the_calendar_s_cycle_is_found_after_a_few_turns(freq, period, cycles):
    n = period * cycles
    x = pd.Series(cyclic(period, n), pd.date_range("2024-01-01", periods=n, freq=freq))
    result = watch(x)
    assert result.chart.period == period and result.period_found
    assert watch(x, period=1).chart.period == 1 and not watch(x, period=period).period_found


@pytest.mark.parametrize("period", [5, 11, 100])
def test_a_cycle_is_found_with_no_dates_on_a_walk_with_a_step_and_an_outlier(period):
    n, rng = 12 * period, np.random.default_rng(1)
    x = cyclic(period, n) + 0.3 * rng.normal(size=n).cumsum() + 20 * (np.arange(n) > 0.7 * n)
    x[7], x[9] = np.inf, np.nan
    assert watch(x).chart.period == period


def test_absent_days_keep_their_place_in_the_cycle_that_is_found():
    x = pd.Series(cyclic(7, 140), pd.date_range("2024-01-01", periods=140))
    result = watch(x.drop(x.index[[10, 11, 50, 93]]))
    assert (result.chart.period, result.options.every, result.alarms) == (7, "1D", [])


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.normal(size=300),
        lambda rng: rng.normal(size=300).cumsum(),
        lambda rng: signal.lfilter([1], [1, -1.6, 0.9], rng.normal(size=300)),  # like sunspots
        lambda rng: rng.normal(size=300) + 1000 * (np.arange(300) // 20),
        lambda rng: rng.normal(size=270) + 10 * (np.arange(270) // 30 % 2),
    ],
)
def test_noise_steps_and_a_cycle_that_drifts_have_no_period(draw):
    rng = np.random.default_rng(0)
    assert sum(watch(draw(rng)).chart.period > 1 for _ in range(20)) <= 1


def daily(n=140):
    days = pd.date_range("2024-01-01", periods=n)
    return pd.DataFrame({"day": days, "load": 50 + cyclic(7, n) + 12 * (np.arange(n) >= 100)})


def test_a_job_takes_the_period_when_it_shows_and_then_equals_one_run(tmp_path):
    rows, kinds, new = daily(), [], []
    for n in range(10, 141, 10):
        with collecting() as notes:
            outcome = Job(tmp_path / "job.json", auto=True).update(rows[:n])
        kinds += [note.kind for note in notes]
        new += [(n, alarm.index) for alarm in outcome.new_alarms]
        assert outcome.result.chart.period == (1 if n == 10 else 7) or n < 40
    whole = chart_file(rows, auto=True).result
    assert outcome.result.alarms == whole.alarms == watch(rows.set_index("day").load).alarms
    assert outcome.result.period_found and whole.period_found
    assert kinds.count("period-taken") == 1
    assert (110, 102) in new and all(n - 10 <= at < n for n, at in new)


def test_a_job_may_be_told_its_period_later_but_not_another(tmp_path):
    Job(tmp_path / "job.json", auto=True).update(daily()[:10])
    result = Job(tmp_path / "job.json", period=7).update(daily()[:12]).result
    assert result.chart.period == 7 and not result.period_found
    with pytest.raises(ValueError, match="started with period=7"):
        Job(tmp_path / "job.json", period=14).update(daily())


def test_each_series_of_a_job_has_a_period_of_its_own(tmp_path):
    weekly, flat = daily().assign(site="a"), daily().assign(site="b")
    flat["load"] = np.random.default_rng(0).normal(size=len(flat))
    job = Job(tmp_path / "sites", auto=True, by="site", every="1D")
    job.update(weekly)
    results = job.update(pd.concat([weekly, flat])).results
    assert {name: result.chart.period for name, result in results.items()} == {"a": 7, "b": 1}


def test_a_cycle_is_advised_only_if_it_could_be_subtracted():
    def advised(x):
        return "season" in [doubt.kind for doubt in watch(x).doubts]

    t = np.arange(600)
    assert advised(cyclic(50, 200)), "four turns are too few to take with no calendar"
    assert not advised(50 * t + cyclic(12, 600)), "the trend swamps it"
