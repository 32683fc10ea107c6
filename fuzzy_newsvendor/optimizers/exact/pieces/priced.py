"""The problem at given prices for its rules, where it falls apart by item."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, Number, bisect, floats, total
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.sums import Sum

_GOLDEN = (5**0.5 - 1) / 2


class Priced:
    """Each item's best offer (``choice``) and quantity (``order``) under score + Σ price · slack.

    No allowed order has a negative slack, so none scores above ``bound``. More than that: an
    order falls short of the bound by at least the sum of its items' *reduced costs*, which is
    what each gives up against its own best.
    """

    def __init__(self, lagrangian: Sum, offers: Offers) -> None:
        self._sum, self._offers = lagrangian, offers
        self.quantities = lagrangian.best(offers)
        self._values = np.where(offers.open, lagrangian.each(offers, self.quantities), -np.inf)
        self.choice: Indices = self._values.argmax(axis=0)
        taken = self.choice, np.arange(len(self.choice))
        self.order, self.best = self.quantities[taken], self._values[taken]
        self.bound = float(total(self.best)) + lagrangian.constant

    def column(self, sums: Sequence[Sum]) -> list[float]:
        """Each sum at the best order."""
        chosen = self._offers.chosen(self.choice)
        return [one.at(chosen, self.order) for one in sums]

    def within(self, gap: Number) -> Offers:
        """The offers, cut down to the quantities whose reduced cost is at most ``gap``."""
        offers, enough = self._offers, self.best - gap - self._rounding

        def in_reach(quantity: Floats) -> Flags:
            return np.asarray(self._sum.each(offers, quantity) >= enough)

        ends = np.stack([offers.least, offers.most])
        beyond = bisect(in_reach, np.stack([self.quantities] * 2), ends, 40)[1]
        least, most = np.where(in_reach(ends), ends, beyond)
        return replace(
            offers,
            open=offers.open & (self._values >= enough),
            least=np.minimum(offers.quantities.up(least), self.quantities),
            most=np.maximum(offers.quantities.down(most), self.quantities),
        )

    def part(self, size: int, gap: float) -> Offers:
        """The same for the ``size`` items that are cheapest to move. The rest keep their best."""
        fixed = ~self.cheapest(size)
        return self.within(gap).only(self.choice, fixed).pinned(self.order, fixed)

    def cheapest(self, size: int) -> Flags:
        offers = self._offers
        others = offers.open & ~offers.only(self.choice).open
        switch = np.where(others, self.best - self._values, np.inf).min(axis=0)
        free = np.zeros(len(switch), dtype=bool)
        # Tied neighbours in the table tend to be all full or all empty, so ties are scattered.
        scatter = np.arange(len(switch)) * _GOLDEN % 1
        for costs in (switch, self._nudge()):
            free[np.lexsort((scatter, costs * (costs > self._rounding)))[: size // 2]] = True
        return free

    def _nudge(self) -> Floats:
        """The reduced cost of a pack more or less on the best offer, or else of a small share."""
        chosen = self._offers.chosen(self.choice)
        step = np.where(chosen.step > 0, chosen.step, 0.01 * self.order)
        near = self.order + np.stack([-step, step])
        possible = (near >= chosen.least) & (near <= chosen.most) & (step > 0)
        costs = self.best - self._sum.each(chosen, near * possible)
        return floats(np.where(possible, costs, np.inf).min(axis=0))

    @cached_property
    def _rounding(self) -> Floats:
        rate = np.abs(self._sum.rate(self._offers)).max(axis=0)
        size = np.abs(self.best) + rate * (self.order + self._offers.step)
        return floats(1e-12 * (size + abs(self._sum.constant) / len(size)))
