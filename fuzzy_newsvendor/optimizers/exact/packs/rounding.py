"""From a relaxation's order to an allowed one, and limits tightened to what packs can reach."""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.model.constraints import Limit
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.continuous import concave
from fuzzy_newsvendor.optimizers.exact.continuous.columns import generate
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import curve_of
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Effort

_MOST_RETRIES = 8
_TICKS = 1e4  # to a unit of a limit: costs of up to four decimals are whole numbers of ticks


def tightened(rules: Rules) -> Rules:
    """If every pack costs a multiple of 0.06, a budget of 100 is really one of 99.96."""
    assert rules.quantities is not None
    step = rules.quantities.step

    def tighten(limit: Limit) -> Limit:
        ticks = _TICKS * limit.use * step
        whole = np.round(ticks)
        if np.any((step == 0) & (limit.use > 0)) or not 0 < whole.max() < 2**53:
            return limit
        if not np.allclose(ticks, whole, rtol=1e-14, atol=0):
            return limit
        unit = int(np.gcd.reduce(whole.astype(np.int64)))
        reachable = np.floor(_TICKS * limit.amount / unit * (1 + 1e-12)) * unit / _TICKS
        return replace(limit, amount=min(float(reachable), limit.amount))

    return replace(rules, limits=tuple(map(tighten, rules.limits)))


def rounded(curve: Concave, rules: Rules, blend: Floats, effort: Effort) -> Floats:
    """Rounding can drop under a floor. Then aim higher, by more than the miss, and round again."""
    aim, upper = rules, concave.ceiling(rules)
    for retry in range(_MOST_RETRIES):
        fitted = rules.fit(blend)
        if (order := completed(curve, rules, fitted, effort)) is not None:
            return order
        floors = []
        for floor, aimed in zip(rules.floors, aim.floors, strict=True):
            miss = max(floor.amount - float(floor.reached(fitted)), 0.0) * 1.5 ** (1 + retry)
            highest = float(floor.reached(rules.anchor))
            floors.append(replace(floor, amount=min(aimed.amount + miss, highest)))
        if effort.expired or [one.amount for one in floors] == [one.amount for one in aim.floors]:
            break
        aim = replace(rules, floors=tuple(floors))
        blend = generate(curve, aim, upper, effort).order
    return rules.repair(blend)


def settled_part(rules: Rules, order: Floats) -> Floats:
    """The choices in an order that are not a matter of degree; -1 for each that is."""
    assert rules.quantities is not None
    fixed = (rules.quantities.step > 0) | ((order == 0) & (rules.quantities.minimum > 0))
    return np.where(fixed, order, -1.0)


def completed(curve: Concave, rules: Rules, order: Floats, effort: Effort) -> Floats | None:
    """The order with its packs kept and its other items made best; None if that breaks a rule."""
    assert rules.quantities is not None
    if (fixed := settled_part(rules, order) >= 0).all():
        return order if rules.allows(order) else None
    lower = np.where(fixed, order, np.maximum(rules.lower, rules.quantities.minimum))
    inner = rules.relaxed(lower=lower, upper=np.where(fixed, order, rules.upper))
    if not inner.allows(lower):
        return None
    for floor in rules.floors:  # each needs an order that is known to meet it
        witness = concave.maximise(curve_of(floor), inner, effort).order
        if not floor.holds(witness):
            return order if rules.allows(order) else None
        inner = inner.with_floor(floor, witness)
    return concave.maximise(curve, inner, effort).order
