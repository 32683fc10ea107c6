"""What the best case loses where the stock falls between two possible demands.

Under a shortage cost s, profit peaks at a demand equal to the stock y. The hull of a cut takes that
demand to be possible. If it lies in a gap between p and q, the best case is at one of those two,
and falls short of the hull's by a *dent*:

    min((drop - s)·(y - p), s·(q - y))

That is a tent over the gap, with its apex at the balance point lean·p + (1 - lean)·q. Expected
profit loses half of each tent, times the span of levels at which its gap is one. The worst case is
at an end of the cut, and has no dent.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, Number, floats, last_below
from fuzzy_newsvendor.fuzzy.forms.laws import pick
from fuzzy_newsvendor.fuzzy.spikes import Spikes
from fuzzy_newsvendor.fuzzy.vector import DemandVector


class _Tents:
    """The items at ``index``, whose demands are one column. All quantities here are stocks."""

    def __init__(self, index: Indices, demand: Spikes, drop: Floats, lean: Floats) -> None:
        self.index, self._demand, self._drop, self._lean = index, demand, drop, lean

    def depth(self, stock: Floats, alpha: Floats | None) -> Floats:
        if alpha is None:
            knots, depths, slopes = self._mean
            at = last_below(knots, stock)
            return floats(depths.take(at) + slopes.take(at) * (stock - knots.take(at)))
        down, up = self._demand.distances(stock, alpha)
        return floats(self._drop * np.minimum(self._lean * down, (1 - self._lean) * up))

    def bends(self, alpha: Floats | None) -> Floats:
        """(n, any), in no order, and padded with infinity."""
        if alpha is None:
            return self._mean[0]
        values, within = self._demand.values, self._demand.within(alpha)
        before = np.maximum.accumulate(np.where(within, values, -1.0), axis=1)[:, :-1]
        after, real = values[:, 1:], within[:, 1:] & (before >= 0)
        return np.where(np.tile(real, 3), self._corners(before, after), np.inf)

    def take(self, index: Indices) -> "_Tents":
        """Those among the items at ``index``, numbered as they are there."""
        _, places, at = np.intersect1d(index, self.index, return_indices=True)
        return _Tents(places, self._demand.some(at), self._drop[at], self._lean[at])

    def _corners(self, left: Floats, right: Floats) -> Floats:
        return np.hstack([left, right + self._lean[:, None] * (left - right), right])

    @cached_property
    def _mean(self) -> tuple[Floats, Floats, Floats]:
        """Expected profit's dent as a table: rising knots, the depth at each and its next slope."""
        left, right, span = self._demand.gaps()
        lean, weight = self._lean[:, None], self._drop[:, None] * span / 2
        zero = np.zeros((len(span), 1))
        knots = np.hstack([zero, self._corners(left, right)])
        turns = np.hstack([zero, weight * lean, -weight, weight * (1 - lean)])
        rising = np.argsort(knots, axis=1, kind="stable")
        knots, turns = (np.take_along_axis(one, rising, 1) for one in (knots, turns))
        inside = knots < self._demand.values[:, -1:]  # past the last value, not even rounding
        slopes = turns.cumsum(axis=1) * inside
        depths = np.hstack([zero, (slopes[:, :-1] * np.diff(knots, axis=1)).cumsum(axis=1)])
        return knots, depths * inside, slopes


@dataclass(frozen=True)
class Gaps:
    """The dent of the best case at the levels ``alpha``, or if that is None, of expected profit."""

    tents: Sequence[_Tents]
    stock: Number
    size: int
    alpha: Floats | None = None

    @classmethod
    def of(
        cls, demand: DemandVector, asked: Flags, drop: Floats, lean: Floats, stock: Number
    ) -> "Gaps | None":
        """For those ``asked`` items that list several values, if there are any."""
        tents = []
        for index, column in demand.listed:
            several = column.values[:, 0] < column.values[:, -1]
            if (at := np.flatnonzero(asked[index] & several)).size:
                tents.append(_Tents(index[at], column.some(at), drop[index[at]], lean[index[at]]))
        return cls(tents, stock, demand.size) if tents else None

    def depth(self, order: Floats) -> Floats:
        levels = () if self.alpha is None else self.alpha.shape
        depths = np.zeros(np.broadcast_shapes(order.shape, levels))
        for some in self.tents:
            stock = order[..., some.index] + pick(self.stock, some.index)
            depths[..., some.index] = some.depth(stock, self._levels(some.index))
        return depths

    def bends(self) -> Floats:
        found = [some.bends(self._levels(some.index)).T for some in self.tents]
        bends = np.full((max(map(len, found), default=0), self.size), np.inf)
        for some, own in zip(self.tents, found, strict=True):
            bends[: len(own), some.index] = own
        return floats(bends - self.stock)

    def take(self, index: Indices) -> "Gaps":
        tents = [some.take(index) for some in self.tents if np.isin(some.index, index).any()]
        return Gaps(tents, pick(self.stock, index), len(index), self._levels(index))

    def _levels(self, index: Indices) -> Floats | None:
        if self.alpha is None or self.alpha.shape[-1:] != (self.size,):
            return self.alpha
        return self.alpha[..., index]
