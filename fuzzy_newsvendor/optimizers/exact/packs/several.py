"""Packs under several constraints: ``beam`` for an order, and ``meeting`` for a proof."""

from dataclasses import dataclass, replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, total
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.duality.core import ReducedCosts
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Effort, Optimum
from fuzzy_newsvendor.optimizers.exact.packs.beam import search_beam
from fuzzy_newsvendor.optimizers.exact.packs.meeting import Meeting, TooMany, meet
from fuzzy_newsvendor.optimizers.exact.packs.moves import MOST_CELLS, Moves

_BEAMS = ((48, 256), (96, 4096))  # items, and states kept
_FEW_SETS = 5000


@dataclass(frozen=True)
class Several:
    """Every item comes in packs. ``costs`` are at the prices of each ``found`` that is given."""

    curve: Concave
    rules: Rules
    costs: ReducedCosts
    effort: Effort

    def rounded(self, found: Optimum, blend: Floats) -> Optimum:
        """With the best order that beams find around a relaxation's ``blend``, if it is better."""
        assert self.rules.quantities is not None
        start = self.rules.quantities.nearest(blend)
        for size, width in _BEAMS[: 1 if self.effort.nodes == 0 else None]:
            core = self.costs.near(start, size, np.inf)
            if core.cells > MOST_CELLS:
                break
            order = search_beam(Moves(self.curve, self.rules, core, start, found.prices), width)
            found = self._better(found, order)
            if self.effort.is_settled(self._value(found.order), found.bound):
                break
        return found

    def closed(self, found: Optimum) -> Optimum:
        """Look ever farther from the bound, until the gap is closed or the orders are too many.

        After each look, every order but the best in hand is at least that reach under the bound.
        """
        top, effort = self.costs.bound, self.effort
        reach = (top - (value := self._value(found.order))) / 16
        while not effort.is_settled(value, found.bound) and reach > 0:
            enough = value + 0.99 * effort.allowed(value, top)
            if effort.target is not None:
                enough = max(enough, effort.target - 2e-6 * abs(effort.target))
            reach = max(min(reach, top - enough), 0.0)
            try:
                order, sets = self._look(reach, top - value, found.prices)
            except TooMany:
                break
            if order is not None and not self.rules.allows(order):
                break  # the moves' sums and the rules' differ by rounding, so nothing is proven
            found = self._better(found, order)
            value = self._value(found.order)
            found = replace(found, bound=max(min(found.bound, top - reach), value))
            effort.tell(found.bound)
            if reach >= top - enough:
                break
            if sets >= _FEW_SETS:
                effort.watch(found.order)
            reach *= 2 if sets < _FEW_SETS else 1.25
        return found

    def _look(self, reach: float, gap: float, prices: tuple[float, ...]) -> Meeting:
        core = self.costs.core(reach)
        if not core.items.size:
            return Meeting(core.base if self.rules.allows(core.base) else None, 0)
        if core.cells > MOST_CELLS:
            raise TooMany
        return meet(Moves(self.curve, self.rules, core, core.base, prices), reach, gap)

    def _value(self, order: Floats) -> float:
        return float(total(self.curve.value(order)))

    def _better(self, found: Optimum, order: Floats | None) -> Optimum:
        if order is None or not self.rules.allows(order):
            return found
        return max(found, replace(found, order=order), key=lambda one: self._value(one.order))
