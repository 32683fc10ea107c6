"""Sales tables: wide, with a column for each item, or long, with a line for each sale."""

import re
from dataclasses import replace
from typing import Unpack

import numpy as np

from fuzzy_newsvendor.checks import LARGEST
from fuzzy_newsvendor.errors import InputError
from fuzzy_newsvendor.files import dates, numbers
from fuzzy_newsvendor.files.dialect import Dialect, Hints, Source
from fuzzy_newsvendor.files.headers import NAMES, Schema, fold
from fuzzy_newsvendor.files.layout import TOTAL
from fuzzy_newsvendor.files.table import BLANKS, Table, no_collection, read_table
from fuzzy_newsvendor.files.units import require_count
from fuzzy_newsvendor.history.sales import Sales, ZeroDays
from fuzzy_newsvendor.numerics import Flags, Floats, Indices

MOST_ITEM_DAYS = 30_000_000

SCHEMA = Schema(
    words={
        "date": "sale date, sales date, business date, order date, invoice date, transaction date, "
        "datum, date time, timestamp, day, time",
        "item": f"{NAMES}, items",
        "quantity": "qty, quantity sold, qty sold, units, units sold, sold, demand, count, sales",
        "sold_out": "stock out, out of stock, ran out",
    },
    needed=("date",),
    ranked=("date", "item", "quantity"),
)
_UNRECORDED = BLANKS | {"nan", "NaN", "#N/A", "?", "closed", "Closed", "CLOSED"}
_CALENDAR = re.compile(
    r"(?:week|day|weekday|dayofweek|month|year|temp|temperature|index|unnamed\d*|id)?"
)
_SOLD_OUT = re.compile(r"[\W_]*(?:sold[\W_]?out|stock[\W_]?out)[\W_]*", re.I)
_YES, _NO = {"1", "1.0", "y", "yes", "true", "x", "sold out"}, {"0", "0.0", "n", "no", "false"}


def read_sales(source: Source, *, zero_days: ZeroDays = "auto", **hints: Unpack[Hints]) -> Sales:
    """Read a wide or a long table of sales; hints are as for ``read_items``, and ``date_order``.

    ``zero_days`` says whether a day with no sales at all was "closed" or "open". With "auto" it
    was closed if the other days average five sales or more.
    """
    dialect = Dialect.of(hints)
    sales = load_sales(source, dialect, zero_days)
    dialect.require_matched()
    return sales


def load_sales(source: Source, dialect: Dialect, zero_days: ZeroDays) -> Sales:
    with no_collection():
        table = read_table(source, SCHEMA, dialect)
        if "date" not in table.fields:
            dated = [at for at in table.spare()[:3] if dates.looks_like_date(table.column(at)[0])]
            if len(dated) == 1:
                table.bind("date", dated[0])
        days = table.dates("date")
        if "item" in table.fields:
            return _long(table, days, zero_days, ("quantity", "") in dialect.columns)
        return _wide(table, days, zero_days)


def _long(table: Table, days: Indices, zero_days: ZeroDays, counted: bool) -> Sales:
    cells = table.names("item")
    places = {name: at for at, name in enumerate(dict.fromkeys(cells))}
    if "" in places:
        raise table.error(
            cells.index(""), "item", "the cell is empty. Name the item that was sold."
        )
    notes = ["An item with no line on an open day sold none."]
    if "quantity" in table.fields:
        amounts = _counts(table, "quantity")
    else:
        amounts = np.ones(len(cells))
        numeric = [at for at in table.spare() if _holds_sales(table, at)]
        if (
            numeric
            and len(set(zip(days.tolist(), cells, strict=True))) == len(cells)
            and not counted
        ):
            raise InputError(
                f"{table.source}: no column is known as the quantity. Give --column "
                f'"quantity={table.header[numeric[0]]}", '
                "or --column quantity= if each line is one unit."
            )
        notes.append("There is no quantity column, so each line counts as one unit.")
    sold_out = (
        _flags(table, "sold_out") if "sold_out" in table.fields else np.zeros(len(cells), bool)
    )
    table.report_ignored(table.spare())
    items = np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))
    sales = _summed(table, days, items, amounts, sold_out, list(places), zero_days, 0.0)
    first = np.full(len(places), len(sales.days))
    np.minimum.at(first, items, days - days.min())
    unlisted = np.arange(len(sales.days))[:, None] < first
    return replace(sales, unlisted=unlisted, notes=(*notes, *sales.notes))


def _wide(table: Table, days: Indices, zero_days: ZeroDays) -> Sales:
    if "quantity" in table.fields:  # in a wide table, that header is an item's name
        del table.fields["quantity"]
    spare = table.spare()
    marks = {
        at: _SOLD_OUT.sub("", table.header[at])
        for at in spare
        if _SOLD_OUT.search(table.header[at])
    }
    columns = [at for at in spare if at not in marks and _holds_sales(table, at)]
    names = [table.text(table.header[at]) for at in columns]
    if not columns:
        raise InputError(
            f"{table.source}: no column holds sales. Give one column for each item, or name the "
            "column of item names with --column item=HEADER."
        )
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"{table.source}: two columns are headed {twice!r}. Merge or rename them.")
    seen: dict[str, int] = {}
    for index, cell in enumerate(table.cells("date")):
        if seen.setdefault(cell.strip(), index) != index:
            message = (
                f"{cell.strip()} appears twice. Merge the rows; or if each row is one item, "
                "give --column item=HEADER."
            )
            raise table.error(index, "date", message)
    for at in columns:
        table.bind(f"sales {at}", at)
    amounts = np.column_stack([_counts(table, f"sales {at}") for at in columns])
    sold_out = np.zeros(amounts.shape, dtype=bool)
    if "sold_out" in table.fields:
        sold_out |= _flags(table, "sold_out")[:, None]
    places = {fold(name): place for place, name in enumerate(names)}
    for at, name in marks.items():
        if fold(name) in places:
            table.bind(f"sold out {at}", at)
            sold_out[:, places[fold(name)]] |= _flags(table, f"sold out {at}")
    table.report_ignored(table.spare())
    each_day, each_item = np.repeat(days, len(names)), np.tile(np.arange(len(names)), len(days))
    return _summed(
        table, each_day, each_item, amounts.ravel(), sold_out.ravel(), names, zero_days, np.nan
    )


def _counts(table: Table, name: str) -> Floats:
    cells = table.cells(name)
    require_count(table.source, table.place.headers[name], cells)
    return table.convert(name, cells, np.nan, _UNRECORDED)


def _holds_sales(table: Table, at: int) -> bool:
    """Not a total, a calendar or remarks. A column with any number in it is checked in full."""
    if TOTAL.fullmatch(table.header[at]) or _CALENDAR.fullmatch(fold(table.header[at])):
        return False
    cells = {cell.strip() for cell in table.column(at)} - _UNRECORDED
    return not cells or any(numbers.readings(cell)[:2] != (None, None) for cell in cells)


def _flags(table: Table, name: str) -> Flags:
    cells = [cell.strip().lower() for cell in table.cells(name)]
    for cell in set(cells) - _YES - _NO - BLANKS:
        raise table.error(cells.index(cell), name, f"{cell!r:.40} is unclear. Write yes or no.")
    return np.array([cell in _YES for cell in cells])


def _summed(
    table: Table,
    days: Indices,
    items: Indices,
    amounts: Floats,
    sold_out: Flags,
    names: list[str],
    zero_days: ZeroDays,
    missing_day: float,
) -> Sales:
    calendar = np.arange(days.min(), days.max() + 1).astype("datetime64[D]")
    shape = len(calendar), len(names)
    if (size := shape[0] * shape[1]) > MOST_ITEM_DAYS:
        raise InputError(
            f"{table.source}: {shape[1]:,} items from {calendar[0]} to {calendar[-1]} are over the "
            f"limit of {MOST_ITEM_DAYS:,} item-days. Check the dates, or keep only recent months."
        )
    cells = (days - days.min()) * len(names) + items
    totals = np.bincount(cells, amounts, size).reshape(shape)
    if np.any(totals > LARGEST):
        raise InputError(f"{table.source}: a day's sales are above {LARGEST:g}. Use larger units.")
    totals[np.bincount(days - days.min()) == 0] = missing_day
    out = np.bincount(cells[sold_out], minlength=size).reshape(shape) > 0
    sales = Sales.from_arrays(calendar, names, np.maximum(totals, 0), out, zero_days)
    if returns := int((amounts < 0).sum()):
        note = (
            "Returns (negative quantities), taken off their day's sales, "
            f"down to zero: {returns:,}."
        )
        sales = replace(sales, notes=(note,))
    return sales
