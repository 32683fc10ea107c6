"""The best order when items have a choice of offers, under any declared rules.

The score and each rule's slack are sums over items, concave within each offer (``sums``,
``offers``). With a price on every rule, each item can choose for itself (``priced``).

Invariant: the order in hand is allowed, and no allowed order scores above the bound in hand.
Every step raises the one or lowers the other, so the method can stop anywhere.

1. *Enclose*: find a finite most of each item (``ceilings``).
2. *Bound*: find the prices at which the items' own choices give the lowest bound (``prices``).
3. *Round*: make an allowed order of those choices, and use up its slack (``orders``).
4. *Narrow*: let HiGHS search the few items that are cheapest to move, for a better order.
5. *Close*: a quantity whose reduced cost is above the gap is in no better order. HiGHS searches
   what is left (``programme``), and its bound is a bound on every order.
"""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, ratio, total
from fuzzy_newsvendor.model.curves import PerItem, terms_of
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.model.tariffs import Piece
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort, Optimum
from fuzzy_newsvendor.optimizers.exact.pieces import ceilings
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.orders import filled, polished
from fuzzy_newsvendor.optimizers.exact.pieces.priced import Priced
from fuzzy_newsvendor.optimizers.exact.pieces.prices import Relaxation, best_mix, relax
from fuzzy_newsvendor.optimizers.exact.pieces.programme import Programme
from fuzzy_newsvendor.optimizers.exact.pieces.sums import Sum

_PARTS = (24, 96, 384)
_FEW_ITEMS = 12
_FEW_NODES, _FEW_ROUNDS, _MOST_ROUNDS = 200, 6, 60
# On a larger programme HiGHS proves nothing, and looks at its clock only every few seconds.
_MOST_FOR_HIGHS = 12_000


def maximise(score: PerItem, rules: Rules, effort: Effort, *, reach: float = 100.0) -> Optimum:
    """The curves in the score and the floors must be closed forms. The anchor need not be allowed.

    If no allowed order is found, the anchor comes back. The bound is then minus infinity if there
    is none. Where no ceiling can be proven, ``reach`` says how far out to look.
    """
    pieces = _pieces(score, rules)
    ceiling, rowless_bound = _enclose(score, rules, pieces)
    if np.isfinite(ceiling).all():
        return _Search(score, rules, Offers.of(pieces, rules, ceiling), effort).run()
    ceiling = np.where(np.isinf(ceiling), ceilings.guessed(rules, reach), ceiling)
    found = _Search(score, rules, Offers.of(pieces, rules, ceiling), effort).run()
    return found if found.bound == -np.inf else replace(found, bound=rowless_bound)


def _pieces(score: PerItem, rules: Rules) -> list[Piece]:
    """The tariffs' pieces, if spend matters to the score or to any rule."""
    paying = [terms_of(one).spending for one in [score, *(floor.curve for floor in rules.floors)]]
    for spending in [*paying, *(cap.spending for cap in rules.caps)]:
        if spending is not None:
            assert spending.pieces is not None
            return spending.pieces
    return [Piece(0.0, 0.0, 0.0)]


def _enclose(score: PerItem, rules: Rules, pieces: list[Piece]) -> tuple[Floats, float]:
    """Ceilings, which may be infinite, and a bound that holds beyond them."""
    useful = ceilings.useful(rules)
    if not rules.rows:
        return useful, np.inf
    limit = ceilings.allowed(rules)
    bound = Priced(Sum.of_score(score), Offers.of(pieces, rules, useful)).bound
    if rules.allows(rules.anchor):
        # Past the horizon each unit loses at least as much as the one before. An order that beats
        # the anchor can afford only so many of them.
        near, far = useful + 1, 2 * useful + 2
        before, after = score.value(np.stack([near, far]))
        loss = (before - after) * (before - after > 1e-9 * np.abs(before)) / (far - near)
        spare = max(bound - float(total(score.value(rules.anchor))), 0.0)
        limit = np.minimum(limit, far + ratio(spare, loss, np.inf))
    return ceilings.forced(rules, limit), bound


class _Search:
    """The order and the bound in hand, and the steps that improve them."""

    def __init__(self, score: PerItem, rules: Rules, offers: Offers, effort: Effort) -> None:
        self.score, self.rules, self.offers, self.effort = score, rules, offers, effort
        slacks = [Sum.of_rule(rule).tightened(offers) for rule in rules.tying]
        self.sums = [Sum.of_score(score), *slacks]
        self.order: Floats | None = None
        self.value, self.bound = -np.inf, np.inf
        self.prices = np.zeros(len(slacks))
        self._polished: dict[bytes, Floats] = {}
        self._keep(rules.anchor)

    def run(self) -> Optimum:
        relaxed = self._bound()
        self._round(relaxed)
        if self.effort.nodes != 0:
            self._narrow(relaxed.priced)
            self._close(relaxed.priced)
        order = self.rules.anchor if self.order is None else self.order
        return Optimum(order, max(self.bound, self.value), tuple(self.prices.tolist()))

    @property
    def finished(self) -> bool:
        if self.order is None:
            return self.bound == -np.inf or self.effort.expired
        return self.effort.is_settled(self.value, self.bound)

    def _bound(self) -> Relaxation:
        # With few items the duality gap is wide, and HiGHS is quicker than exact prices.
        rough = len(self.rules.lower) <= _FEW_ITEMS and len(self.sums) > 2
        relaxed = relax(self.sums, self.offers, self.order, 1e-3 if rough else 1e-10, self.effort)
        self.bound, self.prices = relaxed.bound, relaxed.prices
        return relaxed

    def _round(self, relaxed: Relaxation) -> None:
        if self.bound == -np.inf:
            return
        self._keep(relaxed.orders[(relaxed.table[:, 1:] >= 0).all(axis=1)])
        if self.finished:
            return
        if (shares := best_mix(relaxed.table)[0]) is not None:
            mixed = np.vstack([relaxed.orders[shares > 0], shares @ relaxed.orders])
            self._keep(self.rules.fit(mixed))
        if self.order is not None:
            self._keep(filled(self.sums, self.offers, relaxed, self.order))
            self._complete((self.offers.holding(self.order), self.order))

    def _narrow(self, priced: Priced) -> None:
        hurried = replace(self.effort, nodes=_FEW_NODES)
        for size in _PARTS:
            if self.finished:
                return
            gap = priced.bound - self.value
            core = priced.within(gap)
            # Items in any amount on one offer cost HiGHS no branching.
            choosing = (core.open.sum(axis=0) > 1) | (core.step > 0)
            if choosing[core.undecided].sum() <= size:
                return
            self._search(priced.part(size, gap), hurried, whole=False)

    def _close(self, priced: Priced) -> None:
        if not self.finished:
            self._search(priced.within(priced.bound - self.value), self.effort, whole=True)

    def _search(self, core: Offers, effort: Effort, *, whole: bool) -> None:
        """By HiGHS. Its bound counts only if the core is ``whole``: it holds every better order."""
        if not core.undecided.size:
            self._keep(core.chosen(core.open.argmax(axis=0)).least)
            self.bound = self.value if whole else self.bound
            return
        if len(core.undecided) > _MOST_FOR_HIGHS:
            return
        programme = Programme(self.sums, core)
        if self.order is not None:
            programme.add_lines(self.order)
        for _ in range(1 if not whole else _MOST_ROUNDS if effort.nodes is None else _FEW_ROUNDS):
            if effort.watch(self.order) or self.finished:
                return
            gap = effort.allowed(self.value, self.bound) / 2
            taken, bound = programme.solve(self.order, self.bound, gap, effort)
            order = None if taken is None else self._complete(taken)
            # A bound under an allowed order is HiGHS's numerical trouble, and proves nothing.
            if whole and bound >= self.value - 1e-7 * (abs(self.value) + 1):
                self.bound = min(self.bound, bound)
            if taken is None or order is None or self.finished:
                return
            if not programme.add_lines(taken[1]) | programme.add_lines(order):
                return

    def _complete(self, taken: tuple[Indices, Floats]) -> Floats:
        """Keep the best order that has these offers and packs."""
        (choice, order), stepped = taken, self.offers.step > 0
        key = choice.tobytes() + order[stepped].tobytes()
        if not stepped.all() and key not in self._polished:
            best, prices = polished(self.sums, self.offers, self.rules, taken, self.effort)
            self._polished[key] = best
            # In any amounts, these prices say what a little more of each limit would add.
            if self._keep(best, ties=True) and not stepped.any():
                self.prices = prices
        self._keep(order)
        return self._polished.get(key, order)

    def _keep(self, orders: Floats, *, ties: bool = False) -> bool:
        """Take the best allowed one of these orders, if it beats (or ``ties``) the one in hand."""
        orders = np.atleast_2d(orders)
        if not len(orders) or not len(orders := orders[self.rules.allows(orders)]):
            return False
        values = total(self.score.value(orders))
        value = float(values.max())
        if self.order is not None and value - self.value <= (-1 if ties else 1) * 1e-12 * abs(
            value
        ):
            return False
        self.order, self.value = orders[values.argmax()], value
        return True
