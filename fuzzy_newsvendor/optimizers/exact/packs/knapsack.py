"""Closes the gap under one limit, by dynamic programming over the core.

A state is the base order with some items changed. Items are taken in rising order of reduced cost
per unit of the limit, so a state must pay at least the next item's rate to fill or free the rest
of the limit. That bound, and dominance, leave few states.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, ratio, total
from fuzzy_newsvendor.model.constraints import SLACK, Limit
from fuzzy_newsvendor.optimizers.exact.duality.core import Core
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Effort, Optimum

_MOST_OPTIONS = 4_000_000
_MOST_STATES = 3_000_000
_MOST_KEPT = 40_000_000


def close_gap(
    curve: Concave, limit: Limit, core: Core, found: Optimum, value: float, effort: Effort
) -> tuple[Floats, bool]:
    """The best order seen, and whether it is proven. ``value`` is that of ``found.order``."""
    if core.cells > _MOST_OPTIONS:
        return found.order, False
    (price,), (options, offered) = found.prices, core.options()
    base, part = core.base[core.items], curve.take(core.items)
    uses = (options - base) * limit.use[core.items]
    costs = np.maximum(price * uses - (part.value(options) - part.value(base)), 0)
    costs[~offered] = np.inf
    rates = ratio(costs, np.abs(uses), np.inf).min(axis=0)
    turns = np.argsort(rates, kind="stable")
    later_rates = np.append(rates[turns][1:], np.inf)

    room = limit.amount * (1 + SLACK / 2) - float(limit.used(core.base))
    gap, tolerance = found.bound - value, effort.allowed(value, found.bound)
    # With the slack in the room, this is the loss of the base order if all of the room were used.
    start = found.bound - float(total(curve.value(core.base))) - price * room
    used, lost = np.zeros(1), np.full(1, start)
    trail: list[tuple[np.ndarray, np.ndarray]] = []
    best, kept = found.order, 0
    for item, rate in zip(turns, later_rates, strict=True):
        choices = np.flatnonzero(costs[:, item] < gap)
        too_many = len(choices) * len(used) > _MOST_STATES or kept > _MOST_KEPT
        if too_many or effort.is_over(found.bound - gap):
            return best, False
        count = len(used)
        used, lost = (
            (used + uses[choices, item, None]).ravel(),
            (lost + costs[choices, item, None]).ravel(),
        )
        spare = room - used
        loss = np.where(spare >= 0, lost + price * spare, np.inf)
        if loss[top := int(np.argmin(loss))] < gap:
            gap, chosen, state = float(loss[top]), base.copy(), top % count
            chosen[item] = options[choices[top // count], item]
            for earlier, (parents, picks) in reversed(list(zip(turns, trail, strict=False))):
                chosen[earlier], state = options[picks[state], earlier], parents[state]
            best = core.order(chosen)
        to_come = np.where(spare >= 0, min(rate, price) * spare, min(rate, 1e150) * -spare)
        alive = np.flatnonzero(lost + to_come < gap - tolerance)
        if not alive.size:
            break
        alive = alive[np.argsort(used[alive], kind="stable")]
        worth = price * used[alive] - lost[alive]
        ahead = np.maximum.accumulate(worth)[:-1] + tolerance / (1e3 * len(turns))
        alive = alive[np.append(True, worth[1:] > ahead)]
        used, lost, kept = used[alive], lost[alive], kept + len(alive)
        trail.append(((alive % count).astype(np.int32), choices[alive // count].astype(np.int32)))
    return best, True
