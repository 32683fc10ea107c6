"""The expected demand of every row, past and coming: level × weekday × exp(terms).

A rough fit comes first, around a trend that looks both ways. It says what the calendar did to the
past and what the sell-outs hid, so that neither bends the weekdays or the level. The real fit
then predicts each row from the rows before it.
"""

from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, clip, floats
from fuzzy_newsvendor.history.weekday.expert import Expert
from fuzzy_newsvendor.history.weekday.occasions import Occasions
from fuzzy_newsvendor.history.weekday.panel import Panel
from fuzzy_newsvendor.history.weekday.regression import Term, effect, regress
from fuzzy_newsvendor.history.weekday.rhythm import Rhythm, fit_rhythm
from fuzzy_newsvendor.history.weekday.scale import NOISE, TINY, straighten
from fuzzy_newsvendor.history.weekday.sell_outs import uncensor
from fuzzy_newsvendor.history.weekday.signals import Signals, read_signals
from fuzzy_newsvendor.history.weekday.zeros import Zeros

_MEMORY = 500.0  # the half-life of a row's weight in the regression
_FURTHEST = 5.0  # no sum of terms moves a logarithm further


@dataclass(frozen=True)
class Means:
    """The first four are (rows, items); ``hidden`` is the variance left in a sell-out's demand.

    ``doubt`` multiplies the noise where the level or the weekday rests on few days. ``unsure``,
    ``special``, ``season`` and each of ``offers`` are for the rows asked about: the variance of the
    logarithm, and what occasions, last year and offers add to it. ``month`` is the recent level.
    """

    demand: Floats
    hidden: Floats | float
    mean: Floats
    doubt: Floats
    unsure: Floats
    special: Floats
    season: Floats
    offers: dict[str, Floats]
    month: Floats
    rhythm: Rhythm
    signals: Signals
    slopes: Floats


def fit_means(panel: Panel, zeros: Zeros, occasions: Occasions, expert: Expert) -> Means:
    time, listed, past = panel.time, zeros.listed, panel.time.past
    demand, shape, recency = panel.sales, listed.shape, time.recency(_MEMORY)
    counting = np.minimum(zeros.grain / (zeros.usual + TINY), 100.0)
    marks, offered = occasions.indicators(), occasions.offered()
    rhythm = fit_rhythm(time, demand, listed, listed, zeros.grain)
    likeness = occasions.likeness(time, rhythm.week)
    planned = [*likeness, *(term for _, term in offered)]
    lift: Floats = np.ones((1, 1))
    hidden: Floats | float = 0.0
    if occasions:
        errors = straighten(demand / (rhythm.trend * rhythm.unseen + TINY**2), counting)
        errors = np.where(errors > 0, 3 * np.log1p(np.abs(errors) / 3), errors) * listed
        terms = [*planned, Term(np.ones((shape[0], 1)), 0.0, 0.2)]
        precision = listed / (
            rhythm.noise * (1 + rhythm.doubt) * (1 + marks.values.any(axis=1, keepdims=True))
        )
        fit = regress(errors, np.zeros((1, 1)), precision, recency, terms, marks, past)
        lift = _factor(effect(planned, fit.slopes[:-1], shape) + fit.marked)
    if panel.sold_out.any():
        usual = rhythm.week[time.weekdays] * lift
        fitted = usual * rhythm.trend
        fitted *= demand.sum(axis=0) / ((fitted * listed).sum(axis=0) + TINY)
        demand, hidden = uncensor(panel, zeros, fitted, rhythm.noise, expert)
    if occasions or panel.sold_out.any():
        rhythm = fit_rhythm(time, demand, listed, lift * listed, zeros.grain)

    exposure = rhythm.week[time.weekdays] * lift * listed
    signals = read_signals(time, demand, listed, exposure, counting, rhythm.say)
    # An offer that has run for days is partly in the level already, or has filled the larders.
    lately = [time.before(one, 3.0) * (1 - time.fading(3.0)) for one in occasions.offers.values()]
    moving = [*(Term(one, 0.0, 0.1) for one in lately), Term(np.ones((shape[0], 1)), 0.0, 0.02)]
    terms = [*signals.terms, *moving, *planned]
    base = signals.slowest * rhythm.unseen
    start = effect(signals.terms, [term.guess for term in signals.terms], shape) + np.log(lift)
    first = base * _factor(start)
    # However old the last sales are, they still say about as much as a day or two of new ones.
    evidence = signals.evidence.copy()
    evidence[past:] = np.maximum(evidence[past:], np.minimum(listed.sum(axis=0) / 10, 2.0))
    doubt = 1 + rhythm.doubt + 1 / (evidence + 0.01)
    drift = np.maximum(rhythm.noise - counting, NOISE / 4)
    variance = drift + np.minimum(zeros.grain / first, 100.0)
    # The root of a noisy ratio is a little under the root of its mean.
    errors = straighten(demand / first, counting) + rhythm.noise / (3 + 9 * counting)
    precision = listed / (variance * doubt)
    fit = regress(errors * listed, start, precision, recency, terms, marks, past)
    mean = base * _factor(effect(terms, fit.slopes, shape) + fit.marked)

    def ahead(begin: int, count: int) -> Floats:
        parts = (terms[at].values[past:] * fit.slopes[at] for at in range(begin, begin + count))
        return floats(sum(parts, np.zeros(fit.unsure.shape)))

    offers: dict[str, Floats] = {}
    for at, (name, _) in enumerate(offered, len(terms) - len(offered)):
        offers[name] = offers.get(name, 0.0) + ahead(at, 1)
    special = fit.marked[past:] + ahead(len(terms) - len(planned), len(likeness))
    season = ahead(len(signals.terms) - signals.yearly, signals.yearly)
    last = floats(time.days > time.days[past - 1] - 30)
    month = (last @ (demand * listed)) / (last @ exposure + TINY)
    return Means(
        demand,
        hidden,
        mean,
        doubt,
        fit.unsure,
        special,
        season,
        offers,
        month,
        rhythm,
        signals,
        fit.slopes,
    )


def _factor(logarithm: Floats) -> Floats:
    return floats(np.exp(clip(logarithm, -_FURTHEST, _FURTHEST)))
