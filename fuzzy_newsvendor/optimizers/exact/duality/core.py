"""The few items that a small duality gap leaves undecided.

An order's shortfall from the bound is at least the sum of its items' reduced costs: what each
gives up, at the bound's prices, against its own best quantity. So a quantity whose reduced cost
is above the gap is in no better order.

The curves are concave, so reduced cost rises on both sides of the best quantity. What is left of an
item is then one range, and for most items only the best quantity. The others are the *core*.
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
        return float((self._rungs + 1) * len(self.items))

    def options(self) -> tuple[Floats, Flags]:
        """A table (k, items) of quantities, and which of its cells are on offer.

        The first row is zero. The others climb from ``least``, a pack at a time.
        """
        step = self.quantities.step
        ladder = self.least + step * np.arange(self._rungs)[:, None]
        table = np.vstack([0 * step, self.quantities.nearest(np.minimum(ladder, self.most))])
        return table, np.vstack([self.optional, ladder < self.most + step / 2])

    def order(self, chosen: Floats) -> Floats:
        """The base order, with these quantities for the core's items."""
        order = self.base.copy()
        order[self.items] = chosen
        return order

    @property
    def _rungs(self) -> int:
        """The most quantities that any item has from ``least`` to ``most``."""
        return int(np.round((self.most - self.least) / self.quantities.step).max()) + 1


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
        self._cheapest_move = np.minimum(
            self._cost_of_move(self._quantities.down(np.maximum(base - step, self._lower))),
            self._cost_of_move(self._quantities.up(np.minimum(base + step, upper))),
        )
        self._loose = (step == 0) & (self._lower < upper)

    def undecided(self, gap: float) -> Indices:
        """The items that can move for at most ``gap``. One without packs always can, a little."""
        return np.flatnonzero(self._loose | (self._cheapest_move <= gap + self._rounding))

    def core(self, gap: float) -> Core:
        """Holds every order within ``gap`` of the bound."""
        return self._within(gap, self.undecided(gap), self._base)

    def near(self, order: Floats, size: int, gap: float) -> Core:
        """At most ``size`` items of ``order``: those that give up most, and the cheapest to move.

        It holds ``order``, but maybe not the best one.
        """
        lost = self._reduced_cost(order)
        moves = self._moves_with_switching()
        wasteful = np.argsort(-lost, kind="stable")[: size // 2]
        moves[wasteful[lost[wasteful] > self._rounding[wasteful]]] = -1  # these come first
        # Tied neighbours in the table tend to be all full or all empty, so ties are scattered.
        scatter = np.arange(len(order)) * _GOLDEN % 1
        items = np.sort(np.lexsort((scatter, moves))[:size])
        width = min(max(float(moves[items].max()), 0.0), gap)
        base = order.copy()
        base[items] = self._base[items]
        return self._within(np.maximum(width, lost), items, base)

    def _moves_with_switching(self) -> Floats:
        """Each item's cheapest move: by a pack, or by switching it off or on. 0 for a tie."""
        switched = np.where(self._base > 0, self._lower, self._quantities.minimum)
        switching = self._cost_of_move(np.minimum(switched, self._upper))
        moves = np.minimum(self._cheapest_move, switching)
        return np.where(moves <= self._rounding, 0.0, moves)

    def _reduced_cost(self, order: Floats) -> Floats:
        return self._best - (self._blend.value(order) - self._charge * order)

    def _cost_of_move(self, order: Floats) -> Floats:
        """The reduced cost; infinite for an item that stays at its best quantity."""
        return np.where(order == self._base, np.inf, self._reduced_cost(order))

    def _within(self, gap: Number, items: Indices, base: Floats) -> Core:
        """The core of these items, with the quantities whose reduced cost is within ``gap``."""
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
        # A minimum order leaves a hole above zero, so zero is offered apart from the range.
        optional = (least == 0) & (quantities.minimum > quantities.step)
        least = quantities.up(np.where(optional, quantities.minimum, least))
        most = quantities.down(most)
        return Core(base, items, np.minimum(least, most), most, optional & (most > 0), quantities)
