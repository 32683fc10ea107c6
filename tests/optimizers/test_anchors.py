"""Every search has an allowed order to lean on, or is told which rules conflict."""

from dataclasses import replace

import numpy as np
import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.optimizers.exact.witness import all_rules
from tests.model.parts import Spill
from tests.optimizers.open_cases import Linear, equation, shop

AT_LEAST = Linear((-1, -1, 0, 0, 0, 0), -30)
RULES = {"enough": AT_LEAST, "pairs": equation([0, 0, 1, -2, 0, 0])}


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("market", [None, Spill()])
def test_repair_obeys_rows_counts_and_caps_in_any_market(market, integer):
    problem = fn.Problem(shop(6, 0), 400, integer=integer, max_items=4, market=market, rules=RULES)
    model = Model(problem)
    orders = all_rules(model).repair(np.random.default_rng(0).uniform(0, 60, (100, 6)))
    assert np.all(orders[:, :2].sum(axis=1) >= 30 - 1e-6)
    assert np.allclose(orders[:, 2], 2 * orders[:, 3])
    assert np.count_nonzero(orders, axis=1).max() <= 4
    assert model.spending.total(orders).max() <= 400 + 1e-9
    assert len(np.unique(orders, axis=0)) > 50


@pytest.mark.parametrize("integer", [False, True])
def test_the_genetic_algorithm_comes_near_the_proven_order(integer):
    problem = fn.Problem(shop(6, 0), 400, integer=integer, max_items=4, rules=RULES)
    plan, best = fn.solve(problem, optimizer="ga", evaluations=1500), fn.solve(problem)
    assert plan.model.rules.allows(plan.quantities)
    assert 0.95 * best.objective < plan.objective <= best.bound + 1e-6


def test_a_service_level_is_afforded_at_a_price_break():
    item = fn.Item("tea", 5, 2, 45, service_level=0.9, cost_breaks=fn.AllUnits(50, 1))
    assert fn.solve(fn.Problem([item], 60, market=Spill()), evaluations=50).order["tea"] >= 50
    with pytest.raises(fn.InputError, match="the budget and the service levels cannot hold"):
        fn.solve(fn.Problem([item], 49))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"budget": 20}, "^the budget and the rule 'enough' cannot hold together. Loosen"),
        ({"max_items": 0}, "^the rule 'max-items' and the rule 'enough' cannot hold together"),
        ({"rules": {"odd": Linear((1,) * 6, -1)}}, "^no order can meet the rule 'odd'"),
        (
            {"rules": {"half": equation([2, 0, 0, 0, 0, 0], 7)}},
            "^the limit 'half 1', the rule 'half 2' and the whole units",
        ),
        ({"fill_rate": 0.99}, "fill rate 0.99 cannot be met within the budget"),
    ],
)
def test_only_the_rules_in_conflict_are_named(changes, message):
    problem = fn.Problem(shop(6, 0), 400, integer=True, max_items=4, rules=RULES)
    with pytest.raises(fn.InputError, match=message):
        fn.solve(replace(problem, **changes))
