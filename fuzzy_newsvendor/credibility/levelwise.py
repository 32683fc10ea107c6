"""Fuzzy profit under min, where each cut of profit is the sum of the items' cuts."""

from collections.abc import Callable

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, bisect, total
from fuzzy_newsvendor.credibility.base import FuzzyProfit


class LevelwiseProfit(FuzzyProfit):
    exact = True

    def possibility(self, target: float) -> Floats:
        return self._best_reaches(self.orders, self._reached_at(target))

    def necessity(self, target: float) -> Floats:
        return 1 - self._worst_misses(self.orders, self._reached_at(target))

    def expected(self) -> Floats:
        return total(self.model.rough.value(self.orders))

    def refined(self) -> FuzzyProfit:
        return _Refined(self.model, self.orders)

    def assured(self, credibility: float) -> Floats:
        return total(self.model.assured(credibility).value(self.orders))

    def _best_reaches(self, orders: Floats, targets: Floats) -> Floats:
        def holds(rows: Flags, alpha: Floats) -> Flags:
            return total(self.model.best(alpha[..., None]).value(orders[rows])) >= targets[rows]

        return _highest_level(holds, len(orders))

    def _worst_misses(self, orders: Floats, targets: Floats) -> Floats:
        def holds(rows: Flags, alpha: Floats) -> Flags:
            return total(self.model.worst(alpha[..., None]).value(orders[rows])) < targets[rows]

        return _highest_level(holds, len(orders))


class _Refined(LevelwiseProfit):
    def expected(self) -> Floats:
        return total(self.model.expected.value(self.orders))


def _highest_level(holds: Callable[[Flags, Floats], Flags], size: int) -> Floats:
    """For each row, the highest level at which ``holds``; 0 if there is none."""
    every = np.ones(size, dtype=bool)
    at_top = holds(every, np.ones(()))
    levels = at_top.astype(float)
    if not at_top.all() and (rows := ~at_top & holds(every, np.zeros(()))).any():
        ends = np.zeros(rows.sum()), np.ones(rows.sum())
        levels[rows] = bisect(lambda alpha: holds(rows, alpha), *ends, steps=42)[0]
    return levels
