"""One made-up week, written with the habits of many tills, data sets and pivot tables."""

import datetime
import io

import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.history.matching import align

pytestmark = pytest.mark.filterwarnings("ignore::fuzzy_newsvendor.NewsvendorWarning")

NAMES = ["Scone", "Tart"]
SOLD = [[12, 7], [9, 6], [14, 8], [8, 9], [11, 6], [13, 7], [10, 5]]
DAYS = [datetime.date(2026, 3, 13 + at) for at in range(7)]
LINES = [
    (day, name, count)
    for day, counts in zip(DAYS, SOLD, strict=True)
    for name, count in zip(NAMES, counts, strict=True)
]
FRAME = pd.DataFrame(LINES, columns=["date", "item", "qty"])


def written(header, *forms):
    rows = [
        form.format(d=day, n=name, q=count, more=count + 3, i=at + 1, k=len(name))
        for at, (day, name, count) in enumerate(LINES)
        for form in forms
    ]
    return "\n".join([header, *rows])


def read(text, **settings):
    items = fn.Items([fn.Item(name, price=2, cost=1) for name in NAMES])
    return align(items, fn.read_sales(io.StringIO(text), **settings))


def nested(outer, inner, subtotals=True):
    rows = ["Week 11", "Row Labels,Sum of Qty"]
    for label, group in FRAME.groupby(outer):
        rows.append(f"{label},{group.qty.sum() if subtotals else ''}")
        rows += [f"{one},{count}" for one, count in zip(group[inner], group.qty, strict=True)]
    return "\n".join([*rows, f"Grand Total,{FRAME.qty.sum()}", "Made up"])


LAYOUTS = {
    "german": written(
        "Bon-Nr.;Belegdatum;Artikelnummer;Artikelbezeichnung;Anzahl;Einzelpreis",
        "{i};{d:%d.%m.%Y};{k};{n};{q};2,00",
    ),
    "french": written(
        "Date;Libellé;Qté;État", "{d:%d/%m/%Y};{n};{q};Validé", "{d:%d/%m/%Y};{n};2;Annulée"
    ),
    "spanish": written(
        "Nº;Fecha;Descripción;Uds.;Estado", "{i};{d};{n};{q};Cobrado", "{i};{d};{n};2;Anulado"
    ),
    "japanese": written("日付,商品名,数量,金額", "{d},{n},{q},{more}00"),
    "named": written("date,pizza_ingredients,pizza_name,quantity", "{d},cheese {i},{n},{q}"),
    "not yet shipped": written("date,sku,quantity-shipped,quantity-purchased", "{d},{n},0,{q}"),
    "made and sold": written("Date,Item,Quantity,Sold", "{d},{n},{more},{q}"),
    "sold by and for": written("Date,Item,Qty,Sold By,Sold", "{d},{n},{q},2,{more}.50"),
    "flagged returns": written("Date,Item,Qty,is_return", "{d},{n},{more},0", "{d},{n},3,1"),
    "sale or return": written(
        "Date,Item,Qty,Sale or Return", "{d},{n},{more},sale", "{d},{n},3,return"
    ),
    "odoo": written(
        "Date,Status,Product,Qty", "{d},Sales Order,[C{k}] {n},{q}", "{d},Quotation,[C{k}] {n},2"
    ),
    "reversed": written("Date,Item,Qty,Storno", "{d},{n},{q},", "{d},{n},2,", "{d},{n},-2,x"),
    "void and negative": written("Date,Item,Qty,Void", "{d},{n},{q},", "{d},{n},-2,x"),
    "all shops": written(
        "Date,Store,Item,Qty", "{d},A,{n},{q}", "{d},B,{n},0", "{d},Total,{n},{q}"
    ),
    "three columns": written("Year,Month,Day,Item,Qty", "{d.year},{d.month},{d.day},{n},{q}"),
    "month by name": written("Tag,Monat,Jahr,Artikel,Menge", "{d.day},März,{d:%y},{n},{q}"),
    "three columns, wide": "year,month,day,Scone,Tart\n"
    + "".join(f"2026,3,{13 + at},{a},{b}\n" for at, (a, b) in enumerate(SOLD)),
    "unix time": FRAME.assign(
        date=[(day - datetime.date(1970, 1, 1)).days * 86_400 + 999 for day in FRAME.date]
    ).to_csv(),
    "items under dates": nested("date", "item"),
    "dates under items": nested("item", "date"),
    "no subtotals": nested("date", "item", subtotals=False),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_week(layout):
    sales = read(LAYOUTS[layout])
    assert sales.days.tolist() == DAYS
    assert_array_equal(sales.quantities, SOLD)


@pytest.mark.parametrize(
    ("header", "sold", "undone"),
    [
        ("is_cancelled", "f", "t"),
        ("Void", "0", "-1"),
        ("Voided By", "", "till 2"),
        ("Voided Qty", "0", "2"),
        ("Returned", "No", "Yes"),
        ("Void Status", "No", "Yes"),
        ("cancel_ind", "0", "1"),
        ("Transaction Voided", "N", "Y"),
        ("Valid", "True", "False"),
        ("Result", "OK", "VOID"),
        ("Outcome", "Done", "CANCELLED_BY_SELLER"),
        ("Txn Type", "Sale", "Post Void"),
        ("Status", "ok", "Reversed"),
    ],
)
def test_other_marks_of_a_void(header, sold, undone):
    sales = read(written(f"Date,Item,Qty,{header}", "{d},{n},{q}," + sold, "{d},{n},2," + undone))
    assert_array_equal(sales.quantities, SOLD)
    assert any(note.endswith("left out: 14.") for note in sales.notes)


def test_an_unknown_status_is_pointed_out_with_a_condition_that_works():
    text = written("Date,Item,Qty,Status", "{d},{n},{q},C", "{d},{n},0,C", "{d},{n},2,V")
    with pytest.warns(fn.NewsvendorWarning, match="count as sales") as caught:
        read(text)
    assert_array_equal(
        read(text, where=caught[0].message.remedy.settings[0].value).quantities, SOLD
    )


def test_a_count_of_refunds_is_pointed_out():
    with pytest.warns(fn.NewsvendorWarning, match="'Items Refunded' is not taken off"):
        read(written("Date,Item,Items Sold,Items Refunded", "{d},{n},{q},-1"))


def test_a_running_number_under_a_quantitys_header_is_pointed_out():
    lines = [f"{at + 1},{DAYS[at // 20]},{NAMES[at % 2]}" for at in range(140)]
    with pytest.warns(fn.NewsvendorWarning, match="running number"):
        read("\n".join(["Qty,Date,Item", *lines]))


def test_guests_and_weekdays_are_not_advised_as_the_quantity():
    sales = read(written("Date,Item,Guest Count,Weekdaysort", "{d},{n},{q},{k}"))
    assert_array_equal(sales.quantities, 1)


def test_a_count_beside_a_sum_is_asked_about():
    with pytest.raises(fn.InputError) as caught:
        read(FRAME.groupby(["date", "item"]).qty.agg(["count", "sum"]).to_csv())
    assert caught.value.remedy.settings[0].value == "sum"


@pytest.mark.parametrize(("index", "columns"), [("date", "item"), ("item", "date")])
def test_the_margins_of_pandas_show_that_blanks_are_zeros(index, columns):
    pivot = FRAME.drop(3).pivot_table("qty", index, columns, "sum", margins=True)
    sales = fn.read_sales(io.StringIO(pivot.to_csv()))
    assert sales.names == tuple(NAMES)
    assert_array_equal(sales.quantities, [SOLD[0], [9, 0], *SOLD[2:]])


def test_an_item_may_be_called_all():
    text = "item,price,cost,demand\na,2,1,5\nb,3,2,5\nAll,5,1,4"
    assert list(fn.read_items(io.StringIO(text)).names) == ["a", "b", "All"]


def test_weather_among_the_items_opens_no_day():
    text = written("date,item,qty", "{d},{n},{q}", "{d},Temperature,9")
    sales = read(text + "\n2026-03-20,Temperature,9\n2026-03-21,Scone,9")
    assert sales.closed(slice(None)).tolist() == [False] * 7 + [True, False]


def test_a_column_that_is_often_below_zero_opens_no_day():
    rows = [f"2026-03-{13 + at},{a},{b},4" for at, (a, b) in enumerate(SOLD)]
    rows += ["2026-03-20,0,0,-2", "2026-03-21,0,0,-1", "2026-03-22,0,0,3"]
    assert read("\n".join(["date,Scone,Tart,xq", *rows])).closed(slice(None)).sum() == 3
