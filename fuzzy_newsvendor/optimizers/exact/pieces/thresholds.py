"""One supplier's best order in packs, by a dynamic programme over its goods.

Of two part orders, one with no more goods and no more value is never needed to reach a threshold.
That leaves out ``min_units`` and ``max_spend``, so the result is a bound, which its order attains
if it happens to meet them.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.model.suppliers import reaches
from fuzzy_newsvendor.optimizers.exact.pieces.deals import FREE, PAID
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.sums import Sum

_MOST_PACKS, _MOST_TRIED = 400, 200_000


def best_ordered(
    lagrangian: Sum, offers: Offers, floor: float, multipliers: Floats
) -> tuple[Floats, float] | None:
    """The best order with paid or free delivery, and its value. None if that is too much work.

    If no order is above the ``floor``, the result is not either. ``multipliers`` on goods bound
    what the remaining items can add.
    """
    deals = offers.deals
    assert deals is not None
    if not offers.step.all():
        return None
    counts = np.where(offers.open, np.round((offers.most - offers.least) / offers.step), -1)
    if counts.max() > _MOST_PACKS:
        return None
    packs = np.arange(counts.max() + 1)[:, None, None]
    table = offers.quantities.nearest(offers.least + np.minimum(packs, counts) * offers.step)
    adds, gains, offered = offers.goods(table), lagrangian.each(offers, table), packs <= counts
    goods, values, steps = np.zeros(1), np.zeros(1), []
    enough, delivery = deals.least.max(), lagrangian.per_spend * deals.charge
    prices = np.unique(np.append(np.maximum(multipliers, 0), 0))[:, None]
    each = np.where(offered, gains + prices[..., None, None] * adds, -np.inf).max(axis=(1, 2))
    rest = each.sum(axis=1, keepdims=True) - each.cumsum(axis=1)
    states = [state for state in (PAID, FREE) if deals.open[state, 0]]
    floor -= 1e-9 * (abs(floor) + prices.max() * enough)
    for item in range(len(offers.step)):
        own = offered[..., item]
        if len(goods) * own.sum() > _MOST_TRIED:
            return None
        goods = np.minimum(goods + adds[..., item][own][:, None], enough).ravel()
        before, values = len(values), (values + gains[..., item][own][:, None]).ravel()
        hope = values + prices * goods + rest[:, item, None]
        alive = np.zeros(len(goods), dtype=bool)
        for state in states:
            alive |= (hope - prices * deals.least[state]).min(axis=0) + delivery[state] >= floor
        if not (ranked := np.flatnonzero(alive)).size:
            return offers.chosen(offers.open.argmax(axis=0)).least, -np.inf
        ranked = ranked[np.argsort(-goods[ranked], kind="stable")]
        kept = ranked[np.diff(np.maximum.accumulate(values[ranked]), prepend=-np.inf) > 0]
        goods, values = goods[kept], values[kept]
        steps.append((kept % before, table[..., item][own][kept // before]))
    possible = deals.open & reaches(goods, deals.least)
    worth = np.where(possible, values + delivery, -np.inf)
    worth = worth[PAID:].max(axis=0)
    at, order = int(worth.argmax()), np.zeros(len(steps))
    for item, (parents, quantities) in reversed(list(enumerate(steps))):
        at, order[item] = parents[at], quantities[at]
    return order, float(worth.max())
