"""The edges of a job's bookkeeping, where one wrong line would go unseen in a long run."""

import os

import numpy as np
import pandas as pd
import pytest

from ssr_sr import Cusum
from ssr_sr.base.notes import collecting
from ssr_sr.jobs import Job, chart_file
from ssr_sr.jobs._memory import options_of
from ssr_sr.jobs._new_rows import Rows
from ssr_sr.jobs._repeats import repeated_stretch

NOISE = np.random.default_rng(0).normal(size=40)
DAYS = pd.DataFrame({"day": pd.date_range("2024-01-01", periods=40), "x": NOISE})
QUICK = {"chart": "cusum", "zeta": 0.25, "limit": 4}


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
