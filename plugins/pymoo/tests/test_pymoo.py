import json
import statistics
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from fuzzy_newsvendor_pymoo import NewsvendorProblem, pareto_front
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import testing

PAPER = Path(__file__).parents[3] / "examples" / "paper"


def paper(case):
    budget = {"exponential": 3500, "normal": 2500}[case]
    return fn.Problem(fn.read_items(PAPER / f"{case}.csv"), budget)


@pytest.mark.parametrize("name", ["pymoo-ga", "pymoo-de", "pymoo-pso", "pymoo-cmaes"])
def test_each_keeps_the_contract_and_prints_nothing(name, capfd):
    testing.check_optimizer(name)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("case", ["exponential", "normal"])
def test_the_swarm_ends_near_the_optimum(case):
    plans = fn.repeat(paper(case), 5, optimizer="pymoo-pso", evaluations=10_000, workers=2)
    best = fn.solve(paper(case)).objective
    assert statistics.median(plan.objective for plan in plans) > 0.99 * best


@pytest.mark.parametrize("repaired", [True, False])
def test_a_users_own_minimize(repaired):
    task = NewsvendorProblem.of(paper("exponential"))
    algorithm = GA(pop_size=30, sampling=task.sampling, repair=task.repair if repaired else None)
    result, again = (minimize(task, algorithm, ("n_gen", 40), seed=1) for _ in range(2))
    order = fn.evaluate(paper("exponential"), result.X)
    assert order.spend <= 3500
    assert -result.F[0] == again.F[0] * -1 == approx(order.expected_profit)
    assert order.expected_profit > 0.95 * 2403.8


def test_a_front_runs_from_one_optimum_to_the_other():
    policies = [{}, {"policy": "assured-profit", "credibility": 0.8}]
    problem = paper("exponential")
    front = pareto_front(problem, policies, population=30, evaluations=6000)
    expected, assured = zip(*(point.scores for point in front), strict=True)
    assert len(front) > 10
    assert list(assured) == sorted(assured)
    ends = [fn.solve(problem, **policy).objective for policy in policies]
    assert [expected[0], assured[-1]] == approx(ends, rel=0.03)
    assert all(point.plan.spend <= 3500 for point in front)


def test_listing_the_plugin_does_not_import_pymoo():
    code = "from fuzzy_newsvendor.cli.main import main, sys; main(['plugins']); print(*sys.modules)"
    words = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "pymoo-pso" in words
    assert "pymoo" not in words


def near(orders):
    return np.linalg.norm(orders - [30, 20, 5], axis=1) - 3


def shop(**rules):
    demand = fn.Triangular([20, 10, 10], [70, 20, 30], [120, 30, 60])
    items = fn.Items.from_arrays(price=[5, 12, 6], cost=[2, 7, 3], demand=demand)
    return fn.Problem(items, 300, rules=rules)


def test_each_rule_is_a_constraint():
    task = NewsvendorProblem.of(shop(near=near))
    broken = task.evaluate(np.array([[30.0, 20, 5], [30, 20, 55]]), return_values_of=["G"])
    assert task.constraint_names == ("allowed", "budget", "near")
    assert broken[:, 1:] == approx(np.array([[-85, -3], [65, 47]]))
    assert broken[0, 0] == 0 < broken[1, 0]


@pytest.mark.parametrize("name", ["pymoo-ga", "pymoo-de", "pymoo-pso", "pymoo-cmaes"])
def test_each_finds_its_way_to_a_small_allowed_region(name):
    plan = fn.solve(shop(near=near), optimizer=name, evaluations=800)
    assert near(plan.quantities[None]) <= 1e-12
    assert plan.objective > fn.evaluate(shop(), [30, 20, 5]).expected_profit


def test_cmaes_finds_allowed_orders_that_leave_budget_unspent():
    class Likely(fn.Rule):
        def excess(self, orders, context):
            return 0.88 - context.profit(orders).credibility(220)

    items = fn.read_items(PAPER.parents[1] / "tests" / "data" / "three_items.csv")
    problem = fn.Problem(items, 300, rules=[Likely()])
    plan = fn.solve(problem, optimizer="pymoo-cmaes", evaluations=500)
    assert plan.credibility(220) >= 0.88 - 1e-9


def test_a_front_obeys_the_rules_or_names_the_one_that_it_cannot():
    policies = [{}, {"policy": "assured-profit", "credibility": 0.9}]
    front = pareto_front(shop(near=near), policies, population=12, evaluations=600)
    assert len(front) > 3
    assert near(np.array([point.plan.quantities for point in front])).max() <= 1e-12
    with pytest.raises(fn.InputError, match="misses the rule 'never'"):
        pareto_front(shop(never=lambda orders: 1 + orders[:, 0]), policies, evaluations=80)


def test_a_search_leaves_the_warning_filters_alone():
    """They are shared by all threads."""
    run, seen = {"optimizer": "pymoo-cmaes", "evaluations": 40}, []
    fn.solve(shop(), **run)  # imports may add filters
    fn.solve(shop(), callback=lambda _: seen.append(list(warnings.filters)), **run)
    assert seen[-1] == warnings.filters


@pytest.mark.parametrize("name", ["pymoo-ga", "pymoo-de", "pymoo-pso", "pymoo-cmaes"])
def test_a_resumed_run_ends_as_an_unbroken_one(name, tmp_path):
    def interrupt(progress):
        if progress.evaluations > 230:
            raise KeyboardInterrupt

    problem, run, seen = paper("exponential"), {"optimizer": name, "seed": 2}, []
    whole = fn.solve(problem, evaluations=400, **run)
    run["checkpoint"] = tmp_path / "run.json"
    fn.solve(problem, evaluations=111, **run)
    with pytest.raises(fn.Interrupted):
        fn.solve(problem, evaluations=400, callback=interrupt, **run)
    resumed = fn.solve(problem, evaluations=400, callback=seen.append, **run)
    assert (resumed.order, resumed.evaluations) == (whole.order, 400)
    assert [point[:2] for point in resumed.history] == [point[:2] for point in whole.history]
    assert seen[0].evaluations > 200


def test_a_resumed_run_passes_a_restart(tmp_path):
    problem = fn.Problem([fn.Item("bread", 10, 4, fn.Triangular(10, 20, 40))])
    run, path = {"optimizer": "pymoo-cmaes", "evaluations": 1600}, tmp_path / "run.json"
    fn.solve(problem, checkpoint=path, **run | {"evaluations": 1400})
    saved = json.loads(path.read_text())["search"]
    assert 16 * len(saved["optimizer"]["batches"]) < saved["evaluations"] - 100
    fn.solve(problem, checkpoint=path, **run)
    fn.solve(problem, checkpoint=tmp_path / "whole.json", **run)
    resumed, whole = (json.loads(one.read_text()) for one in (path, tmp_path / "whole.json"))
    assert resumed["search"]["optimizer"] == whole["search"]["optimizer"]


def test_steps_that_do_not_repeat_keep_the_best_order(tmp_path):
    run = {"optimizer": "pymoo-de", "checkpoint": tmp_path / "run.json"}
    first = fn.solve(shop(), evaluations=200, **run)
    record = json.loads(run["checkpoint"].read_text())
    record["search"]["optimizer"]["batches"][2][0] += 1
    run["checkpoint"].write_text(json.dumps(record))
    with pytest.warns(fn.NewsvendorWarning, match="starts afresh"):
        resumed = fn.solve(shop(), evaluations=280, **run)
    assert (resumed.evaluations, resumed.objective >= first.objective) == (280, True)
