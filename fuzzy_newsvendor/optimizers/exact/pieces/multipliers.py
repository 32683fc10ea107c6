"""The best order from each supplier in one state, with a multiplier on each of its terms."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, floats, ratio
from fuzzy_newsvendor.model.suppliers import ROUNDING
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.priced import Priced
from fuzzy_newsvendor.optimizers.exact.pieces.sums import Sum

_GROWTH, _MOST_STEPS, _FARTHEST = 6.0, 45, 1e9


@dataclass(frozen=True)
class Response:
    """What the suppliers' items choose at the multipliers ``prices`` (2, s), on goods and units.

    No order that meets the terms beats ``bound`` (s,). ``choices`` and ``orders`` are (k, n), and
    the first errs on the side of the terms. Mixed by ``shares`` (k, s), they have the ``totals``
    (3, s): goods, units and value.
    """

    prices: Floats
    bound: Floats
    totals: Floats
    shares: Floats
    choices: Indices
    orders: Floats

    def where(self, suppliers: Flags, other: "Response", owner: Indices) -> "Response":
        """This one for some suppliers, and the other for the rest."""
        items = suppliers[owner]
        return Response(
            np.where(suppliers, self.prices, other.prices),
            np.where(suppliers, self.bound, other.bound),
            np.where(suppliers, self.totals, other.totals),
            np.where(suppliers, self.shares, other.shares),
            np.where(items, self.choices, other.choices),
            np.where(items, self.orders, other.orders),
        )


def priced_at(lagrangian: Sum, offers: Offers, prices: Floats) -> Priced:
    """The items' own choices. A price on goods is the same as a change in the offers' costs."""
    assert offers.deals is not None
    on_goods, on_units = prices[:, offers.deals.owner]
    base = lagrangian.per_spend * offers.base + on_goods * offers.goods(0.0)
    unit = (lagrangian.per_spend + on_goods) * offers.unit + on_units
    return Priced(replace(lagrangian, per_spend=1.0), replace(offers, base=base, unit=unit))


def respond(lagrangian: Sum, offers: Offers, state: int, wanted: Flags, gap: float) -> Response:
    """With the lowest bound, to a relative ``gap``, for the ``wanted`` suppliers."""
    deals = offers.deals
    assert deals is not None
    least, units, zero = deals.least[state], deals.units[state], np.zeros(len(wanted))

    def at(on_goods: Floats, on_units: Floats) -> Response:
        priced = priced_at(lagrangian, offers, prices := np.array([on_goods, on_units]))
        goods = deals.sums(offers.chosen(priced.choice).goods(priced.order))
        count = deals.sums(priced.order)
        value = deals.sums(priced.best) - on_goods * goods - on_units * count
        asked = np.where(on_goods < 0, deals.most, least)
        bound = value + on_goods * _over(goods, asked) + on_units * _over(count, units)
        totals = np.array([goods, count, value])
        return Response(
            prices, bound, totals, 1 + zero[None], priced.choice[None], priced.order[None]
        )

    def on_goods(on_units: Floats) -> Response:
        first = at(zero, on_units)
        sign = np.where(first.totals[0] > deals.most, -1.0, 1.0)
        asked = np.where(sign < 0, deals.most, least)
        return _lowest(
            lambda price: at(sign * price, on_units),
            lambda one: sign * _over(one.totals[0], asked) * wanted,
            first,
            asked,
            deals.owner,
            gap,
        )

    def spare_units(one: Response) -> Floats:
        return floats(_over(one.totals[1], units) * wanted)

    return _lowest(on_goods, spare_units, on_goods(zero), units, deals.owner, gap)


def _over(value: Floats, threshold: Floats) -> Floats:
    over = value - threshold
    return floats(over * (np.abs(over) > ROUNDING / 2 * threshold))


def _lowest(
    at: Callable[[Floats], Response],
    slack: Callable[[Response], Floats],
    first: Response,
    asked: Floats,
    owner: Indices,
    gap: float,
) -> Response:
    """The bound is convex in a multiplier, and its slope is the term's slack.

    From the ``first`` response, at 0, find one that meets the term. Then try where the tangents on
    the two sides cross, until the bound there is no higher than they are.
    """
    short = met = best = first
    low = high = np.zeros(len(first.bound))
    searching = slack(first) < 0
    unit = ratio(0.1 * np.abs(first.bound), asked)
    unit = np.where(unit > 1e-9, unit, 0.01)
    for _ in range(_MOST_STEPS):
        down, up = slack(short), slack(met)
        price = ratio(short.bound - met.bound + up * high - down * low, up - down)
        price = np.clip(price, low, np.maximum(high, low))
        floor, size = short.bound + down * (price - low), np.abs(best.bound) + price * -down
        searching &= np.where(up < 0, low < _FARTHEST * unit, best.bound - floor > gap * size)
        if not searching.any():
            break
        price = np.where(up < 0, np.maximum(_GROWTH * low, unit), price) * searching
        found = at(price)
        meets = slack(found) >= 0
        under, over = searching & ~meets, searching & meets
        short, low = found.where(under, short, owner), np.where(under, price, low)
        met, high = found.where(over, met, owner), np.where(over, price, high)
        best = found.where(searching & (found.bound < best.bound), best, owner)
    down, up = slack(short), slack(met)
    share = np.where(up < 0, 1.0, ratio(up, (up - down) * (down < 0)))
    return Response(
        best.prices,
        best.bound,
        (1 - share) * met.totals + share * short.totals,
        np.vstack([(1 - share) * met.shares, share * short.shares]),
        np.vstack([met.choices, short.choices]),
        np.vstack([met.orders, short.orders]),
    )
