"""Doubts on simulated data: each fault is named, clean data are left alone, and advice works."""

import inspect

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from ssr_sr import NPSR, Cusum, Mixture, ShiryaevRoberts, check, watch
from ssr_sr.base.notes import Option, collecting

CHART, TIME = ShiryaevRoberts(), np.arange(400)
FAULTS = {
    "autocorrelation": lambda rng: signal.lfilter([1], [1, -0.7], rng.normal(size=200)),
    "season": lambda rng: rng.normal(size=200) + np.sin(2 * np.pi * TIME[:200] / 7),
    "symmetry": lambda rng: rng.lognormal(size=400) - 1,
    "median": lambda rng: rng.normal(4, size=100),
}


@pytest.fixture
def rng():
    return np.random.default_rng(15)


@pytest.fixture(autouse=True)
def quietly():
    with collecting():
        yield


def kinds(result):
    return [doubt.kind for doubt in result.doubts]


def only(result, kind):
    assert kinds(result) == [kind]
    return result.doubts[0]


@pytest.mark.parametrize("kind", FAULTS)
@pytest.mark.parametrize("step", [0, 8])
def test_a_fault_follows_the_answer_and_its_remedy_ends_the_doubt(rng, kind, step):
    series = [FAULTS[kind](rng) for _ in range(15)]
    series = [x + step * (TIME[: len(x)] >= len(x) // 2) for x in series]
    results = [result for result in map(CHART.run, series) if kinds(result)[:1] == [kind]]
    assert len(results) >= 13 and str(results[0]).split("\n")[1] == f"Doubt: {results[0].doubts[0]}"
    mended = ShiryaevRoberts(limit=6.6, **dict([results[0].doubts[0].note.remedy]))
    assert sum(not mended.run(x).doubts for x in series) >= 13


@pytest.mark.parametrize("means", [[0], [0, 1], [0, 2, 10, -3, 0]])
def test_clean_data_are_seldom_doubted(rng, means):
    means = np.repeat(means, 300 // len(means))
    series = [means + rng.standard_t(df, 300) for df in (3, 1000) for _ in range(25)]
    assert sum(bool(CHART.run(x).doubts) for x in [*series, *np.round(series[:20])]) <= 5


def test_a_shift_in_coarse_data_is_not_taken_for_lopsided_ties(rng):
    series = 2 * np.round((rng.normal(size=(20, 200)) + (TIME[:200] >= 100)) / 2)
    assert sum(bool(CHART.run(x).doubts) for x in series) <= 3


def test_a_long_square_wave_is_a_season_and_not_steps(rng):
    x = rng.normal(size=3000) + 20 * (np.arange(3000) % 288 < 100)
    assert "period=288, with no median, and arl0=1000" in only(CHART.run(x), "season").message


def test_a_longer_cycle_is_found_behind_the_one_given(rng):
    x = rng.normal(size=1680) + np.tile(3 * rng.normal(size=12), 140)
    assert not Mixture(period=12, limit=500).run(x).doubts
    x += np.tile(2 * rng.normal(size=84), 20)
    assert only(Mixture(period=12, limit=500).run(x), "season").note.remedy == Option("period", 84)


def test_a_cycle_is_found_in_time_when_dated_rows_are_absent(rng):
    days = pd.date_range("2024-01-01", periods=400)
    x = pd.Series(rng.normal(size=400) + 3 * (days.day_of_week == 6), days)[rng.random(400) < 0.8]
    doubt = only(Cusum(known_median=False).run(x), "season")
    assert "period=7 and every='1D'" in doubt.message
    assert not Cusum(period=7, limit=8).run(x, every="1D").doubts


def test_a_chart_with_memory_does_not_doubt_memory(rng):
    chart, shocks = Mixture(known_median=False, autocorrelated=True), rng.normal(size=(20, 400))
    steady = signal.lfilter([1], [1, -0.9], shocks) + 40 * (TIME >= 200)
    assert sum(bool(chart.run(x).doubts) for x in steady) <= 2
    assert not chart.run(np.cumsum(shocks[0] + 0.3)).doubts


def test_advice_names_a_chart_that_takes_it(rng):
    x = FAULTS["autocorrelation"](rng)
    assert "ShiryaevRoberts with autocorrelated=True" in NPSR(limit=500).run(x).doubts[0].message
    assert "chart of ranks" in Cusum(score="raw").run(x, sigma=1.4).doubts[0].message
    assert only(Cusum(detect="scale").run(x), "autocorrelation").note.remedy is None


@pytest.mark.parametrize("labelled", [True, False])
def test_batches_are_told_from_autocorrelation(rng, labelled):
    names = np.repeat(np.arange(80), 5)
    labels = names if labelled else None
    x = pd.Series(rng.normal(size=400) + 3 * rng.normal(size=80)[names], labels)
    assert only(CHART.run(x), "subgroups").note.remedy.name == "subgroup"
    assert not CHART.run(x, subgroup=names).doubts
    only(CHART.run(pd.Series(FAULTS["symmetry"](rng), labels)), "symmetry")
    only(
        CHART.run(pd.Series(np.tile(FAULTS["autocorrelation"](rng), 2), labels)), "autocorrelation"
    )


@pytest.mark.parametrize("digits", [0, 6])
@pytest.mark.parametrize("stop", [150, 200])
def test_a_stuck_run_is_named(rng, digits, stop):
    x = rng.normal(250, 2, 200).round(digits)
    x[99], x[100:stop], x[stop : stop + 1] = 251, 250, 251
    doubt = only(CHART.run(x, 250), "stuck")
    assert doubt.positions == (100, stop - 1) and doubt.undermines == (stop == 200)


@pytest.mark.parametrize("places", [[5], [20, 70, 98], [40, 41, 42]])
@pytest.mark.parametrize("value", [100, -np.inf, 9.9e37])
def test_gross_outliers_are_named_by_row(rng, places, value):
    x = rng.normal(size=100)
    x[places] = value
    result = ShiryaevRoberts(arl0=10_000).run(x)
    assert not result.alarms and only(result, "outliers").positions == tuple(places)
    assert f"{places[-1] + 1000}:" in result.summary(range(1000, 1100))


def test_advice_on_pass_or_fail_data_keeps_the_rate(rng):
    x = 1.0 * (rng.random(30_000) < 0.1)
    with collecting() as notes:
        result = CHART.run(x[:500])
    for advice in (str(notes[0]), result.doubts[0].message, check(x[:500]).rounding.remedy):
        assert "known_median=False" in advice and "ties='random'" in advice
    only(CHART.run(x[:500], ties="random", seed=1), "ties")
    followed = ShiryaevRoberts(known_median=False).run(x, None, True, "random", seed=1)
    assert abs(len(followed.alarms) - 60) < 3 * 60**0.5 and not followed.doubts


@pytest.mark.parametrize("n", [60, 80, 120])
def test_a_slope_is_not_a_cycle_but_a_cycle_on_a_slope_is(n):
    def kinds(x):
        return [doubt.kind for doubt in ShiryaevRoberts(known_median=False).run(x).doubts]

    slope, noise = np.arange(float(n)), np.random.default_rng(n).normal(0, 0.1, n)
    assert "season" not in kinds(slope) + kinds(slope / 10) + kinds(slope + noise)
    assert "season" in kinds(slope + noise + np.resize([0, 3, -2, 1, 4, -3, 0], n))


@pytest.mark.parametrize("median", [None, 0])
def test_watch_is_advised_only_options_that_it_takes(rng, median):
    def spelled(option):
        named.add(option.name)
        return ""

    series = [fault(rng) for fault in FAULTS.values()] + [1.0 * (rng.random(400) < 0.1)]
    named, found = set(), set()
    for x in series:
        with collecting() as notes:
            result = watch(x, median, period=1)
        for note in [*notes, result._sentence().note]:
            note.worded(spelled)
        named |= {it.note.remedy.name for it in result.doubts if it.note.remedy}
        found |= {*kinds(result)}
    assert named <= set(inspect.signature(watch).parameters)
    assert found >= ({"ties", "season"} if median is None else {"ties", "median", "symmetry"})


def test_a_series_with_no_noise_is_not_called_stuck():
    assert "stuck" not in kinds(watch([54] * 40 + [2])) + kinds(watch([54] * 12 + [2] * 30))
    assert "stuck" in kinds(watch([54] * 40))
