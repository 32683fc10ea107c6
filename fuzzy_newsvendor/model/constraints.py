"""The forms that declared rules take. Orders are (..., n).

Each has a ``name``, says how far orders pass it (``excess``) and whether it ``holds``, and words
an order's ``fault``.
"""

from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.numerics import (
    Flags,
    Floats,
    Number,
    bisect,
    clip,
    floats,
    ratio,
    total,
)
from fuzzy_newsvendor.model.curves import PerItem
from fuzzy_newsvendor.model.quantities import Quantities
from fuzzy_newsvendor.model.spending import Spending

SLACK = 1e-13
"""The relative rounding error that a limit forgives: three units at 0.1 fit a budget of 0.3."""

ROW_SLACK = 1e-9
"""The same for a row, whose terms cancel, and which may be one half of an equation."""


@dataclass(frozen=True)
class Limit:
    """A shared resource: the sum of ``use`` times quantity may be at most ``amount``.

    No use is negative, so ordering less never breaks it.
    """

    name: str
    use: Floats
    amount: float

    def each(self, orders: Floats) -> Floats:
        return orders * self.use

    def used(self, orders: Floats) -> Floats:
        return total(orders * self.use)

    def excess(self, orders: Floats) -> Floats:
        return self.used(orders) - self.amount

    def holds(self, orders: Floats) -> Flags:
        return self.fits(self.used(orders))

    def room(self, order: Floats) -> float:
        return max(self.amount - float(self.used(order)), 0.0)

    def fits(self, used: Number) -> Flags:
        return np.asarray(used <= self.amount * (1 + SLACK))

    def fault(self, order: Floats) -> str:
        return _over(self.name, float(self.used(order)), self.amount)


@dataclass(frozen=True)
class Floor:
    """The sum of concave curves must be at least ``amount``."""

    name: str
    curve: PerItem
    amount: float

    def reached(self, orders: Floats) -> Floats:
        return total(self.curve.value(orders))

    def excess(self, orders: Floats) -> Floats:
        return self.amount - self.reached(orders)

    def holds(self, orders: Floats) -> Flags:
        return self.reached(orders) >= self.amount - SLACK * abs(self.amount)

    def fault(self, order: Floats) -> str:
        return f"its {self.name} is {float(self.reached(order)):.4f}, under {self.amount:g}"


@dataclass(frozen=True)
class Row:
    """The sum of ``use`` times quantity may be at most ``amount``, where some use is negative."""

    name: str
    use: Floats
    amount: float

    def excess(self, orders: Floats) -> Floats:
        return total(orders * self.use) - self.amount

    def holds(self, orders: Floats) -> Flags:
        size = total(np.abs(orders * self.use)) + abs(self.amount)
        return self.excess(orders) <= ROW_SLACK * size

    def fault(self, order: Floats) -> str:
        return f"it misses the rule {self.name!r} by {float(self.excess(order)):,.4g}"

    def mend(
        self, orders: Floats, lower: Floats, upper: Floats, packs: Quantities | None
    ) -> Floats:
        """The nearest orders on the row, moving only the items that still can.

        In ``packs`` one item moves: the one that lands nearest to the row, which keeps an equation.
        """
        use = self.use * np.where(self.use > 0, orders > lower, orders < upper)
        excess = (self.excess(orders) * ~self.holds(orders))[..., None]
        if packs is None:
            return clip(orders - ratio(excess, total(use * use)[..., None]) * use, lower, upper)
        wanted = clip(orders - ratio(excess, use), lower, upper)
        moved = np.where(use > 0, packs.down(wanted), packs.up(wanted))
        best = np.abs(excess + use * (moved - orders)) + np.where(moved == orders, np.inf, 0)
        return np.where(np.arange(len(self.use)) == best.argmin(axis=-1)[..., None], moved, orders)


@dataclass(frozen=True)
class Count:
    """At most ``amount`` of the items ``among`` may be ordered. ``weight`` says which to keep."""

    name: str
    among: Flags
    amount: int
    weight: Floats

    def used(self, orders: Floats) -> Floats:
        return floats(((orders > 0) & self.among).sum(axis=-1))

    def excess(self, orders: Floats) -> Floats:
        return self.used(orders) - self.amount

    def holds(self, orders: Floats) -> Flags:
        return self.excess(orders) <= 0

    def fault(self, order: Floats) -> str:
        which = "" if self.among.all() else f" under the rule {self.name!r}"
        return f"it has {self.used(order):,.0f} items{which}, over the limit of {self.amount:,}"

    def shut_out(self, orders: Floats) -> Flags:
        """The items that are not ordered, and for which no place is left."""
        return np.asarray((self.excess(orders) >= 0)[..., None] & self.among & (orders == 0))

    def mend(self, orders: Floats, lower: Floats) -> Floats:
        """Keep the items that must be ordered, and then the weightiest quantities."""
        merit = np.where(self.among, np.where(lower > 0, np.inf, orders * self.weight), -1.0)
        rank = np.argsort(np.argsort(-merit, axis=-1, kind="stable"), axis=-1)
        return np.where(self.among & (rank >= self.amount), lower, orders)


@dataclass(frozen=True)
class SpendCap:
    """A budget under tariffs that are not flat."""

    name: str
    spending: Spending
    amount: float

    def each(self, orders: Floats) -> Floats:
        return self.spending.each(orders)

    def used(self, orders: Floats) -> Floats:
        return self.spending.total(orders)

    def excess(self, orders: Floats) -> Floats:
        return self.used(orders) - self.amount

    def holds(self, orders: Floats) -> Flags:
        return self.used(orders) <= self.amount * (1 + SLACK)

    def fault(self, order: Floats) -> str:
        return _over(self.name, float(self.used(order)), self.amount)

    def mend(self, orders: Floats, lower: Floats, quantities: Quantities | None) -> Floats:
        """Resizing, by a search on the factor: a smaller order can lose a price break."""
        if (within := self.holds(orders)).all():
            return orders

        def shrunk(factor: Floats) -> Floats:
            some = lower + factor[..., None] * (orders - lower)
            return some if quantities is None else floats(np.maximum(quantities.down(some), lower))

        ends = np.zeros(within.shape), np.ones(within.shape)
        factor = bisect(lambda factor: self.holds(shrunk(factor)), *ends, steps=24)[0]
        return np.where(within[..., None], orders, shrunk(factor))


def _over(name: str, used: float, amount: float) -> str:
    return f"it takes {used:,.2f} of the {name}, over the limit of {amount:,.2f}"
