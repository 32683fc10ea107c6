"""The calendar as terms of the regression.

A holiday's effect is that of holidays in general, plus its own, plus a share of the way from its
weekday to a Sunday; its eve leans toward a Saturday. Peaks have a general effect too. The user's
events have only their own, since a fair says nothing about roadworks: one never seen changes
nothing but the spread. Amounts are in units of their usual size.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, clip, floats
from fuzzy_newsvendor.history.calendar import Calendar, Occasion
from fuzzy_newsvendor.history.weekday.panel import Panel, Timeline
from fuzzy_newsvendor.history.weekday.regression import Indicators, Term

# How large effects are expected to be, as standard deviations of their logarithms.
_GENERAL = 0.15
_WITH_RUN_UP = {"holiday": 0.1, "peak": 0.3, "event": 0.3}
_NAMED = {"holiday": 0.2, "peak": 0.3, "event": 0.35}
_ASIDE = 0.5  # days before and after are expected to stand out less than the day itself
_VARIETY = 0.6  # an item's deviation, beside the shared effect
_RUN_UP = {0: 1.0, -1: 0.7, -2: 0.3}  # a name's effect builds up toward its day
_LIKE_SUNDAY, _LIKE_SATURDAY = 0.6, 0.25
_MOST_OFFERS = 12  # besides those of the coming days; rarer ones are learnt as one
_FURTHEST = 1.5  # an amount counts up to this multiple of the largest one seen


@dataclass(frozen=True)
class Occasions:
    """A calendar on a panel's rows: ``shop`` is (rows, occasions), each offer (rows, items)."""

    occasions: tuple[Occasion, ...]
    shop: Floats
    offers: dict[str, Floats]

    @classmethod
    def of(cls, calendar: Calendar | None, panel: Panel) -> Self:
        time = panel.time
        if calendar is None or not len(calendar.days):
            return cls((), np.zeros((len(time.days), 0)), {})
        dates = calendar.days.astype("datetime64[D]").astype(np.intp)
        spans = time.days + np.arange(time.period)[:, None]
        places = np.minimum(np.searchsorted(dates, spans), len(dates) - 1)
        found = (dates[places] == spans) / time.period

        def on_rows(table: Floats) -> Floats:
            parts = (table[at] * share[:, None] for at, share in zip(places, found, strict=True))
            return floats(sum(parts))

        shop = on_rows(calendar.shop)
        used = np.flatnonzero(shop.any(axis=0))
        occasions, shop = tuple(calendar.occasions[at] for at in used), shop[:, used]
        for at, occasion in enumerate(occasions):
            if occasion.kind == "event":
                shop[:, at] = _in_usual_units(shop[:, at], time.past)
            elif time.period > 1:  # one day moves its week by more than a seventh: people stock up
                shop[:, at] **= 0.5
        offers = {}
        for at, name in enumerate(calendar.offers):
            if (amounts := on_rows(calendar.own[:, panel.items, at])).any():
                offers[name] = _in_usual_units(amounts, time.past)
        return cls(occasions, shop, _fewer(offers, time.past))

    def __bool__(self) -> bool:
        return bool(self.occasions or self.offers)

    def indicators(self) -> Indicators:
        """Three layers: each kind of day, each name with its run-up, and each occasion alone."""
        kinds = sorted({one[1:] for one in self.occasions if one.kind != "event"})
        names = sorted({one[:2] for one in self.occasions if one.offset < 0})
        run_up = np.zeros((len(self.occasions), len(names)))
        for at, one in enumerate(self.occasions):
            if one[:2] in names:
                run_up[at, names.index(one[:2])] = _RUN_UP.get(one.offset, 0)
        doubts = [
            np.full(len(kinds), _GENERAL),
            floats([_WITH_RUN_UP[kind] for _, kind in names]),
            floats([_NAMED[one.kind] * self._stature(one) for one in self.occasions]),
        ]
        values = np.hstack(
            [*(self._of_kind(*kind) for kind in kinds), self.shop @ run_up, self.shop]
        )
        edges = np.cumsum([0, *map(len, doubts)]).tolist()
        layers = tuple(slice(start, stop) for start, stop in pairwise(edges) if stop > start)
        doubt = np.concatenate(doubts)
        return Indicators(values, doubt, _VARIETY * doubt, layers)

    def likeness(self, time: Timeline, week: Floats) -> list[Term]:
        """How far each holiday's weekday is from a Sunday, and each eve's from a Saturday."""
        terms, logs = [], np.log(week)
        for offset, like, guess in ((0, 6, _LIKE_SUNDAY), (-1, 5, _LIKE_SATURDAY)):
            marks = self._of_kind("holiday", offset)
            if marks.any() and np.any(time.weekdays[: time.past] == like):
                gap = clip(logs[like] - logs, -1.5, 1.5) * (np.arange(7) < like)[:, None]
                terms.append(Term(marks * gap[time.weekdays], guess, 0.3))
        return terms

    def offered(self) -> list[tuple[str, Term]]:
        """Each offer's amount and, where amounts differ, its mere presence."""
        terms = []
        for name, amounts in self.offers.items():
            terms.append((name, Term(amounts, 0.0, 0.4, 0.15)))
            if np.ptp(amounts[amounts != 0]) > 1e-9:
                terms.append((name, Term(floats(amounts != 0), 0.0, 0.1)))
        return terms

    def _stature(self, one: Occasion) -> float:
        """Where the shop is shut on a feast, people buy for it on the eve."""
        stands_in = one.offset == -1 and one._replace(offset=0) not in self.occasions
        return _ASIDE if one.offset and not stands_in else 1.0

    def _of_kind(self, kind: str, offset: int) -> Floats:
        columns = [at for at, one in enumerate(self.occasions) if one[1:] == (kind, offset)]
        return floats(np.minimum(self.shop[:, columns].sum(axis=1, keepdims=True), 1))


def _fewer(offers: dict[str, Floats], past: int) -> dict[str, Floats]:
    """The regression's work grows with the square of its terms."""
    over = [name for name, amounts in offers.items() if not amounts[past:].any()]
    rare = sorted(over, key=lambda name: -np.count_nonzero(offers[name]))[_MOST_OFFERS:]
    kept = {name: amounts for name, amounts in offers.items() if name not in rare}
    return kept | {"": floats(sum(offers[name] != 0 for name in rare) != 0)} if rare else kept


def _in_usual_units(amounts: Floats, past: int) -> Floats:
    seen = np.abs(amounts[:past][amounts[:past] != 0])
    if not seen.size:
        return floats(np.sign(amounts))
    most = _FURTHEST * seen.max()
    return floats(clip(amounts, -most, most) / np.sqrt(np.mean(seen**2)))
