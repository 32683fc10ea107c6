"""Repair under suppliers' terms, and the searches that rely on it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.optimizers.exact.witness import all_rules
from fuzzy_newsvendor.testing import price_breaks, problems
from tests.cases import with_terms
from tests.model.parts import Haggled


def pair(budget=None, fields=None, rules=None, **terms):
    items = [fn.Item(name, 5, 2, 10, supplier="mill", **fields or {}) for name in "ab"]
    return fn.Problem(items, budget, suppliers=[fn.Supplier("mill", **terms)], **rules or {})


@pytest.mark.parametrize(
    ("problem", "wanted", "mended"),
    [
        (pair(min_spend=100), [30, 10], [37.5, 12.5]),
        (pair(min_spend=100), [10, 5], [0, 0]),
        (pair(min_units=60), [30, 10], [45, 15]),
        (pair(max_spend=40), [30, 10], [15, 5]),
        (pair(110, min_spend=100), [90, 30], [41.25, 13.75]),
        (pair(90, min_spend=100), [30, 10], [0, 0]),
        (pair(fields={"max_order": 30}, min_spend=100), [30, 0], [30, 20]),
        (pair(fields={"pack_size": 12}, min_spend=100), [36, 0], [60, 0]),
        (pair(rules={"max_items": 1}, min_spend=100), [30, 10], [50, 0]),
        (pair(rules={"service_level": 0.5}, min_spend=100), [0, 0], [25, 25]),
        (pair(rules={"tariff": Haggled()}, min_units=60), [30, 10], [45, 15]),
    ],
)
def test_a_supplier_is_topped_up_dropped_or_shrunk(problem, wanted, mended):
    assert all_rules(Model(problem)).repair(np.array(wanted, float)) == approx(mended, abs=1e-3)


@given(problems(rules=True, suppliers=True, tariffs=st.none() | price_breaks()))
def test_repaired_orders_are_allowed_and_then_stay_as_they_are(problem):
    rules = all_rules(Model(problem))
    mended = rules.repair(np.random.default_rng(0).uniform(0, 150, (12, len(problem.items))))
    assert rules.allows(mended).all()
    assert rules.repair(mended) == approx(mended, rel=1e-12)


def test_a_tight_budget_keeps_some_of_many_suppliers_and_the_orders_apart():
    items = [fn.Item(f"{at}", 5, 2, 20, supplier=f"s{at % 30}", pack_size=2) for at in range(150)]
    terms = [fn.Supplier(f"s{at}", min_spend=150, delivery_cost=10) for at in range(30)]
    model = Model(fn.Problem(items, 1000, suppliers=terms))
    mended = model.rules.repair(np.random.default_rng(0).uniform(0, 40, (40, 150)))
    goods = 2 * mended.reshape(40, 5, 30).sum(axis=1)
    spend = goods.sum(axis=1) + 10 * (goods > 0).sum(axis=1)
    assert ((goods == 0) | (goods >= 150)).all()
    assert ((spend > 900) & (spend <= 1000)).all()
    assert len(np.unique(goods > 0, axis=0)) == 40


@pytest.mark.parametrize(
    "terms", [{"min_spend": 36}, {"min_units": 18}, {"delivery_cost": 20, "free_from": 36}]
)
def test_a_search_reaches_past_all_demand_where_the_terms_call_for_it(terms):
    item = fn.Item("a", 9, 2, 10, supplier="mill")
    problem = fn.Problem([item], integer=True, suppliers=[fn.Supplier("mill", **terms)])
    assert fn.solve(problem, optimizer="ga", evaluations=300).order == {"a": 18}


def test_free_delivery_that_is_far_out_of_reach_does_not_widen_the_search():
    assert fn.open_search(pair(delivery_cost=20, free_from=1e6)).upper == approx([20, 20])


@pytest.mark.parametrize("optimizer", ["ga", "bee-colony", "pymoo-de", "pymoo-pso", "hill-climb"])
def test_every_optimizer_tries_only_orders_within_the_terms(optimizer):
    mill = fn.Supplier("mill", min_units=100, max_spend=180)
    problem = replace(with_terms(380), suppliers=(mill, with_terms().suppliers[1]))
    plan = fn.solve(problem, optimizer=optimizer, evaluations=300)
    bread, roll, cake, pie = plan.quantities
    assert plan.rejected == 0
    assert bread + roll == 0 or bread + roll >= 100
    assert cake + pie == 0 or 9 * cake + 4 * pie >= 150
    assert plan.by_supplier()[0].goods <= 180
    assert plan.spend <= 380
    assert plan.expected_profit > 150


@pytest.mark.parametrize(
    ("budget", "best"), [(200, 189.375), (300, 216.923), (400, 389.732), (None, 425.703)]
)
def test_the_genetic_algorithm_comes_near_the_optimum(budget, best):
    plan = fn.solve(with_terms(budget), optimizer="ga", evaluations=3000)
    assert 0.98 * best <= plan.expected_profit <= best + 1e-3
