"""Every flag of every subcommand, as the parser lists them, works and refuses nonsense."""

import sys
import types
from pathlib import Path

import pandas as pd
import pytest
from command_line import DAYS, VALUES, folder, run  # noqa: F401

from ssr_sr.base.notes import Option
from ssr_sr.cli._options import _number, command_parsers
from ssr_sr.cli._wording import spell

FLAGS = [
    (command, action)
    for command, parser in command_parsers().items()
    for action in parser._actions
    if action.option_strings
]
STARTS = {"monitor": "monitor t.csv", "check": "check t.csv", "course": "course copy"}
NPSR = "--chart npsr --alpha .7 --beta 1.3 --p .7 --limit 20 --side upper"
DELAY = "--delay 1 --trials 20"
EXAMPLES = {  # a switch that needs no other flag needs no entry
    "--column": "--column 3",
    "--pair": "--pair x lot",
    "--subgroup": "--subgroup lot",
    "--time": "--time lot",
    "--order": "--order reverse",
    "--decimal": "--decimal .",
    "--date-order": "--date-order ymd",
    "--missing": "--missing 0.1",
    "--header": "--header 1",
    "--sheet": "--sheet 1",
    "--separator": "--separator ,",
    "--encoding": "--encoding cp1251",
    "--median": "--median 1",
    "--by": "--by line",
    "--min-change": "--min-change 5% --unknown-median",
    "--every": "--every 1D --period 2",
    "--rows": "--rows 5:60",
    "--ties": "--ties random",
    "--seed": "--seed 1 --ties random",
    "limit --seed": f"--seed 1 {DELAY}",
    "--sigma": "--sigma 1 --score raw",
    "--nan-policy": "--nan-policy raise",
    "--state": "--state s.json",
    "--all-new": "--all-new --state s.json",
    "--amend": "--amend --state s.json",
    "--wait": "--wait 1 --state s.json",
    "--chart": "--chart CUSUM",
    "--shift": "--shift 1",
    "--arl0": "--arl0 100",
    "--zeta": "--zeta 0.25",
    "--limit": "--limit 5",
    "--lower-limit": "--lower-limit 5 --limit 4",
    "--side": "--side lower",
    "--dist": "--dist t4",
    "--score": "--score vdw",
    "--detect": "--detect scale",
    "--period": "--period 2",
    "--phase1": "--phase1 t.csv",
    "--reference": "--reference t.csv",
    "--alpha": NPSR,
    "--beta": NPSR,
    "--p": NPSR,
    "--plot": "--plot out.svg",
    "--report": "--report out.html",
    "--csv": "--csv out.csv",
    "--within": "--within 10",
    "--delay": DELAY,
    "--tau": f"--tau 5 {DELAY}",
    "--stationary": f"--stationary {DELAY}",
    "--trials": DELAY,
    "--out": "--out there",
}


@pytest.fixture(autouse=True)
def table(monkeypatch):
    columns = {
        "date": DAYS,
        "lot": [k // 3 for k in range(90)],
        "x": VALUES,
        "line": list("ab") * 45,
    }
    pd.DataFrame(columns).to_csv("t.csv", index=False)
    reproduce = types.SimpleNamespace(reproduce=lambda out, quick: print(out, quick))
    monkeypatch.setitem(sys.modules, "ssr_sr.paper.reproduce", reproduce)  # which takes minutes


def line(command, flag, words):
    words = f"{STARTS.get(command, command)} {words}"
    if command in ("monitor", "check", "limit") and flag not in ("--column", "--pair"):
        words += " --column x"
    reads = {action.dest for action in command_parsers()[command]._action_groups[-1]._group_actions}
    return words + " --phase1 t.csv" * (command == "limit" and flag[2:].replace("-", "_") in reads)


@pytest.mark.parametrize(
    ("command", "action"), FLAGS, ids=[f"{name} {it.option_strings[-1]}" for name, it in FLAGS]
)
def test_the_flag_works(command, action):
    flag = action.option_strings[-1]
    words = EXAMPLES.get(f"{command} {flag}", EXAMPLES.get(flag, flag))
    if flag == "--sheet":
        pd.read_csv("t.csv").to_excel("t.xlsx", index=False)
        Path("t.xlsx").replace("t.csv")
    assert run(line(command, flag, words), int(flag == "--fail-on-alarm"))
    if flag in ("--plot", "--report", "--csv", "--state"):
        assert Path(words.split()[1]).stat().st_size > 500


NUMERIC = [(command, it.option_strings[0]) for command, it in FLAGS if it.type in (int, _number)]


@pytest.mark.parametrize(("command", "flag"), NUMERIC)
def test_a_number_that_makes_no_sense_is_refused(command, flag):
    others = EXAMPLES.get(f"{command} {flag}", EXAMPLES[flag])
    nonsense = "inf" if flag in ("--median", "--delay") else "-99"
    assert run(line(command, flag, f"{others} {flag}={nonsense}"), 2)


@pytest.mark.parametrize(
    ("option", "words"),
    [
        (Option("known_median", False), "--unknown-median"),
        (Option("median", None), "--unknown-median"),
        (Option("median", -1e-3), "--median=-0.001"),
        (Option("median", ...), "--median M"),
        (Option("restart", True), "--restart"),
        (Option("restart", False), "no --restart"),
        (Option("time"), "--time"),
        (Option("time", False), "--no-time"),
        (Option("time", "a b"), "--time 'a b'"),
        (Option("header", 0), "--header 0"),
        (Option("pair", ...), "--pair A B"),
        (Option("missing", ["x", -1]), "--missing x --missing=-1"),
    ],
)
def test_an_option_is_spelled_as_its_flag(option, words):
    assert spell(option) == words
