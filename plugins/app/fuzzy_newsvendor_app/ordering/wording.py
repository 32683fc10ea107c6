"""Figures, errors and warnings in a shop's words, with no flag or keyword."""

import datetime
import math
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_app.ordering.columns import LABELS

QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
"""Users' text, as the core's messages quote it."""
_FIELDS = {name: label.lower() for name, label in LABELS.items() if "_" in name}
_FIELDS |= {"salvage": "leftover value", "min_spend": "minimum spend", "max_spend": "most spend"}
_FIELDS |= {"min_units": "minimum units", "free_from": "free delivery"}
_FIELDS |= {"delivery_cost": "delivery cost"}
_JARGON = re.compile(rf"{QUOTED}|\b(?:{'|'.join(_FIELDS)})\b")
_CONTROLS = {
    "budget": "budget",
    "day": "another day",
    "days": "days",
    "target": "a target",
    "market": "the market",
    "tariff": "the tariff",
    "rules": "the rule",
}
"""The settings that the page has a control for. A remedy that asks for another is left out."""


def money(value: float) -> str:
    return f"{round(float(value), 2) + 0.0:,.2f}" if math.isfinite(value) else "no limit"


def units(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def counted(count: float, noun: str) -> str:
    return f"{units(count)} {noun}{'s' * (units(count) != '1')}"


def date(day: datetime.date) -> str:
    return f"{day.day} {day:%B %Y}"


def some(names: Iterable[str], most: int = 5) -> str:
    names = list(names)
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def without_jargon(text: str) -> str:
    return _JARGON.sub(lambda found: _FIELDS.get(found[0], found[0]), text)


def sentence(text: str) -> str:
    """A file's name at the start keeps its case."""
    text = without_jargon(text).strip()
    if re.match(r"[a-z]+\b(?![.\-]\w)", text):
        text = text[0].upper() + text[1:]
    return text + "." * (bool(text) and text[-1] not in ".?!")


def settings_of(message: object) -> list[Any]:
    """What an error or a warning asks for: each has a ``name``, a ``value`` and a ``key``."""
    remedy = getattr(message, "remedy", None)
    return list(remedy.settings) if remedy else []


def advice(message: object) -> str:
    remedy = getattr(message, "remedy", None)
    if remedy is None or any(one.name not in _CONTROLS for one in remedy.settings):
        return ""
    return without_jargon(remedy.worded(lambda given: " and ".join(map(_control, given))))


def plainly(message: object) -> str:
    return f"{sentence(str(getattr(message, 'cause', message)))} {advice(message)}".strip()


def _control(setting: Any) -> str:
    if setting.name == "days" and setting.value is not None:
        return f"{setting.value} days"
    if setting.name == "day" and setting.value is not None:
        return f"the day {setting.value}"
    return _CONTROLS[setting.name] + f" “{setting.value}”" * (setting.value is not None)


@contextmanager
def listening() -> Iterator[list[fn.NewsvendorWarning]]:
    """Gives a list, which holds the core's warnings once the block is left."""
    heard: list[fn.NewsvendorWarning] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", fn.NewsvendorWarning)
        try:
            yield heard
        finally:
            heard += [
                one.message for one in caught if isinstance(one.message, fn.NewsvendorWarning)
            ]
