"""Values that were computed outside the project, by closed form, LP, MILP and brute force."""

import csv
from dataclasses import replace

import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests.cases import DATA, OPTIMA, THREE_ORDER, one, paper, three


def normal_order(quantities):
    return [quantities.get(item, 0) for item in range(1, 18)]


PAPER_ORDERS = [
    ("exponential", [78.41, 58.16, 30.06, 81.74, 70.91, 25.29], 2403.67, 2876),
    ("exponential", [41.67, 35.58, 16.07, 116.84, 75.47, 36.91], 2218.15, 2896),
    (
        "normal",
        normal_order({6: 106.86, 8: 14.02, 11: 15.58, 12: 42.2, 13: 34.56, 17: 15.23}),
        3768.76,
        3868,
    ),
    ("normal", normal_order({6: 114.23, 12: 87, 13: 44.25}), 3598.89, 3829),
]


def h_as_salvage(problem):
    items = [replace(item, leftover_cost=0, salvage=item.leftover_cost) for item in problem.items]
    return fn.Problem(items, problem.budget)


@pytest.mark.parametrize("policy", ["expected-profit", "classical"])
@pytest.mark.parametrize(
    ("case", "order", "multiplier"),
    [
        ("exponential", [78.44, 58.20, 30.08, 81.76, 70.92, 25.30], 0.10112),
        (
            "normal",
            normal_order({6: 106.85, 8: 14.01, 11: 15.65, 12: 42.25, 13: 34.60, 17: 15.13}),
            0.98909,
        ),
    ],
)
def test_the_papers_optima(case, order, multiplier, policy):
    plan = fn.solve(paper(case), policy=policy)
    assert (plan.status, plan.optimizer) == ("optimal", "exact")
    assert [plan.objective, plan.bound] == approx([OPTIMA[case]] * 2, abs=5e-4)
    assert plan.quantities == approx(order, abs=0.006)
    assert plan.worth["budget"] == approx(multiplier, abs=1e-5)


@pytest.mark.parametrize(("case", "order", "as_cost", "as_salvage"), PAPER_ORDERS)
def test_the_papers_orders(case, order, as_cost, as_salvage):
    assert fn.evaluate(paper(case), order).expected_profit == approx(as_cost, abs=0.006)
    assert fn.evaluate(h_as_salvage(paper(case)), order).expected_profit == approx(
        as_salvage, abs=4
    )


def test_the_optimum_with_h_as_salvage():
    assert fn.solve(h_as_salvage(paper("exponential"))).objective == approx(2931.84, abs=0.006)


@pytest.mark.parametrize(
    ("case", "mapping", "fuzzy", "real", "tolerance"),
    [
        ("exponential", "dubois-prade", 517, 1960, 0.01),
        ("normal", "dubois-prade", 3013, 3595, 0.01),
        ("exponential", "exponential", 4551, 2296, 3e-4),
        ("normal", "exponential", 3803, 3740, 3e-4),
    ],
)
def test_mappings(case, mapping, fuzzy, real, tolerance):
    plan = fn.solve(paper(case), mapping=mapping)
    assert plan.status == "optimal"
    assert plan.objective == approx(fuzzy, rel=tolerance)
    assert fn.evaluate(paper(case), plan).expected_profit == approx(real, rel=tolerance)


def test_three_items_at_an_order():
    result = fn.evaluate(three(), THREE_ORDER)
    assert result.expected_profit == approx(343.2470, abs=5e-5)
    credibilities = [result.credibility(target) for target in (200, 350, 450)]
    assert credibilities == approx([0.775926, 0.590741, 0.461905], abs=1e-6)
    assured = [result.assured_profit(level) for level in (0.3, 0.5, 0.8, 0.95)]
    assert assured == approx([471, 426, 180.5, 59])


@pytest.mark.parametrize(
    ("settings", "value", "order"),
    [
        ({}, 325.4033, [61.11, 8.93, 24.35]),
        ({"policy": "assured-profit", "credibility": 0.8}, 276.2, [52, 7.8, 23.5]),
        ({"policy": "assured-profit", "credibility": 0.3}, 420, [90, 0, 30]),
    ],
)
def test_three_item_optima(settings, value, order):
    plan = fn.solve(three(), **settings)
    assert (plan.status, plan.objective) == ("optimal", approx(value, abs=5e-5))
    assert plan.quantities == approx(order, abs=0.01)


def test_the_most_credible_order_leaves_budget_unspent():
    plan = fn.solve(three(), policy="credibility", target=220)
    assert (plan.status, plan.objective) == ("optimal", approx(0.901079, abs=1e-6))
    assert plan.spend == approx(241, abs=1)


def test_credibility_where_profit_is_flat():
    result = fn.evaluate(one(fn.Triangular(10, 20, 40)), [15])
    assert result.credibility(90) == approx(0.75)
    assert result.credibility(90.000001) == 0


def test_a_shortage_cost_parts_the_fuzzy_and_classical_orders():
    problem = one(fn.Normal(50, 10), price=7, cost=2.5, salvage=0.5, shortage_cost=5)
    assert fn.solve(problem).order["only"] == approx(55.02, abs=0.006)
    assert fn.solve(problem, policy="classical").order["only"] == approx(59.39, abs=0.006)


@pytest.mark.filterwarnings("ignore:.*ignored")
def test_textbook_cases():
    rows = list(csv.DictReader((DATA / "textbook.csv").read_text().splitlines()))
    plans = [
        fn.solve(fn.Problem([item]), policy="classical")
        for item in fn.read_items(DATA / "textbook.csv")
    ]
    assert [plan.quantities[0] for plan in plans] == approx(
        [float(r["best_quantity"]) for r in rows]
    )
    assert [plan.objective for plan in plans] == approx([float(r["best_profit"]) for r in rows])
