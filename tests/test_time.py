"""Charts, files and jobs have one idea of time: any index, any frequency, and the local clock."""

import datetime
import itertools
import random
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from ssr_sr import InputError, Mixture, ShiryaevRoberts, load_stream, watch
from ssr_sr.base.notes import collecting
from ssr_sr.base.spacing import slots
from ssr_sr.files import read_series
from ssr_sr.jobs import Job, chart_file

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")


def seasons(index, period, every=None):
    series = pd.Series(np.random.default_rng(0).normal(size=len(index)), index)
    return ShiryaevRoberts(zeta=0.25, limit=9, period=period).run(series, every=every).seasons


KEPT = np.delete(np.arange(40), [11, 25, 26])
FREQUENCIES = (
    "MS 2MS ME BME BMS QE QS QE-NOV QS-FEB BQE 2QS YE YS YE-JUN BYS W W-WED 2W-FRI SME SMS B C 2B "
    "WOM-3FRI D 3D h 5h bh 15min s ms us ns"
)


@pytest.mark.parametrize(
    "index",
    [pd.date_range("2001-02-14", periods=40, freq=name) for name in FREQUENCIES.split()]
    + [pd.period_range("2001", periods=40, freq=it) for it in ("M", "Q", "Q-NOV", "Y", "W", "D")],
    ids=lambda index: index.freqstr,
)
def test_an_index_s_own_frequency_serves(index):
    np.testing.assert_array_equal(seasons(index[KEPT], 7, index.freqstr), KEPT % 7)


@pytest.mark.parametrize(
    ("every", "frequency"),
    [("m", "min"), ("1H", "h"), ("T", "min"), ("1 day", "D"), ("1W", "7D"), ("1h30min", "90min"),
     ("A", "YE"), ("M", "MS"), ("1ms", "ms"), ("0.5h", "30min"), ("1d", "D"),
     ("00:10:00", "10min")],
)  # fmt: skip
def test_other_spellings_keep_their_meaning(every, frequency):
    index = pd.date_range("2001", periods=40, freq=frequency)
    np.testing.assert_array_equal(seasons(index[KEPT], 7, every), KEPT % 7)


@pytest.mark.parametrize("every", ["-1D", "0h", "-1MS", "7", "", 7, "1e99D"])
def test_what_is_no_spacing_is_refused(every):
    with pytest.raises(InputError) as caught:
        seasons(pd.date_range("2001", periods=9), 7, every)
    assert caught.value.note.kind == "not-a-spacing"


DAYS, MONTHS = pd.date_range("2024", periods=40), pd.date_range("2020", periods=40, freq="MS")
INDEXES = {
    "arrow dates": (pd.Index(DAYS.date, pd.ArrowDtype(pa.date32())), 7, "1D"),
    "arrow times": (pd.Index(DAYS, pd.ArrowDtype(pa.timestamp("us"))), 7, "1D"),
    "dates": (pd.Index(DAYS.date), 7, "1D"),
    "year and month": (pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month]), 12, "M"),
}


@pytest.mark.parametrize(("index", "period", "every"), INDEXES.values(), ids=INDEXES)
def test_any_index_of_dates_shows_its_gaps(index, period, every):
    with pytest.raises(InputError) as caught:
        seasons(index[KEPT], period)
    assert caught.value.note.remedy == ("every", every)
    np.testing.assert_array_equal(seasons(index[KEPT], period, every), KEPT % period)
    np.testing.assert_array_equal(slots(index[KEPT]), KEPT)
    with collecting() as notes:
        ShiryaevRoberts(zeta=0.25, limit=9).run(pd.Series(np.arange(40) % 3 - 1.0, index[::-1]))
    assert "dates-out-of-order" in [note.kind for note in notes]


def test_other_labels_are_no_times():
    lots = pd.MultiIndex.from_product([[2001, 2005], range(1, 6)], names=["lot", "sample"])
    for labels in (lots, pd.RangeIndex(9), pd.Index(list("abc")), None):
        assert slots(labels) is None


CHANGES = {  # the days on which the clocks changed
    "Europe/Paris": ("2024-03-31", "2024-10-27"),
    "Europe/Dublin": ("2024-03-31", "2024-10-27"),
    "Europe/Helsinki": ("2024-03-31", "2024-10-27"),
    "America/New_York": ("2024-03-10", "2024-11-03"),
    "America/Santiago": ("2024-04-07", "2024-09-08"),
    "Australia/Adelaide": ("2024-04-07", "2024-10-06"),
    "Pacific/Auckland": ("2024-04-07", "2024-09-29"),
}


def around(zone, day, every, days=3):
    start, end = (pd.Timestamp(day) + pd.Timedelta(days=k) for k in (-days, days))
    return pd.date_range(start, end, freq=every, tz=zone)


@pytest.mark.parametrize("zone", CHANGES)
@pytest.mark.parametrize(("step", "period"), [("1h", 24), ("30min", 48), ("1h", 8)])
def test_seasons_follow_the_local_clock(zone, step, period):
    for day, given in itertools.product(CHANGES[zone], (None, step)):
        index = around(zone, day, step)
        bare = index.tz_localize(None)
        wanted = (bare - bare[0]) // pd.Timedelta(step) % period
        offsets = pd.Index([datetime.datetime.fromisoformat(str(it)) for it in index], object)
        for labels in (index, bare, offsets):
            np.testing.assert_array_equal(seasons(labels, period, given), wanted)


@pytest.mark.parametrize("bare", [False, True])
@pytest.mark.parametrize("every", [None, "30min"])
@pytest.mark.parametrize("day", CHANGES["Europe/Paris"])
def test_a_stream_follows_the_clock_as_a_batch_does(bare, every, day):
    index = around("Europe/Paris", day, "30min", 2)
    index = index.tz_localize(None) if bare else index
    chart = ShiryaevRoberts(zeta=0.25, limit=9, period=48)
    series, stream = pd.Series(np.sin(np.arange(len(index))), index), chart.stream(every=every)
    for label, value in series.items():
        stream.update(value, label)
    assert stream.upper == chart.run(series, every=every).upper[-1] != 0


@pytest.mark.parametrize("every", [None, "1h"])
def test_a_cycle_that_is_not_the_day_s_takes_no_notice_of_the_clock(every):
    index = around("Europe/Paris", "2024-03-31", "h")
    np.testing.assert_array_equal(seasons(index, 5, every), np.arange(len(index)) % 5)


def test_opening_hours_keep_their_seasons_through_a_change():
    hours = pd.date_range("2024-03-25 09:00", periods=80, freq="bh").tz_localize("Europe/Paris")
    np.testing.assert_array_equal(seasons(hours, 8), hours.hour - 9)


def test_an_hour_that_no_clock_skipped_is_an_absent_row():
    hours = pd.date_range("2024-03-01", periods=90, freq="h")
    with pytest.raises(InputError, match="not evenly spaced"):
        seasons(hours.drop(pd.Timestamp("2024-03-03 02:00")), 24)


def test_no_refusal_blames_an_option_that_was_not_given():
    hours = pd.date_range("2024-06-01", periods=90, freq="h")
    with pytest.raises(InputError) as caught:
        watch(pd.Series(np.arange(91.0), hours.insert(50, hours[50])), period=24)
    assert caught.value.note.kind == "seasons-out-of-step"


def as_csv(series):
    return "\n".join(["time,x", *(f"{time},{value}" for time, value in series.items())]).encode()


@pytest.mark.parametrize("offsets", [("+01:00", "+02:00"), ("+05:45", "+06:15")])
def test_labels_keep_their_clock_time_though_no_zone_had_such_offsets(offsets, tmp_path):
    labels = [f"{day:%F} 00:00:00{offsets[k >= 20]}" for k, day in enumerate(DAYS)]
    series = pd.Series(np.arange(40.0), labels)
    assert list(map(str, read_series(as_csv(series)).series.index)) == labels
    job = Job(tmp_path / "s.json", Mixture(limit=30, period=7), every="1D")
    for part in (series[:10], series[10:20], series[20:30], series[15:]):
        result = job.update(as_csv(part)).result
    assert list(map(str, result.labels)) == labels
    np.testing.assert_array_equal(result.seasons, np.arange(40) % 7)


def test_times_from_round_the_world_are_given_in_utc():
    reading = read_series(b"time,x\n2024-01-01 10:00+09:00,1\n2024-01-01 09:00-08:00,2\n")
    assert reading.series.index.hour.tolist() == [1, 17]
    assert reading.notes[0].note.kind == "several-zones"


@pytest.mark.parametrize("seed", range(21))
def test_a_job_fed_a_day_at_a_time_through_both_changes_equals_one_run(seed, tmp_path):
    pick, zone = random.Random(seed), list(CHANGES)[seed % 7]
    form = ("offsets", "bare", "series")[seed // 7]
    every, period = pick.choice([("1h", 24), ("30min", 48), ("2h", 12), ("6h", 4), ("1D", 7)])
    if every == "1D":
        pieces = [
            pd.date_range(f"{day} 12:00", periods=9) - pd.Timedelta("4D") for day in CHANGES[zone]
        ]
        index = pieces[0].append(pieces[1]).tz_localize(zone)
    else:
        index = pd.DatetimeIndex.append(*(around(zone, day, every, 2) for day in CHANGES[zone]))
    # Bare times with gaps in the repeated hour cannot be told from swapped rows.
    safe = index.tz_localize(None).duplicated(keep=False) & (form == "bare")
    index = index[safe | (np.random.default_rng(seed).random(len(index)) > pick.choice([0, 0.2]))]
    wall = index.tz_localize(None)
    values = np.random.default_rng(seed).normal(size=len(index)) + 3 * (wall.month > 6)
    series = pd.Series(values.round(2), wall if form == "bare" else index)
    source = (lambda part: part) if form == "series" else as_csv
    chart, options = Mixture(limit=5, period=period), {"every": every, "restart": True}

    whole, new, overlap = (
        chart_file(source(series), chart, **options).result,
        [],
        pick.choice([0, 2, 99]),
    )
    days = pd.factorize(wall.normalize())[0]
    for day in range(days.max() + 1):
        today = source(series[(day - overlap <= days) & (days <= day)])
        outcome = Job(tmp_path / "s.json", chart, **options).update(today)
        new += outcome.new_alarms
        assert not outcome.withdrawn_alarms
    assert new == whole.alarms
    for result in (whole, outcome.result, load_stream(tmp_path / "s.json").result()):
        assert list(map(str, result.labels)) == list(map(str, series.index))
        np.testing.assert_array_equal(result.upper, whole.upper)
        steps = (wall - wall[0]) / pd.Timedelta(every)
        np.testing.assert_array_equal(result.seasons, np.floor(steps + 0.5) % period)


@pytest.mark.parametrize("start", [20, 30])
def test_a_file_that_turns_to_utc_stays_on_the_saved_clock(start, tmp_path):
    series = pd.Series(np.arange(40.0), DAYS.tz_localize("Europe/Paris"))
    job = Job(tmp_path / "s.json", Mixture(limit=30, period=7), every="1D")
    job.update(as_csv(series[:30]))
    result = job.update(as_csv(series[start:].tz_convert("UTC"))).result
    assert list(map(str, result.labels)) == list(map(str, series.index))


@pytest.mark.parametrize("start", [0, 20])
def test_a_state_that_was_saved_at_one_offset_gets_its_clock_back(start, tmp_path):
    days = pd.date_range("2024-03-10", periods=40, tz="Europe/Paris")
    series, state = pd.Series(np.arange(40.0), days), Path(tmp_path, "s.json")
    Job(state, Mixture(limit=30)).update(as_csv(series[:30].tz_convert("UTC")))
    (today,) = Job(state).update(as_csv(series[start:]))
    assert today.n_new == 10 and list(map(str, today.result.labels)) == list(map(str, days))


@pytest.mark.parametrize(("index", "period", "every"), INDEXES.values(), ids=INDEXES)
def test_a_job_keeps_any_index_of_dates(index, period, every, tmp_path):
    series = pd.Series(np.arange(40.0), index).iloc[KEPT]
    job = Job(tmp_path / "s.json", Mixture(limit=30, period=period), every=every)
    for part in (series.iloc[:20], series.iloc[15:]):
        result = job.update(part).result
    np.testing.assert_array_equal(result.seasons, KEPT % period)


def test_a_state_of_unix_numbers_goes_on_with_dates(tmp_path):
    seconds, stream = DAYS.as_unit("s").asi8, Mixture(limit=30).stream()
    stream.extend(pd.Series(np.arange(20.0), seconds[:20]))
    stream.save(tmp_path / "s.json")
    (today,) = Job(tmp_path / "s.json").update(as_csv(pd.Series(np.arange(40.0), seconds)[15:]))
    assert (today.n_new, list(today.result.labels)) == (20, list(DAYS.tz_localize("UTC")))


@pytest.mark.parametrize("start", [0, 15, 20])
def test_a_state_that_was_charted_backwards_is_put_in_order(start, tmp_path):
    series, stream = (
        pd.Series(np.arange(40.0), DAYS.strftime("%F %T PST")),
        Mixture(limit=30).stream(),
    )
    stream.extend(series[:20][::-1])
    stream.save(tmp_path / "s.json")
    (today,) = Job(tmp_path / "s.json").update(as_csv(series[start:][::-1]))
    assert (today.n_new, today.result.values.tolist()) == (20, series.tolist())
