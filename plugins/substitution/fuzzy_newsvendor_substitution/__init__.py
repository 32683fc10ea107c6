"""Customers who switch when an item is sold out, as the market ``substitution``.

Item j faces D[j] + Σ rate[i] · max(D[i] - stock[i], 0), over the items i that name j.
"""

from dataclasses import dataclass

import numpy as np

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import Floats


@dataclass(frozen=True)
class Substitution(fn.Market):
    """Of the customers who find an item sold out, a share try its substitute, once.

    An item serves its own customers first. Those who switch to it share what is left, in
    proportion. Whoever leaves with nothing costs the shortage cost of their first choice.
    """

    columns = (
        fn.Column("substitute", "item", help="the item that customers try when this is sold out"),
        fn.Column("switch_rate", "share", np.nan, help="the share of them who try it"),
    )

    def check(self, items: fn.Columns) -> None:
        named, switching = items.substitute >= 0, items.switch_rate > 0
        own = items.substitute == np.arange(len(items))
        faults = [
            (own, "substitute", "it is its own substitute.", "Name another item, or none."),
            (
                named & np.isnan(items.switch_rate),
                "switch_rate",
                "it has a substitute, but no switch_rate.",
                "Give the share of customers who switch, such as 0.6, or remove the substitute.",
            ),
            (
                switching & ~named,
                "substitute",
                "it has a switch_rate, but no substitute.",
                "Name the item that its customers try, or remove the rate.",
            ),
        ]
        for wrong, column, cause, remedy in faults:
            if wrong.any():
                raise fn.InputError(cause, column, int(wrong.argmax()), remedy=remedy)

    def takings(self, stock: Floats, demand: Floats, items: fn.Columns) -> Floats:
        unmet = np.maximum(demand - stock, 0)
        arriving = _arriving(unmet, items)
        sold = np.minimum(stock, demand + arriving)
        leftover = items.salvage - items.leftover_cost
        takings: Floats = (items.price - leftover) * sold + leftover * stock
        if items.shortage_cost.any():
            spare = np.maximum(stock - demand, 0)
            served = np.minimum(spare, arriving) / np.maximum(arriving, 1e-300)
            # An item with no substitute has the rate 0, so it is harmless that -1 is an index.
            kept = _rates(items) * served.take(items.substitute, axis=-1)
            takings -= items.shortage_cost * unmet * (1 - kept)
        return takings

    def sold(self, stock: Floats, demand: Floats, items: fn.Columns) -> Floats:
        """The units sold to an item's own customers and to those who switch, (..., items)."""
        return np.minimum(stock, demand + _arriving(np.maximum(demand - stock, 0), items))

    def most(self, demand: Floats, items: fn.Columns) -> Floats:
        """An item's own customers, and all who would switch to it if nothing else were stocked."""
        return demand + _arriving(demand, items)

    def is_monotone(self, items: fn.Columns) -> bool:
        """One more customer never lowers any item's sales, but may leave with nothing."""
        return not items.shortage_cost.any()


def _rates(items: fn.Columns) -> Floats:
    return np.asarray(np.fmax(items.switch_rate, 0.0))


def _arriving(unmet: Floats, items: fn.Columns) -> Floats:
    """The customers who switch to each item, given those whom each turns away; (..., items)."""
    # Unlike a matrix product, bincount is linear in the items, and adds alike in every batch.
    places = np.arange(0, unmet.size, len(items))[:, None] + np.maximum(items.substitute, 0)
    switching = unmet * _rates(items)
    arriving = np.bincount(places.ravel(), switching.ravel(), unmet.size)
    return np.asarray(arriving, dtype=float).reshape(unmet.shape)


@fn.hookimpl
def register_markets(register: fn.Register) -> None:
    register("substitution", Substitution)
