"""Markets, tariffs and rules that many tests share."""

from dataclasses import dataclass

import numpy as np

import fuzzy_newsvendor as fn


class Restated(fn.Market):
    """The built-in profit, with nothing declared."""


class Declared(Restated):
    def is_concave(self, items):
        return True


class FuzzyPrice(fn.Market):
    """Each item sells at a price that is itself uncertain."""

    columns = (fn.Column("day_price", "fuzzy"),)

    def takings(self, stock, demand, items):
        return items.day_price * np.minimum(stock, demand)

    def is_monotone(self, items):
        return True


@dataclass(frozen=True)
class Spill(fn.Market):
    """Some of those who miss an item try the next one."""

    share: float = 0.5

    def sold(self, stock, demand, items):
        missed = np.roll(np.maximum(demand - stock, 0), 1, axis=-1)
        return np.minimum(stock, demand + self.share * missed)

    def takings(self, stock, demand, items):
        return items.price * self.sold(stock, demand, items)

    def most(self, demand, items):
        return demand + self.share * np.roll(demand, 1)

    def is_monotone(self, items):
        return True


class Haggled(fn.Tariff):
    """Larger orders get better prices, smoothly."""

    def spend(self, quantity, items):
        return items.cost * quantity**0.95


@dataclass(frozen=True)
class Chance(fn.Rule):
    """The order earns its target with a given credibility."""

    target: float
    credibility: float

    def excess(self, orders, context):
        return self.credibility - context.profit(orders).credibility(self.target)
