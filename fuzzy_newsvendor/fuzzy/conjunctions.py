"""Ways to join the items' grades into the grade of a whole demand vector."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Floats, floats


class Conjunction:
    """Write ``combine``. It must not fall when a grade rises, and must give 1 for all ones.

    It joins the items' grades into the grade of all their demands together. Give it, or its
    registered name, as ``conjunction``. ``testing.check_conjunction`` tests it.
    """

    levelwise: ClassVar[bool] = False
    """True if a vector is in a cut exactly when each item is in its own cut at that level."""

    def combine(self, grades: Floats) -> Floats:
        """From grades (..., n) to the vectors' grades (...)."""
        raise PluginError(f"{type(self).__name__} must define combine.")

    def floor(self, alpha: Floats, size: int) -> Floats:
        """The lowest grade that one of ``size`` items can have in a vector of grade ``alpha``."""
        return np.zeros(np.shape(alpha))


@dataclass(frozen=True)
class Minimum(Conjunction):
    """The lowest of the items' grades: all items may go badly together."""

    levelwise = True

    def combine(self, grades: Floats) -> Floats:
        return floats(grades.min(axis=-1))

    def floor(self, alpha: Floats, size: int) -> Floats:
        return floats(alpha)


class Additive(Conjunction):
    """A conjunction whose grade depends only on the sum of the items' penalties.

    A cut of profit is then the best way to share out a total penalty, found without sampling.
    """

    @property
    def deepest(self) -> float:
        """The largest penalty of one item that is worth computing with."""
        raise NotImplementedError

    def item_grade(self, penalty: Floats) -> Floats:
        """The grade of an item that bears this penalty; 1 for none."""
        raise NotImplementedError

    def joint_grade(self, penalty: Floats, size: int) -> Floats:
        """The grade of a vector of ``size`` items whose penalties add up to this."""
        raise NotImplementedError

    def deepest_total(self, size: int) -> float:
        """The largest total penalty that is worth computing with."""
        raise NotImplementedError


@dataclass(frozen=True)
class Mean(Additive):
    """The arithmetic mean of the items' grades: likely items make up for unlikely ones."""

    deepest = 1.0

    def combine(self, grades: Floats) -> Floats:
        return floats(grades.mean(axis=-1))

    def floor(self, alpha: Floats, size: int) -> Floats:
        return floats(np.maximum(size * alpha - (size - 1), 0))

    def item_grade(self, penalty: Floats) -> Floats:
        return 1 - penalty

    def joint_grade(self, penalty: Floats, size: int) -> Floats:
        return 1 - penalty / size

    def deepest_total(self, size: int) -> float:
        return size


@dataclass(frozen=True)
class Product(Additive):
    """The product of the items' grades: many items seldom go badly together."""

    deepest = 7.0

    def combine(self, grades: Floats) -> Floats:
        return floats(grades.prod(axis=-1))

    def floor(self, alpha: Floats, size: int) -> Floats:
        return floats(alpha)

    def item_grade(self, penalty: Floats) -> Floats:
        return floats(np.exp(-penalty))

    def joint_grade(self, penalty: Floats, size: int) -> Floats:
        return floats(np.exp(-penalty))

    def deepest_total(self, size: int) -> float:
        return self.deepest


def boundless_level(conjunction: Conjunction, size: int) -> float:
    """The highest level at which one of ``size`` items may have any demand of its support."""
    if conjunction.levelwise:
        return 0.0
    one_impossible = np.minimum(np.arange(float(size)), 1)[None]
    return float(conjunction.combine(one_impossible)[0])
