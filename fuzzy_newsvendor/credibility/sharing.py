"""The most that items can gain together from a shared allowance.

``gains`` is (n, k + 1): what each item gains from each share of a grid, rising from 0.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from fuzzy_newsvendor.basics.numerics import Floats, floats, ratio

_FEW_ROWS = 30
"""So few items are fitted in less time than it takes to import SciPy's optimizers."""

_MOST_UNEVEN = 1e8
"""On a grid whose steps differ more, one fit of all items would round the small slopes away."""


def on_grid(gains: Floats, length: int) -> Floats:
    """By dynamic programming on an even grid: the best total for 0 to ``length`` - 1 steps."""
    steps = np.diff(gains, axis=1)
    concave = (np.diff(steps, axis=1) <= 1e-12 * gains[:, -1:]).all(axis=1)
    # Concave items need no search: take their steps in falling order.
    merged = steps[concave].ravel()
    best = np.append(0.0, np.sort(merged[merged > 0])[::-1][: length - 1].cumsum())
    for gain in gains[~concave]:
        best = _convolve(best, gain[: int(np.argmax(gain)) + 1], length)
    return np.append(best, np.full(length - len(best), best[-1]))


def taken_on_grid(gains: Floats, weights: Floats) -> Floats:
    """Who takes what in ``on_grid``: from weights on the totals to weights (n, k + 1) on shares."""
    length = int(np.flatnonzero(weights)[-1]) + 1
    useful = [gain[: min(int(np.argmax(gain)) + 1, length)] for gain in gains]
    stages = [np.zeros(length)]
    for gain in useful[:-1]:
        stages.append(_convolve(stages[-1], gain, length))
    taken = np.zeros(gains.shape)
    for own, gain, others in zip(taken[::-1], useful[::-1], stages[::-1], strict=True):
        totals = np.flatnonzero(weights)
        padded = np.concatenate([others[::-1], np.full(len(gain) - 1, -np.inf)])
        rests = as_strided(padded, (length, len(gain)), 2 * padded.strides, writeable=False)
        share = (rests[length - 1 - totals] + gain).argmax(axis=1)
        own[:] = np.bincount(share, weights[totals], len(own))
        weights = floats(np.bincount(totals - share, weights[totals]))
    return taken


def _convolve(first: Floats, second: Floats, length: int) -> Floats:
    """result[t] = max over j of first[t - j] + second[j]."""
    if len(second) > len(first):
        first, second = second, first
    edge = np.full(len(second) - 1, -np.inf)
    padded = np.concatenate([edge, first, edge])
    shape = len(second), min(len(first) + len(second) - 1, length)
    shifted = as_strided(padded, shape, 2 * padded.strides, writeable=False)
    return floats((shifted + second[::-1, None]).max(axis=0))


def by_envelopes(gains: Floats, shares: Floats, totals: Floats) -> tuple[Floats, float]:
    """The best total at each of ``totals`` with every gain raised to its concave envelope.

    At most one item then stops between two corners of its envelope, so the result exceeds what
    the items can really gain by no more than the second value: the largest such raise.
    """
    gains = gains[gains[:, -1] > gains[:, 0]]
    if not len(gains):
        return np.zeros(len(totals)), 0.0
    widths = np.tile(np.diff(shares), (len(gains), 1))
    slopes = falling(np.diff(gains, axis=1) / widths, widths)
    raised = float(((slopes * widths).cumsum(axis=1) - (gains[:, 1:] - gains[:, :1])).max())
    order = np.argsort(-slopes, axis=None, kind="stable")
    spent, gained = (
        np.append(0.0, part.take(order).cumsum()) for part in (widths, slopes * widths)
    )
    return floats(np.interp(totals, spent, gained)), max(raised, 0.0)


def taken_by_envelopes(gains: Floats, weights: Floats, shares: Floats, totals: Floats) -> Floats:
    """Who takes what in ``by_envelopes``: from weights on ``totals`` to weights (n, k + 1)."""
    widths = np.tile(np.diff(shares), (len(gains), 1))
    slopes = falling(np.diff(gains, axis=1) / widths, widths)
    # Steps of one slope are taken together, so that an item rests only on its envelope's corners.
    rank = np.unique(-slopes.ravel(), return_inverse=True)[1]
    spent = np.append(0.0, np.bincount(rank, widths.ravel()).cumsum())
    reaching = weights[::-1].cumsum()[::-1]
    used = np.interp(spent, totals, np.append(0.0, (reaching[1:] * np.diff(totals)).cumsum()))
    stepping = np.minimum.accumulate(ratio(np.diff(used), np.diff(spent), reaching[0]))
    stepped = stepping[rank].reshape(slopes.shape) * (slopes > 0)
    return floats(-np.diff(stepped, axis=1, prepend=reaching[0], append=0))


def falling(slopes: Floats, widths: Floats) -> Floats:
    """The slopes of each row's envelope, which are the closest falling fit to its own."""
    if len(slopes) <= _FEW_ROWS:
        rises = slopes[:, 1:] - slopes[:, :-1] > 1e-12 * slopes.max(axis=1, keepdims=True)
        for row in np.flatnonzero(rises.any(axis=1)):
            slopes[row] = _pooled(slopes[row].tolist(), widths[row].tolist())
        return floats(np.minimum.accumulate(slopes, axis=1))
    from scipy.optimize import isotonic_regression

    if widths[0].max() > _MOST_UNEVEN * widths[0].min():
        for row in np.flatnonzero((slopes[:, 1:] > slopes[:, :-1]).any(axis=1)):
            slopes[row] = isotonic_regression(slopes[row], weights=widths[row], increasing=False).x
        return slopes
    # With each item scaled and set below the one before, one call fits them all.
    peak = np.maximum(slopes.max(axis=1, keepdims=True), 1e-300)
    stagger = 2.0 * np.arange(len(slopes))[:, None]
    scaled = (slopes / peak - stagger).ravel()
    fit = isotonic_regression(scaled, weights=widths.ravel(), increasing=False).x
    return floats(np.maximum(fit.reshape(slopes.shape) + stagger, 0) * peak)


def _pooled(slopes: list[float], widths: list[float]) -> Floats:
    """One row's fit: a slope above the one before is pooled with it, at their weighted mean."""
    pools: list[tuple[float, float, int]] = []
    for slope, width in zip(slopes, widths, strict=True):
        mean, span, count = slope, width, 1
        while pools and pools[-1][0] < mean:
            before, more, many = pools.pop()
            span, count = span + more, count + many
            mean += (before - mean) * more / span
        pools.append((mean, span, count))
    means, _, counts = zip(*pools, strict=True)
    return floats(np.repeat(means, counts))
