"""Among the orders that a policy likes best, the one with the most expected profit."""

import numpy as np

from fuzzy_newsvendor.model.profit import Curve
from fuzzy_newsvendor.model.rules import Floor, Rules
from fuzzy_newsvendor.numerics import Floats, total
from fuzzy_newsvendor.optimizers.exact.columns import lagrangian
from fuzzy_newsvendor.optimizers.exact.concave import ceiling, maximise
from fuzzy_newsvendor.optimizers.exact.multiplier import allocate
from fuzzy_newsvendor.optimizers.exact.optimum import Optimum


def break_ties(curve: Curve, found: Optimum, rules: Rules, expected: Curve) -> Floats:
    """Every best order lies where each item's slope equals its price: search that box."""
    blend, charge, _ = lagrangian(curve, rules, found.prices)
    margin, upper = 1e-10 * (charge + curve.drop) + 1e-90, ceiling(rules)
    least = np.minimum(blend.demanded(charge + margin, rules.lower, upper), found.order)
    most = np.maximum(blend.demanded(charge - margin, rules.lower, upper), found.order)
    if not np.any(least < most * (1 - 1e-6)):
        return found.order
    if len(found.prices) > 1 or rules.floors:
        score = float(total(curve.value(found.order)))
        return with_floor(expected, rules, curve, score, found.order)
    if not np.any(charge > margin):
        return maximise(expected, rules.relaxed(lower=least, upper=most)).order
    # The limit is worth something, so the tied items must still use all of it.
    most = np.where(charge > 0, most, expected.demanded(charge, least, most))
    return rules.settle(allocate(expected, least, most, rules.limits[0], use_all=True).order)


def with_floor(expected: Curve, rules: Rules, curve: Curve, amount: float, known: Floats) -> Floats:
    """The most expected profit with ``curve`` at ``amount`` or more, as it is for ``known``."""
    return maximise(expected, rules.with_floor(Floor("score", curve, amount), known)).order
