"""Item tables and orders as people lay them out. Every row here is made up."""

import io
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzy_newsvendor as fn
from tests.files.test_items import book, read, saved

pytestmark = pytest.mark.filterwarnings("ignore::fuzzy_newsvendor.NewsvendorWarning")

DATA = Path(__file__).parents[1] / "data" / "items"
HEAD = "Item,Price,Cost,Low,Likely,High\n"
SCONE, TART = "Scone,3,1,10,20,30\n", "Tart,5,2,4,8,12\n"
BODY = SCONE + TART
WANTED = [
    fn.Item("Scone", 3, 1, fn.Triangular(10, 20, 30)),
    fn.Item("Tart", 5, 2, fn.Triangular(4, 8, 12)),
]
ACROSS = "Price,3,5\nCost,1,2\nLow,10,4\nLikely,20,8\nHigh,30,12\n"


@pytest.mark.parametrize(
    ("name", "flags", "order"),
    [
        ("negative_stock.csv", ["--integer"], {"Scone": 23, "Tart": 8}),
        ("product_export.csv", ["--integer"], {"Posy Small": 9, "Posy Large": 4}),
        ("items_across.csv", [], {"Alder": 210.52, "Birch": 155.59}),
    ],
)
def test_sample_tables_give_their_orders(cli, name, flags, order):
    code, out, _ = cli("solve", DATA / name, "--json", *flags)
    assert code == 0
    assert json.loads(out)["order"] == pytest.approx(order, abs=0.005)


def test_a_service_level_in_a_padded_percent_format():
    items = fn.read_items(DATA / "percent.xlsx")
    assert items[0].service_level == pytest.approx(0.95)
    assert fn.solve(fn.Problem(items)).order[items[0].name] == pytest.approx(115, abs=0.5)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("", "95 %"), ("", "95％"), ("", "0.95"), (" (%)", "95"), (" (%)", "95%"), (" (%)", "0.95")],
)
def test_a_service_level_in_any_spelling(header, cell):
    assert read(f"item,price,cost,demand,service level{header}\na,2,1,5,{cell}")[
        0
    ].service_level == pytest.approx(0.95)


LAYOUTS = {
    "groups over": "Item,Price,Cost,Demand,,\n,,,Low,Likely,High\n" + BODY,
    "groups repeated": "Item,Price,Cost,Demand,Demand,Demand\nItem,Price,Cost,Min,Mode,Max\n"
    + BODY,
    "two groups": "Item,Price (€),,Demand,,\n,Selling,Purchase,Low,Likely,High\n" + BODY,
    "name above": "Item,Per unit,,Demand,,\n,Price,Cost,Low,Likely,High\n" + BODY,
    "idle groups": ",Money,,Demand,,\n" + HEAD + BODY,
    "wrapped": "Product,Selling,Unit,At,Most,At\n,price,cost,least,likely,most\n" + BODY,
    "units": HEAD + ",€,€ / unit,pcs,pcs,(units per day)\n" + BODY,
    "dashes for no unit": HEAD + "-,€,€,-,-,-\n" + BODY,
    "across, remarks": ",Scone,Tart,Source\n" + ACROSS.replace("\n", ",a guess\n"),
    "one unit": HEAD + ",€,,,,\n" + BODY,
    "three rows": "Plan\n\nItem,Price,Cost,Demand,,\n,,,Low,Likely,High\n,$,$,ea,ea,ea\n" + BODY,
    "categories": HEAD + "Small things,,,,,\n" + SCONE + "\nCAKES\n" + TART,
    "category column": "Group," + HEAD + "Buns,,,,,,\n," + SCONE + "Cakes,,,,,,\n," + TART,
    "subtotals": f"{HEAD}Buns\n{SCONE}Subtotal,,,10,20,30\nCakes\n{TART}Subtotal,,,4,8,12\n",
    "notes": HEAD + BODY + "Total,,,14,28,42\nNote:,prices are net, of tax\nBudget,500\nAsk first",
    "across": "Plan,,\n,Scone,Tart\n" + ACROSS,
    "across, labelled": "Product,Scone,Tart\n" + ACROSS + "\nChecked on Monday",
    "across, sections": "Inputs,Scone,Tart\nMoney,,\n" + ACROSS.replace("Low", "\nDemand\nLow"),
    "across, indented": "".join(f",{row}\n" for row in f",Scone,Tart\n{ACROSS}".splitlines()),
    "across, units and totals": ",Unit,Scone,Tart,Total\nPrice,€,3,5,\nCost,€,1,2,\n"
    "Low,pcs,10,4,14\nLikely,pcs,20,8,28\nHigh,pcs,30,12,42",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_reads_like_the_plain_table(name):
    text = LAYOUTS[name]
    rows = [
        [int(cell) if cell.isdigit() else cell or None for cell in line.split(",")]
        for line in text.splitlines()
    ]
    assert read(text) == WANTED
    assert read(text.replace(",", ";")) == WANTED
    assert read(saved(book(cover=[["Spring"]], plan=rows))) == WANTED


@given(st.lists(st.tuples(*[st.integers(0, 999)] * 3), min_size=1, max_size=6), st.booleans())
def test_any_table_reads_the_same_on_its_side(figures, labelled):
    rows = [["Item" * labelled, "Price", "Cost", "Demand"]]
    rows += [[f"no. {at}", *map(str, row)] for at, row in enumerate(figures)]
    items = read("\n".join(",".join(column) for column in zip(*rows, strict=True)))
    assert [(one.price, one.cost, one.demand.value) for one in items] == figures


def test_a_group_tells_equal_headers_apart():
    (item,) = read("Item,Price,Cost,Demand,,,Order,\n,,,Min,Likely,Max,Min,Max\na,3,1,1,2,3,4,5")
    assert (item.demand, item.min_order, item.max_order) == (fn.Triangular(1, 2, 3), 4, 5)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (",Scone,Tart\n" + ACROSS.replace("1,2", "1,x"), "column C, row 'Cost'"),
        (LAYOUTS["three rows"].replace("5,2", "5,x"), "row 7, column 'Cost"),
        (",a,b\nPrice,3,=B2\nCost,1,=B3\nDemand,5,=B4", "column C, row 'Price'"),
        (HEAD + ",€,%,,,\n" + BODY, "percentage"),
        (HEAD + "Bun,tbc,tbc,,,\n" + BODY, "row 2, column 'Price'"),
        (HEAD + "Bun,,,1,2,3\n" + BODY, "row 2, column 'Price'"),
        (HEAD + BODY + "\nBun,4,,1,2,3", "row 5, column 'Cost'"),
        ("note\n" * 120 + HEAD + BODY, "row 121, past the limit of the first 100 rows"),
        ("\n" * 120 + HEAD + BODY, "row 121, past the limit"),
    ],
)
def test_a_fault_is_named_at_its_place_in_the_file(text, words):
    with pytest.raises(fn.InputError, match=words):
        read(text)


def test_what_is_skipped_or_changed_is_pointed_out():
    with pytest.warns(fn.NewsvendorWarning, match=r"headings: row 2, 5 \('Small things', 'CAKES'"):
        read(LAYOUTS["categories"])
    with pytest.warns(fn.NewsvendorWarning, match="below zero counts as none: 'Scone'"):
        assert fn.read_items(DATA / "negative_stock.csv").on_hand.tolist() == [0, 1]


def test_too_many_items_are_refused_before_their_cells_are_read():
    with pytest.raises(fn.InputError, match="limit of 2,000,000"):
        read("item,price,cost,demand\n" + "a,x,1,5\n" * 2_000_500)


def test_an_upright_sheet_is_preferred_to_one_on_its_side():
    across = [["", "Bun"], ["Price", 2], ["Cost", 1], ["Demand", 5]]
    rows = [line.split(",") for line in (HEAD + BODY).splitlines()]
    assert read(saved(book(a=across, b=rows))) == WANTED


@pytest.mark.parametrize(
    "text",
    [
        "Item,Scone,Tart\nQuantity,20,8",
        "Item,Qty\n-,-\nScone,20\nTart,8",
        ",Scone,Tart\nOrder,20,8",
        "Item,Order\n,(pcs)\nScone,20\nTart,8",
        "Item,Qty\nScone,20\nTart,8\nTotal,28\nNote,deliver by six",
    ],
)
def test_orders_have_the_same_layouts(text):
    assert fn.read_order(io.StringIO(text)) == {"Scone": 20, "Tart": 8}


def test_an_order_may_have_headings(cli, tmp_path):
    (items := tmp_path / "items.csv").write_text(HEAD + BODY)
    (order := tmp_path / "order.csv").write_text("Item,Qty\nBuns,\nScone,20\nCakes,\nTart,8")
    code, out, err = cli("evaluate", items, order, "--json")
    assert (code, json.loads(out)["order"]) == (0, {"Scone": 20, "Tart": 8})
    assert "'Buns', 'Cakes'" in err
