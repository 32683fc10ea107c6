"""The best order in any quantities, for concave curves."""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.model.constraints import Limit
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.continuous.columns import generate
from fuzzy_newsvendor.optimizers.exact.continuous.multiplier import allocate
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Effort, Optimum


def maximise(curve: Concave, rules: Rules, effort: Effort) -> Optimum:
    """Tries each limit alone first, since often only one constraint binds."""
    upper = ceiling(rules)
    for place, limit in enumerate(rules.limits or [Limit("", np.zeros(len(upper)), 0.0)]):
        found = allocate(curve, rules.lower, upper, limit)
        if all(other is limit or other.holds(found.order) for other in rules.shared):
            prices = tuple(found.prices[0] * (at == place) for at in range(len(rules.shared)))
            return Optimum(rules.settle(found.order), found.bound, prices)
    found = generate(curve, rules, upper, effort)
    return replace(found, order=rules.settle(found.order))


def ceiling(rules: Rules) -> Floats:
    """Finite upper bounds that cut off no best order.

    A bound that a limit implies is loosened, or it would take the limit's place and its price.
    """
    loosened = 2 * rules.affordable + 1
    if rules.quantities is not None:
        loosened = rules.quantities.up(loosened) * (rules.affordable > 0)
    return floats(np.minimum(np.minimum(rules.upper, rules.horizon), loosened))
