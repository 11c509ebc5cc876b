"""Columns of pandas, polars and pyarrow come in with their gaps, and with every digit."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

from ssr_sr import Cusum
from ssr_sr.base.notes import Refusal, collecting
from ssr_sr.base.observations import as_float, as_observations

GAPPY = [12.3, None, 2.0]


@pytest.mark.parametrize(
    "column",
    [
        pa.array(GAPPY),
        pa.array(GAPPY, pa.float32()),
        pa.array([7.0, *GAPPY])[1:],
        pa.chunked_array([GAPPY[:1], [], GAPPY[1:]], pa.float64()),
        pa.chunked_array([pa.array(GAPPY).dictionary_encode()]),
        pa.array([Decimal("12.3"), None, Decimal(2)]),
        pd.Series(GAPPY, dtype="float32[pyarrow]"),
        pl.Series(GAPPY),
        list(pa.array(GAPPY, pa.float32())),
    ],
)
def test_a_null_is_a_missing_value(column):
    assert_array_equal(as_observations(column).values, [12.3, np.nan, 2])


def test_a_chart_skips_the_nulls_of_a_pyarrow_column():
    chart, values = Cusum(limit=3), [1, None, *range(2, 12)]
    with collecting():
        assert chart.run(pa.chunked_array([values])).alarm.index == chart.run(values).alarm.index


@pytest.mark.parametrize("make", [pa.array, pl.Series, lambda x: pd.Series(x, dtype="Int64")])
def test_a_gap_does_not_hide_a_loss_of_digits(make):
    assert_array_equal(as_observations(make([2**53, None])).values, [2**53, np.nan])
    with pytest.raises(Refusal) as refused:
        as_observations(make([2**53 + 1, None]))
    assert refused.value.note.kind == "too-many-digits"


@pytest.mark.parametrize(
    ("x", "kind"),
    [
        (pa.array(["1", None]), "text-value"),
        (pa.array([True, None]), "not-a-measurement"),
        (pa.array([1, None], pa.timestamp("ns")), "not-a-measurement"),
        (pa.array([[1.0], None]), "nested-series"),
        (pa.table({"a": [1.0]}), "table-for-series"),
        ([10**5000], "too-many-digits"),
        ([Fraction(10**400)], "too-many-digits"),
    ],
)
def test_what_is_not_a_measurement_is_refused(x, kind):
    with pytest.raises(Refusal) as refused:
        as_observations(x)
    assert refused.value.note.kind == kind


def test_a_pyarrow_scalar_is_one_value():
    assert_array_equal([as_float(value) for value in pa.array(GAPPY)], [12.3, np.nan, 2])
