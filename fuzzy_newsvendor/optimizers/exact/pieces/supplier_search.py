"""A short branch and bound on suppliers' states, for many items.

The lowest bound has two gaps. It mixes two states of at most one supplier for each rule: split on
that supplier. And it mixes two orders of each supplier that sits on a threshold: at fixed prices
each of those is a small programme of its own, so the work grows only with their number.
"""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.optimizers.exact.pieces.by_supplier import BySupplier
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.orders import filled
from fuzzy_newsvendor.optimizers.exact.pieces.prices import Relaxation, relax
from fuzzy_newsvendor.optimizers.exact.pieces.programme import Programme
from fuzzy_newsvendor.optimizers.exact.pieces.standing import Standing

_MOST_BRANCHES, _FEW_NODES = 12, 200


def search_states(standing: Standing, root: Relaxation) -> None:
    """Invariant: any better order is in one of the ``parts``, or scores at most ``closed``."""
    parts, closed = [root], -np.inf
    gap = float(np.clip(standing.effort.gap / 20, 1e-8, 1e-4))
    for _ in range(_MOST_BRANCHES):
        if not parts or standing.finished:
            return
        standing.effort.watch(standing.order)
        part = parts.pop()
        assert isinstance(priced := part.priced, BySupplier)
        if part.bound > standing.enough and (halves := _split(part, priced)):
            for half in halves:
                one = relax(
                    standing.sums,
                    half,
                    standing.effort,
                    start=part.prices,
                    gap=gap,
                    enough=standing.enough,
                )
                parts.append(replace(one, bound=min(one.bound, part.bound)))
            parts.sort(key=lambda one: one.bound)
        elif part.bound > standing.enough:
            _sharpen(standing, priced)
            standing.complete(standing.offers.holding(priced.order), priced.order)
            if standing.order is not None:
                standing.keep(filled(standing.sums, standing.offers, part, standing.order))
            closed = max(closed, min(part.bound, priced.bound))
        else:
            closed = max(closed, part.bound)
        highest = max(standing.value, closed, *(one.bound for one in parts))
        standing.bound = min(standing.bound, highest)


def _split(part: Relaxation, priced: BySupplier) -> list[Offers]:
    """The offers with and without one state of the supplier that is most torn, if any is."""
    if not len(part.mixed):
        return []
    offers, deals = priced.offers, priced.deals
    goods = np.array([offers.totals(order)[0] for order in part.mixed])
    states = np.array([deals.state(one) for one in goods])
    torn = (states != states[0]).any(axis=0) & (deals.open.sum(axis=0) > 1)
    if not torn.any():
        return []
    one = np.arange(len(torn)) == (torn * np.ptp(goods, axis=0)).argmax()
    alone = deals.only(priced.state, one)
    others = replace(deals, open=deals.open & ~(alone.open & one))
    return [replace(offers, deals=half) for half in (alone, others)]


def _sharpen(standing: Standing, priced: BySupplier) -> None:
    """Solve the suppliers that are farthest from their bounds, for better orders and bounds."""
    gaps = priced.best - _values(priced, priced.order)
    allowed = standing.effort.allowed(priced.bound, priced.bound) / 2
    core, deals = priced.within(np.maximum(gaps, 0)), priced.deals
    ranked = np.argsort(gaps)
    order, best = priced.order.copy(), priced.best.copy()
    effort = replace(standing.effort, nodes=_FEW_NODES)
    for at in ranked[gaps[ranked].cumsum() > allowed][::-1]:
        items = np.flatnonzero(deals.owner == at)
        if effort.expired or not (own := core.take(items)).undecided.size:
            continue
        programme = Programme([replace(priced.lagrangian.take(items), constant=0.0)], own)
        programme.add_lines(order[items])
        known = order[items] if np.isfinite(gaps[at]) else None
        taken, bound = programme.solve(known, best[at], allowed / len(gaps) / 2, effort)
        if taken is not None and bound >= best[at] - gaps[at] - 1e-9 * abs(best[at]):
            order[items], best[at] = taken[1], min(best[at], bound)
    better = _values(priced, order) > priced.best - gaps
    priced.order = np.where(better[deals.owner], order, priced.order)
    priced.choice, priced.best = priced.offers.holding(priced.order), best


def _values(priced: BySupplier, order: Floats) -> Floats:
    """What each supplier adds at these prices; minus infinity if the order misses its terms."""
    offers, deals, lagrangian = priced.offers, priced.deals, priced.lagrangian
    due = deals.due(*offers.totals(order))
    met = np.isfinite(due)
    own = deals.sums(lagrangian.each(offers.chosen(offers.holding(order)), order))
    return np.where(met, own + lagrangian.per_spend * np.where(met, due, 0), -np.inf)
