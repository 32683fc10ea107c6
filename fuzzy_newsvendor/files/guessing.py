"""Which columns could hold a field that no header names. Guesses are only ever advised."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

from fuzzy_newsvendor.basics.errors import nearest
from fuzzy_newsvendor.files import dates, numbers
from fuzzy_newsvendor.files.layout import is_number
from fuzzy_newsvendor.files.table import BLANKS
from fuzzy_newsvendor.files.units import holds_money

_HINTS = {
    "item": "item name product title sku style artikel produkt produit producto bezeichnung nom",
    "price": "price p r sell selling retail revenue rrp vk preis verkaufspreis prix precio prezzo",
    "cost": "cost c w buy buying purchase wholesale cogs ek kosten einkaufspreis coût achat costo",
    "mean": "mean mu μ m avg average expected forecast mittelwert moyenne media",
    "sd": "sd s sigma σ std stdev stddev dev deviation standardabweichung",
    "low": "low lo min minimum worst least lower",
    "likely": "likely mode mid base typical usual normal expected",
    "high": "high hi max maximum best most upper",
    "demand": "demand d forecast sales sold nachfrage bedarf demande demanda",
    "quantity": "quantity qty q order units count amount menge anzahl quantité cantidad",
}
_OTHER = re.compile(
    r"id|no|nr|number|code|barcode|ean|upc|gtin|row|index|year|weight|grams|kg|volume|tax|vat|"
    r"discount|margin|markup|total|profit|position|shelf|rating|compare"
)
"""Words of columns that hold numbers, but none of ours."""
_MONEY = {"price", "cost", "salvage", "leftover_cost", "shortage_cost"}
_BELOW = [("cost", "price"), ("salvage", "cost"), ("low", "likely"), ("likely", "high")]
_BELOW += [("low", "high"), ("sd", "mean")]
"""In a sound table, the first of each pair is at most the second on most rows."""
_CALL = re.compile(r"[A-Za-z][\w.:-]*\s*\(\s*(?:\w+=)?[-+.\d].*")


class Column:
    """A header, and the first cells under it."""

    def __init__(self, header: str, cells: Sequence[str]) -> None:
        self.header, self._cells = header, [cell.strip() for cell in cells]
        self._filled = [cell for cell in self._cells if cell not in BLANKS]
        self._words = re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", header).lower())

    @cached_property
    def values(self) -> list[float | None]:
        both = map(numbers.readings, self._cells)
        return [one.comma if one.point is None else one.point for one in both]

    @cached_property
    def typical(self) -> float:
        from statistics import median

        return median([one for one in self.values if one is not None] or [0])

    @property
    def is_words(self) -> bool:
        return bool(self._filled) and not any(map(is_number, self._filled))

    def hints_at(self, name: str) -> bool:
        hints = _HINTS.get(name, "").split()
        words = self._words[:1] + [word for word in self._words[1:] if len(word) > 1]
        return any(word in hints for word in words) or _misspells(self.header, name)

    def can_hold(self, name: str) -> bool:
        if not self._filled or _mostly(map(dates.looks_like_date, self._filled)):
            return False
        if name == "item":
            codes = self.hints_at(name) or self._is_other
            distinct = len(set(self._filled)) == len(self._filled)
            return distinct and (codes or not _mostly(map(is_number, self._filled)))
        if name == "demand" and any(map(_CALL.fullmatch, self._filled)):
            return True
        known = [one for one in self.values if one is not None]
        if len(known) < 0.8 * len(self._filled) or "%" in self.header or self._is_other:
            return False
        running = len(known) > 3 and known == [known[0] + step for step in range(len(known))]
        if (running and not self.hints_at(name)) or not 0 <= self.typical < 1e9:
            return False
        return name in _MONEY or not holds_money(self.header, self._filled)

    @property
    def _is_other(self) -> bool:
        return any(map(_OTHER.fullmatch, self._words))


def agrees(name: str, column: Column, known: Mapping[str, Column]) -> bool:
    """Whether a column can hold a field, beside the columns of the others."""
    columns = {**known, name: column}
    for low, high in _BELOW:
        if name in (low, high) and low in columns and high in columns:
            pairs = zip(columns[low].values, columns[high].values, strict=True)
            if _mostly(a > b for a, b in pairs if a is not None and b is not None):
                return False
    return column.can_hold(name)


def guesses(
    names: Sequence[str], free: Sequence[Column], known: Mapping[str, Column], blind: bool
) -> dict[str, Column]:
    """A column for as many fields as can have one: by its header's words, or else ``blind``."""
    found: dict[str, Column] = {}
    for hinted in (True, False) if blind else (True,):
        for name in (name for name in names if name not in found):
            fitting = [
                one
                for one in free
                if one not in found.values()
                and (one.hints_at(name) if hinted else not _hints_elsewhere(one, name))
                and agrees(name, one, {**known, **found})
            ]
            if name == "price" and not hinted and "cost" not in {*known, *found}:
                fitting = sorted(fitting[:2], key=lambda one: -one.typical)
            if fitting:
                found[name] = fitting[0]
    return {name: found[name] for name in names if name in found}


def _hints_elsewhere(column: Column, name: str) -> bool:
    return name != "item" and any(column.hints_at(other) for other in _HINTS if other != "item")


def _misspells(header: str, name: str) -> bool:
    return header[:1].lower() == name[0] and bool(nearest(header, [name]))


def _mostly(facts: Iterable[bool]) -> bool:
    facts = list(facts)
    return sum(facts) > len(facts) / 2
