"""What a search tells of itself: to a callback as it runs, and in a log of its generations."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple, Self

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.optimizers.gap import gap_between
from fuzzy_newsvendor.optimizers.objective import MISSED


class _Standing(NamedTuple):
    evaluations: int
    best: float
    seconds: float


class Progress(_Standing):
    """Where a search stands: the ``best`` score after so many ``evaluations`` and ``seconds``.

    It is a tuple of those three. The GA's callback can also read ``population``. ``bound`` is a
    proven limit on any order's score, or None if the optimizer has none yet.
    ``max_evaluations`` is how many the search may spend, or None if there is no such limit.

    >>> Progress(evaluations=24, best=310.5, seconds=0.01).best
    310.5
    """

    bound: float | None = None
    max_evaluations: int | None = None
    _people: Callable[[], list[Any]] | None = None

    @property
    def gap(self) -> float | None:
        """How far ``best`` may be from the best of all, as a share; None without a ``bound``.

        It is infinite while there is no order, or zero lies between the two.
        """
        return None if self.bound is None else gap_between(self.best, self.bound)

    @cached_property
    def population(self) -> list[Any] | None:
        """The generation just scored, fittest first; None if the optimizer shows none.

        Each is a DEAP individual: a list of quantities with a ``fitness``. They are copies.
        """
        return None if self._people is None else self._people()

    def _showing(self, population: Callable[[], list[Any]] | None) -> Self:
        """A copy with a population, which a history of many generations should not hold."""
        shown = type(self)(*self)
        shown.bound, shown._people = self.bound, population
        shown.max_evaluations = self.max_evaluations
        return shown


class Generation(NamedTuple):
    """A row of a logbook, under DEAP's usual names. Only allowed orders count in the fitness."""

    gen: int
    nevals: int
    avg: float
    std: float
    min: float
    max: float

    @classmethod
    def of(cls, number: int, evaluations: int, fitness: Floats) -> Self:
        # Plain Python is several times faster than NumPy on a few dozen numbers.
        values = [one for one in fitness.tolist() if one > MISSED]
        if not (size := len(values)):
            return cls(number, evaluations, -math.inf, 0.0, -math.inf, -math.inf)
        mean = sum(values) / size
        spread = math.dist(values, [mean] * size) / math.sqrt(size)
        return cls(number, evaluations, mean, spread, min(values), max(values))
