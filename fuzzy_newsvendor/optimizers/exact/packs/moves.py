"""A core as a table of moves, for the searches under several constraints.

At the bound's prices, an allowed order falls short of the bound by

    shortfall = lost + Σ price · spare

where *lost* sums its items' reduced costs, and *spare* is what it leaves of each constraint. So a
good order is made of cheap moves that together land just inside every constraint.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.model.constraints import SLACK
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.duality.core import Core
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import curve_of
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave

MOST_CELLS = 500_000


class Moves:
    """Each option of each core item, as a change from the order ``start``.

    ``gains`` and ``costs`` (options, items) are the changes in value and in reduced cost; a cost is
    infinite where nothing is on offer. ``uses`` is (constraints, options, items). ``spare`` is what
    the start leaves of each constraint, with the ``slack`` that rounding is allowed.
    """

    def __init__(
        self, curve: Concave, rules: Rules, core: Core, start: Floats, prices: tuple[float, ...]
    ) -> None:
        self._start, self._items, self.prices = start, core.items, floats(prices)
        self._quantities, offered = core.options()
        now = start[core.items]

        def change(whole: Concave) -> Floats:
            part = whole.take(core.items)
            return floats(part.value(self._quantities) - part.value(now))

        uses = [(self._quantities - now) * limit.use[core.items] for limit in rules.limits]
        self.uses = floats(uses + [-change(curve_of(floor)) for floor in rules.floors])
        self.slack = floats([SLACK / 2 * abs(rule.amount) for rule in rules.shared])
        self.spare = self.slack - floats([rule.excess(start) for rule in rules.shared])
        self.gains = change(curve)
        self.costs = np.where(offered, np.tensordot(self.prices, self.uses, 1) - self.gains, np.inf)
        self.stays = self._quantities == now

    def order(self, decisions: list[tuple[int, int]]) -> Floats:
        """The start, with each (item, option) taken."""
        order = self._start.copy()
        for item, option in decisions:
            order[self._items[item]] = self._quantities[option, item]
        return order
