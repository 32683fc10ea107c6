"""Puts a shop's sales and calendar before a forecaster, and never anything it could not know."""

import copy
import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.numerics import floats
from fuzzy_newsvendor.fuzzy.demands import Demand
from fuzzy_newsvendor.history.forecaster import Forecaster, Predicting, ask, days_seen
from fuzzy_newsvendor.history.horizon import WEEK, open_days, period_of, weeks
from fuzzy_newsvendor.history.matching import match
from fuzzy_newsvendor.history.sales import DAY, History, Sales
from fuzzy_newsvendor.history.totals import scaled
from fuzzy_newsvendor.model.items import Items
from fuzzy_newsvendor.model.outlook import Outlook

T = TypeVar("T")

_RECENT = 8 * WEEK * DAY


@dataclass(frozen=True)
class Estimate:
    """``demands`` has None for an item with neither sales nor a prior.

    ``history`` is what was seen of the ordered items, from these ``rows`` of the sales.
    """

    demands: list[Demand | None]
    outlook: Outlook
    history: History
    rows: slice


class Forecasting:
    """``sales`` are those of the ``items``, in their order. Each row is of ``period`` days."""

    def __init__(
        self,
        items: Items,
        sales: Sales,
        forecaster: Forecaster | Predicting,
        *,
        holidays: str | None = None,
        events: Any = None,
    ) -> None:
        self._match, self._forecaster = match(items, sales), forecaster
        self.sales = self._match.ordered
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
        first, count = np.datetime64(day, "D"), checks.count(days, "days", most=366)
        end = int(np.searchsorted(self.sales.days, first))
        start = 0 if window is None else int(np.searchsorted(self.sales.days, first - window * DAY))
        rows = slice(end - days_seen(self._forecaster, end - start), end)
        whole = declares(self._forecaster, Predicting)
        places = self._match.places if whole else range(len(self._priors))
        history = (self._match.shop if whole else self.sales).history(rows)
        trading = self.sales.days[:end][self.sales.totals[:end] > 0]
        # The first rows of a weekly table are too few to show that it is one.
        if WEEK in (period_of(trading), self.period) and trading.size:
            history, ordered = _weekly(history, trading[-1]), weeks(first, count, trading[-1])
        else:
            since = self.sales.days[min(rows.start, end - 1)]
            ordered = open_days(first, count, history.days, since)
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
        return Estimate(demands, outlook, own, rows)


def _picked(values: Sequence[T], places: Sequence[int | None], missing: T) -> list[T]:
    return [missing if place is None else values[place] for place in places]


def _weekly(history: History, dated: np.datetime64) -> History:
    """The days between the weeks' dates are no days without sales."""
    kept = (history.days - dated).astype(int) % WEEK == 0
    quantities, sold_out = history.quantities[kept], history.sold_out[kept]
    return History(history.days[kept], history.names, quantities, sold_out, period=WEEK)


def _narrowed(history: History, names: tuple[str, ...], places: Sequence[int | None]) -> History:
    columns = [len(history.names) if place is None else place for place in places]
    one_more = ((0, 0), (0, 1))
    quantities = np.pad(history.quantities, one_more, constant_values=np.nan)[:, columns]
    sold_out = np.pad(history.sold_out, one_more)[:, columns]
    return replace(history, names=names, quantities=quantities, sold_out=sold_out, calendar=None)
