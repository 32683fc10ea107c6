"""One supplier's orders in packs, by a dynamic programme over its goods.

Of two part orders, one with no more goods and no more value is never needed to reach a threshold.
That leaves out ``min_units`` and ``max_spend``, so the result is a bound, which its order attains
if it happens to meet them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, ratio
from fuzzy_newsvendor.model.suppliers import ROUNDING
from fuzzy_newsvendor.optimizers.exact.pieces.deals import FREE, PAID
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.sums import Sum

_MOST_PACKS, _MOST_TRIED = 400, 200_000


class _Front(NamedTuple):
    """Part orders by falling goods. Each adds a quantity to a parent in the front before."""

    goods: Floats
    values: Floats
    parents: Indices
    quantities: Floats


class Thresholds:
    """The orders with paid or free delivery that reach a ``floor``. Tables are (packs, offers, n).

    ``multipliers`` on goods bound what the remaining items can add. Each method gives None if an
    item is in any amount, or if the work is too much.
    """

    def __init__(self, lagrangian: Sum, offers: Offers, floor: float, multipliers: Floats) -> None:
        deals = offers.deals
        assert deals is not None
        counts = np.round(ratio(offers.most - offers.least, offers.step))
        counts = np.where(offers.open, counts, -1)
        self._small = bool(offers.step.all() and counts.max() <= _MOST_PACKS)
        packs = np.arange(counts.max() + 1 if self._small else 1)[:, None, None]
        self._offers, self._offered = offers, packs <= counts
        strides = np.minimum(packs, np.maximum(counts, 0)) * offers.step
        self._table = table = offers.quantities.nearest(offers.least + strides)
        self._adds, self._gains = offers.goods(table), lagrangian.each(offers, table)
        self._states = [
            (deals.least[at, 0] * (1 - ROUNDING), lagrangian.per_spend * deals.charge[at, 0])
            for at in (PAID, FREE)
            if deals.open[at, 0]
        ]
        self._enough = deals.least.max()
        self._prices = np.unique(np.append(np.maximum(multipliers, 0), 0))[:, None]
        self._floor = floor - 1e-9 * (abs(floor) + self._prices.max() * self._enough)

    def best(self) -> tuple[Floats, float] | None:
        """The best order and its value. If none reaches the floor, nor does this."""
        order = self._offers.chosen(self._offers.open.argmax(axis=0)).least.copy()
        if (fronts := self._fronts(np.arange(len(order)))) is None:
            return None
        last = fronts[-1]
        worth = np.full(len(last.goods), -np.inf)
        for least, delivery in self._states:
            worth = np.where(last.goods >= least, np.maximum(worth, last.values + delivery), worth)
        if not len(worth):
            return order, -np.inf
        at = int(worth.argmax())
        for item, front in reversed(list(enumerate(fronts[1:]))):
            at, order[item] = front.parents[at], front.quantities[at]
        return order, float(worth.max())

    def narrowed(self) -> Offers | None:
        """The offers, cut down to the quantities that are in some order that reaches the floor."""
        items = np.arange(len(self._offers.step))
        ahead, behind = self._fronts(items), self._fronts(items[::-1])
        if ahead is None or behind is None:
            return None
        kept = np.zeros(self._offered.shape, dtype=bool)
        for item, before, after in zip(items.tolist(), ahead, behind[-2::-1], strict=False):
            goods, values = self._extended(before, item)
            # The most that the later items add is at the least goods that still reach the state.
            rest = np.append(after.values[::-1], -np.inf)
            for least, delivery in self._states:
                most = values + rest[np.searchsorted(after.goods[::-1], least - goods)] + delivery
                kept[..., item][self._offered[..., item]] |= (most >= self._floor).any(axis=1)
        is_open = np.asarray(kept.any(axis=0))
        if not is_open.any(axis=0).all():
            return None
        most = (self._table * kept).max(axis=0)
        least = np.where(kept, self._table, most).min(axis=0)
        return replace(self._offers, open=is_open, least=least, most=most)

    def _extended(self, front: _Front, item: int) -> tuple[Floats, Floats]:
        """Goods and values (quantities, part orders), with one more item."""
        own = self._offered[..., item]
        goods = np.minimum(front.goods + self._adds[..., item][own][:, None], self._enough)
        return goods, front.values + self._gains[..., item][own][:, None]

    def _fronts(self, items: Indices) -> list[_Front] | None:
        """The front of no items, and then with each of these in turn."""
        if not self._small:
            return None
        prices = self._prices
        priced = np.where(
            self._offered, self._gains + prices[..., None, None] * self._adds, -np.inf
        )
        each = priced.max(axis=(1, 2))[:, items]
        rests = each.sum(axis=1, keepdims=True) - each.cumsum(axis=1)
        fronts = [_Front(np.zeros(1), np.zeros(1), np.zeros(1, dtype=int), np.zeros(1))]
        for item, rest in zip(items, rests.T, strict=True):
            quantities = self._table[..., item][self._offered[..., item]]
            if (size := len(fronts[-1].goods)) * len(quantities) > _MOST_TRIED:
                return None
            goods, values = (one.ravel() for one in self._extended(fronts[-1], item))
            hope, alive = values + prices * goods + rest[:, None], np.zeros(len(goods), dtype=bool)
            for least, delivery in self._states:
                alive |= (hope - prices * least).min(axis=0) + delivery >= self._floor
            ranked = np.flatnonzero(alive)[np.argsort(-goods[alive], kind="stable")]
            kept = ranked[np.diff(np.maximum.accumulate(values[ranked]), prepend=-np.inf) > 0]
            taken, parents = np.divmod(kept, max(size, 1))
            fronts.append(_Front(goods[kept], values[kept], parents, quantities[taken]))
        return fronts
