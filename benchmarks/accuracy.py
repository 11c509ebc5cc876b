"""The long checks behind docs/accuracy.md. Each takes minutes.

python benchmarks/accuracy.py limits    # computed limits against plain simulation
python benchmarks/accuracy.py data      # the ARL of run() on simulated data
"""

import itertools
import sys
import warnings

import numpy as np

from ssr_sr import Cusum, ShiryaevRoberts
from ssr_sr.base.estimates import mean_of
from ssr_sr.design.run_lengths import simulate_arl

SCORES = [
    {"score": "wilcoxon"},
    {"score": "vdw"},
    {"known_median": False},
    {"detect": "scale"},
    {"detect": "scale", "known_median": False, "score": "klotz"},
]


def limits(steps: float = 1e9) -> None:
    gaps, warned, refused = {}, 0, 0
    designs = itertools.product(
        SCORES, (ShiryaevRoberts, Cusum), (0.02, 0.25, 0.6, 1.2), (20, 100, 2000), ("upper", "both")
    )
    for seed, (score, kind, zeta, arl0, side) in enumerate(designs):
        name = f"{kind.__name__} {score} zeta={zeta} arl0={arl0} {side}"
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                chart = kind(zeta=zeta, arl0=arl0, side=side, **score)
        except ValueError as error:
            refused += 1
            assert "could never alarm" in str(error), error
            continue
        claimed, trials = chart.arl().value if caught else arl0, int(min(steps / arl0, 2e6))
        true = simulate_arl(chart.scheme, chart.limits, trials, seed)
        if abs(claimed / true.value - 1) > 0.003:  # a longer, fresh look: it may be chance
            true = simulate_arl(chart.scheme, chart.limits, 5 * trials, seed + 1000)
        warned += bool(caught)
        gaps[name] = (claimed / true.value - 1, true.se / true.value)
        if caught or abs(gaps[name][0]) > 0.003:
            print(f"{name}: {'warned, ' * bool(caught)}claims {claimed:.2f}, simulates to {true}")
    worst = max(gaps, key=lambda name: abs(gaps[name][0]))
    typical = (sum(gap**2 for gap, _ in gaps.values()) / len(gaps)) ** 0.5
    print(f"{len(gaps)} designs ({warned} with a warning), {refused} refused")
    print(f"root mean square error {typical:.2%}")
    print("largest {:+.2%} (standard error {:.2%}):".format(*gaps[worst]), worst)


def data(size: int = 5_000_000) -> None:
    rng = np.random.default_rng(0)
    draws = {
        "normal": lambda: rng.normal(size=size),
        "Cauchy": lambda: rng.standard_cauchy(size),
        "rounded": lambda: np.round(2 * rng.normal(size=size)) / 2,
        "exponential": lambda: rng.exponential(size=size),
        "lognormal": lambda: rng.lognormal(size=size),
    }
    print("| Chart | Median |", " | ".join(draws), "|\n|---|---|" + "---|" * len(draws))
    choices = itertools.product(("location", "scale"), (True, False), ("wilcoxon", "vdw"))
    for (detect, known, score), kind in itertools.product(choices, (ShiryaevRoberts, Cusum)):
        chart, cells = kind(zeta=0.25, score=score, detect=detect, known_median=known), []
        for draw in list(draws.values())[: 3 if known else None]:
            ends = [alarm.index for alarm in chart.run(draw(), restart=True).alarms]
            cells.append(f"{mean_of(np.diff(ends, prepend=-1)).value:.0f}")
        name, cells = chart.title.replace(" chart", ""), (cells + ["", ""])[: len(draws)]
        print(f"| {name} | {'known' if known else 'unknown'} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    checks = {"limits": limits, "data": data}
    if len(sys.argv) != 2 or sys.argv[1] not in checks:
        sys.exit(__doc__)
    checks[sys.argv[1]]()
