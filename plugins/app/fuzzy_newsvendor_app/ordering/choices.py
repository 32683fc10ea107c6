"""The page's settings as the core's keywords. Nothing passes that is not named here."""

import datetime
import math
import re
from dataclasses import dataclass
from typing import Any, Self

from fuzzy_newsvendor_app.ordering import parts
from fuzzy_newsvendor_app.ordering.request import Pairs, Refused, Request

CAREFUL = {
    "average": ("Most profit on average", None),
    "careful": ("Careful: less left over", 0.75),
    "very-careful": ("Very careful: hardly any left over", 0.9),
}
"""Each level's label, and how sure the profit that it maximises must be."""
EFFORT = {"evaluations": 4000, "time_limit": 20}
"""A search ends by its count, so that it can be repeated. The seconds are for a hard proof."""
_FEW, _NEAR_ENOUGH = 50, 1e-4
"""With more items under suppliers' terms, the last of a proof takes too long to wait for."""
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([.,])\d{3})(?:\1\d{3})*(?!\1)(?:[.,](\d+))?")


def number(text: str) -> float | None:
    """With either decimal mark. None if it is no amount, or like 1.250 could be two.

    >>> number("€ 1.250,50"), number("12,5"), number("1,250"), number("-1")
    (1250.5, 12.5, None, None)
    """
    text = re.sub(r"^[$£¥€]|[$£¥€]$|[\s'’]", "", text.strip())
    if grouped := _GROUPED.fullmatch(text):
        if grouped[2] is None and text.count(grouped[1]) == 1:
            return None
        text = text.replace(grouped[1], "")
    if not re.fullmatch(r"[0-9]+[.,]?[0-9]*|[.,][0-9]+", text):
        return None
    return value if math.isfinite(value := float(text.replace(",", "."))) else None


@dataclass(frozen=True)
class Choices:
    """Keywords by the call that takes them. Each is also the name of a flag."""

    reading: dict[str, Any]
    forecasting: dict[str, Any]
    problem: dict[str, Any]
    solving: dict[str, Any]

    @classmethod
    def of(cls, request: Request) -> Self:
        typed = dict(request.typed)
        named = {kind: name for kind, name in request.parts if name and kind != "rule"}
        if request.sales is None:
            named.pop("forecaster", None)
        self = cls({}, _dates(typed) if request.sales else {}, {}, {})
        if typed["budget"]:
            self.problem["budget"] = _amount(typed, "budget")
        if typed["target"]:
            self.solving["target"] = _amount(typed, "target")
        if request.whole:
            self.problem["integer"] = True
        if typed["careful"] not in ("", *CAREFUL):
            raise _refusal("careful", "Choose how careful to be from the menu.")
        if "policy" not in named and (level := CAREFUL[typed["careful"] or "average"][1]):
            self.solving.update(policy="assured-profit", credibility=level)
        for kind, name in [
            *named.items(),
            *(("rule", one) for one in dict.fromkeys(request.rules)),
        ]:
            self._add(kind, name, request.options)
        if request.suppliers and len(request.table.rows) > _FEW and not (named or request.rules):
            self.solving["gap"] = _NEAR_ENOUGH
        return self

    def _add(self, kind: str, name: str, typed: Pairs) -> None:
        if kind not in parts.KINDS or name not in parts.offered(kind):
            setting = "rules" if kind == "rule" else "parts"
            raise _refusal(setting, f"“{name:.60}” is not installed. Choose another.")
        call = {"pooling": self.reading, "forecaster": self.forecasting}.get(kind, self.solving)
        if kind == "rule":
            self.problem.setdefault("rules", []).append(name)
        else:
            (self.problem if kind in ("market", "tariff") else call)[kind] = name
        for option in parts.offered(kind)[name]["options"]:
            key, label = option["key"], option["label"].lower()
            if text := dict(typed).get(key, "").strip():
                call.setdefault("options", {})[key] = text.replace(",", ".")
            elif parts.is_required(option) and label not in self.solving:
                part = parts.offered(kind)[name]["label"]
                raise _refusal("options", f"Fill in “{option['label']}” under “{part}”.")


def _refusal(setting: str, message: str) -> Refused:
    return Refused({"message": message, "setting": setting})


def _amount(typed: dict[str, str], name: str) -> float:
    if (value := number(typed[name])) is None:
        raise _refusal(name, f"Write the {name} as a plain number, such as 1250 or 1250.50.")
    return value


def _dates(typed: dict[str, str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    if typed["day"]:
        try:
            found["day"] = datetime.date.fromisoformat(typed["day"]).isoformat()
        except ValueError:
            raise _refusal("day", "Write the day as in 2026-03-28.") from None
    if typed["days"]:
        if (days := number(typed["days"])) is None or days % 1 or not 1 <= days <= 366:
            raise _refusal("days", "Give a whole number of days, from 1 to 366.")
        if days > 1:
            found["days"] = int(days)
    if typed["holidays"]:
        found["holidays"] = typed["holidays"]
    return found
