"""The search for the prices of penalty, and the bound that they give.

With a price for each panel of levels, on each side, the score is a sum over items, and the exact
solver finds its best order. That order says what the prices should have been. Each price moves
toward that, by a step that is halved when it turns back, as in a bisection.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, clip, ratio
from fuzzy_newsvendor.credibility.additive import Grid
from fuzzy_newsvendor.fuzzy.conjunctions import Additive
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.bounded import best
from fuzzy_newsvendor.optimizers.bounded.cuts import Aim, Cuts, Side
from fuzzy_newsvendor.optimizers.bounded.kinks import Envelope, Kinks
from fuzzy_newsvendor.optimizers.bounded.worst import Opponent
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import lagrangian
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort
from fuzzy_newsvendor.optimizers.exact.packs import discrete

_WORST_PANELS, _BEST_PANELS = 32, 16
_COARSE, _FINE = 56, 300
_FAR_LEVEL = 1e-13
_TIMES_FARTHER = 1e4


class Tables:
    """What the prices of any score are found from. The shares are the estimator's ``grid``'s."""

    def __init__(self, model: Model, grid: Grid, rules: Rules) -> None:
        self.model, self.grid = model, grid
        stock, peak = model.profit.stock, model.demand.cut(_FAR_LEVEL)[1]
        self.open_ended = np.isinf(model.demand.cut(grid.grades[-1])[1]) & np.isinf(
            rules.affordable
        )
        """The items for which neither demand nor any rule has an end."""
        self.far = np.where(np.isinf(rules.affordable), peak, rules.affordable + stock)
        self.far = np.maximum(self.far, peak)
        self.rules = rules
        # The last share is that of the supports.
        self.cuts = Cuts.of(model, grid.grades, np.append(grid.shares, np.inf), self.far)
        self.inner, self.supports = self.cuts.at(slice(-1)), self.cuts.at(slice(-1, None))
        self.coarse = self.inner.some(_COARSE).within(rules.affordable + stock)

    @cached_property
    def opponent(self) -> Opponent:
        return Opponent(self.inner)

    @cached_property
    def outer(self) -> Cuts:
        """Finer cuts, each at the share of the one before: no demand in it has less penalty."""
        conjunction, coarse = self.model.conjunction, self.grid.shares
        assert isinstance(conjunction, Additive)
        places = (len(coarse) - 1) * np.linspace(0, 1, _FINE) ** 1.5
        shares = np.interp(places, np.arange(len(coarse)), coarse)
        grades = np.append(conjunction.item_grade(shares), self.grid.grades[-1])
        far = self.far * np.where(self.open_ended, _TIMES_FARTHER, 1)
        cuts = Cuts.of(self.model, grades, np.append(0.0, shares), far)
        return cuts.within(self.rules.affordable + cuts.profit.stock)

    @cached_property
    def widened(self) -> Rules:
        """The rules, with a horizon that cuts off nothing in the ``outer`` cuts."""
        horizon = np.maximum(self.rules.horizon, self.outer.high[:, -1])
        packs = self.rules.quantities
        return replace(self.rules, horizon=horizon if packs is None else packs.up(horizon))


@dataclass
class _Prices:
    """A price for each of a side's ``panels``. ``steps`` are their last moves."""

    panels: Side
    panel_of: Indices
    now: Floats
    steps: Floats

    @classmethod
    def of(cls, side: Side | None, count: int) -> "_Prices | None":
        if side is None:
            return None
        panels, panel_of = side.panels(count)
        return cls(panels, panel_of, *np.zeros((2, len(panels.weights))))

    def move(self, wanted: Floats) -> None:
        step, last = wanted - self.now, np.abs(self.steps)
        most = np.where(last == 0, np.inf, last * np.where(step * self.steps < 0, 0.5, 1.2))
        self.steps = clip(step, -most, most)
        self.now = self.now + self.steps


class Pricing:
    """Each ``step`` gives an order, at first in any amounts, and improves one score's prices.

    ``guide`` is the priced score of which the last order was the best.
    """

    def __init__(self, tables: Tables, aim: Aim, effort: Effort) -> None:
        self._tables, self._aim, self._effort = tables, aim, effort
        self._rules = replace(tables.rules, quantities=None)
        self._worst = _Prices.of(aim.worst, _WORST_PANELS)
        self._best = _Prices.of(aim.best, _BEST_PANELS)
        self._down = np.zeros(0)
        self._steps = 0
        cuts = tables.inner
        if self._worst:
            even = np.full((len(cuts.low), len(self._worst.now)), 0.5)
            self._worst.now = tables.opponent.prices_for(self._worst.panels, even)
        if self._best:
            self._best.now = best.prices_for(tables.coarse, self._best.panels, cuts.high[:, -1]) / 2

    def keep_to_packs(self) -> None:
        """From now on. Rounding moves the best prices, so their steps may be long again."""
        self._rules = self._tables.rules
        for prices in filter(None, (self._worst, self._best)):
            prices.steps = 0 * prices.steps

    def step(self) -> Floats:
        tables, profit = self._tables, self._tables.cuts.profit
        parts = self.hopes(tables.coarse) + self._certain
        if self._worst:
            parts.insert(0, tables.opponent.priced(self._worst.panels, self._worst.now))
        envelope = Envelope(profit, parts)
        self.guide = curve = envelope.curve
        found = discrete.maximise(curve, self._rules, self._effort)
        stock = found.order + profit.stock
        if self._worst:
            blend, charge, _ = lagrangian(curve, self._rules, found.prices)
            charge -= blend.slope(found.order) - curve.slope(found.order)
            fractile = ratio(profit.margin - charge, profit.drop)
            down = envelope.passed(stock, fractile, len(self._worst.now))
            self._worst.move(tables.opponent.prices_for(self._worst.panels, down))
            # The early steps are the wildest, so the later ones count for more.
            self._down = down if not self._steps else (self._down + down) / 2
        if self._best:
            self._best.move(best.prices_for(tables.coarse, self._best.panels, stock))
        self._steps += 1
        return found.order

    def above(self, boldness: float) -> list[Kinks]:
        """Parts whose sum is at least the score of every order.

        The opponent's chance of lowering an item is multiplied by ``boldness``. Over 1 suits an
        order in packs, which cannot rest on the kink that leaves him indifferent.
        """
        tables = self._tables
        parts = self.hopes(tables.outer) + self._certain
        if self._worst and self._aim.worst:
            down = np.minimum(boldness * self._down, 1).T[self._worst.panel_of]
            parts.append(tables.inner.worst(tables.opponent.scenarios(self._aim.worst, down)))
        return parts

    def hopes(self, cuts: Cuts) -> list[Kinks]:
        """The priced best cases. On the ``outer`` cuts they are at least those of every order."""
        parts = []
        if self._best and self._aim.best:
            most = np.full(len(self._best.now), np.inf)
            if self._tables.grid.searched:  # envelopes can give an item part of a larger share
                most[:] = 0
                np.maximum.at(most, self._best.panel_of, self._aim.best.totals)
            parts.append(best.priced(cuts, self._best.panels, self._best.now, most))
        if weight := self._aim.beyond[1]:
            parts.append(self._tables.supports.best(np.full((len(cuts.low), 1), weight)))
        return parts

    @property
    def _certain(self) -> list[Kinks]:
        supports, weight = self._tables.supports, self._aim.beyond[0]
        return [supports.worst(np.full(supports.low.shape, weight))] if weight else []
