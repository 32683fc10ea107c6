import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.credibility import additive
from tests import oracles
from tests.cases import THREE_ORDER, random_items, three

COMBINE = {"mean": np.mean, "product": np.prod}


@pytest.mark.parametrize(
    ("conjunction", "expected", "credibilities"),
    [("mean", 333.37, [0.741, 0.559, 0.487]), ("product", 387.66, [0.953, 0.669, 0.460])],
)
def test_reference_values(conjunction, expected, credibilities):
    result = fn.evaluate(three(), THREE_ORDER, conjunction=conjunction)
    assert result.expected_profit == approx(expected, abs=0.3)
    assert [result.credibility(r) for r in (200, 350, 450)] == approx(credibilities, abs=0.005)
    assert "off by at most" in str(result)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("conjunction", COMBINE)
def test_against_every_demand_on_a_grid(conjunction, seed):
    rng = np.random.default_rng(seed)
    items, order = random_items(rng, 3), rng.uniform(10, 80, 3)
    profits, grades = oracles.grid_profit(items, order, COMBINE[conjunction], points=71)
    result = fn.evaluate(fn.Problem(items), order, conjunction=conjunction)
    close = {"abs": 0.005 * np.ptp(profits)}
    assert result.expected_profit == approx(oracles.grid_expected(profits, grades), **close)
    assert result.assured_profit(0.2) == approx(profits[grades >= 0.4 - 1e-9].max(), **close)
    assert result.assured_profit(0.85) == approx(profits[grades > 0.3 - 1e-9].min(), **close)


@pytest.mark.parametrize("conjunction", COMBINE)
@pytest.mark.parametrize("envelopes", [False, True])
def test_the_stated_errors_hold(conjunction, envelopes, monkeypatch):
    rng = np.random.default_rng(1)
    problem, order = fn.Problem(random_items(rng, 12)), rng.uniform(10, 80, 12)
    target = fn.evaluate(problem, order, conjunction=conjunction).assured_profit(0.8)
    asked = {"conjunction": conjunction, "target": target, "credibility": 0.7}
    true = fn.evaluate(problem, order, options={"exact.grid": 800}, **asked).to_dict()
    monkeypatch.setattr(additive, "MOST_ON_GRID", 0 if envelopes else 30)
    rough = fn.evaluate(problem, order, options={"exact.grid": 20}, **asked).to_dict()
    for key in ("expected_profit", "credibility", "assured_profit"):
        assert abs(rough[key] - true[key]) <= rough[f"{key}_error"]
    assert rough["expected_profit_error"] < 0.03 * np.ptp(true["profit_range"])


@pytest.mark.parametrize("conjunction", COMBINE)
@pytest.mark.parametrize(
    "goal",
    [
        {},
        {"policy": "credibility", "target": 220},
        {"policy": "assured-profit", "credibility": 0.8},
    ],
)
def test_every_policy_does_at_least_as_well_as_the_order_for_min(conjunction, goal):
    plan = fn.solve(three(), conjunction=conjunction, evaluations=600, **goal)
    rival = fn.evaluate(three(), fn.solve(three(), **goal), conjunction=conjunction)
    assert (plan.optimizer, plan.estimator, plan.status) == ("bounded", "exact", "feasible")
    assert plan.objective >= 0.995 * plan._goal.score(rival._figures.profit)[0]


def test_an_infinite_expected_loss_is_refused():
    items = [fn.Item(name, 5, 2, fn.Normal(50, 5), shortage_cost=1) for name in "ab"]
    with pytest.raises(fn.InputError, match=r"'a'.*infinite"):
        fn.solve(fn.Problem(items), conjunction="mean")


def test_exact_says_why_it_cannot_run():
    with pytest.raises(fn.InputError, match="not a sum over items"):
        fn.solve(three(), conjunction="mean", optimizer="exact")
