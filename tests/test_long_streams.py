"""A long stream keeps its dates as an array, and explains an alarm only when asked."""

import copy
import dataclasses
import datetime
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from designs import assert_same

from ssr_sr import Alarm, Mixture, load_stream
from ssr_sr.hindsight._intervals import Step

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")

NOISE = np.random.default_rng(0).normal(size=12_000)
FIXED = datetime.timezone(datetime.timedelta(hours=5, minutes=30))


@pytest.mark.parametrize("zone", [None, "UTC", "Europe/Berlin", FIXED])
def test_many_dates_are_saved_as_one_string_and_go_on(zone, tmp_path):
    times = pd.date_range("2024-03-25", periods=len(NOISE), freq="min", tz=zone)
    x, chart = pd.Series(NOISE, times), Mixture(period=60, autocorrelated=True)
    x.iloc[[7, 11_990]] = np.nan
    stream = chart.stream(restart=True)
    stream.extend(x[:5])
    stream.extend(x[5:11_000])
    stream.save(tmp_path / "s.json")
    assert isinstance(json.loads((tmp_path / "s.json").read_text())["stream"]["labels"], dict)

    stream, whole = load_stream(tmp_path / "s.json"), chart.run(x, restart=True)
    stream.extend(x[11_000:])
    for result in (stream.result(), pickle.loads(pickle.dumps(stream)).result()):
        assert_same(result, whole)
        np.testing.assert_array_equal(result.seasons, whole.seasons)
        assert [str(it) for it in result.labels[::500]] == [str(it) for it in times[::500]]


def test_other_labels_may_follow_many_dates(tmp_path):
    times = pd.date_range("2024-01-01", periods=len(NOISE), freq="min")
    stream = Mixture(autocorrelated=True).stream(restart=True)
    stream.extend(pd.Series(NOISE, times))
    stream.update(0.5)
    stream.update(0.5, "retest")
    stream.save(tmp_path / "s.json")
    assert list(load_stream(tmp_path / "s.json").result().labels) == [*times, 12_000, "retest"]


def test_a_result_has_the_alarms_that_a_user_cleared():
    stream = Mixture(autocorrelated=True).stream(restart=True)
    raised = stream.extend(NOISE)
    stream.alarms.clear()
    assert stream.result().alarms == raised != []


@pytest.mark.parametrize("autocorrelated", [False, True])
def test_an_alarm_is_explained_when_asked_and_from_the_values_as_they_were(
    autocorrelated, monkeypatch
):
    chart, x, asked = Mixture(autocorrelated=autocorrelated), NOISE.copy(), []
    expected = repr(chart.run(x, restart=True).alarms[1])
    intervals = Step.intervals
    monkeypatch.setattr(Step, "intervals", lambda *given: asked.append(1) or intervals(*given))
    alarms = chart.run(x, restart=True).alarms
    x[:] = 0
    assert len({(alarm.index, alarm.label, alarm.side) for alarm in alarms}) > 10 and not asked
    assert repr(alarms[1]) == expected and alarms[1].size and len(asked) == 1


@pytest.mark.parametrize(
    "fields",
    [
        vars,
        dataclasses.asdict,
        lambda a: vars(copy.copy(a)),
        lambda a: vars(dataclasses.replace(a)),
    ],
)
def test_an_alarm_not_yet_explained_is_a_whole_one(fields):
    first, second = (Mixture().run(NOISE).alarm for _ in range(2))
    assert list(fields(first)) == [field.name for field in dataclasses.fields(Alarm)]
    assert Alarm(**fields(first)) == pickle.loads(pickle.dumps(second))
