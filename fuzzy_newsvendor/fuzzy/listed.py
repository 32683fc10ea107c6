"""Demands that take only listed values, each with a probability or a grade."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from fuzzy_newsvendor.basics.checks import amounts
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, Indices, floats
from fuzzy_newsvendor.fuzzy.distribution import Distribution
from fuzzy_newsvendor.fuzzy.forms.laws import Law
from fuzzy_newsvendor.fuzzy.forms.mixture import cut_law
from fuzzy_newsvendor.fuzzy.membership import Membership
from fuzzy_newsvendor.fuzzy.spikes import Spikes

_ROUNDED_CHANCES = 0.001 + 1e-12  # three times 0.333 is meant as 1
_LEAST_PEAK = 0.99


@dataclass(frozen=True)
class Discrete(Distribution):
    """A table of demands and their probabilities. No other demand can occur.

    ``values`` are in units, in any order, and need not be whole or evenly spaced. ``chances`` has
    one probability for each. If they add up to within 0.001 of 1, they are scaled to 1. A sum
    further off, a repeated value or a negative number is an ``InputError``. In a table, write
    ``discrete(value, chance, value, chance, ...)``.

    The quantile and Dubois-Prade mappings make it a ``FuzzySet`` on the same values.

    >>> Discrete([20, 40, 60], [0.3, 0.3, 0.4]).expectation()
    42.0
    """

    values: Sequence[float]
    chances: Sequence[float]

    def __post_init__(self) -> None:
        values, chances = _sorted(self.values, self.chances, "chance")
        if abs((whole := sum(chances)) - 1) > _ROUNDED_CHANCES:
            percent = abs(whole - 100) <= 100 * _ROUNDED_CHANCES
            raise InputError(
                f"the chances add up to {whole:g}, not 1.",
                remedy="Write 30% as 0.3." if percent else "Mend them, or divide each by that sum.",
            )
        if abs(whole - 1) > 1e-12:
            chances = tuple(chance / whole for chance in chances)
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "chances", chances)

    @classmethod
    def from_pairs(cls, *value_and_chance: float) -> Self:
        """From value, chance, value, chance, ..."""
        return cls(value_and_chance[::2], value_and_chance[1::2])

    @property
    def discrete(self) -> bool:
        return True

    def quantile(self, q: Floats, /) -> Floats:
        values, cdf = self._points()
        # 0.7 + 0.1 is a hair under 0.8, and must count as reaching it.
        return floats(values[np.searchsorted(cdf[:-1], floats(q) * (1 - 1e-14))])

    def cdf(self, x: Floats, /) -> Floats:
        values, cdf = self._points()
        return floats(np.append(0.0, cdf)[np.searchsorted(values, x, side="right")])

    def expectation(self) -> float:
        return float(np.dot(self.values, self.chances))

    def _points(self) -> tuple[Floats, Floats]:
        values, chances = self._possible
        return values, np.append(np.minimum(chances[:-1].cumsum(), 1), 1.0)

    @cached_property
    def _possible(self) -> tuple[Floats, Floats]:
        """The values that can occur, and their chances."""
        values, chances = floats(self.values), floats(self.chances)
        return values[chances > 0], chances[chances > 0]


@dataclass(frozen=True)
class FuzzySet(Membership):
    """Petrović's discrete fuzzy demand: listed values, each with a grade. No other is possible.

    ``values`` are in units, in any order. ``grades`` has one number from 0 to 1 for each, and the
    highest must be 1; from 0.99 up, all are scaled to make it so. A lower peak, a repeated value or
    a negative number is an ``InputError``. In a table, write
    ``fuzzy-set(value, grade, value, grade, ...)``.

    ``cut`` gives the ends of a cut, and the model also allows for the gaps between them. To join
    the points with lines, use ``PiecewiseLinear``.

    >>> FuzzySet([10, 20, 30], [0.25, 1, 0.75]).grade([20, 25, 30]).tolist()
    [1.0, 0.0, 0.75]
    """

    values: Sequence[float]
    grades: Sequence[float]

    def __post_init__(self) -> None:
        values, grades = _sorted(self.values, self.grades, "grade")
        if not _LEAST_PEAK <= (peak := max(grades)) <= 1 + 1e-9:
            raise InputError(
                f"the highest grade is {peak:g}, not 1.",
                remedy="Give the most possible value a grade of 1, and the others from 0 to 1.",
            )
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "grades", tuple(grade / peak for grade in grades))

    @classmethod
    def from_pairs(cls, *value_and_grade: float) -> Self:
        """From value, grade, value, grade, ..."""
        return cls(value_and_grade[::2], value_and_grade[1::2])

    def cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        return self._spikes.cut(floats(alpha))

    def grade(self, demand: Floats) -> Floats:
        return self._spikes.grade(demand)

    def has_gaps(self) -> bool:
        return self._spikes.has_gaps()

    def _open_cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        return self._spikes._open_cut(alpha)

    def _pieces(self, size: int) -> tuple[Indices, Floats]:
        rungs = self._spikes.rungs
        return np.repeat(np.arange(size), rungs.shape[1]), np.tile(rungs, size)

    def _working_form(self) -> Membership:
        return self._spikes

    @cached_property
    def _spikes(self) -> Spikes:
        return Spikes.of(floats(self.values), floats(self.grades))


def law_of(tables: Sequence[Discrete]) -> Law:
    """The distributions side by side, as one law that is computed at once."""
    values, chances = np.hstack([table._possible for table in tables])
    owner = np.repeat(np.arange(len(tables)), [len(table._possible[0]) for table in tables])
    return cut_law(owner, floats([0 * chances, chances, *[values] * 4]), np.ones(len(tables)))


def _sorted(
    values: object, weights: object, word: str
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Checked values, rising, and the chance or grade of each."""
    first, second = amounts(values, "value"), amounts(weights, word)
    if first.ndim != 1 or first.shape != second.shape or not first.size:
        raise InputError(f"give one {word} for each value, and at least one of each.")
    rising, beside = zip(*sorted(zip(first.tolist(), second.tolist(), strict=True)), strict=True)
    for value, following in pairwise(rising):
        if value == following:
            raise InputError(
                f"the value {value:g} is listed twice.", remedy=f"List it once, with one {word}."
            )
    return rising, beside
