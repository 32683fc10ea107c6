"""Each row's demand, from whichever of the table's columns the row fills in."""

import re
from collections.abc import Iterable

import numpy as np

from fuzzy_newsvendor.errors import InputError
from fuzzy_newsvendor.files.cells import parse_demand
from fuzzy_newsvendor.files.table import Table
from fuzzy_newsvendor.fuzzy.demands import Demand, Demands
from fuzzy_newsvendor.fuzzy.distributions import Normal
from fuzzy_newsvendor.fuzzy.piecewise import PiecewiseLinear
from fuzzy_newsvendor.fuzzy.shapes import Triangular
from fuzzy_newsvendor.numerics import Flags, Indices

_FAMILIES = {("low", "likely", "high"): Triangular, ("mean", "sd"): Normal}
_QUANTILE = re.compile(r"p([0-9]{1,3}(?:\.[0-9]+)?)")
_WAYS = "low, likely and high; mean and sd; quantiles such as p10, p50 and p90; or demand"

FIELDS = ("demand", *(name for names in _FAMILIES for name in names))


def quantile_levels(columns: Iterable[str]) -> dict[str, float]:
    matches = (_QUANTILE.fullmatch(name) for name in columns)
    return {match[0]: float(match[1]) / 100 for match in matches if match}


def read_demands(table: Table) -> Demands:
    levels = quantile_levels(table.columns)
    ways = [way for way in [*_FAMILIES, tuple(levels), ("demand",)] if table.columns.keys() & way]
    if not ways:
        raise InputError(f"{table.place.source}: no column gives demand. Add {_WAYS}.")
    used = {way: _filled(table, way) for way in ways}
    counts = np.sum(list(used.values()), axis=0)
    for index in np.flatnonzero(counts != 1).tolist():
        if given := ["/".join(way) for way in ways if used[way][index]]:
            message = f"demand is given twice, by {' and by '.join(given)}. Keep one."
            raise table.error(index, None, message)
        raise table.error(index, None, f"no demand is given. Fill in {_WAYS}.")
    columns = []
    singles: dict[int, Demand] = {}
    for way, rows in ((way, np.flatnonzero(used[way])) for way in ways if used[way].any()):
        if way in _FAMILIES:
            columns.append((rows, _family(table, way, rows)))
        else:
            singles |= (
                _cells(table, rows) if way == ("demand",) else _forecasts(table, levels, rows)
            )
    return Demands(columns, singles)


def _filled(table: Table, way: tuple[str, ...]) -> Flags:
    present = [table.columns[name] for name in way if name in table.columns]
    return np.array([any(cells) for cells in zip(*present, strict=True)])


def _family(table: Table, way: tuple[str, ...], rows: Indices) -> Demand:
    values = [table.numbers(name, np.nan)[rows] for name in way]
    for name, column in zip(way, values, strict=True):
        for index in rows[np.isnan(column)].tolist():
            raise table.error(index, name, f"the cell is empty. Fill in all of {', '.join(way)}.")
    try:
        demand: Demand = _FAMILIES[way](*values)
    except InputError as error:
        raise table.error(int(rows[error.index or 0]), error.column, str(error)) from None
    return demand


def _cells(table: Table, rows: Indices) -> dict[int, Demand]:
    demands = {}
    for index in rows.tolist():
        try:
            demands[index] = parse_demand(table.columns["demand"][index])
        except InputError as error:
            raise table.error(index, "demand", str(error)) from None
    return demands


def _forecasts(table: Table, levels: dict[str, float], rows: Indices) -> dict[int, Demand]:
    columns = {level: table.numbers(name, np.nan).tolist() for name, level in levels.items()}
    demands: dict[int, Demand] = {}
    for index in rows.tolist():
        given = {level: one[index] for level, one in columns.items() if not np.isnan(one[index])}
        try:
            demands[index] = PiecewiseLinear.from_quantiles(given)
        except InputError as error:
            raise table.error(index, error.column, str(error)) from None
    return demands
