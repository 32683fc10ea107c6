"""The default forecaster beside LightGBM and the baselines: regret, stated risk and speed.

``shops`` says how to name real sales tables. Each day is forecast from the days before it alone.
The scored days are the open ones among a shop's last 365 (or SCORED_DAYS), but never its first 28.
Regret is against perfect foresight with no budget, summed over four critical ratios: the price is
1 and the cost 1 − ratio, so the best order is the forecast's quantile at that ratio.
"""

import os
import warnings
from functools import cache, partial
from typing import NamedTuple

import numpy as np

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.analysis.forecasting import Forecasting
from fuzzy_newsvendor.history.baselines import BASELINES
from fuzzy_newsvendor.registry.parts import Parts
from tests.benchmarks import shops
from tests.benchmarks.measure import Row, duration, race, speed_row

RATIOS = np.array([0.3, 0.5, 0.7, 0.85])
DEFAULT, PEER = "weekday", "lightgbm"
WARM_UP = 28


class Replay(NamedTuple):
    """``actual`` is (days, items), with NaN where nothing was recorded."""

    items: fn.Items
    forecasting: Forecasting
    days: np.ndarray
    actual: np.ndarray

    def forecasts(self, forecaster, window=None):
        """The items with each day's demands. One that has not been sold yet is not ordered."""
        forecasting = self.forecasting.using(BASELINES.get(forecaster) or built(forecaster))
        for day in self.days:
            estimate = forecasting.at(day, window=window)
            demands = [0.0 if demand is None else demand for demand in estimate.demands]
            yield self.items.with_demand(demands, estimate.outlook)

    def regret(self, forecasts):
        levels = np.tile(RATIOS[:, None], len(self.items))
        orders = [fn.Model(fn.Problem(items)).demand.law.quantile(levels) for items in forecasts]
        short = self.actual[:, None] - orders
        return np.nansum(np.maximum(levels * short, (levels - 1) * short))


def built(name):
    return Parts(None).build("forecaster", name).value


def items_of(sales):
    return fn.Items([fn.Item(name, price=1, cost=0.5) for name in sales.names])


@cache
def real():
    return {shop.name: replay(shop) for shop in shops.real()}


@cache
def made_up():
    return {shop.name: replay(shop) for shop in shops.made_up()}


def replay(shop):
    sales, items = shop.sales, items_of(shop.sales)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fn.NewsvendorWarning)
        forecasting = Forecasting(items, sales, built(DEFAULT), holidays=shop.holidays)
    whole = sales.history(slice(None))
    first = max(WARM_UP, len(sales.days) - int(os.environ.get("SCORED_DAYS", 365)))
    scored = whole.days >= sales.days[first]
    return Replay(items, forecasting, whole.days[scored], whole.quantities[scored])


@cache
def from_all_history(name):
    return list((real().get(name) or made_up()[name]).forecasts(DEFAULT))


def beside_lightgbm(replays, kind):
    ratios = []
    for name, one in replays.items():
        ratios.append(one.regret(from_all_history(name)) / one.regret(one.forecasts(PEER)))
        work = f"regret on {name}, all history, {len(one.days)} days"
        yield Row(work, "LightGBM", f"{ratios[-1]:.3f}×")
    if ratios:
        mean = np.mean(ratios)
        yield Row(f"mean of the {kind} shops", "LightGBM", f"{mean:.3f}×")


def regret_on_real_shops():
    yield from beside_lightgbm(real(), "real")


def regret_on_made_up_shops():
    yield from beside_lightgbm(made_up(), "made-up")


def regret_on_short_windows():
    for name, one in real().items():
        for window in (7, 14, 28):
            theirs = {rule: one.regret(one.forecasts(rule, window)) for rule in BASELINES}
            best = min(theirs, key=theirs.get)
            change = one.regret(one.forecasts(DEFAULT, window)) / theirs[best] - 1
            work = f"regret on {name}, {window} days"
            yield Row(work, best, f"{change:+.1%}")


def bad_days():
    """How often a plan's profit fell below the low end of its own ``likely_range``.

    The days take the ratios in turn. The margin is two standard errors of a true 10% on so many
    independent days.
    """
    for name, one in real().items():
        below = []
        for at, (items, sold) in enumerate(zip(from_all_history(name), one.actual, strict=True)):
            if not np.isnan(sold).any():
                cost = 1 - RATIOS[at % len(RATIOS)]
                plan = fn.solve(fn.Problem(items.with_columns(cost=cost)))
                profit = np.sum(np.minimum(plan.quantities, sold) - cost * plan.quantities)
                below.append(profit < plan.likely_range[0])
        if below:
            share, margin = np.mean(below), 2 * np.sqrt(0.1 * 0.9 / len(below))
            yield Row(
                f"days below the stated 10th percentile on {name}",
                f"10% ± {margin:.1%} by chance",
                f"{share:.1%} of {len(below)}",
            )


def one_forecast(size, forecaster):
    """By name, so that each call starts with nothing fitted."""
    sales = shops.untidy(size)
    return partial(fn.forecast, items_of(sales), sales, forecaster=forecaster)


def speed_beside_lightgbm():
    race(one_forecast(5, DEFAULT), one_forecast(5, PEER), rounds=1)  # the imports are not timed
    (ours, theirs), _ = race(one_forecast(1000, DEFAULT), one_forecast(1000, PEER), rounds=3)
    work = "forecast of 1,000 items from a year with blanks and sell-outs"
    yield speed_row(work, "LightGBM's fit and forecast", ours, theirs)


def speed_at_ten_times_the_items():
    (few, many), _ = race(one_forecast(1000, DEFAULT), one_forecast(10_000, DEFAULT), rounds=3)
    work, beside = f"forecast of 10,000 items ({duration(many)})", f"1,000 ({duration(few)})"
    yield Row(work, beside, f"{many / few:.1f}× the time")


def workers_on_a_backtest():
    sales = shops.untidy(20, days=200)
    run = partial(fn.backtest, fn.Problem(items_of(sales)), sales, window="all")
    (one, two), results = race(run, partial(run, workers=2), rounds=3)
    assert np.array_equal(results[0].orders, results[1].orders)
    work, beside = "backtest of 20 items, 2 workers", f"1 process ({duration(one)})"
    yield Row(work, beside, f"{one / two:.2f}× faster")


BENCHMARKS = [
    regret_on_real_shops,
    regret_on_made_up_shops,
    regret_on_short_windows,
    bad_days,
    speed_beside_lightgbm,
    speed_at_ten_times_the_items,
    workers_on_a_backtest,
]
