"""Measure the mixture and seasons through `run()`, on simulated data.

    python benchmarks/beyond.py [limits long_limits rounding delays seasons] [--runs N]

An ARL is the mean gap between the alarms of a restarting chart, as a multiple of the one asked for.
"""

import argparse
import functools
import warnings
from collections.abc import Callable

import numpy as np

from ssr_sr import Chart, Cusum, DataWarning, Estimate, Mixture, ShiryaevRoberts
from ssr_sr.base.distributions import Sampler, sampler
from ssr_sr.base.estimates import mean_of
from ssr_sr.base.parallel import map_blocks
from ssr_sr.design import mixture_limits

RNG = np.random.default_rng(2024)
NOISES: dict[str, Sampler] = {name: sampler(name) for name in ("normal", "t3")}
NOISES["exponential"] = lambda rng, n: rng.exponential(size=n)
KINDS = (Mixture, ShiryaevRoberts, Cusum)
SETTINGS = {"known": {}, "unknown": {"known_median": False}, "period 7": {"period": 7}}


def arl_ratio(chart: Chart, draw: Sampler, runs: int) -> Estimate:
    """Chart one series long enough for about `runs` false alarms."""
    alarms = chart.run(draw(RNG, int(chart.arl0 * runs)), restart=True).alarms
    return mean_of(np.diff([-1] + [alarm.index for alarm in alarms]) / chart.arl0)


def delay(chart: Chart, noise: str, shift: float, runs: int) -> Estimate:
    """Return the mean delay after 200 values, lengthening each series until it alarms."""
    rng, found = np.random.default_rng(7), []
    while len(found) < runs:
        own = np.random.default_rng(rng.integers(2**63))
        x = NOISES[noise](own, 260) + shift * (np.arange(260) >= 200)
        while not (alarm := chart.run(x).alarm):
            x = np.append(x, NOISES[noise](own, len(x)) + shift)
        found += [alarm.index - 199] * (alarm.index >= 200)
    return mean_of(np.array(found))


def table(columns: list, rows: dict[str, Callable], form: str = "{0.value:.2f}") -> None:
    print("\n| | " + " | ".join(map(str, columns)) + " |\n|" + "---|" * (len(columns) + 1))
    for name, measure in rows.items():
        cells = (form.format(measure(column)) for column in columns)
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)


WITH_ERROR = "{0.value:.3f} ± {0.se:.3f}"


def limits(runs: int) -> None:
    def row(**design: object) -> Callable:
        return lambda arl0: arl_ratio(Mixture(arl0, **design), NOISES["t3"], 20 * runs)

    rows = {"known": row(), "unknown": row(known_median=False), "upper side": row(side="upper")}
    table([20, 100, 500], rows, WITH_ERROR)


def long_limits(runs: int) -> None:
    """Wait for the false alarms of long ARLs, on ranks drawn directly: `run()` would take hours."""

    def measure(arl0: int) -> Estimate:
        chart, count = Mixture(arl0), round(runs * 20 * (10_000 / arl0) ** 0.6)
        task = functools.partial(mixture_limits._block, chart._design, chart.limits, 2**40, 0)
        lengths = [block[2] for block in map_blocks(task, count, 20)]
        return mean_of(np.concatenate(lengths) / arl0)

    table([10_000, 100_000, 1_000_000], {"known": measure}, WITH_ERROR)


def rounding(runs: int) -> None:
    def row(chart: Chart) -> Callable:
        return lambda step: arl_ratio(chart, lambda r, n: (r.normal(size=n) / step).round(), runs)

    charts = {name: Mixture(**SETTINGS[name]) for name in SETTINGS}
    table([0.25, 0.5, 1, 2], {name: row(chart) for name, chart in charts.items()})


def delays(runs: int) -> None:
    cases = [("normal", s) for s in (0.25, 0.5, 1, 2, 3)] + [("t3", s) for s in (0.25, 0.5, 1, 3)]
    charts = {name: Mixture(**SETTINGS[name]) for name in ("known", "unknown")}
    table(cases, {n: lambda case, c=c: delay(c, *case, runs) for n, c in charts.items()}, "{0}")


def seasons(runs: int) -> None:
    def row(kind: type) -> Callable:
        def measure(period: int) -> Estimate:
            level, spread = 10 * RNG.normal(size=period), RNG.exponential(size=period)

            def draw(rng: np.random.Generator, n: int) -> np.ndarray:
                return np.resize(level, n) + np.resize(spread, n) * rng.exponential(size=n)

            return arl_ratio(kind(period=period), draw, 5 * runs)

        return measure

    table([7, 24, 288], {kind.short_name: row(kind) for kind in KINDS}, WITH_ERROR)


if __name__ == "__main__":
    groups = {f.__name__: f for f in (limits, long_limits, rounding, delays, seasons)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", help=", ".join(groups))
    parser.add_argument("--runs", type=int, default=2000)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", DataWarning)
    for name in arguments.groups or groups:
        groups[name](arguments.runs)
