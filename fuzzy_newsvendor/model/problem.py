"""The buyer's question: these items, within these rules."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from fuzzy_newsvendor.basics.checks import amount, share
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.model.items import Item, Items


@dataclass(frozen=True, init=False)
class Problem:
    """Items to order once. Without a ``budget``, spending is not limited.

    ``integer`` asks for whole units. ``limits`` caps the total of any of the items' ``uses``.
    ``service_level`` is the least credibility that an item's stock covers its demand, for items
    with none of their own. ``fill_rate`` is the least share of all demand to be served.
    """

    items: Items
    budget: float | None
    integer: bool
    limits: Mapping[str, float]
    service_level: float | None
    fill_rate: float | None

    def __init__(
        self,
        items: Items | Iterable[Item],
        budget: float | None = None,
        *,
        integer: bool = False,
        limits: Mapping[str, float] | None = None,
        service_level: float | None = None,
        fill_rate: float | None = None,
    ) -> None:
        items, limits = items if isinstance(items, Items) else Items(items), limits or {}
        for name in limits:
            if name == "budget" or name not in items.uses:
                raise InputError(
                    f"{name!r} cannot be limited: name a column that read_items(uses=[...]) kept, "
                    "or a key of the items' uses. For money, give a budget."
                )
        checked = {
            "items": items,
            "budget": None if budget is None else amount(budget, "budget"),
            "integer": bool(integer),
            "limits": {name: amount(most, f"the limit on {name}") for name, most in limits.items()},
            "service_level": None
            if service_level is None
            else share(service_level, "service level"),
            "fill_rate": None if fill_rate is None else share(fill_rate, "fill rate"),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def with_items(self, items: Items) -> "Problem":
        return replace(self, items=items)
