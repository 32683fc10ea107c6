"""Gathers holidays, events and promotions into the calendar for one order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, listing, nearest
from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices
from fuzzy_newsvendor.history import promotions
from fuzzy_newsvendor.history.calendar import Calendar, Days, Occasion
from fuzzy_newsvendor.history.events import Events, key_of
from fuzzy_newsvendor.history.holidays import Place
from fuzzy_newsvendor.history.matching import Match
from fuzzy_newsvendor.history.sales import DAY, History

_SHOP, _UNSOLD = -1, -2
_MOST_CELLS = 100_000_000


@dataclass(frozen=True)
class _Entries:
    """The rows of one event. ``columns`` are those of the shop's sales, or ``_SHOP``."""

    name: str
    days: Days
    columns: Indices
    amounts: Floats

    def within(self, days: Days) -> "_Entries":
        kept = (self.days >= days[0]) & (self.days <= days[-1])
        return _Entries(self.name, self.days[kept], self.columns[kept], self.amounts[kept])

    def write(self, table: Floats, first: np.datetime64, amounts: Floats) -> None:
        """Into (days, items). An item's own row overrules the shop's."""
        rows, shop = (self.days - first).astype(int), self.columns == _SHOP
        table[rows[shop]] = amounts[shop, None]
        table[rows[~shop], self.columns[~shop]] = amounts[~shop]


class Diary:
    """All that is known ahead about a shop. A calendar has only what falls on its own days."""

    def __init__(self, match: Match, holidays: str | None, events: Events | None) -> None:
        self.place = None if holidays is None else Place.named(holidays)
        self._sales = match.shop
        self._ordered = [place for place in match.places if place is not None]
        self._events = {} if events is None else _by_event(events, match)

    def calendar(self, history: History, ordered: Days) -> tuple[Calendar | None, list[str]]:
        """For a ``history`` of the whole shop, with notes on what had to be assumed."""
        if not len(history.days) or not (self.place or self._events or self._sales.promotions):
            return None, []
        days = np.arange(history.days[0], ordered[-1] + history.period * DAY)
        events = {key: one.within(days) for key, one in sorted(self._events.items())}
        events = {key: one for key, one in events.items() if len(one.days)}
        shop: dict[Occasion, Floats] = {}
        own: dict[str, Floats] = {}
        notes: list[str] = []
        is_open = np.isin(days[days < ordered[0]], history.days)
        for name in self._sales.promotions:
            stated = events.pop(key_of(name), None)
            table, assumed = self._promotion(name, stated, days, is_open, ordered)
            if table.any():
                own[name] = table
                notes += assumed
        for row, occasion in (
            self.place.marks(days[0].item(), days[-1].item()) if self.place else ()
        ):
            shop.setdefault(occasion, np.zeros(len(days)))[row] = 1
        for one in events.values():
            whole = bool(np.all(one.columns == _SHOP))
            table = np.zeros((len(days), 1 if whole else len(history.names)))
            one.write(table, days[0], np.nan_to_num(one.amounts, nan=_usual(one, ordered[0])))
            if whole:
                shop[Occasion(one.name, "event")] = table[:, 0]
            else:
                own[one.name] = table
                _require_room(len(own), table.size)
        occasions = tuple(sorted(shop))
        empty = Calendar.empty(days, len(history.names))
        calendar = Calendar(
            days,
            occasions,
            np.column_stack([shop[one] for one in occasions]) if shop else empty.shop,
            tuple(own),
            np.stack(list(own.values()), axis=2) if own else empty.own,
        )
        return calendar, notes + self._novelties(calendar, history, ordered)

    def _promotion(
        self, name: str, stated: _Entries | None, days: Days, is_open: Flags, ordered: Days
    ) -> tuple[Floats, list[str]]:
        start, past = int((days[0] - self._sales.days[0]).astype(int)), len(is_open)

        def spanned(table: Floats) -> Floats:
            part = table[start : start + len(days)]
            return np.pad(part, ((0, len(days) - len(part)), (0, 0)), constant_values=np.nan)

        values, sold = spanned(self._sales.promotions[name]), spanned(self._sales.quantities)
        values = promotions.foreseen(values, sold, past, is_open)
        if stated is not None:
            # The column holds shares, so an event's 20 can only mean 20%.
            shares = np.where(stated.amounts > 1, stated.amounts / 100, stated.amounts)
            depth = promotions.usual_depth(values[:past])
            stated.write(values, days[0], np.minimum(np.nan_to_num(shares, nan=depth), 1))
        table, lasting = promotions.completed(values, past, is_open)
        cells = np.ix_((ordered - days[0]).astype(int), np.array(self._ordered, np.intp))
        unknown = np.isnan(values[cells])
        if not (count := int(unknown.any(axis=0).sum())):
            return table, []
        taken = "to stay as it last was" if lasting else "to be as on most recent days"
        some = "" if unknown.sum() == count * len(ordered) else "for every day "
        return table, [
            f"The coming {name!r} is not given {some}for {count:,} of {len(self._ordered):,} "
            f"items. It is taken {taken if table[cells][unknown].any() else 'to be none'}. "
            f"To state it, list an event called {name!r}."
        ]

    def _novelties(self, calendar: Calendar, history: History, ordered: Days) -> list[str]:
        """What falls on the ordered days, but on none whose sales are known."""

        def rows(days: Days) -> Indices:
            starts = (days - calendar.days[0]).astype(np.intp)
            return np.ravel(starts[:, None] + np.arange(history.period))

        past, coming = rows(history.days), rows(ordered)
        fresh = calendar.shop[coming].any(axis=0) & ~calendar.shop[past].any(axis=0)
        new = [calendar.occasions[at] for at in np.flatnonzero(fresh)]
        fresh = calendar.own[coming][:, self._ordered].any(axis=(0, 1))
        fresh &= ~calendar.own[past].any(axis=(0, 1))
        events = [one.name for one in new if one.kind == "event"]
        events += [calendar.offers[at] for at in np.flatnonzero(fresh)]
        others = [one.name for one in calendar.occasions if one.kind == "event"]
        others = [name for name in (*others, *calendar.offers) if name not in events]
        names = [one.name for one in new if one.kind != "event" and not one.offset]
        for name in events:
            near = nearest(name, others)
            names.append(repr(name) + f" (nearest: {near!r})" * bool(near))
        unseen = "Never seen before on a day with sales, so its own effect is not known"
        return [f"{unseen}: {listing(names, 8)}."] * bool(names)


def _usual(event: _Entries, before: np.datetime64) -> float:
    return promotions.usual_depth(event.amounts[event.days < before])


def _require_room(offers: int, cells: int) -> None:
    if offers * cells > _MOST_CELLS:
        raise InputError(
            f"{offers:,} or more kinds of event for single items are too many for so many sales.",
            remedy=Remedy("Give like ones the same name in {}.", Setting("events")),
        )


def _by_event(events: Events, match: Match) -> dict[str, _Entries]:
    columns, rows = _columns(events, match), dict[str, list[int]]()
    for row in np.argsort(events.days, kind="stable").tolist():
        if columns[row] != _UNSOLD:
            rows.setdefault(key_of(events.names[row]), []).append(row)
    return {
        key: _Entries(events.names[at[0]], events.days[at], columns[at], events.amounts[at])
        for key, at in rows.items()
    }


def _columns(events: Events, match: Match) -> Indices:
    """An event may name an item as the item table does, or as the sales do."""
    named: Sequence[str] = [name for name in dict.fromkeys(events.items) if name]
    found = {"": _SHOP} | {
        name: _UNSOLD if place is None else place for name, place in match.find(named).items()
    }
    for name in (name for name in named if name not in found):
        near = nearest(name, [*match.ordered.names, *match.shop.names])
        raise InputError(
            f"{name!r:.60} is in neither the item table nor the sales.",
            remedy=f"Did you mean {near!r}? " * bool(near)
            + "Match the names, or leave the cell empty for the whole shop.",
        ).at(events.place(events.items.index(name), "item"))
    return np.array([found[name] for name in events.items], np.intp)
