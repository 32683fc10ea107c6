"""What the page needs before anything is typed."""

import re
from functools import cache

import holidays
from holidays.registry import COUNTRIES

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.ordering import parts
from fuzzy_newsvendor_app.ordering.choices import CAREFUL
from fuzzy_newsvendor_app.ordering.columns import KNOWN
from fuzzy_newsvendor_app.ordering.request import EXAMPLE
from fuzzy_newsvendor_app.ordering.table import as_table
from fuzzy_newsvendor_app.protocol import Choice, StartReply, State

_USUAL = ["item", "price", "cost", "low", "likely", "high", "pack_size", "supplier"]
_BY_REGION = ("AT", "AU", "CA", "CH", "DE", "ES", "GB", "US")
"""Listing every country's regions would import every country."""


@cache
def reply() -> StartReply:
    return {
        "problems": [],
        "example": _example(),
        "blank": {
            "table": {"columns": _USUAL, "rows": [[""] * len(_USUAL) for _ in range(3)]},
            "files": {},
            "settings": {"whole": True},
            "overrules": {},
        },
        "columns": KNOWN,
        "careful": [{"value": value, "label": label} for value, (label, _) in CAREFUL.items()],
        "holidays": sorted(_places(), key=lambda place: place["label"]),
        "parts": [
            {
                "kind": kind,
                "label": label,
                "many": kind == "rule",
                "parts": list(parts.offered(kind).values()),
            }
            for kind, label in parts.KINDS.items()
        ],
    }


def _example() -> State:
    return {
        "table": as_table(fn.read_item_cells(EXAMPLE / "items.csv")),
        "files": {
            kind: {"id": f"example-{kind}", "name": f"made-up {kind}.csv", "hints": {}}
            for kind in ("sales", "suppliers")
        },
        "settings": {"whole": True},
        "overrules": {},
    }


def _places() -> list[Choice]:
    places: list[Choice] = []
    for name, code, *_ in COUNTRIES.values():
        country = re.sub("(?<=[a-z])(?=[A-Z])", " ", name)
        places.append({"value": code, "label": country})
        if code in _BY_REGION:
            aliases = holidays.country_holidays(code).subdivisions_aliases
            regions = {region: label for label, region in reversed(list(aliases.items()))}
            places += [
                {"value": f"{code}-{region}", "label": f"{country}: {label}"}
                for region, label in regions.items()
            ]
    return places
