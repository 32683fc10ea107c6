"""Held quantities, against trying every order."""

import itertools

import numpy as np
import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.cli.main import main

ITEMS = [
    fn.Item("a", 5, 2, fn.Triangular(2, 6, 12), pack_size=2, supplier="mill"),
    fn.Item("b", 7, 3, fn.Triangular(1, 4, 9), min_order=3, supplier="mill"),
    fn.Item("c", 4, 5, fn.Triangular(1, 3, 8), max_order=9, fixed_cost=1),
]
MILL = fn.Supplier("mill", delivery_cost=4, free_from=30, min_spend=20)
ORDERS = list(itertools.product(range(0, 21, 2), [0, *range(3, 13)], range(4)))


def best(hold, budget, terms):
    free = fn.Problem(ITEMS, suppliers=terms)
    orders = [o for o in ORDERS if all(o["abc".index(name)] == q for name, q in hold.items())]
    allowed = [o for o in orders if not (terms and 0 < 2 * o[0] + 3 * o[1] < 20)]
    priced = [fn.evaluate(free, order) for order in allowed]
    return max(one.expected_profit for one in priced if one.spend <= budget)


@pytest.mark.parametrize("terms", [[], [MILL]])
@pytest.mark.parametrize("hold", [{"a": 2}, {"a": 18}, {"b": 0}, {"c": 2, "b": 3}])
def test_the_rest_is_the_best_order_around_what_is_held(hold, terms):
    plan = fn.solve(fn.Problem(ITEMS, 40, integer=True, suppliers=terms, hold=hold))
    assert plan.status == "optimal"
    assert hold.items() <= plan.order.items()
    assert plan.expected_profit == pytest.approx(best(hold, 40, terms))
    assert all("held as given" in plan.remarks()["abc".index(name)] for name in hold)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"policy": "assured-profit", "credibility": 0.8},
        {"policy": "credibility", "target": 10},
        {"optimizer": "ga", "evaluations": 200},
        {"conjunction": "product", "evaluations": 200},
    ],
)
@pytest.mark.parametrize("rules", [{}, {"budget": 60}, {"max_items": 2}, {"service_level": 0.6}])
def test_a_held_quantity_stands_under_any_goal_search_and_rule(settings, rules):
    items = [fn.Item(name, 5, 2, fn.Triangular(2, 6, 12)) for name in "abc"]
    plan = fn.solve(fn.Problem(items, hold={"a": 14.5, "b": 0}, **rules), **settings)
    assert np.array_equal(plan.quantities[:2], [14.5, 0])
    assert plan.order["c"] > 0


@pytest.mark.parametrize(
    ("hold", "message"),
    [
        ({"a": 3}, "item 'a': it is held at 3, but comes in multiples of 2"),
        ({"b": 2}, "under its least order of 3"),
        ({"c": 10}, "over its largest order of 9"),
        ({"a": 40}, "held quantities"),
        ({"d": 1}, "unknown item to hold"),
        ({"a": -2}, "held quantity of 'a'"),
    ],
)
def test_a_quantity_that_cannot_be_held_is_refused(hold, message):
    with pytest.raises(fn.InputError, match=message):
        fn.solve(fn.Problem(ITEMS, 40, suppliers=[MILL], hold=hold))


def test_an_order_that_departs_from_it_is_priced_with_a_note():
    notes = fn.evaluate(fn.Problem(ITEMS, hold={"a": 4}), [6, 0, 0]).notes
    assert "held quantity" in notes[0]


def test_a_checkpoint_of_other_held_quantities_is_refused(tmp_path):
    search = {"optimizer": "ga", "evaluations": 100, "checkpoint": tmp_path / "search"}
    fn.solve(fn.Problem(ITEMS, 40, hold={"a": 4}), **search)
    with pytest.raises(fn.InputError):
        fn.solve(fn.Problem(ITEMS, 40, hold={"a": 6}), **search)


def test_the_flag_takes_a_name_with_an_equals_sign(tmp_path, capsys):
    (table := tmp_path / "items.csv").write_text("item,price,cost,demand\na=b,5,2,10\n")
    main(["solve", str(table), "--hold", "a=b=4", "--json"])
    assert '"a=b": 4' in capsys.readouterr().out
