"""Profit as a straight line less a sum of kinks, and the concave curve that the solvers take.

    margin · y + offset - drop · Σ weight · max(y - point, 0),    for a stock y

An item's weights add up to 1. If none is negative they are a law of demand, and this is a
``Curve``. Otherwise its concave envelope is one: the closest rising fit to the running sum of the
weights is the envelope's law.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, clip, floats
from fuzzy_newsvendor.credibility.sharing import falling
from fuzzy_newsvendor.model.curves import Curve
from fuzzy_newsvendor.model.profit import Profit


class Kinks(NamedTuple):
    """A part of a score. ``points`` and ``weights`` are (n, a), and ``offset`` is (n,)."""

    points: Floats
    weights: Floats
    offset: Floats

    def bent(self, stocks: Floats, drop: Floats) -> Floats:
        """The part's value, less its straight line, at several ``stocks`` (n, s) of each item."""
        past = np.maximum(stocks[:, :, None] - self.points[:, None], 0)
        return floats(
            self.offset[:, None] - drop[:, None] * (past @ self.weights[..., None])[..., 0]
        )


@dataclass(frozen=True)
class Points:
    """A law on each item's rising ``points`` (n, a), with P(D <= point) ``reached``.

    Each row is set above the one before, so that one search serves all items.
    """

    points: Floats
    reached: Floats

    def cdf(self, x: Floats) -> Floats:
        at = self._before(x)
        return floats(self.reached.take(at) * (x >= self.points[:, 0]))

    def quantile(self, q: Floats) -> Floats:
        return self.points.take(self._by_chance.searchsorted(q + self._stagger))

    def surplus(self, x: Floats) -> Floats:
        at = self._before(x)
        past = np.maximum(x - self.points.take(at), 0)
        return floats(self.surpluses.take(at) + self.reached.take(at) * past)

    def expectation(self) -> Floats:
        return floats(self.points[:, -1] - self.surpluses[:, -1])

    def _take(self, index: Indices) -> "Points":
        return Points(self.points[index], self.reached[index])

    @cached_property
    def surpluses(self) -> Floats:
        """The surplus at each point, (n, a)."""
        areas = np.zeros(self.points.shape)
        np.cumsum(np.diff(self.points) * self.reached[:, :-1], axis=1, out=areas[:, 1:])
        return areas

    def _before(self, x: Floats) -> Indices:
        """The flat index of the last point that x has reached, or of the item's first."""
        inside = clip(x, self.points[:, 0], self.points[:, -1])
        return self._by_point.searchsorted(inside * self._scale + self._stagger, "right") - 1

    @cached_property
    def _stagger(self) -> Floats:
        return floats(2.0 * np.arange(len(self.points)))

    @cached_property
    def _scale(self) -> Floats:
        return floats(1 / np.maximum(self.points[:, -1], 1e-100))

    @cached_property
    def _by_point(self) -> Floats:
        return floats(self.points * self._scale[:, None] + self._stagger[:, None]).ravel()

    @cached_property
    def _by_chance(self) -> Floats:
        return floats(self.reached + self._stagger[:, None]).ravel()


class Envelope:
    """The least concave ``curve`` over the sum of some parts."""

    def __init__(self, profit: Profit, parts: list[Kinks]) -> None:
        points, weights = (np.hstack([part[at] for part in parts]) for at in (0, 1))
        self._rising = np.argsort(points, axis=1, kind="stable")
        self._rising += points.shape[1] * np.arange(len(points))[:, None]
        self._points, self._weights = points, weights
        points, self._reached = points.take(self._rising), weights.take(self._rising).cumsum(axis=1)
        law = Points(points, _rising_fit(self._reached, points))
        # Whatever rounding did to the fit, the curve must not pass under the sum.
        lift = (law.surpluses - Points(points, self._reached).surpluses).max(axis=1)
        offset = sum(part.offset for part in parts) + profit.drop * lift
        own = profit.at(np.zeros(len(points)) - profit.stock, np.zeros(len(points)))
        offset += own + profit.margin * profit.stock
        self.curve = Curve(profit.margin, profit.drop, law, profit.stock, offset)

    def passed(self, stock: Floats, fractile: Floats, count: int) -> Floats:
        """How far a best stock has passed each of the first ``count`` kinks, (n, count).

        It is 1 or 0, except at a kink on which the stock rests. That is passed by the share
        which makes the weights passed add up to the item's ``fractile``.
        """
        reached = np.empty(self._points.shape)
        reached.put(self._rising, self._reached)
        weights, past = self._weights[:, :count], stock[:, None] - self._points[:, :count]
        share = clip(1 + (fractile[:, None] - reached[:, :count]) / weights, 0.0, 1.0)
        return np.where(np.abs(past) <= 1e-9 * stock[:, None], share, past > 0)


def _rising_fit(reached: Floats, points: Floats) -> Floats:
    fit = clip(reached, 0.0, 1.0)
    widths = np.diff(points)
    bent = ((np.maximum.accumulate(fit, axis=1) - fit)[:, :-1] * (widths > 0) > 1e-9).any(axis=1)
    if bent.any():
        widths = widths[bent] / widths[bent].sum(axis=1, keepdims=True) + 1e-14
        fit[bent, :-1] = 1 - falling(1 - fit[bent, :-1], widths)
    fit[:, -1] = 1
    return floats(np.maximum.accumulate(fit, axis=1))
