"""A file's cells, its kind and an error's place, as data for another program."""

import io

import pytest
from openpyxl import Workbook

import fuzzy_newsvendor as fn

TABLES = [
    "Product;Retail;Unit cost;Demand;Aisle\nbrot;1.250;2,5;about 1.200;1.234\nei;1,125;0,5;40;b\n",
    "Plan,,\n,Alder,Birch\nPrice,120,90\nCost,50,40\nMean demand,200,150\nStd dev,50,40\n",
    "item,size,price,cost,cost 100+,demand\nTart,S,3,1,0.8,150\n,L,20,8,,4\nTotal,,,,,154\n",
    'item,price,cost,Vendor,Service level %,demand\n007,"1,200.50",2,mill,95,"normal(100,200)"\n',
    "item,price,cost,value,probability\nkite,9,4,10,0.3\nkite,9,4,20,0.7\n",
    "item,price,cost,Expert 1,Expert 2\nkite,9,4,about 10,about 30\n",
]


@pytest.mark.filterwarnings("ignore::fuzzy_newsvendor.NewsvendorWarning")
@pytest.mark.parametrize("text", TABLES)
def test_the_cells_read_as_their_source_does(text):
    cells = fn.read_item_cells(io.StringIO(text))
    again, source = (fn.solve(fn.Problem(fn.read_items(one))) for one in (cells, io.StringIO(text)))
    assert again.rows() == source.rows()


def test_only_doubtful_numbers_are_rewritten():
    assert fn.read_item_cells(io.StringIO(TABLES[0])) == {
        "item": ["brot", "ei"],
        "price": ["1250", "1,1250"],
        "cost": ["2,5", "0,5"],
        "demand": ["about 1200", "40"],
        "Aisle": ["1.234", "b"],
    }


def test_a_column_that_was_passed_over_is_kept_out_of_the_way():
    table = {"item": ["a"], "price": [9], "retail": [5], "cost": [2], "demand": [3]}
    cells = fn.read_item_cells(table, columns={"price": "retail"})
    assert (cells["price"], cells["unused price"]) == (["5"], ["9"])


def test_cells_may_lack_a_cost_only_if_it_is_left_unread():
    table = {"item": ["a"], "price": [9], "demand": [3]}
    assert list(fn.read_item_cells(table, columns={"cost": ""})) == ["item", "price", "demand"]
    with pytest.raises(fn.InputError, match="no column 'cost'"):
        fn.read_item_cells(table)


def test_an_open_decimal_mark_is_asked_for_at_its_cell():
    with pytest.raises(fn.InputError) as caught:
        fn.read_item_cells(io.StringIO("item;price;cost;demand\na;5;2;3\nb;1,250;2;3\n"))
    assert (caught.value.row, caught.value.remedy.settings[0].name) == (3, "decimal")


@pytest.mark.parametrize(
    ("row", "header"), [("b,x,2,3", "Retail"), ("b,5,-2,3", "cost"), ("b,5,2,soon", "demand")]
)
def test_an_error_knows_its_cell(row, header):
    with pytest.raises(fn.InputError) as caught:
        fn.read_items(io.StringIO(f"item,Retail,cost,demand\na,5,2,3\n{row}\n"))
    assert (caught.value.row, caught.value.header) == (3, header)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("items", "Artikel;VK;EK\nBrot;3;1\n"),
        ("items", "name,price,cost,moq,created at\nbun,3,1,5,2026-01-02\n"),
        ("sales", "date,item,qty,price,cost\n2026-01-02,bun,3,3,1\n"),
        ("sales", "date,promotion,bun,tart\n2026-01-02,1,3,3\n"),
        ("sales", "item,2026-01-01,2026-01-02,2026-01-03,2026-01-04\nbun,1,2,3,4\n"),
        ("suppliers", "Vendor,Delivery fee\nmill,20\n"),
        ("events", "date,event,item\n2026-01-02,market,\n"),
    ],
)
def test_the_kind_of_a_table_is_guessed(kind, text):
    assert fn.preview(io.StringIO(text)).kind == kind


def test_a_workbook_shows_the_sheet_of_the_kind_asked_for(tmp_path):
    book = Workbook()
    for title, rows in {
        "Till": [["date", "bun"], ["2026-01-02", 4]],
        "Range": [["item", "price", "cost"], ["bun", 3, 1]],
    }.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path := tmp_path / "shop.xlsx")
    assert fn.preview(path).columns == {"item": ["bun"], "price": ["3"], "cost": ["1"]}
    seen = fn.preview(path, "sales", rows=1)
    assert (seen.rows, seen.sheets) == ([["date", "bun"]], ["Sheet", "Till", "Range"])


def test_the_installed_parts_give_their_choices():
    (ga,) = (part for part in fn.installed_parts("optimizer") if part["name"] == "ga")
    assert ga["options"]["operators"]["choices"] == ["tuned", "classic"]
    with pytest.raises(fn.InputError, match="policy"):
        fn.installed_parts("polcy")
