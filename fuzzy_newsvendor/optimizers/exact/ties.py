"""Among the orders that a policy likes best, the one with the most expected profit."""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, total
from fuzzy_newsvendor.model.constraints import Floor, Limit
from fuzzy_newsvendor.model.curves import Curve, PerItem, Weighted, dents_of
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.continuous.concave import ceiling
from fuzzy_newsvendor.optimizers.exact.continuous.multiplier import allocate
from fuzzy_newsvendor.optimizers.exact.duality.core import ReducedCosts
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import Blend, lagrangian, respond
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort, Optimum
from fuzzy_newsvendor.optimizers.exact.methods import is_plain, maximise
from fuzzy_newsvendor.optimizers.exact.packs import discrete

# Ties among packs are searched with a fixed effort, not a clock, so that a run can be repeated.
_MOST_TIED_ITEMS = 300
_NODES = 500
# With dents, branching on more items takes seconds, for a thousandth of the profit.
_MOST_DENTED_ITEMS = 20


def after_score(effort: Effort, gap: float) -> Effort:
    """The effort for ties. With a ``gap``, the user wants no long search for these either."""

    def watch(_: Floats | None) -> object:
        return effort.watch(None)  # these orders raise no score, and are costly to value

    return replace(effort.aside, watch=watch, nodes=0 if gap else None).content_with(gap)


def break_ties(
    curve: PerItem, found: Optimum, rules: Rules, expected: PerItem, effort: Effort
) -> Floats:
    """An order that scores as well as the one ``found``, with as much expected profit as may be."""
    if not (isinstance(curve, Curve) and isinstance(expected, Curve) and is_plain(curve, rules)):
        return _by_trace(curve, found.order, rules, expected, effort)
    if rules.quantities is not None:
        return _among_packs(curve, found, rules, expected, effort)
    return _in_any_amounts(curve, found, rules, expected, effort)


def _in_any_amounts(
    curve: Curve, found: Optimum, rules: Rules, expected: Curve, effort: Effort
) -> Floats:
    """Every best order lies where each item's slope equals its price: search that box."""
    score = float(total(curve.value(found.order)))
    blend, charge, _ = lagrangian(curve, rules, found.prices)
    margin, upper = 1e-10 * (charge + curve.drop) + 1e-90, ceiling(rules)
    least = np.minimum(blend.demanded(charge + margin, rules.lower, upper), found.order)
    most = np.maximum(blend.demanded(charge - margin, rules.lower, upper), found.order)
    typical = expected.law.expectation()
    if not (tied := np.flatnonzero(most - least > 1e-6 * (most + typical))).size:
        return found.order
    if len(found.prices) > 1 or rules.floors:
        return with_floor(expected, rules, Floor("score", curve, score), found.order, effort)
    limit = rules.limits[0] if rules.limits else Limit("", np.zeros(len(upper)), 0.0)
    order, use, some = found.order.copy(), limit.use[tied], expected.take(tied)
    least, most = least[tied], most[tied]
    # If the limit is worth something, the tied items must still use all that they did.
    binding = bool(np.any(charge > margin))
    spare = 0.0 if binding else max(limit.amount - float(limit.used(order)), 0.0)
    most = np.where(use > 0, most, some.demanded(0 * use, least, most))
    share = Limit(limit.name, use, float(use @ order[tied]) + spare)
    order[tied] = allocate(some, least, most, share, use_all=binding).order
    return rules.settle(order)


def for_ties(items: int, effort: Effort) -> Effort:
    searched = items <= _MOST_TIED_ITEMS and effort.nodes != 0
    return replace(effort, nodes=_NODES if searched else 0)


def with_floor(
    expected: PerItem, rules: Rules, floor: Floor, known: Floats, effort: Effort
) -> Floats:
    """The most expected profit above a floor, which the order ``known`` reaches."""
    effort = for_ties(len(known), effort)
    if len(known) > _MOST_DENTED_ITEMS and (dents_of(expected) or dents_of(floor.curve)):
        effort = replace(effort, nodes=0)
    if floor.holds(unhindered := maximise(expected, rules, effort).order):
        return unhindered
    return maximise(expected, rules.with_floor(floor, known), effort).order


def _by_trace(
    curve: PerItem, known: Floats, rules: Rules, expected: PerItem, effort: Effort
) -> Floats:
    """As ``_by_weight``, for any scores. They give no slopes, so their sizes set the weight."""
    parts = [one.value(known) for one in (curve, expected)]
    (score, profit), (size, money) = total(np.array(parts)), total(np.abs(parts))
    money = money or 1.0
    effort = replace(for_ties(len(known), effort), gap=1e-10, precision=1e-11)
    for share in () if effort.expired else (1e-5, 1e-7):
        both = Weighted(((share * (size or money) / money, expected), (1.0, curve)))
        order = maximise(both, replace(rules, witness=known), effort).order
        # A smooth score has no ties, and gives way to the trace by a hair that is not worth it.
        if total(expected.value(order)) <= profit + 10 * share * money:
            break
        if total(curve.value(order)) >= score - 1e-9 * abs(score) - 1e-13 * size:
            return order
    return known


def _by_weight(
    curve: Curve, known: Floats, rules: Rules, expected: Curve, effort: Effort
) -> Floats:
    """Add a trace of expected profit to the score: too little to outweigh any real difference."""
    floor = Floor("score", curve, float(total(curve.value(known))))
    trace = curve.drop.sum() / (expected.drop.sum() or 1.0)
    for weight in (1e-5 * trace, 1e-8 * trace) if trace else ():
        both = Blend([(weight, expected), (1.0, curve)])
        order = discrete.maximise(both, rules, replace(effort, gap=1e-13, nodes=0)).order
        if floor.holds(order):
            return max(order, known, key=lambda one: float(total(expected.value(one))))
    return known if trace else maximise(expected, rules, effort).order


def _among_packs(
    curve: Curve, found: Optimum, rules: Rules, expected: Curve, effort: Effort
) -> Floats:
    assert rules.quantities is not None
    if len(rules.limits) <= 1 and not rules.floors and np.all(rules.quantities.step > 0):
        return _by_weight(curve, found.order, rules, expected, effort)
    floor = Floor("score", curve, float(total(curve.value(found.order))))
    upper = ceiling(rules)
    costs = ReducedCosts(curve, rules, upper, found.prices)
    core = costs.core(max(costs.bound - floor.amount, 0.0))
    if not core.items.size:
        return found.order
    effort = for_ties(len(core.items), effort)
    if effort.nodes == 0:
        # Too many for HiGHS. Try the most profitable order within the core's ranges.
        least, most = core.order(core.least * ~core.optional), core.order(core.most)
        ranges = replace(rules, lower=least, upper=most, witness=found.order)
        order = maximise(expected, ranges, effort).order
        return order if floor.holds(order) else found.order
    start = Optimum(found.order, float(total(respond(expected, 0 * upper, rules, upper)[1])), ())
    tied = rules.with_floor(floor, found.order)
    return discrete.search_core(expected, tied, core, start, effort).order
