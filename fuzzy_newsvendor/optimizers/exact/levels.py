"""The highest credibility of a target: a search on the level around assured profit."""

from collections.abc import Callable
from dataclasses import dataclass

from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.profit import Curve
from fuzzy_newsvendor.model.rules import Floor, Rules
from fuzzy_newsvendor.numerics import crossing, total
from fuzzy_newsvendor.optimizers.base import Solution
from fuzzy_newsvendor.optimizers.exact.discrete import maximise
from fuzzy_newsvendor.optimizers.exact.optimum import Effort, Optimum
from fuzzy_newsvendor.optimizers.exact.ties import break_ties, with_floor

_LOWEST = 1e-12
# Credibility is not resolved beyond this. Insisting on 1 itself would make the order guard
# against the far end of an endless tail, for no gain that a float can show.
_HIGHEST = 1 - 2.5e-14
_JUST_OVER_HALF = 0.5 + 1e-11


@dataclass(frozen=True)
class _Attempt:
    level: float
    curve: Curve
    found: Optimum
    value: float


def highest_level(
    curve_at: Callable[[float], Curve], target: float, model: Model, rules: Rules, effort: Effort
) -> Solution:
    """The best value at a level falls as the level rises. Find where it passes the target.

    A level whose dual bound is under the target is out of every order's reach: that is the proof.
    """
    reached: _Attempt | None = None
    bound = 1.0

    def surplus(level: float) -> float:
        nonlocal reached, bound
        curve = curve_at(level)
        found = maximise(curve, rules, effort)
        value = float(total(curve.value(found.order)))
        size = abs(target) + float(found.order @ (model.items.price + model.profit.shortage))
        if value >= (least := target - 2e-13 * size):
            reached = _Attempt(level, curve, found, value)
            return max(value - least, 1e-300)
        if found.bound < target + 3e-9 * size:
            bound = min(bound, level)
        return value - least

    # The value can jump at one half, where the best case gives way to the worst.
    low = None
    for level in (_JUST_OVER_HALF, _HIGHEST):
        high = level, surplus(level)
        if high[1] <= 0:
            break
        low = high
    if low is None:
        for level in (0.5, _LOWEST):
            if (value := surplus(level)) > 0:
                low = level, value
                break
            high = level, value
    if low is not None and high[1] <= 0:
        crossing(surplus, low, high, relative=1e-10, absolute=_LOWEST)
    if reached is None:
        return Solution(
            maximise(model.expected, rules, effort).order, 0.0 if bound <= _LOWEST else bound
        )
    if reached.value - target > 1e-8 * (abs(target) + abs(reached.value)):
        order = with_floor(
            model.expected,
            rules,
            Floor("score", reached.curve, target),
            reached.found.order,
            effort,
        )
    else:
        order = break_ties(reached.curve, reached.found, rules, model.expected, effort)
    return Solution(order, bound)
