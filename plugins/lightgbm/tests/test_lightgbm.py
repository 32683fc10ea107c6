import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from fuzzy_newsvendor_lightgbm import LightGBMForecaster
from fuzzy_newsvendor_lightgbm import forecaster as module
from pytest import approx
from scipy import stats

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.testing import check_forecaster

DAYS = np.datetime64("2025-01-06") + np.arange(500)  # from a Monday
WEEK = np.array([40, 40, 40, 40, 60, 100, 50])[np.arange(500) % 7, None]


def counts(mean, items=4, seed=0):
    return np.random.default_rng(seed).poisson(mean * np.ones((500, items))).astype(float)


def history(sales, rows, sold_out=None, **more):
    sold_out = np.zeros(sales.shape, bool) if sold_out is None else sold_out
    names = tuple(f"item {at}" for at in range(sales.shape[1]))
    return fn.History(DAYS[:rows], names, sales[:rows], sold_out[:rows], **more)


def predicted(past, days, forecaster=None):
    return (forecaster or LightGBMForecaster()).predict(past, days, [None] * len(past.names))


def deciles(prediction):
    """The 10th, 50th and 90th percentiles, averaged over the items."""
    cuts = [(*one.cut(0.2), one.cut(1.0)[0]) for one in prediction.demands]
    return np.mean(cuts, axis=0)[[0, 2, 1]]


def test_it_keeps_the_contract():
    check_forecaster("lightgbm")


@pytest.mark.parametrize(
    ("first", "last", "mean"), [(280, 280, 40), (285, 285, 100), (284, 286, 210)]
)
def test_it_finds_the_quantiles_of_one_day_or_several(first, last, mean):
    found = deciles(predicted(history(counts(WEEK), first), DAYS[first : last + 1]))
    truth = stats.poisson(mean).ppf([0.1, 0.5, 0.9])
    assert found == approx(truth, rel=0.08)
    assert found[2] - found[0] == approx(truth[2] - truth[0], rel=0.35)


def test_a_day_far_ahead_keeps_its_weekday():
    assert deciles(predicted(history(counts(WEEK), 280), DAYS[[299]]))[1] == approx(100, rel=0.1)


def test_weekly_rows_give_weekly_demand():
    past = replace(history(counts(300), 70), days=DAYS[:490:7], period=7)
    assert deciles(predicted(past, DAYS[[490]]))[1] == approx(300, rel=0.05)
    assert deciles(predicted(past, DAYS[[490, 497]]))[1] == approx(600, rel=0.05)


def test_sell_outs_and_blanks_are_not_read_as_low_demand():
    rng = np.random.default_rng(1)
    demand, stock = counts(50, 8), rng.integers(38, 62, (500, 8))
    sales = np.where(rng.random(demand.shape) < 0.1, np.nan, np.minimum(demand, stock))
    marked = deciles(predicted(history(sales, 200, demand >= stock), DAYS[[200]]))
    unmarked = deciles(predicted(history(sales, 200), DAYS[[200]]))
    assert marked == approx(stats.poisson(50).ppf([0.1, 0.5, 0.9]), rel=0.07)
    assert marked[2] > unmarked[2] + 3


def test_a_slow_seller_has_mass_at_zero():
    low, middle, high = deciles(predicted(history(counts(0.3), 300), DAYS[[300]]))
    assert (low, middle) == approx((0, 0), abs=0.05)
    assert 0.6 < high < 1.6


def calendar(fairs, offers):
    fair = fn.Occasion("the fair", "event")
    shop = np.isin(np.arange(500), fairs)[:, None] * 1.0
    return fn.Calendar(DAYS, (fair,), shop, ("discount",), offers[..., None] * 1.0)


def test_it_learns_promotions_and_a_rare_event():
    offers = np.random.default_rng(2).random((500, 4)) < 0.15
    offers[300:], offers[301] = False, True
    known = calendar([60, 150, 240, 302], offers)
    past = history(counts(50 * (1 + 0.6 * offers) * (1 + known.shop)), 300, calendar=known)
    middles = [deciles(predicted(past, DAYS[[day]]))[1] for day in (300, 301, 302)]
    assert middles == approx([50, 80, 100], rel=0.17)


@pytest.mark.parametrize("shared", [0.0, 0.7])
def test_loadings_show_how_errors_move_together(shared):
    rng = np.random.default_rng(3)
    errors = shared * rng.normal(size=(500, 1)) + (1 - shared**2) ** 0.5 * rng.normal(size=(500, 6))
    loadings = predicted(history(100 + 10 * errors, 400), DAYS[[400]]).loadings
    assert np.outer(loadings, loadings)[np.triu_indices(6, 1)] == approx(shared**2, abs=0.13)


def test_no_example_sees_its_own_day_or_a_later_one():
    from fuzzy_newsvendor_lightgbm.features import Examples, Features
    from fuzzy_newsvendor_lightgbm.table import Table

    rng = np.random.default_rng(4)
    offers, sold_out = rng.random((2, 500, 4)) < 0.2
    sales, known = counts(WEEK), calendar([30, 200, 420, 421, 450], offers)
    asked = Examples(np.arange(4), np.tile([420, 421, 422], (4, 1)), np.full(4, 417))
    whole = Table.of(history(sales, 500, sold_out, calendar=known), DAYS[-1])
    cut = Table.of(history(sales, 418, sold_out, calendar=known), DAYS[422])
    for seen, hidden in zip(
        *(Features(one).of(asked, ["discount"]) for one in (whole, cut)), strict=True
    ):
        np.testing.assert_array_equal(seen, hidden)


def test_refits_are_few_and_do_not_depend_on_the_order_of_calls(monkeypatch):
    fits, train = [], module.train
    monkeypatch.setattr(module, "train", lambda *given: fits.append(given) or train(*given))
    sales, shared = counts(WEEK), LightGBMForecaster(rounds=5)

    def on(day, forecaster):
        return predicted(history(sales, day), DAYS[[day]], forecaster).demands

    forwards = {day: on(day, shared) for day in range(200, 214)}
    assert len(fits) <= 2
    assert len({tuple(demands) for demands in forwards.values()}) == 14
    for day in (213, 200, 206):
        assert on(day, shared) == on(day, LightGBMForecaster(rounds=5)) == forwards[day]
    sales[50] += 30
    assert on(213, shared) == on(213, LightGBMForecaster(rounds=5)) != forwards[213]


def test_a_backtest_sees_no_later_sales_and_is_the_same_on_workers():
    problem = fn.Problem([fn.Item(name, price=3, cost=1) for name in "ab"])

    def orders(sold, **more):
        sales = fn.Sales.from_arrays(DAYS[:150], list("ab"), sold[:150])
        quick = {"forecaster": "lightgbm", "options": {"lightgbm.rounds": 5}}
        return fn.backtest(problem, sales, window="all", last=16, **quick, **more).orders

    sold = counts(WEEK, 2)
    before = orders(sold)
    np.testing.assert_array_equal(orders(sold, workers=fn.Workers(2, eager=True)), before)
    sold[142:] *= 2
    assert (orders(sold) == before).all(axis=1).tolist() == [True] * 9 + [False] * 7


@pytest.mark.parametrize("seed", range(16))
def test_odd_histories_that_are_long_enough_for_trees_give_usable_demands(seed):
    rng = np.random.default_rng(seed)
    sales = counts(rng.choice([0, 0.05, 3, 1e6], 5), 5, seed) * rng.choice([0.01, 1], 5)
    sales[:, 0] = 12
    sales[: rng.integers(400), 1] = rng.choice([0, np.nan])
    sales[rng.integers(400) :, 2] = rng.choice([0, np.nan])
    sales[rng.random(sales.shape) < rng.choice([0, 0.3])] = np.nan
    sales[np.arange(500) % 7 == rng.integers(10)] = np.nan
    past = history(sales, 400, rng.random(sales.shape) < rng.choice([0, 0.3, 1]))
    days = DAYS[400 + rng.choice([0, 9]) :][: rng.choice([1, 3])]
    prediction = predicted(past, days, LightGBMForecaster(rounds=3))
    assert np.all(np.abs(prediction.loadings) < 1)
    assert 11 <= prediction.demands[0].cut(1.0)[0] / len(days) < 150
    demands = [0 if demand is None else demand for demand in prediction.demands]
    plan = fn.solve(fn.Problem(fn.Items.from_arrays(price=3, cost=1, demand=demands), 100))
    assert plan.status == "optimal"


def test_a_short_history_falls_back_and_says_so():
    sales = counts(50, 3)
    sales[:8, 1], sales[:, 2] = np.nan, np.nan
    prediction = LightGBMForecaster().predict(history(sales, 10), DAYS[10:12], [None, 7, None])
    assert prediction.demands[0].mean == approx(2 * sales[:10, 0].mean())
    assert prediction.demands[1:] == [None, None]
    assert "too little history" in prediction.reasons[0]


@pytest.mark.parametrize("wrong", [{"rounds": 0}, {"rate": 0}, {"leaves": 1}, {"refit": 0}])
def test_options_are_checked(wrong):
    with pytest.raises(fn.InputError, match=f"lightgbm.{next(iter(wrong))} must"):
        LightGBMForecaster(**wrong)


def test_a_saved_forecast_gives_the_same_proven_order_and_nothing_else_is_printed(
    cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    lines = [
        f"{day},{a:g},{b:g}\n" for day, (a, b) in zip(DAYS[:120], counts(WEEK, 2), strict=False)
    ]
    (tmp_path / "sales.csv").write_text("date,rye,bun\n" + "".join(lines))
    (tmp_path / "items.csv").write_text("item,price,cost\nrye,3,1\nbun,2,1\n")
    words = "items.csv", "--history", "sales.csv", "--forecaster", "lightgbm"
    code, out, err = cli("forecast", *words, "--output", "next.csv")
    assert (code, "[LightGBM]" in out + err) == (0, False)
    sales, items = (
        fn.read_sales("sales.csv"),
        [fn.Item("rye", price=3, cost=1), fn.Item("bun", price=2, cost=1)],
    )
    direct = fn.solve(fn.Problem(fn.forecast(items, sales, forecaster="lightgbm").items, 60))
    assert direct.status == "optimal"
    assert fn.solve(fn.Problem(fn.read_items("next.csv"), 60)).order == approx(direct.order)


def test_listing_the_parts_does_not_import_lightgbm():
    code = "import sys; from fuzzy_newsvendor.cli.main import main; main(); print(*sys.modules)"
    words = subprocess.check_output([sys.executable, "-c", code, "plugins"], text=True).split()
    modules = words[words.index("builtins") :]
    assert "fuzzy_newsvendor_lightgbm" in modules
    assert "lightgbm" not in modules
