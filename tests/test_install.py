"""The built package works away from the checkout, with none of the development tools."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import matplotlib
import pytest

ROOT = Path(__file__).parent.parent
WITHOUT_TOOLS = """
import os, sys
for name in "nbdev fastcore execnb IPython ipywidgets jupyterlab polars dask river".split():
    sys.modules[name] = None  # importing it now fails
import ssr_sr.cli
assert ssr_sr.__file__.startswith(os.environ["PYTHONPATH"]), ssr_sr.__file__
"""


@pytest.fixture(scope="module")
def run_installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    # Files where numba would make its cache folders: nothing can be written, even by root.
    (folder / "site" / "ssr_sr" / "__pycache__").touch()
    (folder / "no_cache").touch()
    env = os.environ | {
        "PYTHONPATH": str(folder / "site"),
        "XDG_CACHE_HOME": str(folder / "no_cache"),
    }
    env |= {"MPLCONFIGDIR": matplotlib.get_cachedir()}

    def run(code, where):
        command = [sys.executable, "-c", WITHOUT_TOOLS + code]
        done = subprocess.run(command, cwd=where, env=env, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_demo_runs_from_a_read_only_wheel(run_installed, tmp_path):
    printed = run_installed("sys.exit(ssr_sr.cli.main(['demo']))", tmp_path)
    assert "position 37" in printed and "position 29" in printed
    assert (tmp_path / "demo.png").stat().st_size > 10_000


def test_the_wheel_carries_the_course_and_the_explorers(run_installed, tmp_path):
    code = "from ssr_sr.course import explorers; explorers.score_shapes();"
    code += "ssr_sr.cli.main(['course', 'c'])"
    run_installed(code, tmp_path)
    for path in [*ROOT.glob("nbs/*.ipynb"), ROOT / "settings.ini"]:
        assert (tmp_path / "c" / path.relative_to(ROOT)).read_bytes() == path.read_bytes()


def test_importing_the_package_leaves_the_heavy_libraries_for_later():
    code = "import sys, ssr_sr; print({'pandas', 'matplotlib', 'scipy.stats'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
