"""Demand over several days, from demands for one."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any, cast

import numpy as np

from fuzzy_newsvendor.fuzzy.demands import Demand, Demands
from fuzzy_newsvendor.fuzzy.distributions import (
    Exponential,
    Gamma,
    Lognormal,
    Normal,
    Poisson,
    Uniform,
)
from fuzzy_newsvendor.fuzzy.listed import Discrete, FuzzySet
from fuzzy_newsvendor.fuzzy.mappings import QuantileMapping
from fuzzy_newsvendor.fuzzy.piecewise import PiecewiseLinear
from fuzzy_newsvendor.fuzzy.shapes import Crisp, ExponentialDecay, Trapezoidal, Triangular
from fuzzy_newsvendor.fuzzy.vector import DemandVector

_LEVELS = (np.arange(200)[:, None] + 0.5) / 200
_IN_UNITS = (
    Crisp,
    Triangular,
    Trapezoidal,
    ExponentialDecay,
    Normal,
    Gamma,
    Lognormal,
    Uniform,
    Exponential,
    Poisson,
)


def scaled(demand: Demand, times: int) -> Demand:
    """An estimate for one day, over several. If it is wrong, it is wrong on all of them."""
    if times == 1:
        return demand
    if type(demand) in _IN_UNITS:
        family: Any = demand
        amounts = (one.name for one in fields(family) if one.name != "decay")
        return cast(
            Demand, replace(family, **{one: times * getattr(family, one) for one in amounts})
        )
    if isinstance(demand, Discrete | FuzzySet):
        return replace(demand, values=[times * one for one in demand.values])
    if isinstance(demand, PiecewiseLinear):
        return PiecewiseLinear([times * one for one in demand.demands], demand.grades)
    law = DemandVector(Demands.of([demand], None), QuantileMapping()).law
    values = times * law.quantile(_LEVELS)[:, 0]
    return PiecewiseLinear.from_quantiles(
        dict(zip(_LEVELS[:, 0].tolist(), values.tolist(), strict=True))
    )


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
