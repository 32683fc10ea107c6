"""The built-in rules. A problem's budget, limits and floors are these."""

from dataclasses import dataclass, field

import numpy as np

from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.numerics import Flags, Floats, floats, total
from fuzzy_newsvendor.basics.options import option
from fuzzy_newsvendor.basics.summary import money
from fuzzy_newsvendor.model.columns import Column, Columns
from fuzzy_newsvendor.model.rule import Context, Rule
from fuzzy_newsvendor.model.suppliers import Suppliers

UNITS = "units"
"""The limit that counts every unit as one, where no column has this name."""


@dataclass(frozen=True)
class Budget(Rule):
    """The most to spend."""

    amount: float = field(metadata={"help": "the most to spend"})

    def __post_init__(self) -> None:
        checks.amount(self.amount, "budget")

    def excess(self, orders: Floats, context: Context) -> Floats:
        return context.spend(orders) - self.amount

    def sentence(self) -> str:
        return f"The order costs at most {money(self.amount)}."


@dataclass(frozen=True)
class SharedLimit(Rule):
    """The most that the sum of quantity × a column may be."""

    amount: float = field(metadata={"help": "the limit"})
    column: str | None = option(None, "what a unit uses; none: every unit counts as one")

    def __post_init__(self) -> None:
        checks.amount(self.amount, "the limit")

    @property
    def columns(self) -> list[Column]:  # type: ignore[override]
        return [] if self.column is None else [Column(self.column)]

    def linear(self, items: Columns) -> tuple[Floats, float]:
        return np.ones(len(items)) if self.column is None else items[self.column], self.amount

    def sentence(self) -> str:
        what = UNITS if self.column is None else f"of {self.column}"
        return f"The order takes at most {self.amount:,.10g} {what}."


@dataclass(frozen=True)
class MaxItems(Rule):
    """The most items to order at all."""

    count: int = field(metadata={"help": "how many items may be ordered"})

    def __post_init__(self) -> None:
        checks.count(self.count, "max_items", 0)

    def counted(self, items: Columns) -> tuple[Flags, int]:
        return np.ones(len(items), dtype=bool), self.count

    def sentence(self) -> str:
        return f"At most {self.count:,} item{'s are' if self.count != 1 else ' is'} ordered."


@dataclass(frozen=True)
class ServiceLevel(Rule):
    """The least credibility that each item's stock covers its demand."""

    level: float = option(0.0, "for the items with no service_level of their own")

    def __post_init__(self) -> None:
        checks.share(self.level, "service level")

    def levels(self, own: Floats) -> Floats:
        return np.where(own > 0, own, self.level)

    def excess(self, orders: Floats, context: Context) -> Floats:
        short = self.levels(context.items.service_level) - context.covered(orders)
        return floats(short.max(axis=-1))

    def sentence(self) -> str:
        return "The order meets each item's service level."


@dataclass(frozen=True)
class Held(Rule):
    """The items at these ``positions`` are ordered in these ``quantities``."""

    positions: tuple[int, ...]
    quantities: tuple[float, ...]

    def excess(self, orders: Floats, context: Context) -> Floats:
        return floats(np.abs(orders[..., list(self.positions)] - self.quantities).max(axis=-1))

    def sentence(self) -> str:
        count = len(self.positions)
        return f"{count:,} {'quantity is' if count == 1 else 'quantities are'} held as given."


@dataclass(frozen=True)
class LeastFillRate(Rule):
    """The least share of all demand to serve."""

    share: float = field(metadata={"help": "the share of all units asked for"})

    def __post_init__(self) -> None:
        checks.share(self.share, "fill rate")

    def excess(self, orders: Floats, context: Context) -> Floats:
        return self.share - context.served(orders)

    def sentence(self) -> str:
        return f"The order serves at least {100 * self.share:g}% of demand."


@dataclass(frozen=True)
class SupplierMinimums(Rule):
    """Each supplier that is ordered from gets its minimums, and no more than its maximum."""

    suppliers: Suppliers

    def excess(self, orders: Floats, context: Context) -> Floats:
        return total(self.suppliers.shortfalls(context.goods(orders), orders).sum(axis=0))
