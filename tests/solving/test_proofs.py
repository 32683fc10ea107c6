"""A proof is claimed only for the problem that was proven."""

from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests import oracles
from tests.cases import one, three

BREAD = one(fn.Triangular(40, 70, 120), 6.5, 2.4)


class Rebated(fn.FuzzyProfit):
    """The built-in profit, with ``rate`` paid back a unit on orders of 100 or more."""

    rate = 1

    def each(self, read):
        rebates = self.rate * np.where(self.orders >= 100, self.orders, 0).sum(axis=-1)
        plain = (fn.evaluate(self.model.problem, order) for order in self.orders)
        return np.array([read(*pair) for pair in zip(plain, rebates, strict=True)])

    def expected(self):
        return self.each(lambda plain, rebate: plain.expected_profit + rebate)

    def assured(self, credibility):
        return self.each(lambda plain, rebate: plain.assured_profit(credibility) + rebate)

    def possibility(self, target):
        return self.each(lambda plain, rebate: plain.possibility(target - rebate))

    def necessity(self, target):
        return self.each(lambda plain, rebate: plain.necessity(target - rebate))


def estimator(parent=fn.Estimator, **declared):
    profit = type("Profit", (Rebated,), declared)
    return type(
        "Own", (parent,), {"__call__": lambda _, model, orders, seed: profit(model, orders)}
    )()


class Faithful(fn.Estimator):
    faithful = True


@pytest.mark.parametrize(
    "rebate", [estimator(), estimator(exact=True), estimator(sampled=True), estimator(Faithful)]
)
def test_an_estimator_of_another_profit_is_searched_and_nothing_is_proven(rebate):
    plan = fn.solve(BREAD, estimator=rebate, evaluations=500)
    assert (plan.status, plan.bound, plan.exact_objective) == ("feasible", None, None)
    assert plan.objective == approx(334.5, abs=0.5)
    assert fn.compare(BREAD, ["ga"], seeds=1, evaluations=30, estimator=rebate).optimum is None
    with pytest.raises(fn.InputError, match="cannot be used"):
        fn.solve(BREAD, estimator=rebate, optimizer="exact")


def test_an_exact_estimator_of_the_same_profit_keeps_the_proof():
    plan = fn.solve(BREAD, estimator=estimator(exact=True, rate=0))
    assert (plan.status, plan.order) == ("optimal", fn.solve(BREAD).order)


POINTS = [10, 20, 30, 70, 80, 90], [0, 1, 0, 0, 1, 0]


@dataclass(frozen=True)
class TwoPeaks(fn.Membership):
    def grade(self, demand):
        return np.interp(demand, *POINTS)

    def support(self):
        return 10, 90


@pytest.mark.parametrize("demand", [fn.PiecewiseLinear(*POINTS), TwoPeaks()])
def test_a_demand_valued_by_its_hull_is_not_proven(demand):
    problem = one(demand, budget=200, shortage_cost=8)
    plan, demands = fn.solve(problem), np.linspace(10, 90, 8001)
    profits = oracles.profit(problem.items[0], plan.order["only"], demands)
    true = oracles.grid_expected(profits, np.interp(demands, *POINTS))
    assert true < plan.objective - 1 < plan.bound
    assert plan.status == "feasible"
    assert "more than one peak" in " ".join(plan.notes)
    assert fn.solve(problem, policy="assured-profit", credibility=0.3).status == "feasible"
    assert fn.compare(problem, ["ga"], seeds=1, evaluations=30).optimum is None
    # The worst case lies at an end of a cut, as the best does when shortages are free.
    assert fn.solve(problem, policy="assured-profit", credibility=0.8).status == "optimal"
    assert fn.solve(one(demand)).status == "optimal"


def test_a_mapping_can_make_gaps():
    class Either(fn.Distribution):
        def quantile(self, q):
            return np.where(q < 0.5, 10 + 20 * q, 50 + 20 * q)

    status = fn.solve(one(Either(), shortage_cost=8), mapping="dubois-prade").status
    assert status == "feasible"
    plain = one(fn.Normal(50, 20), shortage_cost=8)
    assert fn.solve(plain, mapping="dubois-prade").status == "optimal"


def test_a_search_that_found_no_allowed_order_says_so():
    class Never:
        def score(self, profit):
            return np.full(len(profit.orders), -np.inf)

    with pytest.raises(fn.InputError, match="no allowed order was found"):
        fn.solve(three(), policy=Never(), evaluations=100)
