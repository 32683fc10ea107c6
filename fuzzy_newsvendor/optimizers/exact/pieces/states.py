"""Suppliers' terms as rows of the mixed-integer programme."""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, floats, ratio
from fuzzy_newsvendor.optimizers.exact.milp import highs
from fuzzy_newsvendor.optimizers.exact.pieces.deals import NONE, Deals
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers


class States:
    """A switch w for each state of each supplier, from the variable ``first`` on; none if no terms.

    ``stride`` and ``counts`` are those of the undecided items' offers, whose z and k come first.
    """

    def __init__(self, offers: Offers, stride: Floats, counts: Floats, first: int) -> None:
        self._offers, self._first = offers, first
        self.rows: list[highs.Rows] = []
        self.upper = self.charges = np.zeros(0)
        if (deals := offers.deals) is None:
            return
        items, size = offers.undecided, len(deals.most)
        self._core = core = offers.take(items)
        self._owner = deals.owner[items][np.nonzero(core.open)[1]]
        decided = offers.chosen(offers.open.argmax(axis=0))
        bought, units = decided.goods(decided.least), decided.least.copy()
        bought[items] = units[items] = 0
        bought, units = deals.sums(bought), deals.sums(units)
        is_open = deals.open.copy()
        is_open[NONE] &= bought == 0
        self.upper, self.charges = floats(is_open).ravel(), deals.charge.ravel()

        goods, strides = floats([core.goods(core.least), core.unit * stride]), [core.least, stride]
        capped, each = np.isfinite(deals.most), np.arange(3 * size)
        self.rows = [
            highs.Rows(size, each % size, first + each, np.ones(3 * size), 1.0, 1.0),
            self._at_least(goods, bought, deals.least),
            self._at_least(floats(strides), units, deals.units),
            self._at_least(
                -goods, -bought, -np.where(capped, deals.most, 0) * [[0], [1], [1]], capped
            ),
            *self._nothing_in_none(deals, counts),
        ]

    def variables(self, order: Floats) -> Floats:
        if (deals := self._offers.deals) is None:
            return np.zeros(0)
        return floats(np.arange(3)[:, None] == deals.state(self._offers.totals(order)[0])).ravel()

    def _at_least(
        self, adds: Floats, decided: Floats, asked: Floats, among: Flags | None = None
    ) -> highs.Rows:
        """For each supplier: what is decided, and what its z and k add, is what its state asks."""
        size, largest = len(decided), np.abs(asked).max(axis=0)
        scale = ratio(highs.RANGE, largest, 1.0) * (largest > 0 if among is None else among)
        rows = np.concatenate([self._owner, self._owner, np.arange(3 * size) % size])
        columns = np.append(np.arange(2 * len(self._owner)), self._first + np.arange(3 * size))
        entries = np.append(adds[:, self._core.open], -asked) * scale[rows]
        some = entries != 0
        return highs.Rows(size, rows[some], columns[some], entries[some], -decided * scale)

    def _nothing_in_none(self, deals: Deals, counts: Floats) -> list[highs.Rows]:
        """No goods without an order. A row for each item is far tighter than one a supplier."""
        core, size = self._core, len(self._owner)
        optional = (self.upper[self._owner] > 0) & (core.goods(core.most) > 0)[core.open]
        # An offer may begin at no goods. Unless that is the same as "nothing", only its k is held.
        paid = ((core.goods(core.least) > 0) | ((core.least == 0) & core.open[0]))[core.open]
        switched, counted = np.flatnonzero(optional & paid), np.flatnonzero(optional & ~paid)
        item = np.nonzero(core.open)[1][switched]
        items, row = np.unique(item, return_inverse=True)
        none = self._first + deals.owner[self._offers.undecided[items]]
        rows, columns = np.append(row, np.arange(len(items))), np.append(switched, none)
        most = counts[core.open][counted]
        return [
            highs.Rows(len(items), rows, columns, np.ones(len(rows)), most=1.0),
            highs.Rows(
                len(counted),
                np.tile(np.arange(len(counted)), 2),
                np.append(size + counted, self._first + self._owner[counted]),
                np.append(np.ones(len(counted)), most),
                most=most,
            ),
        ]
