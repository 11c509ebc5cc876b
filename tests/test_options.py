"""One table says which chart takes which option, and everything agrees with it."""

import inspect
import re
from pathlib import Path

import numpy as np
import pytest

from ssr_sr import Cusum, Mixture, ShiryaevRoberts
from ssr_sr.base.notes import InputError, collecting
from ssr_sr.charts.kinds import CHART_OPTIONS, KINDS, NEED_PLAIN_DATA
from ssr_sr.cli._options import command_parsers
from ssr_sr.jobs import chart_file

X = np.random.default_rng(0).normal(size=30)
CSV = ("x\n" + "\n".join(map(str, X))).encode()
VALUES = {"period": 7, "autocorrelated": True, "known_median": False, "detect": "scale"}
VALUES |= {"score": "vdw", "reference": X, "phase1": X}
UNTAKEN = [
    (kind, name) for kind in KINDS.values() for name in CHART_OPTIONS if name not in kind.takes
]


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_chart_has_an_argument_for_each_option_that_it_takes(kind):
    assert set(kind.takes) - {"lower_limit"} <= set(inspect.signature(kind.chart_class).parameters)
    assert set(kind.takes) <= set(CHART_OPTIONS)


@pytest.mark.parametrize(("kind", "name"), UNTAKEN, ids=lambda it: getattr(it, "flag", it))
def test_any_other_option_is_refused_with_a_reason(kind, name):
    given = {name: VALUES.get(name, 1)}
    with pytest.raises((InputError, TypeError), match=name) as refusal:
        kind.chart_class(**given)
    assert refusal.value.note.kind
    if name != "phase1":  # which a job also uses to check the assumptions
        with pytest.raises(InputError, match="does not apply to .*; it is for"):
            chart_file(CSV, kind.flag, **given)


def test_a_refusal_names_the_charts_that_take_the_option():
    words = "detect does not apply to Mixture; it is for ShiryaevRoberts or Cusum"
    with pytest.raises(TypeError, match=words):
        Mixture(detect="scale")
    with pytest.raises(TypeError, match="Cusum got an unexpected keyword argument 'zetta'"):
        Cusum(zetta=1)


@pytest.mark.parametrize("option", NEED_PLAIN_DATA, ids=str)
@pytest.mark.parametrize("structure", [{"period": 7}, {"autocorrelated": True}])
def test_what_needs_plain_data_is_refused_beside_a_period_or_memory(option, structure):
    with pytest.raises(InputError, match="cannot be combined with " + option.name):
        Cusum(limit=5, **structure, **{option.name: option.value if option.has_value else X})


@pytest.mark.parametrize(
    ("work", "ignored"),
    [
        (lambda: Mixture(limit=50, period=7, known_median=True), "known_median=True"),
        (lambda: ShiryaevRoberts(limit=5, period=7).run(X, median=0), "median=0"),
        (lambda: Cusum(limit=5, known_median=False).stream(0.0), "median=0.0"),
        (lambda: chart_file(CSV, auto=True, period=7, median=0), "median=0"),
        (lambda: Mixture(limit=50, period=7).run(X), None),
        (lambda: Mixture(limit=50, known_median=True).run(X, 0), None),
    ],
)
def test_an_option_that_is_ignored_gets_one_note(work, ignored):
    with collecting() as notes:
        work()
    said = [str(note).split(" is ignored")[0] for note in notes if note.kind == "option-ignored"]
    assert said == ([ignored] if ignored else [])


def test_the_manual_s_table_is_the_table():
    manual = (Path(__file__).parents[1] / "docs" / "charts.md").read_text()
    head, *rows = re.findall(r"^\| (Option|`\w+`) \|(.*?)\|[^|]*\|$", manual, re.M)
    kinds = {kind.class_name: kind for kind in KINDS.values()}
    columns = [kinds[cell.strip(" `")] for cell in head[1].split("|")]
    found = {name.strip("`"): [it.strip() == "✓" for it in row.split("|")] for name, row in rows}
    assert len(columns) == len(KINDS)
    assert found == {name: [name in kind.takes for kind in columns] for name in CHART_OPTIONS}


def test_help_opens_with_the_five_flags_that_most_people_need():
    flags = re.findall(r"^  (--[\w-]+)", command_parsers()["monitor"].format_help(), re.M)
    assert flags[:5] == ["--column", "--auto", "--by", "--report", "--state"]
    assert len(flags) == len(set(flags))
