"""Orders as users give them."""

from collections.abc import Mapping
from typing import TypeAlias

from numpy.typing import ArrayLike

from fuzzy_newsvendor.basics.checks import amounts
from fuzzy_newsvendor.basics.errors import InputError, listing, unknown, warn
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.model.items import Items

Order: TypeAlias = Mapping[str, float] | ArrayLike


def quantities_of(order: Order, items: Items) -> Floats:
    """One checked quantity for each item. Items that a mapping leaves out are not ordered."""
    values: object = order
    if hasattr(order, "items"):  # also a pandas Series, which is no Mapping
        named = {str(name): quantity for name, quantity in order.items()}
        for name in named:
            if name not in items.positions:
                raise unknown("item in the order:", name, items.names)
        if missing := [name for name in items.names if name not in named]:
            warn(f"the order does not mention {listing(missing, 5)}: counted as 0.")
        values = [named.get(name, 0.0) for name in items.names]
    try:
        quantities = amounts(values, "quantity")
    except InputError as error:
        raise InputError(f"in the order, {items.locate(error)}") from None
    if quantities.shape != (len(items),):
        raise InputError(f"the order needs one quantity for each of the {len(items)} items.")
    return quantities
