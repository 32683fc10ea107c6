"""The short cuts of the plain solve give the order and the proof that the long way gives."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.optimizers.exact.continuous import foresight, multiplier
from fuzzy_newsvendor.optimizers.exact.optimizer import ExactOptimizer
from tests.benchmarks.measure import Shop

SIZE = 25_000


def by_bisection(shop):
    """The best multiplier, and the dual bound there, for triangular demands."""

    def order(price):
        twice = 2 - 2 * (1 + price) * shop.cost / shop.price
        rising = shop.low + twice * (shop.likely - shop.low)
        falling = shop.likely + (twice - 1) * (shop.high - shop.likely)
        return np.where(twice < 1, rising, falling) * (twice > 0)

    low, high = 0.0, 10.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if order(middle) @ shop.cost > shop.budget else (low, middle)
    best = order(high)
    return high, shop.profits(best).sum() + high * (shop.budget - best @ shop.cost)


def shops():
    for seed, share in enumerate([0.05, 0.5, 1, 1.3]):
        shop = Shop.make(SIZE, seed)
        yield shop._replace(budget=share * shop.budget)
    yield shop._replace(price=2 * shop.cost, budget=shop.budget / 4)  # all jump at one price
    yield shop._replace(price=shop.cost * (shop.price / shop.cost).round(1))
    yield Shop(*(np.sort(column) for column in shop[:5]), shop.budget)


@pytest.mark.parametrize("shop", list(shops()))
def test_many_items_reach_the_dual_bound_in_few_passes(shop, monkeypatch):
    passes, try_price = [], multiplier._Bracket.try_price

    def counted(bracket, price):
        passes.append(len(bracket._lower) == SIZE)
        return try_price(bracket, price)

    monkeypatch.setattr(multiplier._Bracket, "try_price", counted)
    plan, (price, bound) = fn.solve(shop.problem()), by_bisection(shop)
    assert plan.status == "optimal"
    assert plan.quantities @ shop.cost <= shop.budget * (1 + 1e-12)
    assert (shop.profits(plan.quantities).sum(), plan.bound) == approx((bound, bound), rel=1e-12)
    assert plan.worth["budget"] == approx(price, rel=2e-6)
    assert sum(passes) <= 10


def test_a_wrong_foresight_costs_only_time(monkeypatch):
    monkeypatch.setattr(foresight.Foresight, "next_price", lambda _, cheap, *__: cheap[0] + 1e-9)
    shop = Shop.make(SIZE)
    assert fn.solve(shop.problem()).objective == approx(by_bisection(shop)[1], rel=1e-12)


def test_with_no_budget_each_item_orders_to_its_fractile():
    shop, rng = Shop.make(600), np.random.default_rng(0)
    held, most = rng.uniform(0, 80, 600), rng.uniform(20, 200, 600)
    demand = fn.Normal(shop.likely, shop.likely / 2)
    items = shop.problem(demand=demand, on_hand=held, max_order=most).items
    wanted = stats.norm.ppf(1 - shop.cost / shop.price, shop.likely, shop.likely / 2)
    plan, slack = fn.solve(fn.Problem(items)), fn.solve(fn.Problem(items, 1e12))
    assert plan.quantities == approx(np.clip(wanted - held, 0, most))
    assert (plan.status, plan.bound) == ("optimal", approx(slack.bound, rel=1e-13))


def test_a_closed_form_has_its_score_and_bound_when_they_are_read():
    problem = fn.Problem([fn.Item("bread", 10, 4, fn.Triangular(10, 20, 40))])
    plan = pickle.loads(pickle.dumps(fn.solve(problem)))
    assert (plan.bound, plan.objective, plan.gap) == approx((97, 97, 0))
    assert ExactOptimizer().optimize(fn.open_search(problem)).bound == approx(97)


def test_a_changed_closed_form_is_not_called_optimal():
    class Halving:
        def optimize(self, search):
            best = ExactOptimizer().optimize(search)
            return replace(best, order=best.order / 2)

    problem = fn.Problem([fn.Item("bread", 10, 4, fn.Triangular(10, 20, 40))])
    plan = fn.solve(problem, optimizer=Halving())
    assert (plan.status, plan.bound) == ("feasible", approx(97))


def test_a_horizon_that_was_never_read_survives_pickling():
    rules = fn.Model(fn.Problem([fn.Item("bread", 5, 2, fn.Triangular(10, 20, 40))])).rules
    assert pickle.loads(pickle.dumps(rules)).horizon == approx([40])
