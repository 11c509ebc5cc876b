"""One value for each batch."""

from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from ssr_sr.base.notes import Refusal, collecting
from ssr_sr.charts.subgroups import subgroup_means


def noted(x, names):
    with collecting() as notes:
        return subgroup_means(x, names), [note.kind for note in notes]


def test_means_are_those_of_the_decimals_as_written():
    tenths = np.random.default_rng(0).integers(-9, 10, (200, 3))
    batches, kinds = noted(tenths.ravel() / 10, np.arange(200).repeat(3))
    assert batches.means.values.tolist() == [float(Fraction(int(sum(t)), 30)) for t in tenths]
    assert batches.starts.tolist() == list(range(0, 600, 3)) and not kinds


@pytest.mark.parametrize("holder", [list, np.array, pd.Series, pd.Categorical, pl.Series, pa.array])
def test_names_in_any_container(holder):
    batches, _ = noted([1, 3, 5], holder(["a", "a", "b"]))
    assert batches.means.values.tolist() == [2, 5] and list(batches.means.labels) == ["a", "b"]


def test_missing_and_infinite_values():
    batches, kinds = noted([1, None, None, None, np.inf, 2], list("aabbcc"))
    np.testing.assert_array_equal(batches.means.values, [1, np.nan, np.inf])
    assert batches.sizes.tolist() == [1, 0, 2] and kinds == ["missing-values"]
    assert len(noted([], [])[0].means.values) == 0
    with pytest.raises(Refusal, match="position 1"):
        subgroup_means([1, None], ["a", "a"], "raise")


def test_a_batch_is_dated_by_its_first_value_and_a_name_may_come_back():
    x = pd.Series([1, 2, 3, 4, 5], pd.date_range("2024-01-01", periods=5))
    batches, kinds = noted(x, list("aabba"))
    assert batches.means.labels.equals(x.index[[0, 2, 4]]) and kinds == ["subgroup-returns"]
    assert batches.means.values.tolist() == [1.5, 3.5, 5]
    assert noted(x, x.index.date)[0].sizes.tolist() == [1] * 5


@pytest.mark.parametrize(
    ("sizes", "matters"),
    [
        ([5] * 20 + [1], False),
        ([5] * 10 + [4] * 10, False),
        ([5, 5, 2, 5, 5] * 4, False),
        ([6] * 50 + [4] * 3, True),
        ([2] * 10 + [10] * 10, True),
    ],
)
def test_only_a_real_change_of_size_is_noted(sizes, matters):
    names = np.arange(len(sizes)).repeat(sizes)
    assert noted(np.ones(len(names)), names)[1] == ["subgroup-sizes"] * matters


@pytest.mark.parametrize("names", ["batch", 2, ["a"], ["a", None], pd.Series(["a", "b"], [1, 0])])
def test_names_that_do_not_fit_are_refused(names):
    with pytest.raises(Refusal) as caught:
        subgroup_means(pd.Series([1.0, 2.0]), names)
    assert caught.value.note.kind == "subgroup-names"
