"""One made-up history, written in every layout that tills and people use."""

import csv
import datetime
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import fuzzy_newsvendor as fn

pytestmark = pytest.mark.filterwarnings("ignore::fuzzy_newsvendor.NewsvendorWarning")

NAMES = ["Scone", "Tart, small", "Crème brûlée", "Holiday cake"]
LAYOUTS = {}


def layout(write):
    LAYOUTS[write.__name__] = write
    return write


def headers(line):
    return line.split(",")


def sold(history):
    """Each day, with its number and the items that sold."""
    for number, (day, row) in enumerate(history.items(), 1001):
        yield number, day, [(name, units) for name, units in zip(NAMES, row, strict=True) if units]


def lines(history):
    return [(number, day, *one) for number, day, some in sold(history) for one in some]


def column_sums(history):
    return np.sum(list(history.values()), axis=0).tolist()


@layout
def wide_with_circumstances(history):
    yield ["Day", "When", *NAMES, "Max temp (°C)", "footfall", "is_holiday", "Notes"]
    for day, row in history.items():
        yield [f"{day:%a}", day, *row, day.day - 20, 120, 0, "fine"]


@layout
def tickets(history):
    yield ["Time", "Ticket", "Cashier", *NAMES]
    for number, day, some in sold(history):
        for name, units in [*some, (None, None), (None, None)]:
            yield [f"{day} 09:00", number, "A", *(units if one == name else "" for one in NAMES)]


@layout
def pivot(history):
    yield from (["Sum of Qty", "Column Labels"], ["Row Labels", *NAMES, "Grand Total"])
    for day, row in history.items():
        yield [day, *(units or "" for units in row), sum(row)]
    yield ["Grand Total", *column_sums(history), sum(column_sums(history))]


@layout
def dates_across(history):
    yield from (["Units sold", "from", min(history), "to", max(history)], [])
    yield ["Category", "Product", *(f"{day:%d %b %Y}" for day in history), "Total"]
    for name, row in zip(NAMES, zip(*history.values(), strict=True), strict=True):
        yield ["Cakes", name, *(units or "" for units in row), sum(row)]
    yield ["Total", "", *map(sum, history.values()), sum(column_sums(history))]


@layout
def dates_across_over_weekdays(history):
    yield from (["", *history], ["", *(f"{day:%a}" for day in history)])
    yield from zip(NAMES, *history.values(), strict=True)


@layout
def dates_across_over_measures(history):
    yield ["", *(cell for day in history for cell in (day, ""))]
    yield ["Item", *["Revenue", "Qty"] * len(history)]
    for name, *row in zip(NAMES, *history.values(), strict=True):
        yield [name, *(cell for units in row for cell in (units * 2.5, units))]


@layout
def groups_over_items(history):
    yield from (["", "Baked", "", "Sweet", ""], ["Date", *NAMES])
    yield from ([day, *row] for day, row in history.items())


@layout
def items_over_measures(history):
    yield ["Date", *(cell for name in NAMES for cell in (name, ""))]
    yield ["", *["Qty", "Sales"] * len(NAMES)]
    for day, row in history.items():
        yield [day, *(cell for units in row for cell in (units, units * 3))]


@layout
def pandas_pivot(history):
    yield from (["", *["qty"] * 4], ["item", *NAMES], ["date", "", "", "", ""])
    yield from ([day, *row] for day, row in history.items())


@layout
def date_on_the_first_line(history):
    yield ["Date", "Item", "Qty"]
    for _, day, some in sold(history):
        yield from (["" if at else day, *one] for at, one in enumerate([*some, ("Scone", 0)]))
        yield [f"{day} Total", "", sum(units for _, units in some)]


@layout
def date_on_a_line_of_its_own(history):
    yield ["Date", "Item", "Qty"]
    for _, day, some in sold(history):
        yield [day, "", sum(units for _, units in some)]
        yield from (["", *one] for one in some)


@layout
def item_on_the_first_line(history):
    yield ["Item", "Date", "Qty"]
    for at, name in enumerate(NAMES):
        for line, (day, row) in enumerate(history.items()):
            yield ["" if line else name, day, row[at]]


@layout
def shopify(history):
    yield headers(
        "Name,Financial Status,Paid at,Total,Created at,Lineitem quantity,Lineitem name,"
        "Lineitem price,Lineitem sku,Lineitem fulfillment status,Cancelled at,Refunded Amount"
    )
    for number, day, some in sold(history):
        stamp, later = f"{day} 00:20:00 +0100", "2031-01-01 10:00:00 +0100"
        orders = [("paid", ""), ("pending", later), ("voided", ""), ("refunded", "")]
        for order, (status, cancelled) in enumerate(orders):
            for at, (name, units) in enumerate(some):
                first = ["", "", ""] if at else [status, later, "9.00"]
                last = ["", ""] if at else [cancelled, "0.00"]
                yield [
                    f"#{number}{order}",
                    *first,
                    stamp,
                    units,
                    name,
                    "3.00",
                    "",
                    "pending",
                    *last,
                ]


@layout
def order_cells_on_the_first_line(history):
    yield ["Order", "Date", "Status", "Product", "Quantity"]
    for number, day, some in sold(history):
        for order, status in enumerate(["Complete", "Cancelled"]):
            for at, one in enumerate(some):
                yield [*(["", "", ""] if at else [f"{number}-{order}", day, status]), *one]


@layout
def square(history):
    yield headers(
        "Date,Time,Time Zone,Category,Item,Qty,Price Point Name,SKU,Modifiers Applied,"
        "Gross Sales,Transaction ID,Details,Event Type,Location,Unit,Count"
    )
    for number, day, name, units in lines(history):
        for count, kind in ((units + 1, "Payment"), (-1, "Refund")):
            start = [day, "08:00:00", "London", "Cakes", name, f"{count}.0", "Regular", ""]
            yield [*start, "Cream", f"£{count}.00", number, "link", kind, "Quay", "ea", 1]


@layout
def toast(history):
    yield headers(
        "Location,Order Id,Order #,Sent Date,Order Date,Item Selection Id,Item Id,SKU,Menu Item,"
        "Menu Group,Net Price,Qty,Void?,Deferred"
    )
    for number, day, name, units in lines(history):
        stamp = f"{day.month}/{day.day}/{day:%y} 9:05 PM"
        for void in ("false", "true"):
            ids = [number * 7, 400_000 + NAMES.index(name), ""]
            yield ["Quay", number, 1, stamp, stamp, *ids, name, "Cakes", 3.5, units, void, "false"]


@layout
def loyverse(history):
    yield headers(
        "Date,Receipt number,Receipt type,Category,Item,Variant,Modifiers applied,Quantity,"
        "Gross sales,POS,Store,Status"
    )
    for number, day, name, units in lines(history):
        events = ("Sale", units + 2, "Closed"), ("Refund", 2, "Closed"), ("Sale", 5, "Cancelled")
        for kind, count, status in events:
            start = [f"{day:%d/%m/%Y} 14:05", f"1-{number}", kind, "Cakes", name, "", ""]
            yield [*start, f"{count}.000", "3.50", "POS 1", "Quay", status]


@layout
def lightspeed(history):
    yield headers("Date,Receipt Number,Line Type,Quantity,Subtotal,Details,Status,Sku")
    for number, day, some in sold(history):
        yield [day, number, "Sale", sum(units for _, units in some), 9.5, "1 X Scone", "CLOSED", ""]
        yield from (
            [day, number, "Sale Line", units, 3.5, name, "CLOSED", ""] for name, units in some
        )
        yield [day, number, "Payment", "", "", "Cash", "CLOSED", ""]


@layout
def voids_as_negative_lines(history):
    yield ["Identifier", "Date", "Type", "Qty", "Item"]
    for number, day, name, units in lines(history):
        yield from ([number, day, "SALE", units + 1, name], [number, day, "VOID", -1, name])


@layout
def sumup(history):
    yield headers("Date,Type,Transaction ID,Payment method,Quantity,Description,Price (Gross)")
    for number, day, name, units in lines(history):
        yield [f"{day:%d %b %Y}, 09:15", "Sales", f"T{number}", "Cash", units, name, "3.50"]


@layout
def zettle(history):
    yield from (["Receipts"], ["Period", f"{min(history)}"], [])
    yield headers("Date,Time,Receipt number,Staff,Name,Variant,Unit,Quantity,Price (GBP)")
    for number, day, name, units in lines(history):
        yield [day, "09:15", number, "A", name, "", "", units, "3.50"]


@layout
def clover(history):
    yield headers(
        "Line Item Date,Item ID,Order ID,Order Payment State,Item Name,Per Unit Quantity,"
        "Item Revenue,Refunded"
    )
    for number, day, name, units in lines(history):
        for refunded in ["false"] * units + ["true"]:
            stamp = f"{day:%d-%b-%Y} 02:44 PM EST"
            yield [stamp, f"X{NAMES.index(name)}", f"K{number}", "Paid", name, "", 3.5, refunded]


@layout
def woocommerce(history):
    yield headers("Order Number,Order Status,Order Date,Item #,Item Name,Quantity (- Refund)")
    for number, day, name, units in lines(history):
        for status in ("Completed", "wc-cancelled", "Failed"):
            yield [number, status, f"{day} 10:00", 1, name, units]


@layout
def etsy(history):
    yield headers("Sale Date,Item Name,Quantity,Price,Date Paid,Date Shipped,Variations,SKU")
    for _, day, name, units in lines(history):
        yield [f"{day:%m/%d/%y}", name, units, 3.5, "01/02/2031", "", "", ""]


@layout
def a_data_sets_own_headers(history):
    yield ["order_details_id", "order_date", "unit_price", "pastry_name", "transaction_qty"]
    for at, (_, day, name, units) in enumerate(lines(history)):
        yield [at, day, 3, name, units]


@st.composite
def histories(draw):
    """Each day has sales, and so has each item. The 13th shows which part of a date is the day."""
    start = draw(st.dates(datetime.date(2019, 1, 1), datetime.date(2029, 1, 1))).replace(day=13)
    some = st.integers(1, 30)
    row = st.tuples(some, *[st.just(0) | some] * 3)
    rows = [draw(st.tuples(*[some] * 4)), *draw(st.lists(row, min_size=3, max_size=24))]
    return {start + datetime.timedelta(at): row for at, row in enumerate(rows)}


@pytest.mark.parametrize("write", LAYOUTS.values(), ids=LAYOUTS)
@settings(max_examples=max(settings.default.max_examples // 4, 15), derandomize=True, deadline=None)
@given(history=histories(), separator=st.sampled_from(",\t"))
def test_every_layout_reads_back_as_the_same_days_and_quantities(write, history, separator):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(write(history))
    sales = fn.read_sales(io.StringIO(text.getvalue()))
    assert (sales.days.tolist(), list(sales.names)) == (list(history), NAMES)
    assert_array_equal(sales.quantities, list(history.values()))
