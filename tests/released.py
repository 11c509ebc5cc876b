"""Record what a release offers, for tests/test_released.py to hold later versions to.

    PYTHONPATH=CHECKOUT python tests/released.py

writes tests/fixtures/release_VERSION/ from a checkout of that release.
"""

import dataclasses
import importlib
import inspect
import json
import lzma
import pickle
import pkgutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import ssr_sr

FIXTURES = Path(__file__).parent / "fixtures"
SERIES = np.round(np.sin(np.arange(40.0) ** 2) + 2.0 * (np.arange(40) >= 15), 1)
SERIES[3] = np.nan
_KINDS = {"POSITIONAL_ONLY": "/", "VAR_POSITIONAL": "*", "VAR_KEYWORD": "**", "KEYWORD_ONLY": ":"}


def parameters(thing):
    """List a callable's parameters as text: a mark of the kind, the name, and any default."""
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None

    def default(value):
        plain = isinstance(value, str | int | float | None) and not hasattr(value, "note")
        return "" if value is inspect.Parameter.empty else f"={value!r}" if plain else "=..."

    usual = ":" if hasattr(thing, "controls") else ""  # an explorer takes keywords only
    return [_KINDS.get(p.kind.name, usual) + p.name + default(p.default) for p in found]


def _is_ours(thing):
    return str(getattr(thing, "__module__", "")).startswith("ssr_sr")


def members(cls):
    """Name the public attributes and the special methods that the package gives a class."""
    names = {name for base in cls.__mro__ if _is_ours(base) for name in vars(base)}
    special = {"__call__", "__getitem__", "__iter__", "__len__", "__float__", "_repr_html_"}
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
    return {n for n in names if n[0] != "_" or n in special} | {field.name for field in fields}


def _signatures():
    found = {}
    modules = [m.name for m in pkgutil.walk_packages(ssr_sr.__path__, "ssr_sr.")]
    for path in ["ssr_sr", *(name for name in modules if "._" not in name)]:
        module, found[path] = importlib.import_module(path), {}
        for name in getattr(module, "__all__", ()):
            thing = getattr(module, name)
            found[path][name] = (
                parameters(thing) if inspect.isroutine(thing) or _is_ours(thing) else None
            )
            if inspect.isclass(thing) and _is_ours(thing):
                for member in sorted(members(thing)):
                    method = getattr(thing, member, None)
                    described = parameters(method) if inspect.isroutine(method) else None
                    found[path][f"{name}.{member}"] = described
    return found


def _objects():
    labelled = pd.Series(SERIES, pd.RangeIndex(1901, 1941), name="level")
    charts = {
        "sr": ssr_sr.ShiryaevRoberts(zeta=0.25, limit=3.5),
        "calibrated": ssr_sr.Cusum(shift=1, arl0=100, side="upper"),
        "custom": ssr_sr.Cusum(zeta=0.3, limit=2.9, score=lambda u: u**3),
        "primed": ssr_sr.Cusum(limit=3.1, known_median=False, score="vdw", reference=SERIES[4:15]),
        "scale": ssr_sr.ShiryaevRoberts(zeta=0.25, limit=(3.6, 3.2), detect="scale"),
        "npsr": ssr_sr.NPSR(alpha=0.735, beta=1.324, p=0.691, limit=25),
        "mixture": ssr_sr.Mixture(limit=25),
        "seasons": ssr_sr.ShiryaevRoberts(zeta=0.25, limit=3.2, period=3),
        "memory": ssr_sr.Cusum(zeta=0.25, limit=3.1, autocorrelated=True),
        "memory and seasons": ssr_sr.Mixture(50, period=4, autocorrelated=True),
    }
    for name, chart in charts.items():
        options = {"restart": True} | ({"ties": "random", "seed": 5} if name == "sr" else {})
        stream = chart.stream(**options)
        stream.extend(SERIES[:25])
        yield f"{name} chart", chart
        yield f"{name} stream", stream
        yield f"{name} result", chart.run(labelled if name == "sr" else SERIES, **options)
    yield "several results", ssr_sr.run_each(charts["sr"], {"a": SERIES, "b": -SERIES})
    yield "assessment", ssr_sr.check(SERIES)


def findings(thing):
    """Say what a loaded chart, stream or result does, in plain numbers."""
    if hasattr(thing, "keys"):
        return {name: findings(result) for name, result in thing.items()}
    if isinstance(thing, ssr_sr.Chart):
        thing = thing.run(SERIES)
    if isinstance(thing, ssr_sr.Stream):
        thing.extend(SERIES[25:])
    if not hasattr(thing, "alarms"):
        return None
    last = np.ravel(thing.upper)
    alarms = [[alarm.index, alarm.label, alarm.side] for alarm in thing.alarms]
    return [alarms, f"{last[np.isfinite(last)][-1]:.8g}"]


def _pickles():
    for name, thing in _objects():
        content = pickle.dumps(thing, protocol=4)
        attributes = [each for each in dir(thing) if each[0] != "_" and hasattr(thing, each)]
        found = findings(pickle.loads(content))
        yield name, {"pickle": content.hex(), "attributes": attributes, "findings": found}


def daily_rows():
    """Return 160 simulated days with a weekly pattern, a gap, and steps at days 20 and 130."""
    days = np.arange(160)
    level = 50 + 2.0 * (days % 7 == 5) + 12.0 * (days >= 20) + 12.0 * (days >= 130)
    values = np.round(level + np.random.default_rng(0).normal(size=160), 1)
    values[44] = np.nan
    return pd.DataFrame({"day": pd.date_range("2024-01-01", periods=160), "load": values})


def _save_files(folder):
    """Save streams and jobs that allow for autocorrelation, after 120 of the `daily_rows`."""
    from ssr_sr.jobs import Job

    folder.mkdir()
    rows = daily_rows()[:120]
    charts = {
        "mixture": ssr_sr.Mixture(200, known_median=False, autocorrelated=True),
        "sr": ssr_sr.ShiryaevRoberts(shift=1, arl0=300, side="upper", autocorrelated=True),
        "cusum": ssr_sr.Cusum(zeta=0.25, limit=7.5, period=7, autocorrelated=True),
    }
    for name, chart in charts.items():
        stream = chart.stream(50 if chart.known_median else None, True, "random", seed=3)
        stream.extend(rows.set_index("day").load)
        stream.notes["site"] = "north"
        stream.save(folder / f"stream_{name}.json")
    for name, options in {"auto": {}, "weekly": {"period": 7, "arl0": 1000}}.items():
        Job(folder / f"job_{name}.json", auto=True, **options).update(rows)


def _chapters(checkout):
    def code(path):
        cells = json.loads(path.read_bytes())["cells"]
        return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]

    chapters = {path.stem: code(path) for path in sorted(checkout.glob("nbs/[0-9]*.ipynb"))}
    return {"settings.ini": (checkout / "settings.ini").read_text(), "cells": chapters}


def recorded(release, part):
    return json.loads(lzma.decompress((release / f"{part}.json.xz").read_bytes()))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    folder = FIXTURES / f"release_{ssr_sr.__version__}"
    folder.mkdir()
    parts = {"signatures": _signatures(), "pickles": dict(_pickles())}
    parts["chapters"] = _chapters(Path(ssr_sr.__path__[0]).parent)
    for part, content in parts.items():
        (folder / f"{part}.json.xz").write_bytes(lzma.compress(json.dumps(content).encode()))
    _save_files(folder / "saved")
