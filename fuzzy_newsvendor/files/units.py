"""Units in headers and cells that would change what a number means."""

import re
from collections.abc import Iterable, Mapping

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, warn
from fuzzy_newsvendor.basics.patterns import regex
from fuzzy_newsvendor.files.numbers import CURRENCY

_UNIT = regex(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_MONEY = regex(rf"(?<![^\W\d])(?:{CURRENCY})(?![^\W\d])")
_BULK = regex(r"\b(?:cases?|packs?|box(?:es)?|cartons?|dozens?|pallets?|crates?)\b", re.I)
_COINS = regex(r"\b(?:pence|cents?|ct|p)\b|¢", re.I)
_MEASURES = regex(
    r"\b(?:units?|pcs?|pieces?|each|ea|per|in|days?|weeks?|k?g|lbs?|oz|[mc]?l|[cm]?m|stk|"
    r"euros?|dollars?|pounds?)\b",
    re.I,
)


def check_units(source: str, headers: Mapping[str, str], fields: Iterable[str]) -> None:
    """Nothing is converted, so a unit that calls for it is refused or pointed out."""
    units = {name: _unit(headers[name]) for name in fields if name in headers}
    for name, unit in units.items():
        if "%" in unit and name != "service_level":
            raise InputError(
                f"{source}: the column {headers[name]!r} is a percentage.",
                remedy=f"Give the {name} itself.",
            )
    doubtful = [name for name, unit in units.items() if _BULK.search(unit) and name != "pack_size"]
    coins = [name for name in ("price", "cost") if _COINS.search(units.get(name, ""))]
    for name in doubtful + coins * (len(coins) == 1):
        warn(
            f"{source}: the unit of {headers[name]!r} is not converted.",
            "All columns must count the same unit of the item, and of money.",
        )


def holds_money(header: str, cells: Iterable[str]) -> bool:
    return bool(_MONEY.search(_unit(header))) or any(map(_MONEY.search, set(cells)))


def require_count(source: str, header: str, cells: Iterable[str]) -> None:
    if holds_money(header, cells):
        raise InputError(
            f"{source}: the column {header!r} holds money, not a number of units.",
            remedy=Remedy(
                "Give the units sold, naming their column with {}.",
                Setting("columns", "HEADER", key="quantity"),
            ),
        )


def is_unit(cell: str) -> bool:
    """Whether a cell of a header says no more than what its column counts.

    >>> is_unit("€ / unit"), is_unit("(pcs per day)"), is_unit("Low")
    (True, True, False)
    """
    rest = cell
    for words in (_MONEY, _BULK, _COINS, _MEASURES):
        rest = words.sub("", rest)
    return not any(map(str.isalnum, rest)) and (rest != cell or "%" in cell or "#" in cell)


def without_unit(header: str) -> tuple[str, str]:
    """A header's words, and the bracket that ends it, if any."""
    found = _UNIT.search(header)
    return (header[: found.start()].strip(), found[0].strip()) if found else (header, "")


def _unit(header: str) -> str:
    found = _UNIT.search(header)
    return found[1] if found else "%" * header.endswith("%")
