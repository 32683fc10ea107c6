"""The quantities that each item can be ordered in: packs and minimum orders."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, floats, ratio

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Quantities:
    """Zero, or a multiple of ``step`` that is at least ``minimum``. A step of 0 allows any amount.

    ``minimum`` is itself a multiple of the step. Orders are (..., n).
    """

    step: Floats
    minimum: Floats

    def down(self, orders: Floats) -> Floats:
        """The greatest allowed quantity that is at most the given one."""
        stepped = self._multiple(np.floor(self._count(orders) + _ROUNDING), orders)
        return stepped * (stepped >= self.minimum)

    def up(self, orders: Floats) -> Floats:
        """The least allowed quantity that is at least the given one."""
        stepped = self._multiple(np.ceil(self._count(orders) - _ROUNDING), orders)
        return floats(np.maximum(stepped, self.minimum * (stepped > 0)))

    def nearest(self, orders: Floats) -> Floats:
        down, up = self.down(orders), self.up(orders)
        return np.where(orders - down <= up - orders, down, up)

    def off_step(self, orders: Floats) -> Flags:
        count = self._count(orders)
        return np.asarray(np.abs(count - np.round(count)) > _ROUNDING + 1e-15 * count)

    def under_minimum(self, orders: Floats) -> Flags:
        return (orders > 0) & (orders < self.minimum)

    def take(self, index: Indices) -> "Quantities":
        return Quantities(self.step[index], self.minimum[index])

    @cached_property
    def _per_step(self) -> Floats:
        return ratio(1.0, self.step)

    @cached_property
    def _whole(self) -> bool:
        return bool(np.all((self.step >= 1) & (self.step == np.round(self.step))))

    def _count(self, orders: Floats) -> Floats:
        return orders / self.step if self._whole else np.minimum(orders, 1e200) * self._per_step

    def _multiple(self, count: Floats, orders: Floats) -> Floats:
        if self._whole:
            return count * self.step
        # Rounded, so that three packs of 0.1 are 0.3.
        return np.where(
            (self.step > 0) & (orders < np.inf), np.round(count * self.step, 10), orders
        )
