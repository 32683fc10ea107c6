"""The default forecaster on made-up shops whose true demand is known."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.history.calendar import Calendar, Occasion
from fuzzy_newsvendor.history.weekday import WeekdayForecaster
from fuzzy_newsvendor.history.weekday.panel import Timeline
from fuzzy_newsvendor.testing import check_forecaster

MONDAY, DAY = np.datetime64("2024-01-01"), np.timedelta64(1, "D")
WEEK = np.array([1, 1, 1, 1, 1.2, 1.6, 0.6])
EASTER = Occasion("Easter", "peak")


def predict(sales, *, ahead=(0,), shop=None, own=None, sold_out=False, period=1, priors=None):
    """``shop`` maps occasions to their rows; ``own`` is (days, items) of discounts."""
    sales = np.array(sales, dtype=float).reshape(len(sales), -1)
    rows, items = sales.shape
    calendar = None
    if shop or own is not None:
        span = np.arange((rows + max(ahead) + 1) * period)
        marks = np.array([np.isin(span, at) for at in (shop or {}).values()], dtype=float)
        offers = np.zeros((len(span), items, 0)) if own is None else own[..., None]
        marks, names = marks.reshape(-1, len(span)).T, ("discount",) * offers.shape[2]
        calendar = Calendar(MONDAY + DAY * span, tuple(shop or ()), marks, names, offers)
    days, names = MONDAY + DAY * period * np.arange(rows), tuple(map(str, range(items)))
    history = fn.History(
        days, names, sales, np.broadcast_to(sold_out, sales.shape), calendar, period
    )
    wanted = MONDAY + DAY * period * (rows + np.array(ahead))
    return WeekdayForecaster().predict(history, wanted, priors or [None] * items)


def means(*args, **more):
    return np.array([demand.mean for demand in predict(*args, **more).demands])


def noisy(mean, noise=0.1, seed=0):
    rng = np.random.default_rng(seed)
    return rng.poisson(mean * rng.gamma(noise**-2, noise**2, np.shape(mean))).astype(float)


def flat(days, items=4, level=100.0):
    return np.full((days, items), level)


def carried_over(days, items, share, seed=0):
    errors = np.random.default_rng(seed).normal(0, 0.2, (days, items))
    for day in range(1, days):
        errors[day] += share * errors[day - 1]
    return 200 * np.exp(errors)


def test_fading_sums_against_their_definition():
    rng = np.random.default_rng(0)
    days = np.cumsum(rng.choice([1, 1, 2, 5, 700], 300, p=[0.4, 0.3, 0.2, 0.09, 0.01]))
    time, values, lag = Timeline(days, 299, 1), rng.normal(size=(300, 2)), days[:, None] - days
    for half_life in (0.7, 40):
        weights = 0.5 ** (np.abs(lag) / half_life)
        assert time.around(values, half_life) == approx(weights @ values)
        assert time.before(values, half_life) == approx(
            (weights * (lag > 0)) @ values * 2 ** (1 / half_life)
        )
    assert time.back(values, 7) == approx((lag == 7) @ values)


def test_it_learns_how_fast_the_level_moves():
    def reaction(share):
        sales = carried_over(500, 6, share)
        sales[-1] = 200
        jumped = sales.copy()
        jumped[-1, 0] = 300
        return np.log(means(jumped)[0] / means(sales)[0]) / np.log(1.5)

    assert reaction(0) < 0.1
    assert reaction(0.8) > 0.5


def test_old_history_does_no_harm():
    recent = noisy(WEEK[np.arange(210) % 7, None] * flat(210))
    old = noisy(WEEK[::-1][np.arange(700) % 7, None] * flat(700, level=400.0))
    for ahead in (1, 5):
        truth = 100 * WEEK[ahead]
        assert means(np.vstack([old, recent]), ahead=[ahead]).mean() == approx(truth, rel=0.12)


def test_one_past_easter_helps_and_is_named():
    mean = flat(200)
    mean[50] *= 2
    eve = EASTER._replace(offset=-1)
    mean[49] *= 1.5
    sales, shop = noisy(mean), {EASTER: [50, 201], eve: [49, 200]}
    before, on = (predict(sales, shop=shop, ahead=[ahead]) for ahead in (0, 1))
    assert 170 < on.demands[0].mean < 215
    assert "Easter +" in on.reasons[0]
    assert "the eve of Easter +" in before.reasons[0]
    plain = predict(sales, shop={EASTER: [50]}).demands[0]
    assert on.demands[0].sd / on.demands[0].mean > 1.2 * plain.sd / plain.mean


def test_a_peak_may_belong_to_one_item():
    mean = flat(300)
    mean[[50, 150], 0] *= 4
    found = means(noisy(mean), shop={EASTER: [50, 150, 300]})
    assert found[0] > 300
    assert found[1:] == approx(100, rel=0.2)


def test_one_large_lot_on_a_special_day_does_not_run_away():
    sales = noisy(flat(14, 6, 10.0)) * (np.random.default_rng(0).random((14, 6)) < 0.3)
    sales[13, 0] = 90
    lead_up = EASTER._replace(offset=-2)
    assert means(sales, shop={lead_up: [13, 14]})[0] < 45


def test_an_event_never_seen_changes_only_the_spread():
    sales = noisy(flat(60))
    plain, new = predict(sales), predict(sales, shop={Occasion("fair", "event"): [60]})
    assert new.demands[0].mean == approx(plain.demands[0].mean, rel=0.01)
    assert new.demands[0].sd > plain.demands[0].sd
    assert "fair" not in new.reasons[0]


def test_a_new_holiday_borrows_from_sundays_and_from_other_holidays():
    new = Occasion("May Day", "holiday")
    assert means(noisy(WEEK[np.arange(70) % 7, None] * flat(70)), shop={new: [70]}).mean() < 80
    mean = flat(140)
    mean[[20, 50, 80, 110]] *= 1.6
    others = {Occasion(str(day), "holiday"): [day] for day in (20, 50, 80, 110)}
    assert means(noisy(mean), shop=others | {new: [140]}).mean() > 130


def test_a_discount_counts_by_its_depth_even_for_an_item_that_never_had_one():
    own = np.random.default_rng(0).choice([0, 0, 0, 0.1, 0.3], (40, 12)).repeat(3, axis=0)
    own[:, 0], own[-1, :3] = 0, [0.3, 0.1, 0]
    own[-1, 0] = 0.3
    result = predict(noisy(50 * np.exp(2 * own[:-1])), own=own)
    assert [one.mean for one in result.demands[:3]] == approx(50 * np.exp([0.6, 0.2, 0]), rel=0.1)
    assert ["discount +" in reason for reason in result.reasons[:3]] == [True, True, False]


def test_last_years_season_counts():
    rush = np.where((np.arange(364 * 3) % 364 - 300) ** 2 < 100, 2.0, 1.0)[: 728 + 292, None]
    result = predict(noisy(rush * flat(len(rush)))[:-1])
    assert result.demands[0].mean > 112
    assert "this time last year +" in result.reasons[0]


def test_the_reasons_name_only_what_matters():
    sales = WEEK[np.arange(82) % 7, None] * flat(82)
    assert predict(sales).reasons[0] == "Saturday +50%"
    assert predict(sales[:-1], ahead=[0, 1]).reasons[0] == "Friday and Saturday +30%"
    assert predict(flat(82)).reasons[0] == ""
    sales[-8:] *= 1.4
    assert "% above last month" in predict(sales).reasons[0]


@pytest.mark.parametrize("stock", [95, 115])
def test_sell_outs_and_blanks_leave_the_demand_as_it_is(stock):
    demand = noisy(flat(200, 10), 0.2)
    sales = np.minimum(demand, stock)
    sales[np.random.default_rng(1).random(sales.shape) < 0.1] = np.nan
    found = predict(sales, sold_out=demand >= stock).demands
    assert np.mean([one.mean for one in found]) == approx(100, rel=0.05)
    assert np.mean([one.sd for one in found]) == approx(500**0.5, rel=0.22)


def test_slow_sellers_keep_their_mean_and_their_zeros():
    sales = np.random.default_rng(0).poisson(0.5, (200, 30))
    found = predict(sales).demands
    assert np.mean([one.mean for one in found]) == approx(0.5, rel=0.08)
    assert np.mean([one.cdf(np.array(0.0)) for one in found]) == approx(np.exp(-0.5), abs=0.04)
    assert all(isinstance(one, fn.NegativeBinomial) for one in found)


def test_lumpy_sellers_keep_their_mean_and_their_zeros():
    sales = noisy(flat(200, 30, 20.0)) * (np.random.default_rng(1).random((200, 30)) < 0.25)
    found, week = predict(sales).demands, predict(sales, ahead=range(7)).demands
    assert np.mean([one.mean for one in found]) == approx(5, rel=0.1)
    assert np.mean([one.chance for one in found]) == approx(0.25, abs=0.03)
    assert np.mean([one.mean for one in week]) == approx(35, rel=0.1)
    assert np.mean([one.cdf(np.array(0.0)) for one in week]) == approx(0.75**7, abs=0.04)


def test_items_that_come_and_go_are_no_fall_in_demand():
    sales = noisy(flat(120, 5))
    sales[70:117, 0], sales[100:, 1], sales[:112, 2] = 0, 0, 0
    result = predict(sales)
    assert [result.demands[at].mean for at in (0, 2, 3, 4)] == approx([100] * 4, rel=0.13)
    assert result.demands[1].quantile(np.array(0.9)) == 0
    assert result.reasons[1].startswith("none sold in the last 20 days")


def test_an_item_sold_only_at_weekends_is_not_taken_for_absent():
    sales = noisy(flat(70, 3))
    sales[np.arange(70) % 7 < 5, 0] = 0
    monday, saturday = (predict(sales[:days]).demands[0] for days in (63, 68))
    assert monday.mean < 3
    assert saturday.quantile(np.array([0.3, 0.7])) == approx([100, 100], rel=0.2)


@pytest.mark.parametrize("share", [0, 0.7])
def test_a_total_is_as_wide_as_its_errors_carry_over(share):
    sales = carried_over(400, 20, share)
    one, five = predict(sales).demands, predict(sales, ahead=range(5)).demands
    widening = np.mean([b.sd / a.sd for a, b in zip(one, five, strict=True)])
    assert widening == approx(np.linalg.norm(np.cumsum(share ** np.arange(5))), rel=0.15)


def test_weekly_rows_give_weekly_totals():
    mean = flat(60, level=700.0)
    mean[10] *= 1.5
    sales = noisy(mean, 0.05)
    assert means(sales, period=7, ahead=[0, 1]) == approx(1400, rel=0.07)
    assert 850 < means(sales, period=7, shop={EASTER: [73, 424]}).mean() < 1100


def test_loadings_and_spread_are_those_of_the_errors():
    rng, loadings = np.random.default_rng(0), np.array([0.8, 0.8, 0.6, 0.6, 0.3, 0])
    errors = rng.normal(size=(600, 1)) * loadings
    errors += rng.normal(size=(600, 6)) * np.sqrt(1 - loadings**2)
    result = predict(stats.gamma(25, scale=8).ppf(stats.norm.cdf(errors)))
    assert result.loadings == approx(loadings, abs=0.17)
    assert np.mean([one.sd for one in result.demands]) == approx(40, rel=0.1)


@pytest.mark.parametrize("days", [7, 28, 150])
def test_the_stated_tenth_and_ninetieth_percentiles_hold(days):
    levels = []
    for seed in range(60):
        busy = np.random.default_rng(seed).lognormal(0, 0.1, (days + 1, 1))
        sales = noisy(WEEK[(seed + np.arange(days + 1)) % 7, None] * busy * flat(1, 10), 0.15, seed)
        found = predict(sales[:-1]).demands
        levels += [one.cdf(sold) for one, sold in zip(found, sales[-1], strict=True)]
    assert np.mean(np.abs(np.array(levels) - 0.5) < 0.4) == approx(0.8, abs=0.08)


def test_the_unit_of_weighed_goods_does_not_matter():
    sales = carried_over(90, 3, 0.3)
    assert 1000 * means(sales / 1000) == approx(means(sales), rel=1e-3)


def test_it_keeps_the_contract():
    check_forecaster("weekday", examples=60)


@pytest.mark.parametrize("seed", range(40))
def test_odd_histories_give_sane_demands(seed):
    rng = np.random.default_rng(seed)
    shape = rng.choice([1, 2, 3, 9, 40, 400]), rng.integers(1, 6)
    sales = noisy(np.ones(shape) * rng.choice([0, 0.05, 1, 30, 1e9], shape[1]), 0.7, seed)
    sales *= rng.choice([1, 1, 0.001], shape[1]) * (rng.random(shape) < rng.choice([0.1, 1, 1]))
    sales[rng.integers(shape[0]) :, 0] = rng.choice([0, 7, np.nan])
    sales[rng.random(shape) < rng.choice([0, 0.5])] = np.nan
    ahead = [[0], [0, 1, 3], [900]][rng.integers(3)]
    shop = {EASTER: rng.integers(0, shape[0] + 2, 3)} if rng.random() < 0.5 else None
    sold_out = rng.random(shape) < rng.choice([0, 0, 0.5, 1])
    result = predict(sales, ahead=ahead, shop=shop, sold_out=sold_out, period=rng.choice([1, 7]))
    assert np.all(np.abs(result.loadings) < 1)
    for demand, column in zip(result.demands, sales.T, strict=True):
        assert (demand is None) == np.isnan(column).all()
        assert demand is None or demand.mean <= 10 * len(ahead) * np.nanmax(column)


def tables(folder, items, sales):
    (folder / "items.csv").write_text("item,price,cost\n" + items)
    (folder / "sales.csv").write_text("\n".join(sales))
    return folder / "items.csv", "--history", folder / "sales.csv"


@pytest.mark.parametrize("items", ["Platter,20,2\n", "Platter,20,2\nTea,3,1\nPie,5,1\n"])
def test_a_lumpy_item_from_the_command_line(cli, tmp_path, items):
    days, sold = (
        np.datetime64("2026-03-13") + DAY * np.arange(28),
        (1, 4, 8, 10, 13, 16, 20, 22, 25),
    )
    rows = [
        f"{day},{10 * (at in sold)},{48 + at % 5},{at * at % 5 % 4}" for at, day in enumerate(days)
    ]
    given = tables(tmp_path, items, ["date,Platter,Tea,Pie", *rows])
    saved = tmp_path / "saved.csv"
    estimate = json.loads(cli("forecast", *given, "--json", "--output", saved)[1])
    assert estimate["items"][0]["mean"] == approx(3.2, rel=0.1)
    assert json.loads(cli("solve", *given, "--integer", "--json")[1])["order"]["Platter"] in (
        10,
        11,
    )
    assert "lumpy(" in saved.read_text()
    assert ("negative-binomial(" in saved.read_text()) == ("Pie" in items)
    direct, reread = (json.loads(cli("solve", *one, "--json")[1]) for one in (given, [saved]))
    assert direct["order"] == reread["order"]


def test_a_pivots_blanks_keep_a_slow_items_mean(cli, tmp_path):
    rows = [f"2026-03-{day},10,{'6,16' if day % 3 == 2 else ',10'}" for day in range(13, 22)]
    header = ["Sum of Qty,Column Labels,,", "Row Labels,Scone,Tart,Grand Total"]
    given = tables(tmp_path, "Scone,3,1\nTart,5,2\n", [*header, *rows, "Grand Total,90,18,108"])
    estimate = json.loads(cli("forecast", *given, "--json")[1])
    assert [item["mean"] for item in estimate["items"]] == approx([10, 2], rel=0.1)


def test_items_that_never_sold_move_with_nothing():
    assert predict(flat(30, level=0)).loadings.tolist() == [0, 0, 0, 0]


def test_a_day_years_ahead_keeps_a_sensible_spread():
    for demand in predict(noisy(flat(400)), ahead=(2000,)).demands:
        assert demand.mean == approx(100, rel=0.1)
        assert 12 < demand.sd < 40


def test_a_steady_slow_seller_is_seldom_said_to_be_running_high_or_low():
    sales = np.column_stack([noisy(flat(200, 1)), noisy(flat(200, 40, level=0.2))])
    assert sum("running" in reason for reason in predict(sales).reasons[1:]) <= 4
