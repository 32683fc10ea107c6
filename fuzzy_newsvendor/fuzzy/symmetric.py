"""The leaning law of a symmetric demand, in closed form.

The cut at level P(|Z| > z) is [max(mean - width·z, 0), mean + width·z]. Its point
w·L + (1 - w)·R is the larger of two lines in z, so it is under x on one interval of z.
"""

from typing import TYPE_CHECKING

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, Number, clip, floats, ratio

if TYPE_CHECKING:
    from fuzzy_newsvendor.fuzzy.distributions import Symmetric

_FAR = 80.0
_MOST_STEPS = 80


class SymmetricLeaning:
    """See ``Membership._leaning_law``. Each ``lean`` is above 0 and below 1."""

    def __init__(self, base: "Symmetric", lean: Floats) -> None:
        self._base, self._lean = base, lean
        self._mean, self._width, _ = np.broadcast_arrays(base.mean, base._width(), lean)
        self._slope = self._width * (1 - 2 * lean)  # of the point, until L reaches zero

    def cdf(self, x: Floats) -> Floats:
        start, end = self._interval(x)
        below = self._base._standard_cdf
        return self._ends(2 * self._base.cdf(x)) + below(-start) - below(-end)

    def surplus(self, x: Floats) -> Floats:
        base, lean, mean, width = self._base, self._lean, self._mean, self._width

        def integral(gap: Floats, slope: Floats, start: Floats, end: Floats) -> Floats:
            """Of gap - slope·z over a range of z, with half the density of |Z|."""
            mass = base._standard_cdf(-start) - base._standard_cdf(-end)
            return gap * mass - slope * (base._tail_mean(start) - base._tail_mean(end))

        start, end = self._interval(x)
        zero, turn = np.zeros(()), clip(ratio(mean, width, _FAR), start, end)
        point = integral(x - mean, self._slope, start, turn)
        point += integral(x - (1 - lean) * mean, (1 - lean) * width, turn, end)
        upper = integral(x - mean, width, zero, clip(base._standardise(x), 0, _FAR))
        return floats((1 - lean) * (base.surplus(x) - upper) + lean * upper + point)

    def quantile(self, q: Floats) -> Floats:
        """A bracketed search on the standard score of the cdf, which is nearly straight in x."""
        if q.ndim > 1:
            return floats([self.quantile(row) for row in q])
        level = clip(q, 1e-16, 1 - 1e-16)
        score = self._base._standard_quantile
        # The law is smooth on either side of the mean, and may jump there and at zero.
        at_zero, under, at_mean = (self.cdf(self._mean * share) for share in (0, 1 - 1e-13, 1))
        rising = level > at_mean
        far = self._mean + self._width * -score((1 - level) / 4)
        low, high = self._mean * rising, np.where(rising, far, self._mean)
        result = np.where(level <= at_zero, 0.0, high)
        open_ = np.flatnonzero((level > at_zero) & (rising | (level < under)))
        law, wanted = self._take(open_), score(level[open_])

        def miss(cdf: Floats) -> Floats:
            return score(clip(cdf, 1e-300, 1 - 1e-16)) - wanted

        a, b = low[open_], high[open_]
        fa, fb = miss(np.where(rising, at_mean, at_zero)[open_]), miss(law.cdf(b * (1 - 1e-13)))
        for _ in range(_MOST_STEPS):  # Anderson and Björck's false position
            x = b - (b - a) * ratio(fb, fb - fa)
            fx = miss(law.cdf(x))
            same = (fx > 0) == (fb > 0)
            damping = 1 - ratio(fx, fb)
            a, fa = (
                np.where(same, a, b),
                np.where(same, fa * np.where(damping > 0, damping, 0.5), fb),
            )
            result[open_], b, fb = x, x, fx
            going = np.flatnonzero((np.abs(fx) > 1e-12) & (np.abs(b - a) > 1e-13 * b))
            if not going.size:
                break
            if 2 * len(going) < len(open_):
                law, open_, wanted = law._take(going), open_[going], wanted[going]
                a, b, fa, fb = a[going], b[going], fa[going], fb[going]
        return result

    def expectation(self) -> Number:
        return self._base.expectation()

    def _take(self, index: Indices) -> "SymmetricLeaning":
        return SymmetricLeaning(self._base._take(index), self._lean[index])

    def _ends(self, twice: Floats) -> Floats:
        """The ends' part of the cdf. Twice the plain cdf is P(L <= x) + P(R <= x)."""
        return (
            floats((1 - self._lean) * np.minimum(twice, 1) + self._lean * np.maximum(twice - 1, 0))
            / 2
        )

    def _interval(self, x: Floats) -> tuple[Floats, Floats]:
        """The range of z in which the point is at most x."""
        gap, slope = x - self._mean, self._slope
        meets = ratio(gap, slope, np.where(gap >= 0, -_FAR, _FAR))
        end = clip(ratio(x / (1 - self._lean) - self._mean, self._width, _FAR), 0, _FAR)
        end = np.where(slope > 0, clip(meets, 0, end), end)
        return np.where(slope > 0, 0.0, clip(meets, 0, end)), end
