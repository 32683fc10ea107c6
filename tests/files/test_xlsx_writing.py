"""Workbooks that we write, as two other readers see them."""

import datetime
import io
from decimal import Decimal

import numpy as np
import openpyxl
import pytest
from python_calamine import CalamineWorkbook

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.files import xlsx_writing
from fuzzy_newsvendor.files.xlsx_writing import workbook

TEXTS = ["=1+1", "  padded ", "a\tb\nc", "<b>&amp;]]>", "007", "#N/A", "хлеб 🥖", "a_b"]
NUMBERS = [0, -3, 0.1 + 0.2, 1e-300, 1.5e300, np.float64(2.5), np.int64(7), Decimal("1.25"), True]
TITLE = 'A & "B" <c>'


def by_openpyxl(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    return {sheet.title: [list(row) for row in sheet.values] for sheet in book}


def by_calamine(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


@pytest.mark.parametrize("read", [by_openpyxl, by_calamine])
def test_every_value_reads_back(read):
    moments = [datetime.datetime(2025, 3, 1, 6, 30), *range(40)]
    long = [[at, at / 7] for at in range(4100)]
    found = read(workbook([TEXTS + NUMBERS + moments], {TITLE: long}))
    assert found == {"Sheet": [TEXTS + NUMBERS + moments], TITLE: long}


def test_calamine_undoes_the_escapes():
    texts = ["a\r\nb", "_x000D_", "_x005F_x0041_"]
    assert by_calamine(workbook([texts], {}))["Sheet"] == [texts]


def test_formats_widths_and_the_frozen_header():
    lines = [["item", "x" * 80, "n", "day"], ["=A1", 1.5, 2, datetime.date(2025, 3, 1)]]
    first, second = openpyxl.load_workbook(io.BytesIO(workbook(lines, {"More": lines})))
    assert [cell.number_format for cell in first[2]] == ["@", "#,##0.00", "General", "mm-dd-yy"]
    assert (first["A2"].data_type, first["D2"].value) == ("s", datetime.datetime(2025, 3, 1))
    assert [first.column_dimensions[letter].width for letter in "ABC"] == [6, 52, 12]
    assert (first.freeze_panes, second.freeze_panes) == ("A2", None)


def test_what_a_sheet_cannot_show_is_blank_and_moves_no_neighbour():
    lines = [[None, "", float("inf"), float("nan"), 1], [], [2]]
    blank = [None] * 4
    assert by_openpyxl(workbook(lines, {}))["Sheet"] == [[*blank, 1], [*blank, None], [2, *blank]]


@pytest.mark.parametrize(
    "lines",
    [[["a\x1b"]], [["\ud800"]], [["\r" * 5000]], [[0] * 16_385], [[0]] * 4],
    ids=["control", "surrogate", "long once escaped", "columns", "rows"],
)
def test_what_no_sheet_holds_is_refused(monkeypatch, lines):
    monkeypatch.setattr(xlsx_writing, "_MOST_ROWS", 3)
    with pytest.raises(fn.InputError, match="cannot hold"):
        workbook([["item"]], {"More": lines})
