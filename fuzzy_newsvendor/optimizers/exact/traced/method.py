"""The best order for concave takings that have no closed form: Kelley's cutting planes.

Invariant: each ``Roof`` lies above the takings that it stands for. So the problem under the roofs
allows every allowed order and scores none lower, and its bound is a true one. Solve it, lower the
roofs at its answer, and repeat until that answer's true score meets the bound.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, floats, total
from fuzzy_newsvendor.model.curves import Curve, Dented, Net, PerItem, Weighted
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort, Optimum
from fuzzy_newsvendor.optimizers.exact.pieces.sums import before_delivery
from fuzzy_newsvendor.optimizers.exact.traced.roof import Roof

_MOST_ROUNDS = 60
_FEW_ROUNDS = 8
_FARTHEST = 1e15


def maximise(
    score: PerItem,
    rules: Rules,
    effort: Effort,
    solve: Callable[[PerItem, Rules, Effort], Optimum],
) -> Optimum:
    """``solve`` does the same for closed forms."""
    rules = replace(rules, horizon=_horizon([score, *(one.curve for one in rules.floors)], rules))
    roofs = _Roofs(floats(rules.horizon))
    best, value = Optimum(rules.anchor, np.inf, ()), float(total(score.value(rules.anchor)))
    inner = replace(effort.aside, gap=effort.gap / 2, target=None)
    for _ in range(_MOST_ROUNDS if effort.nodes is None else _FEW_ROUNDS):
        floors = tuple(replace(floor, curve=roofs.over(floor.curve)) for floor in rules.floors)
        found = solve(roofs.over(score), replace(rules, floors=floors, witness=best.order), inner)
        order = found.order if rules.allows(found.order) else rules.settle(found.order)
        best = Optimum(best.order, min(best.bound, found.bound), found.prices)
        if (reached := float(total(score.value(order)))) > value and rules.allows(order):
            best, value = replace(best, order=order), reached
        effort.tell(max(best.bound, value))
        if effort.is_settled(value, best.bound) or effort.watch(best.order):
            break
        if not roofs.lower_at(found.order, min(effort.gap, 1e-6) / 100):
            break
    return replace(best, bound=max(best.bound, value))


class _Roofs:
    """One roof for each curve that has no closed form."""

    def __init__(self, reach: Floats) -> None:
        self._reach = reach
        self._roofs: dict[int, Roof] = {}

    def over(self, score: PerItem) -> PerItem:
        if isinstance(score, Curve | Dented):
            return score
        if isinstance(score, Weighted):
            return Weighted(tuple((weight, self.over(one)) for weight, one in score.terms))
        if isinstance(score, Net):
            takings = self.over(score.takings)
            if isinstance(takings, Curve) and score.spending.flat:
                return replace(takings, margin=takings.margin - score.spending.last_unit)
            return Net(takings, score.spending)
        if id(score) not in self._roofs:
            self._roofs[id(score)] = Roof(score, self._reach)
        return self._roofs[id(score)].curve

    def lower_at(self, order: Floats, share: float) -> bool:
        """Twice, as sampling is cheaper than solving. False if no roof was loose."""
        loose = [roof for roof in self._roofs.values() if roof.lower_at(order, share)]
        for roof in loose:
            roof.lower_at(order, share)
        return bool(loose)


def _horizon(scores: list[PerItem], rules: Rules) -> Floats:
    """The market's word on the most worth stocking is only where the search for it starts.

    A concave score that does not rise between two quantities does not rise after them.
    """
    near = floats(np.maximum(rules.horizon, np.maximum(rules.lower, 1e-3)))
    while True:
        far = 1.25 * near
        before, after = np.stack(
            [before_delivery(one, np.stack([near, far])) for one in scores], axis=1
        )
        rising = (after - before > 1e-13 * np.abs(before)).any(axis=0) & (far < rules.affordable)
        if not rising.any():
            return far if rules.quantities is None else rules.quantities.up(far)
        if (endless := rising & (far > _FARTHEST)).any():
            raise InputError(
                "in this market every extra unit makes money, so the order is unbounded.",
                index=int(endless.argmax()),
                remedy="Set a max_order or a budget.",
            )
        near = np.where(rising, 2 * near, near)
