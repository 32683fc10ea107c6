"""Replays a sales history: each order is made from the days before it alone."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from fuzzy_newsvendor.analysis.forecasting import Forecasting
from fuzzy_newsvendor.analysis.records import Backtest, Record
from fuzzy_newsvendor.analysis.repeat import share_out
from fuzzy_newsvendor.analysis.replay import Replay, Replayed, profits
from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, warn
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.fuzzy.shapes import Crisp
from fuzzy_newsvendor.history.baselines import BASELINES
from fuzzy_newsvendor.history.horizon import far_apart, weeks
from fuzzy_newsvendor.history.sales import Sales
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.together import checked_correlation
from fuzzy_newsvendor.registry.parts import Parts, split_options
from fuzzy_newsvendor.solving.resolve import resolved
from fuzzy_newsvendor.solving.settings import Settings

_WARM_UP = {1: 14, 7: 28}
"""With no window, the days that pass before the first order: for daily and for weekly sales."""

_SKIPPED = {
    "blind": "Open days with no open day in their window, not replayed",
    "unrecorded": "Orders that span a day with nothing recorded, not replayed",
}


def backtest(
    problem: Problem,
    sales: Sales,
    *,
    window: int | Literal["all"] = 28,
    forecaster: object = "weekday",
    options: Mapping[str, object] | None = None,
    progress: Callable[[int, int], object] | None = None,
    days: int = 1,
    last: int | None = None,
    holidays: str | None = None,
    events: object = None,
    **settings: Any,
) -> Backtest:
    """Order for each open day from the days before it, and score that on what was sold.

    The baselines obey the same rules, and order by the classical policy. An item with neither
    sales in the window nor an estimate is not ordered. Raises ``InputError`` if the sales are too
    short for even one order.

    Parameters
    ----------
    window
        The calendar days that each order may use. "all" is every earlier day, once 14 have passed
        (28 for weekly sales).
    days
        The calendar days that each order is for; the next starts where it ends. With weekly
        sales, 1 stands for 7.
    last
        Replay only so many of the latest calendar days. Earlier ones are still learnt from.
    forecaster, holidays, events
        As for ``forecast``.
    progress
        Gets the number of orders done, and of all.
    settings
        ``Settings`` explains them. ``workers`` or a ``scheduler`` share out the days, with the
        same result as in one process if the forecaster keeps nothing from one day to the next.

    >>> import fuzzy_newsvendor as fn
    >>> import numpy as np
    >>> dates = np.arange("2026-03-02", "2026-03-30", dtype="datetime64[D]")
    >>> sales = fn.Sales.from_arrays(dates, ["bread"], np.full((28, 1), 40))
    >>> result = fn.backtest(fn.Problem([fn.Item("bread", 5, 2)]), sales, window="all", days=7)
    >>> len(result.days), result.perfect_profit
    (2, 1680.0)
    """
    seen, days = _window(window), checks.count(days, "days", most=366)
    last = None if last is None else checks.count(last, "last")
    problem, given = resolved(problem, Settings.of(settings).filled(options=options))
    own_options, options = split_options(given.options, "forecaster")
    given = replace(given, options=options, correlation=checked_correlation(given.correlation))
    method = Parts(own_options).build("forecaster", forecaster)
    forecasting = Forecasting(problem.items, sales, method.value, holidays=holidays, events=events)
    sales, period = forecasting.sales, forecasting.period
    if period > 1:
        days = period * len(weeks(sales.days[0], days, sales.days[0]))
    warm_up = seen or _WARM_UP[period]
    rows = _first_rows(sales, period, warm_up, days, last)
    # A callback or a checkpoint belongs to this process, so then only the searches are shared.
    here = given.callback is not None or given.checkpoint is not None
    replay = Replay(problem, forecasting, given if here else given.portable(), days, seen)
    results = share_out(replay, rows, Settings() if here else given, progress)
    done = {row: one for row, one in zip(rows, results, strict=True) if isinstance(one, Replayed)}
    skipped = Counter[str](one for one in results if isinstance(one, str))
    if not done:
        gaps = skipped["unrecorded"] > 0
        raise _too_short(len(sales.days), warm_up, days, last, gaps, seen is None)

    replayed = list(done.values())
    by_method = floats([one.orders for one in replayed]).transpose(1, 0, 2)
    totals = [_totals(problem, made, floats([one.sold for one in replayed])) for made in by_method]
    perfect = totals.pop()[0]
    record, *baselines = (
        Record(name, *figures, perfect - figures[0])
        for name, figures in zip([f"{method.name} forecaster", *BASELINES], totals, strict=True)
    )
    whole = slice(rows[0] % period, None, period)
    for doubt in far_apart(sales.history(whole).days):
        warn(doubt.cause, doubt.remedy)
    if all(np.isnan(one.sold).all() for one in replayed):
        warn("no item has sales on the replayed days, so nothing was scored.", "Check the names.")
    notes = sales.treatment(whole)
    if seen is None and rows[0] < warm_up + period:
        notes.append(f"The first {warm_up} days are only learnt from.")
    notes += [f"{what}: {skipped[why]:,}." for why, what in _SKIPPED.items() if skipped[why]]
    if unmet := sum(one.unmet for one in replayed):
        notes.append(
            f"Days on which a method found no allowed order, and ordered nothing: {unmet:,}."
        )
    if sales.sold_out.any():
        notes.append("Orders are scored against sales, which understate demand on sell-out days.")
    return Backtest(
        record,
        tuple(baselines),
        perfect,
        sales.days[list(done)],
        sales.names,
        by_method[0],
        seen or "all",
        tuple(notes),
        days,
        floats([one.profit for one in replayed]),
        floats([one.p10 for one in replayed]),
    )


def _window(window: object) -> int | None:
    if not isinstance(window, str):
        return checks.count(window, "window")
    if window != "all":
        remedy = Remedy("Give a number of days, or {}.", Setting("window", "all"))
        raise InputError(f"window is {window!r}.", remedy=remedy)
    return None


def _first_rows(sales: Sales, period: int, warm_up: int, days: int, last: int | None) -> range:
    """Where each order starts. Dates filled in ahead, and days too few for an order, are left."""
    recorded = np.flatnonzero(sales.totals > 0 if period > 1 else ~np.isnan(sales.totals))
    end = int(recorded[-1]) + period if recorded.size else 0
    start = warm_up if last is None else max(warm_up, end - last)
    return range(start + (end - start) % period, end - days + 1, days)


def _too_short(
    span: int, warm_up: int, days: int, last: int | None, gaps: bool, all_days: bool
) -> InputError:
    if gaps:
        cause = f"every order for {days} days spans a day with nothing recorded."
        return InputError(cause, remedy=Remedy("Give fewer {}.", Setting("days")))
    if last is not None and span >= warm_up + days and last < span - warm_up:
        cause = f"the last {last:,} days hold no whole order with sales before it."
        return InputError(cause, remedy=Remedy("Give a larger {}.", Setting("last")))
    what = "open day" if days == 1 else f"order for {days} days"
    cause = f"the sales span {span} day{'s' * (span != 1)}, so no {what} has"
    if all_days:
        return InputError(
            f"{cause} the {warm_up} days before it that are first learnt from.",
            remedy=Remedy("Give more sales, or a {} under {}.", Setting("window"), str(warm_up)),
        )
    return InputError(
        f"{cause} a window of {warm_up} days before it.",
        remedy=Remedy("Give a shorter {}.", Setting("window")),
    )


def _totals(problem: Problem, orders: Floats, demand: Floats) -> tuple[float, float, float]:
    """Profit, waste and fill rate, over the cells whose sales were recorded."""
    model, recorded = (
        Model(problem.with_items(problem.items.with_demand(Crisp(np.zeros(len(problem.items)))))),
        ~np.isnan(demand),
    )
    outcome = model.outcome(np.where(recorded, demand, 0.0))
    sold, wanted = float(model.profit.sold(orders, outcome)[recorded].sum()), np.nansum(demand)
    waste = float((orders + problem.items.on_hand)[recorded].sum()) - sold
    profit = float(profits(model, orders, demand).sum())
    return profit, max(waste, 0.0), float(sold / wanted) if wanted else 1.0
