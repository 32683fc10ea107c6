"""The exact optimizer: chooses the method from the structure that the policy declares."""

from dataclasses import dataclass, replace

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.credibility.exact import is_faithful
from fuzzy_newsvendor.model.curves import Curve
from fuzzy_newsvendor.optimizers.base import PROVEN, Solution
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort
from fuzzy_newsvendor.optimizers.exact.levels import highest_level
from fuzzy_newsvendor.optimizers.exact.packs.discrete import maximise
from fuzzy_newsvendor.optimizers.exact.ties import break_ties
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.policies.base import Levelled, ScoresExpectedProfit, Separable


@dataclass(frozen=True)
class ExactOptimizer:
    """Lagrangian duality: the best order, with a bound that proves it."""

    def unsupported(self, search: Search) -> str | None:
        model, policy = search.model, search.objective.policy
        if not model.concave:
            return "the market does not declare itself concave"
        if model.spending.pieces is None:
            return "a tariff does not declare its linear pieces"
        for name in model.undeclared:
            return f"the rule {name!r} does not declare a form that can be proven"
        if not isinstance(policy, Separable | Levelled):
            return "the policy does not declare itself separable and concave"
        curve = (
            policy.curve(model) if isinstance(policy, Separable) else policy.curve_at(model, 0.5)
        )
        if curve is None:
            return "under this conjunction the score is not a sum over items"
        if search.rules.sides or not isinstance(model.expected, Curve):
            return "it has no method for this market, tariff or rule"
        if search.sampled:
            return "the estimator samples, and sampled values prove nothing"
        if not is_faithful(search.objective.estimator, model):
            return "the estimator does not declare that it computes the built-in profit"
        return None

    def optimize(self, search: Search) -> Solution:
        def watch(order: Floats | None) -> None:
            if order is not None:
                search.evaluate(order[None])  # so that an interrupt has an order to show
            search.report()

        effort = replace(Effort.within(search.time_limit), watch=watch)
        solution = _solve(search, effort)
        if effort.expired:
            search.stop("time")
        return solution


def _solve(search: Search, effort: Effort) -> Solution:
    model, rules, policy = search.model, search.rules, search.objective.policy
    if isinstance(policy, Levelled):

        def curve_at(level: float) -> Curve:
            curve = policy.curve_at(model, level)
            assert curve is not None
            return curve

        return highest_level(curve_at, policy.target, model, rules, effort)
    assert isinstance(policy, Separable)
    curve = policy.curve(model)
    assert curve is not None
    found = maximise(curve, rules, replace(effort, gap=PROVEN / 2))
    order = found.order
    if not isinstance(policy, ScoresExpectedProfit):
        order = break_ties(curve, found, rules, model.expected, effort)
    worth = {limit.name: price for limit, price in zip(rules.limits, found.prices, strict=False)}
    return Solution(order, found.bound, worth)
