"""From a workbook of any kind to the grid of the sheet that holds the table."""

import datetime
import re
from collections.abc import Iterator
from itertools import islice

from fuzzy_newsvendor.basics.errors import InputError, NewsvendorWarning, warn
from fuzzy_newsvendor.basics.hush import hushed
from fuzzy_newsvendor.files import choosing
from fuzzy_newsvendor.files.archives import is_zip, open_zip, require_readable
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.grid import (
    MOST_CELLS,
    MOST_UNPACKED_BYTES,
    Fitness,
    Grid,
    Typed,
    Uncalculated,
    cell_text,
    check_rows,
)
from fuzzy_newsvendor.files.sheets import Marks, Sheet, too_many_cells

_ROW_COST = 25  # an empty row takes about as long to read as this many cells
_DATE_HEADER = re.compile(r"date|\bday\b|time|datum|\btag\b|fecha|jour|\bdata\b|дата|日", re.I)
_SERIALS = 18_538, 80_000
_EPOCH_1904 = datetime.datetime(1904, 1, 1)


def read_workbook(
    data: bytes, source: str, dialect: Dialect, fitness: Fitness, most_rows: int | None = None
) -> Grid:
    try:
        with hushed(but=NewsvendorWarning):  # openpyxl warns about styles, which go unread
            sheets = _sheets(data, source)
            sheet = _choose(sheets, source, dialect, fitness)
            rows, marks = list(_rows(sheet, source, most_rows)), sheet.marks()
    except (InputError, Warning):
        raise
    except Exception:  # the libraries let through whatever their parsers raise
        what = (
            "not a whole XLSX or ODS workbook"
            if is_zip(data)
            else "an old or a locked Excel file that cannot be read"
        )
        raise InputError(f"{source}: this is {what}.", remedy="Save it as XLSX or CSV.") from None
    source = f"{source}, sheet {sheet.title!r}" if len(sheets) > 1 else source
    _warn_of_layout(marks, source)
    _show_formulas(rows, marks, source)
    if marks.from_1904:
        _date_serials(rows, dialect)
    return Grid(source, rows)


def sheet_titles(data: bytes, source: str) -> list[str]:
    """Of a workbook that has been read already."""
    return [sheet.title for sheet in _sheets(data, source) if sheet.visible]


def _sheets(data: bytes, source: str) -> list[Sheet]:
    if not is_zip(data):
        from fuzzy_newsvendor.files import xls

        return xls.sheets(data, source)
    archive = open_zip(data, source)
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise InputError(
            f"{source}: the workbook unpacks to over {MOST_UNPACKED_BYTES // 10**6} MB.",
            remedy="Save the sheet as CSV.",
        )
    for member in archive.infolist():
        require_readable(member, source)
    if "mimetype" in archive.namelist() or "content.xml" in archive.namelist():
        from fuzzy_newsvendor.files import ods

        return ods.sheets(archive, source)
    from fuzzy_newsvendor.files import xlsx

    return xlsx.sheets(data)


def _choose(sheets: list[Sheet], source: str, dialect: Dialect, fitness: Fitness) -> Sheet:
    if dialect.sheet is not None:
        return sheets[choosing.named([one.title for one in sheets], dialect.sheet, "sheet", source)]
    shown = [sheet for sheet in sheets if sheet.visible] or sheets
    if len(shown) == 1:
        return shown[0]
    scores = {sheet.title: fitness(list(islice(_rows(sheet, source), 100))) for sheet in shown}
    title = choosing.fittest(scores, "sheet", source, dialect)
    return next(sheet for sheet in shown if sheet.title == title)


def _rows(sheet: Sheet, source: str, most_rows: int | None = None) -> Iterator[list[str]]:
    cells = filled = 0
    for row in sheet.rows():
        if (cells := cells + len(row) + _ROW_COST) > MOST_CELLS:
            raise too_many_cells(source, MOST_CELLS)
        check_rows(filled := filled + any(row), most_rows, source)
        yield row


def _warn_of_layout(marks: Marks, source: str) -> None:
    if marks.hidden_rows:
        warn(
            f"{source} has hidden rows, which are read like the others.",
            "Delete any that should not be.",
        )
    if marks.merged_rows:
        warn(f"{source} has cells merged across rows. Only the top row gets the value.")


def _show_formulas(rows: list[list[str]], marks: Marks, source: str) -> None:
    """A formula that was never calculated must be refused as a number, not pass as 0 or empty.

    Programs that cannot calculate store nothing, 0 or empty text. The last two can be true results,
    so they are refused only if the file has such a program's signs and no other result at all.
    """
    some_value = any(one.stored == "a value" for one in marks.formulas)
    for one in marks.formulas:
        if one.stored == "nothing" or (marks.uncalculated and not some_value):
            rows += [[] for _ in range(one.row + 1 - len(rows))]
            rows[one.row] += [""] * (one.column + 1 - len(rows[one.row]))
            rows[one.row][one.column] = Uncalculated(f"={one.text or '...'}")
    zero = next((one for one in marks.formulas if one.stored == "zero"), None)
    if zero and marks.uncalculated and some_value:
        warn(
            f"{source}, row {zero.row + 1}: a formula is stored as 0, and may never have been "
            "calculated.",
            "If 0 is wrong, recalculate and save the file in a spreadsheet.",
        )


def _date_serials(rows: list[list[str]], dialect: Dialect) -> None:
    """Bare numbers under a date's header become dates, or they would be counted from 1900."""
    given = {header.casefold() for name, header in dialect.columns if name == "date"}
    columns = {
        at
        for row in rows[:100]
        for at, cell in enumerate(row)
        if _DATE_HEADER.search(cell) or (cell and cell.strip().casefold() in given)
    }
    for at in columns:
        numbered = [row for row in rows if len(row) > at and isinstance(row[at], Typed)]
        serials = [row for row in numbered if _SERIALS[0] <= float(row[at]) < _SERIALS[1]]
        for row in serials if 2 * len(serials) > len(numbered) else ():
            row[at] = cell_text(_EPOCH_1904 + datetime.timedelta(int(float(row[at]))))
