import statistics
import subprocess
import sys
from pathlib import Path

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
