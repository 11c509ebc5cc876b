"""Series as analysts have them, and mistakes as they make them."""

import dataclasses
import datetime
from decimal import Decimal

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import polars as pl
import pytest
from designs import CHARTS, assert_same, options_for
from scipy import stats

from ssr_sr import NPSR, Cusum, DataWarning, ShiryaevRoberts, datasets

SLAG = (datasets.ironslag().chemical - datasets.ironslag().magnetic).to_numpy()
CHART = ShiryaevRoberts(zeta=0.25, limit=6.59)


@pytest.mark.parametrize(
    "convert",
    [list, tuple, iter, np.int8, np.float16, np.longdouble, pd.Series, pl.Series, pd.Index]
    + [lambda x: [Decimal(int(v)) for v in x], lambda x: pd.Series(x, dtype="Int64")]
    + [lambda x: x.astype(">f8"), lambda x: np.repeat(x, 2)[::2]],
)
def test_every_container_gives_the_same_result(convert):
    assert_same(CHART.run(convert(SLAG)), CHART.run(SLAG))


def test_unsigned_and_single_precision_data_about_a_median():
    expected = CHART.run(SLAG).scores
    assert np.array_equal(CHART.run((SLAG + 100).astype(np.uint8), 100).scores, expected)
    assert np.array_equal(CHART.run(np.float32((SLAG + 123) / 10), 12.3).scores, expected)


@pytest.mark.parametrize(
    "gappy",
    [
        [np.nan, None, pd.NA, *SLAG],
        pd.Series([None] * 3 + list(SLAG), dtype="Int64"),
        pl.Series([None] * 3 + SLAG.tolist()),
        np.ma.masked_equal(np.r_[-99, -99, -99, SLAG], -99),
    ],
)
def test_missing_values_are_counted_once_and_keep_their_places(gappy):
    with pytest.warns(DataWarning, match="skipped 3 missing") as caught:
        result = CHART.run(gappy)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert (result.alarm.index, result.alarm.change_index) == (40, 32)
    assert np.array_equal(result.upper[3:], CHART.run(SLAG).upper)
    with pytest.raises(ValueError, match="position 0 is missing"):
        CHART.run(gappy, nan_policy="raise")


def test_infinities_rank_as_extremes():
    assert np.array_equal(
        CHART.run([1, np.inf, 2, -np.inf]).scores, CHART.run([1, 9, 2, -9]).scores
    )


@pytest.mark.parametrize(
    "labels",
    [
        pd.date_range("2020-01-01", periods=53, tz="Asia/Tokyo"),
        pd.period_range("2000Q1", periods=53, freq="Q"),
        pd.Index([f"${k}^_$" for k in range(53)], name="$^$"),
        pd.Index([datetime.date(2020, 1, 1) + datetime.timedelta(k) for k in range(53)]),
        pd.MultiIndex.from_product([["a"], range(53)]),
        pd.Index(np.arange(53)[::-1]),
        pd.to_timedelta(np.arange(53), "h"),
    ],
)
def test_labels_reach_alarms_streams_and_plots(labels):
    series = pd.Series(SLAG, labels, name="<b>$^$")
    result = CHART.run(series)
    assert (result.alarm.label, result.alarm.change_label) == (labels[37], labels[29])
    assert CHART.stream().extend(series) == result.alarms
    assert result.to_frame().index.equals(labels)
    assert "<b>" not in result._repr_html_()
    assert result.plot().to_png().startswith(b"\x89PNG")


def test_dates_out_of_order_are_not_charted_in_silence():
    with pytest.warns(DataWarning, match="not in time order"):
        CHART.run(pd.Series(SLAG, pd.date_range("2020", periods=53)[::-1]))


@pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")
@pytest.mark.parametrize("name", ["sr", "klotz", "npsr"])
@pytest.mark.parametrize("x", [[], [2.0], [0.0] * 6, [3.0] * 30, [np.nan] * 2, [np.inf] * 30])
def test_degenerate_series_work(name, x):
    result = CHARTS[name].run(x, **options_for(name))
    assert len(result.to_frame()) == len(x)
    assert np.isfinite(result.upper).sum() == np.sum(~np.isnan(x))
    assert "alarm" in str(result)
    result.plot().canvas.draw()


def test_plotting_leaves_global_settings_alone(tmp_path):
    before = dict(plt.rcParams)
    CHART.run(SLAG).plot(tmp_path / "slag.pdf")
    assert dict(plt.rcParams) == before and (tmp_path / "slag.pdf").stat().st_size > 1000


def test_mostly_zeros_warn_unless_ties_are_random(recwarn):
    x = [0, 0, 1, 0, 0, -1] * 10
    CHART.run(x, ties="random")
    assert not recwarn
    with pytest.warns(DataWarning, match="67% of the values are zeros"):
        CHART.run(x)


def test_a_drawn_seed_is_reported_and_repeats_the_run():
    result = CHART.run(SLAG, ties="random")
    assert f"seed {result.options.seed}" in str(result)
    assert_same(CHART.run(SLAG, ties="random", seed=result.options.seed), result)


def test_separate_shifts_are_not_called_one():
    calm, high = np.tile([1, -1, -2, 2], 40), np.arange(3, 14)
    result = Cusum().run(np.r_[calm, high, calm, high], restart=True)
    assert len(result.alarms) == 2 and "one shift" not in str(result)


@pytest.mark.parametrize(
    ("x", "words"),
    [
        ("123", "series of numbers"),
        (5.0, "series of numbers"),
        ({1.0, 2.0}, "time order"),
        (["1", "2"], "position 0: '1' is text"),
        ([True, False], "not a measurement"),
        (np.array([1j]), "not a measurement"),
        (np.ones((3, 2)), "pick a column"),
        ([[1, 2], [3]], "flat series"),
        (datasets.ironslag(), "pick one column"),
        (np.array([2**62, 2**62 + 1]), "subtract an offset"),
    ],
)
def test_bad_series(x, words):
    with pytest.raises((TypeError, ValueError), match=words):
        CHART.run(x)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Cusum(shift=1, zeta=0.5), "not both"),
        (lambda: Cusum(zeta=0.5, dist="t3"), "not both"),
        (lambda: Cusum(shift=-1), "side= sets the direction"),
        (lambda: Cusum(shift=30), "up to about 2.46 standard deviations.*use Mixture"),
        (lambda: Cusum(arl0=5), "at least 20"),
        (lambda: Cusum(arl0=np.nan), "finite"),
        (lambda: Cusum(limit=0), "above 0"),
        (lambda: Cusum(zeta=2, limit=1), "could never alarm"),
        (lambda: Cusum(zeta=0.8, detect="scale", score="klotz"), "lower side could never alarm"),
        (lambda: ShiryaevRoberts(zeta=0), "above 0"),
        (lambda: Cusum(side="two"), "'both', 'upper', 'lower'"),
        (lambda: Cusum(dist="cauchy"), "'t1'"),
        (lambda: Cusum(dist=stats.poisson(3)), "continuous"),
        (lambda: Cusum(score="mood"), "detect='scale'"),
        (lambda: Cusum(shift=1, detect="scale"), "1 is no change"),
        (lambda: Cusum(phase1=[1, 2, 3]), "at least 10"),
        (lambda: NPSR(alpha=0.7), "all three"),
        (lambda: CHART.run(SLAG, median=None), "known_median=False"),
        (lambda: CHART.run(SLAG, sigma=2), "score='raw'"),
        (lambda: CHART.run(SLAG, seed=2), "ties='random'"),
        (lambda: CHART.run(SLAG, restart="no"), "restart must be"),
        (lambda: CHARTS["raw"].run(SLAG), "pass sigma="),
        (lambda: CHARTS["unknown"].run(SLAG, median=3), "takes no median"),
        (lambda: CHARTS["sr"].delay(0.5, tau=5000, trials=10), "alarms before tau"),
        (lambda: ShiryaevRoberts(side="lower").delay(3, trials=2), "watch the side"),
    ],
)
def test_bad_settings(make, words):
    with pytest.raises((TypeError, ValueError), match=words):
        make()


@pytest.mark.parametrize("bad", ["1.5", np.ones(2), [1.0], np.inf, np.nan, True])
def test_a_refused_value_leaves_the_stream_unchanged(bad):
    stream = CHARTS["raw"].stream(sigma=1, nan_policy="raise")
    stream.extend([0.5, -1.0])
    with pytest.raises((TypeError, ValueError)):
        stream.update(bad, label="spoilt")
    with pytest.raises((TypeError, ValueError)):
        stream.extend([1.0, bad])
    stream.update(2.0)
    expected = CHARTS["raw"].run([0.5, -1.0, 2.0], sigma=1)
    assert_same(stream.result(), expected)
    assert stream.upper == expected.upper[-1] and stream.result().labels is None


def test_charts_are_immutable():
    with pytest.raises(dataclasses.FrozenInstanceError):
        CHART.zeta = 1
