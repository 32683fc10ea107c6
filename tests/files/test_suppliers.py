import io
import json

import openpyxl
import pandas as pd
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests.cases import ROOT

ITEMS, TERMS = ROOT / "examples/wholesale.csv", ROOT / "examples/suppliers.csv"


def items_of(header, *rows):
    return fn.read_items(io.StringIO("\n".join([f"item,price,demand,{header}", *rows])))


@pytest.mark.parametrize(
    ("budget", "flags", "value", "order"),
    [
        (300, ["--suppliers", TERMS], 216.923, [45, 0, 6, 24]),
        (400, ["--suppliers", TERMS], 389.732, [80, 120, 7, 24]),
        (300, [], 369.967, [80, 110, 0, 26]),
    ],
)
def test_the_tables_give_the_proven_order(cli, budget, flags, value, order):
    code, out, err = cli("solve", ITEMS, "--budget", budget, "--json", *flags)
    plan = json.loads(out)
    assert (code, err, plan["status"]) == (0, "", "optimal")
    assert (plan["objective"], list(plan["order"].values())) == (approx(value, abs=5e-4), order)


def test_one_workbook_holds_both_tables(cli, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "shop.xlsx") as book:
        pd.read_csv(TERMS).to_excel(book, sheet_name="Terms", index=False)
        pd.read_csv(ITEMS).to_excel(book, sheet_name="Range", index=False)
    for flags in (["--suppliers", path], ["--suppliers-sheet", "Terms"]):
        assert json.loads(cli("solve", path, "--json", *flags)[1])["spend"] == approx(553)
    assert fn.read_suppliers(pd.read_csv(TERMS)) == fn.read_suppliers(TERMS)


@pytest.mark.parametrize(
    "header",
    [
        "cost,cost 100+,cost 250+",
        "Unit cost,Cost (100+),Cost (250+)",
        "Cost 1-99,Cost 100-249,Cost 250+ (EUR)",
        "cost,unit cost >=100,unit cost ≥ 250",
        "cost 1+,cost_100+,cost 250 or more",
    ],
)
def test_breaks_as_a_price_list_gives_them(header):
    items = items_of(header, "a,5,9,2,1.8,1.5", "b,5,9,2,,1.5", "c,5,9,2,,")
    assert items.cost.tolist() == [2, 2, 2]
    assert items.cost_breaks == {0: fn.AllUnits(100, 1.8, 250, 1.5), 1: fn.AllUnits(250, 1.5)}


@pytest.mark.filterwarnings("ignore:.*ignored columns")
@pytest.mark.parametrize(
    "header",
    [
        "cost,supplier,supplier",
        "cost,Vendor,Supplier",
        "cost,cost 2023-24,cost 2025",
        "cost,Set-up cost,price 100+",
        "Cost (100+),weight,discount",
        "Cost (2024-25),weight,discount",
    ],
)
def test_columns_that_used_to_be_ignored_change_no_order(header):
    plan = fn.solve(fn.Problem(items_of(header, "a,5,3000,2,1,1")))
    assert (plan.order, plan.spend) == ({"a": 3000}, 6000)


def test_doubtful_breaks():
    with pytest.warns(fn.NewsvendorWarning, match="higher unit cost for 'a'"):
        items_of("cost,cost 100+", "a,5,9,2,180")
    with pytest.raises(fn.InputError, match=r"row 2.*also has price breaks"):
        items_of("cost,cost 100+,cost_breaks", 'a,5,9,2,1,"all-units(5, 1)"')
    with pytest.raises(fn.InputError, match=r"row 2, column 'cost 100\+'.*'x' is not"):
        items_of("cost,cost 100+", "a,5,9,2,x")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("supplier,min_spend\nmill,5\ndiary,5", "row 4, column 'supplier'*nearest name is 'diary'"),
        ("supplier,min_spend\nmill,5\ndairy,5\nmills,1", "terms.csv, row 4*nearest name is 'mill'"),
        ("supplier,min_spend\nmill,-5\ndairy,5", "terms.csv, row 2*min_spend is negative"),
        ("supplier,Minimum\nmill,5\ndairy,5", "min_spend or min_units*--column min_spend=Minimum"),
    ],
)
def test_bad_terms_name_their_place_and_remedy(cli, tmp_path, table, words):
    (path := tmp_path / "terms.csv").write_text(table)
    code, _, err = cli("solve", ITEMS, "--suppliers", path)
    assert code == 2
    assert [part for part in words.split("*") if part not in err] == [], err


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_saved_table_keeps_its_terms_and_a_saved_plan_its_order(tmp_path, kind):
    items = fn.read_items(ITEMS)
    fn.save(items, tmp_path / f"items.{kind}")
    assert list(fn.read_items(tmp_path / f"items.{kind}")) == list(items)
    plan = fn.solve(fn.Problem(items, 400, suppliers=fn.read_suppliers(TERMS)))
    fn.save(plan, tmp_path / f"plan.{kind}")
    assert fn.read_order(tmp_path / f"plan.{kind}") == plan.order


def test_each_supplier_gets_a_sheet_that_can_be_sent(tmp_path):
    problem = fn.Problem(fn.read_items(ITEMS), suppliers=fn.read_suppliers(TERMS))
    fn.save(fn.evaluate(problem, [0, 0, 7, 24]), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames[1:] == ["dairy"]
    rows = [[cell for cell in row if cell is not None] for row in book["dairy"].values]
    assert rows[3:5] == [["cake", 7, 1, 7, 9, 63], ["pie", 12, 2, 24, 4, 96]]
    assert rows[6:] == [["Goods", 159], ["Fixed costs", 25], ["Delivery", 15], ["Total", 199]]


def test_any_suppliers_name_makes_a_title_and_stays_text(tmp_path):
    names = ["a/b", "A:B", "=1+1", "Sheet", "x" * 40, "x" * 41, "'", None]
    items = [fn.Item(f"={at}", 5, 2, 9, supplier=name) for at, name in enumerate(names)]
    fn.save(plan := fn.solve(fn.Problem(items)), tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert len({title.casefold() for title in book.sheetnames if len(title) < 32}) == 9
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert fn.read_order(tmp_path / "plan.xlsx") == plan.order


def test_every_term_is_read_under_its_own_name():
    terms = {"delivery_cost": 1, "free_from": 2, "min_spend": 3, "min_units": 4, "max_spend": 5}
    assert fn.read_suppliers([{"supplier": "mill", **terms}]) == [fn.Supplier("mill", **terms)]
