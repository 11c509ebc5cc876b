"""The command line: it agrees with the library, and reports bad input."""

import io
import os
import subprocess
import sys
import types
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from command_line import CHART, DAYS, DESIGN, STEP, VALUES, expected, folder, found, run, write  # noqa: F401
from scipy import stats

from ssr_sr import NPSR, Cusum, Mixture, ShiryaevRoberts, datasets, watch
from ssr_sr.base.notes import InputError, collecting
from ssr_sr.checks.assumptions import check


@pytest.mark.parametrize(
    ("flags", "chart", "options"),
    [
        (f"{DESIGN} --median -1e-1 --restart", lambda: CHART, {"median": -0.1, "restart": True}),
        (f"{DESIGN} --ties random --seed 4", lambda: CHART, {"ties": "random", "seed": 4}),
        ("--chart cusum --shift 1 --dist 't(5)' --limit 4 --side upper --score vdw",
         lambda: Cusum(1, dist=stats.t(5), limit=4, side="upper", score="vdw"), {}),
        ("--chart npsr --alpha .7 --beta 1.3 --p .7 --limit 300",
         lambda: NPSR(alpha=0.7, beta=1.3, p=0.7, limit=300), {}),
        (f"{DESIGN} --score raw --sigma 2",
         lambda: ShiryaevRoberts(zeta=0.25, limit=6.59, score="raw"), {"sigma": 2}),
        (f"{DESIGN} --unknown-median --reference b.csv",
         lambda: ShiryaevRoberts(zeta=0.25, limit=6.59, known_median=False, reference=VALUES[:40]),
         {}),
        ("--detect scale --zeta 0.2 --limit 4 --lower-limit 5",
         lambda: ShiryaevRoberts(zeta=0.2, limit=(4, 5), detect="scale"), {}),
        ("--chart mixture --limit 300 --lower-limit 400", lambda: Mixture(limit=(300, 400)), {}),
        ("--zeta 0.25 --limit 3 --period 2 --autocorrelated",
         lambda: ShiryaevRoberts(zeta=0.25, limit=3, period=2, autocorrelated=True), {}),
        ("--phase1 b.csv --limit 6", lambda: ShiryaevRoberts(phase1=VALUES[:40], limit=6), {}),
    ],
)  # fmt: skip
def test_monitor_agrees_with_the_library(flags, chart, options):
    write("b.csv", slice(40))
    record, result = run(f"monitor a.csv {flags} --json"), chart().run(VALUES, **options)
    assert (record["n"], found(record)) == (90, expected(result))
    assert record["alarms"][0]["label"] == DAYS[result.alarm.index]
    assert record["alarms"][0]["row"] == result.alarm.index + 2


def test_the_summary_names_the_rows_of_a_file_that_runs_newest_first():
    write(part=slice(None, None, -1))
    text, at = run(f"monitor a.csv {DESIGN} --fail-on-alarm", 1), CHART.run(VALUES).alarm.index
    assert f"Alarm at {DAYS[at]} (row {91 - at})" in text and "newest first" in text
    assert "No alarm" in run(f"monitor a.csv {DESIGN} --rows 60: --fail-on-alarm")


@pytest.mark.parametrize(
    ("flags", "options"), [("", {}), ("--median 0", {"median": 0}), ("--period 7", {"period": 7})]
)
def test_auto_is_watch(flags, options):
    kept = np.arange(90) != 20
    write(part=kept, values=STEP)
    with collecting():
        result = watch(pd.Series(STEP, pd.to_datetime(DAYS))[kept], **options)
    record = run(f"monitor a.csv --auto {flags} --json")
    assert found(record) == expected(result) and record["options"] == vars(result.options)


def test_one_value_for_each_batch():
    lots = [f"=lot {k // 3}" for k in range(90)]
    pd.DataFrame({"lot": lots, "x": VALUES}).to_csv("a.csv", index=False)
    record = run(f"monitor a.csv {DESIGN} --subgroup lot --json --csv out.csv")
    result, (alarm,) = CHART.run(VALUES, subgroup=lots), record["alarms"]
    assert (record["n"], found(record)) == (30, expected(result))
    assert (alarm["subgroup"], alarm["row"]) == (result.alarm.label, 3 * result.alarm.index + 2)
    assert pd.read_csv("out.csv").subgroup[1] == "'=lot 1"


def test_json_has_the_intervals_levels_and_doubts():
    record, result = run(f"monitor a.csv {DESIGN} --json"), CHART.run(VALUES)
    (alarm,), (first, last) = record["alarms"], result.alarm.change_interval
    assert alarm["change_interval"] == [first, last]
    assert alarm["change_interval_rows"] == [first + 2, last + 2]
    assert alarm["change_interval_labels"] == [DAYS[first], DAYS[last]]
    assert tuple(alarm["size_interval"]) == result.alarm.size_interval
    levels = [
        (it["start"], it["value"], it["first_label"], it["last_row"]) for it in record["levels"]
    ]
    assert levels == [(it.start, it.value, DAYS[it.start], it.stop + 1) for it in result.levels]
    assert len(levels) == 2 and record["doubts"] == [] and record["changed"] is True
    assert [it["value"] for it in record["spreads"]] == [it.value for it in result.spreads]


def test_json_has_slopes_and_lists_the_changed_series_strongest_first():
    noise, days = np.random.default_rng(1).normal(size=90), np.arange(90)
    columns = {"small": noise + 3 * (days >= 60), "none": noise, "ramp": noise + days / 2}
    pd.DataFrame(columns).to_csv("a.csv", index=False)
    record = run(f"monitor a.csv {DESIGN} --column small --column none --column ramp --json")
    assert record["changed"] == ["ramp", "small"] and record["groups"]["none"]["changed"] is False
    assert record["groups"]["ramp"]["levels"][0]["slope"] == pytest.approx(0.5, abs=0.02)


def test_doubts_that_undermine_come_first_and_name_flags_and_rows():
    wild = np.where(np.arange(90) == 7, 500, VALUES[:40].mean() + np.resize(VALUES[:37], 90))
    pd.DataFrame({"wild": wild, "far": VALUES + 250}).to_csv("a.csv", index=False)
    record = run(f"monitor a.csv {DESIGN} --column wild --column far --json")
    first, *_, last = record["doubts"]
    assert next(iter(record)) == "doubts" and first["undermines"] and "--median" in first["message"]
    assert (first["kind"], first["group"]) == ("median", "far")
    assert (last["kind"], last["rows"]) == ("outliers", [9]) and "row 9" in last["message"]
    assert run(f"monitor a.csv {DESIGN} --column far --rows :9").split("\n")[1][:6] == "Doubt:"


def test_labels_stay_on_their_line():
    write(times=[f"lot\x1b[2J\n{k}" for k in range(90)])
    text = run(f"monitor a.csv {DESIGN} --time date --state s.json")
    assert "Alarm at lot\\x1b[2J" in text and "\x1b" not in text


def test_standard_input_and_missing_values(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("x\n1\nNA\n2".encode("utf-16"))))
    record = run(f"monitor - {DESIGN} --json")
    assert (record["n"], record["n_missing"]) == (3, 1)
    assert record["notes"] == ["skipped 1 missing value, the first in row 3"]


def test_demo():
    slag = datasets.ironslag()
    assert found(run("demo --json")) == expected(CHART.run(slag.chemical - slag.magnetic))
    assert Path("demo.png").read_bytes().startswith(b"\x89PNG")


def test_limit():
    record = run(
        "limit --zeta 0.5 --arl0 100 --side upper --within 20 --delay 1 --trials 50 --json"
    )
    chart = ShiryaevRoberts(zeta=0.5, arl0=100, side="upper")
    assert record["limits"] == {"upper": chart.limit, "lower": None}
    assert record["alarm_probability"]["value"] == chart.alarm_probability(20).value
    assert record["delay"]["value"] == chart.delay(1, trials=50).value


def test_check():
    findings = str(check(VALUES[:40], 3.0)).split("\n\n")[1]
    assert findings in run("check a.csv --median 3 --rows :41")


def test_reproduce_and_course_hand_over(monkeypatch):
    echo = types.SimpleNamespace(
        reproduce=lambda *a, **k: print(a, k), copy_course=lambda *a, **k: (a, k)
    )
    for module in ("ssr_sr.paper.reproduce", "ssr_sr.course.handout"):
        monkeypatch.setitem(sys.modules, module, echo)
    assert run("reproduce --quick") == "('reproduction',) {'quick': True}\n"
    assert run("course here --student") == "(('here',), {'student': True})\n"


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (TypeError("ours"), 3, "Traceback"),
        (ValueError("ours"), 3, "Traceback"),
        (InputError("yours"), 2, "error: yours"),
        (MemoryError(), 2, "error: out of memory"),
    ],
)
def test_a_fault_is_not_passed_off_as_bad_input(monkeypatch, error, status, words):
    monkeypatch.setattr(ShiryaevRoberts, "run", mock.Mock(side_effect=error))
    assert words in run(f"monitor a.csv {DESIGN}", status)


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")
def test_too_little_address_space_is_called_out_of_memory():
    code = "import sys; from ssr_sr.cli import main; sys.exit(main())"
    command = ["sh", "-c", 'ulimit -v 250000; exec "$@"', "sh", sys.executable, "-c", code]
    done = subprocess.run(
        [*command, "monitor", "a.csv"], capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr) == (2, "ssr-sr: error: out of memory\n")


def test_several_columns_are_all_charted():
    pd.DataFrame({"a": VALUES + 5, "b": -VALUES}).to_csv("a.csv", index=False)
    line = f"monitor a.csv {DESIGN} --column a --column b --median 5"
    groups = run(f"{line} --median 0 --json")["groups"]
    assert found(groups["a"]) == expected(CHART.run(VALUES))
    assert found(groups["b"]) == expected(CHART.run(-VALUES))
    assert "once for each --column" in run(f"{line} --median 0 --median 1", 2)
    assert "each of its columns once" in run(f"{line} --column A", 2)
    assert "takes one --column" in run("check a.csv --column a --column b", 2)


@pytest.mark.parametrize(("step", "form"), [("h", 19), ("500ms", 26), ("D", 10)])
def test_times_have_one_form_throughout(step, form):
    alarm = CHART.run(VALUES).alarm.index
    before = pd.date_range(end="2024-03-01", periods=alarm + 1, freq=step)
    times = pd.date_range(before[0], periods=90, freq=step)
    write(times=times)
    (record,) = run(f"monitor a.csv {DESIGN} --json --csv out.csv")["alarms"]
    assert record["label"] == "2024-03-01T00:00:00.000000"[:form]
    assert {len(record["change_label"]), *pd.read_csv("out.csv").time.str.len()} == {form}


@pytest.mark.filterwarnings("ignore:Glyph")  # which matplotlib gives too, before 3.11
def test_a_name_that_no_font_has_gets_a_note_or_stays_text():
    Path("a.csv").write_text("x\U00013000\U0002a6d6\n1\n-2\n", "utf-8")
    assert "an .svg plot keeps them" in run(f"monitor a.csv {DESIGN} --plot a.png")
    assert "keeps them" not in run(f"monitor a.csv {DESIGN} --plot a.svg")
    assert "\U0002a6d6</text>" in Path("a.svg").read_text("utf-8")


def test_help_loads_nothing_heavy():
    code = "import sys, ssr_sr.cli as c; c.main(['monitor', '--help']); print(*sys.modules)"
    words = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "examples:" in words and not {"numpy", "pandas", "matplotlib"} & set(words)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("monitor nothing.csv", "nothing.csv"),
        ("monitor .", "."),
        ("monitor a.csv --colour red", "--colour"),
        ("monitor a.csv --column weight", "'date', 'mass'"),
        ("monitor a.csv --median nan", "median"),
        ("monitor a.csv --zeta 0.25 --shift 1", "not both"),
        (f"monitor a.csv {DESIGN} --score raw", "--sigma"),
        (f"monitor a.csv {DESIGN} --unknown-median --median 3", "--unknown-median"),
        ("monitor a.csv --chart npsr --detect scale", "--detect"),
        ("monitor a.csv --chart npsr --limit 9 --lower-limit 9", "--lower-limit does not apply"),
        ("monitor a.csv --auto --shift 1", "--shift does not apply to --auto"),
        ("monitor a.csv --auto --chart cusum", "not both"),
        ("monitor a.csv --period 7 --median 3", "no median"),
        ("monitor a.csv --amend", "only with --state"),
        ("monitor a.csv --state s --by date --median nan", "--median"),
        ("monitor a.csv --plot a.docx", ".png"),
        ("monitor a.csv --report no/a.html", "no folder"),
        ("monitor a.csv --state a.json --csv ./a.json", "overwrite"),
        ("monitor a.csv --state s --by date --csv s/x.json", "overwrite"),
        ("monitor a.csv --state a.csv", "overwrite"),
        ("monitor a.csv --csv link.csv", "overwrite"),
        ("monitor a.csv --report a.csv", "overwrite"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(line, words):
    os.link("a.csv", "link.csv")
    before = Path("a.csv").read_bytes()
    assert words in run(line, 2)
    assert Path("a.csv").read_bytes() == before and len(os.listdir()) == 2


def test_groups_and_text_that_stays_text():
    names = ["=1+1", "<script>$^$\x1b[2J"]
    pd.DataFrame({"g": names * 45, "<i>$x_$": VALUES}).to_csv("a.csv", index=False)
    text = run(f"monitor a.csv {DESIGN} --by g --csv out.csv --report out.html")
    assert "2 times as many" in text and "--arl0 1000" in text and "\x1b" not in text
    page = Path("out.html").read_text("utf-8")
    assert "&lt;script&gt;" in page and "<script" not in page and "<i>" not in page
    table = pd.read_csv("out.csv").set_index("group").loc["'=1+1"]
    np.testing.assert_allclose(table.upper, CHART.run(VALUES[::2]).upper)
    assert table.row.tolist() == list(range(2, 92, 2))
    record = run(f"monitor a.csv {DESIGN} --by g --json")
    assert found(record["groups"][names[1]]) == expected(CHART.run(VALUES[1::2]))
    assert record["overall_arl"] == pytest.approx(CHART.arl().value / 2)
