"""Membership functions drawn through points, or through a forecast's quantiles."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from fuzzy_newsvendor.basics.checks import amount
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.fuzzy.forms.hull import dips
from fuzzy_newsvendor.fuzzy.ladder import Ladder
from fuzzy_newsvendor.fuzzy.membership import Membership

_Flank = list[tuple[float, float, float, float]]
_LEAST_PEAK = 0.95 - 1e-12


@dataclass(frozen=True)
class PiecewiseLinear(Membership):
    """Straight lines through (``demands``, ``grades``); a repeated demand makes a jump.

    With several peaks, the model uses the hull of each cut.

    A sampled curve, such as scikit-fuzzy's ``x`` and ``gaussmf(x, ...)``, may miss its peak. If the
    highest grade is 0.95 or more, all are divided by it. A lower one is an ``InputError``.

    >>> forecast = PiecewiseLinear.from_quantiles({0.1: 40, 0.5: 60, 0.9: 100})
    >>> [float(end) for end in forecast.cut(0.2)]
    [40.0, 100.0]
    """

    demands: Sequence[float]
    grades: Sequence[float]

    def __post_init__(self) -> None:
        demands = tuple(amount(demand, "demand") for demand in self.demands)
        grades = tuple(amount(grade, "grade") for grade in self.grades)
        if not demands or len(demands) != len(grades):
            raise InputError("give one grade for each demand, and at least one of each.")
        if any(first > second for first, second in pairwise(demands)):
            raise InputError(
                "the demands fall somewhere.", remedy="List them from least to greatest."
            )
        if not _LEAST_PEAK <= (peak := max(grades)) <= 1 + 1e-9:
            finer = " If they sample a curve, add its peak to the grid." * (0 < peak < 1)
            raise InputError(
                f"the highest grade is {peak:g}.", remedy="Scale them so that it is 1." + finer
            )
        grades = tuple(grade / peak for grade in grades)
        object.__setattr__(self, "demands", demands)
        object.__setattr__(self, "grades", grades)

    @classmethod
    def from_pairs(cls, *demand_and_grade: float) -> Self:
        """Straight lines through points: demand, grade, demand, grade, ..."""
        return cls(demand_and_grade[::2], demand_and_grade[1::2])

    @classmethod
    def from_quantiles(cls, quantiles: Mapping[float, float]) -> Self:
        """The demand with Cr{D <= x} = q for each pair q: x, and straight lines between.

        The outermost lines run on to q = 0 and q = 1, stopping at zero demand.
        """
        levels = sorted(quantiles)
        if len(levels) < 2 or not (levels[0] >= 0 and levels[-1] <= 1):
            raise InputError("give at least two quantiles, such as p10 and p90, up to p100.")
        points = [(q, amount(quantiles[q], f"p{100 * q:g}")) for q in levels]
        for (q0, x0), (q1, x1) in pairwise(points):
            if x0 > x1:
                first, second = f"p{100 * q0:g}", f"p{100 * q1:g}"
                raise InputError(
                    f"{first} ({x0:g}) is above {second} ({x1:g}). Quantiles must not fall.", first
                )
        for level in (0.0, 1.0, 0.5):
            at = bisect_left([q for q, _ in points], level)
            if at == len(points) or points[at][0] != level:
                near = min(max(at, 1), len(points) - 1)
                (q0, x0), (q1, x1) = points[near - 1 : near + 1]
                points.insert(at, (level, max(x0 + (x1 - x0) * (level - q0) / (q1 - q0), 0.0)))
        return cls([x for _, x in points], [round(2 * min(q, 1 - q), 14) for q, _ in points])

    def cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        return self._ladder.cut(alpha)

    def grade(self, demand: Floats) -> Floats:
        grade = np.interp(demand, self.demands, self.grades, left=0, right=0)
        for corner, height in zip(self.demands, self.grades, strict=True):
            grade = np.maximum(grade, height * (demand == corner))  # the top of a jump
        return floats(grade)

    def has_gaps(self) -> bool:
        # A point with a jump both down to it and up from it has no width, and so is no gap.
        demands, grades = floats(self.demands), floats(self.grades)
        hidden = np.zeros(len(demands), dtype=bool)
        hidden[1:-1] = (demands[2:] == demands[:-2]) & (
            grades[1:-1] < np.minimum(grades[2:], grades[:-2])
        )
        return dips(grades[~hidden])

    def _open_cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        return self._ladder._open_cut(alpha)

    def _working_form(self) -> Membership:
        return self._ladder

    @cached_property
    def _ladder(self) -> Ladder:
        points = list(zip(self.demands, self.grades, strict=True))
        left, right = _flank(points), _flank(points[::-1])
        levels = sorted({0.0, *(piece[0] for piece in left + right)})
        rungs = [
            (start, top - start, *_ends(left, start, top), *_ends(right, start, top))
            for start, top in pairwise(levels)
        ]
        return Ladder(np.array(rungs).T)


def _flank(points: list[tuple[float, float]]) -> _Flank:
    """The lines that reach new heights, from outside in: top, bottom and the demand at each."""
    flank, height = [], 0.0
    for (x0, grade0), (x1, grade1) in pairwise([(points[0][0], 0.0), *points]):
        if grade1 > height:
            flank.append((grade1, grade0, x1, x0))
            height = grade1
    return flank


def _ends(flank: _Flank, start: float, finish: float) -> list[float]:
    top, bottom, at_top, at_bottom = flank[bisect_left(flank, (finish,))]
    return [
        at_top + (at_bottom - at_top) * ((top - level) / (top - bottom))
        for level in (start, finish)
    ]
