"""Suppliers' minimums and maximums, as a constraint on orders (..., n)."""

from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.errors import listing
from fuzzy_newsvendor.basics.numerics import Flags, Floats, total
from fuzzy_newsvendor.model.spending import Spending
from fuzzy_newsvendor.model.suppliers import Suppliers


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

    def fault(self, order: Floats) -> str:
        terms, short = self.suppliers, self.shortfalls(order)
        wordings = [
            ("is {:,.2f} short of the min_spend of {!r}, {:,.2f}", terms.min_spend),
            ("is {:,.10g} short of the min_units of {!r}, {:,.10g}", terms.min_units),
            ("is {:,.2f} over the max_spend of {!r}, {:,.2f}", terms.max_spend),
        ]
        faults = [
            words.format(by[at], terms.names[at], amounts[at])
            for by, (words, amounts) in zip(short, wordings, strict=True)
            for at in np.flatnonzero(by).tolist()
        ]
        return f"it {listing(faults)}"
