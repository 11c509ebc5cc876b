"""Progress shows where someone is watching, and simulations survive a shortage of threads."""

import os
import select
import signal
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import pytest

from ssr_sr.base import progress
from ssr_sr.base.notes import Note, collecting, tell
from ssr_sr.base.parallel import checkpoint, map_blocks
from ssr_sr.base.progress import Progress, tracked

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX terminals and limits")


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    monkeypatch.setattr(progress, "monotonic", lambda: clock.now)
    monkeypatch.setattr(progress, "_line", progress._Line())
    return clock


@pytest.fixture
def terminal():
    """A terminal, and a function that returns what it has been sent since the last call."""
    near, far = os.openpty()

    def shown(patience=0.05):
        ready = select.select([near], [], [], patience)[0]
        return os.read(near, 1 << 16).decode() if ready else ""

    with open(far, "w", encoding="utf-8") as screen:
        yield screen, shown
    os.close(near)


def test_a_terminal_sees_slow_work_only_and_is_left_clean(clock, terminal, monkeypatch):
    screen, shown = terminal
    monkeypatch.setattr(sys, "stderr", screen)
    with Progress("reading {a}\x1b", 4000, "rows") as reading:
        clock.now = 1.7
        reading.advance(1000)
        assert shown() == ""
        clock.now = 3
        reading.advance(1000)
        line = shown(5)
        assert r"reading {a}\x1b 50%" in line and "2,000/4,000 rows 00:03" in line
    assert shown(5) == "\r" + " " * len(line.strip("\r")) + "\r"


def test_inner_work_joins_the_line_once_it_is_slow(clock, terminal, monkeypatch):
    screen, shown = terminal
    monkeypatch.setattr(sys, "stderr", screen)
    with Progress("outer", 2):
        clock.now = 5
        with Progress("inner", 4) as inner:
            inner.advance()
            assert "inner" not in (line := shown(5)) and "outer 0%" in line
            clock.now = 8
            inner.advance()
            assert "00:08; inner 50%" in shown(5)


def test_work_of_unknown_length_shows_itself(clock, terminal, monkeypatch):
    screen, shown = terminal
    monkeypatch.setattr(sys, "stderr", screen)
    with Progress("waiting"):
        clock.now = 61
        assert "waiting 01:01" in shown(20)


def test_a_log_sees_nothing(clock, capfd):
    for _ in tracked(range(5), "counting"):
        clock.now += 3
    assert capfd.readouterr() == ("", "")


def test_a_notebook_gets_one_output_that_ends_empty(clock, monkeypatch):
    outputs = []

    def display(content, **options):
        outputs.append(texts := [])
        return SimpleNamespace(update=lambda content, raw: texts.append(content["text/plain"]))

    monkeypatch.setattr("IPython.get_ipython", lambda: SimpleNamespace(kernel=True))
    monkeypatch.setattr("IPython.display.display", display)
    for _ in tracked(range(2), "counting"):
        clock.now += 3
    (texts,) = outputs
    assert [text[:12] for text in texts] == ["counting 50%", "counting 100", ""]


def test_a_long_simulation_shows_progress_and_stops_on_ctrl_c(terminal):
    script = """
import signal
from ssr_sr import ShiryaevRoberts
from ssr_sr.design.run_lengths import simulate_arl
signal.signal(signal.SIGINT, signal.default_int_handler)
chart = ShiryaevRoberts(limit=40)
simulate_arl(chart.scheme, chart.limits)
"""
    screen, shown = terminal
    env = {name: value for name, value in os.environ.items() if name != "TQDM_DISABLE"}
    with subprocess.Popen([sys.executable, "-c", script], stderr=screen, env=env) as child:
        try:
            while "simulating" not in (text := shown(120)):
                assert text
            child.send_signal(signal.SIGINT)
            assert child.wait(60) == -signal.SIGINT
        finally:
            child.kill()


@pytest.mark.parametrize("failure", [RuntimeError, MemoryError, None])
def test_threads_that_cannot_start_or_die_at_once_are_not_needed(monkeypatch, failure):
    def start(*arguments):
        if failure:
            raise failure

    monkeypatch.setenv("SSR_SR_THREADS", "4")
    monkeypatch.setattr(progress, "_thread", SimpleNamespace(start_new_thread=start))
    assert map_blocks(lambda first, count: (first, count), 5, 2) == [(0, 2), (2, 2), (4, 1)]


def test_blocks_run_side_by_side_and_their_notes_are_collected(monkeypatch):
    monkeypatch.setenv("SSR_SR_THREADS", "3")
    meeting = threading.Barrier(3, timeout=60)
    with collecting() as notes:
        map_blocks(lambda first, count: (meeting.wait(), tell(Note("met", ""))), 3, 1)
    assert [note.kind for note in notes] == ["met"] * 3


@pytest.mark.parametrize("in_caller", [True, False])
def test_an_error_in_any_thread_stops_the_others(monkeypatch, in_caller):
    monkeypatch.setenv("SSR_SR_THREADS", "2")
    meeting, caller = threading.Barrier(2, timeout=60), threading.get_ident()

    def task(first, count):
        meeting.wait()
        while (threading.get_ident() == caller) != in_caller:
            checkpoint()
            time.sleep(0.001)
        raise MemoryError

    with pytest.raises(MemoryError):
        map_blocks(task, 2, 1)
    checkpoint()  # the caller is not left stopped


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("spare_megabytes", [1, 8.02, 40])
def test_a_limit_on_memory_gives_a_result(spare_megabytes):
    script = f"""
import resource
from ssr_sr.base import parallel
parallel._thread_count = lambda: 8
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + int({spare_megabytes} * 2**20),) * 2)
try:
    print(sum(parallel.map_blocks(lambda first, count: count, 100, 1)))
except MemoryError:
    print("MemoryError")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert done.stdout.strip() in (b"100", b"MemoryError"), done.stderr
