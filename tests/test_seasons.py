"""Seasonal charts keep their rate on any pattern, and their seasons in step."""

import numpy as np
import pandas as pd
import pytest
from designs import assert_same

from ssr_sr import (
    NPSR,
    Cusum,
    DataWarning,
    InputError,
    Mixture,
    ShiryaevRoberts,
    load_stream,
    watch,
)
from ssr_sr.base.estimates import mean_of
from ssr_sr.course import assert_near

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")
KINDS = [ShiryaevRoberts, Cusum, Mixture]
WEEKLY = Mixture(limit=30, period=7)


def noise(n):
    return np.random.default_rng(0).exponential(size=n)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("period", [3, 24])
def test_the_arl_holds_on_a_wild_pattern(kind, period):
    n, chart = 200_000, kind(arl0=80, period=period)
    x = np.resize(100 * noise(period) ** 3, n) + np.resize(noise(period), n) * noise(n)
    gaps = np.diff([-1] + [alarm.index for alarm in chart.run(x, restart=True).alarms])
    assert_near(80, *mean_of(gaps), slack=0.4)
    stated, seen = chart.alarm_probability(50), mean_of(gaps <= 50)
    assert_near(stated.value, seen.value, np.hypot(stated.se, seen.se))
    assert gaps.min() > period and chart.alarm_probability(period).value == 0


@pytest.mark.parametrize("kind", KINDS)
def test_each_season_may_be_transformed_on_its_own(kind):
    chart, x = kind(limit=4, period=3), noise(300)
    y = np.choose(np.arange(300) % 3, [np.log(x), 1000 + x, x**3])
    np.testing.assert_array_equal(*(chart.run(z, restart=True).upper for z in (x, y)))


def test_a_pure_cycle_never_alarms_by_the_clock():
    chart = ShiryaevRoberts(zeta=0.02, limit=5, period=400)
    assert not chart.run(np.tile(noise(400), 10)).alarms


def test_a_missing_value_keeps_its_place():
    x = np.tile([0.0, 100, 200], 40) + noise(120)
    x[[10, 50, 51]] = np.nan
    scores = Cusum(limit=50, period=3).run(x).scores
    for season in range(3):
        alone = Cusum(limit=50, known_median=False).run(x[season::3]).scores
        np.testing.assert_array_equal(scores[season::3], alone)


@pytest.mark.parametrize(
    ("index", "period", "every"),
    [
        (pd.date_range("2024-03-01", periods=90, tz="Europe/Paris"), 7, "1D"),
        (pd.date_range("2024-03-29", periods=90, freq="h", tz="Europe/Paris"), 24, "1h"),
        (pd.bdate_range("2024-03-01", periods=90), 5, "B"),
        (pd.date_range("2001", periods=90, freq="ME"), 12, "M"),
        (pd.period_range("2001", periods=90, freq="Q"), 4, "Q"),
        (pd.Index(pd.date_range("2024", periods=90).date), 7, "1D"),
        (pd.timedelta_range(0, periods=90, freq="10min"), 6, "10min"),
    ],
)
def test_absent_rows_are_refused_or_kept_in_step(index, period, every, tmp_path):
    chart = Mixture(limit=10, period=period, autocorrelated=True)
    whole = pd.Series(noise(90) + np.resize(10 * np.arange(period), 90), index)
    chart.run(whole)
    kept = np.delete(np.arange(90), [30, 55, 56])
    gappy, blanks = whole.iloc[kept], whole.where(np.isin(np.arange(90), kept))
    with pytest.raises(InputError) as caught:
        chart.run(gappy)
    assert caught.value.note.remedy == ("every", every)

    result = chart.run(gappy, restart=True, every=every)
    np.testing.assert_array_equal(result.upper, chart.run(blanks, restart=True).upper[kept])
    with pytest.warns(DataWarning, match="not evenly spaced"):
        assert watch(gappy, period=period, arl0=50).options.every == every

    stream = chart.stream(restart=True, every=every)
    stream.extend(gappy.iloc[:30])
    stream.save(tmp_path / "state.json")
    stream = load_stream(tmp_path / "state.json")
    for label, value in gappy.iloc[30:].items():
        stream.update(value, label)
    assert stream.alarms == result.alarms
    assert_same(stream.result(), result)


def test_a_stream_refuses_a_row_out_of_step_and_is_as_it_was():
    days, stream = pd.date_range("2024", periods=22), WEEKLY.stream()
    stream.extend(pd.Series(noise(20), days[:20]))
    with pytest.raises(InputError, match="every='1D'"):
        stream.update(1.0, days[21])
    stream.update(1.0, days[20])
    assert stream.upper == WEEKLY.run([*noise(20), 1.0]).upper[-1]


def test_whole_cycles_may_be_absent():
    hours = pd.date_range("2024-01-01 09:00", periods=120, freq="bh")  # nights and weekends
    seasons = Mixture(limit=30, period=8).run(pd.Series(noise(120), hours)).seasons
    np.testing.assert_array_equal(seasons, hours.hour - 9)


def test_an_absent_row_is_noticed_among_rows_that_share_dates():
    dates = pd.date_range("2024", periods=20).repeat(3).delete(31)
    with pytest.raises(InputError, match="not evenly spaced"):
        Mixture(limit=30, period=3).run(pd.Series(noise(59), dates))


DATED = pd.Series(noise(30), pd.date_range("2024", periods=30))


@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (lambda: WEEKLY.run(DATED, median=3), "median-with-period"),
        (lambda: watch(DATED, median=0, period=7), "median-with-period"),
        (lambda: Cusum(period=7, detect="scale"), "unsupported-combination"),
        (lambda: Cusum(autocorrelated=True, score="raw"), "unsupported-combination"),
        (lambda: Mixture(period=7, reference=[1, 2]), "unsupported-combination"),
        (lambda: NPSR(period=7), "unsupported-combination"),
        (lambda: NPSR(autocorrelated=True), "unsupported-combination"),
        (lambda: Mixture(period=0), "out-of-range"),
        (lambda: Mixture(period=2.5), "not-whole"),
        (lambda: Mixture(period=600), "arl-too-short"),
        (lambda: WEEKLY.run(noise(30), every="1D"), "undated"),
        (lambda: WEEKLY.stream(every="1D").update(1.0), "undated"),
        (lambda: WEEKLY.run(DATED, every="fortnight"), "not-a-spacing"),
        (lambda: WEEKLY.run(DATED, every="B"), "off-the-grid"),
        (lambda: WEEKLY.run(DATED, every="2D"), "off-the-grid"),
        (lambda: Mixture(limit=30).run(DATED, every="1D"), "spacing-unused"),
    ],
)
def test_refusals(make, kind):
    with pytest.raises(InputError) as caught:
        make()
    assert caught.value.note.kind == kind
