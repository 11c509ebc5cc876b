"""Summaries, plots and reports: awkward series give true sentences or none."""

import math
import re

import numpy as np
import pytest

from ssr_sr import Cusum, Mixture, ShiryaevRoberts, watch
from ssr_sr.base.notes import collecting
from ssr_sr.charts._summaries import Summary
from ssr_sr.cli._report import report_html
from ssr_sr.jobs.outcome import Charted

NOISE = np.random.default_rng(16).normal(size=120)
STEP = NOISE + 6 * (np.arange(120) >= 80)
AWKWARD = {
    "empty": [],
    "missing": [np.nan] * 5,
    "one": [3.0],
    "two": [3.0, 4.0],
    "constant": [5.0] * 60,
    "zeros": [0.0] * 60,
    "noiseless step": [0.0] * 40 + [7.0] * 40,
    "straight line": np.arange(100.0),
    "infinite": [np.inf] * 40,
    "both infinities": [np.inf, -np.inf] * 30,
    "step to infinity": np.r_[NOISE, [np.inf] * 30],
    "largest floats": np.r_[NOISE * 1e307, [1.7e308] * 30],
    "smallest floats": STEP * 1e-320,
    "coarse": np.round(STEP / 5),
    "gappy": np.where(np.arange(120) % 3, np.nan, STEP),
}
CHARTS = {
    "sr": ShiryaevRoberts,
    "mixture": Mixture,
    "scale": lambda: Cusum(detect="scale", known_median=False),
    "both": lambda: Mixture(period=4, autocorrelated=True),
}


def report(result):
    rows = range(2, len(result.values) + 2)
    return report_html([Charted(None, result, rows)], {"File": "simulated.csv"}, [])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("chart", CHARTS)
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_series_give_a_coherent_answer(chart, name):
    with collecting():
        result = CHARTS[chart]().run(AWKWARD[name], restart=True)
    assert not re.search(r"\bnan\b", str(result))
    for alarm in result.alarms:
        assert (
            alarm.change_interval[0]
            <= alarm.change_index
            <= alarm.change_interval[1]
            <= alarm.index
        )
        assert (alarm.size is None) == (alarm.size_interval is None)
        assert alarm.size is None or alarm.size_interval[0] <= alarm.size <= alarm.size_interval[1]
    if result.levels:
        stops = [level.stop for level in result.levels]
        assert [0, *stops] == [*(level.start for level in result.levels), len(result.values)]
        assert not any(math.isnan(level.value) for level in result.levels)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["empty", "one", "step to infinity", "largest floats"])
def test_awkward_series_can_be_reported(name):
    result = Mixture().run(AWKWARD[name])
    assert ("Too few values" in report(result)) == (len(result.values) < 10)


def test_the_assumptions_fit_the_chart():
    def assumed(result):
        return str(Summary(result).assumptions)

    assert "independent values, symmetric" in assumed(Mixture().run(NOISE))
    assert "every 4" in assumed(CHARTS["both"]().run(NOISE))
    assert "approximate" in (text := assumed(watch(NOISE))) and "independent" not in text


def test_a_verdict_needs_no_hindsight():
    result = Cusum().run(STEP, restart=True)
    assert f"{len(result.alarms)} alarms in all" in str(Summary(result).verdict)
    assert "_hindsight" not in vars(result)


@pytest.mark.parametrize(
    ("x", "verdict"),
    [
        (NOISE[:60], "In control"),
        (STEP, "Out of control since row 82"),
        (np.r_[STEP, NOISE[:40]], "Back in control since row 122"),
        (NOISE + 250, "In doubt"),
    ],
)
def test_the_report_opens_with_its_verdict(x, verdict):
    page = report(ShiryaevRoberts().run(x))
    assert page.index(f'class="verdict">{verdict}') < page.index("<img") < page.index("Settings")
    assert ("--unknown-median" in page.partition("<img")[0]) == (verdict == "In doubt")


def test_the_plot_draws_each_level_and_stays_clear_of_many_alarms():
    result = ShiryaevRoberts().run(np.tile(STEP, 12), restart=True)
    data, statistic = result.plot().axes
    (levels,) = data.collections
    assert [line[0, 1] for line in levels.get_segments()] == [it.value for it in result.levels]
    ticks = [line for lines in statistic.collections for line in lines.get_segments()]
    assert len(ticks) == len(result.alarms) > 10 and all(np.ptp(it[:, 1]) < 0.1 for it in ticks)


@pytest.mark.parametrize(("later", "said"), [(2, True), (10, False), (-2, False)])
def test_alarms_are_called_one_shift_only_if_they_are(later, said):
    x = np.random.default_rng(0).normal(size=150) + np.repeat([0, 2, later], 50)
    result = Cusum().run(x, restart=True)
    assert len(result.alarms) > 3 and ("one shift" in result.summary()) == said
