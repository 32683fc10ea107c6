"""The estimates in the item table, which count as a few days of sales."""

from collections.abc import Sequence

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, ratio
from fuzzy_newsvendor.fuzzy.demands import Demand, Demands
from fuzzy_newsvendor.fuzzy.mappings import QuantileMapping
from fuzzy_newsvendor.fuzzy.vector import DemandVector

_MOST_DAYS = 56.0  # older sales say little more about today's level


class Expert:
    """The ``mean`` and ``sd`` of each estimate, for one period; 0 where there is none."""

    def __init__(self, priors: Sequence[Demand | None], worth: float) -> None:
        given = np.array([prior is not None for prior in priors])
        self._worth = worth * given
        self.mean, self.sd = np.zeros((2, len(priors)))
        if given.any():
            stated = Demands.of([prior for prior in priors if prior is not None], None)
            levels = np.tile((np.arange(100)[:, None] + 0.5) / 100, len(stated))
            values = DemandVector(stated, QuantileMapping()).law.quantile(levels)
            self.mean[given], self.sd[given] = values.mean(axis=0), values.std(axis=0)

    def weight(self, days: Floats) -> Floats:
        """Each estimate's share, beside so many days of sales."""
        return ratio(self._worth, self._worth + np.minimum(days, _MOST_DAYS))

    def blend(
        self, mean: Floats, variance: Floats, weight: Floats, periods: float
    ) -> tuple[Floats, Floats]:
        """The mean and variance of a total. Disagreement widens it while the weight lasts."""
        apart = periods * self.mean - mean
        ours = variance + (weight * apart) ** 2
        return mean + weight * apart, weight * (periods * self.sd) ** 2 + (1 - weight) * ours
