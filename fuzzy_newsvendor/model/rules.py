"""What makes an order allowed, and how to mend one that is not."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.numerics import (
    Flags,
    Floats,
    Number,
    bisect,
    clip,
    floats,
    ratio,
    total,
)
from fuzzy_newsvendor.model.profit import Curve
from fuzzy_newsvendor.model.quantities import Quantities

SLACK = 1e-13
"""The relative rounding error that a limit forgives: three units at 0.1 fit a budget of 0.3."""


@dataclass(frozen=True)
class Limit:
    """A shared resource: the sum of ``use`` times quantity may be at most ``amount``."""

    name: str
    use: Floats
    amount: float

    def used(self, orders: Floats) -> Floats:
        return total(orders * self.use)

    def holds(self, orders: Floats) -> Flags:
        return self.fits(self.used(orders))

    def fits(self, used: Number) -> Flags:
        return np.asarray(used <= self.amount * (1 + SLACK))


@dataclass(frozen=True)
class Floor:
    """The sum of concave curves must be at least ``amount``."""

    name: str
    curve: Curve
    amount: float

    def reached(self, orders: Floats) -> Floats:
        return total(self.curve.value(orders))

    def holds(self, orders: Floats) -> Flags:
        return self.reached(orders) >= self.amount - SLACK * abs(self.amount)


@dataclass(frozen=True)
class Rules:
    """Bounds on each quantity, shared limits and floors. Orders are (..., n).

    The bounds are allowed ``quantities``; None means that any amount is allowed.
    No order gains by passing the ``horizon``, which is finite wherever nothing else bounds an
    item. With floors, ``witness`` is an order that is known to obey everything.
    """

    lower: Floats
    upper: Floats
    limits: tuple[Limit, ...]
    horizon: Number = np.inf
    quantities: Quantities | None = None
    floors: tuple[Floor, ...] = ()
    witness: Floats | None = None

    @property
    def shared(self) -> list[Limit | Floor]:
        """The constraints that tie items together."""
        return [*self.limits, *self.floors]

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

    def allows(self, orders: Floats) -> Flags:
        allowed = ~np.any([wrong.any(axis=-1) for wrong, _ in self._item_faults(orders)], axis=0)
        for shared in self.shared:
            allowed &= shared.holds(orders)
        return np.asarray(allowed)

    def broken(self, order: Floats, names: tuple[str, ...]) -> list[str]:
        """One sentence for each rule that an order breaks."""
        faults = [
            f"it takes {float(limit.used(order)):,.2f} of the {limit.name}, "
            f"over the limit of {limit.amount:,.2f}"
            for limit in self.limits
            if not limit.holds(order)
        ]
        faults += [
            f"its {floor.name} is {float(floor.reached(order)):.4f}, under {floor.amount:g}"
            for floor in self.floors
            if not floor.holds(order)
        ]
        for wrong, fault in self._item_faults(order):
            if wrong.any():
                at = int(np.argmax(wrong))
                others = f" (and {wrong.sum() - 1} more)" if wrong.sum() > 1 else ""
                faults.append(f"{order[at]:g} of {names[at]!r}{others} is {fault}")
        return faults

    def repair(self, orders: Floats) -> Floats:
        """Allowed orders near the given ones: resized, put in packs, and lifted to any floor."""
        orders = self.fit(orders)
        if self.floors and not (high_enough := self.allows(orders)).all():

            def moved(share: Floats) -> Floats:
                return self.fit(orders + share[..., None] * (self.anchor - orders))

            ends = np.ones(high_enough.shape), np.zeros(high_enough.shape)
            share = bisect(lambda share: self.allows(moved(share)), *ends, steps=24)[0]
            lifted = np.where(share[..., None] < 1, moved(share), self.anchor)
            orders = np.where(high_enough[..., None], orders, lifted)
        return orders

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
        """Orders that obey everything but the floors."""
        orders = clip(orders, self.lower, self.upper)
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
