import json
import os
import runpy
import signal
import subprocess
import sys
import time
from contextlib import closing

import psutil
import pytest
from multiprocess import connection

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.solving.workers import backend, processes
from tests.cases import PAPER, paper, three
from tests.solving.workers.parts import Mortal, Witness

RUN = {"estimator": "simulation", "evaluations": 200, "seed": 3}
METHODS = ["fork", "spawn"]


@pytest.mark.parametrize("method", METHODS)
def test_workers_do_the_work_and_give_the_serial_order(method, tmp_path):
    workers = fn.Workers(2, method, eager=True)
    plan = fn.solve(paper("normal"), policy=Witness(tmp_path), workers=workers, **RUN)
    assert {path.name for path in tmp_path.iterdir()} - {str(os.getpid())}
    assert plan.order == fn.solve(paper("normal"), policy=Witness(tmp_path), **RUN).order


@pytest.mark.parametrize("method", METHODS)
def test_a_run_that_moves_to_workers_midway_gives_the_serial_order(method, monkeypatch):
    monkeypatch.setattr(backend, "WARM_UP", 0.01)
    plan = fn.solve(paper("normal"), workers=fn.Workers(2, method), **RUN)
    assert plan.order == fn.solve(paper("normal"), **RUN).order


def test_a_killed_worker_changes_nothing(tmp_path):
    workers = fn.Workers(2, eager=True)
    plan = fn.solve(three(), policy=Mortal(tmp_path, os.getpid(), deaths=2), workers=workers, **RUN)
    assert len(list(tmp_path.iterdir())) == 2
    assert plan.order == fn.solve(three(), policy=Mortal(tmp_path, os.getpid(), 0), **RUN).order


def test_a_task_that_kills_every_worker_is_an_error(tmp_path):
    with pytest.raises(fn.PluginError, match="killed 4 workers"):
        fn.solve(
            three(), policy=Mortal(tmp_path, os.getpid(), 99), workers=fn.Workers(2, eager=True)
        )


def test_repeated_runs():
    serial = [fn.solve(three(), optimizer="ga", evaluations=100, seed=s).order for s in range(3)]
    for workers in (None, 2, fn.Workers(2, eager=True)):
        plans = fn.repeat(three(), 3, optimizer="ga", evaluations=100, workers=workers)
        assert [plan.order for plan in plans] == serial


SCRIPT = """
from dataclasses import dataclass
import numpy as np
import fuzzy_newsvendor as fn

@dataclass(frozen=True)
class Bell(fn.Membership):
    centre: float

    def cut(self, alpha):
        return self.centre - np.sqrt(-np.log(alpha)), self.centre + np.sqrt(-np.log(alpha))

class Wary:
    def score(self, profit):
        return profit.assured(0.7)

fn.register("policy", "wary", Wary)
problem = fn.Problem([fn.Item("a", 5, 2, Bell(10))])
for workers in (None, fn.Workers(2, "spawn", eager=True)):
    print(fn.solve(problem, policy="wary", evaluations=100, workers=workers).order)
"""


def test_classes_of_a_script_without_a_main_guard_reach_spawned_workers(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    out = subprocess.check_output([sys.executable, tmp_path / "script.py"], text=True, timeout=120)
    serial, spawned = out.splitlines()
    assert serial == spawned


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_the_command(ending):
    words = ["solve", PAPER / "normal.csv", "--budget", "2500", "--estimator", "simulation"]
    words += ["--workers", "2", "--evaluations", "200000", "--time-limit", "100", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "fuzzy_newsvendor", *words],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        children = []
        while len(children) < 2 or sum(child.cpu_times().user for child in children) < 0.5:
            assert run.poll() is None
            time.sleep(0.05)
            children = psutil.Process(run.pid).children()
        if ending == signal.SIGINT:
            os.killpg(run.pid, ending)
        else:
            run.kill()
        out, err = run.communicate(timeout=60)  # ends only when the workers close their copies too
    if ending == signal.SIGINT:
        assert (run.returncode, err) == (130, "interrupted\n")
        assert json.loads(out)["stop_reason"] == "interrupt"
    _, alive = psutil.wait_procs(children, timeout=1)
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []


@pytest.fixture
def windows(monkeypatch):
    """The module as it loads on Windows, with a wait that refuses what Windows refuses."""
    wait = connection.wait

    def limited(handles, timeout=None):
        if len(handles) > 63:
            raise ValueError(f"need at most 63 handles, got a sequence of length {len(handles)}")
        return wait(handles, timeout)

    monkeypatch.setattr(connection, "wait", limited)
    with monkeypatch.context() as loading:
        loading.setattr(sys, "platform", "win32")
        return runpy.run_path(processes.__file__)


def test_more_workers_than_windows_can_wait_on_all_get_work(windows):
    with closing(windows["Processes"](lambda task: (task, os.getpid()), 70, "fork", True)) as pool:
        seen = set()
        for _ in range(200):
            tasks, workers = zip(*pool.map(range(140)), strict=True)
            assert tasks == tuple(range(140))
            if len(seen := seen | set(workers)) == 70:
                break
    assert len(seen) == 70


def test_a_wait_on_many_silent_pipes_times_out(windows):
    pipes = [end for _ in range(40) for end in connection.Pipe()]
    assert windows["_ready"](pipes, 0) == []
    pipes[-2].send("done")
    assert windows["_ready"](pipes, None) == [pipes[-1]]
