"""Mixtures of uniform laws, stored as tables that a binary search reads."""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, Number, floats, last_below, ratio
from fuzzy_newsvendor.fuzzy.forms.laws import Law, combine, pick

# A piece denser than this, in units of the item's spread, counts as a point. Densities are added
# and later subtracted in one running sum, where a larger one would drown the others.
_DENSEST = 1e7


class Mixture:
    """For each of n items, uniform pieces [low, high] whose weights add up to 1; all (n, k)."""

    def __init__(self, weight: Floats, low: Floats, high: Floats) -> None:
        middle, width = (low + high) / 2, high - low
        self._mean = floats((weight * middle).sum(axis=1))
        spread = (weight * (np.abs(middle - self._mean[:, None]) + width)).sum(axis=1)
        point = weight * spread[:, None] >= _DENSEST * width
        density = ratio(weight, np.where(point, 0.0, width))
        zero = np.zeros((len(low), 1))
        ends = slice(0 if point.all() else None)  # points need no second knot
        closing = np.where(point, middle, high)[:, ends]
        knots = np.hstack([zero, np.where(point, middle, low), closing])
        order = np.argsort(knots, axis=1, kind="stable")
        order += np.arange(len(low))[:, None] * knots.shape[1]
        self._knots = knots.take(order)
        slope = np.hstack([zero, density, -density[:, ends]]).take(order).cumsum(axis=1)
        slope[:, -1] = 0
        self._density = np.maximum(slope, 0, out=slope)
        gaps = np.diff(self._knots, axis=1)
        gained = slope[:, :-1] * gaps
        mass = np.hstack([zero, weight * point, np.zeros_like(closing)]).take(order)
        mass[:, 1:] += gained
        self._cdf = np.minimum(mass.cumsum(axis=1), 1.0)
        self._cdf[:, -1] = 1.0
        self._surplus = np.hstack([zero, ((self._cdf[:, :-1] + gained / 2) * gaps).cumsum(axis=1)])

    def cdf(self, x: Floats) -> Floats:
        at = last_below(self._knots, x)
        rise = self._density.take(at) * (x - self._knots.take(at))
        return floats(np.minimum(self._cdf.take(at) + rise, 1.0))

    def quantile(self, q: Floats) -> Floats:
        q = np.minimum(q, 1.0)
        at = last_below(self._cdf, q, strict=True)
        further = ratio(q - self._cdf.take(at), self._density.take(at), np.inf)
        return floats(np.minimum(self._knots.take(at) + further, self._knots.take(at + 1)))

    def surplus(self, x: Floats) -> Floats:
        at = last_below(self._knots, x)
        past = x - self._knots.take(at)
        mean_cdf = self._cdf.take(at) + self._density.take(at) * past / 2
        return floats(self._surplus.take(at) + mean_cdf * past)

    def expectation(self) -> Number:
        return self._mean

    def _take(self, index: Indices) -> Law:
        some = object.__new__(Mixture)
        vars(some).update({name: pick(table, index) for name, table in vars(self).items()})
        return some


def cut_law(owner: Indices, rungs: Floats, lean: Floats) -> Law:
    """The leaning law (see ``Membership._leaning_law``) of cuts that are straight in pieces.

    ``rungs`` is (6, pieces) as in ``Ladder``, ``owner`` says which item each piece belongs to, in
    rising order, and ``lean`` is (n,). Items with a like number of pieces share a padded table.
    """
    counts = np.bincount(owner, minlength=len(lean))
    starts = counts.cumsum() - counts
    sizes = np.ceil(np.log2(counts))
    parts: list[tuple[Indices, Law]] = []
    for size in sorted(set(sizes.tolist())):
        index = np.flatnonzero(sizes == size)
        column, used = np.arange(counts[index].max()), counts[index, None]
        _, span, *ends = rungs[:, starts[index, None] + np.minimum(column, used - 1)]
        parts.append((index, _mixture(span * (column < used), ends, lean[index, None])))
    return combine(parts, len(lean))


def _mixture(span: Floats, ends: list[Floats], lean: Floats) -> Mixture:
    low0, low1, high0, high1 = ends
    if np.all((lean == 0) | (lean == 1)):
        weights, first, second = [span, span], [low0, high0], [low1, high1]
    else:
        weights = [span * (1 - lean), span * lean, span]
        first = [low0, high0, high0 + lean * (low0 - high0)]
        second = [low1, high1, high1 + lean * (low1 - high1)]
    one, other = np.hstack(first), np.hstack(second)
    return Mixture(np.hstack(weights) / 2, np.minimum(one, other), np.maximum(one, other))
