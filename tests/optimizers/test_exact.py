from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests import oracles
from tests.cases import one, paper, random_items, three


def instance(seed):
    """One to four items; every third has a twin; the budget is absent, zero, slack or tight."""
    rng = np.random.default_rng(seed)
    items = random_items(rng, 1 + seed % 4)
    if seed % 3 == 0:
        items.append(replace(items[0], name="twin"))
    full = sum(item.cost * 50 for item in items)
    return fn.Problem(
        items, [None, 0, 10 * full, 0.05 * full, 0.3 * full, 0.6 * full, full][seed % 7]
    )


@pytest.mark.parametrize("seed", range(21))
@pytest.mark.parametrize("policy", ["expected-profit", "classical"])
def test_expectations_agree_with_an_lp(seed, policy):
    plan = fn.solve(instance(seed), policy=policy)
    assert plan.status == "optimal"
    assert plan.objective == approx(oracles.best_by_lp(plan.problem, policy), rel=1e-5, abs=2e-3)


@pytest.mark.parametrize("seed", range(28))
def test_assured_profit_agrees_with_an_lp(seed):
    for level in (0.1, 0.5, 0.51, 0.8, 1):
        plan = fn.solve(instance(seed), policy="assured-profit", credibility=level)
        assert plan.status == "optimal"
        assert plan.objective == approx(oracles.best_by_lp(plan.problem, "assured-profit", level))


@pytest.mark.parametrize("seed", range(21))
def test_credibility_agrees_with_an_lp(seed):
    problem = instance(seed)
    for level in (0.3, 0.8):
        target = oracles.best_by_lp(problem, "assured-profit", level) - 1
        plan = fn.solve(problem, policy="credibility", target=target)
        assert plan.status == "optimal"
        assert plan.objective == approx(oracles.best_credibility(problem, target), abs=1e-6)


def test_identical_items_at_the_margin_share_what_is_left():
    twins = [fn.Item(name, 10, 4, fn.Triangular(20, 30, 50)) for name in "ab"]
    plan = fn.solve(fn.Problem(twins, budget=100))
    assert plan.quantities == approx([12.5, 12.5])
    assert (plan.objective, plan.worth["budget"]) == approx((150, 1.5))


def test_items_with_one_markup_are_split_by_expected_profit():
    items = [
        fn.Item("risky", 10, 5, fn.Trapezoidal(0, 50, 50, 100)),
        fn.Item("safe", 4, 2, fn.Trapezoidal(40, 50, 50, 60)),
    ]
    problem = fn.Problem(items, budget=150)
    plan = fn.solve(problem, policy="assured-profit", credibility=0.4)
    best = oracles.best_by_lp(problem, "expected-profit", floor=(0.4, 150 - 1e-9))
    assert (plan.objective, plan.expected_profit) == approx((150, best), rel=1e-5)


@pytest.mark.parametrize("slack", [5, 20, 1000])
def test_a_trivial_target_leaves_the_choice_to_expected_profit(slack):
    items = random_items(np.random.default_rng(5), 4)
    problem = fn.Problem(items, 600)
    target = oracles.best_by_lp(problem, "assured-profit", 1) - slack
    plan = fn.solve(problem, policy="credibility", target=target)
    best = oracles.best_by_lp(problem, "expected-profit", floor=(1, target))
    assert (plan.status, plan.objective) == ("optimal", 1)
    assert plan.expected_profit == approx(best, rel=1e-5)
    assert "trivial" in plan.notes[0]


def test_a_target_on_the_plateau_at_one_half():
    problem = one(fn.Trapezoidal(10, 20, 60, 70))
    plan = fn.solve(problem, policy="credibility", target=300)
    assert (plan.status, plan.objective) == ("optimal", 0.5)
    assert plan.expected_profit == approx(fn.solve(problem).objective)


def test_a_trivial_target_does_not_guard_against_the_end_of_a_tail():
    problem = one(fn.Normal(100, 3))
    plan = fn.solve(problem, policy="credibility", target=0)
    assert (plan.objective, plan.expected_profit) == (1, approx(fn.solve(problem).objective))


def test_a_target_of_zero_is_proven_like_any_other():
    for sd in range(20, 60):
        problem = one(fn.Normal(50, sd), shortage_cost=5, budget=130)
        assert fn.solve(problem, policy="credibility", target=0).status == "optimal"


def test_a_target_out_of_reach_gives_the_best_expected_profit():
    plan = fn.solve(three(), policy="credibility", target=1e6)
    assert (plan.status, plan.objective, plan.bound) == ("optimal", 0, 0)
    assert plan.expected_profit == approx(325.4033)
    assert "out of reach" in plan.notes[0]


def test_a_target_equal_to_a_flat_top_is_reached():
    plan = fn.solve(one(fn.Triangular(10, 20, 40), budget=60), policy="credibility", target=90)
    assert (plan.status, plan.objective) == ("optimal", approx(0.75))


@pytest.mark.parametrize("budget", [0, 100, 2500, 1e6])
def test_the_worth_of_budget_is_the_slope_of_the_optimum(budget):
    items = paper("normal").items
    here, there = (fn.solve(fn.Problem(items, amount)) for amount in (budget, budget + 1e-3))
    assert here.worth["budget"] == approx((there.objective - here.objective) / 1e-3, abs=1e-4)


def test_a_free_item_is_ordered_with_no_budget():
    items = [fn.Item("gift", 3, 0, fn.Triangular(1, 2, 5)), fn.Item("paid", 3, 1, 10)]
    assert fn.solve(fn.Problem(items, 0)).order == approx({"gift": 5, "paid": 0})


@pytest.mark.parametrize(
    ("demand", "salvage"), [(fn.Triangular(1, 2, 3), 5), (fn.Normal(50, 5), 4)]
)
def test_salvage_that_makes_the_order_unbounded_is_refused(demand, salvage):
    with pytest.raises(fn.InputError, match=r"'only'.*unbounded.*max_order"):
        fn.solve(one(demand, salvage=salvage))


def test_a_budget_bounds_an_item_whose_salvage_pays():
    plan = fn.solve(one(10, salvage=5, budget=400))
    assert (plan.order["only"], plan.objective, plan.worth["budget"]) == approx((100, 150, 0.25))
    assert any("Check the salvage" in note for note in plan.notes)


def test_no_profit_is_certain_with_endless_shortages():
    with pytest.raises(fn.InputError, match="credibility below 1"):
        fn.solve(one(fn.Normal(50, 5), shortage_cost=1), policy="assured-profit", credibility=1)
