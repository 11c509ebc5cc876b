"""The compiled chart for streams with memory, against one written from the definition."""

import numpy as np
import pytest
from scipy import signal, special

from ssr_sr import Cusum, Mixture, ShiryaevRoberts
from ssr_sr.method import patterns
from ssr_sr.method.noise_models import noise_models, priors

MODELS = list(noise_models().values())


def cleaned(x):
    """Return all but the last two values, after Hampel's filter."""
    out = []
    for k in range(len(x) - 2):
        end = max(k + 3, 5)
        moves = np.abs(np.diff(x[:end]))
        reach = 3 * np.quantile(moves[moves > 0][-15:], 0.5, method="higher")
        centre = np.median(x[end - 5 : end])
        out.append(np.clip(x[k], centre - reach, centre + reach))
    return np.array(out)


def filtered(x, model, start):
    """Filter `x` as if the series had begun long ago at the first two values of `start`."""
    slope = start[1] - start[0] if model.a2 else 0
    past = [start[0] - 2 * slope, start[0] - slope, *x]
    y = [start[0] * (1 - model.a1 - model.a2) / (1 - model.b)]
    for t in range(len(x)):
        y.append(past[t + 2] - model.a1 * past[t + 1] - model.a2 * past[t] + model.b * y[-1])
    return np.array(y[1:])


def responses(model, n):
    return signal.lfilter([1, -model.a1, -model.a2], [1, -model.b], np.triu(np.ones((n, n))))


def best_step(x, model):
    if len(x) == 1:
        return 0, 1, 0, 1, 0
    y, (c, *z) = filtered(x - x[0], model, x - x[0]), responses(model, len(x))
    y, z = y - c * (c @ y) / (c @ c), z - np.outer(z @ c, c) / (c @ c)
    gains = (z @ y) ** 2 / np.sum(z * z, axis=1)
    k = gains.argmax()
    return y @ y, c @ c, gains[k], z[k] @ z[k], k + 1


def likelihood(x, model):
    n, cuts, cost = len(x), [0, len(x)], 0
    squares, level, *_ = best_step(x, model)
    found = [-(n - 1) / 2 * np.log(squares)]
    for _ in range(np.clip(n // 8, 1, 3)):
        fits = [(*best_step(x[a:b], model), a) for a, b in zip(cuts, cuts[1:], strict=False)]
        gain, step, at, start = max(fit[2:] for fit in fits)
        squares = sum(fit[0] for fit in fits) - gain
        cost, cuts = cost + np.log(2 * n * step**0.5), [*cuts, start + at]
        found.append(-(n - 1) / 2 * np.log(squares) - cost)
        cuts.sort()
    return max(found) - np.log(level) / 2


def jumps(x, tidy, model):
    """Return each side's strongest evidence of a jump, as each value comes."""
    y, c = filtered(tidy, model, tidy), responses(model, 3)[0]
    means = np.cumsum(y) / np.arange(1, len(y) + 1)
    found = np.zeros((2, len(x)))
    for k in range(5, len(tidy)):
        expected = tidy[k] - y[k] + means[k - 1]
        sd = np.mean(np.abs(y[1:k] - means[: k - 1])) * np.sqrt(np.pi / 2)
        sizes = np.array([x[k : k + 3].min() - expected, expected - x[k : k + 3].max()])
        t = np.maximum(sizes, 0) / sd * (np.linalg.norm(c) if c[1] > 0 else 1)
        found[:, k + 2] = t**4 / 15
    return np.maximum.accumulate(found, axis=1)


def plain_evidence(x, own_evidence):
    tidy, evidence = cleaned(x), []
    for model in MODELS:
        kept = [max(t - 1, 0) for t in range(len(x))]
        y = [filtered([*tidy[:k], *x[k : t + 1]], model, tidy)[-1] for t, k in enumerate(kept)]
        ranks = own_evidence(y) if model.ranked else 1
        evidence.append(np.maximum(ranks, jumps(x, tidy, model)))
    weights, due, agreed = np.array([model.prior for model in MODELS]), 6, []
    for t in range(4, len(x)):
        if (n := t - 1) >= due:
            logs = [np.log(model.prior) + likelihood(tidy[:n], model) for model in MODELS]
            weights, due = special.softmax(logs), n + 1 + n // 6
        agreed.append(1 / (weights @ (1 / np.array(evidence)[:, :, t])))
    return np.transpose(agreed)


def series(memory):
    rng, t = np.random.default_rng(3), np.arange(60)
    x = signal.lfilter([1], [1, *memory], rng.normal(size=60)) + 6 * (t >= 25) - 9 * (t >= 45)
    x[[0, 15, 36, 37]] += [-9, 30, -12, -14]
    return x


SIEGMUND = (0.5 * (900 + 1.166) - np.log(2 * 0.25**2)) / 900  # the log ARL, for each unit of limit
CHARTS = {  # with limits so high that no model sleeps; and from a statistic to its evidence
    "mixture": (Mixture, {"limit": 1e100, "known_median": False}, lambda r: 1 + r),
    "signed": (Mixture, {"limit": 1e100}, lambda r: 1 + r),
    "sr": (ShiryaevRoberts, {"zeta": 0.25, "limit": 500, "score": "vdw"}, lambda d: 1 + np.exp(d)),
    "cusum": (Cusum, {"zeta": 0.25, "limit": 900}, lambda c: np.exp(SIEGMUND * c)),
}


@pytest.mark.parametrize(
    ("name", "memory"), [("mixture", [0]), ("signed", [-0.6]), ("sr", [-1]), ("cusum", [-1.8, 0.9])]
)
def test_the_fast_chart_is_the_plain_one(name, memory):
    kind, design, to_evidence = CHARTS[name]

    def evidence(x, autocorrelated=False):
        result = kind(**design, autocorrelated=autocorrelated).run(x)
        return to_evidence(np.array([result.upper, result.lower]))

    x = series(memory)
    np.testing.assert_allclose(evidence(x, True)[:, 4:], plain_evidence(x, evidence), rtol=1e-6)


@pytest.mark.parametrize(("kind", "never"), [(Mixture, 1e100), (ShiryaevRoberts, 600)])
def test_sleeping_models_hardly_move_a_statistic_below_its_limit(kind, never):
    x = np.random.default_rng(2).normal(size=400)
    usual, sleepless = kind(autocorrelated=True), kind(limit=never, autocorrelated=True)
    live = usual.stream()
    live.extend(x)
    assert live._live._models["awake"].sum() < 6
    ours, theirs = (np.array(each.run(x).paths)[:, 10:] for each in (usual, sleepless))
    np.testing.assert_allclose(ours, theirs, atol=0.25)


def test_a_lower_limit_raises_the_odds_on_memory_by_its_square_up_to_thirty():
    odds = [(1 - priors(limit)[0]) / priors(limit)[0] for limit in (5000, 650, 325, 10)]
    np.testing.assert_allclose(odds, 0.25 * np.array([1, 1, 4, 30]))


def test_the_level_under_a_pattern_is_a_local_line_that_spans_no_change():
    x, changes = np.sort(np.random.default_rng(0).normal(size=40)), np.array([13, 30])
    x[0], x[-1] = x[1], x[-2]  # sorted, and so its own running median
    expected = []
    for piece in np.split(np.arange(40), changes):
        for t in piece:
            near = piece[abs(piece - t) <= 3]
            expected.append(np.polyval(np.polyfit(near, x[near], 1), t))
    np.testing.assert_allclose(patterns._level(x, 7, changes), expected, atol=1e-12)


@pytest.mark.parametrize("period", [4, 5])
def test_a_line_and_a_cycle_are_taken_apart_exactly(period):
    t, cycle = np.arange(6 * period), np.arange(period) ** 2.0
    x = 3 * t + cycle[t % period]
    np.testing.assert_allclose(
        patterns.less_moving_average(x, period), (cycle - cycle.mean())[t % period], atol=1e-9
    )
    fitted = patterns.seasonal_pattern(x, t % period, period, np.array([period, 2 * period]))
    assert np.ptp(fitted - cycle) < 1  # but for the running median's ends


def test_a_pattern_is_fitted_to_its_latest_cycles_and_ever_less_often():
    pattern, waits = patterns.Pattern(200), []
    for _ in range(46):
        size = 1 if len(waits) < 30 else 5
        seasons = np.arange(pattern.room) % 200
        pattern.values.extend(size * (seasons % 2))
        pattern.seasons.extend(seasons)
        pattern.refit()
        waits.append(pattern.room // 200)
    assert waits[:16] == [1] * 15 + [2] and max(waits) == waits[-1] == 32
    assert len(pattern.values) == 32 * 200 and np.isclose(np.diff(pattern.offsets)[100], 5, 0.01)
