"""Each item's demand for one order, from its sales and the buyer's estimate."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzy_newsvendor.analysis.forecasting import Forecasting
from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import Explained, InputError, Remedy, Setting, listing, warn
from fuzzy_newsvendor.basics.summary import Printable, Summary
from fuzzy_newsvendor.history.forecaster import Predicting
from fuzzy_newsvendor.history.horizon import HABIT, far_apart
from fuzzy_newsvendor.history.sales import DAY, Days, History, Sales
from fuzzy_newsvendor.model.items import Items
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.registry.parts import Parts
from fuzzy_newsvendor.solving.evaluation import FORMAT

_LEVELS = {"p10": 0.1, "p50": 0.5, "p90": 0.9}
_LAST_YEAR = 2199  # as for dates in tables


@dataclass(frozen=True, repr=False)
class Forecast(Printable):
    """``items`` are the given ones with the estimated demands; make a ``Problem`` of them.

    ``day`` is the first that was asked about. ``items.outlook`` has all the days, and the reasons.

    ``forecaster`` is a name, ``days_recorded`` counts each item's days (or weeks) of sales, and
    ``notes`` say in sentences how the sales were treated.
    """

    items: Items
    day: datetime.date
    forecaster: str
    days_recorded: tuple[int, ...]
    notes: tuple[str, ...]

    def rows(self) -> list[dict[str, Any]]:
        """One record an item: its days recorded, mean, p10, p50 and p90 in units, and reason."""
        law, size = Model(Problem(self.items)).demand.law, len(self.items)
        columns: dict[str, Any] = {"item": self.items.names, "days_recorded": self.days_recorded}
        columns["mean"] = np.broadcast_to(law.expectation(), size).tolist()
        columns |= {key: law.quantile(np.full(size, q)).tolist() for key, q in _LEVELS.items()}
        columns["reason"] = self.items.outlook.reasons if self.items.outlook else [""] * size
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_dict(self) -> dict[str, Any]:
        """The days, the rows and the notes, as they are saved in JSON."""
        about: dict[str, Any] = {
            "format": FORMAT,
            "day": self.day.isoformat(),
            "forecaster": self.forecaster,
        }
        if outlook := self.items.outlook:
            about |= {"days": [str(day) for day in outlook.days], "period": outlook.period}
        return about | {"items": self.rows(), "notes": list(self.notes)}

    def summary(self, most: int | None = None) -> Summary:
        rows = [
            [
                row["item"],
                *(f"{row[key]:,.1f}" for key in (*_LEVELS, "mean")),
                str(row["days_recorded"]),
                row["reason"],
            ]
            for row in self.rows()[:most]
        ]
        weekly = self.items.outlook is not None and self.items.outlook.period > 1
        seen = "Weeks of sales" if weekly else "Days of sales"
        header = ["Item", "Low (p10)", "Middle (p50)", "High (p90)", "Mean", seen, "Why"]
        return Summary(header, rows, notes=self.notes)


def forecast(
    items: Items,
    sales: Sales,
    *,
    day: datetime.date | str | None = None,
    days: int = 1,
    holidays: str | None = None,
    events: object = None,
    forecaster: object = "weekday",
    options: Mapping[str, object] | None = None,
) -> Forecast:
    """Estimate each item's demand on ``day`` from the sales before it.

    ``day`` is by default the one after the last sales. With ``days``, the demand is the total over
    that many days from it, less weekdays and ``holidays`` on which the shop is shut. Weekly sales
    give whole weeks. A demand in ``items`` is a prior, for one day or one such week.

    ``holidays`` is a country or a region, such as "US" or "DE-BW". ``events`` is a file, a frame
    or rows, as for ``read_events``. ``forecaster`` is a name or an object, and ``options`` are its
    own. An item with neither sales nor a prior raises ``InputError``.

    >>> from fuzzy_newsvendor import Item, Sales
    >>> sales = Sales.from_arrays(["2026-03-11", "2026-03-12"], ["scone"], [[40], [44]])
    >>> forecast([Item("scone", price=3, cost=1)], sales, days=2).to_dict()["days"]
    ['2026-03-13', '2026-03-14']
    """
    parts = Parts(options)
    method = parts.build("forecaster", forecaster)
    parts.warn_of_unused()
    items = items if isinstance(items, Items) else Items(items)
    shop = Forecasting(items, sales, method.value, holidays=holidays, events=events)
    sales = shop.sales
    target = _day_after(sales, shop.period) if day is None else _day(day)
    if target <= sales.days[0]:
        raise InputError(f"there are no sales before {target}.", remedy="Choose a later day.")
    estimate = shop.at(target, days)
    history, ordered = estimate.history, estimate.outlook.days
    for at in (at for at, demand in enumerate(estimate.demands) if demand is None):
        since = sales.days[min(estimate.rows.start, len(sales.days) - 1)]
        message = f"no sales are recorded from {since} on. Give its demand."
        raise items.locate(InputError(message, None, at))
    trading = sales.days[(sales.days < target) & (sales.totals > 0)]
    for doubt in _doubts(trading, history, ordered):
        warn(doubt.cause, doubt.remedy)
    if kept := [name for day, name in estimate.shut.items() if day in ordered.tolist()]:
        warn(
            f"past sales suggest that the shop is shut on {listing(kept)}.",
            "The estimate supposes that it opens.",
        )
    notes = [*_horizon(target, days, ordered, history.period, estimate.shut)]
    notes += sales.treatment(estimate.rows)
    if declares(method.value, Predicting):
        notes += [f"Holidays are those of {shop.diary.place}."] * bool(holidays)
        notes += [f"The column {name!r} is read as a promotion." for name in sales.promotions]
    elif holidays is not None or events is not None:
        warn(f"the forecaster {method.name!r} does not see holidays or events.")
    recorded = (~np.isnan(history.quantities)).sum(axis=0).tolist()
    return Forecast(
        items.with_demand(estimate.demands, estimate.outlook),
        datetime.date.fromisoformat(str(target if history.period == 1 else ordered[0])),
        method.name,
        tuple(recorded),
        (*notes, *estimate.notes),
    )


def _day_after(sales: Sales, period: int) -> np.datetime64:
    """Dates that were filled in ahead, with nothing beside them, do not count."""
    recorded = sales.days[~np.isnan(sales.totals) if period == 1 else sales.totals > 0]
    last = (recorded if recorded.size else sales.days)[-1]
    return np.datetime64(last + period * DAY, "D")


def _horizon(
    target: np.datetime64,
    count: int,
    ordered: Days,
    period: int,
    holidays: Mapping[datetime.date, str],
) -> Iterator[str]:
    """Says which days the demand is for."""
    first, last = (f"{day.item():%A} {day}" for day in ordered[[0, -1]])
    if period > 1:
        many = f"{len(ordered)} weeks dated {first} to {last}"
        yield f"Demand is estimated for the {many if len(ordered) > 1 else f'week dated {first}'}."
        yield "The sales are a week apart, so each is read as a week's total."
        return
    many = f"{len(ordered)} days together, {first} to {last}"
    yield f"Demand is estimated for {many if len(ordered) > 1 else first}."
    shut = np.setdiff1d(target + np.arange(count) * DAY, ordered).tolist()
    if off := listing([f"{holidays[day]} ({day})" for day in shut if day in holidays]):
        yield f"Left out of the {count} days, since the shop was shut on such holidays: {off}."
    if weekdays := listing(dict.fromkeys(f"{day:%A}" for day in shut if day not in holidays)):
        yield f"Left out of the {count} days, since the shop is always shut then: {weekdays}."


def _doubts(trading: Days, history: History, ordered: Days) -> Iterator[Explained]:
    """Signs that the table, or the day, is not what the user thinks. Only recent weeks count."""
    if not len(history.days):
        return
    if sparse := list(far_apart(history.days)):
        yield from sparse
        return
    lately = history.days > history.days[-1] - HABIT
    gaps, days, target = np.diff(trading).astype(int), history.days[lately], ordered[0]
    if gaps.size and gaps[-len(days) :].max() > 27 and len(days) < 7:
        at = len(gaps) - 1 - int(np.argmax(gaps[::-1] > 27))
        yield Explained(
            f"the sales jump from {trading[at]} to {trading[at + 1]}, "
            "which leaves few recent days to use. Check the dates."
        )
    elif target - days[0] >= 7 * DAY and not np.any((target - days).astype(int) % 7 == 0):
        when = "" if lately.all() else " in the last 8 weeks"
        yield Explained(
            f"the shop was never open on this weekday{when}.",
            Remedy("If {} is not the day you mean, give {}.", str(target), Setting("day")),
        )
    if target - days[-1] > (13 + history.period) * DAY:
        yield Explained(f"the last sales are from {days[-1]}, long before {target}.")
    totals = np.nansum(history.quantities[lately], axis=1)
    if len(days) > 3 and 4 * totals[-1] < totals[:-1].min() >= 20:
        unit = "day" if history.period == 1 else "week"
        yield Explained(
            f"very little was sold on {days[-1]}.",
            Remedy("If that {} is not over, give {}.", unit, Setting("day", str(days[-1]))),
        )


def _day(day: datetime.date | str) -> np.datetime64:
    try:
        date = datetime.date.fromisoformat(str(day)[:10])
    except ValueError:
        raise InputError(
            f"the day {day!r} is not a date.", remedy="Write it as in 2026-03-14."
        ) from None
    if date.year > _LAST_YEAR:
        raise InputError(f"the day {date} is after {_LAST_YEAR}.", remedy="Check the year.")
    return np.datetime64(date, "D")
