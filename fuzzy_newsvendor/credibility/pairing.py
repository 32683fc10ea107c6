"""The most that items can gain together under a t-norm, on a grid of grades.

An even grid of penalties cannot serve every generator: where it blows up, the first step passes
nearly all grades, and where it is flat, so does the first step again. So gains are tabled by grade.
A t-norm is associative, so two items act as one whose gain at a level is the best split of that
level's penalty between them. Items are paired, then the pairs, until one is left. Splits are
fractions of the penalty, so every level is resolved alike, however large or small its penalty.

For an estimate, a gain between two grades is interpolated. For an inner bound each part is rounded
down to the grid. For an outer one, a split between two fractions gives each side the larger of its
two parts, rounded up.
"""

from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, floats
from fuzzy_newsvendor.fuzzy.t_norms import TNorm

_MOST_SPLITS = 100_000
"""Of all levels together."""


def crowded(steps: int) -> Floats:
    """From 0 to 1, closer together at both ends, and the same read from either."""
    return floats(np.sin(np.linspace(0, np.pi / 2, steps + 1)) ** 2)


class Pairing:
    """``grades`` (k,) fall from 1, and ``penalties`` are theirs."""

    def __init__(self, t_norm: TNorm, grades: Floats, penalties: Floats) -> None:
        self._t_norm, self._grades, self._penalties = t_norm, grades, penalties
        halves = max(min(len(grades) * 3 // 8, _MOST_SPLITS // (2 * len(grades))), 1)
        self._parts = crowded(2 * halves)[:, None] * penalties

    def share(self, gains: Floats, push: int) -> Floats:
        """The best total (k,) from each item's gains (n, k). ``push`` 1 or -1 gives a bound."""
        while len(gains) > 1:
            half = len(gains) // 2
            split = self._at_splits(gains[: 2 * half], push)
            paired = (split[:half] + split[half:, ::-1]).max(axis=1)
            gains = np.concatenate([gains[2 * half :], paired])
        return floats(np.maximum.accumulate(gains.sum(axis=0)))

    def taken(self, gains: Floats, weights: Floats) -> Floats:
        """Who takes what in ``share``: from weights (k,) on levels to weights (n, k) on grades."""
        if len(gains) == 1:
            return weights[None]
        half, count = len(gains) // 2, len(weights)
        split = self._at_splits(gains[: 2 * half], 0)
        both = split[:half] + split[half:, ::-1]
        later = self.taken(np.concatenate([gains[2 * half :], both.max(axis=1)]), weights)
        chosen = both.argmax(axis=1)
        chosen = np.vstack([chosen, len(self._parts) - 1 - chosen])
        before, along = (one[chosen, np.arange(count)] for one in self._between)
        before += count * np.arange(2 * half)[:, None]
        paired = np.tile(later[-half:], (2, 1))
        taken = np.bincount(
            np.append(before, before + 1),
            np.append(paired * (1 - along), paired * along),
            before.size,
        )
        return floats(np.vstack([taken.reshape(-1, count), later[:-half]]))

    def _at_splits(self, gains: Floats, push: int) -> Floats:
        """(n, splits, k): what each item gains from each fraction of each level's penalty."""
        if push:
            return gains.take(self._above if push > 0 else self._below, axis=1)
        before, along = self._between
        split = (gains[:, 1:] - gains[:, :-1]).take(before, axis=1)
        split *= along
        split += gains.take(before, axis=1)
        return floats(split)

    @cached_property
    def _below(self) -> Indices:
        return np.searchsorted(self._penalties, self._parts, side="right") - 1

    @cached_property
    def _above(self) -> Indices:
        return np.searchsorted(self._penalties, self._parts[1:])

    @cached_property
    def _between(self) -> tuple[Indices, Floats]:
        before = np.minimum(self._below, len(self._grades) - 2)
        start, end = self._grades[before], self._grades[before + 1]
        along = (start - self._t_norm.item_grade(self._parts)) / (start - end)
        return before, np.clip(along, 0, 1)
