"""Finds the header of a sales table: one row, several, a row of dates, or none at all."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.files import dates
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.grid import Grid
from fuzzy_newsvendor.files.headers import fold
from fuzzy_newsvendor.files.layout import HEADER_WITHIN, no_rows
from fuzzy_newsvendor.files.sales import stacked, words
from fuzzy_newsvendor.files.sales.content import Column, number_in, sample_of

_BENEATH = 10


@dataclass(frozen=True)
class Heading:
    """A grid whose first row is its header.

    Where the dates run ``across``, those are their columns. ``aliases`` are other names of the
    columns, from further header rows, which may also show some to hold ``no_sales``.
    """

    grid: Grid
    across: tuple[int, ...] = ()
    aliases: tuple[tuple[str, ...], ...] = ()
    no_sales: frozenset[int] = frozenset()
    missing: bool = False

    @cached_property
    def columns(self) -> list[Column]:
        sample = sample_of(self.grid.rows)
        return [
            Column(at, " ".join(cell.split()), sample) for at, cell in enumerate(self.grid.rows[0])
        ]

    def find(self, wanted: str) -> Column | None:
        """The column with this header, or else with this number, counted from 1."""
        wanted = " ".join(wanted.split())
        found = [column for column in self.columns if column.header == wanted != ""] or [
            column
            for column in self.columns
            if fold(column.header) == fold(wanted) != ""
            and ("+" in column.header or "+" not in wanted)
        ]
        if len(found) > 1:
            raise InputError(
                f"{self.grid.source}: two columns are headed {wanted!r}.",
                remedy=f"Rename one, or give its number: {found[0].at + 1} or {found[1].at + 1}.",
            )
        numbered = (column for column in self.columns if str(column.at + 1) == wanted)
        return found[0] if found else next(numbered, None)

    def label(self, column: Column) -> str:
        """What ``find`` knows a column by."""
        alone = sum(other.header == column.header for other in self.columns) == 1
        return column.header if column.header and alone and not self.missing else str(column.at + 1)


def heading_of(grid: Grid, dialect: Dialect) -> Heading:
    top = [[cell.strip() for cell in row] for row in grid.rows[: HEADER_WITHIN + _BENEATH]]
    dated = [[at for at, cell in enumerate(row) if dates.looks_like_date(cell)] for row in top]
    filled = [at for at, row in enumerate(top[:HEADER_WITHIN]) if any(row)]
    if not filled:
        raise no_rows(grid.source)
    for at in filled:
        if _heads_quantities(top, dated, at):
            return _across(grid, top, at, dated[at])
    for at in filled * (not any(dated)):
        if len(columns := _bare_dates(top[at])) > 2:
            return _across(grid, top, at, columns)
    widths = [sum(map(bool, row)) for row in top]

    def merit(at: int) -> tuple[int, bool, int]:
        below = next((row for row in range(at + 1, len(top)) if widths[row]), at)
        known = words.SCHEMA.fitness(top[at], dialect) * (widths[at] > 1)
        return known if known > 1 else 0, bool(dated[below]), widths[at]

    best = max((at for at in filled if not dated[at]), key=merit, default=None)
    lines = [at for at in filled if dated[at] and widths[at] > 1]
    if lines and (best is None or not _is_header(top, best, lines[0], widths)):
        start = next(at for at in lines if 2 * widths[at] > widths[lines[len(lines) // 2]])
        header = [f"column {at + 1}" for at in range(max(map(len, top[start:])))]
        return Heading(_under(grid, header, start), missing=True)
    best = filled[0] if best is None else best
    first = next((at for at in range(best + 1, len(top)) if dated[at]), None)
    if first is not None and (stack := stacked.read(top, best, first, dated[first][0])):
        return Heading(_under(grid, stack.header, first), (), stack.aliases, stack.no_sales)
    return Heading(_under(grid, grid.rows[best], best + 1))


def _is_header(top: list[list[str]], at: int, first_line: int, widths: list[int]) -> bool:
    """Not a title above lines that have no header, nor a total or a stray line among them."""
    if at < first_line:
        return any(top[at][1:]) or (at > 0 and any(top[at - 1][1:]) and at + 1 == first_line)
    named = {words.SCHEMA.field_of(cell) for cell in top[at]} - {None}
    worded = all(number_in(cell) is None for cell in top[at])
    return len(named) > 1 or "date" in named or (worded and widths[at] > 1)


def _heads_quantities(top: list[list[str]], dated: list[list[int]], at: int) -> bool:
    """Dates with numbers beneath; a title's "from" and "to" has headers or dates there."""
    if len(dated[at]) < 2 or any(set(dated[at]) & set(row) for row in dated[max(at - 1, 0) : at]):
        return False
    rows = range(at + 1, min(at + 1 + _BENEATH, len(top)))
    if len(dated[at]) < 4 and any(dated[row] for row in rows):
        return False
    cells = [top[row][column] for row in rows for column in dated[at] if column < len(top[row])]
    cells = [cell for cell in cells if cell not in words.UNRECORDED]
    return 2 * sum(number_in(cell) is not None for cell in cells) >= len(cells) > 0


def _bare_dates(row: list[str]) -> list[int]:
    """The columns of dates such as 20260314, if they run from day to day."""
    days = {at: day for at, cell in enumerate(row) if (day := dates.day_of(cell, "dmy"))}
    return list(days) if all(0 < b - a <= 7 for a, b in pairwise(days.values())) else []


def _across(grid: Grid, top: list[list[str]], at: int, columns: list[int]) -> Heading:
    """A row of weekdays, or of measures such as quantity and revenue, may follow the dates."""
    width = max(map(len, top[at : at + 2]))
    header, below = ([*row, *[""] * (width - len(row))] for row in top[at : at + 2])
    under = Counter(cell for cell in below[columns[0] :] if cell not in words.UNRECORDED)
    stacks = bool(under) and all(number_in(cell) is None for cell in under)
    if stacks:
        days = stacked.spread(header)
        header = [below[one] or header[one] for one in range(columns[0])] + days[columns[0] :]
        if counts := [one for one in range(columns[0], width) if stacked.is_count(below[one])]:
            columns = [one for one in counts if dates.looks_like_date(days[one])]
    # A mistyped date is refused with the others, not passed over.
    typos = (
        [
            one
            for one in range(columns[0], columns[-1])
            if not stacks and header[one][:1].isdigit() and number_in(header[one]) is None
        ]
        if columns
        else []
    )
    return Heading(_under(grid, header, at + 1 + stacks), tuple(sorted({*columns, *typos})))


def _under(grid: Grid, header: Sequence[str], start: int) -> Grid:
    rows = [header, *grid.rows[start:]]
    if not grid.separator:  # a sheet's rows end where their last cell does
        rows[0] = [*header, *[""] * (max(map(len, rows)) - len(header))]
    return replace(grid, rows=rows, first_row=grid.first_row + start - 1)
