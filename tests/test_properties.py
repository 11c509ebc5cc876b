"""What must hold for every series."""

import numpy as np
import pytest
from designs import CHARTS, RANK_CHARTS, assert_same, options_for
from hypothesis import given
from hypothesis import strategies as st

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")

hundredths = st.lists(st.integers(-6, 9) | st.integers(-3000, 3000), max_size=70).map(np.array)
awkward = st.sampled_from([np.nan, np.inf, -np.inf, -0.0, 1e-310, 1.7e308])
anything = st.lists(st.integers(-2, 4).map(float) | st.floats(-5, 9) | awkward, max_size=70)
tie_rules = st.sampled_from(["average", "random"])
UNPRIMED = [name for name in RANK_CHARTS if "primed" not in name]


def timing(result):
    return [(alarm.index, alarm.side, alarm.change_index) for alarm in result.alarms]


@pytest.mark.parametrize("name", CHARTS)
@given(x=anything, ties=tie_rules, restart=st.booleans())
def test_stream_equals_batch(name, x, ties, restart):
    if name == "raw":
        x = np.clip(x, -1e6, 1e6)
    options = options_for(name, ties, restart=restart)
    result, stream = CHARTS[name].run(x, **options), CHARTS[name].stream(**options)
    alarms = []
    for value, upper, lower in zip(x, result.upper, result.lower, strict=True):
        if alarm := stream.update(value):
            alarms.append(alarm)
        if not np.isnan(value) and not (alarm and restart):
            assert (stream.upper, stream.lower) == (upper, lower)
    assert alarms == stream.alarms == result.alarms
    assert_same(stream.result(), result)


@pytest.mark.parametrize(
    "name", ["sr", "cusum", "vdw", "scale", "klotz", "primed", "mixture", "memory"]
)
@pytest.mark.parametrize("decimals", [0, 2, 12])
def test_long_stream_equals_batch(name, decimals):
    x = np.random.default_rng(1).standard_t(3, 12_000) + np.repeat([0, 3, -3], 4000)
    x, stream = x.round(decimals), CHARTS[name].stream()
    path = [(stream.update(value), stream.upper, stream.lower)[1:] for value in x]
    result = CHARTS[name].run(x)
    np.testing.assert_array_equal(np.transpose(path), [result.upper, result.lower])
    assert np.isfinite(path).all()


@pytest.mark.parametrize("name", UNPRIMED)
@given(x=hundredths, factor=st.floats(1e-30, 1e30), ties=tie_rules)
def test_rescaling_changes_nothing(name, x, factor, ties):
    chart, options = CHARTS[name], options_for(name, ties, restart=True)
    median = 0.02 if chart.known_median else 0
    plain = chart.run(x / 100, median, **options)
    scaled = chart.run(x / 100 * factor, median * factor, **options)
    np.testing.assert_array_equal(scaled.upper, plain.upper)
    assert timing(scaled) == timing(plain)


@pytest.mark.parametrize("name", ["sr", "cusum", "vdw", "custom", "unknown", "npsr", "raw"])
@given(x=hundredths)
def test_negating_swaps_the_sides(name, x):
    plain, negated = (CHARTS[name].run(y / 100, **options_for(name)) for y in (x, -x))
    np.testing.assert_allclose(negated.upper, plain.lower, rtol=1e-12, atol=1e-12)
    np.testing.assert_allclose(negated.lower, plain.upper, rtol=1e-12, atol=1e-12)
    assert [a.index for a in negated.alarms] == [a.index for a in plain.alarms]
    if plain.alarm and plain.upper[plain.alarm.index] != plain.lower[plain.alarm.index]:
        assert negated.alarm.side != plain.alarm.side
        assert negated.alarm.change_index == plain.alarm.change_index


@pytest.mark.parametrize("name", UNPRIMED)
@given(x=hundredths, origin=st.integers(-(10**11), 10**11) | st.integers(-2000, 2000))
def test_origin_of_decimal_data_changes_nothing(name, x, origin):
    chart = CHARTS[name]
    plain = chart.run(x / 100, restart=True)
    moved = chart.run((x + origin) / 100, origin / 100 * chart.known_median, restart=True)
    np.testing.assert_array_equal(moved.upper, plain.upper)
    assert timing(moved) == timing(plain)


@given(x=hundredths, level=st.integers(0, 10**5))
def test_columns_subtracted_by_the_user_keep_their_ties(x, level):
    other = level + 7 * np.arange(len(x))
    subtracted = CHARTS["sr"].run((other + x) / 100 - other / 100)
    np.testing.assert_array_equal(subtracted.scores, CHARTS["sr"].run(x).scores)


@pytest.mark.parametrize("name", ["sr", "cusum", "primed", "npsr", "mixture", "seasons"])
@given(x=hundredths)
def test_a_restart_is_a_fresh_chart(name, x):
    result = CHARTS[name].run(x, restart=True)
    start = result.alarm.index + 1 if result.alarm else 0
    rest = CHARTS[name].run(x[start:], restart=True)
    np.testing.assert_array_equal(result.upper[start:], rest.upper)
