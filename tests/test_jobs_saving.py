"""A job survives kills, full disks and other runs, and opens the states of every format."""

import errno
import itertools
import os
import shutil
import signal
import sys
from pathlib import Path

import filelock
import numpy as np
import pandas as pd
import pytest
from command_line import CHART, DAYS, DESIGN, VALUES, expected, folder, found, on_disk, run, write  # noqa: F401

from ssr_sr import Result, ShiryaevRoberts, load_stream
from ssr_sr.base.notes import collecting
from ssr_sr.charts.saved import read_state, write_state
from ssr_sr.cli import main
from ssr_sr.jobs import Job

FIXTURES = Path(__file__).parent / "fixtures"
JOB = f"monitor a.csv {DESIGN} --by line --restart --state s --fail-on-alarm --json"
forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


def lines(part, **groups):
    frames = (pd.DataFrame({"date": DAYS, "line": g, "mass": x})[part] for g, x in groups.items())
    pd.concat(frames).to_csv("a.csv", index=False)


def start(line, prepare=lambda: None):
    if pid := os.fork():
        return pid
    try:
        prepare()
        with open("printed.csv", "a") as sys.stderr, open(os.devnull, "w") as sys.stdout:
            status = main(line.split())
        os._exit(status)
    finally:
        os._exit(99)


def finish(pid):
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def at_step(step, act):
    """Act just before the job's step-th change to its folder, counting from 0."""
    steps = itertools.count()

    def hook(event, details):
        writes = event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR)
        changes = writes or event in ("os.rename", "os.remove", "os.mkdir", "os.rmdir", "os.chmod")
        if changes and home in str(details[0]) and ".lock" not in str(details[0]):  # noqa: SIM102
            if next(steps) == step:
                act()

    home = os.path.realpath("s")
    return lambda: sys.addaudithook(hook)


def kill():
    os.kill(os.getpid(), signal.SIGKILL)


def fail():
    raise OSError(28, "No space left on device")


@pytest.fixture
def second_day(monkeypatch):
    """Save day 1 and write day 2, in which one group alarms and one is new; return both states."""
    for slow in ("doubts", "levels"):
        monkeypatch.setattr(Result, slow, [])
    lines(slice(30), a=VALUES, b=VALUES)
    run(JOB)
    before = on_disk()
    lines(slice(30, 90), a=VALUES, b=VALUES * (-1) ** np.arange(90), c=VALUES)
    run(JOB, 1)
    return before, on_disk()


def put_back(files):
    shutil.rmtree("s")
    os.mkdir("s")
    for name, data in files.items():
        Path(name).write_bytes(data)


@forks
def test_a_kill_at_each_step_of_a_save_loses_no_row_and_no_alarm(second_day):
    before, after = second_day
    for step in itertools.count():
        put_back(before)
        if (status := finish(start(JOB, at_step(step, kill)))) == 1:
            break
        assert status == -signal.SIGKILL
        if Path("s/.undo").exists():  # and again, while that is being undone
            assert finish(start(JOB, at_step(step % 9, kill))) == -signal.SIGKILL
        assert run(JOB, 1)["n_new"] == 180
        assert on_disk() == after
    assert step > 15


@forks
def test_a_failure_at_each_step_saves_all_groups_or_none(second_day):
    before, after = second_day
    statuses = []
    for step in range(25):
        put_back(before)
        statuses.append(finish(start(JOB, at_step(step, fail))))
        states = {name: data for name, data in on_disk().items() if name != "s/.done"}
        assert states == {1: after, 2: before}[statuses[-1]]
    assert statuses.count(2) > 10 and statuses[-1] == 1


@forks
def test_a_file_that_is_too_large_is_named(second_day):
    import resource

    put_back(second_day[0])
    assert finish(start(JOB, lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999)))) == 2
    assert "s/a.json: File too large" in Path("printed.csv").read_text()
    assert on_disk() == second_day[0]


@forks
def test_a_killed_save_is_undone_with_a_note_if_another_file_comes_next(second_day):
    for step in itertools.count(10):
        put_back(second_day[0])
        finish(start(JOB, at_step(step, kill)))
        if Path("s/c.json").exists():
            break
    lines(slice(30), a=VALUES)
    assert "stopped while saving" in run(JOB)["notes"][0] and on_disk() == second_day[0]


def test_files_and_their_folder_reach_the_disk_before_a_save_counts(second_day, monkeypatch):
    put_back(second_day[0])
    synced, sync = [], os.fsync

    def record(handle):
        synced.append(
            (os.fstat(handle).st_ino, os.path.exists("s/c.json"), os.path.exists("s/.undo"))
        )
        sync(handle)

    monkeypatch.setattr(os, "fsync", record)
    run(JOB, 1)
    assert all((os.stat(f"s/{name}.json").st_ino, False, False) in synced for name in "abc")
    home = os.stat("s").st_ino
    assert synced[-3:] == [(home, False, True), (home, True, True), (home, True, False)]


@forks
@pytest.mark.parametrize("flags", ["", "--by line"])
def test_eight_runs_at_once_lose_nothing(flags):
    line = f"{DESIGN} --column x --no-time --all-new --state s --json {flags}"
    for k in range(9):
        table = pd.DataFrame({"line": ["a", "b"] * 5, "x": np.arange(10) + 10 * k})
        table.to_csv(f"{k}.csv", index=False)
    run(f"monitor 8.csv {DESIGN} --column x --state warm.csv")  # load the kernels once
    children = [start(f"monitor {k}.csv {line}") for k in range(8)]
    assert list(map(finish, children)) == [0] * 8
    values = np.concatenate([load_stream(path).result().values for path in on_disk()])
    assert sorted(values) == list(range(80))


def test_a_run_that_cannot_wait_is_refused():
    with collecting(), Job("s.json", CHART).updating("a.csv"):
        assert "another run is using s.json" in run("monitor a.csv --state s.json --wait 0", 2)
    assert list(on_disk()) == ["s.json"]


@pytest.mark.parametrize("version", ["jobs_v1", "jobs_v2"])
def test_saved_jobs_carry_on(version):
    shutil.copytree(FIXTURES / version, ".", dirs_exist_ok=True)
    write(values=(VALUES + 250).round(1))
    record = run("monitor a.csv --state dated.json --json")
    assert (record["n_new"], found(record)) == (70, expected(CHART.run(VALUES, restart=True)))
    assert load_stream("dated.json").notes == {}

    write("b.csv", slice(20, 32), times=None)
    assert "--phase1" in run("monitor b.csv --state undated.json --phase1 a.csv --all-new", 2)
    write(times=None)
    record = run("monitor a.csv --state undated.json --phase1 b.csv --json")
    assert found(record) == expected(ShiryaevRoberts(phase1=VALUES[20:32], limit=6).run(VALUES))

    lines(slice(None), con=(VALUES + 250).round(1), new=(VALUES + 250).round(1))
    groups = run("monitor a.csv --state lines --by line --json")["groups"]
    assert found(groups["con"]) == found(groups["new"]) == expected(CHART.run(VALUES))
    assert [each["n_new"] for each in groups.values()] == [70, 90, 0, 0] and "Line A" in groups
    lines(slice(20, 30), Öfen=VALUES + 255)
    groups = run("monitor a.csv --state lines --json")["groups"]
    assert groups["Öfen"]["n"] == 30 and len(groups) == len(os.listdir("lines")) == 4
    assert sum(load_stream(path).n for path in Path("lines").iterdir()) == 230


def test_a_state_that_knew_only_the_years_carries_on():
    shutil.copy(FIXTURES / "jobs_v1" / "years.json", ".")
    months = pd.DataFrame({"year": 2000 + np.arange(90) // 12, "month": np.arange(90) % 12 + 1})
    for end in (50, 90):
        months.assign(mass=VALUES)[:end].to_csv("a.csv", index=False)
        record = run("monitor a.csv --column mass --state years.json --json")
    assert (record["n_new"], found(record)) == (40, expected(CHART.run(VALUES)))


def test_labels_that_were_saved_as_text_and_are_now_known_as_times():
    weeks = [f"2024-W{k:02}" for k in range(1, 51)]
    stream = CHART.stream(restart=True)
    assert stream.extend(pd.Series(VALUES[:40] + 2, weeks[:40]))
    stream.save("s.json")
    write(times=weeks, values=VALUES[:50] + 2, part=slice(35, 41))
    record = run("monitor a.csv --state s.json --json")
    assert (record["n_new"], record["withdrawn"], record["alarms"][0]["new"]) == (1, [], False)


def test_a_stream_from_python_becomes_a_job_and_back():
    stream = CHART.stream()
    stream.extend(pd.Series(VALUES[:20], pd.to_datetime(DAYS[:20])))
    stream.notes["monitor"] = "Ann"
    stream.save("s.json")
    assert run("monitor a.csv --state s.json --missing=-1.3 --rows 30: --json")["n"] == 82
    load_stream("s.json").save("s.json")
    content = read_state("s.json")
    assert content["notes"] == {"monitor": "Ann"} and content["job"]["file"] == {
        "missing": ["-1.3"]
    }
    write_state("s.json", content | {"job": {"version": 2}})
    assert "newer format" in run("monitor a.csv --state s.json", 2)


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_with_no_locks(code, monkeypatch):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    with collecting(), Job("s.json", CHART, wait=0).updating("a.csv"):
        assert "another run is using s.json" in run("monitor a.csv --state s.json --wait 0", 2)
    assert list(on_disk()) == ["s.json"]
    assert len(Job("s.json", wait=0).status().result.values) == 90


def test_letting_go_of_the_lock_leaves_the_next_run_s_alone():
    """Which some versions of filelock below our floor did not."""
    with filelock.FileLock("lock"):
        os.unlink("lock")
        Path("lock").touch()
    assert Path("lock").exists() or sys.platform == "win32"


@pytest.mark.parametrize("code", [errno.EACCES, errno.EROFS])
def test_the_status_in_a_read_only_folder(code, monkeypatch):
    run(f"monitor a.csv {DESIGN} --state s.json")
    path_open = Path.open

    def only_reading(path, mode="r", *args, **options):
        if "r" not in mode:
            raise OSError(code, os.strerror(code))
        return path_open(path, mode, *args, **options)

    Path(".s.json.undo").touch()
    monkeypatch.setattr(Path, "open", only_reading)
    with collecting() as notes:
        assert Job("s.json").status().result.alarms
    assert [note.kind for note in notes] == ["save-unfinished"]


def first_format(labels):
    stream = CHART.stream()
    stream.extend(pd.Series(VALUES[:30], pd.to_datetime(labels)))
    stream.notes["monitor"] = {"options": {}, "name": "v", "timed": True, "last_batch": 30}
    stream.save("s.json")


@pytest.mark.parametrize("flags", ["", "--amend"])
@pytest.mark.parametrize("start", [0, 25, 30])
@pytest.mark.parametrize("layout", ["hour", "named", "exported by row", "exported once"])
def test_a_first_format_state_goes_on_whichever_columns_were_its_time(layout, start, flags):
    table, stamps = pd.DataFrame({"date": DAYS, "v": VALUES}), pd.date_range("2025", periods=90)
    if layout.startswith("exported"):
        table.insert(0, "exported", stamps if layout.endswith("row") else stamps[0])
    else:
        table.insert(1, "hour", 8)
    first_format(table.iloc[:30, 0])
    if layout == "exported once":  # each file has a stamp of its own
        table["exported"] = stamps[1]
    table[start:60].to_csv("a.csv", index=False)
    flags += " --time date" * (layout == "named")
    if (layout, start, flags) == ("exported once", 25, ""):
        assert "repeats 5 saved values" in run("monitor a.csv --column v --state s.json", 2)
        return
    for _ in range(2):
        run(f"monitor a.csv --column v --state s.json {flags}")
        assert load_stream("s.json").result().values.tolist() == VALUES[:60].tolist()
