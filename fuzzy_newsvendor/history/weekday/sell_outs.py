"""A sell-out is replaced by the demand to expect, given that it was at least the sales.

This is expectation-maximisation for a censored normal. The shape of the fit over the days is held
fixed, and each item's height and spread are fitted anew in every round, from the sold-out cells
alone, so that a round costs little.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, clip, floats
from fuzzy_newsvendor.history.weekday.expert import Expert
from fuzzy_newsvendor.history.weekday.panel import Panel
from fuzzy_newsvendor.history.weekday.scale import TINY
from fuzzy_newsvendor.history.weekday.zeros import Zeros

_ROUNDS = 5
_WIDEST = 9.0  # times the variance of the sales as they were cut off
_PRIOR_DAYS = 5.0


def uncensor(
    panel: Panel, zeros: Zeros, fitted: Floats, noise: Floats, expert: Expert
) -> tuple[Floats, Floats]:
    """The demand, and the variance that each replaced cell still has; both (rows, items)."""
    from scipy.special import erfcx

    fitted = fitted + TINY
    cells = np.flatnonzero(panel.sold_out)
    item, size = cells % len(noise), len(noise)
    sold, shape = panel.sales.take(cells), fitted.take(cells)
    exact = zeros.listed - panel.sold_out
    # Errors are weighed as if their variance grew with the mean: sums of sales then set the height.
    sales = panel.sales * exact
    total, expected = sales.sum(axis=0), (fitted * zeros.listed).sum(axis=0)
    squares = (sales * sales / fitted).sum(axis=0)
    days, open_days = zeros.listed.sum(axis=0), exact.sum(axis=0)
    prior = noise * expected / np.maximum(days, 1)
    height, scatter = np.ones(size), prior
    trusted = expert.weight(open_days)[item]
    stated, stated_sd = trusted * expert.mean[item], trusted * expert.sd[item]
    bound = np.where(sold > 0, sold - 0.5 * zeros.whole[item], -1e3 * (shape + stated))
    # A round covers only the seen share of the way, so its step is lengthened to match.
    stride = days / np.maximum(open_days, days / 2)
    stride = np.where(total > 0, stride, 1.0)
    for _ in range(_ROUNDS):
        mean = (1 - trusted) * height[item] * shape + stated
        sd = (1 - trusted) * np.sqrt(scatter[item] * shape) + stated_sd + 1e-3 * mean + TINY
        z = np.maximum((bound - mean) / sd, -8)
        beyond = np.sqrt(2 / np.pi) / erfcx(z / np.sqrt(2))
        filled = np.maximum(mean + sd * beyond, sold)
        hidden = sd * sd * clip(1 + z * beyond - beyond * beyond, 0, 1)
        found = (total + np.bincount(item, filled, size)) / expected + TINY
        spread = squares + np.bincount(item, (filled * filled + hidden) / shape, size)
        spread = np.maximum(spread - found**2 * expected, 0)
        spread = (spread + _PRIOR_DAYS * prior) / (days + _PRIOR_DAYS)
        height = height * (found / height) ** stride
        scatter = np.minimum(scatter * (spread / scatter) ** stride, _WIDEST * prior)
    demand, variance = panel.sales.copy(), np.zeros(panel.sales.shape)
    demand.put(cells, filled)
    variance.put(cells, hidden)
    return floats(demand), variance
