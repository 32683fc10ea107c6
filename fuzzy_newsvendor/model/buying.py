"""From a problem's buying rules to ``Rules``, naming any that cannot hold together."""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.checks import require
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, Number, floats
from fuzzy_newsvendor.fuzzy.vector import DemandVector
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.profit import Profit
from fuzzy_newsvendor.model.quantities import Quantities
from fuzzy_newsvendor.model.rules import Limit, Rules


def rules_of(problem: Problem, demand: DemandVector, profit: Profit) -> Rules:
    """All but a floor on the fill rate. An error about one item carries its index."""
    items = problem.items
    limits = [] if problem.budget is None else [Limit("budget", items.cost, problem.budget)]
    limits += [Limit(name, items.uses[name], amount) for name, amount in problem.limits.items()]
    lower, upper = _serving(problem, demand), items.max_order
    if (quantities := _quantities(problem)) is not None:
        lower, upper = quantities.up(lower), quantities.down(upper)
    if lower.any():
        message = (
            "its service level needs an order of {:g}, but its max_order allows {:g}. Lower the "
            "service level, or raise the max_order."
        )
        require(lower <= upper, "max_order", message, lower, upper)
        for limit in (limit for limit in limits if not limit.holds(lower)):
            raise InputError(
                f"the service levels need {float(limit.used(lower)):,.2f} of the {limit.name}, "
                f"which is only {limit.amount:,.2f}. Lower them, or raise that limit."
            )
    rules = Rules(lower, upper, tuple(limits), quantities=quantities)
    _require_bounded(problem, rules, demand, profit)
    if np.isinf(rules.affordable).any():
        rules = replace(rules, horizon=needed(demand, profit, rules, 1e-13))
    return rules


def needed(demand: DemandVector, profit: Profit, rules: Rules, alpha: Number) -> Floats:
    """The order past which nothing is gained, if demand stays in its cut at ``alpha``."""
    likely = demand.law.quantile(np.full(demand.size, 1 - alpha / 2))
    most = np.maximum(np.maximum(demand.cut(alpha)[1], likely) - profit.stock, rules.lower)
    return np.where(profit.resold, np.inf, rules.quantities.up(most) if rules.quantities else most)


def _quantities(problem: Problem) -> Quantities | None:
    items = problem.items
    if not (problem.integer or items.pack_size.any() or items.min_order.any()):
        return None
    step = np.array(items.pack_size)
    if problem.integer:
        for at in np.flatnonzero(step != np.round(step)):  # packs of 2.5 come in fives
            from fractions import Fraction

            step[at] = Fraction(step[at]).limit_denominator(10**6).numerator
        step = np.maximum(step, 1)
    minimum = Quantities(step, np.zeros(len(step))).up(items.min_order)
    return Quantities(step, minimum)


def _serving(problem: Problem, demand: DemandVector) -> Floats:
    """The least order with which demand is within the stock at the wanted credibility."""
    levels = problem.items.service_level
    if problem.service_level:
        levels = np.where(levels > 0, levels, problem.service_level)
    if not levels.any():
        return np.zeros(demand.size)
    low = demand.cut(2 * np.minimum(levels, 0.5))[0]
    stock = np.where(levels > 0.5, demand.cut(2 * np.minimum(1 - levels, 0.5), strict=True)[1], low)
    message = "its demand has no upper end, so no order has service level 1. Ask for less."
    require(np.isfinite(stock), "service_level", message)
    return floats(np.maximum(stock * (levels > 0) - problem.items.on_hand, 0))


def _require_bounded(problem: Problem, rules: Rules, demand: DemandVector, profit: Profit) -> None:
    items = problem.items
    losing = profit.margin < profit.drop * (1 - 1e-12)
    if losing.all():
        return
    capped = np.isfinite(rules.affordable)
    message = (
        "salvage ({:g}) is above cost + leftover_cost ({:g}), so every extra unit makes money "
        "and the order is unbounded. Lower the salvage, or set a max_order."
    )
    outlay = items.cost + items.leftover_cost
    require(capped | ~profit.resold, "salvage", message, items.salvage, outlay)
    message = (
        "an unsold unit loses nothing and demand has no upper end, so the order is unbounded. "
        "Raise the cost, lower the salvage, or set a max_order."
    )
    require(capped | losing | ~demand.endless, "salvage", message)
