"""A state file with a number too large for a float, under a true checksum, gets a clear refusal."""

import copy
import json

import pytest
from designs import CHARTS

from ssr_sr import StateFileError, load_stream
from ssr_sr.base.notes import collecting
from ssr_sr.charts import saved


def places(content, path=()):
    """Yield the path to each number, and to each gap where one could stand."""
    if isinstance(content, dict | list):
        for key in content if isinstance(content, dict) else range(min(len(content), 2)):
            yield from places(content[key], (*path, key))
    elif not isinstance(content, str | bool):
        yield path


@pytest.mark.parametrize("name", ["sr", "primed", "npsr", "seasons and memory"])
def test_a_huge_number_anywhere_is_refused_or_does_no_harm(name, tmp_path):
    stream, path, refused = CHARTS[name].stream(), tmp_path / "state.json", set()
    stream.extend([0.5, -1.0, 2.0])
    content = json.loads(saved.state_bytes(stream.content()))["stream"] | {"values": [0.5, -1, 2]}
    for *route, last in places(content):
        part = spoilt = copy.deepcopy(content)
        for key in route:
            part = part[key]
        part[last] = 10**400
        saved.write_state(path, spoilt)
        try:
            with collecting():
                loaded = load_stream(path)
        except StateFileError as error:
            assert error.note.kind == "damaged-state" and str(path) in str(error)
            refused |= {*route, last}
        else:
            loaded.update(1.0)
            assert loaded.chart.describe() and repr(loaded), (route, last)
    assert {"values", "limits"} <= refused
