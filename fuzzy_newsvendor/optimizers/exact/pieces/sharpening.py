"""At fixed prices, each supplier that sits on a threshold is a small problem of its own.

Its multipliers mix two orders, one on each side of the threshold. Solving it closes that gap from
both ends, and the work grows only with the number of suppliers.
"""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort
from fuzzy_newsvendor.optimizers.exact.pieces.by_supplier import BySupplier
from fuzzy_newsvendor.optimizers.exact.pieces.deals import NONE
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.programme import Programme
from fuzzy_newsvendor.optimizers.exact.pieces.sums import Sum
from fuzzy_newsvendor.optimizers.exact.pieces.thresholds import Thresholds

_FEW_NODES = 200
# A supplier's best order is usually very near its bound, so it is looked for there first.
_DEPTHS = (2e-4, 1e-3, 5e-3, np.inf)


def sharpen(priced: BySupplier, effort: Effort) -> None:
    """Improve the orders and bounds of the suppliers whose two are farthest apart."""
    deals, effort = priced.deals, replace(effort, nodes=_FEW_NODES)
    allowed = effort.allowed(priced.bound, priced.bound) / 4
    values, solved = _values(priced, priced.order), np.zeros(len(priced.best), dtype=bool)
    in_packs = deals.sums(1.0 * (priced.offers.step == 0)) == 0
    for depth in _DEPTHS:
        gaps = np.where(solved, 0, np.maximum(priced.best - values, 0))
        ranked = np.argsort(gaps)
        if not (widest := ranked[gaps[ranked].cumsum() > allowed]).size:
            return
        gaps = np.where(in_packs, np.minimum(gaps, depth * (np.abs(priced.best) + 1e-9)), gaps)
        core, order, best = priced.within(gaps), priced.order.copy(), priced.best.copy()
        for at in widest[::-1]:
            items, floor = np.flatnonzero(deals.owner == at), best[at] - gaps[at]
            if effort.expired or not core.open[:, items].any(axis=0).all():
                continue
            own, lagrangian = core.take(items), replace(priced.lagrangian.take(items), constant=0.0)
            found = Thresholds(lagrangian, own, floor, priced.on_goods(at)).best()
            if found is None or (found[1] > floor and not _meets_terms(own, found[0])):
                found = _by_highs(
                    lagrangian, own, order[items], best[at], allowed / len(gaps), effort
                )
                solved[at] = found is not None and found[1] > floor
            if found is not None:
                # Outside the core, no order is above the floor.
                bound = max(found[1], floor, priced.bounds[NONE, at])
                order[items], best[at] = found[0], min(best[at], bound)
        if (dropped := priced.bounds[NONE] > np.maximum(values, _values(priced, order))).any():
            order = np.where(dropped[deals.owner], priced.order_in(NONE), order)
        better = (reached := _values(priced, order)) > values
        values = np.maximum(values, reached)
        priced.improve(np.where(better[deals.owner], order, priced.order), best)


def narrowed(priced: BySupplier, gap: float, effort: Effort) -> Offers:
    """As ``within``, and tighter where a supplier's own bound is under that of its multipliers."""
    core = priced.within(gap)
    assert core.deals is not None
    is_open, least, most = core.open.copy(), core.least.copy(), core.most.copy()
    sharpened = (priced.best < priced.bounds.max(axis=0)) & ~core.deals.open[NONE]
    for at in np.flatnonzero(sharpened).tolist():
        if effort.expired:
            break
        items = np.flatnonzero(core.deals.owner == at)
        lagrangian, floor = priced.lagrangian.take(items), priced.best[at] - gap
        if own := Thresholds(lagrangian, core.take(items), floor, priced.on_goods(at)).narrowed():
            is_open[:, items], least[:, items], most[:, items] = own.open, own.least, own.most
    return replace(core, open=is_open, least=least, most=most)


def _meets_terms(own: Offers, order: Floats) -> bool:
    assert own.deals is not None
    return bool(np.isfinite(own.deals.due(*own.totals(order))).all())


def _by_highs(
    lagrangian: Sum, own: Offers, known: Floats, bound: float, gap: float, effort: Effort
) -> tuple[Floats, float] | None:
    if not own.undecided.size:
        return None
    programme = Programme([lagrangian], own)
    programme.add_lines(known)
    taken, bound = programme.solve(known, bound, gap, effort)
    return None if taken is None else (taken[1], bound)


def _values(priced: BySupplier, order: Floats) -> Floats:
    """What each supplier adds at these prices; minus infinity if the order misses its terms."""
    offers, deals, lagrangian = priced.offers, priced.deals, priced.lagrangian
    due = deals.due(*offers.totals(order))
    met = np.isfinite(due)
    own = deals.sums(lagrangian.each(offers.chosen(offers.holding(order)), order))
    return np.where(met, own + lagrangian.per_spend * np.where(met, due, 0), -np.inf)
