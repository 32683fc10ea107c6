"""Each family's closed forms and tables, against plain integration of SciPy's quantiles."""

from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fuzzy_newsvendor as fn
from tests import oracles
from tests.cases import one, random_items


@dataclass(frozen=True)
class Bell(fn.Membership):
    centre: float
    width: float

    def cut(self, alpha):
        reach = self.width * np.sqrt(-np.log(alpha))
        return self.centre - reach, self.centre + reach


class Dome(fn.Membership):
    def grade(self, demand):
        return np.maximum(1 - ((demand - 47.3) / 30) ** 2, 0)

    def support(self):
        return 0, 100


def central(frozen):
    return lambda alpha: (frozen.ppf(alpha / 2), frozen.isf(np.maximum(alpha, 1e-15) / 2))


FEW = stats.rv_discrete(values=([10, 42.5, 90], [0.2, 0.5, 0.3]))
LOGNORMAL = stats.lognorm(np.sqrt(np.log(1.64)), scale=50 / np.sqrt(1.64))
DISTRIBUTIONS = [
    (fn.Normal(50, 30), stats.norm(50, 30)),
    (fn.Exponential(50), stats.expon(scale=50)),
    (fn.Gamma(50, 25), stats.gamma(4, scale=12.5)),
    (fn.Lognormal(50, 40), LOGNORMAL),
    (fn.Uniform(20, 90), stats.uniform(20, 70)),
    (fn.Poisson(45), stats.poisson(45)),
    *((same, same) for same in [stats.weibull_min(1.5, scale=60), stats.binom(90, 0.5), FEW]),
]
SHAPES = [
    (fn.Triangular(10, 30, 100), lambda a: (10 + 20 * a, 100 - 70 * a)),
    (fn.ExponentialDecay(50, 2), lambda a: (50 + 25 * np.log(a), 50 - 25 * np.log(a))),
    (
        fn.PiecewiseLinear([0, 20, 40, 60, 60], [0, 0.5, 0.1, 1, 0]),
        lambda a: (np.where(a <= 0.5, 40 * a, 40 + (a - 0.1) / 0.045), 60 + 0 * a),
    ),
    (Bell(50, 30), Bell(50, 30).cut),
    (Dome(), lambda a: (47.3 - 30 * np.sqrt(1 - a), 47.3 + 30 * np.sqrt(1 - a))),
    *((demand, central(frozen)) for demand, frozen in DISTRIBUTIONS),
]
COSTS = [
    {},
    {"shortage_cost": 3, "salvage": 1},
    {"shortage_cost": 10},
    {"shortage_cost": 25, "leftover_cost": 2, "on_hand": 7},
    {"price": 1, "salvage": 3, "shortage_cost": 6},  # profit falls with demand everywhere
]


@pytest.mark.parametrize(("demand", "cut"), SHAPES, ids=lambda shape: type(shape).__name__)
def test_expected_profit_of_every_family(demand, cut):
    levels = cut(oracles.midpoints(200_000) ** 3)
    for costs in COSTS:
        problem = one(demand, **costs)
        for x in (0, 33.3, 50, 140):
            true = oracles.expected(problem.items[0], x, lambda _: levels)
            assert fn.evaluate(problem, [x]).expected_profit == approx(true, rel=1e-5, abs=5e-3)
        plan = fn.solve(problem)
        curve = fn.Model(problem).expected.value(np.linspace(0, 200, 4001)[:, None])
        peaked_inside = costs.get("shortage_cost", 0) > 0 and "price" not in costs
        status = "feasible" if peaked_inside and type(demand) is fn.PiecewiseLinear else "optimal"
        assert (plan.status, plan.objective >= curve.max() - 1e-9) == (status, True)


@pytest.mark.parametrize(("demand", "frozen"), DISTRIBUTIONS, ids=lambda law: type(law).__name__)
def test_the_classical_order_is_the_critical_fractile(demand, frozen):
    plan = fn.solve(one(demand, shortage_cost=3, salvage=1), policy="classical")
    best = frozen.ppf(9 / 12)
    u = oracles.midpoints(400_000)
    draws = np.maximum(frozen.ppf(1 - u**2), 0)
    assert plan.order["only"] == approx(best, rel=2e-4)
    true = np.mean(oracles.profit(plan.problem.items[0], best, draws) * 2 * u)
    assert plan.objective == approx(true, rel=1e-5)


def test_items_of_many_families_add_up():
    items = [
        fn.Item(f"{at}", 10, 4, demand, shortage_cost=at % 3)
        for at, (demand, _) in enumerate(SHAPES * 2)
    ]
    order = np.linspace(20, 70, len(items))
    whole = fn.evaluate(fn.Problem(items), order)
    alone = [fn.evaluate(fn.Problem([item]), [x]) for item, x in zip(items, order, strict=True)]
    assert whole.expected_profit == approx(sum(part.expected_profit for part in alone))
    assert whole.assured_profit(0.8) == approx(sum(part.assured_profit(0.8) for part in alone))


@pytest.mark.parametrize("seed", range(5))
def test_against_every_demand_on_a_grid(seed):
    rng = np.random.default_rng(seed)
    items, order = random_items(rng, 3), rng.uniform(10, 80, 3)
    profits, grades = oracles.grid_profit(items, order, np.min)
    result = fn.evaluate(fn.Problem(items), order)
    assert result.profit_range == approx((profits.min(), profits.max()))
    for target in np.linspace(profits.min(), profits.max(), 9)[1:-1]:
        true = oracles.grid_credibility(grades, profits >= target)
        assert result.credibility(target) == approx(true, abs=0.01)


def test_assured_profit_uses_the_open_cut_at_a_jump():
    """Demand 10 has grade 0.2 exactly, so credibility 0.9 may leave it out."""
    stepped = fn.PiecewiseLinear([10, 10, 20, 20], [0, 0.2, 0.2, 1])
    chances = stats.rv_discrete(values=([10, 20], [0.1, 0.9]))
    for demand in (stepped, chances):
        result = fn.evaluate(one(demand), [20])
        assert [result.assured_profit(level) for level in (0.9, 0.901)] == approx([120, 20])
        assert result.credibility(120) == approx(0.9)


@pytest.mark.parametrize("mapping", ["quantile", "dubois-prade", "exponential", "trapezoidal"])
@pytest.mark.parametrize("family", [fn.Normal, fn.Gamma, fn.Lognormal])
def test_no_demand_orders_nothing(family, mapping):
    plan = fn.solve(one(family(0, 0), shortage_cost=2), mapping=mapping)
    assert (plan.order["only"], plan.objective, plan.status) == (0, approx(0), "optimal")


@pytest.mark.parametrize("family", [fn.Normal, fn.Gamma, fn.Lognormal])
def test_no_spread_orders_the_mean(family):
    plan = fn.solve(one(family(50, 0), shortage_cost=2))
    assert (plan.order["only"], plan.objective) == approx((50, 300))


def test_a_tail_with_no_mean_is_refused():
    with pytest.raises(fn.InputError, match="too heavy a tail"):
        fn.solve(one(stats.cauchy(50, 5)))
