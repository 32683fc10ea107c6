from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests import oracles
from tests.cases import ROOT, THREE_ORDER, one, three
from tests.model.parts import Declared, FuzzyPrice, Restated, Spill

PRICED = fn.Item(
    "only", 5, 2, fn.Triangular(40, 70, 120), extra={"Day price": fn.Triangular(4, 5, 6)}
)


def figures(result):
    return [result.expected_profit, *result.profit_range, *map(result.assured_profit, (0.3, 0.8))]


@pytest.mark.parametrize("conjunction", ["min", "mean", "product"])
def test_a_market_that_declares_nothing_gives_the_same_figures_by_simulation(conjunction):
    exact = fn.evaluate(three(), THREE_ORDER, conjunction=conjunction)
    sampled = fn.evaluate(three(market=Restated()), THREE_ORDER, conjunction=conjunction)
    assert (sampled.estimator, sampled.estimated) == ("simulation", True)
    assert "exact_expected_profit" not in sampled.to_dict()
    built_in = fn.evaluate(three(), THREE_ORDER, conjunction=conjunction, estimator="simulation")
    assert figures(sampled)[1:] == approx(figures(built_in)[1:])
    errors = [abs(one.expected_profit - exact.expected_profit) for one in (sampled, built_in)]
    assert errors[0] <= errors[1] + 1e-9
    assert figures(sampled)[:4] == approx(figures(exact)[:4], abs=0.02 * np.ptp(exact.profit_range))
    assert sampled.credibility(350) == approx(exact.credibility(350), abs=0.02)
    assert (sampled.fill_rate, sampled.spend) == approx((exact.fill_rate, exact.spend))


def test_and_it_is_searched_with_no_proof():
    plan = fn.solve(three(market=Restated()), evaluations=300)
    assert (plan.status, plan.bound, plan.optimizer) == ("feasible", None, "ga")
    assert fn.evaluate(three(), plan).expected_profit == approx(325.4033, rel=0.01)
    assert "does not declare" in str(plan)
    assert fn.compare(plan.problem, ["ga"], seeds=1, evaluations=30).optimum is None


@pytest.mark.parametrize("conjunction", ["min", "product"])
def test_a_concave_market_is_valued_without_sampling(conjunction):
    exact = fn.evaluate(three(), THREE_ORDER, conjunction=conjunction)
    traced = fn.evaluate(three(market=Declared()), THREE_ORDER, conjunction=conjunction)
    assert traced.estimator == "exact"
    assert figures(traced) == approx(figures(exact), abs=1e-4)


@pytest.mark.parametrize("market", [Restated(), Declared()])
def test_an_endless_loss_is_seen(market):
    problem = replace(one(fn.Normal(50, 10), shortage_cost=3), market=market)
    result, exact = (fn.evaluate(case, [55]) for case in (problem, replace(problem, market=None)))
    assert result.profit_range == approx(exact.profit_range) == (-np.inf, 330)
    assert result.expected_profit == approx(exact.expected_profit, rel=0.02)


def test_the_best_demand_may_lie_anywhere_in_a_cut():
    class Crowded(Declared):
        def takings(self, stock, demand, items):
            return 10 * np.minimum(stock, demand) - 0.2 * (demand - 10) ** 2

    result = fn.evaluate(replace(one(fn.Triangular(10, 20, 60)), market=Crowded()), [50])
    assert result.profit_range[1] == approx(350 - 125 - 200)  # at a demand of 35


def test_a_fuzzy_price():
    problem = fn.Problem([PRICED], market=FuzzyPrice())
    assert fn.evaluate(problem, [80]).expected_profit == approx(182.467, abs=5e-4)
    assert fn.evaluate(problem, [80]).profit_range == approx((0, 320))
    sold = oracles.expected(
        one(PRICED.demand, 1, 0).items[0], 80, lambda a: (40 + 30 * a, 120 - 50 * a)
    )
    assert fn.simulate(problem, [80])[0].mean_profit == approx(5 * sold - 160, abs=0.8)


def test_a_fuzzy_price_is_joined_by_the_conjunction():
    result = fn.evaluate(fn.Problem([PRICED], market=FuzzyPrice()), [80], conjunction="product")
    price, demand = np.meshgrid(np.linspace(4, 6, 201), np.linspace(40, 120, 241))
    grades = (1 - abs(price - 5)) * np.interp(demand, [40, 70, 120], [0, 1, 0])
    true = oracles.grid_expected((price * np.minimum(demand, 80) - 160).ravel(), grades.ravel())
    assert result.expected_profit == approx(true, abs=0.01 * 320)


def test_sales_and_waste_are_the_markets():
    problem, order = three(market=Spill()), [40, 30, 10]
    result, played = fn.evaluate(problem, order), fn.simulate(problem, order)[0]
    assert (result.fill_rate, result.expected_waste) == approx(
        (played.fill_rate, played.waste), 0.02
    )
    assert result.fill_rate > fn.evaluate(three(), order).fill_rate + 0.05
    assert Spill.__doc__ in result.notes
    assert Spill.__doc__ in result.assumptions
    assert "does not buy another" not in " ".join(result.assumptions)
    served = fn.solve(replace(problem, fill_rate=0.8), evaluations=600)
    assert served.fill_rate >= 0.8


def test_a_backtest_earns_what_the_market_takes():
    bakery, sales = (
        fn.read_items(ROOT / "examples/bakery.csv"),
        fn.read_sales(ROOT / "examples/sales.csv"),
    )

    class Doubled(fn.Market):
        def takings(self, stock, demand, items):
            return 2 * super().takings(stock, demand, items)

        def is_monotone(self, items):
            return True

    dearer = bakery.with_columns(price=2 * bakery.price, salvage=2 * bakery.salvage)
    plain = fn.backtest(fn.Problem(dearer), sales, window=24)
    traced = fn.backtest(fn.Problem(bakery, market=Doubled()), sales, window=24, evaluations=1000)
    assert traced.perfect_profit == approx(plain.perfect_profit, rel=1e-3)
    assert traced.record.profit == approx(plain.record.profit, rel=0.02)


@pytest.mark.usefixtures("fresh_registry")
def test_a_market_is_named_and_takes_options():
    fn.register("market", "spill", Spill)
    named, options = three(market="spill"), {"spill.share": "0.9"}
    result = fn.evaluate(named, THREE_ORDER, options=options)
    assert (result.market, result.model.market) == ("spill", Spill(0.9))
    assert fn.simulate(named, result, options=options) == fn.simulate(result.problem, result)
    curve = fn.frontier(named, points=2, options=options, evaluations=50)
    assert {plan.model.market for plan in curve.plans} == {Spill(0.9)}


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ({}, "no column 'day_price'"),
        ({"day_price": None}, "'only'.*empty"),
        ({"day_price": -1}, "negative"),
    ],
)
def test_a_column_that_a_market_cannot_read_is_named(extra, words):
    with pytest.raises(fn.InputError, match=words):
        fn.solve(fn.Problem([replace(PRICED, extra=extra)], market=FuzzyPrice()))


@pytest.mark.parametrize(
    "takings", [lambda stock: stock.sum(axis=-1), lambda stock: stock * np.nan]
)
def test_a_market_that_gives_no_figure_for_each_item_is_named(takings):
    market = type("Odd", (fn.Market,), {"takings": lambda _, stock, *__: takings(stock)})()
    with pytest.raises(fn.PluginError, match="the market Odd"):
        fn.solve(three(market=market))


def test_a_checkpoint_of_another_market_is_refused(tmp_path):
    run = {"optimizer": "ga", "evaluations": 100, "checkpoint": tmp_path / "c"}
    fn.solve(three(market=Spill()), **run)
    fn.solve(three(market=Spill()), **run | {"evaluations": 200})
    for other in (three(market=Spill(0.51)), three(), three(market=Spill(), max_items=3)):
        with pytest.raises(fn.InputError, match="checkpoint was made with"):
            fn.solve(other, **run)
