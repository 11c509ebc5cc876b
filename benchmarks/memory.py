"""Measure the charts that allow for autocorrelation through `run()`, on simulated data.

    python benchmarks/memory.py [independent processes misses delays growth cycles] [--runs N]

An ARL is the number of values for each alarm of a restarting chart, as a multiple of the one asked
for. Each series is `--length` times that long, so the cost of learning the noise is counted.
"""

import argparse
import functools
import itertools
import warnings
from collections.abc import Callable

import numpy as np
from beyond import delay, table
from scipy import signal

from ssr_sr import Chart, Cusum, DataWarning, Mixture, ShiryaevRoberts


def linear(moving_average: list[float], *coefficients: float) -> Callable:
    denominator = [1, *-np.array(coefficients)]
    return lambda rng, n: signal.lfilter(moving_average, denominator, rng.normal(size=n))


def walk_in_noise(share: float) -> Callable:
    return lambda rng, n: rng.normal(size=n) + share * rng.normal(size=n).cumsum()


def garch(rng: np.random.Generator, n: int) -> np.ndarray:
    values, variance = rng.normal(size=n).tolist(), 1.0
    for t in range(n):
        values[t] *= variance**0.5
        variance = 0.05 + 0.1 * values[t] ** 2 + 0.85 * variance
    return np.array(values)


NOISES = {
    "normal": lambda rng, n: rng.normal(size=n),
    "t3": lambda rng, n: rng.standard_t(3, n) / 3**0.5,
    "rounded": lambda rng, n: rng.normal(size=n).round(),
    "Cauchy": lambda rng, n: rng.standard_cauchy(n),
    "uniform": lambda rng, n: rng.uniform(-1, 1, n),
    "exponential": lambda rng, n: rng.exponential(size=n),
    "lognormal": lambda rng, n: rng.lognormal(size=n),
    "Poisson 2": lambda rng, n: rng.poisson(2, n) * 1.0,
    "0 or 1": lambda rng, n: rng.integers(0, 2, n) * 1.0,
}
SKEWED = ("exponential", "lognormal", "Poisson 2", "0 or 1", "exp(AR 0.6)")
PROCESSES = {
    **{f"AR {a}": linear([1], a) for a in (0.1, 0.3, 0.6, 0.9)},
    "AR 0.5, 0.3": linear([1], 0.5, 0.3),
    "MA 0.5": linear([1, 0.5], 0),
    "ARMA 0.8, -0.5": linear([1, -0.5], 0.8),
    "walk": linear([1], 1),
    "walk in noise": walk_in_noise(1),
    "0.3 walk in noise": walk_in_noise(0.3),
    "0.1 walk in noise": walk_in_noise(0.1),
    "summed walk": linear([1], 2, -1),
    "GARCH": garch,
    "exp(AR 0.6)": lambda rng, n: np.exp(linear([1], 0.6)(rng, n)),
}
NO_MEDIAN = [name for name in PROCESSES if "walk" in name] + list(SKEWED)
DESIGNS = {
    "Mixture": functools.partial(Mixture, known_median=False),
    "Mixture, known median": Mixture,
    "S-R": functools.partial(ShiryaevRoberts, known_median=False),
    "CUSUM": functools.partial(Cusum, known_median=False),
}


def alarms(chart: Chart, x: np.ndarray) -> np.ndarray:
    return np.array([alarm.index for alarm in chart.run(x, restart=True).alarms], int)


def arl_row(design: str, arl0: int, draws: dict, runs: int, length: int) -> Callable:
    chart = DESIGNS[design](arl0=arl0, autocorrelated=True)

    def measure(name: str) -> str:
        if chart.known_median and name in NO_MEDIAN:
            return "-"
        rng, series = np.random.default_rng(1), max(runs // length, 1)
        count = sum(len(alarms(chart, draws[name](rng, length * arl0))) for _ in range(series))
        return f"{series * length / max(count, 1):.2f}"

    return measure


def arl_table(draws: dict, runs: int, length: int) -> None:
    rows = {design: arl_row(design, 500, draws, runs, length) for design in DESIGNS}
    rows["Mixture, ARL 100"] = arl_row("Mixture", 100, draws, runs, length)
    rows["Mixture, ARL 5,000"] = arl_row("Mixture", 5000, draws, runs // 5, length)
    table(list(draws), rows, "{}")


def independent(runs: int, length: int) -> None:
    arl_table(NOISES, runs, length)


def processes(runs: int, length: int) -> None:
    arl_table(PROCESSES, runs, length)


def found(chart: Chart, noise: str, size: float, levels: np.ndarray, runs: int) -> float:
    """Return the share of the steps in `levels` that alarm before the next one, or the end."""
    rng, steps, count = np.random.default_rng(2), np.flatnonzero(np.diff(levels)) + 1, 0
    for _ in range(series := max(runs // len(steps), 1)):
        x = NOISES[noise](rng, len(levels)) + size * levels
        count += len(set(np.searchsorted(steps, alarms(chart, x), "right")) - {0})
    return count / (series * len(steps))


def misses(runs: int, length: int) -> None:
    """Print the percent of steps found, and the same for the chart that assumes independence."""
    shapes = {f"after {n}": np.repeat([0, 1], [n, 60]) for n in (10, 20, 50)}
    for gap in (20, 30, 40):
        shapes[f"stairs of {gap}"] = np.repeat(np.arange(9), gap)
        shapes[f"up and down, {gap}"] = np.repeat(np.arange(9) % 2, gap)

    def row(design: str, noise: str, size: float) -> Callable:
        charts = [DESIGNS[design](autocorrelated=allowed) for allowed in (True, False)]
        return lambda shape: [100 * found(c, noise, size, shapes[shape], runs // 4) for c in charts]

    cases = list(itertools.product(["Mixture"], ("normal", "t3", "rounded"), (2, 3, 10, 1000)))
    cases += itertools.product(list(DESIGNS)[1:], ["normal"], (2, 3, 10))
    rows = {"{}, {}, {} sd".format(*case): row(*case) for case in cases}
    table(list(shapes), rows, "{0[0]:.0f} of {0[1]:.0f}")


def delays(runs: int, length: int) -> None:
    """Print the mean delay after 200 normal values, and that of the independent chart."""

    def row(design: str) -> Callable:
        charts = [DESIGNS[design](autocorrelated=allowed) for allowed in (True, False)]
        return lambda shift: [delay(chart, "normal", shift, runs).value for chart in charts]

    table([0.5, 1, 2, 3], {name: row(name) for name in DESIGNS}, "{0[0]:.1f}, {0[1]:.1f}")


def growth(runs: int, length: int) -> None:
    """Print the mean number of alarms on 300 values of a smooth curve, under noise of each sd."""
    t, chart = np.arange(300.0), DESIGNS["Mixture"](autocorrelated=True)
    curves = {"line": t, "square": t**2 / 300, "exponential": np.exp(t / 52.5)}
    curves |= {"logistic": 300 / (1 + np.exp(5 - t / 30)), "logarithm": 52.5 * np.log1p(t)}

    def row(sd: float) -> Callable:
        rng = np.random.default_rng(3)
        noises = sd * rng.normal(size=(max(runs // 50, 1), len(t)))
        return lambda name: np.mean([len(alarms(chart, curves[name] + e)) for e in noises])

    table(list(curves), {f"sd {sd}": row(sd) for sd in (0, 0.01, 0.1, 1, 10)}, "{:.1f}")


def cycles(runs: int, length: int) -> None:
    """Print the percent of 10 sd steps found within 15 values, and of echoes; and the ARL."""

    def series(rng: np.random.Generator, period: int, n: int) -> np.ndarray:
        wave = 10 * np.sin(2 * np.pi * np.arange(period) / period) + 3 * rng.normal(size=period)
        return np.resize(wave, n) + rng.normal(size=n)

    def row(period: int) -> Callable:
        chart = Mixture(period=period, autocorrelated=True)

        def measure(cycle: int | str) -> str:
            rng, near = np.random.default_rng(4), []
            if cycle == "ARL":
                n = max(length * 500, 10 * period)
                xs = [series(rng, period, n) for _ in range(max(500 * runs // n, 1))]
                return f"{len(xs) * n / 500 / sum(len(alarms(chart, x)) for x in xs):.2f}"
            for _ in range(runs // 5):
                at = (cycle - 1) * period + rng.integers(period)
                x = series(rng, period, at + max(period, 15) + 15)
                late = alarms(chart, x + 10 * (np.arange(len(x)) >= at)) - at
                near.append([np.any((late >= 0) & (late < 15)), np.sum(late >= 0) > 1])
                if period > 30:  # count only those at the step's own place in the cycle
                    near[-1][1] = np.any((late >= period) & (late < period + 15))
            return "{:.0f}, {:.0f}".format(*100 * np.mean(near, axis=0))

        return measure

    table([3, 4, 6, 20, "ARL"], {f"period {p}": row(p) for p in (7, 24, 288)}, "{}")


if __name__ == "__main__":
    groups = {f.__name__: f for f in (independent, processes, misses, delays, growth, cycles)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=", ".join(groups))
    parser.add_argument("--runs", type=int, default=1000, help="about how many alarms to a figure")
    parser.add_argument("--length", type=int, default=20)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", DataWarning)
    for name in arguments.groups or groups:
        groups[name](arguments.runs, arguments.length)
