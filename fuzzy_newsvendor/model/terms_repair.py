"""How to bring orders within suppliers' terms, and within the budget and limits beside them.

Shrinking an order to fit a budget can take a supplier below its minimum, and topping that up can
break the budget. So each supplier first gets a *base*: the least multiple of what was wanted from
it that meets its minimums. Suppliers are kept while their bases fit together, and only what lies
above the bases is ever shrunk.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, clip, floats, ratio, total
from fuzzy_newsvendor.model.constraints import SLACK, Count, Limit, SpendCap
from fuzzy_newsvendor.model.quantities import Quantities
from fuzzy_newsvendor.model.terms import SupplierTerms

_KEPT_FROM = 0.5
"""A supplier is topped up from this share of its minimum on, and dropped below it."""

_DOUBLINGS, _HALVINGS = 24.0, 24
_CELLS_AT_ONCE = 2000


@dataclass(frozen=True)
class TermsRepair:
    """Orders are (m, n), and within the bounds and counts. Suppliers' values are (m, s)."""

    terms: SupplierTerms
    lower: Floats
    upper: Floats
    quantities: Quantities | None
    limits: tuple[Limit | SpendCap, ...]
    counts: tuple[Count, ...]

    def mend(self, orders: Floats) -> Floats:
        orders = np.array(self._nearest(orders))
        if (wrong := ~(self.terms.holds(orders) & self._fit(orders))).any():
            wanted = orders[wrong]
            base = self._base(wanted)
            kept = self._kept(wanted, base)
            base = self._either(~kept, self.lower, base)
            wanted = self._either(~kept, self.lower, np.maximum(wanted, base))
            orders[wrong] = self._within_limits(self._within_maximums(wanted, base), base)
        return orders

    def _base(self, wanted: Floats) -> Floats:
        suppliers, progress = self.terms.suppliers, self.terms.progress(wanted)
        bound = (progress > 0) & np.isfinite(progress)
        if not bound.any():
            return floats(self.lower + 0 * wanted)
        # Where the items that are ordered cannot reach the minimum, the others join them.
        stuck = bound & (self.terms.progress(self._nearest(wanted * 2**_DOUBLINGS)) < 1)
        may_join = ~np.any([0 * self.lower > 0, *(count.among for count in self.counts)], axis=0)
        shape = self._either(stuck, np.where(may_join & (wanted == 0), 1.0, wanted), wanted)

        def scaled(doublings: Floats) -> Floats:
            return self._nearest(shape * suppliers.of_items(2**doublings))

        enough = np.where(progress >= 1, 0.0, _DOUBLINGS)
        least = self._farthest(
            lambda doublings: self.terms.progress(scaled(doublings)) >= 1,
            enough,
            enough - _DOUBLINGS,
        )
        return self._either(bound, scaled(least), self.lower)

    def _kept(self, wanted: Floats, base: Floats) -> Flags:
        """Those nearest to their minimums come first, each with what the limits leave for it."""
        suppliers, progress = self.terms.suppliers, self.terms.progress(wanted)
        sure = np.isinf(progress) | (progress == 0) | (suppliers.sums(self.lower) > 0)
        able = self.terms.met(base) & (progress >= _KEPT_FROM)
        for limit in self.limits:  # one that cannot fit alone must not stand in the others' way
            able &= suppliers.sums(limit.each(base)) <= limit.amount * (1 + SLACK)
        merit = np.where(sure, np.inf, np.where(able, progress, -1.0))
        turn = np.argsort(-merit, axis=-1, kind="stable")
        place = np.argsort(turn, axis=-1)

        def so_far(uses: Floats) -> Floats:
            running = np.take_along_axis(suppliers.sums(uses), turn, -1).cumsum(axis=-1)
            others = total(uses * (suppliers.owner < 0))[..., None]
            return floats(np.take_along_axis(running, place, -1) + others)

        for limit in self.limits:
            share = np.minimum(ratio(limit.amount, so_far(limit.each(wanted)), 1.0), 1.0)
            able &= np.where(sure, 1.0, progress) * share >= _KEPT_FROM
            able &= so_far(limit.each(base)) <= limit.amount * (1 + SLACK)
        return np.asarray(sure | able)

    def _within_maximums(self, wanted: Floats, base: Floats) -> Floats:
        if (met := self.terms.met(wanted)).all():
            return wanted

        def shrunk(shares: Floats) -> Floats:
            return self._between(base, wanted, self.terms.suppliers.of_items(shares))

        ends = np.zeros(met.shape), np.ones(met.shape)
        shares = self._farthest(lambda shares: self.terms.met(shrunk(shares)), *ends)
        return self._either(~met, shrunk(shares), wanted)

    def _within_limits(self, wanted: Floats, base: Floats) -> Floats:
        if (fit := self._fit(wanted)).all():
            return wanted

        def shrunk(share: Floats) -> Floats:
            some = self._between(base, wanted, share[..., None])
            # Across a price break more units can cost less, and so miss a minimum.
            return self._either(~self.terms.met(some), base, some)

        ends = np.zeros(fit.shape), np.ones(fit.shape)
        share = self._farthest(lambda share: self._fit(shrunk(share)), *ends)
        return np.where(fit[..., None], wanted, shrunk(share))

    def _farthest(self, holds: Callable[[Floats], Flags], good: Floats, bad: Floats) -> Floats:
        """Bisection, but on small batches with many points a round, which costs no more."""
        bits = int(np.clip(np.log2(_CELLS_AT_ONCE / (len(good) * len(self.lower))), 1, 6))
        counts = np.arange(1.0, 2**bits).reshape(-1, *[1] * good.ndim)
        step = bad - good
        for _ in range(-(-_HALVINGS // bits)):
            step = step / 2**bits
            good = good + step * (counts * holds(good + step * counts)).max(axis=0)
        return good

    def _fit(self, orders: Floats) -> Flags:
        fit = np.ones(orders.shape[:-1], dtype=bool)
        for limit in self.limits:
            fit &= limit.holds(orders)
        return fit

    def _either(self, chosen: Flags, first: Floats, second: Floats) -> Floats:
        """``first`` for the items of the chosen suppliers, and ``second`` for all others."""
        return np.where(self.terms.suppliers.of_items(floats(chosen)) > 0, first, second)

    def _nearest(self, orders: Floats) -> Floats:
        orders = clip(orders, self.lower, self.upper)
        return orders if self.quantities is None else self.quantities.nearest(orders)

    def _between(self, base: Floats, wanted: Floats, share: Floats) -> Floats:
        some = base + share * (wanted - base)
        return some if self.quantities is None else np.maximum(self.quantities.down(some), base)
