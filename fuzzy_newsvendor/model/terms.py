"""Suppliers' minimums and maximums, as a constraint on orders (..., n)."""

from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.errors import listing
from fuzzy_newsvendor.basics.numerics import Flags, Floats, floats, ratio, total
from fuzzy_newsvendor.model.spending import Spending
from fuzzy_newsvendor.model.suppliers import ROUNDING, Suppliers


@dataclass(frozen=True)
class SupplierTerms:
    name: str
    spending: Spending
    suppliers: Suppliers

    def shortfalls(self, orders: Floats) -> Floats:
        return self.suppliers.shortfalls(self.spending.goods(orders), orders)

    def excess(self, orders: Floats) -> Floats:
        return total(self.shortfalls(orders).sum(axis=0))

    def holds(self, orders: Floats) -> Flags:
        return self.excess(orders) <= 0

    def met(self, orders: Floats) -> Flags:
        """Whether each supplier's terms hold, (..., s)."""
        return np.asarray(~self.shortfalls(orders).any(axis=0))

    def progress(self, orders: Floats) -> Floats:
        """The share of its minimums that each supplier gets, (..., s).

        It is 0 without goods, at least 1 once they are met, and infinite if there are none to meet.
        """
        terms = self.suppliers
        goods = terms.sums(self.spending.goods(orders))
        shares = (
            ratio(goods, terms.min_spend * (1 - ROUNDING / 2), np.inf),
            ratio(terms.sums(orders), terms.min_units * (1 - ROUNDING / 2), np.inf),
        )
        return np.where(goods > 0, np.minimum(*shares), 0.0)

    @property
    def affordable(self) -> Floats:
        """The most of each item that its supplier's maximum allows, (n,)."""
        terms = self.suppliers
        most = np.where(terms.owner >= 0, terms.of_items(terms.max_spend), np.inf)
        capped = np.isfinite(most)
        money = np.where(capped, most, 0.0) + self.spending.fixed
        return floats(np.where(capped, self.spending.affordable(money), np.inf))

    def fault(self, order: Floats) -> str:
        return f"it {listing(self.misses(order))}"

    def misses(self, order: Floats) -> list[str]:
        """A phrase for each term that the order does not meet."""
        terms, short = self.suppliers, self.shortfalls(order)
        wordings = [
            ("is {:,.2f} short of the min_spend of {!r}, {:,.2f}", terms.min_spend),
            ("is {:,.10g} short of the min_units of {!r}, {:,.10g}", terms.min_units),
            ("is {:,.2f} over the max_spend of {!r}, {:,.2f}", terms.max_spend),
        ]
        return [
            words.format(by[at], terms.names[at], amounts[at])
            for by, (words, amounts) in zip(short, wordings, strict=True)
            for at in np.flatnonzero(by).tolist()
        ]
