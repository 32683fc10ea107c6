"""The leaning law of a gamma, lumpy or lognormal demand, from its own cdf and partial means.

For a tail t in (0, ½] the cut is [L, R] = [Q(t), Q(1 - t)], and its point is M = w·L + (1 - w)·R.
The ends' half of the law has a closed form. The point's half needs the tails at which M <= x.

1. Keep the cuts at a few tails, the *posts*. They include every turn of M, so between two posts M
   passes x at most once.
2. At such a *crossing* L = (x - (1 - w)·R) / w and F(L) + F(R) = 1. That is one equation in R, and
   it needs no quantile.
3. The cdf is a signed sum of the crossings' tails. With s(y) = E max(y - D, 0), the surplus is the
   same sum of w·s(L) + (1 - w)·(R - s(R)), which is ∫ (x - M) dt at a crossing. That term is
   stationary in R, so a root's error enters it squared.
4. A quantile is a root of the cdf, between two of the posts' points.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr, ndtri

from fuzzy_newsvendor.basics.numerics import Floats, Indices, Number, clip, floats, ramp
from fuzzy_newsvendor.fuzzy.forms.densities import Density
from fuzzy_newsvendor.fuzzy.forms.roots import roots
from fuzzy_newsvendor.fuzzy.forms.turns import LEAST_TAIL, turns

_TAILS = np.append(LEAST_TAIL, ndtr(-floats([5.5, 4, 3, 2.3, 1.7, 1.2, 0.8, 0.4, 0])))
_AT_ONCE = 20_000


class _Crossings(NamedTuple):
    """``owner`` is the place of the x that is crossed. ``sign`` is 1 where M rises past it."""

    owner: Indices
    sign: Floats
    high: Floats
    tail: Floats
    density: Floats


class SkewedLeaning:
    """See ``Membership._leaning_law``. Each ``lean`` is above 0 and below 1."""

    def __init__(self, base: Density, lean: Floats, highs: Floats, points: Floats) -> None:
        """``highs`` and ``points`` are R and M at the posts, (n, posts), by rising tail."""
        self._base, self._lean, self._highs, self._points = base, lean, highs, points

    @classmethod
    def of(cls, base: Density, lean: Floats) -> Self:
        tails = np.sort(np.vstack([_TAILS[:, None] + 0 * lean, turns(base, lean)]), axis=0)
        low, high = base.quantile(tails), base.quantile(1 - tails)
        return cls(base, lean, high.T.copy(), (low + (1 - lean) * (high - low)).T.copy())

    def cdf(self, x: Floats) -> Floats:
        return self._each(lambda items, some: self._cdf(items, some)[0], x)

    def surplus(self, x: Floats) -> Floats:
        return self._each(self._surplus, x)

    def quantile(self, q: Floats) -> Floats:
        return self._each(self._quantile, q)

    def expectation(self) -> Number:
        return self._base.mean

    def _take(self, index: Indices) -> "SkewedLeaning":
        parts = self._lean[index], self._highs[index], self._points[index]
        some = SkewedLeaning(self._base.take(index), *parts)
        if "_marks" in vars(self):
            some._marks = self._marks[:, index]
        return some

    def _each(self, method: Callable[[Indices, Floats], Floats], values: Floats) -> Floats:
        """Apply a method of flat arrays, in runs that keep its working arrays small."""
        values, items = np.broadcast_arrays(values, np.arange(len(self._lean)))
        result = np.empty(values.size)
        for start in range(0, values.size, _AT_ONCE):
            run = slice(start, start + _AT_ONCE)
            result[run] = method(items.flat[run], values.flat[run])
        return result.reshape(values.shape)

    def _cdf(self, items: Indices, x: Floats, hints: Floats | None = None) -> tuple[Floats, Floats]:
        """The cdf and the density."""
        base, lean, found = self._base.take(items), self._lean[items], self._cross(items, x, hints)
        plain, past = base.cdf(x), x >= self._points[items, -1]
        # Above the median the point's last stretch runs to t = ½, and the ends' half is R's.
        weight = np.where(past, lean, 1 - lean)
        cdf = weight * plain + past * (1 - lean)
        cdf += np.bincount(found.owner, found.sign * found.tail, len(x))
        density = weight * np.exp(base.log_density(x))
        return clip(cdf, 0.0, 1.0), density + np.bincount(found.owner, found.density, len(x))

    def _surplus(self, items: Indices, x: Floats) -> Floats:
        base, lean, found = self._base.take(items), self._lean[items], self._cross(items, x)
        median, plain = self._points[items, -1], base.surplus(x)
        # Past the median, the terms in s(median) of the two halves cancel.
        result = np.where(x >= median, lean * plain + (1 - lean) * x, (1 - lean) * plain)
        result -= (x >= self._points[items, 0]) * (1 - lean) * base.mean
        some, w = base.take(found.owner), lean[found.owner]
        low = np.maximum(x[found.owner] - (1 - w) * found.high, 0) / w
        area = w * some.surplus(low) + (1 - w) * (found.high - some.surplus(found.high))
        return floats(result + np.bincount(found.owner, found.sign * area, len(x)))

    def _quantile(self, items: Indices, q: Floats) -> Floats:
        marks, scores = self._marks
        wanted = _score(q)
        passed = (scores[items] < wanted[:, None]).sum(axis=1)
        result = np.where(passed == 0, 0.0, marks[items, -1])
        under = np.flatnonzero(passed == 1)  # under every point only L counts
        plain = self._base.take(items[under]).quantile(q[under] / (1 - self._lean[items[under]]))
        result[under] = np.minimum(plain, marks[items[under], 1])
        open_ = np.flatnonzero((passed > 1) & (passed < marks.shape[1]))
        items, wanted, after = items[open_], wanted[open_], passed[open_]
        hints = np.full((len(items), self._points.shape[1]), np.nan)

        def miss(which: Indices, x: Floats) -> tuple[Floats, Floats]:
            """In normal scores, which are nearly straight in x."""
            some = hints[which]
            cdf, density = self._cdf(items[which], x, some)
            hints[which], score = some, _score(cdf)
            return score - wanted[which], density * np.exp(score**2 / 2) * np.sqrt(2 * np.pi)

        low, high = marks[items, after - 1], marks[items, after]
        along = ramp(wanted, scores[items, after - 1], scores[items, after])
        # Just past a turn of M, the cdf grows as the root of the distance.
        along = np.where(after == 2, along**2, along)
        noise = 1e-14 * np.exp(wanted**2 / 2)
        result[open_] = roots(miss, low, high, low + along * (high - low), 1e-6 + noise)
        return result

    @cached_property
    def _marks(self) -> Floats:
        """(2, n, k): rising demands between which the cdf is smooth, and its scores there."""
        ends = np.zeros(len(self._lean)), self._highs[:, 0]
        marks = np.sort(np.column_stack([*ends, self._points]), axis=1)
        scores = np.maximum.accumulate(_score(self.cdf(marks.T).T), axis=1)
        return np.stack([marks, scores])

    def _cross(self, items: Indices, x: Floats, hints: Floats | None = None) -> _Crossings:
        """``hints`` (len(x), posts) holds each R of an earlier call, or NaN, and is updated."""
        inside = self._points[items] <= x[:, None]
        owner, post = np.nonzero(inside[:, 1:] != inside[:, :-1])
        sign = np.where(inside[owner, post], 1.0, -1.0)
        item, x = items[owner], x[owner]
        base, w = self._base.take(item), self._lean[item]
        most, least = self._highs[item, post], self._highs[item, post + 1]
        first, second = self._points[item, post], self._points[item, post + 1]
        start = most + (x - first) / (second - first) * (least - most)
        if hints is not None:
            start = np.where(np.isnan(hint := hints[owner, post]), start, hint)
        # L too lies between its values at the posts, which often says more about R.
        least, most = (
            clip(least + (x - second) / (1 - w), least, most),
            clip(most + (x - first) / (1 - w), least, most),
        )
        seen = np.empty((4, len(x)))

        def miss(which: Indices, high: Floats) -> tuple[Floats, Floats]:
            some, lean, side = base.take(which), w[which], sign[which]
            low = np.maximum(x[which] - (1 - lean) * high, 0) / lean
            tail, at_high = 1 - some.cdf(high), np.exp(some.log_density(high))
            moving = (low > 0) & (tail > 1 - some.chance)  # else L rests at zero
            at_low = np.where(moving, np.exp(some.log_density(low)), 1e300)
            seen[:, which] = high, tail, at_high, at_low
            return side * (some.cdf(low) - tail), side * (at_high - at_low * (1 / lean - 1))

        high = roots(miss, least, np.maximum(most, least), start, 1e-8)
        if hints is not None:
            hints[owner, post] = high
        tried, tail, at_high, at_low = seen
        with np.errstate(all="ignore"):
            density = 1 / np.abs(w / at_low - (1 - w) / at_high)  # 1 / |dM / dt|
        return _Crossings(owner, sign, high, tail - at_high * (high - tried), density)


def _score(chance: Floats) -> Floats:
    return floats(ndtri(clip(chance, 1e-300, 1 - 1e-16)))
