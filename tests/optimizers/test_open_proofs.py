"""The exact optimizer under tariffs, counts and rows."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, sparse

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.optimizers.exact.packs import several
from fuzzy_newsvendor.optimizers.exact.witness import good_order
from tests.cases import three
from tests.optimizers.open_cases import Linear, Stepped, equation, every_order, random_case, shop

BREAD = fn.Item("bread", 5, 2, fn.Triangular(10, 20, 40))
CAKE = fn.Item("cake", 9, 4, fn.Triangular(5, 10, 15))


@pytest.mark.parametrize(
    ("most", "value", "ordered"), [(1, 92.222, {"pie"}), (2, 261.540, {"bread", "pie"})]
)
def test_the_most_items_are_proven(most, value, ordered):
    plan = fn.solve(three(max_items=most))
    assert (plan.status, plan.objective) == ("optimal", approx(value, abs=5e-4))
    assert {name for name, quantity in plan.order.items() if quantity} == ordered


@pytest.mark.parametrize(
    ("seed", "integer"), [(seed, seed < 60) for seed in range(85)], ids=lambda one: str(one)
)
def test_no_order_on_a_grid_is_better(seed, integer):
    problem, settings = random_case(seed, integer=integer)
    orders, scores, profits = every_order(
        problem, settings, np.arange(0, 20, 1 if integer else 0.5)
    )
    try:
        plan = fn.solve(problem, optimizer="exact", **settings)
    except fn.InputError:
        assert not len(orders)
        return
    assert plan.status == "optimal"
    assert plan.model.rules.allows(plan.quantities)
    assert np.all(scores <= plan.objective + 1e-7 * (1 + abs(plan.objective)))
    assert np.all(profits[scores >= plan.objective - 1e-12] <= plan.expected_profit + 1e-3)


def by_one_binary_a_quantity(problem, use):
    model, size = Model(problem), len(problem.items)
    table = np.arange(61.0)[:, None] + np.zeros(size)
    rows = np.array([model.spending.each(table), table > 0, table * use]).reshape(3, -1)
    answer = optimize.milp(
        -model.expected.value(table).ravel(),
        constraints=[
            (rows, -np.inf, [problem.budget, problem.max_items, 0]),
            (sparse.hstack([sparse.eye(size)] * len(table)), 1, 1),
        ],
        integrality=1,
        bounds=(0, 1),
        options={"mip_rel_gap": 1e-9},
    )
    return -answer.fun


@pytest.mark.parametrize("seed", range(4))
def test_many_items_agree_with_an_independent_programme(seed):
    use = np.where(np.arange(20) % 4, 1, -2) * (seed % 2)
    problem = fn.Problem(
        shop(20, seed), 700, integer=True, max_items=12, rules=[Linear(tuple(use), 0)]
    )
    plan = fn.solve(problem)
    assert plan.status == "optimal"
    assert plan.objective == approx(by_one_binary_a_quantity(problem, use), rel=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_any_amounts_agree_with_a_linear_programme(seed):
    rng = np.random.default_rng(seed)
    cost, demand, uses = rng.uniform(1, 5, 15), rng.uniform(5, 50, 15), rng.normal(size=(3, 15))
    price = cost * rng.uniform(0.8, 3, 15)
    items = [fn.Item(f"item {at}", price[at], cost[at], demand[at]) for at in range(15)]
    plan = fn.solve(fn.Problem(items, 600, rules=[Linear(uses.tolist(), (-40, 0, 10))]))
    # Each item is units that sell, and units that do not.
    answer = optimize.linprog(
        np.append(cost - price, cost),
        np.tile(np.vstack([cost, uses]), 2),
        [600, -40, 0, 10],
        bounds=[(0, most) for most in demand] + [(0, None)] * 15,
    )
    assert (plan.status, plan.objective) == ("optimal", approx(-answer.fun, rel=1e-7))
    assert plan.worth == {"budget": approx(-answer.ineqlin.marginals[0], abs=1e-6)}


@pytest.mark.parametrize("integer", [False, True])
def test_a_thousand_items_are_proven(integer):
    plan = fn.solve(fn.Problem(shop(1000, 0), 14_000, integer=integer, max_items=100))
    assert (plan.status, np.count_nonzero(plan.quantities)) == ("optimal", 100)


def test_many_items_in_packs_come_close_between_a_budget_and_a_fill_rate():
    problem = fn.Problem(shop(200, 0), 10_000, integer=True, fill_rate=0.55)
    model = Model(problem)
    loose = fn.solve(replace(problem, integer=False))
    assert loose.fill_rate == approx(0.55)
    assert model.expected.value(good_order(model.expected, model)).sum() > 0.99 * loose.bound


def test_it_can_pay_to_buy_more_than_can_sell():
    plan = fn.solve(fn.Problem([replace(BREAD, cost_breaks=fn.AllUnits(60, 0.4))]))
    assert (plan.status, plan.order) == ("optimal", {"bread": 60})
    assert plan.objective == approx(5 * 22.5 - 24)


def test_an_order_stops_short_of_a_surcharge():
    problem = fn.Problem([BREAD], tariff=Stepped(((0, 0, 2), (18, 30, 2))))
    assert 18 - 1e-9 < fn.solve(problem).order["bread"] < 18
    assert fn.solve(replace(problem, integer=True)).order == {"bread": 17}


def test_a_tariff_that_pays_the_buyer_is_refused():
    with pytest.raises(fn.PluginError, match="no cost below zero"):
        fn.solve(fn.Problem([BREAD], tariff=Stepped(((0, 0, 2), (10, -30, 2)))))


def test_the_budgets_worth_is_its_slope():
    items = [replace(BREAD, cost_breaks=fn.Incremental(5, 1.5)), CAKE]
    less, plan, more = (fn.solve(fn.Problem(items, 55 + step)) for step in (-0.01, 0, 0.01))
    assert plan.worth["budget"] == approx((more.objective - less.objective) / 0.02, rel=1e-3)


def test_rows_can_force_an_order_far_past_demand():
    packs = [replace(BREAD, pack_size=17), replace(CAKE, pack_size=19)]
    plan = fn.solve(fn.Problem(packs, rules=[equation([1, -1]), Linear((-1, 0), -1)]))
    assert (plan.status, plan.order) == ("optimal", {"bread": 17 * 19, "cake": 17 * 19})


def test_a_row_that_forces_an_item_to_its_ceiling_leaves_the_others_free():
    plan = fn.solve(fn.Problem([BREAD, CAKE], rules=[Linear((0, -3), -70)]), policy="fill-rate")
    assert (plan.status, plan.objective) == ("optimal", approx(1))


def test_rows_that_feed_each_other_are_proven():
    items = [BREAD, CAKE, replace(BREAD, name="bun"), replace(CAKE, name="tart")]
    plan = fn.solve(fn.Problem(items, rules=[equation([1, -1, 1, -1])]))
    half = max(fn.evaluate(fn.Problem(items[:2]), [x, x]).expected_profit for x in range(10, 20))
    assert plan.status == "optimal"
    assert 2 * half <= plan.objective + 1e-6 < 2 * half + 1


def test_a_row_bounds_an_item_that_would_have_no_end():
    items = [replace(BREAD, salvage=3), replace(CAKE, max_order=50)]
    plan = fn.solve(fn.Problem(items, integer=True, rules=[Linear((1, -10), 0)]))
    assert (plan.status, plan.order) == ("optimal", {"bread": 500, "cake": 50})


def test_at_the_time_limit_the_bound_is_still_true():
    problem = fn.Problem(shop(40, 1), 1500, integer=True, max_items=20)
    hurried, best = fn.solve(problem, time_limit=1e-9), fn.solve(problem)
    assert (hurried.status, hurried.stop_reason) == ("feasible", "time")
    assert hurried.objective <= best.objective <= hurried.bound


@pytest.mark.parametrize("breaks", [False, True])
def test_a_callback_stops_the_proof(breaks, monkeypatch):
    monkeypatch.setattr(several, "MOST_CELLS", 0)  # counting would end before any long wait
    items = [
        replace(item, uses={"shelf": 1 + at % 7}, cost_breaks=item.cost_breaks if breaks else None)
        for at, item in enumerate(shop(30, 0))
    ]
    problem = fn.Problem(items, 1000, integer=True, limits={"shelf": 600})
    plan, best = fn.solve(problem, callback=lambda progress: True), fn.solve(problem)
    assert (plan.status, plan.stop_reason, best.status) == ("feasible", "callback", "optimal")
    assert plan.objective <= best.objective <= plan.bound


def test_with_no_proven_ceiling_the_bound_leaves_the_rows_out():
    items = [replace(BREAD, name=name) for name in "abcd"]
    rules = [equation([1, -1, 1, -1]), Linear((-1, 0, 0, 0), -500)]
    plan = fn.solve(fn.Problem(items, rules=rules), policy="fill-rate")
    assert (plan.status, plan.bound) == ("optimal", approx(1))
    assert plan.quantities[1::2].sum() >= 540 - 0.1
