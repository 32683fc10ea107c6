from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests.cases import THREE_ORDER, one, three
from tests.model.parts import Haggled


@pytest.mark.parametrize(
    ("tariff", "spends"),
    [
        (fn.AllUnits(10, 3, 20, 2), [0, 36, 30, 57, 40, 60]),
        (fn.Incremental(10, 3, 20, 2), [0, 36, 40, 67, 70, 90]),
    ],
)
def test_what_price_breaks_cost(tariff, spends):
    problem = one(fn.Triangular(10, 20, 40), cost_breaks=tariff)
    assert [fn.evaluate(problem, [x]).spend for x in (0, 9, 10, 19, 20, 30)] == approx(spends)


@pytest.mark.parametrize("numbers", [(), (10,), (20, 2, 10, 3), (10, -1)])
def test_bad_breaks_are_refused(numbers):
    with pytest.raises(fn.InputError, match="break"):
        fn.AllUnits(*numbers)


@pytest.mark.parametrize(
    "how", [{}, {"conjunction": "mean"}, {"conjunction": "product", "estimator": "simulation"}]
)
def test_a_tariff_moves_every_figure_by_what_it_saves(how):
    flat, haggled = (
        fn.evaluate(three(tariff=one), THREE_ORDER, **how) for one in (None, Haggled())
    )
    saved = flat.spend - (2 * 65**0.95 + 9 * 14**0.95 + 4 * 30**0.95)
    assert haggled.spend == approx(flat.spend - saved)
    assert haggled.expected_profit == approx(flat.expected_profit + saved)
    assert haggled.profit_range == approx(np.add(flat.profit_range, saved))
    assert haggled.credibility(300 + saved) == approx(flat.credibility(300))
    played = [fn.simulate(result.problem, result, draws=100)[0] for result in (flat, haggled)]
    assert (played[1].mean_profit, played[1].spend) == approx(
        (played[0].mean_profit + saved, haggled.spend)
    )


def test_a_tariff_with_no_pieces_is_searched_within_the_budget():
    plan = fn.solve(three(tariff=Haggled(), integer=True), evaluations=2000)
    grid = np.stack(np.meshgrid(*map(np.arange, (90.0, 25, 50))), axis=-1).reshape(-1, 3)
    spend = (grid**0.95 * [2, 9, 4]).sum(axis=1)
    takings = fn.Model(three()).expected.value(grid).sum(axis=1) + grid @ [2, 9, 4]
    assert plan.objective == approx((takings - spend)[spend <= 300].max(), rel=2e-3)
    assert (plan.status, plan.spend <= 300) == ("feasible", True)


def test_a_search_reaches_a_break_above_all_demand():
    problem = one(fn.Triangular(10, 20, 40), cost_breaks=fn.AllUnits(50, 0.5))
    plan = fn.solve(replace(problem, integer=True), optimizer="ga", evaluations=500)
    assert (plan.order["only"], plan.objective) == (50, approx(225 - 25))
