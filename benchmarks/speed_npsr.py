"""How the NPSR's time grows, for speed.py. Each function yields (work, against, ours, theirs)."""

import time
from collections.abc import Iterator

import numpy as np

from ssr_sr import NPSR
from ssr_sr.base.notes import collecting

CHART = NPSR(alpha=0.735, beta=1.324, p=0.691, limit=750)
NOISE = np.random.default_rng(0).standard_normal(50_000)
Rows = Iterator[tuple[str, str, float, float]]


def best_seconds(*series: np.ndarray, rounds: int = 3) -> list[float]:
    """Return the best time for the whole path of each series, taking turns."""

    def seconds(x: np.ndarray) -> float:
        start = time.perf_counter()
        with collecting():
            CHART.run(x)
        return time.perf_counter() - start

    seconds(NOISE[:10])  # compiles
    return np.min([[seconds(x) for x in series] for _ in range(rounds)], axis=0).tolist()


def zeros() -> Rows:
    ours, theirs = best_seconds(np.zeros(5000), NOISE[:5000])
    yield "NPSR on 5,000 zeros", "5,000 distinct values", ours, theirs


def growth() -> Rows:
    ours, theirs = best_seconds(NOISE, NOISE[:5000])
    yield "NPSR on 50,000 values", "5,000 values", ours, theirs


if __name__ == "__main__":
    for work, against, ours, theirs in (*zeros(), *growth()):
        print(f"{work}: {ours / theirs:.3g} times {against} ({ours:.3g} s against {theirs:.3g} s)")
