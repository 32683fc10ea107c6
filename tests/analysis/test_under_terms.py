"""Suppliers' terms in everything that makes or replays many orders."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests.cases import with_terms


def shop(**terms):
    items = [fn.Item(name, 5, 2, 10, supplier="mill") for name in "ab"]
    return fn.Problem(items, integer=True, suppliers=[fn.Supplier("mill", **terms)])


def replay(problem, last_day):
    sold = np.array([[10.0, 10.0]] * 8 + [last_day])
    days = np.datetime64("2024-01-01") + np.arange(9)
    return fn.backtest(problem, fn.Sales.from_arrays(days, ["a", "b"], sold), window=7)


@pytest.mark.parametrize("last_day", [[10, 10], [10, np.nan]])
def test_a_backtest_pays_delivery_once_a_day_whatever_was_recorded(last_day):
    free, charged = (replay(shop(delivery_cost=cost), last_day) for cost in (0, 7))
    assert charged.orders.tolist() == free.orders.tolist()
    assert charged.record.profit == approx(free.record.profit - 2 * 7)
    assert charged.perfect_profit == approx(free.perfect_profit - 2 * 7)


def test_foresight_obeys_the_terms():
    result = replay(shop(min_spend=60), [10, 10])
    assert result.perfect_profit == approx(2 * (100 - 60))
    assert (result.orders.sum(axis=1) >= 30).all()


def test_foresight_is_not_beaten_when_unrecorded_items_make_up_a_minimum():
    result = replay(shop(min_spend=60), [10, np.nan])
    assert min(one.regret for one in (result.record, *result.baselines)) >= 0


def test_a_simulation_pays_delivery_once():
    outcome = fn.simulate(shop(delivery_cost=7), [10, 10], draws=10)[0]
    assert (outcome.spend, outcome.mean_profit) == approx((47, 53))


def test_a_frontier_starts_at_the_least_budget_that_the_terms_allow():
    problem = replace(shop(min_spend=60, delivery_cost=7), service_level=0.5)
    assert fn.frontier(problem, points=3).levels[0] == approx(67)


@pytest.mark.parametrize(
    "change",
    [
        lambda one: replace(one, suppliers=None),
        lambda one: replace(
            one, suppliers=[replace(one.suppliers[0], free_from=199), one.suppliers[1]]
        ),
        lambda one: one.with_items(one.items.with_columns(fixed_cost=[0, 0, 26, 0])),
        lambda one: one.with_items(one.items.with_columns(supplier=["mill", "dairy"] * 2)),
    ],
)
def test_a_checkpoint_made_under_other_terms_is_refused(tmp_path, change):
    run = {"optimizer": "ga", "checkpoint": tmp_path / "run.json"}
    fn.solve(with_terms(), evaluations=100, **run)
    with pytest.raises(fn.InputError, match="other fixed costs, suppliers or terms"):
        fn.solve(change(with_terms()), evaluations=200, **run)
    reordered = replace(with_terms(), suppliers=with_terms().suppliers[::-1])
    assert fn.solve(reordered, evaluations=200, **run).evaluations == 200


def test_demand_from_a_history_keeps_the_terms():
    problem = shop(min_spend=60, delivery_cost=7)
    days = np.datetime64("2024-01-01") + np.arange(14)
    sales = fn.Sales.from_arrays(days, ["a", "b"], np.full((14, 2), 10.0))
    plan = fn.solve(problem.with_items(fn.forecast(problem.items, sales).items))
    assert plan.spend == 67
