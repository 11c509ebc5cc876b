"""The promised false-alarm rate, measured on simulated data."""

import numpy as np
import pytest

from ssr_sr import CalibrationWarning, Cusum, Limits, ShiryaevRoberts
from ssr_sr.base.estimates import mean_of
from ssr_sr.course import assert_near
from ssr_sr.design.run_lengths import in_control_runs, simulate_arl

DATA = {
    "normal": lambda rng, n: rng.normal(size=n),
    "cauchy": lambda rng, n: rng.standard_cauchy(n),
    "rounded": lambda rng, n: np.round(2 * rng.normal(size=n)) / 2,
    "exponential": lambda rng, n: rng.exponential(size=n),
    "lognormal": lambda rng, n: rng.lognormal(size=n),
}
CASES = [
    (score, detect, known, data)
    for score in ("wilcoxon", "vdw")
    for detect in ("location", "scale")
    for known in (True, False)
    for data in list(DATA)[: 3 if known else 5]
]


@pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")
@pytest.mark.parametrize(("score", "detect", "known", "data"), CASES)
def test_arl_through_run(score, detect, known, data):
    chart = ShiryaevRoberts(zeta=0.25, arl0=100, score=score, detect=detect, known_median=known)
    x = DATA[data](np.random.default_rng(CASES.index((score, detect, known, data))), 150_000)
    ends = [alarm.index for alarm in chart.run(x, restart=True).alarms]
    assert_near(100, *mean_of(np.diff(ends, prepend=-1)), slack=5 * (data == "rounded"))


@pytest.mark.parametrize(
    "design",
    [
        {"zeta": 0.02, "arl0": 20},
        {"zeta": 0.02, "arl0": 1000},
        {"zeta": 1.2, "arl0": 300, "side": "lower"},
        {"zeta": 0.5, "arl0": 100, "score": lambda u: u**3},
        {"zeta": 0.5, "arl0": 100, "score": "raw"},
        {"zeta": 0.5, "arl0": 100, "detect": "scale"},
        {"zeta": 0.7, "arl0": 60, "known_median": False, "reference": range(400)},
    ],
)
@pytest.mark.parametrize("kind", [ShiryaevRoberts, Cusum])
def test_limits_hold_to_half_a_per_cent(kind, design):
    chart, arl0 = kind(**design), design["arl0"]
    simulated = simulate_arl(chart.scheme, chart.limits, 20_000_000 // arl0, seed=3)
    assert_near(arl0, *simulated, slack=0.005 * arl0)


def test_rare_false_alarms():
    chart = ShiryaevRoberts(arl0=1e6)
    assert_near(1e6, *simulate_arl(chart.scheme, chart.limits, 400))
    assert chart.alarm_probability(10**6).value == pytest.approx(1 - np.exp(-1), abs=0.002)
    assert chart.run_length_quantile(0.5).value == pytest.approx(1e6 * np.log(2), rel=0.005)


def test_a_lumpy_score_reports_the_arl_that_it_can_reach():
    with pytest.warns(CalibrationWarning, match="jumps"):
        chart = Cusum(zeta=0.5, arl0=25, score=np.sign, side="upper")
    assert_near(chart.arl().value, *simulate_arl(chart.scheme, chart.limits, 100_000), slack=0.1)


def test_scale_sides_share_the_false_alarms():
    chart = Cusum(zeta=0.25, arl0=200, detect="scale", score="klotz", known_median=False)
    assert isinstance(chart.limit, Limits) and chart.limit.upper > chart.limit.lower
    runs = in_control_runs(chart.scheme, chart.limits, 20_000)
    assert_near(0.5, *mean_of(runs.upper >= chart.limit.upper), slack=0.02)


def test_a_limit_too_high_to_assess_still_charts():
    result = ShiryaevRoberts(limit=1e9).run([1, 2, 3])
    assert "too rare" in str(result)


def test_thread_count_changes_nothing(monkeypatch):
    chart, results = Cusum(), []
    for threads in "13":
        monkeypatch.setenv("SSR_SR_THREADS", threads)
        delays = [chart.delay(0.5, trials=1000, stationary=s) for s in (False, True)]
        results.append((simulate_arl(chart.scheme, chart.limits), delays))
    assert results[0] == results[1]
