"""A problem together with the way its demand is read."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from fuzzy_newsvendor.basics.checks import require
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Flags, Floats, Number, floats
from fuzzy_newsvendor.fuzzy.conjunctions import Conjunction, Minimum
from fuzzy_newsvendor.fuzzy.mappings import Mapping, QuantileMapping
from fuzzy_newsvendor.fuzzy.vector import DemandVector
from fuzzy_newsvendor.model.buying import needed, rules_of
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.profit import Curve, Profit
from fuzzy_newsvendor.model.rules import Floor, Rules

T = TypeVar("T")


class Model:
    """All that estimators and optimizers need to know. Each part is built when first used."""

    def __init__(
        self,
        problem: Problem,
        mapping: Mapping | None = None,
        conjunction: Conjunction | None = None,
    ) -> None:
        if not isinstance(problem, Problem):
            raise InputError(f"{problem!r:.60} is not a Problem. Give Problem(items, budget).")
        self.problem, self.items = problem, problem.items
        self.mapping, self.conjunction = mapping or QuantileMapping(), conjunction or Minimum()
        self._kept: dict[Hashable, Any] = {}
        self.profit = Profit(problem.items)
        try:
            self.demand = DemandVector(problem.items.demand, self.mapping)
            self._require_finite_loss()
        except InputError as error:
            raise self.items.locate(error) from None

    def __getstate__(self) -> dict[str, Any]:
        """Without what is derived, which a worker rebuilds faster than it could receive it."""
        derived = {"expected", "classical", "filled", "fill_floor"}
        return {key: one for key, one in vars(self).items() if key not in derived} | {"_kept": {}}

    def remember(self, key: Hashable, build: Callable[[], T]) -> T:
        """What ``build`` returns, built once for each of the last few keys."""
        kept = self._kept
        if key not in kept:
            self._kept = kept = dict(list(kept.items())[-4:]) | {key: build()}
        value: T = kept[key]
        return value

    @cached_property
    def expected(self) -> Curve:
        """Each item's fuzzy expected profit, ½ ∫ (worst + best) dα. Under min they add up."""
        law = self.demand.leaning_law(self.profit.lean)
        return self._hopeful(self.profit.expected(law, self.demand.credibility_law.expectation()))

    @cached_property
    def classical(self) -> Curve:
        """Each item's ordinary expected profit."""
        return self.profit.expected(self.demand.law, self.demand.law.expectation())

    @cached_property
    def filled(self) -> Curve:
        """Each item's part of the fill rate: its expected sales over all expected demand."""
        size, stock = len(self.items), self.profit.stock
        demand = float(np.broadcast_to(self.demand.law.expectation(), size).sum())
        if not demand:
            return Curve(np.zeros(size), np.zeros(size), self.demand.law, stock, 1 / size)
        each = np.full(size, 1 / demand)
        return Curve(each, each, self.demand.law, stock, stock / demand)

    def worst(self, alpha: Number, *, strict: bool = False) -> Curve:
        """Each item's least profit within its cut."""
        return self.profit.worst(*self.demand.cut(alpha, strict=strict))

    def best(self, alpha: Number) -> Curve:
        """Each item's most profit within its cut."""
        return self._hopeful(self.profit.best(*self.demand.cut(alpha)))

    @cached_property
    def hulled(self) -> Flags:
        """The items whose best case is overstated, since each cut is read as its hull.

        Where profit peaks at a demand equal to the stock, that demand may lie in a gap.
        """
        if not np.ndim(self.profit.shortage):
            return np.zeros(len(self.items), dtype=bool)
        return self.demand.has_gaps((self.profit.lean > 0) & (self.profit.lean < 1))

    def _hopeful(self, curve: Curve) -> Curve:
        return replace(curve, generous=True) if self.hulled.any() else curve

    def assured(self, credibility: float) -> Curve:
        """Each item's part of the profit that has the given credibility under min."""
        if credibility <= 0.5:
            return self.best(2 * credibility)
        return self.worst(2 * (1 - credibility), strict=True)

    @cached_property
    def rules(self) -> Rules:
        """Without ``fill_floor``: it takes an optimizer to show that the floor can be met."""
        try:
            return rules_of(self.problem, self.demand, self.profit)
        except InputError as error:
            raise self.items.locate(error) from None

    @cached_property
    def fill_floor(self) -> Floor | None:
        if not self.problem.fill_rate:
            return None
        if self.problem.fill_rate == 1 and self.demand.endless.any():
            message = "its demand has no upper end, so no order has fill rate 1. Ask for less."
            raise self.items.locate(InputError(message, None, int(self.demand.endless.argmax())))
        return Floor("fill rate", self.filled, self.problem.fill_rate)

    def _require_finite_loss(self) -> None:
        one_impossible = np.minimum(np.arange(float(len(self.items))), 1)[None]
        if np.ndim(self.profit.shortage) and np.any(self.conjunction.combine(one_impossible) > 0):
            message = (
                "it has a shortage_cost and its demand has no upper end. Under this conjunction "
                "even an endless demand is possible, so the expected loss is infinite. Bound the "
                "demand, for example with the trapezoidal mapping."
            )
            require(np.isfinite(self.worst(0.0).offset), "demand", message)

    def useful(self, alpha: Number) -> Floats:
        """The most of each item worth searching, if demand stays in its cut at ``alpha``."""
        most = needed(self.demand, self.profit, self.rules, alpha)
        return floats(np.minimum(most, self.rules.affordable))
