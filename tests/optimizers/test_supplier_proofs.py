"""The exact optimizer under suppliers' terms."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort
from fuzzy_newsvendor.optimizers.exact.methods import maximise
from fuzzy_newsvendor.optimizers.exact.pieces.standing import Standing
from fuzzy_newsvendor.optimizers.exact.witness import all_rules
from tests.cases import with_terms
from tests.model.parts import Declared
from tests.optimizers.open_cases import Stepped, by_binaries, every_order, random_terms, wholesale

BREAD = fn.Item("bread", 5, 2, fn.Triangular(10, 20, 40), supplier="mill")
CAKE = fn.Item("cake", 9, 4, fn.Triangular(5, 10, 15), supplier="dairy")


@pytest.mark.parametrize(
    ("budget", "suppliers", "value", "order"),
    [
        (200, True, 189.375, [80, 120, 0, 0]),
        (300, True, 216.923, [45, 0, 6, 24]),
        (400, True, 389.732, [80, 120, 7, 24]),
        (None, True, 425.703, [90, 130, 20, 28]),
        (200, False, 257.800, [80, 0, 0, 18]),
        (300, False, 369.967, [80, 110, 0, 26]),
        (400, False, 415.364, [80, 100, 9, 26]),
        (None, False, 440.703, [90, 130, 20, 28]),
    ],
)
def test_the_reference_orders_are_proven(budget, suppliers, value, order):
    plan = fn.solve(with_terms(budget, suppliers))
    assert (plan.status, plan.objective) == ("optimal", approx(value, abs=5e-4))
    assert plan.quantities.tolist() == order


@pytest.mark.parametrize(("seed", "integer"), [(seed, seed < 20) for seed in range(30)])
def test_no_order_on_a_grid_is_better(seed, integer):
    problem, settings = random_terms(seed, integer=integer)
    grid = np.arange(0, 32, 1 if integer else 0.8)
    orders, scores, _ = every_order(problem, settings, grid)
    try:
        plan = fn.solve(problem, optimizer="exact", **settings)
    except fn.InputError:
        assert not len(orders)
        return
    assert plan.status == "optimal"
    assert plan.model.rules.allows(plan.quantities)
    assert np.all(scores <= plan.objective + 1e-7 * (1 + abs(plan.objective)))


@pytest.mark.parametrize("seed", range(2))
def test_many_items_agree_with_an_independent_programme(seed):
    plan = fn.solve(problem := wholesale(15, seed))
    best, _ = by_binaries(problem, 1e-9)
    assert (plan.status, plan.objective) == ("optimal", approx(best, rel=1e-7))


@pytest.mark.parametrize("seed", range(0, 40, 5))
def test_the_steps_for_many_items_cut_off_no_order(seed, monkeypatch):
    monkeypatch.setattr(Standing, "few_items", False)
    test_no_order_on_a_grid_is_better(100 + seed, integer=seed % 4 > 0)


@pytest.mark.parametrize("integer", [False, True])
def test_a_thousand_items_come_within_a_small_gap(integer):
    model = Model(wholesale(1000, 0, integer=integer))
    found = maximise(model.expected, all_rules(model), replace(Effort.within(None), gap=1e-4))
    assert model.rules.allows(found.order)
    assert model.expected.value(found.order).sum() == approx(found.bound, rel=1e-4)


def test_a_rule_that_rounding_breaks_is_mended_beside_terms():
    test_no_order_on_a_grid_is_better(182, integer=False)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize(
    "terms", [{"min_spend": 90}, {"min_units": 45}, {"delivery_cost": 50, "free_from": 90}]
)
def test_it_can_pay_to_buy_more_than_can_sell(terms, integer):
    mill = fn.Supplier("mill", **terms)
    plan = fn.solve(fn.Problem([BREAD], integer=integer, suppliers=[mill]))
    assert (plan.status, plan.order) == ("optimal", {"bread": approx(45)})
    assert plan.objective == approx(5 * 22.5 - 90)


@pytest.mark.parametrize("budget", [None, 50])
def test_a_supplier_is_dropped_if_its_minimum_does_not_pay_or_fit(budget):
    suppliers = [fn.Supplier("mill", min_spend=60), fn.Supplier("dairy", min_spend=100)]
    plan = fn.solve(fn.Problem([BREAD, CAKE], budget, suppliers=suppliers))
    assert plan.status == "optimal"
    assert plan.order == {"bread": approx(0 if budget else 30), "cake": 0}


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"min_spend": 150}, "budget.* min_spend of 150 at supplier 'dairy' and the service"),
        ({"min_units": 30}, "budget.* min_units of 30 at supplier 'dairy' and the service"),
        ({"max_spend": 20}, "^the max_spend of 20 at supplier 'dairy' and the service"),
        ({"delivery_cost": 90}, "budget .*delivery.* and the service"),
    ],
)
def test_a_conflict_names_only_the_terms_in_it(terms, words):
    suppliers = [fn.Supplier("mill", min_spend=30), fn.Supplier("dairy", **terms)]
    problem = fn.Problem([BREAD, replace(CAKE, service_level=0.5)], 100, suppliers=suppliers)
    with pytest.raises(fn.InputError, match=words) as caught:
        fn.solve(problem)
    assert "mill" not in str(caught.value)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_known_demands_agree_with_a_linear_programme(seed, integer):
    rng, owner = np.random.default_rng(seed), np.arange(16) % 4
    cost, demand = rng.uniform(1, 5, 16).round(2), rng.integers(5, 30, 16)
    price, owns = (cost * rng.uniform(0.8, 2.5, 16)).round(2), np.eye(4)[:, owner]
    fee, free, least, units, most = rng.integers(
        [5, 100, 20, 10, 170], [40, 300, 170, 90, 400], (4, 5)
    ).T
    items = [
        fn.Item(f"item {at}", price[at], cost[at], float(demand[at]), supplier=f"s{owner[at]}")
        for at in range(16)
    ]
    terms = ("delivery_cost", "free_from", "min_spend", "min_units", "max_spend")
    suppliers = [
        fn.Supplier(f"s{at}", **dict(zip(terms, row.tolist(), strict=True)))
        for at, row in enumerate(np.array([fee, free, least, units, most]).T)
    ]
    plan = fn.solve(fn.Problem(items, 500, integer=integer, suppliers=suppliers))
    # Units that sell, units that do not, and binaries for paid and for free delivery.
    goods, count, diagonal = np.tile(owns * cost, 2), np.tile(owns, 2), np.diag
    rows = np.block(
        [
            [-goods, diagonal(least), diagonal(np.maximum(least, free))],
            [-count, diagonal(units), diagonal(units)],
            [goods, -diagonal(most), -diagonal(most)],
            [0 * goods, np.eye(4), np.eye(4)],
            [cost, cost, fee, 0 * fee],
        ]
    )
    answer = optimize.milp(
        np.concatenate([cost - price, cost, fee, 0 * fee]),
        constraints=(rows, -np.inf, [0] * 12 + [1] * 4 + [500]),
        integrality=[int(integer)] * 32 + [1] * 8,
        bounds=(0, np.append(demand, [np.inf] * 24)),
        options={"mip_rel_gap": 1e-9},
    )
    assert (plan.status, plan.objective) == ("optimal", approx(-answer.fun, rel=1e-6))


@pytest.mark.parametrize("budget", [300, None])
def test_a_concave_market_is_proven(budget):
    plan, built_in = fn.solve(with_terms(budget, market=Declared())), fn.solve(with_terms(budget))
    assert (plan.status, plan.order) == ("optimal", built_in.order)


@pytest.mark.parametrize("integer", [False, True])
def test_free_units_bring_no_terms_into_force(integer):
    samples = replace(BREAD, cost_breaks=Stepped(((0, 0, 0), (10, -40, 4))))
    mill = fn.Supplier("mill", delivery_cost=5, min_spend=500)
    plan = fn.solve(fn.Problem([samples], integer=integer, suppliers=[mill]))
    assert (plan.status, plan.objective) == ("optimal", approx(50))
