"""Every name in the API reference has an example that runs, and every other example runs too."""

import doctest
import importlib
import inspect
import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PUBLISHED = (
    "ShiryaevRoberts Cusum NPSR Mixture sequential_ranks rank_scores theta0 shiryaev_roberts cusum"
)


def public_names():
    """Return the things that the API reference lists, by running its code."""
    names = {}
    for cell in json.loads((ROOT / "nbs/api.ipynb").read_bytes())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    return names["things"]


def modules_with_examples():
    for path in sorted(ROOT.glob("ssr_sr/**/*.py")):
        if ">>> " in path.read_text(encoding="utf-8"):
            yield ".".join(path.relative_to(ROOT).with_suffix("").parts)


PUBLIC = public_names()


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_an_example_that_needs_nothing_else(name):
    thing = PUBLIC[name]
    _, _, text = inspect.cleandoc(thing.__doc__).partition("\nExamples\n--------\n")
    example = doctest.DocTestParser().get_doctest(text, {thing.__name__: thing}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed and "SKIP" not in text


@pytest.mark.parametrize("name", PUBLISHED.split())
def test_published_work_is_cited_from_the_bibliography(name):
    _, _, section = inspect.cleandoc(PUBLIC[name].__doc__).partition("\nReferences\n----------\n")
    entries = section.partition("\n\n")[0].split(".. [")[1:]
    bibliography = (ROOT / "nbs/bibliography.ipynb").read_text(encoding="utf-8")
    assert entries
    for entry in entries:
        authors = entry.partition("] ")[2].partition(".")[0]
        assert f"**{authors}." in bibliography


@pytest.mark.parametrize("module", list(modules_with_examples()))
def test_the_examples_of_a_module_run(module):
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert attempted and not failed
