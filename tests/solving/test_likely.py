"""The likely range and ``simulate``, against closed forms and each other."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.model.outlook import Outlook
from fuzzy_newsvendor.solving import evaluation
from tests.cases import THREE, one, three

Z = stats.norm.ppf(0.9)
DAYS = np.array(["2026-03-28"], dtype="datetime64[D]")


def linear(sd, loadings=None, **rules):
    """Stock never runs out and is free, so profit is the sum of normal demands."""
    demand = fn.Normal(10 * sd, sd)
    items = fn.Items.from_arrays(price=1, cost=0, demand=demand)
    if loadings is not None:
        outlook = Outlook(DAYS, ("",) * len(sd), loadings, DAYS - 1, 10 * sd[None])
        items = items.with_demand(demand, outlook)
    return fn.Problem(items, **rules), 20 * sd


def spread(sd, loadings):
    return np.sqrt((sd @ loadings) ** 2 + sd**2 @ (1 - loadings**2))


def simulated(problem, order, draws=40_000, **settings):
    quantiles = fn.simulate(problem, order, draws=draws, **settings)[0].quantiles
    return quantiles["p10"], quantiles["p90"]


@pytest.mark.parametrize("correlation", [0, 0.002, 0.3, 1])
@pytest.mark.parametrize("size", [1, 5, 33, 400, 20_000])
def test_the_range_of_a_normal_sum(size, correlation):
    sd = np.random.default_rng(size).lognormal(2, 1, size)
    reach = Z * spread(sd, np.full(size, correlation**0.5))
    found = fn.evaluate(*linear(sd), correlation=correlation).likely_range
    assert np.array(found) - 10 * sd.sum() == approx([-reach, reach], rel=0.04)


@pytest.mark.parametrize("size", [6, 200])
def test_a_forecasts_loadings_serve_its_items_and_the_correlation_the_rest(size):
    rng = np.random.default_rng(0)
    sd, loadings = rng.uniform(5, 20, size), rng.uniform(-0.2, 0.9, size)
    loadings[:2] = np.nan
    problem, order = linear(sd, loadings)
    filled = np.nan_to_num(loadings, nan=0.5)
    reach, result = Z * spread(sd, filled), fn.evaluate(problem, order, correlation=0.25)
    for found in (result.likely_range, simulated(problem, order, 15_000, correlation=0.25)):
        assert np.array(found) - 10 * sd.sum() == approx([-reach, reach], rel=0.04)
    assert result.correlation == approx(np.outer(filled, filled)[np.triu_indices(size, 1)].mean())
    for text in (result.movement, fn.simulate(problem, order, draws=9, correlation=0.25).movement):
        assert "learnt from past sales" in text
        assert "the 2 stated ones move with the given correlation of 0.25" in text
    assert result.to_dict()["days"] == ["2026-03-28"]
    assert result.facts()["Order for"] == "Saturday 2026-03-28"


def test_a_correlation_that_has_no_item_to_serve_is_said_to_be_unused():
    problem, order = linear(np.ones(2), np.full(2, 0.5))
    result = fn.evaluate(problem, order, correlation=0.9)
    assert (result.correlation, "only for stated demands" in result.movement) == (0.25, True)


@pytest.mark.parametrize("size", [3, 90])
def test_items_in_step_earn_what_their_own_quantiles_do(size):
    mean = np.linspace(5, 60, size)
    items = fn.Items.from_arrays(price=5, cost=2, demand=fn.Gamma(mean, mean / 2))
    problem, order = fn.Problem(items), 2 * mean
    exact = [
        (5 * np.minimum(order, stats.gamma(4, scale=mean / 4).ppf(level)) - 2 * order).sum()
        for level in (0.1, 0.9)
    ]
    near = approx(exact, abs=0.015 * (exact[1] - exact[0]))
    assert fn.evaluate(problem, order, correlation=1).likely_range == near
    assert simulated(problem, order, 500_000 // size, correlation=1) == approx(
        exact, abs=2 * near.abs
    )


def test_one_skewed_item_among_many_small_ones_is_not_taken_for_normal():
    items = fn.Items.from_arrays(price=1, cost=0, demand=fn.Exponential([1e5] + [1] * 999))
    found = fn.evaluate(fn.Problem(items), [1e7] * 1000).likely_range
    assert found == approx(999 - 1e5 * np.log([0.9, 0.1]), rel=0.02)


def test_a_count_keeps_its_whole_values():
    result = fn.evaluate(fn.Problem([fn.Item("a", 1, 0, fn.Poisson(3))]), [50])
    assert result.likely_range == approx(stats.poisson(3).ppf([0.1, 0.9]))


class Shared(fn.Market):
    """Any item serves any customer."""

    def takings(self, stock, demand, items):
        served = np.minimum(demand.sum(-1, keepdims=True) / stock.sum(-1, keepdims=True), 1)
        return items.price * stock * served


@pytest.mark.parametrize("size", [4, 50])
@pytest.mark.parametrize("market", [None, Shared()], ids=["standard", "own"])
def test_it_agrees_with_simulate_through_markets_tariffs_and_suppliers(size, market):
    items = [
        fn.Item(
            f"item {at}",
            5 + at % 3,
            2,
            fn.Triangular(10, 20 + at, 90),
            shortage_cost=at % 2,
            on_hand=3,
            cost_breaks=fn.AllUnits(30, 1.5),
            supplier="mill",
        )
        for at in range(size)
    ]
    problem = fn.Problem(items, market=market, suppliers=[fn.Supplier("mill", delivery_cost=200)])
    low, high = simulated(problem, [50] * size, correlation=0.2)
    found = fn.evaluate(problem, [50] * size, correlation=0.2).likely_range
    assert found == approx((low, high), abs=0.025 * (high - low))


def test_independent_draws_are_the_seeds_own_uniform_numbers():
    items = fn.Items.from_arrays(price=1, cost=0, demand=fn.Uniform(0, [10, 30]))
    mean = fn.simulate(fn.Problem(items), [10, 30], draws=500, seed=7)[0].mean_profit
    assert mean == approx((np.random.default_rng(7).random((500, 2)) @ [10, 30]).mean(), rel=1e-12)


def test_the_range_waits_until_it_is_read_and_never_moves_the_order(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(evaluation, "likely_range", None)
        plain, joined = fn.solve(three()), fn.solve(three(), correlation=0.8)
    assert plain.order == joined.order
    assert joined.likely_range[0] < plain.likely_range[0]
    assert plain.likely_range == fn.solve(three(), seed=5).likely_range


def test_only_a_floor_that_says_something_is_printed():
    bounded, endless = fn.solve(one(fn.Triangular(10, 20, 40))), fn.solve(one(fn.Normal(50, 9)))
    assert "at worst" in bounded.facts()["Profit range"]
    assert "at worst" not in str(endless) + fn.report_html(endless)
    assert endless.to_dict()["profit_range"][0] == approx(-endless.spend)


@pytest.mark.parametrize("bad", [-0.1, 1.5, np.nan, "high", None])
def test_a_correlation_is_from_0_to_1(bad):
    for call in (fn.evaluate, fn.simulate):
        with pytest.raises(fn.InputError, match="correlation is"):
            call(three(), [1, 1, 1], correlation=bad)


def test_the_commands(cli, tmp_path):
    plan, page = tmp_path / "plan.json", tmp_path / "plan.html"
    out = cli("solve", THREE, "--correlation", 0.4, "--output", plan, "--report", page)[1]
    low, high = json.loads(plan.read_text())["likely_range"]
    for text in (" ".join(out.split()), page.read_text("utf-8")):
        assert f"{low:,.2f} to {high:,.2f} on 8 days in 10" in text
        assert "correlation of 0.4" in text
        assert "independently" not in text
    priced = json.loads(cli("evaluate", THREE, plan, "--correlation", 0.4, "--json")[1])
    played = json.loads(cli("simulate", THREE, plan, "--correlation", 0.4, "--json")[1])
    assert (priced["likely_range"], played["correlation"]) == ([low, high], 0.4)
    assert played["quantiles"]["p10"] == approx(low, abs=0.02 * (high - low))
