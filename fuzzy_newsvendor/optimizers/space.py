"""The orders that an optimizer may try: their ranges, their rules, and how to mend them."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Flags, Floats, clip, floats
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.objective import Objective

_FARTHEST_LEVEL = 1e-3


class Space:
    """The part of a ``Search`` that scores nothing, and so counts no evaluation."""

    def __init__(self, objective: Objective, rules: Rules) -> None:
        self.objective, self.model = objective, objective.model
        self.rules, self._misses = rules, objective.misses
        self.size = len(self.model.items)

    @cached_property
    def rng(self) -> "np.random.Generator":
        """The only source of chance that an optimizer may use."""
        return np.random.default_rng(self.objective.seed)

    @property
    def lower(self) -> Floats:
        """The least of each item to try, (n,)."""
        return _frozen(self.rules.lower)

    @cached_property
    def upper(self) -> Floats:
        """The most of each item to try, (n,): finite, and possibly equal to ``lower``."""
        # Where a shortage costs far more than a leftover, the best order is far out in the tail.
        level = clip(self.model.profit.tail / 10, 1e-12, _FARTHEST_LEVEL)
        return _frozen(np.maximum(self.model.useful(level), self.rules.anchor))

    @cached_property
    def scale(self) -> Floats:
        """A typical, positive quantity of each item, (n,): its expected demand."""
        mean = np.broadcast_to(self.model.demand.law.expectation(), self.size)
        return _frozen(np.where(mean > 0, mean, np.where(self.upper > 0, self.upper, 1.0)))

    @property
    def step(self) -> Floats:
        """The pack that each item comes in, (n,); 0 where any amount is allowed."""
        return np.zeros(self.size) if self.rules.quantities is None else self.rules.quantities.step

    @property
    def cost(self) -> Floats:
        """What a unit of each item costs before any price break, (n,)."""
        return self.model.items.cost

    def random_orders(self, count: int, rng: "np.random.Generator | None" = None) -> Floats:
        """Orders drawn evenly within the bounds, (count, n). They are not repaired."""
        return self.lower + (self.upper - self.lower) * (rng or self.rng).random((count, self.size))

    def null_orders(self, count: int, rng: "np.random.Generator | None" = None) -> Floats:
        """The paper's null chromosomes: up to ``count`` orders of one item each, repaired."""
        chosen = (rng or self.rng).permutation(self.size)[:count]
        orders = np.zeros((len(chosen), self.size))
        orders[np.arange(len(chosen)), chosen] = self.scale[chosen]
        return self.repair(orders)

    def allows(self, orders: ArrayLike) -> Flags:
        """Whether each order obeys every rule, (m,). This is not an evaluation."""
        allowed = self.rules.allows(batch := self._batch(orders))
        if self._misses.names:
            allowed[allowed] = self._misses.total(batch[allowed]) == 0
        return allowed

    @property
    def rule_names(self) -> tuple[str, ...]:
        """The rules that tie items together, in the order of the columns of ``excess``."""
        return (*(one.name for one in [*self.rules.shared, *self.rules.sides]), *self._misses.names)

    def excess(self, orders: ArrayLike) -> Floats:
        """How far each order breaks each named rule, (m, rules); 0 or less where it obeys."""
        batch = self._batch(orders)
        declared = [
            np.where(one.holds(batch), np.minimum(one.excess(batch), 0), one.excess(batch))
            for one in [*self.rules.shared, *self.rules.sides]
        ]
        return np.column_stack([*declared, self._misses.excess(np.maximum(batch, 0))])

    def broken(self, order: Floats) -> list[str]:
        """One sentence for each rule that an order (n,) breaks."""
        if not self.rules.allows(order):
            return self.rules.broken(order, self.model.items.names)
        return self._misses.broken(order)

    def repair(self, orders: ArrayLike) -> Floats:
        """Nearby orders, (m, n). Allowed orders come back unchanged.

        They obey every rule that declares its form. Any other is left to its own repair, if it
        has one, and to ``evaluate``'s ranking.
        """
        return self._misses.repair(self.rules.repair(self._batch(orders)), self.rules.repair)

    def _batch(self, orders: ArrayLike) -> Floats:
        batch = floats(orders)
        if batch.ndim != 2 or batch.shape[1] != self.size:
            raise PluginError(f"orders must have shape (m, {self.size}), not {batch.shape}.")
        if not np.isfinite(batch).all():
            raise PluginError("an order contains NaN or infinity.")
        return batch


def _frozen(values: Floats) -> Floats:
    view = values.view()
    view.flags.writeable = False
    return view
