"""Simulated files, and a way to run the command on them in this process."""

import io
import json
import shlex
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ssr_sr import ShiryaevRoberts
from ssr_sr.cli import main

DESIGN = "--zeta 0.25 --limit 6.59"
CHART = ShiryaevRoberts(zeta=0.25, limit=6.59)
VALUES = (np.random.default_rng(5).normal(size=90) + np.repeat([0, 1.5], [40, 50])).round(1)
STEP = VALUES + np.repeat([0, 20], [75, 15])
DAYS = pd.date_range("2024-01-01", periods=90).strftime("%Y-%m-%d")


def write(name="a.csv", part=slice(None), times=DAYS, values=VALUES):
    columns = {"mass": values} if times is None else {"date": times, "mass": values}
    pd.DataFrame(columns).iloc[part].to_csv(name, index=False)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write()


def run(line, status=0):
    """Return the one-line error, the parsed JSON, or else all that was printed."""
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()) as told:
        assert main(shlex.split(line)) == status, told.getvalue()
    out, err = printed.getvalue(), told.getvalue()
    if status == 2:
        assert err.count("\n") == 1 and not out
        return err
    return json.loads(out, parse_constant=pytest.fail) if "--json" in line else out + err


def on_disk():
    """Return the contents of every file but the input."""
    files = (path for path in Path().rglob("*") if path.is_file() and path.suffix != ".csv")
    return {str(path): path.read_bytes() for path in files}


def found(record):
    return [(alarm["index"], alarm["side"], alarm["change_index"]) for alarm in record["alarms"]]


def expected(result):
    assert result.alarms
    return [(alarm.index, alarm.side, alarm.change_index) for alarm in result.alarms]
