"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice, takewhile

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.files.grid import MOST_CELLS, SPARE_ROWS, Fitness, Grid, check_rows
from fuzzy_newsvendor.files.layout import LAST_ROWS, is_number, mentions_total

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)')
_LINE = re.compile(r"[^\r\n]+[\r\n]*")


def parse(text: str, source: str, fitness: Fitness, most_rows: int | None = None) -> Grid:
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda one: _merit(text[:200_000], one, fitness))
    if most_rows is not None and text.count("\n") + text.count("\r") > most_rows:
        check_rows(_count(text, separator, most_rows), most_rows, source, spare=0)
    if text.count(separator) + text.count("\n") > MOST_CELLS:
        raise InputError(
            f"{source}: there are over {MOST_CELLS:,} cells.", remedy="Split the file."
        )
    rows: list[list[str]] = []
    try:
        try:
            rows.extend(_reader(text, separator, strict=True))
        except csv.Error as error:
            if "expected after" not in str(error):
                raise
            rows = []  # a quoted word with more text after it does no harm
            rows.extend(_reader(text, separator))
    except (csv.Error, ValueError):
        raise InputError(
            f"{source}, row {len(rows) + 1}: a quote is never closed, or a cell is far too long.",
            remedy='Close the quote; inside a quoted cell, write it as "".',
        ) from None
    return Grid(source, rows, separator)


def best_fitness(text: str, fitness: Fitness) -> int:
    return max(_merit(text, separator, fitness)[0] for separator in _SEPARATORS)


def _count(text: str, separator: str, most: int) -> int:
    """The rows of data, up to just over ``most``. Neither they nor the text are copied.

    Titles, headers, totals and notes are the rows at either end that do not look like data.
    """
    lines = (line[0] for line in _LINE.finditer(text))
    rows = filter(any, csv.reader(lines, delimiter=separator, skipinitialspace=True))
    with suppress(csv.Error, ValueError):  # reading the rows will name the place
        first = list(islice(rows, SPARE_ROWS))
        counted = enumerate(chain(first, islice(rows, most + 1)), 1)
        last = deque(counted, SPARE_ROWS) or deque([(0, [""])])
        ends = first, [row for _, row in reversed(last)]
        spare = sum(len(list(takewhile(_is_no_data, end))) for end in ends)
        return last[-1][0] - min(spare, SPARE_ROWS)
    return 0


def _is_no_data(row: list[str]) -> bool:
    summary = row[0].strip().casefold() in ("", *LAST_ROWS) or mentions_total(row)
    return summary or not any(map(is_number, row[1:]))


def _reader(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _merit(text: str, separator: str, fitness: Fitness) -> tuple[int, int, int]:
    """Known headers come first, since decimal commas can make a comma look regular too."""
    try:
        rows = list(islice(_reader(text, separator), 100))
    except csv.Error:
        return 0, 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    width, times = widths.most_common(1)[0] if widths else (0, 0)
    return fitness(rows), times, width
