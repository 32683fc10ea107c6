"""What earlier sales say about a row, as terms of the regression. No row sees itself.

The level is a chain of fading means, from slow to fast. Each is shrunk toward the one before it
by as many days as the item's counting noise calls for, and the logarithm of their ratio is a term.
So the regression learns how fast the level moves: coefficients of 0 keep the slowest mean, and
coefficients of 1 follow the last day or two. The shop's means of those ratios are terms too, as
are the errors of the same weekday lately and of the same days last year.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, clip, floats
from fuzzy_newsvendor.history.weekday.panel import Timeline
from fuzzy_newsvendor.history.weekday.regression import Term
from fuzzy_newsvendor.history.weekday.scale import TINY, straighten

HALF_LIVES = (150.0, 40.0, 10.0, 3.0, 0.7)
_GUESSES = (0.8, 0.6, 0.3, 0.15)
_SHOP_GUESSES = (0.0, 0.0, 0.1, 0.1)
_DOUBT, _VARIETY = 0.3, 0.1
_STEADY, _PER_COUNTING = 0.5, 8.0  # days of shrinkage: for all, and per unit of counting noise
_SAME_WEEKDAY = 0.15
_YEAR = 364
_SEASON = 3.0  # the half-life over which last year's errors are averaged, either way


@dataclass(frozen=True)
class Signals:
    """``slowest`` is the level that the terms adjust, and rests on ``evidence`` days.

    ``terms`` are the item's ratios, the shop's, then others; the last ``yearly`` are last year's.
    """

    slowest: Floats
    evidence: Floats
    terms: list[Term]
    yearly: int
    shrinkage: Floats


def read_signals(
    time: Timeline, sales: Floats, listed: Floats, exposure: Floats, counting: Floats, say: Floats
) -> Signals:
    """``exposure`` is the factor of each listed row's weekday and calendar, and otherwise 0."""
    shrinkage = _STEADY + _PER_COUNTING * counting
    # A busy day tells more about a slow seller, but no more about a fast one.
    steady = 0.04 / (0.04 + counting)
    weights = listed / (steady * exposure + (1 + TINY - steady))
    sales_in, days_in = sales * weights, exposure * weights
    evidence = time.before(days_in, HALF_LIVES[0])
    # Before an item's first days only its overall mean is known. Those rows get little weight.
    overall = sales_in.sum(axis=0) / (days_in.sum(axis=0) + TINY) + TINY
    start = 1e-3 + counting
    levels = [(time.before(sales_in, HALF_LIVES[0]) + start * overall) / (evidence + start)]
    for half_life in HALF_LIVES[1:]:
        sums = time.before(sales_in, half_life) + shrinkage * levels[-1]
        levels.append(sums / (time.before(days_in, half_life) + shrinkage))
    ratios = [np.log(fast / slow) for slow, fast in pairwise(levels)]
    # The shop is the items that sold lately: one that has left has no news of it.
    voices = (time.before(listed, 1.0) + TINY) * say
    voices /= voices.sum(axis=1, keepdims=True) + TINY

    def shop(values: Floats) -> Floats:
        return floats(np.einsum("ti,ti->t", values, voices)[:, None])

    terms = [
        Term(one, guess, _DOUBT, _VARIETY) for one, guess in zip(ratios, _GUESSES, strict=True)
    ]
    terms += [Term(shop(one), at, _DOUBT) for one, at in zip(ratios, _SHOP_GUESSES, strict=True)]
    errors = straighten(sales / (levels[2] * exposure + TINY**2), counting)
    errors = clip(errors, -1.5, 1.5) * (listed * (evidence > 2) * (0.1 / (0.1 + counting)))
    if time.period == 1:
        lately = floats(
            sum(0.3 * 0.75**week * time.back(errors, 7 * week + 7) for week in range(5))
        )
        terms += [
            Term(lately, _SAME_WEEKDAY * min(time.past / 100, 1), 0.15),
            Term(shop(lately), 0.0, 0.15),
        ]
    yearly = []
    if time.days[-1] - time.days[0] >= _YEAR:
        season = time.around(errors, _SEASON) / (time.around(listed, _SEASON) + 1)
        for values, lag, guess in (
            (season, _YEAR, 0.2),
            (errors, _YEAR, 0.03),
            (errors, _YEAR + 1, 0.03),
        ):
            then = time.back(values, lag)
            doubt = 0.2 if values is season else 0.1
            yearly += [Term(then, guess, doubt), Term(shop(then), 0.0, doubt)]
    return Signals(levels[0], evidence, terms + yearly, len(yearly), shrinkage)


def echoes(time: Timeline, signals: Signals, slopes: Floats, shared: Floats, steps: int) -> Floats:
    """(steps, items): how much of one period's surprise is still there 0, 1, ... periods later.

    The forecast is close to linear in earlier rows. Its weights on them are an autoregression, and
    this is that model's impulse response. ``shared`` is the shop's share of an item's variance.
    """
    lags, links = np.arange(steps)[:, None], len(HALF_LIVES) - 1
    follows = slopes[:links] + shared * slopes[links : 2 * links]
    weights = slower = np.zeros((steps, len(shared)))
    for at, half_life in enumerate(HALF_LIVES):
        fade, held = time.fading(half_life), signals.shrinkage * bool(at)
        faster = (fade**lags + held * slower) / ((1 - fade**time.past) / (1 - fade) + held)
        weights = weights + (follows[at - 1] * (faster - slower) if at else faster)
        slower = faster
    response = np.ones(weights.shape)
    for step in range(1, steps):
        response[step] = clip((weights[:step] * response[step - 1 :: -1]).sum(axis=0), 0.0, 1.0)
    return response
