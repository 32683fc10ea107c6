"""Suppliers, and the terms that hold across all the items of one."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from fuzzy_newsvendor.basics.checks import amount
from fuzzy_newsvendor.basics.errors import InputError, listing, nearest
from fuzzy_newsvendor.basics.numerics import Flags, Floats, floats
from fuzzy_newsvendor.model.items import Items

ROUNDING = 1e-12
"""Goods this close to a threshold, relatively, count as on it: they are sums of many prices."""

_TERMS = ("delivery_cost", "free_from", "min_spend", "min_units", "max_spend")


@dataclass(frozen=True)
class Supplier:
    """The terms of the items that name this ``supplier``.

    They are set on its *goods*: what its units cost after price breaks, without fixed costs or
    delivery. None applies while the goods are 0.

    Parameters
    ----------
    delivery_cost
        Paid once, unless the goods reach ``free_from``.
    min_spend, min_units
        The least goods, and the least units of all its items together.
    max_spend
        The most goods.
    place
        Where these terms were read, for messages.

    >>> import fuzzy_newsvendor as fn
    >>> flour = fn.Item("flour", 5, 2, 45, supplier="mill")
    >>> mill = Supplier("mill", delivery_cost=20, free_from=100)
    >>> [fn.evaluate(fn.Problem([flour], suppliers=[mill]), [units]).spend for units in (45, 50)]
    [110.0, 100.0]
    """

    name: str
    _: KW_ONLY
    delivery_cost: float = 0.0
    free_from: float | None = None
    min_spend: float = 0.0
    min_units: float = 0.0
    max_spend: float | None = None
    place: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        try:
            for term in _TERMS:
                if (value := getattr(self, term)) is not None:
                    object.__setattr__(self, term, amount(value, term))
            if self.max_spend and (self.min_spend or 0) > self.max_spend:
                raise InputError(
                    f"min_spend ({self.min_spend:g}) is above max_spend ({self.max_spend:g}).",
                    remedy="Change one of them.",
                )
        except InputError as error:
            raise error.at(self.label) from None

    @property
    def label(self) -> str:
        """How a message names it."""
        return f"{self.place} (supplier {self.name!r})" if self.place else f"supplier {self.name!r}"


class Suppliers:
    """All the terms as arrays (s,). ``owner`` (n,) is each item's supplier, or -1 for none."""

    def __init__(self, listed: Sequence[Supplier], items: Items) -> None:
        self.listed, self.names = tuple(listed), tuple(one.name for one in listed)
        self.owner = np.array(_owners(self.listed, items))
        self.delivery_cost = floats([one.delivery_cost or 0 for one in listed])
        self.min_spend = floats([one.min_spend or 0 for one in listed])
        self.min_units = floats([one.min_units or 0 for one in listed])
        self.free_from = floats([_or_endless(one.free_from) for one in listed])
        self.max_spend = floats([_or_endless(one.max_spend) for one in listed])
        self._sorted = np.argsort(self.owner, kind="stable")
        self._starts = np.searchsorted(self.owner[self._sorted], np.arange(len(listed)))

    @property
    def charge(self) -> bool:
        """Whether any delivery can cost anything."""
        return bool(((self.delivery_cost > 0) & (self.free_from > 0)).any())

    @property
    def restrict(self) -> bool:
        """Whether any order can be refused."""
        return bool(self.min_spend.any() or self.min_units.any() or (self.max_spend < np.inf).any())

    def sums(self, values: Floats) -> Floats:
        """From the items' values (..., n) to each supplier's total (..., s)."""
        return floats(np.add.reduceat(values[..., self._sorted], self._starts, axis=-1))

    def of_items(self, values: Floats) -> Floats:
        """From the suppliers' values (..., s) to each item's (..., n); 0 where it has none."""
        return np.where(self.owner >= 0, values[..., self.owner], 0.0)

    def deliveries(self, goods: Floats) -> Floats:
        """What is due to each supplier for delivery, given its goods; both (..., s)."""
        return self.delivery_cost * ((goods > 0) & ~reaches(goods, self.free_from))

    def shortfalls(self, goods: Floats, orders: Floats) -> Floats:
        """(3, ..., s): the goods and the units short of the minimums, and the goods over the most.

        ``goods`` are the items', (..., n). An entry is exactly 0 where that term is met.
        """
        spent, units = self.sums(goods), self.sums(orders)
        return floats(
            [
                (self.min_spend - spent) * ((spent > 0) & ~reaches(spent, self.min_spend)),
                (self.min_units - units) * ((spent > 0) & ~reaches(units, self.min_units)),
                np.where(reaches(self.max_spend, spent), 0.0, spent - self.max_spend),
            ]
        )


def reaches(value: Floats, threshold: Floats) -> Flags:
    return value >= threshold * (1 - ROUNDING)


def _or_endless(value: float | None) -> float:
    return np.inf if value is None else value


def supplier_key(name: str) -> str:
    """The same for all spellings of a name that differ only in case and spacing."""
    return " ".join(name.casefold().split())


def _owners(listed: Sequence[Supplier], items: Items) -> list[int]:
    """Names match whatever their case and spacing. Each must be in both tables."""
    places: dict[str, int] = {}
    for at, one in enumerate(listed):
        if (first := places.setdefault(supplier_key(one.name), at)) != at:
            raise InputError(
                f"{one.label}: a duplicate of {listed[first].label}.",
                remedy="Merge the two, or rename one.",
            )
    named = {name: supplier_key(name) for name in dict.fromkeys(items.supplier) if name}
    if not named:
        raise InputError(
            "suppliers are given, but no item has one.",
            remedy="Name each item's supplier, in a column 'supplier'.",
        )
    for name in (name for name, key in named.items() if key not in places):
        known = [one.name for one in listed]
        error = InputError(
            f"its supplier {name!r} is not among the suppliers: {listing(map(repr, known), 8)}.",
            "supplier",
            items.supplier.index(name),
            remedy=f"{_guess(name, known)}Match the names, or add it to the suppliers.",
        )
        raise items.locate(error)
    used = set(named.values())
    for one in (one for one in listed if supplier_key(one.name) not in used):
        raise InputError(
            f"{one.label}: no item has this supplier.",
            remedy=f"{_guess(one.name, list(named))}Match the names, or remove it.",
        )
    return [places[named[name]] if name else -1 for name in items.supplier]


def _guess(name: str, known: Sequence[str]) -> str:
    guess = nearest(name, known)
    return f"The nearest name is {guess!r}. " if guess else ""
