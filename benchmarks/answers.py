"""The figures in docs/accuracy.md, from simulated data through run(). Each part takes minutes.

python benchmarks/answers.py intervals [RUNS]    # coverage and width of an alarm's intervals
python benchmarks/answers.py levels [RUNS]       # steps found, and steps invented
python benchmarks/answers.py steady [RUNS]       # false steps and slopes, by noise and length
python benchmarks/answers.py kinds [RUNS]        # small steps, slopes, spreads and counts
python benchmarks/answers.py doubts [RUNS]       # faults caught, and clean series doubted
python benchmarks/answers.py cost                # time, as multiples of a plain run
"""

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import signal

from ssr_sr import Chart, Cusum, Mixture, Result, ShiryaevRoberts, watch
from ssr_sr.base.notes import collecting
from ssr_sr.charts.groups import Results
from ssr_sr.hindsight.levels import Hindsight

rng = np.random.default_rng(2026)
TAU = 100
Data = Callable[[np.ndarray], np.ndarray]  # from the true levels to a series with sd 1 about them


def normal(levels: np.ndarray) -> np.ndarray:
    return levels + rng.normal(size=len(levels))


def t3(levels: np.ndarray) -> np.ndarray:
    return levels + rng.standard_t(3, len(levels)) / np.sqrt(3)


def rounded(step: float) -> Data:
    return lambda levels: step * np.round(normal(levels) / step)


def arma(ar: list[float], ma: float = 0.0) -> Data:
    weights = [1, ma], [1, *np.negative(ar)]
    sd = np.linalg.norm(signal.lfilter(*weights, np.eye(1, 500)[0]))
    return lambda at: at + signal.lfilter(*weights, rng.normal(size=len(at) + 100))[100:] / sd


def cycle(period: int, height: float, data: Data = normal) -> Data:
    """Add a sine wave that is `height` from trough to peak."""
    return lambda at: data(at + height / 2 * np.sin(2 * np.pi * np.arange(len(at)) / period))


def lognormal(levels: np.ndarray) -> np.ndarray:
    return levels + (rng.lognormal(size=len(levels)) - 1) / 2.16


USUAL = {"normal": normal, "t3": t3, "rounded to 1": rounded(1), "rounded to 2": rounded(2)}


def show(*cells: Any) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def coverage(chart: Chart, data: Data, size: float, runs: int) -> str:
    """Say how often each interval holds the truth, and its median width."""
    after, rows = np.arange(TAU + 300) >= TAU, []
    for _ in range(20 * runs):
        x = data(0.0 * after) * size**after if chart.detect == "scale" else data(size * after)
        alarm = chart.run(x).alarm
        if alarm and alarm.index >= TAU and alarm.change_interval and alarm.size_interval:
            (first, last), (low, high) = alarm.change_interval, alarm.size_interval
            rows.append((first <= TAU <= last, low <= size <= high, last - first, high - low))
        if len(rows) == runs:
            break
    (start, within), (span, width) = np.mean(rows, 0)[:2], np.median(rows, 0)[2:]
    return f"{100 * start:.0f}, {100 * within:.0f} ({span:.0f}, {width:.2f})"


def intervals(runs: int = 1000) -> None:
    memory = Mixture(known_median=False, autocorrelated=True)
    cases = [
        ("S-R", ShiryaevRoberts(), "normal", normal),
        ("CUSUM", Cusum(), "t3", t3),
        ("Mixture", Mixture(), "rounded to 2", USUAL["rounded to 2"]),
        ("Period 7", Mixture(period=7), "cycle of 10", cycle(7, 10)),
        ("Autocorrelated", memory, "normal", normal),
        ("Autocorrelated", memory, "AR 0.7", arma([0.7])),
        ("Autocorrelated", memory, "AR 0.9", arma([0.9])),
    ]
    show("Chart", "Data", *(shifts := (0.5, 1, 3, 50)))
    for name, chart, kind, data in cases:
        show(name, kind, *(coverage(chart, data, shift, runs) for shift in shifts))
    show("Scale chart", "Data", *(ratios := (0.1, 0.5, 2, 10)))
    for known in (True, False):
        chart = ShiryaevRoberts(detect="scale", known_median=known)
        found = (coverage(chart, t3, ratio, runs) for ratio in ratios)
        show("Median " + ("known" if known else "unknown"), "t3", *found)


def results(chart: Chart, data: Data, levels: Any, runs: int, **options: Any) -> Iterator[Result]:
    return (chart.run(data(np.asarray(levels, float)), **options) for _ in range(runs))


def recovery(chart: Chart, data: Data, heights: list[int], lengths: list[int], runs: int) -> str:
    """Say how often the worst-found step is found, and how often the count of levels is right."""
    steps, rows = np.cumsum(lengths)[:-1], []
    for result in results(chart, data, np.repeat(heights, lengths), runs):
        if result.alarms:
            starts = np.array([level.start for level in result.levels])
            rows.append([len(starts) == len(heights), *(min(abs(starts - k)) <= 4 for k in steps)])
    count, *found = 100 * np.mean(rows, 0)
    return f"{min(found):.0f}, {count:.0f}" if found else f"{count:.0f}"


def levels(runs: int = 500) -> None:
    stories = {
        "0, 3, 10, -3, 0": ([0, 3, 10, -3, 0], [100] * 5),
        "3 for 50 values": ([0, 3, 0], [100, 50, 150]),
        "20 for 8 values": ([0, 20, 0], [100, 8, 92]),
        "Steps of 3, 15 apart": ([0, 3, 0, 3, 6], [100, 15, 15, 15, 15]),
        "False alarm": ([0], [500]),
    }
    cases = [(name, ShiryaevRoberts(), data) for name, data in USUAL.items()]
    cases += [
        ("lognormal, no median", ShiryaevRoberts(known_median=False), lognormal),
        ("cycle of 10, period 7", Mixture(period=7), cycle(7, 10)),
        ("AR 0.7, autocorrelated", Mixture(autocorrelated=True), arma([0.7])),
    ]
    show("Data", *stories)
    for name, chart, data in cases:
        show(name, *(recovery(chart, data, *story, runs) for story in stories.values()))


def steady(runs: int = 500) -> None:
    """Give the percentage with a false step, and then with any change said to stand."""
    cases: dict[str, Data] = {
        "normal": normal,
        "t3": t3,
        "exponential": lambda at: rng.exponential(size=len(at)),
        "rounded to 1": rounded(1),
        "0/1, one in ten": lambda at: 1.0 * (rng.random(len(at)) < 0.1),
        "70% zeros, the rest exponential": lambda at: (
            (rng.random(len(at)) < 0.3) * rng.exponential(size=len(at))
        ),
        "AR 0.5": arma([0.5]),
        "AR 0.9": arma([0.9]),
        "random walk": lambda at: normal(at).cumsum(),
        "line, rising 1 in all": lambda at: normal(np.linspace(0, 1, len(at))),
        "line, rising 3 in all": lambda at: normal(np.linspace(0, 3, len(at))),
        "line, rising 0.5 a value": lambda at: normal(np.arange(len(at)) / 2),
        "spread grows fourfold": lambda at: normal(at) * np.repeat([1, 4], len(at) // 2),
    }
    show("Data", *(lengths := (20, 50, 200, 2000)))
    for name, data in cases.items():
        cells = []
        for n in lengths:
            found = [Hindsight(data(np.zeros(n))) for _ in range(runs)]
            rows = [(len(it.level.bounds) > 2, it.standing() is not None) for it in found]
            cells.append("{:.0f}, {:.0f}".format(*100 * np.mean(rows, 0)))
        show(name, *cells)


def kinds(runs: int = 500) -> None:
    """Give the percentage told as one step, as one slope, and as no change."""
    cases: dict[str, Callable[[], np.ndarray]] = {
        "Step of 1, 50 values each side": lambda: normal(np.repeat([0, 1], 50)),
        "Step of 2, 50 values each side": lambda: normal(np.repeat([0, 2], 50)),
        "Step of 2, 20 values each side": lambda: normal(np.repeat([0, 2], 20)),
        "Step of 5, 6 values each side": lambda: normal(np.repeat([0, 5], 6)),
        "Step of 2 for the last 20 of 365": lambda: normal(np.repeat([0, 2], [345, 20])),
        "Exponential waits triple, 60 each side": lambda: rng.exponential(np.repeat([1, 3], 60)),
        "0/1, from 5% to 20%, 400 each side": lambda: (
            1.0 * (rng.random(800) < np.repeat([0.05, 0.2], 400))
        ),
        "Spread doubles, 100 each side": lambda: rng.normal(0, np.repeat([1, 2], 100)),
        "Spread grows tenfold, 100 each side": lambda: rng.normal(0, np.repeat([1, 10], 100)),
    }
    show("Change", "One step", "One slope", "Nothing")
    for name, draw in cases.items():
        found = (Hindsight(draw()) for _ in range(runs))
        changes = ((it.spread if name.startswith("Spread") else it.level).changes for it in found)
        told = Counter(tuple(it.gradual for it in each) for each in changes)
        show(name, *(f"{100 * told[kind] / runs:.0f}" for kind in ((False,), (True,), ())))


def doubted(found: Iterator[Result], runs: int) -> str:
    """Say how often there is any doubt, and which kinds there are."""
    kinds = [[doubt.kind for doubt in result.doubts] for result in found]
    counts = Counter(kind for each in kinds for kind in each).most_common()
    each = ", ".join(f"{kind} {100 * count / runs:.1f}" for kind, count in counts)
    return f"{100 * sum(map(bool, kinds)) / runs:.1f} ({each})"


def doubts(runs: int = 1000) -> None:
    default, unknown = ShiryaevRoberts(), ShiryaevRoberts(known_median=False)
    weekend = 2.0 * (np.arange(200) % 7 >= 5)
    faults: dict[str, tuple[Data, Any]] = {
        "AR 0.7, 200 values": (arma([0.7]), np.zeros(200)),
        "AR 0.7 and a step of 5": (arma([0.7]), np.repeat([0, 5], 100)),
        "AR 0.3, 200 values": (arma([0.3]), np.zeros(200)),
        "Weekly wave of 2, 200 values": (cycle(7, 2), np.zeros(200)),
        "Weekends 2 higher, 200 values": (normal, weekend),
        "Weekly wave and a step of 5": (cycle(7, 2), np.repeat([0, 5], 100)),
        "Median out by 1, 200 values": (normal, np.ones(200)),
        "Median out by 3, 50 values": (normal, np.full(50, 3)),
        "Lognormal, 400 values": (lognormal, np.zeros(400)),
        "Lognormal and a step of 5": (lognormal, np.repeat([0, 5], 200)),
        "Unlabelled batches of 5, 300 values": (
            lambda at: normal(np.repeat(2 * rng.normal(size=60), 5)),
            np.zeros(300),
        ),
        "Three values 100 off, t3": (t3, 100 * np.isin(np.arange(300), [50, 120, 250])),
    }
    for name, (data, means) in faults.items():
        show(name, doubted(results(default, data, means, runs), runs))
    stories = {
        "50 steady": np.zeros(50),
        "200 steady": np.zeros(200),
        "2,000 steady": np.zeros(2000),
        "step of 1": np.repeat([0, 1], 100),
        "five levels": np.repeat([0, 2, 10, -3, 0], 100),
    }
    cases = [(name, default, data) for name, data in USUAL.items()]
    cases += [
        ("lognormal, no median", unknown, lognormal),
        ("cycle of 10, period 7", Mixture(period=7), cycle(7, 10)),
        ("AR 0.7, autocorrelated", Mixture(autocorrelated=True), arma([0.7])),
    ]
    show("Clean data", *stories)
    for name, chart, data in cases:
        found = (results(chart, data, means, runs, restart=True) for means in stories.values())
        show(name, *(doubted(each, runs) for each in found))


def cost() -> None:
    def seconds(work: Callable[[], Any]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    chart = ShiryaevRoberts()
    for n in (10**5, 10**6):
        x = rng.normal(size=n)
        str(watch(x[:2000])), chart.run(x[:2000])  # compile
        plain, result = min(seconds(lambda x=x: chart.run(x)) for _ in range(3)), chart.run(x)
        works = {
            "watch, with every alarm's size": lambda x=x: [a.size for a in watch(x).alarms],
            "levels and spreads": lambda result=result: result.levels + result.spreads,
            "doubts, after those": lambda result=result: result.doubts,
        }
        show(f"{n:,} values", f"run {plain:.3f} s")
        for name, work in works.items():
            show(name, f"{seconds(work) / plain:.1f}")
    many = [chart.run(x) for x in rng.normal(size=(2000, 365))]
    show("2,000 series of 365 values", "as multiples of the run of a million")
    show("changed", f"{seconds(lambda: [it.changed for it in many]) / plain:.0f}")
    several = Results(dict(enumerate(many)))
    show("then their joint summary", f"{seconds(several.summary) / plain:.0f}")


if __name__ == "__main__":
    parts: dict[str, Any] = {
        it.__name__: it for it in (intervals, levels, steady, kinds, doubts, cost)
    }
    if len(sys.argv) < 2 or sys.argv[1] not in parts:
        sys.exit(__doc__)
    with collecting():
        parts[sys.argv[1]](*map(int, sys.argv[2:]))
