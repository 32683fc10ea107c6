"""The exact optimizer in markets that declare themselves concave."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.model.scenarios import Averaged
from fuzzy_newsvendor.optimizers.exact.traced.roof import Roof
from tests.cases import one, three
from tests.model.parts import Declared, FuzzyPrice
from tests.optimizers.open_cases import Linear, shop


class Rising(Declared):
    def is_monotone(self, items):
        return True


class ConcavePrice(FuzzyPrice):
    def is_concave(self, items):
        return True


class Rooted(Rising):
    """Stock draws custom, so the best of it is far past ``most``."""

    def takings(self, stock, demand, items):
        return items.price * demand * np.sqrt(stock)


def test_the_restated_market_has_the_built_in_optimum():
    plan, built_in = fn.solve(three(market=Declared())), fn.solve(three())
    assert (plan.status, plan.objective) == ("optimal", approx(built_in.objective, rel=1e-6))
    assert plan.worth["budget"] == approx(built_in.worth["budget"], rel=0.01)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"policy": "classical"},
        {"policy": "fill-rate"},
        {"policy": "assured-profit", "credibility": 0.8},
        {"policy": "credibility", "target": 150},
    ],
)
def test_every_policy_is_proven_with_breaks_and_rules(settings, integer):
    rules = {"integer": integer, "max_items": 2, "rules": [Linear((-1, 0, 0), -3)]}
    problem = fn.Problem(shop(3, 4), 200, **rules)
    plan, built_in = (
        fn.solve(replace(problem, market=market), **settings) for market in (Rising(), None)
    )
    assert (plan.status, plan.objective) == ("optimal", approx(built_in.objective, rel=1e-5))


def test_a_fuzzy_price_is_proven():
    problem = one(fn.Triangular(40, 70, 120), 5, 2, extra={"day_price": fn.Triangular(4, 5, 6)})
    plan = fn.solve(replace(problem, market=ConcavePrice()))
    alpha, order = (np.arange(4000) + 0.5) / 4000, np.linspace(70, 100, 601)[:, None]
    worst = (4 + alpha) * np.minimum(order, 40 + 30 * alpha)
    best = (6 - alpha) * np.minimum(order, 120 - 50 * alpha)
    expected = ((worst + best) / 2 - 2 * order).mean(axis=1)
    assert (plan.status, plan.objective) == ("optimal", approx(expected.max(), rel=1e-6))


def test_the_markets_most_is_not_trusted():
    plan = fn.solve(replace(one(20, price=10, cost=4), market=Rooted()))
    assert (plan.status, plan.objective) == ("optimal", approx(200**2 / 16, rel=1e-7))


def test_a_market_with_no_end_is_named_as_unbounded():
    with pytest.raises(fn.InputError, match=r"only.*unbounded.*max_order"):
        fn.solve(replace(one(20, salvage=5), market=Rising()))


def test_a_market_that_is_not_concave_after_all_is_named():
    class Bonus(Rising):
        def takings(self, stock, demand, items):
            return items.price * np.minimum(stock, demand) + 30 * (stock > 12)

    with pytest.raises(fn.PluginError, match=r"market Bonus declares itself concave.*'only'"):
        fn.solve(replace(one(fn.Triangular(10, 20, 40)), market=Bonus()))


def test_a_roof_stays_above_the_takings_as_it_comes_down():
    def takings(stock):
        smooth, kinked, straight = np.moveaxis(stock, -1, 0)
        return np.stack([np.sqrt(smooth), np.minimum(3 * kinked, 20 - kinked), straight], axis=-1)

    roof, order = Roof(Averaged(takings, np.ones(1)), np.full(3, 10.0)), np.array([70, 5, 0.0])
    everywhere = np.append(np.linspace(0, 200, 4001), np.linspace(4.99, 5.01, 201))[:, None]
    everywhere = everywhere + np.zeros(3)
    for _ in range(12):
        assert np.all(roof.curve.value(everywhere) >= takings(everywhere) - 1e-9)
        roof.lower_at(order, 1e-10)
    assert roof.curve.value(order) == approx(takings(order), abs=1e-8)
