"""Several header rows over a wide table: groups over items, or items over sizes or measures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate

from fuzzy_newsvendor.files.sales import words
from fuzzy_newsvendor.files.sales.content import number_in

_MOST_ROWS = 3


@dataclass(frozen=True)
class Stack:
    header: list[str]
    aliases: tuple[tuple[str, ...], ...]
    no_sales: frozenset[int]


def spread(row: Sequence[str]) -> list[str]:
    """A merged cell is stored in its first column only."""
    filled: Iterator[str] = accumulate(row, lambda left, cell: cell or left)
    return list(filled)


def is_count(measure: str) -> bool:
    return bool(words.UNIT.fullmatch(words.spelt(measure)))


def read(top: list[list[str]], best: int, first: int, date: int) -> Stack | None:
    """The header that the rows just above ``first``, the first with a date, make together.

    ``best`` is the row that looks most like a header. None unless there are several such rows.
    """
    start = first
    while start > max(first - _MOST_ROWS, 0) and any(top[start - 1]):
        start -= 1
    width = max(map(len, top[start : first + 1]))
    *block, line = ([*row, *[""] * (width - len(row))] for row in top[start : first + 1])
    block = [["" if cell in words.EMPTY else cell for cell in row] for row in block]
    sales = [
        at
        for at in range(date + 1, width)
        if line[at] in words.UNRECORDED or number_in(line[at]) is not None
    ]
    levels = [row for row in block if any(row[at] not in ("", "Column Labels") for at in sales)]
    named = any(
        words.rank("item", row[at]) is not None
        for row in block
        for at in range(width)
        if at != date
    )
    if best < start or named or not levels or levels == block[-1:]:
        return None
    if any(number_in(row[at]) is not None for row in block[best - start + 1 :] for at in sales):
        return None  # a row of prices or of totals
    measures = next((row for row in levels if any(is_count(row[at]) for at in sales)), None)
    if not (names := [row for row in levels if row is not measures]):
        return None
    last = spread(names[-1]) if measures is levels[-1] else names[-1]
    measures = spread(measures) if measures else [""] * width
    uppers = [spread(["" if at <= date else row[at] for at in range(width)]) for row in names[:-1]]
    header = [next((row[at] for row in reversed(block) if row[at]), "") for at in range(width)]
    header[date] = "date"
    short, full, no_sales = list(header), list(header), set()
    for at in sales:
        parts = [row[at] for row in (*uppers, last) if row[at]] if last[at] else [names[0][at]]
        if measures[at] and not is_count(measures[at]):
            parts[-1] = f"{parts[-1]} {measures[at]}"
            no_sales.add(at)
        short[at], full[at] = parts[-1], " ".join(parts)
    distinct = len({short[at] for at in sales}) == len({full[at] for at in sales})
    return Stack(short if distinct else full, (tuple(full), tuple(short)), frozenset(no_sales))
