"""The edges of a job's bookkeeping, where one wrong line would go unseen in a long run."""

import dataclasses
import errno
import os
import shutil
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from ssr_sr import Cusum, load_stream
from ssr_sr.base.notes import Refusal, collecting
from ssr_sr.charts.chart import METHOD_CHANGED
from ssr_sr.charts.saved import read_state, write_state
from ssr_sr.jobs import Charted, Job, chart_file
from ssr_sr.jobs._lock import _acquire, exclusive
from ssr_sr.jobs._memory import adopted, file_options, options_of, recalled
from ssr_sr.jobs._new_rows import Rows
from ssr_sr.jobs._options import checked, make_chart
from ssr_sr.jobs._repeats import repeated_stretch
from ssr_sr.jobs._store import Store, file_stem, key_from_stem
from ssr_sr.jobs._track import Track

NOISE = np.random.default_rng(0).normal(size=40)
DAYS = pd.DataFrame({"day": pd.date_range("2024-01-01", periods=40), "x": NOISE})
QUICK = {"chart": "cusum", "zeta": 0.25, "limit": 4}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def note_of(kind, work):
    with collecting() as notes:
        work()
    (note,) = (it for it in notes if it.kind == kind)
    return note.values


def test_with_a_row_a_day_each_alarm_is_new_once_on_its_own_day(tmp_path):
    rows, job = DAYS.assign(x=np.arange(1.0, 41)), Job(tmp_path / "s.json", restart=True, **QUICK)
    with collecting():
        new = [(n - 1, it.index) for n in range(1, 13) for it in job.update(rows[:n]).new_alarms]
    assert new == [(it.index, it.index) for it in job.status().result.alarms] != []


def test_a_range_of_rows_takes_in_both_ends():
    assert list(chart_file(DAYS, rows=(5, 9), **QUICK)[0].rows) == [5, 6, 7, 8, 9]


def test_a_quiet_day_is_told_with_the_last_time_and_saves_nothing(tmp_path):
    job = Job(path := tmp_path / "s.json", **QUICK | {"limit": 40})
    with collecting():
        job.update(DAYS[:20])
        assert "2024-01-25" in job.update(DAYS[:25]).summary().splitlines()[0]
        os.utime(path, (0, 0))
        job.update(DAYS[:25])
    assert path.stat().st_mtime == 0


def test_notes_count_and_name_the_right_rows(tmp_path):
    blank_end = DAYS.assign(x=np.where(np.arange(40) < 37, NOISE, np.nan))
    waiting = note_of("rows-waiting", lambda: Job(tmp_path / "a.json", **QUICK).update(blank_end))
    assert (waiting["count"], waiting["row"]) == (3, 39)
    sites = DAYS.assign(site=list("abcd") * 10)
    assert note_of("new-state", lambda: Job(tmp_path / "b", by="site").update(sites))["more"] == 3
    batches = DAYS.assign(lot=[f"L{k // 6}" for k in range(40)])
    job = Job(tmp_path / "c.json", subgroup="lot", **QUICK)
    assert note_of("batch-waiting", lambda: job.update(batches)) == {"name": "L6", "size": 4}


def test_a_series_keeps_a_name_that_its_file_cannot_have(tmp_path):
    job = Job(tmp_path / "sites", by="site", **QUICK)
    with collecting():
        job.update(DAYS.assign(site=["Line A/1", "Line B/2"] * 20))
    assert sorted(job.status().results) == ["Line A/1", "Line B/2"]


def test_options_that_would_start_a_stream_again_have_its_limit_and_its_aim():
    assert options_of(Cusum(zeta=0.25, limit=(4, 5), side="lower").stream())["limit"] == 5
    assert options_of(Cusum(shift=1, limit=5).stream())["shift"] == 1
    assert "shift" not in options_of(Cusum(phase1=NOISE, limit=5).stream())


def test_rows_start_with_others_only_if_they_hold_them_all():
    rows = Rows.saved(NOISE)
    assert rows.starts_with(rows[:10])
    assert not rows[:10].starts_with(rows) and not rows.starts_with(rows[1:11])


def test_new_rows_that_open_with_one_time_twice_are_not_an_export_s_stamp(tmp_path):
    job, later = Job(tmp_path / "s.json", **QUICK), DAYS.assign(day=DAYS.day + pd.Timedelta("40D"))
    later.loc[1, "day"] = later.day[0]
    with collecting():
        job.update(DAYS)
        with pytest.raises(ValueError, match="repeats 40 saved values"):
            job.update(later.assign(day=later.day[0]))
        assert job.update(later)[0].n_new == 40


def test_a_short_repeat_is_found_in_a_long_history_of_few_values():
    saved = np.random.default_rng(0).integers(0, 2, 3000) * 1.0
    old, new = repeated_stretch(saved, saved[-60:])
    assert (old.tolist(), new.tolist()) == (list(range(2940, 3000)), list(range(60)))
    assert not len(repeated_stretch(saved, saved[-3:])[0])


def updated(job, *sources, **options):
    """Give a job some files in turn. Return the last outcome, and its notes by kind."""
    for source in sources:
        with collecting() as notes:
            outcome = job.update(source, **options)
    return outcome, {note.kind: note for note in notes}


def refusal(work, *arguments, **options):
    with pytest.raises(Refusal) as caught, collecting():
        work(*arguments, **options)
    return caught.value.note


def column(name, *values):
    return "\n".join(map(str, [name, *values])).encode()


SITES = DAYS.assign(site=list("ab") * 20, y=NOISE[::-1])
WEEKLY = DAYS.assign(x=NOISE + 30 * (np.arange(40) % 7 > 4))


@pytest.mark.parametrize(
    ("options", "kind", "words"),
    [
        ({"mediam": 1}, "unknown-option", "'mediam'"),
        ({"chart": Cusum(zeta=0.25, limit=4), "side": "upper"}, "chart-and-design", "side is"),
        ({"dist": np.random}, "option-not-plain", "dist must"),
        ({"auto": True, "restart": False}, "auto-and-other", "stands for restart=True"),
        ({"auto": True, "autocorrelated": False}, "auto-and-other", "give auto=True or"),
        ({"auto": True, "zeta": 0.25}, "option-not-taken", "auto=True"),
        ({"lower_limit": 3}, "upper-limit-needed", "needs limit"),
        ({"shift": 1, "dist": "nope(1)"}, "not-a-distribution", "'nope'"),
        ({"shift": 1, "dist": "t()"}, "not-a-distribution", "t(df, [loc, scale])"),
        ({"by": "site", "median": {"a": 0}, **QUICK}, "no-entry", "group 'b': median"),
        ({"column": ["x", "y"], "median": {"x": 0}, **QUICK}, "no-entry", "column 'y': median"),
        ({"by": "site", "phase1": SITES[::2], "limit": 4}, "no-baseline", "group 'b'"),
        ({"phase1": b"z\n1\n2\n"}, "no-such-column", "phase1: "),
        ({"rows": (50, 60), **QUICK}, "no-rows-selected", "rows 2 to 41"),
    ],
)
def test_options_that_cannot_be_used(options, kind, words):
    note = refusal(chart_file, SITES, **{"column": "x"} | options)
    assert note.kind == kind and words in str(note)


def test_options_reach_the_chart():
    assert make_chart(QUICK | {"lower_limit": 5}) == Cusum(zeta=0.25, limit=(4, 5))
    assert make_chart({"chart": "cusum", "limit": 4}, NOISE) == Cusum(phase1=NOISE, limit=4)
    assert make_chart(QUICK, NOISE) == Cusum(zeta=0.25, limit=4)
    assert (
        make_chart({"chart": "npsr", "limit": 9, "period": 1, "autocorrelated": False}).limit == 9
    )
    assert [make_chart({"auto": True} | it).known_median for it in ({}, {"median": 1})] == [0, 1]
    assert checked(None, {"missing": -1, "median": np.int64(3)}) == {"missing": [-1], "median": 3}


@pytest.mark.parametrize(
    "chart",
    [
        Cusum(zeta=0.25, limit=(4, 5)),
        Cusum(zeta=0.25, limit=4, period=2),
        Cusum(zeta=0.25, limit=4, autocorrelated=True),
        Cusum(zeta=0.25, arl0=500),
    ],
    ids=range(4),
)
def test_a_stream_s_options_make_its_chart_again(chart):
    options = options_of(chart.stream())
    assert make_chart(options) == chart
    assert ("lower_limit" in options) == isinstance(chart.limit, tuple)
    assert ("period" in options) == (chart.period > 1)


@pytest.mark.parametrize(
    ("first", "later", "words"),
    [
        ({}, {"restart": True}, "no restart=True;"),
        ({}, {"seed": 3}, "no seed;"),
        ({}, {"zeta": 0.5}, "zeta=0.25, not 0.5;"),
        ({}, {"chart": Cusum(zeta=0.25, limit=5)}, "another chart"),
        ({}, {"phase1": NOISE}, "other phase1 data"),
        ({"phase1": NOISE}, {"phase1": -NOISE}, "other phase1 data"),
        ({}, {"subgroup": "site"}, "no subgroup;"),
        ({"by": "site"}, {"by": "y"}, "by='site'; if that column was renamed"),
        ({"by": "site"}, {"column": ["x", "y"]}, "a single column"),
    ],
)
def test_what_a_later_run_may_not_change(first, later, words):
    updated(Job("s", column="x", **QUICK, **first), SITES)
    note = refusal(Job("s", **later).update, SITES)
    assert note.kind == "settings-changed" and words in str(note)


def test_file_options_grow_or_are_replaced():
    saved = {"column": ["a"], "missing": [1], "sheet": "May"}
    with collecting() as notes:
        assert file_options(saved, {"column": "A", "missing": [2, 1]}, False)["missing"] == [1, 2]
        assert file_options(saved, {"column": ["A", "b"]}, False)["column"] == ["a", "b"]
        assert file_options({"column": "a"}, {"pair": [1, 2]}, False) == {"pair": [1, 2]}
        assert file_options({"by": "a"}, {"by": "a"}, False) and not notes
        assert file_options(saved, {"missing": [2]}, True)["missing"] == [2]
    assert [note.kind for note in notes] == ["file-option-changed"]


def test_a_job_s_field_must_be_whole_and_of_a_known_version():
    assert recalled({"version": 1}).last_added == 0
    assert refusal(recalled, {"version": 2}).kind == "newer-state"
    assert refusal(recalled, {"version": 1, "what": 0}).kind == "damaged-state"


def test_only_the_first_format_s_notes_are_taken_over():
    stream = Cusum(zeta=0.25, limit=4).stream()
    stream.extend(pd.Series(NOISE))
    stream.notes["monitor"] = {"name": "mine"}
    stream.save("s")
    assert adopted(stream).name is None and adopted(stream).last_added == 0
    assert updated(Job("s"), DAYS[["x"]])[0][0].n_new == 0
    assert load_stream("s").notes == {"monitor": {"name": "mine"}}
    stream.notes["monitor"] = {"timed": False, "options": {"dist": "t(5)"}}
    stream.save("s")
    assert updated(Job("s"), DAYS)[0][0].n_new == 0 and not load_stream("s").notes
    assert read_state("s")["job"]["options"]["dist"] == "t(5)"


def test_a_state_must_be_the_right_kind_of_place():
    updated(Job("sites", by="site", column="x", **QUICK), SITES)
    Path("empty").mkdir()
    assert refusal(Job("empty").update, DAYS).kind == "state-is-folder"
    assert refusal(Job("sites/a.json").update, DAYS).kind == "not-a-folder"
    assert refusal(Job("sites/a.json", by="site").update, SITES).kind == "not-a-folder"
    assert refusal(Job("no/s.json").update, DAYS).kind == "no-folder"
    assert refusal(Job("s.json").status).kind == "no-state"
    assert Job("s.json", wait=0) and refusal(Job, "s.json", wait=-0.5).kind == "out-of-range"
    assert refusal(lambda: Job("sites").status().result).kind == "several-series"
    shutil.copy("sites/a.json", "sites/c.json")
    assert refusal(Job("sites").update, SITES.assign(site="c")).kind == "state-in-the-way"
    Path("sites/c.json").write_text('{"not": "a state"}')
    assert refusal(Job("sites").update, SITES.assign(site="c")).kind == "not-a-state"
    assert not updated(Job("sites"), SITES)[1]


def test_missing_values_and_disorder_are_told_by_row():
    holes = DAYS.assign(x=DAYS.x.mask(DAYS.index.isin([3, 7])))
    assert updated(Job("s", **QUICK), holes)[1]["missing-values"].values == {"count": 2, "row": 5}
    assert refusal(chart_file, holes, nan_policy="raise", **QUICK).values["row"] == 5
    for times in DAYS.day, np.arange(40):
        for order, count in ("file", 0), ("reverse", 1):
            with collecting() as notes:
                chart_file(DAYS.assign(day=times), time="day", order=order, **QUICK)
            assert [note.kind for note in notes] == ["out-of-order"] * count


def test_new_states_are_counted():
    job = Job("s", by="site", column="x", **QUICK)
    assert str(updated(job, SITES[:2])[1]["new-state"]).endswith("a.json and 1 other file")
    assert str(updated(job, SITES.assign(site="c"))[1]["new-state"]).endswith("c.json")


def test_a_unit_is_converted_assumed_or_renamed():
    job = Job("s", **QUICK)
    outcome, notes = updated(job, column("t", "1500 ms"), column("t", "1.5 s", "2 s"))
    assert outcome.result.values.tolist() == [1500, 2000] and "units-converted" in notes
    assert "unit-assumed" in updated(job, column("t", 1500, 2000))[1]
    outcome = updated(job, column("t", "1.5 s", "3 s"), amend=True)[0]
    assert outcome.result.values.tolist() == [1500, 3000]
    outcome, notes = updated(job, column("u", "1500 s", "3000 s"), amend=True)
    assert (outcome[0].n_new, read_state("s")["job"]["unit"]) == (
        0,
        "s",
    ) and "other-column" in notes


def test_the_last_file_can_be_corrected_again_and_again():
    job = Job("s", **QUICK)
    updated(job, column("x", *range(20)), column("x", 31, 32), all_new=True)
    updated(job, column("x", 31, 32, 33, 34), amend=True)
    outcome, notes = updated(job, column("x", 31, 32, 9.5, 34), amend=True)
    assert outcome.result.values[19:].tolist() == [19, 31, 32, 9.5, 34]
    assert (outcome[0].first_new, outcome[0].revision[1:]) == (22, (1, 1))
    assert str(notes["rows-amended"]) == "replaced or removed 1 saved row: 33"
    assert [it["removed"]["values"] for it in read_state("s")["job"]["amendments"]] == [[33]]
    assert "This run: 1 old row out, 1 in." in outcome.summary()


@pytest.mark.parametrize(("count", "ending"), [(5, "4"), (6, "4, ...")])
def test_a_note_shows_five_amended_rows(count, ending):
    job, days = Job("s", **QUICK), DAYS.assign(x=np.arange(40.0))
    updated(job, days[["x"]])
    notes = updated(job, days[["x"]].mask(days.x < count, -1), amend=True)[1]
    assert str(notes["rows-amended"]).endswith(f": 0, 1, 2, 3, {ending}")


@pytest.mark.parametrize(
    ("sizes", "charted"),
    [
        ([3, 2], 1),
        ([1, 3, 2], 2),
        ([3, 4, 2, 2], 4),
        ([3, 1, *[3] * 9, 2], 12),
        ([3, 1, *[3] * 10, 2], 12),
    ],
)
def test_a_last_batch_waits_if_the_ten_before_it_are_larger(sizes, charted):
    lots = np.repeat([f"L{at}" for at in range(len(sizes))], sizes)
    outcome, notes = updated(Job("s", subgroup="lot", **QUICK), DAYS[: len(lots)].assign(lot=lots))
    assert len(outcome.result.values) == charted
    assert charted == len(sizes) or notes["batch-waiting"].values["name"] == lots[-1]


def test_a_period_that_comes_late_makes_no_old_row_new():
    job = Job("s", auto=True)
    assert not updated(job, WEEKLY[:9])[0].result.period_found
    outcome, notes = updated(job, WEEKLY)
    assert (outcome[0].first_new, outcome[0].revision, outcome.result.period_found) == (9, None, 1)
    assert notes["period-taken"].values == {"period": 7}
    assert "period-taken" not in updated(Job("t", auto=True), WEEKLY)[1]
    assert chart_file(WEEKLY, auto=True).result.period_found
    assert not chart_file(WEEKLY, auto=True, period=7).result.period_found
    assert not chart_file(DAYS, auto=True).result.period_found
    assert chart_file(DAYS, auto=True, every="1D").result.options.every is None


def test_a_new_series_shares_a_chart_but_not_a_cycle_that_was_found():
    job = Job("s", auto=True, by="site")
    outcome = updated(job, WEEKLY.assign(site="a"), DAYS.assign(site="b"))[0]
    assert [it.result.chart.period for it in outcome] == [1, 7]
    chart = Cusum(zeta=0.25, limit=4, period=2)
    with mock.patch("ssr_sr.jobs._options.make_chart", side_effect=[chart]):
        updated(Job("t", chart, by="site", column="x"), SITES, SITES.assign(site="c"))


@pytest.mark.parametrize(("count", "arl0"), [(1, 100), (2, 50)])
def test_two_values_show_a_series_own_pace(count, arl0):
    options = {"chart": "cusum", "zeta": 0.25, "arl0": "100D", "by": "site"}
    slow, quick = DAYS[::2][:count].assign(site="b"), DAYS.assign(site="a")
    assert updated(Job("s", **options), quick, slow)[0][0].result.chart.arl0 == arl0
    assert chart_file(pd.concat([slow, quick]), **options)[0].result.chart.arl0 == arl0


def test_in_control_data_are_kept_by_their_own_series_or_else_the_first():
    phase1 = pd.concat([SITES, DAYS.assign(site="c")])
    outcome = updated(Job("s", by="site", column="x", phase1=phase1, **QUICK), SITES)[0]
    kept = [list(read_state(f"s/{it}.json")["job"]["baselines"]["phase1"]) for it in "ab"]
    assert kept == [["a", "c"], ["b"]] and list(outcome[1].phase1) == list(NOISE[1::2])


def news_of(outcome):
    return outcome.summary().split("\n\nThe whole history")[0].splitlines()


def test_the_news_counts_rows_and_names_absent_series():
    job = Job("s", by="site", column="x", **QUICK | {"limit": 40})
    quiet = "Nothing new: no new alarm. This run: "
    assert news_of(updated(job, SITES[:4])[0]) == [quiet + "4 new rows."]
    assert news_of(updated(job, SITES[2:5:2])[0]) == [
        quiet + "1 new row, up to 2024-01-05, and 1 counted before; no rows of b."
    ]
    assert news_of(updated(Job("t", **QUICK), DAYS[:3])[0])[0].endswith("up to 2024-01-03.")


def test_the_news_counts_alarms_and_says_when_no_more_can_come():
    rising = SITES.assign(x=np.arange(1.0, 41))
    outcome = updated(Job("s", column="x", restart=True, **QUICK), rising)[0]
    first, rows = news_of(outcome)
    assert first.startswith(f"{len(outcome.new_alarms)} new alarms, the latest at 2024")
    stands = "The alarm stands{}, and no other can follow: a state started with restart=True"
    assert news_of(updated(Job("t", column="x", **QUICK), rising)[0])[-1].startswith(
        stands.format("")
    )
    lines = news_of(updated(Job("u", by="site", column="x", **QUICK), rising)[0])
    assert {line[:14] for line in lines[:2]} == {"New alarm in a", "New alarm in b"}
    assert lines[2].startswith("That is 2 new alarms in all")
    assert lines[-1].startswith(stands.format(" in a, b"))


@pytest.mark.parametrize("count", [10, 12])
def test_the_news_has_ten_lines_of_a_kind(count):
    rising = pd.concat(DAYS[:12].assign(x=np.arange(1.0, 13), site=k) for k in range(count))
    lines = news_of(updated(Job("s", by="site", **QUICK), rising)[0])
    assert sum(line.startswith("New alarm") for line in lines) == 10
    assert lines[10].startswith("That is" if count == 10 else "And new alarms in 2 more series")


def test_the_news_gives_a_far_out_value_on_its_own_day():
    job, spiked = Job("s", **QUICK | {"limit": 40}), DAYS.assign(x=[*NOISE[:-1], 77])
    assert news_of(updated(job, spiked)[0])[0].startswith(
        "Far-out value at 2024-02-09 (row 41): 77."
    )
    assert news_of(updated(job, spiked)[0])[0].startswith("Nothing new")


def test_a_change_is_news_once_if_it_is_large_enough():
    stepped = DAYS.assign(x=NOISE + np.repeat([0, 10], 20))
    outcome = updated(Job("s", auto=True, period=1, min_change=50), stepped)[0]
    assert "No new change is confirmed that reaches min_change=50" in news_of(outcome)[1]
    outcome, notes = updated(job := Job("s", min_change=5), stepped)
    assert outcome.in_alarm() and news_of(outcome)[0].startswith("New change: up")
    assert list(notes) == ["min-change-changed"] and len(news_of(outcome)) == 2
    outcome, notes = updated(job, stepped)
    assert not (outcome.in_alarm() or notes) and "no new change that matters" in news_of(outcome)[0]


def test_all_the_alarms_of_a_single_run_are_new():
    alarm = Cusum(zeta=0.25, limit=4).run(np.arange(1.0, 13)).alarm
    result = dataclasses.replace(chart_file(DAYS, **QUICK).result, alarms=[alarm])
    first = dataclasses.replace(result, alarms=[dataclasses.replace(alarm, index=0)])
    assert Charted(None, first, range(40)).new_alarms == first.alarms
    assert Charted(None, result, range(40)).n_new == 40


def test_a_block_saves_as_update_does_and_refuses_the_same():
    job = Job("s", **QUICK)
    updated(job, DAYS[:20])
    with collecting(), job.updating(DAYS) as outcome:
        assert outcome[0].n_new == 20 and repr(outcome) == outcome.summary()
    assert refusal(job.updating(DAYS.assign(x=-NOISE)).__enter__).kind == "history-changed"


def test_a_save_that_fails_is_undone_but_leaves_a_file_that_was_restored_since():
    store = Store("s", several=True)
    a, b, c, other = map(store.file_for, ["a", "b", "c", "other"])
    with store.locked(1):
        store.save({a: b"old", b: b"old", other: b"old"}, "first")
        a.chmod(0o600)
        with (
            mock.patch.object(Path, "rmdir", side_effect=KeyboardInterrupt),
            mock.patch.object(Store, "_recover", side_effect=OSError),
            pytest.raises(KeyboardInterrupt),
        ):
            store.save({a: b"new", b: b"new", c: b"new"}, "second")
    assert c.stat().st_mode == a.stat().st_mode != b.stat().st_mode or os.name == "nt"
    b.write_bytes(b"restored")
    with collecting() as notes, store.locked(1, "third"):
        assert [note.kind for note in notes] == ["save-undone"]
    contents = {path.stem: path.read_bytes() for path in Path("s").iterdir()}
    assert contents == {"a": b"old", "b": b"restored", "other": b"old"}
    Path("s/.undo").write_text("{")
    assert refusal(store.locked(1).__enter__).kind == "damaged-state"


def test_the_status_does_not_hide_a_failing_disk():
    updated(Job("s", **QUICK), DAYS)
    broken = mock.patch.object(Store, "locked", side_effect=OSError(errno.EIO, "disk"))
    with broken, pytest.raises(OSError, match="disk"):
        Job("s").status()


def test_a_file_s_name_gives_back_its_series_where_it_can():
    assert [key_from_stem(file_stem(it)) for it in ("a1", "Line A", "x.y")] == [
        "a1",
        "Line A",
        "x.y",
    ]
    assert key_from_stem(stem := file_stem("ä" + "a" * 50)) == stem and len(stem) == 49
    assert key_from_stem("Copy of a") is None


def test_a_cycle_of_two_is_a_cycle():
    options = {"auto": True, "by": "site"}
    turns = pd.DataFrame({"site": "a", "x": NOISE + 30 * (np.arange(40) % 2)})
    assert chart_file(turns, **options)[0].result.period_found
    outcome, notes = updated(Job("s", **options), turns[:3], turns)
    assert outcome[0].result.period_found and notes["period-taken"].values["period"] == 2
    other = updated(Job("s"), turns.assign(site="b", x=NOISE))[0]
    assert other[0].result.chart.period == 1
    assert refusal(Job("s", period=3).update, turns).kind == "settings-changed"


def test_a_period_and_a_spacing_may_be_given_with_no_new_rows():
    updated(Job("s", auto=True, every="1D"), DAYS)
    assert load_stream("s").options.every is None  # a spacing waits for a cycle
    mine = load_stream("s")
    mine.notes["mine"] = 1
    write_state("s", mine.content() | {"job": read_state("s")["job"]})
    result = updated(Job("s", period=2), DAYS)[0].result
    assert (result.chart.period, result.options.every, len(result.values)) == (2, "1D", 40)
    assert load_stream("s").notes == {"mine": 1}
    updated(Job("t", period=2, **QUICK), DAYS[:9])
    assert load_stream("t").options.every is None
    assert updated(Job("t", every="1D"), DAYS.drop(9))[0].result.options.every == "1D"


def test_a_stream_s_score_and_aim_are_among_its_options():
    options = options_of(Cusum(zeta=0.25, limit=4, score="vdw", known_median=False).stream())
    assert (options["score"], options["known_median"]) == ("vdw", False)


def test_a_series_takes_its_own_entry_before_its_group_s_or_column_s():
    medians = {"a: x": 1, "a": 2, "x": 3, "y": 4}
    outcome = chart_file(SITES, by="site", column=["x", "y"], median=medians, **QUICK)
    assert [it.result.options.median for it in outcome] == [1, 3, 2, 4]
    twins = pd.DataFrame(SITES[["x", "y"]].to_numpy(), columns=["x", "x"])
    assert refusal(chart_file, twins, column=[1, 2], **QUICK).kind == "column-twice"


def test_a_new_series_takes_after_the_longest_that_agrees():
    first = Job("s", by="site", column="x", median={"a": 1, "b": 2}, **QUICK)
    updated(first, SITES[:39])
    later = updated(Job("s", median={"c": 3}), SITES.assign(site="c")[:2])[0]
    assert later[0].result.options.median == 3
    assert refusal(Job("s", zeta=0.5).update, SITES.assign(site="d")).kind == "settings-changed"
    Path("s/e.json").touch()
    Path("s/not one.json").write_bytes(Path("s/a.json").read_bytes()[:50])
    assert not updated(Job("s"), SITES[:39])[1]


def test_a_renamed_time_column_is_found_again_but_not_a_measured_one():
    job = Job("s", column="x", **QUICK)
    assert updated(job, DAYS[:20], DAYS.rename(columns={"day": "date"}))[0][0].n_new == 20
    assert refusal(job.update, DAYS.rename(columns={"x": "z"})).kind == "no-such-column"
    assert refusal(Job("s", time="day").update, DAYS[["x"]]).values["name"] == "day"
    updated(Job("t", **QUICK), DAYS[["x"]])
    assert refusal(Job("t", time="day").update, DAYS).remedy == ("time", False)


def test_rows_left_out_at_first_are_known_by_their_place_and_value():
    job = Job("s", **QUICK)
    updated(job, column("x", 9, 8, 1, 2), rows=(4, 9))
    updated(job, column("x", 1, 2, 1), rows=(2, 9))
    assert read_state("s")["job"]["first_row"] == 4
    outcome, notes = updated(job, column("x", 9, 8, 1, 2, 1, 3))
    assert outcome.result.values.tolist() == [1, 2, 1, 3] and "rows-left-out" in notes
    assert "row 2 has 9" in str(refusal(job.update, column("x", 9, 8, 5, 2, 1, 3)))


def test_a_correction_may_shorten_the_history_and_withdraw_an_alarm():
    job, values = Job("s", **QUICK), [-1.5, *range(1, 10)]
    at = updated(job, column("x", *values))[0].result.alarm.index
    outcome = updated(job, column("x", *values[:at]), amend=True)[0]
    assert outcome[0].first_new == at and news_of(outcome)[0].startswith("Withdrawn: 1 alarm")
    assert job.status().result.name == "x"


def test_another_unit_is_refused_unless_only_its_name_is_corrected():
    job = Job("s", **QUICK)
    updated(job, column("x (mg)", 1, 2, 3))
    assert refusal(job.update, column("x (g)", 1, 2, 3)).kind == "unit-changed"
    assert refusal(job.update, column("x (g)", 1, 2, 9), amend=True).kind == "unit-changed"
    assert updated(job, column("x (g)", 1, 2, 3, 4), amend=True)[0][0].n_new == 1


def test_a_file_of_empty_values_waits_whole():
    job = Job("s", by="site", column="x", **QUICK)
    outcome, notes = updated(job, SITES[:4], SITES[4:8].assign(x=[1, np.nan] * 2))
    assert (outcome[1].n_new, notes["rows-waiting"].values["count"]) == (0, 2)


@pytest.mark.parametrize("weeks", [[1, 2], [2, 1]])
def test_labels_that_are_now_known_as_times_are_put_in_order(weeks):
    stream = Cusum(zeta=0.25, limit=4).stream()
    with collecting():
        stream.extend(pd.Series(weeks, [f"2024-W0{week}" for week in weeks]))
    stream.save("s")
    outcome, notes = updated(Job("s", time="week"), b"week,x\n2024-W03,3\n")
    assert outcome.result.values.tolist() == [1, 2, 3]
    assert ("history-sorted" in notes) == (weeks != sorted(weeks))


def test_one_series_of_an_older_method_is_enough_for_a_note():
    updated(Job("s", by="site", column="x", **QUICK), SITES)
    tracks = {path: Track.load(path) for path in Path("s").iterdir()}
    tracks[Path("s/a.json")].method_changed = True
    with mock.patch.object(Track, "load", tracks.get), collecting() as notes:
        Job("s").status()
    assert notes == [METHOD_CHANGED]


def test_the_lock_waits_as_long_as_it_may_and_removes_only_a_folder_that_it_made():
    Path("old").mkdir()
    for folder in "old", "new":
        lock, spy = Path(folder, ".lock"), mock.patch("ssr_sr.jobs._lock._acquire", wraps=_acquire)
        with spy as acquire, exclusive(lock, 600, folder):
            assert refusal(exclusive(lock, 0, folder).__enter__).kind == "state-busy"
        assert 0 < acquire.call_args_list[0].args[1] <= 600
    assert os.listdir() == ["old"]
