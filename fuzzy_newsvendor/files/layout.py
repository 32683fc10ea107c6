"""Finds the header in a grid, under any titles, and tells the kinds of row apart."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fuzzy_newsvendor.basics.errors import InputError, listing
from fuzzy_newsvendor.basics.patterns import regex
from fuzzy_newsvendor.files import dates, numbers
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.grid import Grid
from fuzzy_newsvendor.files.headers import Schema

HEADER_WITHIN = 100
_LOOKED_FOR_WITHIN = 10_000

_WORDS = (
    "(?:grand |sub-? ?)?(?:totals?|totale|totaal|sum|summe|gesamt(?:ergebnis)?|total "
    "g[eé]n[eé]ral|итого|合计|合計)"
)
TOTAL = regex(rf"{_WORDS}\W*|all", re.I)  # pandas calls its margins "All"
TOTAL_WORD = regex(rf"\b{_WORDS}\b", re.I)
LAST_ROWS = ("all", "average", "mean", "avg")
"""Names of a summary only if they end the table."""


@dataclass(frozen=True)
class Turned(Grid):
    """A grid whose rows were its source's columns."""


def line_name(grid: Grid, *lines: int) -> str:
    """Rows by their numbers, as the user finds them in the source."""
    if isinstance(grid, Turned):
        return f"column {listing(map(column_letters, lines), 8)}"
    return f"row {listing(map(str, lines), 8)}"


def column_letters(number: int) -> str:
    """As in a spreadsheet: 1 is A, and 27 is AA."""
    before, last = divmod(number - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)


def is_number(cell: str) -> bool:
    return numbers.readings(cell.strip().removesuffix("%").strip())[:2] != (None, None)


def is_figure(cell: str) -> bool:
    """A number or a date, as no header of a field is."""
    return is_number(cell) or dates.looks_like_date(cell)


def header_row(grid: Grid, schema: Schema, dialect: Dialect) -> int:
    """The row that names the most fields. A title can name one, but it is narrower than a table."""
    rows = grid.rows[:HEADER_WITHIN]
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
    fits = [schema.fitness(row, dialect) * (widths[at] > 1) for at, row in enumerate(rows)]
    if max(fits, default=0) < 50:
        _refuse_late_header(grid, schema, dialect)
    if not any(widths):
        raise no_rows(grid.source)
    dated = (
        [any(map(dates.looks_like_date, row[:3])) for row in rows]
        if "date" in schema.needed
        else []
    )
    merits = [
        (
            at >= len(dated) or not dated[at],
            fits[at],
            _heads_dates(dated, widths, at),
            widths[at],
        )
        for at in range(len(rows))
    ]
    return max((at for at in range(len(rows)) if widths[at]), key=merits.__getitem__)


def header_cells(row: Sequence[str]) -> list[str]:
    return [" ".join(cell.split()) for cell in row]


def _refuse_late_header(grid: Grid, schema: Schema, dialect: Dialect) -> None:
    for at, row in enumerate(grid.rows[HEADER_WITHIN:_LOOKED_FOR_WITHIN], HEADER_WITHIN):
        worded = not any(cell[:1].isdigit() for cell in row) and sum(map(bool, row)) > 1
        if worded and schema.fitness(row, dialect) >= 50:
            raise InputError(
                f"{grid.source}: the header is in {line_name(grid, at + grid.first_row)}, past "
                f"the limit of the first {HEADER_WITHIN} rows.",
                remedy="Delete what is above it.",
            )


def _heads_dates(dated: list[bool], widths: list[int], at: int) -> bool:
    return next((dated[below] for below in range(at + 1, len(dated)) if widths[below]), False)


def widened(grid: Grid, header_at: int) -> Grid:
    rows = list(grid.rows)
    rows[header_at] = [
        *rows[header_at],
        *[""] * (max(map(len, rows[header_at:])) - len(rows[header_at])),
    ]
    return replace(grid, rows=rows)


def no_rows(source: str) -> InputError:
    return InputError(
        f"{source}: there are no rows.", remedy="Give a header row and at least one more."
    )


def says_total(row: Sequence[str]) -> bool:
    """Whether the row's first words are "Total" or the like, and no more."""
    words = (cell for cell in map(str.strip, row) if cell and not is_number(cell))
    return bool(TOTAL.fullmatch(next(words, "")))


def mentions_total(row: Sequence[str]) -> bool:
    return any(map(TOTAL_WORD.search, row))
