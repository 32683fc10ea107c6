"""Right-skewed demands with their densities, in the bare form that a root search calls often.

Fields are (n,) and arguments (..., n). Nothing is checked, and every demand has some spread.
"""

from typing import NamedTuple, Self, TypeAlias

import numpy as np
from scipy import special

from fuzzy_newsvendor.basics.numerics import Floats, Indices, clip, floats

_TINY = 1e-300


class GammaDensity(NamedTuple):
    """A gamma with the given ``chance``, and else zero."""

    chance: Floats
    shape: Floats
    rate: Floats
    log_factor: Floats

    @classmethod
    def of(cls, chance: Floats, size: Floats, sd: Floats) -> Self:
        shape, rate = (size / sd) ** 2, size / sd**2
        return cls(chance, shape, rate, np.log(chance * rate) - special.gammaln(shape))

    @property
    def mean(self) -> Floats:
        return self.chance * self.shape / self.rate

    def cdf(self, x: Floats) -> Floats:
        return floats(1 - self.chance + self.chance * special.gammainc(self.shape, x * self.rate))

    def quantile(self, q: Floats) -> Floats:
        level = clip((q - (1 - self.chance)) / self.chance, 0.0, 1 - 1e-16)
        return floats(special.gammaincinv(self.shape, level) / self.rate)

    def surplus(self, x: Floats) -> Floats:
        return floats(x * self.cdf(x) - self.mean * special.gammainc(self.shape + 1, x * self.rate))

    def log_density(self, x: Floats) -> Floats:
        scaled = np.maximum(x * self.rate, _TINY)
        return floats(self.log_factor + (self.shape - 1) * np.log(scaled) - scaled)

    def log_density_slope(self, x: Floats) -> Floats:
        return floats((self.shape - 1) / np.maximum(x, _TINY) - self.rate)

    def take(self, index: Indices) -> Self:
        return type(self)(*(field[index] for field in self))


class LognormalDensity(NamedTuple):
    """exp(centre + sigma · Z) for a standard normal Z."""

    centre: Floats
    sigma: Floats

    @classmethod
    def of(cls, mean: Floats, sd: Floats) -> Self:
        variance = np.log1p((sd / mean) ** 2)
        return cls(np.log(mean) - variance / 2, np.sqrt(variance))

    @property
    def chance(self) -> Floats:
        return np.ones(len(self.sigma))

    @property
    def mean(self) -> Floats:
        return floats(np.exp(self.centre + self.sigma**2 / 2))

    def cdf(self, x: Floats) -> Floats:
        return floats(special.ndtr(self._score(x)))

    def quantile(self, q: Floats) -> Floats:
        return floats(np.exp(self.centre + self.sigma * special.ndtri(q)))

    def surplus(self, x: Floats) -> Floats:
        z = self._score(x)
        return floats(x * special.ndtr(z) - self.mean * special.ndtr(z - self.sigma))

    def log_density(self, x: Floats) -> Floats:
        z = self._score(x)
        return floats(
            -z * (z / 2 + self.sigma) - self.centre - np.log(self.sigma * np.sqrt(2 * np.pi))
        )

    def log_density_slope(self, x: Floats) -> Floats:
        return floats(-(1 + self._score(x) / self.sigma) / np.maximum(x, _TINY))

    def take(self, index: Indices) -> Self:
        return type(self)(*(field[index] for field in self))

    def _score(self, x: Floats) -> Floats:
        return floats((np.log(np.maximum(x, _TINY)) - self.centre) / self.sigma)


Density: TypeAlias = GammaDensity | LognormalDensity
