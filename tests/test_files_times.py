"""Times that are spread over columns, start again or run backwards. A / stands for a line break."""

import numpy as np
import pandas as pd
import pytest

from ssr_sr.base.notes import Option
from ssr_sr.files import FileError, read_series

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")


def read(text, *args, **options):
    return read_series(text.replace(" / ", "\n").encode(), *args, **options)


def kinds(reading):
    return [note.note.kind for note in reading.notes]


def write(header, form, times, values):
    rows = (form.format(t=time, x=value) for time, value in zip(times, values, strict=True))
    return "\n".join([header, *rows])


HOURS = pd.date_range("2023-12-31 10:30", periods=6, freq="5h")
DAYS = pd.date_range("2023-12-28", periods=6, freq="2D")
WEEKS = pd.date_range("2024-12-09", periods=6, freq="7D")
MONTHS = pd.period_range("2023-10", periods=6, freq="M")
QUARTERS = pd.period_range("2023Q2", periods=6, freq="Q")
VALUES = [5.5, 3.5, 4.5, 1.5, 6.5, 2.5]


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize(
    ("header", "form", "times"),
    [
        ("year,month,day,x", "{t.year},{t.month},{t.day},{x}", DAYS),
        ("x;Tag;Monat;Jahr", "{x};{t.day};{t.month};{t.year}", DAYS),
        ("YY,MM,DD,x", "{t:%y,%m,%d},{x}", DAYS),
        ("Day,Month,Year,x", "{t:%d,%B,%Y},{x}", DAYS),
        ("obs_year,obs_month,obs_day,x", "{t:%Y,%m,%d},{x}", DAYS),
        ("year,doy,x", "{t:%Y,%j},{x}", DAYS),
        ("year,date,x", "{t:%Y,%b %d},{x}", DAYS),
        ("month,day,x", "{t:%Y-%m,%d},{x}", DAYS),
        ("", "{t:%Y %m %d} {x}", DAYS),
        ("exported,date,x", "2024-06-01,{t:%F},{x}", DAYS),
        ("as of,when,x", "2024-06-01,{t:%F},{x}", DAYS),
        ("exported,year,month,day,x", "2024-06-01,{t:%Y,%m,%d},{x}", DAYS),
        ("date,x", "{t:%y-%m-%d},{x}", DAYS),
        ("year,week,x", "{t:%G,%V},{x}", WEEKS),
        ("week,x", "{t:%G-W%V},{x}", WEEKS),
        ("Year,Month,x", "{t.year},{t.month},{x}", MONTHS),
        ("Year,Period,x", "{t.year},M{t.month:02},{x}", MONTHS),
        ("year,quarter,x", "{t.year},{t.quarter},{x}", QUARTERS),
        ("year,qtr,x", "{t.year},Q{t.quarter},{x}", QUARTERS),
        ("date,by,time,x", "{t:%F},JB,{t:%R},{x}", HOURS),
        ("time,x,date", "{t:%T},{x},{t:%d/%m/%Y}", HOURS),
        ("Päivä,Kello,x", "{t:%F},{t:%R},{x}", HOURS),
        ("date,time,am/pm,x", "{t:%F,%I:%M,%p},{x}", HOURS),
        ("date,time,x", "{t:%Y%m%d,%H%M%S},{x}", HOURS),
        ("date,hour,minute,x", "{t:%F},{t.hour},{t.minute},{x}", HOURS),
        ("year,month,day,hour,min,sec,x", "{t:%Y,%m,%d,%H,%M,%S},{x}", HOURS),
        ("year,day,hhmm,x", "{t:%Y,%j},{t.hour}{t:%M},{x}", HOURS),
        ("stamp,x", "{t:%Y%m%dT%H%M%S},{x}", HOURS),
        ("stamp,x", "{t:%a %b %d %T %Y},{x}", HOURS),
        ("stamp,x", "{t:%R %d.%m.%Y},{x}", HOURS),
        ("", "{t:%d %b %Y %I:%M %p} {x}", HOURS),
    ],
)
def test_a_time_is_put_together_from_its_parts(header, form, times, step):
    options = {"date_order": "ymd"} if "%y-" in form else {}
    reading = read(write(header, form, times[::step], VALUES[::step]), **options)
    assert reading.series.tolist() == VALUES
    assert reading.series.index.tolist() == times.tolist()
    assert ("newest-first" in kinds(reading)) == (step < 0)
    again = read(write(header, form, times[::step], VALUES[::step]), **options | reading.settled)
    assert again.series.equals(reading.series)


def test_the_parts_can_be_named():
    text = "a,b,x / 2024,2,1 / 2024,1,2"
    for time in ("a+b", ["a", "b"], (1, 2)):
        assert read(text, time=time).series.index.tolist() == list(MONTHS[3:5])
    assert read("year,month,x / 2024,2,1", "x", time=["year"]).series.index.tolist() == [2024]
    assert read("year,month,x / 2024,2,1", time="month").series.index[0] == MONTHS[4]


def test_a_countdown_beats_a_date_that_never_changes():
    text = "valid,sample,x / 2024-06-01,3,7 / 2024-06-01,2,9 / 2024-06-01,1,4"
    assert read(text).series.tolist() == [4, 9, 7]


def test_a_year_printed_once_is_filled_down():
    reading = read("Year,Month,x / 2023,Nov,1 / ,Dec,2 / 2024,Jan,3 / ,Feb,4")
    assert reading.series.index.tolist() == list(MONTHS[1:5]) and kinds(reading) == ["filled-down"]


def test_a_logger_s_year_first_dates_are_not_spread_over_the_years():
    with pytest.raises(FileError, match="24 January 2013 or 13 January 2024"):
        read("date,x / 24/01/13,1 / 24/01/14,2 / 24/01/15,3")


def test_a_part_that_cannot_be_read_is_pointed_out():
    assert "order-unchecked" in kinds(read("year,season,x / 2024,Fall,1 / 2024,Spring,2"))


AUTUMN = pd.date_range("2024-10-26 23:30", periods=6, freq="30min", tz="UTC")


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("order", ["auto", "time"])
@pytest.mark.parametrize(
    ("header", "form", "times", "kind"),
    [
        ("time,x", "{t:%R},{x}", HOURS[:1].repeat(6) + (HOURS - HOURS[0]) * 0.7, "times-wrap"),
        ("time,x", "{t:%I:%M:%S %p},{x}", HOURS, "times-wrap"),
        ("hour,minute,x", "{t.hour},{t.minute},{x}", HOURS, "times-wrap"),
        ("month,x", "{t:%b},{x}", MONTHS.to_timestamp(), "times-wrap"),
        ("month,day,x", "{t.month},{t.day},{x}", DAYS, "times-wrap"),
        ("time,x", "{t:%F %R},{x}", AUTUMN.tz_convert("Europe/Berlin"), "clock-change"),
        ("date,time,x", "{t:%d/%m/%Y,%R},{x}", AUTUMN.tz_convert("Europe/London"), "clock-change"),
    ],
)
def test_a_clock_that_starts_again_is_not_disorder(header, form, times, kind, order, step):
    reading = read(write(header, form, times[::step], VALUES[::step]), order=order)
    assert reading.series.tolist() == VALUES and kind in kinds(reading)


def test_each_group_passes_midnight_by_itself():
    text = "time,g,x / 23:00,A,1 / 00:00,A,2 / 01:00,A,3 / 23:00,B,4 / 00:00,B,5 / 01:00,B,6"
    first, second = read(text, by="g").groups().values()
    assert first.series.index.equals(second.series.index)
    assert first.series.index[-1] == pd.Timedelta(hours=25)


def clock(*times, day="2024-01-13 "):
    return "time,x / " + " / ".join(f"{day}{time},{x}" for x, time in enumerate(times, 1))


@pytest.mark.parametrize(
    "text",
    [
        "yr,mon,x / 2025,Jan,4 / 2025,Feb,5 / 2025,Mar,6 / 2024,Jan,1 / 2024,Feb,2 / 2024,Mar,3",
        "Year,Month,x / 2024,3,3 / 2024,2,2 / 2024,1,1 / 2025,3,6 / 2025,2,5 / 2025,1,4",
        "year,x / 2001,1 / 2003,3 / 2004,4 / 2005,5 / 2002,2 / 2006,6",
        "year,x / 2004,4 / 2001,1 / 2006,6 / 2002,2 / 2005,5 / 2003,3",
        "year,x / 2001,1 / 2002,2 / 2003,3 / 2001,4 / 2002,5 / 2003,6",
        "year,g,x / 2001,A,1 / 2002,A,2 / 2003,A,3 / 2001,B,4 / 2002,B,5 / 2003,B,6",
        "year,x / 2001,1 / 2002,2 / 2003,3 / 1904,4 / 2005,5 / 2006,6",
        "year,x / 2006,6 / 2005,5 / 2044,4 / 2003,3 / 2002,2 / 2001,1",
        clock("11:30", "12:00", "12:30", "01:00", "01:30", "02:00"),
        clock("22:30", "23:00", "23:30", "00:00", "00:30", "01:00"),
        clock("10:00", "10:20", "10:40", "10:10", "10:30", "10:50"),
        clock("22:00", "23:30", "23:00", "00:00", "01:00", "02:00", day=""),
        "date,x / 2024-01-18,6 / 2024-01-17,5 / ,4 / 2024-01-15,3 / 2024-01-14,2 / 2024-01-13,1",
        "date,x / 2024-01-13,1 / 2024-01-14,2 / 2024-01-1S,3 / 2024-01-16,4 / 2024-01-17,5"
        " / 2024-01-18,6",
    ],
    ids=range(14),
)
def test_following_the_advice_gives_the_true_order(text):
    with pytest.raises(FileError) as caught:
        read(text)
    advice = [value for value in caught.value.note.values.values() if isinstance(value, Option)]
    assert read(text, **dict(advice)).series.tolist() == [1, 2, 3, 4, 5, 6]
    assert len(dict(advice)) == len(advice) > 0


def test_two_swapped_rows_on_an_autumn_night_are_not_a_clock_change():
    with pytest.raises(FileError, match="out of time order"):
        read(clock("01:45", "02:00", "02:30", "02:15", "02:45", "03:00", day="2024-10-27 "))


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("name", ["timestamp", "Time", "ts", "created_at", "date", "t", ""])
@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_unix_times_are_dates(unit, name, step):
    times = (HOURS + pd.Timedelta(7, unit)).as_unit(unit).tz_localize("UTC")
    reading = read(write(name and f"{name},x", "{t},{x}", times.asi8[::step], VALUES[::step]))
    assert (reading.series.tolist(), reading.series.index.tolist()) == (VALUES, times.tolist())
    assert "unix-times" in kinds(reading)


@pytest.mark.parametrize(
    ("name", "numbers"),
    [
        ("time_ns", 1_500_000_000 + np.arange(6)),
        ("time", np.arange(6) * 300_000_000),
        ("cpu_time", 1_500_000_000 + np.arange(6)),
        ("order", 1_500_000_000 + np.arange(6)),
        ("time", 1_500_000_000 + np.array([1, 5, 2, 6, 3, 4])),
    ],
)
def test_other_large_numbers_are_not(name, numbers):
    assert read(write(f"{name},x", "{t},{x}", numbers, VALUES), "x").series.index.dtype == int


@pytest.mark.parametrize(
    ("form", "offset"),
    [
        ('"{t:%b %d, %Y @ %T}.000"', ""),
        ("{t:%Y/%m/%d %I:%M:%S %p} GMT+1", "+01:00"),
        ("{t:%F %T} GMT+5:30", "+05:30"),
        ("{t:%F %T} PST", "-08:00"),
        ("{t:%F %T} UTC", "+00:00"),
        ("{t:%F %T} IST", ""),
        ("{t:%F %T} CST", "-06:00"),
        ("[{t:%d/%b/%Y:%T} +0100]", "+01:00"),
        ("{t:%a %b %d %T} CET {t:%Y}", "+01:00"),
        ("{t:%F %T} +0100 CET", "+01:00"),
        ("{t:%F %T} +0000 UTC", "+00:00"),
        ("{t:%a %b %d %Y %T} GMT+0100 (Central European Standard Time)", "+01:00"),
        ("{t:%FT%T}+01:00[Europe/Paris]", "+01:00"),
        ("{t:%F %T} America/New_York", ""),
        ("{t:%Y%m%d%H%M}", ""),
    ],
)
def test_common_exports(form, offset):
    series = read(write("time,x", form + ",{x}", HOURS[::-1], VALUES[::-1])).series
    assert series.tolist() == VALUES
    assert list(map(str, series.index)) == [f"{time}{offset}" for time in HOURS]


def test_zone_names_order_the_repeated_hour():
    hours = pd.date_range("2024-11-03 00:30", periods=6, freq="30min", tz="America/Los_Angeles")
    series = read(write("time,x", "{t:%F %T %Z},{x}", hours, VALUES)).series
    assert list(map(str, series.index)) == list(map(str, hours))


def test_a_year_and_a_month_s_name():
    text = write("Period,x", "{t:%Y %b},{x}", MONTHS.to_timestamp()[::-1], VALUES[::-1]).upper()
    assert read(text).series.index.tolist() == MONTHS.tolist()


@pytest.mark.parametrize(
    ("text", "kind", "labels"),
    [
        ("days,x / 3,1 / 2,2 / 1,3", "newest-first", [3, 2, 1]),
        ("date,HR,x / 2023-12-28,4,1 / 2023-12-30,1,2 / 2024-01-01,2,3", "hour-assumed", DAYS[:3]),
    ],
)
def test_an_assumption_says_how_to_undo_it(text, kind, labels):
    (note,) = read(text).notes
    series = read(text, **dict([note.note.remedy])).series
    assert (note.note.kind, series.tolist(), list(series.index)) == (kind, [1, 2, 3], list(labels))


def test_a_heart_rate_is_no_hour():
    text = "date,HR,x / 2023-12-28,72,1 / 2023-12-30,101,2 / 2024-01-01,64,3"
    assert read(text, "x").series.index.tolist() == DAYS[:3].tolist()
