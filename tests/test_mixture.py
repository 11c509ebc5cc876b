"""The mixture against its definition, and its promises."""

import itertools

import numpy as np
import pytest

from ssr_sr import Cusum, InputError, Mixture, ShiryaevRoberts
from ssr_sr.base.estimates import mean_of
from ssr_sr.course import assert_near
from ssr_sr.design import mixture_limits
from ssr_sr.method._kernels.mixing import KNOTS
from ssr_sr.method.mixture import alternatives, shifted

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")


def plain_totals(x, known_median, period=1):
    parts, sums, path = alternatives(known_median), np.zeros((2, 5)), []
    curves = [shifted(KNOTS, part.shape, part.shift) for part in parts]
    for t, value in enumerate(x):
        past, key = x[t % period : t + 1 : period], value
        if known_median:  # a value and its mirror image, ranked among all of both
            past = np.r_[past, -past]
        low, high = np.mean(past < key), np.mean(past <= key)
        for side, ends in enumerate([(low, high), (1 - high, 1 - low)]):
            ratios = [np.diff(np.interp(ends, KNOTS, G))[0] / (high - low) for G in curves]
            fresh = np.array([part.weight for part in parts]) * (1 - (high - low) ** 3)
            sums[side] = (fresh + sums[side]) * ratios
        path.append(sums.sum(axis=1))
    return np.transpose(path)


@pytest.mark.parametrize(("known_median", "period"), [(True, 1), (False, 1), (False, 5)])
@pytest.mark.parametrize("decimals", [0, 6])
def test_it_is_the_definition(known_median, period, decimals):
    x = (np.random.default_rng(0).standard_t(3, 150) + (np.arange(150) > 100)).round(decimals)
    result = Mixture(limit=500, known_median=known_median, period=period).run(x)
    expected = plain_totals(x, known_median, period)
    np.testing.assert_allclose([result.upper, result.lower], expected, rtol=1e-7, atol=1e-9)


def test_over_all_orders_the_total_averages_what_was_put_in():
    chart = Mixture(limit=500, known_median=False)
    totals = [chart.run(x).upper[-1] for x in itertools.permutations(range(5))]
    assert np.mean(totals) == pytest.approx(sum(1 - 1 / i**3 for i in range(1, 6)), rel=1e-9)


@pytest.mark.parametrize(
    ("design", "draw"),
    [
        ({"arl0": 20}, "t1"),
        ({"arl0": 60, "side": "lower"}, "laplace"),
        ({"arl0": 60, "known_median": False}, lambda rng, n: rng.exponential(size=n)),
        ({"arl0": 40, "reference": np.arange(30.0)}, "normal"),
    ],
)
def test_the_arl_is_the_one_asked_for(design, draw):
    chart = Mixture(**design)
    found = chart.delay(0, tau=0, dist=draw, trials=8000)
    assert_near(found.value, design["arl0"], found.se, slack=0.005 * design["arl0"])


def test_chances_and_quantiles_agree_with_runs():
    chart, rng = Mixture(arl0=100), np.random.default_rng(3)
    alarms = chart.run(rng.normal(size=400_000), restart=True).alarms
    lengths = np.diff([-1] + [alarm.index for alarm in alarms])
    for n in (8, 100):
        stated, seen = chart.alarm_probability(n), mean_of(lengths <= n)
        assert_near(stated.value, seen.value, np.hypot(stated.se, seen.se))
    for q in (0.02, 0.5, 0.9995):
        n = chart.run_length_quantile(q).value
        se = np.sqrt(q * (1 - q) / len(lengths))
        assert np.mean(lengths < n) - 4 * se <= q <= np.mean(lengths <= n) + 4 * se


def test_the_limit_is_the_same_each_time_and_on_any_number_of_threads(monkeypatch):
    limits = []
    for threads in ("1", "3"):
        monkeypatch.setenv("SSR_SR_THREADS", threads)
        mixture_limits.mixture_limit.cache_clear()
        mixture_limits.mixture_arl.cache_clear()
        limits.append(Mixture(arl0=77).limit)
    assert limits[0] == limits[1]


@pytest.mark.parametrize("options", [{}, {"period": 7}, {"autocorrelated": True}])
def test_constant_data_never_alarm(options):
    assert not Mixture(limit=20, known_median=False, **options).run(np.full(5000, 12.3)).alarms
    if "period" not in options:
        assert not Mixture(limit=20, **options).run(np.full(5000, 12.3), median=12.3).alarms


def test_nothing_overflows_and_the_statistic_comes_back():
    x = np.r_[np.arange(1.0, 5000), np.random.default_rng(0).normal(-1e5, 1, 20_000)]
    result = Mixture(limit=500).run(x)
    assert np.isfinite([result.upper, result.lower]).all()
    assert result.upper.max() > 1e280 and result.upper[-1] < 500


def test_a_large_shift_is_found_sooner_than_by_the_default_chart():
    ours, default = (kind().delay(3, tau=200, trials=500) for kind in (Mixture, ShiryaevRoberts))
    assert ours.value + 4 * ours.se < 0.5 * default.value


@pytest.mark.parametrize(
    "design",
    [
        {"shift": 5},
        {"shift": 500, "phase1": np.random.default_rng(0).normal(0, 10, 200)},
        {"shift": 9, "limit": 5.0},
        {"shift": 100, "detect": "scale"},
    ],
)
def test_a_shift_too_large_to_aim_at_names_one_that_is_not(design):
    with pytest.raises(InputError) as caught:
        Cusum(**design)
    note = caught.value.note
    assert note.kind == "shift-too-large" and "zeta" not in str(note)
    assert ("Mixture" in str(note)) == ("detect" not in design)
    Cusum(**design | {"shift": 0.99 * note.values["most"], "limit": 5.0})
