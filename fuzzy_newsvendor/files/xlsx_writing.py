"""Rows as an XLSX workbook, in which every text is a text cell."""

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import Any, TypeAlias

from openpyxl import Workbook
from openpyxl.cell.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter

from fuzzy_newsvendor.basics.errors import InputError

_MOST_ROWS, _LONGEST_TEXT = 1_048_576, 32_767
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# XML turns a carriage return into a line feed, and a reader turns _x0041_ into A.
_TO_ESCAPE = re.compile(r"\r|_(?=x[0-9A-Fa-f]{4}[_\r])")


Lines: TypeAlias = Sequence[Sequence[Any]]


def workbook(lines: Lines, further: Mapping[str, Lines]) -> bytes:
    """The first line is the header. ``further`` sheets follow, by title."""
    for some in (lines, *further.values()):
        _require_fitting(some)
    book, buffer = Workbook(write_only=True), io.BytesIO()
    try:
        for title, some in [(None, lines), *further.items()]:
            _fill(book.create_sheet(title), some, header=title is None)
        book.save(buffer)
    except OSError as error:  # openpyxl builds each sheet in a temporary file
        for sheet in book.worksheets:
            _discard(sheet)
        raise InputError(
            f"the temporary folder cannot be written ({error.strerror}).",
            remedy="Free some space, set TMPDIR, or save as .csv.",
        ) from None
    return buffer.getvalue()


def _require_fitting(lines: Lines) -> None:
    if len(lines) > _MOST_ROWS:
        raise InputError(f"a sheet cannot hold {len(lines) - 1:,} rows.", remedy="Save as .csv.")
    for text in (value for line in lines for value in line if isinstance(value, str)):
        if _NOT_XML.search(text) or len(_escaped(text)) > _LONGEST_TEXT:
            raise InputError(f"a sheet cannot hold the text {text!r:.60}.", remedy="Save as .csv.")


def _fill(sheet: Any, lines: Lines, *, header: bool) -> None:
    sheet.freeze_panes = "A2" if header else None
    for number, column in enumerate(zip_longest(*lines[:500]), 1):
        longest = max(len(value) if isinstance(value, str) else 10 for value in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(longest, 50) + 2
    for line in lines:
        sheet.append([_cell(sheet, value) for value in line])
    sheet.close()


def _escaped(text: str) -> str:
    return _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _cell(sheet: Any, value: Any) -> Any:
    cell = WriteOnlyCell(sheet, _escaped(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        cell.data_type, cell.number_format = "s", "@"
    elif isinstance(value, float):
        cell.number_format = "#,##0.00"
    return cell


def _discard(sheet: Any) -> None:
    """Left to the collector, the half-written file would fail again, with a traceback."""
    if (writer := sheet._writer) is not None:
        for step in (sheet.close, writer.close, writer.cleanup):
            with suppress(Exception):
                step()
