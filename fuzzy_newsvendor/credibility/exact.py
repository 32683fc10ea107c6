"""The estimator that draws nothing."""

from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.checks import count
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.basics.options import option
from fuzzy_newsvendor.credibility.base import Estimator, FuzzyProfit
from fuzzy_newsvendor.credibility.levelwise import LevelwiseProfit
from fuzzy_newsvendor.fuzzy.conjunctions import Additive
from fuzzy_newsvendor.model.model import Model


@dataclass(frozen=True)
class ExactEstimator(Estimator):
    """No sampling: exact under min, and within a stated error under mean, product and t-norms."""

    grid: int | None = option(None, "steps per item under any conjunction but min; more is closer")

    faithful = True

    def __post_init__(self) -> None:
        if self.grid is not None:
            count(self.grid, "exact.grid", 2, most=4000)

    def __call__(self, model: Model, orders: Floats, seed: int) -> FuzzyProfit:
        if model.conjunction.levelwise:
            return LevelwiseProfit(model, orders)
        from fuzzy_newsvendor.credibility.additive import AdditiveProfit
        from fuzzy_newsvendor.credibility.enumerated import EnumeratedProfit, Vectors

        if self.grid is None and (vectors := model.remember(Vectors, lambda: Vectors.of(model))):
            return EnumeratedProfit(model, orders, vectors)
        return AdditiveProfit(model, orders, self.grid)

    def unsupported(self, model: Model) -> str | None:
        if model.conjunction.levelwise:
            return None if model.cuts_known else "the market is neither monotone nor concave"
        if isinstance(model.conjunction, Additive):
            return None if model.separable else "under this conjunction the market must be sampled"
        return "this conjunction can only be sampled"


def is_faithful(estimator: Estimator, model: Model) -> bool:
    """Whether the estimator says that it computes the model's own profit.

    A result that calls itself ``exact`` says so too. But it could be exact about another profit,
    so its word is tried on orders of all sizes.
    """
    if estimator.faithful or ExactEstimator().unsupported(model):
        return estimator.faithful

    def agrees() -> bool:
        most = model.demand.cut(0.001)[1]
        if not estimator(model, most[None], 0).exact:
            return False
        orders = np.linspace(0 * most, 1.1 * most, 12)
        theirs, ours = (one(model, orders, 0) for one in (estimator, ExactEstimator()))
        figures = [[one.expected(), one.assured(0.3), one.assured(0.8)] for one in (theirs, ours)]
        return np.allclose(figures[0], figures[1], 1e-6, 1e-6 * np.abs(figures[1]).max())

    return model.remember((is_faithful, id(estimator)), agrees)
