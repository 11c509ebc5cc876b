"""Many series at once, and the command's start. Each yields (work, against, ours, theirs)."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from ssr_sr import ShiryaevRoberts, run_each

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


def command_help() -> Iterator[Row]:
    def python(code: str) -> Callable[[], object]:
        command = [sys.executable, "-c", code, "--help"]
        return lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL)

    script = "import sys; from ssr_sr.cli import main; sys.exit(main())"  # as pip writes it
    ours, theirs = _race(python(script), python("import numpy"), rounds=10)
    yield "`ssr-sr --help`", "importing numpy", ours, theirs
