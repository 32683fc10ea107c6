"""Tariffs: what a quantity of one item costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from fuzzy_newsvendor.basics.checks import amount
from fuzzy_newsvendor.basics.errors import InputError, PluginError
from fuzzy_newsvendor.basics.numerics import Floats, Number, floats
from fuzzy_newsvendor.model.columns import Columns
from fuzzy_newsvendor.model.part import Part


class Piece(NamedTuple):
    """From the quantity ``start`` on, a quantity q costs ``base + unit * q``.

    Each field is a number, or an array with one for each item.
    """

    start: Number
    base: Number
    unit: Number


@runtime_checkable
class Piecewise(Protocol):
    """A tariff that is straight in pieces. The exact optimizer then serves it."""

    def pieces(self, items: Columns, /) -> Sequence[Piece]:
        """In rising order of ``start``, the first at 0. To order nothing always costs nothing."""


class Tariff(Part):
    """Write ``spend``, or ``pieces`` (see ``Piecewise``), which keeps the proof.

    A tariff is an item's ``cost_breaks``, or the problem's ``tariff`` for all other items.

    >>> import fuzzy_newsvendor as fn
    >>> class Haggled(Tariff):
    ...     def spend(self, quantity, items):
    ...         return items.cost * quantity**0.5
    >>> fn.evaluate(fn.Problem([fn.Item("rug", 10, 4, 30)], tariff=Haggled()), [25]).spend
    20.0
    """

    def spend(self, quantity: Floats, items: Columns, /) -> Floats:
        """What each quantity costs; both are (..., items), of the items that have this tariff."""
        if not isinstance(self, Piecewise):
            raise PluginError(f"{type(self).__name__} must define spend or pieces.")
        return spend_on(self.pieces(items), quantity)

    def most(self, items: Columns, /) -> Number:
        """The largest quantity that can be worth buying for its price alone, whatever sells."""
        return self.pieces(items)[-1][0] if isinstance(self, Piecewise) else 0.0


def spend_on(pieces: Sequence[Piece], quantity: Floats) -> Floats:
    spend = np.zeros(np.shape(quantity))
    for start, base, unit in pieces:
        spend = np.where(quantity >= start, base + unit * quantity, spend)
    return floats(spend * (quantity > 0))


@dataclass(frozen=True)
class Flat(Tariff):
    """Every unit costs the same."""

    def pieces(self, items: Columns) -> list[Piece]:
        return [Piece(0.0, 0.0, items.cost)]


@dataclass(frozen=True, init=False)
class Breaks(Tariff):
    """Prices that apply from given quantities on. Below the first, the item's ``cost`` does.

    ``breaks`` holds the (quantity, unit cost) pairs. Quantities that do not rise, or one with no
    cost, raise ``InputError``.
    """

    breaks: tuple[tuple[float, float], ...]

    def __init__(self, *from_and_cost: float) -> None:
        if not from_and_cost or len(from_and_cost) % 2:
            raise InputError(
                "price breaks come in pairs.",
                remedy="In an item's cost_breaks, give each quantity and then the cost of a unit "
                "from there on.",
            )
        starts = [amount(start, "a break's quantity") for start in from_and_cost[::2]]
        costs = [amount(cost, "a break's cost") for cost in from_and_cost[1::2]]
        for first, second in pairwise(starts):
            if first >= second:
                raise InputError(
                    f"the break at {second:g} comes after the one at {first:g}.",
                    remedy="List the breaks by rising quantity, each as quantity, cost.",
                )
        object.__setattr__(self, "breaks", tuple(zip(starts, costs, strict=True)))


class AllUnits(Breaks):
    """Every unit costs the price of the highest break that the order reaches.

    ``AllUnits(80, 1.6, 150, 1.3)``: 1.60 each for 80 or more, and 1.30 each for 150 or more.
    """

    def pieces(self, items: Columns) -> list[Piece]:
        """One for each price, each with no base."""
        return [Piece(0.0, 0.0, items.cost), *(Piece(at, 0.0, cost) for at, cost in self.breaks)]


class Incremental(Breaks):
    """Only the units past a price break cost its price.

    ``Incremental(60, 0.5)``: the first 60 at the item's cost, and each further one at 0.50.
    """

    def pieces(self, items: Columns) -> list[Piece]:
        """One for each price, with bases that leave no jump at a break."""
        pieces = [Piece(0.0, 0.0, items.cost)]
        for start, cost in self.breaks:
            _, base, unit = pieces[-1]
            pieces.append(Piece(start, base + (unit - cost) * start, cost))
        return pieces
