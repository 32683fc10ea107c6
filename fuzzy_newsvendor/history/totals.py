"""Demand over several days, from demands for one."""

from collections.abc import Sequence

import numpy as np

from fuzzy_newsvendor.fuzzy.demands import Demand, Demands
from fuzzy_newsvendor.fuzzy.distributions import Gamma
from fuzzy_newsvendor.fuzzy.mappings import QuantileMapping
from fuzzy_newsvendor.fuzzy.vector import DemandVector

_LEVELS = (np.arange(200)[:, None] + 0.5) / 200


def scaled(demand: Demand, times: int) -> Demand:
    return demand if times == 1 else summed([[demand]] * times)[0]


def summed(daily: Sequence[Sequence[Demand]]) -> list[Demand]:
    """Each item's total, from (days, items) demands that are taken to be independent.

    The total has the sum of their means and of their variances. It is a gamma, which stays above
    zero and tends to the normal as days are added.
    """
    flat = Demands.of([demand for day in daily for demand in day], None)
    law, shape = DemandVector(flat, QuantileMapping()).law, (len(daily), -1)
    means = np.broadcast_to(law.expectation(), len(flat)).reshape(shape).sum(axis=0)
    variances = law.quantile(np.tile(_LEVELS, len(flat))).var(axis=0).reshape(shape).sum(axis=0)
    # Six digits are plenty, and a saved table then gives the very same order.
    return [
        Gamma(float(f"{mean:.6g}"), float(f"{sd:.6g}"))
        for mean, sd in zip(means, np.sqrt(variances), strict=True)
    ]
