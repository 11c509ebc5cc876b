"""Whatever a release offered still works: its names, its calls, its pickles and its chapters."""

import importlib
import json
import pickle
import subprocess
import sys

import pytest
from released import FIXTURES, findings, members, parameters, recorded

from ssr_sr.base.notes import collecting

RELEASES = sorted(FIXTURES.glob("release_*"))


def cases(part, within=None):
    for release in RELEASES:
        content = recorded(release, part)
        for name, entry in (content[within] if within else content).items():
            yield pytest.param(release, name, entry, id=f"{release.name}-{name}")


def refused_calls(old, new):
    """Yield each way in which a call that suited the `old` parameters does not suit the `new`."""

    def parsed(listed):
        for text in listed:
            head, _, default = text.partition("=")
            yield head[: len(head) - len(head.lstrip("/*:"))], head.lstrip("/*:"), default

    old, new = list(parsed(old)), list(parsed(new))
    kinds = {kind for kind, *_ in new}
    by_place = [p for p in new if p[0] in ("", "/")]
    by_name = {p[1]: p for p in new if p[0] in ("", ":")}
    supplied = set()
    for place, (kind, name, default) in enumerate(old):
        if kind in ("*", "**"):
            if kind not in kinds:
                yield f"{kind}{name} is gone"
            continue
        ways = []
        if kind in ("", "/"):
            ways.append(by_place[place] if place < len(by_place) else "*" in kinds)
        if kind in ("", ":") and name not in ("self", "cls"):
            ways.append(by_name.get(name, "**" in kinds))
        now = {way for way in ways if isinstance(way, tuple)}
        if False in ways or len(now) > 1:
            yield f"{name} has moved or gone"
        for _, new_name, new_default in now:
            supplied.add(new_name)
            same = new_default in (default, "None")  # None leaves it to be worked out
            if default and not (same or (default == "..." and new_default)):
                yield f"the default of {name} was {default}"
    for kind, name, default in new:
        if not default and kind not in ("*", "**") and name not in supplied:
            yield f"{name} is now needed"


@pytest.mark.parametrize(
    ("new", "breaks"),
    [
        ("a b=1 :c=2", False),
        ("a=0 b=1 c=2 d=3 **more", False),
        ("*given **named", False),
        ("a :b=1 :c=2", True),
        ("a d=0 b=1 :c=2", True),
        ("x b=1 :c=2", True),
        ("a b=2 :c=2", True),
        ("a b=1", True),
        ("a b=1 :c=2 :d", True),
    ],
)
def test_a_broken_signature_is_noticed(new, breaks):
    assert any(refused_calls(["a", "b=1", ":c=2"], new.split())) == breaks


@pytest.mark.parametrize(("release", "path", "names"), list(cases("signatures")))
def test_every_name_imports_and_takes_its_calls(release, path, names):
    module, starred, breaks = importlib.import_module(path), {}, []
    exec(f"from {path} import *", starred)
    for name, old in names.items():
        top, _, member = name.partition(".")
        if top not in starred:
            breaks += [f"{name}: gone, or not in __all__"] * (not member)
            continue
        thing = getattr(module, top)
        if member and not hasattr(thing, member) and member not in members(thing):
            breaks.append(f"{name}: gone")
        elif old is not None:
            new = parameters(getattr(thing, member) if member else thing)
            refused = ["cannot be called"] if new is None else refused_calls(old, new)
            breaks += [f"{name}: {way}" for way in refused]
    assert not breaks, "\n".join(breaks)


@pytest.mark.parametrize(("release", "name", "entry"), list(cases("pickles")))
def test_pickles_load_and_carry_on(release, name, entry):
    with collecting() as notes:
        thing = pickle.loads(bytes.fromhex(entry["pickle"]))
        for attribute in entry["attributes"]:
            getattr(thing, attribute)
        assert str(thing) and repr(thing)
        for alarm in getattr(thing, "alarms", ()):
            assert str(alarm) and alarm == pickle.loads(pickle.dumps(alarm))
        found = findings(pickle.loads(pickle.dumps(thing)))
    changed = [note.kind for note in notes].count("method-changed")
    assert changed == name.startswith("memory")
    if changed and name.endswith(("chart", "stream")):  # they now chart by the noise models
        assert found[0] and found == findings(thing)
    else:
        assert found == entry["findings"]


RUN_CELLS = """
import json, sys
from execnb.shell import CaptureShell
shell, failed = CaptureShell(), False
for cell in json.load(sys.stdin):
    shell.run(cell)
    if shell.exc:
        failed = print(f"{cell[:600]}\\n=> {shell.exc!r}\\n", file=sys.stderr) or True
sys.exit(failed)
"""


CORRECTED = {  # assertions of the fitted autoregression's own numbers, which no chart now gives
    ("release_0.2.0", "26_autocorrelation"): [
        "assert np.corrcoef(fast, plain)[0, 1] > 0.999",
        'assert table["autocorrelated"].map(float).between(380, 1000).all()',
    ],
}


@pytest.mark.released
@pytest.mark.parametrize(("release", "chapter", "cells"), list(cases("chapters", "cells")))
def test_a_student_s_copy_still_runs(release, chapter, cells, tmp_path):
    (tmp_path / "settings.ini").write_text(recorded(release, "chapters")["settings.ini"])
    (tmp_path / "nbs").mkdir()
    for assertion in CORRECTED.get((release.name, chapter), []):
        assert sum(assertion in cell for cell in cells) == 1
        cells = [cell.replace(assertion, "pass") for cell in cells]
    command, given = [sys.executable, "-c", RUN_CELLS], json.dumps(cells)
    done = subprocess.run(
        command, input=given, cwd=tmp_path / "nbs", capture_output=True, text=True
    )
    if done.returncode:
        pytest.fail(done.stderr, pytrace=False)
