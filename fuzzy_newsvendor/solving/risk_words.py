"""An order's risk, and the days that it is for, in plain words."""

import datetime
import math
from collections.abc import Sequence

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.basics.summary import money
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.together import Together


def occasion(model: Model) -> str:
    """What one profit is the profit of."""
    outlook = model.items.outlook
    return "day" if outlook is None or len(outlook.days) * outlook.period == 1 else "order"


def on_likely(likely: tuple[float, float], model: Model) -> str:
    unit, (low, high) = occasion(model), map(money, likely)
    if low == high:
        return f"{low} on at least 8 {unit}s in 10"
    return f"{low} to {high} on 8 {unit}s in 10"


def on_movement(together: Together) -> str:
    """What the likely range supposes. It completes "with demands ..."."""
    given = together.given
    stated = f"assumed to have a correlation of {given:g}" if given else "assumed independent"
    if not together.learnt:
        return stated
    learnt = f"correlated as in past sales ({round(together.correlation, 2) + 0.0:.2f} on average)"
    if together.items > together.learnt:
        return f"{learnt}; stated ones {stated}"
    return learnt + "; the given correlation is only for stated demands" * bool(given)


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
