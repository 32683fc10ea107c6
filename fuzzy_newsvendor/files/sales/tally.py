"""Adds up what was read, by day and item."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fuzzy_newsvendor.basics.checks import LARGEST
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices
from fuzzy_newsvendor.files.sales.coded import Coded
from fuzzy_newsvendor.files.sales.naming import Articles
from fuzzy_newsvendor.history.sales import Detail, Sales, ZeroDays

MOST_ITEM_DAYS = 30_000_000


@dataclass(frozen=True)
class Entries:
    """One for each quantity of a table, which is NaN if unrecorded.

    A table is ``complete`` if it lists every sale, so that a day without entries sold nothing.
    The last ``aside`` articles are taken for no sales, unless an item table names them.
    ``promotions`` has each entry's share off the price, or 1 for a flag, by the column's name.
    """

    days: Indices
    articles: Articles
    amounts: Floats
    sold_out: Flags
    complete: bool
    aside: int = 0
    promotions: Mapping[str, Floats] = field(default_factory=dict)


def tally(entries: Entries, source: str, zero_days: ZeroDays) -> Sales:
    articles = entries.articles
    items = Coded.of(articles.names)
    sales = _summed(entries, items.codes[articles.codes], items.values, source, zero_days)
    if entries.aside:
        own = len(sales.names) - entries.aside
        every = sales.without_totals_of(range(own, len(sales.names)))
        every = replace(every, asides=frozenset(every.names[own:]))
        sales = every.select(every.names[:own], [[at] for at in range(own)])
        return replace(sales, detail=Detail(every, articles.namings or (articles.names,)))
    if not articles.namings or len(articles.names) * len(sales.days) > MOST_ITEM_DAYS:
        return sales
    finest = sales
    if len(items.values) < len(articles.names):
        numbers = [str(at) for at in range(len(articles.names))]
        finest = _summed(entries, articles.codes, numbers, source, zero_days)
        finest = replace(finest, names=articles.names)
    return replace(sales, detail=Detail(finest, articles.namings))


def _summed(
    entries: Entries, items: Indices, names: Sequence[str], source: str, zero_days: ZeroDays
) -> Sales:
    calendar = np.arange(entries.days.min(), entries.days.max() + 1).astype("datetime64[D]")
    shape = len(calendar), len(names)
    if (size := shape[0] * shape[1]) > MOST_ITEM_DAYS:
        raise InputError(
            f"{source}: {shape[1]:,} items from {calendar[0]} to {calendar[-1]} are over the "
            f"limit of {MOST_ITEM_DAYS:,} item-days.",
            remedy="Check the dates, or keep only recent months.",
        )
    days, unrecorded = entries.days - entries.days.min(), np.isnan(entries.amounts)
    cells = days * len(names) + items
    totals = np.bincount(cells, np.where(unrecorded, 0, entries.amounts), size)
    if np.any(totals > LARGEST):
        raise InputError(
            f"{source}: a day's sales are above {LARGEST:g}.", remedy="Use larger units."
        )
    if unrecorded.any():
        totals[np.setdiff1d(cells[unrecorded], cells[~unrecorded])] = np.nan
    table = np.maximum(totals.reshape(shape), 0)
    if not entries.complete:
        table[np.bincount(days) == 0] = np.nan
    if not unrecorded.all():  # a line that is filled in ahead does not say that others sold none
        table[days[~unrecorded].max() + 1 :] = np.nan
    promotions = {name: np.full(size, np.nan) for name in entries.promotions}
    for name, shares in entries.promotions.items():
        np.fmax.at(promotions[name], cells, shares)
    out = np.bincount(cells[entries.sold_out], minlength=size).reshape(shape) > 0
    first = np.full(len(names), len(calendar))
    np.minimum.at(first, items, days)
    return replace(
        Sales.from_arrays(calendar, names, table, out, zero_days),
        promotions={name: shares.reshape(shape) for name, shares in promotions.items()},
        unlisted=np.arange(len(calendar))[:, None] < first,
        returns=tuple(np.bincount(items[entries.amounts < 0], minlength=len(names)).tolist()),
    )
