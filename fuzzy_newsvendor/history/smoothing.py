"""Predicts short daily series as a level, a weekday pattern, a slow drift and noise.

This is Gaussian-process regression. The strength of the pattern is not known, so several
strengths, from none to dominant, are averaged by how well each explains the data. The size of the
noise is learnt too, from a prior that is worth a few days.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, Number, clip

_STRENGTHS = np.array([0.0, 0.5, 1.0, 2.0, 4.0])
"""The spread of the weekday effects, in units of the noise."""

_ODDNESS = np.array([1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 2.0])
"""From Monday on: a weekend day is expected to stand out more than a working day."""

_NEIGHBOURS = 0.2
_UNKNOWN_LEVEL = 100.0
_OUTLIER = 2.3


class Fit(NamedTuple):
    """For the day asked about, ``mean`` and ``variance`` (k,); each past day from the others."""

    mean: Floats
    variance: Floats
    fitted: Floats


@dataclass(frozen=True)
class Smoother:
    """``drift`` is in units of the noise and fades over ``memory`` days, so recent days count more.

    ``doubt`` is the log of the prior odds against each further step in the pattern's strength.
    """

    drift: float
    memory: float
    doubt: float
    prior_days: float

    def fit(self, values: Floats, days: Indices, day: int, noise: Number) -> Fit:
        """``values`` is (days, k); days count from 1970; ``noise`` is the prior variance, (k,)."""
        kernel = self._kernel(np.append(days, day))
        past, across = kernel[:, :-1, :-1], kernel[:, -1:, :-1]
        precision, complexity = np.linalg.inv(past), np.linalg.slogdet(past)[1][:, None]
        gain = across @ precision
        leverage = np.diagonal(precision, axis1=1, axis2=2)[..., None]
        centre, freedom = values.mean(axis=0), self.prior_days + len(days) - 1
        values = values - centre
        for last_pass in (False, True):
            weighted = precision @ values
            scale = (self.prior_days * noise + (values * weighted).sum(axis=1)) / freedom
            evidence = -(complexity + freedom * np.log(scale)) / 2
            if values.shape[1] > 1:  # items of one shop are likely to be alike
                evidence += evidence.mean(axis=1, keepdims=True)
            evidence -= self.doubt * np.arange(len(_STRENGTHS))[:, None]
            belief = np.exp(evidence - evidence.max(axis=0))
            belief /= belief.sum(axis=0)
            surprise = weighted / leverage
            if not last_pass:  # a holiday or a bulk order is pulled in before it sets the pattern
                limit = _OUTLIER * np.sqrt(scale[:, None] / leverage)
                values = values - (
                    belief[:, None] * (surprise - clip(surprise, -limit, limit))
                ).sum(axis=0)
        means = (gain @ values)[:, 0]
        mean = (belief * means).sum(axis=0)
        unexplained = kernel[:, -1, -1:] - (gain * across).sum(axis=2)
        variance = (belief * (scale * unexplained + (means - mean) ** 2)).sum(axis=0)
        return Fit(
            centre + mean, variance, centre + values - (belief[:, None] * surprise).sum(axis=0)
        )

    def _kernel(self, days: Indices) -> Floats:
        lag = np.abs(days[:, None] - days)
        oddness = _ODDNESS[(days + 3) % 7]
        alike = (lag % 7 == 0) + _NEIGHBOURS * ((lag % 7 == 1) | (lag % 7 == 6))
        steady = _UNKNOWN_LEVEL + self.drift**2 * np.exp(-lag / self.memory) + np.eye(len(days))
        return np.asarray(
            steady + _STRENGTHS[:, None, None] ** 2 * alike * oddness * oddness[:, None]
        )
