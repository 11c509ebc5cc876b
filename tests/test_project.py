"""The export, the notebooks, the manual and the site are in good order."""

import doctest
import json
import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from ssr_sr.charts import classic as charts
from ssr_sr.checks import assumptions

ROOT = Path(__file__).parent.parent
NOTEBOOKS = sorted(p for p in ROOT.glob("nbs/**/*.ipynb") if p.parent.name[0] != ".")
CHAPTERS = sorted(ROOT.glob("nbs/[0-9]*.ipynb"))


def cells(path):
    return json.loads(path.read_text(encoding="utf-8"))["cells"]


def test_the_export_is_in_step(project, shell):
    def modules(root):
        return {path.relative_to(root): path.read_bytes() for path in root.glob("ssr_sr/**/*.py")}

    for path in project.glob("ssr_sr/**/*.py"):
        if path != project / "ssr_sr" / "__init__.py":  # which holds the version
            path.unlink()
    shell("nbdev-export", project)
    fresh, committed = modules(project), modules(ROOT)
    stale = [name for name in fresh | committed if fresh.get(name) != committed.get(name)]
    assert not stale, "run `make export`"


def test_notebooks_are_small_and_hold_no_errors_or_widgets():
    for path in NOTEBOOKS:
        outputs = [output for cell in cells(path) for output in cell.get("outputs", [])]
        assert path.stat().st_size < 500_000, path
        assert not any("traceback" in o or o.get("name") == "stderr" for o in outputs), path
        assert "jupyter.widget-" not in path.read_text(encoding="utf-8"), path


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_has_an_explorer_and_folded_solutions(path):
    code = [(cell, "".join(cell["source"])) for cell in cells(path) if cell["cell_type"] == "code"]
    shown = [cell for cell, source in code if re.search(r"^explorers\.|^@Explorer", source, re.M)]
    assert any("image/png" in output.get("data", {}) for output in shown[-1]["outputs"])
    solutions = [cell for cell, source in code if re.search('"Solution"|^@solution', source)]
    assert len(solutions) >= 2
    assert all(cell["metadata"]["jupyter"]["source_hidden"] for cell in solutions)


@pytest.mark.parametrize("page", ["README.md", "docs/streams.md"])
def test_python_examples_run_and_print_what_they_show(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text, names = (ROOT / page).read_text(encoding="utf-8"), {}
    examples = re.findall(r"```python\n(.*?)```(?:\s*```text\n(.*?)```)?", text, re.S)
    assert examples
    for code, shown in examples:
        exec(code, names)
        assert shown.strip() in capsys.readouterr().out


class Links(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.targets, self.anchors = [], set()
        self.feed(page.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.targets += [value for name, value in attributes if name in ("href", "src") and value]
        self.anchors |= {value for name, value in attributes if name == "id"}


def test_the_site_builds_with_no_broken_link(project, shell):
    shell("smalldocs render --strict", project)
    site = project / "_site"
    pages = {page.resolve(): Links(page) for page in site.rglob("*.html")}
    for page, links in pages.items():
        for url in map(urlsplit, links.targets):
            if not url.scheme and not url.netloc:
                target = (page.parent / unquote(url.path)).resolve() if url.path else page
                assert target.exists(), f"{page}: {url.path}"
                assert not url.fragment or url.fragment in pages[target].anchors, (page, url)
    listed = pages[(site / "index.html").resolve()].targets
    order = [name for name in dict.fromkeys(Path(t).stem for t in listed) if name[:2].isdigit()]
    assert order == [path.stem for path in CHAPTERS]
    assert "Nyström" in json.dumps(
        json.loads((site / "search.json").read_bytes()), ensure_ascii=False
    )


@pytest.mark.parametrize("module", [charts, assumptions])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
