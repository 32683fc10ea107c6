"""All of a problem's declared rules at once: what is allowed."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import or_
from typing import TypeAlias, TypeVar

import numpy as np

from fuzzy_newsvendor.basics.deferred import Deferred
from fuzzy_newsvendor.basics.numerics import Flags, Floats, Number, floats, ratio, times, total
from fuzzy_newsvendor.model.constraints import Count, Floor, Limit, Row, SpendCap
from fuzzy_newsvendor.model.quantities import Quantities
from fuzzy_newsvendor.model.repair import Repair
from fuzzy_newsvendor.model.terms import SupplierTerms

T = TypeVar("T")
Side: TypeAlias = Row | Count | SpendCap | SupplierTerms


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
    horizon: Deferred[Number] = Deferred(np.inf)  # noqa: RUF009 (a descriptor)
    quantities: Quantities | None = None
    floors: tuple[Floor, ...] = ()
    witness: Floats | None = None
    rows: tuple[Row, ...] = ()
    counts: tuple[Count, ...] = ()
    caps: tuple[SpendCap, ...] = ()
    terms: tuple[SupplierTerms, ...] = ()
    forced_by: str = "service levels"
    """What the lower bounds come from, for messages."""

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
            most = np.minimum(most, self.lower + ratio(limit.room(self.lower), limit.use, np.inf))
        for cap in self.caps:
            most = np.minimum(most, np.maximum(cap.spending.affordable(cap.amount), self.lower))
        for terms in self.terms:
            most = np.minimum(most, np.maximum(terms.affordable, self.lower))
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
        allowed = ~reduce(or_, [wrong for wrong, _ in self._item_faults(orders)]).any(axis=-1)
        for rule in self.tying:
            allowed &= rule.holds(orders)
        return np.asarray(allowed)

    def broken(self, order: Floats, names: tuple[str, ...]) -> list[str]:
        """One sentence for each rule that an order breaks."""
        tying = [one for one in self.tying if not isinstance(one, SupplierTerms)]
        faults = [one.fault(order) for one in tying if not one.holds(order)]
        faults += [f"it {miss}" for terms in self.terms for miss in terms.misses(order)]
        for wrong, fault in self._item_faults(order):
            if wrong.any():
                at = int(np.argmax(wrong))
                others = f" (and {wrong.sum() - 1} more)" if wrong.sum() > 1 else ""
                faults.append(f"{order[at]:g} of {names[at]!r}{others} is {fault}")
        return faults

    def repair(self, orders: Floats) -> Floats:
        """Allowed orders near the given ones: resized, put in packs, and lifted to any floor."""
        return self._repair().repair(orders)

    def settle(self, order: Floats) -> Floats:
        """Remove a solver's rounding errors, moving toward the anchor if a floor needs it."""
        return self._repair().settle(order)

    def fit(self, orders: Floats) -> Floats:
        """Orders that obey everything but, at times, the floors, rows and suppliers' terms."""
        return self._repair().fit(orders)

    def _repair(self) -> Repair:
        tying = self.limits, self.floors, self.rows, self.counts, self.caps, self.terms
        return Repair(self.lower, self.upper, self.anchor, self.quantities, *tying, self.allows)

    def _item_faults(self, order: Floats) -> list[tuple[Flags, str]]:
        held = "held" in self.forced_by
        floor = "held quantity or service level" if held else "service level"
        faults = [
            (~np.isfinite(order), "not a finite number"),
            (order < self.lower, f"too little for its {floor}, or negative"),
            (order > self.upper, f"over its {'held quantity or ' * held}max_order"),
        ]
        if self.quantities is not None:
            faults.append((self.quantities.off_step(order), "not a whole number of units or packs"))
            faults.append((self.quantities.under_minimum(order), "under its min_order"))
        return faults
