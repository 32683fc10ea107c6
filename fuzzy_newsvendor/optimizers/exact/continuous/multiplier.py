"""Concave curves under one limit: a search on the limit's Lagrange multiplier, its price.

The problem is to maximise Σ value_i(x_i) within bounds, where Σ use_i · x_i <= amount.

At a price p >= 0 the items part ways: each buys until a unit adds less than p · use_i. That order's
*excess*, used - amount, falls as p rises, and value - p · excess bounds every allowed order.

Invariant: the best price lies between a *cheap* one, whose order is over the limit, and a *dear*
one, whose order fits. The steps are:

1. Open that bracket, with guesses first. If even the price 0 is dear, the limit is slack.
2. Narrow it, by a root search on the excess. Among very many items ``foresight`` goes first.
3. Blend the two orders to meet the limit exactly. Where a curve is straight, the excess jumps past
   0, and no one price meets the limit. The items that jump earn the price on each unit, so giving
   them what is left attains the bound.
"""

import math
from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, crossing, is_negligible, ratio, total
from fuzzy_newsvendor.model.constraints import Limit
from fuzzy_newsvendor.optimizers.exact.continuous.foresight import Foresight
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import StraightPieces
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Optimum

_ITEMS_IN_CACHE = 15_000
_MANY_ITEMS = 4000
_VERY_MANY_ITEMS = 20_000
_SAMPLED_ONE_IN = 17
_MOST_FORESEEN = 6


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
    jumps = ratio(np.array(curve.jumps()), limit.use)
    lowest = _price_that_buys_all(curve, upper, limit) if use_all else 0.0
    highest = _price_that_buys_nothing(jumps)
    guesses = [] if use_all else _guesses(curve, lower, upper, limit, tolerance)
    for price in (*guesses, lowest, highest):
        if price >= lowest and bracket.holds(price):
            bracket.try_price(price)
    if len(lower) > _VERY_MANY_ITEMS and not use_all:
        bracket.foresee(jumps, tolerance)
    bracket.narrow(jumps.ravel(), relative=tolerance, absolute=1e-15 * (highest - lowest))
    return bracket.optimum()


class _Trial(NamedTuple):
    """What the items buy at a price, block by block, and how far that is over the limit."""

    price: float
    order: list[Floats]
    excess: float

    @property
    def point(self) -> tuple[float, float]:
        return self.price, self.excess


class _Block(NamedTuple):
    """A run of items."""

    curve: Concave
    use: Floats
    lower: Floats
    upper: Floats


class _Bracket:
    """The latest cheap trial and the latest dear one. Either is None until it has been met."""

    def __init__(self, curve: Concave, lower: Floats, upper: Floats, limit: Limit) -> None:
        self._curve, self._blocks = curve, _blocks(_Block(curve, limit.use, lower, upper))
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
        order, used = [], []
        for curve, use, lower, upper in self._blocks:
            order.append(some := curve.demanded(price * use, lower, upper))
            used.append(np.add.reduce(some * use))
        trial = _Trial(price, order, math.fsum(used) - self._limit.amount)
        if trial.excess > 0:
            self._cheap = trial
        else:
            self._dear = trial
        return trial.excess

    def foresee(self, jumps: Floats, tolerance: float) -> None:
        """Try the few prices that a model of the excess points to. ``jumps`` is (k, n)."""
        model = None
        for _ in range(_MOST_FORESEEN):
            if self._cheap is None or self._dear is None:
                return
            ends, gap = (self._cheap.point, self._dear.point), self._negligible_gap()
            width = self._dear.price - self._cheap.price
            if width <= 2 * tolerance * self._dear.price or is_negligible(*ends, gap):
                return
            bounds = self._lower, self._upper
            model = model or Foresight(self._curve, bounds, self._limit.use, jumps, ends)
            if not self.holds(price := model.next_price(*ends, gap)):
                return
            model.learn((price, self.try_price(price)))

    def narrow(self, jumps: Floats, *, relative: float, absolute: float) -> None:
        """Close in on the best price. ``jumps`` are prices at which the excess may jump."""
        cheap, dear = self._cheap, self._dear
        if cheap is None or dear is None:
            return
        crossing(
            self.try_price,
            cheap.point,
            dear.point,
            relative=relative,
            absolute=absolute,
            jumps=jumps,
            area=self._negligible_gap(),
        )

    def optimum(self) -> Optimum:
        """The dear end's bound, and its order topped up to the limit from the cheap end's."""
        cheap, dear = self._cheap, self._dear
        end = dear or cheap
        assert end is not None
        parts = zip(self._blocks, end.order, strict=True)
        value = sum(float(total(block.curve.value(some))) for block, some in parts)
        order = end.order
        if cheap and dear:
            share = -dear.excess / (cheap.excess - dear.excess)
            pairs = zip(dear.order, cheap.order, strict=True)
            order = [less + (more - less) * share for less, more in pairs]
        return Optimum(np.concatenate(order), value - end.price * end.excess, (end.price,))

    def _negligible_gap(self) -> float:
        """Width times excess bounds the duality gap. It is worth stopping on with many items."""
        if self._cheap is None or len(self._lower) <= _MANY_ITEMS:
            return -1.0
        return 1e-14 * self._cheap.price * self._limit.amount


def _price_that_buys_nothing(jumps: Floats) -> float:
    """Just above what any item's first unit adds, which is the highest of its jumps."""
    return 1.001 * max(float(jumps.max()), 0.0) + 1e-300


def _price_that_buys_all(curve: Concave, upper: Floats, limit: Limit) -> float:
    """Just below what any item's last unit adds."""
    return min(float(ratio(curve.slope(upper), limit.use).min()), 0.0) * 1.001 - 1e-9


def _blocks(whole: _Block) -> list[_Block]:
    """Runs of items short enough for their temporary arrays to stay in the processor's cache."""
    curve, use, lower, upper = whole
    if (size := len(lower)) <= _ITEMS_IN_CACHE:
        return [whole]
    starts = range(0, size, _ITEMS_IN_CACHE)
    runs = [slice(start, min(start + _ITEMS_IN_CACHE, size)) for start in starts]
    return [
        _Block(curve.take(np.arange(at.start, at.stop)), use[at], lower[at], upper[at])
        for at in runs
    ]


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
