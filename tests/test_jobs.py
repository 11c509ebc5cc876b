"""A daily job gives the alarms of one run over all its rows, or refuses and changes nothing."""

import itertools
import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_line import CHART, DAYS, DESIGN, STEP, VALUES, expected, folder, found, run, write  # noqa: F401
from scipy import stats

from ssr_sr import ShiryaevRoberts, load_stream, watch
from ssr_sr.base.notes import collecting
from ssr_sr.jobs import Job

DAILY = f"monitor a.csv {DESIGN} --restart --ties random --seed 1 --state s.json"
WHOLE = {"restart": True, "ties": "random", "seed": 1}


@pytest.mark.parametrize(
    ("times", "overlap"),
    [(None, 90), (DAYS, 90), (DAYS, 0), (DAYS, 1), (DAYS, 7), (DAYS[:30].repeat(3), 90),
     (DAYS[:30].repeat(3), 4), (np.arange(90) / 8, 0)],
)  # fmt: skip
def test_daily_runs_equal_one_run(times, overlap):
    new = []
    for start, end in itertools.pairwise([0, 1, 20, 58, 90]):
        write(part=slice(max(start - overlap, 0), end), times=times)
        record, again = run(f"{DAILY} --json"), run(f"{DAILY} --json --fail-on-alarm")
        assert (record["n"], record["n_new"], again["n_new"]) == (end, end - start, 0)
        new += [alarm for alarm in record["alarms"] if alarm["new"]]
    assert found({"alarms": new}) == found(record) == expected(CHART.run(VALUES, **WHOLE))
    assert load_stream("s.json").result().values.tolist() == VALUES.tolist()


EDITED = np.where(np.arange(90) == 10, 9, VALUES)


@pytest.mark.parametrize(
    ("first", "second", "flags", "words"),
    [
        ({}, {"values": EDITED}, "", "row 12 has 9"),
        ({}, {"part": [*range(10), *range(11, 30)]}, "", "row 12"),
        ({"part": [*range(10), *range(11, 20)]}, {}, "", "row 12"),
        ({"part": slice(5, 20)}, {}, "", "row 2 (2024-01-01) is from before"),
        ({}, {"part": slice(10, 30)}, "--all-new", "row 2"),
        ({}, {"times": DAYS + " 00:00Z"}, "", "cannot be compared"),
        ({}, {"times": None}, "", "--time"),
        ({}, {}, "--median 1", "--median 0, not 1"),
        ({}, {}, "--chart cusum", "--chart sr"),
        ({}, {}, "--reference a.csv", "--reference"),
        ({"times": None}, {"times": None, "values": EDITED}, "", "row 12 has 9"),
        ({"times": None}, {"times": None, "part": slice(20, 30)}, "", "--all-new"),
        ({"times": None}, {"times": None}, "--all-new", "does not look new"),
        ({"times": DAYS[:30].repeat(3)}, {"times": DAYS[:30].repeat(3), "part": slice(20, 30)}, "",
         "--all-new"),
    ],
)  # fmt: skip
def test_a_state_refuses_what_it_cannot_continue(first, second, flags, words):
    write(**{"part": slice(20)} | first)
    run(DAILY)
    saved = Path("s.json").read_bytes()
    write(**second)
    assert words in run(f"{DAILY} {flags}", 2)
    assert Path("s.json").read_bytes() == saved


@pytest.mark.parametrize("times", [None, DAYS[:30].repeat(3)])
def test_all_new_and_saved_settings(times):
    write(part=slice(20), times=times)
    run(DAILY)
    write(part=slice(20, 90), times=times)
    record = run("monitor a.csv --state s.json --all-new --json")
    assert found(record) == expected(CHART.run(VALUES, **WHOLE))


def test_a_state_waits_for_blank_rows_and_notes_a_gap():
    write(values=np.where(np.arange(90) < 20, VALUES, np.nan))
    assert run(f"{DAILY} --json")["n"] == 20
    write(part=slice(30))
    assert run(f"{DAILY} --json")["n_new"] == 10
    write(part=slice(35, 40))
    assert "if a file was missed" in run(DAILY)


def test_an_alarm_stands_without_restart():
    line = f"monitor a.csv {DESIGN} --state s.json --fail-on-alarm"
    assert run(line, 1).startswith("New alarm at 2024-02-09 (row 41)")
    assert "counted before.\nThe alarm stands" in run(line, 1)


def test_a_damaged_state_is_left_alone():
    Path("s.json").write_text("{")
    assert "damaged" in run(DAILY, 2)
    assert Path("s.json").read_text() == "{"


def test_a_state_for_each_group():
    table = pd.DataFrame({"date": DAYS, "g": ["a", "A"] * 45, "x": VALUES})
    for part in (table[:31], table[25:]):
        part.to_csv("a.csv", index=False)
        record = run(f"monitor a.csv {DESIGN} --by g --state s --json")
    assert found(record["groups"]["A"]) == expected(CHART.run(VALUES[1::2]))
    assert record["n_new"] == 59 and len({name.lower() for name in os.listdir("s")}) == 2


def lines(part=slice(None), name="a.csv", **groups):
    frames = (pd.DataFrame({"date": DAYS, "line": g, "mass": x})[part] for g, x in groups.items())
    pd.concat(frames).to_csv(name, index=False)


def test_a_new_group_inherits_the_first_runs_options():
    lines(slice(1), A=VALUES + 250)
    run(f"monitor a.csv {DESIGN} --by line --state s --median 250 --restart")
    lines(slice(1, 90), B=VALUES + 250)
    assert "--median 250, not 3" in run("monitor a.csv --state s --median 3", 2)
    record = run("monitor a.csv --state s --json")["groups"]["B"]
    assert found(record) == expected(CHART.run(VALUES[1:], restart=True))
    assert load_stream("s/" + min(os.listdir("s"))).notes == {}


def test_a_new_group_gets_its_own_phase1_data_though_the_file_has_gone():
    lines(slice(40), "old.csv", A=VALUES, B=VALUES * 10)
    lines(slice(10), A=VALUES)
    run("monitor a.csv --limit 6 --shift 1 --phase1 old.csv --by line --state s")
    os.remove("old.csv")
    lines(B=VALUES, C=VALUES)
    assert "'C': the --phase1 data have no rows" in run("monitor a.csv --state s", 2)
    lines(B=VALUES)
    chart = run("monitor a.csv --state s --json")["groups"]["B"]["chart"]
    assert chart["zeta"] == ShiryaevRoberts(1, phase1=VALUES[:40] * 10, limit=6).zeta


def test_an_absent_groups_standing_alarm_is_still_reported():
    lines(a=VALUES, b=np.zeros(90))
    run(f"monitor a.csv {DESIGN} --by line --state s")
    Path("s/results.json").write_text("{}")
    Path("s/copy.json").write_bytes(Path("s/a.json").read_bytes())
    lines(b=np.zeros(90))
    text = run("monitor a.csv --state s --fail-on-alarm", 1)
    assert "; no rows of a.\nThe alarm stands in a," in text
    assert list(run("monitor a.csv --state s --json")["groups"]) == ["b", "a"]
    Path("s/a.json").write_text("{")
    assert "left out a series: s/a.json is damaged" in run("monitor a.csv --state s")


@pytest.mark.parametrize("name", ["con", "aux", "nul", "com1", "lpt9", "CON", "../x"])
def test_no_state_has_a_name_that_windows_forbids(name):
    lines(slice(5), **{name: VALUES})
    run(f"monitor a.csv {DESIGN} --by line --state s")
    assert re.fullmatch(r"\w+-[0-9a-f]{8}\.json", *os.listdir("s"))
    assert run("monitor a.csv --state s --json")["groups"][name]["n_new"] == 0


def day(text, flags="", status=0):
    Path("a.csv").write_text(text.replace("|", "\n") + "\n")
    return run(f"monitor a.csv --state s.json {flags} --json", status)


def test_file_options_are_remembered_and_may_grow():
    day("date;x;y|13/01/2024;1,5;7|14/01/2024;-1;7", f"{DESIGN} --missing=-1 --column x")
    day("date;x;y|14/01/2024;-1;7|01/02/2024;2;7|02/02/2024;-1;7|03/02/2024;4;7")
    day("date;x;y|04/02/2024;-9;7|05/02/2024;-1;7|06/02/2024;1,250;7", "--missing=-9")
    result = load_stream("s.json").result()
    assert np.nan_to_num(result.values).tolist() == [1.5, 0, 2, 0, 4, 0, 0, 1.25]
    assert result.labels[-1] == pd.Timestamp("2024-02-06")


def test_rows_left_out_at_first_stay_out():
    run(f"{DAILY} --rows 12:30")
    assert run(f"{DAILY} --json")["n"] == 80


@pytest.mark.parametrize("form", ["date,x|2024-01-0{0},{0} {1}", "date,x ({1})|2024-01-0{0},{0}"])
@pytest.mark.parametrize("flags", ["", "--amend"])
def test_another_unit_is_refused(form, flags):
    day(form.format(1, "mg"), DESIGN)
    assert "in 'g', and the state's are in 'mg'" in day(form.format(2, "g"), flags, 2)
    assert day(form.format(2, "mg"))["n"] == 2


def test_a_renamed_column_needs_a_word():
    day("date,x|2024-01-01,1", DESIGN)
    assert "--amend" in day("when,y|2024-01-02,2", "", 2)
    assert day("when,y|2024-01-02,2", "--amend")["n"] == 2
    assert day("when,y|2024-01-03,2")["n"] == 3


def test_several_columns_each_keep_their_median():
    table = pd.DataFrame({"date": DAYS, "a": VALUES + 10, "b": VALUES + 20})
    table[:30].to_csv("a.csv", index=False)
    run(f"monitor a.csv {DESIGN} --column a --median 10 --column b --median 20 --state s")
    table[30:].to_csv("a.csv", index=False)
    groups = run("monitor a.csv --state s --json")["groups"]
    assert found(groups["a"]) == found(groups["b"]) == expected(CHART.run(VALUES))


@pytest.mark.parametrize(("timed", "flags"), [(True, ""), (False, "--all-new")])
def test_a_batch_that_straddles_two_files_is_counted_once(timed, flags):
    batches = [f"lot {k}" for k in np.arange(90) // 3]
    table = pd.DataFrame({"date": DAYS, "lot": batches, "x": VALUES}).iloc[:, 1 - timed :]
    table.to_csv("a.csv", index=False)
    whole, new = run(f"monitor a.csv {DESIGN} --subgroup lot --json"), []
    for start, end in itertools.pairwise([0, 2, 10, 11, 30, 74, 90]):
        table[start:end].to_csv("a.csv", index=False)
        record = run(f"monitor a.csv {DESIGN} --subgroup lot --state s.json {flags} --json")
        assert record["n"] == max(end // 3, 1) and not record["withdrawn"]
        new += [alarm for alarm in record["alarms"] if alarm["new"]]
    assert found({"alarms": new}) == found(whole) != []
    saved = load_stream("s.json").result().values
    np.testing.assert_allclose(saved, VALUES.reshape(30, 3).mean(axis=1), atol=1e-12)


def test_auto_keeps_the_seasons_in_step_when_a_day_is_first_missed():
    kept = np.arange(90) != 30
    lines(slice(30), a=VALUES)
    run("monitor a.csv --auto --period 7 --by line --state s")
    lines(kept, a=STEP, b=STEP)
    groups = run("monitor a.csv --state s --json")["groups"]
    with collecting():
        result = watch(pd.Series(STEP, pd.to_datetime(DAYS))[kept], period=7)
    assert found(groups["a"]) == found(groups["b"]) == expected(result)
    assert groups["a"]["n_new"] == 59 and groups["a"]["options"]["every"] == "1D"


def test_months_from_two_columns():
    months = pd.DataFrame({"year": 2000 + np.arange(90) // 12, "month": np.arange(90) % 12 + 1})
    for part, flags in [(slice(20), ""), (slice(25, 90), ""), (slice(20, 25), "--amend")]:
        months.assign(mass=VALUES)[part].to_csv("a.csv", index=False)
        record = run(f"{DAILY} --column mass {flags} --json")
        assert any("longest so far" in note for note in record["notes"]) == (part.start == 25)
    assert found(record) == expected(CHART.run(VALUES, **WHOLE))


def test_the_spacing_may_be_given_late():
    write(part=slice(30))
    run(f"monitor a.csv {DESIGN} --period 7 --state s.json")
    write(part=slice(31, 50))
    assert "--every 1D" in run("monitor a.csv --state s.json", 2)
    run("monitor a.csv --state s.json --every 1D")
    write(part=slice(52, 90))
    assert run("monitor a.csv --state s.json --json")["n"] == 87


def test_a_job_from_python():
    series = pd.Series(VALUES, pd.to_datetime(DAYS))
    chart = ShiryaevRoberts(1, limit=6, dist=stats.t(5))
    with collecting():
        assert not Job("s.json", chart, restart=True).update(series[:30]).in_alarm()
    with pytest.raises(ConnectionError), Job("s.json").updating(series[20:]) as undelivered:
        raise ConnectionError
    outcome = Job("s.json", chart).update(series[20:])
    assert outcome.new_alarms == undelivered.new_alarms == chart.run(series, restart=True).alarms
    assert outcome.in_alarm() and not Job("s.json").status().in_alarm()
    with pytest.raises(ValueError, match="another chart"):
        Job("s.json", CHART).update(series)
    with pytest.raises(TypeError, match="no option 'meadian'"):
        Job("s.json", meadian=3)
