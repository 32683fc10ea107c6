"""Finds the table in a grid: under any titles, and above any totals and footnotes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fuzzy_newsvendor.errors import InputError, listing, warn
from fuzzy_newsvendor.files import dates, numbers
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.grid import Grid
from fuzzy_newsvendor.files.headers import Schema

HEADER_WITHIN = 100
_LOOKED_FOR_WITHIN = 10_000
_MOST_NOTES = 50
_LONGEST_GROUP = 500

_WORDS = "(?:grand |sub-? ?)?(?:totals?|totale|totaal|sum|summe|gesamt|итого|合计|合計)"
TOTAL = re.compile(rf"{_WORDS}\W*", re.I)
_TOTAL_WORD = re.compile(rf"\b{_WORDS}\b", re.I)
_OPEN_CALL = re.compile(r"[A-Za-z][\w.:-]*\s*\([^()]*")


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
        worded = not any(cell[:1].isdigit() for cell in row) and _filled(row) > 1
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


def body_of(
    grid: Grid, header_at: int, key: int | None, also: Sequence[int] = ()
) -> tuple[list[Sequence[str]], list[int]]:
    """The data rows, each as wide as the header, and their numbers.

    The column ``key`` names each row, or where it is empty, those in ``also``.
    """
    header, rows = grid.rows[header_at], grid.rows
    width = len(header)
    label = key or 0
    # Most rows are full and plain. Only the others, and the last, are looked at closely.
    suspects = {cell for cell in {row[label] for row in rows if len(row) > label} if _odd(cell)}
    suspects.add(header[label])
    body: list[Sequence[str]] = list(rows[header_at + 1 :])
    unusual = [at for at, row in enumerate(body) if len(row) != width or row[label] in suspects]
    last = _last_row(body)
    dropped, first = set(), header_at + 1 + grid.first_row
    totals: list[int] = []
    above: list[Sequence[str]] = []
    since = seen = 0
    for at in sorted({*unusual, *range(max(last, 0), len(body))}):
        row, place = body[at], f"{grid.source}, {line_name(grid, first + at)}"
        if not _filled(row) or list(row) == list(header):
            dropped.add(at)
        elif at > last >= 0 and at - 1 in dropped:
            warn(f"{place} was skipped as a footnote: {' '.join(row).strip()[:60]!r}.")
            dropped.add(at)
        else:
            body[at] = row = _fitted(row, width, grid, place)
            if at == last or row[label] in suspects:
                above += [body[back] for back in range(seen, at) if back not in dropped]
                seen = at
                name = next(filter(None, (row[one].strip() for one in (label, *also))), "")
                if _is_total(row, name, at == last, above, since):
                    totals.append(first + at)
                    dropped.add(at)
                    since = len(above)
    if totals:
        warn(f"{grid.source}: skipped as totals: {line_name(grid, *totals)}.")
    if not dropped:
        return body, list(range(first, first + len(body)))
    kept = [at for at in range(len(body)) if at not in dropped]
    return [body[at] for at in kept], [first + at for at in kept]


def _last_row(body: Sequence[Sequence[str]]) -> int:
    """The last row of several cells, but for rows of mere words under a row of totals."""
    last = next((at for at in reversed(range(len(body))) if _filled(body[at]) > 1), -1)
    for at in range(last, max(last - _MOST_NOTES, 0), -1):
        if any(map(is_figure, body[at])):
            return at if says_total(body[at]) else last
    return last


def says_total(row: Sequence[str]) -> bool:
    """Whether the row's first words are "Total" or the like, and no more."""
    words = (cell for cell in map(str.strip, row) if cell and not is_number(cell))
    return bool(TOTAL.fullmatch(next(words, "")))


def mentions_total(row: Sequence[str]) -> bool:
    return any(map(_TOTAL_WORD.search, row))


def _odd(cell: str) -> bool:
    return not (cell := cell.strip()) or bool(_TOTAL_WORD.search(cell))


def _filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _fitted(row: Sequence[str], width: int, grid: Grid, place: str) -> Sequence[str]:
    if len(row) > width and grid.separator:
        row = _rejoined(row, grid.separator)
        if _filled(row[width:]):
            raise InputError(
                f"{place}: there are more cells than headers.",
                remedy=f"Put quotes around any cell that holds {grid.separator!r}.",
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
    row: Sequence[str], name: str, last: bool, above: list[Sequence[str]], since: int
) -> bool:
    """An item may really be called "Total", so the word alone is not enough.

    ``above`` are the data rows so far, and those from ``since`` on follow the last subtotal.
    """
    if not name:
        return mentions_total(row) or (last and _sums(row, above) > 0)
    if last and name.casefold() in ("average", "mean", "avg"):
        return len(above) > 1
    if TOTAL.fullmatch(name):
        partial = bool(above) and _filled(row) < _filled(above[-1])
        return partial or max(_sums(row, above), _sums(row, above[since:])) > (not last)
    # A long range may hold many a product with the word in its name: do not sum it for each.
    starts = [start for start in {0, since} if last or len(above) - start <= _LONGEST_GROUP]
    blocks = [above[start:] for start in starts] if _TOTAL_WORD.search(name) else []
    # Beside one row, equal figures may just be a sister product's.
    sure = name.casefold().endswith("total") or name.casefold().startswith("subtotal")
    return any(
        _sums(row, block) >= min(_filled(row) - 1, 2) > 0
        for block in blocks
        if len(block) > (not sure)
    )


def _sums(row: Sequence[str], rows: list[Sequence[str]]) -> int:
    """How many of a row's cells are the sums of their columns."""
    found = 0
    for column, cell in enumerate(row):
        if any(totals := numbers.readings(cell.strip())[:2]):
            counts = Counter(other[column].strip() for other in rows)
            read = [(numbers.readings(text)[:2], times) for text, times in counts.items()]
            found += any(
                total
                and abs(sum((both[mark] or 0) * times for both, times in read) / total - 1) <= 1e-3
                for mark, total in enumerate(totals)
            )
    return found
