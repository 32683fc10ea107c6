"""Membership functions whose cuts are straight in pieces, held exactly."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, clip, floats, last_below, ramp, ratio
from fuzzy_newsvendor.fuzzy.forms.hull import dips
from fuzzy_newsvendor.fuzzy.membership import NUDGE, Membership


class Ladder(Membership):
    """``rungs`` is (6, k) for one item or (6, n, k) for a column, in rising order of level.

    Its rows: the level where a piece starts, its span in level, the cut's lower end at the start
    and at the finish, and the upper end at the start and at the finish.

    If they are the hull of several peaks, ``points`` has the true demands and grades.
    """

    def __init__(self, rungs: Floats, points: tuple[Floats, Floats] | None = None) -> None:
        self.rungs, self.points = np.ascontiguousarray(rungs), points

    def __repr__(self) -> str:
        return f"Ladder({self.rungs.shape[-1]} pieces)"

    @classmethod
    def from_points(cls, values: Floats, grades: Floats) -> Self:
        """The hull of a demand that takes only the rising ``values``. The top grade is 1."""
        tops = np.unique(grades[grades > 0])
        starts = np.append(0.0, tops[:-1])
        low = values[np.searchsorted(np.maximum.accumulate(grades), tops)]
        high = values[::-1][np.searchsorted(np.maximum.accumulate(grades[::-1]), tops)]
        rungs = np.array([starts, tops - starts, low, low, high, high])
        return cls(rungs, (values, grades) if dips(grades) else None)

    def has_gaps(self) -> bool:
        return self.points is not None

    def cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        return self._ends(last_below(self.rungs[0], alpha * (1 - NUDGE), strict=True), alpha)

    def grade(self, demand: Floats) -> Floats:
        start, span, low0, low1, high0, high1 = self.rungs
        sides = []
        for x, first, last in ((floats(demand), low0, low1), (-floats(demand), -high0, -high1)):
            at = last_below(first, x)
            sides.append(start.take(at) + span.take(at) * ramp(x, first.take(at), last.take(at)))
        return floats(np.minimum(*sides))

    def _open_cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        return self._ends(last_below(self.rungs[0], alpha * (1 + NUDGE)), alpha)

    def _ends(self, at: Indices, alpha: Floats) -> tuple[Floats, Floats]:
        start, span, low0, low1, high0, high1 = self.rungs.reshape(6, -1)[:, at]
        along = clip(ratio(alpha - start, span), 0.0, 1.0)
        high = high1 + (1 - along) * (high0 - high1)
        return np.minimum(low0 + along * (low1 - low0), high), high

    def _pieces(self, size: int) -> tuple[Indices, Floats]:
        rungs = self.rungs.reshape(6, -1)
        real = rungs[1] > 0
        return np.repeat(np.arange(size), self.rungs.shape[-1])[real], rungs[:, real]

    def _group(self) -> object:
        return Ladder, (self.rungs.shape[-1] - 1).bit_length()

    def _stack(self, members: Sequence[Self]) -> Self:
        rungs = np.empty((6, len(members), max(member.rungs.shape[1] for member in members)))
        for row, member in enumerate(members):
            _, _, _, low, _, high = member.rungs[:, -1]
            used = member.rungs.shape[1]
            rungs[:, row, :used] = member.rungs
            rungs[:, row, used:] = [[1.0], [0.0], [low], [low], [high], [high]]
        return type(self)(rungs)

    def _take(self, index: Indices | int) -> Self:
        return type(self)(self.rungs[:, index])
