"""Probability laws of demand, in the form that profit formulas read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, Number, clip, floats, ramp


class Law(Protocol):
    """The laws of n demands, none of which is negative. Arguments and results are (..., n)."""

    def cdf(self, x: Floats, /) -> Floats:
        """P(D <= x), for x >= 0."""

    def quantile(self, q: Floats, /) -> Floats:
        """The least x with P(D <= x) >= q."""

    def surplus(self, x: Floats, /) -> Floats:
        """E max(x - D, 0), for x >= 0."""

    def expectation(self) -> Number:
        """E D."""

    def _take(self, index: Indices, /) -> "Law":
        """The laws of some items, at rising indices."""


def some_of(law: Law, index: Indices) -> Law:
    """The laws of some items, at rising indices."""
    return law._take(index)


def pick(value: Number, index: Indices) -> Any:
    """The items at rising indices, as a view if possible. A plain number stands for them all."""
    if not (isinstance(value, np.ndarray) and value.ndim):
        return value
    unbroken = len(index) and index[-1] - index[0] == len(index) - 1
    return value[index[0] : index[-1] + 1] if unbroken else value[index]


@dataclass(frozen=True)
class TwoPoints:
    """``low`` with probability ``weight``, else ``high``."""

    low: Floats
    high: Floats
    weight: Number

    def cdf(self, x: Floats) -> Floats:
        return np.where(x >= self.high, 1.0, self.weight * (x >= self.low))

    def quantile(self, q: Floats) -> Floats:
        return np.where(q <= self.weight, self.low, self.high)

    def surplus(self, x: Floats) -> Floats:
        above_low, above_high = np.maximum(x - self.low, 0), np.maximum(x - self.high, 0)
        return floats(above_high + self.weight * (above_low - above_high))

    def expectation(self) -> Number:
        return self.high + self.weight * (self.low - self.high)

    def _take(self, index: Indices) -> Law:
        return TwoPoints(*(pick(part, index) for part in (self.low, self.high, self.weight)))


class TwoSlopes:
    """Uniform on [a, b] or on [c, d], half and half: a trapezoid's credibility distribution."""

    def __init__(self, a: Number, b: Number, c: Number, d: Number) -> None:
        self.a, self.b, self.c, self.d = a, b, c, d
        self.rise, self.fall = b - a, d - c
        self.peaked = b is c

    def cdf(self, x: Floats) -> Floats:
        return (ramp(x, self.a, self.b) + ramp(x, self.c, self.d)) / 2

    def quantile(self, q: Floats) -> Floats:
        past_middle = 2 * q - 1
        x = self.rise * np.minimum(past_middle, 0)
        x += self.fall * np.maximum(past_middle, 0)
        x += self.b if self.peaked else np.where(past_middle > 0, self.c, self.b)
        return floats(x)

    def surplus(self, x: Floats) -> Floats:
        return (_surplus(x - self.a, self.rise) + _surplus(x - self.c, self.fall)) / 2

    def expectation(self) -> Number:
        return (self.a + self.b + self.c + self.d) / 4

    def _take(self, index: Indices) -> Law:
        a, b, d = (pick(corner, index) for corner in (self.a, self.b, self.d))
        return TwoSlopes(a, b, b if self.peaked else pick(self.c, index), d)


def _surplus(x: Floats, width: Number) -> Floats:
    """E max(x - U, 0) for U uniform on [0, width]."""
    inside = clip(x, 0.0, width)
    return floats(inside * inside / (2 * width + 1e-300) + np.maximum(x - width, 0))


@dataclass(frozen=True)
class Combined:
    """Several laws side by side, each serving the items at its indices."""

    parts: Sequence[tuple[Indices, Law]]
    size: int

    def cdf(self, x: Floats) -> Floats:
        return self._each("cdf", x)

    def quantile(self, q: Floats) -> Floats:
        return self._each("quantile", q)

    def surplus(self, x: Floats) -> Floats:
        return self._each("surplus", x)

    def expectation(self) -> Number:
        means = np.empty(self.size)
        for index, law in self.parts:
            means[index] = law.expectation()
        return means

    def _take(self, index: Indices) -> Law:
        places = np.full(self.size, -1)
        places[index] = np.arange(len(index))
        kept = [(places[items], law) for items, law in self.parts]
        some = [
            (new[new >= 0], law._take(np.flatnonzero(new >= 0)))
            for new, law in kept
            if new.max() >= 0
        ]
        return combine(some, len(index))

    def _each(self, method: str, values: Floats) -> Floats:
        result = np.empty(values.shape)
        for index, law in self.parts:
            result[..., index] = getattr(law, method)(values[..., index])
        return result


def combine(parts: Sequence[tuple[Indices, Law]], size: int) -> Law:
    """One law for all items, from parts whose rising indices cover them."""
    return parts[0][1] if len(parts) == 1 else Combined(parts, size)
