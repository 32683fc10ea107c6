"""Wide tables: a column for each item, and a row for each day or each ticket."""

import re
from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Flags
from fuzzy_newsvendor.files.headers import fold
from fuzzy_newsvendor.files.layout import TOTAL
from fuzzy_newsvendor.files.sales import fields, offers, words
from fuzzy_newsvendor.files.sales.blanks import Blanks, is_pivot, settled
from fuzzy_newsvendor.files.sales.coded import Coded
from fuzzy_newsvendor.files.sales.content import Column, number_in
from fuzzy_newsvendor.files.sales.lines import Lines
from fuzzy_newsvendor.files.sales.naming import Articles
from fuzzy_newsvendor.files.sales.tally import Entries
from fuzzy_newsvendor.files.sales.voids import without_voids

_MEASURE = re.compile(r"[\W_]+(?:qty|quantity|units|sold|units sold)$", re.I)


def entries(lines: Lines, stamps: Coded, asked: set[int], blanks: Blanks) -> Entries:
    date = lines.roles.date
    assert date is not None
    if lines.roles.quantity:  # it is the one item
        lines.used.remove(lines.roles.quantity.at)
    signs = without_voids(lines, np.ones(len(lines.kept)), asked)
    figures = [column for column in lines.spare() if _holds_figures(lines, column)]
    columns = [
        one for one in figures if not _is_circumstance(one) and not offers.owner(one, figures)
    ]
    # A flower may be called Sunshine: only the item table can tell.
    aside = [one for one in figures if one not in columns and _could_count(lines, one)]
    if not columns:
        columns, aside = aside, []
    names = _names(lines, columns)
    read = [fields.quantities(lines, column) for column in columns]
    amounts = np.column_stack([values for values, _ in read])
    empty = np.column_stack([flags for _, flags in read])
    lines.used |= {column.at for column in columns}
    pivot = is_pivot(lines, amounts, [column.at for column in columns])
    lines.leave_out(stamps.where(lambda cell: not cell) & np.isnan(amounts).all(axis=1))
    days = fields.days(lines, date, stamps)
    kept = lines.require_some()
    _refuse_unnamed_rows(lines, date)
    # Most rows share their day with another: each is a ticket, or a shift.
    tickets = 3 * len(np.unique(days[kept])) <= 2 * kept.sum()
    shown = "each row is a part of its day" if tickets else "the totals show it" * pivot
    amounts = (amounts * signs[:, None])[kept]
    amounts = settled(lines, amounts, empty[kept], days[kept, None], blanks, shown)
    promotions = offers.of_columns(lines, columns, days[kept], amounts)
    aside = [one for one in aside if lines.heading.label(one) == one.header]
    blank = 0 if blanks == "zero" or (shown and not blanks) else np.nan
    further = [
        [float(cell.strip() or blank) for cell in lines.table.column(one.at)] for one in aside
    ]
    amounts = np.column_stack([amounts, *(np.array(values)[kept] for values in further)])
    names, columns = (*names, *(one.header for one in aside)), columns + aside
    articles = Articles(np.tile(np.arange(len(names)), kept.sum()), names)
    return Entries(
        np.repeat(days[kept], len(names)),
        replace(articles, namings=_namings(lines, columns, names)),
        amounts.ravel(),
        _sell_outs(lines, names)[kept].ravel(),
        complete=bool(tickets),
        aside=len(aside),
        promotions={
            name: np.pad(shares, ((0, 0), (0, len(aside)))).ravel()
            for name, shares in promotions.items()
        },
    )


def _holds_figures(lines: Lines, column: Column) -> bool:
    """Not a total or remarks. A column with any number in it is read in full."""
    header = column.header
    if column.at in lines.heading.no_sales or words.SOLD_OUT.search(header) or not fold(header):
        return False
    if TOTAL.fullmatch(header) or column.says(words.SHOP, words.ORDER):
        return False
    cells = set(lines.written(column).values) - words.UNRECORDED
    return not cells or any(number_in(cell) is not None or cell[0] == "=" for cell in cells)


def _is_circumstance(column: Column) -> bool:
    money = column.says(words.MONEY, words.SUM) and (column.holds_money or not column.whole)
    offer = column.says(words.OFFER) and (
        column.says(words.SHARE) or max(column.values, default=0) <= 1
    )
    return money or offer or column.says(words.CIRCUMSTANCE)


def _could_count(lines: Lines, column: Column) -> bool:
    return all(re.fullmatch(r" *[0-9]{0,9} *", cell) for cell in set(lines.table.column(column.at)))


def _names(lines: Lines, columns: list[Column]) -> tuple[str, ...]:
    names = tuple(lines.table.text(column.header) for column in columns)
    if not names:
        raise InputError(
            f"{lines.source}: no column holds sales.",
            remedy="Give one column for each item, or a column of item names headed 'item'.",
        )
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(
            f"{lines.source}: two columns are headed {twice!r}.", remedy="Merge or rename them."
        )
    return names


def _namings(
    lines: Lines, columns: list[Column], names: tuple[str, ...]
) -> tuple[tuple[str, ...], ...]:
    namings = [tuple(row[column.at] for column in columns) for row in lines.heading.aliases]
    distinct = dict.fromkeys([names, *namings, tuple(_MEASURE.sub("", name) for name in names)])
    return tuple(distinct) if len(distinct) > 1 else ()


def _refuse_unnamed_rows(lines: Lines, date: Column) -> None:
    """Rows with one bare date, and nothing else to tell them apart, may as well be items."""
    rows = np.flatnonzero(lines.kept)
    if (
        len(rows) > 1
        and len(set(date.cells)) == 1
        and ":" not in date.cells[0]
        and not any(column.filled for column in lines.spare())
    ):
        raise lines.error(
            int(rows[1]),
            date,
            f"{date.cells[0]} appears twice, and is the only date.",
            "Merge the rows; or if each is one item, add a column 'item'.",
        )


def _sell_outs(lines: Lines, names: tuple[str, ...]) -> Flags:
    """``sold out`` marks all the items, and ``bread sold out`` one."""
    marks = np.repeat(fields.sell_outs(lines, lines.roles.sold_out)[:, None], len(names), axis=1)
    places = {fold(name): at for at, name in enumerate(names)}
    for column in lines.spare():
        name = fold(words.SOLD_OUT.sub("", column.header))
        if name in places and words.SOLD_OUT.search(column.header):
            marks[:, places[name]] |= fields.sell_outs(lines, column)
            lines.used.add(column.at)
    return marks
