"""The days, quantities and sell-outs of the lines that count."""

import re

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices
from fuzzy_newsvendor.files import dates, numbers
from fuzzy_newsvendor.files.layout import TOTAL
from fuzzy_newsvendor.files.sales import words
from fuzzy_newsvendor.files.sales.coded import Coded
from fuzzy_newsvendor.files.sales.content import Column, number_in
from fuzzy_newsvendor.files.sales.lines import Lines
from fuzzy_newsvendor.files.table import BLANKS
from fuzzy_newsvendor.files.units import require_count

_UTC = re.compile(rf".*[0-9] ?(?:Z|UTC)|{dates.UNIX_TIME.pattern}")


def written_once(cells: Coded, blank: Flags) -> bool:
    """Whether a value is given on its first line only: often blank, and never said twice."""
    given = cells.codes[~blank]
    return bool(10 * blank.sum() >= len(blank) and not blank[0] and np.diff(given).all())


def stamps(lines: Lines, column: Column) -> Coded:
    """Each line's date as text. One on the first line of a day or an order serves the rest."""
    cells = Coded.of(dates.without_time(lines.table.column(column.at))).map(str.strip)
    if column.filled and _UTC.fullmatch(column.filled[0]):
        lines.notes.append("The times are in UTC, so each day ends at midnight UTC.")
    if "" not in cells.values:
        return cells
    blank = cells.where(lambda cell: not cell)
    once = written_once(lines.written(column), blank)
    lines.undated = blank if once else blank & lines.same_order
    if count := int(lines.undated.sum()):
        lines.notes.append(f"Lines with no date, given that of the line above: {count:,}.")
    return cells.filled(lines.undated)


def days(lines: Lines, column: Column, cells: Coded) -> Indices:
    """Days from 1970. Lines without one no longer count."""
    order = lines.dialect.date_order or dates.order_of(cells.values)
    read = [dates.day_of(cell, order) for cell in cells.values]
    bad = np.array([day is None for day in read])[cells.codes] & lines.kept
    if bad.any():
        lines.leave_out(bad & cells.where(lambda cell: any(map(TOTAL.fullmatch, cell.split()))))
        if (bad := bad & lines.kept).any():
            first = int(bad.argmax())
            lines.blame(bad, lines.error(first, column, *dates.fault(cells[first], order)))
            lines.leave_out(bad)
    return np.array([day or 0 for day in read], np.intp)[cells.codes]


def quantities(lines: Lines, column: Column) -> tuple[Floats, Flags]:
    """NaN where there is none, and which of those cells are simply empty."""
    table, field = lines.table, f"sales {column.at}"
    cells = table.column(column.at)
    distinct = {cell.strip() for cell in set(cells)}
    require_count(lines.source, column.header, distinct)
    # A formula that was never calculated is left for the reader of numbers to refuse.
    unread = {
        cell for cell in distinct - words.UNRECORDED if number_in(cell) is None and cell[0] != "="
    }
    empty = np.zeros(len(cells), bool)
    if unread or distinct & words.EMPTY:
        coded = Coded.of(cells).map(str.strip)
        empty = coded.where(words.EMPTY.__contains__)
        if (bad := coded.where(unread.__contains__) & lines.kept).any():
            first = int(bad.argmax())
            cause = f"{coded[first]!r:.40} is not a finite number."
            lines.blame(bad, lines.error(first, column, cause, "Give a number such as 12."))
    table.bind(field, column.at)
    if any(len(set(numbers.readings(cell)[:2]) - {None}) == 2 for cell in distinct):
        for other in (one for one in lines.spare() if one.holds_numbers):
            table.bind(f"sales {other.at}", other.at)  # a price of 2,50 tells what 1,000 means
    return table.convert(field, cells, np.nan, words.UNRECORDED | unread), empty


def sell_outs(lines: Lines, column: Column | None) -> Flags:
    if column is None:
        return np.zeros(len(lines.kept), bool)
    cells, yes = lines.written(column).map(str.lower), words.YES | {"sold out"}
    clear = yes | words.NO | {blank.lower() for blank in BLANKS}
    if (bad := ~cells.where(clear.__contains__) & lines.kept).any():
        first = int(bad.argmax())
        raise lines.error(first, column, f"{cells[first]!r:.40} is unclear.", "Write yes or no.")
    return cells.where(yes.__contains__)
