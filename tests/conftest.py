import os
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from hypothesis import settings

plt.switch_backend("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.fixture
def project(tmp_path):
    """A copy of the checkout, to build in."""
    leave_out = shutil.ignore_patterns(".*", "__pycache__", "_site", "reproduction", "dist")
    return shutil.copytree(Path(__file__).parent.parent, tmp_path / "project", ignore=leave_out)


@pytest.fixture
def shell():
    """Run commands in a folder, with this Python's tools on the PATH; return what they print."""

    def run(commands, folder):
        env = {name: value for name, value in os.environ.items() if name != "IN_TEST"}
        env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
        options = {"cwd": folder, "env": env, "capture_output": True, "text": True}
        done = subprocess.run(["sh", "-ec", commands], **options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
