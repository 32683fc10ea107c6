"""A short branch and bound on offers, for many items of which few are torn between two.

The lowest bound mixes two offers of at most one item for each rule, and that is nearly all of its
gap. Give such an item one of them, or forbid it that one, and each half has a lower bound.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.prices import Relaxation, relax
from fuzzy_newsvendor.optimizers.exact.pieces.standing import Standing

_MOST_BRANCHES = 40


def branch(standing: Standing, root: Relaxation) -> None:
    """Invariant: any better order is in one of the ``parts``, or scores at most ``closed``."""
    parts, closed = [root], -np.inf
    for _ in range(_MOST_BRANCHES):
        if not parts or standing.finished or standing.order is None:
            return
        standing.effort.watch(standing.order)
        part = parts.pop()
        core = part.priced.within(max(part.bound - standing.value, 0.0))
        torn, choosing = _torn(part, standing.offers), core.open.sum(axis=0) > 1
        if not torn.any() and standing.bound_on(part.priced.choice) == np.inf:
            return  # what is left of the gap is about packs, and they are for HiGHS
        if choosing.any():
            halves = core.split(int(np.where(choosing, torn, -1).argmax()), part.priced.choice)
            parts += [_explore(standing, part, half) for half in halves]
            parts.sort(key=lambda one: one.bound)
        else:
            closed = max(closed, min(part.bound, standing.bound_on(part.priced.choice)))
        standing.tighten(max([closed, *(one.bound for one in parts)]))


def _explore(standing: Standing, parent: Relaxation, half: Offers) -> Relaxation:
    part = relax(standing.sums, half, standing.effort, start=parent.prices, enough=standing.enough)
    if part.bound > standing.enough and part.shares is not None and not _torn(part, half).any():
        mix = half.quantities.down(part.shares @ part.orders)
        standing.complete(half.holding(part.mixed[0]), mix)
    return part


def _torn(part: Relaxation, offers: Offers) -> Floats:
    """For each item that the mixed columns buy on different offers, how far apart they are."""
    if part.shares is None:
        return np.zeros(offers.open.shape[1])
    choices = np.array([offers.holding(order) for order in part.mixed])
    return floats((choices != choices[0]).any(axis=0) * np.ptp(part.mixed, axis=0))
