"""The public names behave as other tools expect: type checkers, pickle and serialisers."""

import importlib
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import ssr_sr
from ssr_sr import InputError, Note, ShiryaevRoberts
from ssr_sr._legacy.aliases import ALIASES
from ssr_sr.base.notes import collecting

ROOT = Path(__file__).parent.parent
CHART = ShiryaevRoberts(zeta=0.25, limit=4)
STEP = np.random.default_rng(0).normal(size=80) + np.repeat([0, 3], 40)


def test_every_old_module_path_pickles():
    for path in (path for path in ALIASES if "." not in path):
        module = importlib.import_module(f"ssr_sr.{path}")
        assert pickle.loads(pickle.dumps(module)) is module


def test_mypy_catches_a_misspelt_name():
    program = f"from ssr_sr import datasets, {', '.join(ssr_sr.__all__)}\nfrom ssr_sr import wach"
    flags = ["--config-file=", "--follow-imports=silent", "--no-site-packages", "--cache-dir"]
    command = [sys.executable, "-m", "mypy", *flags, ".mypy_cache/interface", "-c", program]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert 'has no attribute "wach"' in printed and "Found 1 error" in printed


def test_a_summary_is_a_plain_str():
    table = pd.DataFrame({"a": STEP, "b": STEP[::-1]})
    results = ssr_sr.run_each(CHART, table)
    outcome = ssr_sr.chart_file(table[["a"]], chart=CHART)
    for found in (results, results["a"], outcome, ssr_sr.check(STEP)):
        assert type(summary := found.summary()) is str
        assert yaml.safe_load(yaml.safe_dump(summary)) == summary == repr(found)


def refusal(call, *arguments, **options):
    with pytest.raises((InputError, TypeError)) as caught:
        call(*arguments, **options)
    return caught.value.note.kind


def test_one_fault_has_one_kind():
    gappy = [1.0, np.nan, 2.0]
    with collecting() as notes:
        CHART.run(gappy)
    refused = [
        refusal(CHART.run, gappy, nan_policy="raise"),
        refusal(CHART.stream(nan_policy="raise").update, np.nan),
        refusal(ssr_sr.chart_file, b"x\n1\nNA\n2\n", chart=CHART, nan_policy="raise"),
    ]
    assert [notes[0].kind, *refused] == ["missing-values"] * 4
    for x in (np.ones((3, 2)), [[1], [2]], pd.DataFrame({"a": [1]}), "text"):
        assert refusal(CHART.run, x) == "not-a-series"


def test_a_merged_kind_still_answers_to_its_released_name():
    note = Note("missing-value", "words")
    for kind in (note.kind, pickle.loads(pickle.dumps(note)).kind, note.within(note).kind):
        assert str(kind) == kind == "missing-values"
        assert kind == "missing-value" and kind in {"missing-value"}
        assert (kind != "missing-value", kind != "ties") == (False, True)
