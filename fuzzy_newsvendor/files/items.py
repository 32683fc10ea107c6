"""The item table."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, listing, warn
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.files import several_rows
from fuzzy_newsvendor.files.demand_columns import bind_confidence, demand_ways
from fuzzy_newsvendor.files.dialect import Dialect, Hints, Source
from fuzzy_newsvendor.files.expert_columns import ExpertColumn, found_columns, named_columns
from fuzzy_newsvendor.files.gathering import gather
from fuzzy_newsvendor.files.headers import NAMES, Schema, fold
from fuzzy_newsvendor.files.hearing import Hearing
from fuzzy_newsvendor.files.open_columns import require_settled
from fuzzy_newsvendor.files.part_columns import TableCells, Wanted
from fuzzy_newsvendor.files.products import products, without_flags
from fuzzy_newsvendor.files.reshaping import upright
from fuzzy_newsvendor.files.table import Table, load_grid, no_collection
from fuzzy_newsvendor.files.terms import suppliers_of, tariffs_of
from fuzzy_newsvendor.files.units import check_units
from fuzzy_newsvendor.fuzzy.mappings import Mapping as DemandMapping
from fuzzy_newsvendor.fuzzy.pooling import Pooling
from fuzzy_newsvendor.model.items import MOST_ITEMS, OPTIONAL, Items
from fuzzy_newsvendor.model.part import Part
from fuzzy_newsvendor.model.standard_rules import UNITS
from fuzzy_newsvendor.registry.parts import Parts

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
        "fixed_cost": "fixed cost",
        "cost_breaks": "cost breaks",
        "demand": "distribution, demand distribution",
        "forecast_loading": "forecast loading",
    },
    needed=("item", "price", "cost"),
    unclear={
        "s": ("sd", "salvage", "shortage_cost"),
        "h": ("leftover_cost", "salvage"),
        "salvagecost": ("leftover_cost", "salvage"),
    },
    quantiles=True,
    exported={
        "item": re.compile("(?:product|item)?title"),
        "price": re.compile("(?:variant|default|regular)price"),
        "cost": re.compile(
            "(?:variant)?costperitem|variantcost|defaultunitcost|costofgoods|cost[0-9]+[+]"
        ),
        "on_hand": re.compile("(?:variant)?inventory(?:qty|quantity)|currentquantity.*"),
    },
    turns=True,
    most_rows=MOST_ITEMS,
)
_ON_REQUEST = ("supplier", "confidence", *several_rows.HEADERS)
"""Fields that the schema has only when the user names their column."""


def read_items(
    source: Source,
    *,
    uses: Sequence[str] = (),
    require_demand: bool = True,
    parts: Sequence[Part] = (),
    about: float | None = None,
    experts: Sequence[str] | Mapping[str, float] = (),
    pooling: str | Pooling | None = None,
    mapping: str | DemandMapping | None = None,
    options: Mapping[str, object] | None = None,
    **hints: Unpack[Hints],
) -> Items:
    """Read ``item``, ``price``, ``cost`` and a demand from each row of a file or a data frame.

    ``uses`` names further numeric columns to keep, for shared limits. With ``require_demand``
    false, a row may leave its demand to ``forecast``. The hints ``sheet``, ``encoding``,
    ``decimal`` and ``columns`` (field to header) settle what the file leaves open.

    A demand may be in words; ``about`` is how far "about 70" reaches to either side, as a share
    (default 0.2). An item may take a row for each value, with a ``probability`` or a ``grade``, or
    for each ``expert``. ``experts`` lists the headers of columns that hold one expert each, or maps
    them to weights. ``pooling`` joins the experts: "mixture" (the default), "average" or
    "committee". ``mapping`` reads an expert's distribution, and ``options`` are those of the two,
    such as ``{"committee.multiple": 1.5}``.

    Other columns are kept for any market, tariff or rule that reads them. Those that no registered
    part reads get a warning, unless one of the objects ``parts`` does.

    >>> table = {"SKU": ["007"], "Selling price": ["$5"], "Unit cost": [2], "Demand": [40]}
    >>> read_items(table)[0].name
    '007'
    """
    dialect = Dialect.of(hints)
    chooser = Parts(options)
    hearing = Hearing.of(chooser, about, pooling, mapping, experts)
    chooser.warn_of_unused()
    items = load_items(source, dialect, uses, require_demand, parts, hearing)
    dialect.require_matched()
    return items


def load_items(
    source: Source,
    dialect: Dialect,
    uses: Sequence[str],
    require_demand: bool,
    parts: Sequence[Part] = (),
    hearing: Hearing | None = None,
) -> Items:
    hearing = hearing or Hearing()
    limited, wanted = [name for name in uses if SCHEMA.field_of(name) is None], Wanted(parts)
    chosen = [name for name, _ in dialect.columns if not SCHEMA.has(name)]
    own = [name for name in wanted.fields(chosen) if not SCHEMA.has(name) and name not in uses]
    further = limited + own + [name for name in _ON_REQUEST if name in chosen]
    # A part's or a limit's column keeps its meaning, whatever its name.
    claimed = {*limited, *own} & set(_ON_REQUEST[1:])
    schema = replace(SCHEMA, words={**SCHEMA.words, **{name: name for name in further}})
    needed = [*schema.needed, *(name for name in limited if name != UNITS)]
    needed += [name for name, one in wanted.columns.items() if name in own and one.default is None]
    with no_collection():
        shut = {*further, *chosen}
        rows, views = item_table(source, schema, dialect, needed, require_demand, hearing, shut)
        check_units(rows.source, rows.place.headers, SCHEMA.words)
        aside = {name: rows.fields.pop(name) for name in claimed if name in rows.fields}
        bind_confidence(rows, shut)
        groups = several_rows.rows_of_items(rows) if several_rows.bind(rows, shut) else []
        table = rows.merged(groups) if groups else rows
        cells = TableCells.of(rows, dialect.decimal, hearing.about)
        columns: dict[str, Any] = {"names": table.names("item")}
        columns |= {name: table.numbers(name) for name in ("price", "cost")}
        demand, wording = gather(rows, groups, views, cells, hearing, require_demand)
        table.fields |= aside
        columns |= {
            name: _optional(table, name, cells) for name in OPTIONAL if name in table.fields
        }
        used = [name for name in uses if name != UNITS or name in table.fields]
        columns["uses"] = {name: table.numbers(SCHEMA.field_of(name) or name) for name in used}
        tariffs = tariffs_of(table, columns["cost"])
        columns["supplier"] = suppliers_of(table)
        extra, loadings = wanted.extra(table, own, cells), _loadings(table)
    quiet = {fold(column.header) for column in extra.values() if column.held_for}
    quiet |= {fold(column.name) for tariff in tariffs.values() for column in tariff.columns}
    ignored = [at for at in table.spare() if fold(table.header[at]) not in quiet]
    if groups:
        varying = {name for way in demand_ways(rows.fields) for name in way}
        varying |= set(_ON_REQUEST[1:]) - claimed
        free = {*ignored, *table.joined, *map(table.fields.get, varying)}
        for at in sorted(set(range(len(table.header))) - free):
            several_rows.require_agreement(rows, groups, at)
    table.report_ignored(ignored)
    items = Items.from_arrays(
        demand=demand, cost_breaks=tariffs, extra=extra, place=table.place, **columns
    )
    items.loadings, items.wording = loadings, wording
    return items


def _loadings(table: Table) -> Floats | None:
    """How the demands of a saved forecast move together."""
    if "forecast_loading" not in table.fields:
        return None
    loadings = table.numbers("forecast_loading", np.nan)
    if (beyond := np.abs(loadings) > 1).any():
        remedy = "Keep the figure that the forecast saved, or leave the cell empty."
        at = int(beyond.argmax())
        raise table.error(at, "forecast_loading", "it is not from -1 to 1.", remedy)
    return loadings


def item_table(
    source: Source,
    schema: Schema,
    dialect: Dialect,
    needed: list[str],
    require_demand: bool,
    hearing: Hearing,
    shut: Collection[str],
) -> tuple[Table, list[ExpertColumn]]:
    page = upright(load_grid(source, schema, dialect), schema, dialect)
    views = named_columns(page, hearing.experts)
    taken = {view.at for view in views}
    header = ["" if at in taken else cell for at, cell in enumerate(page.header)]
    match = without_flags(page, schema.match(header, dialect, page.grid.source))
    if require_demand and not views:
        match = several_rows.with_values(header, match, shut)
    views = views or found_columns(page, match, schema)
    require_settled(page, match, schema, dialect, needed, require_demand and not views)
    match = replace(match, fields=match.fields | {view.field: view.at for view in views})
    grid, heading = products(page, match, dialect)
    table = Table(several_rows.with_names(grid, heading, shut), schema, dialect, heading)
    if len(table) > MOST_ITEMS:
        raise InputError(
            f"{table.source}: there are {len(table):,} items, over the limit of {MOST_ITEMS:,}.",
            remedy="Split the table.",
        )
    return table, views


def _optional(table: Table, name: str, cells: TableCells) -> Floats:
    if name == "service_level":
        with table.located(name):
            shares = cells.figures(table.place.headers[name], table.cells(name), shares=True)
        return np.nan_to_num(shares)
    values = table.numbers(name, OPTIONAL[name])
    if name == "on_hand" and len(below := np.flatnonzero(values < 0)):
        # A till counts on below zero when a delivery was never entered.
        names = table.names("item")
        warn(
            f"{table.source}: stock below zero counts as none: "
            f"{listing((repr(names[at]) for at in below), 8)}."
        )
        return np.maximum(values, 0)
    return values
