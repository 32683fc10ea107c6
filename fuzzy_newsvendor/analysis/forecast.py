"""Each item's demand for one day, from its sales and the buyer's estimate."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzy_newsvendor.basics.errors import Explained, InputError, Remedy, Setting, warn
from fuzzy_newsvendor.basics.summary import Printable, Summary
from fuzzy_newsvendor.history.forecaster import days_seen, predict
from fuzzy_newsvendor.history.matching import align
from fuzzy_newsvendor.history.sales import DAY, Days, History, Sales
from fuzzy_newsvendor.model.items import Items
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.registry.parts import Parts
from fuzzy_newsvendor.solving.evaluation import FORMAT

_LEVELS = {"p10": 0.1, "p50": 0.5, "p90": 0.9}


@dataclass(frozen=True, repr=False)
class Forecast(Printable):
    """``items`` are the given ones with the estimated demands; make a ``Problem`` of them."""

    items: Items
    day: datetime.date
    forecaster: str
    days_recorded: tuple[int, ...]
    notes: tuple[str, ...]

    def rows(self) -> list[dict[str, Any]]:
        law, size = Model(Problem(self.items)).demand.law, len(self.items)
        columns: dict[str, Any] = {"item": self.items.names, "days_recorded": self.days_recorded}
        columns["mean"] = np.broadcast_to(law.expectation(), size).tolist()
        columns |= {key: law.quantile(np.full(size, q)).tolist() for key, q in _LEVELS.items()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_dict(self) -> dict[str, Any]:
        about = {"format": FORMAT, "day": self.day.isoformat(), "forecaster": self.forecaster}
        return about | {"items": self.rows(), "notes": list(self.notes)}

    def summary(self, most: int | None = None) -> Summary:
        rows = [
            [
                row["item"],
                *(f"{row[key]:,.1f}" for key in (*_LEVELS, "mean")),
                str(row["days_recorded"]),
            ]
            for row in self.rows()[:most]
        ]
        header = ["Item", "Low (p10)", "Middle (p50)", "High (p90)", "Mean", "Days of sales"]
        return Summary(header, rows, notes=self.notes)


def forecast(
    items: Items,
    sales: Sales,
    *,
    day: datetime.date | str | None = None,
    forecaster: object = "weekday",
    options: Mapping[str, object] | None = None,
) -> Forecast:
    """Estimate demand on ``day`` (by default the day after the last) from the sales before it."""
    parts = Parts(options)
    method = parts.build("forecaster", forecaster)
    parts.warn_of_unused()
    items = items if isinstance(items, Items) else Items(items)
    sales = align(items, sales)
    target = _day_after(sales) if day is None else _day(day)
    end = int(np.searchsorted(sales.days, target))
    if not end:
        raise InputError(f"there are no sales before {target}.", remedy="Choose a later day.")
    rows = slice(end - days_seen(method.value, end), end)
    history, priors = sales.history(rows), [items.demand.stated(at) for at in range(len(items))]
    demands = predict(method.value, history, target, priors)
    for at in (at for at, demand in enumerate(demands) if demand is None):
        message = f"no sales are recorded from {sales.days[rows][0]} on. Give its demand."
        raise items.locate(InputError(message, None, at))
    date = datetime.date.fromisoformat(str(target))
    for doubt in _doubts(sales.days[:end][sales.totals[:end] > 0], history, target):
        warn(doubt.cause, doubt.remedy)
    notes = (f"Demand is estimated for {date:%A} {date}.", *sales.treatment(rows))
    recorded = (~np.isnan(history.quantities)).sum(axis=0).tolist()
    return Forecast(items.with_demand(demands), date, method.name, tuple(recorded), notes)


def _day_after(sales: Sales) -> np.datetime64:
    """Dates that were filled in ahead, with nothing beside them, do not count."""
    recorded = sales.days[~np.isnan(sales.totals)]
    return np.datetime64((recorded if recorded.size else sales.days)[-1] + DAY, "D")


def _doubts(trading: Days, history: History, target: np.datetime64) -> Iterator[Explained]:
    """Signs that the table, or the day, is not what the user thinks."""
    gaps, days = np.diff(trading).astype(int), history.days
    if not len(days):
        return
    if gaps.size and gaps[-len(days) :].max() > 27 and len(days) < 7:
        at = len(gaps) - 1 - int(np.argmax(gaps[::-1] > 27))
        yield Explained(
            f"the sales jump from {trading[at]} to {trading[at + 1]}, "
            "which leaves few days to use. Check the dates."
        )
    elif gaps.size > 1 and np.all(gaps % 7 == 0):
        yield Explained(
            "the sales are a week apart, and each is read as one day's. "
            "Weekly totals give a weekly order."
        )
    elif target - days[0] >= 7 * DAY and not np.any((target - days).astype(int) % 7 == 0):
        yield Explained(
            "the shop was never open on this weekday.",
            Remedy("If {} is not the day you mean, give {}.", str(target), Setting("day")),
        )
    if target - days[-1] > 14 * DAY:
        yield Explained(f"the last sales are from {days[-1]}, long before {target}.")
    totals = np.nansum(history.quantities, axis=1)
    if len(days) > 3 and 4 * totals[-1] < totals[:-1].min() >= 20:
        yield Explained(
            f"very little was sold on {days[-1]}.",
            Remedy("If that day is not over, give {}.", Setting("day", str(days[-1]))),
        )


def _day(day: datetime.date | str) -> np.datetime64:
    try:
        return np.datetime64(datetime.date.fromisoformat(str(day)[:10]), "D")
    except ValueError:
        raise InputError(
            f"the day {day!r} is not a date.", remedy="Write it as in 2026-03-14."
        ) from None
