"""Wherever Ctrl-C falls, a stream stays the stream of the values that it says it holds."""

import itertools
import sys

import numpy as np
import pytest
from designs import CHARTS

pytestmark = pytest.mark.filterwarnings("ignore::ssr_sr.DataWarning")
VALUES = [1.0, np.nan, *np.arange(2.0, 40)]


def interrupted(work, line):
    """Raise KeyboardInterrupt at the given line that the stream executes; say if it got so far."""
    lines = itertools.count()

    def trace(frame, event, _):
        if not frame.f_code.co_filename.endswith("streams.py"):
            return None
        if event == "line" and next(lines) == line:
            raise KeyboardInterrupt
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        work()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(before)
    return False


@pytest.mark.parametrize("name", ["sr", "npsr"])
@pytest.mark.parametrize("way", ["update", "labelled", "extend"])
def test_an_interrupt_at_any_line_leaves_the_stream_whole(name, way):
    chart = CHARTS[name]
    expected = chart.run(VALUES, restart=True)
    first = VALUES[: expected.alarm.index + 2]

    def give(stream):
        if way == "extend":
            return stream.extend(first)
        for position, value in enumerate(first):
            stream.update(value, position if way == "labelled" else None)

    for line in itertools.count():
        stream = chart.stream(restart=True)
        if not interrupted(lambda stream=stream: give(stream), line):
            break
        assert way != "extend" or stream.n in (0, len(first))
        assert stream.alarms == [a for a in expected.alarms if a.index < stream.n]
        stream.extend(VALUES[stream.n :])
        assert (stream.alarms, stream.n_missing) == (expected.alarms, 1)
        assert stream.upper == expected.upper[-1] or expected.alarms[-1].index == len(VALUES) - 1
    assert line > 20
