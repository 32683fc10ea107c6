"""Markets: what stock takes in when demand arrives.

profit(order, demand) = takings(order + on_hand, demand) - spend(order)
"""

from dataclasses import dataclass
from typing import Protocol, final, runtime_checkable

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.model.columns import Columns
from fuzzy_newsvendor.model.part import Part


class Market(Part):
    """Write ``takings``. Declare what you can: ``Monotone``, ``Concave`` and ``Selling``.

    A market that declares nothing is valued by fuzzy simulation, and searched.

    >>> import fuzzy_newsvendor as fn
    >>> class Taxed(Market):
    ...     def takings(self, stock, demand, items):
    ...         return 0.8 * items.price * np.minimum(stock, demand)
    ...
    ...     def is_monotone(self, items):
    ...         return True
    >>> problem = fn.Problem([fn.Item("bread", 10, 4, fn.Triangular(10, 20, 40))], market=Taxed())
    >>> round(fn.evaluate(problem, [10]).expected_profit, 6)
    40.0
    """

    def takings(self, stock: Floats, demand: Floats, items: Columns, /) -> Floats:
        """What each item takes in, before it is paid for. All three arrays are (..., items).

        ``stock`` is the order plus what is on hand. One row's result must not depend on the
        others. This default is the built-in formula, to build on.
        """
        sold = np.minimum(stock, demand)
        leftovers = (items.salvage - items.leftover_cost) * (stock - sold)
        return floats(items.price * sold + leftovers - items.shortage_cost * (demand - sold))

    def most(self, demand: Floats, items: Columns, /) -> Floats:
        """The most of each item worth stocking if no demand is above ``demand``; both (items,)."""
        return demand


@runtime_checkable
class Monotone(Protocol):
    """A market whose total takings never fall when a demand or a fuzzy column rises.

    Under min, a cut of profit is then its value at the cuts' two ends, and nothing is sampled.
    """

    def is_monotone(self, items: Columns, /) -> bool:
        """Whether that holds for these items. It is trusted; ``check_market`` tests it."""


@runtime_checkable
class Concave(Protocol):
    """A market where each item's takings depend on it alone, and are concave in its stock.

    Unless it is also monotone, they must be concave in stock and demand together, and it can have
    no fuzzy column. The exact optimizer then serves it.
    """

    def is_concave(self, items: Columns, /) -> bool:
        """Whether that holds for these items. It is trusted; ``check_market`` tests it."""


@runtime_checkable
class Selling(Protocol):
    """A market whose sales are not min(stock, demand). Fill rate and waste are taken from it."""

    def sold(self, stock: Floats, demand: Floats, items: Columns, /) -> Floats:
        """The units of each item that are sold, (..., items)."""


@final
@dataclass(frozen=True)
class Standard(Market):
    """Each item sells at its price, up to its own demand."""

    def is_monotone(self, items: Columns) -> bool:
        return not items.shortage_cost.any()

    def is_concave(self, items: Columns) -> bool:
        return True

    def sentence(self) -> str:
        return (
            "Prices are fixed, and a customer who finds one item sold out does not buy another in "
            "its place."
        )
