"""Concave curves under one limit: a search on the limit's Lagrange multiplier, its price.

The problem is to maximise Σ value_i(x_i) within bounds, where Σ use_i · x_i <= amount.

At a price p >= 0 the items part ways: each buys until a unit adds less than p · use_i. That order's
*excess*, used - amount, falls as p rises, and value - p · excess bounds every allowed order.

Invariant: the best price lies between a *cheap* one, whose order is over the limit, and a *dear*
one, whose order fits. The steps are:

1. Open that bracket, with guesses first. If even the price 0 is dear, the limit is slack.
2. Narrow it, by a root search on the excess.
3. Blend the two orders to meet the limit exactly. Where a curve is straight, the excess jumps past
   0, and no one price meets the limit. The items that jump earn the price on each unit, so giving
   them what is left attains the bound.
"""

from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, crossing, ratio, total
from fuzzy_newsvendor.model.constraints import Limit
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import StraightPieces
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Optimum

_ITEMS_IN_CACHE = 15_000
_MANY_ITEMS = 4000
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
    """The best order within finite bounds and the limit, with its price to a relative tolerance.

    ``use_all`` makes the limit an equality, whose price may be negative.
    """
    bracket = _Bracket(curve, lower, upper, limit)
    jumps = np.concatenate([ratio(jump, limit.use) for jump in curve.jumps()])
    lowest = _price_that_buys_all(curve, upper, limit) if use_all else 0.0
    highest = _price_that_buys_nothing(jumps)
    guesses = [] if use_all else _guesses(curve, lower, upper, limit, tolerance)
    for price in (*guesses, lowest, highest):
        if price >= lowest and bracket.holds(price):
            bracket.try_price(price)
    bracket.narrow(jumps, relative=tolerance, absolute=1e-15 * (highest - lowest))
    return bracket.optimum()


class _Trial(NamedTuple):
    """What the items buy at a price, and how far that is over the limit."""

    price: float
    order: Floats
    excess: float


class _Bracket:
    """The latest cheap trial and the latest dear one. Either is None until it has been met."""

    def __init__(self, curve: Concave, lower: Floats, upper: Floats, limit: Limit) -> None:
        self._blocks = _blocks(curve, len(lower))
        self._lower, self._upper, self._limit = lower, upper, limit
        self._cheap: _Trial | None = None
        self._dear: _Trial | None = None

    def holds(self, price: float) -> bool:
        """Whether the price is inside. One outside could tell nothing new."""
        low = self._cheap.price if self._cheap else -np.inf
        high = self._dear.price if self._dear else np.inf
        return low < price < high

    def try_price(self, price: float) -> float:
        """Move one end of the bracket to this price, and return the excess there."""
        use, lower, upper = self._limit.use, self._lower, self._upper
        order = np.concatenate(
            [part.demanded(price * use[at], lower[at], upper[at]) for at, part in self._blocks]
        )
        trial = _Trial(price, order, float(self._limit.used(order)) - self._limit.amount)
        if trial.excess > 0:
            self._cheap = trial
        else:
            self._dear = trial
        return trial.excess

    def narrow(self, jumps: Floats, *, relative: float, absolute: float) -> None:
        """Close in on the best price. ``jumps`` are prices at which the excess may jump."""
        cheap, dear = self._cheap, self._dear
        if cheap is None or dear is None:
            return
        # Width times excess bounds the duality gap. Only with many items is it worth stopping on.
        many = len(self._lower) > _MANY_ITEMS
        negligible_gap = 1e-14 * cheap.price * self._limit.amount if many else -1.0
        crossing(
            self.try_price,
            (cheap.price, cheap.excess),
            (dear.price, dear.excess),
            relative=relative,
            absolute=absolute,
            jumps=jumps,
            area=negligible_gap,
        )

    def optimum(self) -> Optimum:
        """The dear end's bound, and its order topped up to the limit from the cheap end's."""
        cheap, dear = self._cheap, self._dear
        end = dear or cheap
        assert end is not None
        value = sum(float(total(part.value(end.order[at]))) for at, part in self._blocks)
        order = end.order
        if cheap and dear:
            share = -dear.excess / (cheap.excess - dear.excess)
            order = dear.order + (cheap.order - dear.order) * share
        return Optimum(order, value - end.price * end.excess, (end.price,))


def _price_that_buys_nothing(jumps: Floats) -> float:
    """Just above what any item's first unit adds, which is the highest of its jumps."""
    return 1.001 * max(float(jumps.max()), 0.0) + 1e-300


def _price_that_buys_all(curve: Concave, upper: Floats, limit: Limit) -> float:
    """Just below what any item's last unit adds."""
    return min(float(ratio(curve.slope(upper), limit.use).min()), 0.0) * 1.001 - 1e-9


def _blocks(curve: Concave, size: int) -> list[tuple[slice, Concave]]:
    """Runs of items short enough for their temporary arrays to stay in the processor's cache."""
    if size <= _ITEMS_IN_CACHE:
        return [(slice(None), curve)]
    starts = range(0, size, _ITEMS_IN_CACHE)
    runs = [slice(start, min(start + _ITEMS_IN_CACHE, size)) for start in starts]
    return [(run, curve.take(np.arange(run.start, run.stop))) for run in runs]


def _guesses(
    curve: Concave, lower: Floats, upper: Floats, limit: Limit, tolerance: float
) -> list[float]:
    """Prices that probably bracket the best one. They only save steps: a wrong one does no harm."""
    if pieces := StraightPieces.of(curve, lower, upper):
        price = _greedy_price(pieces, limit, room=limit.amount - float(limit.used(lower)))
        return [] if price is None else [price * (1 + side * tolerance / 2) for side in (-1, 1)]
    if len(lower) > _MANY_ITEMS and limit.use.any():
        some = np.arange(0, len(lower), _SAMPLED_ONE_IN)
        share = Limit("", limit.use[some], limit.amount * len(some) / len(lower))
        (price,) = allocate(
            curve.take(some), lower[some], upper[some], share, tolerance=1e-3
        ).prices
        # A sample's price is off by about 1 / √size. Try two such errors each way, then eight.
        return [price * (1 + errors / len(some) ** 0.5) for errors in (-2, 2, -8, 8)]
    return []


def _greedy_price(pieces: StraightPieces, limit: Limit, room: float) -> float | None:
    """Straight pieces make a fractional knapsack, which is filled by gain per unit of the limit.

    The price is the rate of the first piece that does not fit; None if they all do.
    """
    needs = np.diff(np.array(pieces.corners), axis=0) * limit.use
    rates = ratio(np.array(pieces.slopes), limit.use)
    paying = (rates > 0) & (needs > 0)
    rates, needs = rates[paying], needs[paying]
    best_first = np.argsort(-rates)
    fitting = np.searchsorted(needs[best_first].cumsum(), room, side="right")
    return float(rates[best_first[fitting]]) if fitting < len(best_first) else None
