"""Pairs the items of the item table with those of the sales."""

import re
from collections import Counter
from collections.abc import Sequence

from fuzzy_newsvendor.errors import InputError, listing, nearest, warn
from fuzzy_newsvendor.history.sales import Sales
from fuzzy_newsvendor.model.items import Items

_MOST_NAMED = 10


def align(items: Items, sales: Sales) -> Sales:
    """The sales of the table's items, in its order. Anything unmatched is reported."""
    columns = _columns(items.names, sales.names)
    spare = [sales.names[at] for at in sorted(set(range(len(sales.names))) - set(columns))]
    lonely = [at for at, column in enumerate(columns) if column is None]
    for at in lonely:
        if items.demand.stated(at) is None:
            guess = nearest(items.name(at), spare)
            hint = f" The nearest name in the sales is {guess!r}." if guess else ""
            message = f"it has no sales and no estimate.{hint} Match the names, or give its demand."
            raise items.locate(InputError(message, None, at))
    without = [items.name(at) for at in lonely]
    if without:
        warn(f"not in the sales, so the item table's estimate is used: {_hinted(without, spare)}.")
    if spare:
        warn(f"in the sales but not in the item table, so not ordered: {_hinted(spare, without)}.")
    return sales.select(items.names, columns)


def _columns(names: Sequence[str], sold: Sequence[str]) -> list[int | None]:
    """By exact name; else by the one name that differs only in case, spacing or a unit."""
    exact = {name: at for at, name in enumerate(sold)}
    columns = [exact.get(name) for name in names]
    for fold in (_folded, _without_unit):
        taken = set(columns)
        free = [(fold(name), at) for at, name in enumerate(sold) if at not in taken]
        wanted = [(_folded(name), at) for at, name in enumerate(names) if columns[at] is None]
        offers, offered, asked = (
            dict(free),
            Counter(k for k, _ in free),
            Counter(k for k, _ in wanted),
        )
        for key, at in wanted:
            if offered[key] == asked[key] == 1:
                columns[at] = offers[key]
    return columns


def _folded(name: str) -> str:
    return " ".join(name.casefold().replace("_", " ").split())


def _without_unit(name: str) -> str:
    return _folded(re.sub(r"[(\[][^()\[\]]*[)\]]$", "", name))


def _hinted(names: list[str], others: list[str]) -> str:
    guesses = {name: nearest(name, others) for name in names[:_MOST_NAMED]}
    shown = [
        f"{name!r} (nearest: {guesses[name]!r})" if guesses.get(name) else repr(name)
        for name in names
    ]
    return listing(shown, _MOST_NAMED)
