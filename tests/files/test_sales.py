import io

import numpy as np
import pandas
import pytest
from numpy import nan
from numpy.testing import assert_array_equal

import fuzzy_newsvendor as fn

pytestmark = pytest.mark.filterwarnings("ignore::fuzzy_newsvendor.NewsvendorWarning")

ALL = slice(None)


def read(text, **hints):
    return fn.read_sales(io.StringIO(text), **hints)


@pytest.mark.parametrize(
    "cell",
    [
        *[
            "2019-07-13",
            "2019-07-13T09:05:00Z",
            "13.07.2019",
            "13/07/2019 13:19",
            "7/13/19 9:05 AM",
        ],
        *["2019-07-13 00:10:00 +0200", "2019-07-13T23:50:00-07:00", "13-Jul-2019 02:44 AM EST"],
        *["13. Juli 2019", "13 juil. 2019", "July 13th 2019 at 9:05", "09:15 13/07/2019"],
        *["Sat Jul 13 09:15:00 2019", "20190713T091500", "13.07.2019 09.15", "2019-07-13 9am"],
        *["2019-07-13 (Sat)", "Sa. 13.07.2019"],
        *["2019/7/13", "43659", "43659.55", "20190713", "Sat 13 Jul 2019", '"July 13, 2019"'],
    ],
)
def test_dates(cell):
    assert str(read(f"date,bread\n{cell},5").days[0]) == "2019-07-13"


def test_day_or_month_first_is_shown_by_the_column_or_asked():
    text = "date,bread\n01/02/2020,5\n02/02/2020,6\n"
    with pytest.raises(fn.InputError, match=r"row 2.*date_order="):
        read(text)
    assert str(read(text, date_order="mdy").days[0]) == "2020-01-02"
    assert str(read(text + "13/02/2020,7").days[0]) == "2020-02-01"
    assert str(read("date,bread\n07.02.2020,5").days[0]) == "2020-02-07"


WIDE = "date,bread,cake\n2020-01-01,8,2\n2020-01-02,0,0\n2020-01-03,9,0\n"
SAME = [
    "Sales\n\nTag;Weekday;bread;cake;Total\n01.01.2020;Wed;8;2;10\n02.01.2020;Thu;0;0;0\n"
    "03.01.2020;Fri;9;0;9\nTotal;;17;2;19",
    "Date,Product,Qty\n2020-01-03,bread,9\n2020-01-01,bread,8\n2020-01-01,cake,2\n",
    "Time,Item,Qty,Till\n2020-01-01 08:00,bread,10,A\n2020-01-01 09:00,bread,-2,A\n"
    "2020-01-01 09:00,cake,2,B\n2020-01-03 10:00,bread,9,A\n",
    "date,item\n" + "2020-01-01,bread\n" * 8 + "2020-01-01,cake\n" * 2 + "2020-01-03,bread\n" * 9,
]


@pytest.mark.parametrize("text", [WIDE, *SAME], ids=range(5))
def test_every_shape_gives_the_same_history(text):
    history = read(text).history(ALL)
    assert (history.names, history.days.astype(str).tolist()) == (
        ("bread", "cake"),
        ["2020-01-01", "2020-01-03"],
    )
    assert_array_equal(history.quantities, [[8, 2], [9, 0]])


def test_a_frame_indexed_by_date():
    frame = pandas.DataFrame(
        {"bread": [8, None], "cake": [1, 2]}, pandas.date_range("2020-01-01", periods=2)
    )
    assert_array_equal(fn.read_sales(frame).quantities, [[8, 1], [nan, 2]])


def test_closed_unrecorded_and_zero_are_told_apart():
    sales = read(WIDE + "2020-01-05,,3\n")
    assert_array_equal(sales.history(ALL).quantities, [[8, 2], [9, 0], [nan, 3]])
    counted = {note.split()[0]: note.split()[-1] for note in sales.treatment(ALL)[1:]}
    assert counted == {"Closed": "1.", "Days": "1.", "Unrecorded": "1.", "True": "1."}


def test_a_slow_sellers_empty_day_is_a_true_zero():
    text = "date,cake\n2020-01-01,1\n2020-01-02,0\n2020-01-03,2\n"
    assert len(read(text).history(ALL).days) == 3
    assert len(read(text, zero_days="closed").history(ALL).days) == 2


def test_a_holiday_that_fills_the_window_is_still_closed():
    sales = fn.Sales.from_arrays(np.arange(10).astype("datetime64[D]"), ["a"], [[30]] + [[0]] * 9)
    assert sales.closed(slice(3, 10)).all()


def test_a_new_item_has_no_zeros_before_its_first_sale():
    lines = [f"2020-01-0{day},old,9" for day in range(1, 5)] + [
        "2020-01-04,new,20",
        "2020-01-02,rare,1",
    ]
    quantities = read("date,item,qty\n" + "\n".join(lines)).history(ALL).quantities
    assert_array_equal(quantities[:, 1:], [[nan, 0], [nan, 1], [nan, 0], [20, 0]])


@pytest.mark.parametrize(
    "text",
    [
        "date,item,qty,Sold out\n2020-01-01,a,5,yes\n2020-01-01,b,6,",
        "date,a,a_sold_out,b\n2020-01-01,5,TRUE,6",
    ],
)
def test_sell_outs(text):
    assert read(text).sold_out.tolist() == [[True, False]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,a\n2020-01-01,5\n2020-01-01,6", "row 3.*twice"),
        ("date,a\n2020-01-01,5\n2020-01-02,lots", "row 3, column 'a'"),
        ("date,a\n2020-02-30,5", "not a date"),
        ("date,a\n13/01/2020,5\n01/13/2020,5", "one way"),
        ("date,item,qty\n2020-01-01,,5", "Name the item"),
        ("date,item,Sales (£)\n2020-01-01,a,5", "holds money"),
        ("date,a\n2020-01-01,£5", "holds money"),
        ("date,item,Menge\n2020-01-01,a,5", "quantity.: .Menge"),
        ("date,a\n1850-01-01,5", "limit, the years 1900 to 2199"),
        ("x\n" * 120 + "date,a\n2020-01-01,5", "within the first 100 rows"),
        ('date,description\n2020-01-01,"2 x a, 1 x b"', "whole receipts"),
        ("date,item,void\n2020-01-01,a,yes", "no line is left.*Voided"),
        ("a,b\n1,2", "no column 'date'"),
    ],
)
def test_bad_sales_are_refused(text, words):
    with pytest.raises(fn.InputError, match=words):
        read(text)
