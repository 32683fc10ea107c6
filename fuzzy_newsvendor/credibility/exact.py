"""The estimator that draws nothing."""

from dataclasses import dataclass

from fuzzy_newsvendor.credibility.base import Estimator, FuzzyProfit
from fuzzy_newsvendor.credibility.levelwise import LevelwiseProfit
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.numerics import Floats


@dataclass(frozen=True)
class ExactEstimator(Estimator):
    """Computes from the cuts, with no sampling."""

    def __call__(self, model: Model, orders: Floats, seed: int) -> FuzzyProfit:
        return LevelwiseProfit(model, orders)

    def unsupported(self, model: Model) -> str | None:
        return None if model.conjunction.levelwise else "the conjunction has no closed form"
