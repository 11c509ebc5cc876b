"""Charts that learn an autoregression keep near their rate, on awkward data too."""

import numpy as np
import pytest
from designs import assert_same
from scipy import signal

from ssr_sr import Cusum, Mixture, ShiryaevRoberts, watch

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")


def ar(phi):
    return lambda rng, n: signal.lfilter([1], [1, -phi], rng.normal(size=n))


def with_typos(rng, n):
    return np.where(rng.random(n) < 0.002, 1e9, ar(0.7)(rng, n))


@pytest.mark.parametrize(
    ("chart", "draw"),
    [
        (lambda: Mixture(autocorrelated=True), ar(0)),
        (lambda: Mixture(autocorrelated=True), lambda rng, n: rng.normal(size=n).round()),
        (lambda: ShiryaevRoberts(autocorrelated=True), ar(0.7)),
        (lambda: Cusum(autocorrelated=True, known_median=False), ar(-0.5)),
        (lambda: Cusum(autocorrelated=True, known_median=False), with_typos),
        (lambda: Mixture(autocorrelated=True, period=7), ar(0.7)),
    ],
)
def test_the_arl_is_between_four_fifths_and_twice_the_design(chart, draw):
    found = chart().delay(0, tau=0, dist=draw, trials=400)
    assert 400 - 3 * found.se < found.value < 1000 + 3 * found.se


def test_a_shift_is_not_learnt_as_memory():
    bare, insured = (
        Cusum(known_median=False, autocorrelated=a).delay(0.5, tau=200, trials=1500)
        for a in (False, True)
    )
    assert insured.value < 1.15 * bare.value + 2 * np.hypot(bare.se, insured.se)


def test_the_seasons_levels_and_the_units_do_not_matter():
    x, chart = ar(0.7)(np.random.default_rng(0), 700), Cusum(limit=9, period=7, autocorrelated=True)
    plain = chart.run(x).scores
    for y in (x + np.resize([0, 1, 5, 2, 9, 3, 1], 700), 1e200 * x, 1e-200 * x, 1e6 + x):
        assert np.corrcoef(plain, chart.run(y).scores)[0, 1] > 0.99


@pytest.mark.parametrize("ties", [{}, {"ties": "random", "seed": 1}])
def test_a_long_stream_with_gaps_and_infinities_is_the_batch(ties):
    x = ar(0.7)(np.random.default_rng(0), 6000).round(1)
    x[[5, 700, 701]], x[[3, 2000]], x[4000] = np.nan, np.inf, -np.inf
    chart = ShiryaevRoberts(limit=50, period=5, autocorrelated=True, score="vdw")
    result, stream = chart.run(x, **ties), chart.stream(**ties)
    path = np.array([(stream.update(value), stream.upper)[1] for value in x])
    np.testing.assert_array_equal(path[~np.isnan(x)], result.upper[~np.isnan(x)])
    assert_same(stream.result(), result)
    assert np.isfinite(path[6:]).all() and not result.alarms


def test_watch_finds_a_step_in_a_stream_with_memory_and_says_that_its_rate_is_approximate():
    x = 250 + ar(0.7)(np.random.default_rng(2), 300) + 8 * (np.arange(300) >= 200)
    for result in (watch(x), watch(x, median=250)):
        assert any(200 <= alarm.index < 215 and alarm.side == "upper" for alarm in result.alarms)
        assert "approximate" in result.summary()
