"""Demand distributions in closed form. Each field may also be an array, one per item."""

from dataclasses import dataclass
from functools import cache, cached_property
from types import ModuleType

import numpy as np

from fuzzy_newsvendor.basics.checks import require, require_rising, set_amounts
from fuzzy_newsvendor.basics.numerics import Floats, Number, clip, floats, ramp, ratio, times
from fuzzy_newsvendor.fuzzy.distribution import Distribution
from fuzzy_newsvendor.fuzzy.forms.laws import TwoSlopes


@cache
def _special() -> ModuleType:
    from scipy import special

    return special


class Symmetric(Distribution):
    """mean + width · Z for a standard symmetric Z, with what falls below zero moved to zero."""

    columnar = True
    mean: Number

    def _width(self) -> Number:
        raise NotImplementedError

    def _standard_cdf(self, z: Floats) -> Floats:
        raise NotImplementedError

    def _standard_quantile(self, q: Floats) -> Floats:
        raise NotImplementedError

    def _tail_mean(self, z: Floats) -> Floats:
        """E[Z; Z > z]."""
        raise NotImplementedError

    def quantile(self, q: Floats) -> Floats:
        return floats(np.maximum(self.mean + times(self._width(), self._standard_quantile(q)), 0))

    def cdf(self, x: Floats) -> Floats:
        return self._standard_cdf(self._standardise(x))

    def surplus(self, x: Floats) -> Floats:
        return self._unclipped_surplus(x) - self._below_zero

    def expectation(self) -> Number:
        return self.mean + self._below_zero

    def centre(self) -> Number:
        return self.mean

    @cached_property
    def _below_zero(self) -> Floats:
        return self._unclipped_surplus(np.zeros(()))

    @cached_property
    def _per_unit(self) -> Floats:
        return floats(1 / np.maximum(self._width(), 1e-100))

    def _standardise(self, x: Floats) -> Floats:
        # The tiny shift puts x = mean above a demand that has no spread.
        return (x - self.mean + 1e-90) * self._per_unit

    def _unclipped_surplus(self, x: Floats) -> Floats:
        z = self._standardise(x)
        return (x - self.mean) * self._standard_cdf(z) + self._width() * self._tail_mean(z)


@dataclass(frozen=True)
class Normal(Symmetric):
    """The normal distribution, by ``mean`` and ``sd`` in units. Demand below zero counts as zero.

    Each is a number, or an array with one for each item. A negative one raises ``InputError``.

    >>> float(Normal(100, 20).quantile(np.array(0.5)))
    100.0
    """

    mean: Number
    sd: Number

    def __post_init__(self) -> None:
        set_amounts(self, "mean", "sd")

    def _width(self) -> Number:
        return self.sd

    def _standard_cdf(self, z: Floats) -> Floats:
        return floats(_special().ndtr(z))

    def _standard_quantile(self, q: Floats) -> Floats:
        return floats(_special().ndtri(q))

    def _tail_mean(self, z: Floats) -> Floats:
        return floats(np.exp(-0.5 * z * z) / (2 * np.pi) ** 0.5)


@dataclass(frozen=True)
class Laplace(Symmetric):
    """The credibility distribution of an exponential-decay membership function."""

    mean: Number
    scale: Number

    def _width(self) -> Number:
        return self.scale

    def _standard_cdf(self, z: Floats) -> Floats:
        tail = np.exp(-np.abs(z)) / 2
        return np.where(z < 0, tail, 1 - tail)

    def _standard_quantile(self, q: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return floats(np.copysign(np.log(2 * np.minimum(q, 1 - q)), q - 0.5))

    def _tail_mean(self, z: Floats) -> Floats:
        return floats((1 + np.abs(z)) * np.exp(-np.abs(z)) / 2)


class _KnownMean(Distribution):
    columnar = True
    mean: Number

    def expectation(self) -> Number:
        return self.mean


@dataclass(frozen=True)
class Exponential(_KnownMean):
    """The exponential distribution, by its ``mean`` in units, not by its rate."""

    mean: Number

    def __post_init__(self) -> None:
        set_amounts(self, "mean")

    def quantile(self, q: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return times(self.mean, -np.log1p(-q))

    def cdf(self, x: Floats) -> Floats:
        return floats(-np.expm1(-ratio(x, self.mean, np.inf)))

    def surplus(self, x: Floats) -> Floats:
        return x - self.mean * self.cdf(x)


@dataclass(frozen=True)
class Poisson(_KnownMean):
    """The Poisson distribution: whole units, with a ``mean`` from 0 to 1e9."""

    mean: Number

    def __post_init__(self) -> None:
        set_amounts(self, "mean")
        message = "a Poisson mean of {:g} is above the limit of 1e9. Use normal(mean, sd)."
        require(self.mean <= 1e9, "mean", message, self.mean)

    @property
    def discrete(self) -> bool:
        return True

    def quantile(self, q: Floats) -> Floats:
        level = clip(q, 1e-300, 1 - 1e-16)
        z = _special().ndtri(level)
        guess = np.round(np.maximum(self.mean + np.sqrt(self.mean) * z + (z * z - 1) / 6, 0))
        while (short := self.cdf(guess) < level).any():
            guess = guess + short
        while (over := self.cdf(guess - 1) >= level).any():
            guess = guess - over
        return np.where(q >= 1, times(self.mean, np.inf), np.where(q <= 0, 0.0, guess))

    def cdf(self, x: Floats) -> Floats:
        return np.where(x < 0, 0.0, _special().pdtr(np.floor(np.maximum(x, 0)), self.mean))

    def surplus(self, x: Floats) -> Floats:
        return x * self.cdf(x) - self.mean * self.cdf(x - 1)


@dataclass(frozen=True)
class _Skewed(_KnownMean):
    """A positive demand given by its mean and standard deviation."""

    mean: Number
    sd: Number

    def __post_init__(self) -> None:
        set_amounts(self, "mean", "sd")
        message = "sd ({:g}) is over 100 times the mean ({:g}). Check both."
        require(self.sd <= 100 * self.mean, "sd", message, self.sd, self.mean)

    def _relative_quantile(self, q: Floats) -> Floats:
        raise NotImplementedError

    def _relative_cdf(self, multiple: Floats, weighted: bool) -> Floats:
        """P(D <= multiple · mean), or the share of the mean that comes from there."""
        raise NotImplementedError

    def quantile(self, q: Floats) -> Floats:
        return self.mean * np.where(self._certain, 1.0, self._relative_quantile(q))

    def cdf(self, x: Floats) -> Floats:
        return self._share(x, weighted=False)

    def surplus(self, x: Floats) -> Floats:
        return x * self.cdf(x) - self.mean * self._share(x, weighted=True)

    def _share(self, x: Floats, weighted: bool) -> Floats:
        with np.errstate(divide="ignore"):
            share = self._relative_cdf(ratio(x, self.mean), weighted)
        return np.where(self._certain, x >= self.mean, share)

    @cached_property
    def _certain(self) -> Floats:
        return np.asarray(self.sd <= 1e-8 * self.mean)

    @cached_property
    def _variation(self) -> Floats:
        """(sd / mean)², or a harmless 1 where there is no spread."""
        return np.where(self._certain, 1.0, ratio(self.sd, self.mean) ** 2)


@dataclass(frozen=True)
class Lognormal(_Skewed):
    """The lognormal distribution, by the ``mean`` and ``sd`` of demand itself, not of its log."""

    def _relative_quantile(self, q: Floats) -> Floats:
        sigma = np.sqrt(np.log1p(self._variation))
        return floats(np.exp(sigma * (_special().ndtri(q) - sigma / 2)))

    def _relative_cdf(self, multiple: Floats, weighted: bool) -> Floats:
        sigma = np.sqrt(np.log1p(self._variation))
        return floats(_special().ndtr(np.log(multiple) / sigma + sigma * (0.5 - weighted)))


@dataclass(frozen=True)
class Gamma(_Skewed):
    """The gamma distribution, by its ``mean`` and standard deviation ``sd``, in units."""

    def _relative_quantile(self, q: Floats) -> Floats:
        return floats(_special().gammaincinv(1 / self._variation, q) * self._variation)

    def _relative_cdf(self, multiple: Floats, weighted: bool) -> Floats:
        shape = 1 / self._variation
        return floats(_special().gammainc(shape + weighted, multiple * shape))


@dataclass(frozen=True)
class Uniform(Distribution):
    """Every demand from ``low`` to ``high`` is equally likely."""

    low: Number
    high: Number
    columnar = True

    def __post_init__(self) -> None:
        set_amounts(self, "low", "high")
        require_rising(self, "low", "high")

    def quantile(self, q: Floats) -> Floats:
        return floats(self.low + q * (self.high - self.low))

    def cdf(self, x: Floats) -> Floats:
        return ramp(x, self.low, self.high)

    def surplus(self, x: Floats) -> Floats:
        middle = self.expectation()
        return TwoSlopes(self.low, middle, middle, self.high).surplus(x)

    def expectation(self) -> Number:
        return (self.low + self.high) / 2
