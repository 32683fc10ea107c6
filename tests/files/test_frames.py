from decimal import Decimal

import numpy as np
import pandas
import polars
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.basics.checks import share, widened

COLUMNS = {
    "item": ["Scone", "Low cost tart"],
    "price": [5.3, 9],
    "cost": [0.1, 4],
    "demand": [9, 8],
}
WANTED = [fn.Item(*row[:3], fn.Crisp(row[3])) for row in zip(*COLUMNS.values(), strict=True)]
ORIENTS = ["dict", "list", "series", "split", "tight", "records", "index"]
NARROW = {"price": "float32", "cost": "float32"}


@pytest.mark.parametrize("orient", ORIENTS)
def test_every_orient_reads_like_the_frame(orient):
    frame = pandas.DataFrame(COLUMNS)
    frames = [frame, frame.set_axis([7, 3]), frame.astype(NARROW)]
    frames += [frame.set_index("item")] * (orient not in ("list", "records"))
    for one in frames:
        assert list(fn.read_items(one.to_dict(orient))) == WANTED


@pytest.mark.parametrize("orient", ["dict", "series", "split", "tight", "index"])
def test_sales_keep_the_dates_of_their_index(orient):
    days = pandas.date_range("2026-03-02", periods=2, name="date")
    sales = fn.read_sales(pandas.DataFrame({"Scone": [10, 12]}, days).to_dict(orient))
    assert list(map(str, sales.days)) == ["2026-03-02", "2026-03-03"]
    assert sales.quantities.ravel().tolist() == [10, 12]


def test_columns_are_matched_by_label_not_by_position():
    table = pandas.DataFrame(COLUMNS).to_dict() | {"cost": {1: 4, 0: 0.1}}
    assert list(fn.read_items(table)) == WANTED


def test_a_text_is_not_a_column():
    with pytest.raises(fn.InputError, match="sequences"):
        fn.read_items({"item": "ab", "price": "55", "cost": "22", "demand": "99"})


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Los_Angeles"])
def test_a_time_zone_gives_the_local_date(zone):
    times = pandas.to_datetime(["2026-03-02 00:00", "2026-03-03 23:30"])
    frame = pandas.DataFrame({"date": times.tz_localize(zone), "Scone": [10, 12]})
    other = polars.DataFrame({"date": list(times.to_pydatetime()), "Scone": [10, 12]})
    other = other.with_columns(polars.col("date").dt.replace_time_zone(zone))
    for table in (frame, frame.set_index("date"), frame.to_dict(), other):
        assert list(map(str, fn.read_sales(table).days)) == ["2026-03-02", "2026-03-03"]


def test_float32_columns_mean_their_decimals():
    frame = pandas.DataFrame(COLUMNS).astype(NARROW)
    other = polars.DataFrame(COLUMNS, strict=False).cast({polars.Float64: polars.Float32})
    gaps = frame.astype({"cost": "Float32"}).assign(salvage=pandas.array([None, 0], "Float32"))
    arrays = COLUMNS | {"cost": np.float32(COLUMNS["cost"])}
    tables = [frame, gaps, frame.to_records(index=False), other, other.to_dict(), other.to_dicts()]
    for table in [*tables, arrays, COLUMNS | {"cost": [np.float32(0.1), 4]}]:
        assert list(fn.read_items(table)) == WANTED


@pytest.mark.parametrize("number", [np.float32, np.float16, Decimal])
def test_a_budget_buys_all_that_it_should(number):
    tenth, demand = number("0.1"), fn.Crisp(50)
    for items in (
        fn.Items([fn.Item("a", 1, tenth, demand), fn.Item("b", 1, 7.0, demand)]),
        fn.Items.from_arrays(price=1, cost=np.array([tenth]), demand=demand),
        fn.read_items({"item": ["a"], "price": [1], "cost": [tenth], "demand": [50]}),
    ):
        for budget, units in ((1, 10), (number("0.7"), 7)):
            assert fn.solve(fn.Problem(items, budget, integer=True)).quantities[0] == units
    assert share(number("0.9"), "credibility") == 0.9


@given(st.lists(st.floats(2**-30, 2**40, width=32)))
def test_widening_gives_the_decimal_that_numpy_prints(values):
    narrow = np.float32(values)
    assert widened(narrow).tolist() == [float(str(value)) for value in narrow]


def test_a_long_decimal_keeps_its_digits():
    codes = [Decimal("12345678901234567.00"), Decimal("12345678901234568.00")]
    table = COLUMNS | {"item": codes, "cost": [Decimal("0.10"), Decimal("4.00")]}
    for one in (table, pandas.DataFrame(table), polars.DataFrame(table, strict=False)):
        items = fn.read_items(one)
        assert items.names == ("12345678901234567", "12345678901234568")
        assert items.cost.tolist() == [0.1, 4]
