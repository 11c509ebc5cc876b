"""The cycle that a chart with memory takes out, against one written from the definition."""

import numpy as np
import pytest
from scipy import ndimage

from ssr_sr import Mixture
from ssr_sr.method import patterns
from ssr_sr.method.options import Options


def median_of_three(x):
    return ndimage.median_filter(x, 3, mode="mirror")


def local_line(x, width, changes):
    smooth, level = median_of_three(x), []
    for piece in np.split(np.arange(len(x)), changes):
        for t in piece:
            near = piece[abs(piece - t) <= width // 2]
            level.append(np.polyval(np.polyfit(near, smooth[near], min(len(near) - 1, 1)), t))
    return np.array(level)


def huber_mean(x, reach):
    return np.clip(x, np.median(x) - reach, np.median(x) + reach).mean()


def reach_of(x):
    return 4.5 * np.median(np.abs(x - np.median(x)))


def plain_pattern(x, seasons, period, changes):
    low, high = np.quantile(x, [0.02, 0.98], method="nearest")
    rough = patterns.less_moving_average(np.clip(x, 2 * low - high, 2 * high - low), period)
    pattern = np.array([np.median(rough[seasons == s]) for s in range(period)])
    for _ in range(2):
        rest = x - pattern[seasons]
        moves, smoothed = (np.diff(y, prepend=rest[0]) for y in (rest, median_of_three(rest)))
        jumps = np.flatnonzero(np.abs(smoothed - np.median(moves)) > reach_of(moves))
        noise = rest - local_line(rest, period, np.union1d(changes, jumps))
        reach = 4.5 * np.median(np.abs(noise))
        pattern += [huber_mean(noise[seasons == s], reach) for s in range(period)]
    return pattern


def simulated(period, n):
    """Return a cycle on a trend, with heavy tails, two wild values and two steps."""
    rng, t = np.random.default_rng(period), np.arange(n)
    x = 5 * rng.normal(size=period)[t % period] + 0.1 * t + rng.standard_t(2, n)
    x[[9, 30]] += [400, -400]
    return x + 3 * (t >= 20) - 30 * (t >= 45), t % period


@pytest.mark.parametrize(("period", "n"), [(2, 60), (7, 130), (12, 110), (25, 60)])
def test_the_pattern_is_the_plain_one(period, n):
    arguments = *simulated(period, n), period, np.array([20, 21])
    fast, plain = patterns.seasonal_pattern(*arguments), plain_pattern(*arguments)
    np.testing.assert_allclose(fast, plain, atol=1e-9)


@pytest.mark.parametrize("period", [2, 4, 5])
def test_a_line_and_a_cycle_are_taken_apart_exactly(period):
    t, cycle = np.arange(6 * period), np.arange(period) ** 2.0
    x = 3 * t + cycle[t % period]
    np.testing.assert_allclose(
        patterns.less_moving_average(x, period), (cycle - cycle.mean())[t % period], atol=1e-9
    )


def learn(pattern, x):
    """Record whole cycles, and refit."""
    pattern.values.extend(x)
    pattern.seasons.extend(np.arange(len(x)) % pattern.period)
    return pattern.refit()


def test_a_pattern_is_fitted_to_its_latest_cycles_and_ever_less_often():
    pattern, waits = patterns.Pattern(200), []
    for _ in range(46):
        learn(pattern, (1 if len(waits) < 30 else 5) * (np.arange(pattern.room) % 2))
        waits.append(pattern.room // 200)
    assert waits[:16] == [1] * 15 + [2] and max(waits) == waits[-1] == 32
    assert len(pattern.values) == 32 * 200 and np.isclose(np.diff(pattern.offsets)[100], 5, 0.01)
    learn(short := patterns.Pattern(2), np.zeros(40_000))
    assert short.room == 4096


def test_a_refit_keeps_the_mean_and_the_changes_and_leaves_out_infinities():
    (x, seasons), pattern = simulated(5, 200), patterns.Pattern(5)
    x[60] = np.inf
    learn(pattern, x[:50])
    pattern.mark_change(30)
    pattern.mark_change(5)
    learn(pattern, x[50:190])
    pattern.mark_change(40)
    before = pattern.offsets
    learn(pattern, x[190:])
    usable = np.setdiff1d(np.arange(40, 200), 60)  # the last 32 cycles
    fitted = plain_pattern(x[usable], seasons[usable], 5, np.searchsorted(usable, [45, 150]))
    shift = huber_mean(fitted - before, reach_of(fitted - before))
    np.testing.assert_allclose(pattern.offsets, fitted - shift, atol=1e-9)


@pytest.mark.parametrize(("error", "far"), [(2.9, False), (3.1, True)])
def test_a_fit_has_moved_far_if_by_three_times_the_noise(error, far):
    x = 0.5 * np.arange(40) + np.random.default_rng(0).normal(size=40)
    on_last_cycle, pattern = x[4:] - x[:-4], patterns.Pattern(4)
    noise = np.mean(np.abs(on_last_cycle - np.median(on_last_cycle))) / np.sqrt(2)
    assert not learn(pattern, x)
    pattern.offsets += 7 + error * noise * np.array([1, -1, 1, -1])
    assert pattern.refit() == far


def test_the_noise_is_not_judged_from_one_difference():
    pattern = patterns.Pattern(4)
    learn(pattern, np.arange(4.0))
    assert not learn(pattern, [100.0])


@pytest.mark.parametrize("slope", [0, 20])
def test_the_chart_runs_on_what_the_pattern_leaves_and_starts_again_if_that_moves_far(slope):
    t, rng = np.arange(60), np.random.default_rng(0)
    x = slope * t + 9 * (t % 6 > 3) + rng.normal(size=60)
    pattern, left, starts = patterns.Pattern(6), x.copy(), [6]
    for start in range(6, 60, 6):
        if learn(pattern, x[start - 6 : start]):
            starts.append(start)
        left[start : start + 6] -= pattern.offsets
    assert (len(starts) > 1) == bool(slope)
    design = {"limit": 1e6, "known_median": False, "autocorrelated": True}
    chart = Mixture(period=6, **design)
    seasonal, live = chart.run(x), chart._engine.live(Options(None))
    plain = [Mixture(**design).run(part).upper for part in np.split(left, starts)[1:]]
    np.testing.assert_allclose(seasonal.upper, np.concatenate([np.zeros(6), *plain]))
    assert not seasonal.scores[:6].any()
    stepped = [(live.step(value), live.levels()[0])[1] for value in x[:20]]  # counting its seasons
    fed = [live.feed(part)[0][0] for part in (x[20:33], x[33:])]
    np.testing.assert_array_equal(np.concatenate([stepped, *fed]), seasonal.paths[0])


def test_an_alarm_tells_the_pattern_where_the_level_stepped():
    t = np.arange(70)
    x = 9 * (t % 7 > 4) + np.random.default_rng(0).normal(size=70) - 8 * (t >= 50)
    stream = Mixture(period=7, autocorrelated=True).stream(restart=True)
    (alarm,) = stream.extend(x)
    assert stream._live._pattern._changes == [alarm.change_index] == [50]
    assert abs(alarm.size + 8) < 2
