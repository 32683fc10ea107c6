"""What other budgets would earn in a plan's own model, found with a small and fixed effort.

``frontier`` takes as long as each proof or search needs. A report cannot wait for that, and must
be the same each time. So the effort here is set by counts, and what is too large is not tried.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fuzzy_newsvendor.analysis.frontier import Frontier
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.model.curves import Curve
from fuzzy_newsvendor.model.market import Standard
from fuzzy_newsvendor.model.traced import TracedProfit
from fuzzy_newsvendor.optimizers.base import Solution
from fuzzy_newsvendor.optimizers.bounded.optimizer import BoundedOptimizer
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort
from fuzzy_newsvendor.optimizers.exact.packs.discrete import maximise
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.solving.execute import execute
from fuzzy_newsvendor.solving.plan import Plan
from fuzzy_newsvendor.solving.run import prepare
from fuzzy_newsvendor.solving.settings import Settings

_SOLVED_POINTS, _SEARCHED_POINTS = 9, 5
_GAP = 1e-6
_MOST_ITEMS_TO_PROVE = 20
_MOST_ITEMS_TO_BOUND, _EVALUATIONS_TO_BOUND = 1000, 20
_LEAST_EVALUATIONS, _MOST_EVALUATIONS = 100, 1000
_WORK_A_POINT = 15_000_000  # in takings of one item at one outcome


@dataclass(frozen=True)
class BudgetCurve:
    """The most expected profit at each budget. ``now`` is the plan's own, or None without one."""

    frontier: Frontier
    now: float | None

    @property
    def estimated(self) -> bool:
        """Whether any point is not proven, to about six figures."""
        return any(
            plan.estimated or plan.bound is None or plan.bound - plan.objective > _slack(plan)
            for plan in self.frontier.plans
        )

    @property
    def profit_now(self) -> float:
        """The most at the present budget. Without one, that is the curve's end."""
        at = -1 if self.now is None else self.frontier.levels.index(self.now)
        return self.frontier.profits[at]

    @property
    def gain(self) -> float:
        """What the highest budget adds to the present one."""
        return self.frontier.profits[-1] - self.profit_now


def budget_curve(plan: Plan) -> BudgetCurve | None:
    """In the plan's market, with its tariffs, rules, mapping and conjunction.

    None if that would take long, or if the plan's estimator values some other profit.
    """
    try:
        settings = _settings(plan) if plan.faithful else None
    except InputError:  # the plan's policy makes sense of this problem, but expected profit not
        return None
    if settings is None:
        return None
    found: dict[float, Plan] = {}
    best: Plan | None = None
    for budget in _budgets(plan, settings):
        with suppress(InputError):  # the rules may allow no order on so little
            new = _solve(plan, budget, settings, best)
            # What a lower budget buys, a higher one can buy too.
            best = new if best is None or new.expected_profit >= best.expected_profit else best
            found[budget] = best
    now = plan.problem.budget
    if not found or (now is not None and now not in found):
        return None
    return BudgetCurve(Frontier("budget", tuple(found), tuple(found.values())), now)


class _WithoutBranching:
    """The exact method without HiGHS's search, whose time has no limit but the clock."""

    def optimize(self, search: Search) -> Solution:
        curve = search.model.expected
        assert isinstance(curve, Curve)
        found = maximise(curve, search.rules, replace(Effort.within(None), gap=_GAP, nodes=0))
        return Solution(found.order, found.bound)


def _settings(plan: Plan) -> Settings | None:
    """The quickest way that serves this model, if one is quick enough."""
    model = plan.model
    settings = Settings(mapping=model.mapping, conjunction=model.conjunction, seed=plan.seed)
    run = prepare(plan.problem, settings)
    search = run.search()
    if not run.chosen["optimizer"].passed_over:
        if isinstance(model.expected, Curve) and not search.rules.sides:
            return replace(settings, optimizer=_WithoutBranching())
        if isinstance(model.market, Standard) and search.size <= _MOST_ITEMS_TO_PROVE:
            return settings
        settings = replace(settings, optimizer="ga")
    elif isinstance(run.chosen["optimizer"].value, BoundedOptimizer):
        quick = search.size <= _MOST_ITEMS_TO_BOUND
        return replace(settings, evaluations=_EVALUATIONS_TO_BOUND) if quick else None
    evaluations = min(_WORK_A_POINT // _work(search), _MOST_EVALUATIONS)
    return replace(settings, evaluations=evaluations) if evaluations >= _LEAST_EVALUATIONS else None


def _work(search: Search) -> int:
    """Roughly what one evaluation costs. Short rows are slow for their length."""
    model = search.model
    if isinstance(model.profit, TracedProfit) and model.concave:
        # It is traced on fine levels, and unless it is monotone, each best case is a search.
        outcomes = 3000 if model.profit.monotone else 50_000
    else:
        outcomes = 500 if search.sampled else 100
    if not model.conjunction.levelwise:
        outcomes *= 25
    return outcomes * (model.uncertain.size + 10)


def _budgets(plan: Plan, settings: Settings) -> list[float]:
    """From what the service levels cost to what is spent without a budget, and the plan's own."""
    model, now = plan.model, plan.problem.budget
    try:
        most = max(_solve(plan, None, settings).spend, now or 0)
    except InputError:  # without its budget the order is unbounded
        most = 2 * (now or plan.spend)
    least = min(float(model.spending.total(model.rules.lower)), most)
    if model.fill_floor is not None:
        least = max(least, min(plan.spend, most) / 2)
    points = _SOLVED_POINTS if settings.evaluations is None else _SEARCHED_POINTS
    spread = {math.ceil(100 * one) / 100 for one in np.linspace(least, most, points).tolist()}
    return sorted(spread if now is None else spread | {now})


def _solve(plan: Plan, budget: float | None, settings: Settings, last: Plan | None = None) -> Plan:
    """A search starts from the plan's order and the last budget's, so that a short one will do."""
    known = [one.quantities for one in (plan, last) if one is not None]
    run = prepare(replace(plan.problem, budget=budget), settings)
    return execute(run, known=known if settings.evaluations else ())


def _slack(plan: Plan) -> float:
    return 2 * _GAP * abs(plan.objective) + 1e-9
