"""A good order under several constraints, by a beam search over a core. It proves nothing.

Items are decided one at a time, as in ``knapsack``, and every *state* is a whole order. With
several constraints few states dominate others, so only the most promising are kept: those that
have lost least and are nearest to the constraints (see ``moves``). Distance counts for more as
fewer items are left to close it.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, ratio
from fuzzy_newsvendor.optimizers.exact.packs.moves import Moves

_MOST_OPTIONS = 16
# What distance counts for at the first and the last item. The search is not sensitive to either.
_FIRST_WEIGHT, _LAST_WEIGHT = 0.01, 0.5


def search_beam(moves: Moves, width: int) -> Floats | None:
    """The best allowed order met, with about ``width`` states kept. The start may break rules."""
    # A constraint without a price must still cost something to break.
    typical = ratio(np.abs(moves.gains).sum() or 1.0, np.abs(moves.uses).sum(axis=(1, 2)), 1.0)
    penalties = np.maximum(moves.prices, 0.1 * typical)
    spare, lost, turns = moves.spare[:, None], np.zeros(1), _turns(moves)
    least, best = np.inf, None
    past: list[tuple[int, Indices, Indices]] = []
    weights = np.geomspace(_FIRST_WEIGHT, _LAST_WEIGHT, len(turns))
    for (item, options), weight in zip(turns, weights, strict=True):
        parents = len(lost)
        spare = (spare[:, None] - moves.uses[:, options, item, None]).reshape(len(spare), -1)
        lost = (lost + moves.costs[options, item, None]).ravel()
        over, left = penalties @ np.maximum(-spare, 0), moves.prices @ np.maximum(spare, 0)
        shortfall = np.where(over > 0, np.inf, lost + left)
        if shortfall[leader := int(shortfall.argmin())] < least:
            least = shortfall[leader]
            best = len(past), item, int(options[leader // parents]), leader % parents
        kept = _most_promising(lost + weight * (left + over), width)
        past.append((item, options[kept // parents], kept % parents))
        spare, lost = spare.take(kept, axis=1), lost[kept]
    if best is None:
        return None
    turn, item, option, state = best
    decisions = [(item, option)]
    for item, options, states in reversed(past[:turn]):
        decisions.append((item, int(options[state])))
        state = int(states[state])
    return moves.order(decisions)


def _turns(moves: Moves) -> list[tuple[int, Indices]]:
    """The items, the cheapest to move first, each with its cheapest options and that of staying."""
    offered = np.isfinite(moves.costs)
    ranked = np.argsort(np.where(moves.stays & offered, -np.inf, moves.costs), 0, kind="stable")
    counts = np.minimum(offered.sum(axis=0), _MOST_OPTIONS)
    items = np.argsort(np.where(moves.stays, np.inf, moves.costs).min(axis=0), kind="stable")
    return [(item, ranked[: counts[item], item]) for item in items.tolist() if counts[item]]


def _most_promising(ranks: Floats, width: int) -> Indices:
    """Cut at a value, since the order in which a partition leaves ties differs by machine."""
    if len(ranks) <= width:
        return np.arange(len(ranks))
    cut = np.partition(ranks, width)[width]
    return np.append(np.flatnonzero(ranks < cut), np.flatnonzero(ranks == cut))[:width]
