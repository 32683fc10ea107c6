"""What an order costs: every item's tariff at once. Nothing else multiplies by ``cost``."""

from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, PluginError
from fuzzy_newsvendor.basics.numerics import (
    Floats,
    Indices,
    Number,
    floats,
    is_set,
    ratio,
    times,
    total,
)
from fuzzy_newsvendor.model.columns import Column, Columns
from fuzzy_newsvendor.model.items import Items
from fuzzy_newsvendor.model.suppliers import Suppliers
from fuzzy_newsvendor.model.tariffs import Flat, Piece, Piecewise, Tariff, spend_on


class Spending:
    """Spend is goods, fixed costs and delivery. Orders are (..., n).

    ``groups`` has each tariff in use, with its items and their columns. ``flat`` spend is a sum of
    quantities times costs.
    """

    def __init__(self, items: Items, tariff: Tariff, suppliers: Suppliers | None = None) -> None:
        self._cost, self.fixed, self.suppliers = items.cost, items.fixed_cost, suppliers
        self.delivered = suppliers is not None and suppliers.charge
        plain = isinstance(tariff, Flat) and not items.cost_breaks
        self.flat = plain and not (self.delivered or is_set(self.fixed))
        self.groups = [] if self.flat else _groups(items, tariff)

    def each(self, orders: Floats) -> Floats:
        """Each item's part of the spend, with its supplier's delivery shared out by goods."""
        if self.flat:
            return orders * self._cost
        goods = self.goods(orders)
        spend = goods + self.fixed * (orders > 0)
        if self.suppliers is not None and self.delivered:
            totals = self.suppliers.sums(goods)
            spend += goods * self.suppliers.of_items(
                ratio(self.suppliers.deliveries(totals), totals)
            )
        return spend

    def own(self, orders: Floats) -> Floats:
        """Each item's goods and fixed cost: all but delivery."""
        return self.each(orders) if self.flat else self.goods(orders) + self.fixed * (orders > 0)

    def goods(self, orders: Floats) -> Floats:
        """What each item's units cost under its tariff."""
        if self.flat:
            return orders * self._cost
        spend = spend_on(self._declared, orders)
        for tariff, index, columns in self._opaque:
            quantity = orders[..., index]
            own = floats(tariff.spend(quantity, columns))
            if own.shape != quantity.shape or not np.isfinite(own[quantity > 0]).all():
                raise PluginError(f"the tariff {tariff!r:.80} must give one finite sum a quantity.")
            spend[..., index] = np.where(quantity > 0, own, 0.0)
        return spend

    def total(self, orders: Floats) -> Floats:
        return total(self.each(orders))

    @property
    def pieces(self) -> list[Piece] | None:
        """All items' pieces, each field (n,), if every tariff declares them.

        They give ``own`` spend: each base includes the item's fixed cost. An item with fewer pieces
        than others has ones that start at infinity.
        """
        if self.flat:
            return [Piece(np.zeros(len(self._cost)), np.zeros(len(self._cost)), self._cost)]
        if self._opaque:
            return None
        return [Piece(start, base + self.fixed, unit) for start, base, unit in self._declared]

    @cached_property
    def last_unit(self) -> Floats:
        """What one more unit costs in a very large order, (n,); the listed cost if not known."""
        unit = self._cost
        for start, _, own in [] if self.flat else self._declared:
            unit = np.where(np.isfinite(start), own, unit)
        return unit

    @cached_property
    def worth_reaching(self) -> Floats:
        """The largest quantity that can be worth buying for its price alone, (n,)."""
        most = np.zeros(len(self._cost))
        for tariff, index, columns in self._opaque:
            most[index] = tariff.most(columns)
        for start, _, _ in [] if self.flat else self._declared:
            most = np.maximum(most, np.where(np.isfinite(start), start, 0.0))
        return most

    def affordable(self, money: Number) -> Floats:
        """No more than this of an item can be had for the money, (n,)."""
        if (pieces := self.pieces) is None:
            ladder = np.geomspace(1e-3, 1e15, 250)[:, None] + 0 * self._cost
            within = self.own(ladder) <= money
            most = 1.2 * (ladder * within).max(axis=0) + 1e-3
            return floats(np.where(within[-1], np.inf, most))
        most, end = np.zeros(len(self._cost)), np.full(len(self._cost), np.inf)
        for start, base, unit in reversed(pieces):
            reach = ratio(money * (1 + 1e-12) - base, unit, np.where(base <= money, np.inf, -1))
            real = np.isfinite(start) & (reach >= start)
            most, end = (
                np.where(real, np.maximum(most, np.minimum(reach, end)), most),
                floats(start),
            )
        return floats(most)

    @cached_property
    def _opaque(self) -> list[tuple[Tariff, Indices, Columns]]:
        piecewise = {kind: issubclass(kind, Piecewise) for kind in self._kinds}
        return [group for group in self.groups if not piecewise[type(group[0])]]

    @property
    def _kinds(self) -> set[type]:
        return {type(tariff) for tariff, _, _ in self.groups}

    @cached_property
    def _declared(self) -> list[Piece]:
        opaque = {type(tariff) for tariff, _, _ in self._opaque}
        own = [
            (tariff, index, list(tariff.pieces(columns)))  # type: ignore[attr-defined]
            for tariff, index, columns in self.groups
            if type(tariff) not in opaque
        ]
        table = np.zeros((max((len(one) for *_, one in own), default=0), 3, len(self._cost)))
        table[:, 0] = np.inf
        for _, index, pieces in own:
            for row, piece in zip(table, pieces, strict=False):
                row[0, index], row[1, index], row[2, index] = piece
        starts = table[:, 0]
        wrong = (starts[1:] < starts[:-1]).any(axis=0) | (starts[:1] != 0).any(axis=0)
        wrong |= ~(np.isfinite(table[:, 1:]).all(axis=(0, 1)) & (table[:, 2] >= 0).all(axis=0))
        at_start = table[:, 1] + times(table[:, 2], starts)
        wrong |= (at_start < -1e-9 * np.abs(table[:, 1])).any(axis=0)
        for tariff, index, pieces in own if wrong.any() or not table.size else ():
            if wrong[index].any() or not pieces:
                raise PluginError(
                    f"the pieces of the tariff {tariff!r:.80} must start at 0 and rise, with "
                    "finite sums and no cost below zero."
                )
        return [Piece(*row) for row in table]


def _groups(items: Items, common: Tariff) -> list[tuple[Tariff, Indices, Columns]]:
    members: dict[object, tuple[Tariff, list[int]]] = {}
    for at, tariff in items.cost_breaks.items():
        members.setdefault(_key(tariff), (tariff, []))[1].append(at)
    groups = [(tariff, np.array(sorted(some))) for tariff, some in members.values()]
    rest = np.setdiff1d(np.arange(len(items)), list(items.cost_breaks))
    views: dict[tuple[Column, ...], Columns] = {}
    bound = []
    for tariff, index in [*groups, (common, rest)] if rest.size else groups:
        if any(column.kind == "fuzzy" for column in tariff.columns):
            raise PluginError(f"the tariff {tariff!r:.80} has a fuzzy column. Only a market can.")
        if (asked := tuple(tariff.columns)) not in views:
            views[asked] = items.view(asked, f"the tariff {type(tariff).__name__}")
        try:
            tariff.check(columns := views[asked]._of(index))
        except InputError as error:
            at_fault = None if error.index is None else int(index[error.index])
            raise InputError(error.cause, error.column, at_fault, remedy=error.remedy) from None
        bound.append((tariff, index, columns))
    return bound


def _key(tariff: Tariff) -> object:
    """Equal tariffs are asked once, for all their items."""
    try:
        hash(tariff)
    except TypeError:
        return id(tariff)
    return tariff
