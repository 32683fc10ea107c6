"""The estimator that draws nothing."""

from dataclasses import dataclass

from fuzzy_newsvendor.checks import count
from fuzzy_newsvendor.credibility.additive import AdditiveProfit
from fuzzy_newsvendor.credibility.base import Estimator, FuzzyProfit
from fuzzy_newsvendor.credibility.levelwise import LevelwiseProfit
from fuzzy_newsvendor.fuzzy.conjunctions import Additive
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.numerics import Floats
from fuzzy_newsvendor.options import option


@dataclass(frozen=True)
class ExactEstimator(Estimator):
    """No sampling: exact under min, and within a stated error under mean and product."""

    grid: int | None = option(None, "steps per item under mean and product; more is closer")

    def __post_init__(self) -> None:
        if self.grid is not None:
            count(self.grid, "exact.grid", 2, most=4000)

    def __call__(self, model: Model, orders: Floats, seed: int) -> FuzzyProfit:
        if model.conjunction.levelwise:
            return LevelwiseProfit(model, orders)
        return AdditiveProfit(model, orders, self.grid)

    def unsupported(self, model: Model) -> str | None:
        if model.conjunction.levelwise or isinstance(model.conjunction, Additive):
            return None
        return "this conjunction can only be sampled"
