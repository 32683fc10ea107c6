"""An objective with its constraints moved into it, each at a price."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, Number, bisect, clip, floats
from fuzzy_newsvendor.fuzzy.forms.laws import TwoPoints
from fuzzy_newsvendor.model.curves import Curve
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave


@dataclass(frozen=True)
class Blend:
    """A weighted sum of concave curves."""

    terms: Sequence[tuple[float, Concave]]

    def value(self, order: Floats) -> Floats:
        return floats(sum(weight * curve.value(order) for weight, curve in self.terms))

    def slope(self, order: Floats) -> Floats:
        return floats(sum(weight * curve.slope(order) for weight, curve in self.terms))

    def demanded(self, price: Floats, lower: Number, upper: Number) -> Floats:
        either_way = (self.terms, self.terms[::-1]) if len(self.terms) == 2 else ()
        for (weight, first), (last_weight, last) in either_way:
            if not (weight and isinstance(last, Curve) and isinstance(last.law, TwoPoints)):
                continue
            # The last curve is straight in three pieces, and on each it only shifts the price.
            kinks = [
                clip(point - last.stock, lower, upper) for point in (last.law.low, last.law.high)
            ]
            pieces = zip(last.jumps(), [lower, *kinks], [*kinks, upper], strict=True)
            order = np.broadcast_to(lower, price.shape)
            for slope, start, end in pieces:
                wanted = first.demanded((price - last_weight * slope) / weight, lower, end)
                order = np.where(wanted > start, wanted, order)
            return order

        def pays(order: Floats) -> Flags:
            return self.slope(order) > price

        lower, upper, _ = np.broadcast_arrays(lower, upper, price)
        return np.where(pays(lower), bisect(pays, lower, upper, 60)[1], lower)

    def jumps(self) -> list[Floats]:
        return [floats(sum(weight * curve.jumps()[0] for weight, curve in self.terms))]

    def take(self, index: Indices) -> "Blend":
        return Blend([(weight, curve.take(index)) for weight, curve in self.terms])


def lagrangian(
    curve: Concave, rules: Rules, prices: Sequence[float]
) -> tuple[Concave, Floats, float]:
    """The constraints moved into the objective: curves, a price per unit, and a constant."""
    charge, constant = np.zeros(len(rules.lower)), 0.0
    for price, limit in zip(prices, rules.limits, strict=False):
        charge += price * limit.use
        constant += price * limit.amount
    others = []
    for price, floor in zip(prices[len(rules.limits) :], rules.floors, strict=True):
        constant -= price * floor.amount
        if isinstance(curve, Curve) and curve.law is floor.curve.law:
            curve = curve.plus(price, floor.curve)
        elif price > 0:
            others.append((price, floor.curve))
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
