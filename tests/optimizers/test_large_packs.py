"""Problems in packs that are too large to hand to one search. Work is counted, never timed."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.optimizers.exact.milp import highs
from fuzzy_newsvendor.optimizers.exact.packs import discrete, several
from tests.benchmarks.measure import Shop


def packed(size, kind="budget", seed=0):
    rng, shop = np.random.default_rng(seed), Shop.make(size, seed)
    if kind == "one markup":
        shop = shop._replace(price=2 * shop.cost, budget=round(0.8 * shop.budget, 2))
    problem = shop.problem(
        pack_size=rng.choice([1, 6, 12], size),
        min_order=rng.choice([0, 24, 50], size),
        uses={"shelf": rng.uniform(0.1, 2, size)},
    )
    rules = {"shelf": {"limits": {"shelf": 50.0 * size}}, "floor": {"fill_rate": 0.64}}
    return replace(problem, **rules.get(kind, {}))


@pytest.fixture
def programmes(monkeypatch):
    """The number of variables in each mixed-integer programme that HiGHS gets."""
    sizes, run = [], highs.maximise

    def counted(programme, **limits):
        if np.any(programme.whole):
            sizes.append(len(programme.gains))
        return run(programme, **limits)

    monkeypatch.setattr(highs, "maximise", counted)
    return sizes


@pytest.mark.parametrize("kind", ["budget", "one markup"])
@pytest.mark.parametrize("seed", range(3))
def test_one_limit_is_proven_without_highs(kind, seed, programmes):
    assert (fn.solve(packed(20_000, kind, seed)).status, programmes) == ("optimal", [])


@pytest.fixture
def only_highs(monkeypatch):
    monkeypatch.setattr(several, "MOST_CELLS", 0)


def test_several_constraints_are_often_proven_without_highs(programmes):
    assert (fn.solve(packed(20_000, "floor")).status, programmes) == ("optimal", [])


@pytest.mark.usefixtures("only_highs")
def test_highs_gets_only_a_part_of_a_large_problem(programmes):
    assert fn.solve(packed(20_000, "floor")).status == "optimal"
    assert 0 < max(programmes) < 20_000


@pytest.mark.parametrize("kind", ["budget", "shelf"])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.usefixtures("only_highs")
def test_searching_parts_first_changes_no_optimum(kind, seed, monkeypatch):
    problem = packed(16, kind, seed)
    whole = fn.solve(problem)
    monkeypatch.setattr(discrete, "_PARTS", (1, 2, 4))
    monkeypatch.setattr(discrete, "_QUICK_BY_KNAPSACK", 0)
    in_parts = fn.solve(problem)
    assert (in_parts.status, in_parts.objective) == ("optimal", approx(whole.objective, rel=1e-7))


@pytest.mark.usefixtures("only_highs")
def test_a_core_too_large_for_highs_is_not_called_optimal(monkeypatch, programmes):
    problem = packed(30, "shelf")
    best = fn.solve(problem)
    programmes.clear()
    monkeypatch.setattr(discrete, "_MOST_FOR_HIGHS", 0)
    plan = fn.solve(problem)
    assert (plan.status, programmes) == ("feasible", [])
    assert plan.objective <= best.objective < plan.bound


def test_an_easy_target_leaves_no_long_search_for_ties(programmes):
    plan = fn.solve(packed(2000, "shelf"), policy="credibility", target=0)
    assert (plan.status, plan.objective, programmes) == ("optimal", 1, [])


def test_credibility_is_bracketed_before_highs_is_called(monkeypatch):
    """Were HiGHS to use up the time and find nothing, the order and bound would still be close."""
    run = highs.maximise

    def fruitless(programme, **limits):
        return highs.Answer("stopped") if np.any(programme.whole) else run(programme, **limits)

    monkeypatch.setattr(highs, "maximise", fruitless)
    plan = fn.solve(packed(200, "floor"), policy="credibility", target=150_000)
    assert 0 < plan.bound - plan.objective < 0.01


def test_credibility_says_when_time_ran_out():
    problem = packed(40)
    target = fn.solve(problem).objective
    plan = fn.solve(problem, policy="credibility", target=target, time_limit=0)
    assert (plan.status, plan.stop_reason) == ("feasible", "time")


def test_a_target_that_equals_the_bound_is_still_searched_for():
    """Only two packs of the second item spend all 10, and rounding takes the first."""
    items = [fn.Item(str(pack), 2, 1, 10, pack_size=pack) for pack in (7, 5, 4)]
    plan = fn.solve(fn.Problem(items, 10), policy="credibility", target=10)
    assert (plan.status, plan.objective, plan.bound) == ("optimal", 1, 1)
    assert plan.order == {"7": 0, "5": 10, "4": 0}
