"""Fuzzy profit where a cut shares a total penalty among the items: mean, product and t-norms."""

from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats, total
from fuzzy_newsvendor.credibility.base import FuzzyProfit
from fuzzy_newsvendor.credibility.pairing import Pairing, crowded
from fuzzy_newsvendor.credibility.sharing import (
    by_envelopes,
    on_grid,
    taken_by_envelopes,
    taken_on_grid,
)
from fuzzy_newsvendor.fuzzy.conjunctions import Additive
from fuzzy_newsvendor.fuzzy.t_norms import TNorm
from fuzzy_newsvendor.model.model import Model

MOST_ON_GRID = 30
"""With more items than this, concave envelopes replace the dynamic programme."""

_FAR = 1e-9
_MOST_CELLS = 4_000_000


class Grid:
    """The items' cuts at a grid of penalties, and the falling joint ``levels`` they lead to.

    An item's ``grades`` have the penalties ``shares``, and the levels have ``totals``. Both end
    with one more, for the supports, which has no penalty listed.
    No cut passes the total ``widest``.
    """

    def __init__(self, model: Model, steps: int) -> None:
        conjunction, size = model.conjunction, len(model.items)
        assert isinstance(conjunction, Additive)
        self.searched = size <= MOST_ON_GRID
        self._pairing: Pairing | None = None
        self.nilpotent, self.widest = False, np.inf
        if isinstance(conjunction, TNorm):
            grades = self._by_grade(conjunction, steps)
        else:
            grades = self._by_penalty(conjunction, size, steps)
        if size == 1 and model.demand.endless.any():
            grades = np.maximum(grades, _FAR)  # no other item makes grade 0 possible under mean
        self.grades = np.append(grades, min(grades[-1], _FAR))
        self._sides = model.worst(self.grades[:, None]), model.best(self.grades[:, None])

    @property
    def paired(self) -> bool:
        """Whether gains are interpolated between grades, so that no real demand need give them."""
        return self._pairing is not None

    def _by_penalty(self, conjunction: Additive, size: int, steps: int) -> Floats:
        deepest, deepest_total = conjunction.deepest, conjunction.deepest_total(size)
        if self.searched:
            self.shares = np.linspace(0, deepest, steps + 1)
            self.totals = np.linspace(0, deepest_total, round(steps * deepest_total / deepest) + 1)
        else:
            # Where all items share what one could take, each gets little: crowd the grid there.
            crowding = 3 if deepest_total == deepest else 1
            self.shares = deepest * np.linspace(0, 1, steps + 1) ** crowding
            self.totals = deepest_total * np.linspace(0, 1, 16 * steps + 1) ** crowding
        self.levels = np.append(conjunction.joint_grade(self.totals, size), 0.0)
        return conjunction.item_grade(self.shares)

    def _by_grade(self, t_norm: TNorm, steps: int) -> Floats:
        # Under a strict t-norm the cuts go on widening as the level nears 0: crowd the grid there.
        lowest, crowding = max(t_norm.lowest, _FAR), 1.0 if t_norm.nilpotent else 1.5

        def scale(count: int) -> tuple[Floats, Floats]:
            return t_norm.scale(1 - (1 - lowest) * (1 - crowded(count)[::-1] ** crowding))

        grades, self.shares = scale(steps)
        levels, self.totals = scale(steps if self.searched else 16 * steps)
        self.levels = np.append(levels, 0.0)
        # Under a nilpotent t-norm, the cuts never widen to all the supports at once.
        self.nilpotent = t_norm.nilpotent
        self.widest = t_norm.deepest if self.nilpotent else np.inf
        if self.searched:
            self._pairing = Pairing(t_norm, grades, self.shares)
        return grades

    def cuts(self, order: Floats, push: int = 0) -> Floats:
        """(2, levels): worst and best profit. ``push`` 1 gives outer bounds, -1 inner ones."""
        ends = np.empty((2, len(self.levels)))
        for end, sign, curve in zip(ends, (-1, 1), self._sides, strict=True):
            profits = curve.value(order)
            gains = np.maximum.accumulate(sign * (profits - profits[0]), axis=0).T
            farthest = gains[:, -1].sum()
            moved = self._share(gains[gains[:, -2] > 0, :-1], push)
            if self.nilpotent:
                farthest = min(farthest, moved[-1] + (gains[:, -1] - gains[:, -2]).sum())
            moved = np.append(moved, farthest)
            # Between two levels the true cut lies between its values at both.
            if push > 0:
                moved = np.append(moved[1:], farthest)
            elif push < 0:
                moved = np.append(0.0, moved[:-1])
            end[:] = profits[0].sum() + sign * np.minimum(moved, farthest)
        return ends

    def blame(self, order: Floats, side: int, weights: Floats) -> tuple[Floats, float]:
        """A weighted sum of one end of the cuts (0 worst, 1 best), and the shares behind it.

        From ``weights`` on the levels to weights (n, grades) on each item's own cuts, and the sum.
        """
        profits = self._sides[side].value(order).T
        gains = np.maximum.accumulate((2 * side - 1) * (profits - profits[:, :1]), axis=1)[:, :-1]
        taken, shared = np.zeros(profits.shape), weights[:-1].copy()
        if self.nilpotent:
            shared[-1] += weights[-1]
        else:
            taken[:, -1] = weights[-1]
        moving = gains[:, -1] > 0
        taken[~moving, 0] = shared.sum()
        if moving.any() and shared.any():
            taken[moving, :-1] = self._taken(gains[moving], shared)
        return taken, float((taken * profits).sum())

    def _taken(self, gains: Floats, weights: Floats) -> Floats:
        if self._pairing:
            return self._pairing.taken(gains, weights)
        if self.searched:
            return taken_on_grid(gains, weights)
        return taken_by_envelopes(gains, weights, self.shares, self.totals)

    def _share(self, gains: Floats, push: int) -> Floats:
        if self._pairing:
            return self._pairing.share(gains, push)
        if push > 0:
            # Any share lies under the next point of the grid: let it gain what that point gains.
            free, ahead = gains[:, 1].sum(), np.hstack([gains[:, 1:], gains[:, -1:]])
            return floats(free + self._share(ahead - ahead[:, :1], 0))
        if self.searched:
            return on_grid(gains, len(self.totals))
        best, raised = by_envelopes(gains, self.shares, self.totals)
        if push < 0:
            # One item may also stop between two points of the grid.
            return floats(np.maximum(best - raised - np.diff(gains).max(initial=0), 0))
        return best


class AdditiveProfit(FuzzyProfit):
    """``steps`` is the size of each item's grid; None balances speed against error."""

    def __init__(self, model: Model, orders: Floats, steps: int | None = None) -> None:
        super().__init__(model, orders)
        conjunction, size = model.conjunction, len(model.items)
        assert isinstance(conjunction, Additive)
        if steps is None and isinstance(conjunction, TNorm):
            steps = 64 if size <= 10 else 48
        elif steps is None:
            # The programme's work grows as size · steps · (steps in the deepest total).
            work = size * conjunction.deepest_total(size) / conjunction.deepest
            steps = int(np.clip((1e6 / work) ** 0.5, 48, 400)) if size <= MOST_ON_GRID else 48
        self._steps = steps
        self.grid = model.remember((Grid, steps), lambda: Grid(model, steps))

    def possibility(self, target: float) -> Floats:
        return self._level_of(self._cuts[:, 1], self._reached_at(target))

    def necessity(self, target: float) -> Floats:
        return 1 - self._level_of(-self._cuts[:, 0], -self._reached_at(target))

    def expected(self) -> Floats:
        middle = self._cuts.mean(axis=1)
        return total((middle[:, 1:] + middle[:, :-1]) / 2 * -np.diff(self.grid.levels))

    def assured(self, credibility: float) -> Floats:
        level, side = 2 * min(credibility, 1 - credibility), int(credibility <= 0.5)
        return floats([np.interp(-level, -self.grid.levels, cut[side]) for cut in self._cuts])

    def range(self) -> tuple[Floats, Floats]:
        worst, best = super().range()
        if not self.grid.nilpotent:
            return worst, best
        return np.where(np.isinf(worst), worst, self._cuts[:, 0, -1]), self._cuts[:, 1, -1]

    def bounds(self) -> tuple[FuzzyProfit, FuzzyProfit]:
        """From cuts that bound the true ones on both sides, on a finer grid."""
        finer = min(self._steps * (8 if self.grid.searched else 40), 2400)
        finer = max(min(finer, _MOST_CELLS // len(self.model.items)), 2)
        lower, upper = (AdditiveProfit(self.model, self.orders, finer) for _ in range(2))
        inner, outer = (
            floats([lower.grid.cuts(order, push) for order in self.orders]) for push in (-1, 1)
        )
        lower._cuts = np.stack([outer[:, 0], inner[:, 1]], axis=1)
        upper._cuts = np.stack([inner[:, 0], outer[:, 1]], axis=1)
        return lower, upper

    @cached_property
    def _cuts(self) -> Floats:
        """(m, 2, levels)."""
        return floats([self.grid.cuts(order) for order in self.orders])

    def _level_of(self, rising: Floats, targets: Floats) -> Floats:
        """The highest level at which each row has risen to its target."""
        levels, rows = self.grid.levels, np.arange(len(rising))
        passed = (rising < targets[:, None]).sum(axis=1)
        after = np.clip(passed, 1, len(levels) - 1)
        low, high = rising[rows, after - 1], rising[rows, after]
        along = (targets - low) / np.where(high > low, high - low, 1.0)
        between = levels[after - 1] + along * (levels[after] - levels[after - 1])
        return np.where(passed == 0, 1.0, np.where(passed == len(levels), 0.0, between))
