"""With NUMBA_DISABLE_JIT=1 the package runs as plain Python, to the same results."""

import json
import os
import subprocess
import sys

import numpy as np
from designs import CHARTS, options_for

from ssr_sr import NPSR, Cusum, Mixture, ShiryaevRoberts, datasets, sequential_ranks
from ssr_sr.base.notes import collecting
from ssr_sr.charts.kinds import KINDS
from ssr_sr.design.run_lengths import in_control_runs
from ssr_sr.method.npsr_state import NpsrState

NOISE = np.random.default_rng(0).standard_normal(1100)
SERIES = np.round(NOISE[:70] + 2 * (np.arange(70) >= 45), 1)
SERIES[[5, 9]] = np.nan, 0


def charted(name):
    chart, ties = CHARTS[name], "random" if name in ("cusum", "npsr") else "average"
    options = options_for(name, ties, restart=True)
    result, stream = chart.run(SERIES, **options), chart.stream(**options)
    stream.extend(SERIES[:50])
    for value in SERIES[50:]:
        stream.update(value)
    alarms = [[a.index, a.change_index] for a in result.alarms + stream.alarms]
    return [*result.upper, *result.lower, stream.upper, *np.ravel(alarms)]


def slag():
    pairs = datasets.ironslag()
    result = ShiryaevRoberts(zeta=0.15, limit=6.52).run(pairs.chemical - pairs.magnetic)
    return [result.alarm.index, *result.alarm.change_interval]


def extremes():
    x = np.r_[np.zeros(8), np.full(8, 5e-324), 1e300, np.inf, -np.inf, np.arange(10.0)]
    charts = Cusum(limit=3), Mixture(limit=25), NPSR(limit=25)
    return np.concatenate([chart.run(x).upper for chart in charts])


def long_npsr():
    state, out = NpsrState((0.735, 1.324, 0.691), (True, False)), np.empty(1)
    state.feed(NOISE[:800], floors=(1e30, 1e30))
    state.feed(NOISE[800:801], out)
    return out


SLOW_TABLES = {"custom", "primed", "klotz", "raw"}  # seconds each; "vdw" runs the same kernels
WORK = {name: lambda name=name: charted(name) for name in CHARTS if name not in SLOW_TABLES} | {
    "slag": slag,
    "extremes": extremes,
    "long NPSR": long_npsr,
    "ranks": lambda: sequential_ranks(NOISE[:200]),
    "limit": lambda: [Cusum(zeta=0.25, arl0=20, side="upper").limit],
    "runs": lambda: in_control_runs(CHARTS["sr"].scheme, CHARTS["sr"].limits, 20).lengths,
    "delay": lambda: CHARTS["sr"].delay(2, tau=3, trials=3, stationary=True),
}


def found(name):
    with collecting():
        return np.asarray(WORK[name](), float).ravel().tolist()


def test_every_kind_is_tried():
    assert {CHARTS[name].short_name for name in WORK if name in CHARTS} == set(KINDS)


def test_plain_python_gives_what_the_compiled_kernels_give():
    command, env = [sys.executable, __file__], os.environ | {"NUMBA_DISABLE_JIT": "1"}
    uncompiled = json.loads(subprocess.check_output(command, env=env))
    for name in WORK:
        np.testing.assert_allclose(uncompiled[name], found(name), 1e-9, 1e-9, err_msg=name)


if __name__ == "__main__":
    print(json.dumps({name: found(name) for name in WORK}))
