"""A copy of the course keeps what is there, hides solutions from students, and exports."""

import json
import re
import tomllib
from pathlib import Path

import pytest

from ssr_sr.base.notes import InputError
from ssr_sr.course import load_settings
from ssr_sr.course.handout import copy_course

ROOT = Path(__file__).parent.parent


def cells(path):
    return json.loads(path.read_bytes())["cells"]


def test_files_that_are_there_are_kept(tmp_path):
    (tmp_path / "settings.ini").write_text("mine")
    assert "left the 1 already there" in copy_course(tmp_path)
    assert (tmp_path / "settings.ini").read_text() == "mine"
    assert copy_course(tmp_path).startswith("Copied 0 files")


def test_a_chapter_left_under_an_old_number_is_kept_and_pointed_out(tmp_path):
    assert "twice" not in copy_course(tmp_path)
    for name in ("99_ranks.ipynb", "99_my_own.ipynb"):
        (tmp_path / "nbs" / name).write_text("mine")
    assert "twice: 99_ranks.ipynb." in copy_course(tmp_path)
    assert (tmp_path / "nbs" / "99_ranks.ipynb").read_text() == "mine"


def test_the_printed_command_installs_the_whole_course_extra(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    needed = {re.match(r"[\w-]+", each)[0] for each in extras["course"] + extras["peers"]}
    (printed,) = re.findall(r"pip install (.*)", copy_course(tmp_path))
    assert set(printed.split()) == needed - {"ssr_sr"}


def test_a_students_copy_lacks_the_solutions_and_nothing_else(tmp_path):
    copy_course(tmp_path, student=True)
    assert not (tmp_path / "docs" / "teaching.md").exists()
    for path in ROOT.glob("nbs/[0-9]*.ipynb"):
        kept = [c for c in cells(path) if not "".join(c["source"]).startswith("@solution")]
        assert cells(tmp_path / "nbs" / path.name) == kept
    assert copy_course(tmp_path, student=True).startswith("Copied 0 files")


def test_a_students_copy_is_refused_on_top_of_a_teachers(tmp_path):
    copy_course(tmp_path)
    with pytest.raises(InputError) as refusal:
        copy_course(tmp_path, student=True)
    assert refusal.value.note.kind == "solutions-present"


def test_chapter_1s_walk_through_edit_export_and_import(tmp_path, shell):
    copy_course(tmp_path, student=True)
    chapter = tmp_path / "nbs" / "01_ranks.ipynb"
    notebook = json.loads(chapter.read_bytes())
    (cell,) = [c for c in notebook["cells"] if c["source"][0].startswith("def signed_rank_of")]
    cell["source"].insert(0, "#| export\n")
    chapter.write_text(json.dumps(notebook))
    text = "".join(line for cell in notebook["cells"] for line in cell["source"])
    (commands,) = re.findall(r"```sh\n(.*?)```", text, re.S)
    assert shell(commands, tmp_path).split() == ["-2"]
    nile = "from ssr_sr import datasets as d; print(d.__file__, len(d.nile()))"
    assert shell(f"python -c '{nile}'", tmp_path) == f"{tmp_path}/ssr_sr/datasets.py 100\n"
    exported = {path.relative_to(tmp_path) for path in tmp_path.glob("ssr_sr/**/*.py")}
    assert exported == {path.relative_to(ROOT) for path in ROOT.glob("ssr_sr/**/*.py")}


@pytest.mark.parametrize("line", ["sead = 1", "seed = 1.5", "trials = many", "figure_width = wide"])
def test_a_bad_setting_is_named_with_its_file(line, tmp_path):
    (tmp_path / "settings.ini").write_text(f"[course]\n{line}\n")
    with pytest.raises(InputError, match=rf"settings\.ini: .*{line.split()[0]}"):
        load_settings(tmp_path)
