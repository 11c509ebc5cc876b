"""A change that matters, a time between false alarms, and what a job says is new."""

import contextlib
import datetime
import json
import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_line import CHART, DESIGN, folder, run, write  # noqa: F401

from ssr_sr import InputError, Job, Mixture, ShiryaevRoberts, chart_file, watch
from ssr_sr.base.notes import collecting

DAYS = pd.date_range("2024-01-01", periods=400)
pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")  # of a new state


def series(levels, each=30, sd=0.3, seed=0):
    """Return simulated daily values, `each` of them at every level."""
    values = np.repeat(levels, each).astype(float)
    noise = np.random.default_rng(seed).normal(0, sd, len(values))
    return pd.Series(values + noise, DAYS[: len(values)], name="ms")


def save(x, name="a.csv"):
    x.rename_axis("date").to_csv(name)


@pytest.mark.parametrize(
    ("levels", "least", "changed"),
    [
        ([100, 103], "5%", False),
        ([100, 103], "2%", True),
        ([100, 97], 2, True),
        ([100, 97], 4, False),
        ([-100, -103], "5%", False),
        ([-100, -106], "5%", True),
        ([100, 103, 106], "5%", True),
        ([100, 110, 102], "5%", False),
        ([100, 100], 0, False),
    ],
)
def test_min_change_decides_changed_and_leaves_the_alarms(levels, least, changed):
    plain, result = watch(series(levels)), watch(series(levels), min_change=least)
    assert result.changed == changed == result.summary().startswith("Changed")
    assert result.alarms == plain.alarms and np.array_equal(result.upper, plain.upper)


def test_a_change_of_exactly_min_change_counts():
    assert watch([0.1] * 20 + [0.105] * 20, min_change="5%").changed


def test_it_is_measured_from_the_median_if_there_is_one():
    x = series([103, 106])
    assert watch(x, 100, min_change="5%").changed and not watch(x, min_change="5%").changed


def test_the_spread_must_move_as_far_unless_it_alone_is_watched():
    x = 100 + series([0, 0], 80) * np.repeat([1, 4], 80)
    assert watch(x).changed and watch(x, min_change="0.5%").changed
    assert not watch(x, min_change="5%").changed
    chart = ShiryaevRoberts(detect="scale", zeta=0.2, limit=6)
    found = [chart.run(x, 100, min_change=least).changed for least in ("100%", "900%")]
    assert found == [True, False]


@pytest.mark.parametrize("least", ["5", "-5%", "five%", "nan%", -1, float("inf"), True])
def test_a_bad_min_change_is_refused(least):
    with pytest.raises((ValueError, TypeError), match="min_change"):
        watch([1, 2, 3], min_change=least)


def test_a_percentage_of_zero_is_refused():
    assert "median of 0" in run(f"monitor a.csv {DESIGN} --min-change 5%", 2)


@pytest.mark.parametrize(
    ("levels", "flags", "status"),
    [
        ([1000, 1001.5], "", 1),
        ([1000, 1001.5], "--min-change 5%", 0),
        ([1000, 1001.5], "--min-change 1", 1),
        ([1000, 1100, 1000], "", 1),
        ([1000, 1100, 1000], "--min-change 5%", 0),
        ([1000, 900], "--min-change 5%", 1),
        ([1000, 900], "--min-change 5% --side upper", 0),
        ([1000, 1100], "--min-change 5% --side upper", 1),
    ],
)
def test_the_exit_status(levels, flags, status):
    save(series(levels))
    assert run(f"monitor a.csv --auto --fail-on-alarm {flags}", status)
    assert run(f"monitor a.csv --auto {flags}", 0)


def days_reported(x, first=25, **options):
    Job("s.json", auto=True, period=1, **options).update(x[:first])
    outcomes = {day: Job("s.json").update(x[day : day + 1]) for day in range(first, len(x))}
    assert all(it.in_alarm() == it.result.changed for it in outcomes.values())
    return {day: it.summary() for day, it in outcomes.items() if it.in_alarm()}


def test_a_job_adds_up_small_steps_and_reports_each_change_once():
    reports = days_reported(series([100, 103, 106, 109, 113, 100], 15), 14, min_change="5%")
    assert [day // 15 for day in reports] == [2, 4, 5] and all(day % 15 < 5 for day in reports)
    first, second, third = (text.splitlines()[0] for text in reports.values())
    assert first.startswith("New change: up ") and "since 2024-01-31" in first
    assert re.match(r"New change: up .* from the 10[56]\S* last reported to 11[23]", second)
    assert third.startswith("New change: down 13")


def test_a_drift_is_reported_on_the_day_that_it_is_large_enough():
    x = series([100], 70, sd=0.1) + np.maximum(np.arange(70) - 20, 0) / 8
    (day,) = days_reported(x, 45, min_change=5)
    assert abs(day - 60) <= 1 and watch(x).alarm.index < 45


def test_a_failed_delivery_reports_the_change_again():
    x, job = series([100, 110]), Job("s.json", auto=True, min_change="5%")
    with pytest.raises(OSError), job.updating(x):
        raise OSError
    assert job.update(x).in_alarm() and not job.update(x).in_alarm()
    assert "No new change: the level has been about 110" in job.status().summary()


def test_a_job_may_take_another_min_change_and_new_groups_inherit_it():
    def table(**levels):
        frames = [
            series(it).rename_axis("date").reset_index().assign(g=g) for g, it in levels.items()
        ]
        return pd.concat(frames)

    with collecting() as notes:
        job = Job("s", auto=True, by="g", column="ms", min_change="5%")
        assert job.update(table(a=[100, 103], b=[100, 110])).results.changed == ["b"]
        assert Job("s").update(table(c=[100, 103], d=[100, 90])).results.changed == ["d"]
        lower = Job("s", min_change="2%").update(table(c=[100, 103]))
    assert sorted(lower.results.changed) == ["a", "c"] and lower.in_alarm()
    assert [note.kind for note in notes].count("min-change-changed") == 1
    assert not Job("s").update(table(c=[100, 103])).in_alarm()


@pytest.mark.parametrize(
    ("every", "arl0", "count"),
    [
        ("D", "90D", 90),
        ("B", "90D", 64),
        ("h", "2 weeks", 340),
        ("D", "1Y", 370),
        ("min", datetime.timedelta(hours=5), 300),
        ("min", np.timedelta64(5, "h"), 300),
    ],
)
def test_arl0_as_a_time(every, arl0, count):
    x = pd.Series(series([0], 201).to_numpy(), pd.date_range("2024-01-01", periods=201, freq=every))
    assert watch(x, arl0=arl0).chart == watch(x, arl0=count).chart


def test_missing_values_do_not_count_towards_a_time():
    with collecting():
        assert watch(series([0], 201).where(np.arange(201) % 2 == 0), arl0="100D").chart.arl0 == 50


@pytest.mark.parametrize(
    ("x", "arl0", "kind"),
    [
        ([1, 2, 3], "90D", "dates-needed"),
        (series([0])[::-1], "90D", "dates-needed"),
        (series([0]), "7D", "out-of-range"),
        (series([0]), "6m", "not-a-time"),
    ],
)
def test_a_time_that_cannot_be_counted_is_refused(x, arl0, kind):
    with pytest.raises(InputError) as caught:
        watch(x, arl0=arl0)
    assert caught.value.note.kind == kind


def test_a_chart_alone_takes_no_time():
    with pytest.raises(TypeError, match="needs dates"):
        Mixture("90D")
    assert "needs dates" in run("limit --arl0 90D", 2)


def test_each_series_of_a_file_counts_the_time_at_its_own_pace():
    x = series([0], 99).rename_axis("date").reset_index()
    table = pd.concat([x.assign(g="daily"), x[::2].assign(g="other"), x[:1].assign(g="new")])
    for outcome in (
        chart_file(table, by="g", column="ms", arl0="90D"),
        Job("s", by="g", column="ms", arl0="90D").update(table),
    ):
        assert [each.result.chart.arl0 for each in outcome] == [90, 45, 90]


def test_a_job_keeps_the_count_of_its_first_run_when_a_cycle_shows():
    x = series([0], 70) + 6 * (np.arange(70) % 7 > 4)
    save(x[:9]), run("monitor a.csv --auto --arl0 90D --state s.json")
    save(x[9:])
    chart = run("monitor a.csv --auto --arl0 90D --state s.json --json")["chart"]
    assert (chart["arl0"], chart["period"]) == (90, 7)
    assert "started with --arl0 90D, not 30D" in run("monitor a.csv --arl0 30D --state s.json", 2)


def test_minute_data_are_told_how_to_have_fewer_false_alarms():
    x = pd.Series(series([0], 99).to_numpy(), pd.date_range("2024-01-01", periods=99, freq="min"))
    assert re.search("three a day.* For one a week, use arl0='7D'", watch(x).summary())
    assert "about one every 6.9 days" in watch(x, arl0="7D").summary()
    assert "use arl0=10000" in ShiryaevRoberts().run(x).summary()


@pytest.mark.parametrize("dated", [True, False])
def test_a_job_s_first_line_is_today_s_news(dated):
    x = series([100, 110])
    at, job = watch(x).alarm.index, "monitor a.csv --auto --state s.json --all-new"

    def today(part):
        write(values=x.to_numpy(), times=x.index if dated else None, part=part)
        text = run(job)
        assert "earlier file" not in text and "None" not in text
        return text.splitlines()[0]

    today(slice(at))
    place = f"{DAYS[at]:%Y-%m-%d} (row 2)" if dated else "row 2"
    assert today(slice(at, at + 1)) == f"New alarm at {place}, upper side."
    end = ", up to 2024-02-29" if dated else ""
    quiet = f"Nothing new: no new alarm. This run: {59 - at} new rows{end}."
    assert today(slice(at + 1, None)) == quiet


def test_a_far_out_value_is_no_quiet_day():
    x = series([100, 150])
    Job("s.json", auto=True).update(x[:30])
    assert Job("s.json").update(x[30:31]).summary().startswith("Far-out value at 2024-01-31")


@pytest.mark.skipif(not shutil.which("sh"), reason="the recipe is for a POSIX shell")
def test_the_recipe_for_ci_fails_the_run_once_for_a_regression():
    page = (Path(__file__).parents[1] / "docs/ci.md").read_text()
    script, commands = (re.search(f"```{it}\n(.*?)```", page, re.S)[1] for it in ("python", "sh"))
    Path("timings.py").write_text(script)
    rng, names = np.random.default_rng(0), ["test_parse", "test_sort", "test_write"]
    environment = os.environ | {"PATH": f"{sysconfig.get_path('scripts')}:{os.environ['PATH']}"}

    def build(day, slower):
        times = rng.normal(0.02, 0.0002, 3) * [0.8 if day > 20 else 1, slower, 1]
        found = [{"name": k, "stats": {"median": t}} for k, t in zip(names, times, strict=True)]
        stamp = f"{DAYS[day]:%Y-%m-%dT%H:%M:%S}+00:00"
        Path("results.json").write_text(json.dumps({"datetime": stamp, "benchmarks": found}))

    def in_a_shell():
        return subprocess.run(
            ["sh", "-ec", commands], env=environment, capture_output=True, text=True
        )

    def in_this_process(status):  # the same two steps, without the cost of a start or a report
        with open("today.csv", "w") as file, contextlib.redirect_stdout(file):
            exec(script, {})
        line = commands.split("ssr-sr ")[1].replace("\\\n", "")
        return run(line.partition(" --report")[0], status)

    for day in range(32):  # one gets faster, and later another slower
        build(day, 1.12 if day >= 30 else 1), in_this_process(0)
    build(32, 1.12)
    done = in_a_shell()
    assert done.returncode == 1 and done.stdout.startswith("New change in test_sort: up "), done
    assert "since 2024-01-31" in done.stdout and Path("benchmarks.html").exists()
    build(33, 1.12), in_this_process(0)
