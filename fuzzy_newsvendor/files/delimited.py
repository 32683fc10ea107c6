"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.files.grid import MOST_CELLS, SPARE_ROWS, Fitness, Grid, check_rows

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)')
_LINE = re.compile(r"[^\r\n]+[\r\n]*")


def parse(text: str, source: str, fitness: Fitness, most_rows: int | None = None) -> Grid:
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda one: _merit(text[:200_000], one, fitness))
    if most_rows is not None and text.count("\n") + text.count("\r") > most_rows:
        check_rows(_count(text, separator, most_rows + SPARE_ROWS + 1), most_rows, source)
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


def _count(text: str, separator: str, enough: int) -> int:
    """The rows that are not blank, up to ``enough``. Neither they nor the text are copied."""
    lines = (line[0] for line in _LINE.finditer(text))
    rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    with suppress(csv.Error, ValueError):  # reading the rows will name the place
        return sum(1 for _ in islice(filter(any, rows), enough))
    return 0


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
