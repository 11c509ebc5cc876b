"""The NPSR statistic against its definition, and its simulated limits."""

import copy
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from ssr_sr.design import npsr_limits
from ssr_sr.design.npsr_limits import npsr_arl, npsr_limit, npsr_run_lengths
from ssr_sr.method import npsr_state
from ssr_sr.method.npsr import tune
from ssr_sr.method.npsr_state import NpsrState
from ssr_sr.method.tuning import Tuning

USUAL = Tuning(0.735, 1.324, 0.691)
TUNINGS = [USUAL, Tuning(0.16, 3.0, 0.998), Tuning(2.0, 1.5, 0.3), Tuning(1e-4, 1e4, 1e-9)]
NOISE = np.random.default_rng(0).standard_normal(6000)
TIME = np.arange(1200)
SERIES = {
    "in control": NOISE[:1200],
    "lasting shift": NOISE[:1200] + (TIME >= 300),
    "shift comes and goes": NOISE[:1200] + 50 * (TIME // 200 % 2),
    "up then down": NOISE[:1200] + np.where(TIME < 500, 3, -30),
    "growing": TIME + 1.0,
    "shrinking": 1 / (TIME + 1.0),
    "rounded": np.round(NOISE[:1200]),
    "rounded shift": np.round(NOISE[:1200] + 2 * (TIME // 400 == 1)),
    "constant": np.ones(1200),
    "zeros": np.zeros(1200),
    "infinite": np.where(TIME % 7, 1, np.inf) * NOISE[:1200],
}


def full_log_terms(x, tuning):
    alpha, beta, p = tuning
    n, zero = len(x), p * alpha + (1 - p) * beta
    rates = np.select([x > 0, x < 0], [alpha, beta], zero)
    factors = np.select([x > 0, x < 0], [2 * p * alpha, 2 * (1 - p) * beta], zero)
    order = np.argsort(-np.abs(x))
    g = np.where(order >= np.arange(n)[:, None], rates[order], 1.0)
    _, starts, counts = np.unique(-np.abs(x[order]), return_index=True, return_counts=True)
    g = np.repeat(np.add.reduceat(g, starts, axis=1) / counts, counts, axis=1)
    means = g.cumsum(axis=1) / np.arange(1, n + 1)
    return np.log(factors)[::-1].cumsum()[::-1] - np.log(means).sum(axis=1)


def paths(x, tuning=USUAL, **options):
    out = np.full((2, len(x)), np.nan)
    NpsrState(tuning).feed(x, *out, **options)
    return out


def test_worked_example():
    upper = np.exp(paths([0.3, -1.2, 0.8, 2.1, -0.5, 1.6])[0])
    assert upper == pytest.approx([1.382, 1.1416, 2.547406, 6.779353, 5.798437, 11.312934])


@pytest.mark.parametrize("name", SERIES)
def test_long_paths_match_the_full_sum(name):
    x = SERIES[name]
    upper, lower = paths(x)
    assert np.array_equal(paths(-x), [lower, upper])
    for n in (1, 32, 33, 512, 1200):
        assert upper[n - 1] == pytest.approx(
            np.logaddexp.reduce(full_log_terms(x[:n], USUAL)), rel=0, abs=1e-9
        )


@pytest.mark.parametrize("tuning", TUNINGS)
@pytest.mark.parametrize("name", SERIES)
def test_no_sleeping_term_is_missed(name, tuning):
    state, out = NpsrState(tuning), np.empty((2, 20))
    for part in SERIES[name][:900].reshape(-1, 20):
        state.feed(part, *out)
        for side in (1, 2):
            full = np.logaddexp.reduce(state.log_terms(side))
            assert out[side - 1, -1] == pytest.approx(full, rel=0, abs=1e-9)


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.lists(st.integers(-4, 4) | st.floats(-4, 4), min_size=1, max_size=70), st.data())
def test_bounds_hold_at_every_step(values, data):
    # A floor just under R_n hides it if the bound on its growth is ever too low.
    x, tuning = np.array(values, float), data.draw(st.sampled_from(TUNINGS))
    state, out = NpsrState(tuning, (True, False)), np.empty(1)
    for n in range(1, len(x) + 1):
        full = np.logaddexp.reduce(full_log_terms(x[:n], tuning))
        state.feed(x[n - 1 : n], out, floors=(math.exp(min(full, 700) - 1e-6), 0))
        assert out[0] == pytest.approx(full, rel=0, abs=1e-8)


def test_far_shift_does_not_overflow_and_works_out_few_terms():
    state, upper = NpsrState(USUAL, (True, False)), np.empty(6000)
    state.feed(NOISE + 50 * (np.arange(6000) >= 1000), upper)
    assert np.isfinite(upper).all() and upper[-1] > math.log(np.finfo(float).max)
    assert upper[-1] == pytest.approx(np.logaddexp.reduce(state.log_terms()), rel=0, abs=1e-9)
    seen_at = state._arrays[-1][0]
    assert 0 < np.sum(seen_at == 6000) < 30  # of 188 blocks


@pytest.mark.parametrize("random_ties", [False, True])
def test_cutting_copying_and_pickling_change_nothing(random_ties):
    x, rng = np.round(SERIES["lasting shift"], 1), np.random.default_rng(1)
    uniforms = rng.random((1200, 2)) if random_ties else None
    state, out = NpsrState(USUAL), np.empty((2, 1200))
    state.feed(NOISE[:700])
    state.reset()
    for part in np.split(TIME, np.sort(rng.integers(0, 1200, 100))):
        piece = np.empty((2, len(part)))
        state.feed(x[part], *piece, uniforms=uniforms[part] if random_ties else None)
        out[:, part] = piece
        state = pickle.loads(pickle.dumps(state)) if len(part) % 2 else copy.deepcopy(state)
    assert np.array_equal(out, paths(x, uniforms=uniforms))


def test_random_tie_breaks_equal_untied_data():
    x = [1.0, -1.0, 0.0, 1.0, 0.0]
    uniforms = [[0.5, 0.5], [0.1, 0.5], [0.5, 0.2], [0.5, 0.5], [0.9, 0.7]]
    assert np.array_equal(paths(x, uniforms=uniforms), paths([3.0, -5.0, 2.0, 4.0, -1.0]))


@pytest.mark.parametrize("floors", [(0, 0), (375, 375), (1e9, 1e9)])
@pytest.mark.parametrize("sign, side", [(1, 1), (-1, 2)])
def test_stops_at_the_first_crossing(sign, side, floors):
    x = sign * (NOISE[:300] + 2 * (TIME[:300] >= 20))
    full, out = paths(x), np.full((2, 300), np.nan)
    first = np.argmax(full.max(axis=0) >= math.log(375))
    assert NpsrState(USUAL).feed(x, *out, (375, 375), floors=floors) == (first + 1, side)
    assert out[:, first] == pytest.approx(full[:, first], abs=1e-9)
    assert np.isnan(out[:, first + 1 :]).all()


def test_one_side_leaves_the_other_alone():
    out = np.full((2, 100), np.nan)
    assert NpsrState(USUAL, (False, True)).feed(NOISE[:100], *out, (0, math.inf)) == (100, 0)
    assert np.isnan(out[0]).all() and np.array_equal(out[1], paths(NOISE[:100])[1])


def test_an_interrupted_feed_can_go_on(monkeypatch):
    state, x, out = NpsrState(USUAL), NOISE[:3000], np.empty((2, 3000))

    def interrupt():
        if state.count > 1000:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(npsr_state, "checkpoint", interrupt)
        state.feed(x, *out)
    state.feed(x[state.count :], *out[:, state.count :])
    assert np.array_equal(out, paths(x))


@pytest.mark.parametrize(
    "options, words",
    [
        ({"deviations": [1.0, math.nan]}, "NaN"),
        ({"upper_out": np.empty(1)}, "as long as"),
        ({"upper_out": np.empty(2, int)}, "floats"),
        ({"limits": (math.nan, 1)}, "limits"),
        ({"uniforms": np.ones((2, 2))}, r"\[0, 1\)"),
        ({"uniforms": np.zeros((2, 2))}, "every call"),
    ],
)
def test_bad_input_is_refused_whole(options, words):
    state = NpsrState(USUAL)
    state.feed([1.0])
    with pytest.raises(ValueError, match=words):
        state.feed(**{"deviations": [1.0, 2.0]} | options)
    assert state.count == 1


@pytest.mark.parametrize("tuning", [(0, 1, 0.6), (1, math.inf, 0.6), (1, 1, 1), (1, 1, 0.5)])
def test_bad_tunings_are_refused(tuning):
    with pytest.raises(ValueError):
        NpsrState(tuning)


def test_tuning_ignores_location_and_scale():
    assert tune(0.005, stats.norm(12, 0.01)) == pytest.approx(tune(0.5))
    with pytest.raises(ValueError, match="too far"):
        tune(40)


@pytest.mark.parametrize("dist", [stats.logistic(), stats.cauchy(), stats.gennorm(4)])
def test_tuning_matches_simulated_means(dist):
    x = dist.rvs(100_000, random_state=0) + 0.5
    sizes, tuning = -np.log(2 * dist.sf(np.abs(x))), tune(0.5, dist)
    for sample, mean in [
        (x > 0, tuning.p),
        (sizes[x > 0], 1 / tuning.alpha),
        (sizes[x < 0], 1 / tuning.beta),
    ]:
        assert abs(sample.mean() - mean) < 4 * stats.sem(sample)


@pytest.mark.parametrize("shift, two_sided", [(0.5, False), (0.5, True), (0.05, True), (2, True)])
def test_limit_gives_the_mean_run_length(shift, two_sided):
    limit = npsr_limit(tune(shift), 20, two_sided)
    lengths = npsr_run_lengths(tune(shift), limit, two_sided, 2000)
    assert abs(lengths.mean() - 20) < 4 * math.hypot(stats.sem(lengths), 0.2)
    value, se = npsr_arl(tune(shift), limit, two_sided)
    assert se <= 0.01 * value and abs(value - 20) < 4 * math.hypot(se, 0.2)


def test_extrapolation_agrees_with_simulation(monkeypatch):
    monkeypatch.setattr(npsr_limits, "_SIMULATED_UP_TO", 100.0)
    limit = npsr_limit(USUAL, 400, True)
    value, se = npsr_arl(USUAL, limit, True, 500)
    assert abs(value - 400) < 4 * se + 0.02 * 400
    value, se = npsr_arl(USUAL, npsr_limit(USUAL, 1e6, True), True)
    assert abs(value - 1e6) < 4 * se < 4e4


@pytest.mark.parametrize("step", [0.25, 0.5, 1.0])
def test_rounding_keeps_the_arl_near_nominal(step):
    limits, rng = (npsr_limit(USUAL, 100, True),) * 2, np.random.default_rng(2)
    lengths = [
        NpsrState(USUAL).feed(np.round(x / step), limits=limits, floors=limits)[0]
        for x in rng.standard_normal((1500, 1500))
    ]
    assert abs(np.mean(lengths) - 100) < 4 * stats.sem(lengths) + 5


def test_runs_depend_on_the_seed_alone():
    lengths = npsr_run_lengths(USUAL, 60, True, 120, seed=3)
    with ThreadPoolExecutor(3) as pool:
        cut = npsr_run_lengths(USUAL, 60, True, 120, seed=3, horizon=40, executor=pool)
    assert np.array_equal(cut, np.where(lengths <= 40, lengths, 0)) and 0 < np.mean(cut > 0) < 1
    assert not np.array_equal(lengths, npsr_run_lengths(USUAL, 60, True, 120, seed=4))
    assert not npsr_run_lengths(USUAL, 1e9, True, 3, horizon=5).any()


def test_tasks_pickle():
    class Pickling(ThreadPoolExecutor):
        def submit(self, task, *args):
            return super().submit(pickle.loads(pickle.dumps(task)), *args)

    with Pickling(1) as pool:
        assert npsr_arl(USUAL, 30, True, 120, executor=pool) == npsr_arl(USUAL, 30, True, 120)
