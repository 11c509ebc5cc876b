"""Today's rows against the saved ones, on each side of every line that the rules draw."""

import numpy as np
import pandas as pd
import pytest

from ssr_sr.base.notes import InputError, collecting
from ssr_sr.files import read_series
from ssr_sr.jobs._amending import amended
from ssr_sr.jobs._new_rows import Rows, comparable, continued
from ssr_sr.jobs._older_times import as_read_today, is_copy, time_as_saved
from ssr_sr.jobs._repeats import repeated_stretch


def rows(text):
    """Make rows from words such as '3:1.5', a time and a value; or from values alone."""
    *times, values = zip(*(word.split(":") for word in text.split()), strict=True)
    numbers = np.arange(len(values)) + 2
    labels = [it if it.isalpha() else int(it) for it in times[0]] if times else None
    return Rows(np.array(values, float), numbers, labels and pd.Index(labels))


def told(step, saved, today, **options):
    """Return the history as text, or the kind of the refusal; and the notes' values by kind."""
    try:
        with collecting() as notes:
            history = step(rows(saved), rows(today), **options)
    except InputError as error:
        return error.note.kind, {error.note.kind: error.note.values | {"text": str(error)}}
    words = (f"{x:g}" if t is None else f"{t}:{x:g}" for t, _, x in history.contents())
    return " ".join(words), {note.kind: note.values for note in notes}


def daily(count):
    return " ".join(f"{day}:{day}" for day in range(1, count + 1))


@pytest.mark.parametrize(
    ("saved", "today", "options", "outcome", "notes"),
    [
        ("1:1 2:2", "2:2 3:3", {}, "1:1 2:2 3:3", []),
        ("1:1 2:2 3:3", "1:1 2:2", {}, "1:1 2:2 3:3", []),
        ("1:1 2:2", "2:nan 3:3", {}, "history-changed", None),
        ("2:1 4:2", "3:3 5:4", {}, "earlier-row", None),
        ("1:1 1:2 2:3", "1:2 2:3 3:4", {}, "1:1 1:2 2:3 3:4", []),
        ("1:1 1:2 2:3", "1:1", {}, "1:1 1:2 2:3", []),
        ("1:1 1:2 2:3", "1:1 1:2 1:5", {}, "history-changed", None),
        ("1:1 2:2 2:3", "2:3 3:4", {}, "history-changed", None),
        ("1:1 2:2 2:3", "2:2 2:3 3:4", {}, "1:1 2:2 2:3 3:4", ["taken-as-counted"]),
        ("1:1 2:2", "2:5", {"all_new": True}, "1:1 2:2 2:5", []),
        ("1:1 2:2", "1:5", {"all_new": True}, "earlier-row", None),
        ("1:1 2:2", "2:2 3:3", {"all_new": True, "last_added": 1}, "not-new", None),
        ("1:1 2:2", "2:2 3:3", {"all_new": True}, "1:1 2:2 2:2 3:3", []),
        ("z:1 y:2", "a:3", {}, "z:1 y:2 a:3", []),
        ("z:1 y:2", "a:3 y:4", {}, "earlier-row", None),
        ("z:1 y:2", "y:3 a:4", {"all_new": True}, "z:1 y:2 y:3 a:4", []),
        ("z:1 y:2", "z:3", {"all_new": True}, "earlier-row", None),
        ("1 2 3 4", "1 2 3 4", {"all_new": True}, "1 2 3 4 1 2 3 4", ["counted-again"]),
        ("1 2 3 4 5", "1 2 3 4 5", {"all_new": True}, "not-new", None),
        ("1 2", "1 2 3", {}, "1 2 3", []),
        ("1:1 2:2 3:3 4:4", "9:1 9:2 9:3 9:4", {}, "history-changed", None),
        ("1:1 2:2 3:3 4:4", "8:1 9:2 9:3 9:4", {}, daily(4) + " 8:1 9:2 9:3 9:4", []),
        ("1:1 2:2 3:3 4:4", "8:1 8:2 8:3 9:4", {}, daily(4) + " 8:1 8:2 8:3 9:4", []),
        ("2:1 4:2", "5:3 4:4", {}, "earlier-row", None),
        ("1:1 2:2 3:3 4:4 9:5", "13:0", {}, daily(4) + " 9:5 13:0", []),
        ("1:1 6:2 7:3 8:4 9:5", "13:0", {}, "1:1 6:2 7:3 8:4 9:5 13:0", []),
        (daily(4), "9:0", {}, daily(4) + " 9:0", []),
        ("2:1 4:2 6:3 8:4 9:5", "12:0", {}, "2:1 4:2 6:3 8:4 9:5 12:0", []),
        ("2:1 4:2 6:3 8:4 9:5", "13:0 14:0", {}, "2:1 4:2 6:3 8:4 9:5 13:0 14:0", ["long-gap"]),
        (daily(5), "5:5 9:0", {}, daily(5) + " 9:0", []),
    ],
)
def test_going_on(saved, today, options, outcome, notes):
    found, values = told(continued, saved, today, **options)
    assert (found, list(values)) == (outcome, [outcome] if notes is None else notes)


@pytest.mark.parametrize(
    ("saved", "today", "words"),
    [
        ("1:1 2:2 3:3", "2:2 3:9", "row 3 has 9 at 3 where 3 at 3 was counted, so a past row"),
        ("1:1 2:2 3:3", "3:nan", "row 2 has no value at 3 where 3 at 3 was counted; if every"),
        ("2:1 4:2 6:2", "7:3 5:4 3:1", "row 3 (5) is from before the last row counted (6)"),
        ("1 2 3", "1 2", "fewer than the 3 rows"),
        ("1 2 3", "1 5", "row 3 has 5 where 2 was counted"),
    ],
)
def test_a_refusal_names_the_row(saved, today, words):
    (values,) = told(continued, saved, today)[1].values()
    assert words in values["text"] and "amend=True" in values["text"]


def test_notes_name_the_ends_of_a_gap_and_the_row_taken_as_counted():
    assert told(continued, daily(5), "8:0 9:0")[1] == {"long-gap": {"last": 5, "first": 8}}
    assert told(continued, "1:1 1:2", "1:1 1:2")[1] == {"taken-as-counted": {"row": 2}}


def test_a_batch_is_part_of_a_row_and_of_its_description():
    plain = rows("1:1 2:3")
    batched = Rows.saved(plain.values, plain.times, np.array(["a", "a"], object))
    assert [it.describe(1) for it in (plain, batched)] == ["3 at 2", "3 at 2 in batch 'a'"]
    assert plain.title("x") == "x" != batched.title("x")
    assert batched.first_difference(Rows.saved(plain.values, plain.times, np.array([*"ab"]))) == 1


@pytest.mark.parametrize(
    ("saved", "today", "outcome"),
    [
        ("1:1 2:2 3:3 4:4", "1:1 3:3", "1:1 3:3 4:4"),  # repeats more than it lacks
        ("1:1 2:2 3:3 4:4", "1:1 4:4", "1:1 2:2 3:3 4:4"),
        ("1:1 2:2 3:3 4:4 5:5", "1:9 3:3 4:4", "1:9 2:2 3:3 4:4 5:5"),
        ("1:1 2:2 3:3 6:9", "4:9", "1:1 2:2 3:3 4:9"),  # moved, over the widest gap
        ("1:1 2:2 3:3 5:9", "4:9", "1:1 2:2 3:3 4:9 5:9"),
        ("1:1 2:2 3:3 6:9", "4:8", "1:1 2:2 3:3 4:8 6:9"),
        ("1:1 2:2 3:3 6:9", "3:9", "1:1 2:2 3:9 6:9"),
        ("1:1 7:2 8:3 10:9", "8:3 9:9", "1:1 7:2 8:3 9:9"),  # moved, in a copy
        ("1:1 7:2 8:3 10:9", "9:9", "1:1 7:2 8:3 9:9 10:9"),
        ("-10:9 1:1 2:2", "3:9", "1:1 2:2 3:9"),  # moved from far before
        ("-9:9 1:1 2:2", "3:9", "-9:9 1:1 2:2 3:9"),
        ("-10:9 1:1 2:2", "3:8", "-10:9 1:1 2:2 3:8"),
        ("-10:9 1:1 2:2", "-11:7 3:9", "-11:7 -10:9 1:1 2:2 3:9"),
        ("1:1 2:2 40:8 41:9", "1:1 2:2", "1:1 2:2 40:8 41:9"),
        ("1:1 2:2 40:9", "2:5", "1:1 2:5 40:9"),
        ("1:1 2:2 3:3 40:9", "1:1 2:2", "1:1 2:2 3:3 40:9"),
        ("1:1 2:2 3:3 9:8 10:9", "3:3 4:8 5:9", "1:1 2:2 3:3 4:8 5:9"),
        ("1:1 5:2 6:3 9:9", "7:9", "1:1 5:2 6:3 7:9 9:9"),
        ("1:1 2:2 8:9", "3:9 9:5", "1:1 2:2 3:9 8:9 9:5"),
        ("0:1 1:2 5:9", "-1:9", "-1:9 0:1 1:2"),
        ("1:9", "0:9", "0:9"),
        ("-10:9 1:1 2:2", "-10:8 3:9", "-10:8 1:1 2:2 3:9"),
        ("1:5 2:nan", "3:5 4:nan 5:1", "amendment-unclear"),
        ("b:2 c:3 d:4", "a:1 b:2 d:4", "a:1 b:2 d:4"),
        ("a:1 c:3 d:4 e:5", "a:1 b:2 c:3", "a:1 b:2 c:3 d:4 e:5"),
        ("1:1", "1:2", "1:2"),
        ("2:9", "1:5", "1:5 2:9"),
        ("1:5 2:5", "3:5 4:5", "amendment-unclear"),
        ("1:5 2:5", "2:5 3:5", "1:5 2:5 3:5"),
        ("1:1 2:2 2:3 3:4", "2:3 3:9", "1:1 2:2 2:3 3:9"),  # opens within the rows of one time
        ("2:2 2:3 3:4", "2:3 3:4", "2:3 3:4"),
        ("1:1 2:2 2:3 3:4", "1:8 2:9", "amendment-unclear"),
        ("a:1 c:3 e:5", "a:1 b:2 c:3 f:6", "a:1 b:2 c:3 f:6"),  # labels follow the file
        ("b:2 c:3 d:4", "a:1 b:2", "a:1 b:2 c:3 d:4"),
        ("a:1 b:2 d:4", "c:3 d:4", "a:1 b:2 c:3 d:4"),
        ("1 2 3 4", "1 2 8 9 5", "1 2 8 9 5"),  # no times: half must be unchanged
        ("1 2 3 4", "1 7 8 9", "amendment-unclear"),
        ("1 2 3 4 5 6", "9 1 2 3", "9 1 2 3"),
        ("1 2 3 4 5 6", "9 1 2 9 9 4 5", "amendment-unclear"),
        ("1", "2", "2"),
        ("1 2", "8 9", "amendment-unclear"),
    ],
)
def test_amending(saved, today, outcome):
    assert told(amended, saved, today)[0] == outcome


@pytest.mark.parametrize(("count", "far"), [(4, 10), (21, 20), (400, 300)])
def test_a_last_row_that_a_copy_lacks_is_deleted_only_if_it_is_far(count, far):
    near, beyond = (f"{daily(count)} {count + gap}:0" for gap in (far, far + 1))
    assert told(amended, near, daily(count))[0] == near
    assert told(amended, beyond, daily(count))[0] == daily(count)


def test_amending_with_options():
    assert told(amended, "1 2 3 4 5 6", "5 9", last_added=2)[0] == "1 2 3 4 5 9"
    assert told(amended, "1 2", "1 2", all_new=True)[0] == "amendment-unclear"
    assert told(amended, "1:1 2:2", "1:1 1:5", all_new=True)[0] == "1:1 1:1 1:5 2:2"
    assert told(amended, "1:1 2:2", "1:1", all_new=True)[0] == "not-new"
    assert told(amended, daily(3), "1:1 3:3", may_delete=False) == (daily(3), {})


def test_amending_tells_of_the_rows_that_it_keeps_and_of_a_time_that_is_short():
    assert told(amended, daily(5), "2:8 3:9")[1] == {"rows-kept": {"count": 2, "last": "5 at 5"}}
    assert told(amended, daily(5), "2:8 5:9")[1] == {"rows-kept": {"count": 2, "last": "4 at 4"}}
    assert told(amended, "1:1 2:2 2:3", "2:3")[1] == {}
    assert told(amended, "1:1 2:2 2:3", "1:8 2:9")[1]["amendment-unclear"]["time"] == 2


def stamped(*times):
    index = pd.Index([pd.Timestamp(f"2024-{it}") for it in times])
    return Rows.saved(np.arange(len(times), dtype=float), index)


@pytest.mark.parametrize(
    ("saved", "today", "hour"),
    [
        (["01-01 12:00+01:00"], ["01-02 12:00+03:00"], 10),  # another zone
        (["01-01 12:00+01:00"], ["01-02 12:00+00:00"], 13),
        (["01-01 12:00+01:00"], ["01-01 13:00+02:00"], 12),
        (["03-30 12:00+01:00"], ["03-31 12:00+02:00"], 12),  # summer time
        (["03-30 12:00+00:00"], ["03-31 12:00+01:00"], 12),
        (["03-30 12:00+01:00", "03-31 12:00+02:00"], ["04-01 12:00+03:00"], 12),
        (["03-30 12:00+01:00", "03-31 12:00+02:00"], ["04-01 12:00+05:00"], 9),
    ],
)
def test_only_another_zone_is_put_on_the_saved_clock(saved, today, hour):
    assert comparable(stamped(*saved), stamped(*today)).times[0].hour == hour


def test_numbers_go_on_from_labels_but_not_from_dates():
    assert comparable(rows("a:1"), rows("7:1")).times.tolist() == ["7"]
    assert comparable(rows("6:1"), rows("7:1")).times.tolist() == [7]
    with pytest.raises(InputError, match="row 2: the time 7 .* the saved 2024-01-02"):
        comparable(stamped("01-01", "01-01", "01-02"), rows("7:1 8:1"))


def test_dates_are_far_by_their_days():
    days = pd.date_range("2020-01-01", periods=800)
    for gap, count in (300, 401), (301, 400):
        saved = Rows.saved(np.arange(401.0), days[[*range(400), 399 + gap]])
        with collecting():
            assert len(amended(saved, saved[:400])) == count


def test_saved_lot_numbers_become_text_when_a_lot_gets_a_prefix():
    with collecting():
        lots = read_series(b"lot,x\n7,1.5\nB8,2.5\n9,1\n", "x", time="lot")
        names = read_series(b"who,x\nAl,1.5\nBo,2.5\n", "x", time="who")
    assert as_read_today(rows("5:1 6:1"), lots).tolist() == ["5", "6"]
    assert as_read_today(rows("5:1"), names) is as_read_today(rows("a:1"), lots) is None


def test_a_copy_has_times_and_values_that_cannot_agree_by_chance():
    assert is_copy(rows(daily(9)), rows(daily(8)))
    assert not is_copy(rows(daily(8)), rows(daily(9)))
    assert not is_copy(rows("3:5 4:5"), rows("1:5 2:5"))
    assert not is_copy(rows(daily(9)), rows("1 2 3 4 5 6 7 8"))


@pytest.mark.parametrize(
    ("saved", "options", "time"),
    [
        (["02-01 08:00"], {}, None),
        (["02-01"], {}, ["date"]),  # which has the saved time
        (["01-30"], {}, ["date"]),  # which follows it, and is as coarse
        (["01-30 08:00"], {}, None),
        (["03-01"], {}, None),
        (["02-01 08:30"], {}, None),
        (["02-01"], {"time": "date"}, ["date"]),
        (["02-01"], {"time": ["date", "hour"]}, None),
    ],
)
def test_a_first_format_state_goes_on_with_the_time_that_fits(saved, options, time):
    data = b"date,hour,mass\n2024-02-01,8,6.5\n2024-02-01,9,7.5\n"
    assert time_as_saved(data, options, None, {None: stamped(*saved)}) == time


@pytest.mark.parametrize(
    ("count", "alike", "found"), [(3, 3, 0), (4, 4, 4), (12, 6, 0), (12, 7, 12)]
)
def test_a_repeat_is_most_of_a_stretch_and_beyond_chance(count, alike, found):
    saved = np.arange(count, dtype=float)  # all agree by chance once in count ** count
    assert len(repeated_stretch(saved, np.where(saved < alike, saved, -saved))[0]) == found


@pytest.mark.parametrize(("count", "found"), [(7, 0), (8, 8)])
def test_a_repeat_at_no_shift_has_half_of_the_risk(count, found):
    tosses = np.resize([0.0, 1.0], 8)  # 2 ** -7 is under 1%, but over half of it
    assert len(repeated_stretch(tosses, np.r_[tosses[:count], 1 - tosses[count:]])[0]) == found


@pytest.mark.parametrize(("overlap", "found"), [(2, 0), (3, 0), (4, 4)])
def test_a_repeat_at_any_shift_needs_more(overlap, found):
    values = np.arange(40.0)  # 20 ** -3 is over 0.5% shared between 40 shifts
    assert len(repeated_stretch(values[:20], values[20 - overlap :][:20])[0]) == found


def test_a_shifted_repeat_is_found_by_vote_despite_missing_and_corrected_values():
    values = np.random.default_rng(1).permutation(300) * 1.0
    values[190] = np.nan
    today = values[170:230].copy()
    today[3] = values[20]  # which votes for another shift
    old, new = repeated_stretch(values[:200], today)
    assert (old[0], new[0], len(old)) == (170, 0, 30)


@pytest.mark.parametrize("count", [1, 2, 3, 9])
def test_little_or_no_variety_on_either_side_proves_nothing(count):
    flat, varied = np.zeros(count), np.r_[np.zeros(count), 1:40]
    for saved, today in (
        (flat, varied),
        (varied, flat),
        (flat, np.zeros(600)),
        (np.zeros(600), flat),
    ):
        assert not len(repeated_stretch(saved, today)[0])


def test_saved_times_take_today_s_clock_only_if_it_is_theirs():
    def as_today(saved, *cells):
        reading = read_series("\n".join(["time,x", *(f"2024-{it},1.5" for it in cells)]).encode())
        times = as_read_today(stamped(*saved), reading)
        return None if times is None else times.hour.tolist()

    in_utc, local = ["03-30 11:00Z", "03-31 10:00Z"], ["03-30 12:00+01:00", "03-31 12:00+02:00"]
    assert as_today(in_utc, *local) == as_today(["03-29 11:00Z", *in_utc], *local)[1:] == [12, 12]
    assert as_today(in_utc, *in_utc) is as_today(in_utc, "03-31 12:00+02:00") is None
    assert as_today(in_utc, "03-30 12:00") is as_today(["03-30 12:00"], *local) is None


def test_runs_stay_short_enough_for_a_short_file_to_have_some():
    saved = np.random.default_rng(0).integers(0, 2, 70_000) * 1.0  # runs of 16 still meet by chance
    assert len(repeated_stretch(saved, saved[-30:])[0]) == 30
