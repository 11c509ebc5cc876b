"""An alarm's intervals: their coverage on simulated data, a plain version, and awkward input."""

import math

import numpy as np
import pytest
from scipy import signal

from ssr_sr import NPSR, Alarm, Cusum, Mixture, ShiryaevRoberts, datasets
from ssr_sr.base.notes import collecting
from ssr_sr.charts.alarms import paper_estimate
from ssr_sr.hindsight._intervals import Step
from ssr_sr.hindsight._noise import noise_of
from ssr_sr.hindsight.change_points import least_squares

AFTER = np.arange(260) >= 100
DATA = {
    "normal": lambda rng, shift: shift + rng.normal(size=260),
    "t3": lambda rng, shift: shift + rng.standard_t(3, 260) / 3**0.5,
    "rounded": lambda rng, shift: (shift + rng.normal(size=260)).round(),
    "weekly": lambda rng, shift: shift + rng.normal(size=260) + 5 * (np.arange(260) % 7),
    "ar": lambda rng, shift: shift + signal.lfilter([0.71], [1, -0.7], rng.normal(size=260)),
    "spread": lambda rng, shift: (1 + shift) * rng.normal(size=260),
}
CHARTS = {
    "sr": ShiryaevRoberts,
    "cusum": Cusum,
    "mixture": Mixture,
    "npsr": lambda: NPSR(limit=500),
    "unknown": lambda: ShiryaevRoberts(known_median=False),
    "primed": lambda: Cusum(known_median=False, reference=np.linspace(-2, 2, 30)),
    "period": lambda: Mixture(period=7, limit=500),
    "memory": lambda: Mixture(known_median=False, autocorrelated=True),
    "scale": lambda: ShiryaevRoberts(detect="scale", known_median=False),
}


@pytest.fixture
def rng():
    return np.random.default_rng(13)


def true_alarms(chart, data, shift, rng, runs=80):
    alarms = (chart.run(DATA[data](rng, shift * AFTER)).alarm for _ in range(runs))
    return [alarm for alarm in alarms if alarm and alarm.index >= 100]


def assert_often(events, rate):
    assert np.mean(events) >= rate - 2 * math.sqrt(rate * (1 - rate) / len(events))


@pytest.mark.parametrize(
    ("chart", "data"),
    [
        ("sr", "normal"),
        ("cusum", "t3"),
        ("unknown", "rounded"),
        ("mixture", "t3"),
        ("period", "weekly"),
        ("memory", "ar"),
        ("scale", "spread"),
    ],
)
@pytest.mark.parametrize("shift", [1, 3, 50])
def test_intervals_cover_the_truth(rng, chart, data, shift):
    alarms, size = true_alarms(CHARTS[chart](), data, shift, rng), shift + (data == "spread")
    assert_often([a.change_interval[0] <= 100 <= a.change_interval[1] for a in alarms], 0.88)
    assert_often([a.size_interval[0] <= size <= a.size_interval[1] for a in alarms], 0.88)


def test_intervals_are_not_idly_wide(rng):
    alarms = true_alarms(ShiryaevRoberts(), "normal", 3, rng)
    assert np.median([np.ptp(alarm.change_interval) for alarm in alarms]) <= 2
    assert np.median([np.ptp(alarm.size_interval) for alarm in alarms]) < 1.8


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize("shift", [0.7, 2, 40])
def test_the_linear_fit_agrees_with_a_fit_at_every_start(rng, known, shift):
    x = rng.standard_t(4, 90) + shift * (np.arange(90) >= 70)
    sd = 0.9 * noise_of(x).sd * (1 + 2 / 89)
    grid = np.linspace(x.min(), x.max(), 3000)
    terms = -3 * np.log1p(((x[:, None] - grid) / sd) ** 2 / 5)
    weights = np.full(90, -np.inf)
    for k in range(not known, 90):
        early, late = terms[:k].sum(0), terms[k:].sum(0)
        height = (
            -3 * np.log1p((x[:k] / sd) ** 2 / 5).sum() if known else early.max() - np.log(k) / 2
        )
        if grid[late.argmax()] > (0 if known else grid[early.argmax()]):
            weights[k] = height + late.max() - np.log(90 - k) / 2
    passed = np.cumsum(np.exp(weights - weights.max()))
    first, last = Step(x, 1.0, known).intervals(70).start
    ends = np.searchsorted(passed / passed[-1], [0.04, 0.06, 0.94, 0.96])
    assert ends[0] <= first <= ends[1] and ends[2] <= last <= ends[3]


def test_a_large_step_is_dated_and_sized_by_its_values(rng):
    alarms = [a for a in true_alarms(Cusum(), "normal", 10, rng) if a.index >= 102]
    assert all(alarm.change_index == 100 and abs(alarm.size - 10) < 2 for alarm in alarms)


def test_the_papers_estimate_stands_unless_it_is_outside(rng):
    moved = 0
    for _ in range(60):
        result = ShiryaevRoberts().run(DATA["normal"](rng, 4 * AFTER))
        alarm, (paper, _) = result.alarm, paper_estimate(result)
        assert paper == least_squares(result.scores[: alarm.index + 1], alarm.side)
        assert alarm.change_index == np.clip(paper, *alarm.change_interval)
        moved += alarm.change_index != paper
    assert 0 < moved < 40


def test_the_slag_alarm_keeps_its_change_point():
    slag = datasets.ironslag()
    alarm = ShiryaevRoberts().run(slag.chemical - slag.magnetic).alarm
    assert alarm == Alarm(37, 37, "upper", 29, 29, 3.2)


@pytest.mark.parametrize("name", CHARTS)
def test_a_stream_gives_the_same_intervals_across_gaps(rng, name):
    x = rng.normal(size=300) * np.repeat([1, 4, 1], 100) + np.repeat([0, 12, -3], 100)
    x[rng.choice(300, 30)] = np.nan
    chart = CHARTS[name]()
    with collecting():
        batch, stream = chart.run(x, restart=True).alarms, chart.stream(restart=True)
        stream.extend(x)
    assert batch and list(map(vars, batch)) == list(map(vars, stream.alarms))
    assert not np.isnan(x[[at for alarm in batch for at in alarm.change_interval]]).any()


@pytest.mark.parametrize("name", ["sr", "unknown", "period", "memory", "scale"])
@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_units_change_nothing(rng, name, unit):
    chart, x = CHARTS[name](), DATA["spread"](rng, 3 * AFTER) + 9 * AFTER
    plain, scaled = chart.run(x).alarm, chart.run(x * unit).alarm
    assert scaled.change_interval == plain.change_interval
    factor = 1 if name == "scale" else unit
    assert np.divide(scaled.size_interval, factor) == pytest.approx(plain.size_interval, rel=0.01)
