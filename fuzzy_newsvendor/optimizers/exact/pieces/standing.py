"""The order and the bound in hand, which every step of the method improves."""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, total
from fuzzy_newsvendor.model.curves import PerItem
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort, Optimum
from fuzzy_newsvendor.optimizers.exact.pieces.deals import NEARLY
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.orders import (
    aimed_inside,
    filled,
    in_packs,
    in_packs_on_terms,
    polished,
)
from fuzzy_newsvendor.optimizers.exact.pieces.prices import Relaxation
from fuzzy_newsvendor.optimizers.exact.pieces.stretches import Stretches
from fuzzy_newsvendor.optimizers.exact.pieces.sums import Sum, priced_rules

_FEW_ITEMS = 12


class Standing:
    """``order`` is allowed, or None, and has the ``value``. No allowed order beats the ``bound``.

    ``sums`` are the score, and then each rule's slack. Suppliers' terms are in the ``offers``.
    ``effort`` is for the steps, whose bounds are on parts. ``told`` hears of bounds on the whole.
    """

    def __init__(
        self,
        score: PerItem,
        rules: Rules,
        offers: Offers,
        effort: Effort,
        stretches: Stretches | None = None,
    ) -> None:
        self.score, self.rules, self.effort = score, rules, effort.aside
        self.told = effort
        slacks = [Sum.of_rule(rule, stretches).tightened(offers) for rule in priced_rules(rules)]
        self.sums = [Sum.of_score(score, stretches), *slacks]
        self.offers = offers.joined(np.all([one.fixed(offers)[1] == 0 for one in self.sums], 0))
        self.order: Floats | None = None
        self.value, self.bound = -np.inf, np.inf
        self.prices: Floats = np.zeros(len(slacks))
        self._completed: dict[bytes, Floats] = {}
        self._bounds: dict[bytes, float] = {}
        self.keep(rules.anchor)

    @property
    def few_items(self) -> bool:
        """Then the duality gap is wide, and HiGHS is quicker than any work on prices."""
        return len(self.rules.lower) <= _FEW_ITEMS

    @property
    def finished(self) -> bool:
        if self.order is None:
            return self.bound == -np.inf or self.effort.expired
        return self.effort.is_settled(self.value, self.bound)

    @property
    def enough(self) -> float:
        """A bound that would be close enough."""
        return self.value + self.effort.allowed(self.value, self.bound)

    def tighten(self, bound: float) -> None:
        """Take a bound on every order that beats the one in hand."""
        self.bound = min(self.bound, max(bound, self.value))
        self.told.tell(self.bound)

    def result(self) -> Optimum:
        order = self.rules.anchor if self.order is None else self.order
        return Optimum(order, max(self.bound, self.value), tuple(self.prices.tolist()))

    def restrict(self, offers: Offers) -> None:
        """Go on with other offers, which hold the order in hand and every better one."""
        self.offers, self._completed, self._bounds = offers, {}, {}

    def keep(self, orders: Floats, *, ties: bool = False) -> bool:
        """Take the best allowed one of these orders, if it beats (or ``ties``) the one in hand."""
        orders = np.atleast_2d(orders)
        if not len(orders) or not len(orders := orders[self.rules.allows(orders)]):
            return False
        values = total(self.score.value(orders))
        value = float(values.max())
        if value - self.value <= (-1e-12 if ties else 1e-12) * abs(value):
            return False
        self.order, self.value = orders[values.argmax()], value
        return True

    def round(self, relaxed: Relaxation) -> None:
        """Make allowed orders of a relaxation's columns, and use up their slack."""
        self.keep(relaxed.orders[(relaxed.table[:, 1:] >= 0).all(axis=1)])
        if self.finished:
            return
        if relaxed.shares is not None:
            if self.offers.step.any() and not self.few_items and self.offers.deals is None:
                self.keep(aimed_inside(self.sums, self.offers, relaxed, self.effort))
            mixed = np.vstack([relaxed.mixed, relaxed.shares @ relaxed.orders])
            self.keep(self.rules.fit(mixed))
        if self.order is not None:
            self.keep(filled(self.sums, self.offers, relaxed, self.order))
            self.complete(self.offers.holding(self.order), self.order)

    def complete(self, choice: Indices, order: Floats) -> Floats:
        """Keep an order, or a better one on its offers. Return it with its amounts made best."""
        stepped = self.offers.step > 0
        key = choice.tobytes() + order[stepped].tobytes()
        if (deals := self.offers.deals) is not None:
            key += deals.state(self.offers.totals(order)[0], NEARLY).tobytes()
        if stepped.all() and self.offers.deals is not None:
            if (found := in_packs_on_terms(self.sums, self.offers, order, self.effort)) is not None:
                self.keep(found)
        elif stepped.all():
            self.bound_on(choice)
        elif key not in self._completed:
            best, prices = polished(self.sums, self.offers, self.rules, choice, order, self.effort)
            self._completed[key] = best
            # In any amounts, these prices say what a little more of each limit would add.
            if self.keep(best, ties=True) and not stepped.any():
                self.prices = prices
        self.keep(order)
        return self._completed.get(key, order)

    def bound_on(self, choice: Indices) -> float:
        """In packs, keep the best order on these offers and bound them, where that is quick."""
        if (key := choice.tobytes()) not in self._bounds and not self.finished:
            found = in_packs(self.sums, self.offers.chosen(choice), self.effort)
            self._bounds[key] = np.inf if found is None else found.bound
            if found is not None:
                self.keep(found.order)
        return self._bounds.get(key, np.inf)
