"""The compiled chart for streams with memory, against one written from the definition."""

import itertools

import numpy as np
import pytest
from scipy import signal, special

from ssr_sr import Cusum, Mixture, ShiryaevRoberts
from ssr_sr.method.noise_models import noise_models, priors
from ssr_sr.method.options import Options

MODELS = list(noise_models().values())


def cleaned(x, start=0):
    """Return the values from `start` after Hampel's filter; the last two are provisional."""
    out = []
    for k in range(start, len(x)):
        end = min(max(k + 3, start + 5), len(x))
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
    """Return S and c'c with no step; and the best step's gain, z'z, place and sign."""
    if len(x) == 1:
        return 0, 1, 0, 1, 0, 0
    y, (c, *z) = filtered(x - x[0], model, x - x[0]), responses(model, len(x))
    y, z = y - c * (c @ y) / (c @ c), z - np.outer(z @ c, c) / (c @ c)
    gains = (z @ y) ** 2 / np.sum(z * z, axis=1)
    k = gains.argmax()
    return y @ y, c @ c, gains[k], z[k] @ z[k], k + 1, np.sign(z[k] @ y)


def likelihood(x, model, most):
    n, cuts, cost = len(x), [0, len(x)], 0
    squares, level, *_ = best_step(x, model)
    found = [-(n - 1) / 2 * np.log(squares)]
    for _ in range(np.clip(n // 8, 1, most)):
        fits = [(*best_step(x[a:b], model), a) for a, b in itertools.pairwise(cuts)]
        gain, step, at, _, start = max(fit[2:] for fit in fits)
        squares = sum(fit[0] for fit in fits) - gain
        cost, cuts = cost + np.log(2 * n * step**0.5), sorted([*cuts, start + at])
        found.append(-(n - 1) / 2 * np.log(squares) - cost)
    return max(found) - np.log(level) / 2


def weighings(tidy, prior, negligible, first):
    """Return the weights, and which models are awake, as each value comes."""
    weights, awake, due, review_at, found = prior, np.ones(len(MODELS), bool), 6, 0, []
    for row in range(len(tidy)):
        if (n := row - 1) >= due and row >= first:
            most = np.where(awake, 3, 0)
            if n >= review_at:
                most, review_at = np.maximum(most, [3] + [1] * (len(MODELS) - 1)), 3 * n
            pairs = zip(MODELS, most, strict=True)
            logs = [likelihood(tidy[:n], model, k) if k else -np.inf for model, k in pairs]
            weights, due = special.softmax(np.log(prior) + logs), n + 1 + n // 6
            awake = weights > negligible
        found.append((weights, awake))
    return map(np.array, zip(*found, strict=True))


def jumps(x, tidy, model, first):
    """Return each side's strongest evidence of a jump, as each value comes."""
    y, c = filtered(tidy, model, tidy), responses(model, 3)[0]
    means = np.cumsum(y) / np.arange(1, len(y) + 1)
    found = np.zeros((2, len(x)))
    for k in range(first + 5, len(x) - 2):
        expected = tidy[k] - y[k] + means[k - 1]
        sd = np.mean(np.abs(y[1:k] - means[: k - 1])) * np.sqrt(np.pi / 2)
        sizes = np.array([x[k : k + 3].min() - expected, expected - x[k : k + 3].max()])
        t = np.maximum(sizes, 0) / sd * (np.linalg.norm(c) if c[1] > 0 else 1)
        found[:, k + 2] = t**4 / 15
    return np.maximum.accumulate(found, axis=1)


def newest_residuals(x, tidy, model):
    """Each is worked out before its own value and the one before have been cleaned."""
    kept = [max(t - 1, 0) for t in range(len(x))]
    return [filtered([*tidy[:k], *x[k : t + 1]], model, tidy)[-1] for t, k in enumerate(kept)]


def plain_run(x, tidy, first, prior, negligible, exact):
    """Return the evidence and the scores from row `first` on, and the weights at the end."""
    evidence, scores = [], []
    for model in MODELS:
        ranks, own_scores = exact(newest_residuals(x, tidy, model)[first:])
        jumped = jumps(x, tidy, model, first)[:, first:]
        evidence.append(np.maximum(ranks if model.ranked else 1, jumped))
        scores.append(own_scores)
    weights, awake = (each[first:] for each in weighings(tidy, prior, negligible, first))
    agreed = 1 / np.einsum("tm,mst->st", weights * awake, 1 / np.array(evidence))
    leader = np.where(np.arange(first, len(x)) < 7, 0, weights.argmax(axis=1))  # until weighed
    return np.maximum(agreed, 1), np.choose(leader, scores), weights[-1]


def series(memory):
    rng, t = np.random.default_rng(3), np.arange(75)
    x = signal.lfilter([1], [1, *memory], rng.normal(size=75)) + 6 * (t >= 25) - 25 * (t >= 50)
    x[[0, 15, 36, 37]] += [-9, 30, -12, -14]
    return x + 20 * (t >= 5) * (memory == [-0.3])


def siegmund(zeta, limit):
    """Return the CUSUM's log ARL, for each unit of its limit."""
    height = 2 * zeta * (limit + 1.166)
    return np.log((np.exp(height) - height - 1) / (2 * zeta**2)) / limit


def cusum(limit):
    return Cusum, {"zeta": 0.25, "limit": limit}, lambda c: np.exp(siegmund(0.25, limit) * c)


def sr(limit):
    return ShiryaevRoberts, {"zeta": 0.25, "limit": limit, "score": "vdw"}, lambda d: 1 + np.exp(d)


def mixture(limit, known_median=False):
    return Mixture, {"limit": limit, "known_median": known_median}, lambda r: 1 + r


@pytest.mark.parametrize(
    ("kind", "design", "to_evidence", "memory"),
    [  # with the first four limits no model sleeps, and there is no alarm
        (*mixture(1e100), [0]),
        (*mixture(1e100, True), [-0.6]),
        (*sr(200), [-1]),
        (*cusum(900), [-1.8, 0.9]),
        (*mixture(600), [0]),
        (*mixture(200), [-1]),
        (*mixture(5000), [-0.3]),
        (*cusum(8), [-0.7]),
    ],
)
def test_the_fast_chart_is_the_plain_one(kind, design, to_evidence, memory):
    def exact(y):
        result = kind(**design).run(y)
        return to_evidence(np.array([result.upper, result.lower])), result.scores

    x, limit = series(memory), to_evidence(design["limit"])
    limit -= kind is ShiryaevRoberts
    fast = kind(**design, autocorrelated=True).run(x, restart=True)
    assert bool(fast.alarms) == (limit < 1e50)
    prior = first_prior = np.array(priors(limit))
    kept = start = 0  # the first value that is weighed, and the first that is ranked
    for alarm in [*fast.alarms, None]:
        stop = alarm.index + 1 if alarm else len(x)
        tidy = cleaned(x, kept)[: stop - kept] if start - kept < 5 else cleaned(x)[kept:stop]
        evidence, scores, weights = plain_run(
            x[kept:stop], tidy, start - kept, prior, 0.01 / limit, exact
        )
        part = slice(max(start, kept + 4), stop)  # before that, nothing has been cleaned
        ours = to_evidence(np.array([fast.upper[part], fast.lower[part]]))
        np.testing.assert_allclose(ours, evidence[:, part.start - start :], rtol=1e-6)
        np.testing.assert_allclose(fast.scores[part], scores[part.start - start :], atol=1e-9)
        assert not fast.scores[start : part.start].any()
        if alarm:
            kept, start, prior = alarm.change_index, stop, 0.99 * weights + 0.01 * first_prior


def plain_change(tidy, model, way, anchored):
    """Return where the residuals' mean shifted; or the best step near there, if it is sharper."""
    if anchored:
        y = responses(model, len(tidy)).T @ np.diff(tidy, prepend=0)
    else:
        y = filtered(tidy - tidy[0], model, tidy - tidy[0])
        y -= y.mean()
    n, after = len(y), np.arange(len(y), 0, -1)
    variances = after if anchored else np.maximum(after * (n - after) / n, 0.5)
    sizes = way * np.cumsum(y[::-1])[::-1] / np.sqrt(variances)
    at = sizes.argmax()
    near = max(2 * at - n - 8, 0)
    _, _, gain, _, place, sign = best_step(tidy[near:], model)
    sharper = model.a1 > 0 and gain > sizes[at] ** 2 and sign == way
    return (near + place, "step") if sharper else (at, "shift")


@pytest.mark.parametrize("anchored", [False, True])
def test_an_alarm_is_dated_by_its_jump_its_shift_or_a_sharper_step(anchored):
    rng, seen = np.random.default_rng(0), set()
    chart = Mixture(limit=(150, 300), known_median=anchored, autocorrelated=True)
    for memory, size, _ in itertools.product([0, 0.5, 0.8, 1], [-12, -4, -2, 2, 4, 12], range(5)):
        x = signal.lfilter([1], [1, -memory], rng.normal(size=120)) + size * (np.arange(120) >= 45)
        live = chart._engine.live(Options(0.0 if anchored else None))
        paths, side = live.feed(x)
        if not side:
            continue
        x, run, leader = x[: paths.shape[1]], live.last_run(), live.weights().argmax()
        tidy, model = cleaned(x), MODELS[leader]
        jump = jumps(x, tidy, model, 0)[side - 1]
        expected = plain_change(tidy, model, 3 - 2 * side, anchored)
        if jump[-1] > 1 + live._models["evidence"][leader, side - 1]:
            expected = jump.argmax() - 2, "jump"
        assert (run.side, run.change) == (("upper", "lower")[side - 1], expected[0])
        seen.add((side, expected[1]))
    assert len(seen) == 6


def test_a_lower_limit_raises_the_odds_on_memory_by_its_square_up_to_thirty():
    odds = [(1 - priors(limit)[0]) / priors(limit)[0] for limit in (5000, 650, 325, 10)]
    np.testing.assert_allclose(odds, 0.25 * np.array([1, 1, 4, 30]))


def test_each_model_is_the_noise_that_its_name_says():
    for name, (a1, a2, b, _, ranked) in noise_models().items():
        roots = np.roots([1, -a1, -a2])
        unit_roots = np.sum(np.isclose(roots, 1, atol=1e-6))
        summed_twice = name in ("summed walk", "line in noise", "smooth curve")
        assert unit_roots == (2 if summed_twice else "walk" in name), name
        assert np.all(np.abs(roots) < 1 + 1e-6) and abs(b) < 1, name
        smoothed = name in ("moving average", "smooth curve")
        assert np.sign(b) == (1 if "noise" in name else -1 if smoothed else 0), name
        assert (a2 != 0) == (summed_twice or "momentum" in name), name
        assert (a1 < 0) == (name == "alternating") and ranked == (name != "smooth curve")
    left = [1 - model.a1 for name, model in noise_models().items() if name.startswith("AR 0")]
    np.testing.assert_allclose(left, 0.8 ** np.arange(1, 17))


@pytest.mark.parametrize(("kind", "never"), [(Mixture, 1e100), (ShiryaevRoberts, 600)])
def test_sleeping_models_hardly_move_a_statistic_below_its_limit(kind, never):
    x = np.random.default_rng(2).normal(size=400)
    usual, sleepless = kind(autocorrelated=True), kind(limit=never, autocorrelated=True)
    live = usual.stream()
    live.extend(x)
    assert live._live._models["awake"].sum() < 6
    ours, theirs = (np.array(each.run(x).paths)[:, 10:] for each in (usual, sleepless))
    np.testing.assert_allclose(ours, theirs, atol=0.25)
