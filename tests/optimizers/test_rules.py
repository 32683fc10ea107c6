"""Buying rules, against exhaustive search and against their definitions."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import minimize

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.optimizers.bounded.optimizer import BoundedOptimizer
from fuzzy_newsvendor.optimizers.exact.milp import choices
from fuzzy_newsvendor.optimizers.exact.packs import knapsack
from fuzzy_newsvendor.registry.catalogue import registry
from fuzzy_newsvendor.testing import problems
from tests import oracles
from tests.benchmarks.measure import Shop
from tests.cases import one, random_items, three
from tests.test_properties import goals


def test_reference_values():
    whole = fn.solve(three(integer=True))
    assert (whole.status, whole.objective) == ("optimal", approx(324.7161, abs=5e-5))
    packs = zip(three().items, (12, 1, 6), (24, 10, 0), strict=True)
    items = [replace(item, pack_size=pack, min_order=least) for item, pack, least in packs]
    packed = fn.solve(fn.Problem(items, 300))
    assert (packed.status, packed.objective) == ("optimal", approx(312.3167, abs=5e-5))


def ruled(seed):
    """Three items in whole units, with a random mix of every rule."""
    rng = np.random.default_rng(seed)
    items = []
    for item in random_items(rng, 3):
        corners = np.array(list(vars(item.demand).values())) / 6
        if seed % 3 == 0:  # one markup for all, so that there are ties to break
            item = replace(
                item, cost=round(item.cost), price=2 * round(item.cost), shortage_cost=0, salvage=0
            )
        rules = {
            "pack_size": rng.choice([0, 1, 2, 3]),
            "min_order": rng.choice([0, 0, 4, 7]),
            "max_order": rng.choice([None, 8, 13.5]),
            "on_hand": rng.choice([0, 0, 2.5]),
            "service_level": rng.choice([0, 0, 0, 0.3, 0.6]),
        }
        items.append(
            replace(
                item, demand=fn.Trapezoidal(*corners), uses={"space": rng.uniform(0, 2)}, **rules
            )
        )
    limits = {"space": rng.uniform(8, 30)} if rng.random() < 0.5 else {}
    budget = rng.choice([None, rng.integers(30, 160), rng.uniform(30, 160)])
    return fn.Problem(
        items, budget, integer=True, limits=limits, fill_rate=rng.choice([None, 0.55, 0.8])
    )


def exhaust(problem):
    """Every allowed order, with its fill rate, from the definitions."""
    axes, served, demanded = [], [], 0
    for item in problem.items:
        draws = np.concatenate(oracles.trapezoid_cut(item, oracles.midpoints(4000)))
        x = np.arange(0, 25, item.pack_size or 1)
        x = x[((x == 0) | (x >= item.min_order)) & (x <= (item.max_order or 99))]
        x = x[(draws <= x[:, None] + item.on_hand).mean(axis=1) >= item.service_level]
        axes.append(x)
        served.append(np.minimum(draws, x[:, None] + item.on_hand).mean(axis=1))
        demanded += draws.mean()
    orders = np.array(list(itertools.product(*axes))).reshape(-1, 3)
    fill = np.array(list(itertools.product(*served))).reshape(-1, 3).sum(axis=1) / demanded
    allowed = (fill >= (problem.fill_rate or 0)) & (
        orders @ problem.items.cost <= (problem.budget or 1e9)
    )
    allowed &= orders @ problem.items.uses["space"] <= problem.limits.get("space", 1e9)
    return orders[allowed], fill[allowed]


@pytest.mark.parametrize("seed", range(60))
def test_exact_agrees_with_exhaustive_search(seed):
    problem = ruled(seed)
    orders, fill = exhaust(problem)
    if not len(orders):
        with pytest.raises(fn.InputError, match=r"service level|fill rate"):
            fn.solve(problem)
        return
    profit = fn.open_search(problem).objective.profit(orders)
    expected, target = profit.expected(), profit.assured([0.35, 0.7, 1][seed % 3]).max() - 1
    filled = profit.model.filled.value(orders).sum(axis=1)
    assert filled == approx(fill, abs=1e-6)
    for goal, scores in [
        ({}, expected),
        ({"policy": "classical"}, profit.model.classical.value(orders).sum(axis=1)),
        ({"policy": "assured-profit", "credibility": 0.3}, profit.assured(0.3)),
        ({"policy": "assured-profit", "credibility": 0.8}, profit.assured(0.8)),
        ({"policy": "credibility", "target": target}, profit.credibility(target)),
        ({"policy": "fill-rate"}, filled),
    ]:
        plan = fn.solve(problem, **goal)
        assert (plan.status, plan.objective) == ("optimal", approx(scores.max(), abs=1e-6)), goal
        assert plan.quantities.tolist() in orders.tolist()
        assert plan.expected_profit >= expected[scores >= scores.max() - 1e-12].max() - 1e-6, goal


@pytest.mark.parametrize("seed", [102, 104, 106, 107, 108, 110, 112, 114])
def test_a_target_that_the_best_order_meets_exactly(seed):
    problem = ruled(seed)
    profit = fn.open_search(problem).objective.profit(exhaust(problem)[0])
    for level in (0.2, 0.5, 1):
        target = profit.assured(level).max()
        plan = fn.solve(problem, policy="credibility", target=target)
        best = profit.credibility(target).max()
        assert (plan.status, plan.objective) == ("optimal", approx(best, abs=1e-6))


@pytest.mark.parametrize("seed", range(12))
def test_loose_items_beside_packed_ones(seed):
    """One item in packs, one with only a minimum, one free: enumerate, and solve the rest by LP."""
    rng = np.random.default_rng(seed)
    a, b, c = (replace(item, uses={"space": rng.uniform(0, 2)}) for item in random_items(rng, 3))
    items = [replace(a, pack_size=25), replace(b, min_order=45), c]
    problem = fn.Problem(items, rng.uniform(200, 700), limits={"space": 120} if seed % 2 else {})
    options = itertools.product(range(0, 101, 25), [(0, 0), (45, None)])
    values = [
        oracles.best_by_lp(problem, "expected-profit", ranges=[(x, x), switch, (0, None)])
        for x, switch in options
    ]
    plan = fn.solve(problem)
    assert (plan.status, plan.objective) == ("optimal", approx(max(values), rel=1e-5, abs=2e-3))


@pytest.mark.parametrize("seed", range(8))
def test_several_limits_in_any_amounts_agree_with_an_lp(seed):
    rng = np.random.default_rng(seed)
    uses = [dict(zip(["space", "weight"], rng.uniform(0, 2, 2), strict=True)) for _ in range(5)]
    items = [replace(item, uses=use) for item, use in zip(random_items(rng, 5), uses, strict=True)]
    problem = fn.Problem(items, 600, limits={"space": 100, "weight": 110})
    for policy in ("expected-profit", "assured-profit"):
        plan = fn.solve(problem, policy=policy, credibility=0.4)
        best = oracles.best_by_lp(problem, policy, 0.4)
        assert (plan.status, plan.objective) == ("optimal", approx(best, rel=1e-5))


def test_a_floor_on_the_fill_rate_agrees_with_a_general_solver():
    problem = three(fill_rate=0.775)
    plan = fn.solve(problem)
    floors = [lambda x: fn.evaluate(problem, x).fill_rate - 0.775, lambda x: 300 - x @ [2, 9, 4]]
    result = minimize(
        lambda x: -fn.evaluate(problem, x).expected_profit,
        [70, 5, 25],
        bounds=[(0, None)] * 3,
        constraints=[{"type": "ineq", "fun": floor} for floor in floors],
        tol=1e-10,
    )
    assert (plan.status, plan.objective, plan.fill_rate) == (
        "optimal",
        approx(-result.fun),
        approx(0.775),
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("binaries", [0, 10**6])
def test_the_knapsack_search_and_both_programmes_agree(seed, binaries, monkeypatch):
    monkeypatch.setattr(choices, "MOST_CHOICES", binaries)
    rng = np.random.default_rng(seed)
    rules = {"pack_size": rng.choice([1, 6, 12], 40), "min_order": rng.choice([0, 24, 60], 40)}
    problem = Shop.make(40, seed).problem(**rules)
    by_knapsack = fn.solve(problem)
    monkeypatch.setattr(knapsack, "_MOST_OPTIONS", 0)
    by_highs = fn.solve(problem)
    assert by_knapsack.status == by_highs.status == "optimal"
    assert by_knapsack.objective == approx(by_highs.objective, rel=1e-7)


def test_at_the_time_limit_the_best_order_comes_with_its_bound():
    problem = Shop.make(40).problem(pack_size=12, min_order=60)
    hurried, best = fn.solve(problem, time_limit=0), fn.solve(problem)
    assert (hurried.status, hurried.stop_reason) == ("feasible", "time")
    assert 0.95 * best.objective < hurried.objective <= best.objective < hurried.bound
    assert "no order can exceed" in str(hurried)


@pytest.mark.parametrize("optimizer", [entry.name for entry in registry().entries("optimizer")])
@settings(max_examples=settings.default.max_examples // 2)
@given(problem=problems(rules=True), goal=goals)
def test_every_optimizer_obeys_every_rule(optimizer, problem, goal):
    if optimizer == "bounded":  # it serves other conjunctions than min, and the fuzzy policies
        fuzzy = goal.get("policy") not in ("classical", "fill-rate")
        goal = (goal if fuzzy else {}) | {"conjunction": "product"}
        assume(BoundedOptimizer().unsupported(fn.open_search(problem, **goal)) is None)
    plan, items = fn.solve(problem, optimizer=optimizer, evaluations=60, **goal), problem.items
    x = plan.quantities
    assert np.all((x >= 0) & (x <= items.max_order) & ((x == 0) | (x >= items.min_order)))
    assert np.all(x[items.pack_size > 0] % items.pack_size[items.pack_size > 0] == 0)
    assert not problem.integer or np.all(x % 1 == 0)
    assert problem.budget is None or x @ items.cost <= problem.budget + 1e-9
    assert x @ items.uses["space"] <= problem.limits.get("space", np.inf) + 1e-9
    assert plan.fill_rate >= (problem.fill_rate or 0) - 1e-12
    covered = fn.Model(problem).demand.credibility_law.cdf(x + items.on_hand + 1e-9)
    assert np.all(covered >= (problem.service_level or 0) - 1e-9)
    assert optimizer != "exact" or plan.status == "optimal"


@given(problems(rules=True), st.integers(0, 99))
def test_repair_gives_allowed_orders_and_leaves_them_alone(problem, seed):
    search = fn.open_search(problem, seed=seed)
    repaired = search.repair(search.rng.uniform(-20, 200, (20, search.size)))
    assert search.allows(repaired).all()
    assert np.array_equal(search.repair(repaired), repaired)


def test_rounding_neither_breaks_nor_wastes_a_budget():
    for budget, quantity in ((0.3, 3), (0.2999999999, 2)):
        problem = replace(one(10, price=1, cost=0.1, budget=budget), integer=True)
        for optimizer in ("exact", "ga"):
            plan = fn.solve(problem, optimizer=optimizer, evaluations=100)
            assert (plan.order["only"], plan.spend <= budget) == (quantity, True)


@pytest.mark.parametrize("rules", [{"integer": True}, {"integer": True, "fill_rate": 0.1}])
def test_ties_along_a_flat_score_go_to_expected_profit(rules):
    items = [
        fn.Item("even", 3.5, 3.5, fn.Gamma(75.25, 19.75), shortage_cost=0.25),
        fn.Item("good", 5, 2.5, fn.Trapezoidal(0, 10, 20, 35.5), on_hand=21.75),
    ]
    goal = {"policy": "assured-profit", "credibility": 0.1}
    plan = fn.solve(fn.Problem(items, 395.5, **rules), **goal)
    assert plan.order == {"even": 52, "good": 11}  # the least orders that reach the two cuts


def test_one_markup_for_all_is_proven_though_no_order_fills_the_budget():
    shop = Shop.make(50)
    shop = shop._replace(price=2 * shop.cost, budget=round(shop.budget / 5) + 0.01)
    assert fn.solve(shop.problem(pack_size=6), time_limit=20).status == "optimal"


def test_packs_under_a_floor_start_near_their_bound():
    problem = replace(Shop.make(300).problem(pack_size=12), fill_rate=0.66)
    plan = fn.solve(problem, time_limit=2)
    assert plan.objective > 0.995 * plan.bound


def test_an_interrupt_during_highs_keeps_the_best_order(monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(knapsack, "_MOST_OPTIONS", 0)
    problem = Shop.make(40).problem(pack_size=12, min_order=60)
    with pytest.raises(fn.Interrupted) as caught:
        fn.solve(problem, callback=interrupt)
    assert caught.value.plan.objective > 0.95 * fn.solve(problem).objective


def test_a_small_score_is_proven_as_closely_as_a_large_one():
    rules = {"max_order": 12, "min_order": 4, "pack_size": 3}
    items = [
        fn.Item("a", 7, 3, fn.Trapezoidal(0, 5, 6, 7), leftover_cost=1, salvage=1, **rules),
        fn.Item("b", 6, 4, fn.Trapezoidal(5, 6, 6, 7), shortage_cost=3, **rules),
    ]
    plan = fn.solve(fn.Problem(items, 37), policy="assured-profit", credibility=0.5)
    assert (plan.status, plan.objective) == ("optimal", 12)


def test_stock_on_hand_is_already_paid_for():
    plan = fn.solve(one(fn.Triangular(10, 20, 40), on_hand=9))
    assert (plan.order["only"], plan.objective) == approx((24 - 9, 97 + 9 * 4))


def test_fill_rate_is_the_share_served_not_the_chance_of_no_stock_out():
    plan = fn.solve(replace(one(fn.Uniform(0, 100), cost=9), service_level=0.5))
    assert (plan.order["only"], plan.fill_rate, plan.expected_waste) == approx((50, 0.75, 12.5))
    assert plan.rows()[0]["note"] == "raised to its service level"


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: one(5, min_order=9, max_order=8), "min_order .* above max_order"),
        (lambda: one(50, service_level=0.9, max_order=8), "service level needs .* 50, .*max_order"),
        (lambda: three(service_level=0.9), "service levels need .* budget"),
        (
            lambda: three(fill_rate=0.95),
            "0.95 cannot be met within the budget: the most found is 0.778",
        ),
        (lambda: one(fn.Normal(5, 1), service_level=1), "no upper end"),
        (lambda: three(limits={"space": 3}), "cannot be limited"),
    ],
)
def test_rules_that_cannot_hold_name_the_conflict(build, words):
    with pytest.raises(fn.InputError, match=words):
        fn.solve(build())


def test_the_rules_on_the_command_line(cli, tmp_path):
    (tmp_path / "items.csv").write_text(
        "item,price,cost,demand,Case size,MOQ,Shelf space (cm),Service level\n"
        "a,10,4,100,6,,2,\nb,3,2,4,,50,1,\nc,1,2,5,,,0,90%\n"
    )
    words = [tmp_path / "items.csv", "--integer", "--limit", "shelf_space=70"]
    assert json.loads(cli("solve", *words, "--json")[1])["order"] == {"a": 30, "b": 0, "c": 5}
    assert "smallest order would lose money" in cli("solve", *words)[1]
    (tmp_path / "order.csv").write_text("item,quantity\na,7\nb,0\nc,5")
    assert (
        "breaks a rule: 7 of 'a'"
        in cli("evaluate", words[0], tmp_path / "order.csv", *words[1:])[1]
    )
