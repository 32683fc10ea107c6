"""The bounded optimizer: a good order and a true bound, where items share a total penalty.

Any demand vector in a cut earns at least its worst case (``worst``), and any price of penalty
overstates its best case (``best``). Both are sums over items, so the exact solver bounds every
order. ``pricing`` looks for the prices, and with few items ``polish`` then improves the order.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.credibility.base import FuzzyProfit
from fuzzy_newsvendor.credibility.exact import ExactEstimator
from fuzzy_newsvendor.fuzzy.conjunctions import Additive
from fuzzy_newsvendor.model.profit import Profit
from fuzzy_newsvendor.optimizers.base import PROVEN, Solution
from fuzzy_newsvendor.optimizers.exact.methods import is_plain
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.policies.profit import AssuredProfit, Credibility, ExpectedProfit

if TYPE_CHECKING:
    from fuzzy_newsvendor.credibility.additive import Grid

_FIRST_STEPS = 4
_STEPS, _STEPS_UNPOLISHED = 8, 16
_COARSEST_PAIRING = 48


@dataclass(frozen=True)
class BoundedOptimizer:
    """Under mean, product and t-norms: a good order, and a bound on how much better any can be."""

    default_evaluations: ClassVar[None] = None

    def unsupported(self, search: Search) -> str | None:
        model, estimator = search.model, search.objective.estimator
        if model.conjunction.levelwise or not isinstance(model.conjunction, Additive):
            return "it serves only mean, product and the t-norms"
        if type(search.objective.policy) not in (ExpectedProfit, AssuredProfit, Credibility):
            return "it serves only expected profit, assured profit and credibility"
        if not isinstance(model.profit, Profit):
            return "it serves only the standard market"
        if model.undeclared or not model.spending.flat or not is_plain(model.rough, search.rules):
            gaps = model.dented and model.spending.flat
            return (
                "gaps between the listed demands dent the best case"
                if gaps
                else "it serves only flat costs, under budgets, limits, packs and service floors"
            )
        if type(estimator) is not ExactEstimator or (grid := _grid(search)) is None:
            return "the estimator does not share penalties on a grid"
        if grid.paired and (estimator.grid or _COARSEST_PAIRING) < _COARSEST_PAIRING:
            return f"under a t-norm it needs an exact.grid of {_COARSEST_PAIRING} or more"
        if (model.profit.shortage > model.profit.drop).any():
            return "an item earns more unsold than sold"
        return None

    def optimize(self, search: Search) -> Solution:
        try:
            order = _solve(search)
        except InputError as error:
            raise search.model.items.locate(error) from None
        return Solution(order, _earned(search, order))


def _grid(search: Search) -> "Grid | None":
    from fuzzy_newsvendor.credibility.additive import AdditiveProfit

    profit = search.objective.profit(search.lower[None])
    return profit.grid if isinstance(profit, AdditiveProfit) else None


def _solve(search: Search) -> Floats:
    from fuzzy_newsvendor.optimizers.bounded.attempt import Attempt, is_over
    from fuzzy_newsvendor.optimizers.bounded.cuts import Aim
    from fuzzy_newsvendor.optimizers.bounded.levels import highest_level
    from fuzzy_newsvendor.optimizers.bounded.pricing import Tables

    grid, policy = _grid(search), search.objective.policy
    assert grid is not None
    tables = Tables(search.model, grid, search.rules)

    def error(measure: Callable[[FuzzyProfit], Floats]) -> float:
        """Only a grid that interpolates can pass a bound that is rounded to it."""
        return max(_errors(search, search.best_order, measure)) if grid.paired else 0.0

    if len(search.starts):
        search.evaluate(search.starts)
    if isinstance(policy, Credibility):
        return highest_level(
            search, tables, policy.target, lambda level: error(lambda one: one.assured(level))
        )
    if isinstance(policy, AssuredProfit):
        aim = Aim.assured(grid, policy.credibility)
        if aim.worst and aim.on_levels[0, -1]:  # under its last level the grid leans on supports
            Attempt(search, tables, Aim.assured(grid, 1.0)).price(1)
    else:
        aim = Aim.expected(grid)
    attempt = Attempt(search, tables, aim)
    stages = [(_FIRST_STEPS, False), (_STEPS if grid.searched else _STEPS_UNPOLISHED, False)]
    for steps, in_packs in stages + [(_STEPS, True)] * (search.rules.quantities is not None):
        attempt.price(steps, in_packs=in_packs)
        search.tighten(attempt.bound() + error(policy.score))
        if is_over(search):
            break
    attempt.polish()
    assert search.best_order is not None
    return search.best_order


def _earned(search: Search, order: Floats) -> float | None:
    """The bound. An estimate that meets it proves nothing, so then its error is kept open."""
    bound, score = search.bound, search.best_score
    if bound is None:
        return None
    share = isinstance(search.objective.policy, Credibility)
    rounding = PROVEN if share else PROVEN * abs(score) + 1e-9 * search.model.turnover(order)
    if bound - score > 2 * rounding + 1e-12:
        return bound
    overstated = _errors(search, order, search.objective.policy.score)[0]
    if share and bound + overstated > 1 + rounding:
        return None
    return max(bound, score) + overstated if overstated else bound


def _errors(
    search: Search, order: Floats | None, measure: Callable[[FuzzyProfit], Floats]
) -> tuple[float, float]:
    """How far an order's true figure can be under its estimate, and over it."""
    assert order is not None
    profit = search.objective.profit(order[None])
    bounds = profit.bounds()
    assert bounds is not None
    estimate, lower, upper = (float(measure(one)[0]) for one in (profit, *bounds))
    return max(estimate - lower, 0.0), max(upper - estimate, 0.0)
