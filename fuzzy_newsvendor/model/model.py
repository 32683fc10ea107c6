"""A problem together with the way its demand is read."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from fuzzy_newsvendor.checks import require
from fuzzy_newsvendor.errors import InputError
from fuzzy_newsvendor.fuzzy.conjunctions import Conjunction, Minimum
from fuzzy_newsvendor.fuzzy.mappings import Mapping, QuantileMapping
from fuzzy_newsvendor.fuzzy.vector import DemandVector
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.profit import Curve, Profit
from fuzzy_newsvendor.model.rules import Limit, Rules
from fuzzy_newsvendor.numerics import Floats, Number, floats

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
        self.conjunction = conjunction or Minimum()
        self._kept: dict[Hashable, Any] = {}
        self.profit = Profit(problem.items)
        try:
            self.demand = DemandVector(problem.items.demand, mapping or QuantileMapping())
            self._require_finite_loss()
        except InputError as error:
            raise self.items.locate(error) from None

    def __getstate__(self) -> dict[str, Any]:
        """Without what is derived, which a worker rebuilds faster than it could receive it."""
        derived = {"expected", "classical", "served"}
        return {key: one for key, one in vars(self).items() if key not in derived} | {"_kept": {}}

    def remember(self, key: Hashable, build: Callable[[], T]) -> T:
        """What ``build`` returns, built once for each of the last few keys."""
        kept = self._kept
        if key not in kept:
            self._kept = kept = dict(list(kept.items())[-3:]) | {key: build()}
        value: T = kept[key]
        return value

    @cached_property
    def expected(self) -> Curve:
        """Each item's fuzzy expected profit, ½ ∫ (worst + best) dα. Under min they add up."""
        law = self.demand.leaning_law(self.profit.lean)
        return self.profit.expected(law, self.demand.credibility_law.expectation())

    @cached_property
    def classical(self) -> Curve:
        """Each item's ordinary expected profit."""
        return self.profit.expected(self.demand.law, self.demand.law.expectation())

    @cached_property
    def served(self) -> Curve:
        """Each item's expected sales in units, E min(x + on_hand, D)."""
        ones, stock = np.ones(len(self.items)), self.profit.stock
        return Curve(ones, ones, self.demand.law, stock, stock)

    def worst(self, alpha: Number, *, strict: bool = False) -> Curve:
        """Each item's least profit within its cut."""
        return self.profit.worst(*self.demand.cut(alpha, strict=strict))

    def best(self, alpha: Number) -> Curve:
        """Each item's most profit within its cut."""
        return self.profit.best(*self.demand.cut(alpha))

    def assured(self, credibility: float) -> Curve:
        """Each item's part of the profit that has the given credibility under min."""
        if credibility <= 0.5:
            return self.best(2 * credibility)
        return self.worst(2 * (1 - credibility), strict=True)

    @cached_property
    def rules(self) -> Rules:
        items, budget = self.items, self.problem.budget
        limits = () if budget is None else (Limit("budget", items.cost, budget),)
        rules = Rules(np.zeros(len(items)), items.max_order, limits)
        try:
            self._require_bounded(rules)
        except InputError as error:
            raise items.locate(error) from None
        if np.isinf(rules.affordable).any():
            rules = replace(rules, horizon=self._needed(1e-13, rules.lower))
        return rules

    def _require_finite_loss(self) -> None:
        one_impossible = np.minimum(np.arange(float(len(self.items))), 1)[None]
        if np.ndim(self.profit.shortage) and np.any(self.conjunction.combine(one_impossible) > 0):
            message = (
                "it has a shortage_cost and its demand has no upper end. Under this conjunction "
                "even an endless demand is possible, so the expected loss is infinite. Bound the "
                "demand, for example with the trapezoidal mapping."
            )
            require(np.isfinite(self.worst(0.0).offset), "demand", message)

    def _require_bounded(self, rules: Rules) -> None:
        items = self.items
        gain = items.salvage - items.leftover_cost - items.cost
        rounding = 1e-12 * self.profit.drop
        if np.all(gain < -rounding):
            return
        capped = np.isfinite(rules.affordable)
        message = (
            "salvage ({:g}) is above cost + leftover_cost ({:g}), so every extra unit makes money "
            "and the order is unbounded. Lower the salvage, or set a max_order."
        )
        outlay = items.cost + items.leftover_cost
        require(capped | (gain <= rounding), "salvage", message, items.salvage, outlay)
        endless = np.isinf(floats(self.demand.cut(0.0)[1]))
        endless |= np.isinf(self.demand.law.quantile(np.ones(len(items))))
        message = (
            "an unsold unit loses nothing and demand has no upper end, so the order is unbounded. "
            "Raise the cost, lower the salvage, or set a max_order."
        )
        require(capped | ~endless | (gain < -rounding), "salvage", message)

    def useful(self, alpha: float) -> Floats:
        """The most of each item worth searching, if demand stays in its cut at ``alpha``."""
        return floats(np.minimum(self._needed(alpha, self.rules.lower), self.rules.affordable))

    def _needed(self, alpha: float, lower: Floats) -> Floats:
        likely = self.demand.law.quantile(np.full(len(lower), 1 - alpha / 2))
        demand = np.maximum(self.demand.cut(alpha)[1], likely)
        return np.where(self.profit.resold, np.inf, np.maximum(demand - self.profit.stock, lower))
