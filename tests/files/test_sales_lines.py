"""Which columns and lines of made-up sales count."""

import io
import warnings

import pytest
from numpy import nan
from numpy.testing import assert_array_equal

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.history.matching import align

pytestmark = pytest.mark.filterwarnings("ignore::fuzzy_newsvendor.NewsvendorWarning")


def read(text, **settings):
    return fn.read_sales(io.StringIO(text), **settings)


def week(header, *lines):
    return "\n".join(
        [header, *(line.format(f"2026-03-{day}", day) for day in range(13, 20) for line in lines)]
    )


def first_day(sales, *names):
    items = fn.Items([fn.Item(name, price=2, cost=1) for name in names])
    return align(items, sales).quantities[0].tolist()


SHOPS = week("date,store,till,item,qty", "{},N,1,a,1", "{},N,2,a,2", "{},S,1,a,4", "{},E=W,1,a,8")


@pytest.mark.parametrize(
    ("where", "total"),
    [
        ("store=N", 3),
        ("store != n", 12),
        ("store=E=W", 8),
        (["store=N", "store=S"], 7),
        (["store=N", "till!=1"], 2),
        ({"store": ["N", "S"], "till": 1}, 5),
        ([], 15),
    ],
)
def test_where(where, total):
    assert read(SHOPS, where=where).quantities.tolist() == [[total]] * 7


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"where": "store"}, "not a condition"),
        ({"where": 5}, "not a condition"),
        ({"where": ["store=N", "store!=N"]}, "no line is left"),
        ({"blanks": "zeros"}, "Did you mean 'zero'"),
    ],
)
def test_bad_settings(settings, words):
    with pytest.raises(fn.InputError, match=words):
        read(SHOPS, **settings)


def test_where_sees_what_an_order_says_on_its_first_line_only():
    text = week(
        "Name,Created at,Location,Lineitem name", "#{1}1,{0},N,a", "#{1}1,{0},,a", "#{1}2,{0},S,a"
    )
    assert read(text, where="Location=N").quantities[0] == 2


def test_a_void_on_an_orders_first_line_is_that_lines_alone():
    text = week("Order,Date,Item,Qty,Void", "{1},{0},a,5,x", "{1},{0},a,2,", "9{1},{0},a,1,")
    assert read(text).quantities[0] == 3


def test_asking_for_a_status_overrules_the_default():
    text = week("date,item,qty,status", "{},a,1,paid", "{},a,2,refunded", "{},a,4,cancelled")
    assert read(text).quantities[0] == 1
    assert read(text, where={"status": ["paid", "refunded"]}).quantities[0] == 3
    assert read(text, where="status!=refunded").quantities[0] == 1


def test_a_count_of_voids_voids_no_line():
    assert read(week("date,item,qty,Voided,Refunded", "{},a,9,2,1")).quantities[0] == 9


@pytest.mark.parametrize("header", ["Stk", "Number", "Total", "Orders", "value", "Unit count"])
def test_lines_are_not_counted_beside_a_likely_quantity(header):
    text = week(f"Beleg,date,item,Preis,{header}", "{1},{0},a,3,2", "{1},{0},a,3,2")
    with pytest.raises(fn.InputError) as caught:
        read(text)
    assert [one.value for one in caught.value.remedy.settings] == [header, ""]
    assert read(text, columns={"quantity": ""}).quantities[0] == 2


@pytest.mark.parametrize("header", ["Total Qty", "item_cnt_day", "Quantity Sold (kg)"])
def test_a_header_that_speaks_of_quantity_is_one(header):
    assert read(week(f"date,item,{header},Qty returned", "{},a,3,1")).quantities[0] == 3


def test_a_running_number_or_a_price_is_no_quantity():
    text = week("Count,date,item,unit_price,Amount", "{1}1,{0},a,3,2.50", "{1}2,{0},a,3,3.00")
    assert read(text).quantities.tolist() == [[2]] * 7


@pytest.mark.parametrize(
    "bad", ["2026-03-14,a,lots", "2026-02-30,a,1", ",a,1", "2026-03-14,,1", "2026-03-14,a,b,1"]
)
def test_one_bad_line_is_skipped_and_many_are_refused(bad):
    good = "date,item,qty\n" + "2026-03-13,a,1\n2026-03-14,a,1\n" * 150
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sales = read(f"{good}{bad}\n2026-03-14,a,1")
    assert sales.quantities.tolist() == [[150], [151]]
    assert ["row 302" in str(one.message) for one in caught] == [True]
    with pytest.raises(fn.InputError, match=r"row 302.*20 of 321 lines are bad"):
        read(good + f"{bad}\n" * 20 + "2026-03-14,a,1")


def test_a_bad_cell_of_a_wide_table_is_unrecorded():
    rows = "".join(f"2026-03-{day},5,6\n" for day in range(10, 22))
    assert_array_equal(read(f"date,a,b\n{rows}2026-03-22,oops,7").quantities[-1], [nan, 7])


def test_rows_of_one_day_add_up_whatever_their_times():
    text = "date,a\n2026-03-13,1\n2026-03-14 09:00,2\n2026-03-14 09:00,3\n2026-03-13,4"
    assert read(text).quantities.tolist() == [[5], [5]]


def test_blanks_as_zeros_spare_what_is_marked_unknown_and_dates_filled_in_ahead():
    text = "date,a,b\n2026-03-13,1,\n2026-03-14,n/a,2\n2026-03-15,,"
    assert_array_equal(read(text, blanks="zero").quantities, [[1, 0], [nan, 2], [nan, nan]])


def test_a_column_of_remarks_is_no_item():
    assert read(week("Date,Description,a,b", "{},rainy,3,4")).names == ("a", "b")


def test_dates_across_may_be_bare_numbers():
    assert read("Item,20260313,20260314,20260315\na,1,2,3").quantities.tolist() == [[1], [2], [3]]


@pytest.mark.parametrize("units", ["-,-,-", ",pcs,kg"])
def test_a_row_of_units_is_no_part_of_the_names(units):
    assert read(week(f"Date,a,b\n{units}", "{},3,4")).names == ("a", "b")


def test_a_pivots_dates_may_be_serial_numbers():
    assert str(read("Row Labels,a\n46094,3").days[0]) == "2026-03-13"


def test_daily_amounts_with_decimals_may_be_weights():
    with pytest.raises(fn.InputError, match=r"quantity.: .Amount"):
        read(week("Date,Item,Amount", "{},a,2.35"))


def test_a_price_shows_the_decimal_mark_of_a_quantity():
    assert read(week("date;item;qty;price", "{};a;2,000;3,50")).quantities[0] == 2


def test_the_item_table_may_use_any_name_of_the_export_and_nothing_counts_twice():
    lines = "{},Tart,Slice,T1,8", "{},Tart,Whole,T2,2", "{},Scone,Regular,S1,5"
    sales = read(week("Date,Item,Variant,SKU,Qty", *lines))
    assert first_day(sales, "Tart", "Scone") == [10, 5]
    assert first_day(sales, "Tart - Whole", "Tart", "Scone") == [2, 8, 5]
    assert first_day(sales, "T1", "S1") == [8, 5]
    joined = read(week("Date,Item,Variant,SKU,Qty", *lines), columns={"item": "Item+Variant"})
    assert joined.names == ("Tart Slice", "Tart Whole", "Scone Regular")
    assert first_day(joined, "Tart (Slice)", "Scone") == [8, 5]


def test_two_header_rows_give_two_names():
    sales = read(week(",North,,South,\nDate,Scone,Tart,Scone,Tart", "{},1,2,4,8"))
    assert first_day(sales, "South Tart", "Scone") == [8, 5]
    sales = read(week(",Tart,,Scone\nDate,Slice,Whole,", "{},8,2,5"))
    assert first_day(sales, "Tart Slice", "Whole", "Scone") == [8, 2, 5]


def test_an_item_may_be_named_like_the_weather():
    sales = read(week("date,Rose,Sunshine", "{},0,7"))
    assert sales.names == ("Rose",)
    assert first_day(sales, "Sunshine", "Rose") == [7, 0]


def test_an_unlisted_item_keeps_the_shop_open():
    text = "date,Scone,Tea\n" + "".join(
        f"2026-03-{day},{9 * bool(day % 4)},20\n" for day in range(10, 22)
    )
    items = fn.Items([fn.Item("Scone", price=2, cost=1)])
    assert not align(items, read(text)).closed(slice(None)).any()
