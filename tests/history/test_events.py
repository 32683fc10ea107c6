import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests.history.spy import MONDAY, items, shown, steady

SALES = steady("2026-01-05", "2026-01-18")
ROWS = [
    {"date": "2026-01-10", "event": "Market", "item": "", "amount": ""},
    {"date": "2026-01-19", "event": "market", "item": "", "amount": "2"},
    {"date": "2026-01-12", "event": "flyer", "item": "B", "amount": "20%"},
]


def lines(values, header="discount", sold=None):
    """Item a has the values, and item b none."""
    sold = sold or [17 + day * day % 11 for day in range(len(values))]
    return [
        {"date": str(MONDAY + day), "item": item, "quantity": count, header: value}
        for day, pair in enumerate(zip(sold, values, strict=True))
        for item, count, value in (("a", *pair), ("b", 30, ""))
    ]


@pytest.mark.parametrize("kind", ["rows", "frame", "csv", "xlsx", "tuples", "read"])
def test_events_from_any_table(kind, tmp_path):
    frame = pd.DataFrame(ROWS)
    frame.to_csv(tmp_path / "csv", index=False)
    frame.to_excel(tmp_path / "e.xlsx", index=False)
    sources = {"rows": ROWS, "frame": frame, "csv": tmp_path / "csv", "xlsx": tmp_path / "e.xlsx"}
    sources["tuples"] = [("2026-01-10", "Market"), *(tuple(row.values()) for row in ROWS[1:])]
    spy = shown(SALES, events=sources.get(kind, fn.read_events(ROWS)))
    assert spy.on("2026-01-10") == {("Market", "event", 0): 1}
    assert spy.on("2026-01-19") == {("Market", "event", 0): 2}
    assert np.argwhere(spy.offer("flyer")).tolist() == [[7, 1]]
    assert (spy.offer("flyer").sum(), "Never seen" in spy.notes) == (0.2, False)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"item": "bb"}, r"row \d, column 'item'.*Did you mean 'b'"),
        ({"date": "soon"}, r"row \d, column 'date'"),
        ({"date": "03/04/2026"}, "day or the month first"),
        ({"event": ""}, "Name the event"),
        ({"amount": "-2"}, "below zero"),
        ({"amount": "big"}, "column 'amount'"),
    ],
)
def test_a_bad_event(change, words):
    with pytest.raises(fn.InputError, match=words):
        shown(SALES, events=[ROWS[0] | change])


def test_an_event_never_seen_is_named():
    events = [ROWS[0], ROWS[1] | {"event": "markt"}]
    assert "not known: 'markt' (nearest: 'Market')." in shown(SALES, events=events).notes


@pytest.mark.parametrize(
    ("header", "on", "off", "share"),
    [
        ("promo", "yes", "no", 1),
        ("onpromotion", "True", "False", 1),
        ("promotion", "2 for 1", "", 1),
        ("discount", 0.25, 0, 0.25),
        ("discount", "25%", "", 0.25),
        ("Discount %", 12, 0, 0.12),
        ("discount", 20, 0, 0.2),
    ],
)
def test_a_promotion_column(header, on, off, share):
    spy = shown(fn.read_sales(lines([off, on, off, off, on, off], header)))
    assert spy.offer(header).T.tolist() == [[0, share, 0, 0, share, 0, 0], [0] * 7]
    assert "It is taken to be none" in spy.notes


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("discount", [0, 3.4, 0, 7.15]),
        ("discount", [0, 0.2, 0, 0.4]),
        ("discount", [0, 20, 0, 40]),
        ("Discount amount", [0, 0.5, 0, 0.5]),
        ("Discounts", ["$0.00", "-$0.50", "$0.00", "-$0.50"]),
    ],
)
def test_money_taken_off_is_no_plan(header, values):
    with pytest.warns(fn.NewsvendorWarning, match="ignored columns"):
        spy = shown(fn.read_sales(lines(values, header, sold=[5, 10, 5, 20])))
    assert (spy.history.calendar, "may be money" in spy.notes) == (None, True)


def test_a_discount_for_some_customers_is_no_plan():
    with pytest.warns(fn.NewsvendorWarning, match="ignored columns"):
        sales = fn.read_sales(lines([0, "10%", 0]) + lines([0, 0, 0]))
    assert not sales.promotions


def test_promotions_in_a_wide_table():
    table = {"date": [str(MONDAY + day) for day in range(3)], "a": [9, 8, 7], "b": [5, 6, 7]}
    spy = shown(fn.read_sales(table | {"promo": [0, 1, 0], "b discount": [0.3, 0, 0]}))
    assert spy.history.names == ("a", "b")
    assert spy.offer("promo")[:2].tolist() == [[0, 0], [1, 1]]
    assert spy.offer("discount")[:2].tolist() == [[0, 0.3], [0, 0]]


def test_a_line_filled_in_ahead_is_a_coming_promotion():
    ahead = {"date": "2026-01-09", "item": "a", "quantity": "", "discount": 0.4}
    spy = shown(fn.read_sales([*lines([0, 0.2, 0, 0]), ahead]))
    assert (str(spy.result.day), spy.offer("discount")[-1].tolist()) == ("2026-01-09", [0.4, 0])


def test_a_lasting_discount_goes_on_unless_an_event_says_otherwise():
    sales = fn.read_sales(lines([0.1, 0.1, 0.1, 0.3, 0.3]))
    assert shown(sales).offer("discount")[-1].tolist() == [0.3, 0]
    assert "not given for 2 of 2 items. It is taken to stay" in shown(sales).notes
    for amount, share in (("0", 0), ("15%", 0.15), ("15", 0.15), ("0.15", 0.15), ("", 0.1)):
        spy = shown(sales, events=[{"date": "2026-01-10", "event": "Discount", "amount": amount}])
        assert spy.offer("discount")[-1] == approx([share, share])
        assert "not given" not in spy.notes


def test_the_days_own_plan_is_known_unless_its_line_betrays_a_sale():
    rows = lines([0, 0.2, 0, 0, 0.5])
    assert shown(fn.read_sales(rows), day="2026-01-09").offer("discount")[-1, 0] == 0.5
    del rows[4]  # the item has lines only on the days when it sells
    assert shown(fn.read_sales(rows), day="2026-01-09").offer("discount")[-1, 0] == 0


@pytest.mark.parametrize("days", [1, 3])
def test_nothing_later_changes_a_forecast(days):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(
        lines(rng.choice([0, 0.2], 90).tolist(), sold=rng.poisson(30, 90).tolist())
    ).assign(sold_out=rng.integers(0, 2, 180))
    day = MONDAY + 38
    events = [{"date": str(MONDAY + at), "event": "fair", "item": ""} for at in (3, 20, 38)]

    def estimate(frame, events):
        sales, given = fn.read_sales(frame), {"day": str(day), "days": days, "holidays": "US"}
        result = fn.forecast(items("a", "b"), sales, events=events, **given)
        calendar = shown(sales, events=events, **given).history.calendar
        return result.to_dict(), calendar.occasions, calendar.shop.tolist(), calendar.own.tolist()

    changed = frame.copy()
    changed.loc[changed.date >= str(day), ["quantity", "sold_out"]] = [900, 1]
    changed.loc[changed.date >= str(day + days), "discount"] = 0.9
    later = [
        {"date": str(day + days), "event": name, "item": item}
        for name, item in (("FAIR", "a"), ("new", ""), ("discount", "b"))
    ]
    assert estimate(changed, later + events) == estimate(frame, events)
    assert estimate(frame[frame.date < str(day + days)], events) == estimate(frame, events)
