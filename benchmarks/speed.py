"""Race ssr_sr against its peers in one run, and print the ratios as a Markdown table.

    python benchmarks/speed.py [simulation limits batch stream npsr startup beyond files jobs]

Peers that are not installed (the `peers` extra; R with the spc package) are reported as missing.
"""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable

import baselines
import numpy as np
import speed_files
import speed_jobs
import speed_npsr

from ssr_sr import NPSR, Mixture, ShiryaevRoberts, load_stream, watch
from ssr_sr.design.run_lengths import simulate_arl

Work = Callable[[], object]
CHART = ShiryaevRoberts(zeta=0.25, limit=6.59)
UPPER = ShiryaevRoberts(zeta=0.25, limit=5.92, side="upper")
NOISE = np.random.default_rng(0).standard_normal(10_000_000)


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def race(*works: Work, rounds: int = 5) -> list[float]:
    """Return the best time of each piece of work, taking turns so that all meet the same load."""
    return np.min([[seconds(work) for work in works] for _ in range(rounds)], axis=0).tolist()


def report(work: str, against: str, ratio: float, unit: str, detail: str = "") -> None:
    print(f"| {work} | {against} | {ratio:.3g} {unit} | {detail} |", flush=True)


def faster(work: str, against: str, ours: float, theirs: float) -> None:
    report(work, against, theirs / ours, "times as fast", both(ours, theirs))


def within(work: str, against: str, ours: float, theirs: float) -> None:
    report(work, against, ours / theirs, "times the time", both(ours, theirs))


def both(*times: float) -> str:
    units = (("ns", 1e-9), ("µs", 1e-6), ("ms", 1e-3), ("s", 1.0))
    scaled = (next(f"{t / f:.3g} {u}" for u, f in units if t < 999 * f) for t in times)
    return " against ".join(scaled)


def missing(work: str, peer: str) -> None:
    print(f"| {work} | {peer} | not installed | |")


def peak_bytes(work: Work) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def simulation() -> None:
    compiled, published, tuned = race(
        lambda: simulate_arl(UPPER.scheme, UPPER.limits, 100_000),
        lambda: baselines.in_control_arl_as_published(0.25, 5.92, 100_000),
        lambda: baselines.in_control_arl(0.25, 5.92, 100_000),
        rounds=15,
    )
    work = "In-control simulation, 100,000 runs"
    faster(work, "NumPy, the paper's recursion", compiled, published)
    faster("The same", "NumPy, tuned to avoid logarithms", compiled, tuned)
    kept = 1 - UPPER.alarm_probability(100).value  # both start the same number of runs
    ours = lambda: UPPER.delay(0.5, tau=100, trials=round(100_000 * kept))  # noqa: E731
    theirs = lambda: baselines.delay(0.25, 5.92, 0.5, 100, 100_000)  # noqa: E731
    assert abs(ours().value - theirs()) < 6 * ours().se
    faster("Delay simulation, tau 100, 100,000 runs", "NumPy", *race(ours, theirs))


def uncached(kind: type = ShiryaevRoberts, **design: object) -> Work:
    """Return work that designs a chart with every remembered law, chain and limit forgotten."""
    modules = [module for name, module in sys.modules.items() if name.startswith("ssr_sr.")]
    caches = [f for module in modules for f in vars(module).values() if hasattr(f, "cache_clear")]

    def work() -> None:
        for cache in caches:
            cache.cache_clear()
        kind(**design)

    return work


def spc_seconds() -> float | None:
    script = """library(spc); f <- function() xgrsr.crit(0.25, 500, zr=-6, r=100, MPT=TRUE)
    cat(min(replicate(5, system.time(for (i in 1:10) f())[["elapsed"]])) / 10)"""
    if not shutil.which("Rscript"):
        return None
    done = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True)
    return None if done.returncode else float(done.stdout)


def limits() -> None:
    for work, score in [("One-sided rank", "wilcoxon"), ("Normal-theory S-R", "raw")]:
        design = uncached(zeta=0.25, side="upper", score=score)
        turns = [(*race(design, rounds=10), spc_seconds()) for _ in range(5)]
        if turns[0][1]:
            ours, spc = np.min(turns, axis=0)
            within(f"{work} limit, not cached", "spc's `xgrsr.crit`", ours, spc)
        else:
            missing(f"{work} limit", "spc")
    times = race(uncached(), lambda: baselines.in_control_arl(0.25, 6.59, 100_000, True))
    faster("Default two-sided limit, not cached", "one NumPy simulation of 100,000 runs", *times)


def batch() -> None:
    x, vdw = NOISE[:1_000_000], ShiryaevRoberts(zeta=0.25, limit=6.59, score="vdw")
    ours, other, sort = race(lambda: CHART.run(x), lambda: vdw.run(x), x.argsort, rounds=9)
    within("`run()`, a million values", "`np.argsort`", ours, sort)
    within("The same, Van der Waerden", "`np.argsort`", other, sort)
    long, long_sort = race(lambda: CHART.run(NOISE), NOISE.argsort, rounds=3)
    growth = f"{long / ours:.1f}-fold against {long_sort / sort:.1f}-fold"
    ratio = long / ours / (long_sort / sort)
    report("`run()`, growth to ten million", "`np.argsort`'s", ratio, "times", growth)
    peak = peak_bytes(lambda: CHART.run(NOISE)) / len(NOISE)
    report("`run()`, ten million, peak memory", "", peak, "bytes a value")


def feed(detector: object, values: list[float]) -> object:
    update = detector.update
    for value in values:
        update(value)
    return detector


def per_update(makers: list[Work], values: list[float], held: list[int], size: int) -> list[float]:
    """Return the time of one update for detectors that hold `held` values, over `size` more."""
    detectors = [feed(make(), values[:count]) for make, count in zip(makers, held, strict=True)]
    times = [
        [
            seconds(lambda d=d, part=values[start + k : start + k + size]: feed(d, part))
            for d, start in zip(detectors, held, strict=True)
        ]
        for k in range(0, 10 * size, size)
    ]
    return (np.min(times, axis=0) / size).tolist()


def stream() -> None:
    values, work = NOISE[:1_050_000].tolist(), "`update()`, 100,000 held"
    if importlib.util.find_spec("river"):
        from river.drift import PageHinkley

        times = per_update([CHART.stream, PageHinkley], values, [100_000] * 2, 5000)
        within(work, "river's PageHinkley", *times)
    else:
        missing(work, "river")
    if importlib.util.find_spec("changepoint_online"):
        from changepoint_online import NPFocus

        quartiles = np.quantile(values[:1000], [0.25, 0.5, 0.75]).tolist()
        times = per_update([CHART.stream, lambda: NPFocus(quartiles)], values, [100_000] * 2, 2000)
        faster(work, "changepoint-online's NPFocus, 3 quantiles", *times)
    else:
        missing(work, "changepoint-online")
    for name, series in [("random", values), ("rising", np.arange(1.0, 1_050_001).tolist())]:
        times = per_update([CHART.stream] * 2, series, [1_000_000, 100_000], 5000)
        within(f"`update()`, a million held, {name}", "100,000 held", *times)
        peak = peak_bytes(lambda part=series[:1_000_000]: feed(CHART.stream(), part)) / 1e6
        report("The same, peak memory", "", peak, "bytes a value")


def npsr() -> None:
    x, tuning = NOISE[:1000], {"alpha": 0.735, "beta": 1.324, "p": 0.691}
    chart = NPSR(**tuning, limit=750)
    assert np.allclose(np.log(chart.run(x).upper), baselines.npsr_path(x, **tuning))
    times = race(
        lambda: chart.run(x), lambda: [baselines.npsr_path(y, **tuning) for y in (x, -x)], rounds=3
    )
    faster("NPSR path, 1,000 values, both sides", "the formula in NumPy", *times)
    for row in (*speed_npsr.zeros(), *speed_npsr.growth()):
        within(*row)


def startup() -> None:
    def python(code: str, cache: str) -> None:
        env = os.environ | {"NUMBA_CACHE_DIR": cache}
        subprocess.run([sys.executable, "-c", code], check=True, env=env)

    first = "from ssr_sr import ShiryaevRoberts; ShiryaevRoberts().run([1.0, -2.0, 3.0]).alarm"
    with tempfile.TemporaryDirectory() as folder:
        warm, cold, imports = race(
            lambda: python(first, folder),
            lambda: python(first, tempfile.mkdtemp(dir=folder)),
            lambda: python("import numba, scipy.linalg, pandas", folder),
            rounds=3,
        )
    against = "importing numba, scipy.linalg and pandas"
    within("New process to first result, cache warm", against, warm, imports)
    within("The same, first ever run", against, cold, imports)


def longest_update(values: list[float]) -> tuple[float, float]:
    """Return the whole time to stream `values` with autocorrelation, and the longest update."""
    update, clock = Mixture(autocorrelated=True).stream().update, time.perf_counter
    stamps = [clock()] + [(update(value), clock())[1] for value in values]
    return stamps[-1] - stamps[0], float(np.diff(stamps).max())


def beyond() -> None:
    x, mixture, run = NOISE[:1_000_000], Mixture(), "`run()`, a million values"
    with tempfile.TemporaryDirectory() as folder:
        saved, stream = os.path.join(folder, "stream.json"), CHART.stream()
        stream.extend(x)
        stream.save(saved)
        works = {
            "`stream.extend()`, a million values": lambda: CHART.stream().extend(x),
            "`load_stream`, a million values": lambda: load_stream(saved),
            "`Mixture.run()`, a million values": lambda: mixture.run(x),
            "`watch()`, a million in-control values": lambda: watch(x),
        }
        plain, tenth, *times = race(
            lambda: CHART.run(x), lambda: watch(x[:100_000]), *works.values()
        )
    for work, ours in zip(works, times, strict=True):
        within(work, run, ours, plain)
    within("The same", "100,000 values", times[-1], tenth)
    turns = [[longest_update(x[:n].tolist()) for n in (1_000_000, 100_000)] for _ in range(3)]
    whole, longest = np.min(turns, axis=0).T
    within("A stream with `autocorrelated=True`, a million updates", "100,000", *whole)
    within("The same, longest single `update()`", "100,000", *longest)
    if importlib.util.find_spec("river"):
        from river.drift import PageHinkley

        times = per_update([mixture.stream, PageHinkley], x.tolist(), [100_000] * 2, 5000)
        within("`Mixture`'s `update()`, 100,000 held", "river's PageHinkley", *times)
    times = race(uncached(Mixture), uncached())
    within("`Mixture`'s limit, not cached", "the default chart's", *times)


def files() -> None:
    for row in (*speed_files.reading_times(), *speed_files.many_series_times()):
        within(*row)
    for work, against, ours, size in speed_files.reading_memory():
        report(
            work, against, ours / size, "times", f"{ours / 1e6:.0f} MB against {size / 1e6:.0f} MB"
        )


def jobs() -> None:
    for row in (*speed_jobs.many_series(), *speed_jobs.adding_a_day(), *speed_jobs.command_help()):
        within(*row)


if __name__ == "__main__":
    groups = {
        f.__name__: f
        for f in (simulation, limits, batch, stream, npsr, startup, beyond, files, jobs)
    }
    if unknown := set(sys.argv[1:]) - set(groups):
        sys.exit(f"unknown group {min(unknown)!r}; choose from {', '.join(groups)}")
    print("| Work | Against | Ratio | Times |\n|---|---|---|---|")
    for name in sys.argv[1:] or groups:
        groups[name]()
