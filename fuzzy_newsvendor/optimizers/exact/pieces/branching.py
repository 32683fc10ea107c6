"""A short branch and bound on offers, for many items of which few are torn between two.

The lowest bound mixes two offers of at most one item for each rule, and that is nearly all of its
gap. Give such an item one of them, or forbid it that one, and each half has a lower bound.
"""

import numpy as np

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
        if (item := _torn(part, core)) is None:
            if (bound := standing.bound_on(part.priced.choice)) > standing.enough:
                return  # what is left of the gap is not about offers
            closed = max(closed, bound)
        else:
            parts += [
                _explore(standing, part, half) for half in core.split(item, part.priced.choice)
            ]
            parts.sort(key=lambda one: one.bound)
        standing.bound = min(standing.bound, max(standing.value, closed, *(p.bound for p in parts)))


def _explore(standing: Standing, parent: Relaxation, half: Offers) -> Relaxation:
    part = relax(standing.sums, half, standing.effort, start=parent.prices, enough=standing.enough)
    if part.bound > standing.enough and part.shares is not None:
        choices = [half.holding(order) for order in part.mixed]
        if all(np.array_equal(choice, choices[0]) for choice in choices):
            standing.complete(choices[0], half.quantities.down(part.shares @ part.orders))
    return part


def _torn(part: Relaxation, core: Offers) -> int | None:
    """The item on whose offer the mixed columns differ most, or else any that has a choice."""
    if not (choosing := core.open.sum(axis=0) > 1).any():
        return None
    if part.shares is None:
        return int(choosing.argmax())
    choices = np.array([core.holding(order) for order in part.mixed])
    differ = (choices != choices[0]).any(axis=0) * np.ptp(part.mixed, axis=0)
    return int(np.where(choosing, differ, -1).argmax())
