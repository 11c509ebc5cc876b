"""Race the file reader against pandas on simulated files, as (work, against, ours, theirs).

python benchmarks/speed_files.py
"""

import io
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ssr_sr.files import read_columns, read_series

Result = tuple[str, str, float, float]
DAY_FIRST = {"sep": ";", "decimal": ",", "date_format": "%d/%m/%Y %H:%M"}


def simulated_table(rows: int) -> pd.DataFrame:
    """Return a time, a label and two numbers for each row."""
    random = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "time": pd.date_range("2020-01-01", periods=rows, freq="min"),
            "label": random.choice(["north line", "south line"], rows),
            "a": random.normal(250, 1, rows).round(4),
            "b": random.normal(250, 1, rows).round(4),
        }
    )


def cpu_seconds(*works: Callable[[], object], rounds: int) -> list[float]:
    """Return the best CPU time of each piece of work, taking turns."""

    def once(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return np.min([[once(work) for work in works] for _ in range(rounds)], axis=0).tolist()


def reading_times(rows: int = 300_000, rounds: int = 7) -> Iterator[Result]:
    """Yield CPU seconds for a pair of columns, in two styles of file."""
    table = simulated_table(rows)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.csv"
        for style, against, options in [
            ("ISO dates", "`pandas.read_csv`", {}),
            ("day-first dates and decimal commas", "`pandas.read_csv`, told the format", DAY_FIRST),
        ]:
            table.to_csv(path, index=False, **options)
            ours = partial(read_series, path, pair=("a", "b"))
            theirs = partial(pd.read_csv, path, **options, parse_dates=options and ["time"] or None)
            series = ours().series
            assert np.allclose(series, table.a - table.b) and (series.index == table.time).all()
            work = f"`read_series`, {rows:,} rows, {style}, a pair"
            yield work, against, *cpu_seconds(ours, theirs, rounds=rounds)


PEAK = """import re, sys
from ssr_sr.files import read_series
read_series(sys.argv[1], pair=("a", "b"))
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def reading_memory(rows: int = 2_000_000 - 1) -> Iterator[Result]:
    """Yield the peak resident bytes of a whole new process, and the file's size. Needs Linux."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.csv"
        simulated_table(rows).to_csv(path, index=False)
        peak = 1024 * int(subprocess.check_output([sys.executable, "-c", PEAK, path]))
        yield "Peak memory, reading the largest CSV", "the file's size", peak, path.stat().st_size


def many_series_times(count: int = 2000, days: int = 365) -> Iterator[Result]:
    """Yield CPU seconds for many series in one file, stacked and side by side."""
    values = np.random.default_rng(0).normal(50, 1, (days, count)).round(3)
    wide = pd.DataFrame(values, pd.date_range("2024", periods=days, name="date")).add_prefix("s")
    stacked = wide.melt(var_name="series", ignore_index=False).to_csv().encode()
    beside = wide.to_csv().encode()
    for layout, data, ours in [
        ("stacked", stacked, lambda: read_series(stacked, by="series").groups()),
        ("side by side", beside, lambda: read_columns(beside, list(wide))),
    ]:
        times = cpu_seconds(ours, lambda data=data: pd.read_csv(io.BytesIO(data)), rounds=3)
        yield f"Reading {count:,} series of {days}, {layout}", "`pandas.read_csv`", *times


if __name__ == "__main__":
    for work, against, ours, theirs in (*reading_times(), *many_series_times(), *reading_memory()):
        print(f"{work}: {ours / theirs:.2f} times {against} ({ours:.3g} against {theirs:.3g})")
