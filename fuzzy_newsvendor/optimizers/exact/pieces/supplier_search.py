"""A short branch and bound on suppliers' states, for many items.

The lowest bound mixes two states of at most one supplier for each rule. Give such a supplier one
of them, or forbid it that one, and each half has a lower bound.
"""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.optimizers.exact.pieces.by_supplier import BySupplier
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.orders import filled
from fuzzy_newsvendor.optimizers.exact.pieces.prices import Relaxation, relax
from fuzzy_newsvendor.optimizers.exact.pieces.sharpening import sharpen
from fuzzy_newsvendor.optimizers.exact.pieces.standing import Standing

_MOST_BRANCHES = 12


def search_states(standing: Standing, root: Relaxation) -> None:
    """Invariant: any better order is in one of the ``parts``, or scores at most ``closed``."""
    parts, closed, effort = [root], -np.inf, standing.effort
    gap = float(np.clip(standing.effort.gap / 20, 1e-8, 1e-4))
    for _ in range(_MOST_BRANCHES):
        if not parts or standing.finished:
            return
        standing.effort.watch(standing.order)
        part = parts.pop()
        priced = part.priced
        assert isinstance(priced, BySupplier)
        halves = _split(part, priced) if part.bound > standing.enough else []
        if part.bound > standing.enough and (part is root or not halves):
            _round(standing, part, priced)
        bound = min(part.bound, priced.bound)
        if halves and bound > standing.enough:
            for half in halves:
                one = relax(
                    standing.sums, half, effort, start=part.prices, gap=gap, enough=standing.enough
                )
                parts.append(replace(one, bound=min(one.bound, bound)))
            parts.sort(key=lambda one: one.bound)
        else:
            closed = max(closed, bound)
        standing.tighten(max([closed, *(one.bound for one in parts)]))


def _round(standing: Standing, part: Relaxation, priced: BySupplier) -> None:
    sharpen(priced, standing.effort)
    standing.complete(priced.choice, priced.order)
    if standing.order is not None:
        standing.keep(filled(standing.sums, standing.offers, part, standing.order))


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
