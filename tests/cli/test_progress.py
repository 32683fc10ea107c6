"""The progress bar, as a terminal gets it."""

import os
import re
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from fuzzy_newsvendor.cli import progress
from fuzzy_newsvendor.cli.bar import drawn
from fuzzy_newsvendor.cli.progress import ProgressLine, duration
from fuzzy_newsvendor.optimizers.search import Progress
from tests.cases import THREE

termios = pytest.importorskip("termios")

START = """
import os, sys, threading, time, warnings
import fuzzy_newsvendor as fn
from fuzzy_newsvendor.cli import progress
from fuzzy_newsvendor.cli.main import main
"""
AT_ONCE = "progress._DELAY = progress._INTERVAL = 0.02\n"
SLOW = """
class Slow:
    def optimize(self, search):
        while not search.stopped:
            search.evaluate(search.random_orders(20))
            time.sleep(0.05)
            if search.evaluations == 100:
                warnings.warn("half way")
fn.register("optimizer", "slow", Slow)
"""
SEARCH = ("solve", THREE, "--optimizer", "slow", "--evaluations")


def on_terminal(code, *words, columns=80, interrupt_at=None, **environment):
    """The exit code, standard output, and all that the terminal on standard error was sent."""
    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, columns))
    usual = {key: value for key, value in os.environ.items() if "COLOR" not in key}
    with subprocess.Popen(
        [sys.executable, "-c", f"{START}{code}\nsys.exit(main())", *map(str, words)],
        stdout=subprocess.PIPE,
        stderr=theirs,
        env=usual | {"TERM": "xterm", "PYTHONIOENCODING": "utf-8"} | environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as child:
        os.close(theirs)
        sent = b""
        with suppress(OSError):  # how Linux says that the other end is closed
            while more := os.read(ours, 4096):
                sent += more
                if interrupt_at and interrupt_at in sent:
                    child.send_signal(signal.SIGINT)
                    interrupt_at = None
        os.close(ours)
        out = child.stdout.read().decode()
    return child.returncode, out, sent.decode()


def plain(sent):
    return re.sub(r"\x1b\[[\d;]*m", "", sent)


def screen(sent):
    """The lines that are left to see."""
    lines = []
    for line in plain(sent).split("\n"):
        seen = ""
        for stroke in line.split("\r"):
            seen = stroke + seen[len(stroke) :]
        lines.append(seen.rstrip())
    return [line for line in lines if line]


@pytest.mark.parametrize(
    ("columns", "environment", "bar"),
    [
        (80, {}, "━"),
        (36, {}, "%"),
        (80, {"TERM": "dumb"}, "["),
        (80, {"PYTHONIOENCODING": "ascii"}, "--"),
    ],
)
def test_a_bar_gives_way_to_a_warning_and_leaves_nothing(columns, environment, bar):
    code, out, sent = on_terminal(AT_ONCE + SLOW, *SEARCH, 240, columns=columns, **environment)
    assert (code, screen(sent), "\r" in out) == (0, ["warning: half way"], False)
    assert re.search(r"\d+%  about \d+ s left", plain(sent))
    assert bar in plain(sent)
    assert max(map(len, plain(sent).split("\r"))) < columns
    assert not set("\x1b\\") & set(sent if "TERM" in environment else plain(sent))


def test_ctrl_c_clears_the_bar_and_gives_the_best_so_far():
    code, out, sent = on_terminal(SLOW, *SEARCH, 10**5, interrupt_at=b"s left")
    assert (code, screen(sent)[-1], "Expected profit" in out) == (130, "interrupted", True)
    assert "left" not in "".join(screen(sent))


def test_a_quick_solve_shows_nothing_and_imports_no_rich():
    code = "progress._DELAY = 600; main(); sys.exit('rich' in sys.modules)"
    assert on_terminal(code, "solve", THREE)[::2] == (0, "")


def test_nothing_is_drawn_into_a_pipe(cli, monkeypatch):
    monkeypatch.setattr(progress, "_DELAY", 0)
    assert cli("solve", THREE, "--optimizer", "ga", "--evaluations", 200)[2] == ""


def test_silent_work_shows_its_time_and_keeps_its_random_numbers():
    code = """
import random
class Silent:
    def optimize(self, search):
        random.seed(1)
        while "rich.progress_bar" not in sys.modules:
            time.sleep(0.05)
        assert random.random() == random.Random(1).random()
        return search.lower
fn.register("optimizer", "silent", Silent)
"""
    code, _, sent = on_terminal(code, "solve", THREE, "--optimizer", "silent")
    assert (code, "s so far" in sent, screen(sent)) == (0, True, [])


def test_workers_are_forked_with_no_thread_beside_them():
    code = "os.register_at_fork(before=lambda: print('threads', threading.active_count(), flush=1))"
    words = ["--optimizers", "slow", "--evaluations", 80, "--seeds", 8, "--workers", 2]
    code, out, sent = on_terminal(AT_ONCE + SLOW + code, "compare", THREE, *words)
    assert (code, screen(sent), "of 8 runs" in sent) == (0, [], True)
    assert set(re.findall(r"threads (\d+)", out)) == ({"1"} if sys.platform == "linux" else set())


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    return now


def test_resumed_work_is_timed_by_its_own_pace(clock):
    line = ProgressLine()
    for clock[0], done in [(2, 81), (4, 82)]:
        line.counted(done, 100)
    assert line.standing() == (0.82, "about 36 s left")


def test_parts_share_one_bar(clock):
    line, clock[0] = ProgressLine(), 10
    line.part(0, 2, "points")
    line.counted(1, 5)
    assert line.standing() == (0.1, "about 1 min 30 s left")


@pytest.mark.parametrize(
    ("limit", "standing"), [(None, (None, "15 s so far")), (60, (0.25, "up to 45 s left"))]
)
def test_a_proof_has_no_time_left_but_its_limit(clock, limit, standing):
    line, clock[0] = ProgressLine(time_limit=limit), 15
    report = Progress(40, 200.0, 15.0)
    report.bound, report.max_evaluations = 201.0, 10_000
    line.searched(report)
    assert line.standing() == standing


@pytest.mark.parametrize("share", [None, 0.0, 0.5, 1.0])
def test_the_line_fits_any_width(share):
    for width in range(120):
        line = drawn("Searching", share, "about 5 s left", "9 evaluations, best 1", width, None)
        assert len(plain(line)) <= width


def test_durations():
    assert [*map(duration, (0.2, 59.6, 3599, 7500))] == [
        "1 s",
        "1 min 0 s",
        "1 h 0 min",
        "2 h 5 min",
    ]
