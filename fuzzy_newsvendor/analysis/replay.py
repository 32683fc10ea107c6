"""One order of a backtest: made from the days before it, and scored on what was then sold."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fuzzy_newsvendor.analysis.forecasting import Estimate, Forecasting
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, floats, total
from fuzzy_newsvendor.fuzzy.shapes import Crisp
from fuzzy_newsvendor.history.baselines import BASELINES
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.outlook import Outlook
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.together import Together
from fuzzy_newsvendor.solving.execute import NoOrder
from fuzzy_newsvendor.solving.likely import likely_range
from fuzzy_newsvendor.solving.settings import Settings
from fuzzy_newsvendor.solving.solve import solve

_BRIEF_SEARCH = 1000
_CONTEXT = 56
"""With no window, so many earlier days tell a slip or an unlisted item from a true figure."""

Skipped = Literal["closed", "blind", "unrecorded"]


@dataclass(frozen=True)
class Replayed:
    """``orders`` are the forecaster's, each baseline's, and that of perfect foresight.

    ``sold`` is NaN for an item that went unrecorded on any of the order's open days.
    ``profit`` is the first one's, and ``p10`` its stated 10th percentile, or NaN if no item's
    sales were recorded. ``unmet`` says that some method found no allowed order.
    """

    sold: Floats
    orders: Floats
    profit: float
    p10: float
    unmet: bool


@dataclass(frozen=True)
class Replay:
    """All that a worker needs to replay the order that starts at any row of the sales."""

    problem: Problem
    forecasting: Forecasting
    settings: Settings
    days: int
    window: int | None

    def __call__(self, row: int) -> Replayed | Skipped:
        sales, period = self.forecasting.sales, self.forecasting.period
        day, end = sales.days[row], row + self.days
        through = sales.history(slice(max(row - (self.window or _CONTEXT), 0), end))
        inside = np.isin(through.days, sales.days[row:end:period])
        if not inside.any():
            return "closed"
        usual = [self._estimate(self.forecasting.using(one), row) for one in BASELINES.values()]
        if not len(usual[0].history.days):
            return "blind"
        own = self._estimate(self.forecasting, row)
        if np.isin(own.outlook.days, sales.days[row:end][np.isnan(sales.totals[row:end])]).any():
            return "unrecorded"
        try:
            return self._scored(own, usual, through.quantities[inside].sum(axis=0))
        except InputError as error:
            raise error.at(f"for {day}") from None

    def _estimate(self, forecasting: Forecasting, row: int) -> Estimate:
        return forecasting.at(forecasting.sales.days[row], self.days, self.window)

    def _scored(self, own: Estimate, usual: Sequence[Estimate], sold: Floats) -> Replayed:
        # A baseline or foresight is searched only where the model has no proof, and then briefly.
        given = self.settings
        plain = Settings(seed=given.seed, evaluations=given.evaluations or _BRIEF_SEARCH)
        found = [self._order(own, given)]
        found += [self._order(one, replace(plain, policy="classical")) for one in usual]
        made = [np.zeros(len(sold)) if order is None else order for order in found]
        made.append(_foresight(self.problem, sold, made, plain))
        unmet = any(order is None for order in found)
        return Replayed(sold, floats(made), *self._against_p10(own, made[0], sold), unmet)

    def _order(self, estimate: Estimate, how: Settings) -> Floats | None:
        with suppress(NoOrder):
            return solve(self._with(estimate.demands, estimate.outlook), settings=how).quantities
        return None

    def _with(self, demands: Sequence[object], outlook: Outlook) -> Problem:
        filled = [0.0 if demand is None else demand for demand in demands]
        return self.problem.with_items(self.problem.items.with_demand(filled, outlook))

    def _against_p10(self, own: Estimate, order: Floats, sold: Floats) -> tuple[float, float]:
        """An item whose sales went unrecorded counts in neither figure."""
        unknown = np.isnan(sold)
        demands = [None if out else one for one, out in zip(own.demands, unknown, strict=True)]
        model = Model(self._with(demands, own.outlook))
        profit = float(profits(model, order, sold))
        if unknown.all():
            return profit, np.nan
        low = likely_range(model, order, Together.of(model, self.settings.correlation))[0]
        # With no demand, the unrecorded items take the same from the range as from this sum.
        whole = float(total(model.profit.at(order, model.outcome(np.nan_to_num(sold)))))
        rounding = 1e-9 * (float(model.turnover(order)) + abs(whole))
        return profit, profit if abs(low - whole) <= rounding else low - whole + profit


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
    return orders[int(profits(model, floats(orders), demand).argmax())]


def profits(model: Model, orders: Floats, demand: Floats) -> Floats:
    """Each order's profit on the items whose sales were recorded, less all its deliveries."""
    each = model.profit.at(orders, model.outcome(np.nan_to_num(demand)))
    delivery = model.spending.each(orders) - model.spending.own(orders)
    return total(np.where(np.isnan(demand), -delivery, each))
