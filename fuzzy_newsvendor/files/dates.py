"""Dates as tills and spreadsheets write them."""

import datetime
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting
from fuzzy_newsvendor.basics.numerics import Indices
from fuzzy_newsvendor.basics.patterns import regex

_MONTHS = (
    "january januar jänner janvier januari enero gennaio",
    "february februar février februari febrero febbraio",
    "march märz mrz mars maart mrt marzo",
    "april avril abril aprile",
    "may mai mei mayo maggio",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août augustus agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
)
_ORDERS = ("dmy", "mdy")
_YEARS = range(1900, 2200)
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so"
_TRIMMINGS = regex(
    rf"^(?:{_WEEKDAY})\.?,? +|,? +\(?(?:{_WEEKDAY})\)?$| +(?:at|um|à|-)$"
    r"|(?<=[0-9]{2}),? +[0-9]{1,2}(?: ?[ap]m|[.h][0-9]{2}(?:\.[0-9]{2})?)$"
)
_TIME = regex(r"[0-9]{1,2}(?::[0-9]{2}){1,2}(?: ?[AaPp][Mm])?(?: [A-Z]{3,4}| [-+][0-9]{4})?")
_TIME_WITHIN = regex(r"^[0-9]{1,2}:[0-9]{2}.* .{6}|:[0-9]{2}(?: \S+)? [12][0-9]{3}$")
"""A time that is not last, as in 09:15 13/03/2026 or Fri Mar 13 09:15:00 2026."""
_NUMERIC = regex(r"([0-9]{1,4})([-/.年])\s?([0-9]{1,2})[-/.月]\s?([0-9]{1,4})[.日]?")
_SERIAL = regex(r"([2-7][0-9]{4})(?:[.,][0-9]+)?")
UNIX_TIME = regex(r"(1[0-9]{9})(?:[0-9]{3}|\.[0-9]+)?")
"""Seconds or milliseconds from 1970 in UTC, for the years 2001 to 2033."""
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = datetime.date(1899, 12, 30).toordinal()


class Readings(NamedTuple):
    """A date's ordinal if the day comes first, and if the month does; None if impossible."""

    dmy: int | None
    mdy: int | None


def column(cells: list[str], order: str | None) -> Indices:
    """Days from 1970. Without an ``order``, the column must show whether day or month is first."""
    cells = without_time(cells)
    distinct = list(dict.fromkeys(cells))
    if not order and (cell := unsettled(distinct)):
        raise InputError(
            f"{cell.strip()!r:.40} could have the day or the month first.",
            index=cells.index(cell),
            remedy=Remedy("Give {} or {}.", *(Setting("date_order", way) for way in _ORDERS)),
        )
    order = order or order_of(distinct)
    days = {cell: day_of(cell, order) for cell in distinct}
    for cell in (cell for cell, day in days.items() if day is None):
        cause, remedy = fault(cell, order)
        raise InputError(cause, index=cells.index(cell), remedy=remedy)
    return np.fromiter(map(days.__getitem__, cells), np.intp, len(cells))


def day_of(cell: str, order: str) -> int | None:
    """Days from 1970, for a cell with no time of day."""
    ordinal = readings(cell)[_ORDERS.index(order)]
    return None if ordinal is None else ordinal - _EPOCH


def order_of(cells: Iterable[str]) -> str:
    """The order in which more of the cells are dates."""
    read = list(map(readings, set(cells)))
    return "mdy" if sum(bool(one.mdy) - bool(one.dmy) for one in read) > 0 else "dmy"


def unsettled(cells: Iterable[str]) -> str | None:
    """The first cell that could be two dates, unless another shows which part comes first."""
    read = {cell: readings(cell) for cell in dict.fromkeys(cells)}
    if any(bool(one.dmy) != bool(one.mdy) for one in read.values()):
        return None
    return next((cell for cell, one in read.items() if one.dmy != one.mdy), None)


def orders_by_span(cells: Iterable[str]) -> list[str]:
    """Both orders, the likelier first: it puts the dates closer together."""
    distinct = set(cells)

    def span(order: str) -> int:
        days = [day for cell in distinct if (day := day_of(cell, order)) is not None]
        return max(days) - min(days)

    return sorted(_ORDERS, key=span)


def fault(cell: str, order: str) -> tuple[str, str]:
    """Why a cell is no date, and the remedy."""
    shown = f"{cell.strip()!r:.40}"
    if not cell.strip():
        return "the cell is empty.", "Give the date."
    if any(readings(cell)):
        return f"{shown} is not a date in the order {order}.", "Write all dates one way."
    if any(int(year) not in _YEARS for year in re.findall(r"\b[0-9]{4}\b", cell[:50])):
        limit = f"the years {_YEARS[0]} to {_YEARS[-1]}"
        return f"{shown} is not a date within the limit, {limit}.", "Check the year."
    return f"{shown} is not a date.", "Write it as in 2026-03-14."


def without_time(cells: list[str]) -> list[str]:
    """Cuts before the hour. Quick, and it leaves few distinct cells to parse.

    An offset from UTC goes with the time, so a stamp keeps the date of the clock that wrote it.
    """
    if cells and _TIME_WITHIN.search(cells[len(cells) // 2][:50]):
        return [_TIME.sub(" ", cell[:50]) for cell in cells]
    return [cell[: at - 2] if (at := cell.find(":")) > 6 else cell for cell in cells]


@lru_cache(maxsize=4096)
def readings(cell: str) -> Readings:
    """Both readings of a cell with no time of day. Dates with dots have the day first."""
    cell = cell.strip().removeprefix("'").rstrip("T, ").lower() if len(cell) < 50 else ""
    cell = _TRIMMINGS.sub("", cell)
    if serial := _SERIAL.fullmatch(cell):
        return _only(_EXCEL_EPOCH + int(serial[1]))
    if unix := UNIX_TIME.fullmatch(cell):
        return _only(_EPOCH + int(unix[1]) // 86_400)
    if re.fullmatch("[12][0-9]{7}(?:t[0-9]{4,6}z?)?", cell):
        return _only(_ordinal(cell[:4], cell[4:6], cell[6:8]))
    if numeric := _NUMERIC.fullmatch(cell):
        first, mark, second, third = numeric.groups()
        if len(first) == 4:
            return _only(_ordinal(first, second, third))
        day_first, month_first = _ordinal(third, second, first), _ordinal(third, first, second)
        return _only(day_first) if mark == "." and day_first else Readings(day_first, month_first)
    words = re.findall(r"[^\W\d_]{3,}", cell)
    numbers = re.findall("[0-9]+", cell)
    if len(words) == 1 and len(numbers) == 2:
        months = [
            month
            for month, names in enumerate(_MONTHS, 1)
            if any(name.startswith(words[0]) for name in names.split())
        ]
        if len(months) == 1:
            year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
            return _only(_ordinal(year, str(months[0]), day))
    return _only(None)


def looks_like_date(cell: str) -> bool:
    """Not a bare number, which could as well be a quantity."""
    bare = len(cell) < 6 or cell.replace(",", ".").replace(".", "", 1).isdigit()
    digits = any(map(str.isdigit, cell))  # a header has none, and needs no pattern compiled
    return digits and not bare and any(readings(*without_time([cell])))


def _only(ordinal: int | None) -> Readings:
    return Readings(ordinal, ordinal)


def _ordinal(year: str, month: str, day: str) -> int | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    full = int(year) if len(year) == 4 else 1970 + (int(year) - 70) % 100
    try:
        return datetime.date(full, int(month), int(day)).toordinal() if full in _YEARS else None
    except ValueError:
        return None
