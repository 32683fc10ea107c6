"""Dented scores in packs, at flat costs and under one limit: a multiple-choice knapsack.

The search in ``packs/knapsack`` reads a table of values, and so needs no concavity. It does need
each item's best quantity at the bound's price, and that is what the offers give.
"""

from dataclasses import dataclass, replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, floats
from fuzzy_newsvendor.model.curves import Curve, Dented, terms_of
from fuzzy_newsvendor.optimizers.exact.duality.core import Core
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Optimum
from fuzzy_newsvendor.optimizers.exact.packs.knapsack import close_gap
from fuzzy_newsvendor.optimizers.exact.pieces.priced import Priced
from fuzzy_newsvendor.optimizers.exact.pieces.prices import Relaxation
from fuzzy_newsvendor.optimizers.exact.pieces.standing import Standing


@dataclass(frozen=True)
class _Takings:
    terms: list[tuple[float, Curve | Dented]]

    def value(self, order: Floats) -> Floats:
        return floats(sum(weight * one.value(order) for weight, one in self.terms))

    def take(self, index: Indices) -> "_Takings":
        return _Takings([(weight, one.take(index)) for weight, one in self.terms])


def by_knapsack(standing: Standing, root: Relaxation) -> bool:
    """Improve the order in hand, if the problem is of this kind. True if that proves it."""
    rules, (terms, paid, _) = standing.rules, terms_of(standing.score)
    plain = len(rules.limits) == 1 and not (paid or rules.sides or rules.floors)
    if not (plain and standing.offers.step.all() and isinstance(root.priced, Priced)):
        return False
    if standing.order is None or standing.finished:
        return False
    offers = root.priced.within(root.bound - standing.value)
    if not (items := offers.undecided).size:
        return False
    some = offers.take(items)
    ordered = some.open & some.ordered
    least = np.where(ordered, some.least, np.inf).min(axis=0)
    most = (some.most * ordered).max(axis=0)
    core = Core(root.priced.order, items, least, most, some.open[0], some.quantities)
    takings = _Takings([(by, one) for by, one in terms if isinstance(one, Curve | Dented)])
    limit = replace(rules.limits[0], amount=standing.sums[1].constant)
    found = Optimum(standing.order, root.bound, tuple(root.prices.tolist()))
    order, proven = close_gap(takings, limit, core, found, standing.value, standing.effort)
    standing.keep(order)
    if proven := proven and bool(rules.allows(order)):
        standing.tighten(standing.enough)
    return proven
