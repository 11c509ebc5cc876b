"""Charts that ask every noise model find plain steps, and keep near their rate."""

import numpy as np
import pytest
from designs import assert_same
from scipy import signal

from ssr_sr import Cusum, Mixture, ShiryaevRoberts, watch
from ssr_sr.method.live import Live, new_state
from ssr_sr.method.options import Options

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")

KINDS = [Mixture, ShiryaevRoberts, Cusum]


def ar(*coefficients):
    denominator = [1, *-np.array(coefficients)]
    return lambda rng, n: signal.lfilter([1], denominator, rng.normal(size=n))


def with_typos(rng, n):
    return np.where(rng.random(n) < 0.002, 1e9, ar(0.7)(rng, n))


def rounded(rng, n):
    return rng.normal(size=n).round()


def t3(rng, n):
    return rng.standard_t(3, n) / 3**0.5


def alarms(chart, x):
    return np.array([alarm.index for alarm in chart.run(x, restart=True).alarms], int)


def unknown(kind=Mixture, **design):
    return kind(known_median=False, autocorrelated=True, **design)


@pytest.mark.parametrize(
    ("chart", "draw", "low", "high"),
    [
        (unknown, ar(0), 0.95, 1.3),
        (unknown, rounded, 0.95, 1.3),
        (unknown, lambda rng, n: rng.standard_cauchy(n), 0.95, 1.3),
        (unknown, lambda rng, n: rng.integers(0, 2, n) * 1.0, 0.95, 1.3),
        (unknown, ar(0.9), 0.7, 2),
        (unknown, ar(1), 0.7, 2),
        (unknown, ar(2, -1), 0.7, 2),
        (unknown, lambda rng, n: rng.normal(size=n) + 0.3 * ar(1)(rng, n), 0.7, 2),
        (lambda: unknown(arl0=100), lambda rng, n: ar(0)(rng, n) + 0.3 * ar(1)(rng, n), 0.7, 2),
        (lambda: ShiryaevRoberts(autocorrelated=True), ar(0.7), 0.7, 2),
        (lambda: unknown(Cusum), ar(-0.5), 0.7, 2),
        (lambda: unknown(Cusum), with_typos, 0.7, 2),
        (lambda: unknown(period=7), ar(0.7), 0.7, 2),
    ],
)
def test_the_arl_is_near_the_design(chart, draw, low, high):
    chart, rng = chart(), np.random.default_rng(0)
    count = sum(len(alarms(chart, draw(rng, int(50 * chart.arl0)))) for _ in range(6))
    assert 300 / high - 2.5 * count**0.5 < count < 300 / low + 2.5 * count**0.5


def share_found(chart, draw, size, levels, series):
    rng, steps = np.random.default_rng(1), np.flatnonzero(np.diff(levels)) + 1
    runs = [alarms(chart, draw(rng, len(levels)) + size * levels) for _ in range(series)]
    return np.mean([np.isin(steps, steps_before(steps, at)) for at in runs])


def steps_before(steps, positions):
    """Return the latest step before each position that has one."""
    return [steps[k - 1] for k in np.searchsorted(steps, positions, "right") if k]


@pytest.mark.parametrize(
    ("kind", "draw", "size", "levels"),
    [
        (Mixture, ar(0), 2, np.repeat([0, 1], [20, 60])),
        (Mixture, t3, 1000, np.repeat([0, 1], [20, 60])),
        (Mixture, rounded, 2, np.repeat(np.arange(5), 40)),
        (Mixture, ar(0), 3, np.repeat(np.arange(5) % 2, 20)),
        (Mixture, t3, 10, np.repeat(np.arange(5), 20)),
        (ShiryaevRoberts, ar(0), 10, np.repeat(np.arange(5) % 2, 30)),
        (Cusum, ar(0), 3, np.repeat([0, 1], [30, 60])),
    ],
)
def test_it_finds_nine_in_ten_of_the_steps_that_the_exact_chart_finds(kind, draw, size, levels):
    ours, exact = (
        share_found(chart, draw, size, levels, 60)
        for chart in (unknown(kind), kind(known_median=False))
    )
    assert exact > 0.5 and ours > 0.9 * exact - 2 * (ours * (1 - ours) / 60) ** 0.5


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sd", [0, 1])
def test_a_large_step_is_found_after_ten_values(kind, sd):
    levels = np.repeat([0, 1], [10, 60])
    assert share_found(unknown(kind), lambda rng, n: sd * ar(0)(rng, n), -10, levels, 60) > 0.9


@pytest.mark.parametrize("way", [1, -1])
def test_a_jump_alarms_with_its_third_value_and_is_dated_and_sized(way):
    x = 50 + ar(1)(np.random.default_rng(0), 100) + way * 40 * (np.arange(100) >= 70)
    (alarm,) = watch(x).alarms
    assert (alarm.index, alarm.change_index) == (72, 70)
    assert alarm.side == ("upper" if way > 0 else "lower") and abs(alarm.size - way * 40) < 15
    other_side = watch(x, side="lower" if way > 0 else "upper")
    assert all(other.index < 70 and other.side != alarm.side for other in other_side.alarms)


def test_two_wild_values_are_no_jump():
    x = np.random.default_rng(0).normal(size=40)
    x[15:17] = 1e6
    assert not watch(x).alarms


def test_a_change_of_drift_is_dated_at_its_bend():
    steps = np.random.default_rng(0).normal(size=260) + 1.5 * (np.arange(260) >= 200)
    alarm = watch(steps.cumsum()).alarms[-1]
    assert alarm.side == "upper" and abs(alarm.change_index - 200) < 5


def test_a_shift_from_the_known_median_may_begin_with_the_first_value():
    alarm = watch(25 + np.random.default_rng(0).normal(size=60), median=20).alarm
    assert (alarm.side, alarm.change_index) == ("upper", 0) and abs(alarm.size - 5) < 1


def test_a_shift_is_not_taken_for_memory():
    bare, insured = (
        Cusum(known_median=False, autocorrelated=a).delay(0.5, tau=200, trials=1500)
        for a in (False, True)
    )
    assert insured.value < 1.1 * bare.value + 2 * np.hypot(bare.se, insured.se)


@pytest.mark.parametrize("curve", [lambda t: 0.1 * t, np.square, lambda t: np.exp(t / 50), np.sqrt])
def test_smooth_growth_gets_a_few_alarms_at_most(curve):
    result = watch(curve(np.arange(300.0)))
    assert len(result.alarms) <= 3 and result.chart.period == 1


def test_a_restart_keeps_what_was_learnt_and_a_fresh_start_does_not():
    live = unknown()._engine.live(Options(None))
    first = live.weights()
    _, side = live.feed(ar(1)(np.random.default_rng(0), 100) + 50 * (np.arange(100) >= 90))
    learnt = live.weights()
    live.resume()
    assert side and learnt[0] < 1e-3
    np.testing.assert_allclose(live.weights(), 0.99 * learnt + 0.01 * first)
    live.restart(0)
    np.testing.assert_array_equal(live.weights(), first)


def test_a_model_that_slept_wakes_when_the_noise_changes():
    rng = np.random.default_rng(0)
    live = unknown(limit=1e4)._engine.live(Options(None))
    live.silence()
    live.feed(0.01 * ar(1)(rng, 100))
    assert live.weights()[0] < 1e-6
    live.feed(rng.normal(size=2000))
    assert live.weights()[0] > 0.9


def test_the_seasons_levels_and_the_units_do_not_matter():
    x, chart = ar(0.7)(np.random.default_rng(0), 700), Cusum(limit=9, period=7, autocorrelated=True)
    plain = chart.run(x).scores
    for y in (x + np.resize([0, 1, 5, 2, 9, 3, 1], 700), 1e200 * x, 1e-200 * x, 1e6 + x):
        assert np.corrcoef(plain, chart.run(y).scores)[0, 1] > 0.99


@pytest.mark.parametrize("period", [1, 5])
@pytest.mark.parametrize("options", [{}, {"ties": "random", "seed": 1, "restart": True}])
def test_a_long_stream_with_gaps_and_infinities_is_the_batch(options, period):
    x = ar(0.7)(np.random.default_rng(0), 6000).round(1)
    x[[5, 700, 701]], x[[3, 2000]], x[4000] = np.nan, np.inf, -np.inf
    chart = ShiryaevRoberts(limit=6, period=period, autocorrelated=True, score="vdw")
    result, stream = chart.run(x, **options), chart.stream(**options)
    path = np.array([(stream.update(value), stream.upper)[1] for value in x])
    compared = ~np.isnan(x) & ~np.isin(np.arange(len(x)), [alarm.index for alarm in result.alarms])
    np.testing.assert_array_equal(path[compared], result.upper[compared])
    assert_same(stream.result(), result)
    assert stream.alarms == result.alarms != [] and not np.isnan(path).any()


def test_a_running_state_may_still_be_asked_for_autocorrelation():
    chart, x = Cusum(limit=9, autocorrelated=True), ar(0.7)(np.random.default_rng(0), 50)
    live = Live(new_state(chart.scheme, chart.limits, 0.0, 1.0, None), None, np.empty(0), True)
    np.testing.assert_array_equal(live.feed(x)[0][0], chart.run(x).upper)


def test_watch_finds_a_step_in_a_stream_with_memory_and_says_that_its_rate_is_approximate():
    x = 250 + ar(0.7)(np.random.default_rng(2), 300) + 8 * (np.arange(300) >= 200)
    for result in (watch(x), watch(x, median=250)):
        assert any(200 <= alarm.index < 215 and alarm.side == "upper" for alarm in result.alarms)
        assert "approximate" in result.summary()
