"""Pairs the items of the item table with those of the sales."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from fuzzy_newsvendor.errors import InputError, listing, nearest, warn
from fuzzy_newsvendor.history.sales import Sales
from fuzzy_newsvendor.model.items import Items

_MOST_NAMED = 10


def align(items: Items, sales: Sales) -> Sales:
    """The sales of the table's items, in its order. Anything unmatched is reported."""
    columns = _columns(items.names, sales.names)
    taken = {column for some in columns for column in some}
    spare = [name for column, name in enumerate(sales.names) if column not in taken]
    lonely = [at for at, some in enumerate(columns) if not some]
    if bare := [at for at in lonely if items.demand.stated(at) is None]:
        guess = nearest(items.name(bare[0]), spare)
        hints = [f"The nearest name in the sales is {guess!r}."] * bool(guess)
        hints += [f"Unmatched in the sales: {listing(map(repr, spare), _MOST_NAMED)}."] * bool(
            spare
        )
        others = listing((repr(items.name(at)) for at in bare[1:]), _MOST_NAMED)
        message = f"it has no sales and no estimate{f'; nor has {others}' * bool(others)}."
        message = " ".join([message, *hints, "Match the names, or give the demand."])
        raise items.locate(InputError(message, None, bare[0]))
    without = [items.name(at) for at in lonely]
    if without:
        warn(f"not in the sales, so the item table's estimate is used: {_hinted(without, spare)}.")
    if spare:
        warn(f"in the sales but not in the item table, so not ordered: {_hinted(spare, without)}.")
    loosely = [
        f"{sales.names[column]!r} as {name!r}"
        for name, some in zip(items.names, columns, strict=True)
        for column in some
        if sales.names[column] != name
    ]
    if loosely:
        sales = replace(sales, notes=(*sales.notes, f"Names read loosely: {listing(loosely, 5)}."))
    return sales.select(items.names, columns)


def _columns(names: Sequence[str], sold: Sequence[str]) -> list[list[int]]:
    """Each item's columns: by exact name, or by one that differs in case, spacing or a unit."""
    exact = {name: at for at, name in enumerate(names)}
    rivals = Counter(map(_folded, names))
    loose = {key: at for at, key in enumerate(map(_folded, names)) if rivals[key] == 1}
    columns: list[list[int]] = [[] for _ in names]
    for column, name in enumerate(sold):
        if (at := exact.get(name, loose.get(_folded(name)))) is not None:
            columns[at].append(column)
    # "roll (large)" beside "roll" or "roll (small)" is another item, not a unit.
    stems = Counter(map(_without_unit, sold))
    taken = {column for some in columns for column in some}
    for column, stem in enumerate(map(_without_unit, sold)):
        if column not in taken and stems[stem] == 1 and stem in loose:
            columns[loose[stem]].append(column)
    return columns


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def _without_unit(name: str) -> str:
    return _folded(re.sub(r"[(\[][^()\[\]]*[)\]]$", "", name))


def _hinted(names: list[str], others: list[str]) -> str:
    guesses = {name: nearest(name, others) for name in names[:_MOST_NAMED]}
    shown = [
        f"{name!r} (nearest: {guesses[name]!r})" if guesses.get(name) else repr(name)
        for name in names
    ]
    return listing(shown, _MOST_NAMED)
