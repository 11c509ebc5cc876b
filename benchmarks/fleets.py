"""The figures on many series in docs/accuracy.md, from simulated data.

python benchmarks/fleets.py false [SERIES]    # how often a fleet with no change names one
python benchmarks/fleets.py found [RUNS]      # how soon a real step is named
python benchmarks/fleets.py five [FLEETS]     # five shifts among 2,000 series, through run_each
"""

import sys
from collections.abc import Callable

import numpy as np
from scipy import signal

from ssr_sr import run_each, watch
from ssr_sr.hindsight.levels import Hindsight
from ssr_sr.hindsight.multiplicity import FALSE_SHARE, discoveries, p_value
from ssr_sr.hindsight.relevance import standing_changes

rng = np.random.default_rng(2026)


def memory(phi: float, n: int) -> np.ndarray:
    return signal.lfilter([np.sqrt(1 - phi**2)], [1, -phi], rng.normal(size=n + 100))[100:]


NOISES: dict[str, Callable[[int], np.ndarray]] = {  # each with sd 1
    "normal": lambda n: rng.normal(size=n),
    "t3": lambda n: rng.standard_t(3, n) / np.sqrt(3),
    "lognormal": lambda n: rng.lognormal(size=n) / 2.16,
    "counts, mean 1": lambda n: rng.poisson(1, n).astype(float),
    "AR 0.5": lambda n: memory(0.5, n),
    "AR 0.9": lambda n: memory(0.9, n),
    "exp of AR 0.6": lambda n: np.exp(memory(0.6, n)) / 2.16,
}


def p_of(x: np.ndarray) -> float:
    past = Hindsight(x)
    return min((p_value(past, it) for it in standing_changes(past)), default=1.0)


def false(count: int = 10_000) -> None:
    """Deal one pool of steady series into fleets, and count those that name any."""
    for n in (30, 365):
        for name, noise in NOISES.items():
            pool, cells = np.array([p_of(noise(n)) for _ in range(count)]), []
            for size in (3, 50, 2000):
                fleets = pool[: count - count % size].reshape(-1, size)
                named = sum(discoveries(fleet).any() for fleet in fleets)
                cells.append(f"of {size}: {named}/{len(fleets)}")
            print(f"{n} values, {name}:", *cells, sep="  ", flush=True)


def found(runs: int = 200) -> None:
    """Give the share of steps that would be named as the only one among so many series."""
    for name in ("normal", "lognormal", "AR 0.5"):
        for n, size in ((365, 2), (365, 20), (60, 2), (60, 20)):
            cells = []
            for after in (3, 5, 10, 15, 30):
                step = size * (np.arange(n) >= n - after)
                p = np.array([p_of(NOISES[name](n) + step) for _ in range(runs)])
                shares = (f"{np.mean(p <= FALSE_SHARE / m):.0%}" for m in (50, 2000))
                cells.append(f"{after}: {' '.join(shares)}")
            print(f"{name}, {size} sd, {n} values; of 50, 2000 after", *cells, sep="  ", flush=True)


def five(fleets: int = 5) -> None:
    for _ in range(fleets):
        x, starts = rng.normal(100, 1, (2000, 365)), np.sort(rng.integers(274, 365, 5))
        x[:5] += 2 * (np.arange(365) >= starts[:, None])
        results = run_each(watch, dict(enumerate(x)))
        first = [member.name for member in results._members()[:5]]
        print(f"values since: {365 - starts}; named {results.changed}; first {first}", flush=True)


if __name__ == "__main__":
    {"false": false, "found": found, "five": five}[sys.argv[1]](*map(int, sys.argv[2:]))
