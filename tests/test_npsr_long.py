"""The shortcuts that long NPSR paths take, against the plain formula."""

import math

import numpy as np
import pytest

from ssr_sr.method._kernels import npsr_blocks
from ssr_sr.method._kernels.lanes import LANES
from ssr_sr.method.npsr_state import NpsrState

USUAL = (0.735, 1.324, 0.691)
TUNINGS = [USUAL, (0.16, 3.0, 0.998), (2.0, 1.5, 0.3), (0.4, 0.9, 0.6), (1e-4, 1e4, 0.5)]
N = 8000
NOISE, TIME = np.random.default_rng(0).standard_normal(N), np.arange(N)
SERIES = {
    "in control": NOISE,
    "a few ties, and one zero": np.where(TIME == N - 9, 0, NOISE.round(5)),
    "small groups": NOISE.round(3),
    "large groups": NOISE.round(1),
    "zeros": 0 * NOISE,
    "mostly zeros": NOISE * (TIME % 10 == 0),
    "one size": np.sign(NOISE),
    "a shift that passes": NOISE + (TIME // 500 == 3),
    "growing": (TIME + 1.0) * np.sign(NOISE),
    "positive and just past the first hop": np.where(TIME < N - 900, NOISE, 1.8 + NOISE / 100),
}


def plain_log_terms(x, tuning, change_points):
    alpha, beta, p = tuning
    zero = p * alpha + (1 - p) * beta
    rates = np.select([x > 0, x < 0], [alpha, beta], zero)
    factors = np.log(np.select([x > 0, x < 0], [2 * p * alpha, 2 * (1 - p) * beta], zero))
    _, group, counts = np.unique(-np.abs(x), return_inverse=True, return_counts=True)
    terms = []
    for k in change_points:
        means = np.bincount(group, np.where(np.arange(len(x)) >= k, rates, 1)) / counts
        sums = np.repeat(means, counts).cumsum(dtype=np.longdouble)
        terms.append(
            factors[k:].sum() - np.log((sums / np.arange(1, len(x) + 1)).astype(float)).sum()
        )
    return np.array(terms)


def paths(x, cuts=(), **options):
    state, out = NpsrState(USUAL), np.empty((2, len(x)))
    for part in np.split(np.arange(len(x)), cuts):
        state.feed(x[part], *out[:, part[0] :], **options)
    return state, out


@pytest.mark.parametrize("tuning", TUNINGS)
@pytest.mark.parametrize("name", SERIES)
def test_leaps_give_each_term_and_surveys_bound_them(name, tuning):
    x, state = SERIES[name], NpsrState(tuning)
    order, kinds = np.argsort(-np.abs(x), kind="stable"), np.select([x > 0, x < 0], [0, 1], 2)
    sizes, codes = np.r_[np.abs(x)[order], -1], 4 * order + kinds[order]
    totals = np.r_[0, state._log_factors[0, kinds].cumsum(dtype=np.longdouble)].astype(float)
    rates = state._rates[0]
    terms, recent = np.empty((4, LANES)), np.empty((3, N + 1), np.int64)
    npsr_blocks.find_recent(sizes, codes, N, 0, True, recent)
    lanes = np.array([0, 13, 31])
    for block in (249, 225, 3):
        npsr_blocks.leap_block(recent, codes, N, block, rates, totals, terms)
        found = terms[0] - np.log(terms[1])
        plain = plain_log_terms(x, tuning, block * LANES + lanes)
        rounding = 2e-16 * N * (N - block * LANES)
        assert found[lanes] == pytest.approx(plain, rel=0, abs=5e-10 + rounding)
        npsr_blocks.survey(sizes, codes, N, block - 3, rates, totals, True, terms)
        assert terms[0, 3] + math.lgamma(N + 1) > found.max() + math.log(LANES) - 1e-8


@pytest.mark.parametrize("name", SERIES)
def test_a_long_path_is_the_full_sum_and_every_bound_holds(name):
    state, out = NpsrState(USUAL, (True, False)), np.empty(1000)
    for part in SERIES[name][-4000:].reshape(-1, 1000):
        state.feed(part, out)
        terms = state.log_terms()
        assert out[-1] == pytest.approx(np.logaddexp.reduce(terms), rel=0, abs=1e-9)
        blocks = np.logaddexp.reduceat(terms, np.arange(0, len(terms), LANES))
        assert np.all(state._arrays[3][0, : len(blocks)] > blocks - 1e-8)
    checked = np.arange(0, 4000, 97)
    plain = plain_log_terms(SERIES[name][-4000:], USUAL, checked)
    assert terms[checked] == pytest.approx(plain, rel=0, abs=1e-9)


@pytest.mark.parametrize("name", ["a few ties, and one zero", "large groups"])
def test_cuts_and_mirrors_change_no_bit_of_a_long_path(name):
    x = SERIES[name][-2500:]
    assert np.array_equal(paths(x)[1], paths(-x, [1, 700, 701, 1999])[1][::-1])


def test_random_tie_breaks_on_a_long_path():
    uniforms = np.random.default_rng(1).random((3000, 2))
    state, out = paths(SERIES["large groups"][:3000], uniforms=uniforms)
    assert out[0, -1] == pytest.approx(np.logaddexp.reduce(state.log_terms()), rel=0, abs=1e-9)
