"""One chart on many series."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from ssr_sr import DataWarning, ShiryaevRoberts, run_each
from ssr_sr.base.notes import collecting

CHART = ShiryaevRoberts(zeta=0.25, limit=6.59)
RISES = [1, -2, 1, 3, 4, 3, 5, 4, 6, 5, 7, 6, 8, 7]
COLUMNS = {"up": RISES, "two\nlines {x}": [1, -1, None, 2, -2, 0, 1] * 2}


@pytest.mark.parametrize("holder", [dict, pd.DataFrame, pl.DataFrame, pa.table, pa.record_batch])
def test_any_table_with_a_note_that_names_the_column(holder):
    with pytest.warns(DataWarning, match=r"column 'two\\nlines {x}': skipped 2") as caught:
        results = run_each(CHART, holder(COLUMNS))
    assert [warning.message.note.kind for warning in caught] == ["missing-values"]
    assert list(results) == list(COLUMNS) and results["up"].alarms == CHART.run(RISES).alarms


def test_one_row_for_each_series():
    table = pd.DataFrame(COLUMNS, pd.date_range("2024-01-01", periods=14))
    with collecting():
        results = run_each(CHART, table)
    frame, alarm = results.to_frame(), results["up"].alarm
    assert frame.index.tolist() == list(COLUMNS) and frame["alarms"].tolist() == [1, 0]
    assert frame.loc["up", list(vars(alarm))].to_dict() == vars(alarm)
    assert frame.iloc[1][list(vars(alarm))].isna().all() and frame["n_missing"].tolist() == [0, 2]
    assert "\n  two\\nlines {x}: No change found" in results.summary()


def test_a_long_summary_tells_the_changed_first_and_counts_the_rest():
    table = {f"quiet {k}": [1, -1] for k in range(30)} | {"up": [1, -2, 2, -1] * 5 + [9, 8, 11] * 5}
    lines = run_each(CHART, table).summary().splitlines()
    assert lines[0] == "Changed: 1 of 31 series." and lines[1].startswith("  up: up ")
    assert lines[2].startswith("Too early to say: 30 series (quiet 0, ")


@pytest.mark.parametrize(("lengths", "words"), [([30, 60], None), ([900, 800, 700, 5], "over 99%")])
def test_the_chance_of_any_false_alarm(lengths, words):
    chart = ShiryaevRoberts(zeta=0.25, limit=5.9, side="upper")
    results = run_each(chart, {n: np.resize([1.0, -1.0], n) for n in lengths})
    chance = 1 - np.prod([1 - chart.alarm_probability(n).value for n in lengths])
    assert f"at least one is {words or f'{100 * chance:.2g}%'}." in results.false_alarms()
    assert (chance > 0.99) == bool(words)
