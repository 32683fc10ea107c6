"""The rows under a header, less blank rows, repeated headers, totals and footnotes."""

import re
from collections import Counter
from collections.abc import Sequence

from fuzzy_newsvendor.basics.errors import InputError, warn
from fuzzy_newsvendor.files import numbers
from fuzzy_newsvendor.files.grid import Grid
from fuzzy_newsvendor.files.layout import (
    LAST_ROWS,
    TOTAL,
    TOTAL_WORD,
    is_figure,
    line_name,
    mentions_total,
    says_total,
)

MOST_NOTES = 50
_LONGEST_GROUP = 500
_OPEN_CALL = re.compile(r"[A-Za-z][\w.:-]*\s*\([^()]*")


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
    for at in range(last, max(last - MOST_NOTES, 0), -1):
        if any(map(is_figure, body[at])):
            return at if says_total(body[at]) else last
    return last


def _odd(cell: str) -> bool:
    return not (cell := cell.strip()) or bool(TOTAL_WORD.search(cell))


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
    if name.casefold() in LAST_ROWS:
        summed = name.casefold() != "all" or (last and _sums(row, above) >= _filled(row) - 1)
        return last and len(above) > 1 and summed
    if TOTAL.fullmatch(name):
        partial = bool(above) and _filled(row) < _filled(above[-1])
        return partial or max(_sums(row, above), _sums(row, above[since:])) > (not last)
    # A long range may hold many a product with the word in its name: do not sum it for each.
    starts = [start for start in {0, since} if last or len(above) - start <= _LONGEST_GROUP]
    blocks = [above[start:] for start in starts] if TOTAL_WORD.search(name) else []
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
