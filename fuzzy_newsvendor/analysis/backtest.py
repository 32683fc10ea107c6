"""Replays a sales history: each day's order is made from the days before it alone."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting
from fuzzy_newsvendor.basics.numerics import Floats, floats, total
from fuzzy_newsvendor.basics.summary import Printable, Summary, money
from fuzzy_newsvendor.fuzzy.shapes import Crisp
from fuzzy_newsvendor.history.baselines import BASELINES
from fuzzy_newsvendor.history.forecaster import days_seen, predict
from fuzzy_newsvendor.history.matching import align
from fuzzy_newsvendor.history.sales import Days, Sales
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.registry.parts import Parts, split_options
from fuzzy_newsvendor.solving.evaluation import FORMAT
from fuzzy_newsvendor.solving.execute import NoOrder
from fuzzy_newsvendor.solving.resolve import resolved
from fuzzy_newsvendor.solving.settings import Settings
from fuzzy_newsvendor.solving.solve import solve

_BRIEF_SEARCH = 1000


@dataclass(frozen=True)
class Record:
    """One method's totals. ``regret`` is the profit of perfect foresight less its own."""

    method: str
    profit: float
    waste: float
    fill_rate: float
    regret: float


@dataclass(frozen=True, repr=False)
class Backtest(Printable):
    """The forecaster's ``record`` and its ``orders`` (days, items), beside the ``baselines``."""

    record: Record
    baselines: tuple[Record, ...]
    perfect_profit: float
    days: Days
    names: tuple[str, ...]
    orders: Floats
    window: int
    notes: tuple[str, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"date": str(day), "item": name, "quantity": quantity}
            for day, order in zip(self.days, self.orders.tolist(), strict=True)
            for name, quantity in zip(self.names, order, strict=True)
        ]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            **asdict(self.record),
            "perfect_profit": self.perfect_profit,
            "days": len(self.days),
            "window": self.window,
            "baselines": [asdict(baseline) for baseline in self.baselines],
            "notes": list(self.notes),
        }

    def summary(self, most: int | None = None) -> Summary:
        rows = [
            [
                one.method,
                money(one.profit),
                f"{one.waste:,.0f}",
                f"{one.fill_rate:.1%}",
                money(one.regret),
            ]
            for one in (self.record, *self.baselines)
        ]
        facts = [
            ("Days replayed", f"{len(self.days):,}, each from the {self.window} days before it"),
            (
                "Perfect foresight",
                f"{money(self.perfect_profit)}; regret is the shortfall from this",
            ),
        ]
        header = ["Method", "Profit", "Units left over", "Fill rate", "Regret"]
        return Summary(header, rows, facts=facts, notes=self.notes)


def backtest(
    problem: Problem,
    sales: Sales,
    *,
    window: int = 28,
    forecaster: object = "weekday",
    options: Mapping[str, object] | None = None,
    progress: Callable[[int, int], object] | None = None,
    **settings: Any,
) -> Backtest:
    """Order for each open day from the ``window`` calendar days before it.

    ``Settings`` explains the keywords. The baselines obey the same rules, and order by the
    classical policy. An item with neither sales in the window nor an estimate is not ordered.
    """
    window = checks.count(window, "window")
    problem, given = resolved(problem, Settings.of(settings).filled(options=options))
    own_options, options = split_options(given.options, "forecaster")
    given = replace(given, options=options)
    # A baseline or foresight is searched only where the model has no proof, and then briefly.
    plain = Settings(seed=given.seed, evaluations=given.evaluations or _BRIEF_SEARCH)
    unmet: set[np.datetime64] = set()
    method = Parts(own_options).build("forecaster", forecaster)
    sales = align(problem.items, sales)
    priors = [problem.items.demand.stated(at) for at in range(len(problem.items))]
    seen = days_seen(method.value, window)

    def order(demands: Sequence[object], how: Settings) -> Floats:
        items = problem.items.with_demand([0.0 if demand is None else demand for demand in demands])
        try:
            return solve(problem.with_items(items), settings=how).quantities
        except NoOrder:
            unmet.add(day)
            return np.zeros(len(items))
        except InputError as error:
            raise error.at(f"for {day}") from None

    replayed, actual, orders, blind = [], [], [], 0
    for row in range(window, len(sales.days)):
        day, through = sales.days[row], sales.history(slice(row - window, row + 1))
        past = sales.history(slice(row - window, row))
        is_open = day in through.days
        blind += is_open and not len(past.days)
        if is_open and len(past.days):
            recent = past if seen == window else sales.history(slice(row - seen, row))
            made = [order(predict(method.value, recent, day, priors), given)]
            made += [
                order(predict(one, past, day, priors), replace(plain, policy="classical"))
                for one in BASELINES.values()
            ]
            known = through.quantities[-1]
            made.append(_foresight(problem, known, made, plain))
            replayed.append(row)
            actual.append(known)
            orders.append(made)
        if progress:
            progress(row + 1 - window, len(sales.days) - window)
    if not replayed:
        raise InputError(
            f"the sales span {len(sales.days)} days, so no open day has a window of {window} days "
            "before it.",
            remedy=Remedy("Give a shorter {}.", Setting("window")),
        )
    by_method = floats(orders).transpose(1, 0, 2)
    totals = [_totals(problem, made, floats(actual)) for made in by_method]
    perfect = totals.pop()[0]
    record, *baselines = (
        Record(name, *figures, perfect - figures[0])
        for name, figures in zip([f"{method.name} forecaster", *BASELINES], totals, strict=True)
    )
    notes = sales.treatment(slice(None))
    if blind:
        notes.append(f"Open days with no open day in their window, not replayed: {blind:,}.")
    if unmet:
        notes.append(
            f"Days on which a method found no allowed order, and ordered nothing: {len(unmet):,}."
        )
    if sales.sold_out.any():
        notes.append("Orders are scored against sales, which understate demand on sell-out days.")
    days = sales.days[replayed]
    return Backtest(
        record, tuple(baselines), perfect, days, sales.names, by_method[0], window, tuple(notes)
    )


def _foresight(problem: Problem, demand: Floats, made: list[Floats], how: Settings) -> Floats:
    """Service floors guard against surprises, so they do not bind an order that has none.

    Where the best order can only be searched for, it is at least the best of those ``made``.
    """
    items = problem.items.with_demand(Crisp(np.nan_to_num(demand)))
    items = items.with_columns(service_level=0)
    known = replace(problem, items=items, service_level=None, fill_rate=None)
    orders, model = list(made), Model(known)
    with suppress(NoOrder):
        orders.insert(0, solve(known, settings=how).quantities)
    return orders[int(_profits(model, floats(orders), demand).argmax())]


def _profits(model: Model, orders: Floats, demand: Floats) -> Floats:
    """Each order's profit on the items whose sales were recorded, less all its deliveries."""
    profits = model.profit.at(orders, model.outcome(np.nan_to_num(demand)))
    delivery = model.spending.each(orders) - model.spending.own(orders)
    return total(np.where(np.isnan(demand), -delivery, profits))


def _totals(problem: Problem, orders: Floats, demand: Floats) -> tuple[float, float, float]:
    """Profit, waste and fill rate, over the cells whose sales were recorded."""
    model, recorded = (
        Model(problem.with_items(problem.items.with_demand(Crisp(np.zeros(len(problem.items)))))),
        ~np.isnan(demand),
    )
    outcome = model.outcome(np.where(recorded, demand, 0.0))
    sold, wanted = float(model.profit.sold(orders, outcome)[recorded].sum()), np.nansum(demand)
    waste = float((orders + problem.items.on_hand)[recorded].sum()) - sold
    profit = float(_profits(model, orders, demand).sum())
    return profit, max(waste, 0.0), float(sold / wanted) if wanted else 1.0
