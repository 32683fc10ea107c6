"""The least Lagrangian bound under one limit, where items come in packs or with minimum orders.

Each item answers a price with its best allowed quantity, so the bound is a convex function of the
price, straight in pieces. Invariant: its least point lies between a *cheap* price, whose order is
over the limit, and a *dear* one, whose order fits.

1. Open that bracket around the price of the problem without packs.
2. An *upgrade* takes one item from its dear quantity to its cheap one. Take upgrades by gain per
   unit of the limit, while they fit. That gives an allowed order.
3. With a part of the first upgrade left out, it also gives a value that no price's bound is under.
   Stop if the bound has come down to that. Otherwise that upgrade's rate is the next price.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, ratio, total
from fuzzy_newsvendor.model.constraints import Limit
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.continuous.multiplier import allocate
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import respond
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Optimum

_MOST_ROUNDS = 120


def relax(curve: Concave, rules: Rules, upper: Floats, limit: Limit) -> Optimum:
    """The least bound under one limit, and an allowed order near it."""
    buyers = _Buyers(curve, rules, upper, limit)
    (without_packs,) = allocate(curve, rules.lower, upper, limit, tolerance=1e-4).prices
    cheap, dear = _bracket(buyers, without_packs)
    order, least = dear.order, dear.proof()
    if cheap is None:
        return Optimum(order, least.bound, (least.price,))
    last_width = np.inf
    for _ in range(_MOST_ROUNDS):
        least = min(least, cheap.proof(), dear.proof())
        order, price, relaxed_value = _upgrade(cheap, dear, limit)
        width = dear.price - cheap.price
        if least.bound - relaxed_value <= 1e-11 * abs(least.bound) or width <= 1e-14 * dear.price:
            break
        if not (width < last_width / 2 and cheap.price < price < dear.price):
            price = cheap.price + width / 2  # the rates are closing in too slowly
        trial, last_width = buyers.at(price), width
        cheap, dear = (trial, dear) if trial.is_cheap else (cheap, trial)
    return Optimum(order, least.bound, (least.price,))


class _Proof(NamedTuple):
    bound: float
    price: float


class _Trial(NamedTuple):
    """What the items buy at a price, each one's value, and how far that is over the limit."""

    price: float
    order: Floats
    values: Floats
    excess: float

    @property
    def is_cheap(self) -> bool:
        return self.excess > 0

    def proof(self) -> _Proof:
        return _Proof(float(total(self.values)) - self.price * self.excess, self.price)


@dataclass(frozen=True)
class _Buyers:
    """The items, each of which answers a price for the limit."""

    curve: Concave
    rules: Rules
    upper: Floats
    limit: Limit

    def at(self, price: float) -> _Trial:
        order, values = respond(self.curve, price * self.limit.use, self.rules, self.upper)
        used = float(self.limit.used(order))
        excess = used - self.limit.amount
        return _Trial(price, order, values, min(excess, 0.0) if self.limit.fits(used) else excess)


def _bracket(buyers: _Buyers, guess: float) -> tuple[_Trial | None, _Trial]:
    """A cheap and a dear trial, by growing steps from a guess. No cheap one: the limit is slack."""
    near = buyers.at(guess)
    scale = guess or 1e-3 * max(
        float(ratio(buyers.curve.jumps()[0], buyers.limit.use).max()), 1e-90
    )
    step = scale / len(buyers.upper) ** 0.5 / 8  # the more items, the less packs move the price
    while near.is_cheap or near.price > 0:
        far = buyers.at(near.price + step if near.is_cheap else max(near.price - step, 0.0))
        if far.is_cheap != near.is_cheap:
            return (near, far) if near.is_cheap else (far, near)
        near, step = far, 4 * step
    return None, near


def _upgrade(cheap: _Trial, dear: _Trial, limit: Limit) -> tuple[Floats, float, float]:
    """An allowed order; the rate of the first upgrade left out; the value with a part of it."""
    needs = (cheap.order - dear.order) * limit.use
    items = np.flatnonzero(needs > 0)
    rates = (cheap.values[items] - dear.values[items]) / needs[items]
    best_first = np.argsort(-rates, kind="stable")
    items, rates = items[best_first], rates[best_first]

    spent = np.append(0.0, needs[items].cumsum())
    fitting = min(int(np.searchsorted(spent, -dear.excess, side="right")) - 1, len(items) - 1)
    taken, room = items[:fitting].tolist(), -dear.excess - float(spent[fitting])
    rate = float(rates[fitting])
    gained = float(rates[:fitting] @ needs[taken]) + room * rate

    taken += _squeezed_in(items[fitting + 1 :], needs, room)
    order = dear.order.copy()
    order[taken] = cheap.order[taken]
    return order, rate, float(total(dear.values)) + gained


def _squeezed_in(waiting: Indices, needs: Floats, room: float) -> list[int]:
    """The later upgrades that are small enough for the room that is left, in their turn."""
    taken = []
    while (waiting := waiting[needs[waiting] <= room]).size:
        taken.append(int(waiting[0]))
        room, waiting = room - needs[waiting[0]], waiting[1:]
    return taken
