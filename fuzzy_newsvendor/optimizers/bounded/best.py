"""The best case, as a friend who spends a total penalty on moving demands toward the stock.

An item earns most if demand equals its stock y, and *misses* that by

    slack · max(y - high, 0) + short · max(low - y, 0)

within a cut. For any price of penalty, let each item take the share with the least miss plus price.
Their profits, plus the price of the whole total, are at least the best case of every order.

That least sum is tabled at the cuts' ends. Between two of them it is concave in y, so the straight
line overstates profit there too. It need not be convex overall: ``Envelope`` sees to that.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, clip, floats, ratio
from fuzzy_newsvendor.credibility.sharing import falling
from fuzzy_newsvendor.optimizers.bounded.cuts import Cuts, Side
from fuzzy_newsvendor.optimizers.bounded.kinks import Kinks


def priced(cuts: Cuts, side: Side, prices: Floats, most: Floats) -> Kinks:
    """The priced best cases of some panels. In each, no item takes a share above its ``most``."""
    weight, drop = float(side.weights.sum()), cuts.profit.drop[:, None]
    ends = [(cuts.high, cuts.slack)] + [(-cuts.low, cuts.short)] * bool(cuts.short.any())
    bends = []
    for end, loss in ends:
        reach, miss = (loss * (end - end[:, :1])).T.copy(), np.zeros(end.T.shape)
        for share, price, deepest in zip(side.weights, prices, most, strict=True):
            count = int(np.searchsorted(cuts.shares, deepest * (1 + 1e-12), side="right"))
            least = np.minimum.accumulate(price * cuts.shares[:count, None] - reach[:count], axis=0)
            least *= share
            miss[:count] += least
            miss[count:] += least[-1]
        slopes = clip(ratio(np.diff((miss + weight * reach).T), np.diff(end)), 0.0, weight * loss)
        bends.append(ratio(np.diff(slopes, prepend=0, append=weight * loss), drop))
        if end is not cuts.high:
            first = miss[-1] + weight * reach[-1]
    offset = np.full(len(drop), float(side.weights @ (prices * side.totals)) / len(drop))
    if len(ends) == 1:
        return Kinks(cuts.high, bends[0], offset)
    offset -= first + weight * cuts.short[:, 0] * cuts.low[:, -1]
    points = np.hstack([cuts.low[:, ::-1], cuts.high])
    return Kinks(points, np.hstack([bends[1][:, ::-1], bends[0]]), offset)


def prices_for(cuts: Cuts, side: Side, stock: Floats) -> Floats:
    """What the last of each total gains at this stock, with gains raised to their envelopes."""
    stock = stock[:, None]
    gains = cuts.slack * np.minimum(cuts.high, stock) - cuts.short * np.maximum(cuts.low, stock)
    gains = gains[gains[:, -1] > gains[:, 0]]
    if not len(gains):
        return np.zeros(len(side.totals))
    widths = np.tile(np.diff(cuts.shares), (len(gains), 1))
    rates = falling(np.diff(gains) / widths, widths)
    widths, rates = widths[rates > 0], rates[rates > 0]
    order = np.argsort(-rates, kind="stable")
    at = np.searchsorted(widths[order].cumsum(), side.totals, side="right")
    return floats(np.append(rates[order], 0.0)[at])
