"""The events table: a row for each day, or run of days, of something that moves demand."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import Unpack

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, Indices
from fuzzy_newsvendor.files import dates
from fuzzy_newsvendor.files.dialect import Dialect, Hints, Source
from fuzzy_newsvendor.files.headers import Schema
from fuzzy_newsvendor.files.table import BLANKS, Table, read_table
from fuzzy_newsvendor.history.calendar import Days
from fuzzy_newsvendor.history.events import Events

SCHEMA = Schema(
    words={
        "date": "day, datum, event date, start, start date, from, first day",
        "event": "event name, occasion, promotion, name",
        "item": "item name, product, product name, sku, article",
        "amount": "value, size, strength",
        "end": "end date, until, to, last day",
    },
    needed=("date", "event"),
    ranked=("event", "item"),
)
_IN_A_TUPLE = ("date", "event", "item", "amount")
_LONGEST = 366


def read_events(source: Source, **hints: Unpack[Hints]) -> Events:
    """Read past and coming events, for the ``events`` of ``forecast`` and ``backtest``.

    Each row has a ``date`` and an ``event``. With an ``item`` it is for that item, and otherwise
    for the whole shop. An ``amount``, such as 3 or 20%, says how strong it is that day.
    A row may also be a tuple of these, in that order. In a table, an ``end`` makes the event last
    to that day, inclusive.

    The source and the hints are as for ``read_sales``. ``events=`` takes a source directly, so
    this is needed only for the hints. A cell that cannot be read raises ``InputError``.

    >>> read_events([("03/04/2026", "market"), ("04/04/2026", "flyer", "tart")], date_order="dmy")
    <2 events, 2026-04-03 to 2026-04-04>
    """
    dialect = Dialect.of(hints)
    if isinstance(source, list | tuple) and all(isinstance(row, list | tuple) for row in source):
        if any(len(row) > len(_IN_A_TUPLE) for row in source):
            raise InputError(
                "a row of events is too long.", remedy="Give date, event, item, amount."
            )
        source = [dict(zip_longest(_IN_A_TUPLE, row)) for row in source]
    events = load_events(source, dialect)
    dialect.require_matched()
    return events


def load_events(source: Source, dialect: Dialect) -> Events:
    # A choice that leaves a field unread is meant for the sales.
    chosen = [pair for pair in dialect.columns if pair[1]]
    table = read_table(source, SCHEMA, replace(dialect, columns=chosen))
    (days, ends), names = _days(table, dialect), table.names("event")
    if "" in names:
        raise table.error(names.index(""), "event", "the cell is empty.", "Name the event.")
    items = table.names("item") if "item" in table.fields else [""] * len(table)
    items = ["" if item in BLANKS else item for item in items]
    amounts = _amounts(table) if "amount" in table.fields else np.full(len(table), np.nan)
    lengths = _lengths(table, days, ends)
    table.report_ignored(table.spare())
    rows = np.repeat(np.arange(len(table)), lengths)
    into = np.arange(len(rows)) - (np.cumsum(lengths) - lengths)[rows]
    return Events(
        days[rows] + into,
        tuple(names[row] for row in rows),
        tuple(items[row] for row in rows),
        amounts[rows],
        partial(_place, table.place, rows),
    )


def _place(
    place: Callable[[int, str | None], str], rows: Indices, at: int, column: str | None
) -> str:
    return place(int(rows[at]), column)


def _days(table: Table, dialect: Dialect) -> tuple[Days, Days]:
    """Each row's first and last day. Read as one column, so either can show which is the month."""
    starts = table.cells("date")
    ends = table.cells("end") if "end" in table.fields else starts
    ends = [
        start if end.strip() in BLANKS else end for start, end in zip(starts, ends, strict=True)
    ]
    try:
        days = dates.column([*starts, *ends], dialect.date_order).astype("datetime64[D]")
    except InputError as error:
        late, row = divmod(error.index or 0, len(table))
        raise error.at(table.place(row, "end" if late else "date")) from None
    return days[: len(table)], days[len(table) :]


def _lengths(table: Table, days: Days, ends: Days) -> Indices:
    lengths = (ends - days).astype(np.intp) + 1
    if (wrong := (lengths < 1) | (lengths > _LONGEST)).any():
        at = int(wrong.argmax())
        cause = f"the event runs from {days[at]} to {ends[at]}."
        raise table.error(
            at, "end", cause, f"Give a last day within {_LONGEST} days after its first."
        )
    return lengths


def _amounts(table: Table) -> Floats:
    cells = [cell.strip() for cell in table.cells("amount")]
    amounts = table.convert("amount", [cell.removesuffix("%") for cell in cells], np.nan)
    if (below := amounts < 0).any():
        remedy = "Give the event's size. Whether it raises or lowers demand is learnt."
        raise table.error(int(below.argmax()), "amount", "it is below zero.", remedy)
    return amounts / np.where([cell.endswith("%") for cell in cells], 100, 1)
