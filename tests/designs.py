"""One chart of every kind, with low limits so that short series alarm."""

import numpy as np

from ssr_sr import NPSR, Cusum, Mixture, ShiryaevRoberts

REFERENCE = np.random.default_rng(0).normal(size=15).round(1)
CHARTS = {
    "sr": ShiryaevRoberts(zeta=0.25, limit=3.5),
    "cusum": Cusum(zeta=0.25, limit=3.1),
    "lower": Cusum(zeta=0.0, limit=3.1, side="lower"),
    "vdw": ShiryaevRoberts(zeta=0.5, limit=3.2, score="vdw"),
    "custom": Cusum(zeta=0.3, limit=2.9, score=lambda u: u**3),
    "unknown": ShiryaevRoberts(zeta=0.25, limit=3.5, known_median=False),
    "primed": Cusum(zeta=0.25, limit=3.1, known_median=False, score="vdw", reference=REFERENCE),
    "scale": ShiryaevRoberts(zeta=0.25, limit=(3.6, 3.2), detect="scale"),
    "klotz": Cusum(zeta=0.25, limit=3.1, detect="scale", known_median=False, score="klotz"),
    "npsr": NPSR(alpha=0.735, beta=1.324, p=0.691, limit=25),
    "mixture": Mixture(limit=25),
    "primed mixture": Mixture(limit=(25, 40), known_median=False, reference=REFERENCE),
    "raw": ShiryaevRoberts(zeta=0.5, limit=3.2, score="raw"),
}
RANK_CHARTS = [name for name in CHARTS if name != "raw"]  # unmoved by an odd increasing function
CHARTS |= {
    "seasons": ShiryaevRoberts(zeta=0.25, limit=3.2, period=3, score="vdw"),
    "memory": Cusum(zeta=0.25, limit=3.1, autocorrelated=True),
    "seasons and memory": Mixture(limit=25, period=4, autocorrelated=True),
}


def options_for(name, ties="average", **more):
    if name == "raw":
        return {"sigma": 1.5, **more}
    return {"ties": ties, "seed": 5 if ties == "random" else None, **more}


def assert_same(result, other):
    assert result.alarms == other.alarms
    for field in ("scores", "upper", "lower"):
        np.testing.assert_array_equal(getattr(result, field), getattr(other, field))
