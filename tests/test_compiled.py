"""The kernel cache is never stale, and the package outlives numba's private calls."""

import importlib
import os
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path
from types import ModuleType, SimpleNamespace
from unittest.mock import Mock

import numba
import numpy as np
import pytest

import ssr_sr
from ssr_sr.base import _kernel_cache, _numba, compiled
from ssr_sr.base._kernel_cache import fingerprint

HELPERS = '''
import enum
from typing import NamedTuple
import numpy as np
from ssr_sr.base.compiled import inline, instruction

WIDTH, UNUSED, THROUGH_MODULE = 2**5, 1, 7
TABLE = np.arange(2000.0)
class Pair(NamedTuple):
    low: float
    high: float
class Side(enum.IntEnum):
    UP = 1

def _build(builder):
    return builder.fadd

@instruction(None)
def add(context, a):
    return lambda builder: _build(builder)

@inline
def helper(x, step=3):
    """Words."""
    total = Pair(WIDTH, step).low + Side.UP  # a remark
    return add(total * TABLE[x])
'''
CALLER = """
from ssr_sr.base.compiled import kernel
@kernel(nogil=True)
def caller(x):
    return helper(x) + helpers.THROUGH_MODULE + (caller(x - 1) if x else 0.5)
"""


def fingerprint_after(old="", new=""):
    helpers, callers = ModuleType("example.helpers"), ModuleType("example.callers")
    exec(HELPERS.replace(old, new), vars(helpers))
    vars(callers).update(helpers=helpers, helper=helpers.helper)
    exec(CALLER.replace(old, new), vars(callers))
    return fingerprint(callers.caller, "example")


@pytest.mark.parametrize(
    ("old", "new", "matters"),
    [
        ("2**5", "2**4", True),
        ("1, 7", "1, 8", True),
        ("(2000.0)", "(2000.0); TABLE[1000] = 0", True),
        ("low: float\n    high", "high: float\n    low", True),
        ("UP = 1", "UP = 2", True),
        ("fadd", "fsub", True),
        ("step=3", "step=4", True),
        ("total * ", "total / ", True),
        ("0.5", "0.25", True),
        ("nogil=True", "nogil=False", True),
        ("2**5", "32", False),
        ("1, 7", "2, 7", False),
        ("Words.", "Other words.", False),
        ("a remark", "another remark", False),
        ("total", "result", False),
        ("@inline", "\n\ndef other(): ...\n@inline", False),
    ],
)
def test_a_fingerprint_changes_with_what_matters_and_nothing_else(old, new, matters):
    assert old in HELPERS + CALLER
    assert (fingerprint_after(old, new) != fingerprint_after()) == matters


def test_no_kernel_depends_on_an_address():
    kernels = [
        thing
        for found in pkgutil.walk_packages(ssr_sr.__path__, "ssr_sr.")
        for thing in vars(importlib.import_module(found.name)).values()
        if numba.extending.is_jitted(thing)
    ]
    assert len(kernels) > 30
    for each in kernels:
        assert " at 0x" not in repr(_kernel_cache._describe(each, "ssr_sr", {})), each


def test_an_upgrade_replaces_old_kernels(tmp_path):
    package = tmp_path / "ssr_sr"
    shutil.copytree(ssr_sr.__path__[0], package, ignore=shutil.ignore_patterns("__pycache__"))
    source, cache = package / "base" / "_kernels" / "exponential.py", package / "__pycache__"
    env = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    env |= {"PYTHONPATH": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}

    def step_after(old="", new=""):
        assert old in source.read_text()
        source.write_text(source.read_text().replace(old, new))
        code = "from ssr_sr.method.recursions import sr_step; print(sr_step(0.0, 1.5, 0.5))"
        printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=env)
        return float(printed), {path: path.stat().st_mtime_ns for path in cache.iterdir()}

    value, files = step_after()
    assert value == pytest.approx(np.e) and len(files) == 2
    assert step_after("import math", "# A remark.\nimport math") == (value, files)

    (step,) = cache.glob("*.sr_step-*")
    step.write_bytes(step.read_bytes()[:-99] + bytes(99))
    assert step_after()[0] == value and step.read_bytes()[-99:] != bytes(99)

    for dead in ("sr_step", "recursions.sr_step"):
        shutil.copy(step, cache / step.name.replace(dead, dead.replace("s", "z")))
    (cache / "recursions.sr_step_0badcafe-17.py311.nbi").touch()
    value, later_files = step_after("interpolate(np.exp,", "interpolate(lambda x: 2 * np.exp(x),")
    assert value == pytest.approx(2 * np.e)
    assert len(later_files) == 2 and not set(later_files) & set(files)


def test_kernels_work_without_the_private_options(monkeypatch):
    assert len(_numba.lean_options()) == 2
    with monkeypatch.context() as patch:
        patch.setattr("numba.core.cpu.CPUTargetOptions", object)
        options = _numba.lean_options.__wrapped__()
    assert options == {}
    monkeypatch.setattr(compiled, "lean_options", lambda: options)
    assert compiled.kernel(lambda x: x[0] + 1)(np.ones(1)) == 2


def test_kernels_work_without_an_entry_point(monkeypatch):
    add = compiled.kernel(lambda held, x: held[0] + x)
    direct = compiled.prebound(add, (np.ones(1),), 0.0)
    monkeypatch.setattr(add, "compile", lambda signature: None)
    ordinary = compiled.prebound(add, (np.ones(1),), 0.0)
    assert direct.func is not add and ordinary.func is add
    assert direct(2.0) == ordinary(2.0) == 3


def test_kernels_work_without_make_array():
    @compiled.intrinsic
    def first(context, row):
        def build(context, builder, signature, args):
            bare = SimpleNamespace(data_model_manager=context.data_model_manager)
            return builder.load(_numba.first_element(bare, builder, row, args[0]))

        return numba.float64(row), build

    assert compiled.kernel(lambda row: first(row))(np.array([4.0, 5.0])) == 4


@pytest.mark.parametrize("trouble", [None, "no folder", "full disk", "changed numba"])
def test_kernels_work_without_a_cache(monkeypatch, tmp_path, trouble):
    def double(x):
        return 2 * x

    folder = tmp_path / "missing" if trouble == "no folder" else tmp_path
    monkeypatch.setattr(_numba, "_folder", lambda package: folder)
    if trouble == "full disk":
        monkeypatch.setattr(Path, "replace", Mock(side_effect=OSError("no space left")))
    if trouble == "changed numba":
        monkeypatch.delattr("numba.core.compiler.CompileResult._reduce")
    doubled = compiled.kernel(double)
    _numba.keep_on_disk(doubled)
    assert doubled(2) == 4 and len(list(tmp_path.iterdir())) == (trouble is None)
