"""Ways to join the items' grades into the grade of a whole demand vector."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fuzzy_newsvendor.errors import PluginError
from fuzzy_newsvendor.numerics import Floats, floats


class Conjunction:
    """Write ``combine``. It must not fall when a grade rises, and must give 1 for all ones."""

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
