"""Puts a shop's sales and calendar before a forecaster, and never anything it could not know."""

import copy
import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import floats
from fuzzy_newsvendor.fuzzy.demands import Demand
from fuzzy_newsvendor.history.diary import Diary
from fuzzy_newsvendor.history.events import Events
from fuzzy_newsvendor.history.forecaster import Forecaster, Predicting, ask, days_seen
from fuzzy_newsvendor.history.horizon import WEEK, holidays_off, open_days, period_of, weeks
from fuzzy_newsvendor.history.matching import match
from fuzzy_newsvendor.history.sales import DAY, Days, History, Sales
from fuzzy_newsvendor.history.totals import scaled
from fuzzy_newsvendor.model.items import Items
from fuzzy_newsvendor.model.outlook import Outlook

T = TypeVar("T")

_RECENT = 8 * WEEK * DAY


@dataclass(frozen=True)
class Estimate:
    """``demands`` has None for an item with neither sales nor a prior.

    ``history`` is what was seen of the ordered items, from these ``rows`` of the sales.
    ``notes`` say what had to be assumed of the calendar. ``shut`` names the holidays that were
    asked about and on which the shop has been shut; they are left out unless no day would remain.
    """

    demands: list[Demand | None]
    outlook: Outlook
    history: History
    rows: slice
    notes: tuple[str, ...] = ()
    shut: Mapping[datetime.date, str] = field(default_factory=dict)


class Forecasting:
    """``sales`` are those of the ``items``, in their order. Each row is of ``period`` days."""

    def __init__(
        self,
        items: Items,
        sales: Sales,
        forecaster: Forecaster | Predicting,
        *,
        holidays: str | None = None,
        events: object = None,
    ) -> None:
        self._match, self._forecaster = match(items, sales), forecaster
        if not isinstance(events, Events | None):
            raise InputError("the events have not been read.", remedy="Give read_events(...).")
        self.sales, self.diary = self._match.ordered, Diary(self._match, holidays, events)
        self.period = period_of(self.sales.days[self.sales.totals > 0])
        self._priors = [items.demand.stated(at) for at in range(len(items))]

    def using(self, forecaster: Forecaster | Predicting) -> "Forecasting":
        """The same shop with another forecaster, such as a baseline. It warns of nothing again."""
        other = copy.copy(self)
        other._forecaster = forecaster
        return other

    def at(
        self, day: np.datetime64 | datetime.date | str, days: int = 1, window: int | None = None
    ) -> Estimate:
        """The total over ``days`` days from ``day``, from the last ``window`` days before it.

        With weekly sales, one day stands for one week, and the outlook has one date for each week.
        """
        first = np.datetime64(str(day)[:10], "D")
        rows, ordered, shut = self._span(first, checks.count(days, "days", most=366), window)
        whole = declares(self._forecaster, Predicting)
        places = self._match.places if whole else range(len(self._priors))
        history = (self._match.shop if whole else self.sales).history(rows)
        calendar, notes = self.diary.calendar(history, ordered) if whole else (None, [])
        history = replace(history, calendar=calendar)
        priors = dict(zip(places, self._priors, strict=True))
        asked = [priors.get(column) for column in range(len(history.names))]
        answers = ask(self._forecaster, history, ordered, asked)
        found = _picked(answers.demands, places, None)
        demands = [
            scaled(prior, len(ordered)) if answer is None and prior is not None else answer
            for answer, prior in zip(found, self._priors, strict=True)
        ]
        loadings = None
        if answers.loadings is not None:
            learnt = floats(_picked(answers.loadings.tolist(), places, np.nan))
            loadings = np.where([answer is None for answer in found], np.nan, learnt)
        own = _narrowed(history, self.sales.names, places) if whole else history
        recent = own.days > own.days[-1] - _RECENT if len(own.days) else slice(None)
        reasons = tuple(_picked(answers.reasons, places, ""))
        outlook = Outlook(
            ordered, reasons, loadings, own.days[recent], own.quantities[recent], own.period
        )
        return Estimate(demands, outlook, own, rows, tuple(notes), shut)

    def _span(
        self, first: np.datetime64, count: int, window: int | None
    ) -> tuple[slice, Days, dict[datetime.date, str]]:
        """The rows of the sales that may be seen, the days of the order, and its holidays off."""
        sales = self.sales
        end = int(np.searchsorted(sales.days, first))
        start = 0 if window is None else int(np.searchsorted(sales.days, first - window * DAY))
        trading = np.flatnonzero(sales.totals[:end] > 0)
        seen = end - days_seen(self._forecaster, end - start)
        # The first rows of a weekly table are too few to show that it is one.
        if trading.size and WEEK in (self.period, period_of(sales.days[trading])):
            seen += (int(trading[-1]) - seen) % WEEK
            return slice(seen, end, WEEK), weeks(first, count, sales.days[trading[-1]]), {}
        known = slice(start, end)
        is_open = ~sales.closed(known) & ~np.isnan(sales.totals[known])
        days, place = open_days(first, count, sales.days[known], is_open), self.diary.place
        shut = holidays_off(place, days, sales.days[known], is_open) if place else {}
        kept = days[[day not in shut for day in days.tolist()]]
        return slice(seen, end), kept if kept.size else days, shut


def _picked(values: Sequence[T], places: Sequence[int | None], missing: T) -> list[T]:
    return [missing if place is None else values[place] for place in places]


def _narrowed(history: History, names: tuple[str, ...], places: Sequence[int | None]) -> History:
    columns = [len(history.names) if place is None else place for place in places]
    one_more = ((0, 0), (0, 1))
    quantities = np.pad(history.quantities, one_more, constant_values=np.nan)[:, columns]
    sold_out = np.pad(history.sold_out, one_more)[:, columns]
    return replace(history, names=names, quantities=quantities, sold_out=sold_out, calendar=None)
