import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import fuzzy_newsvendor as fn

MONDAY, DAY = np.datetime64("2026-01-05"), np.timedelta64(1, "D")
WEEK = np.array([1, 1, 1, 1, 1.2, 2, 0.6])


def sales_of(quantities, **more):
    quantities = np.array(quantities, dtype=float).reshape(len(quantities), -1)
    names = [str(number + 1) for number in range(quantities.shape[1])]
    return fn.Sales.from_arrays(
        MONDAY + DAY * np.arange(len(quantities)), names, quantities, **more
    )


def items_for(sales, priors=None):
    return fn.Items.from_arrays(price=1, cost=0.3, demand=priors or [None] * len(sales.names))


def demand(sales, priors=None, **more):
    return fn.forecast(items_for(sales, priors), sales, **more).items[0].demand


def shop(days, levels, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(WEEK[np.arange(days) % 7, None] * levels * rng.lognormal(0, 0.1, (days, 1)))


def test_the_weekday_pattern_is_learnt():
    sales = sales_of(shop(28, [100, 40, 10]))
    means = [demand(sales, day=day).mean for day in ("2026-02-02", "2026-02-07", "2026-02-08")]
    assert means == approx([100, 200, 60], rel=0.15)


def test_an_item_with_few_days_borrows_the_shops_pattern():
    quantities = shop(26, [20, 100, 100]).astype(float)
    quantities[:21, 0] = np.nan
    assert demand(sales_of(quantities)).mean == approx(40, rel=0.25)


def test_recent_days_count_more():
    assert (
        demand(sales_of([50] * 14 + [70] * 14)).mean
        > 62
        > 58
        > demand(sales_of([70] * 14 + [50] * 14)).mean
    )


def test_less_data_gives_a_wider_spread():
    assert demand(sales_of([100, 110, 90])).sd > 1.15 * demand(sales_of([100, 110, 90] * 10)).sd


def test_sell_outs_are_lower_bounds():
    true = np.random.default_rng(0).normal(100, 20, 56).round()
    capped = np.minimum(true, 100)
    aware = demand(sales_of(capped, sold_out=(true >= 100)[:, None]))
    assert demand(sales_of(capped)).mean < aware.mean - 4
    assert aware.mean == approx(true.mean(), rel=0.08)


def test_sell_outs_far_under_an_estimate_do_not_refute_it():
    sales = sales_of([20] * 7, sold_out=True)
    assert demand(sales, [fn.Triangular(50, 70, 90)]).mean == approx(70, rel=0.1)


def test_sales_gradually_outweigh_the_estimate():
    means = [demand(sales_of([20] * days), [fn.Triangular(50, 70, 90)]).mean for days in (1, 7, 56)]
    assert 70 > means[0] > 50 > means[1] > 25 > means[2] > 20


def test_unmatched_items_are_reported_and_a_new_one_keeps_its_estimate():
    sales = fn.Sales.from_arrays([MONDAY], ["Rye Bread", "pretzl"], [[5, 6]])
    items = [fn.Item("rye bread", 2, 1), fn.Item("pretzel", 2, 1, fn.Triangular(1, 2, 3))]
    with pytest.warns(fn.NewsvendorWarning, match="nearest") as caught:
        estimate = fn.forecast(items, sales)
    assert (len(caught), estimate.items[1].demand) == (2, fn.Triangular(1, 2, 3))
    with pytest.raises(fn.InputError, match="nearest name in the sales is 'pretzl'"):
        fn.forecast([fn.Item("pretzel", 2, 1)], sales)


def test_spellings_of_one_item_are_summed():
    sales = fn.Sales.from_arrays([MONDAY], ["roll", "ROLL", "bun (units)"], [[30, 20, 40]])
    estimate = fn.forecast([fn.Item("roll", 2, 1), fn.Item("bun", 2, 1)], sales)
    assert [item.demand.mean for item in estimate.items] == approx([50, 40], rel=0.1)
    assert "'ROLL' as 'roll'" in " ".join(estimate.notes)


def test_a_users_own_forecaster():
    class Yesterday:
        def forecast(self, history, day, priors):
            return history.quantities[-1]

    sales = sales_of([5, 6, 7, 8])
    assert demand(sales, forecaster=Yesterday()) == fn.Crisp(8)
    result = fn.backtest(fn.Problem(items_for(sales)), sales, window=2, forecaster=Yesterday())
    assert result.orders.tolist() == [[6], [7]]
    assert (result.record.profit, result.record.regret) == approx((13 * 0.7, 2 * 0.7))
    assert (result.record.waste, result.record.fill_rate) == (0, approx(13 / 15))


def test_the_baselines_against_their_formulas():
    sold = shop(22, [100])[:, 0]
    sales = sales_of(sold)
    result = fn.backtest(fn.Problem(items_for(sales)), sales, window=21)
    samples = [sold[:21], sold[:21:7]]
    orders = [np.quantile(sample, 0.7, method="inverted_cdf") for sample in samples]
    orders += [stats.norm(sample.mean(), sample.std(ddof=1)).ppf(0.7) for sample in samples]
    assert [one.profit for one in result.baselines] == approx(
        [min(x, sold[21]) - 0.3 * x for x in orders]
    )


def test_it_beats_the_baselines_on_a_shop_with_a_weekly_rhythm():
    sales = sales_of(shop(120, [100, 40, 10, 25]))
    result = fn.backtest(fn.Problem(items_for(sales)), sales, window=14)
    assert result.record.regret < min(baseline.regret for baseline in result.baselines)


@settings(max_examples=10)
@given(st.integers(8, 17), st.sampled_from([0, 1, 900, np.nan]))
def test_a_later_day_never_changes_an_earlier_order(changed, value):
    def orders(quantities):
        sales = sales_of(quantities)
        result = fn.backtest(fn.Problem(items_for(sales), 20), sales, window=7)
        return dict(zip(result.days, result.orders.tolist(), strict=True))

    quantities = shop(18, [30, 3]).astype(float)
    quantities[9] = 0
    before = orders(quantities)
    quantities[changed:] = value
    after = orders(quantities)
    assert MONDAY + DAY * 9 not in before
    for day in before:
        if day < MONDAY + DAY * changed or (day == MONDAY + DAY * changed and day in after):
            assert after[day] == before[day]


def test_the_commands(cli, tmp_path):
    items, sales, saved = (tmp_path / name for name in ("items.csv", "sales.csv", "saved.csv"))
    items.write_text("item,price,cost\na,3,1\nb,3,2\n")
    rows = [f"{MONDAY + DAY * day},{a},{b}" for day, (a, b) in enumerate(shop(10, [50, 9]))]
    sales.write_text("date,a,b\n" + "\n".join(rows))
    code, out, err = cli("solve", items, "--history", sales, "--json", "--option", "weekday.days=9")
    assert (code, "Thursday 2026-01-15" in err, "warning" in err) == (0, True, False)
    assert (
        "p90"
        in cli(
            "forecast", items, "--history", sales, "--output", saved, "--option", "weekday.days=9"
        )[1]
    )
    assert json.loads(cli("solve", saved, "--json")[1])["order"] == json.loads(out)["order"]
    out = cli("backtest", items, "--history", sales, "--window", 7, "--json", "--output", saved)[1]
    assert len(json.loads(out)["baselines"]) == 4
    assert saved.read_text().startswith("date,item,quantity\n2026-01-12,a,")
    assert "shorter --window" in cli("backtest", items, "--history", sales)[2]
    assert "--history" in cli("solve", items)[2]


def test_a_freak_cell_is_left_out_and_named():
    sales = sales_of([50, 52, 5012345678900, 48, 50])
    estimate = fn.forecast(items_for(sales), sales)
    assert estimate.items[0].demand.mean == approx(50, rel=0.1)
    assert "on 2026-01-07" in " ".join(estimate.notes)


def test_dates_filled_in_ahead_do_not_move_the_day():
    sales = sales_of([50, 52, np.nan, np.nan])
    assert str(fn.forecast(items_for(sales), sales).day) == "2026-01-07"


@pytest.mark.parametrize(
    ("offsets", "sold", "words"),
    [
        ([0, 1, 2, 3, 4], [50, 50, 50, 50, 2], "not over"),
        ([0, 1, 2, 9000], [50] * 4, "jump from 2026-01-07"),
        ([*range(90), 9000], [50] * 91, "jump from 2026-04-04"),
        ([0, 1, 2, 3, 4, 7, 8, 9, 10, 11], [50] * 10, "never open"),
    ],
)
def test_a_history_that_looks_mistaken_is_pointed_out(offsets, sold, words):
    sales = fn.Sales.from_arrays(MONDAY + DAY * np.array(offsets), ["1"], np.array(sold)[:, None])
    with pytest.warns(fn.NewsvendorWarning, match=words):
        demand(sales)
