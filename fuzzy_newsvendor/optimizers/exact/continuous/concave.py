"""The best order in any quantities, for concave curves.

With no constraint between them, each item orders up to its critical fractile.

Often only one constraint binds. The best order under that one alone then meets the others, and is
the best under all. So each limit is tried alone (``multiplier``) before all together (``columns``).
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats, total
from fuzzy_newsvendor.model.constraints import Limit
from fuzzy_newsvendor.model.curves import Curve
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.continuous.multiplier import allocate
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Effort, Optimum


def maximise(curve: Concave, rules: Rules, effort: Effort) -> Optimum:
    """The best order, with a price for each limit and floor: 0 for those that do not bind."""
    if (order := each_alone(curve, rules)) is not None:
        return Optimum(order, float(total(curve.value(order))), ())
    upper = ceiling(rules)
    for place, limit in enumerate(limits_of(rules)):
        found = allocate(curve, rules.lower, upper, limit)
        if all(other is limit or other.holds(found.order) for other in rules.shared):
            prices = tuple(found.prices[0] * (at == place) for at in range(len(rules.shared)))
            return Optimum(rules.settle(found.order), found.bound, prices)
    from fuzzy_newsvendor.optimizers.exact.continuous.columns import generate

    found = generate(curve, rules, upper, effort)
    return replace(found, order=rules.settle(found.order))


def each_alone(curve: Concave, rules: Rules) -> Floats | None:
    """The closed form, if nothing ties the items and each has a peak."""
    if rules.tying or rules.quantities is not None or not isinstance(curve, Curve):
        return None
    if not (curve.margin < curve.drop * (1 - 1e-9)).all():  # only a ceiling would stop it
        return None
    order = curve.demanded(0.0, rules.lower, rules.upper)
    return order if order.max() < np.inf else None


def limits_of(rules: Rules) -> Sequence[Limit]:
    """The limits, or else one that nothing uses, so that there is always a price to search on."""
    return rules.limits or [Limit("", np.zeros(len(rules.lower)), 0.0)]


def ceiling(rules: Rules) -> Floats:
    """Finite upper bounds that cut off no best order.

    A bound that a limit implies is loosened, or it would take the limit's place and its price.
    """
    loosened = 2 * rules.affordable + 1
    if rules.quantities is not None:
        loosened = rules.quantities.up(loosened) * (rules.affordable > 0)
    return floats(np.minimum(np.minimum(rules.upper, rules.horizon), loosened))
