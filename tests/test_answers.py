"""Summaries, plots and reports: awkward series give true sentences or none."""

import dataclasses
import math
import re

import numpy as np
import pandas as pd
import pytest

from ssr_sr import Cusum, Mixture, ShiryaevRoberts, run_each, watch
from ssr_sr.base.notes import collecting
from ssr_sr.cli._report import report_html
from ssr_sr.jobs.outcome import Charted

NOISE = np.random.default_rng(16).normal(size=120)
STEP = NOISE + 6 * (np.arange(120) >= 80)
AWKWARD = {
    "empty": [],
    "missing": [np.nan] * 5,
    "one": [3.0],
    "two": [3.0, 4.0],
    "constant": [5.0] * 60,
    "zeros": [0.0] * 60,
    "noiseless step": [0.0] * 40 + [7.0] * 40,
    "straight line": np.arange(100.0),
    "infinite": [np.inf] * 40,
    "both infinities": [np.inf, -np.inf] * 30,
    "step to infinity": np.r_[NOISE, [np.inf] * 30],
    "largest floats": np.r_[NOISE * 1e307, [1.7e308] * 30],
    "smallest floats": STEP * 1e-320,
    "coarse": np.round(STEP / 5),
    "gappy": np.where(np.arange(120) % 3, np.nan, STEP),
}
CHARTS = {
    "sr": ShiryaevRoberts,
    "mixture": Mixture,
    "scale": lambda: Cusum(detect="scale", known_median=False),
    "both": lambda: Mixture(period=4, autocorrelated=True),
}


def report(result):
    rows = range(2, len(result.values) + 2)
    return report_html([Charted(None, result, rows)], {"File": "simulated.csv"}, [])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("chart", CHARTS)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_series_give_a_coherent_answer(chart, name):
    with collecting():
        result = CHARTS[chart]().run(AWKWARD[name], restart=True)
    assert not re.search(r"\bnan\b", str(result))
    assert str(result).startswith("Changed: ") == result.changed
    for alarm in result.alarms:
        assert (
            alarm.change_interval[0]
            <= alarm.change_index
            <= alarm.change_interval[1]
            <= alarm.index
        )
        assert (alarm.size is None) == (alarm.size_interval is None)
        assert alarm.size is None or alarm.size_interval[0] <= alarm.size <= alarm.size_interval[1]
    if result.levels:
        stops = [level.stop for level in result.levels]
        assert [0, *stops] == [*(level.start for level in result.levels), len(result.values)]
        assert not any(math.isnan(level.value) for level in result.levels + result.spreads)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["empty", "one", "step to infinity", "largest floats"])
def test_awkward_series_can_be_reported(name):
    result = Mixture().run(AWKWARD[name])
    assert ("Too early to say" in report(result)) == (len(result.values) < 10)


def test_the_assumptions_fit_the_chart():
    def assumed(result):
        return str(result._summary().assumptions)

    assert "independent values, symmetric" in assumed(Mixture().run(NOISE))
    assert "every 4" in assumed(CHARTS["both"]().run(NOISE))
    assert "approximate" in (text := assumed(watch(NOISE))) and "independent" not in text


def test_an_answer_needs_no_doubts():
    result = Cusum().run(STEP, restart=True)
    assert result._summary().answer.kind == "changed"
    assert "doubts" not in vars(result)


@pytest.mark.parametrize(
    ("x", "colour", "verdict"),
    [
        (NOISE[:60], "quiet", "No change found"),
        (STEP, "alarm", "Changed: the level has been about 6"),
        (np.r_[STEP, NOISE[:40]], "quiet", "No change stands now"),
        (NOISE + 250, "doubt", "Changed"),
    ],
)
def test_the_report_opens_with_its_verdict(x, colour, verdict):
    page = report(ShiryaevRoberts().run(x))
    opening = f'<div class="{colour}"><p class="verdict">{verdict}'
    assert page.index(opening) < page.index("<img") < page.index("Settings")
    assert ("--unknown-median" in page.partition("<img")[0]) == (colour == "doubt")


def test_the_plot_joins_few_points_and_draws_slopes_and_the_cycle():
    x = NOISE + np.arange(120) / 2 + 9 * (np.arange(120) % 4)
    result = Mixture(period=4).run(x)
    data, statistic, *_ = result.plot().axes
    points, cycle = data.lines
    assert points.get_linestyle() == "-" and np.std(cycle.get_ydata() - x) < 1.2
    ((_, first), *_, (_, last)) = data.collections[0].get_segments()[0]
    assert last - first == pytest.approx(119 * result.levels[0].slope)
    assert data.get_title().startswith("Changed: the level has been rising by 0.5")
    assert {text.get_text() for text in statistic.texts} == {"alarm limit"}


def test_the_plot_draws_each_level_and_stays_clear_of_many_alarms():
    result = ShiryaevRoberts().run(np.tile(STEP, 12), restart=True)
    data, statistic = result.plot().axes
    (levels,) = data.collections
    assert [line[0, 1] for line in levels.get_segments()] == [it.value for it in result.levels]
    ticks = [line for lines in statistic.collections for line in lines.get_segments()]
    assert len(ticks) == len(result.alarms) > 10 and all(np.ptp(it[:, 1]) < 0.1 for it in ticks)


@pytest.mark.parametrize(("later", "said"), [(2, True), (10, False), (-2, False)])
def test_alarms_are_called_one_shift_only_if_they_are(later, said):
    x = np.random.default_rng(0).normal(size=150) + np.repeat([0, 2, later], 50)
    result = Cusum().run(x, restart=True)
    assert len(result.alarms) > 3 and ("one shift" in result.summary()) == said


def dated(x, freq="D"):
    return pd.Series(x, pd.date_range("2024-01-01", periods=len(x), freq=freq))


def lines(result):
    return str(result).splitlines()


def test_the_answer_says_since_when_and_by_how_much():
    x = dated(100 + STEP)
    before, after = x[:80].mean(), x[80:].mean()
    first, *_, chart, rate, assumed = lines(ShiryaevRoberts(known_median=False).run(x))
    value, size, percent = re.fullmatch(
        r"Changed: the level has been about (.+) since 2024-03-21 \(position 80\); that is "
        r"(.+) \((.+)%\) above where it began.",
        first,
    ).groups()
    truth = after, after - before, 100 * (after / before - 1)
    assert list(map(float, (value, size, percent))) == pytest.approx(truth, abs=0.051)
    assert "limit" in chart and "about one every 16 months" in rate and "assumes" in assumed


def test_no_percentage_is_given_of_values_that_can_be_negative():
    assert "%" not in lines(ShiryaevRoberts(known_median=False).run(STEP + 1))[0]


@pytest.mark.parametrize(
    ("freq", "slope", "often"),
    [
        ("D", "0.5 a day", "one every 16 months"),
        ("min", "0.5 a minute", "three a day"),
        ("30min", "1 an hour", "one every 10 days"),
        ("QS", "2 a year", "one every 120 years"),
    ],
)
def test_slopes_and_false_alarms_are_told_in_time(freq, slope, often):
    text = str(ShiryaevRoberts().run(dated(NOISE / 10 + np.arange(120) / 2, freq)))
    assert f"rising by {slope} from the start" in text and f"observations: about {often}" in text


def test_a_smooth_curve_is_told_as_one_rise():
    result = watch(np.exp(np.arange(120) / 25) + NOISE / 10, period=1)
    assert len(result.levels) > 2 and "The change:" in lines(result)
    assert "rising" in lines(result)[0] and "differences" not in str(result)


def test_a_wider_spread_is_the_answer_and_no_alarm_is_called_false():
    result = ShiryaevRoberts().run(NOISE * np.repeat([1, 4], 60), restart=True)
    assert result.changed and lines(result)[0].startswith("Changed: the spread has been about")
    assert "The level is about" in lines(result)[0] and len(result.levels) == 1


@pytest.mark.parametrize(
    ("x", "said"),
    [
        (np.r_[NOISE[:40], 10], "the last value, 10, is far above"),
        (np.r_[NOISE[:40], -9, -11], "the last two values, -9 and -11, are far below"),
        ([54] * 40 + [2], "the last value, 2, is far below"),
        (NOISE[:6], "there are too few values, only 6,"),
    ],
)
def test_it_is_too_early_to_say(x, said):
    result = ShiryaevRoberts(known_median=False).run(x)
    assert lines(result)[0].startswith(f"Too early to say: {said}") and not result.changed


@pytest.mark.parametrize("draw", ["normal", "exponential", "standard_cauchy"])
def test_a_last_value_is_seldom_far_out_by_chance(draw):
    series = getattr(np.random.default_rng(2), draw)(size=(300, 100))
    chart = ShiryaevRoberts(known_median=False)
    count = sum(chart.run(x)._hindsight.far_out > 0 for x in series)
    assert count <= 3 + 3 * 3**0.5  # a record comes once in 100


@pytest.mark.parametrize("name", CHARTS)
def test_too_few_values_means_that_no_series_alarms(name):
    chart, rng = CHARTS[name](), np.random.default_rng(3)
    n = max(n for n in range(1, 40) if chart.run(NOISE[:n])._facts.too_few)
    wild = np.sort(rng.standard_cauchy((100, n)), axis=1) + 50 * (np.arange(n) > n // 2)
    assert not any(chart.run(x).alarms for x in [*wild, *np.abs(wild), *-wild])


def test_each_change_gets_its_own_alarm_and_a_false_first_one_comes_after():
    x = np.random.default_rng(5).normal(size=300) + np.repeat([0, 3, 12], [150, 75, 75])
    result = Cusum(arl0=100, known_median=False).run(x, restart=True)
    assert result.alarm.index < 150
    large, small = (line for line in lines(result) if line.startswith("  "))
    for line, start in ((large, 225), (small, 150)):
        catcher = next(alarm.index for alarm in result.alarms if alarm.index >= start)
        assert line.endswith(f"at position {start}. Alarm at position {catcher}, upper side.")
    assert str(result).index("other alarm") > str(result).index(small)


def test_two_dates_for_one_change_are_explained():
    said = []
    for x in np.random.default_rng(4).normal(size=(20, 200)) + 1.5 * (np.arange(200) >= 100):
        result = Cusum(arl0=5000).run(x)
        differ = result.alarm.change_index != result.levels[1].start
        said.append(differ)
        assert ("from the values up to then" in str(result)) == differ
    assert 0 < sum(said) < 20


def test_a_level_that_cannot_be_told_apart_is_not_called_near():
    text = str(ShiryaevRoberts(known_median=False).run(np.r_[STEP, NOISE[:40]]))
    assert "cannot be told from where it began" in text and "near" not in text


def test_the_summary_names_the_period_and_where_it_came_from():
    result = Mixture(period=4).run(NOISE)
    assert "a period of 4." in str(result) and "found from the data" not in str(result)
    assert "period of 4, found from the data" in str(dataclasses.replace(result, period_found=True))


def test_a_silent_cycle_is_told_at_the_start_and_after_a_restart():
    exact, x = Mixture(period=12), np.r_[NOISE, NOISE + 20]
    assert "learning the seasons: it cannot alarm for 5 more values" in str(exact.run(x[:7]))
    assert "silent cycle" not in str(exact.run(x[:12]))
    stop = exact.run(x).alarm.index + 4
    assert "after a restart: it cannot alarm for 9 more" in str(exact.run(x[:stop], restart=True))
    keeps = Mixture(period=12, autocorrelated=True)
    assert "cannot alarm for 5 more values" in str(keeps.run(x[:7]))
    assert "silent cycle" not in str(keeps.run(x[: keeps.run(x).alarm.index + 4], restart=True))


WEEK = np.array([100, 110, 105, 100, 90, 20, 10])


def daily(values):
    return pd.Series(values, pd.date_range("2024-01-01", periods=len(values)), float)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("days", [5, 7, 30])
def test_sales_that_stop_have_a_level_of_zero_and_no_cycle_left(days, seed):
    result = watch(daily(np.r_[np.random.default_rng(seed).poisson(np.tile(WEEK, 20)), [0] * days]))
    before, now = result.levels
    assert (now.start, now.value) == (140, 0) and "far above" not in str(result)
    assert before.value == pytest.approx(result.values[:140].mean(), rel=0.005)
    assert result.spreads[0].value == pytest.approx(WEEK.mean() ** 0.5, rel=0.2)
    assert result.spreads[-1].value <= result.spreads[0].value


def test_a_cycle_grows_with_the_level_only_if_the_data_say_so():
    rng, step = np.random.default_rng(0), np.repeat([1, 3], 70)
    for mean in (np.tile(WEEK, 20) * step, np.tile(WEEK, 20) + 80 * step):
        result = watch(daily(mean + 3 * rng.normal(size=140)))
        assert [it.value for it in result.levels] == pytest.approx(
            mean.reshape(2, 70).mean(1), abs=2
        )
        (drawn,) = (it for it in result.plot().axes[0].lines if it.get_label() == "level and cycle")
        assert np.std(drawn.get_ydata() - mean) < 3


def test_a_deep_weekend_lull_has_a_period_of_one_week_and_not_two():
    rng = np.random.default_rng(0)
    series = rng.poisson(np.tile([100] * 5 + [20] * 2, (10, 60)))
    assert {watch(daily(x)).chart.period for x in series} == {7}


def test_a_jump_that_has_worn_off_leaves_the_level_where_it_began():
    result = watch(100 + np.r_[np.zeros(60), 20 - np.arange(60) / 3] + NOISE)
    assert "cannot be told from where it began" in str(result).splitlines()[0]
    assert [it.slope < 0 for it in result.levels] == [False, True] and not result.levels[0].slope


def test_the_size_of_a_turn_in_a_trend_has_the_alarm_s_sign():
    alarm = watch(
        np.r_[np.arange(360), 360 - np.arange(120)] / 2 + np.tile(NOISE, 4), period=1
    ).alarms[-1]
    assert alarm.side == "lower" and alarm.size_interval[0] <= alarm.size < 0


@pytest.mark.parametrize("least", ["5%", 5])
def test_a_change_that_is_just_too_small_is_not_rounded_up_to_the_least(least):
    x = 100 + np.repeat([0, 4.996], 60) + np.resize([0.1, -0.1, 0], 120)
    assert "4.996 (4.996%) above" in str(watch(x, period=1, min_change=least))


def test_a_series_that_has_stopped_reporting_says_when_now_was():
    assert '"now" is 2024-04-29' in str(watch(daily(np.r_[STEP, [np.nan] * 50])))
    assert "missing, so" not in str(watch(np.where(np.arange(120) % 3, np.nan, STEP)))


def test_a_line_among_many_keeps_the_net_move_apart_from_the_last_and_tells_a_far_out_end():
    there_and_back = 100 + NOISE + np.repeat([0, -20, -8], 40)
    text = run_each(watch, {"a": there_and_back, "b": np.r_[100 + STEP[:-2], 0, 0]}).summary()
    assert re.search(r"a: down \S+ \S+ in all, from \S+ to \S+; steady since position 80", text)
    assert re.search(r"b: up .* The last two values, 0 and 0, are far below", text)


def test_an_infinite_value_in_a_growing_cycle_spoils_no_p_value():
    x = np.tile(WEEK, 17) * np.repeat([1e280, 1e284], [60, 59]) * (1 + 0.05 * NOISE[:119])
    x[9] = np.inf
    assert run_each(lambda it: watch(it, period=7), {"a": x, "b": NOISE}).changed == ["a"]
