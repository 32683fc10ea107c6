"""Against a real scheduler and real worker processes, all on loopback."""

import json
import os
import socket
import time
from contextlib import closing

import numpy as np
import pytest
from distributed import Client, LocalCluster

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.solving.workers import cluster as ours
from tests.cases import THREE, three
from tests.solving.workers.parts import Mortal, Witness

RUN = {"estimator": "simulation", "evaluations": 200, "seed": 3}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=2, processes=True, **LOOPBACK) as started:
        yield started


def test_an_address_gives_the_serial_order(cluster, cli):
    words = ["solve", THREE, "--budget", 300, "--estimator", "simulation", "--json", "--seed", 3]
    out = cli(*words, "--evaluations", 200, "--scheduler", cluster.scheduler_address)[1]
    assert json.loads(out)["order"] == fn.solve(three(), **RUN).order


def test_a_client_serves_single_and_repeated_runs_and_stays_open(cluster, tmp_path):
    run = {"policy": Witness(tmp_path), "evaluations": 100}
    with Client(cluster, set_as_default=False) as client:
        plans = [fn.solve(three(), scheduler=client, **run)]
        plans += fn.repeat(three(), 2, scheduler=client, **run)
        assert client.status == "running"
    assert {path.name for path in tmp_path.iterdir()} - {str(os.getpid())}
    assert [plan.order for plan in plans] == [
        fn.solve(three(), seed=s, **run).order for s in (0, 0, 1)
    ]


def test_a_backtest_shares_out_its_days(cluster):
    days, sold = np.datetime64("2026-03-02") + np.arange(19), np.arange(38).reshape(19, 2) % 7 + 9
    sales = fn.Sales.from_arrays(days, ["a", "b"], sold)
    problem = fn.Problem([fn.Item("a", 5, 2), fn.Item("b", 4, 3)])
    here = fn.backtest(problem, sales, window="all", holidays="US")
    address = cluster.scheduler_address
    there = fn.backtest(problem, sales, window="all", holidays="US", scheduler=address)
    assert (there.to_dict(), there.rows()) == (here.to_dict(), here.rows())


def test_a_killed_worker_changes_nothing(cluster, tmp_path):
    policy = Mortal(tmp_path, os.getpid(), 1)
    plan = fn.solve(three(), policy=policy, scheduler=cluster.scheduler_address, **RUN)
    assert (tmp_path / "0").exists()
    assert plan.order == fn.solve(three(), policy=policy, **RUN).order


def test_a_cluster_without_workers_does_not_hang(monkeypatch):
    monkeypatch.setattr(ours, "SECONDS_WITHOUT_WORKERS", 0.1)
    with (
        LocalCluster(n_workers=0, processes=True, **LOOPBACK) as empty,
        pytest.warns(fn.NewsvendorWarning, match="goes on in this process"),
    ):
        plan = fn.solve(three(), scheduler=empty.scheduler_address, **RUN)
    assert plan.order == fn.solve(three(), **RUN).order


def test_an_unreachable_scheduler_is_a_clear_error(cli, monkeypatch):
    monkeypatch.setattr(ours, "_SECONDS_TO_CONNECT", 1)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        code, _, err = cli(
            "solve", THREE, "--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        )
    assert (code, "cannot reach a Dask scheduler" in err) == (2, True)


def run_one(cluster, function):
    with closing(ours.Cluster(function, cluster.scheduler_address)) as backend:
        return backend.map([None])[0]


def test_a_large_result_may_take_longer_to_fetch_than_one_wait(cluster):
    class Slow:
        """Stands in for a slow network."""

        def __reduce__(self):
            time.sleep(1.5)
            return str, ("arrived",)

    large, slow = run_one(cluster, lambda _: (np.arange(10_000_000), Slow()))
    assert (large.nbytes, large[-1], slow) == (80_000_000, 9_999_999, "arrived")


def test_a_tasks_own_timeout_is_raised(cluster):
    def late(_):
        time.sleep(1.2)  # so that one wait times out first
        raise TimeoutError("the price list did not answer")

    with pytest.raises(TimeoutError, match="price list"):
        run_one(cluster, late)
