"""Foresees the best price among very many items, so that few prices need to be tried on them all.

Across a narrow bracket the excess is a staircase plus a smooth rest. The *stairs* are the few items
whose order jumps inside it, and each is measured once. The *rest* is a sum of very many gentle
curves, so a parabola through the latest trials follows it closely. Where the two together cross
zero is found without looking at any item.

These are only guesses. The bracket and the bound come from real trials.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, crossing
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave

_HAIR = 1e-12
_MOST_MARGIN = 2e-8

Point = tuple[float, float]
"""A price, and the excess there."""


class Foresight:
    """``jumps`` is (k, n): the prices at which each item's order may jump."""

    def __init__(
        self,
        curve: Concave,
        bounds: tuple[Floats, Floats],
        use: Floats,
        jumps: Floats,
        ends: tuple[Point, Point],
    ) -> None:
        (cheap, _), (dear, _) = ends
        inside = (jumps > cheap) & (jumps < dear)
        for row in range(1, len(jumps)):  # an item's equal jumps are one stair
            inside[row] &= (jumps[row] != jumps[:row]).all(axis=0)
        prices, heights = [np.empty(0)], [np.empty(0)]
        for own, flags in zip(jumps, inside, strict=True):
            if (at := np.flatnonzero(flags)).size:
                some, price, lower, upper = curve.take(at), own[at], bounds[0][at], bounds[1][at]
                before, after = (
                    some.demanded(price * use[at] * (1 + hair), lower, upper)
                    for hair in (-_HAIR, _HAIR)
                )
                prices.append(price)
                heights.append((before - after) * use[at])
        rising = np.argsort(stairs := np.concatenate(prices))
        self._stairs = stairs[rising]
        self._fallen = np.append(0.0, np.concatenate(heights)[rising].cumsum())
        self._rest: list[Point] = []
        for end in ends:
            self.learn(end)

    def learn(self, trial: Point) -> None:
        """Take in a real trial, at a price that has not been tried before."""
        price, excess = trial
        nearest = sorted(self._rest, key=lambda known: abs(known[0] - price))[:2]
        self._rest = [(price, excess + self._fallen_by(price)), *nearest]

    def next_price(self, cheap: Point, dear: Point, gap: float) -> float:
        """Just past the foreseen price, towards the end that is farther from it.

        Two such trials leave a bracket whose width times its smaller excess is within ``gap``.
        """
        low, high = crossing(self._excess, cheap, dear, relative=_HAIR, absolute=1e-300)
        left_over = min(abs(self._excess(low)), abs(self._excess(high)))
        margin = min(_MOST_MARGIN * high, gap / (4 * left_over + 1e-300))
        return low - margin if low - cheap[0] > dear[0] - high else high + margin

    def _excess(self, price: float) -> float:
        """Newton's form of the line, or the parabola, through the rest; less the stairs passed."""
        (a, fa), (b, fb), *third = self._rest
        slope = (fb - fa) / (b - a)
        for c, fc in third:
            slope += ((fc - fb) / (c - b) - slope) / (c - a) * (price - b)
        return fa + slope * (price - a) - self._fallen_by(price)

    def _fallen_by(self, price: float) -> float:
        return float(self._fallen[self._stairs.searchsorted(price, side="right")])
