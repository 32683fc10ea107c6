"""The most that items can gain together from a shared allowance.

``gains`` is (n, k + 1): what each item gains from each share of a grid, rising from 0.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from fuzzy_newsvendor.basics.numerics import Floats, floats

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
    slopes = _falling(np.diff(gains, axis=1) / widths, widths)
    raised = float(((slopes * widths).cumsum(axis=1) - (gains[:, 1:] - gains[:, :1])).max())
    order = np.argsort(-slopes, axis=None, kind="stable")
    spent, gained = (
        np.append(0.0, part.take(order).cumsum()) for part in (widths, slopes * widths)
    )
    return floats(np.interp(totals, spent, gained)), max(raised, 0.0)


def _falling(slopes: Floats, widths: Floats) -> Floats:
    """The slopes of each row's envelope, which are the closest falling fit to its own."""
    from scipy.optimize import isotonic_regression

    if widths[0].max() > _MOST_UNEVEN * widths[0].min():
        for row in np.flatnonzero((slopes[:, 1:] > slopes[:, :-1]).any(axis=1)):
            slopes[row] = isotonic_regression(slopes[row], weights=widths[0], increasing=False).x
        return slopes
    # With each item scaled and set below the one before, one call fits them all.
    peak, stagger = slopes.max(axis=1, keepdims=True), 2.0 * np.arange(len(slopes))[:, None]
    scaled = (slopes / peak - stagger).ravel()
    fit = isotonic_regression(scaled, weights=widths.ravel(), increasing=False).x
    return floats(np.maximum(fit.reshape(slopes.shape) + stagger, 0) * peak)
