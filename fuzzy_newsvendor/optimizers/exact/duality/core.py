"""The few items that a small duality gap leaves undecided.

An order's shortfall from the bound is at least the sum of its items' reduced costs: what each
gives up, at the bound's prices, against its own best quantity. So a quantity whose reduced cost
is above the gap is in no better order.
"""

from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, Number, bisect, total
from fuzzy_newsvendor.model.quantities import Quantities
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import lagrangian, respond
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave

_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Core:
    """An order ``base`` (n,) in which the undecided ``items`` have their best quantities.

    Each of those may be from ``least`` to ``most``, or, if ``optional``, zero.
    """

    base: Floats
    items: Indices
    least: Floats
    most: Floats
    optional: Flags
    quantities: Quantities

    @property
    def cells(self) -> float:
        """The size of ``options``; infinite if some item comes in any amount."""
        if not self.quantities.step.all():
            return np.inf
        return (float(np.round((self.most - self.least) / self.quantities.step).max()) + 2) * len(
            self.items
        )

    def options(self) -> tuple[Floats, Flags]:
        """A table (k, items) of quantities, and which of its cells are on offer."""
        step = self.quantities.step
        ladder = self.least + step * np.arange(int(self.cells) // len(step) - 1)[:, None]
        table = np.vstack([0 * step, self.quantities.nearest(np.minimum(ladder, self.most))])
        return table, np.vstack([self.optional, ladder < self.most + step / 2])

    def order(self, chosen: Floats) -> Floats:
        order = self.base.copy()
        order[self.items] = chosen
        return order


class ReducedCosts:
    """Every item's best quantity at the bound's prices, and what other quantities give up."""

    def __init__(
        self, curve: Concave, rules: Rules, upper: Floats, prices: tuple[float, ...]
    ) -> None:
        assert rules.quantities is not None
        self._quantities, self._lower, self._upper = rules.quantities, rules.lower, upper
        self._blend, self._charge, constant = lagrangian(curve, rules, prices)
        self._base, values = respond(self._blend, self._charge, rules, upper)
        base, step = self._base, self._quantities.step
        self._best = values - self._charge * base
        self.bound = float(total(self._best)) + constant
        steepest = self._charge + np.abs(self._blend.jumps()[0])
        self._rounding = 1e-12 * (np.abs(values) + steepest * (base + step))
        # By concavity, no other quantity gives up less than a neighbour does.
        self._next = np.minimum(
            self._other(self._quantities.down(np.maximum(base - step, self._lower))),
            self._other(self._quantities.up(np.minimum(base + step, upper))),
        )
        self._loose = (step == 0) & (self._lower < upper)

    def undecided(self, gap: float) -> Indices:
        return np.flatnonzero(self._loose | (self._next <= gap + self._rounding))

    def core(self, gap: float) -> Core:
        """Holds every order within ``gap`` of the bound."""
        return self._within(gap, self.undecided(gap), self._base)

    def near(self, order: Floats, size: int, gap: float) -> Core:
        """At most ``size`` items of ``order``: those that give up most, and the cheapest to move.

        It holds ``order``, but maybe not the best one.
        """
        lost = self._lost(order)
        wasteful = np.argsort(-lost, kind="stable")[: size // 2]
        wasteful = wasteful[lost[wasteful] > self._rounding[wasteful]]
        switched = np.where(self._base > 0, self._lower, self._quantities.minimum)
        moves = np.minimum(self._next, self._other(np.minimum(switched, self._upper)))
        moves[moves <= self._rounding] = 0
        moves[wasteful] = -1
        # Tied neighbours in the table tend to be all full or all empty, so ties are scattered.
        items = np.sort(np.lexsort((np.arange(len(order)) * _GOLDEN % 1, moves))[:size])
        width = min(max(float(moves[items].max()), 0.0), gap)
        base = order.copy()
        base[items] = self._base[items]
        return self._within(np.maximum(width, lost), items, base)

    def _lost(self, order: Floats) -> Floats:
        return self._best - (self._blend.value(order) - self._charge * order)

    def _other(self, order: Floats) -> Floats:
        return np.where(order == self._base, np.inf, self._lost(order))

    def _within(self, gap: Number, items: Indices, base: Floats) -> Core:
        quantities = self._quantities.take(items)
        if not items.size:
            return Core(base, items, np.empty(0), np.empty(0), np.empty(0, bool), quantities)
        blend, charge = self._blend.take(items), self._charge[items]
        enough = (self._best - gap - self._rounding)[items]

        def in_reach(order: Floats) -> Flags:
            return blend.value(order) - charge * order >= enough

        ends = np.stack([self._lower[items], self._upper[items]])
        inside = np.tile(base[items], (2, 1))
        least, most = np.where(in_reach(ends), ends, bisect(in_reach, inside, ends, 48)[1])
        optional = (least == 0) & (quantities.minimum > quantities.step)
        least = quantities.up(np.where(optional, quantities.minimum, least))
        most = quantities.down(most)
        return Core(base, items, np.minimum(least, most), most, optional & (most > 0), quantities)
