"""Concave curves under one limit: a search on the limit's Lagrange multiplier."""

import numpy as np

from fuzzy_newsvendor.model.rules import Limit
from fuzzy_newsvendor.numerics import Floats, crossing, ratio, total
from fuzzy_newsvendor.optimizers.exact.optimum import Concave, Optimum


def allocate(
    curve: Concave,
    lower: Floats,
    upper: Floats,
    limit: Limit,
    *,
    use_all: bool = False,
    tolerance: float = 1e-11,
) -> Optimum:
    """The best order within finite bounds and the limit; ``use_all`` makes it an equality.

    At a price p for the resource, each item buys until a unit adds less than p · use. Any p >= 0
    gives the bound value + p · (amount - used), and the p at which the limit is just met attains
    it. Usage can jump past the limit there, so the orders on both sides of p are blended: that
    gives what is left to the items at the jump.
    """
    use = limit.use
    sides: dict[bool, tuple[Floats, float]] = {}

    def excess(price: float) -> float:
        order = curve.demanded(price * use, lower, upper)
        over = float(limit.used(order)) - limit.amount
        sides[over > 0] = order, over
        return over

    top = 1.001 * max(float(ratio(curve.jumps()[0], use).max()), 0.0) + 1e-300
    least = min(float(ratio(curve.slope(upper), use).min()), 0.0) * 1.001 - 1e-9 if use_all else 0.0
    price = least
    if (at_least := excess(least)) > 0:
        price = top
        if (at_top := excess(top)) <= 0:
            jumps = np.concatenate([ratio(jump, use) for jump in curve.jumps()])
            ends = (least, at_least), (top, at_top)
            tiny = 1e-15 * (top - least)
            price = crossing(excess, *ends, relative=tolerance, absolute=tiny, jumps=jumps)[1]
    order, over = sides.get(False) or sides[True]
    bound = float(total(curve.value(order))) - price * over
    if len(sides) == 2:
        larger, much_over = sides[True]
        order = order + (larger - order) * (-over / (much_over - over))
    return Optimum(order, bound, (price,))
