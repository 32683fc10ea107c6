"""The best order in packs: a Lagrangian bound, an order near it, and a search between them.

Invariant: ``found`` holds an allowed order, and a bound on all of them. Each step can only narrow
the *gap* between the two, so the search may stop after any of them.

1. Relax: price the constraints, for the bound (``relaxation``, or ``columns`` for several).
2. Round the relaxation's order to an allowed one (``rounding``, or ``beam`` for several).
3. Reduce: at those prices, the gap leaves only a *core* of items undecided (``core``).
   Under several constraints, list the orders nearest the bound, if they are few (``meeting``).
4. While that core is large, search a small part of it. A better order shrinks the core a lot.
5. Search the whole core: by ``knapsack`` under one limit, and otherwise by HiGHS.
"""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, total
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
from fuzzy_newsvendor.optimizers.exact.packs.several import Several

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
    in_packs, rules = rules.quantities.step.all(), tightened(rules)
    upper = concave.ceiling(rules)
    relaxed = _relaxed(curve, rules, upper, effort)
    effort.tell(relaxed.bound)
    found = replace(relaxed, order=rules.anchor)
    if _is_knapsack(rules) or not in_packs:
        found = _better(curve, found, rounded(curve, rules, relaxed.order, effort.aside))
    else:
        found = _under_several(curve, rules, upper, relaxed, effort)
    if _finished(curve, found, effort) or (effort.nodes == 0 and not _is_knapsack(rules)):
        return found

    def from_prices() -> float:
        """Reduced costs count from the relaxation's bound, even if a lower one is known."""
        return relaxed.bound - _value(curve, found)

    costs = ReducedCosts(curve, rules, upper, found.prices)
    hurried = replace(effort.aside, nodes=0 if effort.nodes == 0 else _FEW_NODES)
    quick = _QUICK_BY_KNAPSACK if _is_knapsack(rules) else 0
    for size in _PARTS:
        gap = from_prices()
        if len(costs.undecided(gap)) <= max(size, quick):
            break
        part = costs.near(found.order, size, gap)
        # Only its order is taken: a part's bound says nothing of the orders outside it.
        found = replace(found, order=_search(curve, rules, part, found, hurried).order)
        if _finished(curve, found, effort):
            return found
    return _search(curve, rules, costs.core(from_prices()), found, effort)


def search_core(
    curve: Concave, rules: Rules, core: Core, found: Optimum, effort: Effort
) -> Optimum:
    """By HiGHS. The bound is true if the core holds every order better than ``found``.

    The programme never values an order under its true worth, so its optimum is a bound. Each round
    solves it, completes its packs to an order, and makes it exact around both.
    """
    if _finished(curve, found, effort):
        return found
    if not core.items.size:
        only_order = core.base if rules.allows(core.base) else None
        return _closed(curve, _better(curve, found, only_order), effort)
    from fuzzy_newsvendor.optimizers.exact.milp.choices import MOST_CHOICES, Choices
    from fuzzy_newsvendor.optimizers.exact.milp.cuts import Cuts

    programme = (Choices if core.cells <= MOST_CHOICES else Cuts)(curve, rules, core)
    programme.cut_at(found.order[core.items])
    completions: dict[bytes, Floats | None] = {}
    for _ in range(_MOST_ROUNDS if effort.nodes is None else _FEW_ROUNDS):
        effort.watch(found.order)
        between = found.bound - _gap(curve, found), found.bound
        chosen, bound = programme.solve(effort, between, found.order[core.items])
        if chosen is None:
            break
        packs = settled_part(rules, core.order(chosen)).tobytes()
        no_tighter = bound > found.bound - _allowed(curve, found, effort) / 10
        if packs not in completions:
            completions[packs] = completed(curve, rules, core.order(chosen), effort.aside)
        elif no_tighter and completions[packs] is not None:
            break  # what is left of the gap is HiGHS's rounding
        order = completions[packs]
        found = _better(curve, replace(found, bound=min(found.bound, bound)), order)
        effort.tell(max(found.bound, _value(curve, found)))
        if _finished(curve, found, effort) or not programme.cut_at(_around(core, chosen, order)):
            break
    # HiGHS's rounding can leave its bound just under the order's true value.
    return replace(found, bound=found.bound - min(_gap(curve, found), 0.0))


def _under_several(
    curve: Concave, rules: Rules, upper: Floats, relaxed: Optimum, effort: Effort
) -> Optimum:
    """Plain rounding, the beams and the count, each only if the gap is still open."""
    unrounded = replace(relaxed, order=rules.anchor)
    found = _better(curve, unrounded, completed(curve, rules, rules.fit(relaxed.order), effort))
    if _finished(curve, found, effort) and not effort.expired:
        return found
    several = Several(curve, rules, ReducedCosts(curve, rules, upper, found.prices), effort)
    found = several.rounded(found, relaxed.order)
    if found.order is rules.anchor:
        found = _better(curve, found, rounded(curve, rules, relaxed.order, effort.aside))
    return found if effort.nodes == 0 else several.closed(found)


def _is_knapsack(rules: Rules) -> bool:
    return len(rules.limits) <= 1 and not rules.floors


def _relaxed(curve: Concave, rules: Rules, upper: Floats, effort: Effort) -> Optimum:
    """The least bound and its prices. The order may not be allowed."""
    if not _is_knapsack(rules):
        # Rounding starts from the prices, so they must be much closer than the bound need be.
        fine = min(max(100 * effort.precision**2, 1e-11), effort.precision)
        return generate(curve, rules, upper, replace(effort, precision=fine))
    found = relax(curve, rules, upper, concave.limits_of(rules)[0])
    return replace(found, prices=found.prices[: len(rules.limits)])


def _search(curve: Concave, rules: Rules, core: Core, found: Optimum, effort: Effort) -> Optimum:
    """By the knapsack search where it applies, and by HiGHS if that gives up."""
    if _is_knapsack(rules) and rules.limits and core.items.size:
        order, proven = close_gap(curve, rules.limits[0], core, found, _value(curve, found), effort)
        if rules.allows(order):
            found = _better(curve, found, order)
            if proven:
                return _closed(curve, found, effort)
    if effort.nodes == 0 or len(core.items) > _MOST_FOR_HIGHS:
        return found
    return search_core(curve, rules, core, found, effort)


def _around(core: Core, chosen: Floats, order: Floats | None) -> Floats:
    """The core's quantities in an answer and in its completion, and a step each way."""
    points = np.array([chosen, chosen if order is None else order[core.items]])
    step = np.where(core.quantities.step > 0, core.quantities.step, 1e-7 * chosen)
    return np.vstack([points, points - step, points + step])


def _value(curve: Concave, found: Optimum) -> float:
    return float(total(curve.value(found.order)))


def _gap(curve: Concave, found: Optimum) -> float:
    return found.bound - _value(curve, found)


def _allowed(curve: Concave, found: Optimum, effort: Effort) -> float:
    """The gap that counts as closed."""
    return effort.allowed(found.bound - _gap(curve, found), found.bound)


def _finished(curve: Concave, found: Optimum, effort: Effort) -> bool:
    return effort.is_settled(_value(curve, found), found.bound)


def _better(curve: Concave, found: Optimum, order: Floats | None) -> Optimum:
    """With this allowed order, if it is worth more."""
    if order is None or total(curve.value(order)) <= _value(curve, found):
        return found
    return replace(found, order=order)


def _closed(curve: Concave, found: Optimum, effort: Effort) -> Optimum:
    """With the bound of a finished search: no order is better by more than its tolerance."""
    beyond_tolerance = max(_gap(curve, found) - _allowed(curve, found, effort), 0)
    return replace(found, bound=found.bound - beyond_tolerance)
