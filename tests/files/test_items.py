import csv
import datetime
import io
import warnings
import zipfile
from contextlib import suppress

import openpyxl
import pandas
import polars
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.cli.spelling import worded
from fuzzy_newsvendor.files import sources, workbook
from fuzzy_newsvendor.testing import distributions, memberships

pytestmark = pytest.mark.filterwarnings("ignore::fuzzy_newsvendor.NewsvendorWarning")

HEADER = ["item", "price", "cost", "salvage", "low", "likely", "high"]
ROWS = [["007", 1234.5, 0.9, 0, 40, 70, 120], ["crème brûlée", 5, 2.25, 1, 5, 204, 3000]]
WANTED = [fn.Item(r[0], r[1], r[2], fn.Triangular(*r[4:]), salvage=r[3]) for r in ROWS]
CLEAN = "item,price,cost,salvage,low,likely,high\n007,1234.5,0.9,0,40,70,120\n"
CLEAN += "crème brûlée,5,2.25,1,5,204,3000\n"
HEAD, BODY = CLEAN.split("\n", 1)


def read(data, **hints):
    return list(
        fn.read_items(io.BytesIO(data.encode() if isinstance(data, str) else data), **hints)
    )


def book(**sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return made


def saved(made):
    buffer = io.BytesIO()
    made.save(buffer)
    return buffer.getvalue()


VARIANTS = {
    **{
        name: CLEAN.encode(name)
        for name in ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
    },
    "old mac": CLEAN.replace("\n", "\r"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "full width": CLEAN.replace("204", "２０４"),
    "spaces": CLEAN.replace(",", " , "),
    "declared": "sep=;\n" + CLEAN.replace(",", ";"),
    "german": HEAD.replace(",", ";")
    + "\n007;1.234,50 €;0,90 €;;40;70;120\ncrème brûlée;5;2,25;1;5;204,0;3.000",
    "american": HEAD
    + '\n="007","$1,234.50",$.90,-,40,70,120\ncrème brûlée,$5,2.25,1,5,204.0,"3,000"',
    "titles": "Price list, spring\n\n,,\n" + CLEAN.replace("\n", "\n\n") + "\nPrinted by the till",
    "totals": CLEAN + "Total,,,,45,274,3120\n",
    "full totals": CLEAN + "TOTAL,1239.5,3.15,1,45,274,3120\n",
    "bare totals": CLEAN + ",,,,45,274,3120\n",
    "words": "SKU,Selling Price (€),UNIT COST [€],Salvage  value,Min,most_likely,Max (units)\n"
    + BODY,
    "extras": "".join(f",{line},x,\n" for line in CLEAN.splitlines()),
    "workbook": saved(book(notes=[["hello"]], items=[["Spring"], [], HEADER, *ROWS])),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_an_untidy_file_reads_like_the_clean_one(name):
    assert read(VARIANTS[name]) == WANTED


def test_frames_records_and_standard_input(monkeypatch):
    columns = dict(zip(HEADER, map(list, zip(*ROWS, strict=True)), strict=True))
    frame = pandas.DataFrame(columns)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode())))
    tables = [frame, frame.set_index("item"), polars.DataFrame(columns, strict=False), columns]
    for source in [*tables, frame.to_dict("records"), io.StringIO(CLEAN), "-"]:
        assert list(fn.read_items(source)) == WANTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Хлеб белый нарезной", "cp1251"),
        ("Bułka żytnia mała", "cp1250"),
        ("食パンとあんぱん", "cp932"),
    ],
)
def test_other_code_pages_are_shown_and_can_be_set(name, encoding):
    data = f"item,price,cost,demand\n{name},2,1,5\n".encode(encoding)
    with pytest.warns(fn.NewsvendorWarning) as caught:
        assert read(data)[0].name == name
    assert any("--encoding" in worded(one.message) for one in caught)
    assert read(data, encoding=encoding)[0].name == name


def test_codes_in_a_workbook_stay_as_shown():
    made = book(
        a=[["item", "price", "cost", "demand"], [7, 2, 1.125, 5], [123456789012345, 2, 1, 5]]
    )
    made["a"]["A2"].number_format = "00000"
    assert [(one.name, one.cost) for one in read(saved(made))] == [
        ("00007", 1.125),
        ("123456789012345", 1),
    ]


def test_an_item_may_be_called_total():
    assert read(CLEAN + "Total,3,1,0,1,2,3\n")[-1].name == "Total"


@pytest.mark.parametrize(
    ("data", "words", "hints", "check"),
    [
        ('item,price,cost,demand\na,"1,234",1,5', "--decimal", {"decimal": "comma"}, 1.234),
        ("item;price;cost;demand\na;1.234;1;5", "--decimal", {"decimal": "comma"}, 1234),
        ("item,price,cost,mean,sd,Std dev\na,2,1,5,1,2", "--column", {"columns": {"sd": "sd"}}, 2),
        ("item,price,cost,mean,s\na,2,1,5,1", "--column sd=s", {"columns": {"sd": "s"}}, 2),
        ("item,VK,cost,demand\na,2,1,5", "--column", {"columns": {"price": "vk"}}, 2),
        (saved(book(a=[HEADER, ROWS[0]], b=[HEADER, ROWS[1]])), "--sheet", {"sheet": "b"}, 5),
    ],
    ids=range(6),
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(data, words, hints, check):
    with pytest.raises(fn.InputError) as refusal:
        read(data)
    assert words in worded(refusal.value)
    assert read(data, **hints)[0].price == check


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ('item,price,cost,demand\n"a,2,1,5\nb,2,1,5', "never closed"),
        ("item,price,cost,demand\na,$2,€1,5", "mixes"),
        ("item,price,cost,demand\na,2,10%,5", "row 2, column 'cost'"),
        ("item,price,cost,demand\na,2,1,5\nb", "row 3"),
        ("item,price,cost,demand,Std dev\na,2,1,5,1", "no column 'mean'"),
        (saved(book(a=[HEADER, ["a", 2, 1, "=1/2", 1, 2, 3]])), "open and save"),
        (saved(book(a=[HEADER, ["a", datetime.date(2020, 5, 2), 1, 0, 1, 2, 3]])), "2020-05-02"),
        (CLEAN.encode().replace(b"e,5", b"\xe9,5") + "éé,2,1,0,1,2,3".encode(), "row 3.*damaged"),
        (b"PK\x03\x04 broken", "not a whole XLSX"),
        (b"\xd0\xcf\x11\xe0", "old or a locked"),
    ],
    ids=range(10),
)
def test_what_cannot_be_read_is_refused(data, words):
    with pytest.raises(fn.InputError, match=words):
        read(data)


def test_ignored_columns_are_named():
    with pytest.warns(fn.NewsvendorWarning, match=r"'salvge' \(did you mean 'salvage'"):
        assert read(CLEAN.replace("salvage", "salvge"))[1].salvage == 0


def test_a_column_flag_that_fits_nothing_is_refused():
    with pytest.raises(fn.InputError, match="fits no table"):
        read(CLEAN, columns={"salvage": "Restwert"})


def test_demand_cells_as_people_type_them():
    assert read("item,price,cost,demand\na,2,1,Normal(50, 8)")[0].demand == fn.Normal(50, 8)
    assert read('item;price;cost;demand\na;2;1;"normal(50,5; 8)"')[0].demand == fn.Normal(50.5, 8)


def test_limits_on_size(monkeypatch):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", b" " * 2_000_000)
    monkeypatch.setattr(workbook, "MOST_UNPACKED_BYTES", 10**6)
    with pytest.raises(fn.InputError, match="unpacks to over 1 MB"):
        read(buffer.getvalue())
    monkeypatch.setattr(sources, "MOST_BYTES", 10**6)
    with pytest.raises(fn.InputError, match="limit of 1 MB"):
        read(b"x" * 2_000_000)


PIECES = [*HEADER, "demand", "date", "quantity", "p10", "Total", "2020-01-05", "1", "2,5", "-3"]
PIECES += ["normal(", ")", '"', "é", "\0", "1e999", "=", *",,,,;\t\n\n\n\r"]
SOUP = st.lists(st.sampled_from(PIECES), max_size=40).map(lambda parts: "".join(parts).encode())


@settings(max_examples=max(settings.default.max_examples, 300))
@given(
    st.sampled_from([b"", HEAD.encode() + b"\n", b"date,a\n", b"date,item\n"]), st.binary() | SOUP
)
def test_any_bytes_give_a_table_or_our_own_error(head, data):
    for reader, kind in (
        (fn.read_items, fn.Items),
        (fn.read_order, dict),
        (fn.read_sales, fn.Sales),
    ):
        with suppress(fn.InputError):
            assert isinstance(reader(io.BytesIO(head + data)), kind)


@settings(max_examples=300)
@given(
    st.text()
    | st.from_regex(r"(normal|gamma|piecewise-linear|crisp)\([-0-9e.,;= ]*\)", fullmatch=True)
)
def test_any_text_gives_a_demand_or_our_own_error(text):
    with suppress(fn.InputError):
        assert isinstance(fn.parse_demand(text), fn.Membership | fn.Distribution)


names = st.text(st.characters(categories=["L", "N", "P", "S"]) | st.just(" "), min_size=1).filter(
    lambda name: name == name.strip()
)
cents = st.integers(0, 10**8).map(lambda count: count / 100)


@given(
    st.dictionaries(
        names.map("x{}".format), st.tuples(cents, cents, cents), min_size=1, max_size=4
    ),
    st.sampled_from(",;\t|"),
    st.sampled_from(["{:.2f}", "{:,.2f}", "${:,.2f}", "{:.2f} €"]),
    st.sampled_from([{}, str.maketrans(",.", ".,"), str.maketrans(",.", " ,")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.permutations(range(4)),
)
def test_a_table_in_any_dialect_reads_back(table, separator, form, marks, encoding, ending, order):
    rows = [["Product", "Price", "Cost", "Demand"]]
    rows += [
        [name, *(form.format(x).translate(marks) for x in values)] for name, values in table.items()
    ]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows(
        [row[at] for at in order] for row in rows
    )
    items = read(text.getvalue().encode(encoding))
    assert {one.name: (one.price, one.cost, one.demand.value) for one in items} == table


@given(
    st.dictionaries(
        names | st.sampled_from(["=1+1", "'=x", "-5", "007"]),
        memberships() | distributions(),
        min_size=1,
        max_size=3,
    ),
    st.sampled_from(["csv", "tsv", "xlsx"]),
)
def test_a_saved_item_table_reads_back(tmp_path_factory, demands, kind):
    items = fn.Items(
        fn.Item(name, 2.125, 0.5, demand, max_order=9) for name, demand in demands.items()
    )
    fn.save(items, path := tmp_path_factory.mktemp("saved") / f"items.{kind}")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert list(fn.read_items(path)) == list(items)


@pytest.mark.parametrize("label", ["Bakery total", "Total (all items)", "TOTAL 2026", "Average"])
def test_a_summary_row_with_any_label_is_no_item(label):
    assert read(CLEAN + f"{label},1239.5,3.15,1,45,274,3120\n") == WANTED


def test_subtotals_are_skipped_and_products_named_total_are_kept():
    rows = ["Fage Total 0%,2,1,0,1,2,3", "Fage Total 2%,2,1,0,1,2,3", "Dairy Total,4,2,0,2,4,6"]
    items = read(CLEAN + "Subtotal Bakery,1239.5,3.15,1,45,274,3120\n" + "\n".join(rows))
    assert [item.name for item in items[2:]] == ["Fage Total 0%", "Fage Total 2%"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("item,price,cost,demand,MOQ (cases)\na,2,1,5,1", "not converted"),
        ("item,price (£),cost (pence),demand\na,2,90,5", "not converted"),
        ("item\tprice\tcost\tdemand\na\t2\t1\t1.200", "--decimal comma"),
    ],
)
def test_what_may_mean_something_else_is_pointed_out(data, words):
    with pytest.warns(fn.NewsvendorWarning) as caught:
        read(data)
    assert any(words in worded(one.message) for one in caught)


def test_percentages_are_only_for_service_levels():
    assert read("item,price,cost,demand,service level (%)\na,2,1,5,95")[0].service_level == 0.95
    made = book(a=[HEADER, ROWS[1]])
    made["a"]["D2"].number_format = "0%"
    for data in (saved(made), CLEAN.replace("salvage", "salvage (%)")):
        with pytest.raises(fn.InputError, match="salvage"):
            read(data)


def test_hidden_and_merged_rows_are_pointed_out():
    made = book(a=[HEADER, *ROWS])
    made["a"].row_dimensions[2].hidden = True
    made["a"].merge_cells("D2:D3")
    with pytest.warns(fn.NewsvendorWarning, match="hidden rows|merged") as caught:
        read(saved(made))
    assert len(caught) == 2
