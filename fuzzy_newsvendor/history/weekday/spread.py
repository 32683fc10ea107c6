"""How far demand may be from its mean, and how the items' errors move together.

Both are learnt from the errors of past rows, each predicted from the rows before it. The squared
relative error is expected to be drift + grain / mean, more where the fit rests on few days. That
is scaled by the item's own record, then by the weekday's and by the last days'. Errors of later
periods echo earlier ones, which widens a total. One factor, the shop's day, links the items.
"""

from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, clip, floats
from fuzzy_newsvendor.history.weekday.means import Means
from fuzzy_newsvendor.history.weekday.panel import Panel
from fuzzy_newsvendor.history.weekday.scale import NOISE, TINY
from fuzzy_newsvendor.history.weekday.signals import echoes
from fuzzy_newsvendor.history.weekday.zeros import Zeros

_MEMORY, _LATELY = 90.0, 7.0  # half-lives
_OWN_DAYS, _SHOP_DAYS, _LATELY_DAYS, _WEEKDAY_DAYS = 12.0, 4.0, 15.0, 15.0  # the priors' worth
_TAYLOR = 0.5  # busy days are relatively steadier: drift falls as the mean to this power
_OUTLIER = 3.0
_SPECIAL = 0.2  # an effect is itself off by about this share
_UNSURE = 0.5  # most unseen effects are small and a few are huge, so their variance overstates
_CORRELATION, _CORRELATION_DAYS, _LOADING_DAYS = 0.25, 10.0, 40.0
_LONGEST_ECHO = 120


@dataclass(frozen=True)
class Spread:
    """The ``mean`` and ``variance`` of each item's total, and its loading on the shop's day."""

    mean: Floats
    variance: Floats
    loadings: Floats


def fit_spread(panel: Panel, zeros: Zeros, means: Means) -> Spread:
    time, past, mean = panel.time, panel.time.past, means.mean
    counting = np.minimum(zeros.grain / mean, 100.0)
    usual = np.minimum(zeros.grain / (zeros.usual + TINY), 100.0)
    drift = np.maximum(means.rhythm.noise - usual, NOISE / 4)
    busy = clip(mean / means.signals.slowest, 0.05, 20.0)
    expected = (drift * busy**-_TAYLOR + counting) * means.doubt
    sd = mean * np.sqrt(expected)
    errors = (means.demand - mean) / sd
    # An item's first rows, and those of a weekday that it is not sold on, tell little.
    counted = zeros.listed * (means.signals.evidence > 0.5) * (busy > 0.05) * (zeros.usual > 0)
    limit = _OUTLIER + 2 * np.sqrt(counting)
    squares = np.minimum(errors * errors + means.hidden / (sd * sd), limit * limit) * counted

    recent = time.recency(_MEMORY)
    sums, days = recent @ squares, recent @ counted
    say = means.rhythm.say / (means.rhythm.say.sum() + TINY)
    shop = (say @ sums + _SHOP_DAYS) / (say @ days + _SHOP_DAYS)
    prior = 1 + (shop - 1) * drift / (drift + usual)
    scale = (sums + _OWN_DAYS * prior) / (days + _OWN_DAYS)
    squares /= (sums + prior) / (days + 1)
    by_weekday = time.by_weekday * time.recency(4 * _MEMORY)
    weekday = _excess(by_weekday, squares, counted, say, _WEEKDAY_DAYS)[time.weekdays[past:]]
    lately = _excess(time.recency(_LATELY)[None], squares, counted, say, _LATELY_DAYS)
    calendar = means.special**2 + sum(one**2 for one in means.offers.values())
    relative = (
        expected[past:] * scale * weekday * lately + _SPECIAL**2 * calendar + _UNSURE * means.unsure
    )

    errors = clip(errors / np.sqrt(scale), -3, 3)
    loadings = _loadings(errors, counted, time.recency(2 * _MEMORY), say) * (zeros.usual > 0)
    return Spread(mean[past:].sum(axis=0), _of_total(panel, means, relative, loadings), loadings)


def _excess(weights: Floats, squares: Floats, counted: Floats, say: Floats, worth: float) -> Floats:
    """How much larger errors are on some rows than on all: the shop's ratio, then the item's."""
    sums, days = weights @ squares, weights @ counted
    shop = ((sums @ say + worth / 2) / (days @ say + worth / 2))[:, None]
    return floats((sums + 2 * worth * shop) / (days + 2 * worth))


def _loadings(errors: Floats, counted: Floats, recency: Floats, say: Floats) -> Floats:
    """If errors i and j correlate by l[i]·l[j], i's mean correlation is l[i] × the others' mean."""
    days = recency @ counted
    errors = errors * counted
    errors /= np.sqrt((recency @ errors**2 + 1) / (days + 1))
    products = recency @ (errors * ((errors @ say)[:, None] - errors * say))
    pairs = recency @ (counted * ((counted @ say)[:, None] - counted * say))
    seen = say @ pairs / max(1 - float(say @ say), TINY)
    found = say @ products / (say @ pairs + TINY)
    # It is shrunk as a loading, so that a large shop's faint correlation is not swamped.
    trust = seen / (seen + _CORRELATION_DAYS)
    least = min(float(say @ say / np.sqrt(seen + 1)), _CORRELATION) + TINY
    common = (trust * max(float(found), least) ** 0.5 + (1 - trust) * _CORRELATION**0.5) ** 2
    prior = _LOADING_DAYS * np.maximum(1 - say, TINY)
    own = (products + (common - found) * pairs + prior * common) / (pairs + prior)
    loadings = own / np.sqrt(common)
    for _ in range(3):
        others = (say @ loadings - say * loadings + TINY * np.sqrt(common)) / (1 - say + TINY)
        loadings = clip((loadings + own / np.maximum(others, np.sqrt(common) / 2)) / 2, -0.5, 0.95)
    return floats(loadings)


def _of_total(panel: Panel, means: Means, relative: Floats, loadings: Floats) -> Floats:
    """Each period's surprise counts in its own demand and, by its echo, in every later one."""
    time, past = panel.time, panel.time.past
    parts = means.mean[past:]
    # Of the periods before the order, only those that the shop trades in bring surprises.
    between = np.arange(time.days[past] - time.period, time.days[past - 1], -time.period)
    between = between[:_LONGEST_ECHO]
    if time.period == 1:
        between = between[np.isin((between + 3) % 7, time.weekdays)]
    if len(parts) == 1 and not between.size:
        return floats(parts[0] ** 2 * relative[0])
    lags = (time.days[past:] - np.append(time.days[past:], between)[:, None]) // time.period
    steps = min(int(lags.max()) + 1, _LONGEST_ECHO)
    response = echoes(time, means.signals, means.slopes, loadings**2, steps)
    surprises = np.vstack([relative, np.tile(relative.min(axis=0), (len(between), 1))])
    variance = np.zeros(len(loadings))
    for lag, surprise in zip(lags, surprises, strict=True):
        reach = (parts[lag >= 0] * response[np.minimum(lag[lag >= 0], steps - 1)]).sum(axis=0)
        variance += surprise * reach**2
    return variance
