"""Dates as tills and spreadsheets write them."""

import datetime
import re
from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.errors import InputError
from fuzzy_newsvendor.numerics import Indices

_MONTHS = ["january", "february", "march", "april", "may", "june", "july", "august"]
_MONTHS += ["september", "october", "november", "december"]
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_NUMERIC = re.compile(r"([0-9]{1,4})([-/.年])\s?([0-9]{1,2})[-/.月]\s?([0-9]{1,4})[.日]?")
_SERIAL = re.compile(r"([2-7][0-9]{4})(?:[.,][0-9]+)?")
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = datetime.date(1899, 12, 30).toordinal()


class Readings(NamedTuple):
    """A date's ordinal if the day comes first, and if the month does; None if impossible."""

    dmy: int | None
    mdy: int | None


def column(cells: list[str], order: str | None) -> Indices:
    """Days from 1970. Without an ``order``, the column must show whether day or month is first."""
    cells = _without_time(cells)
    read = {cell: readings(cell) for cell in dict.fromkeys(cells)}

    def fault(cell: str, message: str) -> InputError:
        return InputError(f"{cell.strip()!r:.40} {message}", None, cells.index(cell))

    for cell in (cell for cell, both in read.items() if not any(both)):
        raise fault(cell, "is not a date. Write it as in 2026-03-14.")
    possible = [way for way in Readings._fields if all(getattr(one, way) for one in read.values())]
    chosen = order or (possible or ["dmy"])[0]
    for cell, both in read.items():
        if not getattr(both, chosen):
            raise fault(cell, f"is not a date in the order {chosen}. Write all dates one way.")
        if len(possible) == 2 and both.dmy != both.mdy and not order:
            raise fault(
                cell, "could have the day or the month first. Give --date-order dmy or mdy."
            )
    days = {cell: getattr(both, chosen) - _EPOCH for cell, both in read.items()}
    return np.fromiter(map(days.__getitem__, cells), np.intp, len(cells))


def _without_time(cells: list[str]) -> list[str]:
    """Cuts before the hour. Quick, and it leaves few distinct cells to parse."""
    return [cell[: at - 2] if (at := cell.find(":")) > 6 else cell for cell in cells]


def readings(cell: str) -> Readings:
    """Both readings of a cell with no time of day. Dates with dots have the day first."""
    cell = _WEEKDAY.sub("", cell.strip().rstrip("T, ").lower()) if len(cell) < 50 else ""
    if serial := _SERIAL.fullmatch(cell):
        return _only(_EXCEL_EPOCH + int(serial[1]))
    if re.fullmatch("[12][0-9]{7}", cell):
        return _only(_ordinal(cell[:4], cell[4:6], cell[6:]))
    if numeric := _NUMERIC.fullmatch(cell):
        first, mark, second, third = numeric.groups()
        if len(first) == 4:
            return _only(_ordinal(first, second, third))
        day_first, month_first = _ordinal(third, second, first), _ordinal(third, first, second)
        return _only(day_first) if mark == "." and day_first else Readings(day_first, month_first)
    words = re.findall("[a-z]{3,}", cell)
    numbers = re.findall("[0-9]+", cell)
    if len(words) == 1 and len(numbers) == 2:
        for month, name in enumerate(_MONTHS, 1):
            if name.startswith(words[0]):
                year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
                return _only(_ordinal(year, str(month), day))
    return _only(None)


def looks_like_date(cell: str) -> bool:
    """Not a bare number, which could as well be a quantity."""
    return not cell.replace(".", "", 1).isdigit() and any(readings(_without_time([cell])[0]))


def _only(ordinal: int | None) -> Readings:
    return Readings(ordinal, ordinal)


def _ordinal(year: str, month: str, day: str) -> int | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    full = int(year) if len(year) == 4 else 1970 + (int(year) - 70) % 100
    try:
        return (
            datetime.date(full, int(month), int(day)).toordinal() if 1900 <= full < 2200 else None
        )
    except ValueError:
        return None
