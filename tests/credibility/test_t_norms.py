"""T-norms from their generators, against their textbook formulas on a grid of all demands."""

from functools import reduce

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import testing
from fuzzy_newsvendor.credibility import additive
from fuzzy_newsvendor.fuzzy.t_norms import Hamacher, Lukasiewicz, Yager
from tests import oracles
from tests.cases import random_items, three


class Einstein(fn.TNorm):
    def generator(self, grade):
        return np.log((2 - grade) / grade)


class Dombi(fn.TNorm):
    def generator(self, grade):
        return (1 / grade - 1) ** 3


class Cubes(fn.TNorm):
    """Schweizer and Sklar's: nilpotent, and flat near 0."""

    def generator(self, grade):
        return 1 - grade**3


def hamacher(gamma):
    return lambda a, b: a * b / np.maximum(gamma + (1 - gamma) * (a + b - a * b), 1e-300)


def yager(p):
    return lambda a, b: np.maximum(1 - ((1 - a) ** p + (1 - b) ** p) ** (1 / p), 0)


def dombi(a, b):
    return a * b / np.maximum(a * b + np.cbrt((b - a * b) ** 3 + (a - a * b) ** 3), 1e-300)


CASES = [
    (Lukasiewicz(), lambda a, b: np.maximum(a + b - 1, 0)),
    *((Hamacher(gamma), hamacher(gamma)) for gamma in (0, 0.5, 10)),
    *((Yager(p), yager(p)) for p in (0.5, 2, 8)),
    (Einstein(), hamacher(2)),
    (Dombi(), dombi),
    (Cubes(), lambda a, b: np.cbrt(np.maximum(a**3 + b**3 - 1, 0))),
]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("t_norm", "pair"), CASES)
def test_against_every_demand_on_a_grid(t_norm, pair, seed):
    rng = np.random.default_rng(seed)
    items, order = random_items(rng, 3), rng.uniform(10, 80, 3)
    profits, grades = oracles.grid_profit(items, order, lambda g, axis: reduce(pair, g), points=51)
    profit = fn.open_search(fn.Problem(items), conjunction=t_norm).objective.profit(order[None])
    lower, upper = profit.bounds()
    span = np.ptp(profits)
    assert profit.expected() == approx(oracles.grid_expected(profits, grades), abs=0.005 * span)
    assert lower.expected() <= profit.expected() <= upper.expected()
    assert upper.expected() - lower.expected() < 0.03 * span
    # What the grid finds is possible, so it lies inside the outer cuts. It can miss a step's worth.
    for level in (0.02, 0.1, 0.4, 0.8):
        found = profits[grades >= level - 1e-9]
        best, worst = level / 2, 1 - level / 2
        assert lower.assured(best) - 0.02 * span <= found.max() <= upper.assured(best) + 1e-6
        assert lower.assured(worst) - 1e-6 <= found.min() <= upper.assured(worst) + 0.02 * span
        ends = profit.assured(worst)[0], profit.assured(best)[0]
        assert ends == approx((found.min(), found.max()), abs=0.025 * span)


@pytest.mark.parametrize("size", [3, 20, 200])
@pytest.mark.parametrize("t_norm", [Hamacher(0), Hamacher(1.5), Yager(2), Yager(8), Dombi()])
def test_like_items_share_the_penalty_evenly(t_norm, size):
    """At worst each loses 5 × 30 × (1 - grade), which is concave in its penalty."""
    items = [fn.Item(str(at), 5, 2, fn.Triangular(40, 70, 120)) for at in range(size)]
    objective = fn.open_search(fn.Problem(items), conjunction=t_norm).objective
    profit = objective.profit(np.full((1, size), 70.0))
    lower, upper = profit.bounds()
    for level in (0.002, 0.02, 0.3, 0.9):
        grade = t_norm.inverse(t_norm.generator(np.array(level)) / size)
        true, sure = size * (210 - 150 * (1 - grade)), 1 - level / 2
        assert profit.assured(sure) == approx(true, abs=0.005 * 150 * size)
        assert lower.assured(sure) - 1e-6 <= true <= upper.assured(sure) + 1e-6


@pytest.mark.parametrize("t_norm", [Lukasiewicz(), Hamacher(0), Yager(2), Yager(8), Cubes()])
def test_envelopes_and_pairing_agree_within_their_bounds(t_norm, monkeypatch):
    rng = np.random.default_rng(1)
    problem, order = fn.Problem(random_items(rng, 25)), rng.uniform(10, 80, (1, 25))
    paired = fn.open_search(problem, conjunction=t_norm).objective.profit(order)
    found = [one.expected() for one in (paired, *paired.bounds())]
    monkeypatch.setattr(additive, "MOST_ON_GRID", 0)
    raised = fn.open_search(problem, conjunction=t_norm).objective.profit(order)
    lower, upper = (one.expected() for one in raised.bounds())
    assert lower <= found[0] <= upper
    assert lower <= raised.expected() <= upper
    assert found[1] <= found[0] <= found[2]
    assert raised.expected() == approx(found[0], abs=0.01 * np.ptp(fn.FuzzyProfit.range(paired)))


def test_hamacher_at_one_is_the_product_even_for_endless_demand():
    items = [fn.Item(name, 5, 2, fn.Normal(70, 20), shortage_cost=2) for name in "abc"]
    ours, product = (
        fn.evaluate(fn.Problem(items), [60, 75, 90], **settings)
        for settings in (
            {"conjunction": "hamacher", "options": {"hamacher.gamma": 1}},
            {"conjunction": "product"},
        )
    )
    assert ours.expected_profit == approx(product.expected_profit, rel=0.003)


def test_under_a_nilpotent_t_norm_not_all_items_can_fail_at_once():
    items = [fn.Item(name, 5, 2, fn.Triangular(40, 70, 120)) for name in "abc"]
    result = fn.evaluate(fn.Problem(items), [70] * 3, conjunction="lukasiewicz")
    assert result.assured_profit(1) == approx(630 - 150)
    assert result.credibility(470) == 1
    assert result.profit_range == approx((480, 630))


@pytest.mark.parametrize("name", ["lukasiewicz", "hamacher", "yager"])
def test_a_plan_is_not_sampled_and_sampling_agrees(name):
    plan = fn.solve(three(), conjunction=name, evaluations=300)
    assert (plan.estimator, plan.status) == ("exact", "feasible")
    assert "off by at most" in str(plan)
    sampled = fn.evaluate(three(), plan, conjunction=name, estimator="simulation")
    assert sampled.expected_profit == approx(plan.expected_profit, rel=0.05)


def test_known_demands_leave_nothing_to_share():
    problem = fn.Problem([fn.Item("a", 5, 2, 10), fn.Item("b", 5, 2, 20)])
    assert fn.evaluate(problem, [10, 20], conjunction="yager").expected_profit == approx(90)


@pytest.mark.parametrize(
    ("key", "value"), [("yager.p", 0), ("yager.p", 99), ("hamacher.gamma", -1)]
)
def test_a_parameter_out_of_range_is_named(key, value):
    with pytest.raises(fn.InputError, match=key):
        fn.solve(three(), conjunction=key.partition(".")[0], options={key: value})


@pytest.mark.parametrize("t_norm", [t_norm for t_norm, _ in CASES])
def test_sound_generators_keep_the_contract(t_norm):
    testing.check_conjunction(t_norm, examples=10)


@pytest.mark.parametrize(
    ("methods", "reason"),
    [
        ({}, "must define generator"),
        ({"generator": lambda _, g: g}, "must be 0 at grade 1"),
        ({"generator": lambda _, g: np.log(g)}, "negative or NaN"),
        ({"generator": lambda _, g: np.minimum(1 - g, 0.5)}, "flat somewhere"),
        ({"generator": lambda _, g: 1 - g + (g < 0.5)}, "jumps"),
        ({"generator": lambda _, g: 1 - g, "inverse": lambda _, t: 1 - t**2}, "does not undo"),
        ({"generator": lambda _, g: 1 - g, "combine": lambda _, g: g.prod(-1)}, "disagrees"),
    ],
)
def test_a_broken_generator_fails_with_the_reason(methods, reason):
    with pytest.raises(testing.ContractError, match=reason):
        testing.check_conjunction(type("Broken", (fn.TNorm,), methods)())
