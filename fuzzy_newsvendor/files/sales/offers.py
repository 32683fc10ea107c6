"""Columns that say what was on promotion, where they are a plan and not an outcome.

A flag or a share of the price is settled before the day. A sum of money taken off exists only
where something sold, and grows with the sales, so a forecast that saw it would see the answer.
"""

import re

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices
from fuzzy_newsvendor.files.headers import fold
from fuzzy_newsvendor.files.sales import words
from fuzzy_newsvendor.files.sales.content import Column, number_in
from fuzzy_newsvendor.files.sales.lines import Lines

_ENDING = re.compile(
    r"(.+?)[\W_]+(promo|promotion|discount|offer)(?:[\W_]+(?:pct|percent))?\W*", re.I
)
_AGREEING = 0.9
_ROUND_PERCENT = 5


def of_lines(lines: Lines, cells: Indices, sold: Floats) -> dict[str, Floats]:
    """Each such column's shares, for the lines that count. ``cells`` numbers their item-days."""
    found = {}
    for column in (one for one in lines.spare() if one.says(words.OFFER)):
        if (shares := _plan(lines, column, cells, sold)) is not None:
            found[column.header] = shares
            lines.used.add(column.at)
    return found


def owner(column: Column, columns: list[Column]) -> tuple[Column, str] | None:
    """The item and the promotion of a column such as "bread promo", unless it holds counts."""
    named = _ENDING.fullmatch(column.header[:200])
    if not named or not (_is_percent(column) or all(0 <= one <= 1 for one in column.values)):
        return None
    item = next((one for one in columns if fold(one.header) == fold(named[1])), None)
    return None if item is None else (item, named[2].lower())


def of_columns(lines: Lines, items: list[Column], days: Indices, sold: Floats) -> dict[str, Floats]:
    """The same for a wide table, as (lines, items). "promo" is for all, "bread promo" for one."""
    found = {
        name: np.repeat(shares[:, None], len(items), axis=1)
        for name, shares in of_lines(lines, days, np.fmax.reduce(sold, axis=1)).items()
    }
    for column in lines.spare():
        if owned := owner(column, items):
            at = items.index(owned[0])
            if (shares := _plan(lines, column, days, sold[:, at])) is not None:
                found.setdefault(owned[1], np.zeros(sold.shape))[:, at] = shares
                lines.used.add(column.at)
    return found


def _plan(lines: Lines, column: Column, cells: Indices, sold: Floats) -> Floats | None:
    written = lines.written(column)
    values = np.array([_figure(cell) for cell in written.values])[written.codes[lines.kept]]
    # An empty cell beside a sale means none. On a line filled in ahead it is not yet known.
    values = np.where(np.isnan(values) & ~np.isnan(sold), 0, values)
    given = np.nan_to_num(values)
    if not given.any():
        return None
    order = np.argsort(cells, kind="stable")
    pairs = np.diff(cells[order]) == 0
    first, second = given[order][:-1][pairs], given[order][1:][pairs]
    offered = (first != 0) | (second != 0)
    scale = _scale(column, given, sold, till=bool(10 * pairs.sum() > len(cells)))
    if scale is None:
        why = "it may be money, known only after a sale. For percentages, add % to its header"
    elif np.sum(first[offered] == second[offered]) < _AGREEING * offered.sum():
        why = "it differs between an item's sales of one day, so it was not planned for the day"
    else:
        return np.asarray(np.abs(values) / scale)
    lines.notes.append(f"The column {column.header!r} is not read as a promotion: {why}.")
    return None


def _scale(column: Column, values: Floats, sold: Floats, till: bool) -> float | None:
    """What stands for the whole price, or None if the figures may be money."""
    most = np.abs(values).max()
    if _is_percent(column):
        signs = any("%" in cell for cell in column.filled)
        return None if most > 100 else 100 if signs or most > 1 else 1
    if column.holds_money or column.says(words.SUM) or values.min() < 0 or most > 100:
        return None
    if np.isin(values, (0, 1)).all():
        return 1
    if till:
        return None
    unsold = np.any((values > 0) & (sold == 0))
    if most <= 1:
        return 1 if unsold or not _follows(values, sold) else None
    round_figures = not np.any(values % _ROUND_PERCENT) and not _follows(values, sold)
    return 100 if unsold or round_figures else None


def _follows(values: Floats, sold: Floats) -> bool:
    """Whether the figures take fewer values for each unit sold than they do as they stand."""
    both = (values > 0) & (sold > 0)
    return len(np.unique((values[both] / sold[both]).round(4))) < len(np.unique(values[both]))


def _is_percent(column: Column) -> bool:
    signs = any("%" in text for text in (column.header, *column.filled))
    return signs or column.says(words.SHARE)


def _figure(cell: str) -> float:
    """A promotion's name, such as "2 for 1", is a yes."""
    if cell in words.UNRECORDED:
        return np.nan
    if cell.lower() in words.NO | {"none"}:
        return 0
    number = number_in(cell.removesuffix("%").strip())
    return 1 if number is None else number
