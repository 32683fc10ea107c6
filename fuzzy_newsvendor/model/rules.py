"""All of a problem's declared rules at once: what is allowed, and how to mend what is not."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias, TypeVar

import numpy as np

from fuzzy_newsvendor.basics.numerics import (
    Flags,
    Floats,
    Number,
    bisect,
    clip,
    floats,
    ratio,
    times,
    total,
)
from fuzzy_newsvendor.model.constraints import Count, Floor, Limit, Row, SpendCap
from fuzzy_newsvendor.model.quantities import Quantities
from fuzzy_newsvendor.model.terms import SupplierTerms

T = TypeVar("T")
Side: TypeAlias = Row | Count | SpendCap | SupplierTerms

_ROUNDS_ON_ROWS = 12


@dataclass(frozen=True)
class Rules:
    """Bounds on each quantity, shared limits and floors. Orders are (..., n).

    The bounds are allowed ``quantities``; None means that any amount is allowed.
    No order gains by passing the ``horizon``, which is finite wherever nothing else bounds an
    item; only ``rows`` can force one past it. Where ordering the least is not allowed, ``witness``
    is an order that is known to obey everything.
    """

    lower: Floats
    upper: Floats
    limits: tuple[Limit, ...]
    horizon: Number = np.inf
    quantities: Quantities | None = None
    floors: tuple[Floor, ...] = ()
    witness: Floats | None = None
    rows: tuple[Row, ...] = ()
    counts: tuple[Count, ...] = ()
    caps: tuple[SpendCap, ...] = ()
    terms: tuple[SupplierTerms, ...] = ()

    @property
    def shared(self) -> list[Limit | Floor]:
        """The constraints that tie items together, and that a price alone can stand in for."""
        return [*self.limits, *self.floors]

    @property
    def sides(self) -> list[Side]:
        """The other constraints that tie items together."""
        return [*self.caps, *self.counts, *self.rows, *self.terms]

    @property
    def tying(self) -> list[Limit | Floor | Side]:
        """Every constraint that ties items together."""
        return [*self.shared, *self.sides]

    @property
    def anchor(self) -> Floats:
        """An allowed order."""
        return self.lower if self.witness is None else self.witness

    @cached_property
    def affordable(self) -> Floats:
        """The most of each item that the bounds and limits allow."""
        most = self.upper
        for limit in self.limits:
            most = np.minimum(most, self.lower + ratio(self._room(limit), limit.use, np.inf))
        for cap in self.caps:
            most = np.minimum(most, np.maximum(cap.spending.affordable(cap.amount), self.lower))
        for row in self.rows * 2:  # twice, since one row's bound may feed another's
            relief = np.where(row.use < 0, most, self.lower)
            room = max(row.amount - float(total(times(row.use, relief))), 0.0) * (1 + 1e-12)
            most = np.minimum(most, self.lower + ratio(room, np.maximum(row.use, 0), np.inf))
        return most if self.quantities is None else self.quantities.down(most)

    def relaxed(self, *, lower: Floats | None = None, upper: Floats | None = None) -> "Rules":
        """Only the limits and the bounds, which may be replaced."""
        lower, upper = (
            self.lower if lower is None else lower,
            self.upper if upper is None else upper,
        )
        return Rules(lower, upper, self.limits, self.horizon)

    def defining_arrays(self) -> list[Floats]:
        """Numbers that differ whenever the rules do."""
        amounts = floats([shared.amount for shared in self.shared])
        packs = [] if self.quantities is None else [self.quantities.step, self.quantities.minimum]
        return [self.lower, self.upper, amounts, *packs, *(limit.use for limit in self.limits)]

    def with_floor(self, floor: Floor, witness: Floats) -> "Rules":
        return replace(self, floors=(*self.floors, floor), witness=witness)

    def without(self, rule: Limit | Floor | Side) -> "Rules":
        def others(rules: tuple[T, ...]) -> tuple[T, ...]:
            return tuple(one for one in rules if one is not rule)

        return replace(
            self,
            limits=others(self.limits),
            floors=others(self.floors),
            rows=others(self.rows),
            counts=others(self.counts),
            caps=others(self.caps),
            terms=others(self.terms),
        )

    def allows(self, orders: Floats) -> Flags:
        allowed = ~np.any([wrong.any(axis=-1) for wrong, _ in self._item_faults(orders)], axis=0)
        for rule in self.tying:
            allowed &= rule.holds(orders)
        return np.asarray(allowed)

    def broken(self, order: Floats, names: tuple[str, ...]) -> list[str]:
        """One sentence for each rule that an order breaks."""
        faults = [one.fault(order) for one in self.tying if not one.holds(order)]
        for wrong, fault in self._item_faults(order):
            if wrong.any():
                at = int(np.argmax(wrong))
                others = f" (and {wrong.sum() - 1} more)" if wrong.sum() > 1 else ""
                faults.append(f"{order[at]:g} of {names[at]!r}{others} is {fault}")
        return faults

    def repair(self, orders: Floats) -> Floats:
        """Allowed orders near the given ones: resized, put in packs, and lifted to any floor."""
        orders = self.fit(orders)
        if (self.floors or self.sides) and (wrong := ~self.allows(orders)).any():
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

    def _room(self, limit: Limit) -> float:
        return max(limit.amount - float(limit.used(self.lower)), 0.0)

    def fit(self, orders: Floats) -> Floats:
        """Orders that obey everything but, at times, the floors and the rows."""
        orders = clip(orders, self.lower, self.upper)
        orders = self._packed(self._on_rows(self._counted(orders), None))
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
                factor = ratio(self._room(limit), limit.used(extra))[..., None] * (1 - 1e-15)
                orders = np.where(over, self.lower + extra * np.minimum(factor, 1), orders)
        return orders

    def _item_faults(self, order: Floats) -> list[tuple[Flags, str]]:
        faults = [
            (~np.isfinite(order), "not a finite number"),
            (order < self.lower, "too little for its service level, or negative"),
            (order > self.upper, "over its max_order"),
        ]
        if self.quantities is not None:
            faults.append((self.quantities.off_step(order), "not a whole number of units or packs"))
            faults.append((self.quantities.under_minimum(order), "under its min_order"))
        return faults
