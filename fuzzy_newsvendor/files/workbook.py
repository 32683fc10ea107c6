"""XLSX workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

from fuzzy_newsvendor.errors import InputError, listing, unknown, warn
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.grid import MOST_CELLS, MOST_UNPACKED_BYTES, Grid, Typed, cell_text

_PADDED = re.compile(r"00+")
_HIDDEN_ROW = re.compile(rb'<row [^>]*hidden="(?:1|true)"')
_MERGED = re.compile(rb'<mergeCell ref="[A-Z]+([0-9]+):[A-Z]+([0-9]+)"')
_UNCALCULATED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")


def read_workbook(
    data: bytes, source: str, dialect: Dialect, fitness: Callable[[Sequence[Sequence[str]]], int]
) -> Grid:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{source}: the workbook unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB. "
                    "Save the sheet as CSV."
                )
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which go unread
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheet = _choose(book.worksheets, source, dialect, fitness)
            rows = list(_rows(sheet, source))
            _warn_of_layout(xml := archive.read(sheet._worksheet_path), source)
            if _UNCALCULATED.search(xml):
                _show_formulas(
                    rows, load_workbook(io.BytesIO(data), read_only=True)[sheet.title], sheet
                )
    except (InputError, Warning):
        raise
    except Exception:  # openpyxl lets through whatever its parsers raise
        raise InputError(f"{source}: this is not a whole XLSX workbook. Save it again.") from None
    return Grid(f"{source}, sheet {sheet.title!r}" if len(book.worksheets) > 1 else source, rows)


def _choose(
    sheets: list[Any],
    source: str,
    dialect: Dialect,
    fitness: Callable[[Sequence[Sequence[str]]], int],
) -> Any:
    if dialect.sheet is not None:
        wanted = str(dialect.sheet)
        named = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
        named |= {sheet.title.casefold(): sheet for sheet in sheets}
        if wanted.casefold() not in named:
            raise InputError(f"{source}: {unknown('sheet', wanted, [one.title for one in sheets])}")
        return named[wanted.casefold()]
    shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    scores = [fitness(list(islice(_rows(sheet, source), 100))) for sheet in shown]
    # A fitness of 100 or more means that every needed header is there.
    fitting = [
        one for one, score in zip(shown, scores, strict=True) if score >= min(max(scores), 100)
    ]
    if len(fitting) > 1:
        raise InputError(
            f"{source}: the table could be on any of the sheets "
            f"{listing(repr(sheet.title) for sheet in fitting)}. "
            f"Choose one with {dialect.sheet_flag}."
        )
    return fitting[0]


def _rows(sheet: Any, source: str) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    cells = 0
    for row in sheet.iter_rows():
        if (cells := cells + len(row) + 25) > MOST_CELLS:
            raise InputError(f"{source}: the sheet has too many cells. Save it as CSV.")
        yield ["" if cell.value is None else _text(cell) for cell in row]


def _text(cell: Any) -> str:
    text = cell_text(cell.value)
    if isinstance(text, Typed) and text.isdigit() and _PADDED.fullmatch(cell.number_format):
        return Typed(text.zfill(len(cell.number_format)))  # a code shown with leading zeros
    if isinstance(text, Typed) and cell.number_format.endswith("%"):
        return f"{100 * cell.value:.12g}%"
    return text


def _warn_of_layout(xml: bytes, source: str) -> None:
    if _HIDDEN_ROW.search(xml):
        warn(
            f"{source} has hidden rows, which are read like the others. "
            "Delete any that should not be."
        )
    if any(top != bottom for top, bottom in _MERGED.findall(xml)):
        warn(f"{source} has cells merged across rows. Only the top row gets the value.")


def _show_formulas(rows: list[list[str]], formulas: Any, values: Any) -> None:
    """A formula that was never calculated must be refused as a number, not pass as empty."""
    formulas.reset_dimensions()
    for row, written, read in zip(rows, formulas.iter_rows(), values.iter_rows(), strict=False):
        for at, (formula, value) in enumerate(zip(written, read, strict=False)):
            if formula.data_type == "f" and value.value is None and value.data_type == "n":
                row[at] = str(formula.value)
