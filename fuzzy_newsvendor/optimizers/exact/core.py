"""The few items that a small duality gap leaves undecided.

An order's shortfall from the bound is at least the sum of its items' reduced costs: what each
gives up, at the bound's prices, against its own best quantity. So a quantity whose reduced cost
is above the gap is in no better order.
"""

from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.model.quantities import Quantities
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.numerics import Flags, Floats, Indices, bisect
from fuzzy_newsvendor.optimizers.exact.lagrangian import lagrangian
from fuzzy_newsvendor.optimizers.exact.optimum import Concave
from fuzzy_newsvendor.optimizers.exact.relaxation import respond


@dataclass(frozen=True)
class Core:
    """``base`` (n,) is every item's best quantity at the prices.

    Each of the undecided ``items`` may be from ``least`` to ``most``, or, if ``optional``, zero.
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


def core_of(
    curve: Concave, rules: Rules, upper: Floats, prices: tuple[float, ...], gap: float
) -> Core:
    assert rules.quantities is not None
    blend, charge, _ = lagrangian(curve, rules, prices)
    quantities, lower = rules.quantities, rules.lower
    base, values = respond(blend, charge, rules, upper)
    rounding = 1e-12 * (
        np.abs(values) + (charge + np.abs(blend.jumps()[0])) * (base + quantities.step)
    )
    enough = values - charge * base - gap - rounding
    # By concavity, an item with any other quantity in reach has a neighbour in reach.
    undecided = (quantities.step == 0) & (lower < upper)
    for near in (
        quantities.down(np.maximum(base - quantities.step, lower)),
        quantities.up(np.minimum(base + quantities.step, upper)),
    ):
        undecided |= (near != base) & (blend.value(near) - charge * near >= enough)
    items = np.flatnonzero(undecided)
    quantities = quantities.take(items)
    if not items.size:
        return Core(base, items, np.empty(0), np.empty(0), np.empty(0, bool), quantities)
    blend, charge, enough, lower, upper = (
        blend.take(items),
        charge[items],
        enough[items],
        lower[items],
        upper[items],
    )

    def in_reach(order: Floats) -> Flags:
        return blend.value(order) - charge * order >= enough

    ends = np.stack([lower, upper])
    inside = np.tile(base[items], (2, 1))
    least, most = np.where(in_reach(ends), ends, bisect(in_reach, inside, ends, 48)[1])
    optional = (least == 0) & (quantities.minimum > quantities.step)
    least, most = (
        quantities.up(np.where(optional, quantities.minimum, least)),
        quantities.down(most),
    )
    optional &= most > 0
    return Core(base, items, np.minimum(least, most), most, optional, quantities)
