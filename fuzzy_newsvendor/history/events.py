"""The user's own events and promotions, past and coming."""

from collections.abc import Callable
from dataclasses import dataclass

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.history.calendar import Days


@dataclass(frozen=True, repr=False)
class Events:
    """One entry for each day of each row. ``place`` names an entry's cell, for messages.

    An entry of ``items`` is "" for the whole shop, and one of ``amounts`` is NaN if none was given.

    ``days`` and ``names`` say when and what. Give the whole as ``events`` to ``forecast``.
    """

    days: Days
    names: tuple[str, ...]
    items: tuple[str, ...]
    amounts: Floats
    place: Callable[[int, str | None], str]

    def __repr__(self) -> str:
        return f"<{len(self.days):,} events, {self.days.min()} to {self.days.max()}>"


def key_of(name: str) -> str:
    """Events are the same whatever their case and spacing."""
    return " ".join(name.replace("_", " ").casefold().split())
