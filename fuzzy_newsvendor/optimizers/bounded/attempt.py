"""One weighted sum of worst and best cases: good orders for it, and a bound on all orders."""

from dataclasses import replace
from itertools import product

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.optimizers.bounded.cuts import Aim
from fuzzy_newsvendor.optimizers.bounded.kinks import Envelope
from fuzzy_newsvendor.optimizers.bounded.pricing import Pricing, Tables
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort
from fuzzy_newsvendor.optimizers.exact.methods import maximise
from fuzzy_newsvendor.optimizers.gap import gap_between
from fuzzy_newsvendor.optimizers.search import Search

MOST_POLISHED = 60
"""With more items, prices alone come as close."""

_GAP_IN_PACKS = 1e-5
_BOLDNESS = (1.0, 1.6, 100.0)
_CALM_STEPS = 3
_STEPS_WITH_FLOORS = 4
_FEWEST_ITEMS = 10
_REACHES, _STRIDES = (0.6, 0.15, 0.03), floats([-1, -0.6, -0.3, 0.3, 0.6, 1])
_MOST_STRIDES = 4
_NODES = 50
_WIDE_GAP = 0.04
_ROUNDS, _MORE_ROUNDS = 18, 50


class Attempt:
    """Every order that it finds goes to the ``search``, which keeps the best under its policy."""

    def __init__(self, search: Search, tables: Tables, aim: Aim) -> None:
        self._search, self._tables, self._aim = search, tables, aim
        effort, few = Effort.within(search.time_limit), search.size <= _FEWEST_ITEMS
        self._effort = replace(effort, gap=_GAP_IN_PACKS, nodes=_NODES if few else 0)
        self._pricing = Pricing(tables, aim, replace(self._effort, nodes=0))
        self._offered: dict[bytes, Floats] = {}
        self._latest: Floats | None = None

    def price(self, steps: int, *, in_packs: bool = False) -> Floats:
        """Improve the prices, at least once, and return the allowed order that they lead to."""
        if in_packs:
            self._pricing.keep_to_packs()
        calm, rules = 0, self._search.rules
        # A floor has no closed form beside these curves, which makes each step slow.
        for _ in range(min(steps, _STEPS_WITH_FLOORS) if rules.floors else steps):
            order = self._pricing.step()
            same = self._latest is not None and np.allclose(order, self._latest, 1e-6, 0)
            calm, self._latest = (calm + 1) * same, order
            order = self.offer(order)
            if calm >= _CALM_STEPS or self._search.stopped:
                break
        if rules.quantities is None or self._search.stopped:
            return order
        return self.offer(maximise(self._pricing.guide, rules, self._effort).order)

    def bound(self) -> float:
        """At the present prices. It is infinite if an item might gain without end."""
        in_packs = self._aim.worst and self._tables.rules.quantities is not None
        return min(map(self._bound, _BOLDNESS if in_packs else _BOLDNESS[:1]))

    def _bound(self, boldness: float) -> float:
        tables = self._tables
        curve = Envelope(tables.cuts.profit, self._pricing.above(boldness)).curve
        found = maximise(curve, tables.widened, self._effort)
        if (tables.open_ended & (found.order > tables.outer.high[:, -1] / 2)).any():
            return np.inf
        self.offer(np.minimum(found.order, tables.rules.horizon))
        return found.bound

    def polish(self) -> None:
        """Search around the best order so far, if the items are few."""
        search = self._search
        if search.size > MOST_POLISHED or search.best_order is None:
            return
        starts = [search.best_order]
        if self._aim.best and search.size <= _FEWEST_ITEMS:
            # The best case is not concave, so other starts can lead to higher peaks.
            under_min = maximise(search.model.expected, search.rules, self._effort).order
            starts.append(self.offer(under_min))
            others = floats(list(self._offered.values()))
            if (apart := (np.abs(others[:, None] - starts) @ search.cost).min(axis=1)).any():
                starts.append(others[apart.argmax()])
        for start in starts:
            if not is_over(search):
                self._polish(start)
        if self._aim.best and search.size <= _FEWEST_ITEMS and self._scan():
            self._polish(search.best_order)

    def _scan(self) -> bool:
        """Whether it gains to move one item at a time, by long steps and then short ones."""
        search, before = self._search, self._search.best_score
        spans = np.maximum(search.upper - search.lower, search.scale)
        for reach, unit in product(_REACHES, np.diag(spans)):
            for _ in range(_MOST_STRIDES):
                if is_over(search) or search.best_order is None:
                    return False
                score, moves = search.best_score, reach * _STRIDES[:, None] * unit
                search.evaluate(
                    np.unique(search.repair(np.maximum(search.best_order + moves, 0)), axis=0)
                )
                if search.best_score <= score:
                    break
        return search.best_score > before + 1e-9 * abs(before)

    def _polish(self, start: Floats) -> None:
        from fuzzy_newsvendor.optimizers.bounded.polish import Polish

        search, tables = self._search, self._tables
        local = Polish(tables, self._aim, start)
        # A wide gap says that prices were a poor guide, and that more may be found.
        wide = gap_between(search.best_score, search.bound or 0.0) > _WIDE_GAP
        count = _MORE_ROUNDS if wide or search.size <= _FEWEST_ITEMS else _ROUNDS
        if search.rules.quantities is not None and search.size > _FEWEST_ITEMS:
            count //= 2  # each round branches
        for priced in (self._pricing.hopes(tables.inner) or None, None):
            if wide and self._aim.best:
                for order in self._narrower(local.order):
                    local.try_order(self.offer(order))
            for gained in local.rounds(count, priced):
                if gained:
                    self.offer(local.order)
                else:
                    search.report()
                if is_over(search):
                    return

    def _narrower(self, order: Floats) -> list[Floats]:
        """The same money on fewer items. Luck that is shared out favours such orders."""
        spend = order * self._search.cost
        ranked = np.sort(spend[spend > 0])[::-1]
        kept = [order * (spend >= least) for least in ranked[:-1]]
        return [one * (spend.sum() / (one @ self._search.cost)) for one in kept]

    def offer(self, order: Floats) -> Floats:
        """Have an order repaired, and evaluated unless it has been."""
        orders = self._search.repair(order[None])
        if (key := orders.tobytes()) not in self._offered:
            self._offered[key] = orders[0]
            self._search.evaluate(orders)
        return orders.ravel()


def is_over(search: Search) -> bool:
    return search.stopped or search.close_enough
