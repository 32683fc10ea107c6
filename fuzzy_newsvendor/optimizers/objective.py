"""From a batch of orders to their scores. This is the work that is sent to workers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Floats, floats, total
from fuzzy_newsvendor.credibility.base import Estimator, FuzzyProfit
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.optimizers.misses import Misses
from fuzzy_newsvendor.policies.base import Levelled, Policy, ScoresExpectedProfit

MISSED = -1e40
"""Every allowed order's fitness is above this, and that of one which misses a rule is below."""

_PER_MISS = -1e60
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

    @property
    def misses(self) -> Misses:
        return Misses(self.model, self.profit)

    def __call__(self, orders: Floats) -> Floats:
        """(m, 2): each order's score, and its fitness, which is the score with ties broken.

        An order that breaks an undeclared rule has no score, and a fitness under ``MISSED`` that
        falls with how far it misses.
        """
        if not self.model.undeclared:
            return self._results(orders)
        miss, results = self.misses.total(orders), np.full((len(orders), 2), -np.inf)
        if (allowed := miss == 0).any():
            results[allowed] = self._results(orders[allowed])
        if not allowed.all():
            # Where many orders miss by the same amount, the profitable ones are the best guess.
            results[~allowed, 1] = (
                _PER_MISS * miss[~allowed] * (1 - _TIE * self._tie(orders[~allowed]))
            )
        return results

    def _results(self, orders: Floats) -> Floats:
        profit = self.profit(orders)
        scores = self.score(profit)
        if isinstance(self.policy, ScoresExpectedProfit):
            return np.stack([scores, scores], axis=1)
        levelled = declares(self.policy, Levelled)
        size = 1.0 if levelled else np.abs(np.nan_to_num(scores)) + _TIE
        fitness = scores + _TIE * size * self._tie(orders)
        if declares(self.policy, Levelled) and self.hopeful and (lost := scores == 0).any():
            # A score of 0 does not say which way the target lies, but the best case does.
            short = self.policy.target - profit.range()[1]
            fitness = np.where(lost & (short > 0), -short / self._money, fitness)
        return np.stack([scores, fitness], axis=1)

    def _tie(self, orders: Floats) -> Floats:
        """From 0 to 2, rising with the sum of the items' expected profits.

        That is cheap whatever the estimator, and under min it is the expected profit.
        """
        tie = total(self.model.rough.value(orders)) / self._money
        return floats(1 + tie / (1 + np.abs(tie)))

    @cached_property
    def _money(self) -> float:
        return float(self.model.profit.stake @ self.model.useful(1.0)) or 1.0
