"""A core with few quantities as a programme with one binary for each, which HiGHS solves best.

    maximise Σ gain · pick, where each item picks exactly one of its quantities,
    and Σ use · pick <= room for each limit and each floor

Every quantity is valued on the true curves, so the programme is exact.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats, total
from fuzzy_newsvendor.model.constraints import SLACK
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.duality.core import Core
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import curve_of
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Effort
from fuzzy_newsvendor.optimizers.exact.milp import attended, highs

MOST_CHOICES = 20_000


class Choices:
    """Everything is stated as a change from the core's base order."""

    def __init__(self, curve: Concave, rules: Rules, core: Core) -> None:
        options, offered = core.options()
        self._core, base = core, core.base[core.items]
        self._quantities, self._owner = options[offered], np.nonzero(offered)[1]

        def change(whole: Concave) -> Floats:
            part = whole.take(core.items)
            return floats((part.value(options) - part.value(base))[offered])

        self._offset, gains = float(total(curve.value(core.base))), change(curve)
        self._scale = highs.scale_of(gains, self._offset)
        self._gains = gains / self._scale
        count = len(self._owner)
        one_each = highs.Rows(len(base), self._owner, np.arange(count), np.ones(count), 1.0, 1.0)
        self._rows = [one_each]
        for limit in rules.limits:
            uses = ((options - base) * limit.use[core.items])[offered]
            room = limit.amount - float(limit.used(core.base))
            self._rows.append(_at_most(uses, room, limit.amount))
        for floor in rules.floors:
            surplus = float(floor.reached(core.base)) - floor.amount
            self._rows.append(_at_most(-change(curve_of(floor)), surplus, floor.amount))

    def cut_at(self, points: Floats) -> bool:
        """This programme is exact already."""
        return False

    def solve(
        self, effort: Effort, between: tuple[float, float], known: Floats
    ) -> tuple[Floats | None, float]:
        """The core's quantities, if any were found, and a bound. It starts from ``known`` ones."""
        answer = attended.solve(
            highs.Programme(self._gains, self._rows, upper=1.0, whole=True),
            effort,
            self._picks(known),
            effort.relative(between, self._offset),
            between[1],
            self._score,
            lambda solution: self._core.order(self._chosen(solution)),
        )
        if answer.solution is None:
            return None, np.inf
        return self._chosen(answer.solution), self._score(answer.bound)

    def _chosen(self, solution: Floats) -> Floats:
        return floats(np.bincount(self._owner, self._quantities * np.round(solution)))

    def _score(self, objective: float) -> float:
        return self._offset + objective * self._scale

    def _picks(self, quantities: Floats) -> Floats | None:
        """None if the core does not offer them all."""
        picks = np.isclose(self._quantities, quantities[self._owner], rtol=1e-12, atol=0)
        return floats(picks) if picks.sum() == len(quantities) else None


def _at_most(uses: Floats, room: float, amount: float) -> highs.Rows:
    """One constraint, scaled, with half of the slack that its whole ``amount`` is allowed."""
    scale = highs.scale_of(uses, amount)
    return highs.Rows.dense(uses / scale, most=(room + SLACK * abs(amount) / 2) / scale)
