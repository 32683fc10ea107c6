import itertools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests.cases import three
from tests.model.parts import Chance


def test_a_function_is_a_rule_and_the_search_finds_its_way_to_a_small_allowed_region():
    def near(orders):
        return np.linalg.norm(orders - [30, 20, 5], axis=1) - 1.5

    plan = fn.solve(three(integer=True, rules=[near]), evaluations=3000)
    around = np.array(list(itertools.product([29, 30, 31], [19, 20, 21], [4, 5, 6])), float)
    best = max(fn.evaluate(three(), one).expected_profit for one in around[near(around) <= 0])
    assert (plan.status, plan.objective) == ("feasible", approx(best))
    assert plan.rejected > 0
    assert "misses the rule 'near'" in fn.evaluate(plan.problem, [0, 0, 0]).notes[0]


def test_a_chance_constraint_is_met_at_the_least_cost():
    plan = fn.solve(three(rules=[Chance(220, 0.89)]), evaluations=2000)
    assert fn.solve(three()).credibility(220) < 0.89 <= plan.credibility(220) + 1e-9
    assert (
        plan.expected_profit > fn.solve(three(), policy="credibility", target=220).expected_profit
    )


def test_a_rule_that_nothing_satisfies_is_named():
    rules = {"easy": lambda orders: orders[:, 0] - 50, "sure": Chance(220, 0.95)}
    with pytest.raises(fn.InputError, match=r"no allowed order.*misses the rule 'sure'") as caught:
        fn.solve(three(rules=rules), evaluations=1000)
    assert "easy" not in str(caught.value)


def test_a_rules_own_repair_is_used():
    class Pairs(fn.Rule):
        def excess(self, orders, context):
            return np.abs(orders[:, 1] - orders[:, 2])

        def repair(self, orders, context):
            orders[:, 1:] = orders[:, 1:].min(axis=1, keepdims=True)
            return orders

    plan = fn.solve(three(rules=[Pairs()]), evaluations=500)
    assert plan.order["cake"] == approx(plan.order["pie"])
    assert plan.order["pie"] > 5
    assert plan.rejected == 0


@pytest.mark.parametrize(
    "rule",
    [lambda orders: orders[:, 0] < 5, lambda orders: orders, lambda orders: orders[:, 0] * np.nan],
)
def test_a_rule_that_does_not_say_how_far_is_named(rule):
    with pytest.raises(fn.PluginError, match="the rule 'mine' gave"):
        fn.solve(three(rules={"mine": rule}))


@pytest.mark.usefixtures("fresh_registry")
def test_a_named_rule_takes_the_target_unless_it_has_its_own():
    fn.register("rule", "chance", Chance)
    settings = {"target": 100, "credibility": 0.8, "options": {"chance.target": 150}}
    result = fn.evaluate(three(rules=["chance"]), [1, 1, 1], **settings)
    assert result.problem.rules == {"chance": Chance(150, 0.8)}


def test_a_rule_reads_columns_of_its_own():
    class Chilled(fn.Rule):
        columns = (fn.Column("litres", default=0),)

        def linear(self, items):
            return items.litres, 40

    items = [
        replace(item, extra={"litres": size})
        for item, size in zip(three().items, [None, 3, 1], strict=True)
    ]
    same = [
        replace(item, uses={"litres": size}) for item, size in zip(items, [0, 3, 1], strict=True)
    ]
    plan = fn.solve(fn.Problem(items, 300, rules=[Chilled()]))
    assert plan.status == "optimal"
    assert plan.order == approx(fn.solve(fn.Problem(same, 300, limits={"litres": 40})).order)


def test_a_limit_on_units_needs_no_column():
    plan = fn.solve(three(limits={"units": 60}, integer=True))
    assert (plan.status, plan.quantities.sum()) == ("optimal", 60)


def test_rules_travel_to_workers():
    problem = three(rules=[Chance(220, 0.85), lambda orders: orders[:, 0] - 50])
    here, there = (
        fn.solve(problem, evaluations=200, workers=one) for one in (1, fn.Workers(2, "spawn", True))
    )
    assert here.order == there.order
