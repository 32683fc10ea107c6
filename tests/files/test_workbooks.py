"""The workbooks in tests/data/workbooks are made up; xlwt wrote shop.xls, XlsxWriter the others."""

import datetime
import io
import json
import struct
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.files.formats import shown

DATA = Path(__file__).parents[1] / "data" / "workbooks"
XLS = (DATA / "shop.xls").read_bytes()
FORMULA = "<f>B2*0.8</f><v>0</v>"


def read(data, **hints):
    return fn.read_items(io.BytesIO(data), **hints)


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def edited(file, *changes):
    with zipfile.ZipFile(DATA / file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def test_a_padded_percent_format_is_a_percentage(cli):
    assert fn.read_items(DATA / "percent.xlsx")[0].service_level == 0.95
    _, out, _ = cli("solve", DATA / "percent.xlsx", "--json")
    assert list(json.loads(out)["order"].values()) == pytest.approx([115])


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        *((0.95, one, "95%") for one in ["0%", "0.00 %", "%0", "#,##0%;[Red]-#,##0%", "0%;@"]),
        (0.95, '0.0%_);\\(0.0%\\);"-"_)', "95%"),
        (0.95, '[$-407]0%" served"', "95%"),
        (-0.5, "0;-0%", "-50%"),
        (0, '0%;-0%;"-"', "0"),
        (0.95, "[<=1]0%;0", "95%"),
        (95, "[<=1]0%;0", "95"),
        (95, "0\\%", "95%"),
        (95, '0" %"', "95%"),
        (0.95, "0.00_%", "0.95"),
        (True, "0%", "true"),
    ],
)
def test_percent_formats(value, number_format, text):
    assert shown(value, number_format) == text


def test_a_formula_stored_as_zero_is_refused(cli):
    code, out, err = cli("solve", DATA / "uncalculated.xlsx")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert "row 2, column 'cost'" in err
    assert "open and save" in err


CALCULATED = (' fullCalcOnLoad="1"', "")


@pytest.mark.parametrize(
    "changes",
    [
        *(
            [CALCULATED, (FORMULA, spelling)]
            for spelling in [
                "<f>B2*0.8</f>",
                "<f>B2*0.8</f><v/>",
                "<f>B2*0.8</f>\n  <v></v>\n",
                '<f t="shared" si="0"/>',
                '<f t="array" ref="C2">B2*0.8</f><v />',
            ]
        ),
        [CALCULATED, (f'"C2">{FORMULA}', '"C2" t="str"><f>B2*0.8</f>')],
        [(f'"C2">{FORMULA}', '"C2" t="str"><f>B2*0.8</f><v></v>')],
        [
            ('fullCalcOnLoad="1"', 'fullCalcOnLoad="true"'),
            ('<v>0</v></c><c r="D2"', "<v>0.0</v></c><c"),
        ],
        [('fullCalcOnLoad="1"', 'calcMode="manual" calcOnSave="0"')],
        [('<calcPr calcId="124519" fullCalcOnLoad="1"/>', "")],
        [CALCULATED, ("</sheetData>", '</sheetData><sheetCalcPr fullCalcOnLoad="true"/>')],
        [('<c r="C2">', "<c>")],
        [
            (
                "<worksheet ",
                '<worksheet xmlns:x="http://schemas.openxmlformats.org/spreadsheetml/2006/main" ',
            ),
            (FORMULA, "<x:f>B2*0.8</x:f><x:v>0</x:v>"),
        ],
    ],
)
def test_every_spelling_of_an_uncalculated_formula_is_refused(changes):
    with pytest.raises(fn.InputError, match=r"row 2, column 'cost'.*open and save"):
        read(edited("uncalculated.xlsx", *changes))


def test_calculated_formulas_are_read():
    assert read(edited("uncalculated.xlsx", CALCULATED))[0].cost == 0
    assert read(edited("uncalculated.xlsx", (FORMULA, "<f>B2*0.8</f><v>4</v>")))[0].cost == 4
    empty = ('s="1"><v>0.95</v>', 't="str"><f>""</f><v></v>')
    assert read(edited("percent.xlsx", CALCULATED, empty))[0].service_level == 0


def test_a_zero_among_results_that_a_library_stored_is_pointed_out():
    with pytest.warns(fn.NewsvendorWarning, match="row 2: a formula is stored as 0"):
        assert read(edited("uncalculated.xlsx", ('"B2">', '"B2"><f>2+3</f>')))[0].price == 5


STRICT = [
    (
        "schemas.openxmlformats.org/spreadsheetml/2006/main",
        "purl.oclc.org/ooxml/spreadsheetml/main",
    ),
    (
        "schemas.openxmlformats.org/officeDocument/2006/relationships",
        "purl.oclc.org/ooxml/officeDocument/relationships",
    ),
    ("<workbook ", '<workbook conformance="strict" '),
]


def test_strict_xlsx_reads_like_the_usual():
    assert list(read(edited("percent.xlsx", *STRICT))) == list(fn.read_items(DATA / "percent.xlsx"))
    with pytest.raises(fn.InputError, match="open and save"):
        read(edited("uncalculated.xlsx", *STRICT))


@pytest.mark.parametrize(
    ("stored", "name"),
    [("a_x000D_\nb", "a\r\nb"), ("a_x005F_x000D_", "a_x000D_"), ("_xD83C__xDF5E_", "🍞")],
)
def test_escapes_in_shared_strings(stored, name):
    old = fn.read_items(DATA / "percent.xlsx")[0].name
    assert read(edited("percent.xlsx", (f"<t>{old}</t>", f"<t>{stored}</t>")))[0].name == name


@pytest.mark.parametrize("number_format", ["General", "yyyy-mm-dd"])
def test_serial_dates_count_from_1904_where_the_workbook_says_so(tmp_path, number_format):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    first = (datetime.date(2026, 3, 2) - datetime.date(1904, 1, 1)).days
    for row in [["Sale date", "Scone"], [first, 44_000], [first + 1.5, 45_000]]:
        book.active.append(row)
    book.active["A2"].number_format = number_format
    book.save(tmp_path / "sales.xlsx")
    sales = fn.read_sales(tmp_path / "sales.xlsx")
    assert list(map(str, sales.days)) == ["2026-03-02", "2026-03-03"]
    assert sales.quantities.ravel().tolist() == [44_000, 45_000]


def test_xls_keeps_codes_percentages_and_dates():
    assert [(one.name, one.price, one.service_level) for one in read(XLS)] == [
        ("007", 5, 0.95),
        ("crème", 1234.5, 0.5),
        ("хлеб", 3, 0.9),
    ]
    sales = fn.read_sales(io.BytesIO(XLS), sheet="sales")
    assert list(map(str, sales.days)) == ["2026-03-02", "2026-03-03"]
    with pytest.warns(fn.NewsvendorWarning, match="hidden rows|merged") as caught:
        read(XLS, sheet="layout")
    assert len(caught) == 2


@pytest.mark.parametrize(
    ("sheet", "words"),
    [("percent cost", "40%"), ("formula", "open and save"), ("error", "#DIV/0!")],
)
def test_xls_cells_that_are_no_plain_numbers_are_refused(sheet, words):
    with pytest.raises(fn.InputError, match=f"row 2.*{words}"):
        read(XLS, sheet=sheet)


def test_a_calculated_formula_in_xls_is_read():
    no_result = b"\3\0\0\0\0\0\xff\xff"
    assert read(XLS.replace(no_result, struct.pack("<d", 0.5)), sheet="formula")[0].salvage == 0.5


def test_locked_workbooks_say_so():
    package = XLS.replace(
        "Workbook".encode("utf-16-le") + bytes(16), "EncryptedPackage".encode("utf-16-le")
    )
    password = XLS.replace(b"\xe1\0\2\0\xb0\4", b"\x2f\0\2\0\0\0")
    manifest = {"mimetype": "", "META-INF/manifest.xml": "<manifest:encryption-data/>"}
    for data in (package, password, zipped(manifest)):
        with pytest.raises(fn.InputError, match="password"):
            read(data)


@pytest.mark.filterwarnings("ignore::fuzzy_newsvendor.NewsvendorWarning")
@given(st.integers(8, len(XLS) - 1), st.binary(min_size=1, max_size=4))
def test_a_damaged_xls_gives_a_table_or_our_own_error(at, damage):
    for data in (XLS[:at], XLS[:at] + damage + XLS[at + len(damage) :]):
        with suppress(fn.InputError):
            assert len(read(data)) > 0


def test_a_web_page_named_xls_is_explained():
    with pytest.raises(fn.InputError, match="web page"):
        read(b"<html><table><tr><td>item</td></tr></table></html>")


def ods(*rows, generator="LibreOffice/7.6"):
    """A cell is text, a number, or its attributes and paragraph. A row may be XML already."""

    def cell(value):
        if not isinstance(value, tuple):
            kind = '"string"' if isinstance(value, str) else f'"float" o:value="{value}"'
            value = (f"o:value-type={kind}", value)
        words = "" if value[1] is None else f"<x:p>{value[1]}</x:p>"
        return f"<t:table-cell {value[0]}>{words}</t:table-cell>"

    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in [("o", "office"), ("t", "table"), ("x", "text")]
    )
    body = "".join(
        row if isinstance(row, str) else f"<t:table-row>{''.join(map(cell, row))}</t:table-row>"
        for row in rows
    )
    content = (
        f'<o:document-content {spaces}><t:table t:name="a">{body}</t:table></o:document-content>'
    )
    meta = f"<meta:generator>{generator}</meta:generator>"
    return zipped({"mimetype": "spreadsheet", "content.xml": content, "meta.xml": meta})


HEADER = ["item", "price", "cost", "demand", "service_level"]
REPEATED = (
    '<t:table-row t:number-rows-repeated="1048000">'
    '<t:table-cell t:number-columns-repeated="16384" {}/></t:table-row>'
)


def test_ods_keeps_codes_percentages_and_spaces():
    twice = ('t:number-columns-repeated="2" o:value-type="currency" o:value="1.125"', "1,13 €")
    data = ods(
        HEADER,
        [
            ('o:value-type="float" o:value="7"', "007"),
            5,
            2,
            9,
            ('o:value-type="percentage" o:value="0.95"', "95 %"),
        ],
        [
            'a<x:s x:c="2"/><x:span>b</x:span>',
            twice,
            9,
            ('o:value-type="float" o:value="90"', "90%"),
        ],
        REPEATED.format(""),
    )
    assert [(one.name, one.cost, one.service_level) for one in read(data)] == [
        ("007", 2, 0.95),
        ("a  b", 1.125, 0.9),
    ]


def test_ods_dates():
    day = ('o:value-type="date" o:date-value="2026-03-02T09:30:00"', "03/02/26")
    assert str(fn.read_sales(io.BytesIO(ods(["date", "Scone"], [day, 9]))).days[0]) == "2026-03-02"


def test_ods_formulas():
    def table(attributes, words, **about):
        return ods(HEADER, ["a", 5, 2, 9, (f't:formula="of:=1-1" {attributes}', words)], **about)

    zero = 'o:value-type="float" o:value="0"'
    assert read(table(zero, "0"))[0].service_level == read(table("", ""))[0].service_level == 0
    for data in (table("", None), table(zero, None, generator="ODFPY/1.4.1")):
        with pytest.raises(fn.InputError, match="open and save"):
            read(data)
    with pytest.raises(fn.InputError, match="#DIV/0!"):
        read(table(zero, "#DIV/0!"))


def test_repeated_cells_are_counted_before_they_are_built():
    with pytest.raises(fn.InputError, match="limit of 50,000,000"):
        read(ods(HEADER, REPEATED.format('o:value-type="float" o:value="1"')))
