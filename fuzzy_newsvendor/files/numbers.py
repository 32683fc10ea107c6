"""Numbers as people and spreadsheets write them."""

import math
import re
from collections.abc import Callable, Collection, Iterable
from functools import cached_property, lru_cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, warn
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.basics.patterns import regex
from fuzzy_newsvendor.files.grid import Typed

_SYMBOL = r"[A-Z]{0,2}[$¢-¥\u20a0-\u20c0฿円元]"
_CODE = r"EUR|USD|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|TRY|RUB"
CURRENCY = rf"{_SYMBOL}|{_CODE}|[Kk]r\.?|zł|Kč|Ft|Fr\.|Rs\.?|руб\.?"
_SPACES = r"[ \u00a0\u202f\u2009'’]"
_DRESSED = regex(
    rf"(?P<before>[-+]?)\s*(?P<left>{CURRENCY})?\s*(?P<sign>[-+]?)"
    rf"(?P<body>[0-9.,](?:[0-9.,]|{_SPACES}(?=[0-9]))*?)(?:[.,]-+)?(?P<power>[eE][-+]?[0-9]+)?"
    rf"\s*(?P<right>{CURRENCY})?(?P<after>-?)"
)
_PLAIN = str.maketrans("−–０１２３４５６７８９．，￥", "--0123456789.,¥")
_PRICE = regex(r"[0-9]{1,15}\.[0-9]{1,2}")
_LONGEST = 64
MARKS = Setting("decimal", "point"), Setting("decimal", "comma")


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:(?:{group}|{_SPACES})[0-9]{{3}})+"
    indian = rf"[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}"
    return regex(rf"({grouped}|{indian}|[0-9]+|(?={decimal}[0-9]))(?:{decimal}([0-9]*))?")


_FORMS = _pattern(r"\.", ","), _pattern(",", r"\.")


class Readings(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma; None if impossible."""

    point: float | None
    comma: float | None
    currency: str = ""


def readings(cell: str) -> Readings:
    """Both readings of a cell.

    >>> readings("1,234")
    Readings(point=1234.0, comma=1.234, currency='')
    """
    if isinstance(cell, Typed) or (cell.isascii() and cell.isdigit() and len(cell) < _LONGEST):
        value = float(cell)
        return Readings(value, value) if math.isfinite(value) else Readings(None, None)
    cell = cell.translate(_PLAIN).removeprefix("'")
    # Words and plain prices need no pattern, and these patterns are slow to compile.
    if set(cell).isdisjoint("0123456789.,"):
        return Readings(None, None)
    if _PRICE.fullmatch(cell):
        return Readings(float(cell), None)
    if cell.startswith("(") and cell.endswith(")"):  # an accountant's negative
        cell = "-" + cell[1:-1]
    parts = _DRESSED.fullmatch(cell) if len(cell) < _LONGEST else None
    if not parts or len(sign := parts["before"] + parts["sign"] + parts["after"]) > 1:
        return Readings(None, None)
    values: list[float | None] = []
    for form in _FORMS:
        number = math.inf
        if digits := form.fullmatch(parts["body"]):
            whole = re.sub("[^0-9]", "", digits[1])
            number = float(f"{sign}0{whole}.{digits[2] or 0}{parts['power'] or ''}")
        values.append(number if math.isfinite(number) else None)
    return Readings(values[0], values[1], parts["left"] or parts["right"] or "")


class Reader:
    """Reads the numbers of one table. 1,234 is settled by ``decimal`` or by the other numbers."""

    def __init__(
        self, decimal: str | None, separator: str, columns: Callable[[], Iterable[list[str]]]
    ) -> None:
        self._decimal, self._separator, self._columns = decimal, separator, columns
        self._currency, self._doubted = "", False

    def column(self, cells: list[str], blank: float | None, blanks: Collection[str]) -> Floats:
        if (plain := self._plain(cells)) is not None:
            return plain
        # A typed number and a text can look alike, and only the text can be ambiguous.
        keys = (
            cells
            if self._separator
            else [f"\0{one}" if isinstance(one, Typed) else one for one in cells]
        )
        values = {}
        for key in dict.fromkeys(keys):
            cell = Typed(key[1:]) if key[:1] == "\0" and not self._separator else key.strip()
            try:
                values[key] = blank if blank is not None and cell in blanks else self._value(cell)
            except InputError as error:
                raise InputError(error.cause, None, keys.index(key), remedy=error.remedy) from None
        return np.fromiter(map(values.__getitem__, keys), float, len(keys))

    def doubt(self) -> InputError | None:
        """The refusal that an unsettled decimal mark will bring, if any."""
        self._doubted = True
        for cell in (cell for cells in self._columns() for cell in cells):
            try:
                self._value(cell if isinstance(cell, Typed) else cell.strip())
            except InputError as error:
                if error.remedy and error.remedy.settings == list(MARKS):
                    return error
        return None

    def _plain(self, cells: list[str]) -> Floats | None:
        """The quick way, for a column of bare numbers whose points can only be decimal."""
        if self._separator != "," or self._decimal == "comma":
            return None
        joined = "".join(cells)
        if not re.fullmatch("[-0-9.]*", joined) or ("." in joined and "comma" in self.marks):
            return None
        try:
            values = np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            return None
        return values if np.isfinite(values).all() else None

    def _value(self, cell: str) -> float:
        point, comma, currency = both = readings(cell)
        if point is None and comma is None:
            what = f"{cell!r:.40} is not a finite number" if cell else "the cell is empty"
            if cell.startswith("="):
                raise InputError(
                    f"{what}.", remedy="To calculate it, open and save the file in a spreadsheet."
                )
            raise InputError(f"{what}.", remedy="Give a number such as 12.5.")
        if len(currency) == 1:
            if self._currency not in ("", currency):
                raise InputError(
                    f"the table mixes {self._currency} and {currency}.", remedy="Use one currency."
                )
            self._currency = currency
        mark = self._decimal or _proven_mark(both) or "point"
        if not self._decimal and point is not None and comma is not None and point != comma:
            if len(self.marks) == 1:
                (mark,) = self.marks
            elif self.marks or "," in cell or self._separator == ";":
                raise InputError(
                    f"{cell!r} could be {point:g} or {comma:g}.",
                    remedy=Remedy("Give {} or {}.", *MARKS),
                )
            elif self._separator != "," and not self._doubted:
                self._doubted = True
                warn(
                    f"{cell!r} was read as {point:g}.",
                    Remedy("If it means {}, give {}.", f"{comma:g}", MARKS[1]),
                )
        if (value := point if mark == "point" else comma) is None:
            raise InputError(
                f"{cell!r} is not a number with a decimal {mark}.",
                remedy=Remedy("Check {}.", Setting("decimal")),
            )
        return value

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that the table's numbers prove; one proof of each is enough."""
        marks: set[str] = set()
        for cells in self._columns():
            for sign in ".,":
                texts = (cell for cell in cells if sign in cell and not isinstance(cell, Typed))
                marks.update(islice(filter(None, map(_mark_of, texts)), 1))
        return marks


def _proven_mark(both: Readings) -> str | None:
    if (both.point is None) == (both.comma is None):
        return None
    return "comma" if both.point is None else "point"


@lru_cache(maxsize=4096)
def _mark_of(cell: str) -> str | None:
    return _proven_mark(readings(cell.strip()))
