"""What must hold of fuzzy profit under every market and tariff."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.testing import memberships, orders, price_breaks, problems
from tests.model.parts import Declared, FuzzyPrice, Haggled, Restated, Spill

MARKETS = {
    "standard": None,
    "undeclared": Restated(),
    "monotone": Spill(),
    "concave": Declared(),
    "fuzzy price": FuzzyPrice(),
    "commission": "commission",
    "substitution": "substitution",
}
TARIFFS = price_breaks() | st.sampled_from([None, Haggled(), "rush"])
FEW = {"simulation.draws": 20, "simulation.corners": 40, "simulation.samples": 400}

every_market = pytest.mark.parametrize("market", MARKETS.values(), ids=MARKETS)
every_conjunction = pytest.mark.parametrize("conjunction", ["min", "product", "mean"])
some = settings(max_examples=max(settings().max_examples // 5, 1))


def draw_case(data, market, conjunction="min"):
    kinds = problems(
        demands=memberships(bounded=True),
        max_items=3,
        markets=st.just(market),
        tariffs=TARIFFS,
        suppliers=data.draw(st.booleans()),
    )
    problem = data.draw(kinds)
    order = data.draw(orders(problem)) + 10
    result = fn.evaluate(problem, order, conjunction=conjunction)
    if result.estimator == "simulation":
        result = fn.evaluate(problem, order, conjunction=conjunction, options=FEW)
    return result


@every_market
@every_conjunction
@some
@given(data=st.data())
def test_the_measures_are_in_order_and_fall_as_the_target_rises(market, conjunction, data):
    result = draw_case(data, market, conjunction)
    worst, best = result.profit_range
    credibilities = []
    for target in np.linspace(worst - 1, best + 1, 6):
        necessity, possibility = result.necessity(target), result.possibility(target)
        credibilities.append(result.credibility(target))
        assert 0 <= necessity <= credibilities[-1] <= possibility <= 1
        assert necessity == 0 or possibility == 1
    assert credibilities == sorted(credibilities, reverse=True)
    assert (credibilities[0], credibilities[-1]) == (1, 0)
    assert worst - 1e-6 <= result.expected_profit <= best + 1e-6


@every_market
@some
@given(data=st.data(), level=st.floats(0.01, 0.99))
def test_assured_profit_has_its_credibility_and_no_more_profit_does(market, data, level):
    result = draw_case(data, market)
    assured = result.assured_profit(level)
    step = 1e-3 + result.estimated * 0.01 * np.ptp(result.profit_range)
    assert result.credibility(assured - 1e-7) >= level - 1e-9
    assert result.credibility(assured + step) < level + 1e-9


@every_market
@some
@given(data=st.data())
def test_expected_profit_is_the_integral_of_credibility(market, data):
    """By parts, it is the mean assured profit. That is monotone, so two sums enclose it."""
    result = draw_case(data, market)
    worst, best = result.profit_range
    ladder = [best, *map(result.assured_profit, np.arange(1, 25) / 25), worst]
    slack = 1e-6 + result.estimated * 0.01 * (best - worst)
    assert np.mean(ladder[1:]) - slack <= result.expected_profit <= np.mean(ladder[:-1]) + slack


@every_market
@some
@given(data=st.data())
def test_an_event_and_its_complement_add_up_to_one(market, data):
    """No real outcome is likelier than its side of the target allows."""
    result = draw_case(data, market)
    model, rng = result.model, np.random.default_rng(0)
    grades = rng.uniform(0.01, 1, (200, 1))
    low, high = model.uncertain.cut(grades)
    outcomes = np.where(rng.random(low.shape) < 0.5, low, high)
    profits = model.profit.at(result.quantities, outcomes).sum(axis=1)
    target, slack = np.median(profits) + 1e-4, 1e-9 + 0.15 * result.estimated
    possible, against = result.possibility(target), 1 - result.necessity(target)
    assert grades[profits >= target].max(initial=0) <= possible + slack
    assert grades[profits < target].max(initial=0) <= against + slack
    assert max(possible, against) == 1
    assert result.credibility(target) + (against + 1 - possible) / 2 == approx(1)


@every_market
@some
@given(data=st.data())
def test_a_tariff_moves_every_figure_by_its_spend(market, data):
    result = draw_case(data, market)
    flat = result.problem.with_items(result.problem.items.with_columns(cost_breaks=()))
    plain = fn.evaluate(flat, result.quantities, settings=result.settings)

    def before_paying(one):
        return (
            np.array([one.expected_profit, one.assured_profit(0.7), *one.profit_range]) + one.spend
        )

    slack = 1e-6 + result.estimated * 0.01 * np.ptp(result.profit_range)
    assert before_paying(result) == approx(before_paying(plain), abs=slack)
