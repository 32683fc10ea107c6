"""The report's figures and sentences are about the plan's own model."""

import itertools
import re
from dataclasses import replace
from html import escape

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.analysis.budget_curve import budget_curve
from tests.benchmarks.measure import Shop
from tests.cases import one, three
from tests.model.parts import Declared, Haggled, Spill

ITEMS = [
    fn.Item("tea", 9, 3, fn.Triangular(2, 6, 12)),
    fn.Item("coffee", 8, 2, fn.Triangular(1, 4, 9)),
]


@pytest.mark.parametrize(
    "model",
    [{}, {"market": Spill(0.9)}, {"tariff": Haggled()}, {"max_items": 1}],
    ids=["standard", "market", "tariff", "rule"],
)
def test_the_budget_curve_is_that_of_brute_force_in_the_same_model(model):
    problem = fn.Problem(ITEMS, 15, integer=True, **model)
    curve = budget_curve(fn.solve(problem, evaluations=200))
    orders = np.array(list(itertools.product(range(16), repeat=2)), dtype=float)
    orders = orders[np.count_nonzero(orders, axis=1) <= model.get("max_items", 2)]
    reading = fn.open_search(problem).model
    profits, spends = reading.expected.value(orders).sum(axis=1), reading.spending.total(orders)
    best = [profits[spends <= budget].max() for budget in curve.frontier.levels]
    assert curve.frontier.profits == approx(best, rel=1e-3)
    assert curve.gain == approx(profits.max() - profits[spends <= 15].max(), rel=1e-3)


def test_a_searched_curve_is_called_an_estimate_and_repeats():
    plan = fn.solve(fn.Problem(ITEMS, 15, market=Spill()), evaluations=200)
    page = fn.report_html(plan)
    assert "An estimate, from a short search" in page
    assert "does not buy another" not in page
    assert page.count(Spill().sentence()) == 1
    assert page == fn.report_html(plan)


def test_a_proven_curve_is_not_called_an_estimate():
    page = fn.report_html(fn.solve(three()))
    gain = fn.solve(three(None)).expected_profit - fn.solve(three()).expected_profit
    assert re.search(rf"The best expected profit at each budget\. .* would add {gain:.2f}\.", page)


def test_the_curve_keeps_the_conjunction():
    plan = fn.solve(fn.Problem(ITEMS, 30), conjunction="product", evaluations=300)
    point = budget_curve(plan).frontier.plans[-1]
    figure = fn.evaluate(replace(plan.problem, budget=None), point, conjunction="product")
    assert point.expected_profit == approx(figure.expected_profit)


def test_a_curve_that_would_be_slow_is_left_out():
    plan = fn.solve(replace(Shop.make(2000).problem(), market=Spill()), evaluations=2)
    assert budget_curve(plan) is None
    costly = fn.solve(fn.Problem(ITEMS, 15, market=Declared()), optimizer="ga", evaluations=2)
    assert budget_curve(costly) is None


def test_the_string_is_the_saved_page_and_notes_stay_text(tmp_path):
    plan, note = fn.solve(one(20)), "<script>{{ 1 + 1 }} & co</script>"
    fn.write_report(plan, tmp_path / "plan.html", [note])
    page = fn.report_html(plan, notes=[note])
    assert page == (tmp_path / "plan.html").read_text("utf-8")
    assert f"<li>{escape(note)}</li>" in page


def test_only_a_plan_has_a_report():
    with pytest.raises(fn.InputError, match="needs a Plan"):
        fn.report_html(fn.evaluate(one(20), [20]))


class Humps(fn.Membership):
    def grade(self, demand):
        return np.interp(demand, [0, 10, 20, 30, 40], [0, 1, 0.2, 0.8, 0])

    def support(self):
        return 0, 40


def lumpy():
    from scipy import stats

    return stats.rv_discrete(values=([10, 20, 30], [0.6, 0.1, 0.3]))


@pytest.mark.parametrize(
    ("demand", "grades"),
    [
        (lambda: fn.PiecewiseLinear([0, 10, 20, 30, 40], [0, 1, 0.2, 0.8, 0]), [1, 0.2, 0.8]),
        (Humps, [1, 0.2, 0.8]),
        (lumpy, [1, 0.3, 0.7]),  # Σ min(p(x), p(w))
    ],
)
def test_two_peaks_are_drawn_with_their_dip(demand, grades):
    result = fn.evaluate(one(demand()), [15], mapping="dubois-prade")
    line = fn.plots.demand(result, 0).lines[0]
    assert np.interp([10, 20, 29.999], *line.get_data()) == approx(grades, abs=0.01)
