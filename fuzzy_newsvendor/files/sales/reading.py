"""From a file or a frame to daily sales."""

from dataclasses import replace
from typing import Unpack

from fuzzy_newsvendor.basics.errors import Remedy, Setting, listing, nearest, unknown, warn
from fuzzy_newsvendor.files.dialect import Dialect, Hints, Source
from fuzzy_newsvendor.files.sales import across, fields, long, wide
from fuzzy_newsvendor.files.sales.blanks import Blanks
from fuzzy_newsvendor.files.sales.conditions import Where, conditions_of, keep, point_out_shops
from fuzzy_newsvendor.files.sales.heading import heading_of
from fuzzy_newsvendor.files.sales.lines import Lines
from fuzzy_newsvendor.files.sales.roles import roles_of
from fuzzy_newsvendor.files.sales.tally import tally
from fuzzy_newsvendor.files.sales.unfolding import with_whole_dates, without_nesting
from fuzzy_newsvendor.files.sales.words import SCHEMA, SURROUNDINGS, spelt
from fuzzy_newsvendor.files.table import load_grid, no_collection
from fuzzy_newsvendor.history.sales import Sales, ZeroDays


def read_sales(
    source: Source,
    *,
    zero_days: ZeroDays = "auto",
    where: Where = None,
    blanks: Blanks = None,
    **hints: Unpack[Hints],
) -> Sales:
    """Read daily sales from a till's export, or from a table of days and items.

    ``zero_days`` says whether a day with no sales at all was "closed" or "open". With "auto" it
    was closed if the other days average five sales or more.

    ``where`` keeps some lines only: "COLUMN=VALUE", "COLUMN!=VALUE", a list of such, or a mapping
    from columns to a value or a list of values. Case does not matter.

    ``blanks`` says whether an empty quantity is "zero" or "unrecorded". By default it is zero
    where the layout shows that, as among tickets or beside totals.

    The hints are those of ``read_items``, and ``date_order``. ``columns={"item": "A+B"}`` names
    items by two columns. What is left open or cannot be read raises ``InputError``.

    >>> lines = {"date": ["2026-03-13"] * 3, "shop": ["North", "North", "South"]}
    >>> lines |= {"item": ["Scone"] * 3, "qty": [4, 6, 30]}
    >>> read_sales(lines, where="shop=North").quantities.tolist()
    [[10.0]]
    """
    dialect = Dialect.of(hints)
    sales = load_sales(source, dialect, zero_days, where, blanks)
    dialect.require_matched()
    return sales


def load_sales(
    source: Source,
    dialect: Dialect,
    zero_days: ZeroDays,
    where: Where = None,
    blanks: Blanks = None,
) -> Sales:
    if blanks not in (None, "zero", "unrecorded"):
        raise unknown("blanks", str(blanks), ["zero", "unrecorded"])
    with no_collection():  # the rows are gone again before the collector wakes
        return _read(source, dialect, zero_days, where, blanks)


def _read(
    source: Source, dialect: Dialect, zero_days: ZeroDays, where: Where, blanks: Blanks
) -> Sales:
    conditions = conditions_of(where)
    heading = with_whole_dates(
        heading_of(without_nesting(load_grid(source, SCHEMA, dialect)), dialect)
    )
    roles = roles_of(heading, dialect)
    lines = Lines(heading, roles, dialect)
    stamps = fields.stamps(lines, roles.date) if roles.date else None
    asked = keep(lines, conditions)
    if stamps is None:
        entries = across.entries(lines, blanks)
    else:
        entries = (long if roles.item else wide).entries(lines, stamps, asked, blanks)
    sales = tally(entries, lines.source, zero_days)
    idle = [at for at, name in enumerate(sales.names) if SURROUNDINGS.fullmatch(spelt(name))]
    if roles.item and 0 < len(idle) < len(sales.names):  # they cannot show that the shop was open
        asides = frozenset(sales.names[at] for at in idle)
        sales = replace(sales.without_totals_of(idle), asides=asides)
    point_out_shops(lines)
    lines.report_faults()
    _report_ignored(lines)
    return replace(sales, notes=tuple(lines.notes), wide=not roles.item or not roles.date)


def _report_ignored(lines: Lines) -> None:
    """Named, so that a misspelt header is noticed."""
    shown = [
        repr(one.header) + " (did you mean 'sold_out'?)" * bool(nearest(one.header, ["sold_out"]))
        if one.header
        else f"number {one.at + 1}, with no header"
        for one in lines.spare()
        if one.header or one.filled
    ]
    if shown:
        remedy = Remedy("To use one, give {}.", Setting("columns", "HEADER", key="FIELD"))
        warn(f"{lines.source}: ignored columns: {listing(shown, 12)}.", remedy)
