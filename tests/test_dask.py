"""A local Dask cluster gives the same numbers as threads, for the same seed."""

import os

import numpy as np
import pytest
from scipy import stats

from ssr_sr import NPSR, Cusum, DataWarning, ShiryaevRoberts, run_each, watch
from ssr_sr.design import npsr_limits
from ssr_sr.design.run_lengths import in_control_runs

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        # The scheduler serves HTTP even with no dashboard: keep that on loopback too.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("dask")),
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


class Counting:
    """The cluster's executor, counting its tasks to show that it was really used."""

    def __init__(self, client):
        self.inner, self.tasks = client.get_executor(), 0
        self.map = self.inner.map

    def submit(self, *arguments):
        self.tasks += 1
        return self.inner.submit(*arguments)


@pytest.fixture
def executor(client):
    counting = Counting(client)
    yield counting
    assert counting.tasks > 1


def test_workers_are_other_processes_on_loopback(client):
    pids = client.run(os.getpid)
    assert len(set(pids.values()) - {os.getpid()}) == 2
    assert all("//127.0.0.1:" in address for address in [*pids, client.scheduler.address])


@pytest.mark.parametrize(
    ("chart", "options"),
    [
        (ShiryaevRoberts(zeta=0.25, limit=4), {"dist": "t3"}),
        (Cusum(zeta=0.25, limit=5), {"dist": stats.laplace(), "stationary": True}),
        (ShiryaevRoberts(zeta=0.25, limit=4), {"dist": lambda rng, n: rng.uniform(-1, 1, n)}),
        (NPSR(alpha=0.735, beta=1.324, p=0.691, limit=60), {}),
    ],
    ids=["named", "scipy", "sampler", "npsr"],
)
def test_delays(executor, chart, options):
    options = options | {"shift": 0.5, "tau": 30, "trials": 400}
    remote = chart.delay(**options, seed=7, executor=executor)
    assert remote == chart.delay(**options, seed=7)
    assert remote != chart.delay(**options, seed=8)


def test_in_control_runs(executor):
    chart = ShiryaevRoberts(zeta=0.25, limit=4)
    remote = in_control_runs(chart.scheme, chart.limits, 1000, seed=7, executor=executor)
    local = in_control_runs(chart.scheme, chart.limits, 1000, seed=7)
    for ours, theirs in zip(local, remote, strict=True):
        np.testing.assert_array_equal(ours, theirs)


def test_npsr_arl(executor):
    chart = NPSR(alpha=0.735, beta=1.324, p=0.691, limit=40)
    assert chart.arl(trials=300, seed=7, executor=executor) == chart.arl(trials=300, seed=7)


def test_npsr_limit(executor):
    design = {"alpha": 0.86, "beta": 1.155, "p": 0.599, "arl0": 21}
    remote = NPSR(**design, executor=executor).limit
    npsr_limits._remembered.cache_clear()  # or the second call would only remember the first
    assert NPSR(**design).limit == remote


def test_a_function_that_uses_an_old_module_path(client):
    from ssr_sr import reference

    remote = client.submit(lambda: reference.theta0("t3")).result()
    assert remote == reference.theta0("t3") > 0


def test_a_client_is_told_from_its_executor(client):
    with pytest.raises(TypeError, match=r"get_executor\(\)"):
        ShiryaevRoberts(zeta=0.25, limit=4).delay(0.5, executor=client)


@pytest.mark.parametrize("chart", [watch, ShiryaevRoberts(zeta=0.25, limit=6, known_median=False)])
def test_many_series(executor, chart):
    values = np.random.default_rng(0).normal(100, 1, (8, 120))
    values[5, 90:] += 8
    values[2, 7] = np.nan
    table = dict(enumerate(values))
    with pytest.warns(DataWarning, match="column '2': skipped 1"):
        remote = run_each(chart, table, min_change="5%", executor=executor)
    with pytest.warns(DataWarning):
        local = run_each(chart, table, min_change="5%")
    assert remote.changed == [5] and remote.summary() == local.summary()
    assert remote.to_frame().equals(local.to_frame())
    with pytest.raises(TypeError, match="column 'site'"):
        run_each(chart, table | {"site": ["north"]}, executor=executor)
