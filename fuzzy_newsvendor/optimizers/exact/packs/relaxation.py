"""Lagrangian bounds where items come in packs, or with minimum orders."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, ratio, total
from fuzzy_newsvendor.model.constraints import Limit
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.continuous.multiplier import allocate
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import respond
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Optimum

_MOST_ROUNDS = 120


class _Side(NamedTuple):
    price: float
    order: Floats
    values: Floats
    over: float


@dataclass(frozen=True)
class _Market:
    curve: Concave
    rules: Rules
    upper: Floats
    limit: Limit

    def at(self, price: float) -> _Side:
        order, values = respond(self.curve, price * self.limit.use, self.rules, self.upper)
        used = float(self.limit.used(order))
        over = used - self.limit.amount
        return _Side(price, order, values, min(over, 0.0) if self.limit.fits(used) else over)


def relax(curve: Concave, rules: Rules, upper: Floats, limit: Limit) -> Optimum:
    """The least bound under one limit, and an allowed order near it.

    Between a price that is too low and one that is too high, each item has two orders. Taking the
    upgrades in falling order of gain per unit of the limit gives an order, and the next price.
    """
    market = _Market(curve, rules, upper, limit)
    low, high = _bracket(
        market, allocate(curve, rules.lower, upper, limit, tolerance=1e-4).prices[0]
    )
    order, (bound, proof) = high.order, _dual(high)
    if low is None:
        return Optimum(order, bound, (proof,))
    width = np.inf
    for _ in range(_MOST_ROUNDS):
        bound, proof = min((bound, proof), _dual(low), _dual(high))
        order, price, blended = _upgrade(low, high, limit)
        narrowed, width = high.price - low.price < width / 2, high.price - low.price
        if bound - blended <= 1e-11 * abs(bound) or width <= 1e-14 * high.price:
            break
        side = market.at(
            price if narrowed and low.price < price < high.price else low.price + width / 2
        )
        low, high = (side, high) if side.over > 0 else (low, side)
    return Optimum(order, bound, (proof,))


def _dual(side: _Side) -> tuple[float, float]:
    return float(total(side.values)) - side.price * side.over, side.price


def _bracket(market: _Market, guess: float) -> tuple[_Side | None, _Side]:
    """Widens around the price of the problem without packs. No low side: the limit is slack."""
    near = market.at(guess)
    scale = guess or 1e-3 * max(
        float(ratio(market.curve.jumps()[0], market.limit.use).max()), 1e-90
    )
    reach = scale / len(market.upper) ** 0.5 / 8
    while near.over > 0 or near.price > 0:
        far = market.at(near.price + reach if near.over > 0 else max(near.price - reach, 0.0))
        if (far.over > 0) != (near.over > 0):
            return (near, far) if near.over > 0 else (far, near)
        near, reach = far, 4 * reach
    return None, near


def _upgrade(low: _Side, high: _Side, limit: Limit) -> tuple[Floats, float, float]:
    """An allowed order; the rate of the first upgrade left out; the value with a part of it."""
    needs = (low.order - high.order) * limit.use
    items = np.flatnonzero(needs > 0)
    rates = (low.values[items] - high.values[items]) / needs[items]
    rank = np.argsort(-rates, kind="stable")
    items, rates = items[rank], rates[rank]
    spent = np.append(0.0, needs[items].cumsum())
    fitting = min(int(np.searchsorted(spent, -high.over, side="right")) - 1, len(items) - 1)
    taken, room = items[:fitting].tolist(), -high.over - float(spent[fitting])
    gained = float(rates[:fitting] @ needs[taken]) + room * float(rates[fitting])
    rest = items[fitting + 1 :]
    while (rest := rest[needs[rest] <= room]).size:
        taken.append(int(rest[0]))
        room, rest = room - needs[rest[0]], rest[1:]
    order = high.order.copy()
    order[taken] = low.order[taken]
    return order, float(rates[fitting]), float(total(high.values)) + gained
