"""How demands move together: a Gaussian copula with one factor.

Item i has a standard normal score zᵢ = λᵢ·F + √(1 - λᵢ²)·eᵢ, where F is how busy the day is and eᵢ
is the item's own luck. Its demand is its own law's quantile at Φ(zᵢ), so each law stays as it was
given, and two items' scores are correlated by λᵢ·λⱼ. A market's fuzzy columns have λ = 0.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, clip, floats
from fuzzy_newsvendor.model.model import Model


def checked_correlation(correlation: object) -> float:
    """Many items cannot all move against each other, so it is never negative."""
    number = checks.finite(correlation, "correlation")
    if not 0 <= number <= 1:
        remedy = "Give a number from 0 (independent) to 1 (in step), such as 0.3."
        raise InputError(f"correlation is {number:g}.", "correlation", remedy=remedy)
    return number


@dataclass(frozen=True)
class Together:
    """``loadings`` has λ for each uncertain quantity, of which the first ``items`` are demands.

    ``learnt`` of those come from a forecast, and the others from the ``given`` correlation.
    """

    loadings: Floats
    items: int
    learnt: int
    given: float

    @classmethod
    def of(cls, model: Model, correlation: float = 0.0) -> Self:
        size, found = len(model.items), model.items.loadings
        loadings, learnt = np.zeros(model.uncertain.size), 0
        loadings[:size] = math.sqrt(correlation)
        if found is not None:
            known = np.flatnonzero(~np.isnan(found))
            loadings[known], learnt = clip(found[known], -1.0, 1.0), len(known)
        # A lone item has nothing to move with.
        return cls(loadings * (size > 1), size, learnt, correlation)

    @property
    def independent(self) -> bool:
        return bool(np.count_nonzero(self.loadings) < 2)

    @property
    def correlation(self) -> float:
        """The mean over all pairs of items."""
        if not self.learnt or self.items < 2:
            return self.given
        pairs = self.loadings.sum() ** 2 - (self.loadings**2).sum()
        return float(pairs / (self.items * (self.items - 1)))

    def words(self) -> str:
        """What completes "demands move ..."."""
        given = f"with the given correlation of {self.given:g}"
        if self.items < 2 or not self.learnt:
            return "independently of each other" if self.independent else f"together, {given}"
        mean = round(self.correlation, 2) + 0.0
        text = f"together as learnt from past sales, with a mean correlation of {mean:.2f}"
        if stated := self.items - self.learnt:
            how = given if self.given else "independently"
            return f"{text}; the {stated:,} stated one{'s move' if stated > 1 else ' moves'} {how}"
        return text + "; the given correlation is only for stated demands" * bool(self.given)

    def shares(self, rng: "np.random.Generator", draws: int) -> Floats:
        """Random levels for each law's quantile, (draws, uncertain quantities), inside (0, 1)."""
        shape = draws, len(self.loadings)
        if self.independent:
            return floats(np.maximum(rng.random(shape), 1e-17))
        from scipy.special import ndtr

        busy = rng.standard_normal((draws, 1))
        return clip(ndtr(mixed(self.loadings, busy, rng.standard_normal(shape))), 1e-17, 1 - 1e-16)


def mixed(loadings: Floats | float, factor: Floats, own: Floats) -> Floats:
    """The scores z, from the factor and each item's own luck."""
    return floats(loadings * factor + np.sqrt(1 - np.square(loadings)) * own)
