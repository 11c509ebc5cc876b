"""Many series, a daily job and the command's start. Each yields (work, against, ours, theirs)."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ssr_sr import ShiryaevRoberts, run_each, watch
from ssr_sr.jobs import Job, chart_file

Row = tuple[str, str, float, float]


def _race(*works: Callable[[], object], rounds: int) -> list[float]:
    """Return the best time of each piece of work, in seconds, taking turns."""
    best = [np.inf] * len(works)
    for _ in range(rounds):
        for at, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[at] = min(best[at], time.perf_counter() - start)
    return best


def many_series() -> Iterator[Row]:
    chart, noise = ShiryaevRoberts(), np.random.default_rng(0).standard_normal(1_000_000)
    table = pd.DataFrame(noise.reshape(1000, 1000))
    ours, theirs = _race(lambda: str(run_each(chart, table)), lambda: chart.run(noise), rounds=5)
    work = "`run_each`, 1,000 series of 1,000, with its summary"
    yield work, "`run()`, a million values", ours, theirs
    yield from fleet_from_file()


def fleet_from_file(count: int = 2000, days: int = 365) -> Iterator[Row]:
    """Give processor times, after one small run that loads the compiled code."""
    values = np.random.default_rng(0).normal(100, 1, count * days).round(3)
    dates = pd.date_range("2025-01-01", periods=days).strftime("%Y-%m-%d")
    hosts = np.repeat([f"h{k}" for k in range(count)], days)
    table = pd.DataFrame({"day": np.tile(dates, count), "host": hosts, "ms": values})
    file, options = table.to_csv(index=False).encode(), {"auto": True, "by": "host", "column": "ms"}
    str(chart_file(table[: 3 * days], **options))
    start = time.process_time()
    str(chart_file(file, **options))
    middle = time.process_time()
    watch(values)
    work = f"{count:,} series of {days} with `--auto`, from file to summary"
    yield work, "`watch`, as many values", middle - start, time.process_time() - middle


def command_help() -> Iterator[Row]:
    def python(code: str) -> Callable[[], object]:
        command = [sys.executable, "-c", code, "--help"]
        return lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL)

    script = "import sys; from ssr_sr.cli import main; sys.exit(main())"  # as pip writes it
    ours, theirs = _race(python(script), python("import numpy"), rounds=10)
    yield "`ssr-sr --help`", "importing numpy", ours, theirs


def adding_a_day() -> Iterator[Row]:
    """Time the whole command, on simulated minutes with a daily cycle."""
    day, rng = 1440, np.random.default_rng(0)
    script = "import sys; from ssr_sr.cli import main; main()"

    def after(days: int, folder: Path) -> Callable[[], object]:
        minutes = np.arange((days + 1) * day)
        load = 50 + 5 * np.sin(2 * np.pi * minutes / day) + rng.standard_normal(len(minutes))
        times = pd.date_range("2023-01-01", periods=len(minutes), freq="min")
        rows = pd.DataFrame({"time": times, "load": load.round(3)})
        saved, state, today = (folder / f"{days}{end}" for end in (".old", ".json", ".csv"))
        Job(saved, auto=True).update(rows[:-day])
        rows[-day:].to_csv(today, index=False)

        def work() -> None:
            shutil.copy(saved, state)
            command = [sys.executable, "-c", script, "monitor", today, "--state", state]
            assert b"1,440 new" in subprocess.run(command, check=True, capture_output=True).stdout

        return work

    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = _race(after(730, Path(folder)), after(30, Path(folder)), rounds=3)
    yield "A job adds a day to two years of minutes", "to a month", ours, theirs
