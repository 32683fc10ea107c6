"""The suppliers' table: one row of terms for each."""

import re
from typing import Any, Unpack

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, Remedy, warn
from fuzzy_newsvendor.files.dialect import Dialect, Hints, Source
from fuzzy_newsvendor.files.headers import Schema, column_setting, report_choices
from fuzzy_newsvendor.files.open_columns import require_settled
from fuzzy_newsvendor.files.reshaping import upright
from fuzzy_newsvendor.files.table import Heading, Table, load_grid
from fuzzy_newsvendor.files.units import check_units
from fuzzy_newsvendor.model.suppliers import Supplier

_TERMS = {
    "delivery_cost": "delivery, delivery charge, delivery fee, shipping, shipping cost, "
    "shipping fee, freight, carriage",
    "free_from": "free delivery from, free delivery over, free delivery, free shipping from, "
    "free shipping over, free over, free above, carriage paid",
    "min_spend": "minimum spend, min order value, minimum order value, mov",
    "min_units": "minimum units, min quantity, minimum quantity, min qty, moq",
    "max_spend": "maximum spend, max order value, maximum order value",
}
_EITHER = ("min_spend", "min_units")
SCHEMA = Schema(
    words={"supplier": "supplier name, vendor, vendor name, name", **_TERMS},
    needed=("supplier",),
    unclear=dict.fromkeys(("minorder", "minimumorder"), _EITHER),
    ranked=("supplier",),
    turns=True,
    one_of=tuple(_TERMS),
)


def read_suppliers(source: Source, **hints: Unpack[Hints]) -> list[Supplier]:
    """Each ``supplier`` with any of the terms of ``Supplier``, for ``Problem(suppliers=...)``.

    The source and the hints are as for ``read_items``. In a workbook, the sheet with such headers
    is read. An empty cell means that the supplier has no such term.

    >>> read_suppliers({"Vendor": ["mill"], "Delivery fee": [20], "Free over": [200]})[0].free_from
    200.0
    """
    dialect = Dialect.of(hints)
    suppliers = load_suppliers(source, dialect)
    dialect.require_matched()
    return suppliers


def load_suppliers(source: Source, dialect: Dialect) -> list[Supplier]:
    page = upright(load_grid(source, SCHEMA, dialect), SCHEMA, dialect)
    match = SCHEMA.match(page.header, dialect, page.grid.source)
    require_settled(page, match, SCHEMA, dialect, SCHEMA.needed, require_demand=False)
    report_choices(match, page.header, page.grid.source)
    table = Table(page.grid, SCHEMA, dialect, Heading(page.at, match.fields))
    _require_clear_minimum(table, dialect)
    check_units(table.source, table.place.headers, _TERMS)
    columns = {name: table.numbers(name, np.nan) for name in _TERMS if name in table.fields}
    suppliers = []
    for index, name in enumerate(table.names("supplier")):
        if not name:
            raise table.error(index, "supplier", "the cell is empty.", "Name the supplier.")
        terms: dict[str, Any] = {
            term: one[index] for term, one in columns.items() if not np.isnan(one[index])
        }
        suppliers.append(one := Supplier(name, place=table.place(index, None), **terms))
        if one.free_from and "delivery_cost" not in terms:
            warn(f"{one.label}: free_from has no effect.", "Give the delivery_cost below that sum.")
    table.report_ignored(table.spare())
    return suppliers


def _require_clear_minimum(table: Table, dialect: Dialect) -> None:
    """Headers are matched without their unit, so a bare "Minimum" passes for "Minimum units"."""
    header = table.place.headers.get("min_units", "units")
    if not re.search("unit|pcs|q", header, re.I) and "min_units" not in dict(dialect.columns):
        raise InputError(
            f"{table.source}: {header!r} could be the min_spend or min_units.",
            remedy=Remedy("Give {} or {}.", *(column_setting(name, header) for name in _EITHER)),
        )
