"""The export, the notebooks, the manual and the site are in good order."""

import graphlib
import itertools
import json
import re
import symtable
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import grimp
import pytest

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


def test_no_modules_import_each_other_in_a_circle():
    """Imports inside functions, and those only for types, count too."""
    graph = grimp.build_graph("ssr_sr", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert "ssr_sr.charts.results" in imports["ssr_sr.charts.batch"]
    graphlib.TopologicalSorter(imports).prepare()  # raises CycleError, which names the circle


def test_notebooks_are_small_and_hold_no_errors_or_widgets():
    for path in NOTEBOOKS:
        outputs = [output for cell in cells(path) for output in cell.get("outputs", [])]
        assert path.stat().st_size < 500_000, path
        assert not any("traceback" in o or o.get("name") == "stderr" for o in outputs), path
        assert "jupyter.widget-" not in path.read_text(encoding="utf-8"), path


def source(cell):
    return "".join(cell["source"])


def shown(cell):
    return "".join("".join(output["data"]["text/markdown"]) for output in cell["outputs"])


each_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
WRITTEN_OUT = {1, 3, 4, 5, 6, 10, 18, 19, 20, 21}  # their explorers use the chapter's own code


@each_chapter
def test_a_chapter_has_an_explorer(path):
    opening = "@Explorer" if int(path.name[:2]) in WRITTEN_OUT else r"(@Explorer|explorers\.)"
    found = [cell for cell in cells(path) if re.search(f"^{opening}", source(cell), re.M)]
    assert found
    for cell in found:
        assert any("image/png" in output.get("data", {}) for output in cell["outputs"])
        assert "jupyter" not in cell["metadata"]


@each_chapter
def test_each_exercise_is_a_question_an_answer_a_check_and_a_solution(path):
    """Running the chapter then tries each solution against the check before it."""
    chapter, number = cells(path), int(path.name[:2])
    starts = [k for k, cell in enumerate(chapter) if "**Exercise " in source(cell)]
    assert len(starts) >= 2
    for count, start in enumerate(starts, 1):
        question, answer, check, solution = chapter[start : start + 4]
        label, name = f"{number}.{count}", f"{number}-{count}"
        assert f"**Exercise {label}.**" in source(question)
        assert re.search(rf'^check\(\s*"{label}"', source(check), re.M)
        assert re.match(rf'@solution\(\s*"{label}"', source(solution))
        assert check["metadata"]["jupyter"]["source_hidden"]
        assert source(check).startswith("# Run this cell")  # all that a folded cell shows
        if source(answer).startswith("def "):
            assert "slips=[" in source(solution) and "form=forms.function" in source(check)
        else:
            assert re.search(r"\b(form|within)=", source(check))
        assert "Not tried" in shown(check) and shown(solution).startswith("<details>")
        marked = answer["metadata"]["nbgrader"], check["metadata"]["nbgrader"]
        assert [m["grade_id"] for m in marked] == [f"answer-{name}", f"check-{name}"]
        assert marked[0]["solution"] and marked[1]["grade"] and marked[1]["points"] == 1
        assert solution["metadata"]["jupyter"]["source_hidden"]
        assert solution["metadata"]["tags"] == ["remove-input", "solution"]
    assert sum(bool(re.search('@solution|"Solution"', source(c))) for c in chapter) == len(starts)
    if any("#| default_exp" in source(cell) for cell in chapter):
        assert any(source(chapter[k + 1]).startswith(("def ", "class ")) for k in starts)


def names_in(cell):
    """Return the names that a cell defines other than by importing, and those that it needs."""
    table = symtable.symtable(source(cell), "cell", "exec")
    tables, needed = [table], set()
    for each in tables:
        tables += each.get_children()
        needed |= {s.get_name() for s in each.get_symbols() if s.is_global() and s.is_referenced()}
    defined = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_assigned()}
    return defined, needed - defined


@each_chapter
def test_a_check_uses_nothing_of_the_chapter_but_its_answer(path):
    """So it names no solution, and no edit that a student makes can cost a mark."""
    code = [cell for cell in cells(path) if cell["cell_type"] == "code"]
    editable = set().union(*(names_in(cell)[0] for cell in code))
    for answer, check in itertools.pairwise(code):
        if check["metadata"].get("nbgrader", {}).get("grade"):
            assert names_in(check)[1] & editable == names_in(answer)[0]
            assert "agrees(" not in source(check)


TAUGHT_IN = {  # what a chapter's code may use only from there on; chapter 0 shows where it leads
    r"known_median=False": "unknown_median",
    r'detect="scale"': "scale",
    r"\bMixture\b": "mixture",
    r"\bperiod=": "seasons",
    r"\bautocorrelated=|\bwatch\(": "autocorrelation",
    r"\.spreads\b|\.changed\b": "hindsight",
    r"ssr_sr\.check\(": "assumptions",
}


@pytest.mark.parametrize(("pattern", "chapter"), TAUGHT_IN.items())
def test_a_method_is_first_used_in_the_chapter_that_teaches_it(pattern, chapter):
    def uses(path):
        code = [source(cell) for cell in cells(path) if cell["cell_type"] == "code"]
        return any(re.search(pattern, text) for text in code if "#| export" not in text)

    assert next(filter(uses, CHAPTERS[1:])).stem[3:] == chapter


def test_a_link_to_a_chapter_shows_that_chapters_number():
    pages = [*NOTEBOOKS, *ROOT.glob("docs/*.md"), *ROOT.glob("*.md")]
    link = re.compile(r"\[(?:[Cc]hapter )?(\d+)\]\([./\w]*?(\d\d)_\w+\.ipynb")
    found = [(p.name, *pair) for p in pages for pair in link.findall(p.read_text(encoding="utf-8"))]
    assert found and [each for each in found if int(each[1]) != int(each[2])] == []


@each_chapter
def test_code_that_is_folded_on_the_site_is_folded_in_jupyterlab(path):
    for cell in cells(path):
        if "#| code-fold: true" in source(cell):
            assert cell["metadata"]["jupyter"]["source_hidden"]


def test_no_heading_in_the_course_or_the_manual_holds_tex():
    """A contents list would show it raw."""
    texts = [source(c) for path in NOTEBOOKS for c in cells(path) if c["cell_type"] == "markdown"]
    texts += [path.read_text(encoding="utf-8") for path in ROOT.glob("docs/*.md")]
    assert [line for text in texts for line in re.findall(r"^#+ .*\$.*\$.*", text, re.M)] == []


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(f"docs/{name}.md" for name in ("charts", "files", "jobs", "results", "streams")),
    ],
)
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
