"""A local search for few items, where prices are a rough guide: cutting planes in a trust region.

Each order tried provokes demand vectors, whose blend earns at least the worst cases of every order.
The least of those blends models the worst side, exactly at the orders tried. The best side is
modelled by its prices at first. At the end it is the best order's own best cases, which can only
understate it. Each item gets a few quantities around the best order's, and HiGHS finds the mix of
them that the model likes most; in packs it takes one of them. The region shrinks if that
disappoints.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, clip, floats
from fuzzy_newsvendor.optimizers.bounded.cuts import Aim
from fuzzy_newsvendor.optimizers.bounded.kinks import Kinks
from fuzzy_newsvendor.optimizers.bounded.pricing import Tables
from fuzzy_newsvendor.optimizers.exact.milp import highs

_SPREAD = floats([-1, -0.4, -0.12, 0, 0.12, 0.4, 1])
_PACKS = floats([-2, -1, 0, 1, 2])
_FIRST_RADIUS, _LEAST_RADIUS = 0.06, 1e-4
_NEGLIGIBLE = 2e-7
_MOST_BLENDS = 40
_MOST_WHOLE, _NODES = 24, 50


class Polish:
    """``order`` is the best so far, and ``score`` what the grid gives it."""

    def __init__(self, tables: Tables, aim: Aim, order: Floats) -> None:
        self._tables, self._aim, self._rules = tables, aim, tables.rules
        self._blends: list[Floats] = []
        self._hope: list[Kinks] = []
        self.order, self.score = order, -np.inf
        self.try_order(order)
        cuts = tables.coarse
        middle = cuts.low.shape[1] // 2
        self._width = np.maximum(cuts.high[:, middle] - cuts.low[:, middle], 0.2 * cuts.high[:, 0])
        self._stake = 0.01 * float(cuts.profit.drop @ self._width)
        worst = cuts.between(cuts.low[:, :1], cuts.high[:, :1])
        self._corners = np.hstack([cuts.low[:, :1], worst, cuts.high[:, :1]])

    def try_order(self, order: Floats) -> bool:
        """Learn from an allowed order, and say whether it is the best yet."""
        grid, (on_worst, on_best) = self._tables.grid, self._aim.on_levels
        score, hope = 0.0, []
        if on_worst.any():
            taken, score = grid.blame(order, 0, on_worst)
            self._blends = [*self._blends[1 - _MOST_BLENDS :], taken]
        if on_best.any():
            taken, part = grid.blame(order, 1, on_best)
            score, hope = score + part, [self._tables.cuts.best(taken)]
        if better := score > self.score:
            self.order, self.score, self._hope = order, score, hope
        return better

    def rounds(self, count: int, priced: list[Kinks] | None) -> Iterator[bool]:
        """Whether each round gained. Without ``priced`` best cases, the order's own are used."""
        radius, failures, packs = _FIRST_RADIUS, 0, self._rules.quantities
        least = _FIRST_RADIUS / 7 if packs is not None and packs.step.all() else _LEAST_RADIUS
        for _ in range(count):
            if radius < least:
                return
            order, promised = self._proposal(radius, self._hope if priced is None else priced)
            if order is None or promised <= _NEGLIGIBLE * (abs(self.score) + self._stake):
                radius /= 8  # a gain may lie nearer than the nearest quantities tried
                continue
            before = self.score
            yield (gained := self.try_order(order))
            failures = 0 if gained else failures + 1
            if self.score - before > promised / 2:
                radius = min(2 * radius, 1.0)
            elif failures and (priced or failures % 3 == 0):
                radius /= 2

    def _choices(self, radius: float) -> Floats:
        """(n, s): allowed quantities around the order's, which is the first."""
        rules, order = self._rules, self.order[:, None]
        reach = radius * self._width[:, None]
        corners = self._corners - np.reshape(self._tables.cuts.profit.stock, (-1, 1))
        near = order + np.hstack([reach * _SPREAD, clip(corners - order, -reach, reach)])
        if (packs := rules.quantities) is not None:
            step = packs.step[:, None]
            steps = np.hstack([order + step * _PACKS, 0 * order, packs.minimum[:, None]])
            near = packs.nearest(np.maximum(np.hstack([near, steps]), 0).T).T
        most = np.maximum(np.minimum(rules.affordable, rules.horizon), self.order)
        return np.hstack([order, clip(near, rules.lower[:, None], most[:, None])])

    def _proposal(self, radius: float, hopes: list[Kinks]) -> tuple[Floats | None, float]:
        """The order that the model likes most, and what it should gain."""
        rules, cuts, choices = self._rules, self._tables.cuts, self._choices(radius)
        profit, moves = cuts.profit, choices - choices[:, :1]
        stocks = choices + np.reshape(profit.stock, (-1, 1))
        gains = profit.margin[:, None] * moves + sum(one.bent(stocks, profit.drop) for one in hopes)
        # A column for each distinct move of an item, and a last one for the worst side's gain.
        kept = ~np.tril(moves[:, :, None] == moves[:, None], -1).any(axis=2) & (moves != 0)
        item = np.nonzero(kept)[0]
        if not item.size:
            return None, 0.0
        gains = (gains - gains[:, :1])[kept]
        unit = float(np.abs(profit.drop[:, None] * moves).max()) / 1e3 or 1.0
        rows = [np.column_stack([item == np.arange(len(moves))[:, None], np.zeros(len(moves))])]
        most = [np.ones(len(moves))]
        if self._blends:
            values = self._blended(stocks)
            now = values[:, :, 0].sum(axis=1)
            losses = (values[:, :, :1] - values)[:, kept] / unit
            rows.append(np.column_stack([losses, np.ones(len(now))]))
            most.append((now - now.min()) / unit)
        for uses, room in self._shared(choices):
            scale = float(np.abs(uses).max()) / highs.RANGE or 1.0
            rows.append(np.append(uses[kept], 0) / scale)
            most.append(floats([room / scale]))
        whole = np.zeros(len(item), bool)
        if (packs := rules.quantities) is not None:
            jump = (choices[kept] == 0) | (self.order[item] == 0)
            whole = (packs.step[item] > 0) | ((packs.minimum[item] > 0) & jump)
        gains = np.append(gains / unit, float(bool(self._blends)))
        if (mix := _best_mix(gains, np.vstack(rows), np.hstack(most), whole)) is None:
            return None, 0.0
        shares = np.where(whole, np.round(mix[:-1]), mix[:-1])
        order = self.order + np.bincount(item, shares * moves[kept], len(moves))
        order = np.maximum(order, 0) if packs is None else packs.nearest(np.maximum(order, 0))
        order = rules.repair(order[None])[0]
        return order if rules.allows(order) else None, float(gains @ mix) * unit

    def _shared(self, choices: Floats) -> Iterator[tuple[Floats, float]]:
        """For each limit and floor, what each choice uses of it, and what the order leaves."""
        for limit in self._rules.limits:
            yield limit.use[:, None] * (choices - choices[:, :1]), limit.room(self.order)
        for floor in self._rules.floors:
            reached = floor.curve.value(choices.T).T
            yield reached[:, :1] - reached, max(-float(floor.excess(self.order)), 0.0)

    def _blended(self, stocks: Floats) -> Floats:
        """(blends, n, s): each blend's value, less its straight line, at these stocks."""
        cuts = self._tables.cuts
        past = np.maximum(stocks[:, None] - cuts.between(cuts.low, cuts.high)[..., None], 0)
        losses = cuts.profit.drop[:, None, None] * past + (cuts.short * cuts.high)[..., None]
        return floats(-(np.stack(self._blends, axis=1) @ losses).transpose(1, 0, 2))


def _best_mix(gains: Floats, rows: Floats, most: Floats, whole: Flags) -> Floats | None:
    """Shares from 0 to 1, and a last figure that is free.

    Branching on every ``whole`` share is slow. Only those that the relaxation likes best are kept.
    """
    lower = np.append(np.zeros(len(whole)), -np.inf)
    programme = highs.Programme(gains, [highs.Rows.dense(rows, most=most)], lower, 1 - lower)
    relaxed = highs.maximise(programme)
    if not whole.any() or relaxed.solution is None or relaxed.duals is None:
        return relaxed.solution
    merit = (gains - relaxed.duals @ rows + relaxed.solution)[:-1]
    upper = 1 - lower
    upper[np.flatnonzero(whole)[np.argsort(-merit[whole], kind="stable")[_MOST_WHOLE:]]] = 0
    programme = replace(programme, upper=upper, whole=np.append(whole, False))
    return highs.maximise(programme, gap=0.05, nodes=_NODES).solution
