"""Scores that are sums over the items, as functions of the order."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, Number, clip, floats
from fuzzy_newsvendor.fuzzy.forms.laws import Law, TwoPoints, pick, some_of
from fuzzy_newsvendor.model.spending import Spending


class PerItem(Protocol):
    """Each item's part of a score. Only in a concave model does it depend on that item alone."""

    @property
    def generous(self) -> bool:
        """Whether it may lie above the true score: it then bounds that, but proves no order."""

    def value(self, order: Floats, /) -> Floats:
        """From orders (..., n) to the items' parts (..., n)."""


@dataclass(frozen=True)
class Net:
    """Takings less spend. Spend does not depend on demand, so it moves every cut alike."""

    takings: PerItem
    spending: Spending

    @property
    def generous(self) -> bool:
        return self.takings.generous

    def value(self, order: Floats) -> Floats:
        return self.takings.value(order) - self.spending.each(order)


@dataclass(frozen=True)
class Weighted:
    """A sum of scores, each with a positive weight."""

    terms: tuple[tuple[float, PerItem], ...]

    @property
    def generous(self) -> bool:
        return any(score.generous for _, score in self.terms)

    def value(self, order: Floats) -> Floats:
        return floats(sum(weight * score.value(order) for weight, score in self.terms))


class Dent(Protocol):
    """What a score loses to gaps in its cuts. It is straight in pieces, and never negative."""

    def depth(self, order: Floats, /) -> Floats:
        """From orders (..., n) to each item's loss (..., n)."""

    def bends(self) -> Floats:
        """(k, n): the orders at which its slope may change, unsorted and padded with infinity."""

    def take(self, index: Indices, /) -> "Dent":
        """The dents of some items, at rising indices."""


@dataclass(frozen=True)
class Dented:
    """The ``hull``'s concave curve less a ``dent``. It is concave between the dent's bends."""

    hull: "Curve"
    dent: Dent

    @property
    def generous(self) -> bool:
        return self.hull.generous

    def value(self, order: Floats) -> Floats:
        return self.hull.value(order) - self.dent.depth(order)

    def take(self, index: Indices) -> "Dented":
        return Dented(self.hull.take(index), self.dent.take(index))


class Terms(NamedTuple):
    """A score taken apart: weighted ``takings``, less ``paid`` times the ``spending``."""

    takings: list[tuple[float, PerItem]]
    paid: float
    spending: Spending | None


def terms_of(score: PerItem, weight: float = 1.0) -> Terms:
    if isinstance(score, Net):
        takings, paid, _ = terms_of(score.takings, weight)
        return Terms(takings, paid + weight, score.spending)
    if not isinstance(score, Weighted):
        return Terms([(weight, score)], 0.0, None)
    parts = [terms_of(one, weight * own) for own, one in score.terms]
    spending = next((part.spending for part in parts if part.spending), None)
    takings = [term for part in parts for term in part.takings]
    return Terms(takings, sum(part.paid for part in parts), spending)


def dents_of(score: PerItem) -> list[tuple[float, Dent]]:
    """Each dent of a score, with its weight."""
    takings = terms_of(score).takings
    return [(weight, one.dent) for weight, one in takings if isinstance(one, Dented)]


def is_closed_form(score: PerItem) -> bool:
    """Whether a score is made of curves alone, with or without dents."""
    return all(isinstance(one, Curve | Dented) for _, one in terms_of(score).takings)


@dataclass(frozen=True)
class Curve:
    """One concave function per item: margin · x - drop · E max(x + stock - D, 0) + offset.

    Classical profit, fuzzy expected profit and both ends of a profit cut all have this form.
    They differ only in the law of D, so one solver serves them all. Arrays are (..., n).
    """

    margin: Floats
    drop: Floats
    law: Law
    stock: Number
    offset: Number
    generous: bool = False

    def value(self, order: Floats) -> Floats:
        surplus = self.law.surplus(order + self.stock if self._stocked else order)
        value = self.margin * order - self.drop * surplus
        return value + self.offset if isinstance(self.offset, np.ndarray) or self.offset else value

    def slope(self, order: Floats) -> Floats:
        """What the next unit adds."""
        return self.margin - self.drop * self.law.cdf(order + self.stock)

    def demanded(self, price: Number, lower: Number, upper: Number) -> Floats:
        """The least order within the bounds after which a unit adds no more than ``price``."""
        fractile = (self.margin - price) * self._per_drop
        wanted = self.law.quantile(clip(fractile, 0.0, 1.0))
        order = (wanted - self.stock if self._stocked else wanted) * (fractile > 0)
        if fractile.max() > 1:
            order[fractile > 1 + 1e-12] = np.inf
        return clip(order, lower, upper)

    def jumps(self) -> list[Floats]:
        """Prices at which ``demanded`` often jumps; a hint that speeds up searches."""
        if isinstance(self.law, TwoPoints):
            return [self.margin - self.drop * share for share in (0, self.law.weight, 1)]
        return [self.margin]

    def plus(self, weight: float, other: "Curve") -> "Curve":
        """The sum with a multiple of a curve that has the same law and stock."""
        margin, drop = self.margin + weight * other.margin, self.drop + weight * other.drop
        return Curve(margin, drop, self.law, self.stock, self.offset + weight * other.offset)

    def times(self, weight: float) -> "Curve":
        if weight == 1:
            return self
        margin, drop, offset = weight * self.margin, weight * self.drop, weight * self.offset
        return Curve(margin, drop, self.law, self.stock, offset, self.generous)

    def take(self, index: Indices) -> "Curve":
        """The curves of some items, at rising indices."""
        margin, drop, stock, offset = (
            pick(part, index) for part in (self.margin, self.drop, self.stock, self.offset)
        )
        return Curve(margin, drop, some_of(self.law, index), stock, offset)

    @property
    def _stocked(self) -> bool:
        return isinstance(self.stock, np.ndarray) or self.stock != 0

    @cached_property
    def _per_drop(self) -> Floats:
        return floats(1 / np.maximum(self.drop, 1e-100))
