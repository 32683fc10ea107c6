"""The item table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

import numpy as np

from fuzzy_newsvendor.files.demand_columns import read_demands
from fuzzy_newsvendor.files.dialect import Dialect, Hints, Source
from fuzzy_newsvendor.files.headers import NAMES, Schema
from fuzzy_newsvendor.files.table import Table, no_collection, read_table
from fuzzy_newsvendor.files.units import check_units
from fuzzy_newsvendor.model.items import OPTIONAL, Items
from fuzzy_newsvendor.numerics import Floats

SCHEMA = Schema(
    words={
        "item": NAMES,
        "price": "selling price, sell price, sale price, sales price, unit price, retail price, "
        "retail, unit selling price",
        "cost": "unit cost, cost price, purchase price, purchase cost, buying price, buy price, "
        "wholesale price, wholesale cost, wholesale",
        "leftover_cost": "holding cost, disposal cost, disposal, waste cost",
        "salvage": "salvage value, salvage price, unit salvage, scrap value, resale value, "
        "residual value, clearance price",
        "shortage_cost": "penalty, penalty cost, shortage penalty, stockout cost, "
        "stockout penalty, "
        "goodwill cost",
        "pack_size": "pack, case size, case pack, pack qty, order multiple, units per pack",
        "min_order": "minimum order, moq, min order quantity, min order qty, "
        "minimum order quantity",
        "service_level": "min service level",
        "max_order": "maximum order, max order quantity, max order qty",
        "on_hand": "stock, in stock, stock on hand, inventory, current stock",
        "low": "min, minimum, at least, min demand, minimum demand, low demand, "
        "lowest, pessimistic",
        "likely": "most likely, mode, likely demand, most likely demand, best guess",
        "high": "max, maximum, at most, max demand, maximum demand, high demand, "
        "highest, optimistic",
        "mean": "average, avg, mean demand, average demand, avg demand, demand mean, "
        "expected demand, mu, μ",
        "sd": "std, std dev, st dev, standard deviation, demand sd, demand std, sd demand, "
        "demand std dev, std dev of demand, standard deviation of demand, sigma, spread",
        "demand": "distribution, demand distribution",
    },
    needed=("item", "price", "cost"),
    unclear={
        "s": ("sd", "salvage", "shortage_cost"),
        "h": ("leftover_cost", "salvage"),
        "salvagecost": ("leftover_cost", "salvage"),
    },
    quantiles=True,
)


def read_items(
    source: Source, *, uses: Sequence[str] = (), require_demand: bool = True, **hints: Unpack[Hints]
) -> Items:
    """Read ``item``, ``price``, ``cost`` and a demand from each row of a file or a data frame.

    ``uses`` names further numeric columns to keep, for shared limits. With ``require_demand``
    false, a row may leave its demand to ``forecast``. The hints ``sheet``, ``encoding``,
    ``decimal`` and ``columns`` (field to header) settle what the file leaves open.

    >>> table = {"SKU": ["007"], "Selling price": ["$5"], "Unit cost": [2], "Demand": [40]}
    >>> read_items(table)[0].name
    '007'
    """
    dialect = Dialect.of(hints)
    items = load_items(source, dialect, uses, require_demand)
    dialect.require_matched()
    return items


def load_items(
    source: Source, dialect: Dialect, uses: Sequence[str], require_demand: bool
) -> Items:
    extra = {name: name for name in uses if SCHEMA.field_of(name) is None}
    with no_collection():
        table = read_table(source, replace(SCHEMA, words={**SCHEMA.words, **extra}), dialect)
        check_units(table.source, table.place.headers, SCHEMA.words)
        names, price, cost = table.names("item"), table.numbers("price"), table.numbers("cost")
        optional = {name: _optional(table, name) for name in OPTIONAL if name in table.fields}
        used = {name: table.numbers(SCHEMA.field_of(name) or name) for name in uses}
        demand = read_demands(table, require_demand)
    table.report_ignored(table.spare())
    return Items.from_arrays(
        names=names, price=price, cost=cost, demand=demand, uses=used, place=table.place, **optional
    )


def _optional(table: Table, name: str) -> Floats:
    if name != "service_level":
        return table.numbers(name, OPTIONAL[name])
    cells = table.cells(name)
    percent = np.array(["%" in cell or "%" in table.place.headers[name] for cell in cells])
    bare = [cell.strip().removesuffix("%") if "%" in cell else cell for cell in cells]
    return table.convert(name, bare, OPTIONAL[name]) / np.where(percent, 100, 1)
