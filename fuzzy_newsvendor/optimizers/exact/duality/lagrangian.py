"""An objective with its constraints moved into it, each at a price.

With a price p >= 0 for each limit and q >= 0 for each floor, the Lagrangian is

    value(x) + Σ p · (amount - used(x)) + Σ q · (reached(x) - amount)
    = blend(x) - charge · x + constant

No added term is negative at an allowed order, so its maximum bounds them all. It is a sum over
items, so ``respond`` finds that maximum for each item alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, Number, bisect, clip, floats
from fuzzy_newsvendor.fuzzy.forms.laws import TwoPoints
from fuzzy_newsvendor.model.constraints import Floor
from fuzzy_newsvendor.model.curves import Curve
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave


def lagrangian(
    curve: Concave, rules: Rules, prices: Sequence[float]
) -> tuple[Concave, Floats, float]:
    """The blend, the charge and the constant. ``prices`` are the limits', then the floors'."""
    charge, constant = np.zeros(len(rules.lower)), 0.0
    for price, limit in zip(prices, rules.limits, strict=False):
        charge += price * limit.use
        constant += price * limit.amount
    others = []
    for price, floor in zip(prices[len(rules.limits) :], rules.floors, strict=True):
        constant -= price * floor.amount
        other = curve_of(floor)
        if isinstance(curve, Curve) and isinstance(other, Curve) and curve.law is other.law:
            curve = curve.plus(price, other)  # still one curve, with its closed form
        elif price > 0:
            others.append((price, other))
    return Blend([(1.0, curve), *others]) if others else curve, charge, constant


def respond(curve: Concave, charge: Floats, rules: Rules, upper: Floats) -> tuple[Floats, Floats]:
    """Each item's best allowed quantity at a charge per unit, and its value before the charge.

    The curve is concave, so that is a neighbour of the best quantity of any size.
    """
    free = curve.demanded(charge, rules.lower, upper)
    if rules.quantities is None:
        return free, curve.value(free)
    down, up = rules.quantities.down(free), rules.quantities.up(free)
    at_down, at_up = curve.value(down), curve.value(up)
    better = at_up - at_down > charge * (up - down)
    return np.where(better, up, down), np.where(better, at_up, at_down)


def curve_of(floor: Floor) -> Concave:
    """A floor's curves. Only concave ones are ever handed to these methods."""
    return cast(Concave, floor.curve)


class StraightPieces(NamedTuple):
    """Curves that are straight between four ``corners``, with three falling ``slopes``."""

    corners: list[Number]
    slopes: list[Floats]

    @classmethod
    def of(cls, curve: Concave, lower: Number, upper: Number) -> "StraightPieces | None":
        """A demand of two values bends its curve at those two only. None for any other curve."""
        if not (isinstance(curve, Curve) and isinstance(law := curve.law, TwoPoints)):
            return None
        kinks = [clip(demand - curve.stock, lower, upper) for demand in (law.low, law.high)]
        return cls([lower, *kinks, upper], curve.jumps())


@dataclass(frozen=True)
class Blend:
    """A weighted sum of concave curves, which is itself ``Concave``."""

    terms: Sequence[tuple[float, Concave]]

    def value(self, order: Floats) -> Floats:
        return floats(sum(weight * curve.value(order) for weight, curve in self.terms))

    def slope(self, order: Floats) -> Floats:
        return floats(sum(weight * curve.slope(order) for weight, curve in self.terms))

    def demanded(self, price: Floats, lower: Number, upper: Number) -> Floats:
        order = self._by_pieces(price, lower, upper)
        return self._by_bisection(price, lower, upper) if order is None else order

    def jumps(self) -> list[Floats]:
        return [floats(sum(weight * curve.jumps()[0] for weight, curve in self.terms))]

    def take(self, index: Indices) -> "Blend":
        return Blend([(weight, curve.take(index)) for weight, curve in self.terms])

    def _by_pieces(self, price: Floats, lower: Number, upper: Number) -> Floats | None:
        """In closed form, if one of two curves is straight in pieces.

        On each piece that curve only shifts the price that the other faces. The order lies on the
        last piece that the other still wants to enter.
        """
        if len(self.terms) != 2:
            return None
        for (weight, curved), (straight_weight, straight) in (self.terms, self.terms[::-1]):
            if weight and (pieces := StraightPieces.of(straight, lower, upper)):
                order = np.broadcast_to(lower, price.shape)
                starts, ends = pieces.corners[:-1], pieces.corners[1:]
                for slope, start, end in zip(pieces.slopes, starts, ends, strict=True):
                    shifted = (price - straight_weight * slope) / weight
                    wanted = curved.demanded(shifted, lower, end)
                    order = np.where(wanted > start, wanted, order)
                return order
        return None

    def _by_bisection(self, price: Floats, lower: Number, upper: Number) -> Floats:
        def pays(order: Floats) -> Flags:
            return self.slope(order) > price

        lower, upper, _ = np.broadcast_arrays(lower, upper, price)
        return np.where(pays(lower), bisect(pays, lower, upper, 60)[1], lower)
