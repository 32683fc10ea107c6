"""One ridge regression for the whole shop, with shrunken deviations for each item.

    error[t, i] = Σ coefficient · term[t, i] + Σ deviation[i] · term[t, i] + day[t] + noise

The day's effect is random, and is integrated out: a thousand items on one holiday are still only
one holiday. Far errors get Huber's weights. The deviations are fitted afterwards to what the
shared coefficients leave, one term at a time, so that the work is linear in the items.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.history.weekday.scale import TINY

_HUBER, _SKEW = 1.5, 2.0  # standard deviations, and more for each unit of relative variance
_CLEAR, _WIDEN, _WIDEST, _FIRM = 1.5, 0.5, 2.0, 2.0  # for deviations that widen their own prior
_DAY, _DAY_WORTH = 0.1**2, 10.0  # the day effect's prior variance, and its worth in days
_BLOCK = 20_000  # cells of one table


@dataclass(frozen=True)
class Term:
    """``values`` is (rows, items), or (rows, 1) if all items share them.

    The shared coefficient has the prior ``guess`` ± ``doubt``; an item's differs by ± ``variety``.
    """

    values: Floats
    guess: float
    doubt: float
    variety: float = 0.0


@dataclass(frozen=True)
class Indicators:
    """Many terms that all items share and that are mostly 0: ``values`` is (rows, k).

    Their guess is 0. The columns of each of ``layers`` seldom meet, so they are fitted together.
    """

    values: Floats
    doubt: Floats
    variety: Floats
    layers: tuple[slice, ...]


@dataclass(frozen=True)
class Fit:
    """``slopes`` is (terms, items); ``marked`` is the indicators' effect, (rows, items).

    ``unsure`` is the variance of the estimated effects on the rows asked about.
    """

    slopes: Floats
    marked: Floats
    unsure: Floats


def effect(terms: Sequence[Term], slopes: Sequence[float] | Floats, shape: Sequence[int]) -> Floats:
    """The sum of terms times their slopes, as (rows, items)."""
    total, shared = np.zeros(shape), np.zeros((shape[0], 1))
    for term, slope in zip(terms, slopes, strict=True):
        if term.values.shape[1] == 1 and not (term.variety and np.ndim(slope)):
            shared += term.values * np.ravel(slope)[0]
        elif np.any(slope):
            total += term.values * slope
    return floats(total + shared)


def regress(
    errors: Floats,
    start: Floats,
    precision: Floats,
    recency: Floats,
    terms: Sequence[Term],
    marks: Indicators,
    past: int,
) -> Fit:
    """Explain ``start + errors``, where ``errors`` are those of a first fit, ``start``.

    ``precision`` is 1 / variance of each error, and 0 where there is none.
    """
    size = errors.shape[1]
    # A slow seller's large days are no outliers: they are its mean.
    limit = _HUBER + _SKEW / (precision + TINY)
    weights = precision / np.maximum(np.abs(errors) * np.sqrt(precision) / limit, 1)
    day = _day_variance(errors, weights, recency)
    # The day's effect is part of each error's variance, and is now counted apart.
    weights *= recency[:, None] / np.maximum(1 - day * precision, 0.3)
    heard = weights.sum(axis=1)
    pull = 1 / (heard + (recency + TINY) / day)
    kept = 1 - heard * pull
    target = start + errors

    own = [at for at, term in enumerate(terms) if term.values.shape[1] > 1]
    shared = [at for at, term in enumerate(terms) if term.values.shape[1] == 1]
    daily = np.hstack([*(terms[at].values for at in shared), marks.values])
    tables = [terms[at].values for at in own]
    sums, within = _moments([*tables, target], weights)
    within -= (sums * pull) @ sums.T
    across = (sums * kept) @ daily
    gram = np.block(
        [[within[:-1, :-1], across[:-1]], [across[:-1].T, (daily.T * (heard * kept)) @ daily]]
    )
    ordered = [terms[at] for at in own + shared]
    firmness = np.append([term.doubt for term in ordered], marks.doubt) ** -2.0
    guess = np.append([term.guess for term in ordered], np.zeros(len(marks.doubt)))
    gram += np.diag(firmness)
    ahead = np.column_stack([*(one[past:].mean(axis=1) for one in tables), daily[past:]])
    moments = np.append(within[:-1, -1], across[-1]) + firmness * guess
    solved = np.linalg.solve(gram, np.column_stack([moments, ahead.T]))
    common = solved[:, 0]
    unsure = np.repeat((ahead * solved[:, 1:].T).sum(axis=1)[:, None], size, axis=1)

    slopes = np.empty((len(terms), size))
    slopes[own + shared] = common[: len(terms), None]
    marked = np.repeat((marks.values @ common[len(terms) :])[:, None], size, axis=1)
    if size > 1:
        left = target - (daily @ common[len(own) :])[:, None]
        for slope, values in zip(common, tables, strict=False):
            left -= slope * values
        left -= (np.einsum("ti,ti->t", left, weights) * pull)[:, None]
        for layer in marks.layers:
            columns = marks.values[:, layer]
            seen, pulled = (columns**2).T @ weights, columns.T @ (weights * left)
            # A deviation far beyond its noise widens its own prior: roses on Valentine's Day.
            beyond = np.maximum(pulled**2 - _CLEAR**2 * seen, 0) / (seen**2 + TINY)
            # Only where the noise is small: a lumpy seller's one large lot proves nothing.
            beyond = np.minimum(beyond, _WIDEST) * (seen / (seen + _FIRM)) ** 2
            variance = 1 / (seen + 1 / (marks.variety[layer, None] ** 2 + _WIDEN * beyond))
            change = columns @ (variance * pulled)
            marked += change
            left -= change
            unsure += columns[past:] ** 2 @ variance
        for at, term in enumerate(terms):
            if term.variety:
                pulled = term.values * weights
                values = np.broadcast_to(term.values, left.shape)
                variance = 1 / (np.einsum("ti,ti->i", pulled, values) + term.variety**-2)
                deviation = variance * np.einsum("ti,ti->i", pulled, left)
                slopes[at] += deviation
                left -= values * deviation
                unsure += values[past:] ** 2 * variance
    return Fit(slopes, marked, unsure)


def _moments(tables: Sequence[Floats], weights: Floats) -> tuple[Floats, Floats]:
    """Each table's weighted sum on each row, (k, rows), and their weighted products, (k, k).

    It takes a few rows at a time, so that no copy of all the tables is held.
    """
    count, (rows, size) = len(tables), weights.shape
    sums, products = np.empty((count, rows)), np.zeros((count, count))
    step = max(_BLOCK // size, 1)
    for start in range(0, rows, step):
        some = slice(start, start + step)
        block = np.stack([one[some] for one in tables])
        weighted = block * weights[some]
        sums[:, some] = weighted.sum(axis=2)
        products += weighted.reshape(count, -1) @ block.reshape(count, -1).T
    return sums, products


def _day_variance(errors: Floats, weights: Floats, recency: Floats) -> float:
    """The weighted mean product of two items' errors on one day."""
    weighted = errors * weights
    products = weighted.sum(axis=1) ** 2 - np.einsum("ti,ti->t", weighted, weighted)
    pairs = weights.sum(axis=1) ** 2 - np.einsum("ti,ti->t", weights, weights)
    seen = recency @ (pairs > TINY)
    found = max(float(recency @ products / (recency @ pairs + TINY)), 0.0)
    return float((seen * found + _DAY_WORTH * _DAY) / (seen + _DAY_WORTH))
