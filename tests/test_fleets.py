"""Which of many simulated series have changed, and how that is told."""

import re
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command_line import CHART, folder, run  # noqa: F401
from scipy import signal, stats

from ssr_sr import Mixture, datasets, run_each, watch
from ssr_sr.base.notes import collecting
from ssr_sr.hindsight.levels import Hindsight
from ssr_sr.hindsight.multiplicity import _inversions_at_most, _rank_sum_p, discoveries, p_value
from ssr_sr.hindsight.relevance import standing_changes

DAYS = pd.date_range("2024-01-01", periods=120)
TIMES = np.arange(120)
NOISE = np.random.default_rng(0).normal(size=120)


def fleet(count, steps, seed=1):
    """Return series about 100, of which those in `steps` move by so much from position 90."""
    values = np.random.default_rng(seed).normal(100, 1, (120, count))
    table = pd.DataFrame(values, DAYS, [f"s{k}" for k in range(count)])
    for name, size in steps.items():
        table.loc[DAYS[90] :, name] += size
    return table


def write(table):
    table.rename_axis("date").reset_index().melt("date", var_name="host").to_csv(
        "f.csv", index=False
    )


def p_of(x, median=None):
    past = Hindsight(np.asarray(x, float), median=median)
    return min((p_value(past, it) for it in standing_changes(past)), default=1.0)


@pytest.mark.parametrize(("m", "n"), [(1, 4), (3, 5), (4, 7)])
def test_the_rank_sum_s_tail_is_that_of_all_the_orders(m, n):
    counts = np.array([sum(it) - m * (m - 1) // 2 for it in combinations(range(m + n), m)])
    for u in range(m * n + 1):
        assert _inversions_at_most(u, m, n) == pytest.approx(np.mean(counts <= u))


@pytest.mark.parametrize(("m", "method", "digits"), [(12, "exact", 9), (50, "asymptotic", 0)])
def test_the_rank_sum_agrees_with_scipy(m, method, digits):
    high, low = (NOISE[:m] + 1).round(digits), NOISE[m:].round(digits)
    theirs = stats.mannwhitneyu(high, low, alternative="greater", method=method).pvalue
    assert _rank_sum_p(high, low) == pytest.approx(theirs)


def test_benjamini_and_hochberg_step_up():
    assert discoveries([0.07, 0.06, 0.5, 0.04]).tolist() == [True, True, False, True]
    assert not discoveries([0.08, 0.06, 0.5, 0.04]).any()


@pytest.mark.parametrize(
    ("phi", "shape"), [(0, np.positive), (0, np.exp), (0.9, np.positive), (0.6, np.exp)]
)
def test_steady_series_seldom_have_small_p_values(phi, shape):
    shocks = np.random.default_rng(2).normal(size=(500, 110))
    p = np.array([p_of(shape(x[50:])) for x in signal.lfilter([1], [1, -phi], shocks)])
    for level in (0.0002, 0.002, 0.02):  # the first is what a fleet of 500 needs
        assert np.sum(p <= level) <= stats.binom.isf(0.01, len(p), level)


@pytest.mark.parametrize(
    ("x", "median"),
    [
        (NOISE + 3 * (TIMES >= 100), None),
        (NOISE + 50 * (TIMES >= 115), None),
        (np.exp(NOISE) - 20 * (TIMES >= 110), None),
        (100 + (TIMES >= 110), None),
        (NOISE + TIMES / 20, None),
        (NOISE + abs(TIMES - 60) / 3, None),
        (NOISE * np.where(TIMES < 80, 1, 8), None),
        (NOISE + 1, 0),
        (NOISE + 3 * (TIMES >= 100), 0),
    ],
    ids=[
        "step",
        "huge",
        "skewed",
        "noiseless",
        "slope",
        "back",
        "spread",
        "off-target",
        "from-target",
    ],
)
def test_a_plain_change_would_be_named_among_two_thousand(x, median):
    assert p_of(x, median) < 0.1 / 2000


def test_the_changed_come_first_and_the_summary_stays_short():
    table = fleet(300, {"s7": 3, "s200": -8, "s41": 5})
    table.loc[DAYS[40] : DAYS[60], "s3"] += 9  # which has passed
    results = run_each(watch, table)
    assert results.changed == ["s200", "s41", "s7"]
    assert sum(result.changed for result in results.values()) > 3  # each taken alone
    lines = results.summary().splitlines()
    assert lines[0] == "Changed: 3 of 300 series, strongest first." and len(lines) < 25
    assert re.match(r"  s200: down [78]\.?\d* \([78]\.?\d*%\), from .* since 2024-03-31", lines[1])
    assert any(line.startswith("No change stands now") and "s3" in line for line in lines)
    others = sum(len(it.alarms) for name, it in results.items() if name not in results.changed)
    assert f"The other 297 series raised {others} alarms" in results.summary()


@pytest.mark.parametrize(("chart", "restart"), [(CHART, True), (CHART, False), (Mixture(60), True)])
def test_chance_would_give_as_many_alarms_as_is_said(chart, restart):
    results = run_each(chart, fleet(300, {}), median=100, restart=restart)
    raised, said = sum(len(it.alarms) for it in results.values()), results._expected_alarms()
    assert abs(raised - said) < 3 * said**0.5


def test_many_changes_are_counted_beyond_a_screen():
    results = run_each(watch, fleet(30, {f"s{k}": 4 + k for k in range(25)}))
    assert len(results.changed) == 25 and "\n  And 5 more (" in results.summary()


def test_a_doubt_that_all_share_is_told_once():
    text = run_each(CHART, fleet(8, {})).summary()  # against a median of 0
    assert text.count("Doubt, in") == 1 and "Likewise in" in text


def test_the_frame_the_json_and_the_report_have_the_same_facts():
    table = fleet(24, {"s5": 3, "s9": -8, "s2": 1.8}).rename(columns={"s9": "<b>{9}"})
    write(table)
    record = run("monitor f.csv --auto --by host --min-change 2.5% --json --report r.html")
    frame = run_each(watch, table, min_change="2.5%").to_frame()
    assert record["changed"] == ["<b>{9}", "s5"] and frame.loc["s2", "verdict"] == "small"
    assert record["other_alarms"] == frame.loc[~frame["changed"], "alarms"].sum()
    for name, group in record["groups"].items():
        assert [group["changed"], group["verdict"]] == list(frame.loc[name, ["changed", "verdict"]])
    told, row = record["groups"]["s5"]["change"], frame.loc["s5"]
    assert told["since"] == "2024-03-31" and row["since"] == DAYS[90] and told["what"] == "level"
    assert told["after"] == pytest.approx(table["s5"].iloc[90:].mean())
    assert told["percent"] == pytest.approx(100 * (told["after"] / told["before"] - 1))
    for name in ("before", "after", "change", "percent", "strength", "p_value"):
        assert told[name] == pytest.approx(row[name])
    page = Path("r.html").read_text()
    names = re.findall(r"<tr[^>]*><th>([^<]*)</th><td", page.split('class="rest"')[0])
    assert names[0] == "&lt;b&gt;{9}" and "s5" in names and "<b>" not in page
    assert page.count("<summary>Detail") == 2 and "<details open" not in page
    assert page.count("<svg") >= 2 and all(f"<th>s{k}</th>" in page for k in range(9))


def test_a_fleet_of_one_is_taken_alone():
    x = NOISE[:12] + 30 * (TIMES[:12] >= 9)
    assert watch(x).changed and run_each(watch, {"x": x}).changed == ["x"]
    assert run_each(watch, {"nile": datasets.nile(), "one": [1]}).changed == ["nile"]


def test_an_executor_gives_the_same_results_notes_and_errors():
    table = fleet(70, {"s5": 4})
    table.iloc[3, [2, 66]] = np.nan
    with collecting() as local_notes:
        local = run_each(CHART, table, median=100)
    with ThreadPoolExecutor(2) as pool:
        with collecting() as notes:
            remote = run_each(CHART, table, median=100, executor=pool)
        with pytest.raises(TypeError, match="column 'site'"):
            run_each(CHART, table.assign(site="north"), median=100, executor=pool)
    assert remote.summary() == local.summary() and list(remote) == list(table)
    assert list(map(str, notes)) == list(map(str, local_notes)) and len(notes) == 2
