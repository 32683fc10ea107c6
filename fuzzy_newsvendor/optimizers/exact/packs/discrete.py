"""The best order in packs: a Lagrangian bound, an order near it, and a search between them."""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, total
from fuzzy_newsvendor.model.constraints import Limit
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.continuous import concave
from fuzzy_newsvendor.optimizers.exact.continuous.columns import generate
from fuzzy_newsvendor.optimizers.exact.duality.core import Core, ReducedCosts
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Effort, Optimum
from fuzzy_newsvendor.optimizers.exact.packs.knapsack import close_gap
from fuzzy_newsvendor.optimizers.exact.packs.relaxation import relax
from fuzzy_newsvendor.optimizers.exact.packs.rounding import (
    completed,
    rounded,
    settled_part,
    tightened,
)

_MOST_ROUNDS = 60
_FEW_ROUNDS = 6
_FEW_NODES = 200
_PARTS = (40, 160, 640)
_QUICK_BY_KNAPSACK = 500
# On a larger programme HiGHS proves nothing, and looks at its clock only every few seconds.
_MOST_FOR_HIGHS = 5000


def maximise(curve: Concave, rules: Rules, effort: Effort) -> Optimum:
    """Under any rules. At the deadline, the best order so far comes back with the bound so far."""
    if rules.quantities is None:
        return concave.maximise(curve, rules, effort)
    rules = tightened(rules)
    upper = concave.ceiling(rules)
    simple = len(rules.limits) <= 1 and not rules.floors
    if simple:
        limit = rules.limits[0] if rules.limits else Limit("", np.zeros(len(upper)), 0.0)
        found = relax(curve, rules, upper, limit)
        found = replace(found, prices=found.prices[: len(rules.limits)])
    else:
        found = generate(curve, rules, upper, effort)
    found = _better(
        curve,
        replace(found, order=rules.anchor),
        rounded(curve, rules, found.order, effort),
    )
    if _finished(curve, found, effort) or (effort.nodes == 0 and not simple):
        return found
    costs = ReducedCosts(curve, rules, upper, found.prices)
    # A few items are quick to search, and their best order usually shrinks the true core a lot.
    hurried = replace(effort, nodes=0 if effort.nodes == 0 else _FEW_NODES)
    for size in _PARTS:
        gap = _gap(curve, found)
        if len(costs.undecided(gap)) <= (max(size, _QUICK_BY_KNAPSACK) if simple else size):
            break
        part = costs.near(found.order, size, gap)
        found = replace(found, order=_search(curve, rules, part, found, hurried).order)
        if _finished(curve, found, effort):
            return found
    return _search(curve, rules, costs.core(_gap(curve, found)), found, effort)


def _search(curve: Concave, rules: Rules, core: Core, found: Optimum, effort: Effort) -> Optimum:
    if len(rules.limits) == 1 and not rules.floors and core.items.size:
        value = float(total(curve.value(found.order)))
        order, proven = close_gap(curve, rules.limits[0], core, found, value, effort)
        if rules.allows(order):
            found = _better(curve, found, order)
            if proven:
                return _closed(curve, found, effort)
    if effort.nodes == 0 or len(core.items) > _MOST_FOR_HIGHS:
        return found
    return search_core(curve, rules, core, found, effort)


def search_core(
    curve: Concave, rules: Rules, core: Core, found: Optimum, effort: Effort
) -> Optimum:
    """By HiGHS. The bound is true if the core holds every order better than ``found``."""
    if _finished(curve, found, effort):
        return found
    if not core.items.size:
        return _closed(
            curve, _better(curve, found, core.base if rules.allows(core.base) else None), effort
        )
    from fuzzy_newsvendor.optimizers.exact.milp.choices import MOST_CHOICES, Choices
    from fuzzy_newsvendor.optimizers.exact.milp.cuts import Cuts

    programme = (Choices if core.cells <= MOST_CHOICES else Cuts)(curve, rules, core)
    programme.cut_at(found.order[core.items])
    tried: dict[bytes, Floats | None] = {}
    for _ in range(_MOST_ROUNDS if effort.nodes is None else _FEW_ROUNDS):
        effort.watch(found.order)
        between = found.bound - _gap(curve, found), found.bound
        chosen, bound = programme.solve(effort, between, found.order[core.items])
        if chosen is None:
            break
        if (key := settled_part(rules, core.order(chosen)).tobytes()) not in tried:
            tried[key] = completed(curve, rules, core.order(chosen), effort)
        elif bound > found.bound - _allowed(curve, found, effort) / 10 and tried[key] is not None:
            break  # what is left of the gap is HiGHS's rounding
        order = tried[key]
        found = _better(curve, replace(found, bound=min(found.bound, bound)), order)
        points = np.array([chosen, chosen if order is None else order[core.items]])
        step = np.where(core.quantities.step > 0, core.quantities.step, 1e-7 * chosen)
        if _finished(curve, found, effort):
            break
        if not programme.cut_at(np.vstack([points, points - step, points + step])):
            break
    return replace(found, bound=found.bound - min(_gap(curve, found), 0.0))


def _finished(curve: Concave, found: Optimum, effort: Effort) -> bool:
    value, bound = float(total(curve.value(found.order))), found.bound
    return effort.is_over(value) or bound - value <= effort.allowed(value, bound)


def _gap(curve: Concave, found: Optimum) -> float:
    return found.bound - float(total(curve.value(found.order)))


def _allowed(curve: Concave, found: Optimum, effort: Effort) -> float:
    return effort.allowed(found.bound - _gap(curve, found), found.bound)


def _better(curve: Concave, found: Optimum, order: Floats | None) -> Optimum:
    if order is None or total(curve.value(order)) <= total(curve.value(found.order)):
        return found
    return replace(found, order=order)


def _closed(curve: Concave, found: Optimum, effort: Effort) -> Optimum:
    """No order is better by more than the search's tolerance."""
    return replace(
        found, bound=found.bound - max(_gap(curve, found) - _allowed(curve, found, effort), 0)
    )
