"""The lines of an order's table, grouped by supplier where the items name any."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.basics.summary import money
from fuzzy_newsvendor.solving.supplier_orders import SupplierOrder


@dataclass(frozen=True)
class Line:
    """``at`` is an item's position. Other lines have their own ``label`` and figures."""

    kind: Literal["item", "supplier", "more", "delivery", "subtotal"]
    label: str = ""
    at: int = -1
    spend: float | None = None
    expected_profit: float | None = None
    note: str = ""


def lines(
    suppliers: Sequence[SupplierOrder], columns: Mapping[str, Floats], shown: Collection[int]
) -> Iterator[Line]:
    """For the items ``shown``. A supplier's subtotal covers all its items."""
    spend, profit, chosen = columns["spend"], columns["expected_profit"], set(shown)

    def item(at: int) -> Line:
        return Line("item", "", at, float(spend[at]), float(profit[at]))

    if not suppliers:
        yield from map(item, shown)
    for one in suppliers:
        if not (some := [at for at in one.positions if at in chosen]):
            continue
        yield Line("supplier", one.name or "No supplier")
        yield from map(item, some)
        if hidden := len(one.positions) - len(some):
            yield Line("more", f"({hidden:,} more)")
        if one.delivery:
            yield Line("delivery", "Delivery", spend=one.delivery, expected_profit=-one.delivery)
        earned = float(profit[list(one.positions)].sum()) - one.delivery
        yield Line("subtotal", "Subtotal", spend=one.total, expected_profit=earned, note=_sum(one))


def _sum(one: SupplierOrder) -> str:
    if not one.total:
        return ""
    parts = {"goods": one.goods, "fixed costs": one.fixed_costs, "delivery": one.delivery}
    return " + ".join(f"{name} {money(part)}" for name, part in parts.items() if part)
