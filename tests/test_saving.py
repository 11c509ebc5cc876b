"""Saved, pickled and copied streams go on as if they had never stopped."""

import copy
import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from designs import CHARTS, assert_same, options_for

from ssr_sr import ShiryaevRoberts, StateFileError, datasets, load_stream

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")
VERSION_1 = Path(__file__).parent / "fixtures" / "stream_v1.json"
SERIES = pd.Series(
    np.random.default_rng(2).normal(0.4, 1, 120).round(1), pd.date_range("2020", periods=120)
)
SERIES.iloc[[7, 80]] = np.nan


def through_a_file(stream, folder):
    stream.save(folder / "state.json")
    return load_stream(folder / "state.json")


@pytest.mark.parametrize("name", CHARTS)
@pytest.mark.parametrize(("ties", "restart"), [("average", False), ("random", True)])
def test_streams_go_on_exactly(name, ties, restart, tmp_path):
    options = options_for(name, ties, restart=restart)
    expected, stream = CHARTS[name].run(SERIES, **options), CHARTS[name].stream(**options)
    stream.extend(SERIES[:50])
    stream.notes["site"] = ["well", 7]
    twins = [through_a_file(stream, tmp_path), pickle.loads(pickle.dumps(stream))]
    for twin in [*twins, copy.copy(stream), copy.deepcopy(stream), stream]:
        twin.extend(SERIES[50:])
        assert twin.alarms == expected.alarms and twin.notes == {"site": ["well", 7]}
        assert_same(twin.result(), expected)


@pytest.mark.parametrize("name", CHARTS)
def test_charts_and_results_pickle_and_copy(name):
    result = CHARTS[name].run(SERIES, **options_for(name))
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result), copy.copy(result)):
        assert_same(twin, result)
        assert twin.chart == result.chart and hash(twin.chart) == hash(result.chart)
        assert repr(twin.chart) == repr(result.chart)


def test_infinities_and_a_drawn_seed_survive(tmp_path):
    stream = CHARTS["sr"].stream(ties="random")
    stream.extend([np.inf, 0, -np.inf, 0, 0, np.inf])
    assert_same(through_a_file(stream, tmp_path).result(), stream.result())


def test_the_version_1_file_opens_and_goes_on():
    slag = datasets.ironslag()
    x = pd.Series((slag.chemical - slag.magnetic).to_numpy(), pd.date_range("2020", periods=53))
    stream = load_stream(VERSION_1)  # the first 30 of these, with random tie-breaks
    assert stream.n == 30 and stream.notes == {"source": "ironslag, with made-up dates"}
    assert stream.upper == pytest.approx(3.3872793408, rel=1e-9)  # as when it was saved
    stream.extend(x[30:])
    expected = ShiryaevRoberts(zeta=0.25, limit=6.59).run(x, restart=True, ties="random", seed=1)
    assert stream.alarms == expected.alarms != []


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: text[:200], "damaged"),
        (lambda text: "", "damaged"),
        (lambda text: text.replace("6.59", "6.58"), "checksum"),
        (lambda text: text.replace('"version": 1', '"version": 4'), "newer format version 4"),
        (lambda text: json.dumps([1, 2]), "not a saved stream"),
    ],
)
def test_bad_files_are_refused_and_left_alone(spoil, words, tmp_path):
    path, text = tmp_path / "state.json", spoil(VERSION_1.read_text())
    path.write_text(text)
    with pytest.raises(StateFileError, match=words):
        load_stream(path)
    assert path.read_text() == text


def test_a_label_that_cannot_be_saved_leaves_the_old_file(tmp_path):
    stream = through_a_file(load_stream(VERSION_1), tmp_path)
    stream.update(1.0, label=object())
    with pytest.raises(TypeError, match="cannot save"):
        stream.save(tmp_path / "state.json")
    assert load_stream(tmp_path / "state.json").n == 30


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX resource limits")
def test_a_process_killed_while_saving_leaves_the_old_state(tmp_path):
    path = tmp_path / "state.json"
    path.write_bytes(VERSION_1.read_bytes())
    script = f"""
import resource, signal, ssr_sr
stream = ssr_sr.load_stream({str(path)!r})
stream.extend([1.5, -1.5] * 2000)
signal.signal(signal.SIGXFSZ, signal.SIG_DFL)  # the system kills us 5,000 bytes into the file
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
stream.save({str(path)!r})
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode < 0
    assert [draft.stat().st_size for draft in tmp_path.glob(".*.tmp")] == [5000]
    assert load_stream(path).n == 30
