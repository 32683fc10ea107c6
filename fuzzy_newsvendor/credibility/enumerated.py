"""Fuzzy profit from its definition, where the demands list so few values that all can be tried.

Put the vectors of demand in falling order of joint grade. The cut at the j-th grade holds the first
j of them, so its ends are the running least and most of their profits.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats, total
from fuzzy_newsvendor.credibility.base import FuzzyProfit
from fuzzy_newsvendor.fuzzy.membership import NUDGE
from fuzzy_newsvendor.model.model import Model

MOST_CELLS = 50_000
"""The most vectors, times the number of items."""


@dataclass(frozen=True)
class Vectors:
    """Every possible vector of ``demands`` (v, n), by falling ``grades`` (v,)."""

    demands: Floats
    grades: Floats

    @classmethod
    def of(cls, model: Model) -> "Vectors | None":
        """None if some demand is neither listed nor crisp, or if the vectors are too many."""
        uncertain = model.uncertain
        if not uncertain.listed:
            return None
        low, high = uncertain.cut(0.0)
        points = {at: floats([[low[at]], [1.0]]) for at in np.flatnonzero(low == high).tolist()}
        for index, column in uncertain.listed:
            for at, values, grades in zip(
                index.tolist(), column.values, column.grades, strict=True
            ):
                points[at] = floats([values, grades])[:, grades > 0]
        count = math.prod(one.shape[1] for one in points.values())
        if len(points) < uncertain.size or count * uncertain.size > MOST_CELLS:
            return None
        table, place = np.empty((2, count, uncertain.size)), np.arange(count)
        for at, own in points.items():
            place, choice = np.divmod(place, own.shape[1])
            table[..., at] = own[:, choice]
        joint = floats(model.conjunction.combine(table[1]))
        falling = np.argsort(-joint, kind="stable")[: np.count_nonzero(joint)]
        return cls(table[0, falling], joint[falling])


class EnumeratedProfit(FuzzyProfit):
    exact = True

    def __init__(self, model: Model, orders: Floats, vectors: Vectors) -> None:
        super().__init__(model, orders)
        self._demands, self._grades = vectors.demands, vectors.grades

    def possibility(self, target: float) -> Floats:
        earns = self._profits >= self._reached_at(target)[:, None]
        return floats((self._grades * earns).max(axis=1))

    def necessity(self, target: float) -> Floats:
        misses = self._profits < self._reached_at(target)[:, None]
        return floats(1 - (self._grades * misses).max(axis=1))

    def expected(self) -> Floats:
        worst, best = (end.accumulate(self._profits, axis=1) for end in (np.minimum, np.maximum))
        return total((worst + best) / 2 * -np.diff(self._grades, append=0))

    def assured(self, credibility: float) -> Floats:
        if credibility <= 0.5:
            within = self._grades >= 2 * credibility * (1 - NUDGE)
            return floats(self._profits[:, within].max(axis=1))
        within = self._grades > 2 * (1 - credibility) * (1 + NUDGE)
        within |= self._grades == self._grades[0]
        return floats(self._profits[:, within].min(axis=1))

    @cached_property
    def _profits(self) -> Floats:
        """(m, v)."""
        rows = [total(self.model.profit.at(order, self._demands)) for order in self.orders]
        return floats(rows).reshape(len(self.orders), len(self._grades))
