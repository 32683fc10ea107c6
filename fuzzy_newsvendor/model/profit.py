"""The profit function, and its expected value under a law of demand."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.numerics import (
    Flags,
    Floats,
    Indices,
    Number,
    clip,
    floats,
    ratio,
    times,
)
from fuzzy_newsvendor.fuzzy.forms.laws import Law, TwoPoints, pick
from fuzzy_newsvendor.model.items import Items


@dataclass(frozen=True)
class Curve:
    """One concave function per item: margin · x - drop · E max(x + stock - D, 0) + offset.

    Classical profit, fuzzy expected profit and both ends of a profit cut all have this form.
    They differ only in the law of D, so one solver serves them all. Arrays are (..., n).
    ``generous`` curves may lie above the true score: they bound it, but prove no order.
    """

    margin: Floats
    drop: Floats
    law: Law
    stock: Number
    offset: Number
    generous: bool = False

    def value(self, order: Floats) -> Floats:
        return self.margin * order - self.drop * self.law.surplus(order + self.stock) + self.offset

    def slope(self, order: Floats) -> Floats:
        """What the next unit adds."""
        return self.margin - self.drop * self.law.cdf(order + self.stock)

    def demanded(self, price: Floats, lower: Number, upper: Number) -> Floats:
        """The least order within the bounds after which a unit adds no more than ``price``."""
        fractile = (self.margin - price) * self._per_drop
        order = self.law.quantile(clip(fractile, 0.0, 1.0)) - self.stock
        order *= fractile > 0
        if fractile.max() > 1:
            order[fractile > 1 + 1e-12] = np.inf
        return clip(order, lower, upper)

    def jumps(self) -> list[Floats]:
        """Prices at which ``demanded`` often jumps; a hint that speeds up searches."""
        if isinstance(self.law, TwoPoints):
            return [self.margin - self.drop * share for share in (0, self.law.weight, 1)]
        return [self.margin]

    def plus(self, weight: float, other: "Curve") -> "Curve":
        """The sum with a multiple of a curve that has the same law and stock."""
        margin, drop = self.margin + weight * other.margin, self.drop + weight * other.drop
        return Curve(margin, drop, self.law, self.stock, self.offset + weight * other.offset)

    def take(self, index: Indices) -> "Curve":
        """The curves of some items, at rising indices."""
        margin, drop, stock, offset = (
            pick(part, index) for part in (self.margin, self.drop, self.stock, self.offset)
        )
        return Curve(margin, drop, self.law._take(index), stock, offset)

    @cached_property
    def _per_drop(self) -> Floats:
        return floats(1 / np.maximum(self.drop, 1e-100))


class Profit:
    """Each item's profit f(x, D), for an order x and a demand D. Arrays are (..., n).

    With y = x + on_hand units to sell,

        f = price·min(y, D) - cost·x - (leftover_cost - salvage)·max(y - D, 0)
            - shortage_cost·max(D - y, 0)
          = margin·y - drop·max(y - D, 0) - shortage_cost·D + cost·on_hand
    """

    def __init__(self, items: Items) -> None:
        self.shortage: Number = items.shortage_cost if items.shortage_cost.any() else 0.0
        self.stock: Number = items.on_hand if items.on_hand.any() else 0.0
        sale = items.price + self.shortage
        self.margin = sale - items.cost
        self.drop = floats(np.maximum(sale + items.leftover_cost - items.salvage, 0))
        self._stock_value = sale * self.stock if np.ndim(self.stock) else 0.0

    @cached_property
    def lean(self) -> Floats:
        """The share of a miss's cost that comes from too little demand, against too much.

        The two ends of a cut [L, R] are equally bad for y = lean·L + (1 - lean)·R.
        """
        if not np.ndim(self.shortage):
            return np.ones(len(self.drop))
        return clip(1 - ratio(self.shortage, self.drop, np.sign(self.shortage)), 0.0, 1.0)

    @cached_property
    def resold(self) -> Flags:
        """Items whose salvage is above their cost, so that even an unsold unit makes money."""
        return self.margin > self.drop * (1 + 1e-12)

    def at(self, order: Floats, demand: Floats) -> Floats:
        surplus = np.maximum(order + self.stock - demand, 0)
        return floats(self.margin * order - self.drop * surplus + self._offset(demand))

    def expected(self, law: Law, mean: Number) -> Curve:
        """Profit with leftovers drawn from ``law``, for a demand with the given mean."""
        return Curve(self.margin, self.drop, law, self.stock, self._offset(mean))

    def worst(self, low: Floats, high: Floats) -> Curve:
        """min(f(x, low), f(x, high)), the least profit for a demand between the two."""
        balance = np.where(self.lean == 1, low, self.lean * low + times(1 - self.lean, high))
        return self.expected(TwoPoints(balance, balance, 1.0), high)

    def best(self, low: Floats, high: Floats) -> Curve:
        """The most profit for a demand between ``low`` and ``high``."""
        return self.expected(TwoPoints(low, high, 1 - self.lean), low)

    def _offset(self, demand: Number) -> Number:
        if not np.ndim(self.shortage):
            return self._stock_value
        return self._stock_value - times(self.shortage, demand)
