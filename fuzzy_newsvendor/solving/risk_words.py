"""An order's risk, and the days that it is for, in plain words."""

import datetime
import math
from collections.abc import Sequence

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.basics.summary import money
from fuzzy_newsvendor.model.model import Model


def occasion(model: Model) -> str:
    """What one profit is the profit of."""
    outlook = model.items.outlook
    return "day" if outlook is None or len(outlook.days) * outlook.period == 1 else "order"


def on_likely(likely: tuple[float, float], model: Model) -> str:
    unit, (low, high) = occasion(model), map(money, likely)
    if low == high:
        return f"{low} on at least 8 {unit}s in 10"
    return f"8 {unit}s in 10 between {low} and {high}; a bad {unit}, 1 in 10, earns under {low}"


def on_extremes(extremes: tuple[float, float], model: Model, order: Floats) -> str:
    """An endless demand could be next to nothing, however unlikely, so its floor says nothing."""
    worst, best = extremes
    loose = model.demand.endless | (model.items.outlook is not None)
    if math.isfinite(worst) and loose.any():
        loose &= model.demand.cut(0.0)[0] < 1e-3 * (order + model.profit.stock)
    if loose.any():
        return f"{money(best)} at best; demand is open-ended, so no worst case is given"
    low = money(worst) if math.isfinite(worst) else "an unlimited loss"
    return f"{low} at worst, {money(best)} at best"


def on_days(days: Sequence[datetime.date], period: int = 1) -> str:
    if period > 1:
        several = f"{len(days):,} weeks, dated {days[0]} to {days[-1]}"
        return several if len(days) > 1 else f"the week dated {days[0]}"
    first, last = (f"{day:%A} {day}" for day in (days[0], days[-1]))
    if len(days) == 1:
        return first
    whole = (days[-1] - days[0]).days + 1 == len(days)
    return f"{len(days):,} {'days' if whole else 'open days'}, {first} to {last}"
