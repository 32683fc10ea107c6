"""An order, split into what goes to each supplier."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.suppliers import supplier_key


@dataclass(frozen=True)
class SupplierOrder:
    """One supplier's part of an order. ``name`` is "" for the items that have no supplier.

    ``positions`` are those of all its items in the table, ordered or not. ``goods`` is what their
    units cost after price breaks, and ``total`` adds ``fixed_costs`` and ``delivery``.
    """

    name: str
    positions: tuple[int, ...]
    goods: float
    fixed_costs: float
    delivery: float
    total: float

    def to_dict(self, names: Sequence[str]) -> dict[str, Any]:
        """As it is saved in JSON, given the ``names`` of all items."""
        return {
            "supplier": self.name or None,
            "items": [names[at] for at in self.positions],
            "goods": self.goods,
            "fixed_costs": self.fixed_costs,
            "delivery": self.delivery,
            "total": self.total,
        }


def split(model: Model, order: Floats) -> list[SupplierOrder]:
    named, spending, terms = model.items.supplier, model.spending, model.spending.suppliers
    keys = {name: supplier_key(name) for name in set(named)}
    members: dict[str, list[int]] = {}
    for at, name in enumerate(named):
        members.setdefault(keys[name], []).append(at)
    goods, fixed = spending.goods(order), spending.fixed * (order > 0)
    due = 0 * goods if terms is None else terms.of_items(terms.deliveries(terms.sums(goods)))
    orders = []
    for key in sorted(members, key=lambda key: not key):
        some = members[key]
        sums = float(goods[some].sum()), float(fixed[some].sum()), float(due[some[0]])
        orders.append(SupplierOrder(named[some[0]] if key else "", tuple(some), *sums, sum(sums)))
    return orders
