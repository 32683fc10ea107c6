"""Each row's demand, from whichever of the table's columns the row fills in."""

import numpy as np

from fuzzy_newsvendor.errors import InputError
from fuzzy_newsvendor.files.cells import parse_demand
from fuzzy_newsvendor.files.headers import QUANTILE
from fuzzy_newsvendor.files.table import BLANKS, Table
from fuzzy_newsvendor.fuzzy.demands import Demand, Demands
from fuzzy_newsvendor.fuzzy.distributions import Normal
from fuzzy_newsvendor.fuzzy.piecewise import PiecewiseLinear
from fuzzy_newsvendor.fuzzy.shapes import Crisp, Triangular
from fuzzy_newsvendor.numerics import Flags, Indices

_FAMILIES = {("low", "likely", "high"): Triangular, ("mean", "sd"): Normal}
_WAYS = "low, likely and high; mean and sd; quantiles such as p10, p50 and p90; or demand"


def read_demands(table: Table, required: bool) -> Demands:
    levels = {m[0]: float(m[1]) / 100 for m in map(QUANTILE.fullmatch, table.fields) if m}
    ways = _ways(table, [*_FAMILIES, tuple(levels), ("demand",)])
    if required and not ways:
        raise InputError(
            f"{table.source}: no column gives demand. Add {_WAYS}; name one with --column "
            "FIELD=HEADER; or give --history."
        )
    used = {way: _filled(table, way) for way in ways}
    counts = sum(used.values(), np.zeros(len(table), dtype=int))
    for index in np.flatnonzero((counts > 1) | (counts < required))[:1].tolist():
        if given := [way for way in ways if used[way][index]]:
            message = (
                f"demand is given twice, by {' and by '.join('/'.join(way) for way in given)}. "
                "Empty one, or leave it unread with "
                f"{' '.join(f'--column {n}=' for n in given[-1])}"
            )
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
    return Demands(columns, singles, unstated=np.flatnonzero(counts == 0).tolist())


def _ways(table: Table, ways: list[tuple[str, ...]]) -> list[tuple[str, ...]]:
    """The ways that the table has columns for.

    Beside a whole one, a stray Min, Max or Average is only a statistic, and is left unread. A stray
    spread is not: it shows that some other column was meant as the mean.
    """
    begun = [way for way in ways if table.fields.keys() & way]
    whole = [way for way in begun if table.fields.keys() >= set(way)]
    for name in (name for way in begun if whole and way not in whole for name in way):
        if name != "sd":
            table.fields.pop(name, None)
    return [way for way in begun if table.fields.keys() & way]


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
            raise table.error(index, name, f"the cell is empty. Fill in all of {', '.join(way)}.")
    try:
        demand: Demand = _FAMILIES[way](*values)
    except InputError as error:
        raise table.error(int(rows[error.index or 0]), error.column, str(error)) from None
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
