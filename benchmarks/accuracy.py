"""Check computed limits against plain simulation, over the whole range of designs.

    python benchmarks/accuracy.py [STEPS]

STEPS (default 1e9) is the number of observations to simulate for each design.
"""

import itertools
import sys
import warnings

from ssr_sr import Cusum, ShiryaevRoberts
from ssr_sr.run_lengths import simulate_arl

SCORES = [
    {"score": "wilcoxon"},
    {"score": "vdw"},
    {"known_median": False},
    {"detect": "scale"},
    {"detect": "scale", "known_median": False, "score": "klotz"},
]


def main(steps: float) -> None:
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
            print(f"{name}: refused: {error}")
            continue
        true = simulate_arl(chart.scheme, chart.limits, int(min(steps / arl0, 4e6)), seed)
        claimed = chart.arl().value if caught else arl0
        warned += bool(caught)
        gaps[name] = (claimed / true.value - 1, true.se / true.value)
        if caught or abs(gaps[name][0]) > 0.003:
            print(f"{name}: {'warned, ' * bool(caught)}claims {claimed:.2f}, simulates to {true}")
    worst = max(gaps, key=lambda name: abs(gaps[name][0]))
    typical = (sum(gap**2 for gap, _ in gaps.values()) / len(gaps)) ** 0.5
    print(f"{len(gaps)} designs ({warned} with a warning), {refused} refused")
    print(f"root mean square error {typical:.2%}")
    print("largest {:+.2%} (standard error {:.2%}):".format(*gaps[worst]), worst)


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 1e9)
