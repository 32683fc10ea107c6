import random
from itertools import product

import numpy as np
import pytest
from deap import tools
from pytest import approx

import fuzzy_newsvendor as fn
from tests.cases import OPTIMA, one, paper, three


def run(problem, evaluations=None, **options):
    options = {f"ga.{name}": value for name, value in options.items()}
    return fn.solve(problem, optimizer="ga", evaluations=evaluations, options=options)


@pytest.mark.parametrize("case", OPTIMA)
def test_every_seed_ends_near_the_optimum(case):
    for seed in range(10):
        plan = fn.solve(paper(case), optimizer="ga", evaluations=5000, seed=seed)
        assert OPTIMA[case] * 0.998 <= plan.objective <= OPTIMA[case] + 1e-3
        assert (plan.status, plan.bound, plan.evaluations) == ("feasible", None, 5000)
        assert plan.spend <= plan.problem.budget


def test_it_finds_an_optimum_that_leaves_budget_unspent():
    plan = fn.solve(three(), policy="credibility", target=220, optimizer="ga", evaluations=5000)
    assert plan.objective == approx(0.901079, rel=2e-3)
    assert plan.spend == approx(241, abs=5)


def test_it_finds_a_target_that_few_orders_can_reach():
    goal = {"policy": "credibility", "target": 4800}
    best = fn.solve(paper("normal"), **goal).objective
    found = fn.solve(paper("normal"), optimizer="ga", evaluations=5000, **goal)
    assert 0 < 0.5 * best < found.objective


def test_a_target_out_of_reach_leaves_expected_profit_as_the_guide():
    plan = fn.solve(three(), policy="credibility", target=1e6, optimizer="ga", evaluations=2000)
    assert plan.expected_profit == approx(325.4033, rel=1e-3)


@pytest.mark.parametrize("switches", list(product([True, False], repeat=3)))
def test_each_mechanism_can_be_switched_off(switches):
    settings = dict(zip(["resizing", "null_seeding", "normalisation"], switches, strict=True))
    plan = run(paper("exponential"), 2000, **settings)
    assert plan.objective > 0.9 * OPTIMA["exponential"]
    assert plan.spend <= 3500
    assert (plan.rejected == 0) == settings["resizing"]


def test_normalisation_matters_when_demands_differ_in_size():
    sizes = 10.0 ** np.arange(7)
    demand = fn.Triangular(0.5 * sizes, sizes, 2 * sizes)
    problem = fn.Problem(fn.Items.from_arrays(price=300 / sizes, cost=100 / sizes, demand=demand))
    best = fn.solve(problem).objective
    on, off = (best - run(problem, 1500, normalisation=flag).objective for flag in (True, False))
    assert 3 * on < off


def test_each_way_to_stop():
    assert run(three(), generations=3, population=10, elite=2).evaluations == 10 + 3 * 8
    assert run(three(), 7).evaluations == 7
    assert run(one(20), stall=5).stop_reason == "stall"
    assert fn.solve(three(), optimizer="ga", time_limit=0.01).stop_reason == "time"
    plan = fn.solve(three(), optimizer="ga", callback=lambda at: at.evaluations > 100)
    assert (plan.stop_reason, plan.evaluations < 300) == ("callback", True)


def test_the_history_rises_to_the_result():
    plan = run(paper("normal"), 1000)
    bests = [point.best for point in plan.history]
    assert bests == sorted(bests)
    assert (bests[-1], plan.history[-1].evaluations) == (approx(plan.objective), 1000)


def test_deaps_own_operators_can_be_registered_and_follow_the_seed():
    def configure(toolbox, search):
        toolbox.register("select", tools.selTournament, tournsize=3)
        toolbox.register("mate", tools.cxTwoPoint)
        toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=0.1, indpb=0.3)

    state = random.getstate()
    first = run(three(), 1500, configure=configure)
    assert random.getstate() == state
    random.random()
    assert run(three(), 1500, configure=configure).order == first.order != run(three(), 1500).order
    assert first.objective == approx(325.4033, rel=0.01)


def test_the_seed_decides_the_order():
    orders = [fn.solve(three(), optimizer="ga", evaluations=200, seed=s).order for s in (1, 1, 2)]
    assert orders[0] == orders[1] != orders[2]


@pytest.mark.parametrize("budget", [None, 0, 50])
def test_one_item(budget):
    problem = one(fn.Triangular(10, 20, 40), budget=budget)
    assert run(problem, 1000).objective == approx(fn.solve(problem).objective, rel=1e-4)
