"""The standard market's profit, in closed form."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fuzzy_newsvendor.basics.numerics import (
    Flags,
    Floats,
    Number,
    clip,
    floats,
    is_set,
    ratio,
    times,
)
from fuzzy_newsvendor.fuzzy.forms.laws import Law, TwoPoints
from fuzzy_newsvendor.fuzzy.vector import DemandVector
from fuzzy_newsvendor.model.curves import Curve, Dented, Net, PerItem
from fuzzy_newsvendor.model.items import Items
from fuzzy_newsvendor.model.spending import Spending

if TYPE_CHECKING:
    from fuzzy_newsvendor.model.dents import Gaps


class Profit:
    """Each item's profit f(x, D), for an order x and a demand D. Arrays are (..., n).

    With y = x + on_hand units to sell,

        f = price·min(y, D) - cost·x - (leftover_cost - salvage)·max(y - D, 0)
            - shortage_cost·max(D - y, 0)
          = margin·y - drop·max(y - D, 0) - shortage_cost·D + cost·on_hand

    Flat costs are part of the margin, so every score is a ``Curve``. Under any other tariff it is
    a ``Net`` of a curve with no cost. Demands that list their values may make it ``Dented``.
    """

    def __init__(self, items: Items, spending: Spending, demand: DemandVector) -> None:
        self.penalised = is_set(items.shortage_cost)
        self.shortage: Number = items.shortage_cost if self.penalised else 0.0
        self.stock: Number = items.on_hand if is_set(items.on_hand) else 0.0
        sale = items.price + self.shortage if self.penalised else items.price
        self.margin = sale - spending.last_unit
        self.drop = floats(sale)
        if is_set(items.leftover_cost) or is_set(items.salvage):
            self.drop = floats(np.maximum(sale + items.leftover_cost - items.salvage, 0))
        self._gain = self.margin if spending.flat else floats(sale)
        self._stock_value = sale * self.stock if is_set(self.stock) else 0.0
        self._spending, self._demand = spending, demand

    @cached_property
    def lean(self) -> Floats:
        """The share of a miss's cost that comes from too little demand, against too much.

        The two ends of a cut [L, R] are equally bad for y = lean·L + (1 - lean)·R.
        """
        if not self.penalised:
            return np.ones(len(self.drop))
        return clip(1 - ratio(self.shortage, self.drop, np.sign(self.shortage)), 0.0, 1.0)

    @cached_property
    def hulled(self) -> Flags:
        """The items whose best case is overstated, since each cut is read as its hull.

        Where profit peaks at a demand equal to the stock, that demand may lie in a gap. The gaps
        between listed values are allowed for, as ``gaps``.
        """
        if not self.penalised:
            return np.zeros(len(self.drop), dtype=bool)
        asked = (self.lean > 0) & (self.lean < 1)
        for index, _ in self._demand.listed:
            asked[index] = False
        return self._demand.has_gaps(asked)

    @cached_property
    def gaps(self) -> "Gaps | None":
        """The dent in expected profit from the gaps between listed values, if there is one."""
        if not (self.penalised and self._demand.listed):
            return None
        from fuzzy_newsvendor.model.dents import Gaps

        asked = (self.lean > 0) & (self.lean < 1)
        return Gaps.of(self._demand, asked, self.drop, self.lean, self.stock)

    @cached_property
    def resold(self) -> Flags:
        """Items whose salvage is above their cost, so that even an unsold unit makes money."""
        return self.margin > self.drop * (1 + 1e-12)

    @property
    def stake(self) -> Floats:
        """About how much money hangs on whether a unit is sold, (n,)."""
        return self.drop

    @property
    def tail(self) -> Floats:
        """The chance of a sell-out below which no further unit pays, (n,)."""
        return 1 - ratio(self.margin, self.drop)

    def most(self, demand: Floats) -> Floats:
        """The most stock that can pay if no demand is above ``demand``, (n,)."""
        return np.where(self.resold, np.inf, demand)

    def at(self, order: Floats, demand: Floats) -> Floats:
        surplus = np.maximum(order + self.stock - demand, 0)
        value = floats(self._gain * order - self.drop * surplus + self._offset(demand))
        return value if self._spending.flat else value - self._spending.each(order)

    def sold(self, order: Floats, demand: Floats) -> Floats:
        return floats(np.minimum(order + self.stock, demand))

    def fuzzy_mean(self, *, rough: bool = False) -> PerItem:
        """½ ∫ (worst + best) dα. The closed form is as quick as any ``rough`` one."""
        if not self.penalised:
            return self._curve(self._demand.credibility_law, 0.0)
        mean = self._demand.credibility_law.expectation()
        return self._curve(self._demand.leaning_law(self.lean), mean, self.gaps, hopeful=True)

    def mean(self) -> PerItem:
        """The ordinary expected profit."""
        return self._curve(self._demand.law, self._demand.law.expectation())

    def worst(self, low: Floats, high: Floats) -> PerItem:
        """min(f(x, low), f(x, high)), the least profit for a demand between the two."""
        balance = np.where(self.lean == 1, low, self.lean * low + times(1 - self.lean, high))
        return self._curve(TwoPoints(balance, balance, 1.0), high)

    def best(self, low: Floats, high: Floats, alpha: Number | None = None) -> PerItem:
        """The most profit for a demand between ``low`` and ``high``, in the cut at ``alpha``."""
        gaps = None if alpha is None else self.gaps and replace(self.gaps, alpha=floats(alpha))
        return self._curve(TwoPoints(low, high, 1 - self.lean), low, gaps, hopeful=True)

    def _curve(
        self, law: Law, mean: Number, gaps: "Gaps | None" = None, *, hopeful: bool = False
    ) -> PerItem:
        """Profit with leftovers drawn from ``law``, for a demand with the given mean."""
        generous = hopeful and self.penalised and bool(self.hulled.any())
        generous |= hopeful and gaps is None and self.gaps is not None
        curve = Curve(self._gain, self.drop, law, self.stock, self._offset(mean), generous)
        score = curve if gaps is None else Dented(curve, gaps)
        return score if self._spending.flat else Net(score, self._spending)

    def _offset(self, demand: Number) -> Number:
        if not self.penalised:
            return self._stock_value
        return self._stock_value - times(self.shortage, demand)
