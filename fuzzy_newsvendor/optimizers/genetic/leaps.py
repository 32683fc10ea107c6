"""Long moves, for markets whose items affect each other, where profit has many peaks.

Dropping an item loses money unless the item that its customers turn to rises in the same move.
Small steps never cross that valley, and among many items a random pair is seldom the right one.
Nor do moves of two items get far among hundreds, so there a few moves tilt the whole order, toward
or away from the items that return most on their cost.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, clip, floats, ratio
from fuzzy_newsvendor.optimizers.search import Search

_CELLS_AT_ONCE = 60_000
_TILTING = 0.15
_FEW_ITEMS = 30
"""With no more than this, moves of two reach every item soon, and a tilt is a wasted child."""


@dataclass(frozen=True)
class Leaps:
    """For each unit of item i that is not stocked, ``partner[i]`` sells ``rate[i]`` more.

    ``rank`` runs from -1 to 1, and rises with an item's return on its cost.
    """

    search: Search
    partner: Indices
    rate: Floats
    rank: Floats

    @classmethod
    def of(cls, search: Search) -> Self:
        """Take each item off a full shelf, at expected demand, and see which other gains most."""
        model, size = search.model, search.size
        outcome = model.outcome(search.scale)
        shelf = np.maximum(search.upper, search.scale)
        before = model.profit.at(shelf, outcome)
        partner, rate = np.zeros(size, dtype=np.intp), np.zeros(size)
        for part in np.array_split(np.arange(size), min(1 + size**2 // _CELLS_AT_ONCE, size)):
            kept = np.arange(size) != part[:, None]
            gain = kept * (model.profit.at(shelf * kept, outcome) - before)
            units = ratio(gain, model.items.price)
            partner[part], rate[part] = units.argmax(axis=1), units.max(axis=1) / search.scale[part]
        returns = ratio(model.profit.stake, search.cost, np.inf)
        rank = (returns.argsort(kind="stable").argsort() * 2 + 1) / size - 1
        return cls(search, partner, rate, rank)

    def __call__(self, orders: Floats) -> Floats:
        """Each order (m, n) after one long move."""
        moved = self._paired(orders)
        if self.search.size <= _FEW_ITEMS:
            return moved
        if (tilting := self.search.rng.random(len(orders)) < _TILTING).any():
            moved[tilting] = self._tilted(orders[tilting])
        return moved

    def _tilted(self, orders: Floats) -> Floats:
        """Raise the items on one side of a random rank, and lower those on the other."""
        depth, pivot, way = self.search.rng.random((3, len(orders), 1))
        step = 10 ** (-1.5 * depth) * np.where(way < 0.75, 1, -1)
        tilt = step * self.search.scale * (self.rank - (2 * pivot - 1))
        return floats(np.maximum(orders + tilt, 0))

    def _paired(self, orders: Floats) -> Floats:
        """Drop, restock or nudge one item of each order (m, n), and make up for it in another."""
        search, rng, count = self.search, self.search.rng, len(orders)
        rows, item = np.arange(count), rng.integers(search.size, size=count)
        kind, paired, size, share = rng.random((4, count))
        had, usual = orders[rows, item], search.scale[item]
        far = np.where((had > search.lower[item]) & (kind < 0.4), 0, usual * 1.5 * size)
        near = had + usual * rng.normal(0, 0.15, count)
        has = clip(np.where(kind < 0.55, far, near), search.lower[item], search.upper[item])
        # Its partner takes over its customers, or any item takes over its money.
        linked = (self.rate[item] > 0) & (paired < 0.8)
        other = np.where(linked, self.partner[item], rng.integers(search.size, size=count))
        money = ratio(search.cost[item], search.cost[other], 1.0)
        orders = orders.copy()
        orders[rows, other] += (had - has) * np.where(
            linked, self.rate[item] * (0.6 + 0.6 * share), money
        )
        orders[rows, item] = has
        return np.maximum(orders, 0)
