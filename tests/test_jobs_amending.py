"""--amend lets corrected rows in, keeps the rows that it is not told about, and unjams a state."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_line import CHART, DAYS, DESIGN, VALUES, expected, folder, found, on_disk, run  # noqa: F401

from ssr_sr import load_stream

JOB = f"monitor a.csv {DESIGN} --restart --state s.json"
TIMES = {"dates": list(DAYS), "numbers": list(range(90)), "labels": [f"lot {k}" for k in range(90)]}


def write(rows):
    timed = rows[0][0] is not None
    text = (f"{time},{value}" if timed else str(value) for time, value in rows)
    Path("a.csv").write_text("\n".join(["time,x" if timed else "x", *text]) + "\n")


def saved():
    return load_stream("s.json").result().values.tolist()


def faults(rows):
    """Yield what was saved of the first 30 rows, and the rows that would put it right."""
    yield "half written", [*rows[:29], (rows[29][0], 7)], rows[29:30]
    yield "blank", [*rows[:10], (rows[10][0], "NA"), *rows[11:30]], rows[10:11]
    yield (
        "two wrong",
        [*rows[:3], (rows[3][0], 7), *rows[4:9], (rows[9][0], 7), *rows[10:30]],
        [rows[3], rows[9]],
    )
    yield "late", rows[:10] + rows[11:30], rows[9:12]
    yield "spurious", [*rows[:11], (rows[10][0], 7), *rows[11:30]], rows[8:14]


@pytest.mark.parametrize("sort", [*TIMES, "none"])
@pytest.mark.parametrize("fault", range(5))
def test_a_corrected_copy_or_just_the_corrections(sort, fault):
    rows = list(zip(TIMES.get(sort, [None] * 90), VALUES.tolist(), strict=True))
    _, wrong, corrections = list(faults(rows))[fault]
    for mended, end in [(rows[:35], 35), (corrections, 30)][: 1 if sort == "none" else 2]:
        Path("s.json").unlink(missing_ok=True)
        write(wrong)
        run(JOB)
        write(mended)
        assert "--amend" in run(JOB, 2)
        for _ in range(2):  # a second time changes nothing
            run(f"{JOB} --amend")
            assert saved() == VALUES[:end].tolist()
    write(rows)
    assert found(run(f"{JOB} --json")) == expected(CHART.run(VALUES, restart=True))


ROWS = list(zip(DAYS, VALUES.tolist(), strict=True))


@pytest.mark.parametrize(
    ("typo", "mended", "end"),
    [
        (("2042-01-30", VALUES[29]), ROWS[:35], 35),
        (("2042-01-30", VALUES[29]), ROWS[29:30], 30),
        (("2042-01-30", 7), ROWS[:35], 35),
        (("2025-01-30", 7), ROWS[25:29], 29),
        (("2024-02-03", VALUES[29]), ROWS[20:31], 31),
        (("2014-01-30", VALUES[29]), ROWS[:35], 35),
    ],
)
def test_a_mistyped_time(typo, mended, end):
    write([*ROWS[:29], typo])
    run(f"{JOB} --order time")
    write(mended)
    assert f"replaced or removed 1 saved row: {typo[1]:g} at {typo[0]}" in run(f"{JOB} --amend")
    assert saved() == VALUES[:end].tolist()


@pytest.mark.parametrize(
    "today",
    [[ROWS[10]], [ROWS[10], *ROWS[30:33]], [ROWS[10], *ROWS[13:33]], ROWS[:20], ROWS[5:12]],
)
def test_rows_that_the_file_leaves_out_are_kept(today):
    write(ROWS[:10] + ROWS[11:30])
    run(JOB)
    write(today)
    run(f"{JOB} --amend")
    assert saved() == VALUES[: max(30, ROWS.index(today[-1]) + 1)].tolist()


def test_a_weekend_is_not_taken_for_a_mistyped_date():
    hours = pd.date_range("2024-01-05", periods=90, freq="h")
    rows = list(zip(hours[:8].append(hours[72:76]), VALUES.tolist(), strict=False))
    for today in (rows[:8], rows[8:]):
        write(rows)
        run(JOB)
        write(today)
        run(f"{JOB} --amend")
        assert saved() == VALUES[:12].tolist()


def test_rows_that_share_a_time():
    rows = list(zip(DAYS[:10].repeat(3), VALUES.tolist(), strict=False))
    write(rows[:8] + rows[9:])
    run(JOB)
    write(rows[8:9])
    assert "--all-new" in run(f"{JOB} --amend", 2)
    run(f"{JOB} --amend --all-new")
    assert "does not look new" in run(f"{JOB} --amend --all-new", 2)
    write([*rows[4:20], (rows[20][0], 7)])
    run(f"{JOB} --amend")
    assert saved() == [*VALUES[:20], 7, *VALUES[21:30]]


def test_with_no_times_the_last_file_can_be_corrected_but_not_a_stranger():
    rows = [(None, value) for value in VALUES.tolist()]
    for part in (rows[:20], [*rows[20:29], (None, 7)]):
        write(part)
        run(f"{JOB} --all-new")
    before = on_disk()
    write(rows[40:80])
    assert "resembles neither" in run(f"{JOB} --amend", 2) and on_disk() == before
    write(rows[20:32])
    run(f"{JOB} --amend")
    assert saved() == VALUES[:32].tolist()


def test_it_says_which_alarms_changed():
    wrong = np.where((np.arange(90) >= 10) & (np.arange(90) < 30), -9, VALUES)
    old, new = (CHART.run(x, restart=True).alarms for x in (wrong, VALUES))
    assert old[0].index < 30 < new[0].index
    write(list(zip(DAYS, wrong.tolist(), strict=True)))
    run(JOB)
    state = Path("s.json").read_bytes()
    write(ROWS)
    text = run(f"{JOB} --amend --fail-on-alarm", 1)
    assert "20 old rows out, 20 in" in text and f"at {DAYS[old[0].index]} (lower side)" in text
    Path("s.json").write_bytes(state)
    record = run(f"{JOB} --amend --json")
    were, are = ({alarm.index for alarm in alarms} for alarms in (old, new))
    assert {alarm["index"] for alarm in record["withdrawn"]} == were - are
    assert {alarm["index"] for alarm in record["alarms"] if alarm["new"]} == are - were
    assert run(f"{JOB} --amend --fail-on-alarm").startswith("Nothing new")


@pytest.mark.parametrize("shift", ["8h", "1D", "-3D", "45D", "-400D"])
@pytest.mark.parametrize("start", [0, 20])
@pytest.mark.parametrize("values", [VALUES, (VALUES[:, None] > [-1, 0, 1]).sum(axis=1)])
def test_a_history_at_other_times_is_not_counted_twice(shift, start, values):
    days = pd.to_datetime(DAYS)
    write(list(zip(days[:40], values, strict=False)))
    run(JOB)
    write(list(zip(days + pd.Timedelta(shift), values, strict=True))[start:60])
    run(f"{JOB} --amend")
    if start and shift.startswith("-"):  # the rows that it does not speak of stay where they were
        assert len(saved()) <= 60
    else:
        assert saved() == values[:60].tolist()


def test_a_constant_history_at_other_times_is_asked_about():
    write([(day, 0) for day in DAYS[:10]])
    run(JOB)
    write([(day, 0) for day in DAYS[10:30]])
    assert "--all-new" in run(f"{JOB} --amend", 2)
    assert run(f"{JOB} --amend --all-new --json")["n"] == 30
