"""Demands that take only listed values, in the form that computations read.

A cut is then a set of points. Its ends are a ``Ladder``'s, and between two neighbours is a *gap*.
Two points are neighbours from the highest grade between them up to the lower of their own, so k
points have under 2k gaps at all levels together.
"""

from collections.abc import Sequence
from typing import Self

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, floats, last_below
from fuzzy_newsvendor.fuzzy.ladder import Ladder
from fuzzy_newsvendor.fuzzy.membership import NUDGE


class Spikes(Ladder):
    """Rising ``values`` and their ``grades``: (k,) for one item or (n, k) for a column.

    A short row is padded with its last value, at grade 0.
    """

    def __init__(self, rungs: Floats, values: Floats, grades: Floats) -> None:
        super().__init__(rungs)
        self.values, self.grades = values, grades

    def __repr__(self) -> str:
        return f"Spikes({self.values.shape[-1]} values)"

    @classmethod
    def of(cls, values: Floats, grades: Floats) -> Self:
        """From rising values, whose top grade is 1."""
        values, grades = values[grades > 0], grades[grades > 0]
        return cls(Ladder.from_points(values, grades).rungs, values, grades)

    def has_gaps(self) -> bool:
        return bool(np.any(self.values[..., 0] < self.values[..., -1]))

    def grade(self, demand: Floats) -> Floats:
        demand = floats(demand)
        at = last_below(np.where(self.grades > 0, self.values, np.inf), demand * (1 + 1e-13))
        listed = np.abs(self.values.take(at) - demand) <= 1e-13 * self.values.take(at)
        return floats(self.grades.take(at) * listed)

    def within(self, alpha: Floats) -> Flags:
        """Which points are in the cuts at ``alpha`` (..., n), as (..., n, k)."""
        return np.asarray(self.grades >= _least_grade(alpha)[..., None])

    def distances(self, stock: Floats, alpha: Floats) -> tuple[Floats, Floats]:
        """From a stock in a gap of its cut, down and up to the nearest points; elsewhere 0."""
        low, high = self.cut(alpha)
        stock = np.fmin(np.fmax(stock, low), high)
        least = np.broadcast_to(_least_grade(alpha), stock.shape).ravel()
        under = last_below(self.values, stock, strict=True)
        first = under + (self.values.take(under) < stock)
        nearest = []
        for step, start in ((-1, first - (self.values.take(first) > stock)), (1, first)):
            at = start.flatten()
            outside = np.arange(at.size)
            while (outside := outside[self.grades.take(at[outside]) < least[outside]]).size:
                at[outside] += step
            nearest.append(self.values.take(at).reshape(stock.shape))
        return stock - nearest[0], nearest[1] - stock

    def drawn(self, alpha: Floats, shares: Floats) -> Floats:
        """A point of each cut, every one as likely as another if ``shares`` are uniform."""
        counts = self.within(alpha).cumsum(axis=-1)
        at = (counts <= (shares * counts[..., -1])[..., None]).sum(axis=-1)
        return floats(self.values[np.arange(len(self.values)), at])

    def gaps(self) -> tuple[Floats, Floats, Floats]:
        """Every gap of a column: its two ends and the span of levels at which it is one, (n, 2k).

        Each runs from a point to the nearest that is at least as high on its right, or higher on
        its left. A point with no such neighbour gives a span of 0.
        """
        rows, length = self.grades.shape
        others, spans = np.tile(np.arange(length), (2, rows, 1)), np.zeros((2, rows, length))
        for side, step in enumerate((1, -1)):
            row, own = np.nonzero(self.grades)
            other, between = own + step, np.zeros(len(own))
            while (inside := (other >= 0) & (other < length)).any():
                row, own, other, between = (one[inside] for one in (row, own, other, between))
                grade, next_to = self.grades[row, own], self.grades[row, other]
                found = next_to >= grade if step > 0 else next_to > grade
                others[side, row[found], own[found]] = other[found]
                spans[side, row[found], own[found]] = (grade - between)[found]
                between = np.maximum(between, next_to)[~found]
                row, own, other = row[~found], own[~found], other[~found] + step
        right, left = np.take_along_axis(self.values[None], others, -1)
        return np.hstack([self.values, left]), np.hstack([right, self.values]), np.hstack([*spans])

    def some(self, index: Indices) -> Self:
        """The given items of a column."""
        return self._take(index)

    def _group(self) -> object:
        return Spikes, (self.values.shape[-1] - 1).bit_length()

    def _stack(self, members: Sequence[Self]) -> Self:
        values, grades = np.zeros((2, len(members), max(len(one.values) for one in members)))
        for row, one in enumerate(members):
            values[row] = one.values[-1]
            values[row, : len(one.values)], grades[row, : len(one.values)] = one.values, one.grades
        return type(self)(Ladder(self.rungs)._stack(members).rungs, values, grades)

    def _take(self, index: Indices | int) -> Self:
        return type(self)(self.rungs[:, index], self.values[index], self.grades[index])


def _least_grade(alpha: Floats) -> Floats:
    return floats(np.maximum(alpha * (1 - NUDGE), 5e-324))
