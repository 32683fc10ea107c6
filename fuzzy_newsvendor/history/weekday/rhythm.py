"""The weekday pattern: the shop's, times each item's own twist.

Sales are divided by a trend that looks both ways. What is left is a weekday's effect plus noise.
The strength of the effects is not known, so several, from none to dominant, are averaged by how
well each explains the data; the size of the noise is learnt with them, from a prior that is worth
a few days. Each past row also gets the pattern as the other rows tell it, so that its error is
an honest one.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, clip, floats, ratio
from fuzzy_newsvendor.history.weekday.panel import Timeline
from fuzzy_newsvendor.history.weekday.scale import NOISE, TINY, straighten, unbend

_STRENGTHS = np.array([0.0, 0.5, 1.0, 2.0, 4.0])
"""The spread of the weekday effects, in units of the noise that is not from counting."""

_ODDNESS = np.array([0.7, 0.7, 0.7, 0.7, 0.9, 1.7, 2.0])
"""From Monday on: a weekend day is expected to stand out more than a working day."""

_SHOP_DOUBT, _ITEM_DOUBT = 0.4, 0.9  # log odds against each further step in strength
_SHOP_NOISE, _ITEM_NOISE = 0.13**2, 0.19**2
_PRIOR_DAYS = 1.5
_MEMORY, _TREND = 180.0, 10.0  # half-lives
_OUTLIER = 2.5
_LEAST = 0.01


@dataclass(frozen=True)
class Rhythm:
    """``week`` is (7, items); ``noise`` and ``say`` are (items,); the rest are (rows, items).

    ``unseen`` is each row's weekday factor from the other rows, and ``doubt`` its variance in units
    of the ``noise``, a squared relative error. ``say`` is an item's weight in the shop's day.
    """

    week: Floats
    unseen: Floats
    doubt: Floats
    trend: Floats
    noise: Floats
    say: Floats


class _Effects(NamedTuple):
    week: Floats
    unseen: Floats
    doubt: Floats
    noise: Floats


def fit_rhythm(
    time: Timeline, sales: Floats, listed: Floats, lift: Floats, grain: Floats
) -> Rhythm:
    """``lift`` is the factor that the calendar is thought to have had, times ``listed``."""
    trend = (time.around(sales, _TREND) + TINY**2) / (time.around(lift, _TREND) + TINY)
    recent = time.recency(_MEMORY)
    counting = grain / (ratio(recent @ sales, recent @ listed) + TINY)
    counting = np.minimum(counting, 100.0)
    say = sales.any(axis=0) / (NOISE + counting)
    ratios = sales / (trend * lift + TINY**2)
    heard = listed @ say + TINY
    busy = (ratios @ say + TINY) / heard
    luck = floats([(say**2 @ counting) / (say.sum() ** 2 + TINY)])
    present = floats(heard > 2 * TINY)[:, None]
    # Where a few items scatter widely about the shop's day, that day is itself less sure.
    apart = np.minimum((ratios / (busy[:, None] + _LEAST) - 1) ** 2, 1 + 9 * counting) * listed
    scatter = np.maximum(ratio(recent @ apart, recent @ listed) - counting, 0)
    drift = _SHOP_NOISE + float(say**2 @ scatter / (say.sum() ** 2 + TINY))
    shop = _effects(time, straighten(busy[:, None], luck), present, drift, luck, _SHOP_DOUBT)
    shop_week, shop_unseen = (_factor(part, luck) for part in shop[:2])
    # The part of an item's noise that moved the shop's day is already counted there.
    alone = 1 - say / (say.sum() + TINY) + 1e-6
    usual = shop_week[time.weekdays]
    day = usual + (busy[:, None] - usual) * (_SHOP_NOISE / (_SHOP_NOISE + luck))
    twists = straighten(ratios / day, counting)
    own = _effects(time, twists, listed, _ITEM_NOISE * alone, counting * alone, _ITEM_DOUBT)
    noise = own.noise + shop.noise * (1 - alone * luck / (_SHOP_NOISE + luck))
    week = shop_week * _factor(own.week, counting)
    doubt = own.doubt * (own.noise / noise) + shop.doubt * (shop.noise / noise)
    return Rhythm(week, shop_unseen * _factor(own.unseen, counting), doubt, trend, noise, say)


def _factor(effects: Floats, counting: Floats) -> Floats:
    return floats(np.maximum(unbend(effects, counting), _LEAST))


def _effects(
    time: Timeline,
    values: Floats,
    present: Floats,
    drift: float | Floats,
    luck: Floats,
    doubt: float,
) -> _Effects:
    """One-way random effects for each column. Its noise is expected to be ``drift + luck``."""
    weights = present * time.recency(_MEMORY)[:, None]
    counts = time.by_weekday @ weights
    seen = counts.sum(axis=0) + TINY
    # The prior variance of each effect over the noise's: (strengths, 7, columns).
    prior = (_STRENGTHS[:, None, None] * _ODDNESS[:, None]) ** 2 * (drift / (drift + luck))
    trust = 1 / (1 + prior * counts)
    freedom = _PRIOR_DAYS + np.maximum(seen - 1, 0)
    for last_pass in (False, True):
        weighted = weights * values
        sums = time.by_weekday @ weighted
        precision = (trust * counts).sum(axis=1) + TINY
        centre = (trust * sums).sum(axis=1) / precision
        squares = np.einsum("ti,ti->i", weighted, values) - centre**2 * precision
        squares -= (prior * trust * sums**2).sum(axis=1)
        noise = (_PRIOR_DAYS * (drift + luck) + np.maximum(squares, 0)) / freedom
        evidence = (np.log(trust).sum(axis=1) - np.log(precision) - freedom * np.log(noise)) / 2
        if values.shape[1] > 1:  # items of one shop are likely to be alike
            evidence += np.maximum(evidence - evidence.max(axis=0), -3).mean(axis=1, keepdims=True)
        evidence -= doubt * np.arange(len(_STRENGTHS))[:, None]
        belief = np.exp(evidence - evidence.max(axis=0))
        belief /= belief.sum(axis=0)
        # The one prior variance that shrinks as much as the average of all does.
        gain = (belief[:, None] * prior * trust).sum(axis=0)
        spread = gain / (1 - gain * counts)
        middle, noise = (belief * centre).sum(axis=0), (belief * noise).sum(axis=0)
        week = gain * (sums - counts * middle)
        if not last_pass:  # a bulk order or an unknown feast is pulled in before it sets a pattern
            limit = (_OUTLIER + 2 * np.sqrt(luck)) * np.sqrt(noise)
            low, high = (middle + week + side * limit for side in (-1, 1))
            values = clip(values, low[time.weekdays], high[time.weekdays])
    spread = spread[time.weekdays]
    unsure = spread / (1 + spread * (counts[time.weekdays] - weights))
    others = (sums - counts * middle)[time.weekdays] - weights * (values - middle)
    return _Effects(middle + week, middle + unsure * others, unsure, noise)
