"""Rows of text cells, as any kind of source gives them."""

import datetime
import math
import numbers
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError

MOST_BYTES = 200_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_CELLS = 50_000_000
SPARE_ROWS = 200
"""Room for titles, headers, totals and notes, which cannot be told from data until it is read."""

Fitness: TypeAlias = Callable[[Sequence[Sequence[str]]], int]
"""How much a source's first rows look like the table that is wanted; 100 or more if they fit."""


class Typed(str):
    """A cell that was a number at its source, so its point is certainly a decimal point."""

    __slots__ = ()


class Uncalculated(str):
    """A formula, from its "=" on, for which the workbook holds no result."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """``separator`` is that of a text file; ``first_row`` is the number of ``rows[0]``."""

    source: str
    rows: Sequence[Sequence[str]]
    separator: str = ""
    first_row: int = 1


def check_rows(filled: int, most_rows: int | None, source: str, spare: int = SPARE_ROWS) -> None:
    """Refuses a source whose count of rows that are not blank is clearly over the limit."""
    if most_rows is not None and filled > most_rows + spare:
        raise InputError(
            f"{source}: there are more rows than the limit of {most_rows:,}.",
            remedy="Split the table.",
        )


def cell_text(value: object) -> str:
    """A workbook's or a frame's value as a cell."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return Typed(int(value))
    if isinstance(value, Decimal):
        if value.is_nan():
            return ""
        if value.is_finite() and abs(value.adjusted()) < 100:  # a code has more digits than a float
            digits = f"{value:f}"
            return Typed(digits.rstrip("0").rstrip(".") if "." in digits else digits)
    if isinstance(value, numbers.Real | Decimal):
        number = float(str(value) if isinstance(value, np.float32 | np.float16) else value)
        if math.isnan(number):
            return ""
        return Typed(int(number) if number.is_integer() and abs(number) < 1e16 else repr(number))
    if value is None or (text := str(value)) in ("NaT", "<NA>"):
        return ""
    if isinstance(value, datetime.datetime):  # the shop's own clock says which day it was
        return (str(value.replace(tzinfo=None)) if value.tzinfo else text).removesuffix(" 00:00:00")
    return text
