"""Concave curves under one limit: a search on the limit's Lagrange multiplier."""

from collections.abc import Iterator

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, clip, crossing, ratio, total
from fuzzy_newsvendor.fuzzy.forms.laws import TwoPoints
from fuzzy_newsvendor.model.constraints import Limit
from fuzzy_newsvendor.model.curves import Curve
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Optimum

_BLOCK = 15_000
_MANY = 4000
_SAMPLED_ONE_IN = 17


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
    sides: dict[bool, tuple[float, float, Floats]] = {}

    blocks = _blocks(curve, len(use))

    def excess(price: float) -> float:
        order = np.concatenate(
            [part.demanded(price * use[at], lower[at], upper[at]) for at, part in blocks]
        )
        over = float(limit.used(order)) - limit.amount
        sides[over > 0] = price, over, order
        return over

    jumps = np.concatenate([ratio(jump, use) for jump in curve.jumps()])
    top = 1.001 * max(float(jumps.max()), 0.0) + 1e-300
    least = min(float(ratio(curve.slope(upper), use).min()), 0.0) * 1.001 - 1e-9 if use_all else 0.0
    guesses = () if use_all else _guesses(curve, lower, upper, limit, tolerance)
    for price in (*guesses, least, top):
        # A price outside the bracket so far could tell nothing new.
        if (
            sides.get(True, (-np.inf,))[0] < price < sides.get(False, (np.inf,))[0]
            and price >= least
        ):
            excess(price)
    if len(sides) == 2:
        low, high = sides[True][:2], sides[False][:2]
        # That area bounds the duality gap. Only with many items is it worth stopping on.
        area = 1e-14 * low[0] * limit.amount if len(use) > _MANY else -1.0
        crossing(
            excess,
            low,
            high,
            relative=tolerance,
            absolute=1e-15 * (top - least),
            jumps=jumps,
            area=area,
        )
    price, over, order = sides.get(False) or sides[True]
    bound = sum(float(total(part.value(order[at]))) for at, part in blocks) - price * over
    if len(sides) == 2:
        _, much_over, larger = sides[True]
        order = order + (larger - order) * (-over / (much_over - over))
    return Optimum(order, bound, (price,))


def _blocks(curve: Concave, size: int) -> list[tuple[slice, Concave]]:
    """Runs of items short enough for their temporary arrays to stay in the processor's cache."""
    if size <= _BLOCK:
        return [(slice(None), curve)]
    runs = [slice(start, min(start + _BLOCK, size)) for start in range(0, size, _BLOCK)]
    return [(run, curve.take(np.arange(run.start, run.stop))) for run in runs]


def _guesses(
    curve: Concave, lower: Floats, upper: Floats, limit: Limit, tolerance: float
) -> Iterator[float]:
    """Prices that probably bracket the right one. They only save steps."""
    if isinstance(curve, Curve) and isinstance(curve.law, TwoPoints):
        # Straight pieces make a fractional knapsack: sort them by gain per unit of the limit.
        kinks = [
            clip(point - curve.stock, lower, upper) for point in (curve.law.low, curve.law.high)
        ]
        needs = np.diff(np.array([lower, *kinks, upper]), axis=0) * limit.use
        rates = ratio(np.array(curve.jumps()), limit.use)
        paying = (rates > 0) & (needs > 0)
        rates, needs = rates[paying], needs[paying]
        rank = np.argsort(-rates)
        last = np.searchsorted(needs[rank].cumsum(), limit.amount - limit.used(lower), side="right")
        if last < len(rank):
            yield from (float(rates[rank[last]]) * (1 + side * tolerance / 2) for side in (-1, 1))
    elif len(lower) > _MANY and limit.use.any():
        some = np.arange(0, len(lower), _SAMPLED_ONE_IN)
        sample = Limit("", limit.use[some], limit.amount * len(some) / len(lower))
        (price,) = allocate(
            curve.take(some), lower[some], upper[some], sample, tolerance=1e-3
        ).prices
        yield from (price * (1 + side / len(some) ** 0.5) for side in (-2, 2, -8, 8))
