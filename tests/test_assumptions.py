"""The assumption checks: their error rates on simulated data, awkward input, and the report."""

import dataclasses
import pickle
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from ssr_sr import DataWarning
from ssr_sr.checks.assumptions import check

SYMMETRIC = {
    "normal": lambda rng, n: rng.normal(size=n),
    "cauchy": lambda rng, n: rng.standard_cauchy(n),
    "uniform": lambda rng, n: rng.uniform(-1, 1, n),
    "bimodal": lambda rng, n: rng.normal(size=n) + rng.choice([-4, 4], n),
    "rounded": lambda rng, n: rng.normal(size=n).round(),
}
FAULTY = {
    "ar1": lambda rng, n: signal.lfilter([1], [1, -0.4], rng.normal(size=n + 50))[50:],
    "exponential_mean": lambda rng, n: rng.exponential(size=n) - 1,
    "exponential_median": lambda rng, n: rng.exponential(size=n) - np.log(2),
}


@pytest.fixture
def rng():
    return np.random.default_rng(18)


def assert_rarely(events, rate):
    assert np.mean(events) <= rate + 3 * np.sqrt(rate * (1 - rate) / len(events))


def p_values(found):
    return [f.p_value for f in found.findings.values() if f.p_value is not None]


@pytest.mark.parametrize("name", SYMMETRIC)
@pytest.mark.parametrize(("n", "trials"), [(20, 250), (200, 250), (2000, 80)])
def test_clean_samples_pass(rng, name, n, trials):
    assert_rarely([not check(SYMMETRIC[name](rng, n)).ok for _ in range(trials)], 0.05)


@pytest.mark.parametrize("name", FAULTY)
def test_faults_are_found_and_named(rng, name):
    cause = "independence" if name == "ar1" else "symmetry"
    found = [check(FAULTY[name](rng, 200)).findings[cause] for _ in range(100)]
    assert np.mean([finding.verdict == "doubtful" for finding in found]) >= 0.9
    assert any(("Thin" if name == "ar1" else "known_median=False") in f.remedy for f in found)


@pytest.mark.parametrize("name", SYMMETRIC)
def test_a_wrong_median_is_not_called_skew(rng, name):
    found = [check(SYMMETRIC[name](rng, 200), median=-4) for _ in range(60)]
    assert all(f.median.verdict == "doubtful" for f in found)
    assert_rarely([f.symmetry.verdict == "doubtful" for f in found], 0.01)


def test_skew_is_not_called_a_wrong_median(rng):
    found = [check(-FAULTY["exponential_median"](rng, 200)) for _ in range(60)]
    assert all("lower tail" in f.symmetry.text for f in found)
    assert_rarely([f.median.verdict == "doubtful" for f in found], 0.01)


def test_an_unknown_median_needs_no_symmetry(rng):
    found = [check(5 + rng.exponential(size=200), median=None) for _ in range(200)]
    assert list(found[0].findings) == ["stability", "independence", "rounding"]
    assert_rarely([not f.ok for f in found], 0.02)


def test_sign_test_and_interval_follow_the_binomial(rng):
    x = rng.permutation(101) - 40.0
    found = check(x).median
    assert found.p_value == pytest.approx(stats.binomtest(60, 100).pvalue)
    inside = [k - 40 for k in range(101) if 2 * stats.binom.cdf(min(k, 100 - k), 101, 0.5) > 0.01]
    assert f"interval {inside[0] - 1} to {inside[-1] + 1}" in found.text


def test_each_kind_of_dependence_gets_its_remedy(rng):
    noise = rng.normal(size=500)
    assert "only a large step" in check(noise.cumsum(), None).independence.remedy
    assert "zigzag" in check(np.diff(noise), None).independence.text
    step = check(noise + 9 * (np.arange(500) >= 300), None)
    assert "rises, most clearly at position 300" in step.stability.text
    assert step.independence.verdict == "believable"
    for trend in (np.arange(30), noise - np.arange(500) / 50):
        assert check(trend, None).stability.verdict == "doubtful"


def test_mostly_zeros(rng):
    x = rng.normal(size=400) * (rng.random(400) < 0.08)
    found = check(x)
    assert found.ok and found.rounding.verdict == "coarse" and "ties='random'" in str(found)
    assert str(check(x)) == str(found)
    assert check(np.repeat(x[:200], 2)).independence.verdict == "doubtful"


def test_units_origin_and_direction_change_nothing(rng):
    x = rng.normal(0.1, 0.3, size=150).round(1)
    expected = pytest.approx(p_values(check(x)))
    assert p_values(check(-1e6 * x)) == expected
    assert p_values(check((x + 12.3).round(1), median=12.3)) == expected
    level = np.linspace(1, 500, 150).round(1)
    assert p_values(check((level + x).round(1) - level)) == expected


def test_outliers_count_only_as_extremes(rng):
    x = rng.normal(size=100)
    x[[3, 50]] = 10, -10
    assert p_values(check(np.where(abs(x) == 10, x * np.inf, x))) == p_values(check(x))


def test_gaps_are_skipped_and_reported(rng):
    x = rng.normal(size=60) + 9 * (np.arange(60) >= 30)
    with pytest.warns(DataWarning, match="2 missing"):
        found = check([None, np.nan, *x])
    assert p_values(found) == p_values(check(x))
    assert "2 missing" in str(found) and "position 32" in found.stability.text


@pytest.mark.parametrize("x", [[], [1.0], list(range(-9, 10)), [0] * 50, [np.inf] * 50])
@pytest.mark.parametrize("median", [0, None])
def test_too_little_is_never_passed(x, median):
    found = check(x, median)
    assert not found.ok and not p_values(found) and "Not judged" in str(found)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "x",
    [[], [2] * 30, [np.inf, -np.inf] * 15, [np.inf] * 29 + [1], [1.7e308, -1.7e308, 5e-324] * 20],
)
def test_extremes_report_and_plot(x, tmp_path):
    found = check(x)
    assert not found.ok and "nan" not in str(found)
    plt.close(found.plot(tmp_path / "check.svg"))
    assert "ymmetry" in (tmp_path / "check.svg").read_text()


def test_a_median_far_from_precise_values(rng):
    found = check(1e12 + rng.normal(size=100))
    assert found.median.verdict == "doubtful" and found.independence.verdict == "believable"
    assert found.rounding.verdict == "fine"


def test_a_users_text_stays_text(rng, tmp_path):
    labels = [f"<i>${i}^$" for i in range(40)]
    found = check(pd.Series(np.arange(40.0), labels, name="<b>$a^$\x1b"), None)
    page = found._repr_html_()
    assert "<b>" not in page and "<i>" not in page and "&lt;i&gt;$20^$" in page
    assert "\x1b" not in str(found)
    plt.close(dataclasses.replace(found, name="$a^$").plot(tmp_path / "check.png"))


def test_the_result_is_frozen_and_pickles(rng):
    x = rng.normal(size=50)
    found = check(x)
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found) == found.summary()
    assert x.flags.writeable and "only 50 values" in repr(found)
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.symmetry = None


def test_bad_input_names_its_cause():
    with pytest.raises(TypeError, match="phase1, position 1"):
        check([1, "<0.5"])
    with pytest.raises(ValueError, match="median must be a finite number"):
        check([1, 2], median=np.nan)


def test_heavy_libraries_load_late():
    heavy = "{'pandas', 'scipy.stats', 'matplotlib'}"
    code = f"import sys, ssr_sr.checks.assumptions; assert not {heavy} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
