"""A chapter in real JupyterLab: run it, move a slider, and see the figure change."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import pytest

from ssr_sr.course.handout import copy_course

pytestmark = pytest.mark.browser


@pytest.fixture
def lab(tmp_path):
    """Serve a fresh copy of the course on loopback, and yield a function from chapter to URL."""
    copy_course(tmp_path / "course")
    token, runtime = secrets.token_hex(16), tmp_path / "runtime"
    folders = ("CONFIG", "DATA", "RUNTIME")
    env = os.environ | {f"JUPYTER_{name}_DIR": str(tmp_path / name.lower()) for name in folders}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with (tmp_path / "lab.log").open("w") as log:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = subprocess.Popen(command, cwd=tmp_path / "course", env=env, stdout=log, stderr=log)
    try:
        for _ in range(600):
            if "is running at" in (tmp_path / "lab.log").read_text() or server.poll() is not None:
                break
            time.sleep(0.1)
        infos = list(runtime.glob("jpserver-*.json"))
        assert infos, (tmp_path / "lab.log").read_text()
        port = json.loads(infos[0].read_text())["port"]
        yield lambda name: f"http://127.0.0.1:{port}/lab/tree/nbs/{name}.ipynb?token={token}&reset"
    finally:
        server.terminate()
        server.wait(30)


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert chromium, "install Chromium, or name it in the environment variable CHROMIUM"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1300, "height": 1100})
        page.set_default_timeout(120_000)
        yield page
        browser.close()


def run_chapter(page, url):
    """Run every cell, check that none failed, and scroll to the explorer."""
    notebook = "window.jupyterapp?.shell.currentWidget"
    page.goto(url)
    page.wait_for_function(f"{notebook}?.sessionContext?.session?.kernel?.status === 'idle'")
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
    cells = page.evaluate(f"{notebook}.model.toJSON().cells")
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    assert [o for cell in code for o in cell["outputs"] if o["output_type"] == "error"] == []
    assert all(cell["execution_count"] for cell in code)
    at = next(k for k, cell in enumerate(cells) if "\nexplorers." in cell["source"])
    page.evaluate(f"{notebook}.content.scrollToItem({at}, 'center')")
    return page.locator("img.widget-image")


def test_a_slider_redraws_the_figure(lab, page):
    from playwright.sync_api import expect

    figure = run_chapter(page, lab("01_ranks"))
    figure.scroll_into_view_if_needed()
    source, before = figure.get_attribute("src"), figure.screenshot()
    page.locator(".widget-slider .noUi-handle").first.press("ArrowRight")
    expect(page.locator(".widget-readout").first).to_have_text("8")
    expect(figure).not_to_have_attribute("src", source, timeout=60_000)
    assert figure.screenshot() != before
