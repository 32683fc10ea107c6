"""Shops whose sales, closing days or events are not the plain daily kind."""

import datetime

import numpy as np
import pytest

import fuzzy_newsvendor as fn

ITEMS = [fn.Item("bread", 5, 2), fn.Item("cake", 9, 3)]
YEARS = np.arange("2024-01-01", "2025-06-07", dtype="datetime64[D]")
# The public holidays of all Germany, from the first of these days to the last.
HOLIDAYS = [
    "2024-01-01",
    "2024-03-29",
    "2024-04-01",
    "2024-05-01",
    "2024-05-09",
    "2024-05-20",
    "2024-10-03",
    "2024-12-25",
    "2024-12-26",
    "2025-01-01",
    "2025-04-18",
    "2025-04-21",
    "2025-05-01",
    "2025-05-29",
]


def sales_on(days, shut=()):
    rng = np.random.default_rng(0)
    sold = rng.poisson(np.outer(rng.lognormal(0, 0.2, len(days)), [100, 40]))
    sold[np.isin(days, np.array(shut, "datetime64[D]"))] = 0
    return fn.Sales.from_arrays(days, ["bread", "cake"], sold)


@pytest.mark.parametrize(
    ("since", "shut", "open_days"),
    [
        (0, HOLIDAYS, 2),
        (0, ["2024-05-20"], 2),
        (0, [day for day in HOLIDAYS if day != "2024-05-20"], 3),
        (200, HOLIDAYS, 2),
        (200, HOLIDAYS[:-1], 3),
        (500, HOLIDAYS, 3),
    ],
)
def test_an_order_over_whit_monday_leaves_it_out_if_the_shop_shuts(since, shut, open_days):
    result = fn.forecast(ITEMS, sales_on(YEARS[since:], shut), days=3, holidays="DE")
    assert len(result.to_dict()["days"]) == open_days
    assert result.rows()[0]["mean"] == pytest.approx(100 * open_days, rel=0.2)
    assert any("(2025-06-09)" in note for note in result.notes) == (open_days == 2)
    assert not any("always shut" in note for note in result.notes)


def test_an_order_for_only_such_a_holiday_is_made_with_a_warning():
    with pytest.warns(fn.NewsvendorWarning, match="shop is shut on .*Monday"):
        result = fn.forecast(ITEMS, sales_on(YEARS, HOLIDAYS), day="2025-06-09", holidays="DE")
    assert result.day == datetime.date(2025, 6, 9)


@pytest.mark.parametrize("apart", [14, 30])
def test_totals_of_longer_than_a_week_are_pointed_out(apart):
    sales = sales_on(YEARS[::apart])
    with pytest.warns(fn.NewsvendorWarning, match=f"an order is for about {apart} days"):
        fn.forecast(ITEMS, sales)
    with pytest.warns(fn.NewsvendorWarning, match=f"an order is for about {apart} days"):
        fn.backtest(fn.Problem(ITEMS), sales, window="all", last=40)


def test_a_backtest_of_weekly_sales_counts_weeks():
    notes = fn.backtest(fn.Problem(ITEMS), sales_on(YEARS[:140:7]), last=14).notes
    assert notes == ("Sales from 2024-01-01 to 2024-05-13: open on 20 of 20 weeks.",)


def test_too_few_sales_for_all_history_do_not_ask_for_a_shorter_all():
    with pytest.raises(fn.InputError, match=r"span 1 day, .* Give more sales, or a .* under 14"):
        fn.backtest(fn.Problem(ITEMS), sales_on(YEARS[:1]), window="all")


def test_a_backtest_that_scores_nothing_says_so():
    with pytest.warns(fn.NewsvendorWarning) as caught:
        fn.backtest(fn.Problem([fn.Item("tart", 5, 2, 10)]), sales_on(YEARS[:30]))
    assert any("nothing was scored" in str(one.message) for one in caught)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_saved_forecast_keeps_its_likely_range(tmp_path, kind):
    with pytest.warns(fn.NewsvendorWarning, match="not in the sales"):
        items = fn.forecast([*ITEMS, fn.Item("tart", 5, 2, 10)], sales_on(YEARS)).items
    fn.save(items, tmp_path / f"saved.{kind}")
    saved = fn.read_items(tmp_path / f"saved.{kind}")
    direct, again, apart = (
        fn.solve(fn.Problem(one)).likely_range[0]
        for one in (items, saved, saved.with_demand([item.demand for item in saved]))
    )
    assert again == pytest.approx(direct, rel=1e-4)
    assert apart > 1.02 * direct
    assert np.isnan(saved.loadings).tolist() == [False, False, True]


def test_a_loading_beyond_one_is_refused():
    table = {"item": ["a"], "price": [5], "cost": [2], "demand": [9], "forecast_loading": [3]}
    with pytest.raises(fn.InputError, match=r"forecast_loading.*-1 to 1"):
        fn.read_items(table)


def test_an_event_may_run_from_one_day_to_another():
    table = {"From": ["11/05/2025", "01/06/2025"], "To": ["13/05/2025", ""], "Event": ["a", "b"]}
    events = fn.read_events(table)
    assert events.days.astype(str).tolist() == [
        *("2025-05-11", "2025-05-12", "2025-05-13", "2025-06-01")
    ]
    assert events.names == ("a", "a", "a", "b")
    assert events.place(0, "event") == events.place(2, "event") != events.place(3, "event")


@pytest.mark.parametrize("end", ["2025-05-10", "2052-05-12", "soon"])
def test_an_end_that_cannot_be_is_refused(end):
    with pytest.raises(fn.InputError, match="column 'end'"):
        fn.read_events({"start": ["2025-05-11"], "end": [end], "event": ["fair"]})


def test_a_promotion_given_for_some_of_the_days_is_not_called_missing():
    days = YEARS[:31].astype(str).tolist()
    table = {
        "date": days,
        "item": ["bread"] * 31,
        "quantity": [40] * 30 + [""],
        "promo": ["yes", "no", "no"] * 10 + ["yes"],
    }
    notes = fn.forecast(ITEMS[:1], fn.read_sales(table), days=2).notes
    assert any("not given for every day for 1 of 1" in note for note in notes)
