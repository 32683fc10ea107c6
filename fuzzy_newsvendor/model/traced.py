"""Any market's profit, found by asking the market at chosen outcomes.

An *outcome* is one value of every uncertain quantity: the n demands, then n values for each of
the market's fuzzy columns. What the market declares says which outcomes are enough.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product

import numpy as np

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Flags, Floats, Number, clip, floats, total
from fuzzy_newsvendor.fuzzy.vector import DemandVector
from fuzzy_newsvendor.model import scenarios
from fuzzy_newsvendor.model.columns import Columns
from fuzzy_newsvendor.model.curves import Net, PerItem
from fuzzy_newsvendor.model.market import Concave, Market, Monotone, Selling
from fuzzy_newsvendor.model.scenarios import Averaged
from fuzzy_newsvendor.model.spending import Spending

_GOLDEN = (5**0.5 - 1) / 2
_ROUGH_PANELS = 24
MOST_STEPS = 2048
"""The most levels at which listed demands may jump, for the integral to be exact."""
_MOST_SWEPT = 6
_MOST_ENUMERATED = 4
_INSIDE = (0.2, 0.4, 0.6, 0.8)


@dataclass(frozen=True)
class _Traced:
    value: Callable[[Floats], Floats]
    generous: bool = False


class TracedProfit:
    """Has the members that the rest of the model reads of ``Profit``."""

    def __init__(
        self, market: Market, items: Columns, spending: Spending, uncertain: DemandVector
    ) -> None:
        self._market, self._items, self._spending = market, items, spending
        self._uncertain, self._size = uncertain, len(items)
        self._fuzzy = [column.name for column in market.columns if column.kind == "fuzzy"]
        self.monotone = isinstance(market, Monotone) and bool(market.is_monotone(items))
        self.concave = isinstance(market, Concave) and bool(market.is_concave(items))
        self.concave &= self.monotone or not self._fuzzy
        self.stock: Number = items.on_hand
        self.stake: Floats = items.price + items.shortage_cost
        self.tail = np.ones(self._size)

    @cached_property
    def hulled(self) -> Flags:
        gaps = self._uncertain.has_gaps(np.full(self._uncertain.size, not self.monotone))
        return np.asarray(gaps.reshape(-1, self._size).any(axis=0))

    def most(self, demand: Floats) -> Floats:
        highest = self._uncertain.cut(1e-13)[1]
        most = floats(self._market.most(demand, self._view(highest)))
        if most.shape != demand.shape or not (np.isfinite(most) | np.isinf(demand)).all():
            raise PluginError(f"the most of {self._name} must be one finite stock for each item.")
        return most

    def at(self, order: Floats, outcome: Floats) -> Floats:
        return self._takings(order, outcome) - self._spending.each(order)

    def sold(self, order: Floats, outcome: Floats) -> Floats:
        if isinstance(self._market, Selling):
            return self._ask(self._market.sold, order, outcome)
        return floats(np.minimum(order + self.stock, outcome[..., : self._size]))

    def fuzzy_mean(self, *, rough: bool = False) -> PerItem:
        """½ ∫ (worst + best) dα, by Gauss points. A ``rough`` one is quick enough to search on."""
        fine = int(np.clip(250_000 // self._uncertain.size, 128, 2048))
        alpha, weights = self._levels(_ROUGH_PANELS if rough else fine)
        low, high = self._uncertain.cut(alpha[:, None])
        if self.monotone:
            return self._averaged(np.vstack([low, high]), np.tile(weights / 2, 2))
        both = partial(self._both_ends, low, high)
        return Net(Averaged(both, weights / 2, bool(self.hulled.any())), self._spending)

    def mean(self) -> PerItem:
        """By Gauss points where each item has one uncertain quantity, and else an estimate."""
        if self.concave and not self._fuzzy:
            alpha, weights = self._levels(int(np.clip(250_000 // self._size, 128, 2048)))
            shares = np.append(alpha / 2, 1 - alpha / 2)[:, None] + np.zeros(self._size)
            return self._averaged(self._uncertain.law.quantile(shares), np.tile(weights / 2, 2))
        return self._averaged(self._sample, np.full(len(self._sample), 1 / len(self._sample)))

    def mean_sold(self, per: float) -> PerItem:
        """Each item's mean sales, divided by ``per``. It is an estimate."""
        weights = np.full(len(self._sample), 1 / len(self._sample) / per)
        return Averaged(partial(self.sold, outcome=self._sample), weights)

    def worst(self, low: Floats, high: Floats) -> PerItem:
        return Net(_Traced(partial(self._endless, -1, low, high)), self._spending)

    def best(self, low: Floats, high: Floats) -> PerItem:
        best = _Traced(partial(self._endless, 1, low, high), bool(self.hulled.any()))
        return Net(best, self._spending)

    @property
    def _name(self) -> str:
        return f"the market {type(self._market).__name__}"

    @cached_property
    def _sample(self) -> Floats:
        size = self._uncertain.size
        return scenarios.independent(self._uncertain.law, size, min(max(40_000 // size, 64), 4096))

    def _levels(self, panels: int) -> tuple[Floats, Floats]:
        steps = self._uncertain.steps
        followed = len(steps) <= (MOST_STEPS if panels > _ROUGH_PANELS else 4 * panels)
        endless = bool(self._uncertain.endless.any())
        return scenarios.levels(panels, endless=endless, steps=steps if followed else None)

    def _averaged(self, outcomes: Floats, weights: Floats) -> PerItem:
        return Net(Averaged(partial(self._takings, outcome=outcomes), weights), self._spending)

    def _both_ends(self, low: Floats, high: Floats, order: Floats) -> Floats:
        return self._extreme(-1, low, high, order) + self._extreme(1, low, high, order)

    def _endless(self, sign: int, low: Floats, high: Floats, order: Floats) -> Floats:
        """The market is never asked about infinity. What still moves far out has no end."""
        if np.isfinite(high).all():
            return self._extreme(sign, low, high, order)
        far = self._uncertain.cut(1e-13)[1]
        near, beyond = (
            self._extreme(sign, low, np.where(np.isinf(high), times * far, high), order)
            for times in (1, 2)
        )
        moving = sign * (beyond - near) > 1e-9 * (1 + np.abs(near))
        return np.where(moving, sign * np.inf, near)

    def _extreme(self, sign: int, low: Floats, high: Floats, order: Floats) -> Floats:
        """The items' takings at the best (+1) or the worst (-1) outcome between two.

        It is exact for a market that is monotone or concave. For any other it is the most
        extreme of a few real outcomes, which fuzzy simulation goes on from.
        """
        if self.monotone:
            return self._takings(order, high if sign > 0 else low)
        tried = self._corners(low, high, order)
        values = np.stack([sign * self._takings(order, outcome) for outcome in tried])
        if self.concave:
            best = values.max(axis=0)
            return floats(np.maximum(best, self._peak(low, high, order)) if sign > 0 else -best)
        # Give each item the corner that suits it, as if the items did not affect each other.
        choice = np.tile(values.argmax(axis=0), 1 + len(self._fuzzy))
        mixed = np.take_along_axis(np.stack(np.broadcast_arrays(*tried)), choice[None], 0)[0]
        values = np.concatenate([values, sign * self._takings(order, mixed)[None]])
        if not 1 < self._size <= _MOST_SWEPT:
            return sign * _highest(values, values)
        corners = np.stack(np.broadcast_arrays(*tried, mixed))
        start = _highest(corners, values)
        # Takings bend down where stock runs out, so the best is often inside the cut, and the
        # worst at one of its vertices.
        inside = [low + share * (high - low) + 0 * start for share in _INSIDE if sign > 0]
        if sign < 0 and start.shape[-1] <= _MOST_ENUMERATED:
            ends = product((False, True), repeat=start.shape[-1])
            vertices = np.stack([start, *(np.where(end, high, low) + 0 * start for end in ends)])
            start = _highest(vertices, -self._takings(order, vertices))
        return sign * self._swept(sign, np.stack([*corners[:-1], *inside]), start, order)

    def _swept(self, sign: int, choices: Floats, outcome: Floats, order: Floats) -> Floats:
        """Signed takings after each item in turn has tried its ``choices``, the others held."""
        for item in range(self._size):
            own = np.arange(outcome.shape[-1]) % self._size == item
            tried = np.concatenate([outcome[None], np.where(own, choices, outcome)])
            values = sign * self._takings(order, tried)
            outcome = _highest(tried, values)
        return _highest(values, values)

    def _corners(self, low: Floats, high: Floats, order: Floats) -> list[Floats]:
        """Demand at either end or equal to the stock, with each fuzzy column at either end."""
        lows, highs = (np.split(end, 1 + len(self._fuzzy), axis=-1) for end in (low, high))
        demands = [lows[0], highs[0], clip(order + self.stock, lows[0], highs[0])]
        corners = product(demands, *zip(lows[1:], highs[1:], strict=True))
        return [np.concatenate(np.broadcast_arrays(*corner), axis=-1) for corner in corners]

    def _peak(self, low: Floats, high: Floats, order: Floats) -> Floats:
        """The top of takings that are concave in demand, by golden section."""
        outer, other, _ = np.broadcast_arrays(low, high, order)
        inner = other + _GOLDEN * (outer - other)
        top = self._takings(order, inner)
        for _ in range(40):
            probe = outer + _GOLDEN * (other - outer)
            better = (value := self._takings(order, probe)) > top
            outer, other = np.where(better, inner, probe), np.where(better, other, outer)
            inner, top = np.where(better, probe, inner), np.maximum(top, value)
        return top

    def _takings(self, order: Floats, outcome: Floats) -> Floats:
        return self._ask(self._market.takings, order, outcome)

    def _ask(
        self, method: Callable[[Floats, Floats, Columns], Floats], order: Floats, outcome: Floats
    ) -> Floats:
        stock, demand = order + self.stock, outcome[..., : self._size]
        shape = np.broadcast_shapes(stock.shape, demand.shape)
        stock, demand = np.broadcast_to(stock, shape), np.broadcast_to(demand, shape)
        values = floats(method(stock, demand, self._view(outcome)))
        if values.shape != shape or np.isnan(values).any():
            fault = f"shape {values.shape}, not {shape}" if values.shape != shape else "NaN"
            raise PluginError(f"{self._name} gave {fault}. Give one figure for each item.")
        return values

    def _view(self, outcome: Floats) -> Columns:
        if not self._fuzzy:
            return self._items
        layers = np.split(outcome, 1 + len(self._fuzzy), axis=-1)[1:]
        return self._items._with(dict(zip(self._fuzzy, layers, strict=True)))


def _highest(among: Floats, values: Floats) -> Floats:
    """Of k candidates (k, ..., n), the one whose ``values`` (k, ..., n) have the highest total."""
    return floats(np.take_along_axis(among, total(values).argmax(axis=0)[None, ..., None], 0)[0])
