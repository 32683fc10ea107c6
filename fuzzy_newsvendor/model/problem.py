"""The buyer's question: these items, within these limits."""

from collections.abc import Iterable
from dataclasses import dataclass

from fuzzy_newsvendor.checks import amount
from fuzzy_newsvendor.model.items import Item, Items


@dataclass(frozen=True, init=False)
class Problem:
    """Items to order once. Without a ``budget``, spending is not limited."""

    items: Items
    budget: float | None

    def __init__(self, items: Items | Iterable[Item], budget: float | None = None) -> None:
        checked = {
            "items": items if isinstance(items, Items) else Items(items),
            "budget": None if budget is None else amount(budget, "budget"),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def with_items(self, items: Items) -> "Problem":
        return Problem(items, self.budget)
