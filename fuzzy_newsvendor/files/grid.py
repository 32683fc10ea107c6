"""Rows of text cells, as any kind of source gives them."""

import datetime
import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

MOST_BYTES = 200_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_CELLS = 50_000_000


class Typed(str):
    """A cell that was a number at its source, so its point is certainly a decimal point."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """``separator`` is that of a text file; ``first_row`` is the number of ``rows[0]``."""

    source: str
    rows: Sequence[Sequence[str]]
    separator: str = ""
    first_row: int = 1


def cell_text(value: object) -> str:
    """A workbook's or a frame's value as a cell."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return Typed(int(value))
    if isinstance(value, numbers.Real | Decimal):
        number = float(value)
        if math.isnan(number):
            return ""
        return Typed(int(number) if number.is_integer() and abs(number) < 1e16 else repr(number))
    if value is None or (text := str(value)) in ("NaT", "<NA>"):
        return ""
    return text.removesuffix(" 00:00:00") if isinstance(value, datetime.datetime) else text
