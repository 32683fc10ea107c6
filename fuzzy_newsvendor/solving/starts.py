"""Where an automatic search begins: at the best orders of a simpler model.

That model joins grades by min, draws nothing, and has the standard market unless its own is
concave. ``simpler.py`` stands in for tariffs and rules that declare no form. It is solved for the
policy's own goal where that is known, and else for several, from bold to careful: the search's
first generation scores them all. Every effort here is a count, so a seed gives one order.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from operator import attrgetter
from typing import TypeAlias

import numpy as np

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, total
from fuzzy_newsvendor.model.curves import PerItem, is_closed_form
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort
from fuzzy_newsvendor.optimizers.exact.methods import maximise
from fuzzy_newsvendor.optimizers.exact.traced.roof import NotConcave
from fuzzy_newsvendor.optimizers.exact.witness import all_rules, good_order
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.policies.base import Levelled, Separable
from fuzzy_newsvendor.solving import simpler
from fuzzy_newsvendor.solving.allowance import affordable

Goal: TypeAlias = Callable[[Model], PerItem | None]

_CREDIBILITIES = (0.25, 0.55, 0.7, 0.8, 0.9, 0.95, 0.99)
_MOST_TRACED = 100
_MOST_PLANES = 12
_MOST_BRANCHED = 600
"""Items, added up over the goals."""
_NODES = 20
_HALVINGS = 20
_LEVELS_TRIED = 10


def starts(search: Search) -> Floats:
    """(k, n): repaired orders. There may be none, since a simpler model may have no best order."""
    model, problem = search.model, simpler.declared(search)
    if not (model.separable and search.size <= _MOST_TRACED):
        problem = replace(problem, market=None)
    orders: list[Floats] = []
    with suppress(InputError, NotConcave):
        solver = _Solver(search, Model(problem, model.mapping))
        for count, goal in enumerate(_goals(search, solver.simple), 1):
            if orders and solver.hurried:
                break
            with suppress(InputError, NotConcave):
                # One at a time, so that an order is kept though the next step fails.
                for order in solver.orders(goal, closely=count * search.size <= _MOST_BRANCHED):
                    orders.append(order)
        if cut_off := solver.cut_off:
            # They lie around a curved rule's best order, so their mean is nearer it than they are.
            orders += [np.mean(cut_off[len(cut_off) // 2 :], axis=0), cut_off[0]]
    return _allowed(search, search.repair(orders)) if orders else np.empty((0, search.size))


@dataclass
class _Solver:
    """``simple`` gains a plane for each order that was ``cut_off`` by an undeclared rule."""

    search: Search
    simple: Model
    cut_off: list[Floats] = field(default_factory=list)

    @property
    def hurried(self) -> bool:
        """Most of a time limit that the user set is kept for the search itself."""
        limit = self.search.time_limit
        return limit is not None and self.search.seconds > limit / 4

    def orders(self, goal: Goal, *, closely: bool) -> Iterator[Floats]:
        """Up to two good orders for one goal."""
        while (curve := _solvable(goal(self.simple), self.simple)) is not None:
            if not self._cuts_off(order := good_order(curve, self.simple)):
                break
        else:
            return
        if closely:
            order = self._closer(curve, self.simple, order)
        yield order
        model, problem = self.search.model, self.simple.problem
        if model.spending.pieces is None and problem.budget is not None and not self.hurried:
            # Chords can be cheaper than the tariff, and a repair would cut into what suppliers ask.
            over = float(model.spending.total(order)) - problem.budget
            if 0 < over < problem.budget / 2:
                poorer = Model(replace(problem, budget=problem.budget - 1.2 * over), model.mapping)
                order = good_order(curve, poorer)
                yield self._closer(curve, poorer, order) if closely else order

    def _cuts_off(self, order: Floats) -> bool:
        search, simple = self.search, self.simple
        if not search.model.undeclared or self.hurried:
            return False
        # A plane costs as much as n evaluations, if its rule asks for profit.
        rounds = min(_MOST_PLANES, affordable(search) // (2 * search.size))
        if len(self.cut_off) >= rounds or not (planes := simpler.planes(search, order)):
            return False
        self.cut_off.append(order)
        self.simple = Model(simpler.with_planes(simple.problem, planes), simple.mapping)
        return True

    def _closer(self, curve: PerItem, simple: Model, order: Floats) -> Floats:
        """Whom to buy from, and at which break, is a choice that prices alone often get wrong.

        A search seldom mends it, since many items must move at once. A few nodes of HiGHS do.
        """
        rules, limit = all_rules(simple), self.search.time_limit
        if self.hurried or (simple.spending.flat and not rules.terms and not rules.counts):
            return order
        effort = Effort.within(None if limit is None else limit / 4)
        return maximise(curve, rules, replace(effort, gap=1e-3, nodes=_NODES)).order


def _goals(search: Search, simple: Model) -> list[Goal]:
    policy = search.objective.policy
    goals: list[Goal] = [attrgetter("expected")]
    if declares(policy, Separable) and (own := policy.curve(simple)) is not None:
        if own is simple.expected and search.model.conjunction.levelwise:
            return goals
        goals = goals if own is simple.expected else [policy.curve, *goals]
    elif declares(policy, Levelled):
        # The level depends on the rules, and planes are found more cheaply for expected profit.
        goals.insert(1 if search.model.undeclared else 0, partial(_at_highest_level, policy))
    elif simple.separable:
        return [*goals, attrgetter("classical"), *_ladder()]
    # Another conjunction widens or narrows the cuts, much as another credibility does.
    return goals if search.model.conjunction.levelwise else [*goals, *_ladder()]


def _ladder() -> list[Goal]:
    return [partial(Model.assured, credibility=level) for level in _CREDIBILITIES]


def _solvable(curve: PerItem | None, simple: Model) -> PerItem | None:
    """None where the exact methods cannot take the curve."""
    if curve is None:
        return None
    solvable = curve is simple.expected or is_closed_form(curve) or not simple.dented
    return curve if solvable else None


def _at_highest_level(policy: Levelled, simple: Model) -> PerItem | None:
    """The policy's curve at about the highest level at which an order reaches the target."""
    low, high, reaching = 0.0, 1.0, None
    for _ in range(_LEVELS_TRIED):
        level = (low + high) / 2
        if (curve := _solvable(policy.curve_at(simple, level), simple)) is None:
            return None
        if total(curve.value(good_order(curve, simple))) >= policy.target:
            low, reaching = level, curve
        else:
            high = level
    return curve if reaching is None else reaching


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
