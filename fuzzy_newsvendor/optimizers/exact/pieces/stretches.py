"""Ranges of each item's order within which every dent is straight, and so every score concave."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats, ratio
from fuzzy_newsvendor.model.curves import Dent, PerItem, dents_of


@dataclass(frozen=True)
class Stretches:
    """The first begins at 0, and another at each of the ``bends``: (k, n), padded with infinity."""

    bends: Floats
    ceiling: Floats

    @classmethod
    def of(cls, scores: Iterable[PerItem], ceiling: Floats) -> "Stretches | None":
        """Up to a finite ``ceiling``. None if no score has a dent."""
        if not (found := [dent.bends() for score in scores for _, dent in dents_of(score)]):
            return None
        bends = np.sort(np.maximum(np.vstack(found), 0), axis=0)
        before = np.vstack([0 * ceiling, bends[:-1]])
        new = (bends > before * (1 + 1e-14)) & (bends < ceiling)
        return cls(np.sort(np.where(new, bends, np.inf), axis=0)[: new.sum(axis=0).max()], ceiling)

    def lines(self, dent: Dent) -> Floats:
        """(2, stretches, n): the dent on each is the first plus the second times the order."""
        edges = np.vstack([0 * self.ceiling, np.minimum(self.bends, self.ceiling), self.ceiling])
        depths = dent.depth(edges)
        slopes = ratio(np.diff(depths, axis=0), np.diff(edges, axis=0))
        return floats([depths[:-1] - slopes * edges[:-1], slopes])
