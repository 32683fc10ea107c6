"""The states that each supplier can be in. Within one, its terms are straight lines."""

from dataclasses import dataclass, replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, floats
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.model.spending import Spending
from fuzzy_newsvendor.model.suppliers import ROUNDING, reaches

NONE, PAID, FREE = range(3)

NEARLY = 3e-6
"""The share by which HiGHS may miss a threshold that it means to reach."""


@dataclass(frozen=True)
class Deals:
    """A table (3, s). An order takes one ``open`` state for each supplier.

    In ``NONE`` the goods are 0. In ``PAID`` and ``FREE`` they are from ``least`` to ``most``, in at
    least so many ``units``, and delivery costs ``charge``. Goods that earn free delivery may still
    be ``PAID`` for: that is never better, so it changes no optimum.

    ``owner`` and ``fixed`` are each item's supplier and fixed cost. The items that have no
    supplier share a last one, which has no terms.
    """

    open: Flags
    least: Floats
    most: Floats
    units: Floats
    charge: Floats
    owner: Indices
    fixed: Floats

    @classmethod
    def of(cls, spending: Spending, rules: Rules) -> "Deals":
        """Minimums and maximums count only if they are among the ``rules``."""
        restricted = bool(rules.terms)
        terms = rules.terms[0].suppliers if restricted else spending.suppliers
        assert terms is not None
        least, units = (
            np.append(one, 0) * restricted for one in (terms.min_spend, terms.min_units)
        )
        most = np.append(np.where(restricted, terms.max_spend, np.inf), np.inf)
        charge = np.append(terms.delivery_cost * (terms.free_from > 0), 0)
        free_from, zero = np.append(terms.free_from, np.inf), np.zeros(len(most))
        free = (charge > 0) & np.isfinite(free_from) & reaches(most, free_from)
        return cls(
            np.array([least + units + charge > 0, zero == 0, free]),
            np.array([zero, least, np.where(free, np.maximum(least, free_from), 0)]),
            most,
            np.array([zero, units, units]),
            np.array([zero, charge, zero]),
            np.where(terms.owner < 0, len(most) - 1, terms.owner),
            spending.fixed + np.zeros(len(terms.owner)),
        )

    def sums(self, values: Floats) -> Floats:
        """From the items' values (n,) to each supplier's total (s,)."""
        return floats(np.bincount(self.owner, values, len(self.most)))

    def state(self, goods: Floats, within: float = ROUNDING) -> Indices:
        """The cheapest state for these goods (s,), open or not, if ``within`` a share of it."""
        free = (self.least[FREE] > 0) & (goods >= self.least[FREE] * (1 - within))
        some = (goods > 0) | (self.least[PAID] + self.units[PAID] + self.charge[PAID] == 0)
        return np.where(some, np.where(free, FREE, PAID), NONE)

    def due(self, goods: Floats, units: Floats) -> Floats:
        """Each supplier's delivery; infinite where its terms are not met."""
        at = self.state(goods), np.arange(len(goods))
        met = reaches(goods, self.least[at]) & reaches(units, self.units[at])
        return np.where(met & reaches(self.most, goods), self.charge[at], np.inf)

    def only(self, state: Indices, suppliers: Flags | bool = True) -> "Deals":
        """With every other state of these suppliers closed."""
        others = np.arange(3)[:, None] != state
        return replace(self, open=self.open & ~(others & suppliers))

    def take(self, items: Indices) -> "Deals":
        """For some items, and only the suppliers that have any of them."""
        kept, owner = np.unique(self.owner[items], return_inverse=True)
        least, units, charge = (one[:, kept] for one in (self.least, self.units, self.charge))
        is_open, most = self.open[:, kept], self.most[kept]
        return Deals(is_open, least, most, units, charge, owner, self.fixed[items])
