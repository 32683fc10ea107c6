"""Closes the gap under one limit, by dynamic programming over the core.

This is a multiple-choice knapsack: each undecided item takes one of its quantities. At the bound's
price, any order that fits falls short of the bound by

    shortfall = lost + price · spare

where *lost* sums its items' reduced costs, and *spare* is the part of the limit that it leaves.
The *gap* is the least shortfall seen so far.

Items are decided one at a time, those that are cheapest to move first. A *state* is the core's base
order with the items so far decided. Invariant: if any order beats the best so far by more than the
tolerance, then some state can still become one that good. For each item:

1. Branch: give every state each of the item's quantities.
2. Record: every state is a whole order, so the best one that fits may narrow the gap.
3. Bound: drop a state that cannot close its distance to the limit for less than the gap.
4. Dominate: drop a state if another uses no more and is worth as much.

Once no state or no item is left, the best order is proven.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from fuzzy_newsvendor.basics.numerics import Floats, Indices, floats, ratio, total
from fuzzy_newsvendor.model.constraints import SLACK, Limit
from fuzzy_newsvendor.optimizers.exact.duality.core import Core
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort, Optimum

_MOST_OPTIONS = 4_000_000
_MOST_STATES = 3_000_000
_MOST_REMEMBERED = 40_000_000
_ENDLESS_RATE = 1e150  # finite, so that it can be multiplied by 0


class Valued(Protocol):
    """Each item's value at any quantity. It need not be concave."""

    def value(self, order: Floats, /) -> Floats: ...

    def take(self, index: Indices, /) -> "Valued": ...


def close_gap(
    curve: Valued, limit: Limit, core: Core, found: Optimum, value: float, effort: Effort
) -> tuple[Floats, bool]:
    """The best order seen, and whether it is proven. ``value`` is that of ``found.order``."""
    if core.cells > _MOST_OPTIONS:
        return found.order, False
    (price,) = found.prices
    moves = _Moves(curve, limit, core, price)
    room = limit.amount * (1 + SLACK / 2) - float(limit.used(core.base))
    base_shortfall = found.bound - float(total(curve.value(core.base)))
    states = _States(price, room, lost=base_shortfall - price * room)
    best, gap, tolerance = found.order, found.bound - value, effort.allowed(value, found.bound)
    # Dominance may forgive a little at each item, and all of it together must stay negligible.
    forgiven = tolerance / (1e3 * len(core.items))

    for item, later_rate in moves.turns():
        options = np.flatnonzero(moves.costs[:, item] < gap)
        if states.too_many_for(len(options)) or effort.is_over(found.bound - gap):
            return best, False
        states.branch(item, options, moves.uses[options, item], moves.costs[options, item])
        leader, shortfall = states.best_that_fits()
        if shortfall < gap:
            best, gap = moves.order(states.decisions(leader)), shortfall
        hopeful = np.flatnonzero(states.least_shortfall(later_rate) < gap - tolerance)
        if gap <= 0 or not hopeful.size:  # with no gap, only rounding leaves any hope
            break
        states.keep(states.undominated(hopeful, forgiven))
    return best, True


class _Moves:
    """Each option of each core item, as a change from the base order. Tables are (options, items).

    ``uses`` is how much more of the limit it takes, and ``costs`` its reduced cost.
    """

    def __init__(self, curve: Valued, limit: Limit, core: Core, price: float) -> None:
        self._core = core
        self._quantities, offered = core.options()
        base, part = core.base[core.items], curve.take(core.items)
        gains = part.value(self._quantities) - part.value(base)
        self.uses = (self._quantities - base) * limit.use[core.items]
        self.costs = np.maximum(price * self.uses - gains, 0)
        self.costs[~offered] = np.inf

    def turns(self) -> list[tuple[int, float]]:
        """The items by rising rate, each with the least rate of those after it.

        An item's *rate* is the least reduced cost at which it takes or frees a unit of the limit.
        """
        rates = ratio(self.costs, np.abs(self.uses), np.inf).min(axis=0)
        items = np.argsort(rates, kind="stable")
        return list(zip(items.tolist(), [*rates[items[1:]].tolist(), np.inf], strict=True))

    def order(self, decisions: dict[int, int]) -> Floats:
        """The base order, with these items at these options."""
        chosen = self._core.base[self._core.items]
        for item, option in decisions.items():
            chosen[item] = self._quantities[option, item]
        return self._core.order(chosen)


class _Turn(NamedTuple):
    """For each state kept after an item's turn: the state that it came from, and its option."""

    item: int
    parents: NDArray[np.int32]
    options: NDArray[np.int32]


class _States:
    """What each state has ``used`` of the room and has ``lost``, and the way back to its order.

    ``branch`` opens an item's turn, and ``keep`` ends it. In between, the states are a flattened
    table (options, parents).
    """

    def __init__(self, price: float, room: float, lost: float) -> None:
        self._price, self._room = price, room
        self._used, self._lost = np.zeros(1), np.full(1, lost)
        self._past: list[_Turn] = []
        self._remembered = 0

    def too_many_for(self, options: int) -> bool:
        return options * len(self._used) > _MOST_STATES or self._remembered > _MOST_REMEMBERED

    def branch(self, item: int, options: Indices, uses: Floats, costs: Floats) -> None:
        self._item, self._options, self._parents = item, options, len(self._used)
        self._used = (self._used + uses[:, None]).ravel()
        self._lost = (self._lost + costs[:, None]).ravel()
        self._spare = self._room - self._used

    def best_that_fits(self) -> tuple[int, float]:
        """A state and its shortfall, which is infinite if none fits."""
        shortfall = np.where(self._spare >= 0, self._lost + self._price * self._spare, np.inf)
        state = int(np.argmin(shortfall))
        return state, float(shortfall[state])

    def least_shortfall(self, later_rate: float) -> Floats:
        """A bound on the shortfall of any order that each state can become.

        A spare unit is either filled, at the later items' rate or more, or left, at the price. A
        unit over the limit must be freed.
        """
        to_fill, to_free = min(later_rate, self._price), min(later_rate, _ENDLESS_RATE)
        spare = self._spare
        return floats(self._lost + np.where(spare >= 0, to_fill * spare, to_free * -spare))

    def undominated(self, states: Indices, forgiven: float) -> Indices:
        """Those that are worth more, by over ``forgiven``, than every one that uses less."""
        states = states[np.argsort(self._used[states], kind="stable")]
        worth = self._price * self._used[states] - self._lost[states]  # value, less a constant
        to_beat = np.maximum.accumulate(worth)[:-1] + forgiven
        return np.compress(np.append(True, worth[1:] > to_beat), states)

    def keep(self, states: Indices) -> None:
        parents, options = states % self._parents, self._options[states // self._parents]
        self._past.append(_Turn(self._item, parents.astype(np.int32), options.astype(np.int32)))
        self._used, self._lost = self._used[states], self._lost[states]
        self._remembered += len(states)

    def decisions(self, state: int) -> dict[int, int]:
        """Each decided item's option, traced back from a state of the open turn."""
        row, state = divmod(state, self._parents)
        decided = {self._item: int(self._options[row])}
        for turn in reversed(self._past):
            decided[turn.item], state = int(turn.options[state]), int(turn.parents[state])
        return decided
