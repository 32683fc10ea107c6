"""Distributions for slow and lumpy sellers, which have a real chance of selling nothing.

Both have closed forms. With F the cdf and F* the cdf of demand weighted by its size,
E max(x - D, 0) = x·F(x) - mean·F*(x). For a negative binomial of shape r, F*(x) is the cdf of
shape r + 1 at x - 1; for a gamma, it is the cdf of shape + 1.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.checks import require, set_amounts
from fuzzy_newsvendor.basics.numerics import Floats, Number, clip, floats, ratio, times
from fuzzy_newsvendor.fuzzy.distribution import Distribution
from fuzzy_newsvendor.fuzzy.distributions import Gamma

_LEAST_EXCESS = 1e-7  # of the variance over the mean, relative: the Poisson limit
_ROUNDING = 1e-4  # a Poisson's sd, written to six digits, may be a little under √mean


@dataclass(frozen=True)
class NegativeBinomial(Distribution):
    """Whole-unit demand that varies at least as much as a Poisson's: a slow seller.

    ``mean`` and ``sd`` are in units, as numbers or as (items,) arrays. An ``sd`` under √mean, or a
    ``mean`` above 1e9, is an ``InputError``. In a table, write ``negative-binomial(mean, sd)``.

    >>> round(float(NegativeBinomial(2, 2).cdf(0.0)), 4)
    0.25
    """

    mean: Number
    sd: Number
    columnar = True

    def __post_init__(self) -> None:
        set_amounts(self, "mean", "sd")
        message = "a negative binomial mean of {:g} is above the limit of 1e9. Use gamma(mean, sd)."
        require(self.mean <= 1e9, "mean", message, self.mean)
        message = "sd ({:g}) is under the square root of the mean ({:g}). Use gamma(mean, sd)."
        require(self.sd**2 >= self.mean * (1 - _ROUNDING), "sd", message, self.sd, self.mean)
        message = "sd ({:g}) is too large for the mean ({:g}). Check both."
        require(self.sd**2 <= 1e4 * self.mean * (1 + self.mean), "sd", message, self.sd, self.mean)

    @property
    def discrete(self) -> bool:
        return True

    def expectation(self) -> Number:
        return self.mean

    def cdf(self, x: Floats) -> Floats:
        return self._at_most(x, self._shape)

    def surplus(self, x: Floats) -> Floats:
        return x * self.cdf(x) - self.mean * self._at_most(x - 1, self._shape + 1)

    def quantile(self, q: Floats) -> Floats:
        level = clip(q, 1e-300, 1 - 1e-16)
        high = np.ceil(self.mean + 2 * self.sd + np.zeros_like(level))
        low = np.full_like(high, -1.0)
        if high.size > 50 * np.size(self.mean) and high.max() < 50:
            # Many draws of few values: count the values whose cdf falls short, one cdf for each.
            found, value = np.zeros_like(high), 0.0
            while (short := self.cdf(floats(value)) < level).any() and value < 200:
                found, value = found + short, value + 1
            low, high = found - 1, found
            if not short.any():
                return self._with_ends(q, found)
        while (short := self.cdf(high) < level).any():
            low, high = np.where(short, high, low), np.where(short, 2 * high + 1, high)
        while (high - low > np.maximum(1, 1e-15 * high)).any():
            middle = np.floor((low + high) / 2)
            enough = self.cdf(middle) >= level
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return self._with_ends(q, high)

    def _with_ends(self, q: Floats, inner: Floats) -> Floats:
        return np.where(q >= 1, times(self.mean, np.inf), np.where(q <= 0, 0.0, inner))

    def _at_most(self, x: Floats, shape: Floats) -> Floats:
        from scipy.special import betainc

        whole = np.floor(clip(x, 0.0, 1e18))
        chance = betainc(shape, whole + 1, 1 / (1 + self._excess))
        return np.where(x < 0, 0.0, np.where(self.mean > 0, chance, 1.0))

    @cached_property
    def _excess(self) -> Floats:
        """variance / mean - 1, as the float 1 / (1 + excess) holds it."""
        chance = 1 / np.maximum(ratio(self.sd**2, self.mean), 1 + _LEAST_EXCESS)
        return floats((1 - chance) / chance)

    @cached_property
    def _shape(self) -> Floats:
        return floats(np.maximum(self.mean / self._excess, 1e-300))


@dataclass(frozen=True)
class Lumpy(Distribution):
    """No demand, or with the given ``chance`` a gamma of mean ``size`` and deviation ``sd``.

    This is the zero-inflated gamma. ``chance`` is from 0 to 1; the others are in units. Each is a
    number or an (items,) array, and a value out of range is an ``InputError``. In a table, write
    ``lumpy(chance, size, sd)``.

    >>> Lumpy(0.25, 12, 2).mean
    3.0
    """

    chance: Number
    size: Number
    sd: Number
    columnar = True

    def __post_init__(self) -> None:
        set_amounts(self, "chance", "size", "sd")
        message = "chance is {:g}. Give a number from 0 to 1, such as 0.3."
        require(self.chance <= 1, "chance", message, self.chance)
        message = "sd ({:g}) is over 100 times the size ({:g}). Check both."
        require(self.sd <= 100 * self.size, "sd", message, self.sd, self.size)

    @property
    def mean(self) -> Number:
        """The mean of all days, those without demand included."""
        return self.chance * self.size

    def expectation(self) -> Number:
        return self.mean

    def cdf(self, x: Floats) -> Floats:
        return floats(1 - self.chance * (1 - self._lump.cdf(x)))

    def surplus(self, x: Floats) -> Floats:
        return floats((1 - self.chance) * x + self.chance * self._lump.surplus(x))

    def quantile(self, q: Floats) -> Floats:
        level = clip(1 - ratio(1 - q, self.chance, 1.0), 0.0, 1.0)
        return np.where((level > 0) | (self.chance == 1), self._lump.quantile(level), 0.0)

    @cached_property
    def _lump(self) -> Gamma:
        return Gamma(self.size, self.sd)
