"""Units in headers and cells that would change what a number means."""

import re
from collections.abc import Iterable, Mapping

from fuzzy_newsvendor.errors import InputError, warn
from fuzzy_newsvendor.files.numbers import CURRENCY

_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_MONEY = re.compile(rf"(?<![^\W\d])(?:{CURRENCY})(?![^\W\d])")
_BULK = re.compile(r"\b(?:cases?|packs?|box(?:es)?|cartons?|dozens?|pallets?|crates?)\b", re.I)
_COINS = re.compile(r"\b(?:pence|cents?|ct|p)\b|¢", re.I)


def check_units(source: str, headers: Mapping[str, str], fields: Iterable[str]) -> None:
    """Nothing is converted, so a unit that calls for it is refused or pointed out."""
    units = {name: _unit(headers[name]) for name in fields if name in headers}
    for name, unit in units.items():
        if "%" in unit and name != "service_level":
            raise InputError(
                f"{source}: the column {headers[name]!r} is a percentage. Give the {name} itself."
            )
    doubtful = [name for name, unit in units.items() if _BULK.search(unit) and name != "pack_size"]
    coins = [name for name in ("price", "cost") if _COINS.search(units.get(name, ""))]
    for name in doubtful + coins * (len(coins) == 1):
        warn(
            f"{source}: the unit of {headers[name]!r} is not converted. All columns must count "
            "the same unit of the item, and of money."
        )


def require_count(source: str, header: str, cells: Iterable[str]) -> None:
    if _MONEY.search(_unit(header)) or any(map(_MONEY.search, set(cells))):
        raise InputError(
            f"{source}: the column {header!r} holds money, not a number of units. Give the units "
            "sold, naming their column with --column quantity=HEADER."
        )


def _unit(header: str) -> str:
    found = _UNIT.search(header)
    return found[1] if found else "%" * header.endswith("%")
