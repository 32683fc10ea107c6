"""From a batch of orders to their scores. This is the work that is sent to workers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Floats, floats, total
from fuzzy_newsvendor.credibility.base import Estimator, FuzzyProfit
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.policies.base import Levelled, Policy, ScoresExpectedProfit

_TIE = 1e-9


@dataclass(frozen=True)
class Objective:
    """``hopeful`` says that the target of a levelled policy may be within some order's reach."""

    model: Model
    policy: Policy
    estimator: Estimator
    seed: int
    hopeful: bool = False

    def profit(self, orders: Floats) -> FuzzyProfit:
        return self.estimator(self.model, orders, self.seed)

    def score(self, profit: FuzzyProfit) -> Floats:
        scores = floats(self.policy.score(profit))
        if scores.shape != (len(profit.orders),) or np.isnan(scores).any():
            fault = "NaN" if np.isnan(scores).any() else f"shape {scores.shape}, not one per order"
            raise PluginError(
                f"the policy {self.policy!r:.80} gave {fault}, with the estimator "
                f"{type(self.estimator).__name__}."
            )
        return scores

    def __call__(self, orders: Floats) -> Floats:
        """(m, 2): each order's score, and its fitness, which is the score with ties broken."""
        profit = self.profit(orders)
        scores = self.score(profit)
        if isinstance(self.policy, ScoresExpectedProfit):
            return np.stack([scores, scores], axis=1)
        # Ties go to the sum of the items' expected profits, which is exact and cheap whatever
        # the estimator. Under min it is the expected profit.
        tie = total(self.model.expected.value(orders)) / self._money
        size = 1.0 if isinstance(self.policy, Levelled) else np.abs(np.nan_to_num(scores)) + _TIE
        fitness = scores + _TIE * size * (1 + tie / (1 + np.abs(tie)))
        if isinstance(self.policy, Levelled) and self.hopeful and (lost := scores == 0).any():
            # A score of 0 does not say which way the target lies, but the best case does.
            short = self.policy.target - profit.range()[1]
            fitness = np.where(lost & (short > 0), -short / self._money, fitness)
        return np.stack([scores, fitness], axis=1)

    @cached_property
    def _money(self) -> float:
        return float(self.model.profit.drop @ self.model.useful(1.0)) or 1.0
