"""From each item's mean and variance to a distribution that keeps that mean.

A slow seller in whole units gets a negative binomial. An item with more empty days than that
explains is lumpy: its lots arrive at random, at a rate that follows the mean, and their size
varies as it did before. An item that is off the shelf is lumpy too, by the chance that it is there.
Any other gets a gamma.
"""

from collections.abc import Callable

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, clip, floats, ratio
from fuzzy_newsvendor.fuzzy.demands import Demand, Demands
from fuzzy_newsvendor.fuzzy.distributions import Gamma
from fuzzy_newsvendor.fuzzy.intermittent import Lumpy, NegativeBinomial
from fuzzy_newsvendor.history.weekday.expert import Expert
from fuzzy_newsvendor.history.weekday.means import Means
from fuzzy_newsvendor.history.weekday.panel import Panel
from fuzzy_newsvendor.history.weekday.scale import NOISE, TINY
from fuzzy_newsvendor.history.weekday.spread import Spread
from fuzzy_newsvendor.history.weekday.zeros import Zeros

_SLOW = 10.0  # units in the order; above this, whole units hardly matter
_UNEXPLAINED = 0.08  # the share of empty days, beyond a negative binomial's, that makes lumps
_SIZE_DAYS = 2.0  # what the prior on the lots' spread is worth
_WIDEST = 9.0  # squared relative error


def shape(panel: Panel, zeros: Zeros, means: Means, spread: Spread, expert: Expert) -> list[Demand]:
    periods, past = len(panel.time.days) - panel.time.past, panel.time.past
    mean, variance = spread.mean, spread.variance
    chance = np.ones(len(mean))
    if (some := np.flatnonzero((zeros.empty > _UNEXPLAINED) & (zeros.usual > 0))).size:
        recent = panel.time.recency(120)[:, None] * zeros.listed[:, some]
        rates = means.mean[:, some] * (-np.log(zeros.empty[some]) / zeros.usual[some])
        unexplained, scatter = _lumps(
            means.demand[:, some], means.mean[:, some], rates, recent, zeros.whole[some]
        )
        lumpy = unexplained > _UNEXPLAINED
        some, rates, scatter = some[lumpy], rates[past:, lumpy], scatter[lumpy]
        chance[some] = -np.expm1(-rates.sum(axis=0))
        parts = means.mean[past:, some]
        daily = (1 + scatter) / -np.expm1(-rates) - 1
        # Several periods share the doubt about the level.
        shared = mean[some] ** 2 - (parts**2).sum(axis=0)
        doubt = daily.mean(axis=0) / (means.signals.evidence[past, some] + 1)
        variance = variance.copy()
        variance[some] = (parts**2 * daily).sum(axis=0) + shared * doubt
    back = zeros.present
    mean, variance = back * mean, back * (variance + (1 - back) * mean**2)
    chance *= back

    weight = expert.weight(panel.known.sum(axis=0))
    mean, variance = expert.blend(mean, variance, weight, periods)
    chance += weight * (1 - chance)
    mean = np.where(mean > 1e3 * TINY, mean, 0.0)
    size = ratio(mean, chance)
    lot = clip(ratio(variance + mean**2, chance) - size**2, NOISE / 4 * size**2, _WIDEST * size**2)
    slow = (
        zeros.whole
        & (mean > 0)
        & (mean < _SLOW)
        & ((variance > 0.6 * mean) | (zeros.empty > _UNEXPLAINED))
    )
    counts = clip(variance, mean, mean + _WIDEST * mean**2)
    sd = np.sqrt(np.where(slow, counts, np.minimum(variance, _WIDEST * mean**2)))
    lumpy = (chance < 0.995) & (size > 0)
    demands = {
        **_singles(Lumpy, lumpy, chance, size, np.sqrt(lot)),
        **_singles(NegativeBinomial, slow & ~lumpy, mean, sd),
        **_singles(Gamma, ~slow & ~lumpy, mean, sd),
    }
    return [demands[item] for item in range(len(mean))]


def _lumps(
    demand: Floats, mean: Floats, rates: Floats, recent: Floats, whole: Flags
) -> tuple[Floats, Floats]:
    """The share of empty rows that counting cannot explain, and the lots' squared variation."""
    days, sold = recent.sum(axis=0) + TINY, recent * (demand > 0)
    excess = (recent * ((demand - mean) ** 2 - mean)).sum(axis=0)
    excess = clip(excess / ((recent * mean**2).sum(axis=0) + TINY), 1e-3, _WIDEST)
    empty = (recent * np.exp(-np.log1p(excess * mean) / excess)).sum(axis=0)
    empty = np.where(whole, empty, (recent * (rates < 0.05)).sum(axis=0))
    lots = demand * -np.expm1(-rates) / mean
    count = sold.sum(axis=0) + TINY
    lots /= (sold * lots).sum(axis=0) / count + TINY
    scatter = ((sold * (lots - 1) ** 2).sum(axis=0) + _SIZE_DAYS * 2 * NOISE) / (count + _SIZE_DAYS)
    return floats(1 - (count + empty) / days), floats(scatter)


def _singles(kind: Callable[..., Demand], chosen: Flags, *fields: Floats) -> dict[int, Demand]:
    """Six digits are plenty, and a saved table then gives the very same order."""
    if not (items := np.flatnonzero(chosen).tolist()):
        return {}
    rounded = ([float(f"{value:.6g}") for value in field[items].tolist()] for field in fields)
    column = Demands.of(kind(*map(floats, rounded)), None)
    return {item: column[at] for at, item in enumerate(items)}
