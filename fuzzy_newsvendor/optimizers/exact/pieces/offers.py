"""The ways to buy each item. Within one, spend is straight and so the problem is concave."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, clip, floats
from fuzzy_newsvendor.model.quantities import Quantities
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.model.tariffs import Piece
from fuzzy_newsvendor.optimizers.exact.pieces.deals import Deals
from fuzzy_newsvendor.optimizers.exact.pieces.stretches import Stretches


@dataclass(frozen=True)
class Offers:
    """A table (offers, n). An order takes one ``open`` offer for each item.

    An offer is any allowed quantity q from ``least`` to ``most``, for ``base + unit * q``.
    Its item counts as ``ordered`` unless it is the offer of nothing. Suppliers' terms, if any, are
    the ``deals``. If a score has dents, each offer lies in one of the ``Stretches``: ``stretch``.
    """

    open: Flags
    ordered: Flags
    least: Floats
    most: Floats
    base: Floats
    unit: Floats
    quantities: Quantities
    deals: Deals | None = None
    stretch: Indices | None = None

    @classmethod
    def of(
        cls,
        pieces: list[Piece],
        rules: Rules,
        ceiling: Floats,
        deals: Deals | None = None,
        stretches: Stretches | None = None,
    ) -> "Offers":
        """Nothing, and then each piece of the tariff, as far as the item's own rules allow."""
        zero = np.zeros(len(ceiling))
        quantities = rules.quantities or Quantities(zero, zero)
        step = quantities.step
        start, base, unit = (np.array([one[at] + zero for one in pieces]) for at in range(3))
        stretch = None
        if stretches is not None:  # each bend starts a new offer, on the piece that it lies in
            start = np.vstack([start, stretches.bends])
            rising = np.argsort(start, axis=0, kind="stable")
            stretch = (rising >= len(pieces)).cumsum(axis=0)
            piece = np.arange(len(start))[:, None] - stretch
            start = np.take_along_axis(start, rising, 0)
            base, unit = (np.take_along_axis(table, piece, 0) for table in (base, unit))
            stretch = np.vstack([0 * stretch[0], stretch])
        # A piece ends just before the next begins, where spend may jump either way.
        end = np.minimum(np.nextafter(np.vstack([start[1:], zero + np.inf]), -np.inf), 1e300)
        first = np.minimum(start, 2 * ceiling + 1)
        least = quantities.up(np.maximum(first, np.maximum(rules.lower, step)))
        least = np.maximum(quantities.up(least + step * (least < first)), quantities.minimum)
        most = quantities.down(np.minimum(end, ceiling))
        most = quantities.down(most - step * (most > end))
        is_open = (least <= most) & (most > 0)
        return cls(
            np.vstack([rules.lower == 0, is_open]),
            np.vstack([zero, np.ones(start.shape)]) > 0,
            np.vstack([zero, least * is_open]),
            np.vstack([zero, most * is_open]),
            np.vstack([zero, base]),
            np.vstack([zero, unit]),
            quantities,
            deals,
            stretch,
        )

    @property
    def step(self) -> Floats:
        return self.quantities.step

    @cached_property
    def undecided(self) -> Indices:
        """The items that have more than one quantity on offer."""
        choices = (self.open * (1 + (self.most > self.least))).sum(axis=0)
        return np.flatnonzero(choices > 1)

    def goods(self, quantity: Floats | float) -> Floats:
        """What a quantity on each offer counts toward its supplier's terms."""
        assert self.deals is not None
        goods = self.base - self.deals.fixed * self.ordered + self.unit * quantity
        return floats(goods * (np.abs(goods) > 1e-14 * np.abs(self.base)))

    def totals(self, order: Floats) -> tuple[Floats, Floats]:
        """Each supplier's goods and units in an order."""
        assert self.deals is not None
        return self.deals.sums(self.chosen(self.holding(order)).goods(order)), self.deals.sums(
            order
        )

    def chosen(self, choice: Indices) -> "Offers":
        """One offer for each item, as a table (n,). ``choice`` has its row."""
        return self._cut((choice, np.arange(len(choice))), self.quantities, self.deals)

    def take(self, items: Indices) -> "Offers":
        deals = self.deals and self.deals.take(items)
        return self._cut((slice(None), items), self.quantities.take(items), deals)

    def packed(self) -> "Offers":
        """The same in fewer rows: after "nothing", each item's open offers come first."""
        rows = 1 + np.argsort(~self.open[1:], axis=0, kind="stable")
        rows = np.vstack([0 * rows[0], rows[: max(self.open[1:].sum(axis=0).max(), 1)]])
        return self._cut((rows, np.arange(rows.shape[1])), self.quantities, self.deals)

    def holding(self, order: Floats) -> Indices:
        """The row of the open offer that is nearest to each quantity."""
        away = np.abs(order - clip(order, self.least, self.most))
        return np.asarray(np.where(self.open, away, np.inf).argmin(axis=0))

    def only(self, choice: Indices, items: Flags | bool = True) -> "Offers":
        """With every other offer of these items closed."""
        others = np.arange(len(self.open))[:, None] != choice
        return replace(self, open=self.open & ~(others & items))

    def split(self, item: int, choice: Indices) -> tuple["Offers", "Offers"]:
        """With only the chosen offer of one item open, and with all of its others."""
        others = self.open.copy()
        others[choice[item], item] = False
        return self.only(choice, np.arange(len(choice)) == item), replace(self, open=others)

    def joined(self, items: Flags) -> "Offers":
        """For items that cost nothing to order at all, the first piece takes in "nothing"."""
        is_open, least = self.open.copy(), self.least.copy()
        items = items & is_open[0] & is_open[1] & (least[1] <= self.step)
        if self.deals is not None:  # ordering at all can bring terms into force
            items &= self.deals.owner == len(self.deals.most) - 1
        is_open[0, items], least[1, items] = False, 0.0
        return replace(self, open=is_open, least=least)

    def pinned(self, order: Floats, items: Flags) -> "Offers":
        """With the quantities of these items fixed."""
        least, most = (floats(np.where(items, order, end)) for end in (self.least, self.most))
        return replace(self, least=least, most=most)

    def _cut(
        self, at: tuple[Indices | slice, Indices], quantities: Quantities, deals: Deals | None
    ) -> "Offers":
        amounts = (table[at] for table in (self.least, self.most, self.base, self.unit))
        least, most, base, unit = amounts
        stretch = None if self.stretch is None else self.stretch[at]
        is_open, ordered = self.open[at], self.ordered[at]
        return Offers(is_open, ordered, least, most, base, unit, quantities, deals, stretch)
