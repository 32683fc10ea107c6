"""The worst case, as an opponent who spends a total penalty on moving demands.

An item's profit is the lesser of two lines, one for a demand under the stock and one for a demand
over it. If penalty has a price, the opponent treats each item alone, and how far he would move it
down, or up, does not depend on the order. The order only decides which of the two he does. So at a
price an item's worst case has one kink, at the stock that leaves him indifferent.

That guides the search, but bounds nothing, since he may then overspend. ``scenarios`` turns his
leanings into demand vectors that really are in their cuts. Each earns at least the worst case.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, floats, ratio
from fuzzy_newsvendor.credibility.sharing import falling
from fuzzy_newsvendor.optimizers.bounded.cuts import Cuts, Side
from fuzzy_newsvendor.optimizers.bounded.kinks import Kinks

_PRICES = 96
_GOLDEN = (5**0.5 - 1) / 2
_ROUNDING = 1 + 1e-12


class Opponent:
    """His moves are tabled at falling ``prices``, from one that moves nothing down to 0."""

    def __init__(self, cuts: Cuts) -> None:
        self._cuts = cuts
        harms = -cuts.slack * cuts.low, cuts.short * cuts.high
        widths = np.tile(np.diff(cuts.shares), (len(cuts.low), 1))
        rates = [falling(np.diff(harm) / widths, widths) for harm in harms]
        self.prices = _prices(np.hstack(rates), np.hstack([widths, widths]))
        # For moves down and up, (prices, n): the place of the share taken, the share, its harm.
        self._places = [_dearer(rate, self.prices) for rate in rates]
        self._shares = [cuts.shares[places] for places in self._places]
        items = np.arange(len(cuts.low))
        self._harms = [harm[items, at] for harm, at in zip(harms, self._places, strict=True)]

    def priced(self, side: Side, prices: Floats) -> Kinks:
        """Each item's worst case, plus what it costs him, at a price for each of the panels."""
        at = np.clip(np.searchsorted(-self.prices, -prices), 1, len(self.prices) - 1)
        down, up = (
            np.maximum(*(harm[near] - prices[:, None] * share[near] for near in (at - 1, at))).T
            for harm, share in zip(self._harms, self._shares, strict=True)
        )
        points = np.maximum(ratio(up - down, self._cuts.profit.drop[:, None]), 0)
        return Kinks(points, np.broadcast_to(side.weights, points.shape), -up @ side.weights)

    def prices_for(self, side: Side, down: Floats) -> Floats:
        """The prices at which he just spends the totals, if he moves items ``down`` (n, panels)."""
        spent = self._spent(down.T)
        pairs = zip(side.totals, spent, strict=True)
        return floats([np.interp(total, row, self.prices) for total, row in pairs])

    def scenarios(self, side: Side, down: Floats) -> Floats:
        """Weights (n, k) on the items' shares, from one demand vector in each slice's cut.

        ``down`` (slices, n) is the chance that an item is moved down. Systematic draws keep both
        each item's count of such moves, and each vector's, near their means.
        """
        shares, (count, size) = self._cuts.shares, down.shape
        slices, totals = np.arange(count), side.totals * _ROUNDING
        start = (slices * (int(count * _GOLDEN) | 1) % count + 0.5)[:, None] / count
        ranked = np.argsort(np.argmax(self._places[0] > 0, axis=0), kind="stable")
        lowered = np.empty(down.shape, dtype=bool)
        lowered[:, ranked] = (
            np.diff(np.floor(start + down[:, ranked].cumsum(axis=1)), prepend=0) > 0
        )
        fits = np.maximum((self._spent(floats(lowered)) <= totals[:, None]).sum(axis=1) - 1, 0)
        taken, wanted = (
            np.where(lowered, self._shares[0][at], self._shares[1][at])
            for at in (fits, np.minimum(fits + 1, len(self.prices) - 1))
        )
        # What is left goes to those next in line. Each vector starts at another of them.
        more, left = wanted - taken, (totals - taken.sum(axis=1))[:, None]
        ahead, whole = more.cumsum(axis=1) - more, more.sum(axis=1, keepdims=True)
        first = np.minimum((ahead < start * whole).sum(axis=1), size - 1)[:, None]
        ahead += whole * (np.arange(size) < first) - np.take_along_axis(ahead, first, axis=1)
        taken += np.clip(left - ahead, 0, more)
        places = np.searchsorted(shares, taken, side="right") - 1 + len(shares) * np.arange(size)
        weights = np.bincount(places.ravel(), np.repeat(side.weights, size), size * len(shares))
        return floats(weights).reshape(size, -1)

    def _spent(self, down: Floats) -> Floats:
        """From chances (m, n) to the penalty that he spends at each price, (m, prices)."""
        return floats(down @ self._shares[0].T + (1 - down) @ self._shares[1].T)


def _prices(rates: Floats, widths: Floats) -> Floats:
    """The rates at which all moves together pass a range of penalties, small ones closely."""
    paying = rates > 0
    if not paying.any():
        return floats([1.0, 0.0])
    order = np.argsort(-rates[paying], kind="stable")
    rates, spent = rates[paying][order], widths[paying][order].cumsum()
    marks = np.append(
        np.geomspace(max(spent[0], 1e-6 * spent[-1]), spent[-1], _PRICES),
        np.linspace(0, spent[-1], _PRICES),
    )
    at = np.minimum(np.searchsorted(spent, marks), len(rates) - 1)
    # Just above a rate, so that rounding does not split a straight stretch.
    return floats(np.unique(np.append(rates[at] * (1 + 1e-7), 0.0))[::-1])


def _dearer(rates: Floats, prices: Floats) -> Indices:
    """How many of each item's falling ``rates`` (n, k) are above each price, (prices, n)."""
    size, count = len(rates), len(prices) + 1
    first = np.searchsorted(-prices, -rates, side="right") + count * np.arange(size)[:, None]
    entering = np.bincount(first.ravel(), minlength=size * count).reshape(size, count)
    return entering.cumsum(axis=1)[:, :-1].T.copy()
