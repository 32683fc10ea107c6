"""The item table's columns on buying: price breaks, and each item's supplier."""

import re

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, listing, warn
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.files.cells import parse_tariff
from fuzzy_newsvendor.files.headers import BREAK, fold
from fuzzy_newsvendor.files.table import BLANKS, Table
from fuzzy_newsvendor.model.tariffs import AllUnits, Breaks, Tariff

_SUPPLIER = ("supplier", "suppliername", "vendor", "vendorname")


def suppliers_of(table: Table) -> list[str]:
    """From the likeliest column. It costs nothing until terms are given, so none is refused."""
    if "supplier" not in table.fields:
        found = [(fold(table.header[at]), at) for at in table.spare()]
        ranked = [(_SUPPLIER.index(key), at) for key, at in found if key in _SUPPLIER]
        if not ranked:
            return []
        table.bind("supplier", min(ranked)[1])
    cells = table.cells("supplier")
    names = {cell: "" if cell.strip() in BLANKS else table.text(cell) for cell in set(cells)}
    return [names[cell] for cell in cells]


def tariffs_of(table: Table, cost: Floats) -> dict[int, Tariff]:
    """From ``cost_breaks`` cells, and from columns such as "cost 100+", which are all-units."""
    written, listed = _written(table), _listed(table)
    for index in sorted(written.keys() & listed.keys()):
        message = "the row also has price breaks in columns of their own."
        raise table.error(index, "cost_breaks", message, "Keep one or the other.")
    tariffs = dict(sorted((written | listed).items()))
    if rising := [at for at, tariff in tariffs.items() if _rises(tariff, float(cost[at]))]:
        names = table.names("item")
        warn(
            f"{table.source}: a larger order has a higher unit cost for "
            f"{listing((repr(names[at]) for at in rising), 5)}.",
            "Check that each break gives the cost of one unit.",
        )
    return tariffs


def _written(table: Table) -> dict[int, Tariff]:
    tariffs: dict[int, Tariff] = {}
    known: dict[str, Tariff] = {}
    cells = table.cells("cost_breaks") if "cost_breaks" in table.fields else []
    for index, cell in enumerate(cells):
        if (text := cell.strip()) not in BLANKS:
            try:
                tariffs[index] = known[text] = known.get(text) or parse_tariff(text)
            except InputError as error:
                raise error.at(table.place(index, "cost_breaks")) from None
    return tariffs


def _listed(table: Table) -> dict[int, Tariff]:
    """An empty cell skips that break."""
    columns: dict[int, Floats] = {}
    for start, at in _break_columns(table):
        if start in columns:
            raise InputError(
                f"{table.source}: two columns give the cost from {start:,} units on.",
                remedy="Remove one.",
            )
        table.bind(f"cost from {start}", at)
        columns[start] = table.numbers(f"cost from {start}", np.nan)
        for index in np.flatnonzero(columns[start] < 0).tolist():
            raise table.error(index, f"cost from {start}", "it is negative.", "Give zero or more.")
    tariffs: dict[int, Tariff] = {}
    for index, costs in enumerate(zip(*(one.tolist() for one in columns.values()), strict=True)):
        pairs = [pair for pair in zip(columns, costs, strict=True) if not np.isnan(pair[1])]
        if pairs:
            tariffs[index] = AllUnits(*(number for pair in pairs for number in pair))
    return tariffs


def _break_columns(table: Table) -> list[tuple[int, int]]:
    """Each one's first quantity and its place. A bare number or range may be a year."""
    tiers = [(BREAK.fullmatch(table.header[at]), at) for at in table.spare()]
    sure = any(tier and (tier["up"] or tier["since"] in (">=", "≥")) for tier, _ in tiers)
    return sorted(
        (int(re.sub("[^0-9]", "", tier["start"])), at)
        for tier, at in tiers
        if sure and tier and (tier["up"] or tier["since"] or tier["end"])
    )


def _rises(tariff: Tariff, cost: float) -> bool:
    costs = [cost, *(unit for _, unit in tariff.breaks)] if isinstance(tariff, Breaks) else []
    return costs != sorted(costs, reverse=True)
