"""Gives dates a column of their own, where they are spread over three or share one with items."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from fuzzy_newsvendor.files import dates
from fuzzy_newsvendor.files.grid import Grid
from fuzzy_newsvendor.files.layout import HEADER_WITHIN, TOTAL, TOTAL_WORD, is_figure, is_number
from fuzzy_newsvendor.files.sales import words
from fuzzy_newsvendor.files.sales.heading import Heading

_PARTS = [
    re.compile(rf"(?:\w+ )?(?:{names})(?: (?:id|no|num|number|name))?")
    for names in (
        "year|yr|yyyy|jahr|année|año|anno|jaar|年",
        "month|mm|monat|mois|mes|mese|maand|月",
        "day|day of month|date|dd|tag|jour|día|dia|giorno|dag|日",
    )
]


def with_whole_dates(heading: Heading) -> Heading:
    """Columns for the year, the month and the day become dates, in that of the day."""
    years, months, days = ([one for one in heading.columns if one.says(part)] for part in _PARTS)
    days = [one for one in days if one.holds_numbers]
    if not (years and months and days) or any(one.holds_dates for one in heading.columns):
        return heading
    # A "Week day" is a number too, but never above 7.
    at = max(days, key=lambda one: max(one.values)).at
    if max(max(one.values) for one in days) <= 7 and len(set(months[0].filled)) > 1:
        return heading
    rows, year, month = [heading.grid.rows[0]], "", ""
    for row in heading.grid.rows[1:]:
        own_year, own_month, day = (
            "".join(row[one : one + 1]).strip().removesuffix(".0")
            for one in (years[0].at, months[0].at, at)
        )
        if day.isdigit():  # an outline has the year and the month on their first lines only
            year, month = own_year or year, own_month or month
            full = f"20{year}" if len(year) == 2 else year
            row = [*row[:at], f"{full}-{month}-{day}", *row[at + 1 :]]
        rows.append(row)
    return replace(heading, grid=replace(heading.grid, rows=rows))


def without_nesting(grid: Grid) -> Grid:
    """A compact pivot, with items under each date or dates under each item, as a long table.

    The rows that head groups are emptied, not removed, so that the others keep their numbers.
    """
    top = grid.rows[:HEADER_WITHIN]
    start = next((at for at, row in enumerate(top) if _heads_counts(row)), None)
    if start is None or not all(_is_figures(row[1:]) for row in top[start + 1 :]):
        return grid
    labels = {
        at: label
        for at, row in enumerate(grid.rows[start + 1 :], start + 1)
        if row and (label := row[0].strip()) and not _is_total(label)
    }
    dated = {label: dates.looks_like_date(label) for label in set(labels.values())}
    while labels and not any(map(is_number, grid.rows[next(reversed(labels))][1:])):
        labels.popitem()  # footnotes
    kinds = [dated[label] for label in labels.values()]
    if not kinds or kinds[0] == kinds[-1] or (kinds[0] and (True, True) in pairwise(kinds)):
        return grid
    rows: list[Sequence[str]] = [()] * len(grid.rows)
    rows[start], group, pairs = ["date", "item", *grid.rows[start][1:]], "", set()
    for at, label in labels.items():
        if dated[label] == kinds[0]:
            group = label
        else:
            pairs.add((group, label))
            rows[at] = [*((group, label) if kinds[0] else (label, group)), *grid.rows[at][1:]]
    # Mere headings, such as the names of months, have no label beneath them in common.
    recurring = len(pairs) > len({label for _, label in pairs})
    return replace(grid, rows=rows) if recurring else grid


def _heads_counts(row: Sequence[str]) -> bool:
    counts = (words.COUNTED.fullmatch(words.spelt(cell)) for cell in row[1:])
    known = (
        words.rank("quantity", re.sub("(?i)^sum of", "", cell)) is not None for cell in row[1:]
    )
    return (any(counts) or any(known)) and not any(map(is_figure, row))


def _is_figures(cells: Sequence[str]) -> bool:
    return all(cell.strip() in words.UNRECORDED or is_number(cell) for cell in cells)


def _is_total(label: str) -> bool:
    """As in "Grand Total" and "Scone Total", but not "Total Greek yoghurt"."""
    return bool(TOTAL.fullmatch(label) or TOTAL_WORD.fullmatch(label.split()[-1]))
