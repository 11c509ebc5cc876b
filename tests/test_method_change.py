"""What release 0.2.0 saved with its fitted autoregression goes on under the noise models."""

import json
import shutil

import numpy as np
import pytest
from released import FIXTURES, daily_rows

from ssr_sr import Cusum, Mixture, ShiryaevRoberts, load_stream
from ssr_sr.base.notes import collecting
from ssr_sr.jobs import Job

SAVED = FIXTURES / "release_0.2.0" / "saved"
ROWS = daily_rows()
LOAD = ROWS.set_index("day").load


def told(work):
    with collecting() as notes:
        found = work()
    return found, [note.kind for note in notes].count("method-changed")


@pytest.mark.parametrize(
    ("name", "chart"),
    [
        ("mixture", lambda: Mixture(200, known_median=False, autocorrelated=True)),
        ("sr", lambda: ShiryaevRoberts(shift=1, arl0=300, side="upper", autocorrelated=True)),
        ("cusum", lambda: Cusum(zeta=0.25, limit=7.5, period=7, autocorrelated=True)),
    ],
)
def test_a_stream_opens_whole_and_says_so_once(name, chart, tmp_path):
    path = SAVED / f"stream_{name}.json"
    stream, count = told(lambda: load_stream(path))
    old = json.loads(path.read_text())["stream"]
    assert count == 1 and stream.chart == chart() and stream.notes == {"site": "north"}
    assert vars(stream.options) == old["options"]
    np.testing.assert_array_equal(stream.result().values, LOAD[:120])
    assert list(stream.result().labels) == list(LOAD.index[:120])

    new, _ = told(lambda: stream.extend(LOAD[120:]))
    whole, _ = told(lambda: chart().run(LOAD, **old["options"]))
    assert stream.alarms == whole.alarms
    assert new == [alarm for alarm in whole.alarms if alarm.index >= 120] != []
    stream.save(tmp_path / "again.json")
    assert told(lambda: load_stream(tmp_path / "again.json"))[1] == 0


@pytest.mark.parametrize("name", ["auto", "weekly"])
def test_a_job_reports_no_alarm_on_an_old_row_as_new(name, tmp_path):
    path = shutil.copy(SAVED / f"job_{name}.json", tmp_path)
    same, count = told(lambda: Job(path).update(ROWS[:120]))
    assert count == 1 and not same.new_alarms and not same.in_alarm()
    assert any(20 <= alarm.index < 40 for alarm in same.result.alarms)
    later, count = told(lambda: Job(path).update(ROWS))
    assert count == 0 and 130 <= later.new_alarms[0].index < 135
    np.testing.assert_array_equal(later.result.values, LOAD)


def test_a_limit_that_came_from_an_arl_is_found_afresh():
    path = SAVED / "job_weekly.json"
    chart = told(lambda: load_stream(path))[0].chart
    assert chart == Mixture(1000, period=7, autocorrelated=True)
    assert list(chart.limits) != json.loads(path.read_text())["stream"]["chart"]["limits"]
