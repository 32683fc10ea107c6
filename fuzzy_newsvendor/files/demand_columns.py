"""Each row's demand, from whichever of the table's columns the row fills in."""

from collections.abc import Collection

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, Remedy
from fuzzy_newsvendor.basics.numerics import Flags, Indices
from fuzzy_newsvendor.files.cells import parse_demand
from fuzzy_newsvendor.files.headers import QUANTILE, column_setting
from fuzzy_newsvendor.files.table import BLANKS, Table
from fuzzy_newsvendor.fuzzy.demands import Demand, Demands
from fuzzy_newsvendor.fuzzy.distributions import Normal
from fuzzy_newsvendor.fuzzy.piecewise import PiecewiseLinear
from fuzzy_newsvendor.fuzzy.shapes import Crisp, Triangular

_FAMILIES = {("low", "likely", "high"): Triangular, ("mean", "sd"): Normal}
WAYS = "low, likely and high; mean and sd; quantiles such as p10, p50 and p90; or demand"


def demand_ways(fields: Collection[str]) -> list[tuple[str, ...]]:
    """The ways of stating demand that a table with these fields has begun.

    Beside a whole one, a stray Min, Max or Average is only a statistic, and is left unread. A stray
    spread is not: it shows that some other column was meant as the mean.
    """
    ways = [*_FAMILIES, tuple(filter(QUANTILE.fullmatch, fields)), ("demand",)]
    begun = [way for way in ways if set(fields) & set(way)]
    whole = [way for way in begun if set(fields) >= set(way)]
    return [way for way in begun if not whole or way in whole or ("sd" in way and "sd" in fields)]


def read_demands(table: Table, required: bool) -> Demands:
    levels = {m[0]: float(m[1]) / 100 for m in map(QUANTILE.fullmatch, table.fields) if m}
    ways = demand_ways(table.fields)
    for stray in (name for way in _FAMILIES if way not in ways for name in way):
        table.fields.pop(stray, None)
    used = {way: _filled(table, way) for way in ways}
    counts = sum(used.values(), np.zeros(len(table), dtype=int))
    for index in np.flatnonzero((counts > 1) | (counts < required))[:1].tolist():
        if given := [way for way in ways if used[way][index]]:
            raise table.error(
                index,
                None,
                f"demand is given twice, by {' and by '.join('/'.join(way) for way in given)}.",
                Remedy(
                    "Empty one, or leave it unread with {}.",
                    [column_setting(name, "") for name in given[-1]],
                ),
            )
        raise table.error(index, None, "no demand is given.", f"Fill in {WAYS}.")
    columns = []
    singles: dict[int, Demand] = {}
    for way, rows in ((way, np.flatnonzero(used[way])) for way in ways if used[way].any()):
        if way in _FAMILIES:
            columns.append((rows, _family(table, way, rows)))
        else:
            singles |= (
                _cells(table, rows) if way == ("demand",) else _forecasts(table, levels, rows)
            )
    return Demands(columns, singles, unstated=np.flatnonzero(counts == 0).tolist())


def _filled(table: Table, way: tuple[str, ...]) -> Flags:
    filled = np.zeros(len(table), dtype=bool)
    for name in way:
        cells = table.cells(name)
        if not filled.all():
            filled |= [cell.strip() not in BLANKS for cell in cells]
    return filled


def _family(table: Table, way: tuple[str, ...], rows: Indices) -> Demand:
    values = [table.numbers(name, np.nan)[rows] for name in way]
    for name, column in zip(way, values, strict=True):
        for index in rows[np.isnan(column)].tolist():
            raise table.error(
                index, name, "the cell is empty.", f"Fill in all of {', '.join(way)}."
            )
    try:
        demand: Demand = _FAMILIES[way](*values)
    except InputError as error:
        raise table.error(
            int(rows[error.index or 0]), error.column, error.cause, error.remedy
        ) from None
    return demand


def _cells(table: Table, rows: Indices) -> dict[int, Demand]:
    """A bare number is read like the table's other numbers."""
    cells = table.cells("demand")
    bare = table.convert(
        "demand",
        ["" if "(" in cell or cell.strip()[:1].isalpha() else cell for cell in cells],
        np.nan,
    )
    demands = {}
    for index in rows.tolist():
        try:
            demands[index] = (
                parse_demand(cells[index]) if np.isnan(bare[index]) else Crisp(bare[index])
            )
        except InputError as error:
            raise table.error(index, "demand", error.cause, error.remedy) from None
    return demands


def _forecasts(table: Table, levels: dict[str, float], rows: Indices) -> dict[int, Demand]:
    columns = {level: table.numbers(name, np.nan).tolist() for name, level in levels.items()}
    demands: dict[int, Demand] = {}
    for index in rows.tolist():
        given = {level: one[index] for level, one in columns.items() if not np.isnan(one[index])}
        try:
            demands[index] = PiecewiseLinear.from_quantiles(given)
        except InputError as error:
            raise table.error(index, error.column, error.cause, error.remedy) from None
    return demands
