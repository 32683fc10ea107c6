"""What makes an order allowed, and how to mend one that is not."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.model.profit import Curve
from fuzzy_newsvendor.numerics import Flags, Floats, Number, clip, floats, ratio, total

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
        return self.used(orders) <= self.amount * (1 + SLACK)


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

    No order gains by passing the ``horizon``, which is finite wherever nothing else bounds an
    item. With floors, ``witness`` is an order that is known to obey everything.
    """

    lower: Floats
    upper: Floats
    limits: tuple[Limit, ...]
    horizon: Number = np.inf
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
            room = limit.amount - limit.used(self.lower)
            most = np.minimum(most, self.lower + ratio(room, limit.use, np.inf))
        return most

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
        return [self.lower, self.upper, amounts, *(limit.use for limit in self.limits)]

    def with_floor(self, floor: Floor, witness: Floats) -> "Rules":
        return replace(self, floors=(*self.floors, floor), witness=witness)

    def allows(self, orders: Floats) -> Flags:
        allowed = ((orders >= self.lower) & (orders <= self.upper) & (orders < np.inf)).all(axis=-1)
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
        for wrong, fault in self._item_faults(order):
            if wrong.any():
                at = int(np.argmax(wrong))
                others = f" (and {wrong.sum() - 1} more)" if wrong.sum() > 1 else ""
                faults.append(f"{order[at]:g} of {names[at]!r}{others} is {fault}")
        return faults

    def repair(self, orders: Floats) -> Floats:
        """The paper's resizing (eq. 30): shrink an order, in proportion, until it fits."""
        extra = clip(orders, self.lower, self.upper) - self.lower
        for limit in self.limits:
            room, used = limit.amount - limit.used(self.lower), limit.used(extra)
            extra *= np.where(used > room, ratio(room, used) * (1 - 1e-15), 1.0)[..., None]
        return floats(np.minimum(self.lower + extra, self.upper))

    def settle(self, order: Floats) -> Floats:
        """Remove a solver's rounding errors, moving toward the anchor if a floor needs it."""
        order = self.repair(order)
        for share in (0.0, *np.logspace(-13, -1, 13)) if self.floors else ():
            if self.allows(moved := self.repair(order + share * (self.anchor - order))):
                return moved
        return self.anchor if self.floors else order

    def _item_faults(self, order: Floats) -> list[tuple[Flags, str]]:
        return [
            (~np.isfinite(order), "not a finite number"),
            (order < self.lower, "under the least that is allowed"),
            (order > self.upper, "over its max_order"),
        ]
