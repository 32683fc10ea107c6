"""Pairs the items of the item table with those of the sales."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, listing, nearest, warn
from fuzzy_newsvendor.history.bystanders import bystanders
from fuzzy_newsvendor.history.sales import Detail, Sales
from fuzzy_newsvendor.model.items import Items

_MOST_NAMED = 10


def align(items: Items, sales: Sales) -> Sales:
    """The sales of the table's items, in its order. Anything unmatched is reported."""
    return match(items, sales).ordered


@dataclass(frozen=True)
class Match:
    """The sales of the ``ordered`` items, and of the whole ``shop`` in the order of its own table.

    ``places`` has each ordered item's column in the shop, or None if it was never sold.
    ``sold_as`` has the column for each name in the sales.
    """

    ordered: Sales
    shop: Sales
    places: tuple[int | None, ...]
    sold_as: Mapping[str, int]

    def find(self, names: Sequence[str]) -> dict[str, int | None]:
        """The place of each of ``names`` that fits an ordered item, or a name in the sales."""
        known = {**self.sold_as, **dict(zip(self.ordered.names, self.places, strict=True))}
        fits = zip(known.values(), _columns(list(known), names), strict=True)
        loose = {_folded(name): place for name, place in known.items()}
        found = {name: loose[_folded(name)] for name in names if _folded(name) in loose}
        return found | {names[at]: place for place, some in fits for at in some}


def match(items: Items, sales: Sales) -> Match:
    """Anything unmatched is reported."""
    columns = _columns(items.names, sales.names)
    if sales.detail and not all(columns):
        sales, columns = _in_detail(items.names, sales, sales.detail)
    taken = {column for some in columns for column in some}
    others = [column for column in range(len(sales.names)) if column not in taken]
    spare = list(dict.fromkeys(sales.names[column] for column in others))
    if idle := bystanders(sales, others) if sales.wide else []:
        warn(
            f"taken not to be sales: {listing(repr(sales.names[at]) for at in idle)}, which had "
            "figures on days when nothing else sold.",
            Remedy("If the shop was open then, give {}.", Setting("zero_days", "open")),
        )
        sales = sales.without_totals_of(idle)
    lonely = [at for at, some in enumerate(columns) if not some]
    if bare := [at for at in lonely if items.demand.stated(at) is None]:
        guess = nearest(items.name(bare[0]), spare)
        hints = [f"The nearest name in the sales is {guess!r}."] * bool(guess)
        hints += [f"Unmatched in the sales: {listing(map(repr, spare), _MOST_NAMED)}."] * bool(
            spare
        )
        more = listing((repr(items.name(at)) for at in bare[1:]), _MOST_NAMED)
        message = f"it has no sales and no estimate{f'; nor has {more}' * bool(more)}."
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
        note = f"Names read loosely: {listing(dict.fromkeys(loosely), 5)}."
        sales = replace(sales, notes=(*sales.notes, note))
    rest: dict[str, list[int]] = {}
    for at in sorted(set(others) - set(idle)):
        if sales.names[at] not in sales.asides:
            rest.setdefault(sales.names[at], []).append(at)
    named = [*zip(items.names, columns, strict=True), *rest.items()]
    groups = {min(some): (name, some) for name, some in named if some}
    place = {first: at for at, first in enumerate(sorted(groups))}
    return Match(
        sales.select(items.names, columns),
        sales.select([groups[at][0] for at in place], [groups[at][1] for at in place]),
        tuple(place[min(some)] if some else None for some in columns),
        {sales.names[at]: place[first] for first, (_, some) in groups.items() for at in some},
    )


def _in_detail(names: Sequence[str], sales: Sales, detail: Detail) -> tuple[Sales, list[list[int]]]:
    """Each part goes to the first item that one of its names fits, so none is counted twice."""
    columns: list[list[int]] = [[] for _ in names]
    known: dict[int, str] = {}
    for naming in detail.namings:
        for item, parts in enumerate(_columns(names, naming)):
            for part in (part for part in parts if part not in known):
                columns[item].append(part)
                known[part] = naming[part]
    shown = [known.get(part, name) for part, name in enumerate(detail.sales.names)]
    totals = np.fmax(
        sales.totals,
        np.fmax.reduce(detail.sales.quantities[:, list(known)], axis=1, initial=np.nan),
    )
    finest = replace(detail.sales, names=tuple(shown), totals=totals)
    return replace(
        finest, notes=sales.notes, wide=sales.wide, asides=sales.asides | finest.asides
    ), columns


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
    """Tills join an item and its variant in many ways: Tart - Slice, Tart (Slice), Tart, Slice."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    return " ".join(re.sub(r"[_()]|, |\s[-–/|]\s", " ", plain).split())


def _without_unit(name: str) -> str:
    """Or without the code that Odoo puts first, as in "[C12] Scone"."""
    return _folded(re.sub(r"[(\[][^()\[\]]*[)\]]$|^\[[^\[\]]*\]", "", name))


def _hinted(names: list[str], others: list[str]) -> str:
    guesses = {name: nearest(name, others) for name in names[:_MOST_NAMED]}
    shown = [
        f"{name!r} (nearest: {guesses[name]!r})" if guesses.get(name) else repr(name)
        for name in names
    ]
    return listing(shown, _MOST_NAMED)
