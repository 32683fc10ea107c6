"""The installed parts that the page offers.

Only numbers and menus are offered as options, since free text could name a path or an address.
"""

import re
from functools import cache
from typing import Any

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.protocol import Option, Part

KINDS = {
    "policy": "Goal",
    "forecaster": "Forecast from sales",
    "market": "How things sell",
    "tariff": "How things are charged",
    "rule": "Further rules",
    "optimizer": "Search",
    "pooling": "Joining several estimates",
    "conjunction": "How bad days coincide",
}
_PLAIN = {
    "policy": {
        "expected-profit": "Most profit on average",
        "credibility": "Reach a set profit",
        "assured-profit": "Most profit to count on",
        "classical": "Most profit, by probability",
        "fill-rate": "Serve the most customers",
        "worst-tail": "Do best on the worst days",
        "hurwicz": "Mix hope and caution",
    },
    "forecaster": {"weekday": "By weekday and season", "lightgbm": "Machine learning"},
    "market": {"standard": "Each item on its own", "substitution": "Customers switch items"},
    "tariff": {"flat": "One cost for every unit"},
    "rule": {
        "limit": "Limit the units in all",
        "max-items": "Limit how many items",
        "service-level": "Seldom run out of any item",
        "least-fill-rate": "Serve a share of all demand",
    },
    "optimizer": {"exact": "Proven best", "ga": "Genetic search"},
    "pooling": {
        "mixture": "Allow for every view",
        "average": "Meet in the middle",
        "committee": "Spread around the guesses",
        "median": "Discount a wild guess",
    },
    "conjunction": {
        "min": "All may go badly together",
        "product": "Seldom all together",
        "mean": "Good items make up for bad",
    },
}
_NUMBERS = {"a number", "a whole number", "none"}
_OF_THE_MACHINE = re.compile(r"worker|thread|process|jobs|schedul|checkpoint|\bport\b")


@cache
def offered(kind: str) -> dict[str, Part]:
    return {
        part["name"]: {
            "name": part["name"],
            "label": _label(kind, part["name"]),
            "summary": part["summary"] + _columns(part),
            "options": [
                _option(part["name"], name, one)
                for name, one in part["options"].items()
                if _is_simple(name, one)
            ],
        }
        for part in fn.installed_parts(kind)
        if _can_be_chosen(kind, part)
    }


def is_required(option: Option) -> bool:
    return not option["default"]


def _label(kind: str, name: str) -> str:
    """The name stays in sight, since the manual and the core's messages use it."""
    return f"{plain} ({name})" if (plain := _PLAIN.get(kind, {}).get(name)) else name


def _can_be_chosen(kind: str, part: dict[str, Any]) -> bool:
    """The budget has a field of its own, and price breaks belong in an item's cell."""
    in_cells = "(" in part["usage"] and not part["options"]
    if in_cells or (kind, part["name"]) == ("rule", "budget"):
        return False
    return all(_is_simple(name, one) for name, one in part["options"].items() if one["required"])


def _is_simple(name: str, option: dict[str, Any]) -> bool:
    simple = "choices" in option or set(option["type"].split(" or ")) <= _NUMBERS
    return simple and not _OF_THE_MACHINE.search(name)


def _option(part: str, name: str, option: dict[str, Any]) -> Option:
    default = option["default"]
    return {
        "key": f"{part}.{name}",
        "label": name.replace("_", " ").capitalize(),
        "help": option["help"],
        "default": "" if option["required"] else str(default).lower(),
        "choices": option.get("choices", []),
    }


def _columns(part: dict[str, Any]) -> str:
    names = ", ".join(f"“{name}”" for name in part["columns"])
    return f" It reads these columns of the table: {names}." if names else ""
