"""An order as the buyer sees it under suppliers' terms: its groups, and the reasons given."""

import json
from dataclasses import astuple, replace

import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests.cases import three, with_terms

ORDER = [70, 100, 10, 24]


def test_an_order_is_split_by_supplier_and_its_parts_add_up():
    result = fn.evaluate(with_terms(), ORDER)
    assert list(map(astuple, result.by_supplier())) == [
        ("mill", (0, 1), 202, 0, 0, 202),
        ("dairy", (2, 3), 186, 25, 15, 226),
    ]
    assert result.columns["spend"].tolist() == [140, 62, 115, 96]
    assert result.columns["expected_profit"].sum() - 15 == approx(367.857, abs=1e-3)
    assert [row["supplier"] for row in result.rows()] == ["mill", "mill", "dairy", "dairy"]
    assert json.loads(json.dumps(result.to_dict()))["suppliers"][1] == {
        "supplier": "dairy",
        "items": ["cake", "pie"],
        "goods": 186,
        "fixed_costs": 25,
        "delivery": 15,
        "total": 226,
    }


def test_the_column_alone_groups_items_and_those_without_come_last():
    items = three().items.with_columns(supplier=[None, "Mill", " mill"])
    groups = fn.evaluate(fn.Problem(items), [1, 1, 1]).by_supplier()
    assert [(one.name, one.positions) for one in groups] == [("Mill", (1, 2)), ("", (0,))]


def test_without_suppliers_nothing_mentions_them():
    plan = fn.solve(three())
    assert plan.by_supplier() == []
    assert "supplier" not in f"{plan}{plan.rows()}{plan.to_dict()}{plan.assumptions}"


def test_text_notebook_and_report_show_each_suppliers_sums():
    plan = fn.solve(with_terms(400))
    lines = [" ".join(line.split()) for line in str(plan).splitlines()]
    assert lines[2:4] == [
        "mill",
        "bread 80 128.00 207.00 16 packs of 5, raised to 80 for the price 1.60",
    ]
    assert "Delivery 15.00 -15.00" in lines
    for shown in str(plan), plan._repr_html_(), fn.report_html(plan):
        assert "goods 159.00 + fixed costs 25.00 + delivery 15.00" in shown
    assert "(1 more supplier)" in plan.summary(most=1).text()
    assert sum("fixed cost" in one or "Delivery" in one for one in plan.assumptions) == 2


def test_a_suppliers_name_stays_text():
    plan = fn.solve(fn.Problem([fn.Item("a", 5, 2, 10, supplier="<b>\x1b")]))
    assert "<b>\x1b" not in plan._repr_html_() + fn.report_html(plan) + str(plan)


def test_every_missed_minimum_is_named():
    items = [fn.Item(f"{at}", 5, 2, 10, supplier=f"s{at}") for at in range(12)]
    terms = [fn.Supplier(f"s{at}", min_spend=50) for at in range(12)]
    notes = " ".join(fn.evaluate(fn.Problem(items, suppliers=terms), [10] * 12).notes)
    assert all(f"30.00 short of the min_spend of 's{at}'" in notes for at in range(12))


def single(budget=None, terms=None, price=5, **fields):
    """70 sell for certain, and earn 210 at the listed price."""
    item = fn.Item("a", price, 2, 70, supplier="dairy", **fields)
    suppliers = [fn.Supplier("dairy", **terms)] if terms else None
    return fn.Problem([item], budget, integer=True, suppliers=suppliers)


NONE = "nothing from dairy: "


@pytest.mark.parametrize(
    ("problem", "quantity", "remark"),
    [
        (single(cost_breaks=fn.AllUnits(80, 1.6)), 80, "raised to 80 for the price 1.60"),
        (single(cost_breaks=fn.AllUnits(70, 1.6)), 70, ""),
        (single(terms={"delivery_cost": 25, "free_from": 160}), 80, "10 more for free delivery"),
        (single(terms={"delivery_cost": 25, "free_from": 140}), 70, ""),
        (single(terms={"min_spend": 150}), 75, "raised to reach dairy's minimum of 150"),
        (single(terms={"min_units": 90}), 90, "raised to reach dairy's minimum of 90 units"),
        (single(terms={"min_spend": 140}), 70, ""),
        (single(terms={"min_spend": 400}), 0, NONE + "its minimum of 400 doesn't pay"),
        (single(100, {"min_spend": 150}), 0, NONE + "its minimum of 150 is over the budget"),
        (
            single(155, {"min_spend": 150, "delivery_cost": 9}),
            0,
            NONE + "with delivery, its minimum of 150 is over the budget",
        ),
        (single(terms={"delivery_cost": 250}), 0, NONE + "its delivery of 250 doesn't pay"),
        (single(terms={"min_spend": 400}, price=1), 0, "left out: its price is below its cost"),
        (single(fixed_cost=211), 0, "left out: its fixed cost doesn't pay"),
        (single(fixed_cost=211, price=1), 0, "left out: its price is below its cost"),
        (single(fixed_cost=5, on_hand=70), 0, "left out: the stock on hand is enough"),
        (single(20, fixed_cost=25), 0, "left out: its smallest order is over the budget"),
    ],
)
def test_a_reason_is_given_only_where_it_is_true(problem, quantity, remark):
    plan = fn.solve(problem)
    assert (plan.order["a"], plan.remarks()) == (quantity, [remark])


def test_without_its_break_an_item_raised_for_the_price_is_ordered_less():
    problem = with_terms(400)
    bread, *others = problem.items
    flat = replace(problem, items=[replace(bread, cost_breaks=None), *others])
    assert fn.solve(flat).order["bread"] < fn.solve(problem).order["bread"] == 80


def test_every_one_of_many_idle_suppliers_gets_its_reason():
    items = [fn.Item(f"{at}", 5, 2, 70, supplier=f"s{at}") for at in range(400)]
    terms = [fn.Supplier(f"s{at}", min_spend=400) for at in range(400)]
    plan = fn.solve(fn.Problem(items, suppliers=terms), optimizer=Idle())
    assert all(remark.endswith("its minimum of 400 doesn't pay") for remark in plan.remarks())


class Idle:
    def optimize(self, search):
        return search.lower


def test_the_budget_is_not_blamed_for_a_supplier_that_would_never_pay():
    items = [fn.Item("a", 9, 2, 200), fn.Item("b", 2.1, 2, 70, supplier="dairy")]
    terms = [fn.Supplier("dairy", min_spend=200, delivery_cost=1)]
    plan = fn.solve(fn.Problem(items, 300, suppliers=terms))
    assert plan.order["b"] == 0
    assert "budget" not in plan.remarks()[1]
