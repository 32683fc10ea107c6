"""The items' cuts at a grid of penalties, and the levels that a score is made of."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, floats, ratio
from fuzzy_newsvendor.credibility.additive import Grid
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.profit import Profit
from fuzzy_newsvendor.optimizers.bounded.kinks import Kinks

_SLICES = 256


@dataclass(frozen=True)
class Cuts:
    """At the penalty ``shares[k]``, item i's demand is from ``low[i, k]`` to ``high[i, k]``."""

    profit: Profit
    shares: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, model: Model, grades: Floats, shares: Floats, far: Floats) -> "Cuts":
        """A cut that has no upper end is given the item's ``far``."""
        assert isinstance(model.profit, Profit)
        low, high = model.demand.cut(grades[:, None])
        low = np.minimum.accumulate(low, axis=0)
        high = np.maximum.accumulate(np.where(np.isinf(high), far, high), axis=0)
        return cls(model.profit, shares, low.T.copy(), high.T.copy())

    @property
    def short(self) -> Floats:
        """What a unit of demand above the stock costs, (n, 1)."""
        return np.broadcast_to(self.profit.shortage, len(self.low))[:, None]

    @property
    def slack(self) -> Floats:
        """What a unit of demand below the stock costs, (n, 1)."""
        return floats(np.maximum(self.profit.drop[:, None] - self.short, 0))

    def some(self, count: int) -> "Cuts":
        """At about ``count`` of the shares, with the first and the last."""
        if len(self.shares) <= count:
            return self
        kept = np.unique(
            np.round((len(self.shares) - 1) * np.linspace(0, 1, count) ** 2).astype(int)
        )
        return self.at(kept)

    def at(self, kept: Indices | slice) -> "Cuts":
        return Cuts(self.profit, self.shares[kept], self.low[:, kept], self.high[:, kept])

    def within(self, most: Floats) -> "Cuts":
        """The same best cases for stocks up to ``most``, whose envelope then ends there."""
        high = np.minimum(self.high, np.maximum(most[:, None], self.high[:, :1]))
        return Cuts(self.profit, self.shares, self.low, high)

    def between(self, low: Floats, high: Floats) -> Floats:
        """The stock at which demands of ``low`` and ``high``, each (n, a), earn the same."""
        return low + ratio(self.short, self.profit.drop[:, None]) * (high - low)

    def worst(self, weights: Floats) -> Kinks:
        """A blend of each item's worst cases, with ``weights`` (n, k) on its shares."""
        offset = -(self.short * self.high * weights).sum(axis=1)
        return Kinks(self.between(self.low, self.high), weights, offset)

    def best(self, weights: Floats) -> Kinks:
        """The same for the best cases."""
        early = ratio(self.short, self.profit.drop[:, None]) * weights
        offset = -(self.short * self.low * weights).sum(axis=1)
        if not self.short.any():
            return Kinks(self.high, weights, offset)
        return Kinks(np.hstack([self.low, self.high]), np.hstack([early, weights - early]), offset)


class Side(NamedTuple):
    """Slices of one end of the profit's cuts, with their ``weights`` and total penalties."""

    weights: Floats
    totals: Floats

    def panels(self, count: int) -> tuple["Side", Indices]:
        """Runs of slices as one, at their mean total, and the run that each slice is in."""
        count = min(count, len(np.unique(self.totals)))
        room = np.sqrt(self.weights)  # light slices are many, and reach far
        marks = (room.cumsum() - room / 2) * count // room.sum()
        panel = np.unique(marks, return_inverse=True)[1]
        weights = floats(np.bincount(panel, self.weights))
        return Side(weights, np.bincount(panel, self.weights * self.totals) / weights), panel


@dataclass(frozen=True)
class Aim:
    """A score that is a weighted sum of worst and best cases. A side that has no part is None.

    Each slice's total is rounded to one of the grid's in the order's favour: down for a worst
    case, and up for a best one. So the slices overstate both the true score and the grid's.
    ``beyond`` weighs the worst and the best case in the supports, which no total limits.
    ``on_levels`` (2, levels) are the grid's own weights.
    """

    on_levels: Floats
    worst: Side | None
    best: Side | None
    beyond: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def expected(cls, grid: Grid) -> "Aim":
        spans = -np.diff(grid.levels)
        on_levels = np.tile((np.append(spans, 0) + np.append(0, spans)) / 4, (2, 1))
        edges, lowest = np.linspace(1, 0, _SLICES + 1), float(grid.levels[-2])
        worst = Side(np.full(_SLICES, 0.5 / _SLICES), grid.totals[_above(grid, edges[:-1])])
        kept = spans[:-1] > 0
        best = Side(spans[:-1][kept] / 2, grid.totals[1:][kept])
        return cls(on_levels, worst, best, (0.0, lowest / 2))

    @classmethod
    def assured(cls, grid: Grid, credibility: float) -> "Aim":
        level, hopeful = 2 * min(credibility, 1 - credibility), credibility <= 0.5
        on_levels = np.zeros((2, len(grid.levels)))
        at = int(_above(grid, floats(level)))
        span = grid.levels[at] - grid.levels[at + 1]
        along = min(float((grid.levels[at] - level) / span), 1.0) if span else 0.0
        on_levels[int(hopeful), at : at + 2] = 1 - along, along
        if credibility == 1 and not grid.nilpotent:
            return cls(on_levels, None, None, (1.0, 0.0))
        if not hopeful:
            # Necessity asks about the open cut, which a demand of just that grade is not in.
            totals = np.full(_SLICES, grid.totals[_above(grid, floats(level * (1 + 1e-9)))])
            return cls(on_levels, Side(np.full(_SLICES, 1 / _SLICES), totals), None)
        if np.isinf(total := np.append(grid.totals, grid.widest)[at + (along > 0)]):
            return cls(on_levels, None, None, (0.0, 1.0))
        return cls(on_levels, None, Side(np.ones(1), floats([total])))


def _above(grid: Grid, levels: Floats) -> Indices:
    """The last of the grid's totals whose level is at least each of these."""
    return np.maximum(np.searchsorted(-grid.levels[:-1], -levels, side="right") - 1, 0)
