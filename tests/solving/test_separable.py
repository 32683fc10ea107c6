"""A user's policy that declares its curve gets a proof, and only a true one."""

from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import testing
from fuzzy_newsvendor.policies.profit import ExpectedProfit
from tests import oracles
from tests.cases import three, with_terms


@dataclass(frozen=True)
class Hurwicz:
    optimism: float

    def score(self, profit):
        return self.optimism * profit.assured(0.1) + (1 - self.optimism) * profit.assured(0.9)

    def curve(self, model):
        if not model.conjunction.levelwise:
            return None
        ends = model.assured(0.1), model.assured(0.9)
        return fn.weighted((self.optimism, ends[0]), (1 - self.optimism, ends[1]))


def items(**more):
    return [
        fn.Item("a", 5, 2, fn.Trapezoidal(10, 20, 25, 45), shortage_cost=2, **more),
        fn.Item("b", 9, 4, fn.Trapezoidal(5, 15, 20, 30), salvage=1, **more),
        fn.Item("c", 7, 3, fn.Trapezoidal(0, 10, 30, 40), leftover_cost=1, **more),
    ]


def brute_force(items, optimism, budget, step):
    amounts, scores, spends = np.arange(0, 45.1, step), 0, 0
    for item in items:
        low, high = oracles.trapezoid_cut(item, 0.2)
        profits = [
            oracles.profit(item, x, np.array([low, high, np.clip(x, low, high)])) for x in amounts
        ]
        own = optimism * np.max(profits, axis=1) + (1 - optimism) * np.min(profits, axis=1)
        scores, spends = np.add.outer(scores, own), np.add.outer(spends, item.cost * amounts)
    return scores[spends <= budget].max()


@pytest.mark.parametrize("optimism", [0, 0.3, 0.8, 1])
@pytest.mark.parametrize("budget", [100, 190, 1000])
@pytest.mark.parametrize("pack", [None, 1, 6])
def test_hurwicz_against_brute_force(optimism, budget, pack):
    listed = items(pack_size=pack) if pack else items()
    plan = fn.solve(fn.Problem(listed, budget), policy=Hurwicz(optimism))
    best = brute_force(listed, optimism, budget, pack or 0.5)
    assert (plan.status, plan.optimizer) == ("optimal", "exact")
    # Off the grid, each item can gain at most half a unit's worth.
    assert best - 1e-4 <= plan.objective <= best + (1e-6 if pack else 2.5)
    assert str(plan)


def test_under_suppliers_terms_no_search_beats_the_proof():
    plan = fn.solve(with_terms(500), policy=Hurwicz(0.4))
    searched = fn.solve(with_terms(500), policy=Hurwicz(0.4), optimizer="ga", evaluations=2000)
    assert plan.status == "optimal"
    assert 0.9 * plan.objective <= searched.objective <= plan.objective + 1e-6


def test_without_a_curve_it_is_searched():
    plan = fn.solve(three(), policy=Hurwicz(0.4), conjunction="product", evaluations=200)
    assert (plan.optimizer, plan.bound) == ("ga", None)


class Bonus(ExpectedProfit):
    """Its inherited curve is right at the curve's own optimum, but a small order scores more."""

    def score(self, profit):
        return profit.expected() + 1000 * (profit.orders[:, 0] < 10)


class Swapped(Hurwicz):
    def curve(self, model):
        return Hurwicz(1 - self.optimism).curve(model)


class Careless(Hurwicz):
    def curve(self, model):
        return fn.weighted((0.5, model.assured(0.1)), (0.5, model.assured(0.9)))


@pytest.mark.parametrize(
    ("policy", "conjunction"), [(Bonus(), "min"), (Swapped(0.4), "min"), (Careless(0.5), "product")]
)
def test_a_false_curve_proves_nothing(policy, conjunction):
    with pytest.raises(fn.PluginError, match="declares itself separable, but its curve adds up"):
        fn.solve(three(), policy=policy, conjunction=conjunction)
    with pytest.raises(testing.ContractError, match="a proof would be false"):
        testing.check_policy(policy)


def test_a_true_curve_keeps_the_contract():
    testing.check_policy(Hurwicz(0.3))


def test_weights():
    model, order = fn.Model(three()), np.array([60.0, 10, 20])
    both = fn.weighted((2, model.expected), (0, model.filled), (1, model.expected))
    assert both.value(order) == approx(3 * model.expected.value(order))
    for terms, reason in [
        ([(-1, model.expected)], "not concave"),
        ([], "no score"),
        ([1], "not a"),
    ]:
        with pytest.raises(fn.InputError, match=reason):
            fn.weighted(*terms)
