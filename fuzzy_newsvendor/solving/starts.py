"""Where an automatic search begins: at the best orders of a simpler model.

That model joins grades by min, draws nothing, and has the standard market unless its own is
concave. ``simpler.py`` stands in for tariffs and rules that declare no form. It is solved for the
policy's own goal where that is known, and else for several, from bold to careful: the search's
first generation scores them all. Every effort here is a count, so a seed gives one order.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import TypeAlias

import numpy as np

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, total
from fuzzy_newsvendor.model.curves import PerItem, is_closed_form
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.optimizers.exact.traced.roof import NotConcave
from fuzzy_newsvendor.optimizers.exact.witness import good_order
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.policies.base import Levelled, Separable
from fuzzy_newsvendor.solving import simpler
from fuzzy_newsvendor.solving.allowance import affordable

Goal: TypeAlias = Callable[[Model], PerItem | None]

_CREDIBILITIES = (0.25, 0.55, 0.7, 0.8, 0.9, 0.95, 0.99)
_MOST_TRACED = 100
_MOST_PLANES = 12
_HALVINGS = 20


def starts(search: Search) -> Floats:
    """(k, n): repaired orders. There may be none, since a simpler model may have no best order."""
    model, problem = search.model, simpler.declared(search)
    if not (model.separable and search.size <= _MOST_TRACED):
        problem = replace(problem, market=None)
    # A plane costs as much as n evaluations, if its rule asks for profit.
    rounds = min(_MOST_PLANES, affordable(search) // (2 * search.size)) if model.undeclared else 0
    orders: list[Floats] = []
    cut_off: list[Floats] = []
    with suppress(InputError, NotConcave):
        simple = Model(problem, model.mapping)
        for goal in _goals(search, simple):
            if orders and _hurried(search):
                break
            with suppress(InputError, NotConcave):
                while (order := _best(goal(simple), simple)) is not None:
                    more = len(cut_off) < rounds and not _hurried(search)
                    if not (more and (planes := simpler.planes(search, order))):
                        orders.append(order)
                        break
                    cut_off.append(order)
                    simple = Model(simpler.with_planes(simple.problem, planes), model.mapping)
    if cut_off:
        # They lie around a curved rule's best order, so their mean is nearer it than any of them.
        orders += [np.mean(cut_off[len(cut_off) // 2 :], axis=0), cut_off[0]]
    return _allowed(search, search.repair(orders)) if orders else np.empty((0, search.size))


def _hurried(search: Search) -> bool:
    """Most of a time limit that the user set is kept for the search itself."""
    return search.time_limit is not None and search.seconds > search.time_limit / 4


def _goals(search: Search, simple: Model) -> list[Goal]:
    policy = search.objective.policy
    goals: list[Goal] = [attrgetter("expected")]
    if declares(policy, Separable) and (own := policy.curve(simple)) is not None:
        if own is simple.expected and search.model.conjunction.levelwise:
            return goals
        goals = goals if own is simple.expected else [policy.curve, *goals]
    elif declares(policy, Levelled):
        goals = [partial(_at_highest_level, policy), *goals]
    elif simple.separable:
        return [*goals, attrgetter("classical"), *_ladder()]
    # Another conjunction widens or narrows the cuts, much as another credibility does.
    return goals if search.model.conjunction.levelwise else [*goals, *_ladder()]


def _ladder() -> list[Goal]:
    return [partial(Model.assured, credibility=level) for level in _CREDIBILITIES]


def _best(curve: PerItem | None, simple: Model) -> Floats | None:
    """None where the exact methods cannot take the curve."""
    if curve is None:
        return None
    solvable = curve is simple.expected or is_closed_form(curve) or not simple.dented
    return good_order(curve, simple) if solvable else None


def _at_highest_level(policy: Levelled, simple: Model) -> PerItem | None:
    """The policy's curve at about the highest level at which an order reaches the target.

    As in Dinkelbach's method, each order is best at the level that the one before it reached.
    """
    order, level, curve = good_order(simple.expected, simple), -1.0, None
    for _ in range(4):
        low, high = 0.0, 1.0
        for _ in range(_HALVINGS):
            if (there := policy.curve_at(simple, middle := (low + high) / 2)) is None:
                return None
            reached = total(there.value(order)) >= policy.target
            low, high = (middle, high) if reached else (low, middle)
        if low < level + 1e-3:
            break
        level, curve = low, policy.curve_at(simple, (low + high) / 2)
        if (better := _best(curve, simple)) is None:
            return None
        order = better
    return curve


def _allowed(search: Search, orders: Floats) -> Floats:
    """Those that break an undeclared rule are drawn toward an allowed order, until they do not."""
    wrong = ~search.allows(orders) if search.model.undeclared else np.zeros(len(orders), bool)
    safe = np.vstack([orders[~wrong], search.rules.anchor])
    if not wrong.any() or not (known := search.allows(safe)).any():
        return orders
    far, inside = orders[wrong], safe[known][-1]
    best, low = np.tile(inside, (len(far), 1)), np.zeros((len(far), 1))
    for halving in range(1, _HALVINGS):
        share = low + 0.5**halving
        tried = search.repair(inside + share * (far - inside))
        fine = search.allows(tried)
        best[fine], low[fine] = tried[fine], share[fine]
    return np.vstack([orders[~wrong], best])
