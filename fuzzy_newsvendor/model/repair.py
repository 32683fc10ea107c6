"""How to mend orders that the rules do not allow."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, bisect, clip, ratio
from fuzzy_newsvendor.model.constraints import Count, Floor, Limit, Row, SpendCap
from fuzzy_newsvendor.model.quantities import Quantities
from fuzzy_newsvendor.model.terms import SupplierTerms

_ROUNDS_ON_ROWS = 12


@dataclass(frozen=True)
class Repair:
    """The fields are those of ``Rules``. Orders are (..., n)."""

    lower: Floats
    upper: Floats
    anchor: Floats
    quantities: Quantities | None
    limits: tuple[Limit, ...]
    floors: tuple[Floor, ...]
    rows: tuple[Row, ...]
    counts: tuple[Count, ...]
    caps: tuple[SpendCap, ...]
    terms: tuple[SupplierTerms, ...]
    allows: Callable[[Floats], Flags]

    def repair(self, orders: Floats) -> Floats:
        """Allowed orders near the given ones: resized, put in packs, and lifted to any floor."""
        orders = self.fit(orders)
        if (self.floors or self.caps or self.counts or self.rows or self.terms) and (
            wrong := ~self.allows(orders)
        ).any():
            orders = orders.copy()
            orders[wrong] = self._toward_anchor(orders[wrong])
        return orders

    def _toward_anchor(self, orders: Floats) -> Floats:
        def moved(share: Floats) -> Floats:
            return self.fit(orders + share[..., None] * (self.anchor - orders))

        ends = np.ones(len(orders)), np.zeros(len(orders))
        share = bisect(lambda share: self.allows(moved(share)), *ends, steps=24)[0]
        return np.where(share[..., None] < 1, moved(share), self.anchor)

    def settle(self, order: Floats) -> Floats:
        """Remove a solver's rounding errors, moving toward the anchor if a floor needs it."""
        order = self.fit(order)
        for share in (0.0, *np.logspace(-13, -1, 13)) if self.floors else ():
            if self.allows(moved := self.fit(order + share * (self.anchor - order))):
                return moved
        return self.anchor if self.floors else order

    def fit(self, orders: Floats) -> Floats:
        """Orders that obey everything but, at times, the floors, rows and suppliers' terms."""
        orders = clip(orders, self.lower, self.upper)
        orders = self._on_rows(self._counted(orders), None)
        for terms in self.terms:
            from fuzzy_newsvendor.model.terms_repair import TermsRepair

            limits: tuple[Limit | SpendCap, ...] = (*self.limits, *self.caps)
            within = TermsRepair(
                terms, self.lower, self.upper, self.quantities, limits, self.counts
            )
            orders = within.mend(orders.reshape(-1, len(self.lower))).reshape(orders.shape)
        orders = self._packed(orders)
        if self.rows and self.quantities is not None:
            orders = self._packed(self._on_rows(orders, self.quantities))
        for cap in self.caps:
            orders = cap.mend(orders, self.lower, self.quantities)
        return orders

    def _counted(self, orders: Floats) -> Floats:
        for count in self.counts:
            orders = count.mend(orders, self.lower)
        return orders

    def _on_rows(self, orders: Floats, packs: Quantities | None) -> Floats:
        """Mend each row in turn, in any amounts or in ``packs``, with no item past a count."""
        for _ in range(_ROUNDS_ON_ROWS if self.rows else 0):
            if not (broken := [row for row in self.rows if not row.holds(orders).all()]):
                break
            upper, before = self.upper, orders
            for count in self.counts:
                upper = np.where(count.shut_out(orders), 0.0, upper)
            for row in broken:
                orders = row.mend(orders, self.lower, upper, packs)
            if np.array_equal(orders := self._counted(orders), before):
                break
        return orders

    def _packed(self, orders: Floats) -> Floats:
        if self.quantities is None:
            return self._resized(orders)
        wanted = self._resized(self.quantities.nearest(orders))
        down = self.quantities.down(wanted)
        # Rounding down frees some of each limit. Give it to the items that lost most, in turn.
        more = self.quantities.up(wanted) - down
        turn = np.argsort(ratio(down - wanted, more), axis=-1, kind="stable")
        fits = np.ones(down.shape, dtype=bool)
        for limit in self.limits:
            used = np.take_along_axis(more * limit.use, turn, axis=-1).cumsum(axis=-1)
            fits &= used + limit.used(down)[..., None] <= limit.amount
        given = np.empty_like(fits)
        np.put_along_axis(given, turn, fits, axis=-1)
        packed = np.where(given, self.quantities.up(wanted), down)
        for limit in self.limits:  # a quantity a hair under a pack counts as that pack
            if not (within := limit.holds(packed)).all():
                lean = np.maximum(self.quantities.down(wanted * (1 - 1e-8)), self.lower)
                packed = np.where(within[..., None], packed, lean)
        return packed

    def _resized(self, orders: Floats) -> Floats:
        """The paper's resizing (eq. 30): shrink an order, in proportion, until it fits."""
        for limit in self.limits:
            if (over := ~limit.holds(orders)[..., None]).any():
                extra = orders - self.lower
                factor = ratio(limit.room(self.lower), limit.used(extra))[..., None] * (1 - 1e-15)
                orders = np.where(over, self.lower + extra * np.minimum(factor, 1), orders)
        return orders
