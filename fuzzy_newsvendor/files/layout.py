"""Finds the table in a grid: under any titles, and above any totals and footnotes."""

import re
from collections.abc import Sequence

from fuzzy_newsvendor.errors import InputError, warn
from fuzzy_newsvendor.files import dates, numbers
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.grid import Grid
from fuzzy_newsvendor.files.headers import Schema

_HEADER_WITHIN = 100

TOTAL = re.compile(
    r"(?:grand |sub-? ?)?(?:totals?|totale|totaal|sum|summe|gesamt|итого|合计|合計)\W*", re.I
)
_OPEN_CALL = re.compile(r"[A-Za-z][\w.:-]*\s*\([^()]*")


def header_row(grid: Grid, schema: Schema, dialect: Dialect) -> int:
    """The row that names the most fields. A title can name one, but it is narrower than a table."""
    rows = grid.rows[:_HEADER_WITHIN]
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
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
            schema.fitness(row, dialect) * (widths[at] > 1),
            _heads_dates(dated, widths, at),
            widths[at],
        )
        for at, row in enumerate(rows)
    ]
    return max((at for at in range(len(rows)) if widths[at]), key=merits.__getitem__)


def _heads_dates(dated: list[bool], widths: list[int], at: int) -> bool:
    return next((dated[below] for below in range(at + 1, len(dated)) if widths[below]), False)


def widened(grid: Grid, header_at: int) -> Grid:
    rows = list(grid.rows)
    rows[header_at] = [
        *rows[header_at],
        *[""] * (max(map(len, rows[header_at:])) - len(rows[header_at])),
    ]
    return Grid(grid.source, rows, grid.separator, grid.first_row)


def no_rows(source: str) -> InputError:
    return InputError(f"{source}: there are no rows. Give a header row and at least one more.")


def body_of(grid: Grid, header_at: int, key: int | None) -> tuple[list[Sequence[str]], list[int]]:
    """The data rows, each as wide as the header, and their numbers. ``key`` names each row."""
    header, rows = grid.rows[header_at], grid.rows
    width = len(header)
    label = key or 0
    # Most rows are full and plain. Only the others, and the last, are looked at closely.
    suspects = {cell for cell in {row[label] for row in rows if len(row) > label} if _odd(cell)}
    suspects.add(header[label])
    body: list[Sequence[str]] = list(rows[header_at + 1 :])
    unusual = [at for at, row in enumerate(body) if len(row) != width or row[label] in suspects]
    last = next((at for at in reversed(range(len(body))) if _filled(body[at]) > 1), -1)
    dropped, first = set(), header_at + 1 + grid.first_row
    for at in sorted({*unusual, *range(max(last, 0), len(body))}):
        row, place = body[at], f"{grid.source}, row {first + at}"
        if not _filled(row) or list(row) == list(header):
            dropped.add(at)
        elif at > last >= 0 and at - 1 in dropped:
            warn(f"{place} was skipped as a footnote: {''.join(row).strip()[:60]!r}.")
            dropped.add(at)
        else:
            body[at] = row = _fitted(row, width, grid, place)
            if _is_total(row, label, at == last, body, at):
                warn(f"{place} was skipped as a totals row.")
                dropped.add(at)
    if not dropped:
        return body, list(range(first, first + len(body)))
    kept = [at for at in range(len(body)) if at not in dropped]
    return [body[at] for at in kept], [first + at for at in kept]


def _odd(cell: str) -> bool:
    return not (cell := cell.strip()) or (len(cell) < 20 and bool(TOTAL.fullmatch(cell)))


def _filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _fitted(row: Sequence[str], width: int, grid: Grid, place: str) -> Sequence[str]:
    if len(row) > width and grid.separator:
        row = _rejoined(row, grid.separator)
        if _filled(row[width:]):
            raise InputError(
                f"{place}: there are more cells than headers. Put quotes around any cell that "
                f"holds {grid.separator!r}."
            )
    return [*row[:width], *[""] * (width - len(row))]


def _rejoined(row: Sequence[str], separator: str) -> list[str]:
    """Mends triangular(10, 20, 40) that was typed without quotes."""
    cells: list[str] = []
    for cell in row:
        if cells and len(cells[-1]) < 1000 and _OPEN_CALL.fullmatch(cells[-1].strip()):
            cells[-1] += separator + cell
        else:
            cells.append(cell)
    return cells


def _is_total(
    row: Sequence[str], label: int, last: bool, body: list[Sequence[str]], at: int
) -> bool:
    """An item may really be called "Total", so the word alone is not enough."""
    name = row[label].strip()
    worded = any(TOTAL.fullmatch(cell.strip()) for cell in ([name] if name else row))
    if not worded and (name or not last):
        return False
    above = next((body[back] for back in reversed(range(at)) if _filled(body[back])), ())
    if worded and (not name or _filled(row) < _filled(above)):
        return True
    return last and any(_adds_up(row[column], column, body[:at]) for column in range(len(row)))


def _adds_up(cell: str, column: int, rows: list[Sequence[str]]) -> bool:
    totals = numbers.readings(cell.strip())[:2]
    if not any(totals):
        return False
    cells = [row[column].strip() for row in rows if len(row) > column]
    read = {cell: numbers.readings(cell) for cell in set(cells)}
    return any(
        total and abs(sum(read[cell][mark] or 0 for cell in cells) - total) <= 1e-3 * abs(total)  # type: ignore[misc]
        for mark, total in enumerate(totals)
    )
