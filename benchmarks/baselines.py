"""What a competent NumPy user would write, for speed.py to race against."""

import numpy as np


def in_control_arl_as_published(zeta: float, limit: float, trials: int) -> float:
    """Upper Wilcoxon S-R by the paper's recursion: all runs in step, finished ones dropped."""
    rng = np.random.default_rng(0)
    level, i, total = np.full(trials, -np.inf), 0, 0
    while len(level):
        i += 1
        total += len(level)
        ranks = rng.integers(-i, i, len(level))
        ranks += ranks >= 0
        scores = ranks / np.sqrt((i + 1) * (2 * i + 1) / 6)
        level = np.logaddexp(0, level) + 2 * zeta * (scores - zeta)
        level = level[level < limit]
    return total / trials


def in_control_arl(zeta: float, limit: float, trials: int, two_sided: bool = False) -> float:
    """The same, tuned: it works with R = exp(D), so a step needs one exp and no log."""
    rng = np.random.default_rng(0)
    upper, lower, bar, i, total = np.zeros(trials), np.zeros(trials), np.exp(limit), 0, 0
    while len(upper):
        i += 1
        total += len(upper)
        ranks = rng.integers(-i, i, len(upper))
        ranks += ranks >= 0
        ratio = np.exp(ranks * (2 * zeta / np.sqrt((i + 1) * (2 * i + 1) / 6)) - 2 * zeta**2)
        upper = (1 + upper) * ratio
        alive = upper < bar
        if two_sided:
            lower = (1 + lower) * np.exp(-4 * zeta**2) / ratio
            alive &= lower < bar
            lower = lower[alive]
        upper = upper[alive]
    return total / trials


def delay(zeta: float, limit: float, shift: float, tau: int, trials: int) -> float:
    """Upper Wilcoxon S-R on normal data: all runs in step, each ranked against its own past."""
    rng = np.random.default_rng(0)
    sizes, total, delays, i = np.empty((2 * tau, trials)), np.zeros(trials), [], 0
    alive = np.ones(trials, bool)
    while alive.any():
        if alive.mean() < 0.8:  # dropping finished runs copies the past, so do it seldom
            past = sizes[:i, alive]
            total, alive = total[alive], alive[alive]
            sizes = np.empty((len(sizes), len(alive)))
            sizes[:i] = past
        if i == len(sizes):
            sizes = np.vstack([sizes, np.empty_like(sizes)])
        x = rng.standard_normal(len(total)) + shift * (i >= tau)
        sizes[i] = np.abs(x)
        ranks = 1 + (sizes[:i] < sizes[i]).sum(axis=0, dtype=np.int16)
        i += 1
        scores = np.sign(x) * ranks / np.sqrt((i + 1) * (2 * i + 1) / 6)
        total = (1 + total) * np.exp(2 * zeta * (scores - zeta))
        alarmed = alive & (total >= np.exp(limit))
        delays += [i - tau] * (np.count_nonzero(alarmed) if i > tau else 0)
        alive &= ~alarmed
    return float(np.mean(delays))


def npsr_path(x: np.ndarray, alpha: float, beta: float, p: float) -> np.ndarray:
    """The upper NPSR's log R_n from its formula, with all change points at once."""
    rates, factors = np.where(x > 0, alpha, beta), np.log(np.where(x > 0, 2 * p, 2 * (1 - p)))
    factors += np.log(rates)
    path = np.empty(len(x))
    for n in range(1, len(x) + 1):
        order = np.argsort(-np.abs(x[:n]))
        g = np.where(order >= np.arange(n)[:, None], rates[order], 1.0)
        means = np.cumsum(g, axis=1) / np.arange(1, n + 1)
        terms = np.cumsum(factors[:n][::-1])[::-1] - np.log(means).sum(axis=1)
        path[n - 1] = np.logaddexp.reduce(terms)
    return path
