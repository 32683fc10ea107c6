"""Every order within some *reach* of the bound, under several constraints: meeting in the middle.

Such an order has lost less than the reach, and leaves less than reach / price of each constraint
(see ``moves``). Branch and bound is weak here, since parts of moves can always fill the
constraints exactly, so that its bound hardly falls. Counting is not:

1. Deal the core's items into two halves. For each, list every set of moves that loses less than
   the reach. The lists are about the square root of the number of such orders.
2. A set from one half fixes, to within the reach, what its partner must use of every priced
   constraint. Find the partners in a grid of cells of that size.

One of two partners has lost under half the reach. Those are few, and only they are looked up.
Partners are sought a few reaches wide, which proves no more but finds good orders early.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzy_newsvendor.basics.numerics import Floats, Indices
from fuzzy_newsvendor.optimizers.exact.packs.moves import Moves

_MOST_NUMBERS = 6_000_000  # in the table of one half
_MOST_PAIRS = 20_000_000
_PAIRS_AT_ONCE = 500_000
_MOST_AXES = 4
_WIDER = 2.5
_BITS = 26  # of a key, for the place along the last axis
_FINE = 8  # places to a reach, along that axis
_SCATTER = np.uint64(0x9E3779B97F4A7C15)


class TooMany(Exception):
    """There are too many sets of moves, or pairs of them, to list."""


class Meeting(NamedTuple):
    """An ``order`` no worse than any within reach, or None, and how many ``sets`` were listed."""

    order: Floats | None
    sets: int


def meet(moves: Moves, reach: float, gap: float) -> Meeting:
    """``gap`` is the shortfall of the order in hand, which is at least the reach.

    The moves must start from the items' best quantities, so that no cost is negative.
    """
    costs = np.where(moves.stays, np.inf, np.maximum(moves.costs, 0))
    reach += float(moves.prices @ moves.slack)
    one, other = (_Sets(moves, costs, items, reach) for items in _halves(costs, reach))
    try:
        order = _best_order(one, other, moves, reach, max(min(gap, _WIDER * reach), reach))
    except TooMany:
        order = _best_order(one, other, moves, reach, reach)
    return Meeting(order, len(one.lost) + len(other.lost))


def _best_order(
    one: "_Sets", other: "_Sets", moves: Moves, reach: float, least: float
) -> Floats | None:
    """The best pair seen with a shortfall under ``least``. All within the reach are seen."""
    order = None
    for few, many in ((one, other), (other, one)):
        asking = np.flatnonzero(few.lost <= reach / 2)
        shortfall, mine, theirs = _best_pair(few, asking, many, moves, least)
        if shortfall < least:
            least, order = shortfall, moves.order(few.decisions(mine) + many.decisions(theirs))
    return order


def _halves(costs: Floats, reach: float) -> tuple[list[int], list[int]]:
    """The items that can move, dealt so that the two lists come out about as long."""
    # Roughly what an item multiplies a list by: a dear move combines with few others.
    growth = np.log1p(np.where(costs < reach, np.exp(-6 * np.minimum(costs / reach, 1)), 0).sum(0))
    halves: tuple[list[int], list[int]] = [], []
    lead = 0.0
    for item in np.argsort(-growth, kind="stable")[: np.count_nonzero(growth)].tolist():
        halves[int(lead > 0)].append(item)
        lead += -growth[item] if lead > 0 else growth[item]
    return halves


class _Sets:
    """Sets of moves, with what each has ``lost`` (sets,) and has ``used`` (constraints, sets).

    Each but the first, which is empty, is an earlier set and one more move.
    """

    def __init__(self, moves: Moves, costs: Floats, items: list[int], reach: float) -> None:
        most = _MOST_NUMBERS // (2 + len(moves.spare))
        lost, used = np.zeros(most), np.zeros((len(moves.spare), most))
        self._parents = np.zeros(most, np.int32)
        self._firsts: list[int] = []
        self._moves: list[tuple[int, int]] = []
        count = 1
        for item in reversed(items):  # the dearest first, so that the list stays short for long
            earlier = lost[:count]
            for option in np.flatnonzero(costs[:, item] < reach).tolist():
                parents = np.flatnonzero(earlier < reach - costs[option, item])
                if (end := count + len(parents)) > most:
                    raise TooMany
                lost[count:end] = earlier[parents] + costs[option, item]
                used[:, count:end] = used[:, parents] + moves.uses[:, option, item, None]
                self._parents[count:end] = parents
                self._firsts.append(count)
                self._moves.append((item, option))
                count = end
        self.lost, self.used = lost[:count], used[:, :count]

    def decisions(self, at: int) -> list[tuple[int, int]]:
        decisions = []
        while at:
            decisions.append(self._moves[int(np.searchsorted(self._firsts, at, "right")) - 1])
            at = int(self._parents[at])
        return decisions


def _best_pair(
    few: _Sets, asking: Indices, many: _Sets, moves: Moves, reach: float
) -> tuple[float, int, int]:
    """An allowed pair's least shortfall, if under the reach, and its sets: one is ``asking``."""
    best = np.inf, 0, 0
    if reach <= 0:
        return best
    room = moves.spare[:, None] - few.used[:, asking]
    ranked, firsts, counts = _partners(room, many.used, moves.prices / reach)
    if (ends := counts.cumsum())[-1] > _MOST_PAIRS:
        raise TooMany
    cuts = np.searchsorted(ends, np.arange(_PAIRS_AT_ONCE, ends[-1], _PAIRS_AT_ONCE))
    for spans in np.split(np.arange(len(ends)), cuts):
        sizes = counts[spans]
        places = np.repeat(firsts[spans] - (sizes.cumsum() - sizes), sizes)
        mine, theirs = (
            np.repeat(spans % len(asking), sizes),
            ranked[places + np.arange(len(places))],
        )
        lost = few.lost[asking[mine]] + many.lost[theirs]
        if not (cheap := np.flatnonzero(lost < reach)).size:
            continue
        mine, theirs = mine[cheap], theirs[cheap]
        spare = room[:, mine] - many.used[:, theirs]
        shortfall = np.where((spare >= 0).all(axis=0), lost[cheap] + moves.prices @ spare, np.inf)
        at = int(shortfall.argmin())
        best = min(best, (float(shortfall[at]), int(asking[mine[at]]), int(theirs[at])))
    return best


def _partners(room: Floats, used: Floats, scales: Floats) -> tuple[Indices, Indices, Indices]:
    """The sets in order of their keys, and spans of them, as first places and counts.

    Span s is for room number s modulo the rooms. A room's spans hold every set that leaves from 0
    to 1 of it on each scaled axis, and some others.
    """
    axes = np.argsort(scales * np.ptp(used, axis=1), kind="stable")[::-1][:_MOST_AXES]
    along, *across = axes.tolist()

    def cells(amounts: Floats, axis: int, fine: int = 1) -> NDArray[np.int64]:
        scaled = np.clip(amounts[axis] * (scales[axis] * fine), -1e18, 1e18)
        return np.asarray(np.floor(scaled), np.int64)

    def keys(place: NDArray[np.int64], others: list[NDArray[np.int64]]) -> NDArray[np.uint64]:
        """Cells that share a hash only bring more pairs to be checked."""
        hashed = np.zeros(len(place), np.uint64)
        for cell in others:
            hashed = (hashed + cell.view(np.uint64)) * _SCATTER
        low = np.clip(place + 2 ** (_BITS - 1), 0, 2**_BITS - 1).astype(np.uint64)
        return np.asarray((hashed >> np.uint64(_BITS) << np.uint64(_BITS)) | low, np.uint64)

    held = keys(cells(used, along, _FINE), [cells(used, axis) for axis in across])
    ranked = np.argsort(held, kind="stable")
    held, top, tops = held[ranked], cells(room, along, _FINE), [cells(room, one) for one in across]
    firsts, lasts = [], []
    for steps in product(*((0, 1) if scales[axis] else (0,) for axis in across)):
        others = [cell - step for cell, step in zip(tops, steps, strict=True)]
        firsts.append(np.searchsorted(held, keys(top - _FINE, others)))
        lasts.append(np.searchsorted(held, keys(top, others), "right"))
    first = np.concatenate(firsts)
    return ranked, first, np.concatenate(lasts) - first
